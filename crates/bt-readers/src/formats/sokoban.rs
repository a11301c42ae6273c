//! The `sokoban` reader: levels in the text formats XSB and SOK, also run-length encoded, and in
//! the XML of `.slc`.

use std::collections::VecDeque;

use super::board::listed_rows;
use super::rows::{characters, padded, sheet_row};
use crate::cells::has_word;
use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node};
use crate::xml::{self, Element};
use crate::{Cell, Data, Grid, Kind, MOST_CELLS, ReadError, Splitter, Words};

const FLOOR: [char; 4] = [' ', '-', '_', '\u{a0}'];
const MARKS: &str = "#@+$*.pPbB";
/// Counts, groups and the end of a row, in run-length encoding.
const ENCODING: &str = "0123456789()|";

#[derive(Default)]
pub(crate) struct Levels {
    /// Those of an XML file, which is read at once.
    ready: VecDeque<Result<Grid, ReadError>>,
}

/// Whether a line can only be a row of a level.
fn is_row(text: &str) -> bool {
    let text = text.trim();
    let is_sheet = text.matches([',', ';']).count() > 1 && !text.contains(char::is_numeric);
    let is_known = text.chars().all(|c| {
        FLOOR.contains(&c)
            || MARKS.contains(c)
            || ENCODING.contains(c)
            || c == '\t'
            || is_sheet && ",;\"".contains(c)
    });
    // `#12` is a title, since a count comes before its mark.
    is_known && text.contains(['#', '@', '$']) && !text.ends_with(|c: char| c.is_ascii_digit())
}

/// Whether a line beside a row is one too, though it has marks that no level has.
fn is_odd_row(text: &str) -> bool {
    let text = text.trim().trim_start_matches(FLOOR);
    let is_boxes = text.len() > 2 && text.chars().all(|c| c == '*' || FLOOR.contains(&c));
    is_boxes || text.starts_with('#') && text.ends_with('#') && !has_word(text)
}

/// The rows that a line stands for: `3#` is `###`, `2(#.)` is `#.#.`, and `|` ends a row.
fn decode_runs(line: &Line) -> Result<Vec<Words>, ReadError> {
    if let Some(row) = sheet_row(line).filter(|row| row.cells.len() > 2) {
        return Ok(vec![row]);
    }
    let mut cells = Vec::<Cell>::new();
    let mut groups = Vec::new();
    let mut count = None::<usize>;
    for cell in characters(line)?.cells {
        if let Ok(digit) = cell.text.parse::<usize>() {
            count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit));
            continue;
        }
        let (start, times) = match (cell.text.as_str(), count.take()) {
            (_, Some(0)) | (")", Some(_)) => {
                return Err(cell.error("a run needs a count above 0, and then its mark"));
            }
            ("(", times) => {
                groups.push((cells.len(), times.unwrap_or(1)));
                continue;
            }
            (")", None) => groups
                .pop()
                .ok_or_else(|| cell.error("this `)` closes nothing"))?,
            (_, times) => {
                cells.push(cell);
                (cells.len() - 1, times.unwrap_or(1))
            }
        };
        let end = cells.len();
        if (end - start).saturating_mul(times).saturating_add(start) > MOST_CELLS {
            return Err(too_large(line.number));
        }
        for _ in 1..if end > start { times } else { 0 } {
            cells.extend_from_within(start..end);
        }
    }
    if count.is_some() || !groups.is_empty() {
        return Err(line.error("this row ends in the middle of a run"));
    }
    let rows = cells
        .split(|cell| cell.text == "|")
        .filter(|row| !row.is_empty());
    Ok(rows
        .map(|row| Words {
            line: line.number,
            cells: row.to_vec(),
        })
        .collect())
}

/// Refuses a level that has a wall along its top or bottom, but through whose walls the keeper can
/// leave.
fn check_enclosed(level: &Grid) -> Result<(), ReadError> {
    let height = level.rows();
    let width = level.cols();
    let mut is_reached = vec![false; height * width];
    let mut pending: Vec<_> = (0..height * width)
        .filter(|&at| ["@", "+", "p", "P"].contains(&level.cell(at)))
        .collect();
    let mut exit = None;
    while let Some(at) = pending.pop() {
        if level.cell(at) == "#" || std::mem::replace(&mut is_reached[at], true) {
            continue;
        }
        let row = at / width;
        let column = at % width;
        if row == 0 || row + 1 == height || column == 0 || column + 1 == width {
            // A box on its target at the edge is a wall that has been decorated.
            exit = exit.or(Some(at).filter(|_| level.cell(at) != "*"));
        } else {
            pending.extend([at - width, at + width, at - 1, at + 1]);
        }
    }
    let is_wall = |row: usize| {
        (0..width)
            .map(|column| level.cell(row * width + column))
            .collect::<String>()
            .trim()
            .chars()
            .all(|c| c == '#')
    };
    match exit {
        Some(at) if is_wall(0) || is_wall(height - 1) => Err(ReadError::new(
            level.position(at),
            "the keeper can leave the level here, so a wall or a row is missing",
        )),
        _ => Ok(()),
    }
}

fn level(lines: &[Line]) -> Result<Grid, ReadError> {
    let mut rows = Vec::new();
    let mut size = 0;
    for line in lines {
        for row in decode_runs(line)? {
            size += row.cells.len();
            rows.push(row);
        }
        if size > MOST_CELLS {
            return Err(too_large(line.number));
        }
    }
    if rows.is_empty() {
        return Err(lines[0].error("this level has no rows"));
    }
    of_rows(rows)
}

fn of_rows(mut rows: Vec<Words>) -> Result<Grid, ReadError> {
    for cell in rows
        .iter_mut()
        .flat_map(|row| &mut row.cells)
        .filter(|cell| cell.text.is_empty() || cell.text.starts_with(FLOOR))
    {
        cell.text = " ".into();
    }
    let level = padded(&rows)?;
    check_enclosed(&level)?;
    Ok(level)
}

fn xml_level(element: &Element, inside: &[Element]) -> Result<Grid, ReadError> {
    let row = |(row, _): (&Element, _)| Line {
        number: row.position.line,
        text: row.text.text.trim_end().replace('\n', ""),
    };
    let rows: Vec<_> = xml::named(inside, "l").map(row).collect();
    if rows.is_empty() {
        return Err(element.error("this level has no rows"));
    }
    let level = level(&rows)?;
    match element.attribute("height") {
        Some(height) if height.text.trim().parse() != Ok(level.rows()) => {
            Err(height.error(format!(
                "this gives {} rows, but the level has {}",
                height.text,
                level.rows()
            )))
        }
        _ => Ok(level),
    }
}

/// Passes over a comment of several lines, from `Comment:` to `Comment-End:`. Without such an end,
/// nothing is.
fn skip_long_comment(lines: &mut Lines) -> Result<(), ReadError> {
    const LONGEST: usize = 1000;
    let mut passed = Vec::new();
    while let Some(line) = lines.next()? {
        let text = line.text.trim().to_lowercase();
        if text.starts_with("comment-end") || text.starts_with("comment_end") {
            for line in passed.iter().chain([&line]) {
                lines.ledger.leaves_out(line.number, Kind::Comment);
            }
            return Ok(());
        }
        passed.push(line);
        if text.starts_with("comment:") || passed.len() == LONGEST {
            break;
        }
    }
    for line in passed.into_iter().rev() {
        lines.put_back(line);
    }
    Ok(())
}

/// The next lines that stand together and look like rows; none at the end of the file.
fn next_rows(lines: &mut Lines) -> Result<Vec<Line>, ReadError> {
    let mut rows = Vec::<Line>::new();
    let mut size = 0;
    while let Some(mut line) = lines.next()? {
        line.text.truncate(line.text.trim_end().len());
        let is_inside = !rows.is_empty()
            && line.text.contains('#')
            && !line.text.starts_with(';')
            && !line.text.contains(':');
        let is_before_row = |lines: &mut Lines| {
            let Some(next) = lines.next()? else {
                return Ok::<_, ReadError>(false);
            };
            let is_row = is_row(&next.text);
            lines.put_back(next);
            Ok(is_row)
        };
        let is_closed = rows.len() > 2
            && rows[rows.len() - 1]
                .text
                .chars()
                .all(|c| c == '#' || FLOOR.contains(&c));
        if is_row(&line.text)
            || is_odd_row(&line.text)
            || is_inside && !is_closed && is_before_row(lines)?
        {
            size += line.text.len();
            if size <= 2 * MOST_CELLS {
                rows.push(line);
            }
        } else if !rows.is_empty() && !is_closed && lines.states_rule(&line.text) {
            continue;
        } else if line.text.trim().eq_ignore_ascii_case("comment:") && rows.is_empty() {
            skip_long_comment(lines)?;
        } else if !rows.is_empty() && !line.text.starts_with(';') {
            lines.put_back(line);
            break;
        } else if !rows.is_empty() && is_closed {
            break;
        }
    }
    Ok(rows)
}

impl Splitter for Levels {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        if let Some(elements) = xml::read_if_xml(lines)? {
            self.ready.extend(
                xml::named(&elements, "level").map(|(element, inside)| xml_level(element, inside)),
            );
        }
        while self.ready.is_empty() {
            let rows = next_rows(lines)?;
            if rows.is_empty() {
                return Ok(None);
            }
            let is_banner = |row: &Line| {
                row.text.chars().all(|c| "#*- ".contains(c))
                    || row.text.contains(char::is_numeric) && row.text.contains(' ')
            };
            if rows.len() > 2
                || !rows.iter().all(is_banner)
                || rows.iter().any(|row| row.text.contains(['@', '|']))
            {
                self.ready.push_back(level(&rows));
            }
        }
        Ok(self.ready.pop_front().transpose()?.map(Data::Grid))
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        self.ready.is_empty()
    }

    fn owns(&self, line: &Line) -> bool {
        is_row(&line.text)
            || is_odd_row(&line.text)
            || line.text.to_lowercase().starts_with("comment:")
    }

    fn holds_several(&self, list: &Node) -> bool {
        let is_level = |item: &Node| {
            item.row()
                .map_or(true, |row| row.texts().any(|text| text.len() > 2))
        };
        list.depth() > 1 && list.items().is_ok_and(|items| items.iter().all(is_level))
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let inner = lists::only_part(node, &["map", "board", "grid"], lines)?;
        let rows = listed_rows(inner)?;
        if rows.iter().all(|row| row.cells.is_empty()) {
            return Err(inner.error("this level has no rows"));
        }
        of_rows(rows).map(Data::Grid)
    }
}

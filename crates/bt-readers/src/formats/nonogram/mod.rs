//! The `nonogram` reader. Whatever the file's format, it gives the lines of a plain `.non` file:
//! `width` and `height` with their numbers, then `rows` and `columns`, each above one line for each
//! of its clues.

mod bare;
mod keyed;
mod webpbn;

use std::collections::VecDeque;

use super::lines::Budget;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Position, ReadError, Splitter, Words, cells, foreign, xml};

const ROWS: &[&str] = &[
    "rows",
    "row",
    "rowclues",
    "rowhints",
    "rowsclues",
    "horizontal",
    "left",
];
const COLUMNS: &[&str] = &[
    "columns",
    "cols",
    "column",
    "colclues",
    "columnclues",
    "colhints",
    "columnhints",
    "colsclues",
    "vertical",
    "top",
];
const IN_COLOUR: &str = "this nonogram is in colour, and only those in black and white are read";

/// The clues of one puzzle.
struct Clues {
    start: Position,
    rows: Vec<Words>,
    columns: Vec<Words>,
}

impl Clues {
    fn into_data(self) -> Result<Data, ReadError> {
        if self.rows.is_empty() || self.columns.is_empty() {
            return Err(ReadError::new(
                self.start,
                "this nonogram needs clues for both its rows and its columns",
            ));
        }
        let line = |words: &[&str]| Words {
            line: self.start.line,
            cells: words
                .iter()
                .map(|&word| Cell::new(word, self.start))
                .collect(),
        };
        let width = self.columns.len().to_string();
        let height = self.rows.len().to_string();
        let mut lines = vec![
            line(&["width", &width]),
            line(&["height", &height]),
            line(&["rows"]),
        ];
        lines.extend(self.rows);
        lines.push(line(&["columns"]));
        lines.extend(self.columns);
        Ok(Data::Lines(lines))
    }
}

/// The lengths on one line of clues.
fn clue(line: &Line) -> Result<Words, ReadError> {
    let cells = cells::parts(line, |c| c.is_whitespace() || ",;\"[]".contains(c));
    for cell in &cells {
        let after_digits = cell.text.trim_start_matches(|c: char| c.is_ascii_digit());
        if after_digits.len() == 1
            && cell.text.len() > 1
            && after_digits.starts_with(char::is_alphabetic)
        {
            return Err(cell.error(format!(
                "`{}` is a run with a colour; only nonograms in black and white are read",
                cell.text
            )));
        }
    }
    Ok(Words {
        line: line.number,
        cells,
    })
}

/// The number that a header gives for the rows or the columns.
fn count(cell: &Cell) -> Result<usize, ReadError> {
    let count = cell.text.parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| {
        cell.error(format!(
            "expected a number of rows or columns, but found `{}`",
            cell.text
        ))
    })
}

fn check_count(clues: &[Words], header: &Cell, what: &str) -> Result<(), ReadError> {
    if count(header)? == clues.len() {
        return Ok(());
    }
    let message = format!(
        "this gives {} {what}, but there are clues for {}; an empty one is written `0`",
        header.text,
        clues.len()
    );
    Err(header.error(message))
}

#[derive(Default)]
pub(crate) struct Nonograms {
    /// Those of an XML file, which is read at once.
    ready: VecDeque<Result<Clues, ReadError>>,
}

/// The lines of the next puzzle: up to the `====` between those of a pack, or to a keyword that it
/// has had already.
fn next_lines(lines: &mut Lines) -> Result<Vec<Line>, ReadError> {
    let mut own = Vec::new();
    let mut keywords = Vec::new();
    let mut has_numbers = false;
    let mut budget = Budget::default();
    while let Some(line) = lines.next()? {
        if line.text.starts_with("====") {
            if own.iter().all(Line::is_blank) {
                continue;
            } else {
                break;
            }
        }
        if let Some(keyword) = keyed::keyword(&line) {
            let has = |keyword| keywords.contains(&keyword);
            let (has_rows, has_columns) = (has(keyed::Keyword::Rows), has(keyed::Keyword::Columns));
            let starts_again = keywords.first() == Some(&keyword)
                && (has_rows || has_columns)
                && own.last().is_some_and(Line::is_blank);
            let is_doubled =
                keywords.last() == Some(&keyword) && !own.last().is_some_and(Line::is_blank);
            if has(keyword) && has_rows && has_columns && !is_doubled || starts_again {
                lines.put_back(line);
                break;
            }
            if !keywords.contains(&keyword) {
                keywords.push(keyword);
            }
        }
        // Without keywords, a title starts the next puzzle.
        if keywords.is_empty()
            && has_numbers
            && keyed::keyword(&line).is_none()
            && !line.text.starts_with('#')
            && lines.is_worded(&line.text)
        {
            lines.put_back(line);
            break;
        }
        has_numbers |=
            line.text.starts_with(|c: char| c.is_ascii_digit()) && !cells::has_word(&line.text);
        budget.spend(&line, line.text.len() / 2, lines)?;
        own.push(line);
    }
    Ok(own)
}

impl Splitter for Nonograms {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        if let Some(elements) = xml::read_if_xml(lines)? {
            self.ready.extend(
                xml::named(&elements, "puzzle")
                    .map(|(puzzle, inside)| webpbn::clues(puzzle, inside)),
            );
        }
        let clues = match self.ready.pop_front() {
            Some(clues) => clues?,
            None => {
                foreign::check_next(lines)?;
                let own = next_lines(lines)?;
                if own
                    .iter()
                    .all(|line| line.is_blank() || lines.is_comment(&line.text))
                {
                    return Ok(None);
                }
                let has_keywords = own.iter().any(|line| keyed::keyword(line).is_some());
                if has_keywords {
                    keyed::clues(&own, lines)?
                } else {
                    bare::clues(&own, lines)?
                }
            }
        };
        clues.into_data().map(Some)
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        self.ready.is_empty()
    }

    fn owns(&self, line: &Line) -> bool {
        keyed::keyword(line).is_some()
    }

    fn holds_several(&self, list: &Node) -> bool {
        list.depth() > 3
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let (rows, columns) =
            match lists::parts(node, [ROWS, COLUMNS, &["height"], &["width"]], lines)? {
                Parts::Named([Some(rows), Some(columns), height, width]) => {
                    for (size, clues, what) in [(height, rows, "rows"), (width, columns, "columns")]
                    {
                        if let Some(size) = size {
                            check_count(&clues.rows()?, &size.cell()?, what)?;
                        }
                    }
                    (rows, columns)
                }
                Parts::Bare(pair)
                    if pair.depth() == 3
                        && let [rows, columns] = pair.items()? =>
                {
                    (rows, columns)
                }
                _ => {
                    return Err(node.error(
                        "expected the clues of the `rows`, and then those of the `columns`",
                    ));
                }
            };
        let clues = Clues {
            start: rows.position(),
            rows: rows.rows()?,
            columns: columns.rows()?,
        };
        let mut lengths = clues
            .rows
            .iter()
            .chain(&clues.columns)
            .flat_map(|clue| &clue.cells);
        if let Some(missing) = lengths.find(|length| length.text.is_empty()) {
            return Err(
                missing.error("expected the length of a run; a line with none is `[]` or `[0]`")
            );
        }
        clues.into_data()
    }
}

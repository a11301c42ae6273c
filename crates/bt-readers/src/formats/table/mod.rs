//! The `table` reader: rows of cells that may differ in length, such as a header and the grids
//! under it.

mod listed;

pub(super) use self::listed::{holds_tables, rows_of_lists};
use super::lines::Budget;
use super::numbers::is_key;
use crate::cells::{self, has_word, is_capitalised};
use crate::decode::{Line, Lines};
use crate::lists::Node;
use crate::{Cell, Data, Example, Kind, ReadError, Splitter, Words, foreign};

/// A narrower grid could not be told from its header, nor a shorter row of characters from a
/// number.
const NARROWEST_GRID: usize = 4;

pub(crate) struct Tables(pub Example);

fn tokens(line: &Line, example: Example) -> Vec<Cell> {
    if !example.has_commas {
        cells::sheet_tokens(line)
    } else {
        cells::tokens(line, false)
    }
}

/// The cells of a line, without the empty ones that a spreadsheet adds to a short row.
fn cells_of(line: &Line, example: Example) -> Vec<Cell> {
    let mut cells = tokens(line, example);
    while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
    cells
}

/// The side of the square that a line announces, as `9 9` or `9 9 2` does.
fn announced_side(cells: &[Cell]) -> Option<usize> {
    let numbers: Vec<usize> = cells
        .iter()
        .map(|cell| cell.text.parse().ok())
        .collect::<Option<_>>()?;
    match numbers[..] {
        [height, width] | [height, width, _] if height == width && height >= NARROWEST_GRID => {
            Some(height)
        }
        _ => None,
    }
}

/// Whether a line is a spreadsheet's row of numbers, whatever has gone wrong in its first cell.
fn ends_in_numbers(text: &str) -> bool {
    let mut later = text
        .split([',', ';', '\t'])
        .skip(1)
        .filter(|cell| !cell.is_empty())
        .peekable();
    later.peek().is_some() && later.all(|cell| cell.parse::<i64>().is_ok())
}

pub(super) fn is_comment(line: &Line) -> bool {
    let text = line.text.trim();
    let is_hash_comment = text.starts_with('#')
        && (has_word(text) && !ends_in_numbers(text) || text.chars().all(|c| c == '#'));
    let is_rule = cells::is_rule(text) && !text.contains([' ', '.'])
        || text.contains("-+") && cells::is_rule(text);
    is_hash_comment
        || is_rule
        || ["//", "```", "sep="]
            .iter()
            .any(|start| text.starts_with(start))
}

/// Whether a line of words, such as a title or the names of columns, stands above `next` and is no
/// row like it.
fn is_title(line: &Line, next: &[Cell], example: Example, lines: &Lines) -> bool {
    let cells = cells_of(line, example);
    let is_number = |cell: &Cell| cell.text.parse::<i64>().is_ok();
    let is_sentence = cells
        .iter()
        .any(|cell| cell.text.split(' ').any(is_capitalised))
        && cells.len() != next.len();
    let is_run_of_names =
        cells.len() == 1 && next.len() == 1 && cells[0].text.len() == next[0].text.len();
    let is_above_numbers =
        next.iter().all(is_number) && !cells.iter().all(|cell| cell.text.len() < 3);
    let is_header = !example.has_header
        && cells
            .iter()
            .all(|cell| cells::is_word(&cell.text) || cell.text.len() < 3 && !is_number(cell))
        && next.iter().any(is_number);
    // A row may start with a name, as those of the spec's own table do if it has words.
    let is_named = example.has_words && cells.len() > 2
        || next.is_empty() && cells.len() > 1 && !example.has_size_line;
    let is_row = is_named && cells[1..].iter().all(is_number);
    let is_keyed = lines.vocabulary.keywords.contains(&cells[0].text);
    !ends_in_numbers(line.text.trim())
        && !is_run_of_names
        && !is_row
        && !is_keyed
        && (is_sentence || is_above_numbers || is_header || foreign::link(&line.text).is_some())
}

/// Cuts into characters each run of rows that are one word each, and at least as many as those are
/// long.
fn spread_characters(rows: &mut [Words]) {
    let length = |row: &Words| match &row.cells[..] {
        [only] => only.text.chars().count(),
        _ => 0,
    };
    for run in rows.chunk_by_mut(|a, b| length(a).abs_diff(length(b)) <= 1) {
        if length(&run[0]) >= NARROWEST_GRID && run.len() + 1 >= length(&run[0]) {
            for row in run {
                row.cells = row.cells.iter().flat_map(Cell::characters).collect();
            }
        }
    }
}

/// The rows of the next puzzle. One that starts with a header ends before the next header.
pub(super) fn rows(lines: &mut Lines, example: Example) -> Result<Option<Vec<Words>>, ReadError> {
    foreign::check_next(lines)?;
    let mut rows = Vec::<Words>::new();
    let mut budget = Budget::default();
    let mut side = None;
    while let Some(line) = lines.next()? {
        let mut cells = cells_of(&line, example);
        if is_comment(&line) {
            continue;
        }
        let is_after_gap = rows.last().is_some_and(|last| last.line + 1 < line.number);
        let has_sizes = side.is_some() || example.has_size_line;
        if example.has_size_line
            && matches!(&cells[..], [only] if is_key(only, &["sums", "clues", "cages", "regions", "grid"]))
        {
            continue;
        }
        if has_word(&line.text) && !cells.is_empty() {
            let next = lines
                .peek_text()?
                .map_or(Vec::new(), |next| cells_of(next, example));
            let may_start = rows.is_empty()
                || has_sizes
                    && (announced_side(&next).is_some() || next.is_empty() && is_after_gap);
            let is_above_size = example.has_size_line
                && announced_side(&next).is_some()
                && (rows.is_empty() || is_after_gap);
            if is_above_size || may_start && is_title(&line, &next, example, lines) {
                if cells.len() == next.len()
                    && cells.len() > 1
                    && line.text.contains([',', ';', '\t'])
                    && !line.text.contains(|c: char| c.is_ascii_digit())
                {
                    lines.ledger.leaves_out(line.number, Kind::Header);
                }
                continue;
            }
        }
        // Where empty cells are the blanks of a grid, those at the end of its rows count too.
        let written = tokens(&line, example);
        let is_grid_row =
            side.is_some_and(|side| written.len() == side) && line.text.contains([',', ';', '\t']);
        let has_holes = || {
            cells
                .iter()
                .chain(rows.iter().flat_map(|row| &row.cells))
                .any(|cell| cell.text.is_empty())
        };
        // A size line that is wrong starts a puzzle too.
        let is_short = is_after_gap
            && example.has_size_line
            && rows.len() > NARROWEST_GRID
            && (2..NARROWEST_GRID).contains(&written.len())
            && rows[1].cells.len() >= NARROWEST_GRID;
        let is_header = announced_side(&cells).is_some() && !(is_grid_row && has_holes());
        if has_sizes && !rows.is_empty() && (is_header || is_short) {
            lines.put_back(line);
            break;
        }
        if is_grid_row && (!cells.is_empty() || has_holes()) {
            cells = written;
        }
        if rows.is_empty() {
            side = announced_side(&cells);
        }
        if !cells.is_empty() {
            budget.spend(&line, cells.len(), lines)?;
            rows.push(Words {
                line: line.number,
                cells,
            });
        }
    }
    spread_characters(&mut rows);
    Ok((!rows.is_empty()).then_some(rows))
}

impl Splitter for Tables {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        Ok(rows(lines, self.0)?.map(Data::Lines))
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        !self.0.has_brackets
    }

    fn owns(&self, line: &Line) -> bool {
        self.0.has_words
            && !line
                .text
                .starts_with(|c: char| c == '#' || c.is_uppercase())
    }

    fn holds_several(&self, list: &Node) -> bool {
        holds_tables(list)
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        rows_of_lists(node, self.0, lines).map(Data::Lines)
    }
}

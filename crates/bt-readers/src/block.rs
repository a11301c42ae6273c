//! The rows gathered for one puzzle, and the rectangle that they make.

use crate::cells::Cell;
use crate::{Example, Grid, Kind, ReadError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Certainty {
    Row,
    /// Dashes alone: a row where blanks are dashes, and otherwise a rule.
    Dashes,
    /// Starts with `#`: a row if it has the width of one, and otherwise a comment.
    Hash,
}

#[derive(Clone)]
pub(crate) struct Row {
    pub line: u64,
    pub tokens: Vec<Cell>,
    pub certainty: Certainty,
}

impl Row {
    pub fn characters(&self) -> usize {
        self.tokens.iter().map(|token| token.text.chars().count()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.characters() == 0
    }

    pub fn has_letters(&self) -> bool {
        self.tokens.iter().any(|token| token.text.contains(char::is_alphabetic))
    }
}

/// Rows cut into cells, each with its line.
pub(crate) struct Cut {
    pub rows: Vec<(u64, Vec<Cell>)>,
    pub width: usize,
}

/// The commonest of some numbers; the greater of two that are as common.
fn commonest(numbers: impl Iterator<Item = usize>) -> usize {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_unstable();
    numbers.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map_or(0, |same| same[0])
}

/// Whether each character of `rows` is a cell, rather than each token.
fn is_by_character(rows: &[&Row], kind: Kind, example: Example) -> bool {
    let groups = commonest(rows.iter().map(|row| row.tokens.len()));
    if groups == 1 {
        return true;
    }
    // Groups such as `003 020 600` are all of one length, and no more in number than that length unless they show blanks.
    let tokens = || rows.iter().flat_map(|row| &row.tokens).map(|token| token.text.as_str());
    let length = commonest(tokens().map(|token| token.chars().count()));
    let odd = tokens().filter(|token| token.chars().count() != length).count();
    let is_mixed = |token: &str| token.contains(['.', '_', '*', '?']) && token.contains(char::is_alphanumeric);
    let shows_blanks = tokens().any(is_mixed) && !tokens().any(|token| token.contains(','));
    let has_zeros = tokens().any(|token| token.starts_with('0') || token.contains(['.', '_', '-']));
    let is_square_of_groups =
        kind == Kind::Square && groups != example.width && example.width > 0 && !example.has_words;
    length > 1 && (shows_blanks || odd <= rows.len() / 4 && groups <= length && (has_zeros || is_square_of_groups))
}

pub(crate) fn cut(rows: &[Row], kind: Kind, example: Example, declared_width: Option<usize>) -> Cut {
    let mut sure: Vec<_> = rows.iter().filter(|row| row.certainty == Certainty::Row).collect();
    let uses = |mark| sure.iter().any(|row| row.tokens.iter().any(|token| token.text.contains(mark)));
    let (blanks_are_dashes, blanks_are_dots) = (uses('-') || sure.is_empty(), uses('.'));
    if sure.is_empty() {
        sure = rows.iter().collect();
    }
    let has_declared_tokens = sure.iter().any(|row| Some(row.tokens.len()) == declared_width);
    let by_character = !has_declared_tokens && is_by_character(&sure, kind, example);
    let count = |row: &Row| if by_character { row.characters() } else { row.tokens.len() };
    let mut width = declared_width.unwrap_or_else(|| commonest(sure.iter().map(|row| count(row))));
    let is_row = |row: &&Row| match row.certainty {
        Certainty::Row => true,
        Certainty::Dashes => {
            let is_spaced = row.tokens.iter().all(|token| token.text == "-");
            count(row) <= width && (by_character || is_spaced) && (blanks_are_dashes || is_spaced && !blanks_are_dots)
        }
        Certainty::Hash => {
            count(row) == width || row.tokens.iter().any(|token| token.text.contains('.')) && 2 * count(row) > width
        }
    };
    let cells = |row: &Row| {
        if by_character { row.tokens.iter().flat_map(Cell::characters).collect() } else { row.tokens.clone() }
    };
    let mut rows: Vec<(u64, Vec<Cell>)> = rows.iter().filter(is_row).map(|row| (row.line, cells(row))).collect();

    // A separator at the end of every line leaves one empty cell too many.
    let ends_empty = |row: &(u64, Vec<Cell>)| row.1.last().is_some_and(|cell| cell.text.is_empty());
    let has_holes = rows.iter().any(|row| row.1.iter().rev().skip(1).any(|cell| cell.text.is_empty()));
    let is_one_over = kind == Kind::Square && width == example.width + 1 || !has_holes && rows.len() > 1;
    if declared_width.is_none() && width > 1 && is_one_over && rows.iter().all(ends_empty) {
        width -= 1;
    }
    rows.iter_mut().filter(|row| row.1.len() == width + 1 && ends_empty(row)).for_each(|row| _ = row.1.pop());
    Cut { rows, width }
}

pub(crate) fn grid_of<'a>(width: usize, cells: impl Iterator<Item = &'a Cell>) -> Grid {
    Grid::new(width, cells.map(|cell| (cell.text.as_str(), cell.position)))
}

/// Where the cell after the first `count` of a row is, or would be.
pub(crate) fn column_after(cells: &[Cell], count: usize) -> usize {
    let past_end = cells.last().map_or(1, |last| last.position.column as usize + last.text.chars().count());
    cells.get(count).map_or(past_end, |cell| cell.position.column as usize)
}

impl Cut {
    /// The rectangle of these rows, of which there is at least one. It has `height` of them, if that is known.
    pub fn grid(&self, height: Option<usize>) -> Result<Grid, ReadError> {
        let Self { rows, width } = self;
        if let Some((line, cells)) = rows.iter().find(|row| row.1.len() != *width || row.1.is_empty()) {
            let message = format!("this row has {} cells, but the grid is {width} wide", cells.len());
            return Err(ReadError::new(*line, column_after(cells, *width), message));
        }
        if let Some(height) = height.filter(|&height| height != rows.len()) {
            let message = format!("the grid that starts here has {} rows, but it needs {height}", rows.len());
            return Err(ReadError::new(rows[0].0, column_after(&rows[0].1, 0), message));
        }
        Ok(grid_of(*width, rows.iter().flat_map(|row| &row.1)))
    }
}

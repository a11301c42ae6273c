//! The rows gathered for one puzzle, and the rectangle that they make.

use super::row::{Certainty, Row, Size};
use super::{Example, Shape};
use crate::cells::is_blank_mark;
use crate::{Cell, Grid, Position, ReadError, Words};

/// Rows cut into cells.
pub(super) struct Block {
    pub rows: Vec<Words>,
    pub width: usize,
}

/// The commonest of some numbers; the greater of two that are as common.
fn commonest(numbers: impl Iterator<Item = usize>) -> usize {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_unstable();
    numbers
        .chunk_by(|a, b| a == b)
        .max_by_key(|same| same.len())
        .map_or(0, |same| same[0])
}

/// Whether each character of `rows` is a cell, rather than each token.
fn is_by_character(rows: &[&Row], shape: Shape, example: Example) -> bool {
    let groups = commonest(rows.iter().map(|row| row.tokens.len()));
    if groups == 1 {
        return true;
    }
    // Groups such as `003 020 600` are all of one length, and no more in number than that length
    // unless they show blanks.
    let tokens = || {
        rows.iter()
            .flat_map(|row| &row.tokens)
            .map(|token| token.text.as_str())
    };
    let length = commonest(tokens().map(|token| token.chars().count()));
    let odd = tokens()
        .filter(|token| token.chars().count() != length)
        .count();
    let is_mixed =
        |token: &str| token.contains(['.', '_', '*', '?']) && token.contains(char::is_alphanumeric);
    let shows_blanks = tokens().any(is_mixed) && !tokens().any(|token| token.contains(','));
    let has_zeros = tokens().any(|token| token.starts_with('0') || token.contains(['.', '_', '-']));
    let is_square_of_groups = shape == Shape::Square
        && groups != example.width
        && example.width > 0
        && !example.has_words;
    length > 1
        && (shows_blanks
            || odd <= rows.len() / 4 && groups <= length && (has_zeros || is_square_of_groups))
}

/// Where the cell after the first `count` of a line is, or would be.
pub(super) fn place_after(line: u64, cells: &[Cell], count: usize) -> Position {
    let past_end = cells.last().map_or(1, |last| {
        last.position.column + last.text.chars().count() as u32
    });
    Position {
        line,
        column: cells
            .get(count)
            .map_or(past_end, |cell| cell.position.column),
    }
}

fn is_empty(row: &Words) -> bool {
    row.cells.iter().all(|cell| cell.text.is_empty())
}

/// Whether a row has an empty cell before its last one.
fn has_holes(row: &Words) -> bool {
    row.cells
        .iter()
        .rev()
        .skip(1)
        .any(|cell| cell.text.is_empty())
}

impl Block {
    /// Cuts `rows` into cells, leaving out those that prove to be rules or comments.
    pub fn cut(rows: &[Row], shape: Shape, example: Example, size: Option<Size>) -> Self {
        let declared_width = size.map(|size| size.width);
        let mut sure: Vec<_> = rows
            .iter()
            .filter(|row| row.is_sure() && !row.is_empty())
            .collect();
        let uses = |mark| {
            sure.iter()
                .any(|row| row.texts().any(|text| text.contains(mark)))
        };
        let blanks_are_dashes = uses('-') || sure.is_empty();
        let blanks_are_dots = uses('.');
        if sure.is_empty() {
            sure = rows.iter().collect();
        }
        let has_declared_tokens = sure
            .iter()
            .any(|row| Some(row.tokens.len()) == declared_width);
        let by_character = !has_declared_tokens && is_by_character(&sure, shape, example);
        let count = |row: &Row| {
            if by_character {
                row.characters()
            } else {
                row.tokens.len()
            }
        };
        let width = declared_width.unwrap_or_else(|| commonest(sure.iter().map(|row| count(row))));
        let is_row = |row: &&Row| match row.certainty {
            Certainty::Row => true,
            Certainty::Dashes => {
                let is_spaced = row.texts().all(|text| text == "-");
                let has_blanks = blanks_are_dashes || is_spaced && !blanks_are_dots;
                // One that is too long is a rule across the box lines, unless there are none.
                let may_be_row =
                    count(row) <= width || shape != Shape::Square && count(row) == width + 1;
                may_be_row && (by_character || is_spaced) && has_blanks
            }
            Certainty::Hash => {
                let has_blanks = row
                    .texts()
                    .any(|text| text.contains('.') || blanks_are_dashes && text.contains('-'));
                count(row) == width
                    || has_blanks && 2 * count(row) > width && count(row) < 2 * width
            }
        };
        let words = |row: &Row| {
            let cells = if by_character {
                row.tokens.iter().flat_map(Cell::characters).collect()
            } else {
                row.tokens.clone()
            };
            Words {
                line: row.line,
                cells,
            }
        };
        let mut block = Self {
            rows: rows.iter().filter(is_row).map(words).collect(),
            width,
        };
        let is_one_over = shape == Shape::Square && width == example.width + 1;
        block.drop_last_separators(size.is_none(), is_one_over);
        block
    }

    /// A separator at the end of every line leaves one empty cell too many.
    fn drop_last_separators(&mut self, is_width_open: bool, is_one_over: bool) {
        let ends_empty = |row: &Words| row.cells.last().is_some_and(|cell| cell.text.is_empty());
        let is_full = self.rows.len() > 1 && !self.rows.iter().any(has_holes);
        if is_width_open
            && self.width > 1
            && (is_one_over || is_full)
            && self.rows.iter().all(ends_empty)
        {
            self.width -= 1;
        }
        for row in &mut self.rows {
            if row.cells.len() == self.width + 1 && ends_empty(row) {
                row.cells.pop();
            }
        }
    }

    /// Takes away the empty columns beside a sudoku of a usual size, unless it could be one of
    /// another such size that lacks rows.
    pub fn drop_padding(&mut self) {
        const SIDES: [usize; 4] = [4, 6, 9, 16];
        let side = self.rows.len();
        let is_padded = |row: &Words| {
            row.cells.len() == self.width && row.texts().skip(side).all(str::is_empty)
        };
        if side < self.width
            && SIDES.contains(&side)
            && !SIDES.contains(&self.width)
            && self.rows.iter().all(is_padded)
        {
            self.width = side;
            for row in &mut self.rows {
                row.cells.truncate(side);
            }
        }
    }

    /// Takes away a first row that gives the size of the others. One that is as wide as they are
    /// looks like a row: in a grid two cells wide, or in a spreadsheet. It gives that row's line.
    pub fn drop_size_row(&mut self, shape: Shape) -> Option<u64> {
        let [first, others @ ..] = &self.rows[..] else {
            return None;
        };
        let [height, width, rest @ ..] = &first.cells[..] else {
            return None;
        };
        let gives_size =
            height.text.parse() == Ok(others.len()) && width.text.parse() == Ok(self.width);
        let is_padded = rest.iter().all(|cell| cell.text.is_empty());
        // No tile is there twice, so one that is in no other row is a tile.
        let is_tile = shape == Shape::Tiles
            && !others
                .iter()
                .flat_map(|row| &row.cells)
                .any(|cell| cell.text == width.text);
        if gives_size && is_padded && !is_tile && others.len() > 1 {
            return Some(self.rows.remove(0).line);
        }
        None
    }

    /// Splits at a spreadsheet's empty rows, unless empty cells are how this puzzle writes its
    /// blanks.
    pub fn split_at_empty_rows(self, example: Example) -> Vec<Self> {
        let filled = || self.rows.iter().filter(|row| !is_empty(row));
        let is_mark = |cell: &Cell| !cell.text.is_empty() && cell.text.chars().all(is_blank_mark);
        let has_marks = filled().flat_map(|row| &row.cells).any(is_mark);
        let has_empty_cells = filled().any(|row| row.cells.iter().any(|cell| cell.text.is_empty()));
        let are_blanks_empty = example.has_blanks && (has_empty_cells || !has_marks);
        let is_gap =
            |row: &Words| is_empty(row) && (!are_blanks_empty || row.cells.len() != self.width);
        let parts = self.rows.split(is_gap).filter(|rows| !rows.is_empty());
        parts
            .map(|rows| Self {
                rows: rows.to_vec(),
                width: self.width,
            })
            .collect()
    }

    /// Whether more rows of these tiles are to come after a gap: they have a number too high for so
    /// few, and are not yet a square unless there has been a gap after each.
    pub fn lacks_tiles(&self, is_double_spaced: bool) -> bool {
        let numbers = self
            .rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter_map(|cell| cell.text.parse::<usize>().ok());
        let is_too_high = numbers
            .max()
            .is_some_and(|highest| highest >= self.rows.len() * self.width);
        if self.rows.len() < self.width {
            is_too_high || is_double_spaced
        } else {
            is_too_high && is_double_spaced
        }
    }

    /// Splits squares of tiles that follow each other without a gap, which shows in their tiles
    /// repeating.
    pub fn split_into_squares(self) -> Vec<Self> {
        let first = self.rows[0].cells.first().map(|cell| &cell.text);
        let repeats = self
            .rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| Some(&cell.text) == first)
            .count();
        if repeats * self.width != self.rows.len() || repeats < 2 {
            return vec![self];
        }
        self.rows
            .chunks(self.width)
            .map(|rows| Self {
                rows: rows.to_vec(),
                width: self.width,
            })
            .collect()
    }

    /// The rectangle of these rows, of which there is at least one. It has `height` of them, if
    /// that is known.
    pub fn grid(&self, height: Option<usize>) -> Result<Grid, ReadError> {
        let Self { rows, width } = self;
        if let Some(Words { line, cells }) = rows
            .iter()
            .find(|row| row.cells.len() != *width || row.cells.is_empty())
        {
            let message = format!(
                "this row has {} cells, but the grid is {width} wide",
                cells.len()
            );
            return Err(ReadError::new(place_after(*line, cells, *width), message));
        }
        if let Some(height) = height.filter(|&height| height != rows.len()) {
            return Err(rows[0].error(format!(
                "the grid that starts here has {} rows, but it needs {height}",
                rows.len()
            )));
        }
        Ok(Grid::of_cells(
            *width,
            rows.iter().flat_map(|row| &row.cells),
        ))
    }
}

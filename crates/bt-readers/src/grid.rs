//! A rectangle of texts that remembers where each came from.

use crate::ReadError;

/// The most cells, or words, in one puzzle.
pub const MOST_CELLS: usize = 4_000_000;

pub(crate) fn too_large(line: u64) -> ReadError {
    ReadError::new(line, 1, format!("the puzzle has more than {MOST_CELLS} cells or words"))
}

/// A place in a file. Both count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: u64,
    /// The column.
    pub column: u32,
}

/// A rectangle of texts.
#[derive(Clone, Debug)]
pub struct Grid {
    rows: usize,
    cols: usize,
    /// The cells, end to end.
    text: String,
    /// Where each cell ends in `text`; empty if each is one byte.
    ends: Vec<usize>,
    first: Position,
    /// Where each cell stood; empty if they followed `first` with no gap.
    positions: Vec<Position>,
}

impl Grid {
    /// `cells` holds a whole number of rows, and at least one.
    pub fn new<'a>(cols: usize, cells: impl Iterator<Item = (&'a str, Position)>) -> Self {
        let (mut text, mut ends, mut positions) = (String::new(), Vec::new(), Vec::new());
        for (cell, position) in cells {
            text.push_str(cell);
            ends.push(text.len());
            positions.push(position);
        }
        if ends.iter().zip(1..).all(|(&end, count)| end == count) {
            ends = Vec::new();
        }
        Self { rows: positions.len() / cols, cols, text, ends, first: positions[0], positions }
    }

    /// A square whose cells are the bytes of an ASCII text.
    pub(crate) fn from_ascii(text: String, first: Position) -> Self {
        let side = text.len().isqrt();
        Self { rows: side, cols: side, text, ends: Vec::new(), first, positions: Vec::new() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The text of a cell, counted row by row from 0.
    pub fn cell(&self, at: usize) -> &str {
        match (self.ends.get(at), at) {
            (None, _) => &self.text[at..=at],
            (Some(&end), 0) => &self.text[..end],
            (Some(&end), _) => &self.text[self.ends[at - 1]..end],
        }
    }

    /// Every cell, row by row.
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.rows * self.cols).map(|at| self.cell(at))
    }

    /// The cells as bytes, if each is one ASCII character.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.ends.is_empty().then_some(self.text.as_bytes())
    }

    /// Where a cell stood in its file.
    pub fn position(&self, at: usize) -> Position {
        self.positions.get(at).copied().unwrap_or(Position { column: self.first.column + at as u32, ..self.first })
    }
}

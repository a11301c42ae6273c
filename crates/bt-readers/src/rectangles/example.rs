//! What the spec's own puzzle looks like.

use crate::Data;
use crate::cells::{is_blank_mark, is_word};

/// The traits of the spec's own puzzle. They settle the files that could be read in two ways.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub(super) width: usize,
    pub(super) cells: usize,
    pub(super) has_words: bool,
    pub(super) has_commas: bool,
    pub(super) has_blanks: bool,
}

impl Example {
    /// For reading the spec's own puzzle.
    pub const NONE: Self = Self {
        width: 0,
        cells: 0,
        has_words: true,
        has_commas: false,
        has_blanks: true,
    };

    pub(crate) const SUDOKU: Self = Self {
        width: 9,
        cells: 81,
        has_words: false,
        has_commas: false,
        has_blanks: true,
    };

    /// The traits of `data`.
    pub fn of(data: &Data) -> Self {
        let Data::Grid(grid) = data else {
            return Self::NONE;
        };
        Self {
            width: grid.cols(),
            cells: grid.rows() * grid.cols(),
            has_words: grid.cells().any(is_word),
            has_commas: grid.cells().any(|cell| cell.contains(',')),
            has_blanks: grid
                .cells()
                .any(|cell| cell == "0" || cell.chars().all(is_blank_mark)),
        }
    }

    pub(super) fn is_none(self) -> bool {
        self.cells == 0
    }

    pub(super) fn has_several_rows(self) -> bool {
        self.cells > self.width
    }
}

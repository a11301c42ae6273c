//! What the spec's own puzzle looks like.

use crate::cells::{is_blank_mark, is_word};
use crate::{Data, cell_name};

pub(crate) fn is_first_letter(text: &str) -> bool {
    text.eq_ignore_ascii_case("a")
}

/// The traits of the spec's own puzzle. They settle the files that could be read in two ways.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    /// False while that puzzle itself is being read.
    pub(crate) is_known: bool,
    /// The size of a grid, or 0.
    pub(crate) width: usize,
    pub(crate) cells: usize,
    pub(crate) has_words: bool,
    pub(crate) has_letters: bool,
    /// Whether it names things by letters, from `a`.
    pub(crate) has_letter_names: bool,
    pub(crate) has_cell_names: bool,
    pub(crate) has_commas: bool,
    pub(crate) has_blanks: bool,
    pub(crate) has_spaces: bool,
    pub(crate) has_brackets: bool,
    /// Whether its first line is such as `9 9`, or is words alone.
    pub(crate) has_size_line: bool,
    pub(crate) has_header: bool,
}

impl Example {
    /// For reading the spec's own puzzle.
    pub const NONE: Self = Self {
        is_known: false,
        width: 0,
        cells: 0,
        has_words: true,
        has_letters: true,
        has_letter_names: true,
        has_cell_names: true,
        has_commas: false,
        has_blanks: true,
        has_spaces: true,
        has_brackets: true,
        has_size_line: false,
        has_header: true,
    };

    pub(crate) const SUDOKU: Self = Self {
        is_known: true,
        width: 9,
        cells: 81,
        has_words: false,
        has_cell_names: false,
        has_letters: false,
        has_letter_names: false,
        ..Self::NONE
    };

    /// For a grid whose cells may be any short names.
    pub(crate) const NAMES: Self = Self {
        is_known: true,
        has_letters: false,
        has_letter_names: false,
        ..Self::NONE
    };

    /// The traits of `data`.
    pub fn of(data: &Data) -> Self {
        let rows = data.rows();
        let texts = || rows.iter().flatten();
        let first = rows.first().map_or(&[][..], Vec::as_slice);
        let width = match data {
            Data::Grid(grid) => grid.cols(),
            Data::Lines(_) => 0,
        };
        let is_number = |text: &&str| text.parse::<i64>().is_ok();
        Self {
            is_known: true,
            width,
            cells: width * rows.len(),
            has_words: texts().any(|text| is_word(text)),
            has_letters: texts().any(|text| text.contains(char::is_alphabetic)),
            has_letter_names: texts().any(|text| is_first_letter(text)),
            has_cell_names: texts().any(|text| cell_name(text).is_some()),
            has_commas: texts().any(|text| text.contains(',')),
            has_blanks: texts().any(|text| *text == "0" || text.chars().all(is_blank_mark)),
            has_spaces: texts().any(|text| *text == " "),
            has_brackets: texts().any(|text| text.contains(['[', '{'])),
            has_size_line: matches!(first, [height, width] | [height, width, _] if height == width && is_number(width) && rows.len() > 2 && rows[1].len().to_string() == *width),
            has_header: !first.iter().any(is_number),
        }
    }

    pub(crate) fn has_several_rows(self) -> bool {
        self.cells > self.width
    }
}

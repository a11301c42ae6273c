//! Looking at the next paragraph, to keep a puzzle with a row too few or too many from running into
//! the one after it.

use super::Rectangles;
use crate::cells::{has_word, is_dashes, is_rule};
use crate::decode::Lines;
use crate::{MOST_CELLS, ReadError, cell_name};

/// The rows that stand together next.
#[derive(Default)]
pub(super) struct Paragraph {
    pub rows: usize,
    /// The numbers of the first and the last of them.
    pub first: u64,
    pub last: u64,
    /// Whether a blank line, a title, a size or the end of the file is known to follow them.
    pub has_ended: bool,
}

fn is_size(text: &str) -> bool {
    let numbers = || {
        text.split([' ', '\t', ',', 'x', '×'])
            .filter(|part| !part.is_empty())
    };
    text.len() < 8
        && !text.starts_with(',')
        && numbers().count() == 2
        && numbers().all(|part| part.parse::<u8>().is_ok())
}

/// Counts up to `most` lines that are about `length` long and have no words, after blank lines if
/// it `skips_gap`.
pub(super) fn next_paragraph(
    lines: &mut Lines,
    length: usize,
    most: usize,
    skips_gap: bool,
) -> Paragraph {
    let mut paragraph = Paragraph::default();
    let mut is_at_odd_row = false;
    let has_arrived = lines.look_ahead(|line| {
        let text = line.text.trim();
        if text.is_empty() {
            return skips_gap && paragraph.rows == 0;
        }
        let is_worded =
            text.contains(char::is_alphabetic) && (has_word(text) || cell_name(text).is_some());
        let is_comment = text.starts_with('#') && (is_worded || text.len() != length);
        if is_comment
            || is_rule(text)
            || is_dashes(text) && (text.contains("--") || text.len() != length)
        {
            return true;
        }
        if is_worded || is_size(text) {
            return false;
        }
        let is_as_long = text.len() <= 2 * length && length <= 2 * text.len();
        let is_empty = !text.contains(|c| !",;".contains(c));
        is_at_odd_row = !is_as_long || is_empty || text.starts_with(['[', '`', ';', '%', '/']);
        if is_at_odd_row {
            return false;
        }
        if paragraph.rows == 0 {
            paragraph.first = line.number;
        }
        paragraph.last = line.number;
        paragraph.rows += 1;
        paragraph.rows < most
    });
    paragraph.has_ended = has_arrived && !is_at_odd_row && paragraph.rows < most;
    paragraph
}

impl Rectangles {
    /// Takes any rows right under a grid that is full, if they are too few to be another.
    pub(super) fn refuse_extra_rows(
        &mut self,
        is_sized: bool,
        lines: &mut Lines,
    ) -> Result<(), ReadError> {
        let most = if is_sized && !self.is_square() {
            MOST_CELLS
        } else {
            self.last_side.unwrap_or(0).min(3)
        };
        let extra = next_paragraph(lines, self.row_length, most, false);
        if extra.rows == 0 || !extra.has_ended {
            return Ok(());
        }
        while lines.next()?.is_some_and(|line| line.number < extra.last) {}
        self.is_after_sized = false;
        let message = if is_sized {
            "the size line above gives fewer rows than there are"
        } else {
            "the square above is full, so this row is one too many"
        };
        Err(ReadError::on_line(extra.first, message))
    }

    /// Whether the rows after this blank line are too many for the `missing` ones of a grid of this
    /// `height`, so that they start the next puzzle.
    pub(super) fn is_cut_short(&self, missing: usize, height: usize, lines: &mut Lines) -> bool {
        let next = next_paragraph(lines, self.row_length, height, true);
        match next.rows {
            0 => next.has_ended,
            rows => rows > missing && (rows == height || missing == 1 || !self.is_square()),
        }
    }

    /// Whether the last line stands amid the rows of one grid.
    pub(super) fn is_amid_rows(&self, lines: &mut Lines) -> bool {
        if self.rows.is_empty() {
            return false;
        }
        let block = self.cut();
        let height = match self.size {
            Some(size) => size.height,
            None if self.is_square() => block.width,
            None => MOST_CELLS,
        };
        let under = next_paragraph(lines, self.row_length, height, false).rows;
        under > 0 && block.rows.len() + under <= height
    }
}

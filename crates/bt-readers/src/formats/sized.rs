//! What the `rooms` and `margins` readers share: puzzles of several parts, under a line
//! `rows columns`.

use super::lines::Budget;
use super::table::is_comment;
use crate::cells::{self, has_word, is_capitalised};
use crate::decode::{Line, Lines};
use crate::{Cell, ReadError, Words};

/// A line with cells.
pub(super) struct Row {
    pub line: Line,
    pub words: Words,
    pub is_after_gap: bool,
}

impl Row {
    /// Whether it has words, and is no row like one of `width` cells.
    pub fn is_title(&self, width: usize, lines: &Lines) -> bool {
        let text = &self.line.text;
        let cells = filled(&self.words);
        let is_heading = cells
            .first()
            .is_some_and(|first| is_capitalised(&first.text));
        let is_like_row = match cells {
            [only] => only.text.chars().count().abs_diff(width) <= 1 && !is_heading,
            _ => {
                cells.len() == width
                    && (!is_heading
                        || cells.iter().skip(1).all(|cell| cell.text.len() < 3) && width > 2)
            }
        };
        has_word(text) && !is_like_row && lines.is_worded(text)
    }

    /// Its cells, taking a lone word as one for each character.
    pub fn width(&self) -> usize {
        width_of(&self.words)
    }
}

/// The next line that is neither blank nor a comment.
pub(super) fn next_row(lines: &mut Lines, budget: &mut Budget) -> Result<Option<Row>, ReadError> {
    let mut is_after_gap = false;
    while let Some(line) = lines.next()? {
        let cells = cells::tokens(&line, false);
        is_after_gap |= cells.is_empty();
        let states_rule = has_word(&line.text) && lines.states_rule(&line.text);
        if !cells.is_empty() && !is_comment(&line) && !states_rule {
            budget.spend(&line, cells.len(), lines)?;
            let words = Words::of(cells);
            return Ok(Some(Row {
                line,
                words,
                is_after_gap,
            }));
        }
    }
    Ok(None)
}

/// The first line of the next puzzle, under any titles but those that `is_label`.
pub(super) fn first_row(
    lines: &mut Lines,
    is_label: impl Fn(&Row) -> bool,
) -> Result<Option<Row>, ReadError> {
    crate::foreign::check_next(lines)?;
    while let Some(row) = next_row(lines, &mut Budget::default())? {
        if !has_word(&row.line.text) || is_label(&row) {
            return Ok(Some(row));
        }
        let next = next_row(lines, &mut Budget::default())?;
        let width = next
            .as_ref()
            .filter(|next| size(&next.words).is_none() || next.words.cells.len() > 2)
            .map_or(0, Row::width);
        if let Some(next) = next {
            lines.put_back(next.line);
        }
        if !row.is_title(width, lines) {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

/// The cells of a line, without the empty ones that a spreadsheet adds.
pub(super) fn filled(words: &Words) -> &[Cell] {
    let end = words.cells.iter().rposition(|cell| !cell.text.is_empty());
    &words.cells[..end.map_or(0, |last| last + 1)]
}

/// The rows and the columns that a line starts with.
pub(super) fn size(words: &Words) -> Option<(usize, usize)> {
    let number = |at: usize| {
        words
            .cells
            .get(at)?
            .text
            .parse()
            .ok()
            .filter(|number| (1..10_000).contains(number))
    };
    number(0).zip(number(1))
}

/// `row` with so many cells. One word is cut into its characters.
pub(super) fn fitted(mut row: Words, width: usize) -> Result<Words, ReadError> {
    if let ([only], 2..) = (&row.cells[..], width) {
        row.cells = only.characters().collect();
    }
    row.cells.truncate(filled(&row).len().max(width));
    if row.cells.len() != width {
        return Err(row.error(format!(
            "this line has {} cells, but it needs {width}",
            row.cells.len()
        )));
    }
    Ok(row)
}

/// The cells in a row of a grid, taking a lone word as one for each character.
pub(super) fn width_of(row: &Words) -> usize {
    match &row.cells[..] {
        [only] => only.text.chars().count(),
        cells => cells.len(),
    }
}

/// The rows of a grid in a list, of which each may be one text.
pub(super) fn listed_grid(node: &crate::lists::Node) -> Result<Vec<Words>, ReadError> {
    let rows = node.rows()?;
    let width = width_of(&rows[0]).max(1);
    rows.into_iter().map(|row| fitted(row, width)).collect()
}

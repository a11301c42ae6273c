//! The `board` reader: a picture as people type it, perhaps with a title, or with spaces or commas
//! between its cells.

use super::picture::{characters, padded, paragraph};
use crate::cells::{self, has_word, is_capitalised};
use crate::decode::{Line, Lines};
use crate::{Data, ReadError, Splitter, Words, foreign};

/// A title is compared with this many lines.
const MOST_COMPARED: usize = 8;

pub(crate) struct Boards;

/// Whether a line is a comment or a title. A row may spell words too, but has marks or is as long
/// as another of `all`.
fn is_note(line: &Line, all: &[Line]) -> bool {
    let text = line.text.trim();
    let is_comment = ["# ", "//"].iter().any(|start| text.starts_with(start)) && has_word(text);
    let has_words = text
        .split_whitespace()
        .filter(|word| cells::is_word(word))
        .count()
        > 1;
    let is_prose = text.split_whitespace().any(is_capitalised) && has_word(text) || has_words;
    let has_marks = text.trim_end_matches('.').contains(['.', '#', '_']);
    let is_as_long = |other: &Line| {
        other.text.len() == line.text.len()
            && other.text.contains(['.', '#'])
            && !text.contains(char::is_uppercase)
    };
    is_comment || is_prose && !has_marks && !all.iter().any(is_as_long)
}

/// The rows of a spreadsheet, if every line has separators between single characters.
fn separated(lines: &[Line]) -> Option<Vec<Words>> {
    let row = |line: &Line| {
        let mut cells = cells::tokens(line, false);
        let is_separated = line.text.contains([',', '\t', ';'])
            && cells.iter().all(|cell| cell.text.chars().count() <= 1);
        for cell in cells.iter_mut().filter(|cell| cell.text.is_empty()) {
            cell.text.push(' ');
        }
        is_separated.then_some(Words {
            line: line.number,
            cells,
        })
    };
    lines.iter().map(row).collect()
}

/// Takes out every other column, if those hold only the spaces between cells.
fn close_gaps(rows: &mut [Words]) {
    let filled = || {
        rows.iter()
            .flat_map(|row| row.cells.iter().enumerate())
            .filter(|(_, cell)| cell.text != " ")
    };
    let Some(parity) = filled().next().map(|(column, _)| column % 2) else {
        return;
    };
    if filled().all(|(column, _)| column % 2 == parity) && filled().any(|(column, _)| column > 1) {
        for row in rows {
            row.cells = row.cells.drain(..).skip(parity).step_by(2).collect();
        }
    }
}

impl Splitter for Boards {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        loop {
            foreign::check_next(lines)?;
            let mut text = paragraph(lines)?;
            if text.is_empty() {
                return Ok(None);
            }
            // Amid the rows, a line of words is more likely a slip, which the spec will point at.
            let is_row = |line: &Line| !is_note(line, &text[..text.len().min(MOST_COMPARED)]);
            let first = text.iter().position(is_row);
            let last = text.iter().rposition(is_row);
            text.truncate(last.map_or(0, |last| last + 1));
            text.drain(..first.unwrap_or(0));
            if text.is_empty() {
                continue;
            }
            let rows = match separated(&text) {
                Some(rows) => rows,
                None => {
                    let mut rows: Vec<_> = text.iter().map(characters).collect::<Result<_, _>>()?;
                    close_gaps(&mut rows);
                    rows
                }
            };
            return padded(&rows).map(|grid| Some(Data::Grid(grid)));
        }
    }
}

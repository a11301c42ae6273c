//! The `picture` reader: one character a cell, spaces included.

use crate::decode::Lines;
use crate::grid::{MOST_CELLS, too_large};
use crate::{Grid, Position, ReadError};

pub(crate) fn next(lines: &mut Lines) -> Result<Option<Grid>, ReadError> {
    let (mut rows, mut width) = (Vec::new(), 0);
    let mut error = None;
    while let Some(mut line) = lines.next()? {
        line.text.truncate(line.text.trim_end().len());
        if line.text.is_empty() && !rows.is_empty() {
            break;
        } else if line.text.is_empty() || line.text.starts_with(';') || error.is_some() {
            continue;
        }
        width = width.max(line.text.chars().count());
        if let Some(column) = line.text.chars().position(|c| c == '\t') {
            error =
                Some(ReadError::new(line.number, column + 1, "a tab has no certain width in a picture; use spaces"));
        } else if width * (rows.len() + 1) > MOST_CELLS {
            error = Some(too_large(line.number));
        }
        rows.push(line);
    }
    let cells = rows.iter().flat_map(|line| {
        let characters = line.text.split_inclusive(|_| true).map(|cell| if cell == "\u{a0}" { " " } else { cell });
        let padded = characters.chain(std::iter::repeat(" ")).take(width);
        padded.zip(1..).map(|(cell, column)| (cell, Position { line: line.number, column }))
    });
    error.map_or_else(|| Ok((!rows.is_empty()).then(|| Grid::new(width, cells))), Err)
}

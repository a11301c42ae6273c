//! The `picture` reader: one character a cell, spaces included.

use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::{Cell, Data, Grid, MOST_CELLS, Position, ReadError, Splitter, Words};

pub(crate) struct Pictures;

impl Splitter for Pictures {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let rows = paragraph(lines)?;
        if rows.is_empty() {
            return Ok(None);
        }
        let rows: Vec<_> = rows.iter().map(characters).collect::<Result<_, _>>()?;
        padded(&rows).map(|grid| Some(Data::Grid(grid)))
    }
}

/// The next lines up to a blank one, without comments or the space at their ends. None are left if
/// this is empty.
pub(super) fn paragraph(lines: &mut Lines) -> Result<Vec<Line>, ReadError> {
    let mut rows = Vec::new();
    let mut size = 0;
    while let Some(mut line) = lines.next()? {
        if line.is_blank() && !rows.is_empty() {
            break;
        }
        if !line.is_blank() && !line.text.starts_with(';') && size <= MOST_CELLS {
            line.text.truncate(line.text.trim_end().len());
            size += line.text.chars().count();
            rows.push(line);
        }
    }
    if size > MOST_CELLS {
        Err(too_large(rows[rows.len() - 1].number))
    } else {
        Ok(rows)
    }
}

/// Each character of a line as a cell.
pub(super) fn characters(line: &Line) -> Result<Words, ReadError> {
    let whole = Cell::new(
        line.text.replace('\u{a0}', " "),
        Position {
            line: line.number,
            column: 1,
        },
    );
    let cells: Vec<_> = whole.characters().collect();
    match cells.iter().find(|cell| cell.text == "\t") {
        Some(tab) => Err(tab.error("a tab has no certain width in a picture; use spaces")),
        None => Ok(Words {
            line: line.number,
            cells,
        }),
    }
}

/// The grid of some rows, of which at least one has a cell, with spaces after those that are short.
pub(super) fn padded(rows: &[Words]) -> Result<Grid, ReadError> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if width * rows.len() > MOST_CELLS {
        return Err(too_large(rows[rows.len() - 1].line));
    }
    let cells = rows.iter().flat_map(|row| {
        let end = row.cells.last().map_or(0, |last| last.position.column);
        let padding = (end + 1..).map(|column| {
            (
                " ",
                Position {
                    line: row.line,
                    column,
                },
            )
        });
        row.cells
            .iter()
            .map(|cell| (cell.text.as_str(), cell.position))
            .chain(padding)
            .take(width)
    });
    Ok(Grid::new(width, cells))
}

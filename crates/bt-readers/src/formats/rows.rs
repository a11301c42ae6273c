//! The rows of a board that is drawn in text, and their cells.

use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::{Cell, Grid, MOST_CELLS, Position, ReadError, Words, cells};

/// The cells of a spreadsheet's row, if a line has separators between its names.
pub(super) fn sheet_row(line: &Line) -> Option<Words> {
    let cells = cells::tokens(line, false);
    let is_framed = line.text.starts_with('|') && line.text.matches('|').count() > 3;
    let is_separated = (is_framed || line.text.contains([',', '\t', ';']))
        && cells.len() > 1
        && cells.iter().all(|cell| {
            cell.text.chars().count() <= 1 || cell.text.chars().all(char::is_alphanumeric)
        });
    is_separated.then(|| Words::of(cells))
}

/// The next lines up to a blank one, without comments. None are left if this is empty.
pub(super) fn paragraph(lines: &mut Lines) -> Result<Vec<Line>, ReadError> {
    let mut rows = Vec::<Line>::new();
    let mut size = 0;
    while let Some(line) = lines.next()? {
        let tabs = |line: &Line| line.text.matches('\t').count();
        // A spreadsheet's row of empty cells.
        let is_tabs = tabs(&line) > 1 && rows.last().is_none_or(|last| tabs(last) == tabs(&line));
        // Where no other cell is empty, a row of empty ones parts two boards.
        let is_full =
            |row: &Line| sheet_row(row).is_some_and(|row| row.texts().all(|text| !text.is_empty()));
        let is_gap = !line.text.contains(|c| c != ',')
            && rows.len() > 1
            && rows.iter().all(is_full)
            && rows.iter().any(|row| row.text.contains(['.', '0']));
        let is_blank = line.is_blank() && !is_tabs || is_gap;
        if is_blank && !rows.iter().all(Line::is_blank) {
            break;
        }
        let is_comment = line.text.starts_with(';') && lines.is_comment(&line.text);
        if !is_blank && !is_comment && size <= MOST_CELLS {
            size += line.text.chars().count();
            rows.push(line);
        }
    }
    if rows.iter().all(Line::is_blank) {
        rows.clear();
    }
    if size > MOST_CELLS {
        Err(too_large(rows.last().map_or(1, |last| last.number)))
    } else {
        Ok(rows)
    }
}

/// Each character of a line as a cell, without the space at its end.
pub(super) fn characters(line: &Line) -> Result<Words, ReadError> {
    let whole = Cell::new(
        line.text.trim_end().replace('\u{a0}', " "),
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

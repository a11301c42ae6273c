//! Towns without TSPLIB's keywords: a table of distances, or of points.

use super::metrics::{between, metric};
use crate::cells::{self, is_word};
use crate::decode::Lines;
use crate::formats::numbers::{Row, decimal, is_key, is_number, whole};
use crate::{Cell, Kind, ReadError, Warning, Words};

const X: &[&str] = &["x", "xcoord", "xcoordinate"];
pub(super) const Y: &[&str] = &["y", "ycoord", "ycoordinate"];
const DEGREES: &[&str] = &["lat", "latitude", "lon", "lng", "long", "longitude"];

type Table = Vec<Vec<Cell>>;

/// The distances between points in a plane, rounded as for TSPLIB's `EUC_2D`.
pub(super) fn from_points(points: &[[Cell; 2]], lines: &mut Lines) -> Result<Table, ReadError> {
    let mut placed = Vec::new();
    for [x, y] in points {
        placed.push((vec![decimal(x)?, decimal(y)?], x.position));
    }
    if let Some((_, position)) = placed
        .iter()
        .find(|(point, _)| point.iter().any(|number| number.fract() != 0.0))
    {
        lines.warnings.push(Warning {
            position: *position,
            message: "these points have decimals, but distances are rounded to whole numbers; scale the points up to lose less".into(),
        });
    }
    between(
        &placed,
        metric(&Cell::new("EUC_2D", points[0][0].position))?.0,
    )
}

/// Gives both ways the distance that only one half of a square has, if the other is all zeros or
/// empty. It says whether the square is then the same both ways, or else where it is not.
pub(super) fn mirror(rows: &mut Table) -> Option<(usize, usize)> {
    let towns = rows.len();
    let pairs = || (0..towns).flat_map(|row| (0..row).map(move |column| (row, column)));
    let is_void = |cell: &Cell| {
        decimal(cell).map_or(!cell.text.contains(char::is_alphanumeric), |number| {
            number == 0.0
        })
    };
    if towns > 2 && pairs().all(|(row, column)| is_void(&rows[row][column])) {
        for (row, column) in pairs() {
            rows[row][column] = rows[column][row].clone();
        }
    } else if towns > 2 && pairs().all(|(row, column)| is_void(&rows[column][row])) {
        for (row, column) in pairs() {
            rows[column][row] = rows[row][column].clone();
        }
    }
    pairs()
        .find(|&(row, column)| decimal(&rows[row][column]).ok() != decimal(&rows[column][row]).ok())
}

/// A square of distances, or the lower half of one; or else two coordinates for each town.
pub(super) fn from_numbers(mut rows: Vec<Words>, lines: &mut Lines) -> Result<Table, ReadError> {
    let is_triangle = rows.len() > 2
        && rows
            .iter()
            .zip(1..)
            .all(|(row, count)| row.cells.len() == count)
        && rows.iter().all(|row| row.texts().last() == Some("0"));
    if rows.len() > 1 && rows[0].cells.len() == 1 && !is_triangle {
        let size = rows.remove(0);
        if whole(&size.cells[0]) != Ok(rows.len() as u64) {
            return Err(size.error(format!(
                "this gives {} towns, but there are {} rows",
                size.cells[0].text,
                rows.len()
            )));
        }
        lines.ledger.uses(size.line);
    }
    let towns = rows.len();
    let is_numbered = |first: u64| {
        rows.iter()
            .zip(first..)
            .all(|(row, number)| row.cells.len() == 3 && whole(&row.cells[0]) == Ok(number))
    };
    if towns > 3 && (is_numbered(0) || is_numbered(1))
        || towns > 2 && rows.iter().all(|row| row.cells.len() == 2)
    {
        let point = |row: &Words| [2, 1].map(|back| row.cells[row.cells.len() - back].clone());
        return from_points(&rows.iter().map(point).collect::<Vec<_>>(), lines);
    }
    let mut table = Vec::new();
    for (town, mut row) in rows.into_iter().enumerate() {
        if is_triangle {
            row.cells.resize(towns, Cell::new("0", row.position()));
        }
        if row.cells.len() != towns {
            return Err(row.error(format!(
                "this row has {} distances, but there are {towns} rows",
                row.cells.len()
            )));
        }
        // No trip goes from a town to itself, so any mark may stand there.
        let mark = &mut row.cells[town];
        if !mark.text.contains(char::is_numeric) {
            mark.text = "0".into();
        }
        table.push(row.cells);
    }
    mirror(&mut table);
    for cell in table.iter().flatten() {
        decimal(cell)?;
    }
    Ok(table)
}

/// The cells of a row, with the empty ones of a spreadsheet.
fn with_empty_cells(row: &Row, width: usize) -> Vec<Cell> {
    let cells = cells::sheet_tokens(&row.line);
    if row.cells().len() < width && cells.len() == width {
        cells
    } else {
        row.cells().to_vec()
    }
}

/// The distances of `rows`, which may have a header, and the name of a town first.
pub(super) fn distances(rows: &[Row], lines: &mut Lines) -> Result<Table, ReadError> {
    let (first, others) = rows.split_first().expect("there is a row");
    if let Some(column) = first.column(DEGREES) {
        let message = "degrees give no certain distances; write a TSPLIB file of the type `GEO`, or a table of distances";
        return Err(first.cells()[column].error(message));
    }
    if let (Some(x), Some(y), false) = (
        first.column(X),
        first.column(Y),
        others.is_empty() || first.column(&["z"]).is_some() && others.len() == 3,
    ) {
        first.check_columns(&[X, Y])?;
        lines.ledger.leaves_out(first.line.number, Kind::Header);
        let mut points = Vec::new();
        for row in others {
            points.push([row.under(first, x)?.clone(), row.under(first, y)?.clone()]);
        }
        return from_points(&points, lines);
    }
    let has_corner = first
        .line
        .text
        .trim_start_matches('"')
        .starts_with([',', ';', '\t'])
        && first.cells().len() == others.len()
        && others.iter().all(|row| row.cells().len() >= others.len());
    let has_header = !others.is_empty()
        && (has_corner || !first.has_numbers() && first.line.text.contains(char::is_alphabetic));
    let body = if has_header { others } else { rows };
    let is_name = |cell: &Cell| {
        !is_number(cell)
            && cell.text.contains(char::is_alphanumeric)
            && !is_key(cell, &["inf", "infinity"])
    };
    let are_named = has_corner
        || body.iter().all(|row| {
            is_name(&row.cells()[0]) && (row.cells().len() > 1 || is_word(&row.line.text))
        });
    let names = &first.cells()[first.cells().len().saturating_sub(body.len())..];
    if has_header {
        if names.len() != body.len() || first.cells().len() > body.len() + 1 {
            return Err(first.words.error(format!(
                "this header names {} towns, but there are {} rows",
                first.cells().len(),
                body.len()
            )));
        }
        lines.ledger.leaves_out(first.line.number, Kind::Header);
    }
    let mut numbers = Vec::new();
    for (at, row) in body.iter().enumerate() {
        let mut cells = with_empty_cells(row, body.len() + usize::from(are_named));
        if are_named {
            let name = cells.remove(0);
            if has_header && name.text.to_lowercase() != names[at].text.to_lowercase() {
                return Err(name.error(format!(
                    "expected `{}` here, as in the header",
                    names[at].text
                )));
            }
        }
        numbers.push(Words {
            line: row.line.number,
            cells,
        });
    }
    from_numbers(numbers, lines)
}

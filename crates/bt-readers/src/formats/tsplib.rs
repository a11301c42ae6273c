//! The `tsplib` reader: a travelling salesman's towns as TSPLIB gives them, or a bare square of
//! distances. It gives a line for each town, with its distance to each.

use std::collections::BTreeMap;

use super::lines::Budget;
use super::numbers::{decimal, is_number, next_row, or_give_up, whole};
use crate::data::too_large;
use crate::decode::Lines;
use crate::{Cell, Data, MOST_CELLS, ReadError, Splitter, Words, foreign};

pub(crate) struct Distances;

const SETTINGS: [&str; 10] = [
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "EDGE_DATA_FORMAT",
    "CAPACITY",
];
const COORDINATES: &str = "NODE_COORD_SECTION";
const WEIGHTS: &str = "EDGE_WEIGHT_SECTION";
const SECTIONS: [&str; 3] = [COORDINATES, WEIGHTS, "DISPLAY_DATA_SECTION"];

/// A keyword with what follows it: on its line, and in the rows of numbers below.
struct Entry {
    keyword: Cell,
    rows: Vec<Words>,
}

impl Entry {
    fn value(&self) -> Result<&Cell, ReadError> {
        let value = self.rows.first().and_then(|row| row.cells.first());
        value.ok_or_else(|| {
            self.keyword
                .error(format!("{} has no value", self.keyword.text))
        })
    }
}

/// A latitude or longitude in radians, from degrees and minutes. The rough pi is TSPLIB's.
fn radians(angle: f64) -> f64 {
    const PI: f64 = 3_141_592.0 / 1e6;
    PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
}

fn over_the_earth(a: &[f64], b: &[f64]) -> f64 {
    const RADIUS: f64 = 6378.388;
    let across = libm::cos(radians(a[1]) - radians(b[1]));
    let [apart, together] = [-1.0, 1.0].map(|sign| libm::cos(radians(a[0]) + sign * radians(b[0])));
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    (RADIUS * libm::acos(cosine.clamp(-1.0, 1.0)) + 1.0).floor()
}

fn gaps<'a>(a: &'a [f64], b: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    a.iter().zip(b).map(|(a, b)| (a - b).abs())
}

fn square(a: &[f64], b: &[f64]) -> f64 {
    gaps(a, b).map(|gap| gap * gap).sum()
}

type Metric = fn(&[f64], &[f64]) -> f64;

/// How distances are worked out, and from how many coordinates.
fn metric(kind: &Cell) -> Result<(Metric, usize), ReadError> {
    let name = kind.text.to_uppercase();
    let metric: Metric = match name.as_str() {
        "EUC_2D" | "EUC_3D" => |a, b| square(a, b).sqrt().round(),
        "CEIL_2D" => |a, b| square(a, b).sqrt().ceil(),
        "MAN_2D" | "MAN_3D" => |a, b| gaps(a, b).sum::<f64>().round(),
        "MAX_2D" | "MAX_3D" => |a, b| gaps(a, b).fold(0.0, f64::max).round(),
        "ATT" => |a, b| (square(a, b) / 10.0).sqrt().ceil(),
        "GEO" => over_the_earth,
        _ => {
            return Err(kind.error(format!(
                "distances of the type `{}` cannot be worked out",
                kind.text
            )));
        }
    };
    Ok((metric, if name.ends_with("3D") { 3 } else { 2 }))
}

fn from_coordinates(
    section: &Entry,
    kind: &Cell,
    dimension: &Cell,
    towns: usize,
) -> Result<Vec<Vec<Cell>>, ReadError> {
    let (metric, width) = metric(kind)?;
    let mut points = vec![None; towns];
    for row in &section.rows {
        if row.cells.len() != width + 1 {
            return Err(row.error(format!("expected a town's number and {width} coordinates")));
        }
        let town = whole(&row.cells[0])?;
        let point = row.cells[1..]
            .iter()
            .map(decimal)
            .collect::<Result<Vec<_>, _>>()?;
        match points.get_mut(town.wrapping_sub(1).try_into().unwrap_or(usize::MAX)) {
            Some(slot @ None) => *slot = Some((point, row.position())),
            Some(_) => return Err(row.error(format!("town {town} is given twice"))),
            None => {
                return Err(row.error(format!(
                    "the towns are 1 to {towns}, so there is no town {town}"
                )));
            }
        }
    }
    let points: Vec<_> = points.into_iter().flatten().collect();
    if points.len() < towns {
        return Err(dimension.error(format!(
            "this gives {towns} towns, but there are {}",
            points.len()
        )));
    }
    let row = |(from, position): &(Vec<f64>, _)| {
        points
            .iter()
            .map(|(to, _)| Cell::new(format!("{:.0}", metric(from, to)), *position))
            .collect()
    };
    Ok(points.iter().map(row).collect())
}

fn from_weights(section: &Entry, format: &Cell, towns: usize) -> Result<Vec<Vec<Cell>>, ReadError> {
    // The columns of one triangle are the rows of the other.
    let is_given: fn(usize, usize) -> bool = match format.text.to_uppercase().as_str() {
        "FULL_MATRIX" => |_, _| true,
        "UPPER_ROW" | "LOWER_COL" => |row, column| row < column,
        "LOWER_ROW" | "UPPER_COL" => |row, column| row > column,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, column| row <= column,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, column| row >= column,
        _ => return Err(format.error(format!("`{}` is no way to list distances", format.text))),
    };
    let places: Vec<_> = (0..towns * towns)
        .map(|at| (at / towns, at % towns))
        .filter(|&(row, column)| is_given(row, column))
        .collect();
    let cells: Vec<_> = section.rows.iter().flat_map(|row| &row.cells).collect();
    for cell in &cells {
        decimal(cell)?;
    }
    if cells.len() != places.len() {
        let place = cells.get(places.len()).copied().unwrap_or(format);
        return Err(place.error(format!(
            "{towns} towns take {} distances, but there are {}",
            places.len(),
            cells.len()
        )));
    }
    let mut rows = vec![vec![Cell::new("0", format.position); towns]; towns];
    for ((row, column), cell) in places.into_iter().zip(cells) {
        rows[row][column] = cell.clone();
        if !is_given(column, row) {
            rows[column][row] = cell.clone();
        }
    }
    Ok(rows)
}

/// The entries of one file by their keywords, up to `EOF`. Bare numbers are under the empty
/// keyword.
fn entries(lines: &mut Lines) -> Result<BTreeMap<String, Entry>, ReadError> {
    foreign::check_next(lines)?;
    let mut budget = Budget::default();
    let mut entries = BTreeMap::<_, Entry>::new();
    let mut section = Some(String::new());
    while let Some(mut row) = next_row(lines, &mut budget)? {
        let keyword = row.cells[0].clone();
        let name = keyword.text.to_uppercase();
        if name == "EOF" {
            break;
        } else if SETTINGS.contains(&name.as_str()) || SECTIONS.contains(&name.as_str()) {
            row.cells.remove(0);
            section = SECTIONS.contains(&name.as_str()).then(|| name.clone());
            let rows = if row.cells.is_empty() {
                Vec::new()
            } else {
                vec![row]
            };
            if name != "COMMENT"
                && entries
                    .insert(
                        name,
                        Entry {
                            keyword: keyword.clone(),
                            rows,
                        },
                    )
                    .is_some()
            {
                return Err(keyword.error(format!("{} is given twice", keyword.text)));
            }
        } else if name.ends_with("_SECTION") {
            return Err(keyword.error(format!("a plain tour has no {name}")));
        } else if let Some(section) = section.clone().filter(|_| is_number(&keyword)) {
            entries
                .entry(section)
                .or_insert(Entry {
                    keyword,
                    rows: Vec::new(),
                })
                .rows
                .push(row);
        } else {
            return Err(keyword.error(format!(
                "expected a keyword of TSPLIB, or a number in a section, but found `{}`",
                keyword.text
            )));
        }
    }
    Ok(entries)
}

/// A square of distances, perhaps under its size.
fn bare_square(mut rows: Vec<Words>) -> Result<Vec<Vec<Cell>>, ReadError> {
    let size = (rows.len() > 1 && rows[0].cells.len() == 1).then(|| rows.remove(0));
    if let Some(size) = size.filter(|size| whole(&size.cells[0]) != Ok(rows.len() as u64)) {
        return Err(size.error(format!(
            "this gives {} towns, but there are {} rows",
            size.cells[0].text,
            rows.len()
        )));
    }
    match rows.iter().find(|row| row.cells.len() != rows.len()) {
        Some(row) => Err(row.error(format!(
            "this row has {} distances, but there are {} rows",
            row.cells.len(),
            rows.len()
        ))),
        None => Ok(rows.into_iter().map(|row| row.cells).collect()),
    }
}

fn distances(
    mut entries: BTreeMap<String, Entry>,
    start: &Cell,
) -> Result<Vec<Vec<Cell>>, ReadError> {
    if let Some(bare) = entries.remove("") {
        return if entries.is_empty() {
            bare_square(bare.rows)
        } else {
            Err(bare.keyword.error("these numbers are in no section"))
        };
    }
    let needed = |name: &str| {
        entries
            .get(name)
            .ok_or_else(|| start.error(format!("this file has no {name}")))
    };
    if let Some(kind) = entries.get("TYPE").map(Entry::value).transpose()?
        && !["TSP", "ATSP"].contains(&kind.text.to_uppercase().as_str())
    {
        return Err(kind.error(format!(
            "expected the type `TSP` or `ATSP`, but found `{}`",
            kind.text
        )));
    }
    let dimension = needed("DIMENSION")?.value()?;
    let towns = match whole(dimension)? {
        0 => return Err(dimension.error("a tour needs a town")),
        towns if towns > MOST_CELLS.isqrt() as u64 => {
            return Err(too_large(dimension.position.line));
        }
        towns => towns as usize,
    };
    let kind = needed("EDGE_WEIGHT_TYPE")?.value()?;
    if kind.text.eq_ignore_ascii_case("EXPLICIT") {
        let format = needed("EDGE_WEIGHT_FORMAT")?.value()?;
        from_weights(needed(WEIGHTS)?, format, towns)
    } else if let Some(weights) = entries.get(WEIGHTS) {
        Err(weights.keyword.error(format!(
            "distances of the type `{}` come from coordinates",
            kind.text
        )))
    } else {
        from_coordinates(needed(COORDINATES)?, kind, dimension, towns)
    }
}

impl Splitter for Distances {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let entries = or_give_up(entries(lines), lines)?;
        let Some(start) = entries
            .values()
            .map(|entry| entry.keyword.clone())
            .min_by_key(|cell| cell.position.line)
        else {
            return Ok(None);
        };
        let line = |cells: Vec<Cell>| Words {
            line: cells[0].position.line,
            cells,
        };
        Ok(Some(Data::Lines(
            distances(entries, &start)?.into_iter().map(line).collect(),
        )))
    }
}

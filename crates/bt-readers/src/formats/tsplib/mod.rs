//! The `tsplib` reader: a travelling salesman's towns as TSPLIB gives them, or a bare table.
//! It gives a line for each town, with its distance to each.

mod bare;
mod metrics;

use std::collections::BTreeMap;

use self::metrics::{between, metric};
use super::lines::Budget;
use super::numbers::{Row, decimal, is_number, next_row, whole};
use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Kind, MOST_CELLS, ReadError, Splitter, Words, foreign};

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

const DISTANCES: &[&str] = &[
    "distances",
    "distancematrix",
    "matrix",
    "distance",
    "dist",
    "weights",
    "costs",
];
const POINTS: &[&str] = &[
    "points",
    "coordinates",
    "coords",
    "cities",
    "towns",
    "locations",
    "nodes",
];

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
    between(&points, metric)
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

fn keyword(row: &Row) -> Option<String> {
    let name = row.cells()[0].text.to_uppercase();
    let is_known = SETTINGS.contains(&name.as_str()) || name.ends_with("_SECTION") || name == "EOF";
    // `name,x,y` is a header, and `Name of a tour` may be a title.
    let is_plain = row.cells()[0].text == name
        || row.line.text.contains(':')
        || name.contains('_')
        || row.cells().len() <= 2;
    (is_known && is_plain && row.column(&["x"]).is_none()).then_some(name)
}

/// The rows of the next tour, without the titles above it. One with keywords ends at `EOF` or where
/// they start again, and a bare one at a blank line or a title.
fn next_rows(lines: &mut Lines) -> Result<Vec<Row>, ReadError> {
    foreign::check_next(lines)?;
    let mut budget = Budget::default();
    let mut rows = Vec::<Row>::new();
    let mut has_section = false;
    while let Some(row) = next_row(lines, &mut budget)? {
        let name = keyword(&row);
        if name.as_deref() == Some("EOF") {
            lines.ledger.uses(row.line.number);
            if rows.is_empty() {
                continue;
            }
            break;
        }
        let is_worded =
            name.is_none() && !is_number(&row.cells()[0]) && lines.is_worded(&row.line.text);
        if is_worded && !row.is_after_gap && lines.states_rule(&row.line.text) {
            continue;
        }
        let ends = match rows.first().map(keyword) {
            None if is_worded && is_title(&row, lines)? => continue,
            None => false,
            Some(Some(first)) => {
                has_section && (name == Some(first) || is_worded && row.is_after_gap)
            }
            Some(None) => {
                let last = &rows[rows.len() - 1];
                let is_set_apart = row.is_after_gap && rows.len() > 1 && !last.is_after_gap;
                is_set_apart && !continues_points(&rows, &row) && !completes_square(&rows, lines)
                    || name.is_some() && last.has_numbers()
                    || is_worded && row.cells().len() != last.cells().len() && rows.len() > 2
            }
        };
        if ends {
            lines.put_back(row.line);
            break;
        }
        has_section |= name.is_some_and(|name| name.ends_with("_SECTION"));
        rows.push(row);
    }
    Ok(rows)
}

/// Whether `row` is one more point under the header of `rows`. Another table would have its own.
fn continues_points(rows: &[Row], row: &Row) -> bool {
    let last = &rows[rows.len() - 1];
    let numbers = row.number_count();
    rows[0].column(bare::Y).is_some() && numbers > 1 && numbers == last.number_count()
}

/// Whether the row that has just been taken, with those right under it, is what `rows` lack to be a
/// square.
fn completes_square(rows: &[Row], lines: &mut Lines) -> bool {
    let width = rows[rows.len() - 1].number_count();
    let mut height = 1 + rows
        .iter()
        .filter(|row| row.has_numbers() && row.cells().len() > 1)
        .count();
    lines.look_ahead(|line| {
        height += usize::from(line.text.contains(char::is_numeric));
        line.text.contains(char::is_numeric) && height <= width
    });
    height == width
}

/// Whether a line of words is neither the header of the row under it nor a row like it.
fn is_title(row: &Row, lines: &mut Lines) -> Result<bool, ReadError> {
    let Some(next) = next_row(lines, &mut Budget::default())? else {
        return Ok(true);
    };
    let (width, next_width) = (row.cells().len(), next.cells().len());
    let is_named = !is_number(&next.cells()[0]);
    let is_sheet = row.line.text.contains([',', ';', '\t']);
    let is_header = !row.has_numbers()
        && (width == next_width && (is_sheet || row.column(&["y"]).is_some())
            || width + 1 == next_width && is_named
            || is_sheet && width == next_width + 1);
    let is_row = row.has_numbers() && width == next_width && width > 2;
    let is_title = keyword(&next).is_some() || !next.has_numbers() || !is_header && !is_row;
    lines.put_back(next.line);
    Ok(is_title)
}

/// The entries of one file by their keywords.
fn entries(rows: Vec<Row>, lines: &mut Lines) -> Result<BTreeMap<String, Entry>, ReadError> {
    let mut entries = BTreeMap::<_, Entry>::new();
    let mut section = None;
    for row in rows {
        let first = row.cells()[0].clone();
        let name = keyword(&row);
        if matches!(name.as_deref(), Some("NAME" | "COMMENT")) {
            lines.ledger.leaves_out(row.line.number, Kind::Comment);
            section = None;
            continue;
        }
        lines.ledger.uses(row.line.number);
        let mut words = row.words;
        match (
            name,
            section
                .as_ref()
                .and_then(|section| entries.get_mut(section)),
        ) {
            (Some(name), _) if name.ends_with("_SECTION") && !SECTIONS.contains(&name.as_str()) => {
                return Err(first.error(format!("a plain tour has no {name}")));
            }
            (Some(name), _) => {
                words.cells.remove(0);
                section = SECTIONS.contains(&name.as_str()).then(|| name.clone());
                let rows = if words.cells.is_empty() {
                    Vec::new()
                } else {
                    vec![words]
                };
                let keyword = first.clone();
                if entries.insert(name, Entry { keyword, rows }).is_some() {
                    return Err(first.error(format!("{} is given twice", first.text)));
                }
            }
            (None, Some(entry)) if is_number(&first) => entry.rows.push(words),
            (None, _) => {
                return Err(first.error(format!(
                    "expected a keyword of TSPLIB, or a number in a section, but found `{}`",
                    first.text
                )));
            }
        }
    }
    Ok(entries)
}

fn distances(entries: &BTreeMap<String, Entry>, start: &Cell) -> Result<Vec<Vec<Cell>>, ReadError> {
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
        let mut rows = from_weights(needed(WEIGHTS)?, format, towns)?;
        let is_symmetric = entries.get("TYPE").is_some_and(|kind| {
            kind.value()
                .is_ok_and(|kind| kind.text.eq_ignore_ascii_case("TSP"))
        });
        if is_symmetric && let Some((from, to)) = bare::mirror(&mut rows) {
            return Err(rows[from][to].error(format!(
                "the way back is {} long, but in the type `TSP` both ways are alike; write `ATSP` if they differ",
                rows[to][from].text
            )));
        }
        Ok(rows)
    } else if let Some(weights) = entries.get(WEIGHTS) {
        Err(weights.keyword.error(format!(
            "distances of the type `{}` come from coordinates",
            kind.text
        )))
    } else {
        from_coordinates(needed(COORDINATES)?, kind, dimension, towns)
    }
}

fn data(table: Vec<Vec<Cell>>) -> Data {
    Data::Lines(table.into_iter().map(Words::of).collect())
}

/// A point as a pair, perhaps after its name, or as an object.
fn listed_point(node: &Node, lines: &mut Lines) -> Result<[Cell; 2], ReadError> {
    match lists::parts(node, [&["x"], &["y"]], lines)? {
        Parts::Named([Some(x), Some(y)]) => Ok([x.cell()?, y.cell()?]),
        Parts::Bare(Node::List(_, items)) if let [x, y] = &items[..] => Ok([x.cell()?, y.cell()?]),
        Parts::Bare(Node::List(_, items))
            if let [name, x, y] = &items[..]
                && !is_number(&name.cell()?) =>
        {
            Ok([x.cell()?, y.cell()?])
        }
        _ => Err(node.error("expected a point: its `x` and its `y`")),
    }
}

impl Splitter for Distances {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let rows = next_rows(lines)?;
        let Some(first) = rows.first() else {
            return Ok(None);
        };
        let start = first.cells()[0].clone();
        let table = if keyword(first).is_some() {
            distances(&entries(rows, lines)?, &start)?
        } else {
            bare::distances(&rows, lines)?
        };
        Ok(Some(data(table)))
    }

    fn owns(&self, line: &Line) -> bool {
        SETTINGS
            .iter()
            .any(|setting| line.text.starts_with(setting))
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let is_record = |item: &Node| matches!(item, Node::Object(..));
        let points = match lists::parts(node, [DISTANCES, POINTS], lines)? {
            Parts::Bare(list) if list.items()?.iter().any(is_record) => list,
            Parts::Named([Some(table), _]) | Parts::Bare(table) => {
                return bare::from_numbers(table.rows()?, lines).map(data);
            }
            Parts::Named([None, points]) => points.expect("one part is named"),
        };
        let listed: Vec<_> = match points {
            Node::Object(_, members) => members.iter().map(|member| &member.1).collect(),
            _ => points.items()?.iter().collect(),
        };
        if listed.is_empty() {
            return Err(points.error("a tour needs a town"));
        }
        let mut cells = Vec::new();
        for point in listed {
            cells.push(listed_point(point, lines)?);
        }
        bare::from_points(&cells, lines).map(data)
    }
}

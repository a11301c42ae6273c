//! The `binpack` reader: the files of OR-Library and BPPLIB. It gives a line with the capacity, and
//! then a line for each item with its size. Decimals are scaled to whole numbers.

use std::collections::VecDeque;

use super::lines::Budget;
use super::numbers::{Row, is_number, next_row, numbers_of, whole};
use crate::cells::has_word;
use crate::data::too_large;
use crate::decode::Lines;
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Kind, MOST_CELLS, ReadError, Splitter, Words, foreign};

const CAPACITY: &[&str] = &["capacity", "bincapacity", "binsize", "bin", "cap", "limit"];
const SIZE: &[&str] = &[
    "sizes", "size", "weights", "weight", "lengths", "length", "items",
];
const DEMAND: &[&str] = &[
    "demands",
    "demand",
    "quantity",
    "quantities",
    "qty",
    "count",
];

/// The rows of each packing. The whole file is read at once, since how it starts says little of its
/// format.
#[derive(Default)]
pub(crate) struct Packings(VecDeque<Vec<Row>>);

/// The digits before and after the point, without zeros at the end.
fn digits(cell: &Cell) -> Result<(&str, &str), ReadError> {
    let (before, after) = cell.text.split_once('.').unwrap_or((&cell.text, ""));
    if !is_number(cell)
        || !before
            .bytes()
            .chain(after.bytes())
            .all(|byte| byte.is_ascii_digit())
    {
        return Err(cell.error(format!("expected a size, but found `{}`", cell.text)));
    }
    Ok((before, after.trim_end_matches('0')))
}

fn packing(count: &Cell, capacity: &Cell, sizes: &[&Cell]) -> Result<Data, ReadError> {
    let cells = || [capacity].into_iter().chain(sizes.iter().copied());
    let parts = cells().map(digits).collect::<Result<Vec<_>, _>>()?;
    if whole(count)? != sizes.len() as u64 {
        return Err(count.error(format!(
            "this gives {} items, but there are {}",
            count.text,
            sizes.len()
        )));
    }
    let places = parts
        .iter()
        .map(|(_, after)| after.len())
        .max()
        .unwrap_or(0);
    let line = |(cell, (before, after)): (&Cell, (&str, &str))| Words {
        line: cell.position.line,
        cells: vec![Cell::new(
            format!("{before}{after:0<places$}"),
            cell.position,
        )],
    };
    Ok(Data::Lines(cells().zip(parts).map(line).collect()))
}

fn all_cells(rows: &[Words]) -> Vec<&Cell> {
    rows.iter().flat_map(|row| &row.cells).collect()
}

/// The packing of `sizes`, each as many times as its demand says if there are `demands`.
fn with_demands(capacity: &Cell, sizes: &[&Cell], demands: &[&Cell]) -> Result<Data, ReadError> {
    let mut all = Vec::new();
    for (at, &size) in sizes.iter().enumerate() {
        let demand = demands.get(at).map_or(Ok(1), |demand| whole(demand))?;
        if demand > (MOST_CELLS - all.len()) as u64 {
            return Err(too_large(size.position.line));
        }
        all.resize(all.len() + demand as usize, size);
    }
    packing(
        &Cell::new(all.len().to_string(), capacity.position),
        capacity,
        &all,
    )
}

/// One packing, from its rows of numbers.
fn instance(rows: &[Words]) -> Result<Data, ReadError> {
    let counts = |cell: &Cell, count: usize| whole(cell) == Ok(count as u64);
    match (&rows[0].cells[..], rows.get(1).map(|row| &row.cells[..])) {
        ([count], Some([capacity]))
            if counts(count, rows.len() - 2)
                && rows[2..].iter().all(|row| row.cells.len() == 2) =>
        {
            // BPPLIB's cutting stock: each row is a size, and how many items have it.
            let column = |at: usize| {
                rows[2..]
                    .iter()
                    .map(|row| &row.cells[at])
                    .collect::<Vec<_>>()
            };
            with_demands(capacity, &column(0), &column(1))
        }
        ([count], Some([capacity])) => packing(count, capacity, &all_cells(&rows[2..])),
        ([capacity, count, best], _) => {
            whole(best).and(packing(count, capacity, &all_cells(&rows[1..])))
        }
        ([a, b], _) => {
            let sizes = all_cells(&rows[1..]);
            if counts(b, sizes.len()) {
                packing(b, a, &sizes)
            } else {
                packing(a, b, &sizes)
            }
        }
        _ => Err(rows[0]
            .error("expected the number of items and then the capacity, or `capacity items best`")),
    }
}

/// Whether a row is two numbers with just a comma between them, which may be a decimal comma.
fn has_doubtful_comma(row: &Row) -> bool {
    let text = row.line.text.trim();
    row.cells().len() == 2
        && text
            .trim_matches('"')
            .split_once(',')
            .is_some_and(|(whole, part)| {
                !whole.is_empty()
                    && !part.is_empty()
                    && whole
                        .bytes()
                        .chain(part.bytes())
                        .all(|byte| byte.is_ascii_digit())
            })
}

/// One packing, whose rows may have labels and a header.
fn from_rows(rows: &[Row], lines: &mut Lines) -> Result<Data, ReadError> {
    let mut capacity = None;
    let mut header = None;
    let mut plain = Vec::new();
    let (mut sizes, mut demands) = (Vec::new(), Vec::new());
    for row in rows {
        if let Some(column) = row.column(SIZE)
            && row.column(CAPACITY).is_none()
        {
            row.check_columns(&[SIZE, DEMAND])?;
            lines.ledger.leaves_out(row.line.number, Kind::Header);
            header = Some((row, column));
            continue;
        }
        lines.ledger.uses(row.line.number);
        if let Some([number]) = row.labelled(CAPACITY) {
            capacity = Some(number);
        } else if let Some(numbers) = row.labelled(SIZE) {
            sizes.extend(numbers);
        } else if let Some((header, column)) = header {
            sizes.push(row.under(header, column)?);
            demands.extend(
                header
                    .column(DEMAND)
                    .map(|column| row.under(header, column))
                    .transpose()?,
            );
        } else if has_doubtful_comma(row) && !plain.is_empty() {
            return Err(row.words.error("this comma may be a decimal point or part two numbers; write a point, or a header `size,demand`"));
        } else {
            plain.push(row.words.clone());
        }
    }
    let start = &rows[0].words;
    match (capacity, &all_cells(&plain)[..]) {
        (None, []) => {
            Err(start
                .error("this packing has no capacity; give it in a line such as `capacity 100`"))
        }
        (None, _) if sizes.is_empty() => instance(&plain),
        (None, [count, capacity]) if whole(count) == Ok(sizes.len() as u64) => {
            with_demands(capacity, &sizes, &demands)
        }
        (None, &[capacity]) | (Some(capacity), &[]) => with_demands(capacity, &sizes, &demands),
        (Some(capacity), others) if sizes.is_empty() => with_demands(capacity, others, &[]),
        (_, others) => {
            Err(others[0]
                .error("expected a capacity, or the number of items and then the capacity"))
        }
    }
}

/// Whether some rows start with a label or a header.
fn has_labels(rows: &[Row]) -> bool {
    let is_header = |row: &Row| {
        let is_plain = row.line.text.contains(',') || row.check_columns(&[SIZE, DEMAND]).is_ok();
        row.column(SIZE).is_some() && row.column(CAPACITY).is_none() && is_plain
    };
    let has_label = |row: &Row| row.labelled(CAPACITY).is_some() || row.labelled(SIZE).is_some();
    rows.iter()
        .take(4)
        .any(|row| is_header(row) || has_label(row))
}

/// Whether a paragraph is more of the packing `above` it, and not the next.
fn goes_on(above: &[Row], paragraph: &[Row]) -> bool {
    let has_capacity = |rows: &[Row]| rows.iter().any(|row| row.labelled(CAPACITY).is_some());
    if has_labels(above) || has_labels(paragraph) {
        return !(has_capacity(paragraph) && has_capacity(above));
    }
    let is_whole = |rows: &[Row]| {
        let words: Vec<_> = rows.iter().map(|row| row.words.clone()).collect();
        rows.len() > 2 && instance(&words).is_ok()
    };
    paragraph.len() == 1 || !is_whole(paragraph) && !is_whole(above)
}

/// The rows of each packing of a file. In OR-Library's, each has a name, and their number comes
/// first.
fn packings(lines: &mut Lines) -> Result<VecDeque<Vec<Row>>, ReadError> {
    foreign::check_next(lines)?;
    let mut budget = Budget::default();
    // Each with whether a name stands above it.
    let mut paragraphs = Vec::<(Vec<Row>, bool)>::new();
    let mut is_named = true;
    while let Some(row) = next_row(lines, &mut budget)? {
        let above = if is_named || row.is_after_gap {
            None
        } else {
            paragraphs.last()
        };
        let is_item = above.is_some_and(|above| has_labels(&above.0)) && row.has_numbers();
        let first = &row.cells()[0].text;
        let is_slip = !has_word(first)
            && above.is_some_and(|(rows, _)| rows.len() > 1 && rows[0].cells().len() == 1);
        let is_worded = !is_slip
            && first.starts_with(char::is_alphabetic)
            && first.len() > 1
            && !has_labels(std::slice::from_ref(&row));
        if is_worded && !row.is_after_gap && lines.states_rule(&row.line.text) {
            continue;
        } else if is_worded && !is_item {
            is_named = true;
        } else if above.is_some() {
            paragraphs.last_mut().expect("one is above").0.push(row);
        } else {
            paragraphs.push((vec![row], std::mem::take(&mut is_named)));
        }
    }
    let mut groups = Vec::<Vec<Row>>::new();
    for (rows, is_named) in paragraphs {
        match groups.last_mut() {
            Some(group) if !is_named && goes_on(group, &rows) => group.extend(rows),
            _ => groups.push(rows),
        }
    }
    if let [first, others @ ..] = &groups[..]
        && let [row] = &first[..]
        && let [count] = row.cells()
        && !others.is_empty()
    {
        // Such a file is often cut down to its first few.
        if whole(count)? < others.len() as u64 {
            return Err(count.error(format!(
                "this gives {} packings, but there are {}",
                count.text,
                others.len()
            )));
        }
        lines.ledger.uses(row.line.number);
        groups.remove(0);
    }
    Ok(groups.into())
}

impl Splitter for Packings {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        if self.0.is_empty() {
            self.0 = packings(lines)?;
        }
        self.0
            .pop_front()
            .map(|rows| from_rows(&rows, lines))
            .transpose()
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        self.0.is_empty()
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        match lists::parts(node, [CAPACITY, SIZE, &DEMAND[..5]], lines)? {
            Parts::Named([Some(capacity), Some(sizes), demands]) => {
                let sizes = numbers_of(sizes)?;
                let counts = demands.map_or(Ok(Vec::new()), numbers_of)?;
                if let Some(demands) = demands
                    && counts.len() != sizes.len()
                {
                    return Err(demands.error(format!(
                        "there are {} sizes, but {} demands",
                        sizes.len(),
                        counts.len()
                    )));
                }
                with_demands(
                    &capacity.cell()?,
                    &Vec::from_iter(&sizes),
                    &Vec::from_iter(&counts),
                )
            }
            Parts::Bare(rows) if rows.depth() > 1 => instance(&rows.flat_rows()?),
            _ => Err(node.error("this packing needs a `capacity` and `sizes`")),
        }
    }
}

//! The `binpack` reader: the files of OR-Library and BPPLIB. It gives a line with the capacity, and
//! then a line for each item with its size. Decimals are scaled to whole numbers.

use std::collections::VecDeque;

use super::lines::Budget;
use super::numbers::{is_number, next_row, or_give_up, whole};
use crate::data::too_large;
use crate::decode::Lines;
use crate::{Cell, Data, MOST_CELLS, ReadError, Splitter, Words, foreign};

/// The whole file is read at once, since how it starts says little of its format.
#[derive(Default)]
pub(crate) struct Packings(Option<VecDeque<Result<Data, ReadError>>>);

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

/// BPPLIB's cutting stock: each row is a size, and how many items have it.
fn with_demands(count: &Cell, capacity: &Cell, rows: &[Words]) -> Result<Data, ReadError> {
    let mut sizes = Vec::new();
    for row in rows {
        let demand = whole(&row.cells[1])?;
        if demand > (MOST_CELLS - sizes.len()) as u64 {
            return Err(too_large(row.line));
        }
        sizes.resize(sizes.len() + demand as usize, &row.cells[0]);
    }
    packing(
        &Cell::new(sizes.len().to_string(), count.position),
        capacity,
        &sizes,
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
            with_demands(count, capacity, &rows[2..])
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

/// The packings of a file. In OR-Library's, each has a name, and their number comes first.
fn packings(lines: &mut Lines) -> Result<VecDeque<Result<Data, ReadError>>, ReadError> {
    foreign::check_next(lines)?;
    let mut budget = Budget::default();
    let mut groups = vec![Vec::new()];
    while let Some(row) = next_row(lines, &mut budget)? {
        let is_name =
            row.cells[0].text.starts_with(char::is_alphabetic) && row.cells[0].text.len() > 1;
        match groups.last_mut() {
            Some(group) if !is_name => group.push(row),
            _ => groups.push(Vec::new()),
        }
    }
    groups.retain(|group| !group.is_empty());
    if let [first, others @ ..] = &groups[..]
        && let [count] = all_cells(first)[..]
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
        groups.remove(0);
    }
    Ok(groups.iter().map(|rows| instance(rows)).collect())
}

impl Splitter for Packings {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        if self.0.is_none() {
            self.0 = Some(VecDeque::new());
            self.0 = Some(or_give_up(packings(lines), lines)?);
        }
        self.0.as_mut().and_then(VecDeque::pop_front).transpose()
    }
}

//! The `jobshop` reader: OR-Library's and Taillard's files. It gives a line for each job, with the
//! machine and the time of each of its tasks in turn.

use super::lines::Budget;
use super::numbers::{is_number, next_row, or_give_up, whole};
use crate::decode::Lines;
use crate::{Data, ReadError, Splitter, Words, foreign};

pub(crate) struct JobShops;

/// The numbers in Taillard's header: jobs, machines, two seeds and two bounds.
const LONGEST_HEADER: usize = 6;

/// The next line of numbers, after any titles.
fn header(lines: &mut Lines, budget: &mut Budget) -> Result<Option<Words>, ReadError> {
    while let Some(row) = next_row(lines, budget)? {
        let numbers = row.cells.iter().filter(|cell| is_number(cell)).count();
        let is_title = !is_number(&row.cells[0])
            && (row.cells.len() != 2 || row.cells[0].text.len() > 3)
            || 2 * numbers < row.cells.len();
        if !is_title {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

fn instance(lines: &mut Lines) -> Result<Option<Data>, ReadError> {
    foreign::check_next(lines)?;
    let budget = &mut Budget::default();
    let Some(header) = header(lines, budget)? else {
        return Ok(None);
    };
    let numbers = header
        .cells
        .iter()
        .map(whole)
        .collect::<Result<Vec<_>, _>>()?;
    let (&[jobs @ (1..), machines @ (1..), ..], 2 | LONGEST_HEADER) = (&numbers[..], numbers.len())
    else {
        return Err(
            header.error("expected the numbers of jobs and of machines, which start a job shop")
        );
    };
    let mut rows = Vec::<Words>::new();
    // Taillard gives all the times, and then all the machines.
    let is_split = |rows: &[Words]| {
        rows.first()
            .is_some_and(|first| first.cells.len() as u64 == machines)
    };
    while (rows.len() as u64) < jobs.saturating_mul(if is_split(&rows) { 2 } else { 1 }) {
        let Some(row) = next_row(lines, budget)? else {
            return Err(header.error(format!(
                "this gives {jobs} jobs, but the file ends before them all"
            )));
        };
        if matches!(&row.cells[..], [only] if ["times", "machines"].contains(&only.text.to_lowercase().as_str()))
        {
            continue;
        }
        for cell in &row.cells {
            whole(cell)?;
        }
        rows.push(row);
        let wanted = machines.saturating_mul(if is_split(&rows) { 1 } else { 2 });
        if let Some(row) = rows.last().filter(|row| row.cells.len() as u64 != wanted) {
            return Err(row.error(format!(
                "this row has {} numbers, but {machines} machines take {wanted}",
                row.cells.len()
            )));
        }
    }
    if is_split(&rows) {
        let orders = rows.split_off(rows.len() / 2);
        for (times, order) in rows.iter_mut().zip(orders) {
            let tasks = order
                .cells
                .into_iter()
                .zip(std::mem::take(&mut times.cells));
            times.cells = tasks.flat_map(<[_; 2]>::from).collect();
        }
    }
    let used = || rows.iter().flat_map(|row| row.cells.iter().step_by(2));
    let first = u64::from(!used().any(|cell| whole(cell) == Ok(0)));
    if let Some(cell) =
        used().find(|cell| whole(cell).is_ok_and(|machine| machine - first >= machines))
    {
        return Err(cell.error(format!(
            "the machines are {first} to {}, so there is no machine {}",
            machines - 1 + first,
            cell.text
        )));
    }
    Ok(Some(Data::Lines(rows)))
}

impl Splitter for JobShops {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        or_give_up(instance(lines), lines)
    }
}

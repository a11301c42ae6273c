//! The `jobshop` reader: OR-Library's and Taillard's files, tables of tasks, and lists. It gives a
//! line for each job, with the machine and the time of each of its tasks in turn.

use super::lines::Budget;
use super::numbers::{Row, check_alike, is_key, is_number, next_row, whole};
use crate::decode::Lines;
use crate::lists::{self, Node, Parts};
use crate::{Data, Kind, ReadError, Splitter, Words, foreign};

const JOB: &[&str] = &["jobs", "job", "jobid", "jobsdata"];
const MACHINE: &[&str] = &["machines", "machine", "machineid", "machinesmatrix"];
const TIME: &[&str] = &[
    "times",
    "time",
    "durations",
    "duration",
    "processingtimes",
    "processingtime",
    "durationmatrix",
];
const STEP: &[&str] = &["step", "task", "operation", "op", "order"];

/// The numbers in Taillard's header: jobs, machines, two seeds and two bounds.
const LONGEST_HEADER: usize = 6;

pub(crate) struct JobShops;

fn is_title(row: &Row) -> bool {
    let cells = row.cells();
    let numbers = cells.iter().filter(|cell| is_number(cell)).count();
    // A row of numbers with one slip is no title.
    !is_number(&cells[0])
        && (cells.len() != 2 || cells[0].text.len() > 3)
        && (cells.len() < 3 || numbers + 1 < cells.len())
        || 2 * numbers < cells.len()
}

/// Whether a row is the label of Taillard's machines, if it is that or the label of the times.
fn label(row: &Row) -> Option<bool> {
    match row.cells() {
        [only] if is_key(only, MACHINE) => Some(true),
        [only] if is_key(only, TIME) => Some(false),
        _ => None,
    }
}

/// The jobs from a table of their machines and one of their times.
fn paired(machines: Vec<Words>, times: Vec<Words>) -> Result<Vec<Words>, ReadError> {
    if let Some(odd) = machines.get(times.len()).or(times.get(machines.len())) {
        return Err(odd.error(format!(
            "there are {} rows of machines, but {} of times",
            machines.len(),
            times.len()
        )));
    }
    let mut jobs = Vec::new();
    for (machines, times) in machines.into_iter().zip(times) {
        if machines.cells.len() != times.cells.len() || times.cells.is_empty() {
            return Err(times.error(format!(
                "this job has {} times, but {} machines",
                times.cells.len(),
                machines.cells.len()
            )));
        }
        let tasks = machines.cells.into_iter().zip(times.cells);
        jobs.push(Words::of(tasks.flat_map(<[_; 2]>::from).collect()));
    }
    Ok(jobs)
}

/// `jobs`, if each is pairs of a machine and a time, with no more machines than any that is `stated`.
fn checked(jobs: Vec<Words>, stated: Option<u64>) -> Result<Data, ReadError> {
    for job in &jobs {
        for cell in &job.cells {
            whole(cell)?;
        }
        if job.cells.is_empty() || job.cells.len() % 2 == 1 {
            return Err(job.error(format!(
                "this row has {} numbers, but each task has a machine and a time",
                job.cells.len()
            )));
        }
    }
    let used = || jobs.iter().flat_map(|row| row.cells.iter().step_by(2));
    let first = u64::from(!used().any(|cell| whole(cell) == Ok(0)));
    if let Some(machines) = stated
        && let Some(cell) =
            used().find(|cell| whole(cell).is_ok_and(|machine| machine - first >= machines))
    {
        return Err(cell.error(format!(
            "the machines are {first} to {}, so there is no machine {}",
            (machines + first).saturating_sub(1),
            cell.text
        )));
    }
    if let Some(machines) = stated
        && !used().any(|cell| whole(cell).is_ok_and(|machine| machine - first == machines - 1))
    {
        return Err(jobs[0].error(format!(
            "the header gives {machines} machines, but no job uses the last of them"
        )));
    }
    Ok(Data::Lines(jobs))
}

/// The rows under a header, up to a title or the header of the next job shop.
fn body(
    lines: &mut Lines,
    budget: &mut Budget,
    jobs: u64,
    machines: u64,
) -> Result<Vec<Row>, ReadError> {
    let mut rows = Vec::<Row>::new();
    let mut count = 0;
    // Whether the rows so far may be Taillard's, and whether any two have no gap between them.
    let (mut has_labels, mut are_narrow, mut is_dense) = (false, true, false);
    while let Some(row) = next_row(lines, budget)? {
        let width = row.cells().len();
        let is_split = has_labels || are_narrow;
        let is_complete = count >= jobs.saturating_mul(1 + u64::from(is_split));
        // A job of one task looks like a header.
        let is_header = match width {
            _ if row.is_after_gap && is_dense => {
                is_complete || width == 2 && !(is_split && machines == 2)
            }
            2 => is_complete,
            _ => width == LONGEST_HEADER && is_complete && is_split,
        };
        if is_title(&row) && !row.is_after_gap && lines.states_rule(&row.line.text) {
            continue;
        } else if label(&row).is_none() && (is_title(&row) || is_header) {
            lines.put_back(row.line);
            break;
        }
        has_labels |= label(&row).is_some();
        are_narrow &= width as u64 == machines;
        is_dense |= !row.is_after_gap;
        count += u64::from(label(&row).is_none());
        rows.push(row);
    }
    Ok(rows)
}

fn under_header(header: &Words, lines: &mut Lines, budget: &mut Budget) -> Result<Data, ReadError> {
    let numbers = header
        .cells
        .iter()
        .map(whole)
        .collect::<Result<Vec<_>, _>>();
    let sizes = match numbers.as_deref() {
        Ok(all @ &[jobs @ (1..), machines @ (1..), ..])
            if [2, LONGEST_HEADER].contains(&all.len()) =>
        {
            Some((jobs, machines))
        }
        _ => None,
    };
    let (jobs, machines) = sizes.unwrap_or((u64::from(header.cells.len() != 2), 0));
    let body = body(lines, budget, jobs, machines)?;
    numbers?;
    if sizes.is_none() {
        return Err(
            header.error("expected the numbers of jobs and of machines, which start a job shop")
        );
    }
    lines.ledger.uses(header.line);
    // Taillard gives all the times, and then all the machines.
    let mut tables = [Vec::new(), Vec::new()];
    let mut open = 0;
    let mut has_labels = false;
    for row in body {
        if let Some(is_machines) = label(&row) {
            open = usize::from(is_machines);
            has_labels = true;
            lines.ledger.uses(row.line.number);
        } else {
            tables[open].push(row.words);
        }
    }
    let [mut rows, mut orders] = tables;
    let is_split = has_labels
        || rows.len() as u64 == jobs.saturating_mul(2)
            && rows.iter().all(|row| row.cells.len() as u64 == machines);
    if is_split {
        if orders.is_empty() {
            orders = rows.split_off(rows.len() / 2);
        }
        rows = paired(orders, rows)?;
    } else if rows.len() > 1
        && machines > 2
        && rows.iter().all(|row| row.cells.len() as u64 == machines)
        && header.cells.len() == LONGEST_HEADER
    {
        return Err(
            header.error("expected the times of each job under this, and then its machines")
        );
    }
    if rows.len() as u64 != jobs {
        return Err(header.error(format!(
            "this gives {jobs} jobs, but there are {}",
            rows.len()
        )));
    }
    checked(rows, Some(machines))
}

/// A table with a row for each task, in the order that each job does them.
fn from_tasks(
    header: &Row,
    columns: [usize; 3],
    lines: &mut Lines,
    budget: &mut Budget,
) -> Result<Data, ReadError> {
    let mut rows = Vec::new();
    while let Some(row) = next_row(lines, budget)? {
        if !row.has_numbers() || row.is_after_gap && row.cells().len() != header.cells().len() {
            lines.put_back(row.line);
            break;
        }
        rows.push(row);
    }
    header.check_columns(&[JOB, MACHINE, TIME, STEP])?;
    lines.ledger.leaves_out(header.line.number, Kind::Header);
    check_alike(
        rows.iter()
            .filter_map(|row| row.under(header, columns[0]).ok()),
    )?;
    let mut jobs = Vec::<(&str, Vec<_>)>::new();
    for row in &rows {
        let [job, machine, time] = columns.map(|column| row.under(header, column));
        let step = match header.column(STEP) {
            Some(column) => whole(row.under(header, column)?)?,
            None => 0,
        };
        let (name, task) = (
            job?.text.as_str(),
            (step, [machine?.clone(), time?.clone()]),
        );
        match jobs.iter_mut().rfind(|job| job.0 == name) {
            Some(job) => job.1.push(task),
            None => jobs.push((name, vec![task])),
        }
    }
    if jobs.is_empty() {
        return Err(header.words.error("there is no task under this header"));
    }
    let mut lines = Vec::new();
    for (_, mut tasks) in jobs {
        tasks.sort_by_key(|task| task.0);
        lines.push(Words::of(
            tasks.into_iter().flat_map(|task| task.1).collect(),
        ));
    }
    checked(lines, None)
}

/// A job as a list of pairs, of objects, or of machines and times in turn.
fn listed_job(job: &Node, lines: &mut Lines) -> Result<Words, ReadError> {
    if job.depth() == 1 {
        return job.row();
    }
    let mut cells = Vec::new();
    for task in job.items()? {
        match lists::parts(task, [MACHINE, TIME], lines)? {
            Parts::Named([Some(machine), Some(time)]) => {
                cells.extend([machine.cell()?, time.cell()?])
            }
            Parts::Bare(Node::List(_, pair)) if pair.len() == 2 => {
                cells.extend([pair[0].cell()?, pair[1].cell()?])
            }
            _ => return Err(task.error("expected a task: its machine and its time")),
        }
    }
    Ok(Words::of(cells))
}

impl Splitter for JobShops {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        foreign::check_next(lines)?;
        let budget = &mut Budget::default();
        while let Some(row) = next_row(lines, budget)? {
            if let [Some(job), Some(machine), Some(time)] =
                [JOB, MACHINE, TIME].map(|keys| row.column(keys))
                && !row.line.text.contains("seed")
            {
                return from_tasks(&row, [job, machine, time], lines, budget).map(Some);
            } else if !is_title(&row) {
                return under_header(&row.words, lines, budget).map(Some);
            }
        }
        Ok(None)
    }

    fn holds_several(&self, list: &Node) -> bool {
        list.depth() > 3
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let (jobs, stated) = match lists::parts(node, [JOB, MACHINE, TIME], lines)? {
            Parts::Named([None | Some(Node::Value(_)), Some(machines), Some(times)]) => {
                return checked(paired(machines.rows()?, times.rows()?)?, None);
            }
            Parts::Named([Some(jobs), Some(Node::Value(machines)), None]) => {
                (jobs, Some(whole(machines)?))
            }
            Parts::Named([Some(jobs), None, None]) | Parts::Bare(jobs) => (jobs, None),
            Parts::Named(_) => {
                return Err(node.error("expected `jobs`, or else `machines` and `times`"));
            }
        };
        let mut rows = Vec::new();
        for job in jobs.items()? {
            rows.push(listed_job(job, lines)?);
        }
        match &rows[..] {
            [] => Err(jobs.error("this list is empty")),
            [header, others @ ..]
                if !others.is_empty()
                    && jobs.depth() == 2
                    && header.cells.len() == 2
                    && whole(&header.cells[0]) == Ok(others.len() as u64) =>
            {
                checked(others.to_vec(), Some(whole(&header.cells[1])?))
            }
            _ => checked(rows, stated),
        }
    }
}

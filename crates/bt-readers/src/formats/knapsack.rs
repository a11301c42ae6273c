//! The `knapsack` reader. It gives a line with the number of items and the capacity, and then a
//! line for each item with its value and its weight.

use super::numbers::{Row, all_rows, is_number, numbers_of};
use crate::decode::Lines;
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Kind, ReadError, Splitter, Words};

const CAPACITY: &[&str] = &[
    "capacity",
    "capacities",
    "maxweight",
    "limit",
    "weightlimit",
    "cap",
    "c",
];
const VALUE: &[&str] = &[
    "values", "value", "profits", "profit", "price", "prices", "worth", "val", "v", "p",
];
const WEIGHT: &[&str] = &["weights", "weight", "sizes", "size", "mass", "wt", "w"];
const ITEMS: &[&str] = &["items", "n", "count", "numberofitems"];

pub(crate) struct Knapsacks;

/// What a file has given so far.
#[derive(Default)]
struct Knapsack {
    count: Option<Cell>,
    capacity: Option<Cell>,
    values: Vec<Cell>,
    weights: Vec<Cell>,
    /// Lines that are given on as they stand, for the spec to check.
    plain: Vec<Words>,
}

impl Knapsack {
    fn into_data(mut self, start: ReadError) -> Result<Data, ReadError> {
        let (values, weights) = (self.values.len(), self.weights.len());
        if let Some(odd) = self.values.get(weights).or(self.weights.get(values)) {
            return Err(odd.error(format!("there are {values} values, but {weights} weights")));
        }
        let pairs = self.values.into_iter().zip(self.weights);
        let mut rows: Vec<_> = pairs
            .map(|pair| Words::of(<[_; 2]>::from(pair).into()))
            .collect();
        match self.capacity {
            Some(_) if rows.is_empty() && self.count.is_none() && !self.plain.is_empty() => {
                let message =
                    "these could be values or weights; name the columns in a header `value weight`";
                return Err(self.plain[0].error(message));
            }
            Some(capacity) => {
                let count = self
                    .count
                    .unwrap_or_else(|| Cell::new(values.to_string(), capacity.position));
                rows.insert(0, Words::of(vec![count, capacity]));
            }
            None if !rows.is_empty() || self.plain.is_empty() => return Err(start),
            None => {}
        }
        rows.append(&mut self.plain);
        Ok(Data::Lines(rows))
    }

    /// Takes a line such as `capacity 15` or `weights: 12 2 1`, if `row` is one.
    fn take_labelled(&mut self, row: &Row) -> Result<bool, ReadError> {
        for (keys, slot) in [(CAPACITY, &mut self.capacity), (ITEMS, &mut self.count)] {
            if let Some([number]) = row.labelled(keys) {
                if slot.replace(number.clone()).is_some() {
                    return Err(row
                        .words
                        .error("this is given twice; a file holds one knapsack"));
                }
                return Ok(true);
            }
        }
        for (keys, list) in [(VALUE, &mut self.values), (WEIGHT, &mut self.weights)] {
            // An item may be called `v` or `w`.
            if let Some(numbers) = row.labelled(keys)
                && row.cells()[0].text.len() > 2
            {
                list.extend_from_slice(numbers);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

const NO_CAPACITY: &str = "this knapsack has no capacity; give it in a line such as `capacity 15`";

/// A spreadsheet's row of numbers is no title, whatever has gone wrong in its first cell.
fn is_title(row: &Row, lines: &Lines) -> bool {
    let ends_in_numbers = row.cells().len() > 1 && row.cells()[1..].iter().all(is_number);
    let is_sheet_row = ends_in_numbers && !row.line.text.contains(' ');
    !is_sheet_row && lines.is_worded(&row.line.text)
}

fn from_rows(rows: &[Row], lines: &mut Lines) -> Result<Data, ReadError> {
    let mut knapsack = Knapsack::default();
    let mut header = None;
    let mut is_capacity_first = false;
    let mut lacks_size_line = !rows
        .iter()
        .any(|row| matches!(row.labelled(CAPACITY), Some([_])));
    for row in rows {
        let is_first = knapsack.plain.is_empty() && knapsack.values.is_empty();
        if let (Some(value), Some(weight), true) = (row.column(VALUE), row.column(WEIGHT), is_first)
        {
            row.check_columns(&[VALUE, WEIGHT])?;
            lines.ledger.leaves_out(row.line.number, Kind::Header);
            header = Some((row, value, weight));
        } else if let (Some(capacity), Some(_), true) =
            (row.column(CAPACITY), row.column(ITEMS), is_first)
        {
            is_capacity_first = capacity == 0;
        } else if knapsack.take_labelled(row)? {
            lines.ledger.uses(row.line.number);
        } else if let [a, b] = row.cells()
            && is_number(a)
            && std::mem::take(&mut lacks_size_line)
        {
            let (count, capacity) = if is_capacity_first { (b, a) } else { (a, b) };
            knapsack.count = Some(count.clone());
            knapsack.capacity = Some(capacity.clone());
        } else if let Some((header, value, weight)) = header
            && row.has_numbers()
            && (row.cells().len() <= header.cells().len() + 1 || !is_number(&row.cells()[0]))
        {
            knapsack.values.push(row.under(header, value)?.clone());
            knapsack.weights.push(row.under(header, weight)?.clone());
        } else if !is_first
            || knapsack.count.is_some() && row.has_numbers()
            || !is_title(row, lines)
        {
            lacks_size_line = false;
            knapsack.plain.push(row.words.clone());
        }
    }
    knapsack.into_data(rows[0].words.error(NO_CAPACITY))
}

/// The only number of a list, or a number.
fn only(node: &Node) -> Result<Cell, ReadError> {
    match &numbers_of(node)?[..] {
        [only] => Ok(only.clone()),
        _ => Err(node.error("expected one number here")),
    }
}

impl Splitter for Knapsacks {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let rows = all_rows(lines)?;
        if !rows.iter().any(Row::has_numbers) {
            return Ok(None);
        }
        from_rows(&rows, lines).map(Some)
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let [capacity, values, weights, items] =
            match lists::parts(node, [CAPACITY, VALUE, WEIGHT, ITEMS], lines)? {
                Parts::Bare(rows) => return Ok(Data::Lines(rows.rows()?)),
                Parts::Named(parts) => parts,
            };
        let mut knapsack = Knapsack {
            capacity: capacity.map(only).transpose()?,
            values: values.map_or(Ok(Vec::new()), numbers_of)?,
            // OR-Tools has a list of weights for each limit.
            weights: match weights.map(Node::flat_rows).transpose()?.as_deref() {
                None => Vec::new(),
                Some([only]) => only.cells.clone(),
                Some(_) => return Err(node.error("expected one list of weights")),
            },
            ..Knapsack::default()
        };
        match items {
            None => {}
            Some(Node::Value(count)) => knapsack.count = Some(count.clone()),
            Some(items) => {
                for item in items.items()? {
                    let Parts::Named([Some(value), Some(weight)]) =
                        lists::parts(item, [VALUE, WEIGHT], lines)?
                    else {
                        return Err(
                            item.error("expected an item that names its `value` and its `weight`")
                        );
                    };
                    knapsack.values.push(value.cell()?);
                    knapsack.weights.push(weight.cell()?);
                }
            }
        }
        knapsack.into_data(node.error("this knapsack has no `capacity`"))
    }
}

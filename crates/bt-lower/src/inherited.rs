//! Finding the parameters whose default belongs to the spec's own puzzle, such as its thermometers,
//! so that a puzzle from a file does not get them unawares.
//!
//! Such a default is written out, and names or matches the cells of that puzzle. A size, a switch,
//! a list of steps or anything that is worked out from the puzzle is a plain setting.

use bt_readers::{Data, cell_name};

use crate::input::Warning;
use crate::lowered::Lowered;
use crate::parts::Kept;
use crate::value::Value;

/// What a value has of cells.
#[derive(Default)]
struct Cells {
    are_named: bool,
    /// Whether it has a pair of numbers that is no cell, as a step such as `(0, -1)` is.
    has_other_pairs: bool,
}

impl Cells {
    fn add(&mut self, value: &Value, (rows, cols): (usize, usize)) {
        let mut add_pair = |row: i64, column: i64| {
            if (1..=rows as i64).contains(&row) && (1..=cols as i64).contains(&column) {
                self.are_named = true;
            } else {
                self.has_other_pairs = true;
            }
        };
        match value {
            Value::Point(row, column) => add_pair(*row, *column),
            Value::Text(text) => self.are_named |= cell_name(text).is_some(),
            Value::Array(array) if array.as_range().is_some() => {}
            // A cell with what it holds, such as `(2, 3, 9)`.
            Value::Tuple(_)
                if let [Value::Int(row), Value::Int(column), ..] =
                    value.parts().collect::<Vec<_>>()[..] =>
            {
                add_pair(row, column)
            }
            Value::Array(array) if !array.is_list() => {
                for (key, item) in array.entries() {
                    self.add(&key, (rows, cols));
                    self.add(&item, (rows, cols));
                }
            }
            _ => {
                for part in value.parts() {
                    self.add(&part, (rows, cols));
                }
            }
        }
    }
}

impl Kept {
    /// Whether it belongs to a puzzle of this `shape`, which may be that of a grid.
    fn belongs_to(&self, shape: (usize, usize), is_grid: bool) -> bool {
        let Value::Array(array) = &self.value else {
            return false;
        };
        if self.has_reader && !array.is_list() {
            return is_grid && array.rectangle() == Some(shape);
        }
        let mut cells = Cells::default();
        cells.add(&self.value, shape);
        if cells.are_named || self.has_reader {
            return cells.are_named && !cells.has_other_pairs;
        }
        // A clue for each row or column, and not the numbers that a cell may hold.
        let numbers: Option<Vec<_>> = array.items().map(|item| item.as_int()).collect();
        let is_in_order = |numbers: Vec<i64>| numbers.is_sorted_by(|a, b| a < b);
        let are_clues = match numbers {
            Some(numbers) => !is_in_order(numbers),
            None => array.items().all(|item| {
                matches!(item, Value::Array(_))
                    || matches!(&item, Value::Text(row) if row.chars().count() == shape.1)
            }),
        };
        is_grid && array.len() > 2 && [shape.0, shape.1].contains(&array.len()) && are_clues
    }
}

impl Lowered {
    /// A warning for each part of the spec's own puzzle that the puzzle from a file has kept.
    /// `example` gives the spec's own puzzle.
    pub(crate) fn inherited(&self, example: impl FnOnce() -> Option<Data>) -> Vec<Warning> {
        let Some(input) = self
            .input()
            .filter(|input| input.puzzle.file_name().is_some())
        else {
            return Vec::new();
        };
        if self.parts.kept.is_empty() {
            return Vec::new();
        }
        let Some(example) = example() else {
            return Vec::new();
        };
        let rows = example.rows();
        let widest = rows.iter().map(Vec::len).max().unwrap_or(0);
        let is_grid = matches!(example, Data::Grid(_));
        let shape = if is_grid {
            (rows.len(), widest)
        } else {
            (rows.len().max(widest), rows.len().max(widest))
        };
        let mut warnings = Vec::new();
        for kept in self
            .parts
            .kept
            .iter()
            .filter(|kept| kept.belongs_to(shape, is_grid))
        {
            let name = &kept.name;
            let cause =
                format!("this puzzle is solved with the `{name}` of the spec's own example");
            let help = match (kept.has_reader, is_grid) {
                (true, _) => format!("give its own with `-D {name}=@FILE`"),
                (false, true) => format!(
                    "give its own in a line `{name} = [...]` above its grid, or with `-D '{name}=[...]'`"
                ),
                (false, false) => format!("give its own with `-D '{name}=[...]'`"),
            };
            warnings.push(
                input
                    .puzzle
                    .warning(input.puzzle.start(), &cause, Some(help)),
            );
        }
        warnings
    }
}

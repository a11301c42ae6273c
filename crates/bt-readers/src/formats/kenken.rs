//! The `kenken` reader. It gives a row of cage names for each row, and then `name number operation`
//! for each cage.
//!
//! A file may be in that form, or be a grid with each cage's clue in one of its cells above a grid
//! of cage names.

use std::collections::HashMap;

use super::table;
use crate::cells::is_blank_mark;
use crate::decode::Lines;
use crate::{Cell, Data, ReadError, Splitter, Words};

#[derive(Default)]
pub(crate) struct Cages {
    /// Rows that were read with the last puzzle, and belong to later ones.
    rest: Vec<Words>,
}

/// The number and the operation of a clue such as `24*`, `+7` or `3`.
fn split_clue(clue: &Cell) -> Option<(Cell, Option<Cell>)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let number = clue.text.trim_matches(|c| !is_digit(c));
    let operation = clue.text.trim_matches(is_digit);
    if number.is_empty() || !number.chars().all(is_digit) || operation.contains(is_digit) {
        return None;
    }
    let operation = (!operation.is_empty()).then(|| Cell::new(operation, clue.position));
    Some((Cell::new(number, clue.position), operation))
}

/// The line of one cage, which has `size` cells. One of a single cell needs no operation.
fn cage_line(
    name: &Cell,
    number: Cell,
    operation: Option<Cell>,
    size: usize,
) -> Result<Words, ReadError> {
    let operation = match operation {
        Some(operation) => operation,
        None if size <= 1 => Cell::new("+", number.position),
        None => {
            return Err(number.error(
                "this cage has several cells but no operation; hidden ones are not solved",
            ));
        }
    };
    Ok(Words {
        line: number.position.line,
        cells: vec![Cell::new(&*name.text, number.position), number, operation],
    })
}

fn is_cage_line(row: &Words) -> bool {
    let is_sign = |cell: &Cell| !cell.text.contains(char::is_alphanumeric);
    match &row.cells[..] {
        [_, clue] => split_clue(clue).is_some(),
        [_, number, sign] => split_clue(number).is_some() && is_sign(sign),
        _ => false,
    }
}

fn cage_sizes(names: &[Words]) -> HashMap<&str, usize> {
    let mut sizes = HashMap::new();
    for name in names.iter().flat_map(|row| &row.cells) {
        *sizes.entry(name.text.as_str()).or_default() += 1;
    }
    sizes
}

fn from_two_grids(clues: &[Words], names: &[Words]) -> Result<Vec<Words>, ReadError> {
    let sizes = cage_sizes(names);
    let mut lines = names.to_vec();
    for (clues, names) in clues.iter().zip(names) {
        for (clue, name) in clues.cells.iter().zip(&names.cells) {
            if clue.text == "0" || clue.text.chars().all(is_blank_mark) {
                continue;
            }
            let unclear = || {
                clue.error(format!(
                    "expected a clue such as `24*`, or `.`, but found `{}`",
                    clue.text
                ))
            };
            let (number, operation) = split_clue(clue).ok_or_else(unclear)?;
            lines.push(cage_line(
                name,
                number,
                operation,
                sizes[name.text.as_str()],
            )?);
        }
    }
    Ok(lines)
}

fn from_cage_lines(names: &[Words], cages: &[Words]) -> Result<Vec<Words>, ReadError> {
    let sizes = cage_sizes(names);
    let mut lines = names.to_vec();
    for cage in cages {
        lines.push(match &cage.cells[..] {
            [name, clue] if let Some((number, operation)) = split_clue(clue) => cage_line(
                name,
                number,
                operation,
                sizes.get(name.text.as_str()).copied().unwrap_or(0),
            )?,
            _ => cage.clone(),
        });
    }
    Ok(lines)
}

impl Splitter for Cages {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let mut rows = std::mem::take(&mut self.rest);
        if rows.is_empty() {
            let Some(more) = table::rows(lines)? else {
                return Ok(None);
            };
            rows = more;
        }
        let mut side = rows[0].cells.len();
        if let Some(width) = rows
            .get(1)
            .map(|row| row.cells.len())
            .filter(|&width| width > 2 && side <= 2)
        {
            let header = rows.remove(0);
            if header
                .cells
                .iter()
                .any(|cell| cell.text.parse() != Ok(width))
            {
                return Err(header.error(format!(
                    "this size does not fit the row below, which has {width} cells"
                )));
            }
            side = width;
        }
        // A cage's line has a lone sign or just two words, but a grid of clues has signs joined to
        // numbers.
        let has_sign = |cell: &Cell| {
            split_clue(cell).is_some_and(|clue| {
                clue.1
                    .is_some_and(|sign| !sign.text.chars().all(char::is_alphabetic))
            })
        };
        let has_clue_grid = rows
            .iter()
            .take(side)
            .flat_map(|row| &row.cells)
            .any(has_sign)
            || side > 3 && rows.len() == 2 * side && rows.iter().all(|row| row.cells.len() == side);
        let grid_rows = if has_clue_grid { 2 * side } else { side };
        if let Some(odd) = rows
            .iter()
            .take(grid_rows)
            .find(|row| row.cells.len() != side)
        {
            return Err(odd.error(format!(
                "this row has {} cells, but the grid is {side} wide",
                odd.cells.len()
            )));
        }
        // Once a puzzle is whole, a blank line and then a row that is no cage's line start another.
        let cages = if has_clue_grid {
            0
        } else {
            cage_sizes(&rows[..side.min(rows.len())]).len()
        };
        let end = grid_rows + cages;
        if rows
            .get(end)
            .is_some_and(|next| next.line > rows[end - 1].line + 1 && !is_cage_line(next))
        {
            self.rest = rows.split_off(end);
        }
        if rows.len() < grid_rows || has_clue_grid && rows.len() > grid_rows {
            let grids = if has_clue_grid {
                "a grid of clues and a grid of cages"
            } else {
                "the grid of cages"
            };
            return Err(rows[0].error(format!(
                "expected {grid_rows} rows for {grids}, but found {}",
                rows.len()
            )));
        }
        let (first, rest) = rows.split_at(side);
        let lines = if has_clue_grid {
            from_two_grids(first, rest)
        } else {
            from_cage_lines(first, rest)
        };
        Ok(Some(Data::Lines(lines?)))
    }
}

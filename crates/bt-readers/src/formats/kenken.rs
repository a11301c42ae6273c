//! The `kenken` reader. It gives a row of cage names for each row, and then `name number operation`
//! for each cage.
//!
//! A file may be in that form, or be a grid with each cage's clue in one of its cells above a grid
//! of cage names.

use std::collections::{HashMap, VecDeque};

use super::numbers::is_key;
use super::table;
use crate::cells::{is_blank_mark, is_word};
use crate::decode::Lines;
use crate::lists::Node;
use crate::{Cell, Data, Example, ReadError, Splitter, Words, cell_name};

#[derive(Default)]
pub(crate) struct Cages {
    /// The rows of puzzles that were read with an earlier one.
    ready: VecDeque<Vec<Words>>,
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

/// A cage's line has a lone sign or just two words, but a grid of clues has signs joined to numbers.
fn has_joined_sign(row: &Words) -> bool {
    let sign = |cell: &Cell| split_clue(cell).and_then(|clue| clue.1);
    row.cells
        .iter()
        .filter_map(sign)
        .any(|sign| !sign.text.chars().all(char::is_alphabetic))
}

/// Cuts rows into puzzles at each title, and at each blank line after which no more is wanted.
fn puzzles(rows: Vec<Words>) -> VecDeque<Vec<Words>> {
    let is_title = |row: &Words| {
        let is_clued = row.cells.len() <= 3
            && is_cage_line(row)
            && (row.cells.len() == 3 || has_joined_sign(row));
        let has_long_names = row.cells.len() > 3 && row.texts().all(is_word);
        let is_heading = |word: &str| {
            is_word(word)
                && (word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase)
                    || ["puzzle", "kenken"].contains(&word))
        };
        row.texts().next().is_some_and(is_heading)
            && !is_clued
            && row.texts().all(|text| cell_name(text).is_none())
            && !has_long_names
            && row.texts().filter(|text| text.len() > 2).count() * 3 > row.cells.len()
    };
    let mut puzzles = VecDeque::<Vec<Words>>::new();
    let mut is_after_title = true;
    for row in rows {
        let is_header = row
            .cells
            .first()
            .is_some_and(|first| is_key(first, &["cage", "cages", "clues", "name"]))
            && !row.texts().any(|text| text.contains(char::is_numeric));
        if is_header {
            continue;
        } else if is_title(&row) {
            is_after_title = true;
            continue;
        }
        let is_whole = |rows: &[Words]| {
            let last = &rows[rows.len() - 1];
            let mut widths: Vec<_> = rows.iter().take(3).map(|row| row.cells.len()).collect();
            widths.sort_unstable();
            let side = widths[widths.len() / 2];
            let is_set_apart = row.line > last.line + 1
                && rows.windows(2).any(|pair| pair[1].line == pair[0].line + 1);
            if side > 2
                && rows
                    .iter()
                    .take(side.saturating_sub(1))
                    .any(has_joined_sign)
            {
                is_set_apart && rows.len() + 1 >= 2 * side
                    || rows.len() >= 2 * side && row.line > last.line + 1
            } else {
                row.line > last.line + 1
                    && rows.len() >= side
                    && rows.iter().rev().take(2).any(is_cage_line)
                    && !is_cage_line(&row)
                    && (is_set_apart || row.cells.len() > 3)
            }
        };
        match puzzles.back_mut() {
            Some(rows) if !is_after_title && !is_whole(rows) => rows.push(row),
            _ => puzzles.push_back(vec![row]),
        }
        is_after_title = false;
    }
    puzzles
}

fn puzzle(mut rows: Vec<Words>, lines: &mut Lines) -> Result<Data, ReadError> {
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
        lines.ledger.uses(header.line);
        side = width;
    }
    let has_clue_grid = rows.iter().take(side).any(has_joined_sign)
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
    if side == 0 || rows.len() < grid_rows || has_clue_grid && rows.len() > grid_rows {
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
    // A row of clues may be all blanks.
    for row in &rows {
        lines.ledger.uses(row.line);
    }
    let (first, rest) = rows.split_at(side);
    if has_clue_grid {
        from_two_grids(first, rest).map(Data::Lines)
    } else {
        from_cage_lines(first, rest).map(Data::Lines)
    }
}

/// The rows of an object with a grid of names, and each cage's clue by its name or in a list.
fn named_clues(members: &[(Cell, Node)]) -> Option<Result<Vec<Words>, ReadError>> {
    let mut parts = members.iter().filter(|member| member.1.depth() > 0);
    let (Some((_, first)), Some((_, second)), None) = (parts.next(), parts.next(), parts.next())
    else {
        return None;
    };
    let cage_lines = |node: &Node| match node {
        Node::Object(_, clues) => {
            let line = |(name, clue): &(Cell, Node)| {
                Ok(Words::of([vec![name.clone()], clue.row()?.cells].concat()))
            };
            clues
                .iter()
                .map(line)
                .collect::<Result<Vec<_>, ReadError>>()
                .ok()
        }
        _ => node
            .rows()
            .ok()
            .filter(|rows| rows.iter().all(is_cage_line)),
    };
    let (names, cages) = match (cage_lines(first), cage_lines(second)) {
        (_, Some(cages)) => (first, cages),
        (Some(cages), None) => (second, cages),
        (None, None) => return None,
    };
    Some(super::sized::listed_grid(names).map(|names| [names, cages].concat()))
}

impl Splitter for Cages {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        while self.ready.is_empty() {
            let Some(rows) = table::rows(lines, Example::NONE)? else {
                return Ok(None);
            };
            self.ready = puzzles(rows);
        }
        self.ready
            .pop_front()
            .map(|rows| puzzle(rows, lines))
            .transpose()
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        self.ready.is_empty()
    }

    fn holds_several(&self, list: &Node) -> bool {
        table::holds_tables(list)
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        if let Node::Object(_, members) = node
            && let Some(rows) = named_clues(members)
        {
            for (key, value) in members {
                if let Node::Value(value) = value {
                    crate::lists::judge_member(key, value, lines)?;
                }
            }
            return puzzle(rows?, lines);
        }
        puzzle(table::rows_of_lists(node, Example::NONE, lines)?, lines)
    }
}

//! The `margins` reader. It gives what the first line has after the size, the numbers of the
//! columns, those of the rows, and then the rows of a grid.

use super::lines::Budget;
use super::sized::{filled, first_row, fitted, listed_grid, next_row, size};
use crate::decode::Lines;
use crate::lists::{self, Node, Parts};
use crate::{Data, ReadError, Splitter, Words};

const GRID: &[&str] = &["grid", "board", "cells", "puzzle"];
const COLUMNS: &[&str] = &[
    "columns",
    "cols",
    "colcounts",
    "columncounts",
    "colclues",
    "columnclues",
    "colsums",
    "top",
];
const ROWS: &[&str] = &["rows", "rowcounts", "rowclues", "rowsums", "left"];
const NUMBERS: &[&str] = &["fleet"];

pub(crate) struct Margins;

/// Whether a first row has the numbers of the columns beside an empty corner, as in a spreadsheet.
fn has_corner(first: &Words) -> bool {
    first.cells.len() > 2 && first.cells[0].text.is_empty()
}

/// From a sheet that has the number of each row at its start.
fn from_sheet(mut first: Words, rest: Vec<Words>) -> Result<Data, ReadError> {
    let width = first.cells.len();
    let mut grid = rest
        .into_iter()
        .map(|row| fitted(row, width))
        .collect::<Result<Vec<_>, _>>()?;
    if grid.is_empty() {
        return Err(first.error("there is no grid under this"));
    }
    first.cells.remove(0);
    let beside = Words::of(grid.iter_mut().map(|row| row.cells.remove(0)).collect());
    let numbers = Words {
        line: first.line,
        cells: Vec::new(),
    };
    Ok(Data::Lines([vec![numbers, first, beside], grid].concat()))
}

fn from_rows(first: Words, rest: Vec<Words>) -> Result<Data, ReadError> {
    if has_corner(&first) {
        return from_sheet(first, rest);
    }
    let Some((height, width)) = size(&first) else {
        return Err(first.error("expected the numbers of rows and columns here"));
    };
    if rest.len() != 2 + height {
        return Err(first.error(format!(
            "expected a line for the columns, one for the rows and {height} rows of the grid, but found {} lines",
            rest.len()
        )));
    }
    let mut rows = vec![Words {
        line: first.line,
        cells: filled(&first)[2..].to_vec(),
    }];
    for (at, row) in rest.into_iter().enumerate() {
        rows.push(fitted(row, if at == 1 { height } else { width })?);
    }
    Ok(Data::Lines(rows))
}

impl Splitter for Margins {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let Some(first) = first_row(lines, |_| false)? else {
            return Ok(None);
        };
        let stated = size(&first.words);
        let is_sheet = has_corner(&first.words);
        let width = stated.map_or(first.width(), |size| size.1);
        let mut rest = Vec::new();
        let mut budget = Budget::default();
        while let Some(row) = next_row(lines, &mut budget)? {
            let is_whole = (is_sheet || stated.is_none()) && rest.len() > 1
                || stated.is_some_and(|size| rest.len() >= 2 + size.0);
            // No row of a grid starts with two numbers above 0.
            let is_numbers = filled(&row.words)
                .iter()
                .all(|cell| cell.text.parse::<u64>().is_ok());
            let is_header = !is_sheet
                && rest.len() >= 2
                && size(&row.words).is_some()
                && (is_whole
                    || row.is_after_gap && is_numbers
                    || filled(&row.words).len() == filled(&first.words).len() && is_numbers);
            if is_header
                || is_whole && row.is_after_gap && !rest.is_empty()
                || row.is_title(width, lines)
            {
                lines.put_back(row.line);
                break;
            }
            rest.push(row.words);
        }
        from_rows(first.words, rest).map(Some)
    }

    fn holds_several(&self, list: &Node) -> bool {
        list.items()
            .is_ok_and(|items| items.iter().all(|item| item.depth() > 1))
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        match lists::parts(node, [GRID, COLUMNS, ROWS, NUMBERS], lines)? {
            Parts::Named([Some(grid), Some(columns), Some(rows), numbers]) => {
                let grid = listed_grid(grid)?;
                let none = Words {
                    line: node.position().line,
                    cells: Vec::new(),
                };
                let above = vec![
                    numbers.map_or(Ok(none), Node::row)?,
                    fitted(columns.row()?, grid[0].cells.len())?,
                    fitted(rows.row()?, grid.len())?,
                ];
                Ok(Data::Lines([above, grid].concat()))
            }
            Parts::Named([Some(all), None, None, None]) | Parts::Bare(all) => {
                let mut rows = all.flat_rows()?;
                from_rows(rows.remove(0), rows)
            }
            Parts::Named(_) => Err(node.error("this puzzle needs `columns`, `rows` and a `grid`")),
        }
    }
}

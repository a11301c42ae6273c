//! The `tubes` reader: a board with a column for each tube, or a list of tubes that each list their
//! colours from the bottom up.

use super::board::{self, Boards};
use super::rows::padded;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Example, ReadError, Splitter, Words};

const TUBES: &[&str] = &["tubes", "bottles", "flasks", "stacks"];
const CAPACITY: &[&str] = &["capacity", "height", "size", "depth"];

pub(crate) struct Tubes(pub Example);

fn is_air(cell: &Cell) -> bool {
    ["", ".", "-", "_", "0"].contains(&cell.text.trim())
}

/// Whether lists are the rows of a board: they are of one length, and the colours fill its columns.
fn is_board(lists: &[Words]) -> bool {
    let colours = || {
        lists
            .iter()
            .flat_map(|list| &list.cells)
            .filter(|cell| !is_air(cell))
    };
    let first = colours().next().map(|colour| &colour.text);
    let amount = colours()
        .filter(|colour| Some(&colour.text) == first)
        .count();
    let is_even = lists
        .iter()
        .all(|list| list.cells.len() == lists[0].cells.len());
    let has_empty_tube = lists
        .last()
        .is_some_and(|list| list.cells.iter().all(is_air));
    is_even && !has_empty_tube && amount % lists.len() == 0
}

/// The board that has each of `tubes` as a column, with air above.
fn standing(mut tubes: Vec<Words>, capacity: Option<&Node>) -> Result<Data, ReadError> {
    let mut height = tubes.iter().map(|tube| tube.cells.len()).max().unwrap_or(0);
    if let Some(capacity) = capacity {
        let stated = capacity
            .cell()?
            .text
            .parse()
            .ok()
            .filter(|stated| (height..1000).contains(stated));
        height = stated.ok_or_else(|| {
            capacity.error(format!("a tube holds {height}, so this is no capacity"))
        })?;
    }
    let has_air_first =
        |tube: &Words| tube.cells.first().is_some_and(is_air) && !tube.cells.iter().all(is_air);
    if tubes.iter().any(has_air_first) {
        for tube in &mut tubes {
            tube.cells.reverse();
        }
    }
    if height == 0 {
        return Err(tubes[0].error("all these tubes are empty"));
    }
    let row = |level: usize| {
        let cell = |tube: &Words| match tube.cells.get(level) {
            Some(colour) if !is_air(colour) => colour.clone(),
            _ => Cell::new(".", tube.position()),
        };
        Words::of(tubes.iter().map(cell).collect())
    };
    padded(&(0..height).rev().map(row).collect::<Vec<_>>()).map(Data::Grid)
}

impl Splitter for Tubes {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        Boards(self.0).next(lines)
    }

    fn owns(&self, line: &Line) -> bool {
        Boards(self.0).owns(line)
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        match lists::parts(node, [TUBES, CAPACITY], lines)? {
            Parts::Named([Some(tubes), capacity]) => standing(board::listed_rows(tubes)?, capacity),
            Parts::Named(_) => Err(node.error("this puzzle has no `tubes`")),
            Parts::Bare(inner) => {
                let lists = board::listed_rows(inner)?;
                if is_board(&lists) {
                    board::of_sheet(lists, self.0).map(Data::Grid)
                } else {
                    standing(lists, None)
                }
            }
        }
    }
}

//! A square and its marks, written as JSON or as lists.

use super::{MARKS, keyword, mark};
use crate::cells::has_word;
use crate::decode::Lines;
use crate::lists::{self, Node, key_of};
use crate::{Cell, Data, ReadError, Words, cell_name};

const GRID: &[&str] = &["grid", "puzzle", "board", "clues", "givens"];

/// The rows of a square in a list, or in one text.
fn listed_square(node: &Node) -> Result<Vec<Words>, ReadError> {
    let rows = if node.depth() == 0 {
        vec![node.row()?]
    } else {
        node.flat_rows()?
    };
    let mut cells: Vec<_> = rows.iter().flat_map(|row| row.cells.clone()).collect();
    if node.depth() < 2 && cells.iter().all(|cell| cell.text.len() >= 4) {
        cells = cells.iter().flat_map(Cell::characters).collect();
    }
    let side = cells.len().isqrt();
    if side == 0
        || side * side != cells.len()
        || rows.len() > 1 && node.depth() > 1 && rows.iter().any(|row| row.cells.len() != side)
    {
        return Err(node.error("expected a square here"));
    }
    Ok(cells
        .chunks(side)
        .map(|row| Words::of(row.to_vec()))
        .collect())
}

/// The words of a mark that is a text, a list, or an object such as a cage with its sum.
fn listed_words(node: &Node) -> Vec<Cell> {
    match node {
        Node::Value(text) => text.words(),
        Node::List(_, items) => items.iter().flat_map(listed_words).collect(),
        Node::Object(_, members) => {
            let mut words: Vec<_> = members
                .iter()
                .flat_map(|member| listed_words(&member.1))
                .collect();
            // Its kind comes first, then its number, and then its cells.
            words.sort_by_key(|word| (cell_name(&word.text).is_some(), !has_word(&word.text)));
            words
        }
    }
}

/// Adds a mark for each item of `list`, which starts with the `keyword` if there is one.
fn add_listed(
    list: &[Node],
    keyword: Option<&Cell>,
    marks: &mut Vec<Words>,
) -> Result<(), ReadError> {
    for item in list {
        let words = listed_words(item);
        let Some(first) = words.first() else {
            return Err(item.error("this mark is empty"));
        };
        let keyword = keyword.map(|keyword| Cell::new(&*keyword.text, first.position));
        marks.push(mark(keyword.into_iter().chain(words).collect()));
    }
    Ok(())
}

pub(super) fn puzzle(node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
    let mut marks = Vec::new();
    let Node::Object(start, members) = node else {
        let items = node.items()?;
        let is_listed_mark = |item: &Node| {
            listed_words(item)
                .first()
                .is_some_and(|first| has_word(&first.text) || cell_name(&first.text).is_some())
        };
        let rows = items.iter().position(is_listed_mark).unwrap_or(items.len());
        add_listed(&items[rows..], None, &mut marks)?;
        let square = listed_square(&Node::List(node.position(), items[..rows].to_vec()))?;
        return Ok(Data::Lines([square, marks].concat()));
    };
    let mut others = Vec::new();
    for (key, value) in members {
        match (keyword(key, lines), value) {
            (Some(keyword), Node::Value(flag)) if key_of(&flag.text) == "true" => {
                marks.push(mark(vec![keyword]))
            }
            (Some(keyword), Node::List(_, list)) => add_listed(list, Some(&keyword), &mut marks)?,
            (None, Node::List(_, list)) if MARKS.contains(&key_of(&key.text).as_str()) => {
                add_listed(list, None, &mut marks)?
            }
            _ => others.push((key.clone(), value.clone())),
        }
    }
    match lists::parts(&Node::Object(*start, others), [GRID], lines)? {
        lists::Parts::Named([Some(grid)]) | lists::Parts::Bare(grid) => {
            Ok(Data::Lines([listed_square(grid)?, marks].concat()))
        }
        lists::Parts::Named(_) => Err(node.error("this puzzle has no `grid`")),
    }
}

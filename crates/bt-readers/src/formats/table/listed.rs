//! Tables that are written as JSON or as lists.

use super::{NARROWEST_GRID, spread_characters};
use crate::decode::Lines;
use crate::lists::{self, Node, key_of};
use crate::{Cell, Example, ReadError, Words};

/// The keys of the parts of a puzzle, in the order that a table has them.
const PARTS: [&[&str]; 7] = [
    &["top", "north"],
    &["bottom", "south"],
    &["left", "west"],
    &["right", "east"],
    &["sums", "clues", "totals"],
    &["grid", "board", "givens", "heights"],
    &["regions", "cages", "rooms"],
];

/// The rows of an object: its numbers on one line, and then its lists.
fn object_rows(
    members: &[(Cell, Node)],
    example: Example,
    lines: &mut Lines,
) -> Result<Vec<Words>, ReadError> {
    let mut numbers = Vec::new();
    let mut parts = Vec::new();
    for (key, value) in members {
        match value {
            Node::Value(number)
                if number.text.parse::<i64>().is_ok() && !lists::describes(&key.text) =>
            {
                numbers.push(number.clone())
            }
            Node::Value(text) => lists::judge_member(key, text, lines)?,
            _ if lists::is_description(&key.text) => {}
            _ => {
                let rank = PARTS
                    .iter()
                    .position(|keys| keys.contains(&key_of(&key.text).as_str()));
                parts.push((rank, key, value));
            }
        }
    }
    if parts.len() > 1
        && let Some((_, key, _)) = parts.iter().find(|part| part.0.is_none())
    {
        return Err(key.error(format!(
            "it is not clear where `{}` goes in the table; write all its rows as one list",
            key.text
        )));
    }
    parts.sort_by_key(|part| part.0);
    let mut rows = Vec::new();
    for (_, _, part) in parts {
        rows.extend(listed_rows(part)?);
    }
    if let Some(first) = rows.first()
        && example.has_size_line
    {
        let side = Cell::new(first.cells.len().to_string(), first.position());
        numbers.splice(..0, [side.clone(), side]);
    }
    if !numbers.is_empty() {
        rows.insert(0, Words::of(numbers));
    }
    Ok(rows)
}

/// The rows of a list. Each may be a record, whose values are taken in the order of the first's keys.
fn listed_rows(list: &Node) -> Result<Vec<Words>, ReadError> {
    let Some(Node::Object(_, columns)) = list.items()?.first() else {
        let is_texts = list.depth() == 1
            && list.items()?.iter().all(|item| {
                item.cell()
                    .is_ok_and(|cell| cell.text.len() >= NARROWEST_GRID)
            });
        let mut rows = if is_texts && !list.items()?.is_empty() {
            list.rows()?
        } else {
            list.flat_rows()?
        };
        spread_characters(&mut rows);
        return Ok(rows);
    };
    let mut rows = Vec::new();
    for record in list.items()? {
        let unlike = || record.error("expected the same keys here as in the first item");
        let members = match record {
            Node::Object(_, members) if members.len() == columns.len() => members,
            _ => return Err(unlike()),
        };
        let mut cells = Vec::new();
        for (column, _) in columns {
            cells.push(
                members
                    .iter()
                    .find(|member| member.0.text == column.text)
                    .ok_or_else(unlike)?
                    .1
                    .cell()?,
            );
        }
        rows.push(Words::of(cells));
    }
    Ok(rows)
}

/// The rows of a table that is written as lists.
pub(crate) fn rows_of_lists(
    node: &Node,
    example: Example,
    lines: &mut Lines,
) -> Result<Vec<Words>, ReadError> {
    let rows = match node {
        Node::Object(_, members) => object_rows(members, example, lines)?,
        _ => listed_rows(node)?,
    };
    if rows.iter().all(|row| row.cells.is_empty()) {
        return Err(node.error("this table has no cells"));
    }
    Ok(rows)
}

/// Whether each item of a list is a table, and not a grid that is part of one.
pub(crate) fn holds_tables(list: &Node) -> bool {
    let is_table = |item: &Node| {
        item.depth() > 1
            && item.flat_rows().is_ok_and(|rows| {
                rows.iter()
                    .any(|row| row.cells.len() != rows[0].cells.len())
                    || rows.len() > rows[0].cells.len()
            })
    };
    list.items()
        .is_ok_and(|items| !items.is_empty() && items.iter().all(is_table))
}

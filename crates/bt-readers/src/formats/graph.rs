//! The `graph` reader. Whatever the file's format, it gives the lines of a DIMACS file: `p edge`
//! with the numbers of nodes and edges, and then `e` with the two ends of each edge.

use std::collections::HashMap;

use super::numbers::{Row, all_rows, check_alike, is_key, is_number, whole};
use crate::decode::{Line, Lines};
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Kind, Position, ReadError, Splitter, Warning, Words};

const EDGES: &[&str] = &["edges", "links", "arcs", "matrix", "adjacency"];
const NODES: &[&str] = &["nodes", "vertices", "n"];
const FROM: &[&str] = &["source", "from", "node1", "vertex1", "start", "src", "u"];
const TO: &[&str] = &["target", "to", "node2", "vertex2", "end", "dst", "v"];

pub(crate) struct Graphs;

type Edge = [Cell; 2];

fn starts_with(line: &Line, letter: &str) -> bool {
    let first = line
        .text
        .split([' ', '\t', ',', ';'])
        .find(|word| !word.is_empty());
    first.is_some_and(|first| first.trim_matches('"').eq_ignore_ascii_case(letter))
}

/// The lines of a DIMACS file, without its comments and titles.
fn dimacs(rows: Vec<Row>, lines: &mut Lines) -> Data {
    let mut kept = Vec::<Words>::new();
    for row in rows {
        let is_record = ["p", "e", "n"]
            .iter()
            .any(|letter| starts_with(&row.line, letter));
        let unused = match row.cells() {
            [first, ..]
                if first.text.starts_with('c') && !row.cells()[1..].iter().all(is_number)
                    || starts_with(&row.line, "c") =>
            {
                lines.ledger.leaves_out(row.line.number, Kind::Comment);
                continue;
            }
            _ if kept.is_empty() && !is_record && lines.is_worded(&row.line.text) => continue,
            [first, ..] if first.text == "n" => Some((first, "the values of nodes are not used")),
            [first, _, _, weight] if first.text == "e" => {
                Some((weight, "the weights of edges are not used"))
            }
            _ => None,
        };
        if let Some((cell, message)) = unused
            && lines
                .warnings
                .iter()
                .all(|warning| warning.message != message)
        {
            lines.warnings.push(Warning {
                position: cell.position,
                message: message.into(),
            });
        }
        kept.push(row.words);
    }
    Data::Lines(kept)
}

/// Nodes that are all numbers count from 0 if there is a node 0, and otherwise from 1. Any others
/// are numbered as they come, with those in `listed` first.
fn numbered(
    edges: &[Edge],
    listed: &[Cell],
    count: Option<&Cell>,
    start: Position,
) -> Result<Data, ReadError> {
    let ends = || listed.iter().chain(edges.iter().flatten());
    let mut numbers = HashMap::new();
    let are_numbers = ends().all(|end| whole(end).is_ok());
    check_alike(ends())?;
    let shift = u64::from(ends().any(|end| whole(end) == Ok(0)));
    for end in ends() {
        let number = if are_numbers {
            whole(end)?.saturating_add(shift)
        } else {
            numbers.len() as u64 + 1
        };
        numbers.entry(end.text.as_str()).or_insert(number);
    }
    let highest = numbers.values().copied().max().unwrap_or(0);
    let word = |text: &str| Cell::new(text, start);
    let count = count.cloned().unwrap_or_else(|| word(&highest.to_string()));
    let mut rows = vec![Words::of(vec![
        word("p"),
        word("edge"),
        count,
        word(&edges.len().to_string()),
    ])];
    for [from, to] in edges {
        let end = |end: &Cell| Cell::new(numbers[end.text.as_str()].to_string(), end.position);
        rows.push(Words::of(vec![
            Cell::new("e", from.position),
            end(from),
            end(to),
        ]));
    }
    Ok(Data::Lines(rows))
}

/// A graph from its matrix of zeros and ones, or from a row for each edge.
fn from_rows(mut rows: &[Words], listed: &[Cell], count: Option<&Cell>) -> Result<Data, ReadError> {
    let start = rows[0].position();
    let is_bits = |row: &Words| {
        row.cells.len() == rows.len() && row.texts().all(|text| text == "0" || text == "1")
    };
    let mut edges = Vec::new();
    if rows.len() > 2 && rows.iter().all(is_bits) {
        let node = |at: usize, position| Cell::new((at + 1).to_string(), position);
        for (from, row) in rows.iter().enumerate() {
            for (to, bit) in row.cells.iter().enumerate() {
                if bit.text == "1" && (from <= to || rows[to].cells[from].text == "0") {
                    edges.push([node(from, bit.position), node(to, bit.position)]);
                }
            }
        }
        let nodes: Vec<_> = rows
            .iter()
            .enumerate()
            .map(|(at, row)| node(at, row.position()))
            .collect();
        return numbered(&edges, &nodes, count, start);
    }
    let mut count = count;
    if let [nodes, stated] = &rows[0].cells[..]
        && count.is_none()
        && whole(stated) == Ok(rows.len() as u64 - 1)
        && let Ok(most) = whole(nodes)
        && rows[1..]
            .iter()
            .flat_map(|row| &row.cells)
            .all(|end| whole(end).is_ok_and(|end| end <= most))
    {
        // The numbers of nodes and edges, as programming contests give them.
        count = Some(nodes);
        rows = &rows[1..];
    }
    for row in rows {
        let ends = <Edge>::try_from(row.cells.clone());
        edges.push(ends.map_err(|_| row.error("expected the two ends of an edge"))?);
    }
    numbered(&edges, listed, count, start)
}

impl Splitter for Graphs {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let rows = all_rows(lines)?;
        let is_record = |row: &Row| {
            row.cells().len() > 2 && (starts_with(&row.line, "p") || starts_with(&row.line, "e"))
        };
        if rows.iter().any(is_record) {
            return Ok(Some(dimacs(rows, lines)));
        }
        // A title of two words would pass for an edge between names.
        let has_numbers = rows
            .last()
            .is_some_and(|row| row.cells().iter().all(is_number));
        let has_commas = rows.last().is_some_and(|row| row.line.text.contains(','));
        let is_heading = |row: &Row| match row.cells() {
            [from, to]
                if is_key(from, FROM) && is_key(to, TO) && (from.text.len() > 1 || has_numbers) =>
            {
                true
            }
            [_, _]
                if !has_numbers
                    && has_commas == row.line.text.contains(',')
                    && !row.has_numbers() =>
            {
                false
            }
            _ => lines.is_worded(&row.line.text) && row.number_count() < 2,
        };
        let headings = rows.iter().take_while(|row| is_heading(row)).count();
        let rows: Vec<_> = rows
            .into_iter()
            .skip(headings)
            .map(|row| row.words)
            .collect();
        if rows.is_empty() {
            return Ok(None);
        }
        for row in &rows {
            lines.ledger.uses(row.line);
        }
        from_rows(&rows, &[], None).map(Some)
    }

    fn owns(&self, line: &Line) -> bool {
        starts_with(line, "p") || starts_with(line, "c")
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        if let Node::Object(_, members) = node
            && let [(_, inner @ Node::Object(..))] = &members[..]
        {
            return self.of_lists(inner, lines);
        }
        if let Node::Object(start, members) = node
            && members
                .iter()
                .all(|(key, value)| value.depth() == 1 && !is_key(key, EDGES))
        {
            // The neighbours of each node.
            let mut edges = Vec::new();
            for (key, value) in members {
                edges.extend(value.row()?.cells.into_iter().map(|end| [key.clone(), end]));
            }
            let nodes: Vec<_> = members.iter().map(|member| member.0.clone()).collect();
            return numbered(&edges, &nodes, None, *start);
        }
        let (edges, nodes) = match lists::parts(node, [EDGES, NODES], lines)? {
            Parts::Bare(inner @ Node::List(..)) => (inner, None),
            Parts::Named([Some(edges), nodes]) => (edges, nodes),
            _ => return Err(node.error("this graph has no `edges`")),
        };
        match nodes {
            None => from_rows(&edges.rows()?, &[], None),
            Some(Node::Value(count)) => from_rows(&edges.rows()?, &[], Some(count)),
            Some(listed) => from_rows(&edges.rows()?, &listed.row()?.cells, None),
        }
    }
}

//! Pictures as plain text.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::picture::{Cells, Edge, Picture};

fn widest(cells: &Cells) -> usize {
    cells.texts.iter().flatten().map(|text| text.width()).max().unwrap_or(0).max(1)
}

fn padded(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width())) + text
}

fn grid_lines(cells: &Cells, boxes: Option<(usize, usize)>) -> Vec<String> {
    let width = widest(cells);
    let (tall, wide) = boxes.unwrap_or((usize::MAX, usize::MAX));
    let columns: Vec<_> = (0..cells.width).collect();
    let rule =
        columns.chunks(wide).map(|group| "-".repeat(group.len() * (width + 1) + 1)).collect::<Vec<_>>().join("+");
    let mut lines = Vec::new();
    for row in 0..cells.height {
        let cell = |&column: &usize| {
            padded(cells.get((row, column)).map_or("", |text| if text.is_empty() { "." } else { text }), width)
        };
        let groups: Vec<_> =
            columns.chunks(wide).map(|group| group.iter().map(cell).collect::<Vec<_>>().join(" ")).collect();
        lines.extend((boxes.is_some() && row % tall == 0).then(|| format!("+{rule}+")));
        lines.push(if boxes.is_some() { format!("| {} |", groups.join(" | ")) } else { groups.concat() });
    }
    lines.extend(boxes.map(|_| format!("+{rule}+")));
    lines
}

/// Points stand on every other row and column of a table of texts, with edges and labels between them.
fn drawing_lines(nodes: &Cells, edges: &[Edge], between: Option<&Cells>) -> Vec<String> {
    let (node_width, gap_width) = (widest(nodes), between.map_or(1, widest) + 2);
    let width_of = |column: usize| if column.is_multiple_of(2) { node_width } else { gap_width };
    let mut table =
        vec![vec![String::new(); (2 * nodes.width).saturating_sub(1)]; (2 * nodes.height).saturating_sub(1)];
    let mut others = Vec::new();
    for &Edge { ends: [from, to], lines } in edges {
        let (rows, columns) = (to.0 - from.0, to.1.abs_diff(from.1));
        if rows != 0 && columns != 0 && rows != columns {
            let key = |(row, column): (usize, usize)| (nodes.origin.0 + row as i64, nodes.origin.1 + column as i64);
            others.push(format!("{:?} - {:?}", key(from), key(to)));
            continue;
        }
        for step in 1..2 * rows.max(columns) {
            let across = if columns == 0 { 0 } else { step };
            let (row, column) = (
                2 * from.0 + if rows == 0 { 0 } else { step },
                if to.1 < from.1 { 2 * from.1 - across } else { 2 * from.1 + across },
            );
            table[row][column] = match (rows, columns, lines) {
                (0, _, 1) => "-".repeat(width_of(column)),
                (0, ..) => "=".repeat(width_of(column)),
                (_, 0, 1) => "|".into(),
                (_, 0, _) => "H".into(),
                _ => if to.1 < from.1 { "/ " } else { "\\ " }.chars().take(width_of(column)).collect(),
            };
        }
    }
    let ends: hashbrown::HashSet<_> = edges.iter().flat_map(|edge| edge.ends).collect();
    for place @ (row, column) in (0..nodes.height).flat_map(|row| (0..nodes.width).map(move |column| (row, column))) {
        let slot = &mut table[2 * row][2 * column];
        match nodes.get(place) {
            Some("") if ends.contains(&place) => *slot = "+".into(),
            Some("") if slot.is_empty() => *slot = ".".into(),
            Some("") | None => {}
            Some(label) => *slot = label.into(),
        }
        if let Some(label) =
            between.filter(|cells| row < cells.height && column < cells.width).and_then(|cells| cells.get(place))
        {
            table[2 * row + 1][2 * column + 1]
                .insert_str(0, &if label.is_empty() { String::new() } else { format!("{label} ") });
        }
    }
    let line = |row: Vec<String>| row.iter().enumerate().map(|(column, text)| padded(text, width_of(column))).collect();
    table.into_iter().map(line).chain(others).collect()
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = match self {
            Self::Text(text) => return f.write_str(text),
            Self::Grid(cells, boxes) => grid_lines(cells, *boxes),
            Self::Drawing { nodes, edges, between } => drawing_lines(nodes, edges, between.as_ref()),
        };
        f.write_str(&lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n"))
    }
}

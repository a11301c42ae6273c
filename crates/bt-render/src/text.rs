//! Pictures as plain text.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::picture::{Cells, Edge, Picture};

fn widest(cells: &Cells) -> usize {
    cells
        .texts
        .iter()
        .flatten()
        .map(|text| text.width())
        .max()
        .unwrap_or(0)
        .max(1)
}

/// Appends `text`, aligned to the right of `width` columns.
fn pad(line: &mut String, text: &str, width: usize) {
    line.extend(std::iter::repeat_n(' ', width.saturating_sub(text.width())));
    line.push_str(text);
}

/// The keys of the cells that are clues. With them, a picture is drawn for a terminal.
type Clues<'a> = Option<&'a hashbrown::HashSet<(i64, i64)>>;

const BOLD: &str = "\x1b[1m";
const COLOURED: &str = "\x1b[36m";
const RESET: &str = "\x1b[0m";

fn grid_lines(cells: &Cells, boxes: Option<(usize, usize)>, clues: Clues) -> Vec<String> {
    let width = widest(cells);
    let (tall, wide) = boxes.unwrap_or((usize::MAX, usize::MAX));
    let columns: Vec<_> = (0..cells.width).collect();
    let (dash, bar) = if clues.is_some() {
        ("─", "│")
    } else {
        ("-", "|")
    };
    let rule = |joints: [&str; 3]| {
        let [left, middle, right] = if clues.is_some() { joints } else { ["+"; 3] };
        let spans: Vec<_> = columns
            .chunks(wide)
            .map(|group| dash.repeat(group.len() * (width + 1) + 1))
            .collect();
        boxes.map(|_| format!("{left}{}{right}", spans.join(middle)))
    };
    let marked = clues.filter(|clues| !clues.is_empty());
    let mut lines = Vec::new();
    for row in 0..cells.height {
        if row % tall == 0 {
            lines.extend(rule(if row == 0 {
                ["┌", "┬", "┐"]
            } else {
                ["├", "┼", "┤"]
            }));
        }
        let mut line = String::with_capacity(2 * cells.width * (width + 1));
        for column in 0..cells.width {
            if column > 0 {
                line.push(' ');
            }
            if boxes.is_some() && column % wide == 0 {
                line.extend([bar, " "]);
            }
            let style = marked.map(|clues| {
                if clues.contains(&cells.key((row, column))) {
                    BOLD
                } else {
                    COLOURED
                }
            });
            line.extend(style);
            pad(
                &mut line,
                cells
                    .get((row, column))
                    .map_or("", |text| if text.is_empty() { "." } else { text }),
                width,
            );
            line.extend(style.map(|_| RESET));
        }
        if boxes.is_some() {
            line.extend([" ", bar]);
        }
        lines.push(line);
    }
    lines.extend(rule(["└", "┴", "┘"]));
    lines
}

/// One entry of a drawing's table for a terminal: lines in colour and joined up, labels in bold.
fn styled(table: &[Vec<String>], (row, column): (usize, usize), text: String) -> String {
    let has_line = |row: usize, column: usize| {
        table
            .get(row)
            .and_then(|row| row.get(column))
            .is_some_and(|text| !text.is_empty())
    };
    let sides = [
        has_line(row.wrapping_sub(1), column),
        has_line(row, column + 1),
        has_line(row + 1, column),
        has_line(row, column.wrapping_sub(1)),
    ];
    let joint = "·╵╶└╷│┌├╴┘─┴┐┤┬┼".chars().nth(
        sides
            .iter()
            .rev()
            .fold(0, |bits, &side| 2 * bits + usize::from(side)),
    );
    let drawn = |c| match c {
        '-' => Some('─'),
        '=' => Some('═'),
        '|' => Some('│'),
        'H' if row % 2 == 1 && column % 2 == 0 => Some('║'),
        '+' => joint,
        ' ' | '.' | '/' | '\\' => Some(c),
        _ => None,
    };
    match text.chars().map(drawn).collect::<Option<String>>() {
        Some(blank) if blank.trim().is_empty() => blank,
        Some(lines) => format!("{COLOURED}{lines}{RESET}"),
        None => format!("{BOLD}{text}{RESET}"),
    }
}

/// Points stand on every other row and column of a table of texts, with edges and labels between
/// them.
fn drawing_lines(
    nodes: &Cells,
    edges: &[Edge],
    between: Option<&Cells>,
    is_styled: bool,
) -> Vec<String> {
    let node_width = widest(nodes);
    let gap_width = between.map_or(1, widest) + 2;
    let width_of = |column: usize| {
        if column.is_multiple_of(2) {
            node_width
        } else {
            gap_width
        }
    };
    let mut table = vec![
        vec![String::new(); (2 * nodes.width).saturating_sub(1)];
        (2 * nodes.height).saturating_sub(1)
    ];
    let mut others = Vec::new();
    for &Edge {
        ends: [from, to],
        lines,
    } in edges
    {
        let rows = to.0 - from.0;
        let columns = to.1.abs_diff(from.1);
        if rows != 0 && columns != 0 && rows != columns {
            others.push(format!("{:?} - {:?}", nodes.key(from), nodes.key(to)));
            continue;
        }
        for step in 1..2 * rows.max(columns) {
            let across = if columns == 0 { 0 } else { step };
            let row = 2 * from.0 + if rows == 0 { 0 } else { step };
            let column = if to.1 < from.1 {
                2 * from.1 - across
            } else {
                2 * from.1 + across
            };
            table[row][column] = match (rows, columns, lines) {
                (0, _, 1) => "-".repeat(width_of(column)),
                (0, ..) => "=".repeat(width_of(column)),
                (_, 0, 1) => "|".into(),
                (_, 0, _) => "H".into(),
                _ => if to.1 < from.1 { "/ " } else { "\\ " }
                    .chars()
                    .take(width_of(column))
                    .collect(),
            };
        }
    }
    let ends: hashbrown::HashSet<_> = edges.iter().flat_map(|edge| edge.ends).collect();
    for place @ (row, column) in
        (0..nodes.height).flat_map(|row| (0..nodes.width).map(move |column| (row, column)))
    {
        let slot = &mut table[2 * row][2 * column];
        match nodes.get(place) {
            Some("") if ends.contains(&place) => *slot = "+".into(),
            Some("") if slot.is_empty() => *slot = ".".into(),
            Some("") | None => {}
            Some(label) => *slot = label.into(),
        }
        if let Some(label) = between
            .filter(|cells| row < cells.height && column < cells.width)
            .and_then(|cells| cells.get(place))
        {
            table[2 * row + 1][2 * column + 1].insert_str(
                0,
                &if label.is_empty() {
                    String::new()
                } else {
                    format!("{label} ")
                },
            );
        }
    }
    let entry = |row: usize, column: usize| {
        let mut text = String::new();
        pad(&mut text, &table[row][column], width_of(column));
        if is_styled {
            styled(&table, (row, column), text)
        } else {
            text
        }
    };
    let mut lines: Vec<String> = Vec::new();
    for (row, texts) in table.iter().enumerate() {
        lines.push((0..texts.len()).map(|column| entry(row, column)).collect());
    }
    lines.extend(others);
    lines
}

pub(crate) fn lines(picture: &Picture, clues: Clues) -> Vec<String> {
    let mut lines = match picture {
        Picture::Text(text) => return vec![text.clone()],
        Picture::Grid(cells, boxes) => grid_lines(cells, *boxes, clues),
        Picture::Drawing {
            nodes,
            edges,
            between,
        } => drawing_lines(nodes, edges, between.as_ref(), clues.is_some()),
    };
    for line in &mut lines {
        line.truncate(line.trim_end().len());
    }
    lines
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&lines(self, None).join("\n"))
    }
}

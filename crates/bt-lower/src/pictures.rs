//! Making a picture of a value.

use bt_render::picture::{Cells, Edge, Picture, Point};
use bt_syntax::ast::Span;
use compact_str::{CompactString, ToCompactString};

use crate::blank::is_blank;
use crate::error::{Checked, Fault};
use crate::limits::ITEMS;
use crate::value::{Array, Value};

fn point(key: &Value, span: Span) -> Checked<Point> {
    match *key {
        Value::Point(row, column) => Ok((row, column)),
        _ => Err(Fault::new(
            span,
            format!(
                "only points can be drawn, and the key {} is none",
                key.quoted()
            ),
        )),
    }
}

pub(crate) fn cell_text(value: &Value) -> CompactString {
    match value {
        Value::Missing(_) => CompactString::default(),
        Value::Text(text) => text[..].into(),
        _ => value.as_int().map_or_else(
            || value.to_compact_string(),
            |number| number.to_compact_string(),
        ),
    }
}

fn boxed_in(cells: Vec<(Point, CompactString)>, span: Span) -> Checked<Cells> {
    Cells::new(cells, |area| ITEMS.check(area, span))
}

fn cells_of(array: &Array, span: Span) -> Checked<Cells> {
    let mut cells = Vec::with_capacity(array.len());
    for place in 0..array.len() {
        cells.push((
            point(&array.key(place), span)?,
            cell_text(&array.item(place)),
        ));
    }
    boxed_in(cells, span)
}

pub(crate) fn grid(array: &Array, boxes: Option<(usize, usize)>, span: Span) -> Checked<Picture> {
    Ok(Picture::Grid(cells_of(array, span)?, boxes))
}

/// Labels stand between the points if their grid is one row and one column smaller, and otherwise
/// on them.
pub(crate) fn drawing(edges: &Array, labels: Option<&Array>, span: Span) -> Checked<Picture> {
    // The ends of each edge, and how many lines it has.
    let mut lines: Vec<([Point; 2], i64)> = Vec::new();
    for (key, item) in edges.entries() {
        let ends: Vec<_> = key
            .parts()
            .map(|end| point(&end, span))
            .collect::<Checked<_>>()?;
        let [from, to] = ends[..] else {
            return Err(Fault::new(
                span,
                format!("the key {} is not a pair of points", key.quoted()),
            ));
        };
        lines.push(([from.min(to), from.max(to)], item.as_int().unwrap_or(0)));
    }
    let mut points: Vec<_> = lines
        .iter()
        .flat_map(|&(ends, _)| ends)
        .map(|end| (end, "".into()))
        .collect();
    let corners = boxed_in(points.clone(), span)?;
    let mut between = None;
    if let Some(labels) = labels {
        let mut labels = cells_of(labels, span)?;
        for text in labels.texts.iter_mut().flatten() {
            if is_blank(text) && !["0", "x", "*"].contains(&text.as_str()) {
                text.clear();
            }
        }
        if labels.origin == corners.origin
            && labels.height + 1 == corners.height
            && labels.width + 1 == corners.width
        {
            between = Some(labels);
        } else {
            points.extend(
                labels
                    .entries()
                    .map(|(place, text)| (labels.key(place), text.into())),
            );
        }
    }
    let nodes = boxed_in(points, span)?;
    lines.retain(|&(_, count)| count > 0);
    let edges = lines
        .into_iter()
        .map(|(ends, lines)| Edge {
            ends: ends.map(|end| nodes.place(end)),
            lines,
        })
        .collect();
    Ok(Picture::Drawing {
        edges,
        nodes,
        between,
    })
}

impl Value {
    /// What `show` makes of it.
    pub fn picture(&self, span: Span) -> Checked<Picture> {
        let array = match self {
            Self::Picture(picture) => return Ok((**picture).clone()),
            Self::Array(array) => array,
            _ => return Ok(Picture::Text(self.to_string())),
        };
        ITEMS.check(array.len(), span)?;
        if !array.is_empty()
            && array
                .keys()
                .items()
                .all(|key| matches!(key, Self::Point(..)))
        {
            return grid(array, None, span);
        }
        Ok(Picture::Text(if array.is_list() {
            array
                .items()
                .map(|item| item.to_string())
                .collect::<Vec<_>>()
                .join(" ")
        } else {
            array
                .entries()
                .map(|(key, item)| format!("{key}: {item}"))
                .collect::<Vec<_>>()
                .join(", ")
        }))
    }
}

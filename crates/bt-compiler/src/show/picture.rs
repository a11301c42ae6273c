//! What `show` makes of a value: a text, a grid or a drawing of edges.

use bt_syntax::ast::Span;
use compact_str::{CompactString, ToCompactString};

use crate::array::Array;
use crate::error::{Checked, Fault};
use crate::given::is_blank;
use crate::limits::ITEMS;
use crate::value::Value;

/// A place in a picture: rows and columns from 0.
pub(crate) type Place = (usize, usize);

#[derive(Clone, Debug)]
pub(crate) struct Cells {
    /// The key of the top left cell.
    pub origin: (i64, i64),
    pub height: usize,
    pub width: usize,
    /// Row by row; `None` where there is no cell, and empty where its value is not yet known.
    pub texts: Vec<Option<CompactString>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub ends: [Place; 2],
    /// How many lines are drawn: 1 or more.
    pub lines: i64,
}

#[derive(Clone, Debug)]
pub(crate) enum Picture {
    Text(String),
    /// The cells, and the height and width of their boxes.
    Grid(Cells, Option<(usize, usize)>),
    Drawing {
        /// The points that edges may join, each with its label if labels stand on them.
        nodes: Cells,
        edges: Vec<Edge>,
        /// Labels that stand in the squares between the points.
        between: Option<Cells>,
    },
}

fn point(key: &Value, span: Span) -> Checked<(i64, i64)> {
    match *key {
        Value::Point(row, column) => Ok((row, column)),
        _ => Err(Fault::new(span, format!("only points can be drawn, and the key {} is none", key.quoted()))),
    }
}

fn cell_text(value: &Value) -> CompactString {
    match value {
        Value::Missing(_) => CompactString::default(),
        Value::Text(text) => text[..].into(),
        _ => value.as_int().map_or_else(|| value.to_compact_string(), |number| number.to_compact_string()),
    }
}

impl Cells {
    /// The box around some points, with a text at each.
    fn new(cells: Vec<((i64, i64), CompactString)>, span: Span) -> Checked<Self> {
        let extent = |part: fn(&(i64, i64)) -> i64| {
            let (low, high) =
                (cells.iter().map(|cell| part(&cell.0)).min(), cells.iter().map(|cell| part(&cell.0)).max());
            low.zip(high).map_or((1, 0), |(low, high)| (low, (high.abs_diff(low) as usize).saturating_add(1)))
        };
        let ((top, height), (left, width)) = (extent(|point| point.0), extent(|point| point.1));
        ITEMS.check(height.saturating_mul(width), span)?;
        let mut own = Self { origin: (top, left), height, width, texts: vec![None; height * width] };
        for (point, text) in cells {
            let (row, column) = own.place(point);
            own.texts[row * width + column] = Some(text);
        }
        Ok(own)
    }

    fn of(array: &Array, span: Span) -> Checked<Self> {
        let mut cells = Vec::with_capacity(array.len());
        for place in 0..array.len() {
            cells.push((point(&array.key(place), span)?, cell_text(&array.item(place))));
        }
        Self::new(cells, span)
    }

    fn place(&self, (row, column): (i64, i64)) -> Place {
        ((row - self.origin.0) as usize, (column - self.origin.1) as usize)
    }

    pub fn key(&self, (row, column): Place) -> (i64, i64) {
        (self.origin.0 + row as i64, self.origin.1 + column as i64)
    }

    /// Each cell that there is, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (Place, &str)> {
        self.texts
            .iter()
            .enumerate()
            .filter_map(|(at, text)| Some(((at / self.width, at % self.width), text.as_deref()?)))
    }

    pub fn get(&self, (row, column): Place) -> Option<&str> {
        self.texts[row * self.width + column].as_deref()
    }
}

impl Picture {
    pub fn grid(array: &Array, boxes: Option<(usize, usize)>, span: Span) -> Checked<Self> {
        Ok(Self::Grid(Cells::of(array, span)?, boxes))
    }

    /// Labels stand between the points if their grid is one row and one column smaller, and otherwise on them.
    pub fn drawn(edges: &Array, labels: Option<&Array>, span: Span) -> Checked<Self> {
        let mut lines = Vec::new();
        for (key, item) in edges.entries() {
            let ends: Vec<_> = key.parts().map(|end| point(&end, span)).collect::<Checked<_>>()?;
            let [from, to] = ends[..] else {
                return Err(Fault::new(span, format!("the key {} is not a pair of points", key.quoted())));
            };
            lines.push((from.min(to), from.max(to), item.as_int().unwrap_or(0)));
        }
        let mut points: Vec<_> = lines.iter().flat_map(|line| [(line.0, "".into()), (line.1, "".into())]).collect();
        let corners = Cells::new(points.clone(), span)?;
        let mut between = labels.map(|labels| Cells::of(labels, span)).transpose()?;
        let is_mark = |text: &str| text != "0" && text != "x" && text != "*" && is_blank(text);
        between
            .iter_mut()
            .flat_map(|cells| cells.texts.iter_mut().flatten())
            .filter(|text| is_mark(text))
            .for_each(CompactString::clear);
        if let Some(labels) = between.take_if(|own| {
            (own.origin, own.height + 1, own.width + 1) != (corners.origin, corners.height, corners.width)
        }) {
            points.extend(labels.entries().map(|(place, text)| (labels.key(place), text.into())));
        }
        let nodes = Cells::new(points, span)?;
        let edges = lines
            .iter()
            .filter(|line| line.2 > 0)
            .map(|line| Edge { ends: [nodes.place(line.0), nodes.place(line.1)], lines: line.2 });
        Ok(Self::Drawing { edges: edges.collect(), nodes, between })
    }

    pub fn of(value: &Value, span: Span) -> Checked<Self> {
        Ok(match value {
            Value::Picture(picture) => (**picture).clone(),
            Value::Array(array) => {
                ITEMS.check(array.len(), span)?;
                if array.len() > 0 && array.keys().items().all(|key| matches!(key, Value::Point(..))) {
                    return Self::grid(array, None, span);
                }
                Self::Text(match array.is_list() {
                    true => array.items().map(|item| item.to_string()).collect::<Vec<_>>().join(" "),
                    false => array.entries().map(|(key, item)| format!("{key}: {item}")).collect::<Vec<_>>().join(", "),
                })
            }
            _ => Self::Text(value.to_string()),
        })
    }
}

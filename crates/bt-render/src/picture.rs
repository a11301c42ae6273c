//! What `show` makes of a value: a text, a grid or a drawing of edges.

use compact_str::{CompactString, format_compact};
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeSet;

/// The key of a cell: a row and a column.
pub type Point = (i64, i64);

/// A place in a picture: rows and columns from 0.
pub type Place = (usize, usize);

#[derive(Clone, Debug)]
pub struct Cells {
    /// The key of the top left cell.
    pub origin: Point,
    pub height: usize,
    pub width: usize,
    /// Row by row; `None` where there is no cell, and empty where its value is not yet known.
    pub texts: Vec<Option<CompactString>>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub ends: [Place; 2],
    /// How many lines are drawn: 1 or more.
    pub lines: i64,
}

#[derive(Clone, Debug)]
pub enum Picture {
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

/// The least of some coordinates, and how many lie from there to the greatest.
fn extent(coordinates: impl Iterator<Item = i64> + Clone) -> (i64, usize) {
    match coordinates.clone().min().zip(coordinates.max()) {
        Some((low, high)) => {
            let count = high.abs_diff(low).saturating_add(1);
            (low, count.try_into().unwrap_or(usize::MAX))
        }
        None => (1, 0),
    }
}

impl Cells {
    /// The box around some points, with a text at each, once `check` has allowed its area.
    pub fn new<E>(
        cells: Vec<(Point, CompactString)>,
        check: impl FnOnce(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (top, height) = extent(cells.iter().map(|&((row, _), _)| row));
        let (left, width) = extent(cells.iter().map(|&((_, column), _)| column));
        check(height.saturating_mul(width))?;
        let mut own = Self {
            origin: (top, left),
            height,
            width,
            texts: vec![None; height * width],
        };
        for (point, text) in cells {
            let (row, column) = own.place(point);
            own.texts[row * width + column] = Some(text);
        }
        Ok(own)
    }

    pub fn place(&self, (row, column): Point) -> Place {
        (
            (row - self.origin.0) as usize,
            (column - self.origin.1) as usize,
        )
    }

    pub fn key(&self, (row, column): Place) -> Point {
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

/// What is drawn on a picture besides its own content, by the keys of its cells.
#[derive(Default)]
pub struct Marks {
    pub clues: HashSet<Point>,
    /// What a step is about, and what it has placed.
    pub focus: Highlight,
    pub changed: Highlight,
    pub candidates: HashMap<Point, Candidates>,
}

#[derive(Default)]
pub struct Highlight {
    pub cells: BTreeSet<Point>,
    pub edges: Vec<[Point; 2]>,
}

/// The part that a candidate has in a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Emphasis {
    None,
    Pattern,
    Removed,
}

/// The values left to a cell.
pub struct Candidates {
    /// Each with its place in the cell's domain.
    pub values: Vec<(usize, String, Emphasis)>,
    pub domain_size: usize,
}

impl Candidates {
    /// The largest domain whose values fit in a cell.
    pub(crate) const MOST: usize = 16;
}

/// Puts in brackets the cells in which two grids differ, and pads the others to match.
pub fn mark_differences(first: &mut Picture, second: &mut Picture) {
    let (Picture::Grid(first, _), Picture::Grid(second, _)) = (first, second) else {
        return;
    };
    for (a, b) in first.texts.iter_mut().zip(&mut second.texts) {
        let differs = a != b;
        for text in [a, b].into_iter().flatten() {
            *text = if differs {
                format_compact!("[{text}]")
            } else {
                format_compact!("{text} ")
            };
        }
    }
}

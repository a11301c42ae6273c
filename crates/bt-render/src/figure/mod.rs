//! What `draw` makes: marks on a grid of cells, and the strokes that they are painted with.

mod paint;
mod scene;
mod shapes;

use compact_str::CompactString;
use hashbrown::HashSet;

pub(crate) use self::scene::{Colour, Form, Paint, Scene, Text};
pub use self::shapes::Shape;
use crate::picture::{Cells, Marks, Picture, Point};

/// The place halfway between two cells. For a cell itself, both are that cell.
pub type Between = [Point; 2];

/// How the cells of a grid are set apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ruling {
    Solid,
    Dashed,
    /// A dot on each corner, and no lines.
    Dots,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Cell(Point, Ruling),
    Shade(Point),
    /// A cell cut along its falling diagonal, with the texts below and above that.
    Split(Point, [CompactString; 2]),
    /// A thick line on the side that two cells share.
    Border(Between),
    /// A dashed line just inside these cells.
    Cage(Vec<Point>),
    Text(Between, CompactString),
    /// A small text at the top left of a cell.
    Corner(Point, CompactString),
    Shape(Between, Shape),
    /// Some parallel lines from the middle of one cell to that of another.
    Lines([Point; 2], u8),
    /// A line from the top left corner of one cell to that of another.
    Fence([Point; 2]),
    /// A wide grey line through these cells.
    Band(Vec<Point>),
    /// A thin line through these cells, with a head in the last.
    Arrow(Vec<Point>),
    /// A line of text that starts in a cell.
    Caption(Point, CompactString),
}

/// The marks of a puzzle, and those that its answer adds.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    given: Vec<Mark>,
    answer: Vec<Mark>,
}

impl Figure {
    /// Whatever is drawn before any solving belongs to the puzzle.
    pub fn new(unsolved: &[Mark], all: Vec<Mark>) -> Self {
        let unsolved: HashSet<_> = unsolved.iter().collect();
        let (given, answer) = all.into_iter().partition(|mark| unsolved.contains(mark));
        Self { given, answer }
    }

    /// Stands in for the figure of a spec that has no `draw`.
    pub(crate) fn of_pictures(pictures: &[Picture], marks: &Marks) -> Self {
        let mut figure = Self::default();
        let mut top = 0;
        for picture in pictures {
            top += match picture {
                Picture::Text(text) => {
                    for (line, row) in text.lines().zip(top..) {
                        figure.given.push(Mark::Caption((row, 0), line.into()));
                    }
                    text.lines().count()
                }
                Picture::Grid(cells, boxes) => {
                    figure.add_grid(cells, *boxes, top, marks);
                    cells.height
                }
                Picture::Drawing {
                    nodes,
                    edges,
                    between,
                } => {
                    for edge in edges {
                        let ends = edge.ends.map(|(r, c)| (top + r as i64, c as i64));
                        figure.answer.push(match between {
                            Some(_) => Mark::Fence(ends),
                            None => Mark::Lines(ends, edge.lines.min(4) as u8),
                        });
                    }
                    figure.add_labels(between.as_ref().unwrap_or(nodes), between.is_some(), top);
                    nodes.height
                }
            } as i64;
        }
        figure
    }

    fn add_grid(&mut self, cells: &Cells, boxes: Option<(usize, usize)>, top: i64, marks: &Marks) {
        for (place, text) in cells.entries() {
            let (row, column) = (top + place.0 as i64, place.1 as i64);
            let at = (row, column);
            self.given.push(Mark::Cell(at, Ruling::Solid));
            if let Some((tall, wide)) = boxes {
                if place.0 % tall == 0 {
                    self.given.push(Mark::Border([(row - 1, column), at]));
                }
                if place.1 % wide == 0 {
                    self.given.push(Mark::Border([(row, column - 1), at]));
                }
            }
            let is_clue = marks.clues.contains(&cells.key(place));
            let own = if is_clue {
                &mut self.given
            } else {
                &mut self.answer
            };
            match text {
                "" | "." | " " => {}
                "#" => own.push(Mark::Shade(at)),
                _ => own.push(Mark::Text([at; 2], text.into())),
            }
        }
    }

    fn add_labels(&mut self, labels: &Cells, are_between: bool, top: i64) {
        for ((row, column), text) in labels.entries() {
            let at = (top + row as i64, column as i64);
            let ruling = if are_between {
                Ruling::Dots
            } else {
                Ruling::Dashed
            };
            self.given.push(Mark::Cell(at, ruling));
            if !are_between && !text.is_empty() {
                let shape = if text == "●" {
                    Shape::Disc
                } else {
                    Shape::Circle
                };
                self.given.push(Mark::Shape([at; 2], shape));
            }
            if !["", "●", "○"].contains(&text) {
                self.given.push(Mark::Text([at; 2], text.into()));
            }
        }
    }
}

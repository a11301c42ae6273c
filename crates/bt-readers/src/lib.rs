//! Reads puzzle files as people save them: any usual encoding, layout and separator, one puzzle or millions.
//!
//! This crate is an internal part of `bt-compiler`, and its items change with it.

mod block;
mod brackets;
mod cells;
mod decode;
mod grid;
mod picture;
mod rectangles;

use std::io::Read;

use self::decode::Lines;
pub use self::decode::{LONGEST_LINE, decode};
pub use self::grid::{Grid, MOST_CELLS, Position};
use self::rectangles::Rectangles;

/// How a file is cut into puzzles and cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Rectangles of cells.
    Grid,
    /// Squares of cells, which may each be on one line.
    Square,
    /// Rectangles of characters, spaces included.
    Picture,
    /// The words of each line.
    Lines,
}

/// One puzzle's data.
#[derive(Clone, Debug)]
pub enum Data {
    /// A rectangle of texts.
    Grid(Grid),
    /// The words of each line.
    Lines(Vec<Vec<String>>),
}

/// Why a puzzle cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// Where in the file.
    pub position: Position,
    /// The cause, in plain words.
    pub message: String,
}

impl ReadError {
    fn new(line: u64, column: usize, message: impl Into<String>) -> Self {
        Self { position: Position { line, column: column as u32 }, message: message.into() }
    }
}

/// What the spec's own puzzle looks like. It settles the files that could be read in two ways.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    width: usize,
    cells: usize,
    has_words: bool,
    has_commas: bool,
}

impl Example {
    /// For reading the spec's own puzzle.
    pub const NONE: Self = Self { width: 0, cells: 0, has_words: true, has_commas: false };

    /// The traits of `data`.
    pub fn of(data: &Data) -> Self {
        let Data::Grid(grid) = data else { return Self::NONE };
        Self {
            width: grid.cols(),
            cells: grid.rows() * grid.cols(),
            has_words: grid.cells().any(cells::is_word),
            has_commas: grid.cells().any(|cell| cell.contains(',')),
        }
    }
}

/// The puzzles of a file, read as they are asked for. After an error in one puzzle it goes on with the next.
pub struct Puzzles<'a> {
    kind: Kind,
    lines: Lines<'a>,
    rectangles: Rectangles,
    has_yielded: bool,
}

impl<'a> Puzzles<'a> {
    /// Reads `input`, which need not be buffered.
    pub fn new(kind: Kind, example: Example, input: impl Read + Send + 'a) -> Self {
        Self { kind, lines: Lines::new(input), rectangles: Rectangles::new(kind, example), has_yielded: false }
    }

    fn all_words(&mut self) -> Result<Data, ReadError> {
        let (mut lines, mut size) = (Vec::new(), 0);
        while let Some(line) = self.lines.next()? {
            let words: Vec<_> = line.text.split_whitespace().map(String::from).collect();
            size += 1 + words.len() + line.text.len() / 64;
            if size > MOST_CELLS {
                return Err(grid::too_large(line.number));
            }
            lines.push(words);
        }
        Ok(Data::Lines(lines))
    }
}

impl Iterator for Puzzles<'_> {
    type Item = Result<Data, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_first = !std::mem::replace(&mut self.has_yielded, true);
        let grid = match self.kind {
            Kind::Lines => return is_first.then(|| self.all_words()),
            Kind::Picture => picture::next(&mut self.lines),
            Kind::Grid | Kind::Square => self.rectangles.next(&mut self.lines),
        };
        let none = || is_first.then(|| Err(ReadError::new(1, 1, "there is no puzzle here")));
        grid.transpose().map(|grid| grid.map(Data::Grid)).or_else(none)
    }
}

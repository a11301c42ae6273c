//! What reading gives: texts that remember where they stood, or an error that names its place.

/// The most cells, or words, in one puzzle.
pub const MOST_CELLS: usize = 4_000_000;

pub(crate) fn too_large(line: u64) -> ReadError {
    ReadError::on_line(
        line,
        format!("the puzzle has more than {MOST_CELLS} cells or words"),
    )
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
    pub(crate) fn new(position: Position, message: impl Into<String>) -> Self {
        Self {
            position,
            message: message.into(),
        }
    }

    pub(crate) fn on_line(line: u64, message: impl Into<String>) -> Self {
        Self::new(Position { line, column: 1 }, message)
    }
}

/// Something in a file that may be a rule of its puzzle, and is not used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// Where in the file.
    pub position: Position,
    /// What it is, in plain words. Of those with the same words, a command prints only the first.
    pub message: String,
}

/// One puzzle's data.
#[derive(Clone, Debug)]
pub enum Data {
    /// A rectangle of texts.
    Grid(Grid),
    /// The words of each line.
    Lines(Vec<Words>),
}

impl Data {
    /// The texts of each row or line.
    pub fn rows(&self) -> Vec<Vec<&str>> {
        match self {
            Self::Grid(grid) => {
                let cells: Vec<_> = grid.cells().collect();
                cells.chunks(grid.cols).map(<[_]>::to_vec).collect()
            }
            Self::Lines(lines) => lines.iter().map(|line| line.texts().collect()).collect(),
        }
    }

    /// The cells in a row; for lines, in the second, since the first is often a size.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.cols,
            Self::Lines(lines) => lines
                .get(1)
                .or(lines.first())
                .map_or(0, |line| line.cells.len()),
        }
    }

    pub(crate) fn has_cell(&self, text: &str) -> bool {
        match self {
            Self::Grid(grid) => grid.cells().any(|cell| cell == text),
            Self::Lines(lines) => lines.iter().flat_map(Words::texts).any(|cell| cell == text),
        }
    }

    /// Visits the number of each line that it came from, perhaps more than once.
    pub(crate) fn for_each_line(&self, mut visit: impl FnMut(u64)) {
        match self {
            Self::Grid(grid) => {
                visit(grid.first.line);
                for position in &grid.positions {
                    visit(position.line);
                }
            }
            Self::Lines(lines) => {
                for line in lines {
                    visit(line.line);
                    for cell in &line.cells {
                        visit(cell.position.line);
                    }
                }
            }
        }
    }
}

/// A text, and where it starts.
#[derive(Clone, Debug)]
pub struct Cell {
    /// What it says.
    pub text: String,
    /// Where it starts.
    pub position: Position,
}

impl Cell {
    pub(crate) fn new(text: impl Into<String>, position: Position) -> Self {
        Self {
            text: text.into(),
            position,
        }
    }

    /// Each character as a cell of its own.
    pub(crate) fn characters(&self) -> impl Iterator<Item = Self> {
        let characters = self.text.chars().zip(self.position.column..);
        characters.map(|(character, column)| {
            Self::new(
                character,
                Position {
                    column,
                    ..self.position
                },
            )
        })
    }

    /// Each part between spaces as a cell of its own.
    pub(crate) fn words(&self) -> Vec<Self> {
        let mut words = Vec::new();
        let mut position = self.position;
        for part in self.text.split(char::is_whitespace) {
            if !part.is_empty() {
                words.push(Self::new(part, position));
            }
            position.column += part.chars().count() as u32 + 1;
        }
        words
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.position, message)
    }
}

/// The words of one line.
#[derive(Clone, Debug)]
pub struct Words {
    /// The number of the line.
    pub line: u64,
    /// The words.
    pub cells: Vec<Cell>,
}

impl Words {
    /// A line of these cells, of which there is at least one.
    pub(crate) fn of(cells: Vec<Cell>) -> Self {
        Self {
            line: cells[0].position.line,
            cells,
        }
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| cell.text.as_str())
    }

    /// Where the line's first word starts.
    pub fn position(&self) -> Position {
        self.cells.first().map_or(
            Position {
                line: self.line,
                column: 1,
            },
            |cell| cell.position,
        )
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.position(), message)
    }
}

/// A place in a file. Both count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: u64,
    /// The column.
    pub column: u32,
}

#[derive(Clone)]
pub(crate) struct Line {
    pub number: u64,
    pub text: String,
}

impl Line {
    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Where `part`, a slice of the line's text, starts.
    pub fn position_of(&self, part: &str) -> Position {
        let offset = part.as_ptr() as usize - self.text.as_ptr() as usize;
        Position {
            line: self.number,
            column: self.text[..offset].chars().count() as u32 + 1,
        }
    }

    /// An error at the first thing on the line.
    pub fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.position_of(self.text.trim_start()), message)
    }
}

/// A rectangle of texts.
#[derive(Clone, Debug)]
pub struct Grid {
    rows: usize,
    cols: usize,
    /// The cells, end to end.
    text: String,
    /// Where each cell ends in `text`; empty if each is one byte.
    ends: Vec<usize>,
    first: Position,
    /// Where each cell stood; empty if they followed `first` with no gap.
    positions: Vec<Position>,
    pub(crate) has_pencil_marks: bool,
    /// Other parameters that belong to the puzzle, each with an expression for its value.
    pub defines: Vec<(String, String)>,
}

impl Grid {
    /// `cells` holds a whole number of rows, and at least one.
    pub fn new<'a>(cols: usize, cells: impl Iterator<Item = (&'a str, Position)>) -> Self {
        let mut text = String::new();
        let mut ends = Vec::new();
        let mut positions = Vec::new();
        for (cell, position) in cells {
            text.push_str(cell);
            ends.push(text.len());
            positions.push(position);
        }
        if ends.iter().zip(1..).all(|(&end, count)| end == count) {
            ends = Vec::new();
        }
        Self {
            rows: positions.len() / cols,
            cols,
            text,
            ends,
            first: positions[0],
            positions,
            has_pencil_marks: false,
            defines: Vec::new(),
        }
    }

    pub(crate) fn of_cells<'a>(cols: usize, cells: impl IntoIterator<Item = &'a Cell>) -> Self {
        Self::new(
            cols,
            cells
                .into_iter()
                .map(|cell| (cell.text.as_str(), cell.position)),
        )
    }

    /// The same grid with another text in each cell.
    pub fn with_texts<'a>(&self, texts: impl Iterator<Item = &'a str>) -> Self {
        let cells = texts
            .enumerate()
            .map(|(at, text)| (text, self.position(at)));
        Self {
            has_pencil_marks: self.has_pencil_marks,
            defines: self.defines.clone(),
            ..Self::new(self.cols, cells)
        }
    }

    /// Whether a cell of several digits lists the numbers that it may hold, and is not one number.
    pub fn has_pencil_marks(&self) -> bool {
        self.has_pencil_marks
    }

    /// A square whose cells are the bytes of a line in ASCII.
    pub(crate) fn from_ascii(Line { number, text }: Line) -> Self {
        let first = Position {
            line: number,
            column: 1,
        };
        let side = text.len().isqrt();
        Self {
            rows: side,
            cols: side,
            text,
            ends: Vec::new(),
            first,
            positions: Vec::new(),
            has_pencil_marks: false,
            defines: Vec::new(),
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The text of a cell, counted row by row from 0.
    pub fn cell(&self, at: usize) -> &str {
        match (self.ends.get(at), at) {
            (None, _) => &self.text[at..=at],
            (Some(&end), 0) => &self.text[..end],
            (Some(&end), _) => &self.text[self.ends[at - 1]..end],
        }
    }

    /// Every cell, row by row.
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.rows * self.cols).map(|at| self.cell(at))
    }

    /// The cells as bytes, if each is one ASCII character.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.ends.is_empty().then_some(self.text.as_bytes())
    }

    /// Where a cell stood in its file.
    pub fn position(&self, at: usize) -> Position {
        self.positions.get(at).copied().unwrap_or(Position {
            column: self.first.column + at as u32,
            ..self.first
        })
    }
}

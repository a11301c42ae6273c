//! Reads puzzle files as people save them: any usual encoding, layout and separator, one puzzle or
//! millions.
//!
//! Reading goes in layers. `decode` turns bytes into lines. Each [`Reader`] splits those into
//! puzzles, cuts their lines into cells with the help of `cells`, and checks that the cells make a
//! whole. What the cells may hold is for the spec to check, so each remembers where it stood.
//!
//! This crate is an internal part of `bt-compiler`, and its items change with it.

mod cells;
mod data;
mod decode;
mod edit;
mod foreign;
mod formats;
mod genres;
mod rectangles;
mod xml;

use std::io::Read;

pub use self::data::{Cell, Data, Grid, MOST_CELLS, Position, ReadError, Warning, Words};
pub use self::decode::{LONGEST_LINE, decode};
use self::decode::{Line, Lines};
pub use self::edit::{Slot, with_text};
use self::genres::CodedLines;
pub use self::genres::{GENRES, Genre, is_code};
pub use self::rectangles::Example;
use self::rectangles::{Rectangles, Shape};

/// A way to cut a file into puzzles and cells. The manual says what each reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// Rectangles of cells.
    Grid,
    /// Squares of cells, which may each be on one line.
    Square,
    /// Rectangles of numbered tiles, of which squares may each be on one line.
    Tiles,
    /// Rectangles of characters, spaces included.
    Picture,
    /// Pictures that may have titles, and spaces or commas between their cells.
    Board,
    /// Sokoban levels.
    Sokoban,
    /// The words of each line.
    Lines,
    /// The cells of each row of a table whose rows may differ in length.
    Table,
    /// A grid of clues above a grid of rooms.
    Rooms,
    /// A grid with a number for each column and row.
    Margins,
    /// A square, and a line for each mark on it.
    Marks,
    /// A list of words.
    Words,
    /// The clues of nonograms.
    Nonogram,
    /// The cages of KenKen puzzles.
    Kenken,
    /// The tasks of job shops.
    JobShop,
    /// The capacity and the items of bin packings.
    BinPacking,
    /// The distances of a TSPLIB file.
    Tsplib,
}

impl Reader {
    /// Every reader, with its name in a spec.
    pub const ALL: [(Self, &str); 17] = [
        (Self::Grid, "grid"),
        (Self::Square, "square"),
        (Self::Tiles, "tiles"),
        (Self::Picture, "picture"),
        (Self::Board, "board"),
        (Self::Sokoban, "sokoban"),
        (Self::Lines, "lines"),
        (Self::Table, "table"),
        (Self::Rooms, "rooms"),
        (Self::Margins, "margins"),
        (Self::Marks, "marks"),
        (Self::Words, "words"),
        (Self::Nonogram, "nonogram"),
        (Self::Kenken, "kenken"),
        (Self::JobShop, "jobshop"),
        (Self::BinPacking, "binpack"),
        (Self::Tsplib, "tsplib"),
    ];

    /// The reader that a spec calls `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .find(|reader| reader.1 == name)
            .map(|reader| reader.0)
    }

    /// Whether it gives [`Data::Grid`], and not [`Data::Lines`].
    pub fn gives_grid(self) -> bool {
        matches!(self, Self::Grid | Self::Square | Self::Tiles) || self.takes_each_character()
    }

    /// Whether each character of a row is a cell, so that a space is one too.
    pub fn takes_each_character(self) -> bool {
        matches!(self, Self::Picture | Self::Board | Self::Sokoban)
    }

    fn splitter(self, example: Example) -> Box<dyn Splitter> {
        match self {
            Self::Grid => Box::new(Rectangles::new(Shape::Rectangle, example)),
            Self::Square => Box::new(Rectangles::new(Shape::Square, example)),
            Self::Tiles => Box::new(Rectangles::new(Shape::Tiles, example)),
            Self::Picture => Box::new(formats::picture::Pictures),
            Self::Board => Box::new(formats::board::Boards),
            Self::Sokoban => Box::<formats::sokoban::Levels>::default(),
            Self::Lines => Box::new(formats::lines::AllLines),
            Self::Table => Box::new(formats::table::Tables),
            Self::Rooms => Box::new(formats::sized::Rooms),
            Self::Margins => Box::new(formats::sized::Margins),
            Self::Marks => Box::<formats::marks::MarkedSquares>::default(),
            Self::Words => Box::new(formats::words::WordList),
            Self::Nonogram => Box::<formats::nonogram::Nonograms>::default(),
            Self::Kenken => Box::<formats::kenken::Cages>::default(),
            Self::JobShop => Box::new(formats::job_shop::JobShops),
            Self::BinPacking => Box::<formats::bin_packing::Packings>::default(),
            Self::Tsplib => Box::new(formats::tsplib::Distances),
        }
    }
}

/// Takes one puzzle after another from the lines of a file.
trait Splitter: Send {
    /// The next puzzle. After an error it goes on with the one after that.
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError>;
}

/// The puzzles of a file, read as they are asked for. After an error in one puzzle it goes on with
/// the next.
pub struct Puzzles<'a> {
    lines: Lines<'a>,
    splitter: Box<dyn Splitter>,
    has_yielded: bool,
    reader: Reader,
    codes: Option<CodedLines>,
    /// Whether the splitter has no puzzle in hand.
    is_between_puzzles: bool,
    /// The parameters that a line such as `name = value` may set for the grid after it.
    params: Vec<String>,
}

/// The name and the value, if `text` sets one of `params`.
fn definition<'t>(text: &'t str, params: &[String]) -> Option<(&'t str, &'t str)> {
    let (name, value) = params.first().and_then(|_| text.split_once('='))?;
    let is_known = params.iter().any(|param| param == name.trim());
    is_known.then(|| (name.trim(), value.trim()))
}

impl<'a> Puzzles<'a> {
    /// Reads `input`, which need not be buffered.
    pub fn new(reader: Reader, example: Example, input: impl Read + Send + 'a) -> Self {
        Self {
            lines: Lines::new(input),
            splitter: reader.splitter(example),
            has_yielded: false,
            reader,
            codes: None,
            is_between_puzzles: true,
            params: Vec::new(),
        }
    }

    /// Reads the links, game IDs and JSON of `genre` too, and lines that set one of `params`.
    pub fn with_codes(mut self, genre: Option<&'static Genre>, params: Vec<String>) -> Self {
        self.codes = CodedLines::new(self.reader, genre);
        self.params.clone_from(&params);
        let has_codes = self.codes.is_some();
        if has_codes || !params.is_empty() {
            self.lines.is_coded = Some(Box::new(move |text| {
                has_codes && CodedLines::claims(genre, text) || definition(text, &params).is_some()
            }));
        }
        self
    }

    /// The warnings about the puzzle that was given last.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.lines.warnings)
    }

    /// The other parameters that came with the puzzle that was given last, unless it is a grid.
    pub fn take_defines(&mut self) -> Vec<(String, String)> {
        let defines = self.codes.as_mut().map(|codes| &mut codes.defines);
        defines.map(std::mem::take).unwrap_or_default()
    }

    /// The next puzzle, and the lines before it that set parameters.
    fn read(&mut self, settings: &mut Vec<Line>) -> Result<Option<Data>, ReadError> {
        loop {
            if self.is_between_puzzles
                && let Some(codes) = &mut self.codes
                && let Some(data) = codes.read_between(&mut self.lines)?
            {
                return Ok(Some(data));
            }
            self.is_between_puzzles = false;
            if let Some(data) = self.splitter.next(&mut self.lines)? {
                return Ok(Some(data));
            }
            self.is_between_puzzles = true;
            match (self.lines.coded.take(), &mut self.codes) {
                (Some(line), _) if definition(&line.text, &self.params).is_some() => {
                    settings.push(line)
                }
                (Some(line), Some(codes)) => {
                    if let Some(data) = codes.read_line(line, &mut self.lines)? {
                        return Ok(Some(data));
                    }
                }
                _ => return Ok(None),
            }
        }
    }

    fn read_with_settings(&mut self) -> Result<Option<Data>, ReadError> {
        let mut settings = Vec::new();
        let mut data = self.read(&mut settings)?;
        for line in &settings {
            let (Some(Data::Grid(grid)), Some((name, value))) =
                (&mut data, definition(&line.text, &self.params))
            else {
                return Err(
                    line.error("this sets a parameter for the grid after it, but there is none")
                );
            };
            if grid.defines.iter().any(|known| known.0 == name) {
                return Err(line.error(format!("`{name}` is set twice for one grid")));
            }
            grid.defines.push((name.into(), value.into()));
        }
        Ok(data)
    }
}

impl Iterator for Puzzles<'_> {
    type Item = Result<Data, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_first = !std::mem::replace(&mut self.has_yielded, true);
        match self.read_with_settings() {
            Ok(None) if is_first => Some(Err(ReadError::on_line(1, "there is no puzzle here"))),
            next => next.transpose(),
        }
    }
}

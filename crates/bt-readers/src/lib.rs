//! Reads puzzle files as people save them: any usual encoding, layout and separator, one puzzle or
//! millions.
//!
//! Reading goes in layers. `decode` turns bytes into lines. Each [`Reader`] splits those into
//! puzzles, cuts their lines into cells with the help of `cells`, and checks that the cells make a
//! whole. What the cells may hold is for the spec to check, so each remembers where it stood. Last,
//! `account` judges every line that no cell came from.
//!
//! This crate is an internal part of `bt-compiler`, and its items change with it.

mod account;
mod cells;
mod data;
mod decode;
mod edit;
mod example;
mod foreign;
mod formats;
mod genres;
mod headers;
mod lists;
mod puzzles;
mod rectangles;
mod source;
mod xml;

pub use self::account::{Account, Kind, LeftOut, Vocabulary, cell_name};
pub use self::data::{Cell, Data, Grid, MOST_CELLS, Position, ReadError, Warning, Words};
pub use self::decode::{LONGEST_LINE, decode};
use self::decode::{Line, Lines};
pub use self::edit::{Slot, with_text};
pub use self::example::Example;
pub use self::genres::{GENRES, Genre, is_code};
use self::lists::Node;
pub use self::puzzles::Puzzles;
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
    /// The items of a knapsack.
    Knapsack,
    /// The edges of a graph.
    Graph,
    /// A board with a column for each tube, or a list of tubes.
    Tubes,
}

impl Reader {
    /// Every reader, with its name in a spec.
    pub const ALL: [(Self, &str); 20] = [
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
        (Self::Knapsack, "knapsack"),
        (Self::Graph, "graph"),
        (Self::Tubes, "tubes"),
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
        matches!(
            self,
            Self::Picture | Self::Board | Self::Sokoban | Self::Tubes
        )
    }

    fn splitter(self, example: Example) -> Box<dyn Splitter> {
        match self {
            Self::Grid => Box::new(Rectangles::new(Shape::Rectangle, example)),
            Self::Square => Box::new(Rectangles::new(Shape::Square, example)),
            Self::Tiles => Box::new(Rectangles::new(Shape::Tiles, example)),
            Self::Picture => Box::new(formats::picture::Pictures(example)),
            Self::Board => Box::new(formats::board::Boards(example)),
            Self::Sokoban => Box::<formats::sokoban::Levels>::default(),
            Self::Lines => Box::new(formats::lines::AllLines::new(example)),
            Self::Table => Box::new(formats::table::Tables(example)),
            Self::Rooms => Box::new(formats::rooms::Rooms),
            Self::Margins => Box::new(formats::margins::Margins),
            Self::Marks => Box::<formats::marks::MarkedSquares>::default(),
            Self::Words => Box::new(formats::words::WordList),
            Self::Nonogram => Box::<formats::nonogram::Nonograms>::default(),
            Self::Kenken => Box::<formats::kenken::Cages>::default(),
            Self::JobShop => Box::new(formats::job_shop::JobShops),
            Self::BinPacking => Box::<formats::bin_packing::Packings>::default(),
            Self::Tsplib => Box::new(formats::tsplib::Distances),
            Self::Knapsack => Box::new(formats::knapsack::Knapsacks),
            Self::Graph => Box::new(formats::graph::Graphs),
            Self::Tubes => Box::new(formats::tubes::Tubes(example)),
        }
    }
}

/// Takes one puzzle after another from the lines of a file.
trait Splitter: Send {
    /// The next puzzle. After an error it goes on with the one after that.
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError>;

    /// The next puzzle, if it is one line among others just like it, so that there is nothing to
    /// account for. This spares a long batch all other questions.
    fn next_of_run(&mut self, _lines: &mut Lines) -> Option<Grid> {
        None
    }

    /// The puzzle that is written as these lists; by default, with a line for each.
    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        Ok(Data::Lines(lists::only_part(node, &[], lines)?.rows()?))
    }

    /// Whether the next puzzle may be written as lists, which it cannot while others are in hand.
    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        true
    }

    /// Whether a line of words is of its own format, and no title above lists.
    fn owns(&self, _line: &Line) -> bool {
        false
    }

    /// Whether a list is too deep for one puzzle, so that each item is one.
    fn holds_several(&self, list: &Node) -> bool {
        list.depth() > 2
    }
}

//! Every genre, with its codes.

use super::code::{Decoding, Notes, Rows};
use super::puzz_link::Write::{self, Cells, Never, WithBorders};
use super::puzz_link::{Coding, GIVEN_BORDERS, INNER_BORDERS, Read, read, write};
use super::sudoku::Sudoku;
use super::tatham::{self, Game};
use crate::Reader;

type TakeSudoku = fn(Sudoku, &mut Notes) -> Decoding<Rows>;

/// A kind of puzzle that other programs have a code for.
pub struct Genre {
    /// That of the built-in spec.
    pub name: &'static str,
    /// The reader whose results its puzzles are like. Any that gives a grid is as good as another.
    pub reader: Reader,
    pub(super) link: Option<Coding>,
    /// Its game in Simon Tatham's collection, unless that is Solo.
    pub(super) game: Option<Game>,
    /// For one of the sudoku family: what it takes of a sudoku with any rules.
    pub(super) sudoku: Option<TakeSudoku>,
}

impl Genre {
    const fn new(name: &'static str, reader: Reader) -> Self {
        Self {
            name,
            reader,
            link: None,
            game: None,
            sudoku: None,
        }
    }

    const fn linked(mut self, names: &'static [&'static str], read: Read, write: Write) -> Self {
        self.link = Some(Coding { names, read, write });
        self
    }

    const fn game(mut self, game: Game) -> Self {
        self.game = Some(game);
        self
    }

    const fn sudoku(mut self, take: TakeSudoku) -> Self {
        self.sudoku = Some(take);
        self
    }
}

/// In the order of their names.
pub const GENRES: &[Genre] = &[
    Genre::new("akari", Reader::Grid)
        .linked(
            &["akari", "lightup", "bijutsukan"],
            read::akari,
            Cells(write::akari),
        )
        .game(tatham::LIGHT_UP),
    Genre::new("battleships", Reader::Margins).linked(
        &["battleship"],
        read::battleships,
        Cells(write::battleships),
    ),
    Genre::new("binairo", Reader::Grid).game(tatham::UNRULY),
    Genre::new("cave", Reader::Grid).linked(
        &["cave", "bag", "corral", "correl"],
        read::numbers,
        Cells(write::numbers),
    ),
    Genre::new("fillomino", Reader::Grid)
        .linked(
            &["fillomino"],
            read::fillomino,
            WithBorders(GIVEN_BORDERS, write::fillomino),
        )
        .game(tatham::FILLING),
    Genre::new("futoshiki", Reader::Grid).game(tatham::UNEQUAL),
    Genre::new("galaxies", Reader::Grid)
        .linked(&["tentaisho"], read::galaxies, Cells(write::galaxies))
        .game(tatham::GALAXIES),
    Genre::new("hashi", Reader::Grid)
        .linked(
            &["hashi", "hashikake", "bridges"],
            read::numbers,
            Cells(write::numbers),
        )
        .game(tatham::BRIDGES),
    Genre::new("heyawake", Reader::Rooms).linked(
        &["heyawake", "heyawacky"],
        read::heyawake,
        WithBorders(INNER_BORDERS, write::heyawake),
    ),
    Genre::new("hitori", Reader::Grid)
        .linked(&["hitori"], read::hitori, Cells(write::hitori))
        .game(tatham::SINGLES),
    Genre::new("kakuro", Reader::Grid).linked(&["kakuro"], read::kakuro, Cells(write::kakuro)),
    Genre::new("kenken", Reader::Kenken).game(tatham::KEEN),
    Genre::new("killer-sudoku", Reader::Table).sudoku(Sudoku::killer),
    Genre::new("kurodoko", Reader::Grid)
        .linked(&["kurodoko"], read::numbers, Cells(write::numbers))
        .game(tatham::RANGE),
    Genre::new("lits", Reader::Rooms).linked(
        &["lits"],
        read::lits,
        WithBorders(INNER_BORDERS, write::lits),
    ),
    Genre::new("masyu", Reader::Grid)
        .linked(
            &["masyu", "mashu", "pearl"],
            read::circles,
            Cells(write::circles),
        )
        .game(tatham::PEARL),
    Genre::new("nonogram", Reader::Nonogram)
        .linked(&["nonogram"], read::nonogram, Cells(write::nonogram))
        .game(tatham::PATTERN),
    Genre::new("norinori", Reader::Rooms).linked(
        &["norinori"],
        read::norinori,
        Cells(write::norinori),
    ),
    Genre::new("numberlink", Reader::Grid).linked(
        &["numlin", "numberlink"],
        read::numbers,
        Cells(write::numberlink),
    ),
    Genre::new("nurikabe", Reader::Grid).linked(
        &["nurikabe"],
        read::numbers,
        Cells(write::numbers),
    ),
    Genre::new("ripple-effect", Reader::Rooms).linked(
        &["ripple", "hakyukoka"],
        read::rooms_and_numbers,
        Cells(write::rooms_and_numbers),
    ),
    Genre::new("shikaku", Reader::Grid)
        .linked(&["shikaku"], read::numbers, Cells(write::numbers))
        .game(tatham::RECTANGLES),
    Genre::new("skyscrapers", Reader::Table)
        .linked(
            &["skyscrapers", "building", "skyscraper"],
            read::skyscrapers,
            Cells(write::skyscrapers),
        )
        .game(tatham::TOWERS),
    Genre::new("slitherlink", Reader::Grid)
        .linked(
            &["slither", "slitherlink"],
            read::slitherlink,
            Cells(write::slitherlink),
        )
        .game(tatham::LOOPY),
    Genre::new("star-battle", Reader::Table).linked(
        &["starbattle"],
        read::star_battle,
        Cells(write::star_battle),
    ),
    Genre::new("sudoku", Reader::Grid)
        .linked(&["sudoku"], read::sudoku, Cells(write::sudoku))
        .sudoku(Sudoku::plain),
    Genre::new("sudoku-diagonal", Reader::Grid).sudoku(Sudoku::diagonal),
    Genre::new("sudoku-jigsaw", Reader::Grid).sudoku(Sudoku::jigsaw),
    Genre::new("sudoku-miracle", Reader::Grid).sudoku(Sudoku::miracle),
    Genre::new("sudoku-thermo", Reader::Grid).sudoku(Sudoku::thermo),
    Genre::new("sudoku-variants", Reader::Marks).sudoku(Sudoku::variants),
    Genre::new("suguru", Reader::Rooms).linked(&["suguru"], read::rooms_and_numbers, Never),
    Genre::new("tapa", Reader::Grid).linked(&["tapa"], read::tapa, Cells(write::tapa)),
    Genre::new("tents", Reader::Margins)
        .linked(&["tents"], read::tents, Cells(write::tents))
        .game(tatham::TENTS),
    Genre::new("yajilin", Reader::Grid).linked(
        &["yajilin", "yajirin"],
        read::yajilin,
        Cells(write::yajilin),
    ),
    Genre::new("yin-yang", Reader::Grid).linked(&["yinyang"], read::circles, Cells(write::circles)),
];

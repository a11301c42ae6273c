//! Every genre, with its codes.

use super::code::{Code, Decoded, Decoding};
use super::puzz_link::{Coding, Read, Write, read, write};
use super::sudoku::Sudoku;
use super::tatham::{self, Params};
use crate::Reader;

type ReadId = fn(&mut Code, &Params) -> Decoding<Decoded>;

/// A kind of puzzle that other programs have a code for.
pub struct Genre {
    /// That of the built-in spec.
    pub name: &'static str,
    /// The reader whose results its puzzles are like. Any that gives a grid is as good as another.
    pub reader: Reader,
    pub(super) link: Option<Coding>,
    /// Its name in Simon Tatham's collection.
    pub(super) game: Option<(&'static str, ReadId)>,
    /// For one of the sudoku family: what it takes of a sudoku with any rules.
    pub(super) sudoku: Option<fn(Sudoku) -> Decoding<Decoded>>,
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

    const fn linked(
        mut self,
        names: &'static [&'static str],
        read: Read,
        write: Option<Write>,
    ) -> Self {
        self.link = Some(Coding { names, read, write });
        self
    }

    const fn game(mut self, name: &'static str, read: ReadId) -> Self {
        self.game = Some((name, read));
        self
    }

    const fn sudoku(mut self, take: fn(Sudoku) -> Decoding<Decoded>) -> Self {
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
            Some(write::akari),
        )
        .game("lightup", tatham::light_up),
    Genre::new("battleships", Reader::Margins).linked(
        &["battleship"],
        read::battleships,
        Some(write::battleships),
    ),
    Genre::new("binairo", Reader::Grid).game("unruly", tatham::unruly),
    Genre::new("cave", Reader::Grid).linked(
        &["cave", "bag", "corral", "correl"],
        read::numbers,
        Some(write::numbers),
    ),
    Genre::new("fillomino", Reader::Grid)
        .linked(&["fillomino"], read::numbers, Some(write::numbers))
        .game("filling", tatham::filling),
    Genre::new("futoshiki", Reader::Grid).game("unequal", tatham::unequal),
    Genre::new("galaxies", Reader::Grid)
        .linked(&["tentaisho"], read::galaxies, Some(write::galaxies))
        .game("galaxies", tatham::galaxies),
    Genre::new("hashi", Reader::Grid)
        .linked(
            &["hashi", "hashikake", "bridges"],
            read::numbers,
            Some(write::numbers),
        )
        .game("bridges", tatham::bridges),
    Genre::new("heyawake", Reader::Rooms).linked(
        &["heyawake", "heyawacky"],
        read::numbered_rooms,
        Some(write::numbered_rooms),
    ),
    Genre::new("hitori", Reader::Grid)
        .linked(&["hitori"], read::hitori, Some(write::hitori))
        .game("singles", tatham::singles),
    Genre::new("kakuro", Reader::Grid).linked(&["kakuro"], read::kakuro, Some(write::kakuro)),
    Genre::new("kenken", Reader::Kenken).game("keen", tatham::keen),
    Genre::new("killer-sudoku", Reader::Table).sudoku(Sudoku::killer),
    Genre::new("kurodoko", Reader::Grid)
        .linked(&["kurodoko"], read::numbers, Some(write::numbers))
        .game("range", tatham::numbers),
    Genre::new("lits", Reader::Rooms).linked(&["lits"], read::rooms, Some(write::rooms)),
    Genre::new("masyu", Reader::Grid)
        .linked(
            &["masyu", "mashu", "pearl"],
            read::circles,
            Some(write::circles),
        )
        .game("pearl", tatham::pearl),
    Genre::new("nonogram", Reader::Nonogram)
        .linked(&["nonogram"], read::nonogram, Some(write::nonogram))
        .game("pattern", tatham::pattern),
    Genre::new("norinori", Reader::Rooms).linked(&["norinori"], read::rooms, Some(write::rooms)),
    Genre::new("numberlink", Reader::Grid).linked(
        &["numlin", "numberlink"],
        read::numbers,
        Some(write::numberlink),
    ),
    Genre::new("nurikabe", Reader::Grid).linked(&["nurikabe"], read::numbers, Some(write::numbers)),
    Genre::new("ripple-effect", Reader::Rooms).linked(
        &["ripple", "hakyukoka"],
        read::rooms_and_numbers,
        Some(write::rooms_and_numbers),
    ),
    Genre::new("shikaku", Reader::Grid)
        .linked(&["shikaku"], read::numbers, Some(write::numbers))
        .game("rect", tatham::numbers),
    Genre::new("skyscrapers", Reader::Table)
        .linked(
            &["skyscrapers", "building", "skyscraper"],
            read::skyscrapers,
            Some(write::skyscrapers),
        )
        .game("towers", tatham::towers),
    Genre::new("slitherlink", Reader::Grid)
        .linked(
            &["slither", "slitherlink"],
            read::slitherlink,
            Some(write::slitherlink),
        )
        .game("loopy", tatham::loopy),
    Genre::new("star-battle", Reader::Table).linked(
        &["starbattle"],
        read::star_battle,
        Some(write::star_battle),
    ),
    Genre::new("sudoku", Reader::Grid)
        .linked(&["sudoku"], read::numbers, Some(write::sudoku))
        .sudoku(Sudoku::plain),
    Genre::new("sudoku-diagonal", Reader::Grid).sudoku(Sudoku::diagonal),
    Genre::new("sudoku-jigsaw", Reader::Grid).sudoku(Sudoku::jigsaw),
    Genre::new("sudoku-miracle", Reader::Grid).sudoku(Sudoku::miracle),
    Genre::new("sudoku-thermo", Reader::Grid).sudoku(Sudoku::thermo),
    Genre::new("sudoku-variants", Reader::Marks).sudoku(Sudoku::variants),
    Genre::new("suguru", Reader::Rooms).linked(&["suguru"], read::rooms_and_numbers, None),
    Genre::new("tapa", Reader::Grid).linked(&["tapa"], read::tapa, Some(write::tapa)),
    Genre::new("tents", Reader::Margins)
        .linked(&["tents"], read::tents, Some(write::tents))
        .game("tents", tatham::tents),
    Genre::new("yajilin", Reader::Grid).linked(
        &["yajilin", "yajirin"],
        read::yajilin,
        Some(write::yajilin),
    ),
    Genre::new("yin-yang", Reader::Grid).linked(&["yinyang"], read::circles, Some(write::circles)),
];

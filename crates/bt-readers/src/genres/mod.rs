//! Puzzles in the codes of other programs: links, game IDs, saved games and JSON. Each is turned
//! into what the genre's usual reader would give for it. Nothing is ever fetched.

mod code;
mod coded_lines;
mod f_puzzles;
mod json_objects;
mod links;
mod prose;
mod puzz_link;
mod sudoku;
mod table;
mod tatham;

use self::code::{Code, Decoding, Notes, Rows};
pub(crate) use self::coded_lines::{CodedLines, coded_puzzle};
use self::links::Held;
pub(crate) use self::links::links;
use self::sudoku::Sudoku;
pub use self::table::{GENRES, Genre};

const ANY_SUDOKU: &str = "sudoku-variants";

/// Whether a text is a link with a puzzle, or has the form of a game ID.
pub fn is_code(text: &str) -> bool {
    Genre::of_link(text).is_some() || tatham::ids::has_form(text.trim())
}

impl Genre {
    /// The one that a spec calls `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        GENRES.iter().find(|genre| genre.name == name)
    }

    /// The genre of the puzzle in the link that a text starts with, or else what its site calls
    /// that; `None` if it starts with no link to a puzzle.
    pub fn of_link(link: &str) -> Option<Result<&'static Self, String>> {
        if !links::starts_with_link(link) {
            return None;
        }
        Self::of_held(&links::find(link, &|_| false).first()?.held)
    }

    /// `None` for a game ID, which does not say.
    fn of_held(held: &Held) -> Option<Result<&'static Self, String>> {
        Some(match held {
            Held::PuzzLink(name, _) => {
                let has_name = |coding: &puzz_link::Coding| coding.names.contains(&name.as_str());
                let genre = GENRES
                    .iter()
                    .find(|genre| genre.link.as_ref().is_some_and(has_name));
                genre.ok_or_else(|| name.clone())
            }
            Held::Game(name, _) => Self::of_game(name).ok_or_else(|| name.clone()),
            Held::Id(_) => return None,
            Held::Cells(_) => Ok(Self::named("sudoku")?),
            Held::FPuzzles(_) | Held::Unread(_) | Held::Shortened => Ok(Self::named(ANY_SUDOKU)?),
        })
    }

    /// The genre of one of Simon Tatham's games, by its title or the name of its page.
    fn of_game(name: &str) -> Option<&'static Self> {
        if tatham::SOLO.is_called(name) {
            return Self::named(ANY_SUDOKU);
        }
        let is_called = |game: &tatham::Game| game.is_called(name);
        GENRES
            .iter()
            .find(|genre| genre.game.as_ref().is_some_and(is_called))
    }

    /// The puzz.link link of a puzzle, from its lines as the genre's spec has accepted them.
    /// `param` gives the value of each other parameter of that spec.
    pub fn write_link(
        &self,
        rows: &[Vec<String>],
        param: &dyn Fn(&str) -> Option<String>,
    ) -> Result<String, String> {
        match self.link.as_ref().and_then(|link| link.link(rows, param)) {
            Some(link) => link.map_err(|reason| format!("this puzzle has no link: {reason}")),
            None => Err(format!("puzz.link has no {}", self.name)),
        }
    }

    fn take_sudoku(&self, sudoku: Sudoku, notes: &mut Notes) -> Decoding<Rows> {
        match self.sudoku {
            Some(take) => take(sudoku, notes),
            None => Err(format!(
                "it is a sudoku, but this spec is for {}",
                self.name
            )),
        }
    }

    fn read_id(&self, code: &mut Code) -> Decoding<Rows> {
        match &self.game {
            Some(game) => game.decode(code),
            None if self.sudoku.is_some() => {
                self.take_sudoku(tatham::SOLO.decode(code)?, &mut code.notes)
            }
            None => Err(format!("Simon Tatham's puzzles have no {}", self.name)),
        }
    }

    fn read_f_puzzles(&self, json: &str, notes: &mut Notes) -> Decoding<Rows> {
        self.take_sudoku(f_puzzles::read(json, notes)?, notes)
    }

    /// Refuses a genre that is not this one, nor of its family.
    fn check_same(&self, other: Result<&'static Self, String>) -> Decoding<&'static Self> {
        let name = match other {
            Ok(other) if other.name == self.name => return Ok(other),
            Ok(other) if other.sudoku.is_some() && self.sudoku.is_some() => return Ok(other),
            Ok(other) => other.name.to_owned(),
            Err(name) => format!("`{name}`"),
        };
        Err(format!(
            "it is of the genre {name}, but this spec is for {}",
            self.name
        ))
    }

    /// `code` is that of `held`.
    fn read_held(&self, held: &Held, code: &mut Code) -> Decoding<Rows> {
        if let Some(reason) = held.why_unread() {
            return Err(reason.into());
        }
        let Some(genre) = Self::of_held(held) else {
            return self.read_id(code);
        };
        match (held, &self.check_same(genre)?.link) {
            (Held::PuzzLink(..), Some(coding)) => {
                let rows = coding.decode(code)?;
                match self.sudoku {
                    Some(_) => self.take_sudoku(Sudoku::of_square(rows)?, &mut code.notes),
                    None => Ok(rows),
                }
            }
            (Held::FPuzzles(packed), _) => {
                self.read_f_puzzles(&f_puzzles::unpacked(packed)?, &mut code.notes)
            }
            (Held::Game(..), _) => self.read_id(code),
            _ => Err(format!(
                "it holds a plain sudoku, but this spec is for {}",
                self.name
            )),
        }
    }
}

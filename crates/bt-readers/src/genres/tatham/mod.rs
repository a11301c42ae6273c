//! The game IDs of Simon Tatham's Portable Puzzle Collection: a size and options, a colon, and the
//! puzzle. An ID does not name its game, but a link to the collection's page and a saved game do.

pub(super) mod ids;
mod read;
pub(super) mod saved;

use super::code::{Code, Decoding, Rows, Size};
use super::sudoku::Sudoku;

/// One game of the collection, whose puzzles are read into a `T`.
pub(super) struct Game<T = Rows> {
    /// That of its web page.
    pub name: &'static str,
    /// What a saved game calls it.
    pub title: &'static str,
    /// The letters of the options that `read` looks at.
    rules: &'static str,
    /// Those of the options that only say how the puzzle was made, such as its difficulty.
    making: &'static str,
    read: fn(&mut Code, &Params) -> Decoding<T>,
}

const fn game<T>(
    [name, title, rules, making]: [&'static str; 4],
    read: fn(&mut Code, &Params) -> Decoding<T>,
) -> Game<T> {
    Game {
        name,
        title,
        rules,
        making,
        read,
    }
}

pub(super) const BRIDGES: Game = game(["bridges", "Bridges", "mL", "ied"], read::bridges);
pub(super) const FILLING: Game = game(["filling", "Filling", "", ""], read::filling);
pub(super) const GALAXIES: Game = game(["galaxies", "Galaxies", "", "d"], read::galaxies);
pub(super) const KEEN: Game = game(["keen", "Keen", "", "dm"], read::keen);
pub(super) const LIGHT_UP: Game = game(["lightup", "Light Up", "", "bsrd"], read::light_up);
pub(super) const LOOPY: Game = game(["loopy", "Loopy", "t", "d"], read::loopy);
pub(super) const PATTERN: Game = game(["pattern", "Pattern", "", ""], read::pattern);
pub(super) const PEARL: Game = game(["pearl", "Pearl", "", "dn"], read::pearl);
pub(super) const RANGE: Game = game(["range", "Range", "", ""], read::numbers);
pub(super) const RECTANGLES: Game = game(["rect", "Rectangles", "", "ea"], read::numbers);
pub(super) const SINGLES: Game = game(["singles", "Singles", "", "d"], read::singles);
pub(super) const SOLO: Game<Sudoku> = game(["solo", "Solo", "jxk", "rmad"], read::solo);
pub(super) const TENTS: Game = game(["tents", "Tents", "", "d"], read::tents);
pub(super) const TOWERS: Game = game(["towers", "Towers", "", "d"], read::towers);
pub(super) const UNEQUAL: Game = game(["unequal", "Unequal", "a", "d"], read::unequal);
pub(super) const UNRULY: Game = game(["unruly", "Unruly", "u", "d"], read::unruly);

impl<T> Game<T> {
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.title == name
    }

    pub fn decode(&self, code: &mut Code) -> Decoding<T> {
        let whole = code.rest;
        let params = Params::read(code)?;
        for &(letter, _) in &params.options {
            if !self.rules.contains(letter) && !self.making.contains(letter) {
                let title = self.title;
                return Err(format!("bt knows no option `{letter}` of {title}"));
            }
        }
        let puzzle = (self.read)(code, &params)?;
        let id = &whole[..whole.len() - code.rest.len()];
        // In a table, an ID that has commas of its own is in quotes.
        if id.contains(',') || !is_next_field(code.rest) {
            code.finish()?;
        }
        Ok(puzzle)
    }
}

/// Whether a text starts with a comma and then a field such as a word or a date, which is no more
/// of a puzzle's code.
fn is_next_field(text: &str) -> bool {
    let Some(fields) = text.strip_prefix(',') else {
        return false;
    };
    let field = fields.split(',').next().unwrap_or_default();
    let is_word = field.chars().all(char::is_alphabetic);
    is_word || !field.contains(|c: char| c.is_alphabetic() || c == '_')
}

/// What comes before the colon.
struct Params<'a> {
    size: Size,
    /// Whether it gave two numbers, and not just one for a square.
    has_two_sides: bool,
    /// Each letter, with the number or the difficulty after it.
    options: Vec<(char, &'a str)>,
}

impl<'a> Params<'a> {
    fn read(code: &mut Code<'a>) -> Decoding<Self> {
        let width = code.decimal()?;
        let is_before_digit = code.rest.chars().nth(1).is_some_and(|c| c.is_ascii_digit());
        let has_two_sides = is_before_digit && code.takes('x');
        let height = if has_two_sides {
            code.decimal()?
        } else {
            width
        };
        let mut options = Vec::new();
        while code.rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
            let letter = code.next()?;
            let mut value = code.take_while(|c| c.is_ascii_digit() || c == '.');
            let is_before_letter = code.rest.starts_with(|c: char| c.is_ascii_lowercase());
            if letter == 'd' && value.is_empty() && is_before_letter {
                (value, code.rest) = code.rest.split_at(1);
            }
            if options.iter().any(|&(earlier, _)| earlier == letter) && letter != 'd' {
                return Err(format!("it has the option `{letter}` twice"));
            }
            options.push((letter, value));
        }
        if code.rest.starts_with('#') {
            return Err("it is a random seed; ask the game for the puzzle's specific ID".into());
        }
        code.expect(':')?;
        Ok(Self {
            size: Size::new(height, width)?,
            has_two_sides,
            options,
        })
    }

    fn value(&self, letter: char) -> Option<&str> {
        let option = self.options.iter().find(|option| option.0 == letter)?;
        Some(option.1)
    }

    fn has(&self, letter: char) -> bool {
        self.value(letter).is_some()
    }

    fn square(&self) -> Decoding<Size> {
        if self.size.height != self.size.width {
            return Err("its grid is not square".into());
        }
        Ok(self.size)
    }
}

//! The links of puzz.link and pzv.jp: `?genre/columns/rows/code`, perhaps with flags before the
//! size.

pub(super) mod read;
pub(super) mod write;

use super::code::{Border, Code, Decoding, Rows, Size};

/// The parameter for the borders that end inside a room.
pub(super) const INNER_BORDERS: &str = "inner_borders";
/// The parameter for the borders that a puzzle of Fillomino starts with.
pub(super) const GIVEN_BORDERS: &str = "given_borders";
/// The flags that add a rule: the genre, the letter, and the parameter that it sets, with its value.
const RULE_FLAGS: [(&str, char, &str, &str); 4] = [
    ("fillomino", 't', "largest_area", "3"),
    ("masyu", 'f', "visit_all", "true"),
    ("slither", 'f', "visit_all", "true"),
    ("yajilin", 'o', "shade_outside", "true"),
];
/// Flags that change only how a puzzle looks or was made, each after its genre.
const HARMLESS_FLAGS: [(&str, char); 2] = [("yajilin", 'b'), ("lits", 'c')];
const SUDOKU_SIDES: [usize; 5] = [4, 6, 9, 16, 25];

/// The fleets that have a letter of their own, by the number of ships of each length.
const FLEETS: [(char, &[usize]); 3] = [
    ('c', &[3, 2, 1]),
    ('d', &[4, 3, 2, 1]),
    ('e', &[5, 4, 3, 2, 1]),
];
/// The clues of Battleships, by their numbers.
const SHIP_PARTS: [&str; 7] = ["x", "n", "s", "w", "e", "m", "o"];
/// The directions of arrows, by their numbers from 1.
const ARROWS: [char; 4] = ['n', 's', 'w', 'e'];
/// For Tapa's clues of two, three and four runs: the first code, and the base of a run's digit.
const TAPA_CODES: [(u32, u32); 3] = [(360, 6), (396, 4), (460, 2)];

pub(super) type Read = fn(&mut Code, Size) -> Decoding<Rows>;
/// The value of one of the spec's parameters, as the language writes it.
pub(super) type Param<'a> = &'a dyn Fn(&str) -> Option<String>;

/// What gives the size and the code of a link.
pub(super) enum Write {
    /// For a genre that only other copies of the site have.
    Never,
    Cells(fn(&[Vec<String>]) -> Decoding<String>),
    /// It also gets the borders that this parameter lists.
    WithBorders(
        &'static str,
        fn(&[Vec<String>], &[Border]) -> Decoding<String>,
    ),
}

/// How one genre is coded.
pub(super) struct Coding {
    /// What the site calls it. The first is written.
    pub names: &'static [&'static str],
    pub read: Read,
    pub write: Write,
}

/// The borders in a list of pairs of points.
fn listed_borders(list: &str, width: usize) -> Vec<Border> {
    let numbers = list.split(|c: char| !c.is_ascii_digit());
    let numbers = numbers.filter_map(|text| text.parse::<u16>().ok());
    let numbers: Vec<_> = numbers.map(usize::from).collect();
    let cell = |point: &[usize]| (point[0] * width + point[1]).saturating_sub(width + 1);
    let border = |ends: &[usize]| (cell(&ends[..2]), cell(&ends[2..]));
    numbers.chunks_exact(4).map(border).collect()
}

impl Coding {
    /// Reads what stands before the size, and gives the reader of the rest.
    fn read_flags(&self, code: &mut Code) -> Decoding<Read> {
        let genre = self.names[0];
        let mut read = self.read;
        while !code.is_at_digit() {
            let flags = code.take_while(|c| c != '/');
            code.expect('/')?;
            if flags.starts_with("v:") {
                return Err("it is marked as a variant, whose rules the link does not hold".into());
            }
            for letter in flags.chars() {
                let rule = RULE_FLAGS
                    .iter()
                    .find(|flag| (flag.0, flag.1) == (genre, letter));
                if let Some((_, _, param, value)) = rule {
                    code.notes.define(param, value);
                } else if (genre, letter) == ("lits", 'd') {
                    read = read::named_rooms;
                } else if !HARMLESS_FLAGS.contains(&(genre, letter)) {
                    return Err(format!(
                        "its flag `{letter}` asks for rules that bt does not know"
                    ));
                }
            }
        }
        Ok(read)
    }

    /// `code` starts after the name of the genre.
    pub fn decode(&self, code: &mut Code) -> Decoding<Rows> {
        let read = self.read_flags(code)?;
        let width = code.decimal()?;
        code.expect('/')?;
        let size = Size::new(code.decimal()?, width)?;
        code.expect('/')?;
        let rows = read(code, size)?;
        code.finish()?;
        Ok(rows)
    }

    /// The flag for the rule that a parameter adds, with its slash; or nothing.
    fn flag(&self, size: Size, param: Param) -> Decoding<String> {
        match param("largest_area").and_then(|number| number.parse::<usize>().ok()) {
            Some(largest) if largest >= size.cells() => return Ok(String::new()),
            Some(3) | None => {}
            Some(_) => return Err("the site limits areas only to 3 cells".into()),
        }
        if param("no_loops").as_deref() == Some("true") {
            return Err("the site has no rule against loops".into());
        }
        for (genre, letter, name, value) in RULE_FLAGS {
            if genre == self.names[0] && param(name).as_deref() == Some(value) {
                return Ok(format!("{letter}/"));
            }
        }
        Ok(String::new())
    }

    pub fn link(&self, rows: &[Vec<String>], param: Param) -> Option<Decoding<String>> {
        let size = Size::of(rows);
        let code = match self.write {
            Write::Never => return None,
            Write::Cells(write) => write(rows),
            Write::WithBorders(name, write) => {
                let list = param(name).unwrap_or_default();
                write(rows, &listed_borders(&list, size.width))
            }
        };
        Some(code.and_then(|code| {
            let (genre, flag) = (self.names[0], self.flag(size, param)?);
            // Text that a link is pasted into would take a last dot for its own.
            let end = if code.ends_with('.') { "/" } else { "" };
            Ok(format!("https://puzz.link/p?{genre}/{flag}{code}{end}"))
        }))
    }
}

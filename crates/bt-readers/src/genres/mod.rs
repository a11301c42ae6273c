//! Puzzles in the codes of other programs: links, game IDs and JSON. Each is turned into what the
//! genre's usual reader would give for it. Nothing is ever fetched.

mod code;
mod f_puzzles;
mod puzz_link;
mod sudoku;
mod table;
mod tatham;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use self::code::{Code, Decoded, Decoding};
use self::sudoku::Sudoku;
pub use self::table::{GENRES, Genre};
use self::tatham::Params;
use crate::decode::{LONGEST_LINE, Line, Lines};
use crate::{Cell, Data, Grid, Position, ReadError, Words, foreign};

const ANY_SUDOKU: &str = "sudoku-variants";

/// Whether a text is a link with a puzzle, or has the form of a game ID.
pub fn is_code(text: &str) -> bool {
    let text = text.trim();
    match foreign::link(text) {
        Some(link) => Genre::of_link(link).is_some(),
        None => text.split_once([':', '#']).is_some_and(|(size, code)| {
            let is_size = size.starts_with(|c: char| c.is_ascii_digit())
                && size.chars().all(|c| c.is_ascii_alphanumeric());
            is_size && size.len() < 16 && !code.is_empty() && !code.contains([' ', '\t', ':'])
        }),
    }
}

impl Genre {
    /// The one that a spec calls `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        GENRES.iter().find(|genre| genre.name == name)
    }

    /// The genre of a link's puzzle, or else what its site calls that; `None` if it is no link of a
    /// site that is read.
    pub fn of_link(link: &str) -> Option<Result<&'static Self, String>> {
        let link = foreign::link(link)?;
        if let Some((name, _)) = puzz_link::split(link) {
            let has_name = |coding: &puzz_link::Coding| coding.names.contains(&name.as_str());
            let genre = GENRES
                .iter()
                .find(|genre| genre.link.as_ref().is_some_and(has_name));
            return Some(genre.ok_or(name));
        }
        match tatham::split(link) {
            Some(("solo", _)) => Self::named(ANY_SUDOKU).map(Ok),
            Some((name, _)) => {
                let genre = GENRES
                    .iter()
                    .find(|genre| genre.game.is_some_and(|game| game.0 == name));
                Some(genre.ok_or(name.to_owned()))
            }
            None => f_puzzles::split(link).and(Self::named(ANY_SUDOKU).map(Ok)),
        }
    }

    /// The puzz.link link of a puzzle, from its lines as the genre's spec has accepted them.
    pub fn write_link(&self, rows: &[Vec<String>]) -> Result<String, String> {
        match self.link.as_ref().and_then(|coding| coding.link(rows)) {
            Some(link) => link.map_err(|reason| format!("this puzzle has no link: {reason}")),
            None => Err(format!("puzz.link has no {}", self.name)),
        }
    }

    /// Whether a line is for [`Self::read_line`].
    pub(crate) fn claims(&self, text: &str) -> bool {
        // A sudoku on one line may have a colon between it and other fields.
        let is_id = || self.sudoku.is_none() || foreign::is_game_id(text.trim());
        memchr::memchr3(b':', b'?', b'#', text.as_bytes()).is_some()
            && is_code(text)
            && (foreign::link(text).is_some() || is_id())
    }

    fn take_sudoku(&self, sudoku: Decoding<Sudoku>) -> Decoding<Decoded> {
        self.sudoku
            .ok_or_else(|| format!("it is a sudoku, but this spec is for {}", self.name))?(
            sudoku?
        )
    }

    fn read_id(&self, code: &mut Code) -> Decoding<Decoded> {
        if self.game.is_none() && self.sudoku.is_none() {
            return Err(format!("Simon Tatham's puzzles have no {}", self.name));
        }
        let params = Params::read(code)?;
        let decoded = match self.game {
            Some((_, read)) => read(code, &params)?,
            None => self.take_sudoku(tatham::solo(code, &params))?,
        };
        code.finish()?;
        Ok(decoded)
    }

    /// `left` becomes the number of bytes that were not read, where that is known.
    fn read_link(&self, link: &str, left: &mut usize) -> Decoding<Decoded> {
        let own = match Self::of_link(link).expect("the line was claimed") {
            Ok(own) if own.name == self.name || own.sudoku.is_some() && self.sudoku.is_some() => {
                own
            }
            Ok(other) => {
                let (other, own) = (other.name, self.name);
                return Err(format!(
                    "it is of the genre {other}, but this spec is for {own}"
                ));
            }
            Err(name) => {
                return Err(format!(
                    "it is of the genre `{name}`, but this spec is for {}",
                    self.name
                ));
            }
        };
        if let (Some(coding), Some((name, rest))) = (&own.link, puzz_link::split(link)) {
            let mut code = Code { rest: &rest };
            let rows = coding.decode(&name, &mut code);
            *left = code.rest.len();
            return match self.sudoku {
                Some(_) => self.take_sudoku(rows.and_then(Sudoku::of_square)),
                None => Ok(rows?.into()),
            };
        }
        match tatham::split(link) {
            Some((_, id)) => self.read_id(&mut Code {
                rest: &percent_decode_str(id).decode_utf8_lossy(),
            }),
            None => {
                let json = f_puzzles::unpacked(f_puzzles::split(link).unwrap_or_default())?;
                self.take_sudoku(f_puzzles::read(&json))
            }
        }
    }

    pub(crate) fn read_line(&self, line: &Line) -> Result<Data, ReadError> {
        let link = foreign::link(&line.text);
        let text = link.unwrap_or(line.text.trim());
        let mut left = text.len();
        let (kind, decoded) = if link.is_some() {
            ("link", self.read_link(text, &mut left))
        } else {
            let mut code = Code { rest: text };
            let decoded = self.read_id(&mut code);
            left = code.rest.len();
            ("game ID", decoded)
        };
        let last_read = text
            .get(text.len().saturating_sub(left + 1)..)
            .unwrap_or(text);
        let refusal = |reason| {
            ReadError::new(
                line.position_of(last_read),
                format!("cannot read this {kind}: {reason}"),
            )
        };
        Ok(self.data(decoded.map_err(refusal)?, line.position_of(text)))
    }

    /// The puzzle that comes next, if it is in the JSON of f-puzzles. Otherwise no line is taken.
    pub(crate) fn read_json(&self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let mut taken: Vec<Line> = Vec::new();
        let mut text = String::new();
        let mut depth = Depth::default();
        while let Some(line) = lines.next()? {
            text.push_str(&line.text);
            let is_object = text
                .trim_start()
                .chars()
                .next()
                .is_none_or(|first| first == '{');
            let is_closed = is_object && depth.closes_in(&line.text);
            taken.push(line);
            if !is_object || is_closed || text.len() + taken.len() > LONGEST_LINE {
                break;
            }
        }
        let json = serde_json::from_str::<Value>(&text)
            .ok()
            .filter(f_puzzles::is_own);
        if let (Some(json), Some(first)) = (json, taken.iter().find(|line| !line.is_blank())) {
            let decoded = self.take_sudoku(f_puzzles::read(&json));
            let refusal =
                |reason| first.error(format!("cannot read this puzzle of f-puzzles: {reason}"));
            return Ok(Some(self.data(
                decoded.map_err(refusal)?,
                first.position_of(first.text.trim_start()),
            )));
        }
        while let Some(line) = taken.pop() {
            lines.put_back(line);
        }
        Ok(None)
    }

    /// All its cells stand at the `start` of the code.
    fn data(&self, Decoded { rows, defines }: Decoded, start: Position) -> Data {
        if self.reader.gives_grid() {
            let cells = rows.iter().flatten().map(|cell| (cell.as_str(), start));
            let mut grid = Grid::new(rows[0].len(), cells);
            grid.defines = defines
                .into_iter()
                .map(|(name, value)| (name.into(), value))
                .collect();
            return Data::Grid(grid);
        }
        let words = |row: Vec<String>| Words {
            line: start.line,
            cells: row.into_iter().map(|text| Cell::new(text, start)).collect(),
        };
        Data::Lines(rows.into_iter().map(words).collect())
    }
}

/// How many braces of JSON are open.
#[derive(Default)]
struct Depth(usize);

impl Depth {
    /// Whether the last one closes in this line. No string goes on past the end of a line.
    fn closes_in(&mut self, line: &str) -> bool {
        let mut is_in_string = false;
        let mut bytes = line.bytes();
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' => is_in_string = !is_in_string,
                b'\\' => _ = bytes.next(),
                b'{' if !is_in_string => self.0 += 1,
                b'}' if !is_in_string && self.0 <= 1 => return true,
                b'}' if !is_in_string => self.0 -= 1,
                _ => {}
            }
        }
        false
    }
}

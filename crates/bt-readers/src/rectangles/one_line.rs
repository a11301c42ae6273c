//! Squares that are each written on one line: bare, among other fields, in a link, or in
//! OpenSudoku's XML.

use percent_encoding::percent_decode_str;

use super::block::place_after;
use super::{Example, candidates};
use crate::decode::Line;
use crate::xml::{self, Element};
use crate::{Cell, Grid, Position, ReadError, cells};

/// A field of fewer characters is a whole puzzle only if the spec's own is of that size.
pub(super) const SMALLEST_FIELD: usize = 16;
/// A longer line of characters is a whole puzzle, never a row.
pub(super) const WIDEST_SQUARE: usize = 64;

pub(super) fn is_square(number: usize) -> bool {
    number > 1 && number.isqrt().pow(2) == number
}

/// How many cells a field has. HoDoKu puts a `+` before each number that the player placed.
fn length(field: &Cell) -> usize {
    field.text.chars().count() - placed_marks(&field.text)
}

fn placed_marks(text: &str) -> usize {
    let is_grid = text.len() >= SMALLEST_FIELD
        && text
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b".+".contains(&byte));
    let marks = text
        .as_bytes()
        .windows(2)
        .filter(|pair| pair[0] == b'+' && pair[1].is_ascii_digit());
    if is_grid { marks.count() } else { 0 }
}

fn cells_of(field: &Cell) -> Vec<Cell> {
    let mut cells: Vec<_> = field.characters().collect();
    if placed_marks(&field.text) == field.text.matches('+').count() {
        cells.retain(|cell| cell.text != "+");
    }
    cells
}

/// The candidates that a line of HoDoKu's library, `:technique:digits:cells:deleted:...`, has
/// deleted.
fn deleted_candidates(line: &Line) -> Vec<Cell> {
    let Some(field) = line
        .text
        .split(':')
        .nth(4)
        .filter(|_| line.text.starts_with(':'))
    else {
        return Vec::new();
    };
    field
        .split_whitespace()
        .map(|candidate| Cell::new(candidate, line.position_of(candidate)))
        .collect()
}

pub(super) struct OneLine {
    example: Example,
    /// The cells of the puzzle before, if it was on one line.
    pub last_cells: Option<usize>,
}

impl OneLine {
    pub fn new(example: Example) -> Self {
        Self {
            example,
            last_cells: None,
        }
    }

    fn usual_cells(&self) -> usize {
        self.last_cells.unwrap_or(self.example.cells)
    }

    /// Whether a line is just like the puzzle before, which spares a long batch all other
    /// questions.
    pub fn is_another(&self, text: &str) -> bool {
        let is_plain = |byte: u8| {
            let is_letter = byte.is_ascii_uppercase() & (text.len() > 81);
            byte.is_ascii_digit() | matches!(byte, b'.' | b'_') | is_letter
        };
        // No early exit, so that this is done many bytes at a time.
        let is_all_plain = text.bytes().fold(true, |all, byte| all & is_plain(byte));
        Some(text.len()) == self.last_cells && is_all_plain && !candidates::has_slots(text)
    }

    /// The field that is a whole puzzle, if one is.
    pub fn find<'a>(&self, fields: &'a [Cell]) -> Option<&'a Cell> {
        let usual = self.usual_cells();
        let is_near = |field: &&Cell| {
            let is_word = field.text.chars().all(char::is_alphabetic);
            // A word of a title may well be as long as a small puzzle.
            let may_be_title =
                usual < SMALLEST_FIELD && !self.example.has_words && cells::is_word(&field.text);
            usual > 4
                && length(field).abs_diff(usual) <= usual / 4
                && (length(field) == usual || !is_word)
                && !may_be_title
        };
        let is_long = |field: &&Cell| {
            length(field) >= SMALLEST_FIELD
                && !field
                    .text
                    .chars()
                    .all(|c| c.is_alphabetic() || "-=/:".contains(c))
        };
        let field = fields
            .iter()
            .find(is_near)
            .or_else(|| fields.iter().find(is_long))?;
        let has_company = fields.len() > 1 && is_square(length(field));
        let is_usual = length(field) == usual
            || usual > WIDEST_SQUARE / 2 && is_near(&field) && self.last_cells.is_some();
        let is_too_long_for_a_row = length(field) > WIDEST_SQUARE && !field.text.contains('/');
        (is_usual || has_company || is_too_long_for_a_row).then_some(field)
    }

    /// The puzzle in a field; `line` is the one that it stands on, if it came straight from one.
    pub fn of_field(&mut self, field: &Cell, line: Option<&Line>) -> Result<Grid, ReadError> {
        if let Some(cells) = candidates::from_slots(field).filter(|cells| cells.len() == 81) {
            return candidates::grid(&cells);
        }
        let cells = cells_of(field);
        let deleted = line.map(deleted_candidates).unwrap_or_default();
        if cells.len() == 81 && !deleted.is_empty() {
            return candidates::without(cells, &deleted);
        }
        self.of_cells(field.position.line, &cells)
    }

    pub fn of_cells(&mut self, line: u64, cells: &[Cell]) -> Result<Grid, ReadError> {
        let usual = self.usual_cells();
        let is_large_enough = cells.len() >= usual.min(SMALLEST_FIELD) || self.last_cells.is_none();
        if !is_square(cells.len()) || !is_large_enough {
            let found = cells.len();
            let usual = usual.max(4);
            let message = format!(
                "this line has {found} cells, but a puzzle on one line has a square number, such as {usual}"
            );
            return Err(ReadError::new(place_after(line, cells, usual), message));
        }
        self.last_cells = Some(cells.len());
        Ok(candidates::recognise(Grid::of_cells(
            cells.len().isqrt(),
            cells,
        )))
    }

    /// The puzzle in a link, which is part of `line`. `None` if it only says where puzzles came
    /// from.
    pub fn of_link(&mut self, link: &str, line: &Line) -> Option<Result<Grid, ReadError>> {
        let parts = link.split(['/', '?', '&', '=', '#', ':', ';']);
        let decoded = parts.map(|part| {
            Cell::new(
                percent_decode_str(part).decode_utf8_lossy(),
                line.position_of(part),
            )
        });
        // No name or number of a page is this long.
        let long: Vec<_> = decoded
            .filter(|part| part.text.len() >= 36.min(self.usual_cells()).max(SMALLEST_FIELD))
            .collect();
        let is_plain = |part: &&Cell| {
            part.text
                .chars()
                .all(|c| c.is_ascii_digit() || cells::is_blank_mark(c))
        };
        if let Some(plain) = long
            .iter()
            .find(is_plain)
            .filter(|plain| plain.text.len() != 2 * 81)
        {
            return Some(self.of_field(plain, None));
        }
        let coded = long
            .iter()
            .find(|part| part.text.len() > WIDEST_SQUARE && !part.text.contains(' '))?;
        Some(Err(
            coded.error("this link has its puzzle in a code that bt does not read; one digit for each cell is read")
        ))
    }

    /// The puzzles of an OpenSudoku file.
    pub fn of_xml(&mut self, elements: &[Element]) -> Vec<Result<Grid, ReadError>> {
        let mut puzzles = Vec::new();
        for (game, _) in xml::named(elements, "game") {
            puzzles.push(match game.attribute("data") {
                Some(data) if data.text.starts_with("version") || data.text.contains('|') => {
                    Err(data.error(
                        "this is a saved game of OpenSudoku; only its lists of puzzles are read",
                    ))
                }
                Some(data) => self.of_field(data, None),
                None => Err(game.error("this `game` has no `data`")),
            });
        }
        if puzzles.is_empty() {
            let position = elements
                .first()
                .map_or(Position { line: 1, column: 1 }, |root| root.position);
            puzzles.push(Err(ReadError::new(
                position,
                "this XML has no `game`; of XML, only OpenSudoku's is read here",
            )));
        }
        puzzles
    }
}

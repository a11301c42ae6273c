//! Squares whose cells list the numbers that they may still hold: pencil marks.

use crate::{Cell, Grid, ReadError};

const DIGITS: &str = "123456789";
const SIDE: usize = DIGITS.len();

/// Whether a text is digits from 1 to 9 that all differ.
fn is_marks(text: &str) -> bool {
    !text.is_empty()
        && text.bytes().enumerate().all(|(at, digit)| {
            matches!(digit, b'1'..=b'9') && !text.as_bytes()[..at].contains(&digit)
        })
}

/// Takes a grid as pencil marks if it has no blank and several cells of several digits. One such
/// cell is more likely a slip. In SudoCue's `.sdx`, a `u` stands before a number that the player
/// placed.
pub(super) fn recognise(grid: Grid) -> Grid {
    let unprefixed = || {
        grid.cells()
            .map(|cell| cell.strip_prefix('u').unwrap_or(cell))
    };
    if grid.as_bytes().is_some() || grid.rows() > SIDE || !unprefixed().all(is_marks) {
        return grid;
    }
    let mut marked = grid.with_texts(unprefixed());
    marked.has_pencil_marks = unprefixed().filter(|cell| cell.len() > 1).count() > 1;
    marked
}

/// Whether a text has nine characters for each cell, of which the k-th is the digit k or a blank.
pub(super) fn has_slots(text: &str) -> bool {
    let is_in_place = |(at, slot): (usize, u8)| {
        slot == DIGITS.as_bytes()[at % SIDE] || matches!(slot, b'.' | b'0' | b'-' | b'_')
    };
    // With fewer marks than this, it is as likely to be a nearly empty grid.
    let has_marks = || {
        text.bytes()
            .filter(|slot| matches!(slot, b'1'..=b'9'))
            .count()
            > SIDE
    };
    text.len().is_multiple_of(SIDE) && text.bytes().enumerate().all(is_in_place) && has_marks()
}

/// The marks of each cell of such a text.
pub(super) fn from_slots(text: &Cell) -> Option<Vec<Cell>> {
    if !has_slots(&text.text) {
        return None;
    }
    let slots: Vec<_> = text.characters().collect();
    let cell = |slots: &[Cell]| {
        let marks = slots
            .iter()
            .map(|slot| slot.text.as_str())
            .filter(|slot| is_marks(slot));
        Cell::new(marks.collect::<String>(), slots[0].position)
    };
    Some(slots.chunks(SIDE).map(cell).collect())
}

/// The cells of a row that is written so, with or without spaces between them.
pub(super) fn row_from_slots(tokens: &[Cell]) -> Option<Vec<Cell>> {
    let is_whole_row = tokens.iter().map(|token| token.text.len()).sum::<usize>() == SIDE * SIDE;
    if !is_whole_row || tokens.iter().any(|token| token.text.len() % SIDE != 0) {
        return None;
    }
    let joined: String = tokens.iter().map(|token| token.text.as_str()).collect();
    let mut cells = from_slots(&Cell::new(joined, tokens[0].position))?;
    if tokens.len() == SIDE {
        for (cell, token) in cells.iter_mut().zip(tokens) {
            cell.position = token.position;
        }
    }
    Some(cells)
}

/// The grid of 81 cells that each list their marks.
pub(super) fn grid(cells: &[Cell]) -> Result<Grid, ReadError> {
    if let Some(empty) = cells.iter().find(|cell| cell.text.is_empty()) {
        return Err(empty.error("this cell has no candidate left"));
    }
    let mut grid = Grid::of_cells(SIDE, cells);
    grid.has_pencil_marks = true;
    Ok(grid)
}

/// A grid of 81 cells without the candidates in `deleted`, which HoDoKu writes as digit, row and
/// column.
pub(super) fn without(mut cells: Vec<Cell>, deleted: &[Cell]) -> Result<Grid, ReadError> {
    for cell in &mut cells {
        if matches!(cell.text.as_str(), "." | "0") {
            cell.text = DIGITS.into();
        }
    }
    for candidate in deleted {
        let [digit @ b'1'..=b'9', row @ b'1'..=b'9', column @ b'1'..=b'9'] =
            *candidate.text.as_bytes()
        else {
            return Err(candidate.error(format!(
                "expected a digit, a row and a column, but found `{}`",
                candidate.text
            )));
        };
        let cell = &mut cells[usize::from(row - b'1') * SIDE + usize::from(column - b'1')];
        cell.text.retain(|mark| mark != char::from(digit));
    }
    grid(&cells)
}

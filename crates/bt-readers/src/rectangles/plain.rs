//! A square of numbers with spaces between them, of the same size as the one before. Knowing it
//! spares a long batch all other questions.

use crate::decode::{Line, Lines};
use crate::{Grid, Position, ReadError};

/// Adds the cells of `line`, and says whether they are `side` numbers or blanks. Numbers that are
/// longer than `side` could be groups of cells, and dashes alone could be a rule.
fn add_row<'a>(line: &'a Line, side: usize, mut add: impl FnMut(&'a str, Position)) -> bool {
    let longest = side.ilog10() as usize + 1;
    let (mut count, mut dashes, mut column) = (0, 0, 1);
    for cell in line.text.as_bytes().split(|&byte| byte == b' ') {
        match cell {
            [] => {}
            [b'-'] => dashes += 1,
            [b'.' | b'_'] => {}
            _ if cell.len() <= longest && cell.iter().all(u8::is_ascii_digit) => {}
            _ => return false,
        }
        if !cell.is_empty() {
            count += 1;
            let position = Position {
                line: line.number,
                column: column as u32,
            };
            add(&line.text[column - 1..][..cell.len()], position);
        }
        column += cell.len() + 1;
    }
    count == side && dashes < side
}

/// The square that starts at the next line, perhaps with its size. If there is none, no line is
/// taken.
pub(super) fn square(side: usize, lines: &mut Lines) -> Result<Option<Grid>, ReadError> {
    let mut taken = Vec::new();
    let grid = take(side, lines, &mut taken);
    if !matches!(grid, Ok(Some(_))) {
        while let Some(line) = taken.pop() {
            lines.put_back(line);
        }
    }
    grid
}

fn take(side: usize, lines: &mut Lines, taken: &mut Vec<Line>) -> Result<Option<Grid>, ReadError> {
    let mut first_row = 0;
    while taken.len() < first_row + side {
        let Some(line) = lines.next()? else {
            return Ok(None);
        };
        let is_row = add_row(&line, side, |_, _| {});
        let is_size = taken.is_empty() && line.text == format!("{side} {side}");
        first_row += usize::from(is_size);
        taken.push(line);
        if !is_row && !is_size {
            return Ok(None);
        }
    }
    let mut cells = Vec::with_capacity(side * side);
    for line in &taken[first_row..] {
        add_row(line, side, |text, position| cells.push((text, position)));
    }
    // With only small numbers, each row could be a whole puzzle.
    let is_large = |text: &str| {
        text.parse()
            .is_ok_and(|number: usize| number > side.isqrt())
    };
    let has_large = cells.iter().any(|cell| is_large(cell.0));
    if has_large && first_row > 0 {
        lines.ledger.uses(taken[0].number);
    }
    Ok(has_large.then(|| Grid::new(side, cells.into_iter())))
}

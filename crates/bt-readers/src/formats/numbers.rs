//! What the readers of benchmark files share: lines of numbers among comments.

use super::lines::Budget;
use crate::decode::Lines;
use crate::{Cell, ReadError, Words, cells};

pub(super) fn is_number(cell: &Cell) -> bool {
    let digits = cell.text.trim_start_matches(['-', '+', '.']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && cell.text.parse::<f64>().is_ok_and(f64::is_finite)
}

pub(super) fn whole(cell: &Cell) -> Result<u64, ReadError> {
    cell.text.parse().map_err(|_| {
        cell.error(format!(
            "expected a whole number, but found `{}`",
            cell.text
        ))
    })
}

pub(super) fn decimal(cell: &Cell) -> Result<f64, ReadError> {
    let number = cell.text.parse().ok().filter(|_| is_number(cell));
    number.ok_or_else(|| cell.error(format!("expected a number, but found `{}`", cell.text)))
}

/// The next line that is neither blank nor a `#` comment.
pub(super) fn next_row(lines: &mut Lines, budget: &mut Budget) -> Result<Option<Words>, ReadError> {
    while let Some(line) = lines.next()? {
        let cells = cells::parts(&line, |c| c.is_whitespace() || ",;:\"".contains(c));
        budget.spend(&line, cells.len(), lines)?;
        if cells
            .first()
            .is_some_and(|first| !first.text.starts_with('#'))
        {
            return Ok(Some(Words {
                line: line.number,
                cells,
            }));
        }
    }
    Ok(None)
}

/// `result`, after which nothing more is read if it is an error: where the next puzzle starts is
/// then unknown.
pub(super) fn or_give_up<T>(
    result: Result<T, ReadError>,
    lines: &mut Lines,
) -> Result<T, ReadError> {
    result.inspect_err(|_| lines.close())
}

//! Nonograms that are numbers alone: a size, the clues of the rows, and those of the columns.
//!
//! `.mk` has the height and the width on one line, and `#` before the columns. `.cwd` has them on a
//! line each, and a blank line before the columns. `.nin` has the width and the height on one line,
//! and nothing before the columns.

use super::{Clues, check_count, clue, count};
use crate::ReadError;
use crate::decode::{Line, Lines};

const UNKNOWN: &str = "expected a nonogram: lines `rows` and `columns` above their clues, or a .mk, .cwd or .nin file";

pub(super) fn clues(lines: &[Line], file: &mut Lines) -> Result<Clues, ReadError> {
    let start = lines[0].number;
    let is_kept = |line: &&Line| !line.text.starts_with('#') || line.text.trim() == "#";
    let lines: Vec<_> = lines
        .iter()
        .filter(is_kept)
        .skip_while(|line| line.is_blank() || line.text.trim() == "#" || file.is_worded(&line.text))
        .collect();
    let Some(first) = lines.first() else {
        return Err(ReadError::on_line(start, UNKNOWN));
    };
    if !first
        .text
        .trim_start()
        .starts_with(|c: char| c.is_ascii_digit())
    {
        return Err(first.error(UNKNOWN));
    }
    let mut lines: Vec<_> = lines
        .iter()
        .map(|line| clue(line))
        .collect::<Result<_, _>>()?;
    while lines.pop_if(|line| line.cells.is_empty()).is_some() {}
    let hash = lines
        .iter()
        .position(|line| line.cells.first().is_some_and(|cell| cell.text == "#"));
    let blank = lines.iter().position(|line| line.cells.is_empty());
    let sizes: Vec<_> = lines.iter().take(2).map(|line| &line.cells[..]).collect();
    let (height, width, rows, columns) = match (&sizes[..], hash, blank) {
        ([[height, width], ..], Some(hash), _) => {
            (height, width, &lines[1..hash], &lines[hash + 1..])
        }
        ([[height], [width]], None, Some(blank)) => {
            (height, width, &lines[2..blank], &lines[blank + 1..])
        }
        ([[width, height], ..], None, None) => {
            let (rows, columns) = lines[1..].split_at(count(height)?.min(lines.len() - 1));
            (height, width, rows, columns)
        }
        _ => return Err(first.error(UNKNOWN)),
    };
    check_count(rows, height, "rows")?;
    check_count(columns, width, "columns")?;
    for line in &lines {
        file.ledger.uses(line.line);
    }
    Ok(Clues {
        start: lines[0].position(),
        rows: rows.to_vec(),
        columns: columns.to_vec(),
    })
}

//! The `rooms` and `margins` readers, whose puzzles start with a line `rows columns` and have
//! several parts.

use super::lines::Budget;
use super::table::is_comment;
use crate::cells::{self, has_word, is_blank_mark, is_capitalised};
use crate::decode::{Line, Lines};
use crate::{Cell, Data, ReadError, Splitter, Words, foreign};

/// Gives the rows of a grid of clues, which are blank if there is none, and then those of a grid of
/// rooms.
pub(crate) struct Rooms;

/// Gives what the first line has after the size, the numbers of the columns, those of the rows, and
/// then the rows of a grid.
pub(crate) struct Margins;

fn is_title(line: &Line) -> bool {
    has_word(&line.text)
        && line
            .text
            .split_whitespace()
            .next()
            .is_some_and(is_capitalised)
}

/// The lines of one puzzle, which are not yet cut to any width.
struct Part<'a, 'b> {
    lines: &'a mut Lines<'b>,
    budget: Budget,
}

impl Part<'_, '_> {
    /// The next line with cells, which a title may stand before if it `is_first`.
    fn next(&mut self, is_first: bool) -> Result<Option<(Line, Words)>, ReadError> {
        while let Some(line) = self.lines.next()? {
            let cells = cells::tokens(&line, false);
            if is_title(&line) && !is_first {
                self.lines.put_back(line);
                break;
            } else if !cells.is_empty() && !is_comment(&line) && !is_title(&line) {
                self.budget.spend(&line, cells.len(), self.lines)?;
                let number = line.number;
                return Ok(Some((
                    line,
                    Words {
                        line: number,
                        cells,
                    },
                )));
            }
        }
        Ok(None)
    }

    /// The lines up to the next that `is_header`, which gets how many there are before it.
    fn rest(&mut self, is_header: impl Fn(&Words, usize) -> bool) -> Result<Vec<Words>, ReadError> {
        let mut rows = Vec::new();
        while let Some((line, words)) = self.next(false)? {
            if is_header(&words, rows.len()) {
                self.lines.put_back(line);
                break;
            }
            rows.push(words);
        }
        Ok(rows)
    }
}

/// The cells of a line, without the empty ones that a spreadsheet adds.
fn filled(words: &Words) -> &[Cell] {
    let end = words.cells.iter().rposition(|cell| !cell.text.is_empty());
    &words.cells[..end.map_or(0, |last| last + 1)]
}

/// The rows and the columns that a line starts with.
fn size(words: &Words) -> Option<(usize, usize)> {
    let number = |at: usize| {
        words
            .cells
            .get(at)?
            .text
            .parse()
            .ok()
            .filter(|number| (1..10_000).contains(number))
    };
    number(0).zip(number(1))
}

/// `row` with so many cells. One word is cut into its characters.
fn fitted(mut row: Words, width: usize) -> Result<Words, ReadError> {
    if let ([only], 2..) = (&row.cells[..], width) {
        row.cells = only.characters().collect();
    }
    row.cells.truncate(filled(&row).len().max(width));
    if row.cells.len() != width {
        return Err(row.error(format!(
            "this line has {} cells, but it needs {width}",
            row.cells.len()
        )));
    }
    Ok(row)
}

fn start<'a, 'b>(lines: &'a mut Lines<'b>) -> Result<Option<(Words, Part<'a, 'b>)>, ReadError> {
    foreign::check_next(lines)?;
    let mut part = Part {
        lines,
        budget: Budget::default(),
    };
    Ok(part.next(true)?.map(|(_, first)| (first, part)))
}

impl Splitter for Rooms {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let Some((first, mut part)) = start(lines)? else {
            return Ok(None);
        };
        let only_size = |words: &Words| size(words).filter(|_| filled(words).len() == 2);
        let stated = only_size(&first);
        let mut rows = part.rest(|words, before| match stated {
            // A row of a grid that is two cells wide looks like a size.
            Some((height, 2)) => before == 2 * height,
            Some((height, _)) => only_size(words).is_some() && before % height == 0,
            None => false,
        })?;
        let has_blanks = |row: &Words| {
            row.cells
                .iter()
                .any(|cell| cell.text.is_empty() || cell.text.contains(is_blank_mark))
        };
        let (height, width) = match stated {
            Some(size) => size,
            None => {
                rows.insert(0, first.clone());
                let has_clues = rows.iter().any(has_blanks);
                let width = match &first.cells[..] {
                    [only] => only.text.chars().count(),
                    cells => cells.len(),
                };
                (
                    if has_clues {
                        rows.len().div_ceil(2)
                    } else {
                        rows.len()
                    },
                    width,
                )
            }
        };
        let mut rows = rows
            .into_iter()
            .map(|row| fitted(row, width))
            .collect::<Result<Vec<_>, _>>()?;
        if rows.len() == height && !rows.iter().any(has_blanks) {
            let blanks = |row: &Words| Words {
                line: row.line,
                cells: row
                    .cells
                    .iter()
                    .map(|cell| Cell::new("-", cell.position))
                    .collect(),
            };
            rows = rows.iter().map(blanks).chain(rows.clone()).collect();
        }
        if rows.len() != 2 * height {
            let found = rows.len();
            return Err(first.error(format!(
                "expected {height} rows of clues and {height} of regions, but found {found} rows"
            )));
        }
        Ok(Some(Data::Lines(rows)))
    }
}

impl Splitter for Margins {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let Some((first, mut part)) = start(lines)? else {
            return Ok(None);
        };
        // No row of a grid starts with two numbers above 0.
        let rest = part.rest(|words, before| before >= 2 && size(words).is_some())?;
        let Some((height, width)) = size(&first) else {
            return Err(first.error("expected the numbers of rows and columns here"));
        };
        if rest.len() != 2 + height {
            return Err(first.error(format!(
                "expected a line for the columns, one for the rows and {height} rows of the grid, but found {} lines",
                rest.len()
            )));
        }
        let mut rows = vec![Words {
            line: first.line,
            cells: filled(&first)[2..].to_vec(),
        }];
        for (at, row) in rest.into_iter().enumerate() {
            rows.push(fitted(row, if at == 1 { height } else { width })?);
        }
        Ok(Some(Data::Lines(rows)))
    }
}

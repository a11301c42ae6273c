//! What the readers of benchmark files share: lines of numbers among comments, titles and labels.

use super::lines::Budget;
use crate::decode::{Line, Lines};
use crate::lists::{Node, key_of};
use crate::{Cell, ReadError, Words, cells, foreign};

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

/// Whether a label or the name of a column is one of `keys`, perhaps with a unit after it.
pub(super) fn is_key(cell: &Cell, keys: &[&str]) -> bool {
    let name = cell.text.split(['(', '[']).next().unwrap_or("");
    keys.contains(&key_of(name).as_str())
}

/// A line that is neither blank nor a comment.
pub(super) struct Row {
    pub line: Line,
    /// Its cells, of which there is at least one, without those that are empty.
    pub words: Words,
    pub is_after_gap: bool,
}

impl Row {
    pub fn cells(&self) -> &[Cell] {
        &self.words.cells
    }

    pub fn has_numbers(&self) -> bool {
        self.cells().iter().any(is_number)
    }

    pub fn number_count(&self) -> usize {
        self.cells().iter().filter(|cell| is_number(cell)).count()
    }

    /// The numbers after a label that is one of `keys`, as in `capacity: 10`.
    pub fn labelled(&self, keys: &[&str]) -> Option<&[Cell]> {
        let first = self.cells().iter().position(is_number)?;
        let (label, numbers) = self.cells().split_at(first);
        if !label.first()?.text.starts_with(char::is_alphabetic) {
            return None;
        }
        let label = label
            .iter()
            .map(|cell| key_of(&cell.text))
            .collect::<String>();
        (keys.contains(&label.as_str()) && numbers.iter().all(is_number)).then_some(numbers)
    }

    /// The column with one of `keys` as its name, if this is a header.
    pub fn column(&self, keys: &[&str]) -> Option<usize> {
        if self.has_numbers() {
            return None;
        }
        self.cells().iter().position(|cell| is_key(cell, keys))
    }

    /// Refuses a header with a column that is neither `known` nor the name or number of its row.
    pub fn check_columns(&self, known: &[&[&str]]) -> Result<(), ReadError> {
        const NAMES: &str = "id no nr index number name item itemname itemid label description city town node place note notes remark remarks comment comments";
        let is_known = |cell: &&Cell| {
            NAMES.split(' ').any(|name| is_key(cell, &[name]))
                || known.iter().any(|keys| is_key(cell, keys))
        };
        match self.cells().iter().find(|cell| !is_known(cell)) {
            Some(other) => Err(other.error(format!(
                "the column `{}` would not be used; remove it",
                other.text
            ))),
            None => Ok(()),
        }
    }

    /// The cell under a column of a `header`. A header may lack the name of the first column.
    pub fn under(&self, header: &Self, column: usize) -> Result<&Cell, ReadError> {
        if ["total", "totals", "sum"].contains(&key_of(&self.cells()[0].text).as_str()) {
            return Err(self.words.error(
                "this looks like a total, which would be taken as one more row; remove it",
            ));
        }
        // In a spreadsheet, the empty cells count too.
        let (names, cells) = (
            cells::sheet_tokens(&header.line),
            cells::sheet_tokens(&self.line),
        );
        if names.len() == cells.len()
            && let Some(at) = names
                .iter()
                .position(|name| name.position == header.cells()[column].position)
            && let Some(cell) = self
                .cells()
                .iter()
                .find(|cell| cell.position == cells[at].position)
        {
            return Ok(cell);
        }
        let (found, named) = (self.cells().len(), header.cells().len());
        let lacks_first = header
            .line
            .text
            .trim_start_matches('"')
            .starts_with([',', ';', '\t'])
            || !is_number(&self.cells()[0]);
        let under = names
            .iter()
            .zip(&cells)
            .find(|pair| pair.0.text == header.cells()[column].text);
        if names.len() == cells.len() && under.is_some_and(|pair| pair.1.text.is_empty()) {
            return Err(self.words.error(format!(
                "this row has nothing under `{}`",
                header.cells()[column].text
            )));
        }
        if found == named || found == named + 1 && lacks_first {
            return Ok(&self.cells()[column + found - named]);
        }
        Err(self.words.error(format!(
            "this row has {found} cells, but the header has {named}"
        )))
    }
}

fn cells_of(line: &Line) -> Vec<Cell> {
    if cells::has_word(&line.text)
        && line.text.contains([',', ';', '\t'])
        && !line.text.contains([':', '=', '|'])
    {
        let mut cells = cells::sheet_tokens(line);
        cells.retain(|cell| !cell.text.is_empty());
        let is_joined = |cell: &Cell| cell.text.contains([',', ';']) && !line.text.contains('"');
        if cells.len() > 1 && !cells.iter().any(is_joined) {
            return cells;
        }
    }
    cells::parts(line, |c| c.is_whitespace() || ",;:=|\"".contains(c))
}

/// The next line that is neither blank, nor a comment, nor a rule.
pub(super) fn next_row(lines: &mut Lines, budget: &mut Budget) -> Result<Option<Row>, ReadError> {
    let mut is_after_gap = false;
    while let Some(line) = lines.next()? {
        let mut cells = cells_of(&line);
        budget.spend(&line, cells.len(), lines)?;
        is_after_gap |= cells.is_empty();
        let is_plain = cells.first().is_some_and(is_number) && !line.text.starts_with(';');
        if is_plain || line.text.contains(char::is_alphanumeric) && !lines.is_comment(&line.text) {
            for cell in &mut cells {
                cell.text.truncate(cells::without_point(&cell.text).len());
            }
            let words = Words::of(cells);
            return Ok(Some(Row {
                line,
                words,
                is_after_gap,
            }));
        }
    }
    Ok(None)
}

/// The rows of the rest of the file.
pub(super) fn all_rows(lines: &mut Lines) -> Result<Vec<Row>, ReadError> {
    foreign::check_next(lines)?;
    let mut budget = Budget::default();
    let mut rows = Vec::new();
    while let Some(row) = next_row(lines, &mut budget)? {
        rows.push(row);
    }
    Ok(rows)
}

/// Refuses names of which some are numbers and some are not, since one of those is likely a slip.
pub(super) fn check_alike<'a>(
    names: impl Iterator<Item = &'a Cell> + Clone,
) -> Result<(), ReadError> {
    if names.clone().any(|name| whole(name).is_ok()) {
        for name in names {
            whole(name)?;
        }
    }
    Ok(())
}

/// A number, or the numbers of a flat list.
pub(super) fn numbers_of(node: &Node) -> Result<Vec<Cell>, ReadError> {
    Ok(node.row()?.cells)
}

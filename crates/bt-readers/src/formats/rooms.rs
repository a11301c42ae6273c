//! The `rooms` reader. It gives the rows of a grid of clues, which are blank if there is none, and
//! then those of a grid of rooms.

use super::lines::Budget;
use super::numbers::is_key;
use super::sized::{Row, filled, first_row, fitted, listed_grid, next_row, size, width_of};
use crate::cells::is_blank_mark;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node, Parts};
use crate::{Cell, Data, Example, ReadError, Splitter, Words, headers};

const CLUES: &[&str] = &["clues", "numbers", "givens", "hints", "grid"];
const ROOMS: &[&str] = &["rooms", "regions", "areas", "blocks", "cages"];

pub(crate) struct Rooms;

/// Whether a row is the label of the rooms, if it is that or the label of the clues.
fn label(row: &Row) -> Option<bool> {
    match filled(&row.words) {
        [only] if is_key(only, ROOMS) => Some(true),
        [only] if is_key(only, CLUES) => Some(false),
        _ => None,
    }
}

fn only_size(words: &Words) -> Option<(usize, usize)> {
    if filled(words).len() == 2 {
        size(words)
    } else {
        None
    }
}

fn has_blanks(row: &Words) -> bool {
    row.texts()
        .any(|text| text.is_empty() || text.contains(is_blank_mark))
}

/// Whether some rows are clues. A room that is called `0` is in one piece, and seldom so large.
fn are_clues(rows: &[Words]) -> bool {
    let characters = || rows.iter().flat_map(Words::texts).flat_map(str::chars);
    let zeros = characters().filter(|&c| c == '0').count();
    rows.iter().any(has_blanks) || 3 * zeros > 2 * characters().count()
}

/// The rows of one puzzle, before they are cut to its width.
#[derive(Default)]
struct Gathered {
    size: Option<(usize, usize)>,
    rows: Vec<Words>,
    /// Where each paragraph but the first starts among the rows.
    gaps: Vec<usize>,
    /// Where each label stands among the rows, and whether it is that of the rooms.
    labels: Vec<(usize, bool)>,
}

impl Gathered {
    /// Whether `row` is no more of this puzzle.
    fn ends_at(&self, row: &Row, lines: &Lines) -> bool {
        let count = self.rows.len();
        let width = self
            .size
            .map_or(self.rows.first().map_or(0, width_of), |size| size.1);
        if let Some(is_rooms) = label(row) {
            return self.labels.iter().any(|label| label.1 == is_rooms);
        }
        if row.is_title(width, lines) {
            return true;
        }
        match self.size {
            // A row of a grid that is two cells wide looks like a size.
            Some((height, 2)) => count == 2 * height,
            Some((height, _)) if row.is_after_gap && count >= 2 * height => true,
            Some((height, _)) => {
                only_size(&row.words).is_some()
                    && (count.is_multiple_of(height) || row.is_after_gap || width > 3)
            }
            None if count == 0 => false,
            None if only_size(&row.words).is_some() && width != 2 && row.is_after_gap => true,
            None => {
                let is_double_spaced = self.gaps.len() + 1 == count;
                let is_under_label = self.labels.last().is_some_and(|label| label.0 == count);
                let has_rooms = !self.gaps.is_empty()
                    || self.labels.len() == 2
                    || !are_clues(&self.rows[count / 2..]);
                row.is_after_gap && !is_double_spaced && !is_under_label && has_rooms
            }
        }
    }

    fn add(&mut self, row: Row, lines: &mut Lines) {
        if let Some(is_rooms) = label(&row) {
            lines.ledger.uses(row.line.number);
            self.labels.push((self.rows.len(), is_rooms));
            return;
        }
        let starts_grid = self.rows.is_empty()
            || row.is_after_gap
            || self
                .labels
                .last()
                .is_some_and(|label| label.0 == self.rows.len());
        let mut words = row.words;
        if starts_grid {
            match headers::strip(row.line, lines, Example::NAMES, false) {
                Some(line) => words = Words::of(crate::cells::tokens(&line, false)),
                None => return,
            }
        }
        if row.is_after_gap && !self.rows.is_empty() {
            self.gaps.push(self.rows.len());
        }
        self.rows.push(words);
    }

    fn into_data(mut self, start: &Words) -> Result<Data, ReadError> {
        let count = self.rows.len();
        let has_clues = are_clues(&self.rows[..count.div_ceil(2)])
            || self.rows.iter().any(has_blanks)
            || self.labels.iter().any(|label| !label.1)
            || self.gaps.len() == 1 && count > 2;
        let (height, width) = match (self.size, self.rows.first()) {
            (Some(size), _) => size,
            (None, Some(first)) if has_clues => (count.div_ceil(2), width_of(first)),
            (None, Some(first)) => (count, width_of(first)),
            (None, None) => return Err(start.error("there is no grid under this")),
        };
        // Where the second grid starts, if the file shows that.
        let second = match (&self.labels[..], &self.gaps[..]) {
            ([.., (at @ 1.., _)], _) => *at,
            (_, [at]) if self.size.is_none() => *at,
            _ => height,
        };
        if matches!(self.labels[..], [.., (1.., false)]) {
            self.rows.rotate_left(second);
        }
        let rows = self.rows.into_iter().map(|row| fitted(row, width.max(1)));
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        if count == height && !rows.iter().any(has_blanks) {
            return Ok(without_clues(rows));
        }
        if count != 2 * height || second != height {
            return Err(start.error(format!(
                "expected {height} rows of clues and {height} of regions, but found {count} rows"
            )));
        }
        Ok(Data::Lines(rows))
    }
}

fn without_clues(rooms: Vec<Words>) -> Data {
    let blanks = |row: &Words| {
        Words::of(
            row.cells
                .iter()
                .map(|cell| Cell::new("-", cell.position))
                .collect(),
        )
    };
    let clues: Vec<_> = rooms.iter().map(blanks).collect();
    Data::Lines([clues, rooms].concat())
}

fn two_grids(clues: &Node, rooms: &Node) -> Result<Data, ReadError> {
    let (above, below) = (listed_grid(clues)?, listed_grid(rooms)?);
    if above.len() != below.len() || above[0].cells.len() != below[0].cells.len() {
        return Err(rooms.error("the clues and the regions differ in size"));
    }
    Ok(Data::Lines([above, below].concat()))
}

impl Splitter for Rooms {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let Some(first) = first_row(lines, |row| label(row).is_some())? else {
            return Ok(None);
        };
        let start = first.words.clone();
        let mut gathered = Gathered {
            size: only_size(&start),
            ..Gathered::default()
        };
        if gathered.size.is_some() {
            lines.ledger.uses(start.line);
        } else {
            gathered.add(first, lines);
        }
        let mut budget = Budget::default();
        while let Some(row) = next_row(lines, &mut budget)? {
            if gathered.ends_at(&row, lines) {
                lines.put_back(row.line);
                break;
            }
            gathered.add(row, lines);
        }
        gathered.into_data(&start).map(Some)
    }

    fn owns(&self, line: &Line) -> bool {
        super::board::is_one_run(line)
    }

    fn holds_several(&self, list: &Node) -> bool {
        let is_pair = matches!(list.items(), Ok([clues, _]) if clues.rows().is_ok_and(|rows| are_clues(&rows)));
        list.depth() > 2 && !is_pair
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        match lists::parts(node, [CLUES, ROOMS], lines)? {
            Parts::Named([Some(clues), Some(rooms)]) => two_grids(clues, rooms),
            Parts::Bare(both)
                if both.depth() > 2
                    && let [clues, rooms] = both.items()? =>
            {
                two_grids(clues, rooms)
            }
            Parts::Named([None, Some(rooms)]) => listed_grid(rooms).map(without_clues),
            Parts::Named([Some(all), None]) | Parts::Bare(all) => {
                let mut rows = all.rows()?;
                let start = rows[0].clone();
                let is_narrow = rows.get(1).is_none_or(|row| width_of(row) == 2);
                let size = if is_narrow { None } else { only_size(&start) };
                rows.drain(..usize::from(size.is_some()));
                Gathered {
                    size,
                    rows,
                    ..Gathered::default()
                }
                .into_data(&start)
            }
            Parts::Named([None, None]) => Err(node.error("this puzzle has no `rooms`")),
        }
    }
}

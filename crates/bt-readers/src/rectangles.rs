//! The `grid` and `square` readers: telling where each puzzle of a file starts and ends.

use std::collections::VecDeque;

use crate::block::{Certainty, Cut, Row, column_after, cut, grid_of};
use crate::brackets::{Brackets, Found};
use crate::cells::{self, Cell, is_capitalised, is_word};
use crate::decode::{Line, Lines};
use crate::grid::{MOST_CELLS, too_large};
use crate::{Example, Grid, Kind, Position, ReadError};

/// A field of fewer characters is a whole puzzle only if the spec's own is of that size.
const SMALLEST_FIELD: usize = 16;
/// A longer line of characters is a whole puzzle, never a row.
const WIDEST_SQUARE: usize = 64;

fn is_square(number: usize) -> bool {
    number > 1 && number.isqrt().pow(2) == number
}

pub(crate) struct Rectangles {
    kind: Kind,
    example: Example,
    ready: VecDeque<Result<Grid, ReadError>>,
    brackets: Brackets,
    /// The rows of the puzzle in hand, and their tokens in all.
    rows: Vec<Row>,
    tokens: usize,
    /// The height and width that its size line gave.
    size: Option<(usize, usize)>,
    /// A first line that the next one will show to be a row, a title or a size line.
    undecided: Option<Row>,
    /// Empty rows under a title, or a table's header, which belong to a square only if it is short without them.
    spare_rows: Vec<Row>,
    is_after_title: bool,
    /// Whether the rows in hand follow straight on from a rectangle that its size line has ended.
    is_after_sized: bool,
    /// The cells of the puzzle before, if it was on one line.
    line_cells: Option<usize>,
}

impl Rectangles {
    pub fn new(kind: Kind, example: Example) -> Self {
        let (ready, brackets) = Default::default();
        Self {
            kind,
            example,
            ready,
            brackets,
            rows: Vec::new(),
            tokens: 0,
            size: None,
            undecided: None,
            spare_rows: Vec::new(),
            is_after_title: false,
            is_after_sized: false,
            line_cells: None,
        }
    }

    pub fn next(&mut self, lines: &mut Lines) -> Result<Option<Grid>, ReadError> {
        while self.ready.is_empty() {
            let Some(line) = lines.next()? else {
                self.end_puzzle();
                break;
            };
            let is_plain = |byte: &u8| byte.is_ascii_digit() | matches!(byte, b'.' | b'_');
            let is_idle = self.kind == Kind::Square
                && self.rows.is_empty()
                && self.undecided.is_none()
                && !self.brackets.is_open();
            if is_idle
                && Some(line.text.len()) == self.line_cells
                && line.text.as_bytes().iter().fold(true, |all, b| all & is_plain(b))
            {
                return Ok(Some(Grid::from_ascii(line.text, Position { line: line.number, column: 1 })));
            }
            self.read(&line);
        }
        self.ready.pop_front().transpose()
    }

    fn read(&mut self, line: &Line) {
        let text = line.text.trim();
        if self.brackets.claims(text) {
            let mut found = Vec::new();
            self.brackets.read(line, &mut |item| found.push(item));
            for item in found {
                match item {
                    Found::Row(tokens) if !self.take_field(&tokens) => {
                        self.add_row(Row { line: tokens[0].position.line, tokens, certainty: Certainty::Row });
                    }
                    Found::Row(_) => {}
                    Found::End => self.end_puzzle(),
                }
            }
        } else if text.is_empty() && !(line.text.contains('\t') && self.is_square()) {
            // Bands of a square are often set apart, so there a blank line ends only what cannot be one grid.
            let is_whole =
                |cut: Cut| self.holds_line_puzzles(&cut) || cut.rows.len() + self.spare_rows.len() == cut.width;
            if self.size.is_none() && !self.rows.is_empty() && (!self.is_square() || is_whole(self.cut())) {
                self.end_puzzle();
            }
            self.is_after_sized = false;
        } else if self.rows.len() == 1
            && text.starts_with('|')
            && text.contains(['-'])
            && (cells::is_rule(text) || text.contains("|--") || text.contains("| --"))
            && !text.contains(char::is_alphanumeric)
        {
            // The header of a Markdown table may be the first row, or no row at all.
            let is_square = self.is_square();
            self.spare_rows.extend(self.rows.pop_if(|header| is_square || header.is_empty()));
        } else if !cells::is_rule(text) && !["//", "```", "sep="].iter().any(|start| text.starts_with(start)) {
            self.read_text(line, text);
        }
    }

    fn is_square(&self) -> bool {
        self.kind == Kind::Square
    }

    fn read_text(&mut self, line: &Line, text: &str) {
        let tokens = cells::tokens(line, self.example.has_commas);
        let mut row = Row { line: line.number, tokens, certainty: Certainty::Row };
        let is_wordy = text.split_whitespace().flat_map(|word| word.split([',', ';', '|'])).any(is_word);
        if text.starts_with('#') {
            if !(is_wordy || self.is_square() && text.contains(char::is_alphanumeric)) {
                self.add_row(Row { certainty: Certainty::Hash, ..row });
            }
            return;
        }
        if cells::is_dashes(text) {
            row.certainty = Certainty::Dashes;
        } else if self.take_field(&cells::fields(line)) {
            return;
        }
        if let Some(first) = self.undecided.take() {
            self.decide(first, &row);
        }
        let filled: Vec<_> =
            row.tokens.iter().map(|token| token.text.as_str()).filter(|token| !token.is_empty()).collect();
        let is_prose = is_wordy
            && !self.example.has_words
            && (filled.iter().any(|token| is_capitalised(token)) || filled.len() > 1 && !text.contains('|'));
        let is_size = size_of_row(&row).is_some() && self.size.is_none();
        let is_first = self.rows.iter().all(|row| row.certainty != Certainty::Row);
        let continues = self.rows.last().is_some_and(|last| is_like(last, &row))
            && (self.example.has_words || self.rows.iter().any(Row::has_letters));
        let has_cells = filled.len() >= 3 && 2 * filled.iter().filter(|token| token.len() <= 2).count() > filled.len();
        let has_few_letters = 2 * text.chars().filter(|c| c.is_alphabetic()).count() < row.characters();
        let is_mostly_cells = has_cells && !is_capitalised(filled[0])
            || has_few_letters && !filled.iter().any(|token| is_capitalised(token));
        self.is_after_title = is_prose && !is_mostly_cells || self.is_after_title && row.is_empty();
        if self.is_after_title && row.is_empty() {
            self.spare_rows.push(row);
        } else if is_prose && !is_mostly_cells {
            self.end_puzzle();
            self.is_after_sized = false;
        } else if is_wordy && !continues && !is_mostly_cells || is_size && is_first {
            self.end_puzzle();
            self.undecided = Some(row);
        } else {
            self.add_row(row);
        }
    }

    /// Takes `first` as a size line, a title or a row, going by the line after it.
    fn decide(&mut self, first: Row, next: &Row) {
        match size_of_row(&first) {
            Some(size)
                if first.tokens.len() != next.tokens.len()
                    || size.1 == next.characters() && size.1 != first.characters() =>
            {
                let is_lone_number = first.tokens.iter().filter(|token| !token.text.is_empty()).count() == 1;
                if !is_lone_number && size.1 > 3 || size.1 == next.tokens.len() || size.1 == next.characters() {
                    self.size = Some(size);
                } else if !is_lone_number || first.characters() > 3 || is_like(&first, next) {
                    self.add_row(first);
                }
            }
            Some(_) => self.add_row(first),
            None if is_like(&first, next)
                && (next.has_letters()
                    || self.example.cells == 0
                        && first.tokens.len() > 1
                        && first.tokens.len() == next.tokens.len()) =>
            {
                self.add_row(first)
            }
            None => {}
        }
    }

    /// Takes a whole puzzle from among the fields of one line, if there is one.
    fn take_field(&mut self, fields: &[Cell]) -> bool {
        let usual = self.line_cells.unwrap_or(self.example.cells);
        let length = |field: &Cell| field.text.chars().count();
        let is_near = |field: &&Cell| {
            usual > 4
                && length(field).abs_diff(usual) <= usual / 4
                && (length(field) == usual || !field.text.chars().all(char::is_alphabetic))
        };
        let is_long = |field: &&Cell| {
            length(field) >= SMALLEST_FIELD && !field.text.chars().all(|c| c.is_alphabetic() || "-=/:".contains(c))
        };
        let Some(field) =
            fields.iter().find(is_near).or_else(|| fields.iter().find(is_long)).filter(|_| self.is_square())
        else {
            return false;
        };
        let has_company = fields.len() > 1 && is_square(length(field));
        let is_usual =
            length(field) == usual || usual > WIDEST_SQUARE / 2 && is_near(&field) && self.line_cells.is_some();
        if !(is_usual || has_company || length(field) > WIDEST_SQUARE && !field.text.contains('/')) {
            return false;
        }
        self.undecided.take_if(|first| first.characters() < 4 || first.has_letters());
        self.end_puzzle();
        self.add_line_puzzle(field.position.line, &field.characters().collect::<Vec<_>>());
        true
    }

    fn add_line_puzzle(&mut self, line: u64, cells: &[Cell]) {
        let usual = self.line_cells.unwrap_or(self.example.cells);
        if is_square(cells.len())
            && (cells.len() >= usual || cells.len() >= SMALLEST_FIELD || self.line_cells.is_none())
        {
            self.line_cells = Some(cells.len());
            self.ready.push_back(Ok(grid_of(cells.len().isqrt(), cells.iter())));
        } else {
            let message = format!(
                "this line has {} cells, but a puzzle on one line has a square number, such as {}",
                cells.len(),
                usual.max(4)
            );
            self.ready.push_back(Err(ReadError::new(line, column_after(cells, usual), message)));
        }
    }

    fn cut(&self) -> Cut {
        cut(&self.rows, self.kind, self.example, self.size.map(|size| size.1))
    }

    fn add_row(&mut self, row: Row) {
        if self.is_square() && self.size.is_none() && row.certainty == Certainty::Row {
            let is_whole = self.rows.is_empty()
                && [self.example.cells, self.line_cells.unwrap_or(0)].contains(&row.tokens.len())
                || row.tokens.len() > WIDEST_SQUARE && is_square(row.tokens.len());
            if is_whole && !row.is_empty() || is_numbered_permutation(&row) && row.tokens.len() != self.example.width {
                self.end_puzzle();
                return self.add_line_puzzle(row.line, &row.tokens[usize::from(!is_whole)..]);
            }
        }
        // A spreadsheet's empty row among puzzles that are each on one line.
        if row.is_empty() && self.line_cells.is_some() && row.tokens.len() != self.example.width {
            return;
        }
        if self.tokens <= MOST_CELLS {
            self.tokens += row.tokens.len().max(row.characters());
            self.rows.push(row);
        }
        // Cutting costs a pass over the rows, so it waits until there may be enough of them.
        let narrowest = self
            .rows
            .iter()
            .rev()
            .take(3)
            .map(|row| if row.tokens.len() > 1 { row.tokens.len() - 1 } else { row.characters() })
            .min();
        let Some(height) = self.size.map(|size| size.0).or(narrowest.filter(|_| self.is_square())) else { return };
        if self.rows.len() < height || self.rows.len() > 4 * height + 64 && !self.rows.len().is_power_of_two() {
            return;
        }
        let cut = self.cut();
        let is_complete = match self.size {
            Some(_) => cut.rows.len() >= height,
            None if self.holds_line_puzzles(&cut) => cut.rows.len() > cut.width,
            // The first row may be short, and the groups of `12 34` look like cells until more rows come.
            None => cut.rows.len() >= cut.width.max(3) && self.rows.iter().any(|row| row.certainty == Certainty::Row),
        };
        if is_complete {
            self.end_puzzle();
        }
    }

    /// Whether the rows use only the few symbols of a smaller puzzle that fits on one of them.
    fn holds_line_puzzles(&self, cut: &Cut) -> bool {
        let fits = |cell: &Cell| match cell.text.parse::<usize>() {
            Ok(number) => number <= cut.width.isqrt(),
            Err(_) => !cell.text.contains(char::is_alphanumeric),
        };
        is_square(cut.width)
            && cut.width >= SMALLEST_FIELD
            && cut.width != self.example.width
            && cut.rows.iter().flat_map(|row| &row.1).all(fits)
    }

    fn end_puzzle(&mut self) {
        if let Some(only) = self.undecided.take().filter(|row| !row.has_letters() || self.example.cells == 0) {
            self.rows.push(only);
        }
        let (mut cut, mut spare_rows) = (self.cut(), std::mem::take(&mut self.spare_rows));
        if self.is_square() && (1..=spare_rows.len()).contains(&cut.width.saturating_sub(cut.rows.len())) {
            self.rows.splice(..0, spare_rows.split_off(spare_rows.len() + cut.rows.len() - cut.width));
            cut = self.cut();
        }
        let is_decoration = self.rows.iter().all(|row| row.is_empty() || row.certainty != Certainty::Row);
        let (size, tokens) = (self.size.take(), std::mem::take(&mut self.tokens));
        self.rows.clear();
        if cut.rows.is_empty()
            || is_decoration && (cut.rows.len() < 2 || self.is_square() && cut.rows.len() < cut.width.max(3))
        {
            return;
        }
        if tokens > MOST_CELLS {
            return self.ready.push_back(Err(too_large(cut.rows[0].0)));
        }
        // A grid two cells wide has a size line if its first row gives its size.
        let numbers: Vec<_> = cut.rows[0].1.iter().map(|cell| cell.text.parse().ok()).collect();
        if size.is_none() && numbers == [Some(cut.rows.len() - 1), Some(2)] && cut.rows.len() > 2 {
            cut.rows.remove(0);
        }
        let is_one_grid = !self.is_square() || size.is_some() || cut.rows.len() == cut.width;
        let is_few_long_rows =
            is_square(cut.width) && cut.width != self.example.width && cut.rows.len() <= cut.width / 4;
        if !is_one_grid && (self.line_cells.is_some() || is_few_long_rows || self.holds_line_puzzles(&cut)) {
            return cut.rows.iter().for_each(|(line, cells)| self.add_line_puzzle(*line, cells));
        }
        self.line_cells = None;
        let is_sized = size.is_some() && !self.is_square();
        if std::mem::replace(&mut self.is_after_sized, is_sized) && size.is_none() {
            return self.ready.push_back(Err(ReadError::new(
                cut.rows[0].0,
                1,
                "the size line above gives fewer rows than there are",
            )));
        }
        self.ready.push_back(cut.grid(if self.is_square() { Some(cut.width) } else { size.map(|size| size.0) }));
    }
}

/// Whether two rows have about as many cells.
fn is_like(a: &Row, b: &Row) -> bool {
    match (a.tokens.len(), b.tokens.len()) {
        (1, 1) => a.characters().abs_diff(b.characters()) <= 1,
        (a, b) => a > 1 && b > 1 && a.abs_diff(b) <= 1,
    }
}

/// The height and width that a row would give as a size line.
fn size_of_row(row: &Row) -> Option<(usize, usize)> {
    let number = |text: &str| text.parse().ok().filter(|_| text.len() < 5 && !text.starts_with(['0', '+']));
    match row.tokens.iter().map(|token| token.text.as_str()).collect::<Vec<_>>()[..] {
        [side] if side.len() < 3 => number(side).map(|side| (side, side)),
        [both] => both
            .split_once(['x', '×'])
            .and_then(|(height, width)| number(height).zip(number(width)))
            .filter(|size| size.0 == size.1),
        [height, width] => number(height).zip(number(width)),
        _ => None,
    }
}

/// Whether a row is an index followed by the numbers from 0 of a whole square, as lists of sliding puzzles have.
fn is_numbered_permutation(row: &Row) -> bool {
    let count = row.tokens.len().saturating_sub(1);
    count >= 9 && is_square(count) && {
        let mut numbers: Vec<_> = row.tokens[1..].iter().map(|token| token.text.parse().ok()).collect();
        numbers.sort_unstable();
        numbers.into_iter().eq((0..count).map(Some))
    }
}

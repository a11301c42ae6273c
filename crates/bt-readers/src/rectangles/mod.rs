//! The `grid`, `square` and `tiles` readers: telling where each puzzle of a file starts and ends.
//!
//! Each line is cut into tokens (`row`, `boxed`, `brackets`), and is then a whole puzzle
//! (`one_line`), a row, or something to pass over. The rows of one puzzle are cut into cells and
//! checked together (`block`, `finish`), after a look at the lines under them (`extent`).

mod block;
mod boxed;
mod brackets;
mod candidates;
mod extent;
mod finish;
mod one_line;
mod plain;
mod row;

use std::collections::VecDeque;

use self::block::Block;
use self::brackets::{Brackets, Found, is_grid_key};
use self::extent::next_paragraph;
use self::one_line::{OneLine, SMALLEST_FIELD, WIDEST_SQUARE, is_square};
use self::row::{Certainty, Row, Size, Wording};
use crate::account::{Verdict, cell_name, is_solution};
use crate::decode::{Line, Lines};
use crate::{Cell, Data, Example, Grid, MOST_CELLS, ReadError, Splitter, Warning};
use crate::{cells, foreign, headers, lists, xml};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Rectangle,
    /// It ends when it is full, or is on one line.
    Square,
    /// A rectangle, or a square on one line.
    Tiles,
}

pub(crate) struct Rectangles {
    shape: Shape,
    example: Example,
    ready: VecDeque<Result<Grid, ReadError>>,
    brackets: Brackets,
    one_line: OneLine,
    /// The rows of the puzzle in hand, and their tokens in all.
    rows: Vec<Row>,
    tokens: usize,
    /// What its size line said.
    size: Option<Size>,
    /// A first line that the next one will show to be a row, a title or a size line.
    undecided: Option<Row>,
    /// Empty rows under a title, or a table's header, which belong to a square only if it is short
    /// without them.
    spare_rows: Vec<Row>,
    is_after_title: bool,
    /// Whether the rows in hand follow straight on from a rectangle that its size line has ended.
    is_after_sized: bool,
    /// How many of the rows in hand have a blank line after them. In a grid that is double-spaced,
    /// all have.
    spaced_rows: usize,
    /// The side of the last square that was written in rows.
    last_side: Option<usize>,
    /// The size line of the puzzle in hand, and that of the one which has just ended.
    size_line: Option<u64>,
    used_size_line: Option<u64>,
    /// The bytes in the last row, and whether a blank line has come since.
    row_length: usize,
    is_after_gap: bool,
    /// Whether the last line has filled a square or a stated size, and whether it was the latter.
    filled: Option<bool>,
    /// Whether longer lines may stand with a square, to which a spreadsheet pads its rows.
    pub may_be_padded: bool,
}

impl Splitter for Rectangles {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        while self.ready.is_empty() || self.brackets.is_in_puzzle() {
            let is_idle = self.is_idle();
            if let Some(side) = self.side_of_another().filter(|_| is_idle)
                && let Some(grid) = plain::square(side, lines)?
            {
                self.is_after_title = false;
                self.row_length = grid.position(side * side - 1).column as usize;
                self.refuse_extra_rows(false, lines)?;
                return Ok(Some(Data::Grid(grid)));
            }
            let Some(mut line) = lines.next()? else {
                self.end_puzzle();
                break;
            };
            if is_idle && self.one_line.is_another(&line.text) {
                return Ok(Some(Data::Grid(Grid::from_ascii(line))));
            }
            if is_idle && self.shape == Shape::Square && xml::starts(&line) {
                lines.put_back(line);
                self.ready.extend(self.one_line.of_xml(&xml::read(lines)?));
                continue;
            }
            if is_idle {
                foreign::whole_file(&line, lines)?;
            }
            let may_have_header = self.rows.is_empty() && !self.brackets.claims(line.text.trim());
            if may_have_header && !line.text.starts_with('#') {
                match headers::strip(line, lines, self.example, self.is_square()) {
                    Some(row) => line = row,
                    None => continue,
                }
            }
            self.read(&line, lines);
            if let Some(is_sized) = self.filled.take()
                && let Err(error) = self.refuse_extra_rows(is_sized, lines)
                && let Some(last @ Ok(_)) = self.ready.back_mut()
            {
                *last = Err(error);
            }
        }
        if let Some(line) = self.used_size_line.take() {
            lines.ledger.uses(line);
        }
        Ok(self.ready.pop_front().transpose()?.map(Data::Grid))
    }

    fn next_of_run(&mut self, lines: &mut Lines) -> Option<Grid> {
        let length = self.one_line.last_cells?;
        if !self.is_idle() || !self.ready.is_empty() {
            return None;
        }
        lines
            .take_of_run(length, |text| self.one_line.is_another(text))
            .map(Grid::from_ascii)
    }

    /// It reads lists by itself, line by line.
    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        false
    }
}

/// Whether a line is the rule under the header of a Markdown table.
fn is_table_rule(text: &str) -> bool {
    let has_rule = cells::is_rule(text) || text.contains("|--") || text.contains("| --");
    text.starts_with('|') && text.contains('-') && has_rule && !text.contains(char::is_alphanumeric)
}

/// Warns of the fields beside a puzzle on its line if they state a rule. They are often notes on
/// how to solve it, so they refuse nothing.
fn judge_other_fields(line: &Line, lines: &mut Lines) {
    let fields = line.text.split('#').next().unwrap_or("");
    if fields.bytes().filter(u8::is_ascii_alphabetic).count() > 1
        && let Some(Verdict::Rule(_)) = lines.surroundings(0).of_rule(fields)
    {
        let ReadError { position, message } =
            line.error("the words beside this puzzle may state a rule, and are not used");
        lines.warnings.push(Warning { position, message });
    }
}

/// Whether a row is an index followed by the numbers from 0 of a whole square, as lists of sliding
/// puzzles have.
fn is_numbered_permutation(row: &Row) -> bool {
    let count = row.tokens.len().saturating_sub(1);
    count >= 9 && is_square(count) && {
        let mut numbers: Vec<_> = row.texts().skip(1).map(|text| text.parse().ok()).collect();
        numbers.sort_unstable();
        numbers.into_iter().eq((0..count).map(Some))
    }
}

impl Rectangles {
    pub fn new(shape: Shape, example: Example) -> Self {
        Self {
            shape,
            example,
            ready: VecDeque::new(),
            brackets: Brackets::default(),
            one_line: OneLine::new(example),
            rows: Vec::new(),
            tokens: 0,
            size: None,
            undecided: None,
            spare_rows: Vec::new(),
            is_after_title: false,
            is_after_sized: false,
            spaced_rows: 0,
            last_side: None,
            size_line: None,
            used_size_line: None,
            row_length: 0,
            is_after_gap: false,
            filled: None,
            may_be_padded: false,
        }
    }

    /// Whether it has read more puzzles than it has given.
    pub fn has_ready(&self) -> bool {
        !self.ready.is_empty() || self.brackets.is_open()
    }

    fn is_idle(&self) -> bool {
        self.rows.is_empty() && self.undecided.is_none() && !self.brackets.is_open()
    }

    fn is_square(&self) -> bool {
        self.shape == Shape::Square
    }

    /// The side of the last square, if nothing since or in the spec gives its rows another meaning.
    fn side_of_another(&self) -> Option<usize> {
        let is_clear =
            self.size.is_none() && self.spare_rows.is_empty() && self.one_line.last_cells.is_none();
        self.last_side.filter(|&side| {
            is_clear && (4..=WIDEST_SQUARE).contains(&side) && side != self.example.cells
        })
    }

    fn read(&mut self, line: &Line, lines: &mut Lines) {
        let text = line.text.trim();
        if self.brackets.claims(text) {
            self.read_code(line, lines);
        } else if text.is_empty() && !self.is_row_of_tabs(line) {
            self.read_blank(lines);
            if !self.ready.is_empty() {
                // It parts what follows from this puzzle.
                lines.put_back(line.clone());
            }
        } else if self.rows.len() == 1 && is_table_rule(text) {
            // The header may be the first row, or no row at all.
            let is_square = self.is_square();
            self.spare_rows
                .extend(self.rows.pop_if(|header| is_square || header.is_empty()));
        } else if let Some(link) = foreign::link(text) {
            self.read_link(link, line);
        } else if !cells::is_rule(text)
            && !["//", "```", "sep="]
                .iter()
                .any(|start| text.starts_with(start))
        {
            self.read_text(line, text, lines);
            self.is_after_gap = false;
        }
    }

    /// Whether a blank line is a spreadsheet's row of empty cells.
    fn is_row_of_tabs(&self, line: &Line) -> bool {
        let tabs = line.text.matches('\t').count();
        let is_as_wide = self
            .rows
            .last()
            .is_none_or(|last| last.tokens.len() == tabs + 1);
        tabs > 0
            && (self.is_square()
                || is_as_wide && self.size.is_none_or(|size| size.width == tabs + 1))
    }

    fn read_code(&mut self, line: &Line, lines: &mut Lines) {
        for item in self.brackets.read(line, lines) {
            match item {
                Found::Member(key, value) => self.read_member(&key, value, lines),
                Found::Row(tokens) if !tokens.is_empty() && !self.take_field(&tokens, None) => {
                    self.add_row(Row {
                        line: tokens[0].position.line,
                        tokens,
                        certainty: Certainty::Row,
                    });
                }
                Found::Row(_) => {}
                Found::End => self.end_puzzle(),
                Found::Refused(error) => self.add_puzzle(Err(error)),
            }
        }
    }

    /// A member of an object may be a puzzle in one text.
    fn read_member(&mut self, key: &Cell, value: Cell, lines: &mut Lines) {
        let is_prose = value.text.contains(['/', ':'])
            || value.text.contains(' ') && cells::has_word(&value.text);
        let is_cells = !is_prose && !is_solution(&key.text);
        if is_cells && value.text.trim().contains('\n') {
            for text in value.text.lines() {
                self.add_row(Row {
                    line: value.position.line,
                    tokens: Cell::new(text, value.position).words(),
                    certainty: Certainty::Row,
                });
            }
            self.end_puzzle();
        } else if is_cells
            && is_grid_key(&key.text)
            && self.shape != Shape::Rectangle
            && !cells::has_word(&value.text)
            && value.text.len() >= 9
            && !value.text.contains([' ', ','])
        {
            self.end_puzzle();
            self.ready.push_back(self.one_line.of_field(&value, None));
        } else if !(is_cells
            && self.take_field(&[value.clone(), Cell::new("", value.position)], None))
            && let Err(error) = lists::judge_member(key, &value, lines)
        {
            lines.ledger.refuses(error);
        }
    }

    fn read_blank(&mut self, lines: &mut Lines) {
        self.is_after_sized = false;
        if std::mem::replace(&mut self.is_after_gap, true) && self.is_square()
            || self.rows.is_empty()
        {
            return;
        }
        if let Some(size) = self.size {
            let rows = self.cut().rows;
            let fits = rows.iter().any(|row| row.cells.len() == size.width);
            if !fits
                || self.is_cut_short(size.height.saturating_sub(rows.len()), size.height, lines)
            {
                self.end_puzzle();
            }
            return;
        }
        let goes_on = if self.is_square() {
            // Bands of a square are often set apart, so there a blank line ends only what cannot be
            // one grid.
            self.spaced_rows += 1;
            let block = self.cut();
            let missing = block.width.saturating_sub(block.rows.len());
            !self.holds_line_puzzles(&block)
                && block.rows.len() + self.spare_rows.len() != block.width
                && !self.is_cut_short(missing, block.width, lines)
        } else {
            self.spaced_rows += 1;
            let is_double_spaced =
                self.example.has_several_rows() && self.spaced_rows == self.rows.len();
            match self.shape {
                Shape::Tiles if self.rows.len() > 1 => {
                    let block = self.cut();
                    block.lacks_tiles(is_double_spaced) && {
                        let next = next_paragraph(lines, self.row_length, block.width, true).rows;
                        next < 2 || block.rows.len() + next <= block.width
                    }
                }
                _ => is_double_spaced,
            }
        };
        if !goes_on {
            self.end_puzzle();
        }
    }

    fn read_link(&mut self, link: &str, line: &Line) {
        let puzzle = match foreign::coded_puzzle(line) {
            Some(refusal) => Some(Err(refusal)),
            None if self.is_square() => self.one_line.of_link(link, line),
            None => None,
        };
        match puzzle {
            Some(puzzle) => self.add_puzzle(puzzle),
            None => self.end_puzzle(),
        }
    }

    fn read_text(&mut self, line: &Line, text: &str, lines: &mut Lines) {
        let mut row = Row {
            line: line.number,
            tokens: cells::tokens(line, self.example.has_commas),
            certainty: Certainty::Row,
        };
        if text.starts_with('#') {
            let is_comment =
                cells::has_word(text) || self.is_square() && text.contains(char::is_alphanumeric);
            if !is_comment || row.has_one_slip() && !self.is_square() {
                self.add_row(Row {
                    certainty: Certainty::Hash,
                    ..row
                });
            }
            return;
        }
        let square_row =
            || boxed::cells(line, self.example).or_else(|| candidates::row_from_slots(&row.tokens));
        if let Some(cells) = self.is_square().then(square_row).flatten() {
            row.tokens = cells;
        } else if cells::is_dashes(text) {
            row.certainty = Certainty::Dashes;
        } else if self.take_line(line, lines) {
            return;
        }
        let may_state_rule = text.contains(char::is_alphabetic)
            && (cells::has_word(text) && !self.example.has_words
                || cell_name(text).is_some() && !self.example.has_cell_names);
        let states_rule = may_state_rule && lines.states_rule(text);
        if states_rule && self.is_amid_rows(lines) {
            return;
        }
        if let Some(first) = self.undecided.take() {
            self.decide(first, &row);
        }
        let wording = match row.wording(text, self.example) {
            _ if states_rule => Wording::Title,
            Wording::Cells if self.rows.is_empty() && cells::is_label(text) => Wording::Doubtful,
            wording => wording,
        };
        let has_letter_rows = self.example.has_words || self.rows.iter().any(Row::has_letters);
        let continues = self
            .rows
            .last()
            .is_some_and(|last| last.is_like(&row) && has_letter_rows || row.fits_beside(last));
        let may_be_size = row
            .as_size()
            .is_some_and(|size| self.may_start_at(size, &row));
        self.is_after_title = wording == Wording::Title || self.is_after_title && row.is_empty();
        if self.is_after_title && row.is_empty() {
            self.spare_rows.push(row);
        } else if wording == Wording::Title {
            self.end_puzzle();
            if !self.ready.is_empty() {
                // It may be for the next puzzle, and no part of one that is refused.
                lines.put_back(line.clone());
            }
            self.is_after_sized = false;
        } else if wording == Wording::Doubtful && !continues && !self.awaits_rows() || may_be_size {
            self.end_puzzle();
            self.undecided = Some(row);
        } else {
            self.row_length = text.len();
            self.add_row(row);
        }
    }

    /// Whether `row`, which reads as this `size`, may be the size line of the next puzzle.
    fn may_start_at(&self, size: Size, row: &Row) -> bool {
        let Some(stated) = self.size else {
            return !self.rows.iter().any(Row::is_sure);
        };
        let is_unlike_rows = row.tokens.len() != stated.width && row.characters() != stated.width;
        is_unlike_rows && !self.rows.is_empty() && (self.is_after_gap || size == stated)
    }

    /// Whether a size line has promised more rows than there are so far.
    fn awaits_rows(&self) -> bool {
        self.size.is_some() && !self.is_square()
    }

    /// Takes `first` as a size line, a title or a row, going by the line after it.
    fn decide(&mut self, first: Row, next: &Row) {
        let Some(mut size) = first.as_size() else {
            let is_own_row = !self.example.is_known
                && first.tokens.len() > 1
                && first.tokens.len() == next.tokens.len();
            if first.is_like(next) && (next.has_letters() || is_own_row || !first.has_letters())
                || first.fits_beside(next)
            {
                self.add_row(first);
            }
            return;
        };
        let is_width = |width| width == next.tokens.len() || width == next.characters();
        let is_one_token = first.texts().filter(|text| !text.is_empty()).count() == 1;
        // `10x16` names the width first as often as last.
        if is_one_token && !is_width(size.width) {
            size = Size {
                height: size.width,
                width: size.height,
            };
        }
        let is_unlike_next = first.tokens.len() != next.tokens.len()
            || size.width == next.characters() && size.width != first.characters();
        if is_unlike_next && (is_width(size.width) || !is_one_token && size.width > 3) {
            self.size = Some(size);
            self.size_line = Some(first.line);
        } else if !is_unlike_next || !is_one_token || first.characters() > 3 || first.is_like(next)
        {
            self.add_row(first);
        }
    }

    /// Takes the whole puzzle that a line holds, if it holds one.
    fn take_line(&mut self, line: &Line, lines: &mut Lines) -> bool {
        let fields = cells::fields(line);
        let is_plain = |field: &Cell| {
            field.text.chars().count() == self.example.cells
                && !field.text.contains(char::is_lowercase)
        };
        match foreign::coded_puzzle(line) {
            Some(refusal)
                if !(self.is_square()
                    && (self.example.has_words || fields.iter().any(is_plain))) =>
            {
                self.add_puzzle(Err(refusal));
                true
            }
            _ if self.take_field(&fields, Some(line)) => {
                if fields.len() > 1 {
                    judge_other_fields(line, lines);
                }
                true
            }
            _ => false,
        }
    }

    fn take_field(&mut self, fields: &[Cell], line: Option<&Line>) -> bool {
        let Some(field) = self
            .one_line
            .find(fields)
            .filter(|_| self.shape != Shape::Rectangle)
        else {
            return false;
        };
        self.undecided
            .take_if(|first| first.characters() < 4 || first.has_letters());
        self.end_puzzle();
        self.ready.push_back(self.one_line.of_field(field, line));
        true
    }

    /// Ends the puzzle in hand, and adds one after it.
    fn add_puzzle(&mut self, puzzle: Result<Grid, ReadError>) {
        self.end_puzzle();
        self.ready.push_back(puzzle);
    }

    fn cut(&self) -> Block {
        Block::cut(&self.rows, self.shape, self.example, self.size)
    }

    /// The cells of a whole square, if `row` holds one with separators between them.
    fn whole_square<'a>(&self, row: &'a Row) -> Option<&'a [Cell]> {
        if self.shape == Shape::Rectangle || self.size.is_some() || !row.is_sure() || row.is_empty()
        {
            return None;
        }
        let count = row.tokens.len();
        let is_usual = count == self.example.cells || Some(count) == self.one_line.last_cells;
        let widest_row = if self.is_square() {
            WIDEST_SQUARE
        } else {
            SMALLEST_FIELD - 1
        };
        if self.rows.is_empty() && is_usual || count > widest_row && is_square(count) {
            Some(&row.tokens)
        } else if is_numbered_permutation(row) && count != self.example.width {
            Some(&row.tokens[1..])
        } else {
            None
        }
    }

    fn add_row(&mut self, row: Row) {
        if let Some(cells) = self.whole_square(&row) {
            self.end_puzzle();
            return self
                .ready
                .push_back(self.one_line.of_cells(row.line, cells));
        }
        // A spreadsheet's empty row among puzzles that are each on one line.
        if row.is_empty()
            && self.one_line.last_cells.is_some()
            && row.tokens.len() != self.example.width
        {
            return;
        }
        if self.shape == Shape::Rectangle
            && self.spaced_rows > 0
            && self.spaced_rows < self.rows.len()
        {
            // Two rows have come without a gap, so the lone row before them was a puzzle of its
            // own.
            let own = self.rows.split_off(self.spaced_rows);
            self.end_puzzle();
            self.rows = own;
        }
        if self.tokens <= MOST_CELLS {
            self.tokens += row.tokens.len().max(row.characters());
            self.rows.push(row);
        }
        if self.is_full() {
            if !self.brackets.is_open() && self.spaced_rows == 0 {
                self.filled = Some(self.size.is_some());
            }
            self.end_puzzle();
        }
    }

    /// Whether the rows in hand are as many as the size line gave, or make a square.
    fn is_full(&self) -> bool {
        // Cutting costs a pass over the rows, so it waits until there may be enough of them.
        let least_width = |row: &Row| {
            if row.tokens.len() > 1 {
                row.tokens.len() - 1
            } else {
                row.characters()
            }
        };
        let height = match self.size {
            Some(size) => size.height,
            None if self.is_square() => self
                .rows
                .iter()
                .rev()
                .take(3)
                .map(least_width)
                .min()
                .unwrap_or(0),
            None => return false,
        };
        if self.rows.len() < height
            || self.rows.len() > 4 * height + 64 && !self.rows.len().is_power_of_two()
        {
            return false;
        }
        let block = self.cut();
        match self.size {
            Some(_) => block.rows.len() >= height,
            None if self.holds_line_puzzles(&block) => block.rows.len() > block.width,
            // The first row may be short, and the groups of `12 34` look like cells until more rows
            // come.
            None => block.rows.len() >= block.width.max(3) && self.rows.iter().any(Row::is_sure),
        }
    }

    /// Whether the rows use only the few symbols of a smaller puzzle that fits on one of them.
    fn holds_line_puzzles(&self, block: &Block) -> bool {
        let fits = |cell: &Cell| match cell.text.parse::<usize>() {
            Ok(number) => number <= block.width.isqrt(),
            Err(_) => !cell.text.contains(char::is_alphanumeric),
        };
        let may_be_whole = is_square(block.width)
            && block.width >= SMALLEST_FIELD
            && block.width != self.example.width;
        may_be_whole && block.rows.iter().flat_map(|row| &row.cells).all(fits)
    }
}

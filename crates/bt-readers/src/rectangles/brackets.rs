//! Finding the rows in a grid pasted from code or JSON, line by line, so that a list of many
//! puzzles need not be held whole.

use crate::cells::has_word;
use crate::decode::{Line, Lines};
use crate::lists::{self, Token, key_of};
use crate::{Cell, Kind, ReadError};

/// An object with one of these keys is one puzzle, and its other lists are no more puzzles.
const GRID_KEYS: [&str; 7] = [
    "grid", "puzzle", "board", "clues", "givens", "cells", "sudoku",
];

pub(super) fn is_grid_key(key: &str) -> bool {
    GRID_KEYS.contains(&key_of(key).as_str())
}

pub(crate) enum Found {
    Row(Vec<Cell>),
    /// A key, and the number or text that it has.
    Member(Cell, Cell),
    /// A list of rows has ended.
    End,
    Refused(ReadError),
}

/// A bracket that is open.
#[derive(Default)]
struct Level {
    is_list: bool,
    has_grid_key: bool,
    has_lists: bool,
    /// Its items, while it has no list inside it.
    items: Vec<Cell>,
}

/// Reads nested lists, which may run over many lines. The innermost ones are rows.
#[derive(Default)]
pub(crate) struct Brackets {
    open: Vec<Level>,
    /// The key whose value comes next.
    key: Option<Cell>,
    /// All is passed over until only so many brackets are open.
    skips_to: Option<usize>,
    /// The number of the last line that was not blank, and whether its list goes on right after it and after a gap.
    last: (u64, [bool; 2]),
}

impl Brackets {
    /// Whether `text` is inside a list or starts one: alone, after `=` or `:`, or as the argument
    /// of a call.
    pub fn claims(&self, text: &str) -> bool {
        self.is_open()
            || lists::tuple_start(text).is_some()
            || text[self.value_start(text)..]
                .split_once(['[', '{'])
                .is_some_and(|(before, after)| {
                    let is_numbered = after.split_once(']').is_some_and(|(number, title)| {
                        number.parse::<u32>().is_ok() && has_word(title)
                    });
                    let is_heading = after.starts_with(char::is_alphabetic) && !after.contains(',')
                        || is_numbered;
                    let is_value = before.trim().is_empty()
                        || before.contains('=')
                        || before.trim().ends_with([':', '(', '!']);
                    is_value && !is_heading && !text.trim_start().starts_with('#')
                })
    }

    /// Where a line's lists start: after the `=` of a declaration, whose type may have brackets of
    /// its own.
    fn value_start(&self, text: &str) -> usize {
        text.find('=')
            .filter(|&at| {
                !self.is_open() && text[at..].contains(['[', '{', '(']) && !text[..at].contains('"')
            })
            .unwrap_or(0)
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// Whether an object that has given its grid may have more to say about it.
    pub fn is_in_puzzle(&self) -> bool {
        self.open.iter().any(|level| level.has_grid_key)
    }

    pub fn read(&mut self, line: &Line, lines: &mut Lines) -> Vec<Found> {
        let mut found = Vec::new();
        if line.is_blank() || lists::is_link(&line.text) {
            return found;
        }
        let (number, goes_on) = self.last;
        if self.is_open()
            && !goes_on[usize::from(line.number > number + 1)]
            && lists::starts_puzzle(&line.text)
        {
            // The puzzle before lacks its last bracket.
            *self = Self::default();
            found.push(Found::End);
        }
        self.last = (
            line.number,
            [false, true].map(|has_gap| lists::is_continued(&line.text, has_gap)),
        );
        lines.ledger.leaves_out(line.number, Kind::Markup);
        let start = self.value_start(&line.text);
        if let Some(name) = line.text[..start].split_whitespace().last() {
            self.key = Some(Cell::new(name, line.position_of(name)));
        }
        let mut has_closed = false;
        for token in lists::tokens(line, start) {
            match token {
                Token::Open(bracket, position) => {
                    let is_cell =
                        matches!(&self.open[..], [.., grid, row] if grid.is_list && row.is_list);
                    if bracket == '{' && is_cell && self.skips_to.is_none() {
                        let message = "each cell here is an object, as in a file of f-puzzles, which may hold rules \
                                       that bt would miss; write the puzzle out as a grid";
                        found.push(Found::Refused(ReadError::new(position, message)));
                        self.skips_to = Some(0);
                    }
                    self.open(bracket, lines);
                }
                Token::Close => {
                    self.close(&mut found);
                    has_closed = true;
                }
                _ if self.skips_to.is_some() => {}
                Token::Key(key) => self.key = Some(key),
                Token::Value(value) => match (self.open.last_mut(), self.key.take()) {
                    (None, key) if !has_closed => self.key = key,
                    (Some(level), Some(key)) => {
                        level.has_grid_key |= is_grid_key(&key.text);
                        found.push(Found::Member(key, value));
                    }
                    (Some(level), None) if !level.has_lists => {
                        level
                            .items
                            .push(Cell::new(value.text.trim(), value.position));
                    }
                    _ if value.text.starts_with("dtype") => {}
                    _ => lines
                        .ledger
                        .refuses(value.error(format!("`{}` is in no row", value.text))),
                },
            }
        }
        found
    }

    fn open(&mut self, bracket: char, lines: &mut Lines) {
        let key = self.key.take();
        let depth = self.open.len();
        if self.skips_to.is_none() {
            let mut top = Level::default();
            let outer = self.open.last_mut().unwrap_or(&mut top);
            outer.has_lists = true;
            if let Some(stray) = outer.items.drain(..).next() {
                lines
                    .ledger
                    .refuses(stray.error(format!("`{}` is in no row", stray.text)));
            }
            if let Some(key) = key {
                let is_rule = lines.surroundings(0).of_rule(&key.text).is_some();
                let is_grid = is_grid_key(&key.text);
                if depth > 0 && lists::is_description(&key.text) {
                    self.skips_to = Some(depth);
                } else if is_rule || outer.has_grid_key {
                    let message = format!("`{}` may hold rules, and is not used", key.text);
                    lines.ledger.refuses(key.error(message));
                    self.skips_to = Some(depth);
                }
                outer.has_grid_key |= is_grid;
            }
        }
        self.open.push(Level {
            is_list: bracket == '[',
            ..Level::default()
        });
    }

    fn close(&mut self, found: &mut Vec<Found>) {
        let Some(Level { items, .. }) = self.open.pop() else {
            return;
        };
        if let Some(depth) = self.skips_to {
            if self.open.len() <= depth {
                self.skips_to = None;
            }
            return;
        }
        // Rows written as texts, such as ["53..7....", "6..195...", ...].
        let is_row = |item: &Cell| {
            let length = item.text.chars().count();
            let has_blanks =
                item.text.contains([' ', '_']) || item.text.matches(['.', '-']).count() > 1;
            length >= items.len().max(4) || length >= 3 && has_blanks
        };
        if items.len() > 1
            && items.iter().any(is_row)
            && items.iter().all(|item| {
                item.text.len() >= 3
                    && item.text.len().abs_diff(items[0].text.len()) <= items[0].text.len() / 2
            })
        {
            found.extend(items.into_iter().map(|item| Found::Row(item.words())));
            found.push(Found::End);
        } else if items.is_empty() {
            found.push(Found::End);
        } else {
            found.push(Found::Row(items));
        }
    }
}

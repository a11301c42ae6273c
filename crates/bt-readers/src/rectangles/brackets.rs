//! Finding the rows in a grid pasted from code or JSON.

use crate::cells::unquoted;
use crate::decode::Line;
use crate::{Cell, Position, ReadError};

pub(crate) enum Found {
    Row(Vec<Cell>),
    /// A list of rows has ended.
    End,
    Refused(ReadError),
}

/// Reads nested lists, which may run over many lines. The innermost ones are rows; what stands
/// outside them is dropped.
#[derive(Default)]
pub(crate) struct Brackets {
    /// The brackets that are open.
    open: Vec<char>,
    /// Whether the rest of the outermost list is passed over.
    is_refused: bool,
    /// The items of the open list, while it has no list inside it.
    items: Option<Vec<Cell>>,
}

impl Brackets {
    /// Whether `text` is inside a list or starts one: alone, after `=` or `:`, or as the argument
    /// of a call.
    pub fn claims(&self, text: &str) -> bool {
        self.is_open()
            || text[self.value_start(text)..]
                .split_once(['[', '{'])
                .is_some_and(|(before, after)| {
                    let is_heading = after.starts_with(char::is_alphabetic) && !after.contains(',');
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
            .filter(|&at| !self.is_open() && text[at..].contains(['[', '{']))
            .unwrap_or(0)
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn read(&mut self, line: &Line, found: &mut impl FnMut(Found)) {
        let code = line.text.split("//").next().unwrap_or("");
        let skipped = self.value_start(code);
        let mut characters = code
            .char_indices()
            .zip(1..)
            .filter(|((at, _), _)| *at >= skipped)
            .peekable();
        while let Some(((start, first), column)) = characters.next() {
            match first {
                '[' | '{' | '(' => {
                    if first == '{'
                        && self.open.ends_with(&['[', '['])
                        && !std::mem::replace(&mut self.is_refused, true)
                    {
                        let message = "each cell here is an object, as in a file of f-puzzles, which may hold rules \
                                       that bt would miss; write the puzzle out as a grid";
                        found(Found::Refused(ReadError::new(
                            Position {
                                line: line.number,
                                column,
                            },
                            message,
                        )));
                    }
                    self.open.push(first);
                    self.items = Some(Vec::new());
                }
                ']' | '}' | ')' => {
                    self.open.pop();
                    if !self.is_refused {
                        self.close(found);
                    } else if !self.is_open() {
                        self.is_refused = false;
                        self.items = None;
                    }
                }
                '#' => return,
                _ if first.is_whitespace() || ",;:".contains(first) => {}
                _ => {
                    let is_quoted = first == '"' || first == '\'';
                    let is_inside = |c: char| {
                        if is_quoted {
                            c != first
                        } else {
                            !c.is_whitespace() && !",;:[]{}()".contains(c)
                        }
                    };
                    while characters.next_if(|&((_, c), _)| is_inside(c)).is_some() {}
                    characters.next_if(|_| is_quoted);
                    let end = characters.peek().map_or(code.len(), |&((at, _), _)| at);
                    let position = Position {
                        line: line.number,
                        column: column + u32::from(is_quoted),
                    };
                    if let Some(items) = &mut self.items {
                        items.push(unquoted(&code[start..end], position));
                    }
                }
            }
        }
    }

    fn close(&mut self, found: &mut impl FnMut(Found)) {
        match self.items.take() {
            // Rows written as texts, such as ["53..7....", "6..195...", ...].
            Some(items)
                if items.len() > 1
                    && items
                        .iter()
                        .all(|item| item.text.chars().count() >= items.len().max(4)) =>
            {
                for item in items {
                    found(Found::Row(vec![item]));
                }
                found(Found::End);
            }
            Some(items) if !items.is_empty() => found(Found::Row(items)),
            _ => found(Found::End),
        }
    }
}

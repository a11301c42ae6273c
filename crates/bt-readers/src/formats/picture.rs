//! The `picture` reader: one character a cell, spaces included.

use super::board;
use super::rows::{characters, padded, paragraph};
use crate::decode::{Line, Lines};
use crate::lists::Node;
use crate::{Data, Example, ReadError, Splitter};

/// Any character may be a cell, so only the spec's own picture can show that a title, commas
/// between cells or brackets around them are none.
pub(crate) struct Pictures(pub Example);

impl Splitter for Pictures {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let Self(example) = *self;
        let mut text = Vec::new();
        while text.is_empty() {
            text = paragraph(lines)?;
            if text.is_empty() {
                return Ok(None);
            }
            if !example.has_words {
                let above = &text[..text.len().min(8)];
                text.drain(
                    ..text
                        .iter()
                        .take_while(|line| board::is_note(line, above))
                        .count(),
                );
            }
        }
        if example.is_known
            && !example.has_commas
            && let Some(rows) = board::separated(&text)
        {
            return board::of_sheet(rows, example).map(|grid| Some(Data::Grid(grid)));
        }
        let rows: Vec<_> = text.iter().map(characters).collect::<Result<_, _>>()?;
        padded(&rows).map(|grid| Some(Data::Grid(grid)))
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        !self.0.has_brackets
    }

    fn owns(&self, line: &Line) -> bool {
        board::Boards(self.0).owns(line)
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        board::Boards(self.0).of_lists(node, lines)
    }
}

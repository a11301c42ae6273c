//! Puzzles that are written as JSON, or as the lists of Python or another language.

mod members;
mod parse;
mod tokens;

pub(crate) use self::members::{
    Parts, describes, is_description, judge_member, key_of, only_part, parts,
};
pub(crate) use self::parse::{is_continued, is_link, next, starts_puzzle, tuple_start};
pub(crate) use self::tokens::{Token, tokens};
use crate::{Cell, Position, ReadError, Words};

#[derive(Clone)]
pub(crate) enum Node {
    Value(Cell),
    List(Position, Vec<Node>),
    /// Values by their keys, or by the names that they are assigned to.
    Object(Position, Vec<(Cell, Node)>),
}

impl Node {
    pub fn position(&self) -> Position {
        match self {
            Self::Value(cell) => cell.position,
            Self::List(position, _) | Self::Object(position, _) => *position,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.position(), message)
    }

    /// How many lists deep it is.
    pub fn depth(&self) -> usize {
        let inner = match self {
            Self::Value(_) => return 0,
            Self::List(_, items) => items.iter().map(Self::depth).max(),
            Self::Object(_, members) => members.iter().map(|member| member.1.depth()).max(),
        };
        1 + inner.unwrap_or(0)
    }

    pub fn items(&self) -> Result<&[Self], ReadError> {
        match self {
            Self::List(_, items) => Ok(items),
            _ => Err(self.error("expected a list here")),
        }
    }

    pub fn cell(&self) -> Result<Cell, ReadError> {
        match self {
            Self::Value(cell) => Ok(Cell::new(cell.text.trim(), cell.position)),
            _ => Err(self.error("expected a single number or text here")),
        }
    }

    /// The cells of a list, or the words of a text.
    pub fn row(&self) -> Result<Words, ReadError> {
        let cells = match self {
            Self::Value(text) => text.words(),
            _ => self
                .items()?
                .iter()
                .map(Self::cell)
                .collect::<Result<_, _>>()?,
        };
        Ok(Words {
            line: self.position().line,
            cells,
        })
    }

    /// The rows of a list that has at least one.
    pub fn rows(&self) -> Result<Vec<Words>, ReadError> {
        match self.items()? {
            [] => Err(self.error("this list is empty")),
            rows => rows.iter().map(Self::row).collect(),
        }
    }

    /// The innermost lists in order, however deep they lie.
    pub fn flat_rows(&self) -> Result<Vec<Words>, ReadError> {
        let items = self.items()?;
        let is_row_of_text = |item: &Self| matches!(item, Self::Value(text) if text.text.trim().contains(' ') && items.len() > 1);
        if self.depth() == 1 && !items.iter().all(is_row_of_text) || items.is_empty() {
            return Ok(vec![self.row()?]);
        }
        let mut rows = Vec::new();
        for item in items {
            match item {
                Self::Value(_) => rows.push(item.row()?),
                _ => rows.extend(item.flat_rows()?),
            }
        }
        Ok(rows)
    }

    /// Whether it is a list of objects that each hold a list, as puzzles do and their items do not.
    pub fn is_collection(&self) -> bool {
        let is_puzzle = |item: &Self| matches!(item, Self::Object(..)) && item.depth() > 1;
        matches!(self, Self::List(_, items) if !items.is_empty() && items.iter().all(is_puzzle))
    }
}

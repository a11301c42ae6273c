//! The values that expressions have while a spec is expanded or shown.

mod array;
mod places;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use bt_core::Expr;

pub use self::array::Array;
use crate::error::Cause;
use bt_render::picture::Picture;

#[derive(Debug)]
pub struct Member {
    pub name: Arc<str>,
    /// Which enum of the spec it belongs to, and its place there from 0.
    pub family: u32,
    pub place: i64,
}

/// What a symbol's number stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Int,
    Bool,
    Text,
    Member(u32),
}

/// A single value that depends on variables.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub expr: Expr,
    pub sort: Sort,
    /// Where this fails there is no value. A bool always has one.
    pub defined: Expr,
}

pub type Cases = Vec<(Expr, Value)>;

// With a one-byte tag, a move is split into overlapping loads that stall on the stores before them.
#[derive(Clone, Debug)]
#[repr(u64)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Text(Arc<str>),
    Member(Arc<Member>),
    /// Every tuple of two constant integers takes this form.
    Point(i64, i64),
    Tuple(Arc<Array>),
    Array(Arc<Array>),
    Symbol(Symbol),
    /// An array or a tuple that variables choose: each candidate, after the condition under which
    /// it is the value. The conditions exclude each other, and where none holds there is no value.
    /// No candidate is itself of this kind.
    Cases(Arc<Cases>),
    Picture(Arc<Picture>),
    /// What a symbol becomes in a solution where it is undefined, or not yet known.
    Missing(Cause),
}

impl From<Array> for Value {
    fn from(array: Array) -> Self {
        Self::Array(Arc::new(array))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Value {
    pub fn list(items: Vec<Self>) -> Self {
        Array::list(items).into()
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        match *parts {
            [Self::Int(row), Self::Int(column)] => Self::Point(row, column),
            _ => Self::Tuple(Arc::new(Array::list(parts))),
        }
    }

    pub fn symbol(expr: Expr, sort: Sort) -> Self {
        Self::Symbol(Symbol {
            expr,
            sort,
            defined: Expr::TRUE,
        })
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Self::Symbol(_) | Self::Cases(_) | Self::Missing(_) => false,
            Self::Tuple(array) | Self::Array(array) => array.is_constant(),
            _ => true,
        }
    }

    pub fn as_int(&self) -> Option<i64> {
        match *self {
            Self::Int(number) => Some(number),
            Self::Bool(truth) => Some(truth.into()),
            _ => None,
        }
    }

    pub fn sort(&self) -> Option<Sort> {
        Some(match self {
            Self::Int(_) => Sort::Int,
            Self::Bool(_) => Sort::Bool,
            Self::Text(_) => Sort::Text,
            Self::Member(member) => Sort::Member(member.family),
            Self::Symbol(symbol) => symbol.sort,
            _ => return None,
        })
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self, Self::Point(..) | Self::Tuple(_))
    }

    /// How many parts a tuple has, or items an array; 0 for anything else.
    pub fn width(&self) -> usize {
        match self {
            Self::Point(..) => 2,
            Self::Tuple(array) | Self::Array(array) => array.len(),
            _ => 0,
        }
    }

    /// The parts of a tuple, or the items of an array.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone + '_ {
        (0..self.width()).map(|at| match self {
            Self::Point(row, column) => Self::Int(*[row, column][at]),
            Self::Tuple(array) | Self::Array(array) => array.item(at),
            _ => unreachable!("nothing else has a width"),
        })
    }

    /// Whether two values are of kinds that can be compared, going by their outsides.
    pub fn is_comparable(&self, other: &Self) -> bool {
        let a = self.first_case();
        let b = other.first_case();
        a.rank() == b.rank() && (!a.is_tuple() || a.width() == b.width())
    }

    /// The value itself, or the first candidate where variables choose it.
    pub fn first_case(&self) -> &Self {
        if let Self::Cases(cases) = self {
            &cases[0].1
        } else {
            self
        }
    }

    /// The value without its condition, unless variables choose among several.
    pub fn only_case(&self) -> Option<&Self> {
        match self {
            Self::Cases(cases) if cases.len() > 1 => None,
            _ => Some(self.first_case()),
        }
    }

    pub fn is_chosen(&self) -> bool {
        matches!(self, Self::Cases(_))
    }

    fn rank(&self) -> (u8, u32) {
        match (self.sort(), self) {
            (Some(Sort::Int | Sort::Bool), _) => (0, 0),
            (Some(Sort::Text), _) => (1, 0),
            (Some(Sort::Member(family)), _) => (2, family),
            (None, Self::Point(..) | Self::Tuple(_)) => (3, 0),
            (None, Self::Array(_)) => (4, 0),
            (None, _) => (5, 0),
        }
    }

    pub fn kind(&self) -> String {
        match (self.sort(), self) {
            (Some(Sort::Int), _) => "an integer".into(),
            (Some(Sort::Bool), _) => "a bool".into(),
            (Some(Sort::Text), _) => "a text".into(),
            (Some(Sort::Member(_)), _) => "an enum member".into(),
            (None, Self::Point(..)) => "a point".into(),
            (None, Self::Tuple(parts)) => format!("a tuple of {}", parts.len()),
            (None, Self::Array(_)) => "an array".into(),
            (None, Self::Cases(_)) => {
                format!("{} that a variable chooses", self.first_case().kind())
            }
            (None, _) => "a drawing".into(),
        }
    }

    /// The value as `--format line` writes it, where a bool is 0 or 1.
    pub fn in_line(&self) -> String {
        self.as_int()
            .map_or_else(|| self.to_string(), |number| number.to_string())
    }

    /// The value as a spec would write it, cut short if it is long.
    pub fn quoted(&self) -> String {
        let list = |open: &str, close: &str| {
            let more = if self.width() > 6 { ", ..." } else { "" };
            format!(
                "{open}{}{more}{close}",
                self.parts()
                    .take(6)
                    .map(|part| part.quoted())
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        match self {
            Self::Text(text) => format!("{:?}", text.chars().take(60).collect::<String>()),
            Self::Tuple(array) | Self::Array(array) if array.depth() > 3 => "...".into(),
            Self::Tuple(_) => list("(", ")"),
            Self::Array(_) => list("[", "]"),
            _ => self.to_string(),
        }
    }
}

/// Dictionary order, in which a bool is 0 or 1 and an array is its items. Only constants are
/// compared.
impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Point(a, b), Self::Point(c, d)) => (a, b).cmp(&(c, d)),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Member(a), Self::Member(b)) => (a.family, a.place).cmp(&(b.family, b.place)),
            _ => (self.rank(), self.as_int())
                .cmp(&(other.rank(), other.as_int()))
                .then_with(|| self.parts().cmp(other.parts())),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Point(a, b), Self::Point(c, d)) => (a, b) == (c, d),
            // Most texts are one cell of a grid, for which a call to compare memory costs too much.
            (Self::Text(a), Self::Text(b)) => a.len() == b.len() && a.bytes().eq(b.bytes()),
            _ => self.cmp(other).is_eq(),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Int(number) => number.hash(state),
            Self::Bool(truth) => i64::from(*truth).hash(state),
            Self::Text(text) => text.hash(state),
            Self::Member(member) => member.place.hash(state),
            Self::Point(row, column) => (row, column).hash(state),
            _ => {
                for part in self.parts() {
                    part.hash(state);
                }
            }
        }
    }
}

/// The value as it reads inside a text.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => number.fmt(f),
            Self::Bool(truth) => truth.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Member(member) => member.name.fmt(f),
            Self::Picture(picture) => picture.fmt(f),
            Self::Symbol(_) | Self::Cases(_) | Self::Missing(_) => f.write_str("?"),
            Self::Point(row, column) => write!(f, "({row}, {column})"),
            Self::Tuple(_) | Self::Array(_) => {
                f.write_str(if self.is_tuple() { "(" } else { "[" })?;
                for (at, part) in self.parts().enumerate() {
                    f.write_str(if at > 0 { ", " } else { "" })?;
                    match self {
                        Self::Array(array) if !array.is_list() => {
                            write!(f, "{}: {part}", array.key(at))?
                        }
                        _ => part.fmt(f)?,
                    }
                }
                f.write_str(if self.is_tuple() { ")" } else { "]" })
            }
        }
    }
}

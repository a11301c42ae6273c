//! The types of values.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use crate::tuning::TUNING;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Type {
    /// Not known before expanding, as in a list of mixed items. It fits everywhere.
    #[default]
    Any,
    Int,
    Bool,
    Text,
    Member(Arc<str>),
    Tuple(Rc<[Type]>),
    /// The types of its keys and of its items.
    Array(Rc<(Type, Type)>),
    Picture,
}

impl Type {
    pub fn point() -> Self {
        Self::tuple(vec![Self::Int, Self::Int])
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        Self::Tuple(parts.into()).limited()
    }

    pub fn array(key: Self, item: Self) -> Self {
        Self::Array(Rc::new((key, item))).limited()
    }

    pub fn list(item: Self) -> Self {
        Self::array(Self::Int, item)
    }

    fn limited(self) -> Self {
        if self.parts() > TUNING.most_type_parts {
            Self::Any
        } else {
            self
        }
    }

    fn parts(&self) -> usize {
        1 + match self {
            Self::Tuple(parts) => parts.iter().map(Self::parts).sum(),
            Self::Array(array) => array.0.parts() + array.1.parts(),
            _ => 0,
        }
    }

    pub fn key(&self) -> Self {
        if let Self::Array(array) = self {
            array.0.clone()
        } else {
            Self::Any
        }
    }

    pub fn item(&self) -> Self {
        if let Self::Array(array) = self {
            array.1.clone()
        } else {
            Self::Any
        }
    }

    /// A tuple as the list of its parts, and any other type as it is.
    pub fn as_list(&self) -> Self {
        match self {
            Self::Tuple(parts) => {
                Self::list(parts.iter().cloned().reduce(Self::or).unwrap_or_default())
            }
            _ => self.clone(),
        }
    }

    /// Whether a value of this type can stand where `wanted` is asked for. A bool counts as an
    /// integer.
    pub fn fits(&self, wanted: &Self) -> bool {
        self.matches(wanted, false)
    }

    pub fn compares_with(&self, other: &Self) -> bool {
        self.matches(other, true)
    }

    fn matches(&self, other: &Self, is_comparison: bool) -> bool {
        match (self, other) {
            (Self::Any, _) | (_, Self::Any) | (Self::Bool, Self::Int) => true,
            (Self::Int, Self::Bool) => is_comparison,
            (Self::Tuple(a), Self::Tuple(b)) => {
                a.len() == b.len()
                    && a.iter()
                        .zip(b.iter())
                        .all(|(a, b)| a.matches(b, is_comparison))
            }
            (Self::Array(a), Self::Array(b)) => {
                (is_comparison || a.0.fits(&b.0)) && a.1.matches(&b.1, is_comparison)
            }
            _ => self == other,
        }
    }

    /// The type of a value that is of one type or the other.
    pub fn or(self, other: Self) -> Self {
        match (&self, &other) {
            _ if self == other => self,
            (Self::Int | Self::Bool, Self::Int | Self::Bool) => Self::Int,
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => Self::tuple(
                a.iter()
                    .zip(b.iter())
                    .map(|(a, b)| a.clone().or(b.clone()))
                    .collect(),
            ),
            (Self::Array(_), Self::Array(_)) => {
                Self::array(self.key().or(other.key()), self.item().or(other.item()))
            }
            _ => Self::Any,
        }
    }

    fn noun(&self, is_plural: bool) -> String {
        let (one, many, rest) = match self {
            Self::Any => ("a value", "values", String::new()),
            Self::Int => ("an integer", "integers", String::new()),
            Self::Bool => ("a bool", "bools", String::new()),
            Self::Text => ("a text", "texts", String::new()),
            Self::Member(name) => ("a member", "members", format!(" of `{name}`")),
            Self::Picture => ("a drawing", "drawings", String::new()),
            Self::Tuple(_) if *self == Self::point() => ("a point", "points", String::new()),
            Self::Tuple(parts) if **parts == [Self::point(), Self::point()] => {
                ("a pair", "pairs", " of points".into())
            }
            Self::Tuple(parts) => ("a tuple", "tuples", format!(" of {}", parts.len())),
            Self::Array(array) => {
                let items = if array.1 == Self::Any {
                    String::new()
                } else {
                    format!(" of {}", array.1.noun(true))
                };
                match array.0 {
                    Self::Int | Self::Any => ("a list", "lists", items),
                    _ => (
                        "an array",
                        "arrays",
                        format!("{items} keyed by {}", array.0.noun(true)),
                    ),
                }
            }
        };
        format!("{}{rest}", if is_plural { many } else { one })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.noun(false))
    }
}

//! The words that a spec need not declare.

use crate::builtin::Builtin;
use crate::marks::{KINDS, Kind};

/// A built-in function or value, or a mark of `draw`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub name: &'static str,
    /// How it is written, with its arguments.
    pub usage: &'static str,
    pub about: &'static str,
}

impl Term {
    pub(super) fn of_builtin(builtin: Builtin) -> Self {
        Self {
            name: builtin.name(),
            usage: builtin.usage(),
            about: builtin.about(),
        }
    }

    pub(super) fn of_mark(mark: &Kind) -> Self {
        Self {
            name: mark.name(),
            usage: mark.usage,
            about: mark.about,
        }
    }
}

pub fn functions_and_values() -> impl Iterator<Item = Term> {
    Builtin::all().map(Term::of_builtin)
}

pub fn marks() -> impl Iterator<Item = Term> {
    KINDS.iter().map(Term::of_mark)
}

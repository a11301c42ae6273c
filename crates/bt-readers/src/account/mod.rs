//! Accounting for every line of a file.
//!
//! The `ledger` keeps each line that is read. A reader need not say what it drops: any line that no
//! cell came from, and that the reader has not marked, comes before `verdict`, which alone decides
//! whether it may be left out.

mod ledger;
mod rules;
mod verdict;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub(crate) use self::ledger::{Entry, Ledger, Mark};
pub use self::rules::cell_name;
pub(crate) use self::rules::{is_mark, is_solution};
pub(crate) use self::verdict::{Surroundings, Verdict, is_date};

/// Why a line is no part of a puzzle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It starts with `#` or the like, or its format has it for notes.
    Comment,
    /// Words above or below a puzzle.
    Title,
    /// The names of columns.
    Header,
    /// Box lines, or a row of stars.
    Ornament,
    /// Brackets and tags, with what they say about the puzzle.
    Markup,
    /// The address of a page, with no puzzle in it.
    Link,
}

impl Kind {
    /// What it is called in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Comment => "comment",
            Self::Title => "title",
            Self::Header => "header",
            Self::Ornament => "ornament",
            Self::Markup => "markup",
            Self::Link => "link",
        }
    }
}

/// A line that is no part of a puzzle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LeftOut {
    /// Its number.
    pub line: u64,
    /// What it says.
    pub text: String,
    /// What it was taken for.
    pub kind: Kind,
}

/// What became of the lines up to the end of one puzzle.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// From the puzzle's first line to its last, unless it could not be read.
    pub lines: Option<RangeInclusive<u64>>,
    /// Those that were left out since the puzzle before, but for blank ones.
    pub left_out: Vec<LeftOut>,
}

/// Whether a spec's text has a word, which is in lower case.
pub type Mentions = Arc<dyn Fn(&str) -> bool + Send + Sync>;

/// The words of a spec that a line of a file may name.
#[derive(Clone, Default)]
pub struct Vocabulary {
    /// Its parameters, other than the one that is being read.
    pub params: Vec<String>,
    /// The words that the lines which it accepts start with.
    pub keywords: Vec<String>,
    /// A title may name a rule only if the spec has it. With `None`, any title may.
    pub mentions: Option<Mentions>,
}

//! How large a spec may be. The language reference states the same figures.

use bt_syntax::ast::Span;

use crate::error::{Cause, Checked, Fault};

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: usize,
    what: &'static str,
}

pub(crate) const FILE_BYTES: Limit = Limit {
    most: 4 << 20,
    what: "bytes in a spec file",
};
pub(crate) const FILES: Limit = Limit {
    most: 200,
    what: "included files",
};
pub(crate) const CALL_DEPTH: Limit = Limit {
    most: 500,
    what: "functions calling one another",
};
pub(crate) const VALUE_DEPTH: Limit = Limit {
    most: 64,
    what: "levels of arrays and tuples inside one another",
};
pub(crate) const ITEMS: Limit = Limit {
    most: 5_000_000,
    what: "items in an array or a loop",
};
pub(crate) const NESTED_ITEMS: Limit = Limit {
    most: 20_000_000,
    what: "items in an array and those inside it",
};
pub(crate) const TEXT_BYTES: Limit = Limit {
    most: 16 << 20,
    what: "bytes in a text",
};
pub(crate) const VARIABLES: Limit = Limit {
    most: 2_000_000,
    what: "variables",
};
pub(crate) const RULES: Limit = Limit {
    most: 4_000_000,
    what: "rules and moves",
};
pub(crate) const MODEL_SIZE: Limit = Limit {
    most: 20_000_000,
    what: "operations and operands in the expanded rules",
};
pub(crate) const STEPS: Limit = Limit {
    most: 100_000_000,
    what: "steps to expand",
};

impl Limit {
    pub fn check(self, amount: usize, span: impl Into<Option<Span>>) -> Checked<()> {
        if amount <= self.most {
            return Ok(());
        }
        Err(Fault::new(
            span,
            format!("this goes past the limit of {} {}", self.most, self.what),
        )
        .caused(Cause::Limit))
    }
}

/// Runs `work`, which recurses, on a fresh stack if this one is nearly used up.
#[inline]
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

//! How to search.

use crate::control::Control;

/// A way to search a constraint model. All give the same solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Picks from the model's structure and from counted work, never from the clock.
    #[default]
    Auto,
    /// The textbook algorithm: declared order, each rule checked against what is already assigned.
    Naive,
    /// Domains packed in machine words, and each assignment one mask.
    Bits,
    /// Propagators over trailed domains.
    Propagate,
    /// Clause learning on a SAT solver.
    Learn,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Naive,
        Self::Bits,
        Self::Propagate,
        Self::Learn,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Naive => "naive",
            Self::Bits => "bits",
            Self::Propagate => "propagate",
            Self::Learn => "learn",
        }
    }
}

/// The strategy that was asked for cannot take this model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the `{}` strategy cannot take this model: {reason}", strategy.name())]
pub struct Unsupported {
    pub(crate) strategy: Strategy,
    pub(crate) reason: &'static str,
}

/// Settings for a search. The default is the automatic strategy on one thread, in any order.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) strategy: Strategy,
    pub(crate) sorted: bool,
    pub(crate) extra_threads: usize,
    pub(crate) portable: bool,
    pub(crate) control: Control,
}

impl Options {
    /// Forces a strategy.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Gives solutions in dictionary order of the variables, and plans in that of their moves.
    pub fn sorted(self, sorted: bool) -> Self {
        Self { sorted, ..self }
    }

    /// Lets long searches use this many threads. Results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self {
            extra_threads: threads.saturating_sub(1),
            ..self
        }
    }

    /// Leaves the processor's optional instructions unused. Results do not depend on it.
    pub fn portable(self, portable: bool) -> Self {
        Self { portable, ..self }
    }

    /// Lets `control` stop and watch the search.
    pub fn control(self, mut control: Control) -> Self {
        control.is_plain = self.control.is_plain;
        Self { control, ..self }
    }

    /// Searches the rules just as they were given: with no presolve, recovered structure, symmetry
    /// or shortcut, and for a move puzzle with no invariant or estimate. That can be far slower. It
    /// is for proving an answer a second time.
    pub fn plain(mut self, is_plain: bool) -> Self {
        self.control.is_plain = is_plain;
        self
    }
}

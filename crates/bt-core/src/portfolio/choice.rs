//! What each strategy means: which engine runs, and what else is done. Nothing else matches on a
//! [`Strategy`] to search by it, so a new one is added here.

use super::{Portfolio, Stage};
use crate::engines::bits::Bits;
use crate::engines::naive::Naive;
use crate::engines::propagate::Propagate;
use crate::engines::{Engine, Mode};
use crate::options::{Options, Strategy, Unsupported};
use crate::sat::solver::Style;

/// What a strategy does besides running its engine.
#[derive(Clone, Copy)]
pub(crate) struct Policy {
    /// Whether the model is presolved, and a count is split into independent components.
    pub presolves: bool,
    /// Whether clause learning takes turns with the primary engine, and the shortcuts are tried:
    /// mirror symmetry for a count, and the knapsack method for an objective.
    pub is_automatic: bool,
    /// Whether clause learning improves an objective.
    pub learns: bool,
    /// Whether its search can be cut into pieces, for shards and checkpoints.
    pub can_be_cut: bool,
    pub sorting: Sorting,
}

/// How solutions come to be in sorted order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sorting {
    /// The search goes in that order, however long that takes.
    InSearch,
    /// The search goes in that order if it gets going at once. Otherwise, as `Afterwards`.
    InSearchIfQuick,
    /// Solutions are found in any order and then sorted, unless they prove too many.
    Afterwards,
}

impl Strategy {
    pub(crate) fn policy(self) -> Policy {
        let usual = Policy {
            presolves: true,
            is_automatic: false,
            learns: false,
            can_be_cut: true,
            sorting: Sorting::InSearchIfQuick,
        };
        match self {
            Self::Auto => Policy {
                is_automatic: true,
                learns: true,
                ..usual
            },
            Self::Naive => Policy {
                presolves: false,
                can_be_cut: false,
                sorting: Sorting::InSearch,
                ..usual
            },
            Self::Bits | Self::Propagate => usual,
            Self::Learn => Policy {
                learns: true,
                can_be_cut: false,
                sorting: Sorting::Afterwards,
                ..usual
            },
        }
    }

    /// The strategy that is reported where no engine had to run.
    pub(crate) fn idle_name(self) -> &'static str {
        if self == Self::Auto {
            Propagate::INFO.name
        } else {
            self.name()
        }
    }
}

impl Options {
    pub(crate) fn presolves(&self) -> bool {
        self.strategy.policy().presolves && !self.control.is_plain
    }

    /// Whether a model may go to a method for its own kind, such as the knapsack method.
    pub(crate) fn takes_shortcuts(&self) -> bool {
        self.strategy.policy().is_automatic && !self.control.is_plain
    }
}

impl Portfolio {
    /// The primary engine. Whatever another engine cannot do falls to `propagate`.
    pub(super) fn choose(&mut self, mode: Mode) -> Box<dyn Engine> {
        if self.options.strategy == Strategy::Learn && mode == Mode::Each {
            return Box::new(self.learner(
                Stage::Recovered,
                Style::Usual,
                self.options.control.clone(),
            ));
        }
        let Self { model, options, .. } = &*self;
        let bits_or_propagate = |bits: Option<Bits>| match bits {
            Some(bits) => Box::new(bits),
            None => self.propagate(mode),
        };
        match options.strategy {
            // `bits` has no way to prune by a bound.
            Strategy::Auto if mode == Mode::Improving => self.propagate(mode),
            // It also works from the groups that it finds in the rules.
            Strategy::Auto if options.control.is_plain => self.propagate(mode),
            Strategy::Auto => bits_or_propagate(Bits::if_suited(model.clone(), mode, options)),
            Strategy::Naive => Box::new(Naive::new(model.clone(), mode, &options.control)),
            Strategy::Bits => bits_or_propagate(Bits::new(model.clone(), mode, options).ok()),
            Strategy::Propagate => self.propagate(mode),
            // A SAT solver finds solutions in no useful order.
            Strategy::Learn => self.propagate(mode),
        }
    }

    fn propagate(&self, mode: Mode) -> Box<dyn Engine> {
        let control = &self.options.control;
        Box::new(match mode {
            Mode::Each => self.propagators.engine(&self.model, control),
            Mode::Sorted | Mode::Improving => Propagate::new(&self.model, mode, control.clone()),
        })
    }

    /// Refuses a forced strategy that cannot take the model.
    pub fn check(&mut self, mode: Mode) -> Result<(), Unsupported> {
        if self.options.strategy == Strategy::Bits {
            let bits = Bits::new(self.model.clone(), mode, &self.options);
            if self.options.control.stopped().is_none() {
                let bits = bits.map_err(|reason| Unsupported {
                    strategy: Strategy::Bits,
                    reason,
                })?;
                self.primaries[mode as usize] = Some(Box::new(bits));
            }
        }
        Ok(())
    }
}

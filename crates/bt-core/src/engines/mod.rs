//! What every strategy offers, and all that the drivers know of one.

pub mod bits;
pub mod knapsack;
pub mod learn;
pub mod naive;
pub mod propagate;
pub mod sink;

use std::sync::Arc;

pub(crate) use self::sink::Sink;
use crate::decision::Decision;
use crate::options::Options;

/// Work is counted in units of very roughly ten nanoseconds. Portfolio are paused after this much of it.
/// Unit tests use a tiny slice, so that even small models are paused, cut into pieces and restarted.
pub(crate) const SLICE: u64 = if cfg!(test) { 1 << 6 } else { 1 << 20 };

/// An unexplored part of a paused search.
pub(crate) struct Branch {
    /// What narrows the search's own start to this part.
    pub decisions: Vec<Decision>,
    /// A guess at its fraction of that search.
    pub share: f64,
}

/// Why an engine handed control back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// Every solution has gone to the sink.
    Finished,
    /// The work allowed is spent, or the search was told to stop.
    Budget,
    /// The sink asked.
    Sink,
}

/// What the solutions are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Each assignment of the `var`s once, in any order.
    Each,
    /// Each assignment of the `var`s once, in dictionary order.
    Sorted,
    /// Ever better solutions. Those that are no better may come too.
    Improving,
}

impl Mode {
    /// The mode in which solutions are listed.
    pub fn listing(options: &Options) -> Self {
        if options.sorted { Self::Sorted } else { Self::Each }
    }
}

/// What a search has learnt about where to branch. Passing it on keeps later searches independent of their thread.
pub(crate) type FailureWeights = Option<Arc<[u32]>>;

/// A resumable search of one model. After `start`, what it does depends on the arguments alone.
pub(crate) trait Engine: Send + Sync {
    fn name(&self) -> &'static str;

    /// Begins a new search of the solutions that keep `decisions`.
    fn start(&mut self, decisions: &[Decision], weights: &FailureWeights);

    /// Searches on for about `budget` units of work.
    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause;

    /// The nodes visited since the last call.
    fn take_nodes(&mut self) -> u64;

    /// An engine for the same model, to be started.
    fn fork(&self) -> Box<dyn Engine>;

    /// The rest of a paused search in the order it would be visited, if it can be cut into at most `most` parts now.
    fn branches(&self, _most: usize) -> Option<Vec<Branch>> {
        None
    }

    fn weights(&self) -> FailureWeights {
        None
    }

    /// How many slices it is best run for at a time. Above 1, it looks for a stop by itself.
    fn stride(&self) -> u64 {
        1
    }

    /// In [`Mode::Improving`], lets the started search skip whatever is no better than `objective`.
    fn beat(&mut self, _objective: i64) {}

    /// Makes the started search take a different path for each `seed`. False if this engine has only one path.
    fn shuffle(&mut self, _seed: u64) -> bool {
        false
    }
}

/// Stands in for an engine whose making was cut short by a stop.
pub(crate) struct Halted(pub &'static str);

impl Engine for Halted {
    fn name(&self) -> &'static str {
        self.0
    }

    fn start(&mut self, _: &[Decision], _: &FailureWeights) {}

    fn run(&mut self, _: u64, _: &mut Sink<'_>) -> Pause {
        Pause::Budget
    }

    fn take_nodes(&mut self) -> u64 {
        0
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self(self.0))
    }
}

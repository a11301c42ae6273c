//! The engines, and the one interface that they stand behind.
//!
//! | Engine | Algorithm |
//! |---|---|
//! | [`naive`] | Chronological backtracking, on the public [`Backtrack`](crate::Backtrack) trait |
//! | [`bits`] | Forward checking on bitsets, with precomputed masks |
//! | [`propagate`] | Constraint propagation, with dom/wdeg branching |
//! | [`learn`] | Lazy clause generation, with a linear relaxation for an objective |
//! | [`lockstep`] | Sixteen searches in the lanes of a vector, over groups that hold each value once |
//!
//! Which one runs is decided in `portfolio/choice.rs`. [`knapsack`] is an exact method for one kind
//! of objective, and [`frontier`] counts without visiting solutions, so neither is an [`Engine`].

pub mod bits;
pub mod frontier;
pub mod knapsack;
pub mod learn;
pub mod lockstep;
pub mod naive;
pub mod propagate;
pub mod sink;
pub mod standing;

use std::sync::Arc;

pub(crate) use self::sink::Sink;
use crate::decision::Decision;
use crate::options::Options;
use crate::tuning::Tuning;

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
        if options.sorted {
            Self::Sorted
        } else {
            Self::Each
        }
    }
}

/// By variable, the conflicts that it has had a part in, if the engine counts them. Passing them on
/// keeps later searches independent of their thread.
pub(crate) type FailureWeights = Option<Arc<[u32]>>;

/// What the callers of an engine must know about it.
#[derive(Clone, Copy)]
pub(crate) struct EngineInfo {
    /// As `--stats` prints it.
    pub name: &'static str,
    /// How many slices it is best run for at a time. Above 1, it looks for a stop by itself, and
    /// is never restarted from outside.
    pub slices_per_run: u64,
    /// Whether a node is so cheap that it should get a longer head start on clause learning.
    pub has_cheap_nodes: bool,
    /// Whether [`Engine::shuffle`] varies its solutions.
    pub can_shuffle: bool,
    /// Whether its [`Engine::branches`] name only the model's variables even where values are
    /// sorted in an order of their own.
    pub can_cut_any_order: bool,
}

/// A resumable search of one model. After `start`, what it does depends on the arguments alone.
pub(crate) trait Engine: Send + Sync {
    fn info(&self) -> EngineInfo;

    /// Begins a new search of the solutions that keep `decisions`.
    fn start(&mut self, decisions: &[Decision], weights: &FailureWeights);

    /// Searches on for about `budget` units of work.
    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause;

    /// The nodes visited since the last call.
    fn take_nodes(&mut self) -> u64;

    /// An engine for the same model, to be started.
    fn fork(&self) -> Box<dyn Engine>;

    // The rest only make a search quicker, so an engine may leave them out.

    /// The rest of a paused search in the order it would be visited, if it can be cut into at most
    /// `most` parts now.
    fn branches(&self, _most: usize) -> Option<Vec<Branch>> {
        None
    }

    fn weights(&self) -> FailureWeights {
        None
    }

    /// In [`Mode::Improving`], lets the started search skip whatever is no better than `objective`.
    fn beat(&mut self, _objective: i64) {}

    /// Makes the started search take a different path for each `seed`. False if this engine has
    /// only one path.
    fn shuffle(&mut self, _seed: u64) -> bool {
        false
    }
}

impl dyn Engine + '_ {
    /// The work to run for before looking up.
    pub fn turn(&self, tuning: &Tuning) -> u64 {
        tuning.slice * self.info().slices_per_run
    }
}

/// Stands in for an engine whose making was cut short by a stop.
pub(crate) struct Halted(pub EngineInfo);

impl Engine for Halted {
    fn info(&self) -> EngineInfo {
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

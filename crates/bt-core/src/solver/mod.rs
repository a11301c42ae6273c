//! The questions that can be asked of a model.

mod count;
mod engines;
mod solutions;

use std::sync::Arc;

use self::count::Parts;
use self::engines::Engines;
pub use self::solutions::Solutions;
use crate::presolve::Reduced;
use crate::search::engine::{Decision, Mode};
use crate::search::first::{Found, Seeker};
use crate::search::schedule::{Crew, Ending};
use crate::search::{list, optimize};
use crate::{Model, Options, Outcome, Solution, Stats, Strategy, Unsupported, Var};

/// Answers questions about one model. Keep it for many puzzles that differ only in their clues; clone it for each thread.
///
/// Every question takes `clues`: values that some variables must have.
#[derive(Clone)]
pub struct Solver {
    options: Options,
    reduced: Reduced,
    engines: Engines,
    /// The model's independent parts, once a count has looked for them.
    parts: Option<Option<Parts>>,
    /// The clues of the question in hand.
    decisions: Vec<Decision>,
}

impl Solver {
    /// Prepares to search `model`.
    pub fn new(model: &Model, options: Options) -> Result<Self, Unsupported> {
        let reduced = if options.strategy == Strategy::Naive { Reduced::unchanged(model) } else { Reduced::new(model) };
        let mut engines = Engines::new(reduced.model.clone(), &options);
        engines.check(options.listing_mode())?;
        Ok(Self { options, reduced, engines, parts: None, decisions: Vec::new() })
    }

    /// Changes how many threads later questions may use.
    pub fn set_threads(&mut self, threads: usize) {
        self.options = self.options.clone().threads(threads);
    }

    /// False if the clues plainly cannot hold.
    fn take_clues(&mut self, clues: &[(Var, i64)]) -> bool {
        self.decisions.clear();
        self.reduced.decide(clues, &mut self.decisions)
    }

    fn restore(&self, values: &[i64], objective: Option<i64>) -> Solution {
        let mut solution = Solution { values: Vec::new(), objective };
        self.reduced.restore(values, &mut solution.values);
        solution
    }

    fn no_work(&self) -> Stats {
        let strategy =
            if self.options.strategy == Strategy::Auto { Strategy::Propagate } else { self.options.strategy };
        Stats { strategy: strategy.name(), nodes: 0 }
    }

    fn outcome<T>(&self, value: T, strategy: &'static str, ending: Ending) -> Outcome<T> {
        let stopped = self.options.control.stopped().filter(|_| !ending.is_complete);
        Outcome { value, stopped, stats: Stats { strategy, nodes: ending.nodes } }
    }

    /// One solution, if there is any; when sorted, the least. This is often much quicker than starting a full list.
    pub fn first(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        if !self.take_clues(clues) {
            return Outcome { value: None, stopped: None, stats: self.no_work() };
        }
        let (found, stats) = first(&mut self.engines, &self.decisions, &self.options);
        let stopped = found.as_ref().err().copied();
        Outcome { value: found.ok().flatten().map(|values| self.restore(&values, None)), stopped, stats }
    }

    /// A solution with the best objective; when sorted, the least such. Without an objective, as [`Self::first`].
    ///
    /// After an early stop, the value is the best solution found by then.
    pub fn optimize(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        let model = self.reduced.model.clone();
        let Some(objective) = model.objective.filter(|_| self.take_clues(clues)) else { return self.first(clues) };
        let engine = self.engines.get(Mode::Improving);
        let (mut best, mut ending) =
            optimize::optimize(Crew::of(&self.options), engine, &self.decisions, (&model, objective));
        let strategy = engine.name();
        if let Some(Solution { values, objective: Some(value) }) =
            best.as_mut().filter(|_| self.options.sorted && ending.is_complete)
        {
            let optimal = Arc::new(model.with_value(objective.value, *value));
            let (found, stats) = first(&mut Engines::new(optimal, &self.options), &self.decisions, &self.options);
            ending = Ending { nodes: ending.nodes + stats.nodes, is_complete: found.is_ok() };
            if let Ok(Some(least)) = found {
                *values = least;
            }
        }
        self.outcome(best.map(|best| self.restore(&best.values, best.objective)), strategy, ending)
    }

    /// Renders up to `limit` solutions on worker threads, passes the bytes to `write` in order, and says how many there were.
    ///
    /// Each worker has a clone of `render`. It gets the value of every variable by [`Var::index`], a number of
    /// leading values that are as in its previous call, and a buffer to append to.
    pub fn list<E: Send>(
        &mut self,
        clues: &[(Var, i64)],
        limit: Option<u64>,
        mut render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Clone + Send,
        mut write: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Result<Outcome<u64>, E> {
        let mut write_each = |solutions: &mut dyn Iterator<Item = Solution>| {
            let mut bytes = Vec::new();
            solutions.take(limit.map_or(usize::MAX, |limit| limit as usize)).try_fold(0, |written, solution| {
                bytes.clear();
                render(&solution.values, 0, &mut bytes)?;
                write(&bytes).map(|()| written + 1)
            })
        };
        if limit == Some(1) {
            let Outcome { value, stopped, stats } = self.first(clues);
            return Ok(Outcome { value: write_each(&mut value.into_iter())?, stopped, stats });
        }
        let mut solutions = self.solutions(clues);
        if !solutions.is_streaming() || limit == Some(0) {
            return Ok(Outcome {
                value: write_each(&mut solutions)?,
                stopped: solutions.stopped(),
                stats: solutions.stats(),
            });
        }
        let (crew, engine) = (Crew::of(&self.options), self.engines.get(self.options.listing_mode()));
        let (listed, ending) = if self.reduced.keeps_variables() {
            list::list(crew, engine, &self.decisions, limit, render, write)?
        } else {
            let (reduced, mut original) = (&self.reduced, Vec::new());
            let restoring = move |values: &[i64], _, bytes: &mut Vec<u8>| {
                reduced.restore(values, &mut original);
                render(&original, 0, bytes)
            };
            list::list(crew, engine, &self.decisions, limit, restoring, write)?
        };
        let strategy = engine.name();
        Ok(self.outcome(listed, strategy, ending))
    }
}

fn first(engines: &mut Engines, decisions: &[Decision], options: &Options) -> (Found, Stats) {
    let mut seeker = Seeker { control: &options.control, nodes: 0 };
    let model = engines.model.clone();
    let mut engine = engines.get(options.listing_mode());
    let found = if !options.sorted || options.strategy == Strategy::Naive {
        seeker.any(engine, decisions)
    } else {
        engine.start(decisions, &None);
        match seeker.next_within(engine, 1) {
            Some(found) => found,
            None => {
                engine = engines.get(Mode::Each);
                seeker.least(engine, &model, decisions)
            }
        }
    };
    (found, Stats { strategy: engine.name(), nodes: seeker.nodes })
}

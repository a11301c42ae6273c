//! Finding one solution: any, a random one, or a second one.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Solver;
use crate::control::{Outcome, Stats};
use crate::decision::{Decision, Relation};
use crate::expr::Var;
use crate::options::Strategy;
use crate::portfolio::driver::{Found, SequentialDriver};
use crate::solution::Solution;

/// At most this many variables are pushed to new values.
const MOST_PUSHED: usize = 64;

impl Solver {
    fn found(&self, found: Found, driver: &SequentialDriver) -> Outcome<Option<Solution>> {
        let stopped = found.as_ref().err().copied();
        Outcome { value: found.ok().flatten().map(|values| self.restore(&values, None)), stopped, stats: driver.stats }
    }

    /// One solution, if there is any; when sorted, the least. This is often much quicker than starting a full list.
    pub fn first(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        let is_possible = self.take_clues(clues);
        let mut driver = SequentialDriver::new(&self.options.control);
        let found = match (is_possible, self.options.sorted) {
            (false, _) => Ok(None),
            (true, true) => self.portfolio.least(&mut driver, &self.decisions),
            (true, false) => self.portfolio.any(&mut driver, &self.decisions),
        };
        self.found(found, &driver)
    }

    /// A solution that `seed` picks, the same on every machine. Solutions are varied, but not all equally likely.
    pub fn random(&mut self, clues: &[(Var, i64)], seed: u64) -> Outcome<Option<Solution>> {
        let is_possible = self.take_clues(clues);
        let Self { portfolio, decisions, options, .. } = self;
        let control = options.control.clone();
        let (mut driver, mut random) = (SequentialDriver::new(&control), ChaCha8Rng::seed_from_u64(seed));
        let model = portfolio.model.clone();
        // A search with shuffled values would mostly close a small loop, and other strategies cannot be shuffled.
        let has_graph = model.nodes.iter().any(|node| node.profile().has_tiny_solutions);
        let mut seek = || {
            let Some(mut values) = portfolio.shuffled(&mut driver, decisions, Some(random.random()))? else {
                return Ok(None);
            };
            if has_graph
                || [Strategy::Learn, Strategy::Naive].iter().any(|strategy| strategy.name() == driver.stats.strategy)
            {
                let mut vars: Vec<_> = model.variables.iter().filter(|variable| !variable.is_aux).collect();
                vars.shuffle(&mut random);
                for variable in vars.iter().take((vars.len() / 4).clamp(8, MOST_PUSHED)) {
                    let (var, (low, high)) = (variable.var.index(), model.bounds[variable.var.expr().index()]);
                    let value = variable.domain.at_least(random.random_range(low..=high)).unwrap_or(low);
                    decisions.push(Decision::new(var, Relation::Is, value));
                    match if values[var] == value {
                        Some(values.clone())
                    } else {
                        portfolio.any(&mut driver, decisions)?
                    } {
                        Some(pushed) => values = pushed,
                        None => _ = decisions.pop(),
                    }
                }
            }
            Ok(Some(values))
        };
        let found = if is_possible { seek() } else { Ok(None) };
        self.found(found, &driver)
    }

    /// Whether `only` is still the one solution under `clues`, given that it is with its values of `dropped` as clues too.
    pub fn stays_unique(&mut self, clues: &[(Var, i64)], only: &Solution, dropped: &[Var]) -> Outcome<bool> {
        let mut nodes = 0;
        for &var in dropped {
            let mut changed = Vec::new();
            self.take_clues(clues);
            self.presolved.decide(&[(var, only[var])], &mut changed);
            let Some(changed) = changed.pop() else { continue };
            self.decisions.push(changed.opposite());
            let mut driver = SequentialDriver::new(&self.options.control);
            let found = self.portfolio.any(&mut driver, &self.decisions);
            nodes += driver.stats.nodes;
            if found != Ok(None) {
                let other = self.found(found, &driver);
                let is_certain = other.value.is_none_or(|other| {
                    self.helpers
                        .iter()
                        .zip(other.values.iter().zip(&only.values))
                        .any(|(is_aux, (a, b))| !is_aux && a != b)
                });
                if is_certain {
                    return Outcome { value: false, stopped: other.stopped, stats: Stats { nodes, ..other.stats } };
                }
                // Only helpers differ, which makes no second solution, so the question is still open.
                let count = self.count(clues, Some(2));
                return Outcome {
                    value: count.value == 1u8.into() && count.stopped.is_none(),
                    stopped: count.stopped,
                    stats: count.stats,
                };
            }
        }
        Outcome { value: true, stopped: None, stats: Stats { nodes, ..self.no_work() } }
    }
}

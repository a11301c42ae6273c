//! Finding one solution: any, a random one, the best, or a second one.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Solver;
use crate::control::{Outcome, Stats};
use crate::engines::standing::{Incumbent, Standing};
use crate::expr::Var;
use crate::options::Strategy;
use crate::parallel::scheduler::Scheduler;
use crate::portfolio::Portfolio;
use crate::portfolio::driver::{Found, SequentialDriver};
use crate::portfolio::first::Near;
use crate::solution::Solution;

impl Solver {
    fn outcome(&self, found: Found, stats: Stats) -> Outcome<Option<Solution>> {
        match found {
            Ok(values) => Outcome {
                value: values.map(|values| self.restore(&values, None)),
                stopped: None,
                stats,
            },
            Err(stop) => Outcome {
                value: None,
                stopped: Some(stop),
                stats,
            },
        }
    }

    /// One solution, if there is any; when sorted, the least. This is often much quicker than
    /// starting a full list.
    pub fn first(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        let is_possible = self.take_clues(clues);
        let mut driver = SequentialDriver::new(&self.options.control);
        let found = match (is_possible, self.options.sorted) {
            (false, _) => Ok(None),
            (true, true) => self.portfolio.least(&mut driver, &self.decisions),
            (true, false) => self.portfolio.any(&mut driver, &self.decisions),
        };
        self.outcome(found, driver.stats())
    }

    /// A solution that `seed` picks, the same on every machine. Solutions are varied, but not all
    /// equally likely.
    pub fn random(&mut self, clues: &[(Var, i64)], seed: u64) -> Outcome<Option<Solution>> {
        let is_possible = self.take_clues(clues);
        let mut driver = SequentialDriver::new(&self.options.control);
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let found = if is_possible {
            self.portfolio
                .random(&mut driver, &mut self.decisions, &mut random)
        } else {
            Ok(None)
        };
        self.outcome(found, driver.stats())
    }

    /// As [`Self::random`], but all solutions are equally likely if the automatic strategy counts
    /// them within a few seconds of work.
    pub fn uniform(&mut self, clues: &[(Var, i64)], seed: u64) -> Outcome<Option<Solution>> {
        if self.take_clues(clues) {
            let scheduler = Scheduler::of(&self.options);
            let mut driver = SequentialDriver::new(&self.options.control);
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            if let Some(found) =
                self.portfolio
                    .uniform(scheduler, &mut driver, &self.decisions, &mut random)
            {
                return self.outcome(found, driver.stats());
            }
        }
        self.random(clues, seed)
    }

    /// A solution with the best objective; when sorted, the least such. Without an objective, as
    /// [`Self::first`].
    ///
    /// After an early stop, the value is the best solution found by then.
    pub fn optimize(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        self.bound = None;
        let incumbent = self.incumbent.take();
        if let Some(optimizer) = &mut self.optimizer {
            let outcome = optimizer.optimize(clues);
            self.bound = optimizer.bound;
            return outcome;
        }
        let Some(objective) = self
            .presolved
            .model
            .objective
            .filter(|_| self.take_clues(clues))
        else {
            return self.first(clues);
        };
        let mut driver = SequentialDriver::new(&self.options.control);
        let mut standing = Standing::new(
            objective,
            self.presolved.model.bounds[objective.value.index()],
        );
        standing.incumbent = incumbent;
        let mut stopped = self
            .portfolio
            .optimize(
                Scheduler::of(&self.options),
                &mut driver,
                &self.decisions,
                &mut standing,
            )
            .err();
        self.options.control.report_objective(None, None);
        self.bound = standing.proved_value();
        let mut best = standing.best;
        let strategy = driver.engine.name;
        if self.options.sorted
            && stopped.is_none()
            && let Some(Solution {
                values,
                objective: Some(optimum),
            }) = &mut best
        {
            let optimal = Arc::new(self.presolved.model.with_value(objective.value, *optimum));
            match Portfolio::new(optimal, &self.options).least(&mut driver, &self.decisions) {
                Ok(least) => *values = least.unwrap_or_else(|| values.clone()),
                Err(stop) => stopped = Some(stop),
            }
        }
        let value = best.map(|best| self.restore(&best.values, best.objective));
        Outcome {
            value,
            stopped,
            stats: Stats {
                strategy,
                nodes: driver.nodes,
            },
        }
    }

    /// A way for another thread to see the best solution so far of the next [`Self::optimize`].
    #[doc(hidden)]
    pub fn watch_best(&mut self) -> Box<dyn Fn() -> Option<Solution> + Send> {
        if let Some(optimizer) = &mut self.optimizer {
            return optimizer.watch_best();
        }
        let incumbent = self.incumbent.insert(Incumbent::default()).clone();
        let presolved = self.presolved.clone();
        Box::new(move || {
            let mut best = incumbent.get()?;
            presolved.restore(&best.values.clone(), &mut best.values);
            Some(best)
        })
    }

    /// What the last [`Self::optimize`] proved that no solution can beat. It is the optimum if that
    /// search finished, and `None` if there is no solution or no objective.
    pub fn bound(&self) -> Option<i64> {
        self.bound
    }

    /// Whether `only` is still the one solution under `clues`, given that it is with its values of
    /// `dropped` as clues too.
    pub fn stays_unique(
        &mut self,
        clues: &[(Var, i64)],
        only: &Solution,
        dropped: &[Var],
    ) -> Outcome<bool> {
        let mut nodes = 0;
        for &var in dropped {
            let mut as_before = Vec::new();
            self.take_clues(clues);
            self.presolved.decide(&[(var, only[var])], &mut as_before);
            let Some(as_before) = as_before.pop() else {
                continue;
            };
            self.decisions.push(as_before.opposite());
            let mut driver = SequentialDriver::new(&self.options.control);
            let values = || {
                self.presolved
                    .originals()
                    .iter()
                    .map(|&var| only.values[var])
                    .collect()
            };
            let near = Near {
                values: &values,
                was_hard: self.was_hard,
            };
            let found = self.portfolio.any_near(&mut driver, &self.decisions, near);
            self.was_hard = driver.engine.name == Strategy::Learn.name()
                && driver.nodes > self.options.control.tuning.portfolio.fewest_hard_conflicts;
            nodes += driver.nodes;
            if found == Ok(None) {
                continue;
            }
            let other = self.outcome(
                found,
                Stats {
                    nodes,
                    ..driver.stats()
                },
            );
            if other
                .value
                .as_ref()
                .is_none_or(|other| self.differ(other, only))
            {
                return other.map(|_| false);
            }
            // Only `aux` variables differ, which makes no second solution, so the question is still
            // open.
            let count = self.count(clues, Some(2));
            let is_complete = count.stopped.is_none();
            return count.map(|count| is_complete && count == 1u8.into());
        }
        Outcome {
            value: true,
            stopped: None,
            stats: Stats {
                nodes,
                ..self.no_work()
            },
        }
    }

    /// Whether two assignments are different solutions.
    fn differ(&self, a: &Solution, b: &Solution) -> bool {
        (0..self.is_aux.len()).any(|var| !self.is_aux[var] && a.values[var] != b.values[var])
    }
}

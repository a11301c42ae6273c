//! Counting, with independent parts of a model multiplied.

use num_bigint::BigUint;

use super::Solver;
use crate::control::{Outcome, Stats, Stop};
use crate::decision::Decision;
use crate::engines::{Mode, Pause, Sink};
use crate::expr::Var;
use crate::model::Model;
use crate::options::Strategy;
use crate::parallel::count::count;
use crate::parallel::scheduler::Scheduler;
use crate::portfolio::Portfolio;
use crate::portfolio::driver::SequentialDriver;
use crate::portfolio::race::{Opening, Quota};
use crate::presolve::components::{Components, Home};
use crate::presolve::mirror;

/// Learning finds solutions one by one, so it is left to count only this many.
const MOST_LEARNT: u64 = 100_000;

impl Portfolio {
    /// The count of this one model, up to `limit`. After a stop it is a lower bound.
    fn count(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        limit: Option<u64>,
    ) -> (u128, Option<Stop>) {
        let mut halves = None;
        if self.options.strategy == Strategy::Auto {
            let (work, wanted) = (self.opening_work(Mode::Each), limit.unwrap_or(u64::MAX));
            let (engine, mut count) = (self.get(Mode::Each), 0);
            engine.start(decisions, &None);
            match driver.run(engine, work, &mut Sink::Count { found: &mut count, limit: wanted }) {
                Ok(Pause::Budget) => {}
                pause => return (count.into(), pause.err()),
            }
            let quota = Quota { wanted: wanted.min(MOST_LEARNT), kept: 0, insists: false };
            let gathered = self.gather(driver, decisions, quota, Some(Opening { work, count, solutions: Vec::new() }));
            if gathered.is_answer != Ok(false) && (gathered.count < MOST_LEARNT || limit == Some(MOST_LEARNT)) {
                return (gathered.count.into(), gathered.is_answer.err());
            }
            halves = (decisions.is_empty() && limit.is_none())
                .then(|| mirror::halves(&self.model, scheduler.control))
                .flatten();
        }
        let parts = halves.map_or(vec![(1, decisions.to_vec())], |halves| {
            halves.into_iter().map(|(weight, half)| (weight, vec![half])).collect()
        });
        let (engine, mut total) = (self.get(Mode::Each), 0);
        for (weight, decisions) in parts {
            let (found, ending) = count(scheduler, engine, &decisions, limit);
            total += u128::from(weight) * found;
            driver.stats = Stats { strategy: engine.name(), nodes: driver.stats.nodes + ending.nodes };
            if !ending.is_complete {
                return (total, scheduler.control.stopped());
            }
        }
        (total, None)
    }
}

#[derive(Clone)]
pub(super) struct Parts {
    portfolio: Vec<Portfolio>,
    homes: Vec<Home>,
}

impl Parts {
    fn largest(&self) -> Option<usize> {
        (0..self.portfolio.len()).rev().max_by_key(|&part| self.portfolio[part].model.nodes.len())
    }

    /// The decisions on the variables of each part, in its own numbering.
    fn share_out(&self, decisions: &[Decision]) -> Vec<Vec<Decision>> {
        let mut each = vec![Vec::new(); self.portfolio.len()];
        for &decision in decisions {
            if let Home::Part { part, var } = self.homes[decision.var as usize] {
                each[part].push(Decision { var: var as u32, ..decision });
            }
        }
        each
    }

    /// The product of what `count_part` gives for each part of `model`, and of the sizes of its free variables.
    fn count(
        &mut self,
        model: &Model,
        decisions: &[Decision],
        limit: Option<u64>,
        but_largest: bool,
        mut count_part: impl FnMut(&mut Portfolio, &[Decision], Option<u64>) -> u128,
    ) -> BigUint {
        let variables = &model.variables;
        let mut domains: Vec<_> = variables.iter().map(|variable| variable.domain.clone()).collect();
        decisions.iter().for_each(|decision| {
            domains[decision.var as usize] = domains[decision.var as usize].intersection(&decision.allowed())
        });
        let free = (0..variables.len()).filter(|&var| matches!(self.homes[var], Home::Free));
        let mut factors: Vec<_> =
            free.map(|var| domains[var].size().min(if variables[var].is_aux { 1 } else { u128::MAX })).collect();
        let (decisions, left_out) = (self.share_out(decisions), self.largest().filter(|_| but_largest));
        let counted = || (0..decisions.len()).filter(|&part| Some(part) != left_out);
        // A part with no solution makes counting the others needless, however long they would take.
        if factors.contains(&0)
            || decisions.len() > 1
                && counted().any(|part| count_part(&mut self.portfolio[part], &decisions[part], Some(1)) == 0)
        {
            return BigUint::ZERO;
        }
        factors.extend(counted().map(|part| count_part(&mut self.portfolio[part], &decisions[part], limit)));
        let total = product(&factors);
        limit.map(BigUint::from).filter(|limit| *limit < total).unwrap_or(total)
    }
}

impl Solver {
    /// The number of solutions, or `limit` if there are at least as many.
    ///
    /// After an early stop, the value is only a lower bound.
    pub fn count(&mut self, clues: &[(Var, i64)], limit: Option<u64>) -> Outcome<BigUint> {
        let is_possible = self.take_clues(clues) && limit != Some(0);
        self.count_parts(is_possible, limit, false)
    }

    fn find_parts(&mut self) {
        self.parts.get_or_insert_with(|| {
            let components = (self.options.strategy != Strategy::Naive)
                .then(|| Components::of(&self.presolved.model, &self.options.control))??;
            let portfolio = components.parts.into_iter().map(|part| Portfolio::new(part, &self.options));
            Some(Parts { portfolio: portfolio.collect(), homes: components.homes })
        });
    }

    /// The engines of the largest part, the clues on it, and the original index of each of its variables.
    pub(super) fn largest_part(&mut self) -> Option<(&mut Portfolio, Vec<Decision>, Vec<usize>)> {
        self.find_parts();
        let originals = self.presolved.originals();
        let Some(Some(parts)) = &mut self.parts else {
            return Some((&mut self.portfolio, self.decisions.clone(), originals.to_vec()));
        };
        let largest = parts.largest()?;
        let own = parts
            .homes
            .iter()
            .zip(originals)
            .filter(|(home, _)| matches!(home, Home::Part { part, .. } if *part == largest));
        let (originals, decisions) =
            (own.map(|own| *own.1).collect(), parts.share_out(&self.decisions).swap_remove(largest));
        Some((&mut parts.portfolio[largest], decisions, originals))
    }

    /// The product of the counts of all parts, or of all `but_largest`, under the clues taken.
    pub(super) fn count_parts(&mut self, is_possible: bool, limit: Option<u64>, but_largest: bool) -> Outcome<BigUint> {
        if is_possible {
            self.find_parts();
        }
        let (scheduler, mut driver, mut stopped) =
            (Scheduler::of(&self.options), SequentialDriver::new(&self.options.control), None);
        let mut count_part = |portfolio: &mut Portfolio, decisions: &[Decision], limit| {
            if stopped.is_some() {
                return 0;
            }
            let (found, stop) = portfolio.count(scheduler, &mut driver, decisions, limit);
            stopped = stopped.or(stop);
            found
        };
        let value = match &mut self.parts {
            _ if !is_possible => BigUint::ZERO,
            Some(Some(parts)) => parts.count(&self.presolved.model, &self.decisions, limit, but_largest, count_part),
            _ if but_largest => 1u8.into(),
            _ => count_part(&mut self.portfolio, &self.decisions, limit).into(),
        };
        Outcome { value, stopped, stats: driver.stats }
    }
}

/// Multiplies halves, which for very many factors is far quicker than one at a time.
fn product(factors: &[u128]) -> BigUint {
    match *factors {
        [] => 1u8.into(),
        [only] => only.into(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

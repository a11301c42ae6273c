//! The lazy iterator of solutions.

use std::collections::VecDeque;

use super::Solver;
use crate::control::{Stats, Stop};
use crate::engines::{Mode, Pause, Sink};
use crate::expr::Var;
use crate::options::Strategy;
use crate::portfolio::driver::SequentialDriver;
use crate::portfolio::race::{Gathered, Opening, Quota};
use crate::solution::Solution;

/// The most that is held of solutions found beforehand.
const MOST_HELD_VALUES: usize = 1 << 22;
const MOST_HELD_SOLUTIONS: usize = if cfg!(test) { 20 } else { 2000 };
const ENOUGH_TO_STREAM: u64 = 8;

/// A lazy iterator of solutions, from [`Solver::solutions`].
pub struct Solutions<'a> {
    solver: &'a mut Solver,
    /// Every solution left, where they were found beforehand.
    held: Option<VecDeque<Vec<i64>>>,
    stopped: Option<Stop>,
    stats: Stats,
}

impl Solver {
    /// The solutions, found lazily on the calling thread.
    pub fn solutions(&mut self, clues: &[(Var, i64)]) -> Solutions<'_> {
        self.solutions_up_to(clues, None)
    }

    /// Solutions of which no more than `limit` will be taken.
    pub(super) fn solutions_up_to(&mut self, clues: &[(Var, i64)], limit: Option<u64>) -> Solutions<'_> {
        let is_possible = self.take_clues(clues);
        let mut solutions =
            Solutions { stats: self.no_work(), solver: self, held: Some(VecDeque::new()), stopped: None };
        if is_possible {
            solutions.begin(limit);
        }
        solutions
    }
}

impl Solutions<'_> {
    /// Why the iterator ended early, if it did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Whether the solutions come from a search in progress rather than from memory.
    pub(super) fn is_streaming(&self) -> bool {
        self.held.is_none()
    }

    /// A hard puzzle tends to have few solutions, and may need learning or be hopeless in sorted order. So unless the
    /// search gets going at once, all are looked for beforehand.
    fn begin(&mut self, limit: Option<u64>) {
        let Solver { portfolio, decisions, options, .. } = &mut *self.solver;
        let (mode, mut driver, mut opening) = (Mode::listing(options), SequentialDriver::new(&options.control), None);
        let mut is_slow = options.strategy == Strategy::Learn && options.sorted;
        if options.strategy == Strategy::Auto || options.sorted && !is_slow && options.strategy != Strategy::Naive {
            let (work, mut solutions) = (portfolio.opening_work(mode), Vec::new());
            let mut keep = |values: &[i64], _| {
                solutions.push(values.to_vec());
                (solutions.len() as u64) < limit.unwrap_or(u64::MAX).min(ENOUGH_TO_STREAM)
            };
            portfolio.get(mode).start(decisions, &None);
            let pause = driver.run(portfolio.get(mode), work, &mut Sink::Visit(&mut keep));
            let count = solutions.len() as u64;
            if pause == Ok(Pause::Finished) || pause == Ok(Pause::Sink) && limit == Some(count) {
                (self.held, self.stats) = (Some(solutions.into()), driver.stats);
                return;
            }
            is_slow = pause == Ok(Pause::Budget);
            opening = (mode == Mode::Each).then_some(Opening { work, count, solutions });
        }
        self.held = None;
        if is_slow {
            let model = portfolio.model.clone();
            let most =
                (MOST_HELD_VALUES / model.variables.len().max(1)).clamp(ENOUGH_TO_STREAM as usize, MOST_HELD_SOLUTIONS);
            let wanted = limit.filter(|_| !options.sorted).unwrap_or(u64::MAX).clamp(1, most as u64 + 1);
            let Gathered { mut solutions, count, is_answer } = portfolio.gather(
                &mut driver,
                decisions,
                Quota { wanted, kept: most, insists: options.sorted },
                opening,
            );
            self.stopped = is_answer.err();
            if options.sorted {
                // Some solutions out of all need not be the least ones.
                solutions.truncate(if self.stopped.is_some() { 0 } else { most });
                solutions.sort_by_cached_key(|values| model.sort_key(values));
            }
            self.held =
                (self.stopped.is_some() || is_answer == Ok(true) && count <= most as u64).then(|| solutions.into());
            self.stats = driver.stats;
        }
        if self.held.is_none() {
            portfolio.get(mode).start(decisions, &None);
            self.stats.strategy = portfolio.get(mode).name();
        }
    }
}

impl Iterator for Solutions<'_> {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        let values = match &mut self.held {
            Some(held) => held.pop_front(),
            None => {
                let Solver { portfolio, options, .. } = &mut *self.solver;
                let mut driver = SequentialDriver::new(&options.control);
                let found =
                    options.control.stopped().map_or_else(|| driver.next(portfolio.get(Mode::listing(options))), Err);
                self.stats.nodes += driver.stats.nodes;
                self.stopped = found.as_ref().err().copied();
                let values = found.ok().flatten();
                self.held = values.is_none().then(VecDeque::new);
                values
            }
        };
        Some(self.solver.restore(&values?, None))
    }
}

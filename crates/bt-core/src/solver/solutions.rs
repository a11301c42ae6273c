//! The lazy iterator of solutions.

use std::collections::VecDeque;

use super::Solver;
use crate::control::{Stats, Stop};
use crate::engines::{Mode, Pause, Sink};
use crate::expr::Var;
use crate::portfolio::choice::Sorting;
use crate::portfolio::driver::SequentialDriver;
use crate::portfolio::gather::{Gathered, Opening, Quota};
use crate::solution::Solution;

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
    pub(super) fn solutions_up_to(
        &mut self,
        clues: &[(Var, i64)],
        limit: Option<u64>,
    ) -> Solutions<'_> {
        let is_possible = self.take_clues(clues);
        let mut solutions = Solutions {
            stats: self.no_work(),
            solver: self,
            held: Some(VecDeque::new()),
            stopped: None,
        };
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

    /// A hard puzzle tends to have few solutions, and may need learning or be hopeless in sorted
    /// order. So unless the search gets going at once, all are looked for beforehand.
    fn begin(&mut self, limit: Option<u64>) {
        let Solver {
            portfolio,
            decisions,
            options,
            ..
        } = &mut *self.solver;
        let mode = Mode::listing(options);
        let policy = options.strategy.policy();
        let tuning = &options.control.tuning.portfolio;
        let mut driver = SequentialDriver::new(&options.control);
        let mut opening = None;
        let mut is_slow = options.sorted && policy.sorting == Sorting::Afterwards;
        if policy.is_automatic || options.sorted && policy.sorting == Sorting::InSearchIfQuick {
            let work = portfolio.opening_work(mode);
            let mut solutions = Vec::new();
            let mut keep = |values: &[i64], _| {
                solutions.push(values.to_vec());
                solutions.len() < tuning.enough_to_stream
                    && limit.is_none_or(|limit| (solutions.len() as u64) < limit)
            };
            let engine = portfolio.primary(mode);
            engine.start(decisions, &None);
            let pause = driver.run(engine, work, &mut Sink::Visit(&mut keep));
            let count = solutions.len() as u64;
            if pause == Ok(Pause::Finished) || pause == Ok(Pause::Sink) && limit == Some(count) {
                self.held = Some(solutions.into());
                self.stats = driver.stats();
                return;
            }
            is_slow = pause == Ok(Pause::Budget);
            if mode == Mode::Each {
                opening = Some(Opening {
                    work,
                    count,
                    solutions,
                });
            }
        }
        if is_slow {
            let model = portfolio.model.clone();
            let fitting = tuning.most_held_values / model.variables.len().max(1);
            let most = fitting.clamp(tuning.enough_to_stream, tuning.most_held_solutions);
            let wanted = limit
                .filter(|_| !options.sorted)
                .unwrap_or(u64::MAX)
                .clamp(1, most as u64 + 1);
            let quota = Quota {
                wanted,
                kept: most,
                insists: options.sorted,
            };
            let Gathered {
                mut solutions,
                count,
                is_answer,
            } = portfolio.gather(&mut driver, decisions, quota, opening);
            self.stopped = is_answer.err();
            self.stats = driver.stats();
            if options.sorted && self.stopped.is_some() {
                // Some solutions out of all need not be the least ones.
                solutions.clear();
            } else if options.sorted {
                solutions.sort_by_cached_key(|values| model.sort_key(values));
            }
            if self.stopped.is_some() || is_answer == Ok(true) && count <= most as u64 {
                self.held = Some(solutions.into());
                return;
            }
        }
        let engine = portfolio.primary(mode);
        engine.start(decisions, &None);
        self.stats.strategy = engine.info().name;
        self.held = None;
    }
}

impl Iterator for Solutions<'_> {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        let values = match &mut self.held {
            Some(held) => held.pop_front(),
            None => {
                let Solver {
                    portfolio, options, ..
                } = &mut *self.solver;
                let mut driver = SequentialDriver::new(&options.control);
                let found = options
                    .control
                    .check()
                    .and_then(|()| driver.next(portfolio.primary(Mode::listing(options))));
                self.stats.nodes += driver.nodes;
                self.stopped = found.as_ref().err().copied();
                let values = found.ok().flatten();
                if values.is_none() {
                    self.held = Some(VecDeque::new());
                }
                values
            }
        };
        Some(self.solver.restore(&values?, None))
    }
}

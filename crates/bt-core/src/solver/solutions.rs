//! The lazy iterator of solutions.

use std::collections::VecDeque;

use super::Solver;
use crate::search::engine::Mode;
use crate::search::first::Seeker;
use crate::{Solution, Stats, Stop, Strategy, Var};

/// The most values held to sort solutions that were found out of order.
const MOST_SORTED_VALUES: usize = 1 << 21;
const MOST_SORTED_SOLUTIONS: usize = 1000;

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
        let is_possible = self.take_clues(clues);
        let mut solutions =
            Solutions { stats: self.no_work(), solver: self, held: Some(VecDeque::new()), stopped: None };
        if is_possible {
            solutions.begin();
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

    fn begin(&mut self) {
        let Solver { engines, decisions, options, .. } = &mut *self.solver;
        let mode = options.listing_mode();
        let mut seeker = Seeker { control: &options.control, nodes: 0 };
        self.held = None;
        // Searching in sorted order can be hopeless for a hard puzzle, but such a puzzle tends to have few solutions.
        if mode == Mode::Sorted && options.strategy != Strategy::Naive {
            engines.get(mode).start(decisions, &None);
            if seeker.next_within(engines.get(mode), 1).is_none() {
                let model = engines.model.clone();
                let most = (MOST_SORTED_VALUES / model.variables.len().max(1)).clamp(2, MOST_SORTED_SOLUTIONS);
                let engine = engines.get(Mode::Each);
                engine.start(decisions, &None);
                let found = std::iter::from_fn(|| seeker.next(engine).transpose()).take(most + 1);
                match found.collect::<Result<Vec<_>, _>>() {
                    Ok(mut found) if found.len() <= most => {
                        found.sort_by_cached_key(|values| model.sort_key(values));
                        self.held = Some(found.into());
                    }
                    Ok(_) => {}
                    Err(stop) => (self.held, self.stopped) = (Some(VecDeque::new()), Some(stop)),
                }
                self.stats = Stats { strategy: engine.name(), nodes: seeker.nodes };
            }
        }
        if self.held.is_none() {
            engines.get(mode).start(decisions, &None);
            self.stats.strategy = engines.get(mode).name();
        }
    }
}

impl Iterator for Solutions<'_> {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        let values = match &mut self.held {
            Some(held) => held.pop_front(),
            None => {
                let Solver { engines, options, .. } = &mut *self.solver;
                let mut seeker = Seeker { control: &options.control, nodes: 0 };
                let found =
                    options.control.stopped().map_or_else(|| seeker.next(engines.get(options.listing_mode())), Err);
                self.stats.nodes += seeker.nodes;
                self.stopped = found.as_ref().err().copied();
                let values = found.ok().flatten();
                self.held = values.is_none().then(VecDeque::new);
                values
            }
        };
        Some(self.solver.restore(&values?, None))
    }
}

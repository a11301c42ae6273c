//! Listing plans lazily.

use super::machine::Scratch;
use super::merger::Merger;
use super::plan::{Plan, PlanError, Scope};
use super::plan_counter::{PlanCounter, UntilDone};
use super::space::{Halt, Space};
use super::task::{Task, stats};
use crate::answer::Sample;
use crate::backtrack::Search;
use crate::control::{Stats, Stop};

/// A lazy iterator of plans, from [`Planner::plans`](super::Planner::plans). It ends after an
/// error.
pub struct Plans<'a> {
    task: &'a Task,
    scope: Scope,
    left: Option<u64>,
    search: Option<Search<PlanCounter<'a>, UntilDone>>,
    /// The last plan given by the search in move order, which also gave all those before it.
    last_in_order: Option<Vec<usize>>,
    round: Option<Round>,
    scratch: Scratch,
    sample: Sample,
    /// Those of the searches before the present one.
    nodes: u64,
    is_over: bool,
    stopped: Option<Stop>,
}

/// Infinitely many plans are listed in rounds, each of longer plans than the one before.
#[derive(Clone, Copy)]
struct Round {
    min_moves: u64,
    max_moves: u64,
    /// The cost of the plans wanted. A round's own cheapest may cost more.
    cost: Option<u64>,
}

fn least_cost(counter: &PlanCounter) -> Option<u64> {
    counter.space.least_costs.as_ref().map(|least| least.plan)
}

impl<'a> Plans<'a> {
    pub(super) fn new(task: &'a Task, scope: Scope, limit: Option<u64>) -> Self {
        Self {
            task,
            scope,
            left: limit,
            search: None,
            last_in_order: None,
            round: None,
            scratch: task.machine.scratch(),
            sample: Sample::default(),
            nodes: 0,
            is_over: false,
            stopped: None,
        }
    }

    /// Why the iterator ended early, if it did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        stats(
            self.nodes
                + self
                    .search
                    .as_ref()
                    .map_or(0, |search| search.problem().space.nodes),
        )
    }

    fn next_moves(&mut self) -> Result<Option<Vec<usize>>, Halt> {
        loop {
            if self.search.is_none() {
                let max_moves = self
                    .round
                    .map(|round| round.max_moves)
                    .or(self.task.max_moves);
                let merger = match self.scope {
                    Scope::Cheapest => self.task.merger(),
                    Scope::All => Merger::default(),
                };
                let space = self
                    .task
                    .space(self.scope, max_moves, merger, &mut self.nodes)?;
                self.search = space
                    .map(Space::unmerged)
                    .transpose()?
                    .map(PlanCounter::list);
            }
            if let Some(moves) = self.next_of_search() {
                return Ok(Some(moves));
            }
            self.nodes = self.stats().nodes;
            let search = self.search.take();
            let counter = search.as_ref().map(Search::problem);
            let may_go_on = self.left.is_some() && !self.task.options.sorted;
            self.round = Some(
                match (counter.and_then(|counter| counter.halt), self.round) {
                    (Some(Halt::Failed(PlanError::Infinite)), _) if may_go_on => Round {
                        min_moves: 0,
                        max_moves: 0,
                        cost: counter.and_then(least_cost),
                    },
                    (Some(halt), _) => return Err(halt),
                    (
                        None,
                        Some(Round {
                            max_moves, cost, ..
                        }),
                    ) => Round {
                        min_moves: max_moves + 1,
                        max_moves: max_moves + 1 + max_moves / 8,
                        cost,
                    },
                    (None, None) => return Ok(None),
                },
            );
        }
    }

    /// The next plan of the present search that has not been given before.
    fn next_of_search(&mut self) -> Option<Vec<usize>> {
        let search = self.search.as_mut()?;
        match self.round {
            None => search
                .next()
                .inspect(|moves| self.last_in_order = Some(moves.clone())),
            Some(round) if round.cost != least_cost(search.problem()) => None,
            Some(round) => search.find(|moves| {
                moves.len() as u64 >= round.min_moves && Some(moves) > self.last_in_order.as_ref()
            }),
        }
    }
}

impl Iterator for Plans<'_> {
    type Item = Result<Plan, PlanError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_over || self.left == Some(0) {
            return None;
        }
        let item = match self.next_moves() {
            Ok(Some(moves)) if self.sample.takes_next() => Some(self.task.checked_plan(moves)),
            Ok(moves) => moves.map(|moves| self.task.machine.replay(moves, &mut self.scratch)),
            Err(Halt::Failed(error)) => Some(Err(error)),
            Err(Halt::Stopped(stop)) => {
                self.stopped = Some(stop);
                None
            }
        };
        self.is_over = !matches!(item, Some(Ok(_)));
        self.left = self.left.map(|left| left - 1);
        item
    }
}

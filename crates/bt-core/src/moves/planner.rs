//! The questions that can be asked of a move puzzle.

use num_bigint::BigUint;

use super::census::Census;
use super::first::{Attempt, dive};
use super::machine::Machine;
use super::space::{Halt, Space};
use super::{Count, MoveModel, Plan, PlanError, Plans, Scope, best_first};
use crate::{Options, Outcome, Stats};

/// Answers questions about one move puzzle.
///
/// Sorted plans are in dictionary order of their move numbers. Where cycles make the plans infinitely many there may
/// be no least one, so a single sorted plan is then the least of those that pass no position twice.
///
/// ```
/// use bt_core::moves::{Assignment, Count, MovesBuilder, Planner, Scope};
/// use bt_core::{Expr, ModelBuilder, Options};
///
/// // Climb ten stairs, one or two at a time.
/// let mut position = ModelBuilder::new();
/// let mut moves = MovesBuilder::new();
/// let stair = position.var(0..=10);
/// for stride in [1, 2] {
///     let value = position.linear(&[(1, stair.expr())], stride)?;
///     moves.add_move(Expr::TRUE, vec![Assignment { condition: Expr::TRUE, target: stair, value }], Expr::TRUE);
/// }
/// let top = position.constant(10);
/// moves.goal(position.equal(stair.expr(), top));
/// let puzzle = moves.build(position);
///
/// let planner = Planner::new(&puzzle, Options::default());
/// assert_eq!(planner.shortest()?.value.unwrap().moves(), [1; 5]);
/// assert_eq!(planner.count(Scope::All, None)?.value, Count::Finite(89u32.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Planner {
    pub(super) machine: Machine,
    pub(super) options: Options,
    pub(super) max_moves: Option<u64>,
}

pub(super) fn stats(nodes: u64) -> Stats {
    Stats { strategy: "moves", nodes }
}

impl Planner {
    /// Prepares to search `puzzle`. The strategy of `options` is for constraint models, and has no effect here.
    pub fn new(puzzle: &MoveModel, options: Options) -> Self {
        Self { machine: Machine::new(puzzle), options, max_moves: None }
    }

    /// Leaves out the plans of more than `max_moves` moves.
    #[must_use]
    pub fn max_moves(self, max_moves: Option<u64>) -> Self {
        Self { max_moves, ..self }
    }

    /// One plan, if there is any.
    pub fn first(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let max_moves = self.max_moves;
        let mut nodes = 0;
        let attempt = if self.options.sorted {
            self.attempt(max_moves, &mut nodes, |space| dive(space, None, true))
        } else {
            // Among cycles a depth-first plan wanders, so a more direct one is tried for first.
            let mut attempt = self.attempt(None, &mut nodes, |space| dive(space, max_moves, false));
            if let Ok(Attempt::GaveUp) = attempt {
                attempt = self.attempt(max_moves, &mut nodes, best_first::direct);
            }
            if let Ok(Attempt::GaveUp) = attempt {
                attempt = self.attempt(None, &mut nodes, |space| dive(space, max_moves, true));
            }
            attempt
        };
        self.conclude(attempt, nodes)
    }

    /// A plan of the least cost, if there is any plan.
    pub fn shortest(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let mut nodes = 0;
        let attempt = self.attempt(self.max_moves, &mut nodes, |space| {
            if !self.options.sorted {
                best_first::cheapest(space)
            } else if best_first::keep_cheapest(space)? {
                dive(space, None, true)
            } else {
                Ok(Attempt::Impossible)
            }
        });
        self.conclude(attempt, nodes)
    }

    /// The number of plans, or `limit` if there are at least as many.
    pub fn count(&self, scope: Scope, limit: Option<u64>) -> Result<Outcome<Count>, PlanError> {
        let mut nodes = 0;
        let (total, halt) = match self.space(scope, self.max_moves, &mut nodes) {
            Ok(Some(space)) => {
                let mut search = Census::count(space, limit);
                search.by_ref().for_each(drop);
                let census = search.problem();
                nodes += census.space.nodes;
                (census.total.clone(), census.halt)
            }
            nothing => (BigUint::ZERO, nothing.err()),
        };
        let (value, stopped) = match (halt, limit.map(BigUint::from)) {
            (_, Some(limit)) if total >= limit => (Count::Finite(limit), None),
            (Some(Halt::Failed(PlanError::Infinite)), limit) => (limit.map_or(Count::Infinite, Count::Finite), None),
            (Some(Halt::Failed(error)), _) => return Err(error),
            (Some(Halt::Stopped(stop)), _) => (Count::Finite(total), Some(stop)),
            (None, _) => (Count::Finite(total), None),
        };
        Ok(Outcome { value, stopped, stats: stats(nodes) })
    }

    /// Up to `limit` plans, found lazily.
    ///
    /// If they prove to be infinitely many, and are sorted or have no limit, the last item is [`PlanError::Infinite`].
    pub fn plans(&self, scope: Scope, limit: Option<u64>) -> Plans<'_> {
        Plans::new(self, scope, limit)
    }

    /// The graph whose plans are those in `scope`, or `None` if it is already known to have none.
    pub(super) fn space(
        &self,
        scope: Scope,
        max_moves: Option<u64>,
        nodes: &mut u64,
    ) -> Result<Option<Space<'_>>, Halt> {
        let Some(mut space) = Space::new(&self.machine, &self.options.control, max_moves) else { return Ok(None) };
        let may_have_plans = if scope == Scope::Cheapest { best_first::keep_cheapest(&mut space) } else { Ok(true) };
        *nodes += std::mem::take(&mut space.nodes);
        Ok(may_have_plans?.then_some(space))
    }

    fn attempt(
        &self,
        max_moves: Option<u64>,
        nodes: &mut u64,
        search: impl FnOnce(&mut Space) -> Result<Attempt, Halt>,
    ) -> Result<Attempt, Halt> {
        let Some(mut space) = self.space(Scope::All, max_moves, nodes)? else { return Ok(Attempt::Impossible) };
        let attempt = search(&mut space);
        *nodes += space.nodes;
        attempt
    }

    fn conclude(&self, attempt: Result<Attempt, Halt>, nodes: u64) -> Result<Outcome<Option<Plan>>, PlanError> {
        let (value, stopped) = match attempt {
            Ok(Attempt::Found(moves)) => (Some(self.machine.replay(moves, &mut self.machine.scratch())?), None),
            Ok(Attempt::Impossible) => (None, None),
            Ok(Attempt::GaveUp) => unreachable!("the last search tried never gives up"),
            Err(Halt::Stopped(stop)) => (None, Some(stop)),
            Err(Halt::Failed(error)) => return Err(error),
        };
        Ok(Outcome { value, stopped, stats: stats(nodes) })
    }
}

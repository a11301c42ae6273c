//! The questions that can be asked of a move puzzle.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::beam::BeamOrder;
use super::depth_first::{Attempt, depth_first};
use super::machine::Machine;
use super::model::MoveModel;
use super::plan::{Count, Plan, PlanError, Scope};
use super::plan_counter::PlanCounter;
use super::plans::Plans;
use super::space::{Halt, Space, check_room};
use super::symmetry::Symmetries;
use super::{beam, best_first, layers, parity, shortest};
use crate::control::{Outcome, Stats, Stop};
use crate::options::Options;

/// How many positions a quick attempt may meet before another way is tried.
const PATIENCE: usize = 1 << 15;
/// How many times more a thorough attempt may meet.
const THOROUGH: usize = 64;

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
    pub(super) patience: usize,
    puzzle: MoveModel,
    /// Whether parity shows that there is no plan.
    pub(super) is_ruled_out: bool,
    /// Those for searches without the estimate, and with it.
    symmetries: [OnceLock<Option<Symmetries>>; 2],
}

pub(super) fn stats(nodes: u64) -> Stats {
    Stats { strategy: "moves", nodes }
}

impl Planner {
    /// Prepares to search `puzzle`. The strategy of `options` is for constraint models, and has no effect here.
    pub fn new(puzzle: &MoveModel, options: Options) -> Self {
        let machine = Machine::new(puzzle, &options.control);
        let (is_ruled_out, symmetries) =
            (parity::rules_out(&machine, puzzle.goal, &options.control), Default::default());
        Self { machine, options, max_moves: None, patience: PATIENCE, puzzle: puzzle.clone(), is_ruled_out, symmetries }
    }

    /// Leaves out the plans of more than `max_moves` moves.
    #[must_use]
    pub fn max_moves(self, max_moves: Option<u64>) -> Self {
        Self { max_moves, ..self }
    }

    /// One plan, if there is any.
    pub fn first(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let mut nodes = 0;
        let attempt = self.check_running().and_then(|()| self.any_plan(&mut nodes));
        self.conclude(attempt, nodes)
    }

    /// Every search begins with this, since a stop may have left the machine without some of its moves.
    fn check_running(&self) -> Result<(), Halt> {
        check_room(&self.options.control, 0)
    }

    fn any_plan(&self, nodes: &mut u64) -> Result<Attempt, Halt> {
        let (max_moves, thorough) = (self.max_moves, THOROUGH * self.patience);
        if self.options.sorted {
            return self.attempt(max_moves, nodes, |space| depth_first(space, None, None));
        }
        let mut has_met_cycle = false;
        let mut attempt = self.attempt(None, nodes, |space| {
            depth_first(space, max_moves, Some(self.patience)).inspect(|_| has_met_cycle = space.len() <= self.patience)
        })?;
        // Among cycles a depth-first plan wanders, so a more direct one is tried for. Without them it meets dead ends.
        if has_met_cycle {
            attempt = attempt.or_else(|| {
                self.unless_full(self.attempt(max_moves, nodes, |space| best_first::direct(space, thorough)))
            })?;
        } else {
            let widths = [usize::MAX, 1024, 256, 64, 16, 4, 1].map(|share| self.patience.div_ceil(share));
            for (order, width) in
                widths.into_iter().flat_map(|width| [(BeamOrder::MostMoves, width), (BeamOrder::FewestMoves, width)])
            {
                attempt = attempt.or_else(|| {
                    self.unless_full(
                        self.attempt(max_moves, nodes, |space| beam::search(space, order, width, 4 * thorough)),
                    )
                })?;
            }
            // Layers show that there is no plan in far less memory than a dive.
            attempt = attempt.or_else(|| {
                let mut total = BigUint::ZERO;
                let is_counted = layers::count(self, Scope::All, Some(1), 16 * thorough, &mut total, nodes);
                let is_impossible = is_counted.map(|is_counted| is_counted && total == BigUint::ZERO);
                self.unless_full(
                    is_impossible
                        .map(|is_impossible| if is_impossible { Attempt::Impossible } else { Attempt::GaveUp }),
                )
            })?;
        }
        attempt.or_else(|| self.attempt(None, nodes, |space| depth_first(space, max_moves, None)))
    }

    /// A search that has filled its share of memory has only given up: another may need less.
    pub(super) fn unless_full(&self, attempt: Result<Attempt, Halt>) -> Result<Attempt, Halt> {
        match attempt {
            Err(Halt::Stopped(Stop::Memory)) if self.options.control.stopped().is_none() => Ok(Attempt::GaveUp),
            attempt => attempt,
        }
    }

    /// A plan of the least cost, if there is any plan.
    ///
    /// That holds as long as the estimate is never too high; see [`Plan::overestimate`].
    pub fn shortest(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let mut nodes = 0;
        let attempt = self.check_running().and_then(|()| shortest::search(self, &mut nodes));
        self.conclude(attempt, nodes)
    }

    /// The number of plans, or `limit` if there are at least as many.
    pub fn count(&self, scope: Scope, limit: Option<u64>) -> Result<Outcome<Count>, PlanError> {
        let (mut total, mut nodes) = (BigUint::ZERO, 0);
        let halt = self.count_into(scope, limit, &mut total, &mut nodes).err();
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

    fn count_into(&self, scope: Scope, limit: Option<u64>, total: &mut BigUint, nodes: &mut u64) -> Result<(), Halt> {
        self.check_running()?;
        // Depth first, a limit is often reached long before the layers would come to their first goal.
        if self.is_ruled_out
            || limit.is_some()
                && scope == Scope::All
                && self.plan_counter(scope, limit, THOROUGH * self.patience, total, nodes)?
        {
            return Ok(());
        }
        *total = BigUint::ZERO;
        if !layers::count(self, scope, limit, usize::MAX, total, nodes)? {
            *total = BigUint::ZERO;
            self.plan_counter(scope, limit, usize::MAX, total, nodes)?;
        }
        Ok(())
    }

    /// Counts depth first; false if that takes over `most_positions`.
    pub(super) fn plan_counter(
        &self,
        scope: Scope,
        limit: Option<u64>,
        most_positions: usize,
        total: &mut BigUint,
        nodes: &mut u64,
    ) -> Result<bool, Halt> {
        let Some(space) = self.space(scope, self.max_moves, self.symmetries(scope), nodes)? else { return Ok(true) };
        let mut search = PlanCounter::count(space, limit, most_positions);
        search.by_ref().for_each(drop);
        let plan_counter = search.problem();
        *nodes += plan_counter.space.nodes;
        total.clone_from(&plan_counter.total);
        plan_counter.halt.map_or(Ok(!plan_counter.has_given_up()), Err)
    }

    pub(super) fn symmetries(&self, scope: Scope) -> Option<&Symmetries> {
        let estimate = self.puzzle.estimate.filter(|_| scope == Scope::Cheapest);
        let find = || Symmetries::find(&self.puzzle, &self.machine.layout, estimate, &self.options.control);
        self.symmetries[usize::from(estimate.is_some())].get_or_init(find).as_ref()
    }

    /// The graph of all plans, or `None` if it is already known to have none.
    pub(super) fn whole_space(&self, max_moves: Option<u64>) -> Option<Space<'_>> {
        Space::new(&self.machine, &self.options.control, max_moves).filter(|_| !self.is_ruled_out)
    }

    /// The same for the plans in `scope`.
    pub(super) fn space<'a>(
        &'a self,
        scope: Scope,
        max_moves: Option<u64>,
        symmetries: Option<&'a Symmetries>,
        nodes: &mut u64,
    ) -> Result<Option<Space<'a>>, Halt> {
        self.check_running()?;
        let Some(mut space) = self.whole_space(max_moves) else { return Ok(None) };
        space.symmetries = symmetries;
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
        let Some(mut space) = self.whole_space(max_moves) else { return Ok(Attempt::Impossible) };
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

//! The questions that can be asked of a move puzzle.

use super::beam::BeamOrder;
use super::depth_first::{Attempt, depth_first};
use super::model::MoveModel;
use super::plan::{Count, Plan, PlanError, Scope};
use super::plan_counter::PlanCounter;
use super::plans::Plans;
use super::space::{Halt, Space};
use super::task::{Task, stats};
use super::{beam, best_first, layers, shortest};
use crate::control::Outcome;
use crate::options::Options;
use num_bigint::BigUint;

/// Answers questions about one move puzzle.
///
/// Sorted plans are in dictionary order of their move numbers. Where cycles make the plans
/// infinitely many there may be no least one, so a single sorted plan is then the least of those
/// that pass no position twice.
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
    pub(super) task: Task,
}

impl Planner {
    /// Prepares to search `puzzle`. The strategy of `options` is for constraint models, and has no
    /// effect here.
    pub fn new(puzzle: &MoveModel, options: Options) -> Self {
        Self {
            task: Task::new(puzzle, options),
        }
    }

    /// Leaves out the plans of more than `max_moves` moves.
    #[must_use]
    pub fn max_moves(mut self, max_moves: Option<u64>) -> Self {
        self.task.max_moves = max_moves;
        self
    }

    /// One plan, if there is any.
    pub fn first(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let mut nodes = 0;
        let attempt = self
            .task
            .check_running()
            .and_then(|()| self.any_plan(&mut nodes));
        self.conclude(attempt, nodes)
    }

    fn any_plan(&self, nodes: &mut u64) -> Result<Attempt, Halt> {
        let Task {
            max_moves, options, ..
        } = &self.task;
        let tuning = self.task.tuning();
        if options.sorted {
            return self.attempt(*max_moves, nodes, |space| depth_first(space, None, None));
        }
        let mut has_met_cycle = false;
        let quick = self.attempt(None, nodes, |space| {
            let attempt = depth_first(space, *max_moves, Some(tuning.quick_positions));
            has_met_cycle = space.len() <= tuning.quick_positions;
            attempt
        })?;
        // Among cycles a depth-first plan wanders, so a more direct one is tried for. Without them
        // it meets dead ends.
        let thorough = if has_met_cycle {
            let direct = |space: &mut Space| best_first::direct(space, tuning.thorough_positions());
            quick.or_else(|| {
                self.task
                    .unless_full(self.attempt(*max_moves, nodes, direct))
            })?
        } else {
            quick
                .or_else(|| self.beams(nodes))?
                .or_else(|| self.task.unless_full(self.refute_by_layers(nodes)))?
        };
        thorough.or_else(|| self.attempt(None, nodes, |space| depth_first(space, *max_moves, None)))
    }

    /// Tries ever wider beams, in both orders.
    fn beams(&self, nodes: &mut u64) -> Result<Attempt, Halt> {
        let tuning = self.task.tuning();
        let most_positions = tuning.beam_factor * tuning.thorough_positions();
        for share in tuning.beam_shares {
            let width = tuning.quick_positions.div_ceil(share);
            for order in [BeamOrder::MostMoves, BeamOrder::FewestMoves] {
                let beam = |space: &mut Space| beam::search(space, order, width, most_positions);
                let attempt =
                    self.task
                        .unless_full(self.attempt(self.task.max_moves, nodes, beam))?;
                if !matches!(attempt, Attempt::GaveUp) {
                    return Ok(attempt);
                }
            }
        }
        Ok(Attempt::GaveUp)
    }

    /// Layers show that there is no plan in far less memory than a depth-first search.
    fn refute_by_layers(&self, nodes: &mut u64) -> Result<Attempt, Halt> {
        let tuning = self.task.tuning();
        let widest = tuning.layer_factor * tuning.thorough_positions();
        let mut total = BigUint::ZERO;
        let is_counted = layers::count(&self.task, Scope::All, Some(1), widest, &mut total, nodes)?;
        Ok(if is_counted && total == BigUint::ZERO {
            Attempt::Impossible
        } else {
            Attempt::GaveUp
        })
    }

    /// A plan of the least cost, if there is any plan.
    ///
    /// That holds as long as the estimate is never too high; see [`Plan::overestimate`].
    pub fn shortest(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let mut nodes = 0;
        let attempt = self
            .task
            .check_running()
            .and_then(|()| shortest::search(&self.task, &mut nodes));
        self.conclude(attempt, nodes)
    }

    /// The number of plans, or `limit` if there are at least as many.
    pub fn count(&self, scope: Scope, limit: Option<u64>) -> Result<Outcome<Count>, PlanError> {
        let mut total = BigUint::ZERO;
        let mut nodes = 0;
        let halt = self.count_into(scope, limit, &mut total, &mut nodes).err();
        let (value, stopped) = match (halt, limit.map(BigUint::from)) {
            (_, Some(limit)) if total >= limit => (Count::Finite(limit), None),
            (Some(Halt::Failed(PlanError::Infinite)), limit) => {
                (limit.map_or(Count::Infinite, Count::Finite), None)
            }
            (Some(Halt::Failed(error)), _) => return Err(error),
            (Some(Halt::Stopped(stop)), _) => (Count::Finite(total), Some(stop)),
            (None, _) => (Count::Finite(total), None),
        };
        Ok(Outcome {
            value,
            stopped,
            stats: stats(nodes),
        })
    }

    /// Up to `limit` plans, found lazily.
    ///
    /// If they prove to be infinitely many, and are sorted or have no limit, the last item is
    /// [`PlanError::Infinite`].
    pub fn plans(&self, scope: Scope, limit: Option<u64>) -> Plans<'_> {
        Plans::new(&self.task, scope, limit)
    }

    fn count_into(
        &self,
        scope: Scope,
        limit: Option<u64>,
        total: &mut BigUint,
        nodes: &mut u64,
    ) -> Result<(), Halt> {
        self.task.check_running()?;
        // Depth first, a limit is often reached long before the layers would come to their first
        // goal.
        if self.task.is_ruled_out
            || limit.is_some()
                && scope == Scope::All
                && self.count_depth_first(
                    scope,
                    limit,
                    self.task.tuning().thorough_positions(),
                    total,
                    nodes,
                )?
        {
            return Ok(());
        }
        *total = BigUint::ZERO;
        if !layers::count(&self.task, scope, limit, usize::MAX, total, nodes)? {
            *total = BigUint::ZERO;
            self.count_depth_first(scope, limit, usize::MAX, total, nodes)?;
        }
        Ok(())
    }

    /// Counts depth first; false if that takes over `most_positions`.
    pub(super) fn count_depth_first(
        &self,
        scope: Scope,
        limit: Option<u64>,
        most_positions: usize,
        total: &mut BigUint,
        nodes: &mut u64,
    ) -> Result<bool, Halt> {
        let Some(space) = self.task.space(
            scope,
            self.task.max_moves,
            self.task.symmetries(scope),
            nodes,
        )?
        else {
            return Ok(true);
        };
        let mut search = PlanCounter::count(space, limit, most_positions);
        for _ in search.by_ref() {}
        let counter = search.problem();
        *nodes += counter.space.nodes;
        total.clone_from(&counter.total);
        match counter.halt {
            Some(halt) => Err(halt),
            None => Ok(!counter.has_given_up()),
        }
    }

    fn attempt(
        &self,
        max_moves: Option<u64>,
        nodes: &mut u64,
        search: impl FnOnce(&mut Space) -> Result<Attempt, Halt>,
    ) -> Result<Attempt, Halt> {
        let Some(mut space) = self.task.whole_space(max_moves) else {
            return Ok(Attempt::Impossible);
        };
        let attempt = search(&mut space);
        *nodes += space.nodes;
        attempt
    }

    fn conclude(
        &self,
        attempt: Result<Attempt, Halt>,
        nodes: u64,
    ) -> Result<Outcome<Option<Plan>>, PlanError> {
        let (value, stopped) = match attempt {
            Ok(Attempt::Found(moves)) => (
                Some(
                    self.task
                        .machine
                        .replay(moves, &mut self.task.machine.scratch())?,
                ),
                None,
            ),
            Ok(Attempt::Impossible) => (None, None),
            Ok(Attempt::GaveUp) => unreachable!("the last search tried never gives up"),
            Err(Halt::Stopped(stop)) => (None, Some(stop)),
            Err(Halt::Failed(error)) => return Err(error),
        };
        Ok(Outcome {
            value,
            stopped,
            stats: stats(nodes),
        })
    }
}

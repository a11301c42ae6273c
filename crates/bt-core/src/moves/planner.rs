//! The questions that can be asked of a move puzzle.

use super::analysis::invariants::Obstruction;
use super::depth_first::Attempt;
use super::model::MoveModel;
use super::plan::{Count, Plan, PlanError, Scope};
use super::plan_counter::PlanCounter;
use super::plans::Plans;
use super::space::Halt;
use super::task::{Task, stats};
use super::{first, layers, shortest};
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

    /// An argument that there is no plan, if one was found without a search.
    pub fn obstruction(&self) -> Option<&Obstruction> {
        self.task.obstruction.as_ref()
    }

    /// One plan, if there is any.
    pub fn first(&self) -> Result<Outcome<Option<Plan>>, PlanError> {
        let mut nodes = 0;
        let attempt = self
            .task
            .check_running()
            .and_then(|()| first::search(&self.task, &mut nodes));
        self.conclude(attempt, nodes)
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
        if self.task.obstruction.is_some()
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
            self.task.merger_for_counts(scope),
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

    fn conclude(
        &self,
        attempt: Result<Attempt, Halt>,
        nodes: u64,
    ) -> Result<Outcome<Option<Plan>>, PlanError> {
        let (value, stopped) = match attempt {
            Ok(Attempt::Found(moves)) => (Some(self.task.checked_plan(moves)?), None),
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

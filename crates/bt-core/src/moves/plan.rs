//! The answers that a move search gives.

use num_bigint::BigUint;

/// A sequence of moves from the start to a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(super) moves: Vec<usize>,
    pub(super) cost: i64,
    pub(super) positions: Vec<Vec<i64>>,
    pub(super) overestimate: Option<Overestimate>,
}

/// A position along a plan where the estimate is above the cost that remains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overestimate {
    /// How many moves lead to the position.
    pub moves_made: usize,
    /// The estimate there.
    pub estimate: i64,
    /// What the rest of the plan costs.
    pub remaining: i64,
}

impl Plan {
    /// The number of each move made, in order.
    pub fn moves(&self) -> &[usize] {
        &self.moves
    }

    /// What the moves cost together.
    pub fn cost(&self) -> i64 {
        self.cost
    }

    /// The start and the position after each move, as values by [`Var::index`](crate::Var::index).
    pub fn positions(&self) -> &[Vec<i64>] {
        &self.positions
    }

    /// The last place where this plan shows the estimate to be too high. If there is one, a cheaper
    /// plan may exist.
    pub fn overestimate(&self) -> Option<Overestimate> {
        self.overestimate
    }
}

/// Which plans a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every plan.
    All,
    /// The plans of the least cost.
    Cheapest,
}

/// How many plans there are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Count {
    /// Exactly this many.
    Finite(BigUint),
    /// A plan can go round a cycle any number of times.
    Infinite,
}

/// Why a question about plans has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The search reached a position where an available move costs less than nothing.
    #[error("a move costs {cost}, but a cost must be 0 or more")]
    NegativeCost {
        /// The move's number.
        number: usize,
        /// What it costs there.
        cost: i64,
    },
    /// A plan's cost does not fit in 64 bits.
    #[error("the cost of a plan is too large for 64 bits")]
    CostOverflow,
    /// The plans cannot all be listed, or put in order.
    #[error("there are infinitely many plans")]
    Infinite,
    /// A search gave a plan that the puzzle does not allow, which is a bug in this crate.
    #[error("the plan that was found breaks the rules or misses the goal")]
    FailedCheck,
}

//! A move puzzle: its start, moves and goal.

use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder};

/// One effect of a move. Its expressions read the position before the move.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    /// The effect applies only where this holds.
    pub condition: Expr,
    /// The variable that changes.
    pub target: Var,
    /// Its new value.
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub guard: Expr,
    pub assignments: Vec<Assignment>,
    pub cost: Expr,
}

pub(super) type Point = (i64, i64);

/// Which variables and values stand for points.
#[derive(Clone, Debug, Default)]
pub(super) struct Geometry {
    /// Arrays of variables, with the point that keys each.
    pub boards: Vec<Vec<(Var, Point)>>,
    /// Variables, with the point that each of their values stands for.
    pub markers: Vec<(Var, Vec<Point>)>,
}

/// Gathers the parts of a [`MoveModel`].
///
/// The position is the variables of a [`ModelBuilder`], whose rules hold in every position along a
/// plan.
#[derive(Clone, Debug, Default)]
pub struct MovesBuilder {
    start: Vec<(Var, i64)>,
    moves: Vec<Move>,
    goals: Vec<Expr>,
    estimates: Vec<Expr>,
    geometry: Geometry,
}

impl MovesBuilder {
    /// A builder with no moves, whose goal always holds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a variable's value in the first position, which is otherwise the least of its domain.
    pub fn start(&mut self, var: Var, value: i64) {
        self.start.push((var, value));
    }

    /// Adds a move. Moves are numbered from 0 in the order they are added.
    ///
    /// It is available where `guard` holds, unless it would leave a domain or give one variable two
    /// values.
    pub fn add_move(&mut self, guard: Expr, assignments: Vec<Assignment>, cost: Expr) {
        self.moves.push(Move {
            guard,
            assignments,
            cost,
        });
    }

    /// Adds a condition to the goal. A plan ends the first time that all of them hold.
    pub fn goal(&mut self, condition: Expr) {
        self.goals.push(condition);
    }

    /// Adds a lower bound on the cost that remains.
    pub fn estimate(&mut self, bound: Expr) {
        self.estimates.push(bound);
    }

    /// Says that each of these variables belongs to a point `(row, column)` of a board.
    ///
    /// This only suggests turns and flips to try. One is used if the moves, rules and goal are
    /// found to keep it.
    pub fn board(&mut self, cells: impl IntoIterator<Item = (Var, (i64, i64))>) {
        self.geometry.boards.push(cells.into_iter().collect());
    }

    /// Says that the values 0, 1, 2, ... of `var` stand for these points. Like [`Self::board`], it
    /// is only a hint.
    pub fn points(&mut self, var: Var, points: impl IntoIterator<Item = (i64, i64)>) {
        self.geometry
            .markers
            .push((var, points.into_iter().collect()));
    }

    /// The finished puzzle over the variables, expressions and rules of `position`.
    pub fn build(self, mut position: ModelBuilder) -> MoveModel {
        let goal = position.all(&self.goals);
        let estimate = (!self.estimates.is_empty()).then(|| position.max(&self.estimates));
        let mut start: Vec<_> = position
            .model
            .vars()
            .map(|var| position.bounds(var.expr()).0)
            .collect();
        for (var, value) in self.start {
            start[var.index()] = value;
        }
        MoveModel {
            position: position.build(),
            start,
            moves: self.moves,
            goal,
            estimate,
            geometry: self.geometry,
        }
    }
}

/// A finished move puzzle, made by a [`MovesBuilder`].
#[derive(Clone, Debug)]
pub struct MoveModel {
    pub(crate) position: Model,
    pub(crate) start: Vec<i64>,
    pub(crate) moves: Vec<Move>,
    pub(crate) goal: Expr,
    pub(crate) estimate: Option<Expr>,
    pub(super) geometry: Geometry,
}

impl MoveModel {
    /// The variables of a position, and the rules that every position keeps.
    pub fn position(&self) -> &Model {
        &self.position
    }

    /// The value of each of those at the start.
    pub fn start(&self) -> &[i64] {
        &self.start
    }
}

//! Puzzles solved by a sequence of moves.
//!
//! A [`MoveModel`] is compiled to work on positions packed in machine words. A [`Planner`] then
//! chooses among depth-first, breadth-first and beam search, A*, IDA* and counting by layers.

mod action;
mod analysis;
mod assembler;
mod beam;
mod best_first;
mod breadth_first;
mod cases;
mod check;
mod costs;
mod count_table;
mod depth_first;
mod estimate;
mod first;
mod guard_index;
mod ida_star;
mod layers;
mod layout;
mod machine;
mod merger;
mod model;
mod operator;
mod patterns;
mod pieces;
mod plan;
mod plan_counter;
mod planner;
mod plans;
mod program;
mod redundancy;
mod shortest;
mod side;
mod space;
mod symmetry;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod trace;
mod walker;

pub use analysis::invariants::{Invariant, Obstruction};
pub use model::{Assignment, MoveModel, MovesBuilder};
pub use plan::{Count, Overestimate, Plan, PlanError, Scope};
pub use planner::Planner;
pub use plans::Plans;
pub use trace::trace;

//! Puzzles solved by a sequence of moves.
//!
//! A [`MoveModel`] is compiled to work on positions packed in machine words. A [`Planner`] then
//! chooses among depth-first, breadth-first and beam search, A*, IDA* and counting by layers.

mod action;
mod beam;
mod best_first;
mod breadth_first;
mod cases;
mod count_table;
mod depth_first;
mod estimate;
mod guard_index;
mod ida_star;
mod layers;
mod layout;
mod machine;
mod model;
mod parity;
mod plan;
mod plan_counter;
mod planner;
mod plans;
mod program;
mod shortest;
mod space;
mod symmetry;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod trace;

pub use model::{Assignment, MoveModel, MovesBuilder};
pub use plan::{Count, Overestimate, Plan, PlanError, Scope};
pub use planner::Planner;
pub use plans::Plans;
pub use trace::trace;

//! Puzzles solved by a sequence of moves.

mod best_first;
mod cases;
mod census;
mod first;
mod layout;
mod machine;
mod model;
mod plan;
mod planner;
mod plans;
mod program;
mod space;
mod table;
#[cfg(test)]
mod tests;

pub use model::{Assignment, MoveModel, MovesBuilder};
pub use plan::{Count, Plan, PlanError, Scope};
pub use planner::Planner;
pub use plans::Plans;

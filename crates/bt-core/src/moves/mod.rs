//! Puzzles solved by a sequence of moves.

mod action;
mod beam;
mod best_first;
mod breadth_first;
mod cases;
mod census;
mod deepening;
mod estimate;
mod first;
mod layers;
mod layout;
mod machine;
mod model;
mod parity;
mod plan;
mod planner;
mod plans;
mod program;
mod shortest;
mod sieve;
mod space;
mod symmetry;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod trace;

pub use model::{Assignment, MoveModel, MovesBuilder};
pub use plan::{Count, Overestimate, Plan, PlanError, Scope};
pub use planner::Planner;
pub use plans::Plans;
pub use trace::trace;

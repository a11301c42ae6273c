//! Puzzles solved by a sequence of moves.

mod model;

pub use model::{Assignment, MoveModel, MovesBuilder};

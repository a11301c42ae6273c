//! Constraint models, move puzzles and the searches that solve them.
#![allow(dead_code)]

mod backtrack;
mod control;
mod model;
pub mod moves;
mod options;
mod solution;
mod solver;
mod union_find;

pub use backtrack::{Backtrack, Event, Observer, Search};
pub use control::{Control, Outcome, Progress, Stats, Stop};
pub use model::{Domain, Expr, Model, ModelBuilder, Overflow, Var};
pub use num_bigint::BigUint;
pub use options::{Options, Strategy, Unsupported};
pub use solution::Solution;
pub use solver::{Solutions, Solver};

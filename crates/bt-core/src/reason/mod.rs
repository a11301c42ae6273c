//! Reasoning about a model in terms of its rules: the steps that solve it without guessing, and why
//! it has no solution.
//!
//! Rules are known by their numbers, which count from 0 in the order they were required.

mod conflict;
mod explain;
mod oracle;
mod steps;

pub use conflict::{Conflict, conflict};
pub use explain::{Explanation, Failure, difficulty, explain};
pub use steps::{Fact, Step};

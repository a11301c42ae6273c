//! Reasoning about a model in terms of its rules: the steps that solve it without guessing, and why
//! it has no solution.
//!
//! Rules are known by their numbers, which count from 0 in the order they were required.

mod candidates;
mod chains;
mod conflict;
mod explain;
mod houses;
mod local;
mod oracle;
mod parts;
mod patterns;
mod position;
mod steps;
mod table;
mod technique;
mod totals;
mod trial;

pub use conflict::{Conflict, Slip, conflict, slips};
pub use explain::{Explainer, Explanation, Failure, difficulty, explain};
pub use steps::{Fact, Link, Premise, Set, Step};
pub use technique::Technique;

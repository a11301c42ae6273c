//! Constraint models, move puzzles and the searches that solve them.
//!
//! Build a [`Model`] with a [`ModelBuilder`], and ask a [`Solver`] about it:
//!
//! ```
//! use bt_core::{ModelBuilder, Options, Solver};
//!
//! let mut builder = ModelBuilder::new();
//! let queens: Vec<_> = (0..6).map(|_| builder.var(1..=6)).collect();
//! for slope in [-1, 0, 1] {
//!     let lines = queens.iter().zip(0..).map(|(queen, row)| builder.linear(&[(1, queen.expr())], slope * row));
//!     let lines = lines.collect::<Result<Vec<_>, _>>()?;
//!     let differ = builder.distinct(&lines);
//!     builder.require(differ);
//! }
//! let model = builder.build();
//!
//! let mut solver = Solver::new(&model, Options::default().sorted(true))?;
//! assert_eq!(solver.count(&[], None).value, 4u8.into());
//! let first = solver.solutions(&[(queens[0], 3)]).next().expect("a solution");
//! assert_eq!(first.values(), [3, 6, 2, 5, 1, 4]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For a search that you write yourself, implement [`Backtrack`]. For puzzles of moves, see
//! [`moves`].

mod answer;
mod backtrack;
mod constraints;
mod control;
mod decision;
mod domain;
mod engines;
mod expr;
mod frontier;
mod lp;
mod model;
pub mod moves;
mod options;
mod parallel;
mod portfolio;
mod presolve;
mod propagation;
pub mod reason;
mod sat;
mod solution;
mod solver;
mod support;
#[cfg(test)]
mod tests;
pub mod trace;
mod trace_step;
mod tuning;

#[doc(hidden)]
pub use answer::{Breach, Sample};
pub use backtrack::{Backtrack, Event, Observer, Search};
pub use control::{Control, Outcome, Progress, Stats, Stop};
pub use decision::Relation;
/// Another name for [`Relation`].
pub use decision::Relation as Test;
pub use domain::Domain;
pub use engines::lockstep::Thinning;
pub use expr::{Expr, Var};
pub use model::{Model, ModelBuilder, Overflow};
pub use num_bigint::BigUint;
pub use options::{Options, Strategy, Unsupported};
pub use solution::Solution;
pub use solver::{Ambiguity, Counted, Piece, Solutions, Solver, Tally};

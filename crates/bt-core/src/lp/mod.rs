//! Linear programming, for bounds on an objective and for counting arguments.
//!
//! The simplex method works in floating point, and nothing rests on its being right. It only
//! suggests multiples of the rows, which are then added up exactly, in integers.

pub mod program;
pub mod root;
mod rounding;
mod simplex;
pub mod solver;
mod subtours;

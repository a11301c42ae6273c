//! Booleans and integers in a SAT solver: the material that `learn` states constraints in.

mod backend;
pub mod encoder;
pub mod integer;
pub mod literal;
pub mod solver;
pub mod theory;

//! Booleans and integers in a SAT solver: the material that constraints make their clauses from.

pub mod binary;
pub mod encoder;
pub mod integer;
pub mod solver;

//! The constraints, one in each module.

pub mod arithmetic;
pub mod check;
pub mod circuit;
pub mod clause;
pub mod connected;
pub mod differences;
pub mod distinct;
pub mod element;
pub mod linear;
pub mod member;
pub mod runs;
pub mod single_loop;
pub mod table;

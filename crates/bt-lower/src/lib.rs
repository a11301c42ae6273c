//! Lowers the syntax tree of a spec to a model: it resolves names, checks types and expands
//! statements.
//!
//! [`spec::CheckedSpec`] runs the passes in order, and gives a [`lowered::Lowered`]. This crate is
//! internal to bt, and may change in any release. `bt-compiler` is the stable way in.
#![allow(
    missing_docs,
    reason = "only what bt-compiler exports again is read by users"
)]

mod accept;
pub mod analysis;
mod blank;
mod builtin;
mod check;
pub mod codes;
pub mod error;
mod expand;
pub mod fields;
mod genre;
pub mod given;
pub mod grouping;
mod inherited;
pub mod input;
mod limits;
mod link;
pub mod load;
pub mod lowered;
mod marks;
mod naming;
mod origins;
pub mod parts;
mod pictures;
pub mod settings;
pub mod show;
pub mod spec;
pub mod symbols;
mod tuning;
pub mod value;

//! Writes boards and results as text, JSON, SVG, PDF, HTML and DOT. It knows no syntax and does no
//! I/O, so every front end can use it.
//!
//! This crate is internal to bt, and may change in any release. `bt-compiler` is the stable way in.
#![allow(
    missing_docs,
    reason = "only what bt-compiler exports again is read by users"
)]

pub mod board;
pub mod booklet;
pub mod dot;
pub mod figure;
pub mod line;
pub mod page;
pub mod picture;
pub mod protocol;
mod svg;
mod text;
mod tuning;
pub mod wording;

//! The machinery of frontier search, which knows no model.
//!
//! Variables get their values one *step* at a time. A *state* is all that the rules must remember
//! of the steps so far, packed into a few words. A *layer* holds each state after some step once,
//! with the number of ways to reach it.

mod batch;
pub mod components;
pub mod layer;
pub mod meter;
pub mod order;
pub mod plan;
pub mod planner;
pub mod state;
pub mod subsets;
mod table;

pub(crate) use self::batch::{Input, Row, Slot};

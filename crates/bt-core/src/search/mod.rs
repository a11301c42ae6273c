//! Drivers that turn an engine into answers.

pub(crate) mod count;
pub(crate) mod engine;
pub(crate) mod first;
pub(crate) mod list;
pub(crate) mod optimize;
pub(crate) mod schedule;
pub(crate) mod sink;

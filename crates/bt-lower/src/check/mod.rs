//! What is checked before anything is expanded, in taken and untaken branches alike.

pub(crate) mod names;
pub(crate) mod reads;
mod signatures;
mod ty;
pub(crate) mod types;

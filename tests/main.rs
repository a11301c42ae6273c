//! The `bt` command, run as a user runs it.

mod batches;
mod classics;
mod command;
mod snapshots;
mod stopping;
mod testing;

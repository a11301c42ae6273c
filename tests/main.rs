//! The `bt` command, run as a user runs it.

mod batches;
mod benchmark_files;
mod classics;
mod command;
mod counting;
mod docs;
mod faults;
mod inputs;
mod long_runs;
mod moves;
mod reasoning;
mod released;
mod sample;
mod snapshots;
mod stopping;
mod testing;
mod tracing;

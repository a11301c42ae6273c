//! The `bt` command, run as a user runs it.

mod batches;
mod benchmark_files;
mod changed_codes;
mod classics;
mod command;
mod counting;
mod docs;
mod drawing;
mod faults;
mod formatting;
mod genres;
mod inputs;
mod links;
mod long_runs;
mod moves;
mod reasoning;
mod released;
mod sample;
mod setters;
mod snapshots;
mod stopping;
mod techniques;
mod testing;
mod tracing;
mod transcript;

//! Counting, listing and optimising with one engine on many threads.

pub mod count;
pub mod jobs;
pub mod list;
pub mod optimize;
pub mod scheduler;
pub mod turns;

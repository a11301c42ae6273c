//! Running independent jobs side by side.

use std::sync::{Mutex, PoisonError};

/// The results of `work` on each of `jobs`, in their order. This thread is one of the `threads`.
pub(crate) fn run_all<J: Send, R: Send>(
    jobs: impl IntoIterator<Item = J>,
    threads: usize,
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    if threads <= 1 {
        return jobs.into_iter().map(work).collect();
    }
    let jobs: Vec<_> = jobs.into_iter().collect();
    let mut results: Vec<_> = jobs.iter().map(|_| None).collect();
    let helpers = threads.min(jobs.len()).saturating_sub(1);
    let waiting = Mutex::new(jobs.into_iter().zip(&mut results));
    let next = || {
        waiting
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .next()
    };
    let drain = || {
        while let Some((job, result)) = next() {
            *result = Some(work(job));
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // If the system has no thread to give, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
    results.into_iter().flatten().collect()
}

//! A round in which several searches of one question each take a turn, side by side if there are
//! threads. The first in order that ends gives the answer, so timing decides nothing.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use crate::control::Control;

/// One search's turn.
pub(crate) struct Turn<'a> {
    /// It is retired once an earlier turn has ended its search.
    pub control: Control,
    /// It says whether the search has ended.
    pub run: Box<dyn FnOnce() -> bool + Send + 'a>,
}

/// Runs `turns`, and gives the place of the first that ends its search. What later ones have done
/// depends on the threads, and must be ignored.
pub(crate) fn take_turns(turns: Vec<Turn>, threads: usize) -> Option<usize> {
    let controls: Vec<_> = turns.iter().map(|turn| turn.control.clone()).collect();
    let waiting = Mutex::new(turns.into_iter().enumerate());
    let first_ended = AtomicUsize::new(usize::MAX);
    let work = || {
        loop {
            let next = waiting
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next();
            let Some((place, turn)) = next.filter(|&(place, _)| place < first_ended.load(Relaxed))
            else {
                return;
            };
            if (turn.run)() {
                first_ended.fetch_min(place, Relaxed);
                for later in &controls[place + 1..] {
                    later.retire();
                }
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads.min(controls.len()) {
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    Some(first_ended.into_inner()).filter(|&place| place < controls.len())
}

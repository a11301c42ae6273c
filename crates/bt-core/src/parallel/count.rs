//! Counting the solutions of one engine.

use super::scheduler::{Ending, Next, Piece, Rest, Scheduler, Worker};
use crate::decision::Decision;
use crate::engines::{Engine, Pause, Sink};

#[derive(Clone)]
struct Counter {
    limit: u64,
}

impl Worker for Counter {
    type Context = ();
    type Result = u64;

    fn run(
        &mut self,
        engine: &mut dyn Engine,
        budget: u64,
        (): (),
        so_far: Option<u64>,
    ) -> (u64, Pause) {
        let mut found = so_far.unwrap_or(0);
        let pause = engine.run(
            budget,
            &mut Sink::Count {
                found: &mut found,
                limit: self.limit,
            },
        );
        // A piece that reaches the limit by itself ends the count, so its rest does not matter.
        (
            found,
            if pause == Pause::Sink {
                Pause::Finished
            } else {
                pause
            },
        )
    }
}

/// The number of solutions, up to a `limit` above 0.
pub(crate) fn count(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    decisions: &[Decision],
    limit: Option<u64>,
) -> (u128, Ending) {
    let most = limit.map_or(u128::MAX, u128::from);
    let mut total = 0;
    let ending = scheduler.run(
        engine,
        decisions,
        (
            Counter {
                limit: limit.unwrap_or(u64::MAX),
            },
            (),
        ),
        |found| {
            if found > 2 {
                scheduler.control.report(0, found);
            }
            total = (total + u128::from(found)).min(most);
            if total == most {
                Next::End
            } else {
                Next::Continue
            }
        },
    );
    (total, ending)
}

/// What [`count_pieces`] came to.
pub(crate) struct Counted {
    pub total: u128,
    /// The pieces that are left after a stop.
    pub rest: Vec<Piece>,
    pub ending: Ending,
}

/// Counts the solutions in `pieces` until that `is_enough`, telling `progress` of each gain.
pub(crate) fn count_pieces(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    pieces: Vec<Piece>,
    is_enough: impl Fn(u128) -> bool + Sync,
    mut progress: impl FnMut(u128, Rest) + Send,
) -> Counted {
    let mut total = 0;
    let (ending, rest) = scheduler.run_pieces(
        engine,
        pieces,
        (Counter { limit: u64::MAX }, ()),
        |found, rest| {
            scheduler.control.report(0, found);
            total += u128::from(found);
            progress(total, rest);
            if is_enough(total) {
                Next::End
            } else {
                Next::Continue
            }
        },
    );
    Counted {
        total,
        rest,
        ending,
    }
}

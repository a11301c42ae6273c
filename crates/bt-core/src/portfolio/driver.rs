//! Finding solutions one at a time, on the calling thread.

use crate::control::{Control, Stats, Stop};
use crate::engines::{Engine, Pause, SLICE, Sink};

pub(crate) type Found = Result<Option<Vec<i64>>, Stop>;

/// Runs engines, adding up their work.
pub(crate) struct SequentialDriver<'a> {
    pub control: &'a Control,
    /// The strategy is that of the engine that ran last.
    pub stats: Stats,
}

impl<'a> SequentialDriver<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { control, stats: Stats { strategy: "propagate", nodes: 0 } }
    }

    /// Runs a started engine for `budget`, looking for a stop between slices.
    pub fn run(&mut self, engine: &mut dyn Engine, mut budget: u64, sink: &mut Sink<'_>) -> Result<Pause, Stop> {
        loop {
            let slice = budget.min(SLICE * engine.stride());
            let (pause, nodes) = (engine.run(slice, sink), engine.take_nodes());
            self.stats = Stats { strategy: engine.name(), nodes: self.stats.nodes + nodes };
            if pause != Pause::Budget {
                return Ok(pause);
            }
            self.control.report(nodes, 0);
            self.control.stopped().map_or(Ok(()), Err)?;
            budget -= slice;
            if budget == 0 {
                return Ok(pause);
            }
        }
    }

    /// The next solution of a started engine, or `None` if `budget` does not tell.
    pub fn next_within(&mut self, engine: &mut dyn Engine, budget: u64) -> Option<Found> {
        let mut found = None;
        let mut keep = |values: &[i64], _| found.replace(values.to_vec()).is_some();
        let pause = self.run(engine, budget, &mut Sink::Visit(&mut keep));
        (pause != Ok(Pause::Budget)).then(|| pause.map(|_| found))
    }

    pub fn next(&mut self, engine: &mut dyn Engine) -> Found {
        std::iter::repeat_with(|| self.next_within(engine, u64::MAX))
            .flatten()
            .next()
            .expect("the repetition has no end")
    }
}

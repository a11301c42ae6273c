//! Running engines on the calling thread.

use crate::control::{Control, Stats, Stop};
use crate::engines::frontier::Frontier;
use crate::engines::propagate::Propagate;
use crate::engines::{Engine, EngineInfo, Pause, Sink};

/// The values of a solution, or that there is none, or the stop that came first.
pub(crate) type Found = Result<Option<Vec<i64>>, Stop>;

/// Runs engines, adding up their work.
pub(crate) struct SequentialDriver<'a> {
    pub control: &'a Control,
    /// The engine that ran last.
    pub engine: EngineInfo,
    pub nodes: u64,
}

impl<'a> SequentialDriver<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self {
            control,
            engine: Propagate::INFO,
            nodes: 0,
        }
    }

    pub fn stats(&self) -> Stats {
        Stats {
            strategy: self.engine.name,
            nodes: self.nodes,
        }
    }

    /// Adds work that `engine` has done.
    pub fn record(&mut self, engine: &dyn Engine, nodes: u64) {
        self.engine = engine.info();
        self.nodes += nodes;
    }

    /// Adds the work of a frontier search that has given the answer.
    pub fn record_frontier(&mut self, frontier: &Frontier) {
        self.engine.name = Frontier::NAME;
        self.nodes += frontier.nodes();
    }

    /// Runs a started engine for `budget`, looking for a stop between slices.
    pub fn run(
        &mut self,
        engine: &mut dyn Engine,
        mut budget: u64,
        sink: &mut Sink<'_>,
    ) -> Result<Pause, Stop> {
        loop {
            let turn = budget.min(engine.turn(self.control.tuning));
            let pause = engine.run(turn, sink);
            let nodes = engine.take_nodes();
            self.record(engine, nodes);
            if pause != Pause::Budget {
                return Ok(pause);
            }
            self.control.report(nodes, 0);
            self.control.check()?;
            budget -= turn;
            if budget == 0 {
                return Ok(pause);
            }
        }
    }

    /// The next solution of a started engine, or `None` if `budget` does not tell.
    pub fn next_within(&mut self, engine: &mut dyn Engine, budget: u64) -> Option<Found> {
        let mut found = None;
        let mut keep = |values: &[i64], _| {
            found = Some(values.to_vec());
            false
        };
        match self.run(engine, budget, &mut Sink::Visit(&mut keep)) {
            Ok(Pause::Budget) => None,
            Ok(Pause::Finished | Pause::Sink) => Some(Ok(found)),
            Err(stop) => Some(Err(stop)),
        }
    }

    pub fn next(&mut self, engine: &mut dyn Engine) -> Found {
        loop {
            if let Some(found) = self.next_within(engine, u64::MAX) {
                return found;
            }
        }
    }
}

//! Finding solutions one at a time, on the calling thread.

use super::engine::{Decision, Engine, Pause, SLICE, Sink, Test};
use crate::{Control, Model, Stop};

pub(crate) type Found = Result<Option<Vec<i64>>, Stop>;

/// Runs engines, adding up their nodes.
pub(crate) struct Seeker<'a> {
    pub control: &'a Control,
    pub nodes: u64,
}

impl Seeker<'_> {
    /// The next solution of a started engine, or `None` if `slices` of work do not tell.
    pub fn next_within(&mut self, engine: &mut dyn Engine, slices: u64) -> Option<Found> {
        let mut found = None;
        for _ in 0..slices {
            let mut keep = |values: &[i64], _| found.replace(values.to_vec()).is_some();
            let pause = engine.run(SLICE, &mut Sink::Visit(&mut keep));
            let nodes = engine.take_nodes();
            self.nodes += nodes;
            if pause != Pause::Budget {
                return Some(Ok(found));
            }
            self.control.report(nodes, 0);
            if let Some(stop) = self.control.stopped() {
                return Some(Err(stop));
            }
        }
        None
    }

    pub fn next(&mut self, engine: &mut dyn Engine) -> Found {
        loop {
            if let Some(found) = self.next_within(engine, u64::MAX) {
                return found;
            }
        }
    }

    /// Any solution. An unlucky early choice can cost a search for ever, so it starts afresh at ever longer intervals.
    pub fn any(&mut self, engine: &mut dyn Engine, decisions: &[Decision]) -> Found {
        engine.start(decisions, &None);
        let mut slices = 1;
        loop {
            if let Some(found) = self.next_within(engine, slices) {
                return found;
            }
            slices += slices.div_ceil(2);
            if engine.shuffle(slices) {
                engine.start(decisions, &engine.hints());
                engine.shuffle(slices);
            }
        }
    }

    /// The first solution in dictionary order, found by asking an unsorted engine for ever earlier ones.
    pub fn least(&mut self, engine: &mut dyn Engine, model: &Model, decisions: &[Decision]) -> Found {
        let Some(mut least) = self.any(engine, decisions)? else { return Ok(None) };
        let mut fixed = decisions.to_vec();
        let (vars, helpers): (Vec<_>, Vec<_>) = model.variables.iter().partition(|variable| !variable.is_aux);
        for variable in vars.into_iter().chain(helpers) {
            let index = variable.var.index();
            let mut earlier = |test, value| {
                fixed.push(Decision::new(index, test, value));
                let found = self.any(engine, &fixed);
                fixed.pop();
                found
            };
            if variable.order.is_some() {
                let current = least[index];
                let mut before = variable.ordered_values().into_iter().take_while(|&value| value != current);
                least = before.find_map(|value| earlier(Test::Is, value).transpose()).transpose()?.unwrap_or(least);
            } else {
                let mut floor = model.bounds[variable.var.expr().index()].0;
                while floor < least[index] {
                    let middle = floor + ((least[index].abs_diff(floor) - 1) / 2) as i64;
                    match earlier(Test::AtMost, middle)? {
                        Some(found) => least = found,
                        None => floor = middle + 1,
                    }
                }
            }
            fixed.push(Decision::new(index, Test::Is, least[index]));
        }
        Ok(Some(least))
    }
}

//! Frontier search: dynamic programming over the variables in one order, in which assignments that
//! leave the rules in the same state merge. It counts, samples and optimises without visiting each
//! solution.
//!
//! Whether that pays shows only as it runs. So it runs beside another search, on credit that the
//! other's work earns it, and is given up when its layers grow too large.

mod clashes;
mod compile;
pub mod diagram;
mod narrow;
mod pairs;
mod reader;
mod sweep;

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;
use rand::RngCore;

use self::compile::Compiled;
pub(crate) use self::compile::Question;
pub(crate) use self::sweep::Grant;
use self::sweep::Sweep;
use crate::control::Control;
use crate::decision::Decision;
use crate::frontier::meter::{Halt, Meter};
use crate::frontier::plan::Arrival;
use crate::model::Model;

pub(crate) struct Frontier {
    model: Arc<Model>,
    question: Question,
    /// Those that are still to be swept, each by itself. There are none once it is given up.
    pieces: Vec<Vec<Decision>>,
    /// Of the last of them.
    sweep: Option<Sweep>,
    /// Of the pieces that are done.
    counted: BigUint,
    meter: Meter,
    /// The credit that a turn must start with.
    least_credit: u64,
    compiling_work: Option<u64>,
}

impl Frontier {
    pub const NAME: &str = "frontier";

    /// It does nothing until it is granted enough. Only a count may have several `pieces`.
    pub fn new(
        model: Arc<Model>,
        pieces: Vec<Vec<Decision>>,
        question: Question,
        threads: usize,
        control: &Control,
    ) -> Self {
        // A second proof by visiting solutions shares less with the first, so that gets a start.
        let tuning = control.tuning;
        let least_credit = if control.is_plain {
            tuning.frontier.plain_delay_slices * tuning.slice / tuning.frontier.one_part_in
        } else {
            0
        };
        Self {
            model,
            question,
            pieces,
            sweep: None,
            counted: BigUint::ZERO,
            meter: Meter {
                control: control.clone(),
                threads,
                layer_bytes: 0,
                credit: 0,
                discount: 1,
                states: 0,
            },
            least_credit,
            compiling_work: None,
        }
    }

    /// How many states it has made.
    pub fn nodes(&self) -> u64 {
        self.meter.states
    }

    fn start_sweep(&mut self, decisions: &[Decision]) -> Result<Sweep, Halt> {
        let control = self.meter.control.clone();
        let tuning = &control.tuning.frontier;
        let work = *self.compiling_work.get_or_insert_with(|| {
            let mut size = 0;
            for node in &self.model.nodes {
                size += 1;
                node.for_each_operand(|_| size += 1);
            }
            size * tuning.compiling_work_per_operand
        });
        // A count's first plan is free: it takes less than the search's start has, and shows
        // whether the states are few.
        if self.question == Question::Optimum || self.meter.states > 0 {
            self.meter.spend(work)?;
        }
        let compiled =
            Compiled::new(&self.model, decisions, self.question, &control).ok_or(Halt::GivenUp)?;
        if self.question == Question::Sample && compiled.widest_bits > tuning.most_sampled_bits {
            return Err(Halt::GivenUp);
        }
        let sweep = Sweep::new(compiled, self.question);
        let bytes = control.memory_limit().map_or(tuning.usual_bytes, |limit| {
            limit / 100 * tuning.memory_percent
        });
        self.meter.layer_bytes = bytes / sweep.layers_held();
        Ok(sweep)
    }

    /// The sweep of the next piece, if the credit takes it to its end.
    fn finish_sweep(&mut self, grant: Grant) -> Option<Sweep> {
        let share = grant.work / self.meter.control.tuning.frontier.one_part_in;
        self.meter.credit = self.meter.credit.saturating_add(share);
        let credit = self.meter.credit;
        if credit < self.least_credit {
            return None;
        }
        let decisions = self.pieces.pop()?;
        let started = match self.sweep.take() {
            Some(sweep) => Ok(sweep),
            None => self.start_sweep(&decisions),
        };
        let halt = match started {
            Ok(mut sweep) => {
                let before = sweep.share_done();
                let Err(halt) = sweep.run(grant, &mut self.meter) else {
                    return Some(sweep);
                };
                // A component that is left half counted starts again, so the next try must be
                // longer.
                let has_wasted = sweep.share_done() == before && self.meter.credit < credit;
                self.least_credit = if has_wasted {
                    credit.saturating_mul(2)
                } else {
                    0
                };
                self.sweep = (halt == Halt::Paused).then_some(sweep);
                halt
            }
            Err(halt) => halt,
        };
        match halt {
            Halt::Paused => self.pieces.push(decisions),
            Halt::GivenUp => self.pieces.clear(),
        }
        None
    }

    /// The number of solutions in all pieces, if this turn gets that far.
    pub fn count(&mut self, mut grant: Grant) -> Option<BigUint> {
        loop {
            let sweep = self.finish_sweep(grant)?;
            grant.work = 0;
            self.counted += sweep.count();
            if self.pieces.is_empty() {
                return Some(std::mem::take(&mut self.counted));
            }
        }
    }

    /// The number of solutions for each value of the objective, likewise.
    pub fn count_by_objective(&mut self, grant: Grant) -> Option<BTreeMap<i64, BigUint>> {
        Some(self.finish_sweep(grant)?.counts())
    }

    /// The values of a best solution, or that there is none, if this turn gets that far.
    pub fn optimum(&mut self, work: u64) -> Option<Option<Vec<i64>>> {
        let sweep = self.finish_sweep(Grant::of(work))?;
        let cheapest = |arrivals: Vec<Arrival>| {
            arrivals
                .into_iter()
                .min_by(|a, b| a.weight.cmp(&b.weight))
                .expect("every state has been reached")
        };
        sweep.walk_back(&mut self.meter, cheapest).ok()
    }

    /// The values of a solution, each as likely as any other, or that there is none; `None` if that
    /// would take too long. Those of `aux` variables mean nothing.
    pub fn sample(&mut self, random: &mut impl RngCore) -> Option<Option<Vec<i64>>> {
        self.meter.credit = self.meter.control.tuning.frontier.most_sampling_work;
        let by_weight = |mut arrivals: Vec<Arrival>| {
            let mut rank = below(
                &arrivals.iter().map(|arrival| &arrival.weight).sum(),
                random,
            );
            loop {
                let arrival = arrivals.pop().expect("the rank is below the total");
                if rank < arrival.weight {
                    return arrival;
                }
                rank -= arrival.weight;
            }
        };
        self.finish_sweep(Grant::of(0))?
            .walk_back(&mut self.meter, by_weight)
            .ok()
    }
}

/// A uniform number below `limit`, by rejection.
fn below(limit: &BigUint, random: &mut impl RngCore) -> BigUint {
    let words = limit.bits().div_ceil(32);
    loop {
        let drawn = BigUint::new((0..words).map(|_| random.next_u32()).collect())
            >> (32 * words - limit.bits());
        if drawn < *limit {
            return drawn;
        }
    }
}

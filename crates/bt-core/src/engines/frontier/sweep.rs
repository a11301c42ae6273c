//! One pass through a plan, which can pause between steps, and the walk back that picks a solution.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::compile::{Compiled, Question};
use crate::frontier::components::ComponentCache;
use crate::frontier::layer::{Layer, Weight};
use crate::frontier::meter::{Halt, Meter};
use crate::frontier::plan::Arrival;
use crate::frontier::subsets::Subsets;

/// What the other search has done since the last turn.
#[derive(Clone, Copy)]
pub(crate) struct Grant {
    pub work: u64,
    /// Where states merge well, frontier search may take up to this many times its usual share.
    pub most_discount: u64,
    /// Whether that search finds few solutions, and so cannot tell how long it will take. Where
    /// states are few by estimate, frontier search then goes first.
    pub is_struggling: bool,
}

impl Grant {
    /// The usual share, and no more.
    pub const fn of(work: u64) -> Self {
        Self {
            work,
            most_discount: 1,
            is_struggling: false,
        }
    }
}

#[derive(Clone)]
enum States {
    Plain(Layer),
    /// Where some variables must not add to the count.
    Projected(Subsets),
}

impl States {
    fn len(&self) -> usize {
        match self {
            Self::Plain(layer) => layer.len(),
            Self::Projected(subsets) => subsets.counts.len(),
        }
    }

    fn total(&self) -> &BigUint {
        match self {
            Self::Plain(layer) => &layer.total,
            Self::Projected(subsets) => &subsets.total,
        }
    }

    fn next(&self, compiled: &Compiled, step: usize, meter: &mut Meter) -> Result<Self, Halt> {
        let Compiled {
            plan, is_hidden, ..
        } = compiled;
        Ok(match self {
            Self::Plain(layer) => Self::Plain(layer.next(plan, step, meter)?),
            Self::Projected(subsets) => {
                Self::Projected(subsets.next(plan, (step, is_hidden[step]), meter)?)
            }
        })
    }

    /// In an order that does not depend on the threads.
    fn arrivals(&self, compiled: &Compiled, step: usize, target: &[u64]) -> Vec<Arrival> {
        let Compiled {
            plan, is_hidden, ..
        } = compiled;
        let mut arrivals = match self {
            Self::Plain(layer) => layer.arrivals(plan, step, target),
            Self::Projected(subsets) => subsets.arrivals(plan, (step, is_hidden[step]), target),
        };
        arrivals.sort_unstable();
        arrivals
    }

    fn any(&self) -> Option<Vec<u64>> {
        match self {
            Self::Plain(layer) => Some(layer.states().next()?.0.to_vec()),
            Self::Projected(subsets) => subsets.counts.keys().next().cloned(),
        }
    }
}

pub(super) struct Sweep {
    pub compiled: Compiled,
    question: Question,
    /// The next one.
    step: usize,
    states: States,
    components: ComponentCache,
    /// For a walk back: the states before every so many steps. Those between are made again, so
    /// that only about twice the square root of all layers are held.
    milestones: Vec<States>,
    stride: Option<usize>,
}

impl Sweep {
    pub fn new(compiled: Compiled, question: Question) -> Self {
        let plan = &compiled.plan;
        let states = match question {
            _ if compiled.is_hidden.contains(&true) => States::Projected(Subsets::start(plan)),
            Question::Optimum => States::Plain(Layer::start(plan, Weight::LeastCost)),
            _ => States::Plain(Layer::start(plan, Weight::Count)),
        };
        let walks_back = matches!(question, Question::Sample | Question::Optimum);
        Self {
            stride: walks_back.then(|| plan.steps.len().isqrt()),
            compiled,
            question,
            step: 0,
            states,
            components: ComponentCache::default(),
            milestones: Vec::new(),
        }
    }

    /// How many layers it may come to hold at once.
    pub fn layers_held(&self) -> usize {
        2 + self.stride.map_or(0, |stride| 2 * stride + 2)
    }

    pub fn share_done(&self) -> f64 {
        self.step as f64 / self.compiled.plan.steps.len() as f64
    }

    /// Runs to the end. The more the states merge, or the fewer they are by estimate, the less its
    /// work costs.
    pub fn run(&mut self, grant: Grant, meter: &mut Meter) -> Result<(), Halt> {
        let tuning = &meter.control.tuning.frontier;
        let plan = &self.compiled.plan;
        let is_narrow = self.compiled.widest_bits <= tuning.few_bits;
        while self.step < plan.steps.len() && self.states.len() > 0 {
            let width = self.states.len();
            // How many assignments there are for a hundred states.
            let merging = u64::try_from(self.states.total() * 100u8 / width).unwrap_or(u64::MAX);
            let is_futile = self.question != Question::Optimum
                && width > tuning.widest_unmerged
                && merging < tuning.least_merging_percent
                && plan.bits(self.step - 1) > tuning.few_bits;
            if is_futile || self.stride.is_some() && width > tuning.widest_walked {
                return Err(Halt::GivenUp);
            }
            meter.discount = match self.question {
                // An optimum has no count to show how well states merge.
                Question::Optimum if is_narrow => tuning.one_part_in,
                Question::Optimum | Question::Sample => 1,
                _ if is_narrow && grant.is_struggling => tuning.narrow_discount,
                Question::Count | Question::CountByObjective => {
                    let least = if is_narrow {
                        tuning.narrow_discount
                    } else {
                        tuning.lead_discount
                    };
                    let earned = (merging as f64 / 100.0).powi(tuning.merging_power) as u64;
                    earned.max(least).min(grant.most_discount)
                }
            };
            let (step, states) = match &self.states {
                States::Plain(layer) if self.stride.is_none() => {
                    let (step, layer) = self.components.advance(plan, self.step, layer, meter)?;
                    (step, States::Plain(layer))
                }
                states => (
                    self.step + 1,
                    states.next(&self.compiled, self.step, meter)?,
                ),
            };
            let before = std::mem::replace(&mut self.states, states);
            if self
                .stride
                .is_some_and(|stride| self.step.is_multiple_of(stride))
            {
                self.milestones.push(before);
            }
            self.step = step;
            // Where it has most of the time, its progress is that of the whole search.
            if meter.discount > tuning.one_part_in {
                meter.control.report_share(self.share_done());
            }
        }
        Ok(())
    }

    pub fn count(&self) -> BigUint {
        self.states.total() * &self.compiled.factor
    }

    /// The count for each value of the output.
    pub fn counts(&self) -> BTreeMap<i64, BigUint> {
        let Compiled { plan, output, .. } = &self.compiled;
        let output = output.expect("the objective was asked for");
        let mut counts: BTreeMap<_, BigUint> = BTreeMap::new();
        let mut add = |key: &[u64], count: &BigUint| {
            *counts.entry(plan.read(output, key)).or_default() += count
        };
        match &self.states {
            States::Plain(layer) => {
                for (key, count) in layer.states() {
                    add(key, &count);
                }
            }
            States::Projected(subsets) => {
                for (set, count) in &subsets.counts {
                    for &state in set {
                        add(subsets.key(plan, state), count);
                    }
                }
            }
        }
        counts
    }

    /// From the last state back to the first, by the ways that `pick` chooses. It gives the values
    /// of the variables, unless there is no solution.
    pub fn walk_back(
        mut self,
        meter: &mut Meter,
        mut pick: impl FnMut(Vec<Arrival>) -> Arrival,
    ) -> Result<Option<Vec<i64>>, Halt> {
        let (Some(mut target), Some(stride)) = (self.states.any(), self.stride) else {
            return Ok(None);
        };
        meter.credit = u64::MAX;
        let mut choices = vec![0; self.step];
        while let Some(milestone) = self.milestones.pop() {
            let first = self.milestones.len() * stride;
            let mut layers = vec![milestone];
            for step in first..(first + stride).min(self.step) - 1 {
                layers.push(layers[step - first].next(&self.compiled, step, meter)?);
            }
            while let Some(states) = layers.pop() {
                meter.check()?;
                let step = first + layers.len();
                let arrival = pick(states.arrivals(&self.compiled, step, &target));
                choices[step] = arrival.value;
                target = arrival.source;
            }
        }
        Ok(Some(self.compiled.decode(&choices)))
    }
}

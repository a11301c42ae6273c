//! Component caching: steps that no rule ties to later ones are counted by themselves, once for
//! each value of the few bits that they read, and that count multiplies.

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::layer::{Layer, Weight};
use super::meter::{Halt, Meter};
use super::plan::{Component, Plan};

/// The count of each component met so far, by its first step and its context.
#[derive(Default)]
pub(crate) struct ComponentCache {
    counts: HashMap<(usize, Vec<u64>), BigUint>,
    depth: usize,
}

impl ComponentCache {
    /// Takes `layer` through `step`, or through the whole component that starts there. It gives the
    /// step to go on from, and the layer before that.
    pub fn advance(
        &mut self,
        plan: &Plan,
        step: usize,
        layer: &Layer,
        meter: &mut Meter,
    ) -> Result<(usize, Layer), Halt> {
        let tuning = &meter.control.tuning.frontier;
        let has_room =
            (layer.len() + self.counts.len()) * tuning.boxed_state_bytes < meter.layer_bytes;
        match &plan.components[step] {
            Some(component) if has_room && self.depth < tuning.deepest_component => {
                self.depth += 1;
                let next = self.multiply(plan, (step, component), layer, meter);
                self.depth -= 1;
                Ok((component.last + 1, next?))
            }
            _ => Ok((step + 1, layer.next(plan, step, meter)?)),
        }
    }

    fn multiply(
        &mut self,
        plan: &Plan,
        (first, component): (usize, &Component),
        layer: &Layer,
        meter: &mut Meter,
    ) -> Result<Layer, Halt> {
        meter.spend(layer.len() as u64 * meter.control.tuning.frontier.boxed_state_work)?;
        let mut next: HashMap<Vec<u64>, BigUint> = HashMap::new();
        // In one order, so that a pause comes at the same place on any number of threads.
        let mut states = Vec::from_iter(layer.states());
        states.sort_unstable();
        for (key, count) in states {
            meter.check()?;
            let words = key.iter().zip(&component.context);
            let (context, rest): (Vec<_>, Vec<_>) = words
                .map(|(word, mask)| (word & mask, word & !mask))
                .unzip();
            let entry = (first, context);
            if !self.counts.contains_key(&entry) {
                let start = Layer::of(plan, Weight::Count, &[(entry.1.clone(), 1u8.into())]);
                let (mut step, mut inner) = (first + 1, start.next(plan, first, meter)?);
                while step <= component.last {
                    (step, inner) = self.advance(plan, step, &inner, meter)?;
                }
                self.counts.insert(entry.clone(), inner.total);
            }
            let factor = &self.counts[&entry];
            if *factor != BigUint::ZERO {
                *next.entry(rest).or_default() += count * factor;
            }
        }
        Ok(Layer::of(plan, Weight::Count, &Vec::from_iter(next)))
    }
}

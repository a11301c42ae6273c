//! Counting without the `aux` variables, by the subset construction: an assignment of the others
//! leads to the set of all states that some values of the `aux` variables reach.

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::meter::{Halt, Meter};
use super::plan::{Arrival, Plan};
use super::table::{INDEX_BYTES, Table};

/// In place of the number of a state, where a rule is broken.
const DEAD: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Subsets {
    /// The states that the sets are made of.
    keys: Vec<u64>,
    /// For each set of their numbers, ascending: how many assignments lead to it.
    pub counts: HashMap<Vec<u64>, BigUint>,
    pub total: BigUint,
}

impl Subsets {
    pub fn start(plan: &Plan) -> Self {
        Self {
            keys: vec![0; plan.key_words],
            counts: [(vec![0], 1u8.into())].into(),
            total: 1u8.into(),
        }
    }

    pub fn key(&self, plan: &Plan, number: u64) -> &[u64] {
        &self.keys[number as usize * plan.key_words..][..plan.key_words]
    }

    /// Gives `visit` each set with its count, the number of a value, and the set that follows,
    /// until it says to stop. All values of an `aux` variable go together, as number 0. The result
    /// is the new states.
    fn for_each_image(
        &self,
        plan: &Plan,
        (step, is_aux): (usize, bool),
        mut visit: impl FnMut(&[u64], &BigUint, usize, &[u64]) -> bool,
    ) -> Option<Vec<u64>> {
        let values = plan.steps[step].values;
        let mut table = Table::default();
        let mut targets = vec![DEAD; self.keys.len() / plan.key_words * values];
        plan.for_each_arc(step, (&self.keys, plan.key_words), |row, value, key, _| {
            targets[row * values + value] = table.find_or_add(key, key.len()).0 as u32;
        });
        let together = if is_aux { values } else { 1 };
        let mut image = Vec::new();
        for (set, count) in &self.counts {
            for value in (0..values).step_by(together) {
                image.clear();
                for &state in set {
                    let own = &targets[state as usize * values + value..][..together];
                    image.extend(
                        own.iter()
                            .filter(|&&target| target != DEAD)
                            .map(|&target| u64::from(target)),
                    );
                }
                image.sort_unstable();
                image.dedup();
                if !image.is_empty() && !visit(set, count, value, &image) {
                    return None;
                }
            }
        }
        Some(table.rows)
    }

    pub fn next(
        &self,
        plan: &Plan,
        (step, is_aux): (usize, bool),
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let tuning = &meter.control.tuning.frontier;
        let values = plan.steps[step].values;
        let states = self.keys.len() / plan.key_words;
        let members: usize = self.counts.keys().map(Vec::len).sum();
        let set_work = members as u64 + self.counts.len() as u64 * tuning.boxed_state_work;
        meter
            .spend(states as u64 * plan.work(step) + values as u64 * set_work + tuning.step_work)?;
        let most_arcs =
            (meter.layer_bytes / (8 * plan.key_words + INDEX_BYTES)).min(tuning.most_subset_arcs);
        if states * values > most_arcs {
            return Err(Halt::GivenUp);
        }
        let mut counts: HashMap<Vec<u64>, BigUint> = HashMap::new();
        let mut bytes = 0;
        let keys = self.for_each_image(plan, (step, is_aux), |_, count, _, image| {
            if let Some(known) = counts.get_mut(image) {
                *known += count;
            } else {
                bytes += tuning.boxed_state_bytes + 8 * image.len();
                counts.insert(image.to_vec(), count.clone());
            }
            bytes <= meter.layer_bytes && meter.check().is_ok()
        });
        let keys = keys.ok_or(Halt::GivenUp)?;
        meter.add_states(counts.len());
        Ok(Self {
            keys,
            total: counts.values().sum(),
            counts,
        })
    }

    /// The ways from these sets through a step into the set `target`.
    pub fn arrivals(&self, plan: &Plan, step: (usize, bool), target: &[u64]) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        self.for_each_image(plan, step, |set, count, value, image| {
            if image == target {
                arrivals.push(Arrival {
                    source: set.to_vec(),
                    value,
                    weight: count.clone(),
                });
            }
            true
        });
        arrivals
    }
}

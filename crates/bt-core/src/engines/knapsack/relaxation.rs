//! Dantzig's bound on a linear objective: what one limit would allow if items could be taken in
//! part.

use super::Knapsack;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};

pub(crate) struct Relaxation {
    pub knapsack: Knapsack,
    pub objective: View,
    pub maximize: bool,
}

impl Propagator for Relaxation {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for view in self
            .knapsack
            .items
            .iter()
            .map(|item| View::of(item.var))
            .chain([self.objective])
        {
            watch(view, Wake::Bounds);
        }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let Knapsack {
            items,
            capacity,
            constant,
        } = &self.knapsack;
        let mut room = *capacity;
        let mut gain = *constant;
        for item in items {
            let base = i128::from(item.base(store.bounds(View::of(item.var))));
            room -= i128::from(item.weight) * base;
            gain += i128::from(item.gain) * base;
        }
        if room < 0 {
            return Err(Conflict);
        }
        for item in items.iter().take_while(|item| item.is_traded()) {
            let (low, high) = store.bounds(View::of(item.var));
            let steps = i128::from(high - low);
            let weight = i128::from(item.weight.abs());
            let worth = i128::from(item.gain.abs());
            if steps * weight > room {
                gain += room * worth / weight;
                break;
            }
            room -= steps * weight;
            gain += steps * worth;
        }
        if self.maximize {
            store.tighten(self.objective, i64::MIN, gain)
        } else {
            store.tighten(self.objective, -gain, i64::MAX)
        }
    }

    fn is_costly(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::model::ModelBuilder;
    use crate::tests::harness::variables;
    use crate::tests::{assignments, for_seeds};
    use crate::tuning::PropagationTuning;

    #[test]
    fn the_bound_is_never_below_the_best_and_within_one_item_of_it() {
        for_seeds(100, |random| {
            let mut builder = ModelBuilder::new();
            let items = variables(&mut builder, 6, 0..=1);
            let [weights, gains] = [(); 2].map(|()| {
                items
                    .iter()
                    .map(|&item| (random.random_range(1..=9), item))
                    .collect::<Vec<_>>()
            });
            let load = builder.linear(&weights, 0).unwrap();
            let capacity = builder.constant(builder.bounds(load).1 / 2);
            let fits = builder.at_most(load, capacity);
            builder.require(fits);
            let worth = builder.linear(&gains, 0).unwrap();
            builder.maximize(worth);
            let model = builder.build();
            let gained = |values: &Vec<i64>| {
                gains
                    .iter()
                    .zip(values)
                    .map(|(&(gain, _), value)| gain * value)
                    .sum::<i64>()
            };
            let best = assignments(&model, &[]).iter().map(gained).max().unwrap();

            let mut store = Store::new(&PropagationTuning::DEFAULT);
            for var in model.vars() {
                store.add(model.domain(var), true);
            }
            store.want(vec![0; items.len() + 1]);
            let objective = store.add(&(0..=100).into(), false);
            let knapsack = Knapsack::of(&model, model.conjuncts()[0]).unwrap();
            let relaxation = Relaxation {
                knapsack,
                objective,
                maximize: true,
            };
            relaxation
                .propagate(&mut store, &mut Scratch::default())
                .unwrap();
            assert!((best..best + 9).contains(&store.bounds(objective).1));
        });
    }
}

//! Bounding a linear objective by what one limit would allow if items could be taken in part.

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
        self.knapsack
            .items
            .iter()
            .map(|item| View::of(item.var))
            .chain([self.objective])
            .for_each(|view| watch(view, Wake::Bounds));
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let Knapsack { items, capacity, constant } = &self.knapsack;
        let (mut room, mut gain) = (*capacity, *constant);
        for item in items {
            let base = i128::from(item.base(store.bounds(View::of(item.var))));
            (room, gain) = (room - i128::from(item.weight) * base, gain + i128::from(item.gain) * base);
        }
        if room < 0 {
            return Err(Conflict);
        }
        for item in items.iter().take_while(|item| item.is_traded()) {
            let (low, high) = store.bounds(View::of(item.var));
            let (steps, weight, worth) =
                (i128::from(high - low), i128::from(item.weight.abs()), i128::from(item.gain.abs()));
            if steps * weight > room {
                gain += room * worth / weight;
                break;
            }
            (room, gain) = (room - steps * weight, gain + steps * worth);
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

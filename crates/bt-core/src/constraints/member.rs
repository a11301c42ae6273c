//! A bool that says whether a value is in a set.

use crate::domain::Domain;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};

pub(crate) struct Member {
    item: View,
    /// The values outside the set, and those inside.
    sides: [Domain; 2],
    holds: View,
}

impl Member {
    pub fn new(item: View, set: &Domain, holds: View) -> Self {
        Self { item, sides: [set.complement(), set.clone()], holds }
    }

    /// The item's least value in `set` from `from` up.
    fn first_in(&self, store: &Store, set: &Domain, mut from: i64) -> Option<i64> {
        loop {
            let member = set.at_least(from)?;
            from = store.next_value(self.item, member)?;
            if from == member {
                return Some(from);
            }
        }
    }
}

impl Propagator for Member {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        watch(self.item, Wake::Values);
        watch(self.holds, Wake::Fixed);
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let (low, high) = store.bounds(self.item);
        let Some(holds) = store.truth(self.holds) else {
            let ruled_out = (0..2).find(|&side| self.first_in(store, &self.sides[side], low).is_none());
            return ruled_out.map_or(Ok(()), |side| store.set_truth(self.holds, side == 0));
        };
        let (kept, banned) = (&self.sides[usize::from(holds)], &self.sides[usize::from(!holds)]);
        store.tighten(self.item, kept.at_least(low).ok_or(Conflict)?, kept.at_most(high).ok_or(Conflict)?)?;
        if store.keeps_holes(self.item) {
            let mut from = low;
            while let Some(value) = self.first_in(store, banned, from) {
                store.remove(self.item, value)?;
                from = value;
            }
        }
        Ok(())
    }
}

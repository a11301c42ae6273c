//! The item of a list that an index picks.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};

/// Domains with more values than this are compared by their bounds.
const MOST_COMPARED: u64 = 128;

/// The index lies within the items.
pub(crate) struct Element {
    pub index: View,
    pub items: Box<[View]>,
    pub result: View,
}

fn can_match(store: &Store, a: View, b: View) -> bool {
    let (few, many) = if store.size_minus_one(a) <= store.size_minus_one(b) { (a, b) } else { (b, a) };
    let (a, b) = (store.bounds(a), store.bounds(b));
    a.0 <= b.1
        && b.0 <= a.1
        && (store.size_minus_one(few) > MOST_COMPARED || store.values(few).any(|v| store.contains(many, v)))
}

impl Propagator for Element {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.items.iter().chain([&self.index, &self.result]).for_each(|&view| watch(view, Wake::Values));
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        store.retain(self.index, |store, at| can_match(store, self.items[at as usize], self.result))?;
        let bounds = store.values(self.index).map(|at| store.bounds(self.items[at as usize]));
        let (least, most) = bounds.fold((i64::MAX, i64::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        store.tighten(self.result, least, most)?;
        if store.size_minus_one(self.result) <= MOST_COMPARED {
            store.retain(self.result, |store, value| {
                store.values(self.index).any(|at| store.contains(self.items[at as usize], value))
            })?;
        }
        if let Some(at) = store.value(self.index) {
            let (item, (least, most)) = (self.items[at as usize], store.bounds(self.result));
            store.tighten(item, least, most)?;
            if store.size_minus_one(item) <= MOST_COMPARED {
                store.retain(item, |store, value| store.contains(self.result, value))?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        self.items.len() > 8
    }
}

//! A bool that says whether any of some others holds.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};

pub(crate) struct Clause {
    pub items: Box<[View]>,
    pub holds: View,
}

impl Propagator for Clause {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.items.iter().chain([&self.holds]).for_each(|&view| watch(view, Wake::Fixed));
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let holds = store.truth(self.holds);
        if holds == Some(false) {
            return self.items.iter().try_for_each(|&item| store.set_truth(item, false));
        }
        let (mut open, mut last) = (0, self.holds);
        for &item in &self.items {
            match store.truth(item) {
                Some(true) => return store.set_truth(self.holds, true),
                Some(false) => {}
                None if open == 1 && holds.is_some() => return Ok(()),
                None => (open, last) = (open + 1, item),
            }
        }
        match open {
            0 => store.set_truth(self.holds, false),
            1 if holds.is_some() => store.set_truth(last, true),
            _ => Ok(()),
        }
    }
}

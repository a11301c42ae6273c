//! Successors that visit every place once and return.

use std::iter::repeat_n;

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};

/// Rules out short cycles; a [`Distinct`](super::distinct::Distinct) beside it does the rest.
pub(crate) struct Circuit {
    pub next: Box<[View]>,
}

impl Circuit {
    /// Stops each chain of fixed successors from closing on itself before it has visited everything.
    fn keep_chains_open(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let next =
            filled(&mut scratch.successors, self.next.iter().map(|&view| store.value(view).map(|to| to as usize)));
        let is_entered = filled(&mut scratch.flags, repeat_n(false, next.len()));
        if next.iter().flatten().any(|&to| std::mem::replace(&mut is_entered[to], true)) {
            return Err(Conflict);
        }
        for start in (0..next.len()).filter(|&start| !is_entered[start]) {
            let chain = std::iter::successors(Some(start), |&at| next[at]);
            if let Some((steps, end)) = chain.enumerate().last().filter(|&(steps, _)| steps + 1 < next.len()) {
                store.work += steps as u64;
                store.remove(self.next[end], start as i64)?;
            }
        }
        Ok(())
    }

    /// Fails unless every place can be reached from the first, and fixes the only way into a place.
    fn keep_reachable(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let ways_in = filled(&mut scratch.pairs, repeat_n((0, 0), self.next.len()));
        let reached = filled(&mut scratch.places, [0]);
        let mut at = 0;
        while let Some(&from) = reached.get(at) {
            store.work += store.size_minus_one(self.next[from]) + 1;
            for to in store.values(self.next[from]).map(|to| to as usize) {
                reached.extend((ways_in[to].0 == 0 && to != 0).then_some(to));
                ways_in[to] = (ways_in[to].0 + 1, from);
            }
            at += 1;
        }
        ways_in.iter().enumerate().try_for_each(|(to, &(ways, from))| match ways {
            0 => Err(Conflict),
            1 => store.fix(self.next[from], to as i64),
            _ => Ok(()),
        })
    }
}

impl Propagator for Circuit {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.next.iter().for_each(|&view| watch(view, Wake::Values));
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        self.next.iter().try_for_each(|&view| store.tighten(view, 0, self.next.len() as i64 - 1))?;
        self.keep_chains_open(store, scratch)?;
        self.keep_reachable(store, scratch)
    }

    fn is_costly(&self) -> bool {
        true
    }
}

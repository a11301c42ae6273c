//! The propagator of `regions`.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::support::union_find::UnionFind;

pub(super) struct RegionsPropagator {
    pub sizes: Box<[View]>,
    pub edges: Box<[((usize, usize), View)]>,
}

impl RegionsPropagator {
    /// Joins the ends of each edge whose truth `is_joining`, and counts each set at its root.
    fn count_sets(
        &self,
        store: &Store,
        is_joining: fn(Option<bool>) -> bool,
        sets: &mut UnionFind,
        counts: &mut Vec<i64>,
    ) {
        sets.reset(self.sizes.len());
        for &((a, b), on) in &self.edges {
            if is_joining(store.truth(on)) {
                sets.join(a, b);
            }
        }
        filled(counts, std::iter::repeat_n(0, self.sizes.len()));
        for node in 0..self.sizes.len() {
            counts[sets.root(node)] += 1;
        }
    }

    /// The nodes of each size are a multiple of it. So a size that needs a new part must fit in the
    /// nodes that the others leave over. Every size is from 1 to the number of nodes.
    fn leave_room(&self, store: &mut Store, counts: &mut Vec<i64>) -> Narrowing {
        filled(counts, std::iter::repeat_n(0, self.sizes.len() + 1));
        for size in self.sizes.iter().filter_map(|&size| store.value(size)) {
            counts[size as usize] += 1;
        }
        let mut spare = self.sizes.len() as i64;
        let mut largest_short = 0;
        for (&count, size) in counts[1..].iter().zip(1..) {
            spare -= (count + size - 1) / size * size;
            if count % size != 0 {
                largest_short = size;
            }
        }
        if spare < 0 {
            return Err(Conflict);
        }
        for &size in &self.sizes {
            if store.value(size).is_none() {
                store.tighten(size, 1, spare.max(largest_short))?;
            }
        }
        Ok(())
    }
}

impl Propagator for RegionsPropagator {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &size in &self.sizes {
            watch(size, Wake::Bounds);
        }
        for &(_, on) in &self.edges {
            watch(on, Wake::Fixed);
        }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        store.work += 4 * (self.sizes.len() + self.edges.len()) as u64;
        let Scratch {
            sets,
            numbers: counts,
            ..
        } = scratch;
        self.count_sets(store, |on| on != Some(false), sets, counts);
        for (node, &size) in self.sizes.iter().enumerate() {
            store.tighten(size, 1, counts[sets.root(node)])?;
        }
        self.leave_room(store, counts)?;
        self.count_sets(store, |on| on == Some(true), sets, counts);
        for (node, &size) in self.sizes.iter().enumerate() {
            let root = sets.root(node);
            let (low, high) = store.bounds(size);
            store.tighten(self.sizes[root], low.max(counts[root]), high)?;
        }
        for (node, &size) in self.sizes.iter().enumerate() {
            let (low, high) = store.bounds(self.sizes[sets.root(node)]);
            store.tighten(size, low, high)?;
        }
        for &((a, b), on) in &self.edges {
            let (low_a, high_a) = store.bounds(self.sizes[a]);
            let (low_b, high_b) = store.bounds(self.sizes[b]);
            let (a, b) = (sets.root(a), sets.root(b));
            if a == b {
                store.set_truth(on, true)?;
            } else if (counts[a] + counts[b]).max(low_a).max(low_b) > high_a.min(high_b) {
                store.set_truth(on, false)?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

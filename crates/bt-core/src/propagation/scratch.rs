//! Buffers that propagators borrow for one run. Allocating at every node would make threads wait on
//! the allocator.

use crate::support::graph::{CutFinder, Distances};
use crate::support::union_find::UnionFind;

/// What it holds means nothing between runs.
#[derive(Clone, Default)]
pub(crate) struct Scratch {
    pub words: Vec<u64>,
    pub numbers: Vec<i64>,
    pub places: Vec<usize>,
    pub successors: Vec<Option<usize>>,
    pub pairs: Vec<(usize, usize)>,
    pub flags: Vec<bool>,
    pub truths: Vec<Option<bool>>,
    pub sets: UnionFind,
    pub distances: Distances,
    pub cuts: CutFinder,
}

/// `buffer`, holding just `items`.
pub(crate) fn filled<T>(buffer: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> &mut Vec<T> {
    buffer.clear();
    buffer.extend(items);
    buffer
}

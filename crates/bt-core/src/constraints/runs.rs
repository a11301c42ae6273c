//! A line of bools whose runs have given lengths.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};

/// Follows the line through a pattern such as `0 11 0 111 0`, in which each 0 may repeat, keeping a set of places.
pub(crate) struct Runs {
    cells: Box<[View]>,
    /// The places of the pattern that hold a 0, and those that hold a 1.
    places: [Vec<u64>; 2],
    /// Where a full line may end.
    ends: Vec<u64>,
}

/// The pattern that lines with these runs follow, starting on its first place.
fn pattern(lengths: &[usize]) -> Vec<bool> {
    let runs = lengths.iter().flat_map(|&length| std::iter::repeat_n(true, length).chain([false]));
    [false].into_iter().chain(runs).collect()
}

impl Runs {
    pub fn new(cells: Box<[View]>, lengths: &[usize]) -> Self {
        let pattern = pattern(lengths);
        let set = |is_member: &dyn Fn(usize) -> bool| {
            let mut words = vec![0; pattern.len().div_ceil(64)];
            (0..pattern.len()).filter(|&at| is_member(at)).for_each(|at| words[at / 64] |= 1 << (at % 64));
            words
        };
        Self {
            cells,
            places: [set(&|at| !pattern[at]), set(&|at| pattern[at])],
            ends: set(&|at| at + 2 >= pattern.len()),
        }
    }
}

impl Propagator for Runs {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.cells.iter().for_each(|&cell| watch(cell, Wake::Fixed));
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let (words, [gaps, marks]) = (self.ends.len(), &self.places);
        store.work += (self.cells.len() * words) as u64;
        let unreached = std::iter::repeat_n(0, (self.cells.len() + 1) * words);
        let (useful, reached) =
            filled(&mut scratch.words, self.ends.iter().copied().chain(unreached)).split_at_mut(words);
        reached[0] = 1;
        for (at, &cell) in self.cells.iter().enumerate() {
            let mut carry = 0;
            for word in 0..words {
                let before = reached[at * words + word];
                let allowed = store.truth(cell).map_or(u64::MAX, |truth| self.places[usize::from(truth)][word]);
                reached[(at + 1) * words + word] = (before << 1 | carry | before & gaps[word]) & allowed;
                carry = before >> 63;
            }
        }
        for (at, &cell) in self.cells.iter().enumerate().rev() {
            let (mut carry, mut can_be) = (0, [0; 2]);
            for word in (0..words).rev() {
                let after = useful[word] & reached[(at + 1) * words + word];
                can_be = [can_be[0] | after & gaps[word], can_be[1] | after & marks[word]];
                useful[word] = after >> 1 | carry | after & gaps[word];
                carry = after << 63;
            }
            match can_be {
                [0, 0] => return Err(Conflict),
                [0, _] | [_, 0] => store.set_truth(cell, can_be[0] == 0)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

//! Differences of two variables that all differ, with no variable made for any of them.

use std::collections::BTreeMap;

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};

/// The widest range of differences taken.
const WIDEST: u64 = 4096;

/// `plus - minus + offset`.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub plus: View,
    pub minus: View,
    pub offset: i64,
}

/// One variable's side of a difference: the difference's place is `own + shift - partner`, in the set
/// of places that runs the same way as this variable.
#[derive(Clone, Copy)]
struct Side {
    partner: usize,
    /// 0 for the rising set of places, 1 for the mirrored one.
    set: usize,
    shift: i64,
}

pub(crate) struct Differences {
    vars: Vec<View>,
    sides: Vec<Vec<Side>>,
    /// The first cells of the set of differences taken, and of its mirror image. A word of padding follows each.
    taken: [usize; 2],
    last_place: i64,
    /// A bit for each variable whose differences with the others so marked are in the sets.
    entered: usize,
}

impl Differences {
    /// `None` unless the variables are few, plain and small.
    pub fn new(store: &mut Store, items: &[Difference]) -> Option<Self> {
        let is_small = |view: View| {
            let (low, high) = store.bounds(view);
            view == View::of(view.var as usize) && store.keeps_holes(view) && low > -(1 << 40) && high < 1 << 40
        };
        if !items.iter().all(|item| is_small(item.plus) && is_small(item.minus) && item.offset.unsigned_abs() < 1 << 40)
        {
            return None;
        }
        let low =
            items.iter().map(|item| store.bounds(item.plus).0 - store.bounds(item.minus).1 + item.offset).min()?;
        let high =
            items.iter().map(|item| store.bounds(item.plus).1 - store.bounds(item.minus).0 + item.offset).max()?;
        let mut numbers: BTreeMap<_, _> =
            items.iter().flat_map(|item| [(item.plus.var, 0), (item.minus.var, 0)]).collect();
        numbers.values_mut().enumerate().for_each(|(at, number)| *number = at);
        if high.abs_diff(low) > WIDEST || numbers.len() > 64 {
            return None;
        }
        let mut sides = vec![Vec::new(); numbers.len()];
        for item in items {
            let (plus, minus) = (numbers[&item.plus.var], numbers[&item.minus.var]);
            sides[plus].push(Side { partner: minus, set: 0, shift: item.offset - low });
            sides[minus].push(Side { partner: plus, set: 1, shift: high - item.offset });
        }
        let words = (high - low) as usize / 64 + 2;
        let taken = [store.add_cells(words), store.add_cells(words)];
        let vars = numbers.keys().map(|&var| View::of(var as usize)).collect();
        Some(Self { vars, sides, taken, last_place: high - low, entered: store.add_cells(1) })
    }

    /// The 64 places of a set from `from` up.
    #[inline]
    fn window(&self, store: &Store, set: usize, from: i64) -> u64 {
        match from {
            ..=-64 => 0,
            -63..0 => store.cell(self.taken[set]) << -from,
            _ if from > self.last_place => 0,
            _ => {
                let cell = self.taken[set] + from as usize / 64;
                ((u128::from(store.cell(cell + 1)) << 64 | u128::from(store.cell(cell))) >> (from % 64)) as u64
            }
        }
    }
}

impl Propagator for Differences {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, &var) in self.vars.iter().enumerate() {
            watch(var, Wake::Advise(at));
            watch(var, Wake::Fixed);
        }
    }

    fn advise(&self, store: &mut Store, fixed: usize) -> Narrowing {
        let entered = store.cell(self.entered);
        store.set_cell(self.entered, entered | 1 << fixed);
        let value = store.bounds(self.vars[fixed]).0;
        for side in self.sides[fixed].iter().filter(|side| entered >> side.partner & 1 == 1) {
            let place = value + side.shift - store.bounds(self.vars[side.partner]).0;
            for (set, place) in [(side.set, place as usize), (1 - side.set, (self.last_place - place) as usize)] {
                let (cell, bit) = (self.taken[set] + place / 64, 1 << (place % 64));
                if store.cell(cell) & bit != 0 {
                    return Err(Conflict);
                }
                store.set_cell(cell, store.cell(cell) | bit);
            }
        }
        Ok(())
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let entered = store.cell(self.entered);
        for (at, (var, sides)) in self.vars.iter().zip(&self.sides).enumerate() {
            if entered >> at & 1 == 0 {
                store.work += sides.len() as u64 / 4;
                store.remove_masked(var.var as usize, |store, from| {
                    sides.iter().filter(|side| entered >> side.partner & 1 == 1).fold(0, |banned, side| {
                        banned
                            | self.window(store, side.set, from + side.shift - store.bounds(self.vars[side.partner]).0)
                    })
                })?;
            }
        }
        Ok(())
    }
}

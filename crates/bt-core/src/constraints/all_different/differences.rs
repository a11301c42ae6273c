//! Differences of two variables that all differ, as in a Golomb ruler or a Costas array.
//!
//! The differences taken are a bitset. Shifted by a fixed variable, it is the set of values that
//! its partner cannot have, so no variable is made for any difference.

use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::global::{Difference, Surroundings};
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::support::integer::enclosing;
use std::collections::{BTreeMap, BTreeSet};

/// Values and offsets stay below this in size, so that nothing here overflows.
const LARGEST: u64 = 1 << 40;

/// `plus - minus + offset`.
struct Term {
    plus: View,
    minus: View,
    offset: i64,
}

/// One variable's side of a difference: the difference's place is `own + shift - partner`, in the
/// set of places that runs the same way as this variable.
#[derive(Clone, Copy)]
struct Side {
    partner: usize,
    /// 0 for the rising set of places, 1 for the mirrored one.
    set: usize,
    shift: i64,
}

pub(super) struct Differences {
    vars: Vec<View>,
    sides: Vec<Vec<Side>>,
    /// The first cells of the set of differences taken, and of its mirror image. A word of padding
    /// follows each.
    taken: [usize; 2],
    last_place: i64,
    /// A bit for each variable whose differences with the others so marked are in the sets.
    entered: usize,
}

impl Differences {
    /// `None` unless each item is a difference, and the variables are few and small.
    pub fn of(items: &[Expr], store: &mut Store, model: &dyn Surroundings) -> Option<Self> {
        let differences: Vec<_> = items
            .iter()
            .map(|&item| model.as_difference(item))
            .collect::<Option<_>>()?;
        if !differences
            .iter()
            .any(|own| own.plus.is_some() && own.minus.is_some())
        {
            return None;
        }
        // A side that is missing is a variable fixed at 0.
        let zeros = [(); 2].map(|()| store.add(&Domain::from(0..=0), false));
        let view = |side: Option<Var>, zero| side.map_or(zero, |var| View::of(var.index()));
        let term = |own: &Difference| Term {
            plus: view(own.plus, zeros[0]),
            minus: view(own.minus, zeros[1]),
            offset: own.offset,
        };
        Self::new(store, &differences.iter().map(term).collect::<Vec<_>>())
    }

    fn new(store: &mut Store, items: &[Term]) -> Option<Self> {
        let is_small = |view: View| {
            let (low, high) = store.bounds(view);
            store.keeps_holes(view) && low.unsigned_abs() < LARGEST && high.unsigned_abs() < LARGEST
        };
        let fits = |item: &Term| {
            is_small(item.plus) && is_small(item.minus) && item.offset.unsigned_abs() < LARGEST
        };
        if !items.iter().all(fits) {
            return None;
        }
        let (low, high) = enclosing(items.iter().map(|item| {
            let (plus_low, plus_high) = store.bounds(item.plus);
            let (minus_low, minus_high) = store.bounds(item.minus);
            (
                plus_low - minus_high + item.offset,
                plus_high - minus_low + item.offset,
            )
        }));
        let vars: BTreeSet<_> = items
            .iter()
            .flat_map(|item| [item.plus.var, item.minus.var])
            .collect();
        let numbers: BTreeMap<u32, usize> = vars.into_iter().zip(0..).collect();
        if high.abs_diff(low) > store.tuning.widest_differences
            || numbers.len() > u64::BITS as usize
        {
            return None;
        }
        let mut sides = vec![Vec::new(); numbers.len()];
        for item in items {
            let plus = numbers[&item.plus.var];
            let minus = numbers[&item.minus.var];
            sides[plus].push(Side {
                partner: minus,
                set: 0,
                shift: item.offset - low,
            });
            sides[minus].push(Side {
                partner: plus,
                set: 1,
                shift: high - item.offset,
            });
        }
        let words = (high - low) as usize / 64 + 2;
        let taken = [store.add_cells(words), store.add_cells(words)];
        let vars = numbers.keys().map(|&var| View::of(var as usize)).collect();
        Some(Self {
            vars,
            sides,
            taken,
            last_place: high - low,
            entered: store.add_cells(1),
        })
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
                ((u128::from(store.cell(cell + 1)) << 64 | u128::from(store.cell(cell)))
                    >> (from % 64)) as u64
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
        for side in self.sides[fixed]
            .iter()
            .filter(|side| entered >> side.partner & 1 == 1)
        {
            let place = value + side.shift - store.bounds(self.vars[side.partner]).0;
            for (set, place) in [
                (side.set, place as usize),
                (1 - side.set, (self.last_place - place) as usize),
            ] {
                let cell = self.taken[set] + place / 64;
                let bit = 1 << (place % 64);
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
                    let mut banned = 0;
                    for side in sides.iter().filter(|side| entered >> side.partner & 1 == 1) {
                        let partner = store.bounds(self.vars[side.partner]).0;
                        banned |= self.window(store, side.set, from + side.shift - partner);
                    }
                    banned
                })?;
            }
        }
        Ok(())
    }
}

//! Values that all differ.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};

pub(crate) struct Distinct {
    items: Box<[View]>,
    except: Option<i64>,
    /// The least value, where all fit in one word and are scarce enough for counting them to pay.
    counted_from: Option<i64>,
}

impl Distinct {
    pub fn new(store: &Store, items: Box<[View]>, except: Option<i64>) -> Self {
        let (low, high) = hull(store, &items);
        let is_scarce = high.abs_diff(low) < 64.min(items.len() as u64 * 3 / 2);
        let can_count = except.is_none() && is_scarce && items.iter().all(|&item| store.keeps_holes(item));
        Self { items, except, counted_from: can_count.then_some(low) }
    }
}

fn hull(store: &Store, items: &[View]) -> (i64, i64) {
    items
        .iter()
        .map(|&item| store.bounds(item))
        .fold((i64::MAX, i64::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)))
}

impl Propagator for Distinct {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, &item) in self.items.iter().enumerate() {
            watch(item, Wake::Advise(at));
            if self.counted_from.is_some() {
                watch(item, Wake::Values);
            }
        }
    }

    fn advise(&self, store: &mut Store, fixed: usize) -> Narrowing {
        let value = store.bounds(self.items[fixed]).0;
        if Some(value) == self.except {
            return Ok(());
        }
        store.work += self.items.len() as u64 / 2;
        self.items[..fixed].iter().chain(&self.items[fixed + 1..]).try_for_each(|&item| store.remove(item, value))
    }

    /// Fails where the values are too few, and where they are just enough fixes each that has one place.
    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let Some(from) = self.counted_from else {
            let (low, high) = hull(store, &self.items);
            let has_room = self.except.is_some() || high.abs_diff(low) >= self.items.len() as u64 - 1;
            return if has_room { Ok(()) } else { Err(Conflict) };
        };
        let (mut once, mut twice, mut taken) = (0, 0, 0);
        for &item in &self.items {
            let mask = store.mask(item, from);
            (once, twice) = (once | mask, twice | once & mask);
            taken |= if store.size_minus_one(item) == 0 { mask } else { 0 };
        }
        let lone: u64 = once & !twice & !taken;
        if (once.count_ones() as usize) < self.items.len() {
            return Err(Conflict);
        }
        if once.count_ones() as usize == self.items.len() && lone != 0 {
            for &item in &self.items {
                let own = store.mask(item, from) & lone;
                if own != 0 {
                    store.fix(item, from + i64::from(own.trailing_zeros()))?;
                }
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

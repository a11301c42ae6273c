//! The domains of sixteen searches: for each cell a vector, with a bit for each value in each lane.

use super::vector::{Lanes, Vector};

/// A power of 2, so that a mask takes the place of a bounds check.
pub(super) const MOST_CELLS: usize = 1024;

/// The number of a cell.
pub(super) type Cell = u16;

#[derive(Clone)]
pub(super) struct Cells(pub [Lanes; MOST_CELLS]);

impl Cells {
    pub fn new() -> Box<Self> {
        Box::new(Self([Lanes::default(); MOST_CELLS]))
    }

    #[inline(always)]
    pub fn get<V: Vector>(&self, cell: Cell) -> V {
        V::load(self.0[usize::from(cell) % MOST_CELLS])
    }

    #[inline(always)]
    pub fn set<V: Vector>(&mut self, cell: Cell, values: V) {
        self.0[usize::from(cell) % MOST_CELLS] = values.stored();
    }

    /// The values that any of `cells` has.
    #[inline(always)]
    pub fn union<V: Vector>(&self, cells: &[Cell]) -> V {
        let mut union = V::all(0);
        for &cell in cells {
            union = union.or(self.get(cell));
        }
        union
    }

    #[inline(always)]
    pub fn remove<V: Vector>(&mut self, cells: &[Cell], values: V) {
        for &cell in cells {
            self.set(cell, self.get::<V>(cell).without(values));
        }
    }

    /// What different `cells` hold.
    #[inline(always)]
    pub fn holdings<V: Vector>(&self, cells: &[Cell]) -> Holdings<V> {
        let zero = V::all(0);
        let mut holdings = Holdings {
            placed: zero,
            placed_twice: zero,
            once: zero,
            twice: zero,
        };
        for &cell in cells {
            let values: V = self.get(cell);
            let single = values.if_single();
            holdings.placed_twice = holdings.placed_twice.or(holdings.placed.and(single));
            holdings.placed = holdings.placed.or(single);
            holdings.twice = holdings.twice.or(holdings.once.and(values));
            holdings.once = holdings.once.or(values);
        }
        holdings
    }

    /// Takes `removed` from those of `cells` that have several values, and gives each of `hidden`
    /// to the one that has it.
    #[inline(always)]
    pub fn narrow<V: Vector>(&mut self, cells: &[Cell], removed: V, hidden: V) {
        for &cell in cells {
            let values: V = self.get(cell);
            let own = values.and(hidden).or(values.if_single());
            self.set(cell, values.without(removed).and(own.is_zero()).or(own));
        }
    }
}

/// Sets of values, in some cells that must differ.
pub(super) struct Holdings<V> {
    /// Those that are all that some cell has left, and that two cells have.
    pub placed: V,
    pub placed_twice: V,
    /// Those that some cell may have, and that two may.
    pub once: V,
    pub twice: V,
}

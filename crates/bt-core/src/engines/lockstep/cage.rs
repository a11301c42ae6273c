//! Different values with a known total, filtered by the sets of values that make it.

use super::cells::{Cell, Cells};
use super::differences::{Differences, Values};
use super::vector::Vector;

pub(super) struct Cage {
    pub cells: Vec<Cell>,
    /// The sets that have the total.
    pub sets: Vec<u16>,
    /// For each group that has several of its cells: its other cells, and the group's other cells.
    crossings: Vec<(Vec<Cell>, Vec<Cell>)>,
}

/// Adds each way to make `set` up with `count` more of `values` that add up to `total`.
fn add_sets(values: &[i64], count: usize, total: i128, set: u16, sets: &mut Vec<u16>) {
    if count == 0 {
        return sets.extend((total == 0).then_some(set));
    }
    for last in count - 1..values.len() {
        add_sets(
            &values[..last],
            count - 1,
            total - i128::from(values[last]),
            set | 1 << last,
            sets,
        );
    }
}

impl Cage {
    /// The `cells` all differ.
    pub fn new(cells: Vec<Cell>, total: i128, values: &Values, differences: &Differences) -> Self {
        let mut sets = Vec::new();
        add_sets(&values.0, cells.len(), total, 0, &mut sets);
        let mut crossings = Vec::new();
        for group in &differences.groups {
            let outside: Vec<_> = cells
                .iter()
                .copied()
                .filter(|cell| !group.contains(cell))
                .collect();
            if outside.len() + 2 <= cells.len() {
                crossings.push((
                    outside,
                    group
                        .iter()
                        .copied()
                        .filter(|cell| !cells.contains(cell))
                        .collect(),
                ));
            }
        }
        Self {
            cells,
            sets,
            crossings,
        }
    }

    /// About how many cells and sets a sweep visits.
    pub fn size(&self) -> usize {
        2 * self.cells.len() + self.sets.len() + 4 * self.crossings.len()
    }

    /// It gives the lanes that have failed, as other than 0.
    #[inline(always)]
    pub fn sweep<V: Vector>(&self, cells: &mut Cells) -> V {
        let holdings = cells.holdings::<V>(&self.cells);
        let (mut allowed, mut avoidable) = (V::all(0), V::all(0));
        for &set in &self.sets {
            let set = V::all(set);
            let fits = set
                .without(holdings.once)
                .or(holdings.placed.without(set))
                .is_zero();
            allowed = allowed.or(fits.and(set));
            avoidable = avoidable.or(fits.without(set));
        }
        let needed = allowed.without(avoidable);
        cells.narrow(
            &self.cells,
            holdings.once.without(allowed).or(holdings.placed),
            needed.without(holdings.twice),
        );
        for (outside, others) in &self.crossings {
            cells.remove(others, needed.without(cells.union(outside)));
        }
        allowed.is_zero()
    }
}

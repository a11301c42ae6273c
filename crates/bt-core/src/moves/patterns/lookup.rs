//! Looking up a packed position in pattern databases.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::database::{DEAD, Database};
use super::pattern::{MOST_ITEMS, Pattern};
use crate::expr::Var;
use crate::moves::layout::{Field, Layout, NARROW};

/// Patterns of single items, whose indexes are worked out side by side.
pub(super) const LANES: usize = 8;

/// A sum over the variables of a position, with a table for each span of its bits.
#[derive(Debug)]
struct Tally<const N: usize>(Vec<(Field, Box<[[u32; N]]>)>);

impl<const N: usize> Tally<N> {
    /// Each term is a variable with a value, and what that adds to which lane.
    fn new(layout: &Layout, terms: impl IntoIterator<Item = ((Var, i64), usize, u32)>) -> Self {
        let mut by_var = BTreeMap::<Var, Vec<_>>::new();
        for ((var, value), lane, amount) in terms {
            by_var.entry(var).or_default().push((value, lane, amount));
        }
        let table = |(span, vars): (Field, Vec<Var>)| {
            let mut table = vec![[0; N]; 1 << span.width()];
            for (code, entry) in (0..).zip(&mut table) {
                for &var in &vars {
                    let field = layout.field(var);
                    let own = field.value(field.code_within(span, code));
                    for &(_, lane, amount) in by_var[&var].iter().filter(|term| term.0 == own) {
                        entry[lane] += amount;
                    }
                }
            }
            (span, table.into())
        };
        Self(
            layout
                .spans(by_var.keys().copied(), NARROW)
                .into_iter()
                .map(table)
                .collect(),
        )
    }

    #[inline(always)]
    fn at(&self, position: &[u64]) -> [u32; N] {
        let mut sums = [0; N];
        for (span, table) in &self.0 {
            let amounts = &table[span.code(position) as usize];
            sums = std::array::from_fn(|lane| sums[lane] + amounts[lane]);
        }
        sums
    }
}

/// The databases of items that are each the only one of their kind.
#[derive(Debug)]
pub(super) struct Singles {
    indexes: Tally<LANES>,
    costs: Vec<Arc<[u8]>>,
    /// The lanes that are added up.
    groupings: Vec<Range<usize>>,
}

impl Singles {
    pub fn new(layout: &Layout, groupings: &[Vec<Pattern>], databases: Vec<Database>) -> Self {
        let mut terms = Vec::new();
        for (lane, (pattern, database)) in groupings.iter().flatten().zip(&databases).enumerate() {
            for (kind, offsets) in pattern.kinds.iter().zip(&database.offsets) {
                terms.extend(
                    kind.places
                        .iter()
                        .zip(offsets)
                        .map(|(&fact, &own)| (fact, lane, own)),
                );
            }
        }
        let mut end = 0;
        let lanes = |grouping: &Vec<Pattern>| {
            end += grouping.len();
            end - grouping.len()..end
        };
        Self {
            indexes: Tally::new(layout, terms),
            costs: databases.into_iter().map(|own| own.costs).collect(),
            groupings: groupings.iter().map(lanes).collect(),
        }
    }

    #[inline(always)]
    fn estimate(&self, position: &[u64], enough: u64) -> Option<u64> {
        let indexes = self.indexes.at(position);
        let mut best = 0;
        for lanes in &self.groupings {
            let mut total = 0;
            let mut worst = 0;
            for (costs, &index) in self.costs[lanes.clone()]
                .iter()
                .zip(&indexes[lanes.clone()])
            {
                let cost = costs[index as usize];
                total += u64::from(cost);
                worst = worst.max(cost);
            }
            if worst == DEAD {
                return None;
            }
            best = best.max(total);
            if best > enough {
                break;
            }
        }
        Some(best)
    }
}

/// The database of some items of a kind that has several.
#[derive(Debug)]
pub(super) struct Alike {
    /// What the pivot adds to the index.
    pivot: Tally<1>,
    /// A bit for each place that has an item.
    places: Tally<8>,
    /// By rank among the items of a pattern, and by place.
    offsets: Vec<Vec<u32>>,
    costs: Arc<[u8]>,
}

impl Alike {
    pub fn new(layout: &Layout, pattern: &Pattern, mut database: Database) -> Self {
        let offsets = database.offsets.split_off(pattern.free);
        let mut pivot = Vec::new();
        for (kind, offsets) in pattern.kinds.iter().zip(&database.offsets) {
            pivot.extend(
                kind.places
                    .iter()
                    .zip(offsets)
                    .map(|(&fact, &own)| (fact, 0, own)),
            );
        }
        let places = pattern.kinds[pattern.free].places.iter().enumerate();
        Self {
            pivot: Tally::new(layout, pivot),
            places: Tally::new(
                layout,
                places.map(|(place, &fact)| (fact, place / 32, 1 << (place % 32))),
            ),
            offsets,
            costs: database.costs,
        }
    }

    /// Puts in `list` the places whose bits are set, in order.
    fn list(bits: [u32; 8], list: &mut [u8; 256]) -> &[u8] {
        let mut count = 0;
        for (word, mut own) in bits.into_iter().enumerate() {
            while own != 0 {
                list[count] = (32 * word) as u8 + own.trailing_zeros() as u8;
                count += 1;
                own &= own - 1;
            }
        }
        &list[..count]
    }

    fn cost(&self, base: u32, places: impl Iterator<Item = u8>) -> Option<u64> {
        let parts = self
            .offsets
            .iter()
            .zip(places)
            .map(|(own, place)| own[usize::from(place)]);
        let cost = self.costs[(base + parts.sum::<u32>()) as usize];
        (cost != DEAD).then_some(cost.into())
    }

    /// The items are taken a pattern's worth at a time, from either end.
    fn estimate(&self, position: &[u64]) -> Option<u64> {
        let [base] = self.pivot.at(position);
        let mut list = [0; 256];
        let places = Self::list(self.places.at(position), &mut list);
        let size = self.offsets.len();
        let mut best = 0;
        for part in [places, &places[places.len() % size..]] {
            let mut total = 0;
            for group in part.chunks_exact(size) {
                total += self.cost(base, group.iter().copied())?;
            }
            best = best.max(total);
        }
        Some(best)
    }

    /// Whether some of the items are stuck. That is not looked at again if none has moved since
    /// `before`.
    fn is_dead(&self, position: &[u64], before: &[u64]) -> bool {
        let bits = self.places.at(position);
        if bits == self.places.at(before) {
            return false;
        }
        let [base] = self.pivot.at(position);
        let mut list = [0; 256];
        let places = Self::list(bits, &mut list);
        let size = self.offsets.len();
        let mut chosen: [usize; MOST_ITEMS] = std::array::from_fn(|rank| rank);
        while self
            .cost(base, chosen[..size].iter().map(|&own| places[own]))
            .is_some()
        {
            let may_advance = |&rank: &usize| chosen[rank] + size - rank < places.len();
            let Some(rank) = (0..size).rfind(may_advance) else {
                return false;
            };
            let first = chosen[rank] + 1;
            for (own, next) in chosen[rank..size].iter_mut().zip(first..) {
                *own = next;
            }
        }
        true
    }
}

/// Pattern databases that belong together.
#[derive(Debug)]
pub(in crate::moves) struct Patterns {
    pub(super) singles: Singles,
    pub(super) alike: Vec<Alike>,
}

impl Patterns {
    /// A lower bound on the cost that remains, or `None` if there is no plan from here. Once it is
    /// known to be over `enough`, it may be left lower than it could be.
    #[inline(always)]
    pub fn estimate(&self, position: &[u64], enough: u64) -> Option<u64> {
        let mut total = self.singles.estimate(position, enough)?;
        for alike in &self.alike {
            total += alike.estimate(position)?;
        }
        Some(total)
    }

    /// Whether it shows that there is no plan from `position`, which is one move from `before`.
    pub fn is_dead(&self, position: &[u64], before: &[u64]) -> bool {
        self.singles.estimate(position, u64::MAX).is_none()
            || self.has_stuck_items(position, before)
    }

    /// The part of [`Self::is_dead`] that [`Self::estimate`] may miss.
    pub fn has_stuck_items(&self, position: &[u64], before: &[u64]) -> bool {
        self.alike
            .iter()
            .any(|alike| alike.is_dead(position, before))
    }

    pub fn bytes(&self) -> usize {
        let alike = self.alike.iter().map(|own| &own.costs);
        self.singles
            .costs
            .iter()
            .chain(alike)
            .map(|own| own.len())
            .sum()
    }
}

//! One pattern database: the least cost to a goal for each placing of a few items, when all else is
//! left out. It is made by Dijkstra's algorithm from the goals backwards.

use crate::moves::table::BATCH;
use std::sync::Arc;

use hashbrown::HashSet;

use super::items::{Kind, NOWHERE};
use super::pattern::{MOST_ITEMS, Pattern};
use crate::control::Control;

/// The cost where no goal can be reached. Greater costs than the one below it are cut to that.
pub(super) const DEAD: u8 = u8::MAX;

/// The place of each item.
type Placing = [u8; MOST_ITEMS];

#[derive(Debug)]
pub(super) struct Database {
    /// As [`Pattern::offsets`].
    pub offsets: Vec<Vec<u32>>,
    pub costs: Arc<[u8]>,
}

/// An operator that brings an item to some place.
struct Arrival {
    operator: u32,
    from: u8,
    /// The bits of the places where another item would not simply have stayed.
    disturbed: u128,
    /// Those of them where none can be.
    blocked: u128,
    /// The bits of the places where one must be.
    needed: u128,
}

impl Pattern<'_> {
    fn goals(&self) -> Vec<Placing> {
        let mut goals = vec![Placing::default()];
        for (item, kind) in self.kinds.iter().enumerate() {
            let mut longer = Vec::new();
            for mut goal in goals {
                for &place in &kind.goals {
                    let is_in_way = |other: usize| {
                        let is_alike = kind.count > 1 && other >= self.first_alike();
                        let is_rival =
                            kind.family.is_some() && self.kinds[other].family == kind.family;
                        is_alike && goal[other] >= place || is_rival && goal[other] == place
                    };
                    if !(0..item).any(is_in_way) {
                        goal[item] = place;
                        longer.push(goal);
                    }
                }
            }
            goals = longer;
        }
        goals
    }

    /// By item and place: a bit. Places share one if they are of one family, or if bits run out.
    fn bits(&self) -> Vec<Vec<u128>> {
        let mut used = 0;
        let mut bits: Vec<Vec<u128>> = Vec::new();
        for (item, kind) in self.kinds.iter().enumerate() {
            let is_kin = |other: &&Kind| other.family.is_some() && other.family == kind.family;
            bits.push(match self.kinds[..item].iter().position(is_kin) {
                Some(kin) => bits[kin].clone(),
                None => (used..used + kind.places.len())
                    .map(|own| 1 << (own % 128))
                    .collect(),
            });
            used += kind.places.len();
        }
        bits
    }

    /// The ways in which the item `mover` can come to `place`.
    fn arrivals(
        &self,
        mover: usize,
        place: usize,
        bits: &[Vec<u128>],
        prices: &[u8],
    ) -> Vec<Arrival> {
        let kind = self.kinds[mover];
        let arrival = |&operator: &u32| {
            let from = kind.origin(operator, place as u8);
            let (mut disturbed, mut open, mut needed) = (0, 0, 0);
            for (item, other) in self.kinds.iter().enumerate().filter(|own| own.0 != mover) {
                let mut own = 0u128;
                for (there, &bit) in (0..).zip(&bits[item]) {
                    let origin = other.origin(operator, there);
                    let is_blocked =
                        origin == NOWHERE || origin == from && self.are_rivals(item, mover);
                    disturbed |= if is_blocked || origin != there {
                        bit
                    } else {
                        0
                    };
                    own |= if is_blocked { 0 } else { bit };
                }
                open |= own;
                needed |= if own.is_power_of_two() { own } else { 0 };
            }
            Arrival {
                operator,
                from,
                disturbed,
                blocked: disturbed & !open,
                needed,
            }
        };
        // An operator is taken for the first item that it moves.
        let may_be_first = |operator: &&u32| {
            self.kinds[..mover]
                .iter()
                .all(|own| own.may_stay(**operator))
        };
        let mut arrivals: Vec<_> = kind.arrivals[place]
            .iter()
            .filter(may_be_first)
            .map(arrival)
            .collect();
        // Operators that move nothing else of the pattern often differ only in what is left out.
        let mut seen = HashSet::new();
        arrivals.retain(|own| {
            own.disturbed != own.blocked
                || seen.insert((
                    own.from,
                    own.blocked,
                    own.needed,
                    prices[own.operator as usize],
                ))
        });
        arrivals
    }

    /// `prices` has a lower bound on the cost of each operator. `None` after a stop.
    pub fn build(&self, prices: &[u8], control: &Control) -> Option<Database> {
        let mut offsets = self.offsets();
        // Among single items, the pivot matters to the search for the costs, but little afterwards.
        // Taking the least over its places makes a table that the processor's cache holds.
        let is_folded = self.free == 1 && self.first_alike() == self.kinds.len();
        let places = self.kinds[0].places.len();
        let key = [&prices.len().to_le_bytes(), prices, &self.description()].concat();
        let costs = control.shared_table(key, || {
            let costs = Regression::new(self, &offsets, prices).run(control)?;
            let least = |own: &[u8]| own.iter().copied().fold(DEAD, u8::min);
            Some(if is_folded {
                costs.chunks(places).map(least).collect()
            } else {
                costs.into()
            })
        })?;
        if is_folded {
            offsets[0].clear();
            for offset in offsets.iter_mut().flatten() {
                *offset /= places as u32;
            }
        }
        Some(Database { offsets, costs })
    }
}

/// The search for the costs. A placing is packed in a word, a byte for each item.
struct Regression<'a> {
    pattern: &'a Pattern<'a>,
    offsets: &'a [Vec<u32>],
    prices: &'a [u8],
    bits: Vec<Vec<u128>>,
    /// By item and place. Items at the end that are never the first to move are left out.
    arrivals: Vec<Vec<Vec<Arrival>>>,
    first_alike: usize,
    rivals: Vec<(usize, usize)>,
}

/// A placing, with what is looked up for it.
struct Visit {
    packed: u64,
    entry: u32,
    /// By item: the bit of its place.
    bits: [u128; MOST_ITEMS],
}

fn place_of(packed: u64, item: usize) -> u8 {
    (packed >> (8 * item)) as u8
}

impl<'a> Regression<'a> {
    fn new(pattern: &'a Pattern, offsets: &'a [Vec<u32>], prices: &'a [u8]) -> Self {
        let bits = pattern.bits();
        let mut arrivals: Vec<Vec<_>> = Vec::new();
        let mut rivals = Vec::new();
        for (item, own) in bits.iter().enumerate() {
            arrivals.push(
                (0..own.len())
                    .map(|place| pattern.arrivals(item, place, &bits, prices))
                    .collect(),
            );
            rivals.extend(
                (0..item)
                    .filter(|&other| pattern.are_rivals(other, item))
                    .map(|other| (other, item)),
            );
        }
        while arrivals
            .pop_if(|own| own.iter().all(Vec::is_empty))
            .is_some()
        {}
        Self {
            pattern,
            offsets,
            prices,
            bits,
            arrivals,
            first_alike: pattern.first_alike(),
            rivals,
        }
    }

    fn entry(&self, packed: u64) -> u32 {
        let offsets = self.offsets.iter().enumerate();
        offsets
            .map(|(item, own)| own[usize::from(place_of(packed, item))])
            .sum()
    }

    /// The placing before `arrival` of `mover`, its entry, and whether the move is paid for. The
    /// items on `disturbed` bits may have moved too.
    #[inline(always)]
    fn before(
        &self,
        visit: &Visit,
        mover: usize,
        arrival: &Arrival,
        disturbed: u128,
    ) -> Option<(u64, u32, bool)> {
        let Visit {
            mut packed,
            mut entry,
            ..
        } = *visit;
        let mut put = |item: usize, origin: u8| {
            let (place, offsets) = (place_of(packed, item), &self.offsets[item]);
            entry = entry - offsets[usize::from(place)] + offsets[usize::from(origin)];
            packed ^= u64::from(place ^ origin) << (8 * item);
        };
        put(mover, arrival.from);
        let mut last = mover;
        if disturbed != 0 {
            for (item, kind) in self.pattern.kinds.iter().enumerate() {
                if item == mover || visit.bits[item] & disturbed == 0 {
                    continue;
                }
                let place = place_of(visit.packed, item);
                let origin = kind.origin(arrival.operator, place);
                if origin != place {
                    (origin != NOWHERE && item > mover).then_some(())?;
                    put(item, origin);
                    last = item;
                }
            }
            let is_shared = |&(a, b): &(usize, usize)| place_of(packed, a) == place_of(packed, b);
            (!self.rivals.iter().any(is_shared)).then_some(())?;
        }
        if last >= self.first_alike {
            let mut places = packed.to_le_bytes();
            places[self.first_alike..self.offsets.len()].sort_unstable();
            packed = u64::from_le_bytes(places);
            entry = self.entry(packed);
        }
        Some((packed, entry, last >= self.pattern.free))
    }

    fn run(&self, control: &Control) -> Option<Vec<u8>> {
        let mut costs = vec![DEAD; self.pattern.size() as usize];
        let mut buckets = vec![Vec::new(); DEAD.into()];
        for goal in self.pattern.goals().into_iter().map(u64::from_le_bytes) {
            costs[self.entry(goal) as usize] = 0;
            buckets[0].push((goal, self.entry(goal)));
        }
        let mut visit = Visit {
            packed: 0,
            entry: 0,
            bits: std::array::from_fn(|item| self.bits.get(item).map_or(0, |own| own[0])),
        };
        let mut reached = Vec::new();
        for cost in 0..DEAD {
            // A free move's result is taken next, while its part of the table is at hand.
            let mut pending = std::mem::take(&mut buckets[usize::from(cost)]);
            while let Some((packed, entry)) = pending.pop() {
                let mut changed = visit.packed ^ packed;
                while changed != 0 {
                    let item = changed.trailing_zeros() as usize / 8;
                    visit.bits[item] = self.bits[item][usize::from(place_of(packed, item))];
                    changed &= !(0xff << (8 * item));
                }
                (visit.packed, visit.entry) = (packed, entry);
                for (mover, arrivals) in self.arrivals.iter().enumerate() {
                    let bits = visit.bits[..self.bits.len()].iter().enumerate();
                    let others = bits.fold(
                        0,
                        |all, (item, &own)| if item == mover { all } else { all | own },
                    );
                    for arrival in &arrivals[usize::from(place_of(packed, mover))] {
                        if others & arrival.blocked | !others & arrival.needed != 0 {
                            continue;
                        }
                        let Some((before, entry, is_paid)) =
                            self.before(&visit, mover, arrival, others & arrival.disturbed)
                        else {
                            continue;
                        };
                        let price = if is_paid {
                            self.prices[arrival.operator as usize]
                        } else {
                            0
                        };
                        let total = cost.saturating_add(price).min(DEAD - 1);
                        if total > cost {
                            reached.push((before, entry, total));
                        } else if cost < costs[entry as usize] {
                            costs[entry as usize] = cost;
                            pending.push((before, entry));
                        }
                    }
                }
                if reached.len() >= BATCH || pending.is_empty() {
                    control.running()?;
                    // Reading them first, with no branch on what they hold, lets their cache misses
                    // overlap.
                    std::hint::black_box(
                        reached
                            .iter()
                            .fold(0, |seen, own| seen ^ costs[own.1 as usize]),
                    );
                    for (before, entry, total) in reached.drain(..) {
                        if total < costs[entry as usize] {
                            costs[entry as usize] = total;
                            buckets[usize::from(total)].push((before, entry));
                        }
                    }
                }
            }
        }
        Some(costs)
    }
}

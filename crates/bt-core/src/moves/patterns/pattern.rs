//! A pattern: the few items of a position that one database follows.

use super::items::Kind;

pub(super) const MOST_ITEMS: usize = 8;

pub(super) struct Pattern<'a> {
    /// A kind with several items may come several times, at the end.
    pub kinds: Vec<&'a Kind>,
    /// How many at the start move for nothing, since other patterns count their moves.
    pub free: usize,
}

fn choose(n: usize, k: usize) -> u128 {
    (0..k).fold(1, |ways, taken| {
        ways * n.saturating_sub(taken) as u128 / (taken as u128 + 1)
    })
}

impl Pattern<'_> {
    /// Where the items that are alike begin.
    pub fn first_alike(&self) -> usize {
        self.kinds.iter().take_while(|kind| kind.count == 1).count()
    }

    /// The entries of its table.
    pub fn size(&self) -> u128 {
        let (single, alike) = self.kinds.split_at(self.first_alike());
        let sets = alike
            .first()
            .map_or(1, |kind| choose(kind.places.len(), alike.len()));
        single
            .iter()
            .fold(sets, |size, kind| size * kind.places.len() as u128)
    }

    /// About how many of those are placings.
    pub fn placings(&self) -> u128 {
        let mut count = self.size();
        for (item, kind) in self.kinds[..self.first_alike()].iter().enumerate() {
            let earlier = self.kinds[..item].iter();
            let taken = earlier.filter(|own| own.family.is_some() && own.family == kind.family);
            count = count / kind.places.len() as u128 * (kind.places.len() - taken.count()) as u128;
        }
        count
    }

    /// By item and place: what it adds to the index. Items that are alike come in order of place.
    pub fn offsets(&self) -> Vec<Vec<u32>> {
        let first_alike = self.first_alike();
        let mut stride = 1;
        let mut offsets = Vec::new();
        for (item, kind) in self.kinds.iter().enumerate() {
            // Sets of places are ranked in the combinatorial number system.
            let rank = |place| choose(place, 1 + item.saturating_sub(first_alike)) as u32;
            offsets.push(
                (0..kind.places.len())
                    .map(|place| stride * rank(place))
                    .collect(),
            );
            if item < first_alike {
                stride *= kind.places.len() as u32;
            }
        }
        offsets
    }

    /// All that its costs depend on, given the prices.
    pub fn description(&self) -> Vec<u8> {
        let mut bytes = vec![self.kinds.len() as u8, self.free as u8];
        for (item, kind) in self.kinds.iter().enumerate() {
            let is_kin =
                |other: usize| kind.family.is_some() && self.kinds[other].family == kind.family;
            bytes.extend(
                (0..item)
                    .map(|other| u8::from(is_kin(other)) + u8::from(self.are_rivals(item, other))),
            );
            bytes.extend(
                [kind.count.min(2), kind.places.len(), kind.goals.len()].map(|own| own as u8),
            );
            bytes.extend(&kind.goals);
            bytes.extend(&kind.origins);
        }
        bytes
    }

    /// Whether two items must not share a place, where their own moves do not see to that.
    pub fn are_rivals(&self, a: usize, b: usize) -> bool {
        let (a, b) = (self.kinds[a], self.kinds[b]);
        a.family.is_some() && a.family == b.family && a.places[0].0 != b.places[0].0
    }
}

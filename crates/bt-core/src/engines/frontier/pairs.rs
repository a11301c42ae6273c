//! Rules on two variables, by forward checking: the state is the values that are ruled out for each
//! later variable, whichever rules did that and however they are worded.

use std::collections::{BTreeMap, BTreeSet};

use crate::frontier::planner::Planner;

/// Two variables, and the values of the second that each value of the first rules out, as bits.
pub(super) type Clashes = ((usize, usize), Vec<u64>);

#[derive(Default)]
pub(super) struct Pairs(BTreeMap<(usize, usize), Vec<u64>>);

/// The same clashes by the value of the second variable, which has `size` values.
fn transposed(clashes: &[u64], size: usize) -> Vec<u64> {
    let column = |value: usize| {
        clashes
            .iter()
            .rev()
            .fold(0, |bits, row| bits << 1 | row >> value & 1)
    };
    (0..size).map(column).collect()
}

/// The bits of `word` that `mask` has, moved together.
fn packed(word: u64, mask: u64) -> u64 {
    let places = (0..u64::BITS - mask.leading_zeros())
        .rev()
        .filter(|place| mask >> place & 1 == 1);
    places.fold(0, |bits, place| bits << 1 | word >> place & 1)
}

impl Pairs {
    /// A variable with more values does not fit a word.
    pub const MOST_VALUES: usize = 64;

    pub fn add(&mut self, (pair, clashes): Clashes) {
        if clashes.iter().any(|&bits| bits != 0) {
            let known = self.0.entry(pair).or_insert_with(|| vec![0; clashes.len()]);
            for (known, bits) in known.iter_mut().zip(clashes) {
                *known |= bits;
            }
        }
    }

    /// Each pair, with how many different things its first variable can do to its second.
    pub fn ties(&self) -> impl Iterator<Item = ((usize, usize), u128)> {
        self.0
            .iter()
            .map(|(&pair, clashes)| (pair, BTreeSet::from_iter(clashes).len() as u128))
    }

    /// `steps` and `sizes` are by variable.
    pub fn plan(self, steps: &[usize], sizes: &[usize], planner: &mut Planner) {
        // By later variable: each earlier one's step and clashes.
        let mut earlier: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for ((a, b), clashes) in self.0 {
            if steps[a] < steps[b] {
                earlier.entry(b).or_default().push((steps[a], clashes));
            } else {
                earlier
                    .entry(a)
                    .or_default()
                    .push((steps[b], transposed(&clashes, sizes[b])));
            }
        }
        for (var, mut sources) in earlier {
            sources.sort_unstable();
            let at_risk = sources
                .iter()
                .flat_map(|source| &source.1)
                .fold(0, |all, bits| all | bits);
            let full = packed(at_risk, at_risk);
            planner.begin_owner();
            let ruled_out = planner.slot(full, sources[0].0, steps[var]);
            let mut most_lost = 0;
            for (step, clashes) in sources {
                planner.preset(
                    step,
                    ruled_out,
                    clashes.iter().map(|&bits| packed(bits, at_risk)).collect(),
                );
                most_lost += clashes
                    .iter()
                    .map(|bits| bits.count_ones() as usize)
                    .max()
                    .unwrap_or(0);
                if most_lost >= sizes[var] && at_risk.count_ones() as usize == sizes[var] {
                    planner.filter(step, move |row| row.get(ruled_out) != full);
                }
            }
            let own = planner.slot(full, steps[var], steps[var]);
            planner.preset(
                steps[var],
                own,
                (0..sizes[var])
                    .map(|value| packed(1 << value, at_risk))
                    .collect(),
            );
            planner.filter(steps[var], move |row| {
                row.get(ruled_out) & row.get(own) == 0
            });
        }
    }
}

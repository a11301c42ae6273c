//! Showing that linear rules contradict each other, where narrowing their bounds in turn would take
//! too long.
//!
//! Over huge domains `x < y` and `y < x` each take off one value at a time. Fourier-Motzkin
//! elimination adds them up.

use std::collections::BTreeMap;

use super::store::{Store, View};
use crate::support::integer::gcd;

/// A weighted sum of variables and a constant, which is 0 or less.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Inequality {
    weights: BTreeMap<u32, i128>,
    constant: i128,
    /// A propagator that it follows from, unless it is a bound.
    pub source: Option<usize>,
}

impl Inequality {
    /// `sign * (terms + constant) + slack <= 0`, with the variables that are fixed put in.
    pub fn new(
        store: &Store,
        terms: &[(i64, View)],
        constant: i128,
        sign: i128,
        slack: i128,
    ) -> Self {
        let mut own = Self {
            weights: BTreeMap::new(),
            constant: sign * constant + slack,
            source: None,
        };
        for &(weight, view) in terms {
            let weight = sign * i128::from(weight);
            let fixed = store.value(view);
            let plain = store.bounds(View::of(view.var as usize));
            let scale = match (fixed, view.is_negated) {
                (Some(_), _) => 0,
                (None, true) => -1,
                (None, false) => 1,
            };
            let offset = i128::from(store.bounds(view).0)
                - scale * i128::from(if view.is_negated { plain.1 } else { plain.0 });
            own.constant += weight * offset;
            *own.weights.entry(view.var).or_default() += weight * scale;
        }
        own.presolved()
    }

    /// Divides by the weights' common factor, rounding as whole numbers allow.
    fn presolved(mut self) -> Self {
        self.weights.retain(|_, weight| *weight != 0);
        let factor = self.weights.values().try_fold(0, |factor, weight| {
            Some(gcd(factor, weight.unsigned_abs().try_into().ok()?))
        });
        if let Some(factor @ 2..) = factor.map(i128::from) {
            for weight in self.weights.values_mut() {
                *weight /= factor;
            }
            self.constant = -(-self.constant).div_euclid(factor);
        }
        self
    }

    /// The sum of multiples of two rows in which `var` cancels.
    fn without(&self, other: &Self, var: u32) -> Option<Self> {
        let mut sum = Self {
            source: self.source.max(other.source),
            ..Self::default()
        };
        for (row, scale) in [
            (self, other.weights[&var].checked_abs()?),
            (other, self.weights[&var].checked_abs()?),
        ] {
            sum.constant = sum
                .constant
                .checked_add(row.constant.checked_mul(scale)?)
                .filter(|&total| total > i128::MIN)?;
            for (&var, weight) in &row.weights {
                let total = sum.weights.entry(var).or_default();
                *total = total.checked_add(weight.checked_mul(scale)?)?;
            }
        }
        Some(sum.presolved())
    }
}

/// If `rows` certainly have no solution within the store's bounds: the source of one that takes
/// part in that.
pub(crate) fn contradiction(store: &Store, mut rows: Vec<Inequality>) -> Option<usize> {
    let mut vars: Vec<_> = rows
        .iter()
        .flat_map(|row| row.weights.keys().copied())
        .collect();
    vars.sort_unstable();
    vars.dedup();
    for view in vars.iter().map(|&var| View::of(var as usize)) {
        let (low, high) = store.bounds(view);
        rows.extend([(-1, low), (1, high)].map(|(sign, bound)| {
            Inequality::new(store, &[(1, view)], -i128::from(bound), sign, 0)
        }));
    }
    for var in vars {
        if rows.len() > store.tuning.most_eliminated_rows {
            break;
        }
        let (with, rest): (Vec<_>, Vec<_>) = rows
            .into_iter()
            .partition(|row| row.weights.contains_key(&var));
        let (upper, lower): (Vec<_>, Vec<_>) = with.iter().partition(|row| row.weights[&var] > 0);
        let sums = upper
            .iter()
            .flat_map(|a| lower.iter().filter_map(|b| a.without(b, var)));
        rows = rest
            .into_iter()
            .chain(sums.take(store.tuning.most_eliminated_rows))
            .collect();
        // Of rows with the same weights, the one with the greatest constant says most.
        rows.sort_unstable_by(|a, b| b.cmp(a));
        rows.dedup_by(|later, first| later.weights == first.weights);
    }
    rows.iter()
        .find(|row| row.weights.is_empty() && row.constant > 0)?
        .source
}

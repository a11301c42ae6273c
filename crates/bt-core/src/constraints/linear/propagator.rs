//! Propagating a weighted sum by its bounds.

use super::Comparison;
use crate::model::Linear;
use crate::propagation::elimination::Inequality;
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};

/// A sum of one variable and a constant needs no variable of its own.
pub(crate) fn as_view(sum: &Linear, poster: &Poster) -> Option<View> {
    let [(sign @ (1 | -1), term)] = *sum.terms else {
        return None;
    };
    let View {
        var,
        is_negated,
        offset,
    } = poster.view(term);
    let offset = offset.wrapping_mul(sign).wrapping_add(sum.constant);
    Some(View {
        var,
        is_negated: is_negated != (sign < 0),
        offset,
    })
}

/// Makes `result` the value of `sum`.
pub(crate) fn post_value(sum: &Linear, result: View, poster: &mut Poster) {
    let terms = sum
        .terms
        .iter()
        .map(|&(weight, term)| (weight, poster.view(term)))
        .chain([(-1, result)]);
    post(
        terms.collect(),
        sum.constant,
        Comparison::Zero,
        poster.constant(1),
        poster,
    );
}

/// Makes `holds` say whether `sum` passes the `comparison`.
pub(crate) fn post_comparison(
    sum: &Linear,
    comparison: Comparison,
    holds: View,
    poster: &mut Poster,
) {
    let terms = sum
        .terms
        .iter()
        .map(|&(weight, term)| (weight, poster.view(term)));
    post(terms.collect(), sum.constant, comparison, holds, poster);
}

fn post(
    terms: Box<[(i64, View)]>,
    constant: i64,
    comparison: Comparison,
    holds: View,
    poster: &mut Poster,
) {
    let tuning = poster.store.tuning;
    let is_equation = comparison == Comparison::Zero;
    let wake = if is_equation && terms.len() <= tuning.longest_matched_sum {
        Wake::Values
    } else {
        Wake::Bounds
    };
    let is_costly = terms.len() > tuning.longest_cheap_sum;
    poster.post(LinearRule {
        terms,
        constant: constant.into(),
        is_equation,
        holds,
        wake,
        is_costly,
    });
}

/// `holds` says whether the sum is 0 or, unless `is_equation`, less.
struct LinearRule {
    terms: Box<[(i64, View)]>,
    constant: i128,
    is_equation: bool,
    holds: View,
    wake: Wake,
    is_costly: bool,
}

#[inline]
fn scaled(weight: i64, (low, high): (i64, i64)) -> (i128, i128) {
    let a = i128::from(weight) * i128::from(low);
    let b = i128::from(weight) * i128::from(high);
    if weight < 0 { (b, a) } else { (a, b) }
}

impl LinearRule {
    /// Narrows the terms so that the sum can be at most `rise` above its least and `fall` below its
    /// greatest value.
    #[inline]
    fn narrow(&self, store: &mut Store, rise: i128, fall: i128) -> Narrowing {
        if rise < 0 || fall < 0 {
            return Err(Conflict);
        }
        for &(weight, view) in &self.terms {
            let (low, high) = store.bounds(view);
            let step = i128::from(weight.unsigned_abs());
            if step * i128::from(high.abs_diff(low)) > rise.min(fall) {
                let (rise, fall) = if step == 1 {
                    (rise, fall)
                } else {
                    (rise / step, fall / step)
                };
                let (up, down) = if weight > 0 {
                    (rise, fall)
                } else {
                    (fall, rise)
                };
                store.tighten(view, i128::from(high) - down, i128::from(low) + up)?;
            }
        }
        Ok(())
    }

    /// The sum of the fixed terms and the constant, and the other terms, if there are exactly `N`.
    fn open_terms<const N: usize>(&self, store: &Store) -> Option<(i128, [(i64, View); N])> {
        let mut total = self.constant;
        let mut open = [self.terms[0]; N];
        let mut count = 0;
        for &(weight, view) in &self.terms {
            match store.value(view) {
                Some(value) => total += i128::from(weight) * i128::from(value),
                None => {
                    *open.get_mut(count)? = (weight, view);
                    count += 1;
                }
            }
        }
        (count == N).then_some((total, open))
    }

    /// With two terms left, each keeps only the values that the other can match.
    fn match_values(&self, store: &mut Store) -> Narrowing {
        let Some((total, [x, y])) = self.open_terms(store) else {
            return Ok(());
        };
        let is_large = |view| store.size_minus_one(view) >= store.tuning.most_matched_values;
        if is_large(x.1) || is_large(y.1) || x.1.var == y.1.var {
            return Ok(());
        }
        for ((weight, view), (other_weight, other)) in [(x, y), (y, x)] {
            store.retain(view, |store, value| {
                zeroing(total + i128::from(weight) * i128::from(value), other_weight)
                    .is_some_and(|v| store.contains(other, v))
            })?;
        }
        Ok(())
    }
}

/// The value that, times `weight`, takes `total` to 0.
#[inline]
fn zeroing(total: i128, weight: i64) -> Option<i64> {
    match weight {
        1 | -1 => (-total * i128::from(weight)).try_into().ok(),
        _ => (-total / i128::from(weight))
            .try_into()
            .ok()
            .filter(|_| total % i128::from(weight) == 0),
    }
}

/// Longer than any sum can rise or fall.
const UNLIMITED: i128 = 1 << 125;

impl Propagator for LinearRule {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &(_, view) in &self.terms {
            watch(view, self.wake);
        }
        watch(self.holds, Wake::Fixed);
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let mut low = self.constant;
        let mut high = self.constant;
        let mut open = 0;
        for &(weight, view) in &self.terms {
            let term = scaled(weight, store.bounds(view));
            low += term.0;
            high += term.1;
            open += usize::from(term.0 != term.1);
        }
        match (store.truth(self.holds), self.is_equation) {
            (Some(true), false) if high <= 0 => Ok(()),
            (Some(true), false) => self.narrow(store, -low, UNLIMITED),
            (Some(false), false) => self.narrow(store, UNLIMITED, high - 1),
            (None, false) if high <= 0 || low > 0 => store.set_truth(self.holds, high <= 0),
            (None, false) => Ok(()),
            (Some(true), true) => {
                self.narrow(store, -low, high)?;
                if open == 2 {
                    self.match_values(store)
                } else {
                    Ok(())
                }
            }
            (_, true) if low > 0 || high < 0 || low == high => {
                store.set_truth(self.holds, low == 0 && high == 0)
            }
            (_, true) if open > 1 => Ok(()),
            (holds, true) => {
                let Some((total, [(weight, view)])) = self.open_terms(store) else {
                    return Ok(());
                };
                match zeroing(total, weight).filter(|&value| store.contains(view, value)) {
                    None => store.set_truth(self.holds, false),
                    Some(value) if holds.is_some() => store.remove(view, value),
                    Some(_) => Ok(()),
                }
            }
        }
    }

    fn inequalities(&self, store: &Store, rows: &mut Vec<Inequality>) {
        let sides: &[_] = match (store.truth(self.holds), self.is_equation) {
            (Some(true), true) => &[(1, 0), (-1, 0)],
            (Some(true), false) => &[(1, 0)],
            (Some(false), false) => &[(-1, 1)],
            _ => &[],
        };
        rows.extend(
            sides.iter().map(|&(sign, slack)| {
                Inequality::new(store, &self.terms, self.constant, sign, slack)
            }),
        );
    }

    fn is_costly(&self) -> bool {
        self.is_costly
    }
}

//! Weighted sums: as a tree of listed partial sums where that is small, and as adders otherwise.

use super::encode::Encoding;
use crate::expr::Expr;
use crate::model::Linear;
use crate::model::arithmetic::product_bounds;
use crate::sat::binary::{Bits, number, resized, width_of};
use crate::sat::integer::{Integer, MOST_LISTED};
use crate::sat::solver::{FALSE, Lit, Sat, constant};

/// The most pairs of values that one sum's tree may combine.
const MOST_PAIRS: usize = 300_000;

/// The values of the sum of two lists that start at 0, with all above `cap` as `cap`.
fn sum_values(a: &[i64], b: &[i64], cap: i64) -> Vec<i64> {
    let mut values: Vec<_> = a.iter().flat_map(|a| b.iter().map(move |b| a.saturating_add(*b).min(cap))).collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// Combines neighbours until no more than `most` items are left.
fn tree<T>(mut items: Vec<T>, most: usize, mut combine: impl FnMut(T, T) -> Option<T>) -> Option<Vec<T>> {
    while items.len() > most {
        let (mut pairs, mut next) = (items.into_iter(), Vec::new());
        while let Some(a) = pairs.next() {
            next.push(if let Some(b) = pairs.next() { combine(a, b)? } else { a });
        }
        items = next;
    }
    Some(items)
}

fn merge(sat: &mut Sat, mut a: Integer, mut b: Integer, cap: i64) -> Integer {
    let mut sum = Integer::among(sat, sum_values(&a.values, &b.values, cap));
    let (a_steps, b_steps) = (a.steps(sat).to_vec(), b.steps(sat).to_vec());
    let above = |steps: &[Lit], at: usize| steps.get(at + 1).copied().unwrap_or(FALSE);
    for (i, x) in a.values.iter().enumerate() {
        for (j, y) in b.values.iter().enumerate() {
            let total = x.saturating_add(*y).min(cap);
            let (reaches, exceeds) = (sum.at_least(sat, total.into()), sum.at_least(sat, i128::from(total) + 1));
            sat.define([-a_steps[i], -b_steps[j], reaches]);
            sat.define([above(&a_steps, i), above(&b_steps, j), -exceeds]);
        }
    }
    sum
}

/// Whether `a + b` is at least `bound`, which takes a clause for each value rather than for each pair.
fn reaches(sat: &mut Sat, [a, b]: &mut [Integer; 2], bound: i128) -> Lit {
    let steps = a.steps(sat).to_vec();
    let needs: Vec<_> = a.values.iter().map(|&value| b.at_least(sat, bound - i128::from(value))).collect();
    if needs[0] == needs[needs.len() - 1] {
        return needs[0];
    }
    let holds = sat.fresh();
    for (at, &need) in needs.iter().enumerate() {
        sat.define([-steps[at], -need, holds]);
        sat.define([steps.get(at + 1).copied().unwrap_or(FALSE), need, -holds]);
    }
    holds
}

impl Encoding {
    /// The least value of `sign * sum`, and each term's excess over its own least, if all are listed.
    fn excesses(&mut self, sum: &Linear, sign: i64) -> Option<(i128, Vec<Integer>)> {
        let mut least = i128::from(sum.constant) * i128::from(sign);
        let mut excesses = Vec::new();
        for &(weight, term) in &sum.terms {
            let (weight, own) = (weight.checked_mul(sign)?, &mut self.integers[term.index()]);
            let (low, high) = product_bounds((weight, weight), (*own.values.first()?, *own.values.last()?));
            i64::try_from(high - low).ok()?;
            least += low;
            excesses.extend((low < high).then(|| own.scaled(&mut self.sat, weight, (low as i64).wrapping_neg())));
        }
        Some((least, excesses))
    }

    /// Two parts of the sum of `excesses`, each with all above `cap` as `cap`, unless the whole takes too many clauses.
    fn listed_halves(&mut self, mut excesses: Vec<Integer>, cap: i64) -> Option<[Integer; 2]> {
        let mut pairs = 0;
        excesses.resize(excesses.len().max(2), Integer::fixed(0));
        tree(excesses.iter().map(|excess| excess.values.clone()).collect(), 1, |a, b| {
            self.control.running()?;
            pairs += a.len() * b.len();
            (pairs <= MOST_PAIRS + 40 * excesses.len()).then(|| sum_values(&a, &b, cap))
        })?;
        tree(excesses, 2, |a, b| self.control.running().map(|()| merge(&mut self.sat, a, b, cap)))?.try_into().ok()
    }

    fn binary_total(&mut self, sum: &Linear) -> Bits {
        let constant = i128::from(sum.constant);
        let mut terms = vec![(number(constant), constant, constant)];
        for &(weight, term) in sum.terms.iter().take_while(|_| self.control.stopped().is_none()) {
            let (low, high) = product_bounds((weight, weight), self.model.bounds[term.index()]);
            let bits = self.integers[term.index()].bits(&mut self.sat);
            terms.push((resized(&self.sat.multiply(&bits, &number(weight.into())), width_of(low, high)), low, high));
        }
        let add = |a: (Bits, i128, i128), b: (Bits, i128, i128)| {
            self.control.running()?;
            let (low, high) = (a.1 + b.1, a.2 + b.2);
            Some((self.sat.add(&a.0, &b.0, false, width_of(low, high)), low, high))
        };
        tree(terms, 1, add).and_then(|mut totals| totals.pop()).map_or_else(|| number(0), |total| total.0)
    }

    pub(super) fn sum(&mut self, expr: Expr, sum: &Linear) -> Integer {
        if let [(weight, term)] = *sum.terms
            && self.integers[term.index()].is_listed()
        {
            let own = &mut self.integers[term.index()];
            if weight.unsigned_abs() == 1 {
                own.cases(&mut self.sat);
            }
            return own.scaled(&mut self.sat, weight, sum.constant);
        }
        let (low, high) = self.model.bounds[expr.index()];
        let listed = self.excesses(sum, 1).filter(|_| high.abs_diff(low) < 8 * MOST_LISTED as u64);
        match listed.and_then(|(least, excesses)| Some((least, self.listed_halves(excesses, i64::MAX)?))) {
            Some((least, [a, b])) => merge(&mut self.sat, a, b, i64::MAX).scaled(&mut self.sat, 1, least as i64),
            None => Integer::from_bits(&self.binary_total(sum), (low, high)),
        }
    }

    /// Whether the sum is 0 or, unless `is_equation`, less.
    pub(super) fn compare(&mut self, sum: &Linear, is_equation: bool) -> Lit {
        if is_equation && let Some(matches) = self.matches(sum) {
            return self.agreement(matches);
        }
        // Counted from whichever end is nearer to 0, the partial sums need the fewest values.
        let sides = [1, -1].map(|sign| self.excesses(sum, sign).map(|(least, excesses)| (-least, sign, excesses)));
        if let Some((target, sign, excesses)) = sides.into_iter().flatten().min_by_key(|side| side.0) {
            if target < 0 {
                return constant(!is_equation && sign < 0);
            }
            if let Some(mut halves) = i64::try_from(target + 1).ok().and_then(|cap| self.listed_halves(excesses, cap)) {
                let mut at_least = |bound| reaches(&mut self.sat, &mut halves, bound);
                return match (is_equation, sign) {
                    (true, _) => {
                        let ends = [at_least(target), -at_least(target + 1)];
                        self.sat.all(ends)
                    }
                    (false, 1) => -at_least(target + 1),
                    (false, _) => at_least(target),
                };
            }
        }
        let total = self.binary_total(sum);
        if is_equation { self.sat.is_same(&total, &[FALSE]) } else { -self.sat.is_below(&[FALSE], &total) }
    }

    /// For a sum of two listed terms: each value of either, with the other's value that makes the sum 0.
    pub(super) fn matches(&mut self, sum: &Linear) -> Option<[Vec<(Lit, Lit)>; 2]> {
        let [a, b] = *sum.terms else { return None };
        [a, b].iter().all(|term| self.integers[term.1.index()].is_listed()).then_some(())?;
        Some([(a, b), (b, a)].map(|((weight, own), (other_weight, other))| {
            let cases = self.integers[own.index()].cases(&mut self.sat);
            let partner = |(value, is): (i64, Lit)| {
                let (rest, step) =
                    (-i128::from(sum.constant) - i128::from(weight) * i128::from(value), i128::from(other_weight));
                let wanted = i64::try_from(rest / step).ok().filter(|_| rest % step == 0);
                (is, wanted.map_or(FALSE, |wanted| self.integers[other.index()].is(&mut self.sat, wanted)))
            };
            cases.into_iter().map(partner).collect()
        }))
    }

    fn agreement(&mut self, [forward, backward]: [Vec<(Lit, Lit)>; 2]) -> Lit {
        let agree = self.sat.fresh();
        forward.iter().for_each(|&(own, partner)| self.sat.define([-own, -partner, agree]));
        forward.iter().chain(&backward).for_each(|&(own, partner)| self.sat.define([-agree, -own, partner]));
        agree
    }
}

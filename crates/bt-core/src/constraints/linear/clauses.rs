//! A weighted sum in the SAT solver: a generalised totalizer if that is small, and otherwise
//! inequalities in the theory.

use super::Comparison;
use crate::expr::Expr;
use crate::model::Linear;
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::literal::{FALSE, Lit, TRUE, constant};
use crate::sat::solver::Sat;
use crate::sat::theory::{Shifted, Wide};
use crate::support::integer::{gcd, product_bounds};

/// The values of the sum of two lists that start at 0, with all above `cap` as `cap`.
fn sum_values(a: &[i64], b: &[i64], cap: i64) -> Vec<i64> {
    let mut values: Vec<_> = a
        .iter()
        .flat_map(|a| b.iter().map(move |b| a.saturating_add(*b).min(cap)))
        .collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// Combines neighbours until no more than `most` items are left.
fn tree<T>(
    mut items: Vec<T>,
    most: usize,
    mut combine: impl FnMut(T, T) -> Option<T>,
) -> Option<Vec<T>> {
    while items.len() > most {
        let mut pairs = items.into_iter();
        let mut next = Vec::new();
        while let Some(a) = pairs.next() {
            match pairs.next() {
                Some(b) => next.push(combine(a, b)?),
                None => next.push(a),
            }
        }
        items = next;
    }
    Some(items)
}

/// One node of a totalizer: the sum of `a` and `b`, with all above `cap` as `cap`.
fn merge(sat: &mut Sat, mut a: Integer, mut b: Integer, cap: i64) -> Integer {
    let mut sum = Integer::among(sat, sum_values(&a.values, &b.values, cap));
    let a_steps = a.steps(sat).to_vec();
    let b_steps = b.steps(sat).to_vec();
    let above = |steps: &[Lit], at: usize| steps.get(at + 1).copied().unwrap_or(FALSE);
    for (i, x) in a.values.iter().enumerate() {
        for (j, y) in b.values.iter().enumerate() {
            let total = x.saturating_add(*y).min(cap);
            let reaches = sum.at_least(sat, total.into());
            let exceeds = sum.at_least(sat, i128::from(total) + 1);
            sat.define([-a_steps[i], -b_steps[j], reaches]);
            sat.define([above(&a_steps, i), above(&b_steps, j), -exceeds]);
        }
    }
    sum
}

/// Whether `a + b` is at least `bound`, which takes a clause for each value rather than for each
/// pair.
fn reaches(sat: &mut Sat, [a, b]: &mut [Integer; 2], bound: i128) -> Lit {
    let steps = a.steps(sat).to_vec();
    let needs: Vec<_> = a
        .values
        .iter()
        .map(|&value| b.at_least(sat, bound - i128::from(value)))
        .collect();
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

/// `sign * sum` as its least value, and each term's excess over its own least.
struct Excesses {
    sign: i64,
    least: i128,
    terms: Vec<Integer>,
}

impl Excesses {
    /// `None` unless all the terms are listed.
    fn of(sum: &Linear, sign: i64, encoder: &mut Encoder) -> Option<Self> {
        let mut least = i128::from(sum.constant) * i128::from(sign);
        let mut terms = Vec::new();
        for &(weight, term) in &sum.terms {
            let weight = weight.checked_mul(sign)?;
            let own = &mut encoder.integers[term.index()];
            let (low, high) = product_bounds(
                (weight, weight),
                (*own.values.first()?, *own.values.last()?),
            );
            i64::try_from(high - low).ok()?;
            least += low;
            if low < high {
                terms.push(own.scaled(&mut encoder.sat, weight, (low as i64).wrapping_neg()));
            }
        }
        Some(Self { sign, least, terms })
    }
}

/// The two halves of a totalizer over `terms`, with all above `cap` as `cap`, unless it takes too
/// many clauses. They count for that too if they `are_merged` afterwards.
fn totalizer_halves(
    mut terms: Vec<Integer>,
    cap: i64,
    are_merged: bool,
    encoder: &mut Encoder,
) -> Option<[Integer; 2]> {
    terms.resize(terms.len().max(2), Integer::fixed(0));
    let tuning = encoder.tuning();
    let mut pairs_left =
        tuning.most_totalizer_pairs + tuning.totalizer_pairs_per_term * terms.len();
    // A dry run on the values alone shows whether it fits.
    tree(
        terms.iter().map(|term| term.values.clone()).collect(),
        if are_merged { 1 } else { 2 },
        |a, b| {
            encoder.sat.control.running()?;
            pairs_left = pairs_left.checked_sub(a.len() * b.len())?;
            Some(sum_values(&a, &b, cap))
        },
    )?;
    let halves = tree(terms, 2, |a, b| {
        encoder.sat.control.running()?;
        Some(merge(&mut encoder.sat, a, b, cap))
    })?;
    halves.try_into().ok()
}

fn bounded_terms(sum: &Linear, encoder: &mut Encoder) -> Vec<(Wide, Shifted)> {
    sum.terms
        .iter()
        .map(|&(weight, term)| (weight.into(), encoder.bounded(term)))
        .collect()
}

pub(crate) fn encode_value(
    sum: &Linear,
    (low, high): (i64, i64),
    encoder: &mut Encoder,
) -> Integer {
    if let [(weight, term)] = *sum.terms
        && encoder.are_listed(&[term])
    {
        if weight.unsigned_abs() == 1 {
            // The two then share the literals of the direct encoding.
            encoder.cases(term);
        }
        return encoder.integers[term.index()].scaled(&mut encoder.sat, weight, sum.constant);
    }
    if let Some(total) = total_by_totalizer(sum, (low, high), encoder) {
        return total;
    }
    let mut terms = bounded_terms(sum, encoder);
    let constant = Wide::from(sum.constant);
    Integer::from_bounded(match *terms {
        [(1, only)] => only.plus(constant),
        [(-1, only)] => (-only).plus(constant),
        _ => {
            let total = encoder.sat.int_var(low, high);
            terms.push((-1, total));
            keep_to_stride(sum, total, encoder);
            encoder.sat.define_equal(TRUE, &terms, -constant);
            total
        }
    })
}

/// If every term moves in multiples of one number, so does `total`. Bounds alone would not show
/// that.
fn keep_to_stride(sum: &Linear, total: Shifted, encoder: &mut Encoder) {
    let mut stride = 0;
    for &(weight, term) in &sum.terms {
        let steps = encoder
            .values(term)
            .windows(2)
            .map(|pair| pair[0].abs_diff(pair[1]));
        let own = if encoder.are_listed(&[term]) {
            steps.fold(0, gcd)
        } else {
            1
        };
        stride = gcd(stride, weight.unsigned_abs().checked_mul(own).unwrap_or(1));
    }
    if stride > 1 {
        let some_value = sum.total(|term| encoder.values(term).first().copied().unwrap_or(0));
        let stride = Wide::from(stride);
        let rest = some_value.rem_euclid(stride);
        let (low, high) = encoder.sat.bounds(total);
        let steps = encoder.sat.int_var(
            (low - rest).div_euclid(stride),
            (high - rest).div_euclid(stride),
        );
        encoder
            .sat
            .define_equal(TRUE, &[(1, total), (-stride, steps)], rest);
    }
}

fn total_by_totalizer(
    sum: &Linear,
    (low, high): (i64, i64),
    encoder: &mut Encoder,
) -> Option<Integer> {
    // Counted from the end that the bounds leave less room from, it needs the fewest values.
    let room = |side: &Excesses| {
        i128::from(side.sign) * i128::from(if side.sign > 0 { high } else { low }) - side.least
    };
    let side = [1, -1]
        .map(|sign| Excesses::of(sum, sign, encoder))
        .into_iter()
        .flatten()
        .min_by_key(room)?;
    let cap = i64::try_from(room(&side) + 1)
        .ok()
        .filter(|&cap| cap > 0 && cap as u64 <= encoder.tuning().most_listed_values as u64)?;
    let [a, b] = totalizer_halves(side.terms, cap, true, encoder)?;
    let sat = &mut encoder.sat;
    let mut excess = merge(sat, a, b, cap);
    excess.keep_below(sat, cap);
    Some(excess.scaled(sat, side.sign, (side.least as i64).wrapping_mul(side.sign)))
}

/// Whether `sum` passes the `comparison`.
pub(crate) fn reify(sum: &Linear, comparison: Comparison, encoder: &mut Encoder) -> Lit {
    if comparison == Comparison::Zero
        && let Some(matches) = Matches::of(sum, encoder)
    {
        return matches.reify(&mut encoder.sat);
    }
    if let Some(holds) = reify_by_totalizer(sum, comparison, encoder) {
        return holds;
    }
    let terms = bounded_terms(sum, encoder);
    let most = -Wide::from(sum.constant);
    let sat = &mut encoder.sat;
    let is_at_most = sat.is_at_most(&terms, most);
    if comparison == Comparison::AtMostZero {
        return is_at_most;
    }
    let is_below = sat.is_at_most(&terms, most - 1);
    sat.define([-is_below, is_at_most]);
    sat.all([is_at_most, -is_below])
}

fn reify_by_totalizer(sum: &Linear, comparison: Comparison, encoder: &mut Encoder) -> Option<Lit> {
    let is_wide = |&(_, term): &(i64, Expr)| {
        encoder.values(term).len() > encoder.tuning().most_compared_values
    };
    if sum.terms.iter().filter(|term| is_wide(term)).count() > 1 {
        return None;
    }
    // Counted from whichever end is nearer to 0, the partial sums need the fewest values.
    let sides = [1, -1].map(|sign| Excesses::of(sum, sign, encoder));
    let Excesses { sign, least, terms } =
        sides.into_iter().flatten().min_by_key(|side| -side.least)?;
    let target = -least;
    if target < 0 {
        return Some(constant(comparison == Comparison::AtMostZero && sign < 0));
    }
    let mut halves = totalizer_halves(terms, i64::try_from(target + 1).ok()?, false, encoder)?;
    let mut at_least = |bound| reaches(&mut encoder.sat, &mut halves, bound);
    Some(match comparison {
        Comparison::Zero => {
            let ends = [at_least(target), -at_least(target + 1)];
            encoder.sat.all(ends)
        }
        Comparison::AtMostZero if sign > 0 => -at_least(target + 1),
        Comparison::AtMostZero => at_least(target),
    })
}

/// Requires that the `comparison` holds or fails.
pub(crate) fn require(sum: &Linear, comparison: Comparison, holds: bool, encoder: &mut Encoder) {
    if comparison == Comparison::Zero
        && let Some(matches) = Matches::of(sum, encoder)
    {
        return matches.require(holds, &mut encoder.sat);
    }
    let is_counted = |&(weight, term): &(i64, Expr)| {
        weight.unsigned_abs() == 1 && encoder.bounds(term) == (0, 1)
    };
    let negated = sum.terms.iter().filter(|&&(weight, _)| weight < 0).count();
    if holds && sum.constant == negated as i64 - 1 && sum.terms.iter().all(is_counted) {
        let truths: Vec<_> = sum
            .terms
            .iter()
            .map(|&(weight, term)| weight as Lit * encoder.truth(term))
            .collect();
        encoder.sat.require_at_most_one(&truths);
        if comparison == Comparison::Zero {
            encoder.sat.require(truths);
        }
        return;
    }
    if let Some(truth) = reify_by_totalizer(sum, comparison, encoder) {
        return encoder.sat.require([if holds { truth } else { -truth }]);
    }
    let terms = bounded_terms(sum, encoder);
    let most = -Wide::from(sum.constant);
    let sat = &mut encoder.sat;
    match (comparison, holds) {
        (Comparison::AtMostZero, true) => sat.define_at_most(sat.guard, &terms, most),
        (Comparison::AtMostZero, false) => sat.define_at_least(sat.guard, &terms, most + 1),
        (Comparison::Zero, true) => sat.define_equal(sat.guard, &terms, most),
        (Comparison::Zero, false) => {
            let is_below = sat.fresh();
            let [below, above] = [is_below, -is_below].map(|side| sat.all([sat.guard, side]));
            sat.define_at_most(below, &terms, most - 1);
            sat.define_at_least(above, &terms, most + 1);
        }
    }
}

/// The support encoding of an equation of two listed terms: each value of either, with the other's
/// value that makes the sum 0.
struct Matches {
    forward: Vec<(Lit, Lit)>,
    backward: Vec<(Lit, Lit)>,
}

impl Matches {
    fn of(sum: &Linear, encoder: &mut Encoder) -> Option<Self> {
        let [a, b] = *sum.terms else { return None };
        if !encoder.are_listed(&[a.1, b.1]) {
            return None;
        }
        let mut pair_up = |(weight, own): (i64, Expr), (other_weight, other): (i64, Expr)| {
            let step = i128::from(other_weight);
            let mut pairs = Vec::new();
            for (value, is) in encoder.cases(own) {
                let rest = -i128::from(sum.constant) - i128::from(weight) * i128::from(value);
                let partner = match i64::try_from(rest / step) {
                    Ok(wanted) if rest % step == 0 => encoder.is(other, wanted),
                    _ => FALSE,
                };
                pairs.push((is, partner));
            }
            pairs
        };
        Some(Self {
            forward: pair_up(a, b),
            backward: pair_up(b, a),
        })
    }

    fn require(&self, holds: bool, sat: &mut Sat) {
        if holds {
            for &(own, partner) in self.forward.iter().chain(&self.backward) {
                sat.require([-own, partner]);
            }
        } else {
            for &(own, partner) in &self.forward {
                sat.require([-own, -partner]);
            }
        }
    }

    fn reify(&self, sat: &mut Sat) -> Lit {
        let holds = sat.fresh();
        for &(own, partner) in &self.forward {
            sat.define([-own, -partner, holds]);
        }
        for &(own, partner) in self.forward.iter().chain(&self.backward) {
            sat.define([-holds, -own, partner]);
        }
        holds
    }
}

//! Weighted sums, and their comparison with 0.
//!
//! - Propagator: bounds reasoning. It is domain consistent for an inequality, for an equation that
//!   must fail, and for one with two terms left; bounds consistent for an equation whose weights
//!   are 1 or -1.
//! - Clauses: a generalised totalizer where that is small, and otherwise inequalities in the
//!   theory.
//! - Counting state: the partial sum.

mod clauses;
mod partial_sum;
mod propagator;

pub(super) use self::clauses::{encode_value, reify, require};
pub(crate) use self::partial_sum::PartialSum;
pub(super) use self::propagator::{as_view, post_comparison, post_value};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Linear, ModelBuilder, Node, Overflow};
use crate::support::integer::{gcd, product_bounds};

/// Sums stay below this in size, which leaves searches room to add and subtract them in 128 bits.
const WIDEST_SUM: i128 = 1 << 120;

/// What is asked of a sum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Zero,
    AtMostZero,
}

impl Linear {
    #[inline]
    pub fn total(&self, value: impl Fn(Expr) -> i64) -> i128 {
        let terms = self
            .terms
            .iter()
            .map(|&(weight, term)| i128::from(weight) * i128::from(value(term)));
        terms.sum::<i128>() + i128::from(self.constant)
    }

    fn negated(&self) -> Option<Self> {
        let terms = self
            .terms
            .iter()
            .map(|&(weight, term)| Some((weight.checked_neg()?, term)));
        Some(Self {
            terms: terms.collect::<Option<_>>()?,
            constant: self.constant.checked_neg()?,
        })
    }
}

impl ModelBuilder {
    /// `constant` plus each term times its weight.
    pub fn linear(&mut self, terms: &[(i64, Expr)], constant: i64) -> Result<Expr, Overflow> {
        let sum = self.flatten(terms, constant)?;
        if let ([(1, only)], 0) = (&*sum.terms, sum.constant) {
            return Ok(*only);
        }
        let bounds = Overflow::check(self.sum_bounds(&sum))?;
        Ok(self.operation(Node::Linear(sum), bounds))
    }

    /// The sum of `items`.
    pub fn sum(&mut self, items: &[Expr]) -> Result<Expr, Overflow> {
        self.linear(&items.iter().map(|&item| (1, item)).collect::<Vec<_>>(), 0)
    }

    /// Opens nested sums and merges like terms.
    fn flatten(&self, terms: &[(i64, Expr)], constant: i64) -> Result<Linear, Overflow> {
        self.merge(terms, constant, true)
    }

    /// A sum in which the sums among `terms` stay whole, so that their own bounds count.
    pub(crate) fn unopened_sum(
        &self,
        terms: &[(i64, Expr)],
        constant: i64,
    ) -> Result<Linear, Overflow> {
        self.merge(terms, constant, false)
    }

    fn merge(
        &self,
        terms: &[(i64, Expr)],
        constant: i64,
        opens_sums: bool,
    ) -> Result<Linear, Overflow> {
        let mut constant = i128::from(constant);
        let mut flat: Vec<(i128, Expr)> = Vec::with_capacity(terms.len());
        for &(weight, term) in terms {
            let weight = i128::from(weight);
            let shift = match self.model.node(term) {
                Node::Const(value) => *value,
                Node::Linear(inner) if opens_sums => {
                    flat.extend(
                        inner
                            .terms
                            .iter()
                            .map(|&(scale, term)| (weight * i128::from(scale), term)),
                    );
                    inner.constant
                }
                Node::Not(inner) => {
                    flat.push((-weight, *inner));
                    1
                }
                _ => {
                    flat.push((weight, term));
                    0
                }
            };
            constant = constant
                .checked_add(weight * i128::from(shift))
                .ok_or(Overflow)?;
        }
        flat.sort_unstable_by_key(|term| term.1);
        let mut merged = Vec::with_capacity(flat.len());
        let mut reach = 0;
        for like in flat.chunk_by(|a, b| a.1 == b.1) {
            let weight = like
                .iter()
                .try_fold(0i128, |total, term| total.checked_add(term.0));
            let weight = weight
                .and_then(|weight| i64::try_from(weight).ok())
                .ok_or(Overflow)?;
            let (low, high) = product_bounds((weight, weight), self.bounds(like[0].1));
            reach += low.abs().max(high.abs());
            if reach > WIDEST_SUM {
                return Err(Overflow);
            }
            if weight != 0 {
                merged.push((weight, like[0].1));
            }
        }
        Ok(Linear {
            terms: merged.into(),
            constant: constant.try_into().map_err(|_| Overflow)?,
        })
    }

    fn sum_bounds(&self, sum: &Linear) -> (i128, i128) {
        let terms = sum
            .terms
            .iter()
            .map(|&(weight, term)| product_bounds((weight, weight), self.bounds(term)));
        terms.fold((sum.constant.into(), sum.constant.into()), |total, term| {
            (total.0 + term.0, total.1 + term.1)
        })
    }

    /// `a == b`.
    pub fn equal(&mut self, a: Expr, b: Expr) -> Expr {
        let difference = self.difference(a, b, 0);
        self.is_zero(difference)
    }

    /// `a != b`.
    pub fn not_equal(&mut self, a: Expr, b: Expr) -> Expr {
        let equal = self.equal(a, b);
        self.not(equal)
    }

    /// `a <= b`.
    pub fn at_most(&mut self, a: Expr, b: Expr) -> Expr {
        let difference = self.difference(a, b, 0);
        self.is_at_most_zero(difference)
    }

    /// `a < b`.
    pub fn less(&mut self, a: Expr, b: Expr) -> Expr {
        let difference = self.difference(a, b, 1);
        self.is_at_most_zero(difference)
    }

    /// `a - b + constant`.
    fn difference(&self, a: Expr, b: Expr, constant: i64) -> Linear {
        self.compared(&[(1, a), (-1, b)], constant)
            .expect("a difference can stay as two terms")
    }

    /// A sum that is compared with 0. Where opening the two sides of a difference would overflow,
    /// they stay closed.
    pub(super) fn compared(
        &self,
        terms: &[(i64, Expr)],
        constant: i64,
    ) -> Result<Linear, Overflow> {
        match (self.flatten(terms, constant), terms) {
            (Err(_), [(1, _), (-1, _)] | [(-1, _), (1, _)]) => Ok(Linear {
                terms: terms.into(),
                constant,
            }),
            (opened, _) => opened,
        }
    }

    pub(crate) fn is_zero(&mut self, sum: Linear) -> Expr {
        let (low, high) = self.sum_bounds(&sum);
        if low > 0 || high < 0 || low == high {
            return self.constant((low == 0 && high == 0).into());
        }
        if let [(weight, term)] = *sum.terms {
            return self.member(term, &Domain::from(0..=0).preimage(weight, sum.constant));
        }
        // Weights with a common factor cannot make up a constant without it, though their bounds
        // would not show that.
        let factor = sum
            .terms
            .iter()
            .fold(0, |factor, term| gcd(factor, term.0.unsigned_abs()));
        if !sum.constant.unsigned_abs().is_multiple_of(factor) {
            return Expr::FALSE;
        }
        let sum = if sum.terms[0].0 < 0 {
            sum.negated().unwrap_or(sum)
        } else {
            sum
        };
        self.condition(Node::Zero(sum))
    }

    pub(crate) fn is_at_most_zero(&mut self, sum: Linear) -> Expr {
        let (low, high) = self.sum_bounds(&sum);
        if low > 0 || high <= 0 {
            return self.constant((high <= 0).into());
        }
        if let ([(weight, term)], true) = (&*sum.terms, low >= i64::MIN.into()) {
            return self.member(
                *term,
                &Domain::from(i64::MIN..=0).preimage(*weight, sum.constant),
            );
        }
        self.condition(Node::AtMostZero(sum))
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand::seq::IndexedRandom;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::tests::harness::{Strength, check, variables};

    fn sum(
        random: &mut ChaCha8Rng,
        builder: &mut ModelBuilder,
        count: usize,
        weights: &[i64],
    ) -> Expr {
        let items = variables(builder, count, -2..=2);
        let terms: Vec<_> = items
            .iter()
            .map(|&item| (*weights.choose(random).unwrap(), item))
            .collect();
        builder.linear(&terms, random.random_range(-3..=3)).unwrap()
    }

    #[test]
    fn an_inequality_is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let sum = sum(random, builder, 3, &[-3, -1, 1, 2]);
            let is_at_most = builder.at_most(sum, Expr::FALSE);
            let holds = builder.var(0..=1).expr();
            builder.equal(is_at_most, holds)
        });
    }

    #[test]
    fn an_equation_that_must_fail_is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let sum = sum(random, builder, 3, &[-3, -1, 1, 2]);
            builder.not_equal(sum, Expr::FALSE)
        });
    }

    #[test]
    fn an_equation_of_two_terms_is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let sum = sum(random, builder, 2, &[-3, -1, 1, 2]);
            builder.equal(sum, Expr::FALSE)
        });
    }

    #[test]
    fn an_equation_of_unit_weights_is_bounds_consistent() {
        check(Strength::Bounds, |random, builder| {
            let sum = sum(random, builder, 4, &[-1, 1]);
            builder.equal(sum, Expr::FALSE)
        });
    }
}

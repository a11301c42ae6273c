//! Building integer expressions, with their bounds.

use super::builder::{ModelBuilder, Overflow};
use super::node::{Linear, Node};
use crate::expr::Expr;
use crate::support::integer::floor_div;

/// Sums stay below this in size, which leaves searches room to add and subtract them in 128 bits.
const WIDEST_SUM: i128 = 1 << 120;

pub(crate) fn narrow((low, high): (i128, i128)) -> Result<(i64, i64), Overflow> {
    Ok((low.try_into().map_err(|_| Overflow)?, high.try_into().map_err(|_| Overflow)?))
}

fn hull(values: impl IntoIterator<Item = i128>) -> (i128, i128) {
    values.into_iter().fold((i128::MAX, i128::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

pub(crate) fn product_bounds(a: (i64, i64), b: (i64, i64)) -> (i128, i128) {
    hull([a.0, a.1].into_iter().flat_map(|x| [b.0, b.1].map(|y| i128::from(x) * i128::from(y))))
}

pub(crate) fn quotient_bounds(a: (i64, i64), b: (i64, i64)) -> (i128, i128) {
    let divisors = [b.0, b.1, -1, 0, 1].into_iter().filter(|divisor| (b.0..=b.1).contains(divisor));
    hull(divisors.flat_map(|y| [a.0, a.1].map(|x| floor_div(x.into(), y.into()))))
}

pub(crate) fn remainder_bounds(divisor: (i64, i64)) -> (i64, i64) {
    (divisor.0.min(-1) + 1, divisor.1.max(1) - 1)
}

impl ModelBuilder {
    /// `constant` plus each term times its weight.
    pub fn linear(&mut self, terms: &[(i64, Expr)], constant: i64) -> Result<Expr, Overflow> {
        let sum = self.flatten(terms, constant)?;
        if let ([(1, only)], 0) = (&*sum.terms, sum.constant) {
            return Ok(*only);
        }
        let bounds = narrow(self.sum_bounds(&sum))?;
        Ok(self.operation(Node::Linear(sum), bounds))
    }

    /// The sum of `items`.
    pub fn sum(&mut self, items: &[Expr]) -> Result<Expr, Overflow> {
        self.linear(&items.iter().map(|&item| (1, item)).collect::<Vec<_>>(), 0)
    }

    /// Opens nested sums and merges like terms.
    pub(super) fn flatten(&self, terms: &[(i64, Expr)], constant: i64) -> Result<Linear, Overflow> {
        let mut constant = i128::from(constant);
        let mut flat: Vec<(i128, Expr)> = Vec::with_capacity(terms.len());
        for &(weight, term) in terms {
            let weight = i128::from(weight);
            let shift = match self.model.node(term) {
                Node::Const(value) => *value,
                Node::Linear(inner) => {
                    flat.extend(inner.terms.iter().map(|&(scale, term)| (weight * i128::from(scale), term)));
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
            constant = constant.checked_add(weight * i128::from(shift)).ok_or(Overflow)?;
        }
        flat.sort_unstable_by_key(|term| term.1);
        let mut merged = Vec::with_capacity(flat.len());
        let mut reach = 0;
        for like in flat.chunk_by(|a, b| a.1 == b.1) {
            let weight = like.iter().try_fold(0i128, |total, term| total.checked_add(term.0));
            let weight = weight.and_then(|weight| i64::try_from(weight).ok()).ok_or(Overflow)?;
            let (low, high) = product_bounds((weight, weight), self.bounds(like[0].1));
            reach += low.abs().max(high.abs());
            if reach > WIDEST_SUM {
                return Err(Overflow);
            }
            merged.extend((weight != 0).then_some((weight, like[0].1)));
        }
        Ok(Linear { terms: merged.into(), constant: constant.try_into().map_err(|_| Overflow)? })
    }

    pub(super) fn sum_bounds(&self, sum: &Linear) -> (i128, i128) {
        let terms = sum.terms.iter().map(|&(weight, term)| product_bounds((weight, weight), self.bounds(term)));
        terms.fold((sum.constant.into(), sum.constant.into()), |total, term| (total.0 + term.0, total.1 + term.1))
    }

    /// `a * b`.
    pub fn mul(&mut self, a: Expr, b: Expr) -> Result<Expr, Overflow> {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(weight), _) => self.linear(&[(weight, b)], 0),
            (_, Some(weight)) => self.linear(&[(weight, a)], 0),
            _ => {
                let (low, high) = narrow(product_bounds(self.bounds(a), self.bounds(b)))?;
                let low = if a == b { low.max(0) } else { low };
                Ok(self.operation(Node::Mul(a.min(b), a.max(b)), (low, high)))
            }
        }
    }

    /// `a / b` rounded down, or 0 where `b` is 0.
    pub fn div(&mut self, a: Expr, b: Expr) -> Result<Expr, Overflow> {
        let bounds = narrow(quotient_bounds(self.bounds(a), self.bounds(b)))?;
        Ok(if b == Expr::TRUE { a } else { self.operation(Node::Div(a, b), bounds) })
    }

    /// The remainder of `a / b`, which has the sign of `b`, or 0 where `b` is 0.
    pub fn rem(&mut self, a: Expr, b: Expr) -> Expr {
        self.operation(Node::Rem(a, b), remainder_bounds(self.bounds(b)))
    }

    /// The absolute value.
    pub fn abs(&mut self, a: Expr) -> Result<Expr, Overflow> {
        let (low, high) = self.bounds(a);
        if low >= 0 {
            Ok(a)
        } else if high <= 0 {
            self.linear(&[(-1, a)], 0)
        } else {
            let high = low.checked_neg().ok_or(Overflow)?.max(high);
            // `abs(x - y)` and `abs(y - x)` are stored as one.
            let is_negative = matches!(self.model.node(a), Node::Linear(sum) if sum.terms[0].0 < 0);
            let a = if is_negative { self.linear(&[(-1, a)], 0).unwrap_or(a) } else { a };
            Ok(self.operation(Node::Abs(a), (0, high)))
        }
    }

    /// The least of `items`, or [`i64::MAX`] of none.
    pub fn min(&mut self, items: &[Expr]) -> Expr {
        self.extreme(items, Node::Min, i64::min, i64::MAX)
    }

    /// The greatest of `items`, or [`i64::MIN`] of none.
    pub fn max(&mut self, items: &[Expr]) -> Expr {
        self.extreme(items, Node::Max, i64::max, i64::MIN)
    }

    fn extreme(&mut self, items: &[Expr], node: fn(Box<[Expr]>) -> Node, pick: fn(i64, i64) -> i64, none: i64) -> Expr {
        let mut items = items.to_vec();
        items.sort_unstable();
        items.dedup();
        if let [only] = *items {
            return only;
        }
        let bounds = items.iter().map(|&item| self.bounds(item));
        let bounds = bounds.fold((none, none), |all, one| (pick(all.0, one.0), pick(all.1, one.1)));
        self.operation(node(items.into()), bounds)
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn choose(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let condition = self.truth(condition);
        if let Node::Not(opposite) = *self.model.node(condition) {
            return self.choose(opposite, otherwise, then);
        }
        match (condition, then, otherwise) {
            (Expr::TRUE, ..) => then,
            (Expr::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, Expr::TRUE, _) if self.is_bool(otherwise) => self.any(&[condition, otherwise]),
            (_, _, Expr::FALSE) if self.is_bool(then) => self.all(&[condition, then]),
            (_, Expr::FALSE, _) if self.is_bool(otherwise) => {
                let opposite = self.not(condition);
                self.all(&[opposite, otherwise])
            }
            (_, _, Expr::TRUE) if self.is_bool(then) => self.implies(condition, then),
            _ => self.operation(Node::If(condition, then, otherwise), self.enclosing(&[then, otherwise])),
        }
    }

    /// The item at `index`, counted from 0. An index outside gives the nearest item, and no items give 0.
    pub fn element(&mut self, index: Expr, items: &[Expr]) -> Expr {
        let Some(last) = items.len().checked_sub(1) else { return Expr::FALSE };
        let (low, high) = self.bounds(index);
        let [low, high] = [low, high].map(|end| end.clamp(0, last as i64) as usize);
        let reachable = &items[low..=high];
        if reachable.iter().all(|&item| item == reachable[0]) {
            return reachable[0];
        }
        self.operation(Node::Element(index, items[..=high].into()), self.enclosing(reachable))
    }

    fn enclosing(&self, items: &[Expr]) -> (i64, i64) {
        let bounds = items.iter().map(|&item| self.bounds(item));
        bounds.fold((i64::MAX, i64::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)))
    }
}

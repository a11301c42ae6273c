//! Building comparisons and the connectives.

use super::builder::{ModelBuilder, Overflow};
use super::node::{Linear, Node};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::support::integer::gcd;

/// A nested `and` or `or` longer than this stays nested, so that sharing it many times costs little.
const LONGEST_OPENED: usize = 64;

impl ModelBuilder {
    pub(super) fn is_bool(&self, expr: Expr) -> bool {
        let (low, high) = self.bounds(expr);
        low >= 0 && high <= 1
    }

    pub(crate) fn truth(&mut self, expr: Expr) -> Expr {
        if self.is_bool(expr) { expr } else { self.not_equal(expr, Expr::FALSE) }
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
        self.compared(&[(1, a), (-1, b)], constant).expect("a difference can stay as two terms")
    }

    /// A sum that is compared with 0. Where opening the two sides of a difference would overflow, they stay closed.
    pub(super) fn compared(&self, terms: &[(i64, Expr)], constant: i64) -> Result<Linear, Overflow> {
        match (self.flatten(terms, constant), terms) {
            (Err(_), [(1, _), (-1, _)] | [(-1, _), (1, _)]) => Ok(Linear { terms: terms.into(), constant }),
            (opened, _) => opened,
        }
    }

    pub(super) fn is_zero(&mut self, sum: Linear) -> Expr {
        let (low, high) = self.sum_bounds(&sum);
        if low > 0 || high < 0 || low == high {
            return self.constant((low == 0 && high == 0).into());
        }
        if let [(weight, term)] = *sum.terms {
            return self.member(term, &Domain::from(0..=0).preimage(weight, sum.constant));
        }
        // Weights with a common factor cannot make up a constant without it, though their bounds would not show that.
        let factor = sum.terms.iter().fold(0, |factor, term| gcd(factor, term.0.unsigned_abs()));
        if !sum.constant.unsigned_abs().is_multiple_of(factor) {
            return Expr::FALSE;
        }
        let sum = if sum.terms[0].0 < 0 { negated(&sum).unwrap_or(sum) } else { sum };
        self.condition(Node::Zero(sum))
    }

    pub(super) fn is_at_most_zero(&mut self, sum: Linear) -> Expr {
        let (low, high) = self.sum_bounds(&sum);
        if low > 0 || high <= 0 {
            return self.constant((high <= 0).into());
        }
        if let ([(weight, term)], true) = (&*sum.terms, low >= i64::MIN.into()) {
            return self.member(*term, &Domain::from(i64::MIN..=0).preimage(*weight, sum.constant));
        }
        self.condition(Node::AtMostZero(sum))
    }

    /// Whether `a` is in `set`.
    pub fn member(&mut self, a: Expr, set: &Domain) -> Expr {
        let (low, high) = self.bounds(a);
        let possible = match self.model.node(a) {
            Node::Var(var) => self.model.domain(*var).clone(),
            _ => Domain::from(low..=high),
        };
        let set = possible.intersection(set);
        if set.size() == 0 || set == possible {
            return self.constant((set.size() > 0).into());
        }
        if self.is_bool(a) {
            return if set.contains(1) { a } else { self.not(a) };
        }
        let picks = |item: &Expr| self.as_constant(*item).map(|value| set.contains(value));
        // Only a variable is looked through to, so this recursion is one level deep.
        let is_var = |expr: Expr| self.model.as_var(expr).is_some();
        match self.model.node(a) {
            Node::Linear(Linear { terms, constant }) if terms.len() == 1 && is_var(terms[0].1) => {
                return self.member(terms[0].1, &set.preimage(terms[0].0, *constant));
            }
            Node::If(condition, then, otherwise) => {
                if let (Some(then), Some(otherwise)) = (picks(then), picks(otherwise)) {
                    return self.choose(*condition, Expr(then.into()), Expr(otherwise.into()));
                }
            }
            Node::Element(index, items) if is_var(*index) => {
                if let Some(picked) = items.iter().map(picks).collect::<Option<Vec<_>>>() {
                    let last = picked.len() as i64 - 1;
                    let places = (0..=last).filter(|&place| picked[place as usize]);
                    let reach = |at| (if at == 0 { i64::MIN } else { at }, if at == last { i64::MAX } else { at });
                    return self.member(*index, &Domain::from_ranges(places.map(reach)));
                }
            }
            _ => {}
        }
        self.condition(Node::Member(a, set))
    }

    /// The opposite of `a`.
    pub fn not(&mut self, a: Expr) -> Expr {
        let a = self.truth(a);
        match self.model.node(a) {
            Node::Not(opposite) => *opposite,
            _ => self.condition(Node::Not(a)),
        }
    }

    /// Whether all of `items` hold.
    pub fn all(&mut self, items: &[Expr]) -> Expr {
        self.junction(items, true)
    }

    /// Whether at least one of `items` holds.
    pub fn any(&mut self, items: &[Expr]) -> Expr {
        self.junction(items, false)
    }

    /// Whether `then` holds wherever `condition` does.
    pub fn implies(&mut self, condition: Expr, then: Expr) -> Expr {
        let opposite = self.not(condition);
        self.any(&[opposite, then])
    }

    fn junction(&mut self, items: &[Expr], is_and: bool) -> Expr {
        let (neutral, decisive) = if is_and { (Expr::TRUE, Expr::FALSE) } else { (Expr::FALSE, Expr::TRUE) };
        let mut flat = Vec::with_capacity(items.len());
        for &item in items {
            let item = self.truth(item);
            match (self.model.node(item), is_and) {
                _ if item == decisive => return decisive,
                _ if item == neutral => {}
                (Node::And(inner), true) | (Node::Or(inner), false) if inner.len() <= LONGEST_OPENED => {
                    flat.extend_from_slice(inner);
                }
                _ => flat.push(item),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let is_denied = |&item: &Expr| matches!(self.model.node(item), Node::Not(a) if flat.binary_search(a).is_ok());
        match *flat {
            [] => neutral,
            [only] => only,
            _ if flat.iter().any(is_denied) => decisive,
            _ => self.condition(if is_and { Node::And(flat.into()) } else { Node::Or(flat.into()) }),
        }
    }
}

fn negated(sum: &Linear) -> Option<Linear> {
    let terms = sum.terms.iter().map(|&(weight, term)| Some((weight.checked_neg()?, term)));
    Some(Linear { terms: terms.collect::<Option<_>>()?, constant: sum.constant.checked_neg()? })
}

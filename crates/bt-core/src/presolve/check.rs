//! What the checkers of presolve share: sums read anew from a model, and what happens to a finding
//! that fails its check.
//!
//! Each step that adds a rule or drops a case is a finder and a checker. The finder may guess. The
//! checker takes nothing from it on trust, and shares no code with it.

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Claim, Linear, Model, Node};

/// Passes on a checker's verdict. The caller drops a finding that fails, which costs only time. A
/// debug build panics, so that the tests show the faulty finder.
#[must_use]
pub(crate) fn confirmed(finding: &str, is_sound: bool) -> bool {
    debug_assert!(is_sound, "the checker rejects {finding}");
    is_sound
}

/// A constant plus weighted terms, none of which is a sum, a constant or a `not`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sum {
    pub terms: BTreeMap<Expr, i128>,
    pub constant: i128,
}

impl Sum {
    pub fn of(model: &Model, terms: &[(i64, Expr)], constant: i64) -> Self {
        let mut sum = Self {
            terms: BTreeMap::new(),
            constant: constant.into(),
        };
        for &(weight, term) in terms {
            sum.add(model, weight.into(), term);
        }
        sum
    }

    pub fn add(&mut self, model: &Model, weight: i128, term: Expr) {
        match model.node(term) {
            Node::Const(value) => self.constant += weight * i128::from(*value),
            Node::Linear(inner) => self.add_all(model, weight, inner),
            Node::Not(opposite) => {
                self.constant += weight;
                self.add(model, -weight, *opposite);
            }
            Node::If(condition, then, otherwise)
                if let Some(then) = model.as_constant(*then)
                    && let Some(otherwise) = model.as_constant(*otherwise) =>
            {
                self.constant += weight * i128::from(otherwise);
                let rise = i128::from(then) - i128::from(otherwise);
                self.add(model, weight * rise, *condition);
            }
            _ => {
                let total = self.terms.entry(term).or_default();
                *total += weight;
                if *total == 0 {
                    self.terms.remove(&term);
                }
            }
        }
    }

    /// Adds `weight` where the claim about a bool is true.
    pub fn add_claim(&mut self, model: &Model, weight: i128, (expr, holds): Claim) {
        if holds {
            self.add(model, weight, expr);
        } else {
            self.constant += weight;
            self.add(model, -weight, expr);
        }
    }

    pub fn add_all(&mut self, model: &Model, weight: i128, other: &Linear) {
        self.constant += weight * i128::from(other.constant);
        for &(scale, term) in &other.terms {
            self.add(model, weight * i128::from(scale), term);
        }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant == 0
    }
}

/// The values within its bounds that `claim`, a test of membership in `set`, leaves to `item`.
pub(crate) fn values_left(model: &Model, item: Expr, set: &Domain, holds: bool) -> Domain {
    let (low, high) = model.bounds[item.index()];
    let set = if holds { set.clone() } else { set.complement() };
    set.intersection(&Domain::from(low..=high))
}

/// Sums of which one is at most 0 just where `claim` holds, if it is a comparison or asks for a
/// least distance.
pub(crate) fn as_inequalities(model: &Model, (expr, holds): Claim) -> Option<Vec<Sum>> {
    match model.node(expr) {
        Node::AtMostZero(compared) => {
            let mut sum = Sum::default();
            sum.add_all(model, if holds { 1 } else { -1 }, compared);
            sum.constant += i128::from(!holds);
            Some(vec![sum])
        }
        Node::Member(distance, set) if let Node::Abs(inner) = model.node(*distance) => {
            let [(least, most)] = *values_left(model, *distance, set, holds).ranges() else {
                return None;
            };
            let sides = [1, -1].map(|sign| Sum::of(model, &[(sign, *inner)], least));
            (most == model.bounds[distance.index()].1).then(|| sides.into())
        }
        _ => None,
    }
}

/// Whether one of `ways` is at most 0 wherever `claim` holds.
pub(crate) fn implies_any(model: &Model, claim: Claim, ways: &[Sum]) -> bool {
    let implies = |part: &Claim| implies_any(model, *part, ways);
    if let Some(parts) = model.parts(claim, false) {
        return parts.iter().all(implies);
    }
    if let Some(parts) = model.parts(claim, true) {
        return parts.iter().any(implies);
    }
    let Some(sides) = as_inequalities(model, model.without_not(claim)) else {
        return false;
    };
    let is_covered = |side: &Sum| {
        ways.iter()
            .any(|way| way.terms == side.terms && way.constant <= side.constant)
    };
    sides.iter().all(is_covered)
}

/// The value of `expr` where some expressions have `known` values, unless it needs a variable
/// outside them.
pub(crate) fn value_where(model: &Model, expr: Expr, known: &[(Expr, i64)]) -> Option<i64> {
    if let Some(&(_, value)) = known.iter().find(|pair| pair.0 == expr) {
        return Some(value);
    }
    if model.as_var(expr).is_some() {
        return None;
    }
    let is_known = Cell::new(true);
    let value = model.node(expr).apply(|operand| {
        value_where(model, operand, known).unwrap_or_else(|| {
            is_known.set(false);
            model.bounds[operand.index()].0
        })
    });
    is_known.get().then_some(value)
}

//! The connectives: `not`, `and` and `or`.
//!
//! - Propagator: unit propagation, which is domain consistent. An `and` is the `or` of the
//!   opposites, negated.
//! - Clauses: one clause where that is all that is asked, and otherwise a Tseitin gate.
//! - Counting state: one bit, for whether an item has decided it.

use crate::expr::Expr;
use crate::model::{ModelBuilder, Node, Rule};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;
use crate::tuning::ModelTuning;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Junction {
    And,
    Or,
}

impl Junction {
    #[inline]
    pub fn holds(self, items: &[Expr], value: impl Fn(Expr) -> i64) -> bool {
        match self {
            Self::And => items.iter().all(|&item| value(item) != 0),
            Self::Or => items.iter().any(|&item| value(item) != 0),
        }
    }
}

impl ModelBuilder {
    /// Adds a rule. Rules are numbered from 0 in the order they are required.
    pub fn require(&mut self, condition: Expr) {
        let condition = self.truth(condition);
        self.model.rules.push(Rule {
            condition,
            origin: Some(self.model.rules.len()),
        });
    }

    /// Says where the objective has a value. Optimising takes that as one last rule, and other
    /// questions ignore it.
    pub fn objective_where(&mut self, condition: Expr) {
        let condition = self.truth(condition);
        self.model.objective_condition = (condition != Expr::TRUE).then_some(condition);
    }

    pub(super) fn is_bool(&self, expr: Expr) -> bool {
        self.model.is_bool(expr)
    }

    /// `expr` as a bool: whether it is other than 0.
    pub(crate) fn truth(&mut self, expr: Expr) -> Expr {
        if self.is_bool(expr) {
            expr
        } else {
            self.not_equal(expr, Expr::FALSE)
        }
    }

    pub(super) fn truths(&mut self, items: &[Expr]) -> Vec<Expr> {
        items.iter().map(|&item| self.truth(item)).collect()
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
        self.junction(Junction::And, items)
    }

    /// Whether at least one of `items` holds.
    pub fn any(&mut self, items: &[Expr]) -> Expr {
        self.junction(Junction::Or, items)
    }

    /// Whether `then` holds wherever `condition` does.
    pub fn implies(&mut self, condition: Expr, then: Expr) -> Expr {
        let opposite = self.not(condition);
        self.any(&[opposite, then])
    }

    fn junction(&mut self, junction: Junction, items: &[Expr]) -> Expr {
        let (neutral, decisive) = match junction {
            Junction::And => (Expr::TRUE, Expr::FALSE),
            Junction::Or => (Expr::FALSE, Expr::TRUE),
        };
        let mut flat = Vec::with_capacity(items.len());
        for &item in items {
            let item = self.truth(item);
            if item == decisive {
                return decisive;
            }
            if let (Node::And(inner), Junction::And) | (Node::Or(inner), Junction::Or) =
                (self.model.node(item), junction)
                && inner.len() <= ModelTuning::DEFAULT.longest_flattened
            {
                flat.extend_from_slice(inner);
            } else if item != neutral {
                flat.push(item);
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let is_denied = |&item: &Expr| matches!(self.model.node(item), Node::Not(a) if flat.binary_search(a).is_ok());
        match *flat {
            [] => neutral,
            [only] => only,
            _ if flat.iter().any(is_denied) => decisive,
            _ if junction == Junction::And => self.condition(Node::And(flat.into())),
            _ => self.condition(Node::Or(flat.into())),
        }
    }
}

pub(super) fn post(junction: Junction, items: Box<[View]>, holds: View, poster: &mut Poster) {
    poster.post(match junction {
        Junction::Or => Clause { items, holds },
        Junction::And => Clause {
            items: items.iter().map(|item| item.not()).collect(),
            holds: holds.not(),
        },
    });
}

/// `holds` says whether any of the items does.
struct Clause {
    items: Box<[View]>,
    holds: View,
}

impl Propagator for Clause {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &view in self.items.iter().chain([&self.holds]) {
            watch(view, Wake::Fixed);
        }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let holds = store.truth(self.holds);
        if holds == Some(false) {
            for &item in &self.items {
                store.set_truth(item, false)?;
            }
            return Ok(());
        }
        let mut open = 0;
        let mut last = self.holds;
        for &item in &self.items {
            match store.truth(item) {
                Some(true) => return store.set_truth(self.holds, true),
                Some(false) => {}
                None if open == 1 && holds.is_some() => return Ok(()),
                None => {
                    open += 1;
                    last = item;
                }
            }
        }
        match open {
            0 => store.set_truth(self.holds, false),
            1 if holds.is_some() => store.set_truth(last, true),
            _ => Ok(()),
        }
    }
}

pub(super) fn reify(junction: Junction, items: &[Expr], encoder: &mut Encoder) -> Lit {
    let truths = encoder.truths(items);
    match junction {
        Junction::And => encoder.sat.all(truths),
        Junction::Or => encoder.sat.any(truths),
    }
}

/// Adds the one clause of an `or` that holds or an `and` that fails, and says whether it was that.
pub(super) fn require(
    junction: Junction,
    items: &[Expr],
    holds: bool,
    encoder: &mut Encoder,
) -> bool {
    if holds != (junction == Junction::Or) {
        return false;
    }
    let truths = encoder.truths(items);
    encoder.sat.require(
        truths
            .into_iter()
            .map(|truth| if holds { truth } else { -truth }),
    );
    true
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let mut items = variables(builder, 4, 0..=1);
            items[0] = builder.not(items[0]);
            let holds = builder.var(0..=1).expr();
            let junction = if random.random() {
                builder.all(&items)
            } else {
                builder.any(&items)
            };
            builder.equal(junction, holds)
        });
    }
}

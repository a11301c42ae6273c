//! Whether a value is in a set. Its meaning is [`Domain::contains`].
//!
//! - Propagator: domain consistent, where the variable keeps its holes.
//! - Clauses: two literals of the order encoding for each range, made by
//!   [`Encoder::member`](crate::sat::encoder::Encoder::member).
//! - Counting state: that of the value as a sum.

use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{ModelBuilder, Node};
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};

impl ModelBuilder {
    /// Whether `a` is in `set`.
    pub fn member(&mut self, a: Expr, set: &Domain) -> Expr {
        let (low, high) = self.bounds(a);
        let possible = match self.as_var(a) {
            Some(var) => self.model.domain(var).clone(),
            None => Domain::from(low..=high),
        };
        let set = possible.intersection(set);
        if set.size() == 0 || set == possible {
            return self.constant((set.size() > 0).into());
        }
        if self.is_bool(a) {
            return if set.contains(1) { a } else { self.not(a) };
        }
        self.member_of_operand(a, &set)
            .unwrap_or_else(|| self.condition(Node::Member(a, set)))
    }

    /// The same question about the one operand that decides `a`, if there is one.
    /// Only a variable is looked through to, so this recursion is one level deep.
    fn member_of_operand(&mut self, a: Expr, set: &Domain) -> Option<Expr> {
        let is_in_set = |item: Expr| self.as_constant(item).map(|value| set.contains(value));
        match self.model.node(a) {
            Node::Linear(sum) => {
                let [(weight, term)] = *sum.terms else {
                    return None;
                };
                self.as_var(term)?;
                Some(self.member(term, &set.preimage(weight, sum.constant)))
            }
            Node::If(condition, then, otherwise) => {
                let then = Expr(is_in_set(*then)?.into());
                let otherwise = Expr(is_in_set(*otherwise)?.into());
                Some(self.choose(*condition, then, otherwise))
            }
            Node::Element(index, items) => {
                self.as_var(*index)?;
                let last = items.len() as i64 - 1;
                let mut places = Vec::new();
                for (at, &item) in (0..).zip(items) {
                    if is_in_set(item)? {
                        // An index outside the items picks the nearest.
                        places.push((
                            if at == 0 { i64::MIN } else { at },
                            if at == last { i64::MAX } else { at },
                        ));
                    }
                }
                Some(self.member(*index, &Domain::from_ranges(places)))
            }
            _ => None,
        }
    }
}

/// `holds` says whether the item is in the set.
pub(crate) struct Member {
    item: View,
    /// The values outside the set, and those inside.
    sides: [Domain; 2],
    holds: View,
}

impl Member {
    pub fn new(item: View, set: &Domain, holds: View) -> Self {
        Self {
            item,
            sides: [set.complement(), set.clone()],
            holds,
        }
    }

    /// The commonest case: the set is one value.
    #[inline]
    fn propagate_single(&self, value: i64, store: &mut Store) -> Narrowing {
        match store.truth(self.holds) {
            Some(true) => store.fix(self.item, value),
            Some(false) => store.remove(self.item, value),
            None if !store.contains(self.item, value) => store.set_truth(self.holds, false),
            None if store.size_minus_one(self.item) == 0 => store.set_truth(self.holds, true),
            None => Ok(()),
        }
    }

    /// The item's least value in `set` from `from` up.
    fn first_in(&self, store: &Store, set: &Domain, mut from: i64) -> Option<i64> {
        loop {
            let member = set.at_least(from)?;
            from = store.next_value(self.item, member)?;
            if from == member {
                return Some(from);
            }
        }
    }
}

impl Propagator for Member {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        watch(self.item, Wake::Values);
        watch(self.holds, Wake::Fixed);
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        if let [(only, last)] = *self.sides[1].ranges()
            && only == last
            && store.keeps_holes(self.item)
        {
            return self.propagate_single(only, store);
        }
        let (low, high) = store.bounds(self.item);
        let Some(holds) = store.truth(self.holds) else {
            let ruled_out =
                (0..2).find(|&side| self.first_in(store, &self.sides[side], low).is_none());
            return ruled_out.map_or(Ok(()), |side| store.set_truth(self.holds, side == 0));
        };
        let kept = &self.sides[usize::from(holds)];
        let banned = &self.sides[usize::from(!holds)];
        store.tighten(
            self.item,
            kept.at_least(low).ok_or(Conflict)?,
            kept.at_most(high).ok_or(Conflict)?,
        )?;
        if store.keeps_holes(self.item) {
            let mut from = low;
            while let Some(value) = self.first_in(store, banned, from) {
                store.remove(self.item, value)?;
                from = value;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let item = builder.var(-3..=4).expr();
            let holds = builder.var(0..=1).expr();
            let set = (0..4).map(|_| random.random_range(-4..=5)).collect();
            let is_member = builder.member(item, &set);
            builder.equal(is_member, holds)
        });
    }
}

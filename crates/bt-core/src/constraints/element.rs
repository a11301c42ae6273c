//! The item of a list that an index picks. An `if` is the case of two items.
//!
//! - Propagator: domain consistent on small domains if the index cannot leave the list, and
//!   otherwise at least forward checking. Larger domains get bounds reasoning.
//! - Clauses: under each index, the result has just the value of that item.
//! - Counting state: the items until the index is known, and then the index or the item that it
//!   picks.

use super::extremum;
use super::extremum::Extreme;
use super::forward_check::ForwardCheck;
use super::one_of::OneOf;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::frontier::Input;
use crate::frontier::state::{CountingState, Tie};
use crate::model::{ModelBuilder, Node};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::literal::{FALSE, Lit};
use crate::support::integer::enclosing;

/// The item at `index`, counted from 0, or the nearest one.
#[inline]
pub(crate) fn picked(index: i64, items: &[Expr]) -> Expr {
    items[index.clamp(0, items.len() as i64 - 1) as usize]
}

impl ModelBuilder {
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
            _ => self.operation(
                Node::If(condition, then, otherwise),
                self.enclosing(&[then, otherwise]),
            ),
        }
    }

    /// The item at `index`, counted from 0. An index outside gives the nearest item, and no items
    /// give 0.
    pub fn element(&mut self, index: Expr, items: &[Expr]) -> Expr {
        let Some(last) = items.len().checked_sub(1) else {
            return Expr::FALSE;
        };
        let (low, high) = self.bounds(index);
        let [low, high] = [low, high].map(|end| end.clamp(0, last as i64) as usize);
        let reachable = &items[low..=high];
        if reachable.iter().all(|&item| item == reachable[0]) {
            return reachable[0];
        }
        self.operation(
            Node::Element(index, items[..=high].into()),
            self.enclosing(reachable),
        )
    }

    fn enclosing(&self, items: &[Expr]) -> (i64, i64) {
        enclosing(items.iter().map(|&item| self.bounds(item)))
    }
}

/// For a result within `low..=high`.
pub(super) fn counting_state(
    index: Expr,
    items: &[Expr],
    (low, high): (i64, i64),
) -> CountingState {
    let count = items.len();
    let spread = high.abs_diff(low);
    let mut ties = Tie::of_all(count + 1, u128::from(spread) + count as u128);
    ties.extend((0..count).map(|place| Tie {
        operands: vec![place, count],
        states: 2,
    }));
    CountingState::value([items, &[index]].concat(), ties, move |tracker| {
        let first = tracker.step(count);
        let index = tracker.read(count, first);
        // 1 more than the place of the item that is waited for.
        let awaited = tracker.slot(count as u64, first, tracker.end);
        let picked = Input {
            slot: tracker.slot(spread, first, tracker.end),
            low,
        };
        let early: Vec<_> = (0..count)
            .map(|place| (tracker.step(place) <= first).then(|| tracker.read(place, first)))
            .collect();
        tracker.update(first, move |row| {
            let place = row.value(index).clamp(0, count as i64 - 1) as usize;
            match early[place] {
                Some(item) => row.put(picked, row.value(item)),
                None => row.set(awaited, place as u64 + 1),
            }
        });
        for place in 0..count {
            let step = tracker.step(place);
            if step > first {
                let item = tracker.read(place, step);
                tracker.update(step, move |row| {
                    if row.get(awaited) == place as u64 + 1 {
                        row.set(awaited, 0);
                        row.put(picked, row.value(item));
                    }
                });
            }
        }
        let result = tracker.result;
        tracker.update(tracker.end, move |row| row.put(result, row.value(picked)));
    })
}

pub(super) fn post(index: Expr, items: &[Expr], result: View, poster: &mut Poster) {
    let index = clamped(poster.view(index), Extreme::Greatest, 0, poster);
    let index = clamped(index, Extreme::Least, items.len() as i64 - 1, poster);
    let is_costly = items.len() > poster.store.tuning.longest_cheap_element;
    poster.post(Element {
        index,
        items: poster.views(items),
        result,
        is_costly,
    });
}

/// The `extreme` of `index` and `limit`.
fn clamped(index: View, extreme: Extreme, limit: i64, poster: &mut Poster) -> View {
    let clamp = |end: i64| {
        if extreme == Extreme::Greatest {
            end.max(limit)
        } else {
            end.min(limit)
        }
    };
    let (low, high) = poster.store.bounds(index);
    if (clamp(low), clamp(high)) == (low, high) {
        return index;
    }
    let result = poster.variable(
        &Domain::from(clamp(low)..=clamp(high)),
        poster.store.tuning.widest_declared,
    );
    let limit = poster.constant(limit);
    extremum::post(extreme, [index, limit].into(), result, poster);
    // The same operation over two stand-in operands, so that holes carry over as well as bounds.
    let node = extreme.node([Expr::FALSE, Expr::TRUE].into());
    poster.post(ForwardCheck {
        node,
        operands: [(Expr::FALSE, index), (Expr::TRUE, limit)].into(),
        result,
    });
    result
}

/// The index lies within the items.
struct Element {
    index: View,
    items: Box<[View]>,
    result: View,
    is_costly: bool,
}

fn can_match(store: &Store, a: View, b: View) -> bool {
    let (a_low, a_high) = store.bounds(a);
    let (b_low, b_high) = store.bounds(b);
    if a_low > b_high || b_low > a_high {
        return false;
    }
    let (few, many) = if store.size_minus_one(a) <= store.size_minus_one(b) {
        (a, b)
    } else {
        (b, a)
    };
    !is_small(store, few) || store.values(few).any(|value| store.contains(many, value))
}

fn is_small(store: &Store, view: View) -> bool {
    store.size_minus_one(view) <= store.tuning.most_element_values
}

impl Propagator for Element {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &view in self.items.iter().chain([&self.index, &self.result]) {
            watch(view, Wake::Values);
        }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let item_at = |at: i64| self.items[at as usize];
        store.retain(self.index, |store, at| {
            can_match(store, item_at(at), self.result)
        })?;
        let (least, most) = enclosing(store.values(self.index).map(|at| store.bounds(item_at(at))));
        store.tighten(self.result, least, most)?;
        if is_small(store, self.result) {
            store.retain(self.result, |store, value| {
                store
                    .values(self.index)
                    .any(|at| store.contains(item_at(at), value))
            })?;
        }
        if let Some(at) = store.value(self.index) {
            let (least, most) = store.bounds(self.result);
            store.tighten(item_at(at), least, most)?;
            if is_small(store, item_at(at)) {
                store.retain(item_at(at), |store, value| {
                    store.contains(self.result, value)
                })?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        self.is_costly
    }
}

pub(super) fn encode_if(
    condition: Expr,
    branches: [Expr; 2],
    bounds: (i64, i64),
    encoder: &mut Encoder,
) -> Integer {
    let holds = encoder.truth(condition);
    select(&[holds, -holds], &branches, bounds, encoder)
}

pub(super) fn encode(
    index: Expr,
    items: &[Expr],
    bounds: (i64, i64),
    encoder: &mut Encoder,
) -> Integer {
    let last = items.len() as i64 - 1;
    encoder.list(&[index]);
    let mut picks = Vec::new();
    let mut reachable = Vec::new();
    for (at, &item) in (0..).zip(items) {
        let is_picked = if at == 0 || at == last {
            let low = if at == 0 { i64::MIN } else { at };
            let high = if at == last { i64::MAX } else { at };
            encoder.member(index, &Domain::from(low..=high))
        } else {
            encoder.is(index, at)
        };
        if is_picked != FALSE {
            picks.push(is_picked);
            reachable.push(item);
        }
    }
    select(&picks, &reachable, bounds, encoder)
}

/// The item whose literal in `picks` holds, which exactly one does.
fn select(picks: &[Lit], items: &[Expr], bounds: (i64, i64), encoder: &mut Encoder) -> Integer {
    let options = picks.iter().copied().zip(items.iter().copied());
    if items.iter().all(|&item| encoder.values(item).len() == 1) {
        let cases = options
            .map(|(is_picked, item)| (encoder.values(item)[0], is_picked))
            .collect();
        return Integer::from_cases(&mut encoder.sat, cases);
    }
    let Some(values) = encoder.union(items) else {
        let result = encoder.sat.int_var(bounds.0, bounds.1);
        let candidates: Vec<_> = options
            .map(|(is_picked, item)| (is_picked, encoder.bounded(item)))
            .collect();
        for &(is_picked, item) in &candidates {
            encoder
                .sat
                .define_equal(is_picked, &[(1, result), (-1, item)], 0);
        }
        encoder.sat.post_definition(OneOf { result, candidates });
        return Integer::from_bounded(result);
    };
    let mut result = Integer::among(&mut encoder.sat, values);
    for (is_picked, item) in options {
        let cases = encoder.cases(item);
        let sat = &mut encoder.sat;
        let results: Vec<_> = cases
            .iter()
            .map(|&(value, _)| result.is(sat, value))
            .collect();
        for (&(_, is), &gives) in cases.iter().zip(&results) {
            sat.define([-is_picked, -is, gives]);
            sat.define([-is_picked, is, -gives]);
        }
        sat.define(results.into_iter().chain([-is_picked]));
    }
    result
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let items = variables(builder, 3, 0..=3);
            let result = builder.var(0..=3).expr();
            let picked = if random.random() {
                let index = builder.var(0..=2).expr();
                builder.element(index, &items)
            } else {
                let condition = builder.var(0..=1).expr();
                builder.choose(condition, items[0], items[1])
            };
            builder.equal(picked, result)
        });
    }

    #[test]
    fn an_index_that_can_leave_the_list_is_forward_checked() {
        check(Strength::ForwardChecking, |_, builder| {
            let items = variables(builder, 2, 0..=2);
            let [index, result] = variables(builder, 2, -2..=3)[..] else {
                unreachable!()
            };
            let picked = builder.element(index, &items);
            builder.equal(picked, result)
        });
    }
}

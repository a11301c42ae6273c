//! The least or the greatest of some values.
//!
//! - Propagator: bounds consistent.
//! - Clauses: in the order encoding, the greatest is at least a value just when some item is.
//!   Items with many values bound it from below, and it equals one of them.
//! - Counting state: the least or the greatest so far.

use super::one_of::OneOf;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Tie};
use crate::model::{ModelBuilder, Node};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::literal::TRUE;
use crate::sat::solver::Sat;
use crate::sat::theory::{Shifted, Wide};
use crate::support::integer::enclosing;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extreme {
    Least,
    Greatest,
}

impl Extreme {
    #[inline]
    pub fn apply(self, items: &[Expr], value: impl Fn(Expr) -> i64) -> i64 {
        let values = items.iter().map(|&item| value(item));
        match self {
            Self::Least => values.fold(i64::MAX, i64::min),
            Self::Greatest => values.fold(i64::MIN, i64::max),
        }
    }

    pub fn node(self, items: Box<[Expr]>) -> Node {
        match self {
            Self::Least => Node::Min(items),
            Self::Greatest => Node::Max(items),
        }
    }
}

impl ModelBuilder {
    /// The least of `items`, or [`i64::MAX`] of none.
    pub fn min(&mut self, items: &[Expr]) -> Expr {
        self.extreme(Extreme::Least, items)
    }

    /// The greatest of `items`, or [`i64::MIN`] of none.
    pub fn max(&mut self, items: &[Expr]) -> Expr {
        self.extreme(Extreme::Greatest, items)
    }

    fn extreme(&mut self, extreme: Extreme, items: &[Expr]) -> Expr {
        let mut items = items.to_vec();
        items.sort_unstable();
        items.dedup();
        if let [only] = *items {
            return only;
        }
        let low = extreme.apply(&items, |item| self.bounds(item).0);
        let high = extreme.apply(&items, |item| self.bounds(item).1);
        self.operation(extreme.node(items.into()), (low, high))
    }
}

/// For a result within `low..=high`.
pub(super) fn counting_state(
    extreme: Extreme,
    items: &[Expr],
    (low, high): (i64, i64),
) -> CountingState {
    let spread = high.abs_diff(low);
    let ties = Tie::of_all(items.len(), u128::from(spread) + 1);
    CountingState::value(items.to_vec(), ties, move |tracker| {
        // How far the result has moved from the end at which it starts.
        let moved = tracker.slot(spread, tracker.start, tracker.end);
        let start = if extreme == Extreme::Greatest {
            low
        } else {
            high
        };
        for place in tracker.in_order() {
            let step = tracker.step(place);
            let item = tracker.read(place, step);
            tracker.update(step, move |row| {
                let distance = row.value(item).clamp(low, high).abs_diff(start);
                row.set(moved, row.get(moved).max(distance));
            });
        }
        let result = tracker.result;
        tracker.update(tracker.end, move |row| {
            let distance = row.get(moved);
            row.set(
                result.slot,
                if start == low {
                    distance
                } else {
                    spread - distance
                },
            );
        });
    })
}

pub(super) fn post(extreme: Extreme, mut items: Box<[View]>, result: View, poster: &mut Poster) {
    // A long list becomes a tree, so that a change to one item is not followed by a look at all.
    let width = poster.store.tuning.widest_extremum;
    while items.len() > width {
        let part = |group: &[View]| {
            let (low, high) = enclosing(group.iter().map(|&item| poster.store.bounds(item)));
            let own = poster.variable(&Domain::from(low..=high), 0);
            post(extreme, group.into(), own, poster);
            own
        };
        items = items.chunks(width).map(part).collect();
    }
    poster.post(Extremum {
        items,
        is_max: extreme == Extreme::Greatest,
        result,
    });
}

struct Extremum {
    items: Box<[View]>,
    is_max: bool,
    result: View,
}

impl Extremum {
    /// Bounds and narrowing are mirrored for the least, so that the reasoning is written for the
    /// greatest.
    fn bounds(&self, store: &Store, view: View) -> (i128, i128) {
        let (low, high) = store.bounds(view);
        if self.is_max {
            (low.into(), high.into())
        } else {
            (-i128::from(high), -i128::from(low))
        }
    }

    fn tighten(&self, store: &mut Store, view: View, least: i128, most: i128) -> Narrowing {
        if self.is_max {
            store.tighten(view, least, most)
        } else {
            store.tighten(view, -most, -least)
        }
    }
}

impl Propagator for Extremum {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &view in self.items.iter().chain([&self.result]) {
            watch(view, Wake::Bounds);
        }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        const BOTTOM: i128 = -i128::MAX;
        let bounds = self.items.iter().map(|&item| self.bounds(store, item));
        let (floor, ceiling) = bounds.fold((BOTTOM, BOTTOM), |all, one| {
            (all.0.max(one.0), all.1.max(one.1))
        });
        self.tighten(store, self.result, floor, ceiling)?;
        let (least, most) = self.bounds(store, self.result);
        if most < ceiling {
            for &item in &self.items {
                self.tighten(store, item, BOTTOM, most)?;
            }
        } else if least == floor {
            return Ok(());
        }
        let mut reaching = self
            .items
            .iter()
            .filter(|&&item| self.bounds(store, item).1 >= least);
        match (reaching.next(), reaching.next()) {
            (Some(&only), None) => self.tighten(store, only, least, most),
            _ => Ok(()),
        }
    }
}

pub(super) fn encode(
    extreme: Extreme,
    items: &[Expr],
    bounds: (i64, i64),
    encoder: &mut Encoder,
) -> Integer {
    let Some(mut values) = encoder.union(items) else {
        let side = |item: Shifted| {
            if extreme == Extreme::Greatest {
                item
            } else {
                -item
            }
        };
        let result = encoder.sat.int_var(bounds.0, bounds.1);
        let items: Vec<_> = items
            .iter()
            .map(|&item| side(encoder.bounded(item)))
            .collect();
        define_greatest(side(result), &items, &mut encoder.sat);
        return Integer::from_bounded(result);
    };
    values.retain(|value| (bounds.0..=bounds.1).contains(value));
    let mut steps = Vec::new();
    for &value in &values {
        let reach: Vec<_> = items
            .iter()
            .map(|&item| encoder.at_least(item, value.into()))
            .collect();
        steps.push(match extreme {
            _ if steps.is_empty() => TRUE,
            Extreme::Least => encoder.sat.all(reach),
            Extreme::Greatest => encoder.sat.any(reach),
        });
    }
    Integer::from_steps(values, steps)
}

/// Makes `result` the greatest of `items`.
pub(super) fn define_greatest(result: Shifted, items: &[Shifted], sat: &mut Sat) {
    for &item in items {
        sat.define_at_most(TRUE, &[(1, item), (-1, result)], 0);
    }
    let candidates = items.iter().map(|&item| (TRUE, item)).collect();
    sat.post_definition(OneOf { result, candidates });
    let (low, high) = sat.bounds(result);
    if high - low > Wide::from(sat.control.tuning.propagation.eliminate_above) {
        // A literal for each item makes the rule linear, so that creeping bounds are refuted.
        let picks: Vec<_> = items.iter().map(|_| sat.fresh()).collect();
        for (&is_picked, &item) in picks.iter().zip(items) {
            sat.define_at_least(is_picked, &[(1, item), (-1, result)], 0);
        }
        sat.define(picks);
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_bounds_consistent() {
        check(Strength::Bounds, |random, builder| {
            let items = variables(builder, 3, 0..=4);
            let result = builder.var(0..=4).expr();
            let extreme = if random.random() {
                builder.min(&items)
            } else {
                builder.max(&items)
            };
            builder.equal(extreme, result)
        });
    }
}

//! Values that all differ.
//!
//! - Propagator: a fixed value leaves the other items. Where values are scarce, too few of them
//!   is a conflict, and where they are just enough, a value with one place left goes there (a
//!   hidden single). Differences of variables have a propagator of their own.
//! - Clauses: "at most one" for each value, and "at least one" where all must be used. Where
//!   some are spare, a matching finds Hall sets.
//! - Relaxation: the assignment problem.
//! - Counting state: the set of the values that are used, and that a later item could have.

mod differences;
mod matching;
mod used_values;

use self::differences::Differences;
use self::matching::HallSets;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::lp::program::Form;
use crate::model::global::{Constraint, Global, Profile, Relaxer, Simplified, Surroundings};
use crate::model::{ModelBuilder, Node};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::{FALSE, Lit, TRUE};
use crate::support::integer::enclosing;

/// The operands all differ, but for the one value that may repeat.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct AllDifferent {
    pub except: Option<i64>,
}

impl ModelBuilder {
    /// Whether `items` all differ.
    pub fn distinct(&mut self, items: &[Expr]) -> Expr {
        self.global(Global::new(AllDifferent { except: None }, items))
    }

    /// Whether `items` all differ, though any number of them may be `except`.
    pub fn distinct_except(&mut self, items: &[Expr], except: i64) -> Expr {
        self.global(Global::new(
            AllDifferent {
                except: Some(except),
            },
            items,
        ))
    }
}

impl Node {
    /// The items and the value that may repeat, if this says that they all differ.
    pub fn as_all_different(&self) -> Option<(&[Expr], Option<i64>)> {
        let global = self.as_global()?;
        Some((&global.operands, global.downcast::<AllDifferent>()?.except))
    }
}

impl AllDifferent {
    /// Whether no value repeats, of all the operands' or only some.
    pub fn allows(&self, values: impl Iterator<Item = i64>) -> bool {
        let mut values: Vec<_> = values.filter(|&value| Some(value) != self.except).collect();
        values.sort_unstable();
        values.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// For each value of some listed items, whether each of them has it.
    fn holders(&self, items: &[Expr], encoder: &mut Encoder) -> Vec<Vec<Lit>> {
        let mut cases: Vec<_> = items.iter().flat_map(|&item| encoder.cases(item)).collect();
        cases.retain(|&(value, _)| Some(value) != self.except);
        cases.sort_by_key(|&(value, _)| value);
        let by_value = cases.chunk_by(|a, b| a.0 == b.0);
        by_value
            .map(|same| same.iter().map(|&(_, is)| is).collect())
            .collect()
    }

    /// Whether any two of `items` clash.
    fn has_clash(&self, items: &[Expr], encoder: &mut Encoder) -> Lit {
        let mut clashes = Vec::new();
        if encoder.list(items) {
            for holders in self.holders(items, encoder) {
                let mut is_taken = FALSE;
                for is in holders {
                    clashes.push(encoder.sat.all([is_taken, is]));
                    is_taken = encoder.sat.any([is_taken, is]);
                }
            }
            return encoder.sat.any(clashes);
        }
        let bounded: Vec<_> = items.iter().map(|&item| encoder.bounded(item)).collect();
        for (at, &own) in bounded.iter().enumerate() {
            let counts = self
                .except
                .map_or(TRUE, |except| -encoder.is(items[at], except));
            for &other in &bounded[..at] {
                if encoder.is_stopped() {
                    break;
                }
                let [is_at_most, is_below] =
                    [0, -1].map(|most| encoder.sat.is_at_most(&[(1, own), (-1, other)], most));
                clashes.push(encoder.sat.all([is_at_most, -is_below, counts]));
            }
        }
        encoder.sat.any(clashes)
    }
}

impl Constraint for AllDifferent {
    fn holds(&self, values: &[i64]) -> bool {
        self.allows(values.iter().copied())
    }

    fn simplify(&self, items: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        if items.len() < 2 {
            return Simplified::Constant(true);
        }
        let mut sorted = items.to_vec();
        sorted.sort_unstable();
        if self.except.is_none() && sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Simplified::Constant(false);
        }
        Simplified::Unchanged
    }

    fn post(&self, items: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let items = poster.views(items);
        let store = &poster.store;
        let (low, high) = hull(store, &items);
        let scarce_values = items.len() as u64 * store.tuning.scarce_values_percent / 100;
        let is_scarce = high.abs_diff(low) < scarce_values.min(u64::BITS.into());
        let can_count =
            self.except.is_none() && is_scarce && items.iter().all(|&item| store.keeps_holes(item));
        poster.post(AllDifferentPropagator {
            items,
            except: self.except,
            counted_from: can_count.then_some(low),
        });
    }

    fn post_without_views(
        &self,
        items: &[Expr],
        poster: &mut Poster,
        model: &dyn Surroundings,
    ) -> bool {
        if self.except.is_none()
            && let Some(propagator) = Differences::of(items, &mut poster.store, model)
        {
            poster.post(propagator);
            return true;
        }
        false
    }

    fn require(&self, items: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        if !encoder.list(items) {
            let has_clash = self.has_clash(items, encoder);
            encoder.sat.require([-has_clash]);
            return;
        }
        let by_value = self.holders(items, encoder);
        if self.except.is_none() && by_value.len() < items.len() {
            encoder.sat.require([]);
        }
        let takes_all = self.except.is_none() && by_value.len() == items.len();
        for holders in by_value {
            encoder.sat.require_at_most_one(&holders);
            if takes_all {
                encoder.sat.require(holders);
            }
        }
        // With a clause for each value, a permutation gains less from matching than that costs.
        if self.except.is_none()
            && !takes_all
            && items.len() >= encoder.tuning().fewest_matched_items
        {
            let cases: Vec<_> = items.iter().map(|&item| encoder.cases(item)).collect();
            encoder.sat.post(HallSets::new(&cases));
        }
    }

    fn reify(&self, items: &[Expr], encoder: &mut Encoder) -> Option<Lit> {
        Some(-self.has_clash(items, encoder))
    }

    /// Each value is taken at most once, which makes the relaxation an assignment problem.
    fn relax(&self, items: &[Expr], relaxation: &mut dyn Relaxer) {
        let mut cases: Vec<_> = items
            .iter()
            .filter_map(|&item| relaxation.cases(item))
            .flatten()
            .collect();
        cases.retain(|&(value, _)| Some(value) != self.except);
        cases.sort_unstable();
        for same in cases
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|same| same.len() > 1)
        {
            let holders = Form::sum(same.iter().map(|&(_, column)| column));
            relaxation
                .program()
                .require_at_most_zero(holders.shifted(-1));
        }
    }

    fn counting_state(&self, items: &[Expr], model: &mut dyn Restating) -> Option<CountingState> {
        used_values::counting_state(items, self.except, model)
    }

    fn profile(&self) -> Profile {
        Profile::PLAIN
    }
}

struct AllDifferentPropagator {
    items: Box<[View]>,
    except: Option<i64>,
    /// The least value, where all fit in one word and are scarce enough for counting them to pay.
    counted_from: Option<i64>,
}

fn hull(store: &Store, items: &[View]) -> (i64, i64) {
    enclosing(items.iter().map(|&item| store.bounds(item)))
}

impl Propagator for AllDifferentPropagator {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, &item) in self.items.iter().enumerate() {
            watch(item, Wake::Advise(at));
            if self.counted_from.is_some() {
                watch(item, Wake::Values);
            }
        }
    }

    fn advise(&self, store: &mut Store, fixed: usize) -> Narrowing {
        let value = store.bounds(self.items[fixed]).0;
        if Some(value) == self.except {
            return Ok(());
        }
        store.work += self.items.len() as u64 / 2;
        for &item in self.items[..fixed].iter().chain(&self.items[fixed + 1..]) {
            store.remove(item, value)?;
        }
        Ok(())
    }

    /// Fails where the values are too few, and where they are just enough fixes each that has one
    /// place.
    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let Some(from) = self.counted_from else {
            let (low, high) = hull(store, &self.items);
            let has_room =
                self.except.is_some() || high.abs_diff(low) >= self.items.len() as u64 - 1;
            return if has_room { Ok(()) } else { Err(Conflict) };
        };
        let mut once = 0;
        let mut twice = 0;
        let mut taken = 0;
        for &item in &self.items {
            let mask = store.mask(item, from);
            twice |= once & mask;
            once |= mask;
            if store.size_minus_one(item) == 0 {
                taken |= mask;
            }
        }
        let lone: u64 = once & !twice & !taken;
        if (once.count_ones() as usize) < self.items.len() {
            return Err(Conflict);
        }
        if once.count_ones() as usize == self.items.len() && lone != 0 {
            for &item in &self.items {
                let own = store.mask(item, from) & lone;
                if own != 0 {
                    store.fix(item, from + i64::from(own.trailing_zeros()))?;
                }
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use crate::tests::harness::{Strength, check, variables};

    /// How many of the items can have `value`.
    fn places(domains: &[Vec<i64>], value: i64) -> usize {
        domains
            .iter()
            .filter(|domain| domain.contains(&value))
            .count()
    }

    #[test]
    fn a_fixed_value_leaves_the_others() {
        let is_left_alone = |domains: &[Vec<i64>]| {
            domains
                .iter()
                .all(|domain| domain.len() > 1 || domain[0] == 0 || places(domains, domain[0]) == 1)
        };
        check(Strength::Leaves(is_left_alone), |_, builder| {
            let items = variables(builder, 4, 0..=4);
            builder.distinct_except(&items, 0)
        });
    }

    #[test]
    fn in_a_permutation_each_value_is_placed_or_has_two_places() {
        let has_no_single = |domains: &[Vec<i64>]| {
            (1..=4).all(|value| {
                places(domains, value) > 1 && !domains.contains(&vec![value])
                    || places(domains, value) == 1 && domains.contains(&vec![value])
            })
        };
        check(Strength::Leaves(has_no_single), |_, builder| {
            let items = variables(builder, 4, 1..=4);
            builder.distinct(&items)
        });
    }

    #[test]
    fn no_value_repeats_a_difference_that_is_fixed() {
        let repeats_none = |domains: &[Vec<i64>]| {
            let mut taken = Vec::new();
            let mut possible = Vec::new();
            for pair in domains.windows(2) {
                let differences = pair[0]
                    .iter()
                    .flat_map(|a| pair[1].iter().map(move |b| b - a));
                match (pair[0].len(), pair[1].len()) {
                    (1, 1) => taken.extend(differences),
                    (1, _) | (_, 1) => possible.extend(differences),
                    _ => {}
                }
            }
            !possible.iter().any(|difference| taken.contains(difference))
        };
        check(Strength::Leaves(repeats_none), |_, builder| {
            let items = variables(builder, 4, 0..=3);
            let steps = items
                .windows(2)
                .map(|pair| builder.linear(&[(1, pair[1]), (-1, pair[0])], 0).unwrap());
            let steps: Vec<_> = steps.collect();
            builder.distinct(&steps)
        });
    }
}

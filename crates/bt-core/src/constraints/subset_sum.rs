//! Bools whose weights add up to a total.
//!
//! - Propagator: Trick's dynamic program, on bitsets of the sums that can be reached. It is domain
//!   consistent, where bounds alone would miss that no subset hits the total.
//! - Clauses: those of the equation.
//! - Counting state: none. Counting reads the plain rules that this is recovered from.

use super::linear::{self, Comparison};
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings};
use crate::model::{Linear, ModelBuilder};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;

#[derive(Debug, PartialEq, Eq, Hash)]
struct SubsetSum {
    /// Above 0.
    weights: Box<[usize]>,
    total: usize,
}

impl ModelBuilder {
    /// Whether the weights of the `items` that hold add up to `total`. All these numbers are small.
    pub(crate) fn subset_sum(&mut self, items: &[(usize, Expr)], total: usize) -> Expr {
        let weights = items.iter().map(|&(weight, _)| weight).collect();
        let bools: Vec<_> = items.iter().map(|&(_, item)| item).collect();
        self.global(Global::new(SubsetSum { weights, total }, bools))
    }
}

impl Constraint for SubsetSum {
    fn holds(&self, values: &[i64]) -> bool {
        self.weights
            .iter()
            .zip(values)
            .map(|(&weight, &value)| weight * value as usize)
            .sum::<usize>()
            == self.total
    }

    fn simplify(&self, _: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        Simplified::Unchanged
    }

    fn post(&self, bools: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let items = self
            .weights
            .iter()
            .zip(bools)
            .map(|(&weight, &item)| (weight, poster.view(item)));
        poster.post(ReachableSums {
            items: items.collect(),
            total: self.total,
        });
    }

    fn require(&self, bools: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let terms = self
            .weights
            .iter()
            .zip(bools)
            .map(|(&weight, &item)| (weight as i64, item));
        let sum = Linear {
            terms: terms.collect(),
            constant: -(self.total as i64),
        };
        linear::require(&sum, Comparison::Zero, true, encoder);
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(&self, _: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        None
    }

    fn profile(&self) -> Profile {
        Profile {
            suits_propagation: true,
            ..Profile::PLAIN
        }
    }
}

struct ReachableSums {
    items: Box<[(usize, View)]>,
    total: usize,
}

/// The 64 members of `set` from `start` on, which may be below 0.
#[inline]
fn window(set: &[u64], start: isize) -> u64 {
    let word = |at: isize| u128::from(set.get(at as usize).copied().unwrap_or(0));
    ((word((start >> 6) + 1) << 64 | word(start >> 6)) >> (start & 63)) as u64
}

impl Propagator for ReachableSums {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &(_, view) in &self.items {
            watch(view, Wake::Fixed);
        }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let mut left = self.total;
        let open = filled(&mut scratch.places, []);
        for (at, &(weight, view)) in self.items.iter().enumerate() {
            match store.truth(view) {
                Some(true) => left = left.checked_sub(weight).ok_or(Conflict)?,
                Some(false) => {}
                None => open.push(at),
            }
        }
        // The sums from which the later items can go on to the total, and then for each item those
        // that the earlier ones can make.
        let words = left / 64 + 1;
        store.work += (words * open.len()) as u64 / 2;
        let (useful, reached) = filled(
            &mut scratch.words,
            std::iter::repeat_n(0, (open.len() + 2) * words),
        )
        .split_at_mut(words);
        useful[left / 64] = 1 << (left % 64);
        reached[0] = 1;
        for (step, &at) in open.iter().enumerate() {
            let (before, after) = reached[step * words..].split_at_mut(words);
            for word in 0..words {
                after[word] =
                    before[word] | window(before, 64 * word as isize - self.items[at].0 as isize);
            }
        }
        if reached[open.len() * words + left / 64] & useful[left / 64] == 0 {
            return Err(Conflict);
        }
        for (step, &at) in open.iter().enumerate().rev() {
            let (weight, view) = self.items[at];
            let (mut without, mut with) = (0, 0);
            for word in 0..words {
                let by_taking = window(useful, (64 * word + weight) as isize);
                without |= reached[step * words + word] & useful[word];
                with |= reached[step * words + word] & by_taking;
                useful[word] |= by_taking;
            }
            if without == 0 || with == 0 {
                store.set_truth(view, with != 0)?;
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
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let scale = random.random_range(1..=40);
            let item = |item| (scale * random.random_range(1..=6), item);
            let items: Vec<_> = variables(builder, 7, 0..=1).into_iter().map(item).collect();
            builder.subset_sum(&items, scale * random.random_range(0..=15))
        });
    }
}

//! A system of equations modulo 2 over bools.
//!
//! Gauss-Jordan elimination makes each bool a sum of a few free ones.
//!
//! - Propagator: a bool that is fixed takes one free bool out of every sum. It is domain
//!   consistent.
//! - Clauses: a chain of exclusive ors for each sum or, if those are much longer, for each
//!   equation.
//! - Counting state: none. Counting reads the plain rules that this is recovered from.

use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::{Lit, constant};

/// The operands at some different places, and whether an odd number of them hold.
pub(crate) type Equation = (Vec<usize>, bool);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parities {
    equations: Vec<Equation>,
}

impl ModelBuilder {
    /// Whether all `equations` hold of `bools`.
    pub(crate) fn parities(&mut self, bools: &[Expr], equations: Vec<Equation>) -> Expr {
        self.global(Global::new(Parities { equations }, bools))
    }
}

fn has_bit(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

impl Parities {
    /// Equations with the same solutions, each of which starts with a bool that is in no other;
    /// `None` if there is no solution.
    fn eliminated(&self, bools: usize) -> Option<Vec<Equation>> {
        let mut rows: Vec<(usize, Vec<u64>)> = Vec::new();
        let add = |row: &mut [u64], other: &[u64]| {
            for (word, other) in row.iter_mut().zip(other) {
                *word ^= other;
            }
        };
        for (places, is_odd) in &self.equations {
            let mut row = vec![0; bools / 64 + 1];
            for &bit in places.iter().chain(is_odd.then_some(&bools)) {
                row[bit / 64] ^= 1 << (bit % 64);
            }
            for (pivot, other) in &rows {
                if has_bit(&row, *pivot) {
                    add(&mut row, other);
                }
            }
            match (0..=bools).find(|&bit| has_bit(&row, bit)) {
                None => {}
                Some(pivot) if pivot == bools => return None,
                Some(pivot) => {
                    for (_, other) in rows.iter_mut().filter(|(_, other)| has_bit(other, pivot)) {
                        add(other, &row);
                    }
                    rows.push((pivot, row));
                }
            }
        }
        let equation = |(_, row): &(usize, Vec<u64>)| {
            (
                (0..bools).filter(|&bit| has_bit(row, bit)).collect(),
                has_bit(row, bools),
            )
        };
        Some(rows.iter().map(equation).collect())
    }
}

impl Constraint for Parities {
    fn holds(&self, values: &[i64]) -> bool {
        self.equations.iter().all(|(places, is_odd)| {
            places.iter().map(|&at| values[at]).sum::<i64>() % 2 == i64::from(*is_odd)
        })
    }

    fn simplify(&self, bools: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        match self.eliminated(bools.len()) {
            Some(_) => Simplified::Unchanged,
            None => Simplified::Constant(false),
        }
    }

    fn post(&self, bools: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let equations = self
            .eliminated(bools.len())
            .expect("the builder has checked for a solution");
        let mut sums: Vec<_> = (0..bools.len()).map(|at| (vec![at], false)).collect();
        for (places, is_odd) in equations {
            sums[places[0]] = (places[1..].to_vec(), is_odd);
        }
        let free: Vec<_> = (0..bools.len()).filter(|&at| sums[at].0 == [at]).collect();
        let words = free.len() / 64 + 1;
        let first = poster.store.add_cells(words * bools.len());
        for (at, (places, is_odd)) in sums.into_iter().enumerate() {
            let bits = places
                .into_iter()
                .map(|place| 1 + free.partition_point(|&other| other < place));
            for bit in bits.chain(is_odd.then_some(0)) {
                let cell = first + at * words + bit / 64;
                poster
                    .store
                    .start_cell(cell, poster.store.cell(cell) | 1 << (bit % 64));
            }
        }
        poster.post(Sums {
            bools: poster.views(bools),
            first,
            words,
        });
    }

    fn require(&self, bools: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let length = |equations: &[Equation]| {
            equations
                .iter()
                .map(|(places, _)| places.len())
                .sum::<usize>()
        };
        let mut equations = self
            .eliminated(bools.len())
            .expect("the builder has checked for a solution");
        if length(&equations) > encoder.tuning().most_parity_growth * length(&self.equations) {
            equations.retain(|(places, _)| places.len() <= 2);
            equations.extend(self.equations.iter().cloned());
        }
        let truths = encoder.truths(bools);
        for (places, is_odd) in equations {
            let is_kept = places.iter().fold(constant(!is_odd), |sum, &at| {
                encoder.sat.differ(truths[at], sum)
            });
            encoder.sat.require([is_kept]);
        }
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

/// Each bool has `words` cells, from `first` on. Bit 0 is its constant, and the others say which
/// free bools it is the sum of.
struct Sums {
    bools: Box<[View]>,
    first: usize,
    words: usize,
}

impl Sums {
    /// The first word of a bool's sum that has a free bool, with the bit of one.
    #[inline]
    fn free_bit(&self, store: &Store, at: usize) -> Option<(usize, u64)> {
        (0..self.words).find_map(|word| {
            let bits = store.cell(self.first + at * self.words + word) & !u64::from(word == 0);
            (bits != 0).then(|| (word, bits & bits.wrapping_neg()))
        })
    }

    /// Fixes a bool whose sum is a constant.
    #[inline]
    fn settle(&self, store: &mut Store, at: usize) -> Narrowing {
        match self.free_bit(store, at) {
            Some(_) => Ok(()),
            None => store.set_truth(
                self.bools[at],
                store.cell(self.first + at * self.words) == 1,
            ),
        }
    }
}

impl Propagator for Sums {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, &view) in self.bools.iter().enumerate() {
            watch(view, Wake::Advise(at));
        }
    }

    fn advise(&self, store: &mut Store, fixed: usize) -> Narrowing {
        let Some((pivot, bit)) = self.free_bit(store, fixed) else {
            return self.settle(store, fixed);
        };
        let truth = store.truth(self.bools[fixed]).ok_or(Conflict)?;
        store.work += (self.bools.len() * self.words) as u64 / 2;
        // Its own sum comes last, since the others read it.
        for at in (0..self.bools.len())
            .filter(|&at| at != fixed)
            .chain([fixed])
        {
            let start = self.first + at * self.words;
            if store.cell(start + pivot) & bit != 0 {
                for word in 0..self.words {
                    let zero = store.cell(self.first + fixed * self.words + word)
                        ^ u64::from(truth && word == 0);
                    store.set_cell(start + word, store.cell(start + word) ^ zero);
                }
                self.settle(store, at)?;
            }
        }
        Ok(())
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        (0..self.bools.len()).try_for_each(|at| self.settle(store, at))
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let bools = variables(builder, 7, 0..=1);
            let count = random.random_range(1..=5);
            let equation = |_| {
                (
                    (0..7).filter(|_| random.random_bool(0.4)).collect(),
                    random.random(),
                )
            };
            builder.parities(&bools, (0..count).map(equation).collect())
        });
    }
}

//! A line of bools whose runs have given lengths, as in a nonogram.
//!
//! - Propagator: the regular constraint, on an automaton whose states are bits of a word, in one
//!   pass forward and one back. It is domain consistent.
//! - Clauses: an order-encoded start for each run.
//! - Counting state: the automaton's state, from whichever end of the line is known first.

use std::sync::Arc;

use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings, Topic};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::literal::Lit;

#[derive(Debug, PartialEq, Eq, Hash)]
struct Runs {
    lengths: Box<[usize]>,
}

impl ModelBuilder {
    /// Whether the runs of true among `cells` have these `lengths`, in order.
    pub fn runs(&mut self, cells: &[Expr], lengths: &[usize]) -> Expr {
        let runs = Runs {
            lengths: lengths.into(),
        };
        if runs.slack(cells.len()).is_none() || lengths.contains(&0) {
            return Expr::FALSE;
        }
        let cells = self.truths(cells);
        self.global(Global::new(runs, cells))
    }
}

impl Runs {
    /// How many cells are left over when the runs are packed to one end; `None` if they do not fit.
    fn slack(&self, cells: usize) -> Option<usize> {
        self.lengths.iter().try_fold(cells + 1, |left, &length| {
            left.checked_sub(length)?.checked_sub(1)
        })
    }
}

impl Constraint for Runs {
    fn holds(&self, cells: &[i64]) -> bool {
        let runs = cells
            .split(|&cell| cell == 0)
            .map(<[i64]>::len)
            .filter(|&length| length > 0);
        runs.eq(self.lengths.iter().copied())
    }

    fn simplify(&self, _: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        Simplified::Unchanged
    }

    fn post(&self, cells: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        poster.post(Automaton::new(poster.views(cells), &self.lengths));
    }

    /// Gives each run a start, and turns a cell on just where a run covers it.
    fn require(&self, cells: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let cells = encoder.truths(cells);
        let sat = &mut encoder.sat;
        let slack = self
            .slack(cells.len())
            .expect("the builder has checked that the runs fit");
        let mut covers = vec![Vec::new(); cells.len()];
        let mut earliest = 0;
        let mut previous_steps: Vec<Lit> = Vec::new();
        for &length in &self.lengths {
            let mut start =
                Integer::among(sat, (earliest as i64..=(earliest + slack) as i64).collect());
            let steps = start.steps(sat).to_vec();
            // A run that starts late pushes the next one as far.
            for (&before, &own) in previous_steps.iter().zip(&steps) {
                sat.define([-before, own]);
            }
            for (cell, covers) in covers
                .iter_mut()
                .enumerate()
                .skip(earliest)
                .take(slack + length)
            {
                let reaches = start.at_least(sat, cell as i128 + 1 - length as i128);
                let has_begun = -start.at_least(sat, cell as i128 + 1);
                covers.push(sat.all([reaches, has_begun]));
            }
            for (at, starts_here) in start.cases(sat) {
                let at = at as usize;
                if at > 0 {
                    sat.require([-starts_here, -cells[at - 1]]);
                }
                if let Some(&after) = cells.get(at + length) {
                    sat.require([-starts_here, -after]);
                }
            }
            earliest += length + 1;
            previous_steps = steps;
        }
        for (&cell, covers) in cells.iter().zip(covers) {
            for &cover in &covers {
                sat.require([-cover, cell]);
            }
            sat.require(covers.into_iter().chain([-cell]));
        }
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(&self, cells: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        // The runs packed together. The state is how much of this has been matched.
        let runs: Vec<_> = self
            .lengths
            .iter()
            .map(|&length| vec![true; length])
            .collect();
        let pattern = runs.join(&false);
        let mut ties = Tie::of_all(cells.len(), self.slack(cells.len())? as u128 + 1);
        ties.extend((1..cells.len()).map(|at| Tie {
            operands: vec![at - 1, at],
            states: 1,
        }));
        let count = cells.len();
        Some(CountingState::condition(
            cells.to_vec(),
            ties,
            move |tracker| {
                let mut places: Vec<_> = (0..count).collect();
                let mut pattern = pattern.clone();
                let steps = places
                    .iter()
                    .filter(|&&at| tracker.as_constant(at).is_none())
                    .map(|&at| tracker.step(at));
                if steps.clone().next() > steps.clone().next_back() {
                    places.reverse();
                    pattern.reverse();
                }
                let pattern: Arc<[bool]> = pattern.into();
                let mut step = tracker.start;
                let matched = tracker.slot(pattern.len() as u64, step, tracker.end);
                for (done, at) in places.into_iter().enumerate() {
                    step = step.max(tracker.step(at));
                    let cell = tracker.read(at, step);
                    let pattern = pattern.clone();
                    tracker.check(step, move |row| {
                        let before = row.get(matched) as usize;
                        let is_on = row.value(cell) != 0;
                        let is_between_runs =
                            before == 0 || before == pattern.len() || !pattern[before - 1];
                        let advances = pattern.get(before) == Some(&is_on);
                        let after = before + usize::from(advances);
                        row.set(matched, after as u64);
                        (advances || !is_on && is_between_runs)
                            && pattern.len() - after < count - done
                    });
                }
            },
        ))
    }

    fn profile(&self) -> Profile {
        Profile {
            topic: Topic::Runs,
            ..Profile::PLAIN
        }
    }
}

/// Follows the line through a pattern such as `0 11 0 111 0`, in which each 0 may repeat, keeping a
/// set of places.
struct Automaton {
    cells: Box<[View]>,
    /// The places of the pattern that hold a 0, and those that hold a 1.
    places: [Vec<u64>; 2],
    /// Where a full line may end.
    ends: Vec<u64>,
}

/// The pattern that lines with these runs follow, starting on its first place.
fn pattern(lengths: &[usize]) -> Vec<bool> {
    let runs = lengths
        .iter()
        .flat_map(|&length| std::iter::repeat_n(true, length).chain([false]));
    [false].into_iter().chain(runs).collect()
}

impl Automaton {
    fn new(cells: Box<[View]>, lengths: &[usize]) -> Self {
        let pattern = pattern(lengths);
        let set = |is_member: &dyn Fn(usize) -> bool| {
            let mut words = vec![0; pattern.len().div_ceil(64)];
            for at in (0..pattern.len()).filter(|&at| is_member(at)) {
                words[at / 64] |= 1 << (at % 64);
            }
            words
        };
        Self {
            cells,
            places: [set(&|at| !pattern[at]), set(&|at| pattern[at])],
            ends: set(&|at| at + 2 >= pattern.len()),
        }
    }
}

impl Propagator for Automaton {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &cell in &self.cells {
            watch(cell, Wake::Fixed);
        }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let words = self.ends.len();
        let [gaps, marks] = &self.places;
        store.work += (self.cells.len() * words) as u64;
        let unreached = std::iter::repeat_n(0, (self.cells.len() + 1) * words);
        let (useful, reached) = filled(
            &mut scratch.words,
            self.ends.iter().copied().chain(unreached),
        )
        .split_at_mut(words);
        reached[0] = 1;
        for (at, &cell) in self.cells.iter().enumerate() {
            let mut carry = 0;
            for word in 0..words {
                let before = reached[at * words + word];
                let allowed = store
                    .truth(cell)
                    .map_or(u64::MAX, |truth| self.places[usize::from(truth)][word]);
                reached[(at + 1) * words + word] =
                    (before << 1 | carry | before & gaps[word]) & allowed;
                carry = before >> 63;
            }
        }
        for (at, &cell) in self.cells.iter().enumerate().rev() {
            let mut carry = 0;
            let mut can_be = [0; 2];
            for word in (0..words).rev() {
                let after = useful[word] & reached[(at + 1) * words + word];
                can_be = [
                    can_be[0] | after & gaps[word],
                    can_be[1] | after & marks[word],
                ];
                useful[word] = after >> 1 | carry | after & gaps[word];
                carry = after << 63;
            }
            match can_be {
                [0, 0] => return Err(Conflict),
                [0, _] | [_, 0] => store.set_truth(cell, can_be[0] == 0)?,
                _ => {}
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
            let cells = variables(builder, 8, 0..=1);
            let count = random.random_range(0..=3);
            let lengths: Vec<_> = (0..count).map(|_| random.random_range(1..=2)).collect();
            builder.runs(&cells, &lengths)
        });
    }
}

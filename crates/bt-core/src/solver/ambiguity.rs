//! Finding where the solutions of a model disagree, which is the complement of its backbone.

use super::Solver;
use crate::control::{Outcome, Stop};
use crate::expr::Var;
use crate::portfolio::driver::SequentialDriver;
use crate::portfolio::first::Near;
use crate::solution::Solution;

/// From [`Solver::ambiguity`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// The number of solutions, or the limit if there are more.
    pub solutions: usize,
    /// Those of the variables asked about that differ between any two solutions, in their order.
    pub vars: Vec<Var>,
}

impl Solver {
    /// Counts up to `limit` solutions, and finds which of `vars` they disagree on. None of those
    /// may be an `aux`. Once more than `most_vars` are found, the rest may be left out.
    pub fn ambiguity(
        &mut self,
        clues: &[(Var, i64)],
        vars: &[Var],
        limit: usize,
        most_vars: usize,
    ) -> Outcome<Ambiguity> {
        let mut search = self.solutions_up_to(clues, Some(limit as u64));
        let found: Vec<_> = search.by_ref().take(limit).collect();
        let (mut stopped, stats) = (search.stopped(), search.stats());
        let differs = |&var: &Var| found.iter().any(|other| other[var] != found[0][var]);
        let mut is_open: Vec<_> = vars.iter().map(differs).collect();
        if let Some(known) = found.first().filter(|_| found.len() == limit) {
            stopped = self
                .probe(clues, vars, known, &mut is_open, most_vars)
                .err();
        }
        let open = vars.iter().zip(is_open).filter(|pair| pair.1);
        let value = Ambiguity {
            solutions: found.len(),
            vars: open.map(|pair| *pair.0).collect(),
        };
        Outcome {
            value,
            stopped,
            stats,
        }
    }

    /// Looks for a solution that differs from `known` in each variable that is not yet open.
    fn probe(
        &mut self,
        clues: &[(Var, i64)],
        vars: &[Var],
        known: &Solution,
        is_open: &mut [bool],
        most_vars: usize,
    ) -> Result<(), Stop> {
        self.take_clues(clues);
        for (at, &var) in vars.iter().enumerate() {
            if is_open.iter().filter(|&&is_open| is_open).count() > most_vars {
                break;
            }
            let mut as_known = Vec::new();
            self.presolved.decide(&[(var, known[var])], &mut as_known);
            let Some(as_known) = as_known.pop().filter(|_| !is_open[at]) else {
                continue;
            };
            self.decisions.push(as_known.opposite());
            let mut driver = SequentialDriver::new(&self.options.control);
            let values = || {
                self.presolved
                    .originals()
                    .iter()
                    .map(|&var| known.values[var])
                    .collect()
            };
            let near = Near {
                values: &values,
                was_hard: false,
            };
            let found = self
                .portfolio
                .any_near(&mut driver, &self.decisions, near)?;
            self.decisions.pop();
            let Some(values) = found else {
                // Every solution has this value, so the later searches may assume it.
                self.decisions.push(as_known);
                continue;
            };
            let other = self.restore(&values, None);
            for (is_open, &var) in is_open.iter_mut().zip(vars) {
                *is_open |= other[var] != known[var];
            }
        }
        Ok(())
    }
}

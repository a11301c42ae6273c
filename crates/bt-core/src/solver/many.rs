//! Questions about many puzzles of one model, which some models answer much sooner together.

use super::Solver;
use crate::control::{Outcome, Stats};
use crate::engines::lockstep::{Lockstep, Thinning};
use crate::expr::Var;
use crate::solution::Solution;

/// What [`Solver::count_each`] finds for one puzzle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counted {
    /// The number of solutions, or the limit if there are at least as many.
    pub count: u64,
    /// The solution, if there is just one and it was asked for.
    pub only: Option<Solution>,
}

impl Solver {
    /// Whether [`Self::count_each`] and [`Self::thin_each`] can answer anything.
    pub fn gains_from_many(&mut self) -> bool {
        self.portfolio.lockstep(false).is_some()
    }

    /// Counts the solutions under each list of clues, up to `limit`. Where that is above 1 and it
    /// `keeps_only`, a puzzle's only solution comes too.
    ///
    /// It answers only what is quicker together: easy puzzles of a model in which cells must
    /// differ, as in a Latin square. For the others it gives `None`, and they are to be asked one
    /// by one.
    pub fn count_each(
        &mut self,
        puzzles: &[&[(Var, i64)]],
        limit: u64,
        keeps_only: bool,
    ) -> Vec<Option<Outcome<Counted>>> {
        let Some(lockstep) = self.portfolio.lockstep(false).filter(|_| limit > 0) else {
            return vec![None; puzzles.len()];
        };
        let mut are_possible = Vec::new();
        let mut lists = Vec::new();
        for clues in puzzles {
            let mut decisions = Vec::with_capacity(clues.len());
            are_possible.push(self.presolved.decide(clues, &mut decisions));
            lists.push(decisions);
        }
        let verdicts = lockstep.count_each(&lists, limit, keeps_only);
        let mut outcomes = Vec::new();
        for (verdict, is_possible) in verdicts.into_iter().zip(are_possible) {
            let is_only = keeps_only && verdict.count == 1 && limit > 1;
            outcomes.push((is_possible && verdict.is_complete).then(|| Outcome {
                value: Counted {
                    count: verdict.count,
                    only: is_only.then(|| self.restore(&verdict.first, None)),
                },
                stopped: None,
                stats: Stats {
                    strategy: Lockstep::NAME,
                    nodes: verdict.nodes,
                },
            }));
        }
        outcomes
    }

    /// For each puzzle, whether each of its lists of clues can go, given that those before it that
    /// could have gone.
    ///
    /// As with [`Self::count_each`], the answers may end early or be none, and
    /// [`Self::stays_unique`] gives the rest.
    pub fn thin_each(&mut self, puzzles: &[Thinning]) -> Vec<Vec<bool>> {
        match self.portfolio.lockstep(false) {
            Some(lockstep) if self.presolved.keeps_variables() => lockstep.thin_each(puzzles),
            _ => vec![Vec::new(); puzzles.len()],
        }
    }
}

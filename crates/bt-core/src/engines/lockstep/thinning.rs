//! Greedy clue removal for many puzzles, each in a lane.

use super::batch::{Source, Verdict};
use super::layout::Layout;
use super::vector::LANES;
use crate::decision::{Decision, Relation};
use crate::expr::Var;
use crate::solution::Solution;

/// A puzzle whose clues are to be taken away for as long as it has one solution.
#[derive(Clone, Copy, Debug)]
pub struct Thinning<'a> {
    /// Clues that stay.
    pub fixed: &'a [(Var, i64)],
    /// The one solution under all the clues.
    pub solution: &'a Solution,
    /// The variables that have its values as clues at first. Those of one list go together, and the
    /// lists are tried in order.
    pub clues: &'a [&'a [Var]],
}

#[derive(Default)]
struct Progress {
    puzzle: usize,
    /// The cells' values under the fixed clues, and under all that are left.
    fixed: Vec<u16>,
    state: Vec<u16>,
    /// How many variables of the list in hand are known to keep their values without it.
    checked: usize,
}

pub(super) struct Thinner<'a> {
    layout: &'a Layout,
    puzzles: &'a [Thinning<'a>],
    started: usize,
    lanes: [Progress; LANES],
    /// By puzzle: whether each list so far could go.
    pub answers: Vec<Vec<bool>>,
}

impl<'a> Thinner<'a> {
    pub fn new(layout: &'a Layout, puzzles: &'a [Thinning<'a>]) -> Self {
        Self {
            layout,
            puzzles,
            started: 0,
            lanes: Default::default(),
            answers: vec![Vec::new(); puzzles.len()],
        }
    }

    fn begin(&mut self, lane: usize) -> bool {
        let Some(puzzle) = self.puzzles.get(self.started) else {
            return false;
        };
        let decisions: Vec<_> = puzzle
            .fixed
            .iter()
            .map(|&(var, value)| Decision::new(var.index(), Relation::Is, value))
            .collect();
        let mut fixed = self.layout.start.clone();
        self.layout.restrict(&decisions, &mut fixed);
        let mut state = fixed.clone();
        for &var in puzzle.clues.iter().copied().flatten() {
            state[var.index()] &= self.layout.values.bit(puzzle.solution[var]);
        }
        self.lanes[lane] = Progress {
            puzzle: self.started,
            fixed,
            state,
            checked: 0,
        };
        self.started += 1;
        true
    }

    /// Takes in whether the last search found another solution, and sets up the next: one in which
    /// a variable of the list in hand has another value. False once the lists are through.
    fn go_on(&mut self, lane: usize, mut has_other: Option<bool>, start: &mut [u16]) -> bool {
        let Progress {
            puzzle,
            fixed,
            state,
            checked,
        } = &mut self.lanes[lane];
        let Thinning {
            solution, clues, ..
        } = self.puzzles[*puzzle];
        let answers = &mut self.answers[*puzzle];
        while let Some(&vars) = clues.get(answers.len()) {
            *checked += usize::from(has_other.is_some());
            let must_stay = has_other.take() == Some(true);
            if must_stay || *checked == vars.len() {
                for var in vars.iter().filter(|_| !must_stay) {
                    state[var.index()] = fixed[var.index()];
                }
                answers.push(!must_stay);
                *checked = 0;
                continue;
            }
            let var = vars[*checked];
            let others = fixed[var.index()] & !self.layout.values.bit(solution[var]);
            start.copy_from_slice(state);
            for var in vars {
                start[var.index()] = fixed[var.index()];
            }
            start[var.index()] = others;
            return true;
        }
        false
    }
}

impl Source for Thinner<'_> {
    fn next(&mut self, lane: usize, last: Option<Verdict>, state: &mut [u16]) -> bool {
        // After a search that took too long, the rest of that puzzle is left to the caller.
        if let Some(verdict) = last.filter(|verdict| verdict.is_complete)
            && self.go_on(lane, Some(verdict.count > 0), state)
        {
            return true;
        }
        while self.begin(lane) {
            if self.go_on(lane, None, state) {
                return true;
            }
        }
        false
    }
}

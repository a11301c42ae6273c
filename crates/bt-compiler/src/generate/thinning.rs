//! Taking clues away from a random solution, one puzzle at a time or many together.

use bt_core::{Solution, Thinning};
use bt_lower::error::{Error, Fault};
use bt_lower::given::Given;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Generator;

/// The start of one attempt.
#[derive(Clone)]
pub(super) struct Draft {
    pub solution: Solution,
    /// The orbits, in the order that they are tried in.
    order: Vec<usize>,
    /// For the first few of them: whether it can go, if all before it that could have gone.
    can_go: Vec<bool>,
}

pub(super) fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    random
}

impl Generator<'_> {
    /// Whether one clue can stand for every variable that a cell fixes.
    fn twins_agree(&self, solution: &Solution, cell: usize) -> bool {
        let value = |given: &Given| {
            given.vars[cell].map(|var| {
                self.program
                    .lowered
                    .value_of(var, solution[var])
                    .to_string()
            })
        };
        self.twins
            .iter()
            .all(|twin| value(twin) == value(self.given))
    }

    pub(super) fn draft(&mut self, random: &mut ChaCha8Rng) -> Result<Draft, Error> {
        let no_solution = || {
            self.program.error(Fault::new(
                None,
                "the rules have no solution to make a puzzle from",
            ))
        };
        let solution = self
            .program
            .finished(self.solver.random(&self.fixed, random.random()))?
            .ok_or_else(no_solution)?;
        let mut order: Vec<_> = (0..self.orbits.len()).collect();
        order.shuffle(random);
        if self.twins.len() > 1 {
            order.retain(|&orbit| {
                self.orbits[orbit]
                    .cells
                    .iter()
                    .all(|&cell| self.twins_agree(&solution, cell))
            });
        }
        Ok(Draft {
            solution,
            order,
            can_go: Vec::new(),
        })
    }

    /// Whether [`Self::prepare`] does anything for this spec.
    pub fn gains_from_many(&mut self) -> bool {
        self.solver.gains_from_many()
    }

    /// Does much of the work for the puzzles of these `numbers` together, where that is quicker.
    /// They should then be asked for in the same order, and are the same as they would be without
    /// this.
    pub fn prepare(&mut self, seed: u64, numbers: &[u64]) {
        self.prepared.clear();
        if numbers.len() < 2 || !self.gains_from_many() {
            return;
        }
        for &number in numbers {
            let mut random = stream(seed, number);
            // Any error comes again when that puzzle is asked for.
            let Ok(draft) = self.draft(&mut random) else {
                break;
            };
            self.prepared.push_back(((seed, number), draft, random));
        }
        let drafts = self.prepared.iter().map(|prepared| &prepared.1);
        let lists = |draft: &Draft| {
            draft
                .order
                .iter()
                .map(|&orbit| &self.orbits[orbit].vars[..])
                .collect()
        };
        let lists: Vec<Vec<_>> = drafts.clone().map(lists).collect();
        let puzzles = drafts.zip(&lists).map(|(draft, clues)| Thinning {
            fixed: &self.fixed,
            solution: &draft.solution,
            clues,
        });
        let answers = self.solver.thin_each(&puzzles.collect::<Vec<_>>());
        for (prepared, can_go) in self.prepared.iter_mut().zip(answers) {
            prepared.1.can_go = can_go;
        }
    }

    /// The orbits that are kept, and then those that went, last first; and how many are kept.
    /// `None` if even all the clues leave a second solution.
    pub(super) fn thin(&mut self, draft: &Draft) -> Result<Option<(Vec<usize>, usize)>, Error> {
        let Draft {
            solution,
            order,
            can_go,
        } = draft;
        let mut clues = self.clues_of(solution, order.iter().copied());
        if self.program.finished(self.solver.count(&clues, Some(2)))? != 1u8.into() {
            return Ok(None);
        }
        let mut kept = Vec::new();
        let mut gone = Vec::new();
        let mut fewer = Vec::with_capacity(clues.len());
        // What is known holds only while no number of clues to stop at keeps one that could go.
        let mut left = clues.len() - self.fixed.len();
        for (&orbit, &can_go) in order.iter().zip(can_go) {
            let after = left - self.orbits[orbit].vars.len();
            if self
                .asked
                .clues
                .is_some_and(|wanted| after / self.twins.len() < wanted)
            {
                break;
            }
            if can_go {
                left = after;
                gone.push(orbit);
            } else {
                kept.push(orbit);
            }
        }
        let untried = &order[kept.len() + gone.len()..];
        clues = self.clues_of(solution, kept.iter().chain(untried).copied());
        for &orbit in untried {
            let vars = &self.orbits[orbit].vars;
            let (fixed, own) = clues.split_at(self.fixed.len());
            fewer.clear();
            fewer.extend_from_slice(fixed);
            for clue in own {
                if !vars.contains(&clue.0) {
                    fewer.push(*clue);
                }
            }
            let is_allowed =
                (fewer.len() - fixed.len()) / self.twins.len() >= self.asked.clues.unwrap_or(0);
            if is_allowed
                && self
                    .program
                    .finished(self.solver.stays_unique(&fewer, solution, vars))?
            {
                std::mem::swap(&mut clues, &mut fewer);
                gone.push(orbit);
            } else {
                kept.push(orbit);
            }
        }
        let count = kept.len();
        Ok(Some((
            kept.into_iter().chain(gone.into_iter().rev()).collect(),
            count,
        )))
    }
}

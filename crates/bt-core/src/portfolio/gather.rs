//! Finding all the solutions of a hard puzzle that has few, by whichever engine gets there first.

use super::Portfolio;
use super::driver::SequentialDriver;
use super::schedule::Round;
use crate::control::Stop;
use crate::decision::Decision;
use crate::engines::{Engine, Mode, Pause, Sink};

/// What a search for a few solutions came to.
pub(crate) struct Gathered {
    /// The first few, as far as they were to be kept.
    pub solutions: Vec<Vec<i64>>,
    pub count: u64,
    /// Whether these are all, or as many as were wanted; or why it stopped.
    pub is_answer: Result<bool, Stop>,
}

/// How many solutions are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Quota {
    pub wanted: u64,
    /// How many of them to keep.
    pub kept: usize,
    /// Whether to go on even if they prove to be plentiful or learning does not help.
    pub insists: bool,
}

/// What the primary engine has done in a search that it can go on with. One that only counted has
/// lost track of its values, so none are kept after it.
#[derive(Default)]
pub(crate) struct Opening {
    pub work: u64,
    pub solutions: Vec<Vec<i64>>,
    pub count: u64,
}

impl Gathered {
    const UNDECIDED: Self = Self {
        solutions: Vec::new(),
        count: 0,
        is_answer: Ok(false),
    };

    /// Adds what `engine` finds in `budget`, until there are `most`. Says whether its search is
    /// over.
    fn extend(
        &mut self,
        driver: &mut SequentialDriver,
        engine: &mut dyn Engine,
        budget: u64,
        quota: Quota,
        most: u64,
    ) -> bool {
        let mut keep = |values: &[i64], _| {
            if self.solutions.len() < quota.kept {
                self.solutions.push(values.to_vec());
            }
            self.count += 1;
            self.count < most
        };
        let pause = driver.run(engine, budget, &mut Sink::Visit(&mut keep));
        self.is_answer = pause.map(|pause| pause == Pause::Finished || self.count == quota.wanted);
        pause != Ok(Pause::Budget)
    }

    /// The result of the search that is over or, after a stop, the one that has found more.
    fn or_after_stop(self, other: Self) -> Self {
        if self.is_answer.is_err() && other.count > self.count {
            Self {
                is_answer: self.is_answer,
                ..other
            }
        } else {
            self
        }
    }
}

impl Portfolio {
    /// Tries to find all solutions or the quota of them, going on from an `opening` if there was
    /// one.
    pub fn gather(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        quota: Quota,
        opening: Option<Opening>,
    ) -> Gathered {
        let plenty = self.tuning().portfolio.plenty_of_solutions;
        let rounds = self.rounds(Mode::Each);
        let mut learner = self.started_learner(Mode::Each, decisions);
        let primary = self.primary(Mode::Each);
        if opening.is_none() {
            primary.start(decisions, &None);
        }
        let Opening {
            mut work,
            solutions,
            count,
        } = opening.unwrap_or_default();
        if count >= plenty && !quota.insists {
            return Gathered::UNDECIDED;
        }
        let mut by_primary = Gathered {
            solutions,
            count,
            ..Gathered::UNDECIDED
        };
        let mut by_learning = Gathered::UNDECIDED;
        let most_by_primary = if quota.insists {
            quota.wanted
        } else {
            quota.wanted.min(plenty)
        };
        let last_round = quota.insists.then_some(Round {
            primary: u64::MAX,
            learning: 0,
        });
        for round in rounds.chain(last_round) {
            let before = by_primary.count;
            let budget = round.primary - std::mem::take(&mut work);
            if budget > 0 && by_primary.extend(driver, primary, budget, quota, most_by_primary) {
                return by_primary.or_after_stop(by_learning);
            }
            // Learning sits out a round in which the primary engine has found plenty.
            if round.learning > 0
                && by_primary.count - before < plenty
                && by_learning.extend(driver, &mut learner, round.learning, quota, quota.wanted)
            {
                return by_learning.or_after_stop(by_primary);
            }
        }
        Gathered::UNDECIDED
    }
}

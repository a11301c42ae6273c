//! Finding all the solutions of a hard puzzle that has few, by whichever engine gets there first.

use super::driver::SequentialDriver;
use super::schedule::{Round, style_to_gather};
use super::{Portfolio, Stage};
use crate::control::Stop;
use crate::decision::Decision;
use crate::engines::frontier::Grant;
use crate::engines::{Engine, Mode, Pause, Sink};
use crate::parallel::count::Rival;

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
        self.gather_unless(driver, decisions, quota, opening, &mut |_, _| false)
    }

    /// The same with a turn for `rival` before each round, and whether that has won.
    pub fn gather_beside(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        quota: Quota,
        opening: Option<Opening>,
        rival: Rival,
    ) -> (Gathered, bool) {
        let tuning = self.tuning();
        let (mut worked, mut is_beaten) = (0u64, false);
        let gathered = self.gather_unless(driver, decisions, quota, opening, &mut |work, found| {
            worked = worked.saturating_add(work);
            let parts = 1 + worked / tuning.slice / tuning.frontier.slices_per_part;
            let most_discount = parts.max(found).min(tuning.frontier.one_part_in);
            is_beaten = rival(Grant {
                work,
                most_discount,
                is_struggling: true,
            });
            is_beaten
        });
        (gathered, is_beaten)
    }

    /// Before each round, `is_needless` is told the work of the last and how many solutions are
    /// known.
    fn gather_unless(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        quota: Quota,
        opening: Option<Opening>,
        is_needless: &mut dyn FnMut(u64, u64) -> bool,
    ) -> Gathered {
        let plenty = self.tuning().portfolio.plenty_of_solutions;
        let head_start = self.head_start();
        let primary = self.primary(Mode::Each);
        if opening.is_none() {
            primary.start(decisions, &None);
        }
        let Opening {
            work,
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
        let budget = head_start.saturating_sub(work);
        if budget > 0 && by_primary.extend(driver, primary, budget, quota, most_by_primary) {
            return by_primary;
        }
        let last_round = quota.insists.then_some(Round {
            primary: u64::MAX,
            learning: 0,
        });
        let tuning = self.tuning();
        let mut in_lanes = self.lockstep(true).map(|lockstep| {
            let mut engine = lockstep.engine();
            engine.start(decisions, &None);
            (
                engine,
                if lockstep.has_rules() {
                    tuning.lockstep.share_with_rules
                } else {
                    0
                },
            )
        });
        // It is the quicker, so it takes the primary engine's place, and starts again.
        if let Some((engine, share)) = &mut in_lanes {
            let so_far = std::mem::replace(&mut by_primary, Gathered::UNDECIDED);
            let budget = tuning.slice * tuning.lockstep.first_slices * (*share).max(1);
            if by_primary.extend(driver, &mut **engine, budget, quota, most_by_primary) {
                return by_primary.or_after_stop(so_far);
            }
        }
        let rounds = self.rounds();
        let mut learner = None;
        let mut before = 0;
        let mut worked = head_start.max(self.tuning().slice);
        for round in rounds.chain(last_round) {
            if is_needless(worked, by_primary.count.max(by_learning.count)) {
                break;
            }
            worked = round.primary.saturating_add(round.learning);
            let (engine, budget): (&mut dyn Engine, _) = match &mut in_lanes {
                Some((engine, share)) if round.primary > 0 => (
                    &mut **engine,
                    round.primary.max(round.learning.saturating_mul(*share)),
                ),
                _ => (self.primary(Mode::Each), round.primary),
            };
            if budget > 0 && by_primary.extend(driver, engine, budget, quota, most_by_primary) {
                return by_primary.or_after_stop(by_learning);
            }
            // Learning sits out a round in which the primary engine has found plenty.
            let found = by_primary.count - std::mem::replace(&mut before, by_primary.count);
            if round.learning == 0 || found >= plenty {
                continue;
            }
            let learner = learner.get_or_insert_with(|| {
                let style = style_to_gather(&self.model);
                let mut learner = self.learner(Stage::Recovered, style, driver.control.clone());
                learner.start(decisions, &None);
                learner
            });
            if by_learning.extend(driver, learner, round.learning, quota, quota.wanted) {
                return by_learning.or_after_stop(by_primary);
            }
        }
        Gathered::UNDECIDED
    }
}

//! Counting the solutions of one model: by visiting them, or by frontier search if that gets there
//! first.

use num_bigint::BigUint;

use super::Portfolio;
use super::driver::SequentialDriver;
use super::gather::{Opening, Quota};
use crate::control::Stop;
use crate::decision::Decision;
use crate::engines::frontier::{Frontier, Grant, Question};
use crate::engines::{Engine, Mode, Pause, Sink};
use crate::parallel::count::{Rival, count};
use crate::parallel::scheduler::Scheduler;
use crate::presolve::mirror;

impl Portfolio {
    /// Frontier search over `pieces`. It never answers under a strategy that is forced, or where
    /// the `limit` of a count is soon reached.
    pub fn frontier(
        &self,
        question: Question,
        pieces: &[&[Decision]],
        limit: Option<u64>,
        scheduler: Scheduler,
    ) -> Frontier {
        let is_wanted = self.options.strategy.policy().is_automatic
            && limit.is_none_or(|limit| limit > self.tuning().portfolio.most_counted_by_learning);
        let pieces = pieces
            .iter()
            .filter(|_| is_wanted)
            .map(|piece| piece.to_vec());
        Frontier::new(
            self.model.clone(),
            pieces.collect(),
            question,
            scheduler.threads,
            scheduler.control,
        )
    }

    /// The count up to `limit`. After a stop it is a lower bound.
    pub fn count(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        limit: Option<u64>,
    ) -> (BigUint, Option<Stop>) {
        let mut frontier = self.frontier(Question::Count, &[decisions], limit, scheduler);
        let mut merged = None;
        let (visited, stopped) =
            self.count_by_visits(scheduler, driver, decisions, limit, &mut |grant| {
                merged = frontier.count(grant);
                merged.is_some()
            });
        let Some(count) = merged else {
            return (visited.into(), stopped);
        };
        driver.record_frontier(&frontier);
        (
            limit
                .map(BigUint::from)
                .filter(|limit| *limit < count)
                .unwrap_or(count),
            None,
        )
    }

    /// What it gives means nothing if `rival` has won.
    pub(super) fn count_by_visits(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        limit: Option<u64>,
        rival: Rival,
    ) -> (u128, Option<Stop>) {
        let halves;
        // Each part of the search, with how many times it counts.
        let mut parts = vec![(1, decisions)];
        if self.options.strategy.policy().is_automatic {
            if let Some(counted) = self.count_few(driver, decisions, limit, rival) {
                return counted;
            }
            if decisions.is_empty()
                && limit.is_none()
                && self.options.takes_shortcuts()
                && let Some(found) = mirror::halves(&self.model, scheduler.control)
            {
                halves = found;
                parts = halves
                    .iter()
                    .map(|(weight, half)| (*weight, std::slice::from_ref(half)))
                    .collect();
            }
        }
        let mut in_lanes = self.lockstep_for_count(driver, decisions);
        let engine = match &mut in_lanes {
            Some(engine) => &mut **engine,
            None => self.primary(Mode::Each),
        };
        let mut total = 0;
        let mut is_beaten = false;
        for (weight, decisions) in parts {
            let (found, ending) = count(scheduler, engine, decisions, limit, &mut |grant| {
                is_beaten = rival(grant);
                is_beaten
            });
            total += u128::from(weight) * found;
            driver.record(engine, ending.nodes);
            if !ending.is_complete || is_beaten {
                return (total, scheduler.control.stopped());
            }
        }
        (total, None)
    }

    /// The `lockstep` engine, unless the model has other rules than differing and the primary
    /// engine finds more solutions in a short trial.
    fn lockstep_for_count(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
    ) -> Option<Box<dyn Engine>> {
        let tuning = self.tuning();
        let lockstep = self.lockstep(true)?;
        let mut engine = lockstep.engine();
        if !lockstep.has_rules() {
            return Some(engine);
        }
        let mut found_by = |engine: &mut dyn Engine| {
            let mut found = 0;
            engine.start(decisions, &None);
            let sink = &mut Sink::Count {
                found: &mut found,
                limit: u64::MAX,
            };
            // The count itself will see a stop.
            let _ = driver.run(
                engine,
                tuning.slice / tuning.lockstep.trials_per_slice,
                sink,
            );
            found
        };
        (found_by(&mut *engine) >= found_by(self.primary(Mode::Each))).then_some(engine)
    }

    /// The count on this thread, if the search is short or the solutions are few; or anything, if
    /// `rival` wins.
    fn count_few(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        limit: Option<u64>,
        rival: Rival,
    ) -> Option<(u128, Option<Stop>)> {
        let work = self.opening_work(Mode::Each);
        let wanted = limit.unwrap_or(u64::MAX);
        let engine = self.primary(Mode::Each);
        let mut count = 0;
        engine.start(decisions, &None);
        let pause = driver.run(
            engine,
            work,
            &mut Sink::Count {
                found: &mut count,
                limit: wanted,
            },
        );
        if pause != Ok(Pause::Budget) {
            return Some((count.into(), pause.err()));
        }
        let tuning = self.tuning();
        // A model may be one of many small components, which must not each take a whole slice.
        if count >= tuning.portfolio.plenty_of_solutions && rival(Grant::of(tuning.slice)) {
            return Some((0, None));
        }
        let most = tuning.portfolio.most_counted_by_learning;
        let quota = Quota {
            wanted: wanted.min(most),
            kept: 0,
            insists: false,
        };
        let opening = Opening {
            work,
            count,
            solutions: Vec::new(),
        };
        let (gathered, is_beaten) =
            self.gather_beside(driver, decisions, quota, Some(opening), rival);
        let is_cut_off = gathered.count >= most && limit != Some(most);
        if !is_beaten && (gathered.is_answer == Ok(false) || is_cut_off) {
            return None;
        }
        Some((gathered.count.into(), gathered.is_answer.err()))
    }
}

//! Counting the solutions of one model.

use super::Portfolio;
use super::driver::SequentialDriver;
use super::gather::{Opening, Quota};
use crate::control::Stop;
use crate::decision::Decision;
use crate::engines::{Mode, Pause, Sink};
use crate::parallel::count::count;
use crate::parallel::scheduler::Scheduler;
use crate::presolve::mirror;

impl Portfolio {
    /// The count up to `limit`. After a stop it is a lower bound.
    pub fn count(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        limit: Option<u64>,
    ) -> (u128, Option<Stop>) {
        let halves;
        // Each part of the search, with how many times it counts.
        let mut parts = vec![(1, decisions)];
        if self.options.strategy.policy().is_automatic {
            if let Some(counted) = self.count_few(driver, decisions, limit) {
                return counted;
            }
            if decisions.is_empty()
                && limit.is_none()
                && let Some(found) = mirror::halves(&self.model, scheduler.control)
            {
                halves = found;
                parts = halves
                    .iter()
                    .map(|(weight, half)| (*weight, std::slice::from_ref(half)))
                    .collect();
            }
        }
        let engine = self.primary(Mode::Each);
        let mut total = 0;
        for (weight, decisions) in parts {
            let (found, ending) = count(scheduler, engine, decisions, limit);
            total += u128::from(weight) * found;
            driver.record(engine, ending.nodes);
            if !ending.is_complete {
                return (total, scheduler.control.stopped());
            }
        }
        (total, None)
    }

    /// The count on this thread, if the search is short or the solutions are few.
    fn count_few(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        limit: Option<u64>,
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
        let most = self.tuning().portfolio.most_counted_by_learning;
        let quota = Quota {
            wanted: wanted.min(most),
            kept: 0,
            insists: false,
        };
        let gathered = self.gather(
            driver,
            decisions,
            quota,
            Some(Opening {
                work,
                count,
                solutions: Vec::new(),
            }),
        );
        let is_cut_off = gathered.count >= most && limit != Some(most);
        if gathered.is_answer == Ok(false) || is_cut_off {
            return None;
        }
        Some((gathered.count.into(), gathered.is_answer.err()))
    }
}

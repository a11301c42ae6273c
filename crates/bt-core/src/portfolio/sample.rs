//! Picking a solution so that each is as likely as any other.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Portfolio;
use super::driver::{Found, SequentialDriver};
use crate::decision::{Decision, Relation};
use crate::engines::frontier::Question;
use crate::engines::{Mode, Pause, Sink};
use crate::parallel::scheduler::Scheduler;

impl Portfolio {
    /// `None` unless a short search visits all solutions, or frontier search counts them soon.
    pub fn uniform(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        random: &mut ChaCha8Rng,
    ) -> Option<Found> {
        if !self.options.strategy.policy().is_automatic {
            return None;
        }
        let work = self.opening_work(Mode::Each);
        let engine = self.primary(Mode::Each);
        // Reservoir sampling.
        let (mut seen, mut picked) = (0u64, None);
        let mut consider = |values: &[i64], _| {
            seen += 1;
            if random.random_range(0..seen) == 0 {
                picked = Some(values.to_vec());
            }
            true
        };
        engine.start(decisions, &None);
        let pause = driver.run(engine, work, &mut Sink::Visit(&mut consider));
        if pause != Ok(Pause::Budget) {
            return Some(pause.map(|_| picked));
        }
        let mut frontier = self.frontier(Question::Sample, &[decisions], None, scheduler);
        let Some(sample) = frontier.sample(random) else {
            return scheduler.control.stopped().map(Err);
        };
        let variables = &self.model.variables;
        let found = match sample {
            // The `aux` variables still need values that fit.
            Some(values) if variables.iter().any(|variable| variable.is_aux) => {
                let chosen = (0..values.len()).filter(|&var| !variables[var].is_aux);
                let chosen = chosen.map(|var| Decision::new(var, Relation::Is, values[var]));
                let decisions: Vec<_> = decisions.iter().copied().chain(chosen).collect();
                self.any(driver, &decisions)
            }
            sample => Ok(sample),
        };
        driver.record_frontier(&frontier);
        Some(found)
    }
}

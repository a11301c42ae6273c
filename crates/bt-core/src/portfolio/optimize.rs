//! Finding the best solution: by a method for its kind of objective, or else by branch and bound.

use std::sync::Arc;

use super::Portfolio;
use super::driver::SequentialDriver;
use crate::control::Stop;
use crate::decision::Decision;
use crate::engines::{Mode, Pause, knapsack};
use crate::parallel::optimize::{BranchAndBound, optimize};
use crate::parallel::scheduler::Scheduler;
use crate::presolve::colours;
use crate::solution::Solution;

impl Portfolio {
    /// Improves `best` until it is optimal.
    pub fn optimize(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        best: &mut Option<Solution>,
    ) -> Result<(), Stop> {
        let model = self.model.clone();
        let (Some(objective), Some(mut bounder)) = (model.objective, BranchAndBound::new(&model))
        else {
            return Ok(());
        };
        let control = scheduler.control;
        if self.options.strategy.policy().is_automatic && decisions.is_empty() {
            if let Some(values) = knapsack::exact::solve(&model, control, &mut driver.nodes)? {
                driver.engine.name = "knapsack";
                let objective =
                    model.evaluate(&[objective.value], |var| Some(values[var.index()]))[0];
                *best = Some(Solution { values, objective });
                return Ok(());
            }
            if let Some(smaller) = colours::without_symmetry(&model, control) {
                return Self::new(Arc::new(smaller), &self.options).optimize(
                    scheduler,
                    driver,
                    &[],
                    best,
                );
            }
        }
        let rounds = self.rounds(Mode::Improving);
        let mut learner = self.started_learner(Mode::Improving, decisions);
        let primary = self.primary(Mode::Improving);
        primary.start(decisions, &None);
        for round in rounds {
            for (engine, budget) in [
                (&mut *primary, round.primary),
                (&mut learner, round.learning),
            ] {
                let before = best.as_ref().and_then(Solution::objective);
                let pause = bounder.improve(engine, None, best, |engine, sink| {
                    driver.run(engine, budget, sink)
                });
                let has_improved = best.as_ref().and_then(Solution::objective) != before;
                control.report(0, has_improved.into());
                if pause? == Pause::Finished {
                    return Ok(());
                }
            }
        }
        // Learning has been given up, so the primary engine can have every thread.
        drop(learner);
        let ending = optimize(scheduler, primary, decisions, bounder, best);
        driver.record(primary, ending.nodes);
        if ending.is_complete {
            Ok(())
        } else {
            control.check()
        }
    }
}

//! Finding the best solution. Branch and bound goes first. If it does not finish soon, it takes
//! turns with up to three optimizers that learn, and all share the best solution and the proved
//! bound. Frontier search gets a small share beside them.

use std::sync::Arc;

use super::driver::SequentialDriver;
use super::race::{Race, improve};
use super::rivals::Root;
use super::schedule::{is_small, suits_propagation};
use super::{Portfolio, Stage};
use crate::control::Stop;
use crate::decision::Decision;
use crate::engines::frontier::{Frontier, Question};
use crate::engines::propagate::colouring::graph_to_colour;
use crate::engines::standing::Standing;
use crate::engines::{Mode, knapsack};
use crate::model::Model;
use crate::options::Strategy;
use crate::parallel::optimize::{BranchAndBound, optimize};
use crate::parallel::scheduler::Scheduler;

/// Takes in the values of a best solution, or that there is none.
fn settle(model: &Model, best: Option<Vec<i64>>, standing: &mut Standing) {
    if let Some(values) = best {
        let value = model.value_in(standing.objective.value, &values);
        standing.offer(values, standing.objective.cost(value));
    }
    standing.raise_bound(i128::MAX);
}

impl Portfolio {
    /// Improves `standing` until it is settled.
    pub fn optimize(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        standing: &mut Standing,
    ) -> Result<(), Stop> {
        let control = scheduler.control;
        let policy = self.options.strategy.policy();
        if self.options.takes_shortcuts()
            && decisions.is_empty()
            && let Some(values) = knapsack::exact::solve(&self.model, control, &mut driver.nodes)?
        {
            driver.engine.name = "knapsack";
            settle(&self.model, Some(values), standing);
            return Ok(());
        }
        if !policy.learns {
            return self.branch_and_bound(scheduler, driver, decisions, standing);
        }
        let has_structure = self.has_structure();
        let symmetric = self.at(Stage::Recovered).model.clone();
        let frontier = self.frontier(Question::Optimum, &[decisions], None, scheduler);
        self.at(Stage::for_one(decisions)).race_to_optimum(
            scheduler,
            driver,
            (decisions, symmetric, has_structure),
            frontier,
            standing,
        )
    }

    /// The primary engine alone, on every thread.
    fn branch_and_bound(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        standing: &mut Standing,
    ) -> Result<(), Stop> {
        let model = self.model.clone();
        let bounder = BranchAndBound::new(&model, standing);
        let primary = self.primary(Mode::Improving);
        let ending = optimize(scheduler, primary, decisions, bounder, standing);
        driver.record(primary, ending.nodes);
        if !ending.is_complete {
            return scheduler.control.check();
        }
        standing.raise_bound(i128::MAX);
        Ok(())
    }

    fn race_to_optimum(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        (decisions, symmetric, has_structure): (&[Decision], Arc<Model>, bool),
        mut frontier: Frontier,
        standing: &mut Standing,
    ) -> Result<(), Stop> {
        let control = scheduler.control;
        let tuning = control.tuning;
        let model = self.model.clone();
        let has_primary = self.options.strategy != Strategy::Learn;
        let mut primary = has_primary.then(|| {
            (
                self.primary(Mode::Improving),
                BranchAndBound::new(&model, standing),
            )
        });
        if let Some((engine, bounder)) = &mut primary {
            engine.start(decisions, &None);
            let descent = (model.nodes.len() * model.variables.len()) as u64
                / tuning.optimizing.nodes_per_descent_work;
            let head_start = tuning.slice / tuning.optimizing.head_starts_per_slice
                + descent.min(tuning.portfolio.most_descent_slices * tuning.slice);
            improve(driver, &mut **engine, bounder, head_start, standing);
        }
        control.check()?;
        if standing.is_settled() {
            return Ok(());
        }
        let suits_primary = has_primary
            && (suits_propagation(&model)
                || graph_to_colour(&model, &model.conjuncts(), control).is_some());
        let is_small = has_primary && !has_structure && is_small(&symmetric, tuning);
        let mut race = Race {
            control,
            decisions,
            primary,
            suits_primary,
            root: Root::new(model.clone(), control),
            symmetric,
            rivals: Vec::new(),
            relaxed: None,
            narrowed_for: None,
        };
        race.enter_rivals(standing, !has_primary);
        if is_small && race.relaxed.is_none() && !standing.is_settled() {
            drop(race);
            return self.branch_and_bound(scheduler, driver, decisions, standing);
        }
        let mut round = tuning.slice / tuning.optimizing.first_rounds_per_slice;
        loop {
            control.report_objective(
                standing.best.as_ref().and_then(|best| best.objective),
                standing.proved_value(),
            );
            if standing.is_settled() {
                return Ok(());
            }
            control.check()?;
            race.enter_rivals(standing, !has_primary);
            race.run_round(round, scheduler.threads, driver, standing);
            if !standing.is_settled()
                && let Some(best) = frontier.optimum(round)
            {
                driver.record_frontier(&frontier);
                settle(&model, best, standing);
            }
            round += (round * tuning.optimizing.round_growth_percent / 100).max(1);
            round = round.min(tuning.optimizing.longest_round_slices * tuning.slice);
        }
    }
}

//! Finding the best solution.

use std::sync::Arc;

use super::Solver;
use crate::control::{Outcome, Stats, Stop};
use crate::decision::Decision;
use crate::engines::{Mode, knapsack};
use crate::expr::Var;
use crate::options::{Options, Strategy};
use crate::parallel::optimize::{BranchAndBound, optimize};
use crate::parallel::scheduler::Scheduler;
use crate::portfolio::Portfolio;
use crate::portfolio::driver::SequentialDriver;
use crate::presolve::colours;
use crate::solution::Solution;

fn best_of(
    portfolio: &mut Portfolio,
    driver: &mut SequentialDriver,
    decisions: &[Decision],
    options: &Options,
    best: &mut Option<Solution>,
) -> Result<(), Stop> {
    let model = portfolio.model.clone();
    let (Some(objective), Some(bounder)) = (model.objective, BranchAndBound::new(&model)) else { return Ok(()) };
    if options.strategy == Strategy::Auto && decisions.is_empty() {
        if let Some(values) = knapsack::solve(&model, &options.control, &mut driver.stats.nodes)? {
            driver.stats.strategy = "knapsack";
            *best = Some(Solution {
                objective: model.evaluate(&[objective.value], |var| Some(values[var.index()]))[0],
                values,
            });
            return Ok(());
        }
        if let Some(smaller) = colours::without_symmetry(&model, &options.control) {
            return best_of(&mut Portfolio::new(Arc::new(smaller), options), driver, &[], options, best);
        }
    }
    if portfolio.improve(driver, decisions, best)? {
        return Ok(());
    }
    let engine = portfolio.get(Mode::Improving);
    let ending = optimize(Scheduler::of(options), engine, decisions, bounder, best);
    driver.stats = Stats { strategy: engine.name(), nodes: driver.stats.nodes + ending.nodes };
    options.control.stopped().filter(|_| !ending.is_complete).map_or(Ok(()), Err)
}

impl Solver {
    /// A solution with the best objective; when sorted, the least such. Without an objective, as [`Self::first`].
    ///
    /// After an early stop, the value is the best solution found by then.
    pub fn optimize(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        if let Some(optimizer) = &mut self.optimizer {
            return optimizer.optimize(clues);
        }
        let Some(objective) = self.presolved.model.objective.filter(|_| self.take_clues(clues)) else {
            return self.first(clues);
        };
        let (mut driver, mut best) = (SequentialDriver::new(&self.options.control), None);
        let mut stopped = best_of(&mut self.portfolio, &mut driver, &self.decisions, &self.options, &mut best).err();
        if let Some(Solution { values, objective: Some(value) }) =
            best.as_mut().filter(|_| self.options.sorted && stopped.is_none())
        {
            let (optimal, strategy) =
                (Arc::new(self.presolved.model.with_value(objective.value, *value)), driver.stats.strategy);
            match Portfolio::new(optimal, &self.options).least(&mut driver, &self.decisions) {
                Ok(least) => least.into_iter().for_each(|least| *values = least),
                Err(stop) => stopped = Some(stop),
            }
            driver.stats.strategy = strategy;
        }
        Outcome { value: best.map(|best| self.restore(&best.values, best.objective)), stopped, stats: driver.stats }
    }
}

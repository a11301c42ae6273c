//! Finding the best solution.

use std::sync::Arc;

use super::Solver;
use super::engines::Engines;
use crate::presolve::colours;
use crate::search::engine::{Decision, Mode};
use crate::search::first::Seeker;
use crate::search::optimize::{Improver, optimize};
use crate::search::schedule::Crew;
use crate::{Options, Outcome, Solution, Stats, Stop, Strategy, Var, knapsack};

fn best_of(
    engines: &mut Engines,
    seeker: &mut Seeker,
    decisions: &[Decision],
    options: &Options,
    best: &mut Option<Solution>,
) -> Result<(), Stop> {
    let model = engines.model.clone();
    let (Some(objective), Some(improver)) = (model.objective, Improver::new(&model)) else { return Ok(()) };
    if options.strategy == Strategy::Auto && decisions.is_empty() {
        if let Some(values) = knapsack::solve(&model, &options.control, &mut seeker.stats.nodes)? {
            seeker.stats.strategy = "knapsack";
            *best = Some(Solution {
                objective: model.evaluate(&[objective.value], |var| Some(values[var.index()]))[0],
                values,
            });
            return Ok(());
        }
        if let Some(smaller) = colours::without_symmetry(&model, &options.control) {
            return best_of(&mut Engines::new(Arc::new(smaller), options), seeker, &[], options, best);
        }
    }
    if engines.improve(seeker, decisions, best)? {
        return Ok(());
    }
    let engine = engines.get(Mode::Improving);
    let ending = optimize(Crew::of(options), engine, decisions, improver, best);
    seeker.stats = Stats { strategy: engine.name(), nodes: seeker.stats.nodes + ending.nodes };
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
        let Some(objective) = self.reduced.model.objective.filter(|_| self.take_clues(clues)) else {
            return self.first(clues);
        };
        let (mut seeker, mut best) = (Seeker::new(&self.options.control), None);
        let mut stopped = best_of(&mut self.engines, &mut seeker, &self.decisions, &self.options, &mut best).err();
        if let Some(Solution { values, objective: Some(value) }) =
            best.as_mut().filter(|_| self.options.sorted && stopped.is_none())
        {
            let (optimal, strategy) =
                (Arc::new(self.reduced.model.with_value(objective.value, *value)), seeker.stats.strategy);
            match Engines::new(optimal, &self.options).least(&mut seeker, &self.decisions) {
                Ok(least) => least.into_iter().for_each(|least| *values = least),
                Err(stop) => stopped = Some(stop),
            }
            seeker.stats.strategy = strategy;
        }
        Outcome { value: best.map(|best| self.restore(&best.values, best.objective)), stopped, stats: seeker.stats }
    }
}

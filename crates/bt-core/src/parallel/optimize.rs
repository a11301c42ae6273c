//! Branch and bound over one engine.

use super::scheduler::{Ending, Next, Scheduler, Worker};
use crate::constraints::evaluate::Evaluator;
use crate::decision::Decision;
use crate::engines::standing::{Incumbent, Standing};
use crate::engines::{Engine, Pause, Sink};
use crate::expr::Expr;
use crate::model::{Model, Objective};
use crate::solution::Solution;

#[derive(Clone)]
pub(crate) struct BranchAndBound<'a> {
    model: &'a Model,
    objective: Objective,
    steps: Vec<Expr>,
    evaluator: Evaluator,
    incumbent: Option<Incumbent>,
}

impl<'a> BranchAndBound<'a> {
    pub fn new(model: &'a Model, standing: &Standing) -> Self {
        let objective = standing.objective;
        Self {
            model,
            objective,
            steps: model.topological_order([objective.value]),
            evaluator: Evaluator::new(model),
            incumbent: standing.incumbent.clone(),
        }
    }

    /// Has `run` search a started engine, replacing `best` with each solution that beats it, or
    /// without one `bound`.
    pub fn improve<T>(
        &mut self,
        engine: &mut dyn Engine,
        bound: Option<i64>,
        best: &mut Option<Solution>,
        run: impl FnOnce(&mut dyn Engine, &mut Sink) -> T,
    ) -> T {
        let mut bound = best.as_ref().and_then(Solution::objective).or(bound);
        if let Some(bound) = bound {
            engine.beat(bound);
        }
        let mut visit = |values: &[i64], _| {
            let value = self.evaluator.run(self.model, &self.steps, values);
            if bound.is_none_or(|bound| self.objective.prefers(value, bound)) {
                bound = Some(value);
                let best = best.insert(Solution {
                    values: values.to_vec(),
                    objective: bound,
                });
                if let Some(incumbent) = &self.incumbent {
                    incumbent.offer(best, self.objective);
                }
            }
            true
        };
        run(engine, &mut Sink::Visit(&mut visit))
    }
}

impl Worker for BranchAndBound<'_> {
    /// The best objective committed.
    type Context = Option<i64>;
    type Result = Option<Solution>;

    fn run(
        &mut self,
        engine: &mut dyn Engine,
        budget: u64,
        bound: Option<i64>,
        so_far: Option<Self::Result>,
    ) -> (Self::Result, Pause) {
        let mut best = so_far.flatten();
        let pause = self.improve(engine, bound, &mut best, |engine, sink| {
            engine.run(budget, sink)
        });
        (best, pause)
    }
}

/// Improves the best solution until it is optimal.
pub(crate) fn optimize(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    decisions: &[Decision],
    bounder: BranchAndBound,
    standing: &mut Standing,
) -> Ending {
    let proved = standing.proved_value();
    let best = &mut standing.best;
    let bound = best.as_ref().and_then(Solution::objective);
    scheduler.run(engine, decisions, (bounder, bound), |found, _| {
        let Some(solution) = found else {
            return Next::Continue;
        };
        scheduler.control.report(0, 1);
        scheduler
            .control
            .report_objective(solution.objective, proved);
        Next::Redo(best.insert(solution).objective)
    })
}

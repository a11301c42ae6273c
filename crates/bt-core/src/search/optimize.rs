//! Branch and bound over one engine.

use super::engine::{Decision, Engine, Pause, SLICE, Sink};
use super::schedule::{Crew, Ending, Next, Worker};
use crate::model::Objective;
use crate::model::eval::Evaluator;
use crate::{Expr, Model, Solution};

#[derive(Clone)]
struct Improver<'a> {
    model: &'a Model,
    objective: Objective,
    steps: &'a [Expr],
    evaluator: Evaluator,
}

impl Worker for Improver<'_> {
    /// The best objective committed.
    type Context = Option<i64>;
    type Result = Option<Solution>;

    fn run(
        &mut self,
        engine: &mut dyn Engine,
        bound: Option<i64>,
        so_far: Option<Self::Result>,
    ) -> (Self::Result, Pause) {
        let mut best = so_far.flatten();
        let mut bound = best.as_ref().and_then(Solution::objective).or(bound);
        if let Some(bound) = bound {
            engine.beat(bound);
        }
        let mut visit = |values: &[i64], _| {
            let value = self.evaluator.run(self.model, self.steps, values);
            if bound.is_none_or(|bound| self.objective.prefers(value, bound)) {
                bound = Some(value);
                best = Some(Solution { values: values.to_vec(), objective: bound });
            }
            true
        };
        let pause = engine.run(SLICE, &mut Sink::Visit(&mut visit));
        (best, pause)
    }
}

/// The best solution of `model`, which is what `engine` searches.
pub(crate) fn optimize(
    crew: Crew<'_>,
    engine: &mut dyn Engine,
    decisions: &[Decision],
    (model, objective): (&Model, Objective),
) -> (Option<Solution>, Ending) {
    let steps = model.steps([objective.value]);
    let improver = Improver { model, objective, steps: &steps, evaluator: Evaluator::new(model) };
    let mut best = None;
    let ending = crew.run(engine, decisions, (improver, None), |found| {
        let Some(solution) = found else { return Next::Continue };
        crew.control.report(0, 1);
        Next::Redo(best.insert(solution).objective)
    });
    (best, ending)
}

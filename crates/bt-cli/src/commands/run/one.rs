//! Finding the one solution or plan that `bt run` prints.

use bt_compiler::{Aim, Claim};
use bt_core::moves::{MoveModel, Plan};
use bt_core::{Model, Outcome, Solution};
use bt_render::protocol::{self, Ending, Extras};

use super::listing::{BEST_SO_FAR, GAP, render};
use crate::args::{Format, RunArgs};
use crate::batch::Job;
use crate::failure::Failure;
use crate::invocation::Case;
use crate::output::Out;
use crate::watchdog;

impl RunArgs {
    /// One solution, which is checked. Under `--verify`, that there is none or none better is proved
    /// again.
    pub fn one_solution(
        &self,
        case: &mut Case,
        model: &Model,
        out: &mut Out,
    ) -> Result<Outcome<Option<Solution>>, Failure> {
        let is_best = self.aim(case.program) == Aim::Best;
        let outcome = match case.counted.take() {
            Some(outcome) if outcome.value.count < 2 => outcome.map(|counted| counted.only),
            _ if is_best => self.best_solution(case, model, out.is_first())?,
            _ => {
                let clues = case.clues;
                let solver = case.solver(model, self.is_sorted(case.program))?;
                match self.shared.search.seed {
                    Some(seed) => solver.uniform(clues, seed),
                    None => solver.first(clues),
                }
            }
        };
        let found = outcome.value.as_ref();
        if case.is_checked
            && let Some(solution) = found
        {
            case.program.check_solution(solution, case.clues)?;
        }
        let claim = || match found.map(Solution::objective) {
            Some(None) => Claim::Solvable(true),
            None if !is_best => Claim::Solvable(false),
            best => Claim::Best(best.flatten()),
        };
        case.verify(outcome.stopped, claim, out)?;
        Ok(outcome)
    }

    /// If it `is_next` to be printed, the best solution so far is printed even where the search
    /// does not heed a stop.
    fn best_solution(
        &self,
        case: &mut Case,
        model: &Model,
        is_next: bool,
    ) -> Result<Outcome<Option<Solution>>, Failure> {
        let Case {
            program,
            clues,
            control,
            ..
        } = *case;
        let format = self.shared.format;
        let verified = case.invocation.verifies.then_some(false);
        let solver = case.solver(model, self.is_sorted(program))?;
        if !is_next || format.is_picture() {
            return Ok(solver.optimize(clues));
        }
        let best = solver.watch_best();
        let (program, own_clues, control) = (program.clone(), clues.to_vec(), control.clone());
        let fallback = move || {
            let solution = best()?;
            program.check_solution(&solution, &own_clues).ok()?;
            let objective = solution.objective().map(|value| (value, BEST_SO_FAR));
            let mut bytes = render(
                format,
                &program,
                solution.values(),
                &own_clues,
                None,
                objective,
            )
            .ok()?;
            bytes.retain(|&byte| byte != GAP);
            let bound = control.progress().bound;
            match (format, bound) {
                (Format::Json, _) => {
                    let extras = Extras {
                        bound,
                        verified,
                        stats: None,
                    };
                    bytes.extend(protocol::result(Ending::Stopped, 1, extras).bytes());
                }
                (Format::Text, Some(bound)) => bytes.extend(format!("bound: {bound}\n").bytes()),
                _ => {}
            }
            Some(bytes)
        };
        Ok(watchdog::with_fallback(fallback, || solver.optimize(clues)))
    }

    /// One plan, which under `--verify` is proved again to be the cheapest, or that there is none.
    pub fn one_plan(
        &self,
        case: &mut Case,
        puzzle: &MoveModel,
        out: &mut Out,
    ) -> Result<Outcome<Option<Plan>>, Failure> {
        let planner = case.planner(puzzle, self.is_sorted(case.program));
        let is_best = self.aim(case.program) == Aim::Best;
        let outcome = if is_best {
            planner.shortest()
        } else {
            planner.first()
        };
        let outcome = outcome.map_err(|error| case.program.plan_error(error))?;
        drop(planner);
        let claim = || match &outcome.value {
            Some(plan) if is_best => Claim::Best(Some(plan.cost())),
            plan => Claim::Solvable(plan.is_some()),
        };
        case.verify(outcome.stopped, claim, out)?;
        Ok(outcome)
    }
}

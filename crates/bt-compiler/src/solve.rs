//! Solving, counting and checking `expect`s, whichever kind of puzzle it is.

use bt_core::moves::{Count, Overestimate, Plan, PlanError, Planner, Scope};
use bt_core::{Options, Outcome, Sample, Solution};
use bt_lower::error::{Error, Fault, Report};
use bt_lower::lowered::Problem;
use bt_lower::parts::Expectation;
use bt_lower::parts::SOME_SOLUTION;
use bt_syntax::ast::Measure;
use miette::Severity;

use crate::program::{Aim, Program};
use crate::verify::second_route;

/// How one `expect` came out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Where it stands, as `file:line:column`.
    pub place: String,
    /// Its source text.
    pub statement: String,
    /// What it says.
    pub expected: String,
    /// What the search found: a number, `none` or `infinite`.
    pub found: String,
}

impl Program {
    /// A move search's error, with the place in the spec if it has one.
    pub fn plan_error(&self, error: PlanError) -> Error {
        self.error(match error {
            PlanError::NegativeCost { number, .. } => {
                Fault::new(self.lowered.parts.moves[number].span, error.to_string())
            }
            PlanError::Infinite => {
                Fault::new(None, error.to_string()).help("bound their length with `--max-moves N`")
            }
            PlanError::FailedCheck => return self.bug(None, &error.to_string()),
            _ => Fault::new(None, error.to_string()),
        })
    }

    fn overestimate(&self, plan: &Plan) -> Option<Fault> {
        let Overestimate {
            moves_made,
            estimate,
            remaining,
            ..
        } = plan.overestimate()?;
        let place = match moves_made {
            _ if moves_made == plan.moves().len() => "at the goal".to_owned(),
            0 => "at the start".to_owned(),
            _ => format!("after move {moves_made}"),
        };
        let message = format!(
            "the estimate is too high: {place} it is {estimate}, but the cost that remains is {remaining}"
        );
        let help = "a cheaper plan may have been missed; an estimate must never be above the least cost that remains";
        Some(Fault::new(self.lowered.parts.estimate, message).help(help))
    }

    /// A warning if `plan` shows the spec's `estimate` to be too high, so that it may not be the
    /// cheapest.
    pub fn estimate_warning(&self, plan: &Plan) -> Option<Report> {
        self.overestimate(plan)
            .map(|fault| self.lowered.sources.report(fault, Severity::Warning))
    }

    /// The plans that are counted and listed: the cheapest under `solve shortest`, and otherwise
    /// all.
    pub fn scope(&self) -> Scope {
        if self.aim() == Aim::Best {
            Scope::Cheapest
        } else {
            Scope::All
        }
    }

    /// What the spec's `solve` asks for, as the text of each answer: at most `limit` of them.
    ///
    /// They are sorted, so that they stay the same from one release to the next.
    pub fn answers(&self, options: Options, limit: usize) -> Result<Vec<String>, Error> {
        let options = options.sorted(true);
        if self.aim() == Aim::Count {
            return Ok(vec![self.measure(Measure::Count, &options)?]);
        }
        let failed = |error| self.plan_error(error);
        match self.problem() {
            Problem::Constraints(_) => {
                let mut solver = self.solver(&options)?;
                let clues = self.clues();
                let solutions = if self.aim() == Aim::All {
                    let mut solutions = solver.solutions(clues);
                    let found: Vec<_> = solutions.by_ref().take(limit).collect();
                    self.check_stop(solutions.stopped())?;
                    found
                } else {
                    self.finished(solver.optimize(clues))?
                        .into_iter()
                        .take(limit)
                        .collect()
                };
                let mut sample = Sample::default();
                for solution in solutions.iter().filter(|_| sample.takes_next()) {
                    self.check_solution(solution, clues)?;
                }
                let objective = |solution: &Solution| {
                    solution
                        .objective()
                        .map_or(String::new(), |best| format!("\nobjective: {best}"))
                };
                solutions
                    .iter()
                    .map(|solution| Ok(self.show(solution.values(), None)? + &objective(solution)))
                    .collect()
            }
            Problem::Moves(puzzle) => {
                let planner = Planner::new(puzzle, options);
                let plans = if self.aim() == Aim::All {
                    let mut plans = planner.plans(Scope::All, None);
                    let found = plans
                        .by_ref()
                        .take(limit)
                        .collect::<Result<Vec<_>, _>>()
                        .map_err(failed)?;
                    self.check_stop(plans.stopped())?;
                    found
                } else {
                    let outcome = if self.aim() == Aim::Best {
                        planner.shortest()
                    } else {
                        planner.first()
                    };
                    self.finished(outcome.map_err(failed)?)?
                        .into_iter()
                        .take(limit)
                        .collect()
                };
                plans
                    .iter()
                    .map(|plan| self.show_plan(plan, false))
                    .collect()
            }
        }
    }

    /// An error unless a [plain](Options::plain) search gives the same `answers`.
    #[doc(hidden)]
    pub fn verify_answers(
        &self,
        answers: &[String],
        options: &Options,
        limit: usize,
    ) -> Result<(), Error> {
        if self.answers(second_route(options), limit)? != answers {
            return Err(self.disagreement("they give different answers for the snapshot"));
        }
        Ok(())
    }

    /// What one search has found, once it has been checked.
    fn checked(&self, outcome: Outcome<Option<Solution>>) -> Result<Option<Solution>, Error> {
        let found = self.finished(outcome)?;
        if let Some(solution) = &found {
            self.check_solution(solution, self.clues())?;
        }
        Ok(found)
    }

    fn measure(&self, measure: Measure, options: &Options) -> Result<String, Error> {
        let existence = |is_found| Ok(if is_found { SOME_SOLUTION } else { "none" }.into());
        let best = match (self.problem(), measure) {
            (Problem::Constraints(_), Measure::Solvable) => {
                let mut solver = self.solver(&options.clone().sorted(false))?;
                return existence(self.checked(solver.first(self.clues()))?.is_some());
            }
            (Problem::Moves(puzzle), Measure::Solvable) => {
                let outcome = Planner::new(puzzle, options.clone())
                    .first()
                    .map_err(|error| self.plan_error(error))?;
                return existence(self.finished(outcome)?.is_some());
            }
            (Problem::Constraints(_), Measure::Count) => {
                return Ok(self
                    .finished(self.solver(options)?.count(self.clues(), None))?
                    .to_string());
            }
            (Problem::Constraints(_), Measure::Best) => self
                .checked(self.solver(options)?.optimize(self.clues()))?
                .and_then(|solution| solution.objective()),
            (Problem::Moves(puzzle), Measure::Count) => {
                let outcome = Planner::new(puzzle, options.clone())
                    .count(self.scope(), None)
                    .map_err(|error| self.plan_error(error))?;
                return Ok(if let Count::Finite(count) = self.finished(outcome)? {
                    count.to_string()
                } else {
                    "infinite".into()
                });
            }
            (Problem::Moves(puzzle), Measure::Best) => {
                let outcome = Planner::new(puzzle, options.clone())
                    .shortest()
                    .map_err(|error| self.plan_error(error))?;
                let plan = self.finished(outcome)?;
                if let Some(fault) = plan.as_ref().and_then(|plan| self.overestimate(plan)) {
                    return Err(self.error(fault));
                }
                plan.map(|plan| plan.cost())
            }
        };
        Ok(best.map_or("none".into(), |best| best.to_string()))
    }

    /// Checks each `expect` of the spec, as the iterator reaches it.
    pub fn verdicts(&self, options: Options) -> impl Iterator<Item = Result<Verdict, Error>> {
        self.verdicts_with(options, false)
    }

    /// As [`Self::verdicts`]. If it `verifies`, what each finds is proved a second time.
    #[doc(hidden)]
    pub fn verdicts_with(
        &self,
        options: Options,
        verifies: bool,
    ) -> impl Iterator<Item = Result<Verdict, Error>> {
        self.lowered
            .parts
            .expectations
            .iter()
            .map(move |expectation| {
                let Expectation {
                    measure,
                    settings,
                    span,
                    ..
                } = expectation;
                let other = (!settings.is_empty())
                    .then(|| self.spec.compile_with(&self.lowered.settings, settings))
                    .transpose()?;
                let program = other.as_ref().unwrap_or(self);
                if *measure == Measure::Best
                    && program.aim() != Aim::Best
                    && matches!(program.problem(), Problem::Constraints(_))
                {
                    return Err(self.error(Fault::new(
                        *span,
                        "`expect best` needs a `solve minimize` or `solve maximize`",
                    )));
                }
                // The expected value may be written in terms of the parameters that the settings
                // change.
                let mut again = program
                    .lowered
                    .parts
                    .expectations
                    .iter()
                    .filter(|own| own.span == *span);
                let expected = again
                    .next()
                    .filter(|_| again.next().is_none())
                    .unwrap_or(expectation)
                    .expected
                    .clone();
                let statement = self
                    .lowered
                    .sources
                    .text(*span)
                    .trim_end_matches(';')
                    .lines()
                    .next()
                    .unwrap_or("")
                    .to_owned();
                let found = program.measure(*measure, &options)?;
                if verifies && found != SOME_SOLUTION {
                    let again = program.measure(*measure, &second_route(&options))?;
                    if again != found {
                        return Err(program.disagreement(&format!(
                            "for `{statement}`, one found {found}, and the other {again}"
                        )));
                    }
                }
                Ok(Verdict {
                    place: self.lowered.sources.place(*span),
                    statement,
                    expected,
                    found,
                })
            })
    }
}

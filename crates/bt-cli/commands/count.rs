//! `bt count`.

use bt_compiler::Problem;
use bt_core::moves::{Count, PlanError};
use bt_core::{BigUint, Outcome};

use crate::args::{CountArgs, Format};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Failure, Status};
use crate::output::Out;
use crate::session::{Case, Session};

pub struct Counting {
    pub limit: Option<u64>,
}

pub fn report<T>(case: &Case, count: &BigUint, outcome: &Outcome<T>, out: &mut Out) -> Exit {
    match (case.args.format, outcome.stopped, u64::try_from(count)) {
        (Format::Json, ..) => {}
        (_, Some(_), _) => out.push_line("stopped"),
        (_, None, Ok(small)) => out.push_line(small),
        (_, None, Err(_)) => out.push_line(count),
    }
    out.conclude(case, if *count == BigUint::ZERO { "none" } else { "solved" }, count, outcome.stopped, outcome.stats);
    Ok(Status::Done)
}

impl Job for Counting {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        let (program, clues) = (case.program, case.clues);
        match program.problem() {
            Problem::Constraints(model) => {
                let outcome = case.solver(model, false)?.count(clues, self.limit);
                report(case, &outcome.value, &outcome, out)
            }
            Problem::Moves(puzzle) => {
                let outcome = case
                    .planner(puzzle, false)
                    .count(program.scope(), self.limit)
                    .map_err(|error| program.plan_error(error))?;
                match &outcome.value {
                    Count::Finite(count) => report(case, count, &outcome, out),
                    Count::Infinite => Err(Failure::from(program.plan_error(PlanError::Infinite))),
                }
            }
        }
    }
}

pub fn count(args: &CountArgs) -> Exit {
    for_each_puzzle(&Session::open(&args.shared)?, &Counting { limit: args.limit })
}

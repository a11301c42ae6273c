//! `bt run --format svg` and `bt run --html`.

use std::sync::{Mutex, PoisonError};

use bt_compiler::{Aim, Board, Claim, Error, Problem};
use bt_render::protocol::Ending;

use crate::args::RunArgs;
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Failure, Status};
use crate::invocation::{Case, Invocation};
use crate::output::Out;
use crate::saving::save;
use crate::stdout::print;
use crate::watchdog;

/// A sheet of more could not be read or printed.
pub const MOST_BOARDS: usize = 2000;

/// Gathers the boards of every puzzle for one picture.
struct Sheet<'a> {
    args: &'a RunArgs,
    boards: Mutex<Vec<Board>>,
}

impl Sheet<'_> {
    fn add(
        &self,
        more: impl ExactSizeIterator<Item = Result<Board, Error>>,
    ) -> Result<(), Failure> {
        let mut boards = self.boards.lock().unwrap_or_else(PoisonError::into_inner);
        if boards.len() + more.len() > MOST_BOARDS {
            return Err(Failure::Usage(
                format!("one picture holds at most {MOST_BOARDS} boards"),
                Some("ask for fewer with `--limit`".into()),
            ));
        }
        for board in more {
            boards.push(board?);
        }
        Ok(())
    }
}

impl Job for Sheet<'_> {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        let Case {
            program,
            puzzle,
            clues,
            ..
        } = &*case;
        let args = self.args;
        let program = *program;
        let puzzle = *puzzle;
        let clues = *clues;
        if args.unsolved {
            let start = match program.problem() {
                Problem::Constraints(_) => None,
                Problem::Moves(moves) => Some(moves.start()),
            };
            self.add([program.drawn_board(start, clues, puzzle)].into_iter())?;
            return Ok(Status::Done);
        }
        let (found, stopped, stats): (Vec<Vec<i64>>, _, _) =
            match (program.problem(), args.aim(case.program)) {
                (Problem::Constraints(_), _) if args.html.is_some() => {
                    return Err(Failure::Usage(
                        "`bt run --html` plays the plan of a move puzzle".into(),
                        Some(
                            "`bt explain --html` and `bt trace --html` show how this one is solved"
                                .into(),
                        ),
                    ));
                }
                (Problem::Constraints(model), Aim::All) => {
                    let sorted = args.is_sorted(case.program);
                    let mut solutions = case.solver(model, sorted)?.solutions(clues);
                    let most = args.limit.unwrap_or(u64::MAX).min(MOST_BOARDS as u64 + 1) as usize;
                    let found: Vec<_> = solutions.by_ref().take(most).collect();
                    let (stopped, stats) = (solutions.stopped(), solutions.stats());
                    for solution in &found {
                        program.check_solution(solution, clues)?;
                    }
                    case.verify(
                        stopped,
                        || Claim::count(found.len(), Some(most as u64)),
                        out,
                    )?;
                    (
                        found
                            .iter()
                            .map(|solution| solution.values().to_vec())
                            .collect(),
                        stopped,
                        stats,
                    )
                }
                (Problem::Constraints(model), _) => {
                    let outcome = args.one_solution(case, model, out)?;
                    (
                        outcome
                            .value
                            .iter()
                            .map(|solution| solution.values().to_vec())
                            .collect(),
                        outcome.stopped,
                        outcome.stats,
                    )
                }
                (Problem::Moves(moves), _) => {
                    let outcome = args.one_plan(case, moves, out)?;
                    if let Some((path, plan)) = args.html.as_ref().zip(outcome.value.as_ref()) {
                        save(path, program.plan_page(plan)?.as_bytes())?;
                    }
                    (
                        outcome
                            .value
                            .map_or(Vec::new(), |plan| plan.positions().to_vec()),
                        outcome.stopped,
                        outcome.stats,
                    )
                }
            };
        if args.html.is_none() {
            let boards = found
                .iter()
                .map(|values| program.drawn_board(Some(values), clues, puzzle));
            self.add(boards)?;
        }
        let is_none = found.is_empty() && stopped.is_none();
        if is_none {
            out.no_solution(case);
        }
        out.conclude(
            case,
            if is_none {
                Ending::None
            } else {
                Ending::Solved
            },
            found.len().min(1),
            stopped,
            stats,
        );
        Ok(if is_none {
            Status::Negative
        } else {
            Status::Done
        })
    }

    fn takes_one(&self) -> Option<&str> {
        self.args.html.as_ref().map(|_| "--html")
    }
}

pub fn draw(args: &RunArgs, invocation: &Invocation) -> Exit {
    watchdog::expect_work_to_save();
    let sheet = Sheet {
        args,
        boards: Mutex::default(),
    };
    let status = for_each_puzzle(invocation, &sheet)?;
    let boards = sheet.boards.into_inner().unwrap_or_default();
    if !boards.is_empty() {
        print(Board::sheet(&boards))?;
    }
    Ok(status)
}

//! `bt count`.

use std::path::Path;
use std::time::Instant;

use bt_compiler::{Claim, Problem, Program};
use bt_core::moves::{Count, PlanError};
use bt_core::{BigUint, Model, Outcome, Piece, Stop, Tally};
use bt_render::protocol::{self, Ending, Work};

use crate::args::{CountArgs, Format};
use crate::batch::{Job, for_each_puzzle};
use crate::checkpoint::Checkpoint;
use crate::failure::{Exit, Failure, Status};
use crate::invocation::{Case, Invocation};
use crate::output::Out;
use crate::shard::Shard;
use crate::tuning::TUNING;
use crate::watchdog;

#[derive(Default)]
pub struct Counting<'a> {
    limit: Option<u64>,
    checkpoint: Option<&'a Path>,
}

fn conclude<T>(case: &Case, count: &BigUint, outcome: &Outcome<T>, out: &mut Out) -> Exit {
    out.conclude(
        case,
        if *count == BigUint::ZERO {
            Ending::None
        } else {
            Ending::Solved
        },
        count,
        outcome.stopped,
        outcome.stats,
    );
    Ok(Status::Done)
}

impl Counting<'_> {
    /// `pieces` are those that were counted, if that is not the whole search.
    fn report(
        &self,
        case: &mut Case,
        outcome: &Outcome<BigUint>,
        pieces: Option<Vec<Piece>>,
        out: &mut Out,
    ) -> Exit {
        let count = &outcome.value;
        let counting = bt_compiler::Counting {
            limit: self.limit,
            pieces,
        };
        case.verify(
            outcome.stopped,
            || Claim::Count(Count::Finite(count.clone()), counting),
            out,
        )?;
        match (case.args.format, outcome.stopped, u64::try_from(count)) {
            (Format::Json, ..) => {}
            (_, Some(_), _) => out.push_line("stopped"),
            (_, None, Ok(small)) => out.push_line(small),
            (_, None, Err(_)) => out.push_line(count),
        }
        conclude(case, count, outcome, out)
    }

    /// Counts one shard of a search, or all of it with a checkpoint.
    fn in_pieces(&self, case: &mut Case, model: &Model, out: &mut Out) -> Exit {
        let Case {
            clues,
            shard,
            invocation,
            control,
            ..
        } = *case;
        invocation.note_model(case.program);
        let fingerprint = &invocation.fingerprint;
        let Shard { number, of } = shard.unwrap_or(Shard { number: 1, of: 1 });
        let solver = case.solver(model, false)?;
        let pieces: Vec<_> = match shard {
            Some(shard) => shard
                .pieces(solver.cut_count(clues, shard.pieces_wanted())?, fingerprint)
                .map(|piece| piece.1)
                .collect(),
            None => solver.cut_count(clues, 1)?,
        };
        Failure::if_stopped(control)?;
        let counted_pieces = shard.map(|_| pieces.clone());
        watchdog::expect_work_to_save();
        let checkpoint = self.checkpoint.map(|path| Checkpoint {
            path,
            fingerprint: format!("{}:{number}/{of}", fingerprint.hex()),
        });
        let save = |tally: &dyn Fn() -> Tally| match &checkpoint {
            Some(checkpoint) => checkpoint.save(&tally()),
            None => Ok(()),
        };
        let mut tally = Tally {
            pieces,
            ..Tally::default()
        };
        if let Some(checkpoint) = &checkpoint
            && let Some(stored) = checkpoint.load()?
        {
            tally = stored;
        }
        save(&|| tally.clone())?;
        let mut saved_at = Instant::now();
        let mut failure = None;
        let outcome = solver.count_pieces(clues, tally, self.limit, |tally| {
            if saved_at.elapsed() >= TUNING.checkpoint_interval {
                if let Err(error) = save(tally) {
                    control.stop(Stop::Interrupt);
                    failure.get_or_insert(error);
                }
                saved_at = Instant::now();
            }
        })?;
        if let Some(failure) = failure {
            return Err(failure);
        }
        save(&|| outcome.value.clone())?;
        let outcome = outcome.map(|tally| match self.limit {
            Some(limit) => tally.counted.min(limit.into()),
            None => tally.counted,
        });
        self.report(case, &outcome, counted_pieces, out)
    }
}

impl Job for Counting<'_> {
    fn separates_answers(&self) -> bool {
        false
    }

    fn takes_one(&self) -> Option<&str> {
        self.checkpoint.map(|_| "--checkpoint")
    }

    fn counts_together(&self, _: &Program) -> Option<(u64, bool)> {
        Some((self.limit.unwrap_or(u64::MAX), false))
    }

    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        if let Some(outcome) = case.counted.take() {
            return self.report(
                case,
                &outcome.map(|counted| counted.count.into()),
                None,
                out,
            );
        }
        let program = case.program;
        let clues = case.clues;
        let is_in_pieces = case.shard.is_some() || self.checkpoint.is_some();
        match program.problem() {
            Problem::Moves(_) if is_in_pieces => Err(Failure::usage(
                "`--shard` and `--checkpoint` do not apply to one move puzzle, since its parts would all meet the same positions",
            )),
            Problem::Constraints(model) if is_in_pieces => self.in_pieces(case, model, out),
            Problem::Constraints(model) => {
                let outcome = case.solver(model, false)?.count(clues, self.limit);
                self.report(case, &outcome, None, out)
            }
            Problem::Moves(puzzle) => {
                let outcome = case
                    .planner(puzzle, false)
                    .count(program.scope(), self.limit)
                    .map_err(|error| program.plan_error(error))?;
                match outcome.value.clone() {
                    Count::Finite(count) => self.report(case, &outcome.map(|_| count), None, out),
                    Count::Infinite => Err(Failure::from(program.plan_error(PlanError::Infinite))),
                }
            }
        }
    }
}

/// `--by`.
struct CountingByValue;

impl Job for CountingByValue {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        let Case { program, clues, .. } = *case;
        let Problem::Constraints(model) = program.problem() else {
            unreachable!("the compiler refuses to count a move puzzle by a value");
        };
        let mut outcome = case.solver(model, false)?.count_by_objective(clues);
        let counts = std::mem::take(&mut outcome.value);
        case.verify(
            outcome.stopped,
            || Claim::CountsByValue(counts.clone()),
            out,
        )?;
        let total = counts.iter().map(|own| &own.1).sum();
        let is_json = case.args.format == Format::Json;
        if outcome.stopped.is_none() {
            for (text, json, count) in program.counts_by_value(counts) {
                out.push(if is_json {
                    protocol::count(json, count)
                } else {
                    format!("{text} {count}\n")
                });
            }
        } else if !is_json {
            out.push_line("stopped");
        }
        conclude(case, &total, &outcome, out)
    }
}

pub fn count(args: &CountArgs) -> Exit {
    let mut invocation = Invocation::open(
        &args.shared,
        &[Format::Line, Format::Json],
        Some(Work::Count),
    )?
    .with_limit(args.limit);
    invocation.verifies = args.verify;
    if let Some(expression) = &args.by {
        invocation.settings = invocation.settings.count_by(expression);
        return for_each_puzzle(&invocation, &CountingByValue);
    }
    invocation.digests_input |= args.checkpoint.is_some();
    for_each_puzzle(
        &invocation,
        &Counting {
            limit: args.limit,
            checkpoint: args.checkpoint.as_deref(),
        },
    )
}

//! `bt run`.

mod listing;
mod one;

use bt_compiler::{Aim, Claim, Problem, Program};
use bt_core::moves::{Count, MoveModel, Plan};
use bt_core::{Model, Outcome, Stats, Stop};
use bt_render::protocol::{self, Ending, Work};

use self::listing::{BEST_SO_FAR, ListChecker, Listing, paragraph, render};
use super::count::Counting;
use crate::args::{Format, RunArgs};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Failure, Status, rendered};
use crate::invocation::{Case, Invocation};
use crate::output::Out;

/// How a search ended.
struct Ended {
    /// The solutions printed.
    listed: u64,
    stopped: Option<Stop>,
    stats: Stats,
}

impl Ended {
    fn of<T>(outcome: &Outcome<T>, listed: u64) -> Self {
        Self {
            listed,
            stopped: outcome.stopped,
            stats: outcome.stats,
        }
    }
}

impl RunArgs {
    pub(super) fn aim(&self, program: &Program) -> Aim {
        match self {
            Self { first: true, .. } | Self { random: true, .. } => Aim::First,
            Self { all: true, .. } | Self { limit: Some(_), .. } => Aim::All,
            _ => program.aim(),
        }
    }

    /// Lists the whole search, or a shard's pieces of it.
    fn list(
        &self,
        case: &mut Case,
        model: &Model,
        render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), Box<Failure>> + Clone + Send,
        listing: &mut Listing,
    ) -> Result<Ended, Failure> {
        let Case {
            program,
            clues,
            shard,
            invocation,
            control,
            ..
        } = *case;
        let sorted = self.is_sorted(case.program);
        let solver = case.solver(model, sorted)?;
        let Some(shard) = shard else {
            let outcome = solver
                .list(clues, self.limit, render, |bytes| {
                    listing.write(bytes).map_err(Box::new)
                })
                .map_err(|failure| *failure)?;
            case.verify(
                outcome.stopped,
                || Claim::count(outcome.value, self.limit),
                listing.out,
            )?;
            return Ok(Ended::of(&outcome, outcome.value));
        };
        let mut ended = Ended::of(&solver.count(clues, Some(0)), 0);
        invocation.note_model(program);
        let pieces = solver.cut_list(clues, shard.pieces_wanted())?;
        Failure::if_stopped(control)?;
        let mut listed_pieces = Vec::new();
        for (place, piece) in shard.pieces(pieces, &invocation.fingerprint) {
            let mut marker = (self.shared.format == Format::Json).then(|| protocol::piece(place));
            let write = |bytes: &[u8]| {
                if let Some(marker) = marker.take() {
                    listing.write(marker.as_bytes())?;
                }
                listing.write(bytes).map_err(Box::new)
            };
            let mut outcome = solver
                .list_piece(clues, &piece, render.clone(), write)
                .map_err(|failure| *failure)?;
            outcome.stats.nodes += ended.stats.nodes;
            ended = Ended::of(&outcome, ended.listed + outcome.value);
            if outcome.stopped.is_some() {
                break;
            }
            listed_pieces.push(piece);
        }
        let counting = bt_compiler::Counting {
            limit: None,
            pieces: Some(listed_pieces),
        };
        let claim = || Claim::Count(Count::Finite(ended.listed.into()), counting);
        case.verify(ended.stopped, claim, listing.out)?;
        Ok(ended)
    }

    fn solutions(
        &self,
        case: &mut Case,
        model: &Model,
        listing: &mut Listing,
    ) -> Result<Ended, Failure> {
        let Case {
            program,
            puzzle,
            clues,
            ..
        } = *case;
        let format = self.shared.format;
        let render = move |values: &[i64], objective| {
            render(format, program, values, clues, puzzle, objective)
        };
        if self.aim(case.program) != Aim::All {
            let outcome = self.one_solution(case, model, listing.out)?;
            let note = if outcome.stopped.is_some() {
                BEST_SO_FAR
            } else {
                ""
            };
            if let Some(solution) = &outcome.value {
                listing.write(&render(
                    solution.values(),
                    solution.objective().map(|value| (value, note)),
                )?)?;
            }
            return Ok(Ended::of(&outcome, outcome.value.is_some().into()));
        }
        let mut checker = ListChecker::new(case);
        if format == Format::Line {
            let mut writer = program.line_writer();
            let render = move |values: &[i64], unchanged, bytes: &mut Vec<u8>| {
                checker.see(values)?;
                writer.write(values, unchanged, bytes);
                Ok(())
            };
            self.list(case, model, render, listing)
        } else {
            let render = move |values: &[i64], _, bytes: &mut Vec<u8>| {
                checker.see(values)?;
                bytes.extend(render(values, None)?);
                Ok(())
            };
            self.list(case, model, render, listing)
        }
    }

    fn plan(&self, case: &Case, plan: &Plan) -> Result<Vec<u8>, Failure> {
        let labels: Vec<_> = plan
            .moves()
            .iter()
            .map(|&number| case.program.move_label(number))
            .collect();
        let end = &plan.positions()[labels.len()];
        Ok(match self.shared.format {
            Format::Json => protocol::plan(case.program.json(end), &labels, plan.cost()).into(),
            Format::Line => (labels.join(", ") + "\n").into(),
            Format::Notation => (case.program.plan_notation(plan) + "\n").into(),
            _ => paragraph(&case.program.show_plan(plan, self.boards)?),
        })
    }

    fn write_plan(&self, case: &Case, plan: &Plan, listing: &mut Listing) -> Result<(), Failure> {
        if let Some(warning) = case
            .program
            .estimate_warning(plan)
            .filter(|_| !listing.is_in_doubt)
        {
            listing.is_in_doubt = true;
            listing.out.say(&rendered(&warning));
        }
        listing.write(&self.plan(case, plan)?)
    }

    fn plans(
        &self,
        case: &mut Case,
        puzzle: &MoveModel,
        listing: &mut Listing,
    ) -> Result<Ended, Failure> {
        if self.aim(case.program) != Aim::All {
            let outcome = self.one_plan(case, puzzle, listing.out)?;
            if let Some(plan) = &outcome.value {
                self.write_plan(case, plan, listing)?;
            }
            return Ok(Ended::of(&outcome, outcome.value.is_some().into()));
        }
        let planner = case.planner(puzzle, self.is_sorted(case.program));
        let mut plans = planner.plans(case.program.scope(), self.limit);
        let mut listed = 0;
        for plan in plans.by_ref() {
            let plan = plan.map_err(|error| case.program.plan_error(error))?;
            self.write_plan(case, &plan, listing)?;
            listed += 1;
        }
        let ended = Ended {
            listed,
            stopped: plans.stopped(),
            stats: plans.stats(),
        };
        drop(plans);
        case.verify(
            ended.stopped,
            || Claim::count(listed, self.limit),
            listing.out,
        )?;
        Ok(ended)
    }
}

impl Job for RunArgs {
    fn counts_together(&self, program: &Program) -> Option<(u64, bool)> {
        match self.aim(program) {
            Aim::Count => Counting::default().counts_together(program),
            // Which of several solutions comes first must not depend on a puzzle's place in its
            // file.
            Aim::First => Some((2, true)),
            _ => None,
        }
    }

    fn is_sorted(&self, program: &Program) -> bool {
        self.sorted || program.is_sorted() && !self.random
    }

    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        if self.aim(case.program) == Aim::Count {
            return Counting::default().answer(case, out);
        }
        let has_moves = matches!(case.program.problem(), Problem::Moves(_));
        if self.random && has_moves {
            return Err(Failure::usage(
                "`--random` is for specs of `var`s, and this is a move puzzle",
            ));
        }
        if self.shared.format == Format::Notation && !has_moves {
            return Err(Failure::usage(
                "`--format notation` is for the plans of a move puzzle, and this is a spec of `var`s",
            ));
        }
        if case.shard.is_some()
            && (self.aim(case.program) != Aim::All || self.limit.is_some() || has_moves)
        {
            return Err(Failure::usage(
                "`--shard` applies to one puzzle only when all its solutions are listed or counted, and not to a move puzzle",
            ));
        }
        let listing = &mut Listing {
            out,
            has_paragraphs: self.shared.format == Format::Text,
            is_at_start: true,
            is_in_doubt: false,
        };
        let Ended {
            listed,
            stopped,
            stats,
        } = match case.program.problem() {
            Problem::Constraints(model) => self.solutions(case, model, listing)?,
            Problem::Moves(puzzle) => self.plans(case, puzzle, listing)?,
        };
        let is_proved = self.aim(case.program) == Aim::Best && !listing.is_in_doubt;
        if listed == 0 && stopped.is_some() && self.shared.format != Format::Json {
            out.push_line("stopped");
        }
        let is_none = listed == 0 && stopped.is_none() && case.shard.is_none();
        if is_none {
            out.no_solution(case);
        }
        let ending = if listed == 0 {
            Ending::None
        } else if is_proved {
            Ending::Optimal
        } else {
            Ending::Solved
        };
        out.conclude(case, ending, listed, stopped, stats);
        Ok(if is_none {
            Status::Negative
        } else {
            Status::Done
        })
    }
}

pub fn run(mut args: RunArgs) -> Exit {
    let shared = args.shared.clone();
    let mut invocation = Invocation::open(
        &shared,
        &[Format::Line, Format::Notation, Format::Json, Format::Svg],
        Some(Work::Run),
    )?
    .with_limit(args.limit);
    invocation.verifies = args.verify;
    args.shared.search.seed = args.random.then(|| invocation.seed());
    invocation.fingerprint.add(format!(
        "{} {} {} {:?}",
        args.first, args.all, args.sorted, args.shared.search.seed
    ));
    if args.unsolved && shared.format != Format::Svg {
        return Err(Failure::usage(
            "`--unsolved` draws a picture, so it needs `--format svg`",
        ));
    }
    if shared.format == Format::Svg || args.html.is_some() {
        super::pictures::draw(&args, &invocation)
    } else {
        for_each_puzzle(&invocation, &args)
    }
}

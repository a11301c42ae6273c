//! `bt run`.

use bt_compiler::{Aim, Claim, Problem, Program, Puzzle};
use bt_core::moves::{Count, MoveModel, Plan};
use bt_core::{Model, Outcome, Sample, Solution, Stats, Stop, Var};
use bt_render::protocol::{self, Ending, Extras, Work};

use super::count::Counting;
use crate::args::{Format, RunArgs};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Failure, Status, rendered};
use crate::invocation::{Case, Invocation, shown};
use crate::output::Out;
use crate::watchdog;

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

/// Stands for the blank line before a solution of several lines, which the first solution goes
/// without. No text has this byte, so it cannot be confused with a blank line that a spec shows.
const GAP: u8 = 0xff;

fn paragraph(text: &str) -> Vec<u8> {
    [
        if text.contains('\n') { &[GAP][..] } else { &[] },
        text.as_bytes(),
        b"\n",
    ]
    .concat()
}

const BEST_SO_FAR: &str = " (incomplete: the best so far)";

/// One solution in `format`. Its `objective` comes with a note for people.
fn render(
    format: Format,
    program: &Program,
    values: &[i64],
    clues: &[(Var, i64)],
    puzzle: Option<&Puzzle>,
    objective: Option<(i64, &str)>,
) -> Result<Vec<u8>, Failure> {
    let text = || {
        program
            .board(values, clues, puzzle)
            .map(|board| shown(&board))
    };
    Ok(match (format, objective) {
        (Format::Json, _) => {
            protocol::solution(program.json(values), objective.map(|(value, _)| value)).into()
        }
        (Format::Line, _) => (program.line(values) + "\n").into(),
        (_, Some((value, note))) => paragraph(&format!("{}\nobjective: {value}{note}", text()?)),
        (_, None) => paragraph(&text()?),
    })
}

struct Listing<'a, 'b> {
    out: &'a mut Out<'b>,
    has_paragraphs: bool,
    is_at_start: bool,
    /// Whether a plan has shown the spec's estimate to be too high.
    is_in_doubt: bool,
}

impl Listing<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        if !self.has_paragraphs {
            return Ok(self.out.stream(bytes)?);
        }
        let is_at_start = std::mem::take(&mut self.is_at_start);
        let bytes = bytes
            .strip_prefix(&[GAP])
            .filter(|_| is_at_start)
            .unwrap_or(bytes);
        let text: Vec<_> = bytes
            .iter()
            .map(|&byte| if byte == GAP { b'\n' } else { byte })
            .collect();
        Ok(self.out.stream(&text)?)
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

    /// What it has given is checked, and under `--verify` proved again.
    pub(super) fn one_solution(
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
        let last_words = move || {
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
        Ok(watchdog::with_last_words(last_words, || {
            solver.optimize(clues)
        }))
    }

    /// One plan, which under `--verify` is proved again to be the cheapest, or that there is none.
    pub(super) fn one_plan(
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

    /// Lists the whole search, or a shard's pieces of it.
    fn list(
        &self,
        case: &mut Case,
        model: &Model,
        mut render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), Box<Failure>> + Clone + Send,
        listing: &mut Listing,
    ) -> Result<Ended, Failure> {
        let Case {
            program,
            clues,
            shard,
            invocation,
            control,
            is_checked,
            ..
        } = *case;
        let verifies = invocation.verifies;
        let mut sample = Sample::default();
        let render = move |values: &[i64], unchanged, bytes: &mut Vec<u8>| {
            if sample.takes_next() && is_checked || verifies {
                program
                    .check_values(values, clues, None)
                    .map_err(Failure::from)?;
            }
            render(values, unchanged, bytes)
        };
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
        if format == Format::Line {
            let mut writer = program.line_writer();
            let render = move |values: &[i64], unchanged, bytes: &mut Vec<u8>| {
                writer.write(values, unchanged, bytes);
                Ok(())
            };
            self.list(case, model, render, listing)
        } else {
            let render = move |values: &[i64], _, bytes: &mut Vec<u8>| {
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

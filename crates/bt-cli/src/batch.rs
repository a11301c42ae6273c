//! Doing one job for each puzzle of a file, on all cores, compiling as seldom as the spec allows.

use bt_render::protocol::Cut;
use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use bt_compiler::{Problem, Program, Puzzle, Verifier};
use bt_core::{Counted, Options, Outcome, Sample, Solver, Var};

use crate::args::Format;
use crate::failure::{Exit, Failure, Status};
use crate::invocation::{Case, Invocation, threads};
use crate::output::{Out, Printer};
use crate::shard::Shard;
use crate::tuning::TUNING;

pub trait Job: Sync {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit;

    /// Whether a blank line separates one puzzle's answer from the next in text.
    fn separates_answers(&self) -> bool {
        true
    }

    /// What it would ask of many puzzles together: a limit for their counts, and whether an only
    /// solution is kept. The answer is then in [`Case::counted`].
    fn counts_together(&self, _program: &Program) -> Option<(u64, bool)> {
        None
    }

    /// Whether its solver gives solutions in sorted order.
    fn is_sorted(&self, _program: &Program) -> bool {
        false
    }

    /// The flag that makes it take no more than one puzzle, if one does.
    fn takes_one(&self) -> Option<&str> {
        None
    }
}

type Item = Result<Puzzle, bt_compiler::Error>;

enum Source {
    File(Box<dyn Iterator<Item = Item> + Send>),
    /// Read on a thread of its own, so that what has arrived is answered while the rest is awaited.
    Pipe(Receiver<Item>),
}

impl Source {
    /// Waits for one puzzle, and adds those that are ready, up to `most` in all.
    fn take(&mut self, most: usize) -> Vec<Item> {
        match self {
            Self::File(puzzles) => puzzles.take(most).collect(),
            Self::Pipe(receiver) => receiver
                .recv()
                .into_iter()
                .chain(receiver.try_iter())
                .take(most)
                .collect(),
        }
    }
}

#[derive(Clone)]
struct Worker<'a> {
    invocation: &'a Invocation<'a>,
    job: &'a dyn Job,
    options: Options,
    program: Option<Arc<Program>>,
    solver: Option<Solver>,
    verifier: Option<Verifier>,
    /// Of the puzzles that were not compiled, those whose solutions are checked.
    sample: Sample,
    clues: Vec<(Var, i64)>,
    shard: Option<Shard>,
    /// For the next few puzzles.
    prepared: VecDeque<Prepared>,
}

/// What has been done for a puzzle together with others.
#[derive(Clone)]
struct Prepared {
    clues: Vec<(Var, i64)>,
    counted: Option<Outcome<Counted>>,
}

impl Worker<'_> {
    /// Counts `puzzle`, whose clues have been read, together with as many of the `following` as the
    /// same program serves.
    fn prepare(&mut self, following: &[Item]) -> Result<(), Failure> {
        let Some(program) = &self.program else {
            return Ok(());
        };
        let (Problem::Constraints(model), Some((limit, keeps_only))) =
            (program.problem(), self.job.counts_together(program))
        else {
            return Ok(());
        };
        let mut lists = vec![self.clues.clone()];
        for item in following {
            if !item.as_ref().is_ok_and(|puzzle| {
                program.serves(puzzle) && program.read_clues(puzzle, &mut self.clues).is_ok()
            }) {
                break;
            }
            lists.push(self.clues.clone());
        }
        let solver = match &mut self.solver {
            Some(solver) => solver,
            none => none.insert(Solver::new(
                model,
                self.options.clone().sorted(self.job.is_sorted(program)),
            )?),
        };
        let counts = solver.count_each(
            &lists.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            limit,
            keeps_only,
        );
        self.prepared = lists
            .into_iter()
            .zip(counts)
            .map(|(clues, counted)| Prepared { clues, counted })
            .collect();
        Ok(())
    }

    /// `following` are the next puzzles of a batch, unless this is its first.
    fn answer(
        &mut self,
        puzzle: Option<&Puzzle>,
        following: Option<&[Item]>,
        out: &mut Out,
    ) -> Exit {
        let args = self.invocation.args;
        Failure::if_stopped(&self.invocation.control)?;
        if let Some(puzzle) = puzzle {
            for warning in puzzle.warnings() {
                out.warn(warning);
            }
        }
        let started = args.stats.then(Instant::now);
        let puzzle = match (&self.program, puzzle) {
            _ if !self.prepared.is_empty() => puzzle,
            (Some(program), Some(puzzle)) if program.serves(puzzle) => {
                program.read_clues(puzzle, &mut self.clues)?;
                Some(puzzle)
            }
            _ => {
                self.program = None;
                self.solver = None;
                self.verifier = None;
                let program = self
                    .program
                    .insert(Arc::new(self.invocation.compile(puzzle)?));
                self.clues = program.clues().to_vec();
                for warning in program.input_warnings() {
                    out.warn(warning);
                }
                None
            }
        };
        if let Some(following) = following.filter(|_| self.prepared.is_empty()) {
            self.prepare(following)?;
        }
        let mut counted = None;
        if let Some(prepared) = self.prepared.pop_front() {
            (self.clues, counted) = (prepared.clues, prepared.counted);
        }
        let program = self.program.as_ref().expect("it has been compiled");
        let mut case = Case {
            control: &self.invocation.control,
            invocation: self.invocation,
            shard: self.shard,
            args,
            program,
            puzzle,
            clues: &self.clues,
            options: &self.options,
            solver: &mut self.solver,
            started,
            counted,
            is_checked: puzzle.is_none() || self.invocation.verifies || self.sample.takes_next(),
            verifier: &mut self.verifier,
            second_proof: None,
        };
        self.job.answer(&mut case, out)
    }

    /// False once the run has been stopped.
    fn report(&mut self, item: Option<Item>, following: Option<&[Item]>, out: &mut Out) -> bool {
        if following.is_some()
            && self.job.separates_answers()
            && self.invocation.args.format == Format::Text
        {
            out.push("\n");
        }
        let is_from_file = item.is_some();
        let unread = |error| Failure::from(error).unless_stopped(self.invocation.control.stopped());
        match item
            .transpose()
            .map_err(unread)
            .and_then(|puzzle| self.answer(puzzle.as_ref(), following, out))
        {
            Ok(status) => out.raise(status),
            Err(Failure::Output(_)) => return false,
            Err(failure) => out.fail(&failure, self.invocation.args.format, is_from_file),
        }
        out.status() < Status::Limited
    }

    fn work(&mut self, source: &Mutex<(Source, u64)>, printer: &Printer) {
        let mut size = 1;
        while !printer.is_closed() {
            let Ok(mut source) = source.lock() else {
                return;
            };
            let items = source.0.take(size);
            if items.is_empty() {
                return;
            }
            source.1 += 1;
            let mut out = printer.turn(source.1);
            drop(source);
            let started = Instant::now();
            let mut items = items.into_iter();
            while let Some(item) = items.next()
                && self.report(Some(item), Some(items.as_slice()), &mut out)
            {}
            self.prepared.clear();
            size = if started.elapsed() < TUNING.batch_turn {
                TUNING.most_puzzles_a_turn.min(4 * size)
            } else {
                size.div_ceil(2)
            };
        }
    }
}

/// Runs `work` on each thread, with a clone of `own`.
pub fn on_threads<T: Clone + Send>(
    invocation: &Invocation,
    mut own: T,
    work: impl Fn(&mut T) + Sync,
) {
    let threads = threads(&invocation.args.search);
    if threads > 1 {
        // Each thread makes its own clone, so that what it writes shares no cache line with what
        // another reads.
        let own = Mutex::new(&mut own);
        let clone = || own.lock().unwrap_or_else(PoisonError::into_inner).clone();
        std::thread::scope(|scope| {
            for _ in 0..threads {
                let _ = std::thread::Builder::new()
                    .stack_size(8 << 20)
                    .spawn_scoped(scope, || work(&mut clone()));
            }
        });
    }
    // This finds work left only on one thread, or if the system granted no other.
    work(&mut own);
}

/// Does `job` for the spec's own puzzle, or for each one of `--input`. A shard takes part of one
/// puzzle, or some of many.
pub fn for_each_puzzle(invocation: &Invocation, job: &dyn Job) -> Exit {
    let printer = Printer::new(invocation);
    let shard = invocation.args.shard;
    // The process is about to end, and taking a large model apart is slow.
    let mut worker = ManuallyDrop::new(Worker {
        invocation,
        job,
        options: invocation.options.clone(),
        program: None,
        solver: None,
        verifier: None,
        sample: Sample::default(),
        clues: Vec::new(),
        shard,
        prepared: VecDeque::new(),
    });
    let Some(path) = &invocation.args.input else {
        worker.report(None, None, &mut printer.turn(0));
        return printer.finish(invocation, Cut::Search);
    };
    let (mut puzzles, may_block) = invocation.puzzles(None, path)?;
    let ahead: Vec<_> = puzzles
        .by_ref()
        .take(if shard.is_some() || job.takes_one().is_some() {
            2
        } else {
            0
        })
        .collect();
    Failure::if_stopped(&invocation.control)?;
    if let Some(flag) = job.takes_one().filter(|_| ahead.len() > 1) {
        return Err(Failure::usage(format!(
            "`{flag}` takes one puzzle, but {} holds more",
            path.display()
        )));
    }
    let (cut, dealt) = if ahead.len() > 1 {
        (Cut::Puzzle, worker.shard.take())
    } else {
        (Cut::Search, None)
    };
    let numbered = ahead.into_iter().chain(puzzles).zip(0..);
    let control = invocation.control.clone();
    // After a stop the reader gives an error and ends, and every shard must see that.
    let mut puzzles = numbered
        .filter(move |(_, place)| {
            dealt.is_none_or(|shard| shard.has_puzzle(*place)) || control.stopped().is_some()
        })
        .map(|numbered| numbered.0);
    // The first puzzle may be the only one, so it gets every thread; each of the others gets one.
    let mut out = printer.turn(0);
    if let Some(first) = puzzles.next() {
        worker.report(Some(first), None, &mut out);
    }
    drop(out);
    let mut puzzles = puzzles.peekable();
    if !may_block && puzzles.peek().is_none() {
        return printer.finish(invocation, cut);
    }
    let source = if may_block {
        let (sender, receiver) = sync_channel(2 * TUNING.most_puzzles_a_turn);
        std::thread::spawn(move || puzzles.try_for_each(|item| sender.send(item).ok()));
        Source::Pipe(receiver)
    } else {
        Source::File(Box::new(puzzles))
    };
    let mut worker = ManuallyDrop::into_inner(worker);
    worker.options = worker.options.threads(1);
    worker.verifier = None;
    if let Some(solver) = &mut worker.solver {
        solver.set_threads(1);
    }
    let source = Mutex::new((source, 0));
    // The boards of a picture are gathered in order.
    if invocation.args.format == Format::Svg {
        worker.work(&source, &printer);
    } else {
        on_threads(invocation, worker, |worker| worker.work(&source, &printer));
    }
    printer.finish(invocation, cut)
}

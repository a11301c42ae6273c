//! What every command on one spec starts from.

use bt_render::protocol::{Ending, Work};
use bt_specs::released_text;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use bt_compiler::{Board, Problem, Program, Puzzle, Puzzles, Settings, Spec, Symbols, Verifier};
use bt_core::moves::{MoveModel, Planner};
use bt_core::{Control, Counted, Model, Options, Outcome, Solver, Stop, Strategy, Var};
use clap::ValueEnum;

use crate::args::{Format, Search, Shared};
use crate::failure::{Failure, rendered, say, wants_colour};
use crate::released::Release;
use crate::shard::{Fingerprint, Shard};
use crate::{files, watchdog};

pub fn threads(search: &Search) -> usize {
    search
        .threads
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

pub fn options(search: &Search, control: &Control) -> Options {
    let portable =
        std::env::var_os("BT_PORTABLE").is_some_and(|value| value != "0" && !value.is_empty());
    Options::default()
        .strategy(search.strategy.unwrap_or_default())
        .threads(threads(search))
        .portable(portable)
        .control(control.clone())
}

pub struct Invocation<'a> {
    pub args: &'a Shared,
    pub spec: Spec,
    pub settings: Settings,
    pub control: Control,
    pub options: Options,
    /// What the command is to shards and checkpoints, with its limit.
    pub work: Option<(Work, Option<u64>)>,
    pub fingerprint: Fingerprint,
    /// Whether input files are added to the fingerprint, which takes time.
    pub digests_input: bool,
    /// Whether each answer is proved a second time.
    pub verifies: bool,
    release: Option<Release>,
}

impl<'a> Invocation<'a> {
    /// `formats` are those that the command has besides text; `work` is `None` for one that cannot
    /// be sharded.
    pub fn open(args: &'a Shared, formats: &[Format], work: Option<Work>) -> Result<Self, Failure> {
        let data_files = args
            .defines
            .iter()
            .filter_map(|define| define.1.strip_prefix('@'))
            .map(PathBuf::from);
        let paths = data_files
            .chain(args.input.clone())
            .chain([args.spec.clone().into()]);
        if paths.filter(|path| path == Path::new("-")).count() > 1 {
            return Err(Failure::usage(
                "only one of the spec and its data can come from standard input",
            ));
        }
        if let Some(format) = args
            .format
            .to_possible_value()
            .filter(|_| args.format != Format::Text && !formats.contains(&args.format))
        {
            return Err(Failure::usage(format!(
                "this command has no `--format {}`",
                format.get_name()
            )));
        }
        if args.shard.is_some() && (work.is_none() || args.format.is_picture()) {
            return Err(Failure::usage(
                "`--shard` applies to `count`, `run --all`, batches of `run`, and `generate`, and not to pictures",
            ));
        }
        // The output of `generate` is puzzles alone.
        let stopped_line = if work == Some(Work::Generate) {
            String::new()
        } else {
            args.format.line_in_place_of_result(Ending::Stopped)
        };
        let control = watchdog::start(&args.search, stopped_line)?;
        let (spec, spec_files) = files::load_spec(&args.spec)?;
        let fingerprint = Fingerprint::default();
        for text in spec_files.texts() {
            fingerprint.add(released_text(text, 0));
        }
        fingerprint.add(
            args.symbols
                .as_ref()
                .map_or(String::new(), Symbols::to_string),
        );
        fingerprint.add(
            args.max_moves
                .map_or(String::new(), |most| most.to_string()),
        );
        let mut settings = Settings::default().control(control.clone());
        if let Some(symbols) = &args.symbols {
            settings = settings.symbols(symbols.clone());
        }
        let options = options(&args.search, &control);
        let mut invocation = Self {
            options,
            args,
            spec,
            settings,
            control,
            work: work.map(|work| (work, None)),
            fingerprint,
            digests_input: true,
            verifies: false,
            release: Release::of(spec_files),
        };
        for (name, value) in args.defines.iter().cloned().collect::<BTreeMap<_, _>>() {
            invocation.fingerprint.add(format!(
                "{name}={}",
                if value.starts_with('@') {
                    "@"
                } else {
                    value.trim()
                }
            ));
            invocation.settings = match value.strip_prefix('@') {
                Some(path) => invocation
                    .settings
                    .clone()
                    .data(&name, invocation.only_puzzle(Some(&name), Path::new(path))?),
                None => invocation.settings.define(&name, &value),
            };
        }
        invocation.digests_input = args.shard.is_some();
        Ok(invocation)
    }

    pub fn with_limit(mut self, limit: Option<u64>) -> Self {
        self.fingerprint
            .add(limit.map_or(String::new(), |limit| limit.to_string()));
        if let Some(work) = &mut self.work {
            work.1 = limit;
        }
        self
    }

    /// The seed that was asked for, or else a new one, which is reported.
    pub fn seed(&self) -> u64 {
        self.args.search.seed.unwrap_or_else(|| {
            let seed = RandomState::new().hash_one(0) >> 32;
            say(&format!("seed: {seed}\n"));
            seed
        })
    }

    /// The puzzles of a file for `param`, by default the input; and whether reading them may block.
    pub fn puzzles(
        &self,
        param: Option<&str>,
        path: &Path,
    ) -> Result<(Puzzles<'static>, bool), Failure> {
        let input = files::open(path)?;
        let mut reader = input.reader;
        if self.digests_input {
            reader = self.fingerprint.watch(reader);
            if let Some(release) = &self.release {
                reader = release.keep(param, reader);
            }
        }
        let mut puzzles = self.spec.puzzles(param, &input.name, reader)?;
        if !input.may_block {
            puzzles.never_waits();
        }
        Ok((puzzles, input.may_block))
    }

    /// Completes the fingerprint of one puzzle's search, which is about to be cut into pieces.
    pub fn note_model(&self, program: &Program) {
        if let Some(release) = &self.release {
            release.mark(&self.fingerprint, program, &self.settings);
        }
    }

    pub fn only_puzzle(&self, param: Option<&str>, path: &Path) -> Result<Puzzle, Failure> {
        let mut puzzles = self.puzzles(param, path)?.0;
        match (puzzles.next().transpose()?, puzzles.next().transpose()?) {
            (Some(puzzle), None) => {
                for warning in puzzle.warnings() {
                    say(&rendered(&warning.report));
                }
                Ok(puzzle)
            }
            _ => Err(Failure::usage(format!(
                "{} holds more than one puzzle, and one is needed here",
                path.display()
            ))),
        }
    }

    pub fn compile(&self, puzzle: Option<&Puzzle>) -> Result<Program, Failure> {
        let mut settings = self.settings.clone();
        if let Some(puzzle) = puzzle {
            settings = settings.input(puzzle.clone());
        }
        let program = self.spec.compile(&settings)?;
        let has_moves = matches!(program.problem(), Problem::Moves(_));
        match self.args.search.strategy {
            Some(strategy) if has_moves && strategy != Strategy::Auto => {
                Err(Failure::usage(format!(
                    "`--strategy {}` is for specs of `var`s, and this is a move puzzle",
                    strategy.name()
                )))
            }
            _ if !has_moves && self.args.max_moves.is_some() => Err(Failure::usage(
                "`--max-moves` is for move puzzles, and this spec has no `state`",
            )),
            _ => Ok(program),
        }
    }
}

/// One puzzle, ready to be searched.
pub struct Case<'a> {
    pub args: &'a Shared,
    pub program: &'a Arc<Program>,
    /// The puzzle, if the program was compiled for another.
    pub puzzle: Option<&'a Puzzle>,
    pub clues: &'a [(Var, i64)],
    pub options: &'a Options,
    pub control: &'a Control,
    pub invocation: &'a Invocation<'a>,
    /// The part of this puzzle's search that is asked for, if not all.
    pub shard: Option<Shard>,
    pub solver: &'a mut Option<Solver>,
    /// When work on it began, if that is to be reported.
    pub started: Option<Instant>,
    /// Its count, if that has been found together with others.
    pub counted: Option<Outcome<Counted>>,
    /// Whether its solutions are checked against the rules. In a long batch, only some are.
    pub is_checked: bool,
    /// Kept from one puzzle to the next, as the solver is.
    pub verifier: &'a mut Option<Verifier>,
    /// How that ended, if it was made.
    pub second_proof: Option<Result<(), Stop>>,
}

static IS_STYLED: LazyLock<bool> = LazyLock::new(|| wants_colour(&std::io::stdout()));

/// A board as standard output is to show it.
pub fn shown(board: &Board) -> String {
    if *IS_STYLED {
        board.styled()
    } else {
        board.text()
    }
}

impl Case<'_> {
    /// The solver of the program's model, which is kept from one puzzle to the next.
    pub fn solver(&mut self, model: &Model, sorted: bool) -> Result<&mut Solver, Failure> {
        if self.solver.is_none() {
            *self.solver = Some(Solver::new(model, self.options.clone().sorted(sorted))?);
        }
        Ok(self.solver.as_mut().expect("it has just been made"))
    }

    pub fn planner(&self, puzzle: &MoveModel, sorted: bool) -> Planner {
        Planner::new(puzzle, self.options.clone().sorted(sorted)).max_moves(self.args.max_moves)
    }
}

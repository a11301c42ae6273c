//! What every command on one spec starts from.

use std::path::{Path, PathBuf};
use std::time::Instant;

use bt_compiler::{Included, Problem, Program, Puzzle, Settings, Spec};
use bt_core::moves::{MoveModel, Planner};
use bt_core::{Control, Model, Options, Solver, Strategy, Var};

use crate::args::{Search, Shared};
use crate::failure::Failure;
use crate::{files, watchdog};

pub fn threads(search: &Search) -> usize {
    search.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

pub fn options(search: &Search, control: &Control) -> Options {
    let portable = std::env::var_os("BT_PORTABLE").is_some_and(|value| value != "0" && !value.is_empty());
    Options::default()
        .strategy(search.strategy.unwrap_or_default())
        .threads(threads(search))
        .portable(portable)
        .control(control.clone())
}

pub struct Session<'a> {
    pub args: &'a Shared,
    pub spec: Spec,
    /// The spec's files, itself first.
    pub files: Vec<Included>,
    pub settings: Settings,
    pub control: Control,
    pub options: Options,
}

impl<'a> Session<'a> {
    pub fn open(args: &'a Shared) -> Result<Self, Failure> {
        let data_files = args.defines.iter().filter_map(|define| define.1.strip_prefix('@')).map(PathBuf::from);
        if data_files
            .chain(args.input.clone())
            .chain([args.spec.clone().into()])
            .filter(|path| path == Path::new("-"))
            .count()
            > 1
        {
            return Err(Failure::usage("only one of the spec and its data can come from standard input"));
        }
        let control = watchdog::start(&args.search);
        let (spec, files) = files::load_spec(&args.spec)?;
        let mut settings = Settings::default().control(control.clone());
        settings = args.symbols.clone().into_iter().fold(settings, Settings::symbols);
        for (name, value) in &args.defines {
            settings = match value.strip_prefix('@') {
                Some(path) => settings.data(name, only_puzzle(&spec, name, Path::new(path))?),
                None => settings.define(name, value),
            };
        }
        Ok(Self { options: options(&args.search, &control), args, spec, files, settings, control })
    }

    pub fn compile(&self, puzzle: Option<&Puzzle>) -> Result<Program, Failure> {
        let program = self.spec.compile(&puzzle.cloned().into_iter().fold(self.settings.clone(), Settings::input))?;
        let has_moves = matches!(program.problem(), Problem::Moves(_));
        match self.args.search.strategy {
            Some(strategy) if has_moves && strategy != Strategy::Auto => Err(Failure::usage(format!(
                "`--strategy {}` is for specs of `var`s, and this is a move puzzle",
                strategy.name()
            ))),
            _ if !has_moves && self.args.max_moves.is_some() => {
                Err(Failure::usage("`--max-moves` is for move puzzles, and this spec has no `state`"))
            }
            _ => Ok(program),
        }
    }
}

fn only_puzzle(spec: &Spec, param: &str, path: &Path) -> Result<Puzzle, Failure> {
    let input = files::open(path)?;
    let mut puzzles = spec.puzzles(Some(param), &input.name, input.reader)?;
    match (puzzles.next().transpose()?, puzzles.next().transpose()?) {
        (Some(puzzle), None) => Ok(puzzle),
        _ => Err(Failure::Usage(
            format!("{} holds more than one puzzle", input.name),
            Some("give a file of many with `--input`".into()),
        )),
    }
}

/// One puzzle, ready to be searched.
pub struct Case<'a> {
    pub args: &'a Shared,
    pub program: &'a Program,
    /// The puzzle, if the program was compiled for another.
    pub puzzle: Option<&'a Puzzle>,
    pub clues: &'a [(Var, i64)],
    pub options: &'a Options,
    pub solver: &'a mut Option<Solver>,
    /// When work on it began, if that is to be reported.
    pub started: Option<Instant>,
}

impl Case<'_> {
    /// The solver of the program's model, which is kept from one puzzle to the next.
    pub fn solver(&mut self, model: &Model, sorted: bool) -> Result<&mut Solver, Failure> {
        if self.solver.is_none() {
            let solver = Solver::new(model, self.options.clone().sorted(sorted));
            *self.solver = Some(
                solver.map_err(|refusal| Failure::Usage(refusal.to_string(), Some("leave out `--strategy`".into())))?,
            );
        }
        Ok(self.solver.as_mut().expect("it has just been made"))
    }

    pub fn planner(&self, puzzle: &MoveModel, sorted: bool) -> Planner {
        Planner::new(puzzle, self.options.clone().sorted(sorted)).max_moves(self.args.max_moves)
    }
}

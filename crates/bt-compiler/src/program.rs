//! A compiled spec, and what every question about it needs.

use bt_lower::error::{Cause, Error, Fault, Report};
use bt_lower::input::Puzzle;
use bt_lower::lowered::{Lowered, Problem};
use bt_lower::settings::Settings;
use bt_lower::value::Value;
use std::sync::OnceLock;

use bt_core::{Model, Options, Outcome, Solver, Stop, Var};
use bt_render::line::LineLayout;
use bt_syntax::ast;

use crate::spec::Spec;

/// What a spec's `solve` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// One solution or plan.
    First,
    /// Every one.
    All,
    /// Their number.
    Count,
    /// One with the best objective, or the least cost.
    Best,
}

/// A spec expanded for one set of parameters.
pub struct Program {
    pub(crate) lowered: Lowered,
    pub(crate) spec: Spec,
    pub(crate) line_layout: OnceLock<LineLayout>,
}

impl Spec {
    /// Expands the spec into a model.
    pub fn compile(&self, settings: &Settings) -> Result<Program, Error> {
        self.compile_with(settings, &[])
    }

    /// The same with some parameters changed, as an `expect` does.
    pub(crate) fn compile_with(
        &self,
        settings: &Settings,
        values: &[(String, Value)],
    ) -> Result<Program, Error> {
        Ok(Program {
            lowered: self.0.lower_with(settings, values)?,
            spec: self.clone(),
            line_layout: OnceLock::new(),
        })
    }
}

impl Program {
    /// The puzz.link link of the puzzle, if the spec names a `genre` that has such links.
    pub fn link(&self) -> Result<String, Error> {
        self.lowered.link(None).map_err(|fault| self.error(fault))
    }

    /// What the compiler made, for bt's own front ends.
    #[doc(hidden)]
    pub fn lowered(&self) -> &Lowered {
        &self.lowered
    }

    /// The model to search.
    pub fn problem(&self) -> &Problem {
        &self.lowered.problem
    }

    /// What the spec's `solve` asks for.
    pub fn aim(&self) -> Aim {
        match self.lowered.parts.aim.map_or(ast::Aim::First, |aim| aim.0) {
            ast::Aim::First => Aim::First,
            ast::Aim::All => Aim::All,
            ast::Aim::Count => Aim::Count,
            ast::Aim::Shortest | ast::Aim::Minimize | ast::Aim::Maximize => Aim::Best,
        }
    }

    /// Whether the spec's `solve` says `sorted`.
    pub fn is_sorted(&self) -> bool {
        self.lowered.parts.aim.is_some_and(|aim| aim.1)
    }

    /// The values that the spec's `given`s fix. Pass them to every question about the model.
    pub fn clues(&self) -> &[(Var, i64)] {
        &self.lowered.parts.clues
    }

    /// Whether the model serves `puzzle` too, as the input: the rules read only its shape, and that
    /// is the same.
    pub fn serves(&self, puzzle: &Puzzle) -> bool {
        self.lowered.serves(puzzle)
    }

    /// Replaces `clues` with those of a puzzle that the program [serves](Self::serves).
    pub fn read_clues(&self, puzzle: &Puzzle, clues: &mut Vec<(Var, i64)>) -> Result<(), Error> {
        self.lowered
            .read_clues(puzzle, clues)
            .map_err(|fault| self.error(fault))
    }

    /// The label of a move, by its number in a plan.
    pub fn move_label(&self, number: usize) -> &str {
        self.lowered.parts.moves[number]
            .label
            .as_deref()
            .unwrap_or("")
    }

    /// What is allowed but probably a mistake.
    pub fn warnings(&self) -> Vec<Report> {
        self.lowered.warnings()
    }

    /// A warning for each part of the spec's own puzzle that its puzzle from a file has kept.
    #[doc(hidden)]
    pub fn input_warnings(&self) -> Vec<bt_lower::input::Warning> {
        self.spec.0.input_warnings(&self.lowered)
    }

    pub(crate) fn error(&self, fault: Fault) -> Error {
        self.lowered.sources.error([fault])
    }

    pub(crate) fn finished<T>(&self, outcome: Outcome<T>) -> Result<T, Error> {
        self.check_stop(outcome.stopped)?;
        Ok(outcome.value)
    }

    pub(crate) fn check_stop(&self, stop: Option<Stop>) -> Result<(), Error> {
        match stop {
            Some(stop) => Err(self.stopped(stop)),
            None => Ok(()),
        }
    }

    pub(crate) fn stopped(&self, stop: Stop) -> Error {
        self.error(Fault::new(None, "the search was stopped").caused(Cause::Stopped(stop)))
    }

    pub(crate) fn solver(&self, options: &Options) -> Result<Solver, Error> {
        Solver::new(self.lowered.variables(), options.clone())
            .map_err(|refusal| self.error(Fault::new(None, refusal.to_string())))
    }

    /// The model, or an error that says that `activity` needs one.
    pub(crate) fn constraints(&self, activity: &str) -> Result<&Model, Error> {
        match self.problem() {
            Problem::Constraints(model) => Ok(model),
            Problem::Moves(_) => Err(self.error(
                Fault::new(
                    None,
                    format!(
                        "{activity} needs a spec of `var`s and rules, and this is a move puzzle"
                    ),
                )
                .help("`bt run --boards` and `bt trace` show how a plan is found"),
            )),
        }
    }
}

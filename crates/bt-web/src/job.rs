//! From the page's two texts to a compiled program.

use bt_compiler::{Error, Included, Program, Puzzle, Settings, Spec};
use bt_core::moves::PlanError;
use bt_core::{Control, Options, Outcome, Stop};
use bt_lower::analysis::{Analysis, Problem};
use bt_lower::spec::CheckedSpec;
use bt_readers::Slot;
use serde::Deserialize;

use crate::tuning::TUNING;

/// What messages call the two texts.
const SPEC: &str = "spec.bt";
const PUZZLE: &str = "puzzle";

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Texts {
    pub spec: String,
    /// Blank for the spec's own.
    pub puzzle: String,
}

/// Why there is no answer, for the user.
pub struct Refusal(pub String);

impl<E: std::error::Error> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

pub struct Job<'a> {
    pub texts: &'a Texts,
    pub analysis: Analysis,
    pub options: Options,
}

pub fn built_in(_from: &str, path: &str) -> Result<Included, String> {
    let (name, text) = bt_specs::included(path)?;
    let text = text.into();
    Ok(Included { name, text })
}

impl<'a> Job<'a> {
    pub fn new(texts: &'a Texts) -> Self {
        let control = Control::new();
        control.limit_memory(TUNING.table_bytes);
        Self {
            texts,
            analysis: Analysis::of(SPEC, &texts.spec, built_in),
            options: Options::default().threads(1).control(control),
        }
    }

    /// The errors among `problems`, each with its place.
    pub fn refusal(&self, problems: &[Problem]) -> Refusal {
        let line = |own: &Problem| match own.span.filter(|_| own.elsewhere.is_none()) {
            Some(span) => format!("{}: {}", self.analysis.sources.place(span), own.message),
            None => own.message.clone(),
        };
        let errors: Vec<_> = problems
            .iter()
            .filter(|own| own.is_error)
            .map(line)
            .collect();
        Refusal(errors.join("\n"))
    }

    /// A result of the compiler, whose error gets its place and its help.
    pub fn placed<T>(&self, result: Result<T, Error>) -> Result<T, Refusal> {
        result.map_err(|error| self.refusal(&self.analysis.problems_of(error.reports())))
    }

    /// The same for a search of a move puzzle.
    pub fn planned<T>(
        &self,
        program: &Program,
        result: Result<T, PlanError>,
    ) -> Result<T, Refusal> {
        self.placed(result.map_err(|error| program.plan_error(error)))
    }

    pub fn checked(&self) -> Result<&CheckedSpec, Refusal> {
        self.analysis
            .spec()
            .ok_or_else(|| self.refusal(&self.analysis.problems))
    }

    pub fn spec(&self) -> Result<Spec, Refusal> {
        Ok(self.checked()?.clone().into())
    }

    pub fn has_puzzle(&self) -> bool {
        !self.texts.puzzle.trim().is_empty()
    }

    /// The spec's settings, with the page's puzzle if it has one.
    pub fn settings(&self) -> Result<Settings, Refusal> {
        if !self.has_puzzle() {
            return Ok(Settings::default());
        }
        self.settings_for(&self.texts.puzzle)
    }

    pub fn settings_for(&self, puzzle: &str) -> Result<Settings, Refusal> {
        Ok(Settings::default().input(self.read(puzzle)?))
    }

    /// What may be wrong with the way that the page's puzzle was read for `program`.
    pub fn puzzle_warnings(&self, program: &Program) -> Result<Vec<String>, Refusal> {
        if !self.has_puzzle() {
            return Ok(Vec::new());
        }
        let puzzle = self.read(&self.texts.puzzle)?;
        let warnings = puzzle.warnings().chain(program.input_warnings());
        Ok(warnings.map(|warning| warning.cause).collect())
    }

    fn read(&self, puzzle: &str) -> Result<Puzzle, Refusal> {
        let mut puzzles = self.placed(self.spec()?.puzzles(None, PUZZLE, puzzle.as_bytes()))?;
        match (puzzles.next().transpose()?, puzzles.next().transpose()?) {
            (Some(puzzle), None) => Ok(puzzle),
            _ => Err(Refusal(
                "the box holds more than one puzzle, and this page takes one".into(),
            )),
        }
    }

    /// The puzzle with another text in one place.
    pub fn edited(&self, slot: Slot, text: &str) -> Result<String, Refusal> {
        let spec = self.checked()?;
        let file = match spec.default_input() {
            Some(own) if !self.has_puzzle() => own,
            _ => &self.texts.puzzle,
        };
        let reader = self.placed(spec.param_reader(None))?;
        let edited = reader.with_text(file, slot, text);
        edited.ok_or_else(|| Refusal(format!("`{text}` cannot be written in that cell")))
    }

    pub fn program(&self) -> Result<Program, Refusal> {
        self.placed(self.spec()?.compile(&self.settings()?))
    }
}

/// Nothing asks a search to stop here, so one that does has run out of room.
pub fn unstopped(stop: Option<Stop>) -> Result<(), Refusal> {
    match stop {
        Some(_) => Err(Refusal(
            "the search ran out of memory before it had an answer".into(),
        )),
        None => Ok(()),
    }
}

pub fn finished<T>(outcome: Outcome<T>) -> Result<T, Refusal> {
    unstopped(outcome.stopped).map(|()| outcome.value)
}

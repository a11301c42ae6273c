//! A new puzzle, and the ways to print it.

use crate::explain::Grade;
use crate::present::value_json;
use crate::program::Program;
use bt_core::{Solution, Var};
use bt_lower::error::{Cause, Error, Fault};
use bt_lower::given::Given;
use bt_lower::value::{Array, Value};
use bt_render::board::Board;
use serde_json::Value as Json;
use std::sync::Arc;

/// A puzzle with exactly one solution.
pub struct Generated<'a> {
    pub(super) program: &'a Program,
    pub(crate) given: &'a Given,
    pub(crate) clues: Vec<(Var, i64)>,
    /// The clues of the spec's other `given`s.
    pub(super) fixed: Arc<[(Var, i64)]>,
    pub(super) solution: Solution,
    pub(super) shortfall: Option<String>,
    /// The text that was read back, if the clues come from a reader.
    pub(super) text: Option<String>,
}

/// Those of `clues` that belong to `given`, under their keys, with `blank` elsewhere.
pub(super) fn clue_array(
    program: &Program,
    given: &Given,
    clues: &[(Var, i64)],
    blank: &Value,
) -> Array {
    let clues: hashbrown::HashMap<_, _> = clues.iter().copied().collect();
    let cell = |var: &Option<Var>| match var.and_then(|var| clues.get_key_value(&var)) {
        Some((&var, &code)) => program.lowered.value_of(var, code),
        None => blank.clone(),
    };
    given
        .clues
        .with_items(given.vars.iter().map(cell).collect())
}

impl Generated<'_> {
    /// How it falls short of what was asked, if it does.
    pub fn shortfall(&self) -> Option<&str> {
        self.shortfall.as_deref()
    }

    /// Its solution.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Its clues, and those of the spec's other `given`s.
    #[doc(hidden)]
    pub fn all_clues(&self) -> Vec<(Var, i64)> {
        [&self.fixed[..], &self.clues].concat()
    }

    /// The clues under their keys, with `blank` elsewhere.
    pub(crate) fn array(&self, blank: &Value) -> Array {
        clue_array(self.program, self.given, &self.clues, blank)
    }

    /// A mark for blanks that is no value.
    pub(super) fn blank(&self) -> Value {
        let is_value = |mark: &Value| {
            self.given.vars.iter().flatten().any(|var| {
                self.program.lowered.parts.alphabets[var.index()]
                    .encode(mark)
                    .is_some()
            })
        };
        [".", "-", "_", "?"]
            .map(Value::from)
            .into_iter()
            .find(|mark| !is_value(mark))
            .unwrap_or("*".into())
    }

    /// The puzzle as the spec's reader takes it, without a final line break.
    pub fn text(&self) -> String {
        self.text.clone().unwrap_or_else(|| self.spaced())
    }

    /// The clues in rows, with spaces between them.
    pub(super) fn spaced(&self) -> String {
        Value::from(self.array(&self.blank()))
            .picture(self.given.span)
            .map_or_else(|_| self.line(), |picture| picture.to_string())
    }

    /// The puzzle on one line; with spaces between the cells, unless every value is one character.
    pub fn line(&self) -> String {
        let alphabets = &self.program.lowered.parts.alphabets;
        let mut own: Vec<_> = self
            .given
            .vars
            .iter()
            .flatten()
            .map(|var| &alphabets[var.index()])
            .collect();
        own.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let separator = if own.iter().all(|alphabet| alphabet.is_of_characters()) {
            ""
        } else {
            " "
        };
        self.array(&self.blank())
            .items()
            .map(|cell| cell.in_line())
            .collect::<Vec<_>>()
            .join(separator)
    }

    fn cells(&self) -> Vec<String> {
        let array = self.array(&self.blank());
        array.items().map(|cell| cell.to_string()).collect()
    }

    /// As [`Program::link`].
    pub fn link(&self) -> Result<String, Error> {
        let link = if self.given.is_input {
            self.program.lowered.link(Some(&self.cells()))
        } else {
            Err(Fault::new(
                None,
                "a link is written only where the input is just the grid of clues",
            ))
        };
        link.map_err(|fault| self.program.error(fault))
    }

    /// The spec's picture with only the clues filled in.
    pub fn board(&self) -> Result<Board, Error> {
        self.drawn(None)
    }

    /// The same with the solution.
    pub fn solved_board(&self) -> Result<Board, Error> {
        self.drawn(Some(self.solution.values()))
    }

    fn drawn(&self, values: Option<&[i64]>) -> Result<Board, Error> {
        let puzzle = if self.given.is_input {
            self.program.lowered.input_with(&self.cells())
        } else {
            None
        };
        self.program
            .drawn_board(values, &self.clues, puzzle.as_ref())
    }

    /// The grade that [`Program::explain`] gives it.
    pub fn grade(&self) -> Result<Grade, Error> {
        self.program.grade(&self.all_clues())
    }

    /// The clues as JSON, with `null` for blanks.
    pub fn json(&self) -> Json {
        value_json(&self.array(&Value::Missing(Cause::Unknown)).into())
    }
}

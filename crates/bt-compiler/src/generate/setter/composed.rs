//! A whole new puzzle.

use bt_core::Solution;
use bt_lower::error::Cause;
use bt_lower::value::Value;
use bt_syntax::ast::Role;
use serde_json::Value as Json;

use crate::generate::generated::clue_array;
use crate::present::value_json;
use crate::program::Program;

/// A puzzle with exactly one solution, from a [`Composer`](super::Composer).
#[non_exhaustive]
pub struct Composed {
    /// The spec, compiled with this puzzle as its input.
    pub program: Program,
    /// The puzzle as the spec's reader takes it, without a final line break.
    pub text: String,
    /// Its solution.
    pub solution: Solution,
    /// How it falls short of what was asked, if it does.
    pub shortfall: Option<String>,
}

impl Composed {
    /// Whether every `var` of the solution is false, which leaves a player nothing to do.
    pub(super) fn has_blank_answer(&self) -> bool {
        let parts = &self.program.lowered.parts;
        let families = parts
            .families
            .iter()
            .filter(|family| family.role == Role::Var);
        let mut vars = families.flat_map(|family| &family.vars);
        vars.all(|&var| {
            self.program.lowered.value_of(var, self.solution[var]) == Value::Bool(false)
        })
    }

    /// The clues of the spec's first `given` as JSON, with `null` for blanks; or else the text.
    pub fn json(&self) -> Json {
        let Some(given) = self.program.lowered.parts.givens.first() else {
            return self.text.as_str().into();
        };
        let blank = Value::Missing(Cause::Unknown);
        value_json(&clue_array(&self.program, given, self.program.clues(), &blank).into())
    }
}

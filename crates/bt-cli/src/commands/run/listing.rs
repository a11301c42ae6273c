//! Checking and writing the solutions that `bt run` prints.

use bt_compiler::{Program, Puzzle};
use bt_core::{Sample, Var};
use bt_render::protocol;

use crate::args::Format;
use crate::failure::Failure;
use crate::invocation::{Case, shown};
use crate::output::Out;

/// Stands for the blank line before a solution of several lines, which the first solution goes
/// without. No text has this byte, so it cannot be confused with a blank line that a spec shows.
pub const GAP: u8 = 0xff;

pub fn paragraph(text: &str) -> Vec<u8> {
    [
        if text.contains('\n') { &[GAP][..] } else { &[] },
        text.as_bytes(),
        b"\n",
    ]
    .concat()
}

pub const BEST_SO_FAR: &str = " (incomplete: the best so far)";

/// One solution in `format`. Its `objective` comes with a note for people.
pub fn render(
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

pub struct Listing<'a, 'b> {
    pub out: &'a mut Out<'b>,
    pub has_paragraphs: bool,
    pub is_at_start: bool,
    /// Whether a plan has shown the spec's estimate to be too high.
    pub is_in_doubt: bool,
}

impl Listing<'_, '_> {
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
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

/// Checks the solutions of a list: a sample, or under `--verify` all.
#[derive(Clone)]
pub struct ListChecker<'a> {
    program: &'a Program,
    clues: &'a [(Var, i64)],
    sample: Sample,
    /// Whether this puzzle's list is checked at all.
    is_wanted: bool,
    takes_all: bool,
}

impl<'a> ListChecker<'a> {
    pub fn new(case: &Case<'a>) -> Self {
        Self {
            program: case.program,
            clues: case.clues,
            sample: Sample::default(),
            is_wanted: case.is_checked,
            takes_all: case.invocation.verifies,
        }
    }

    /// A list can have a solution every few nanoseconds, so all but the count is kept out of line.
    #[inline(always)]
    pub fn see(&mut self, values: &[i64]) -> Result<(), Box<Failure>> {
        if self.sample.takes_next() {
            self.check(values)
        } else {
            Ok(())
        }
    }

    #[cold]
    #[inline(never)]
    fn check(&mut self, values: &[i64]) -> Result<(), Box<Failure>> {
        if self.takes_all {
            // A new sample takes its first answer.
            self.sample = Sample::default();
        }
        if self.is_wanted {
            self.program
                .check_values(values, self.clues, None)
                .map_err(Failure::from)?;
        }
        Ok(())
    }
}

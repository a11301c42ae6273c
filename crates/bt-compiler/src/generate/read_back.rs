//! Reading a new puzzle's text as a user's file would be read, to be sure that it is the puzzle
//! that was made.

use bt_core::{Options, Var};
use bt_lower::error::Error;
use bt_lower::given::Given;
use bt_lower::input::{ParamReader, Puzzle};

use super::generated::Generated;
use crate::program::Program;

/// Why a text is not the puzzle that was made.
type Misreading = String;

#[derive(Clone)]
pub(super) struct ReadBack<'a> {
    program: &'a Program,
    /// The parameter that the clues come from.
    param: &'a str,
    is_input: bool,
    reader: ParamReader,
    options: Options,
}

impl<'a> ReadBack<'a> {
    /// `None` if the clues come from no reader, so that there is no file to give.
    pub fn of(
        program: &'a Program,
        given: &Given,
        options: Options,
    ) -> Result<Option<Self>, Error> {
        let Some((param, is_input)) = program.lowered.clue_param(given) else {
            return Ok(None);
        };
        Ok(Some(Self {
            program,
            param,
            is_input,
            reader: program.spec.0.param_reader(Some(param))?,
            options,
        }))
    }

    /// Whether the one-line form of `made` reads back, and that is quick to tell.
    pub fn takes_line(&self, made: &Generated, fixed: &[(Var, i64)]) -> Result<bool, Error> {
        let is_quick =
            self.is_input && self.reader.takes_lines() && !self.program.lowered.rules_read_input();
        Ok(is_quick && self.check(&made.line(), made, fixed)?.is_ok())
    }

    /// A text that reads back as `made`, given the `fixed` clues that the spec has besides.
    pub fn text(
        &self,
        made: &Generated,
        fixed: &[(Var, i64)],
    ) -> Result<Result<String, Misreading>, Error> {
        let size = made.given.clues.rectangle();
        let text = match size {
            Some((_, width)) if self.reader.reader.takes_each_character() => {
                let cells: Vec<_> = made
                    .array(&made.blank())
                    .items()
                    .map(|cell| cell.in_line())
                    .collect();
                cells
                    .chunks(width)
                    .map(<[String]>::concat)
                    .collect::<Vec<_>>()
                    .join("\n")
            }
            _ => made.spaced(),
        };
        let Err(misreading) = self.check(&text, made, fixed)? else {
            return Ok(Ok(text));
        };
        // A narrow grid of numbers can be taken in two ways, which a size line settles.
        let Some((height, width)) = size else {
            return Ok(Err(misreading));
        };
        let sized = format!("{height}x{width}\n{text}");
        Ok(self
            .check(&sized, made, fixed)?
            .map(|()| sized)
            .map_err(|_| misreading))
    }

    fn check(
        &self,
        text: &str,
        made: &Generated,
        fixed: &[(Var, i64)],
    ) -> Result<Result<(), Misreading>, Error> {
        let mut puzzles = self.reader.puzzles("the new puzzle", text.as_bytes());
        let result = match (puzzles.next(), puzzles.next()) {
            (Some(Ok(puzzle)), None) if self.is_input && self.program.serves(&puzzle) => {
                self.has_same_clues(&puzzle, made, fixed)
            }
            (Some(Ok(puzzle)), None) => self.has_same_solution(puzzle, made),
            (Some(Err(error)), _) => Err(error),
            _ => return Ok(Err("its text is taken for several puzzles".into())),
        };
        match result {
            Ok(true) => Ok(Ok(())),
            Ok(false) => Ok(Err("its text has no solution or another one".into())),
            Err(error) if error.stopped().is_some() => Err(error),
            Err(error) => Ok(Err(error.to_string())),
        }
    }

    fn has_same_clues(
        &self,
        puzzle: &Puzzle,
        made: &Generated,
        fixed: &[(Var, i64)],
    ) -> Result<bool, Error> {
        let mut read = Vec::new();
        let mut meant = [fixed, &made.clues].concat();
        self.program.read_clues(puzzle, &mut read)?;
        read.sort_unstable();
        meant.sort_unstable();
        Ok(read == meant)
    }

    /// Compiles the spec for `puzzle`, since its rules may change with it.
    fn has_same_solution(&self, puzzle: Puzzle, made: &Generated) -> Result<bool, Error> {
        let settings = self.program.lowered.settings.clone();
        let settings = if self.is_input {
            settings.input(puzzle)
        } else {
            settings.data(self.param, puzzle)
        };
        let again = self.program.spec.compile(&settings)?;
        let mut solver = again.solver(&self.options)?;
        if again.finished(solver.count(again.clues(), Some(2)))? != 1u8.into() {
            return Ok(false);
        }
        let only = again.finished(solver.first(again.clues()))?;
        Ok(only.is_some_and(|only| {
            again.json(only.values()) == self.program.json(made.solution.values())
        }))
    }
}

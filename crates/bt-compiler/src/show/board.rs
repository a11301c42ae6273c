//! A solution or a partial assignment, ready to be printed or drawn.

use bt_core::Var;
use hashbrown::HashSet;

use super::Assignment;
use super::picture::Picture;
use super::svg::{Drawing, Marks};
use super::text::lines;
use crate::error::Error;
use crate::value::Value;
use crate::{Program, Puzzle};

/// What a spec's `show` gives for one assignment, from [`Program::board`].
pub struct Board {
    pub(crate) pictures: Vec<Picture>,
    pub(crate) marks: Marks,
}

impl Program {
    /// A solution or position with its `clues` marked. `puzzle` is as for [`Self::show`].
    pub fn board(&self, values: &[i64], clues: &[(Var, i64)], puzzle: Option<&Puzzle>) -> Result<Board, Error> {
        self.partial_board(&|var| Some(values[var.index()]), clues, puzzle)
    }

    pub(crate) fn partial_board(
        &self,
        assignment: Assignment,
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        let pictures = self.pictures(assignment, puzzle).map_err(|fault| self.sources.error([fault]))?;
        let clues: HashSet<_> = clues.iter().filter_map(|clue| self.point_of(clue.0)).collect();
        Ok(Board { pictures, marks: Marks { clues, ..Marks::default() } })
    }

    /// The key of a variable, if that is a point.
    pub(crate) fn point_of(&self, var: Var) -> Option<(i64, i64)> {
        if let Value::Point(row, column) = self.name_and_key(var).1? { Some((row, column)) } else { None }
    }
}

impl Board {
    /// As plain text, without a final line break.
    pub fn text(&self) -> String {
        self.pictures.iter().map(Picture::to_string).collect::<Vec<_>>().join("\n")
    }

    /// As text for a terminal: with box drawing, and with colour that sets clues apart.
    pub fn styled(&self) -> String {
        self.pictures.iter().flat_map(|picture| lines(picture, Some(&self.marks.clues))).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn drawing(&self) -> Drawing {
        Drawing::of(&self.pictures, &self.marks)
    }

    /// One SVG picture of some boards, laid out as a sheet.
    pub fn sheet(boards: &[Self]) -> String {
        super::svg::sheet(&boards.iter().map(Self::drawing).collect::<Vec<_>>())
    }
}

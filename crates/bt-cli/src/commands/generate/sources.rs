//! The two sources of new puzzles: a spec's `given`, and its setter.

use bt_compiler::{Board, Composed, Composer, Error, Generated, Generator, Grade, Program};
use bt_core::{Solution, Var};
use bt_render::protocol;

/// What the formats need of a new puzzle.
pub trait NewPuzzle {
    fn text(&self) -> String;
    fn line(&self) -> String;
    fn link(&self) -> Result<String, Error>;
    fn json(&self, seed: u64, number: u64, verified: Option<bool>) -> String;
    fn board(&self, is_solved: bool) -> Result<Board, Error>;
    fn grade(&self) -> Result<Grade, Error>;
    fn shortfall(&self) -> Option<&str>;
    /// Its rules, its clues and its solution.
    fn posed(&self) -> (&Program, Vec<(Var, i64)>, &Solution);
}

pub trait Source: Clone + Send {
    fn generate(&mut self, seed: u64, number: u64) -> Result<impl NewPuzzle, Error>;

    /// Whether it is quicker for being told of many puzzles beforehand.
    fn gains_from_many(&mut self) -> bool {
        false
    }

    fn prepare(&mut self, _seed: u64, _numbers: &[u64]) {}
}

impl<'a> Source for (&'a Program, Generator<'a>) {
    fn generate(&mut self, seed: u64, number: u64) -> Result<impl NewPuzzle, Error> {
        Ok((self.0, self.1.generate(seed, number)?))
    }

    fn gains_from_many(&mut self) -> bool {
        self.1.gains_from_many()
    }

    fn prepare(&mut self, seed: u64, numbers: &[u64]) {
        self.1.prepare(seed, numbers);
    }
}

impl NewPuzzle for (&Program, Generated<'_>) {
    fn text(&self) -> String {
        self.1.text()
    }

    fn line(&self) -> String {
        self.1.line()
    }

    fn link(&self) -> Result<String, Error> {
        self.1.link()
    }

    fn json(&self, seed: u64, number: u64, verified: Option<bool>) -> String {
        let solution = self.0.json(self.1.solution().values());
        protocol::puzzle(self.1.json(), solution, (seed, number), None, verified)
    }

    fn board(&self, is_solved: bool) -> Result<Board, Error> {
        if is_solved {
            self.1.solved_board()
        } else {
            self.1.board()
        }
    }

    fn grade(&self) -> Result<Grade, Error> {
        self.1.grade()
    }

    fn shortfall(&self) -> Option<&str> {
        self.1.shortfall()
    }

    fn posed(&self) -> (&Program, Vec<(Var, i64)>, &Solution) {
        (self.0, self.1.all_clues(), self.1.solution())
    }
}

impl Source for Composer {
    fn generate(&mut self, seed: u64, number: u64) -> Result<impl NewPuzzle, Error> {
        Self::generate(self, seed, number)
    }
}

impl NewPuzzle for Composed {
    fn text(&self) -> String {
        self.text.clone()
    }

    fn line(&self) -> String {
        unreachable!("a setter is not used for `--format line`")
    }

    fn link(&self) -> Result<String, Error> {
        self.program.link()
    }

    fn json(&self, seed: u64, number: u64, verified: Option<bool>) -> String {
        let solution = self.program.json(self.solution.values());
        protocol::puzzle(
            Self::json(self),
            solution,
            (seed, number),
            Some(&self.text),
            verified,
        )
    }

    fn board(&self, is_solved: bool) -> Result<Board, Error> {
        let values = is_solved.then(|| self.solution.values());
        self.program.drawn_board(values, self.program.clues(), None)
    }

    fn grade(&self) -> Result<Grade, Error> {
        self.program.grade(self.program.clues())
    }

    fn shortfall(&self) -> Option<&str> {
        self.shortfall.as_deref()
    }

    fn posed(&self) -> (&Program, Vec<(Var, i64)>, &Solution) {
        (&self.program, self.program.clues().to_vec(), &self.solution)
    }
}

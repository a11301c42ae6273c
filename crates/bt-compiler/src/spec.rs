//! A spec that is ready to be compiled.

use std::io::Read;

use bt_lower::error::Error;
use bt_lower::input::{Puzzle, Puzzles};
use bt_lower::load::Included;
use bt_lower::spec::CheckedSpec;

/// A spec whose syntax, names and types are right.
#[derive(Clone)]
pub struct Spec(pub(crate) CheckedSpec);

#[doc(hidden)]
impl From<CheckedSpec> for Spec {
    fn from(spec: CheckedSpec) -> Self {
        Self(spec)
    }
}

impl Spec {
    /// Parses and checks a spec that has no `include`. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::load(name, text, |_, _| {
            Err("this spec was given without a way to find other files".into())
        })
    }

    /// Parses and checks a spec. For each `include`, `find` gets the name of the file that it
    /// stands in and its path.
    pub fn load(
        name: &str,
        text: &str,
        find: impl FnMut(&str, &str) -> Result<Included, String>,
    ) -> Result<Self, Error> {
        CheckedSpec::load(name, text, find).map(Self)
    }

    /// The puzzles of a file, as the reader of `param` sees them; by default the first parameter
    /// that has a reader.
    pub fn puzzles<'a>(
        &self,
        param: Option<&str>,
        file_name: &str,
        file: impl Read + Send + 'a,
    ) -> Result<Puzzles<'a>, Error> {
        Ok(self.0.param_reader(param)?.puzzles(file_name, file))
    }

    /// A grid of blanks for the spec's input, which sets the size of generated puzzles.
    pub fn blank_puzzle(&self, rows: usize, cols: usize) -> Result<Puzzle, Error> {
        self.0.blank_puzzle(rows, cols)
    }
}

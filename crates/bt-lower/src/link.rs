//! Writing the link of a compiled puzzle.

use crate::error::{Checked, Fault};
use crate::genre::NamedGenre;
use crate::lowered::Lowered;

impl Lowered {
    /// The input's lines as the spec has accepted them, with each symbol that a `given` read as its
    /// number.
    fn input_rows(&self) -> Vec<Vec<String>> {
        let rows = self.accepted_rows(None);
        let Some((_, width)) = self.input().and_then(|input| input.puzzle.shape()) else {
            return rows;
        };
        let mut cells = rows.concat();
        let clues: hashbrown::HashMap<_, _> = self.parts.clues.iter().copied().collect();
        for given in self.parts.givens.iter().filter(|given| given.is_input) {
            for (cell, var) in cells.iter_mut().zip(&given.vars) {
                if let Some((&var, &code)) = var.and_then(|var| clues.get_key_value(&var)) {
                    *cell = self.value_of(var, code).to_string();
                }
            }
        }
        cells.chunks(width).map(<[String]>::to_vec).collect()
    }

    /// The puzz.link link of the puzzle; or of one of the same shape with other `cells`.
    pub fn link(&self, cells: Option<&[String]>) -> Checked<String> {
        // A spec that includes another has most likely added a rule, which a link would leave out.
        let Some(NamedGenre { genre, .. }) = self.genre.filter(|named| named.span.file == 0) else {
            return Err(Fault::new(
                None,
                "this spec names no `genre` of its own, so its puzzles have no link",
            ));
        };
        if self
            .input()
            .is_some_and(|input| input.puzzle.has_pencil_marks())
        {
            return Err(Fault::new(None, "a link cannot hold pencil marks"));
        }
        let mut rows = self.input_rows();
        for (own, cell) in rows.iter_mut().flatten().zip(cells.unwrap_or_default()) {
            own.clone_from(cell);
        }
        let param = |name: &str| {
            let (_, value) = self.parts.params.iter().find(|param| *param.0 == *name)?;
            Some(value.to_string())
        };
        genre
            .write_link(&rows, &param)
            .map_err(|message| Fault::new(None, message))
    }
}

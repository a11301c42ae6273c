//! The `genre` statement, by which a spec reads and writes the links of other programs.

use bt_readers::{GENRES, Genre, Reader};
use bt_syntax::ast::{ExprKind, Span, Statement, StatementKind};

use crate::error::{Checked, Fault, did_you_mean};
use crate::lowered::Lowered;
use crate::value::Value;

#[derive(Clone, Copy)]
pub(crate) struct NamedGenre {
    pub genre: &'static Genre,
    span: Span,
}

fn name_of(reader: Reader) -> &'static str {
    let known = Reader::ALL.iter().find(|known| known.0 == reader);
    known.map_or("", |known| known.1)
}

/// The genre that `statements` name, whose input has this `reader`. Of those that different
/// included files name, the last counts.
pub(crate) fn named(
    statements: &[Statement],
    reader: Option<Reader>,
) -> Checked<Option<NamedGenre>> {
    let mut found: Option<NamedGenre> = None;
    for statement in statements {
        let StatementKind::Genre(name) = &statement.kind else {
            continue;
        };
        let span = name.span;
        let text = if let ExprKind::Text(text) = &name.kind {
            text
        } else {
            ""
        };
        let genre = Genre::named(text).ok_or_else(|| {
            let names: Vec<_> = GENRES.iter().map(|genre| genre.name).collect();
            let help = did_you_mean(text, names.iter().copied());
            Fault::new(span, "bt knows no links of this genre")
                .help(help.unwrap_or_else(|| format!("the genres are {}", names.join(", "))))
        })?;
        if found.is_some_and(|other| other.span.file == span.file) {
            return Err(Fault::new(
                span,
                "a spec has one `genre`, and this is a second",
            ));
        }
        let fits =
            |own: Reader| own == genre.reader || own.gives_grid() && genre.reader.gives_grid();
        if reader.is_some_and(fits) {
            found = Some(NamedGenre { genre, span });
        } else if span.file == 0 {
            let wanted = name_of(genre.reader);
            let message =
                format!("the puzzles of this genre need a parameter with the reader `{wanted}`");
            return Err(Fault::new(span, message));
        }
    }
    Ok(found)
}

impl Lowered {
    /// The input's lines as the spec has accepted them, with each symbol that a `given` read as its
    /// number.
    fn input_rows(&self) -> Vec<Vec<String>> {
        let Some(input) = self.input() else {
            return Vec::new();
        };
        let texts = |list: Value| {
            list.parts()
                .map(|cell| cell.to_string())
                .collect::<Vec<_>>()
        };
        let Some((_, width)) = input.puzzle.shape() else {
            return self.accepted_input.parts().map(texts).collect();
        };
        let mut cells = texts(self.accepted_input.clone());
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
        genre
            .write_link(&rows)
            .map_err(|message| Fault::new(None, message))
    }
}

//! The `genre` statement, by which a spec reads and writes the links of other programs.

use bt_readers::{GENRES, Genre, Reader};
use bt_syntax::ast::{ExprKind, Span, Statement, StatementKind};

use crate::error::{Checked, Fault, did_you_mean};

#[derive(Clone, Copy)]
pub(crate) struct NamedGenre {
    pub genre: &'static Genre,
    pub span: Span,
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

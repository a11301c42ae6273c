//! Nonograms in the XML of webpbn.com.

use super::{Clues, IN_COLOUR};
use crate::xml::{self, Element};
use crate::{Cell, ReadError, Words};

/// The clues of one `puzzle`, given the elements inside it.
pub(super) fn clues(puzzle: &Element, inside: &[Element]) -> Result<Clues, ReadError> {
    if let Some(kind) = puzzle.attribute("type").filter(|kind| kind.text != "grid") {
        return Err(kind.error(format!(
            "this puzzle is of the type `{}`, and only a `grid` is read",
            kind.text
        )));
    }
    let usual = puzzle
        .attribute("defaultcolor")
        .map_or("black", |colour| &colour.text);
    let mut first_colour = None;
    for (count, _) in xml::named(inside, "count") {
        let colour = count
            .attribute("color")
            .map_or(usual, |colour| &colour.text);
        if *first_colour.get_or_insert(colour) != colour {
            return Err(count.error(IN_COLOUR));
        }
    }
    let mut clues = Clues {
        start: puzzle.position,
        rows: Vec::new(),
        columns: Vec::new(),
    };
    for (set, inside) in xml::named(inside, "clues") {
        let lines = match set.attribute("type").map(|kind| kind.text.as_str()) {
            Some("rows") if clues.rows.is_empty() => &mut clues.rows,
            Some("columns") if clues.columns.is_empty() => &mut clues.columns,
            _ => {
                return Err(
                    set.error("expected one set of clues of the type `rows`, and one of `columns`")
                );
            }
        };
        for (line, inside) in xml::named(inside, "line") {
            let mut cells = Vec::new();
            for (count, _) in xml::named(inside, "count") {
                let length = count.text.text.trim();
                if !length
                    .parse::<u64>()
                    .is_ok_and(|length| length > 0 || inside.len() == 1)
                {
                    return Err(count.text.error(format!(
                        "expected the length of a run, but found `{length}`"
                    )));
                }
                cells.push(Cell::new(length, count.text.position));
            }
            lines.push(Words {
                line: line.position.line,
                cells,
            });
        }
    }
    Ok(clues)
}

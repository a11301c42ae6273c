//! Changing one text of a puzzle in its file.
//!
//! Several ways to write the result are tried, and the first that reads back as wanted is taken.

use crate::{Data, Position, Reader};

/// The row and the column of a text in a puzzle's [`Data`], from 0.
pub type Slot = (usize, usize);

/// All of a puzzle but the places where it stood.
#[derive(PartialEq)]
struct Content {
    rows: Vec<Vec<String>>,
    defines: Vec<(String, String)>,
}

impl Content {
    fn of(data: &Data) -> Self {
        let owned = |row: Vec<&str>| row.into_iter().map(String::from).collect();
        Self {
            rows: data.rows().into_iter().map(owned).collect(),
            defines: match data {
                Data::Grid(grid) => grid.defines.clone(),
                Data::Lines(_) => Vec::new(),
            },
        }
    }

    /// As a file for `reader`, with `gap` between the texts of a row.
    fn written(&self, reader: Reader, gap: &str) -> String {
        let mut rows = self.rows.clone();
        let size = |height: usize, width: usize| [height, width].map(|own| own.to_string());
        match (reader, &self.rows[..]) {
            (Reader::Rooms, [first, ..]) => {
                rows.insert(0, size(rows.len() / 2, first.len()).into())
            }
            (Reader::Margins, [_, columns, lines, ..]) => {
                rows[0].splice(..0, size(lines.len(), columns.len()));
            }
            _ => {}
        }
        let defines = self
            .defines
            .iter()
            .map(|(name, value)| format!("{name} = {value}\n"));
        defines
            .chain(rows.iter().map(|row| row.join(gap) + "\n"))
            .collect()
    }
}

/// `file` with `new` in the place of `old`, if that stands at `position`.
fn spliced(file: &str, position: Position, old: &str, new: &str) -> Option<String> {
    let lines = file.split_inclusive('\n');
    let line_start: usize = lines.take(position.line as usize - 1).map(str::len).sum();
    let mut offsets = file[line_start..].char_indices();
    let start = line_start + offsets.nth(position.column as usize - 1)?.0;
    let after = file[start..].strip_prefix(old)?;
    // Columns stay in line where there are spaces to give or take.
    let mut before = file[..start].to_owned();
    for _ in old.chars().count()..new.chars().count() {
        if before.ends_with("  ") {
            before.pop();
        }
    }
    for _ in new.chars().count()..old.chars().count() {
        if before.ends_with(' ') {
            before.push(' ');
        }
    }
    Some(before + new + after)
}

/// The text of `file`, which holds `data`, with `new` at `slot`. Its layout is kept if it can be.
///
/// `read` gives the one puzzle of a text. `None` if `reader` cannot have `new` there.
pub fn with_text(
    reader: Reader,
    (file, data): (&str, &Data),
    (row, column): Slot,
    new: &str,
    read: impl Fn(&str) -> Option<Data>,
) -> Option<String> {
    let mut wanted = Content::of(data);
    let old = std::mem::replace(wanted.rows.get_mut(row)?.get_mut(column)?, new.into());
    let position = match data {
        Data::Grid(grid) => grid.position(row * grid.cols() + column),
        Data::Lines(lines) => lines[row].cells[column].position,
    };
    let rewritten = [" ", "", ","].map(|gap| wanted.written(reader, gap));
    let mut ways = spliced(file, position, &old, new)
        .into_iter()
        .chain(rewritten);
    ways.find(|text| read(text).is_some_and(|own| Content::of(&own) == wanted))
}

//! Nonograms whose parts are named: the `.non` format, and files like it with `rows =` or
//! `Columns:`.

use super::{Clues, IN_COLOUR, check_count, clue, count};
use crate::decode::{Line, Lines};
use crate::{Cell, Kind, ReadError, Words, cells};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Width,
    Height,
    Rows,
    Columns,
}

/// The other keywords of `.non`, which say nothing of the clues.
const NOTES: [&str; 7] = [
    "title",
    "catalogue",
    "by",
    "copyright",
    "license",
    "goal",
    "saved",
];

fn words(line: &Line) -> Vec<Cell> {
    cells::parts(line, |c| c.is_whitespace() || ":=[],;\"".contains(c))
}

pub(super) fn keyword(line: &Line) -> Option<Keyword> {
    let words = words(line);
    // `Rows of houses` is a title.
    if words.len() > 2 && cells::is_word(&words[2].text) {
        return None;
    }
    Some(match words.first()?.text.to_lowercase().as_str() {
        "width" => Keyword::Width,
        "height" => Keyword::Height,
        "rows" => Keyword::Rows,
        "columns" | "cols" => Keyword::Columns,
        _ => return None,
    })
}

/// The clues of the rows or of the columns.
#[derive(Default)]
struct Section {
    /// Blank lines too, any of which may be the clue of an empty row.
    lines: Vec<Words>,
    size: Option<Cell>,
    is_named: bool,
}

impl Section {
    /// Drops the blank lines that are only spacing, and says whether any at the end were kept as
    /// clues.
    fn settle(&mut self, what: &str) -> Result<bool, ReadError> {
        let is_blank = |line: &Words| line.cells.is_empty();
        let filled = self.lines.iter().filter(|line| !is_blank(line)).count();
        let used = self
            .lines
            .iter()
            .rposition(|line| !is_blank(line))
            .map_or(0, |last| last + 1);
        let Some(size) = &self.size else {
            self.lines.truncate(used);
            return match self.lines.iter().find(|line| is_blank(line)) {
                Some(blank) => Err(blank
                    .error("with no `width` and `height`, a blank line may be a clue or not; write `0` for a clue")),
                None => Ok(false),
            };
        };
        let wanted = count(size)?;
        if filled >= wanted {
            self.lines.retain(|line| !is_blank(line));
        } else {
            self.lines.truncate(wanted.max(used));
        }
        check_count(&self.lines, size, what)?;
        Ok(filled < wanted && used < wanted)
    }

    fn total(&self) -> u128 {
        let lengths = self.lines.iter().flat_map(|line| &line.cells);
        lengths
            .map(|length| u128::from(length.text.parse::<u64>().unwrap_or(0)))
            .sum()
    }
}

pub(super) fn clues(lines: &[Line], file: &mut Lines) -> Result<Clues, ReadError> {
    let mut sections = [Section::default(), Section::default()];
    let mut open = None;
    for line in lines {
        let text = line.text.trim();
        let words = words(line);
        if keyword(line).is_some() {
            file.ledger.uses(line.number);
        }
        match keyword(line) {
            Some(size @ (Keyword::Height | Keyword::Width)) => {
                let [_, number] = &words[..] else {
                    return Err(line.error("expected one number after this word"));
                };
                sections[usize::from(size == Keyword::Width)].size = Some(number.clone());
                open = None;
            }
            Some(name) => {
                let at = usize::from(name == Keyword::Columns);
                if std::mem::replace(&mut sections[at].is_named, true) || words.len() > 2 {
                    return Err(
                        line.error("expected `rows` and `columns` once each, with their clues on the lines below")
                    );
                }
                if let Some(number) = words.get(1) {
                    sections[at].size = Some(number.clone());
                }
                open = Some(at);
            }
            None if text.starts_with(['#', ';', '%'])
                && (file.is_comment(text) || words.is_empty() && open.is_none()) => {}
            None if words
                .first()
                .is_some_and(|first| ["color", "colour"].contains(&first.text.as_str())) =>
            {
                let is_plain = |word: &Cell| {
                    ["#000000", "#000", "#ffffff", "#fff"]
                        .contains(&word.text.to_lowercase().as_str())
                };
                if !words.iter().any(is_plain) {
                    return Err(line.error(IN_COLOUR));
                }
                file.ledger.leaves_out(line.number, Kind::Comment);
            }
            // Another keyword, such as `title` or `goal`.
            None if words.first().is_some_and(|first| {
                first.text.len() > 1 && first.text.starts_with(char::is_alphabetic)
            }) =>
            {
                if NOTES.contains(&words[0].text.to_lowercase().as_str()) {
                    file.ledger.leaves_out(line.number, Kind::Comment);
                }
                open = None;
            }
            None => match open {
                Some(at) => sections[at].lines.push(clue(line)?),
                None if sections.iter().all(|section| !section.is_named) || words.is_empty() => {}
                // The picture of a `goal` may run over several lines.
                None if text.chars().all(|c| "01\"".contains(c)) && text.len() > 2 => {
                    file.ledger.leaves_out(line.number, Kind::Comment)
                }
                None => return Err(line.error("this line is under neither `rows` nor `columns`")),
            },
        }
    }
    let start = lines
        .iter()
        .find(|line| keyword(line).is_some())
        .unwrap_or(&lines[0])
        .error("")
        .position;
    let [mut rows, mut columns] = sections;
    let ends_blank = [rows.settle("rows")?, columns.settle("columns")?];
    // A blank line before the next keyword is a clue only if the puzzle adds up with it.
    for (section, ends_blank) in [&rows, &columns].into_iter().zip(ends_blank) {
        if let Some(last) = section
            .lines
            .last()
            .filter(|_| ends_blank && rows.total() != columns.total())
        {
            return Err(
                last.error("a clue seems to be missing here, since the rows and the columns have different totals")
            );
        }
    }
    Ok(Clues {
        start,
        rows: rows.lines,
        columns: columns.lines,
    })
}

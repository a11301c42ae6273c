//! The names of columns above a grid and those of rows beside it, as spreadsheets have them.

use crate::cells::{self, is_bar, is_dashes, is_rule, is_word};
use crate::decode::{Line, Lines};
use crate::example::is_first_letter;
use crate::{Cell, Example, Kind, Warning};

/// Fewer names than this could be in order by chance.
const FEWEST: usize = 3;
/// A longer field is a puzzle on one line.
const LONGEST_NAME: usize = 32;
const MOST_ROWS: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Names {
    /// From 0 or 1.
    Numbers,
    /// From `A`.
    Letters,
    /// Such as `c1`, `Row 1` or `Ann`.
    Words,
}

/// What `texts` are as the names of columns or rows, if they can be such.
fn names(texts: &[&str], example: Example) -> Option<Names> {
    if texts.len() < FEWEST {
        return None;
    }
    let stem = texts[0].trim_end_matches(|c: char| c.is_ascii_digit());
    let counts_from = |start: usize| {
        let mut numbered = texts.iter().zip(start..);
        numbered.all(|(text, number)| text.strip_prefix(stem) == Some(&number.to_string()))
    };
    let mut letters = texts.iter().zip(b'a'..=b'z');
    if stem.is_empty() && (counts_from(0) || counts_from(1)) {
        Some(Names::Numbers)
    } else if letters.all(|(text, letter)| text.as_bytes().eq_ignore_ascii_case(&[letter])) {
        Some(Names::Letters)
    } else if stem.starts_with(char::is_alphabetic) && (counts_from(0) || counts_from(1))
        || !example.has_words && !example.has_letters && texts.iter().all(|text| is_word(text))
    {
        Some(Names::Words)
    } else {
        None
    }
}

/// The cells of a line, of which one such as `Row 1` or `Row 1:` is a single one.
fn cells_of(line: &Line) -> Vec<Cell> {
    let mut cells = Vec::<Cell>::new();
    for mut cell in cells::sheet_tokens(line) {
        cell.text.truncate(cell.text.trim_end_matches(':').len());
        let is_stem = |last: &&mut Cell| {
            ["row", "col", "column"].contains(&last.text.to_lowercase().as_str())
        };
        match cells.last_mut().filter(is_stem) {
            Some(stem) if !line.text.contains([',', ';', '\t']) => {
                stem.text += &format!(" {}", cell.text)
            }
            _ => cells.push(cell),
        }
    }
    cells
}

fn texts(cells: &[Cell]) -> Vec<&str> {
    cells.iter().map(|cell| cell.text.as_str()).collect()
}

/// Puts spaces in the place of a row's name and the separator after it, so that no column moves.
fn blank_name(line: &mut Line, name: &str) {
    let start = line.text.find(name).map_or(0, |at| at + name.len());
    let after = line.text[start..].trim_start_matches(['"', ':', ' ']);
    let after = after.strip_prefix([',', ';', '\t']).unwrap_or(after);
    let end = line.text.len() - after.len();
    line.text = " ".repeat(line.text[..end].chars().count()) + after;
}

/// Whether `first` is a header above `rows`, and whether those start with their names.
fn layout(first: &[Cell], rows: &[Vec<Cell>], example: Example, is_square: bool) -> (bool, bool) {
    let width = rows.first().map_or(0, Vec::len);
    let firsts: Vec<_> = rows
        .iter()
        .map(|row| row.first().map_or("", |cell| &cell.text))
        .collect();
    let has_corner = first.len() == width
        && !first[0]
            .text
            .starts_with(|c: char| c.is_ascii_digit() || ".-_xX*".contains(c));
    let beside = &first[usize::from(has_corner)..];
    if beside.len() + 1 == width
        && let Some(columns) = names(&texts(beside), example)
        && let Some(rows) = names(&firsts, example)
    {
        // A Latin square may start so too.
        let may_be_cells = has_corner
            && columns == rows
            && columns != Names::Words
            && width == example.width
            && beside[0].text != "0";
        return (!may_be_cells, !may_be_cells);
    }
    let has_letters = rows
        .iter()
        .flatten()
        .any(|cell| cell.text.contains(char::is_alphabetic));
    // Regions may have names such as `r1` too.
    let has_namesakes = |name: &str, skipped: usize| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let mut others = rows.iter().flat_map(|row| row.iter().skip(skipped));
        others.any(|cell| cell.text.starts_with(stem) || is_word(&cell.text))
    };
    let is_one_over = is_square && rows.len() == width;
    let is_header = first.len() == width
        && match names(&texts(first), example) {
            Some(Names::Words) => !has_namesakes(first[0].text.as_str(), 0),
            Some(Names::Letters) => {
                // Marks such as `x` and `w` are no names, as letters from `a` are.
                let has_names = rows
                    .iter()
                    .flatten()
                    .any(|cell| is_first_letter(&cell.text));
                let has_only_marks = !has_letters || example.has_letters && !has_names;
                is_one_over || !example.has_letter_names && has_only_marks
            }
            Some(Names::Numbers) => is_one_over,
            None => false,
        };
    let all: Vec<_> = [first[0].text.as_str()].into_iter().chain(firsts).collect();
    let are_named = names(&all, example) == Some(Names::Words) && !has_namesakes(all[0], 1);
    (is_header, !is_header && are_named)
}

/// Takes any header and any names of rows from the grid that starts with `line`. It gives `line`
/// back unless that is a header.
pub(crate) fn strip(
    mut line: Line,
    lines: &mut Lines,
    example: Example,
    is_square: bool,
) -> Option<Line> {
    let is_divided = line
        .text
        .trim()
        .contains(|c: char| " \t,;".contains(c) || is_bar(c));
    let is_puzzle = line
        .text
        .split([' ', '\t', ',', ';'])
        .any(|field| field.len() >= LONGEST_NAME);
    if !example.is_known
        || !is_divided
        || is_puzzle
        || example.has_commas && !line.text.contains(char::is_alphabetic)
    {
        return Some(line);
    }
    let first = cells_of(&line);
    let starts_with_name = first
        .first()
        .is_some_and(|cell| cell.text.len() > 1 && cell.text.starts_with(char::is_alphabetic));
    if first.len() < FEWEST
        || !starts_with_name
            && (0..2).all(|skipped| names(&texts(&first[skipped..]), example).is_none())
    {
        return Some(line);
    }
    let mut rows = Vec::new();
    let mut numbers = Vec::new();
    // Each line of a paragraph of prose must not look through all the rest.
    let is_prose =
        |cells: &[Cell]| !example.has_words && cells.iter().skip(1).any(|cell| is_word(&cell.text));
    let starts_as_prose = is_prose(&first);
    // Two rows more than a square has are enough to tell that it has no header.
    let most_rows = if is_square {
        first.len() + 2
    } else {
        MOST_ROWS
    };
    lines.look_ahead(|next| {
        let text = next.text.trim();
        if is_rule(text) || is_dashes(text) && text.contains("--") {
            return true;
        }
        let cells = cells_of(next);
        let is_row = cells.len().abs_diff(first.len()) <= 1 && rows.len() < most_rows;
        if rows.is_empty() && starts_as_prose && is_prose(&cells) {
            return false;
        }
        if is_row {
            rows.push(cells);
            numbers.push(next.number);
        }
        is_row
    });
    if rows.is_empty() {
        return Some(line);
    }
    let (is_header, are_named) = layout(&first, &rows, example, is_square);
    // Only a square of a usual size shows that numbers from 1 in order are no clues.
    let is_usual = is_square && [4, 6, 9, 16, example.width].contains(&rows.len());
    if is_header
        && are_named
        && !is_usual
        && first[0].text.is_empty()
        && first[1].text == "1"
        && rows[0][0].text == "1"
    {
        let message = "this row and the first column are taken as numbering, and not as clues";
        lines.warnings.push(Warning {
            position: first[0].position,
            message: message.into(),
        });
    }
    if are_named {
        for (number, row) in numbers.into_iter().zip(&rows) {
            blank_name(lines.ahead_mut(number), &row[0].text);
        }
    }
    if is_header {
        lines.ledger.leaves_out(line.number, Kind::Header);
        return None;
    }
    if are_named {
        blank_name(&mut line, &first[0].text);
    }
    Some(line)
}

/// As [`strip`], for the lines of a whole grid that have been taken already.
pub(crate) fn strip_rows(text: &mut Vec<Line>, lines: &mut Lines, example: Example) {
    let rows: Vec<_> = text.iter().map(cells_of).collect();
    if !example.is_known
        || rows.len() < 2
        || rows[0].len() < FEWEST
        || rows.iter().any(Vec::is_empty)
    {
        return;
    }
    let (is_header, are_named) = layout(&rows[0], &rows[1..], example, false);
    if are_named {
        for (line, row) in text.iter_mut().zip(&rows) {
            blank_name(line, &row[0].text);
        }
    }
    if is_header {
        lines.ledger.leaves_out(text.remove(0).number, Kind::Header);
    }
}

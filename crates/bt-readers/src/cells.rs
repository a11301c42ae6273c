//! Cutting one line into cells, and telling rows from rules and titles.

use crate::data::Line;
use crate::{Cell, Position};

/// A cell as code or a spreadsheet writes it: perhaps in quotes, perhaps a word for nothing.
pub(crate) fn unquoted(text: &str, position: Position) -> Cell {
    let inner = ['"', '\'']
        .into_iter()
        .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    Cell::new(
        if is_null(text) {
            ""
        } else {
            inner.unwrap_or(text).trim()
        },
        position,
    )
}

/// A whole number without the `.0` that a table with gaps is often saved with.
pub(crate) fn without_point(text: &str) -> &str {
    match text.split_once('.') {
        Some((digits, zeros))
            if !zeros.is_empty()
                && zeros.bytes().all(|byte| byte == b'0')
                && digits.parse::<i64>().is_ok() =>
        {
            digits
        }
        _ => text,
    }
}

/// Whether a character is one of the marks that often stand for an empty cell.
pub(crate) fn is_blank_mark(c: char) -> bool {
    matches!(c, '.' | '-' | '_')
}

/// Whether any part of a line reads as a word of prose.
pub(crate) fn has_word(text: &str) -> bool {
    text.split_whitespace()
        .flat_map(|word| word.split([',', ';', '|']))
        .any(is_word)
}

fn is_null(text: &str) -> bool {
    matches!(
        text,
        "null" | "None" | "nil" | "NULL" | "undefined" | "NaN" | "nan"
    )
}

/// Whether a token reads as a word of prose, which cells seldom do.
pub(crate) fn is_word(token: &str) -> bool {
    let is_repeated = |run: &str| run.chars().all(|c| run.starts_with(c));
    // Two characters of Chinese, Japanese or Korean make a word.
    let shortest = |run: &str| {
        if run.starts_with(|c| c >= '\u{3040}') {
            2
        } else {
            3
        }
    };
    token
        .split(|c: char| !c.is_alphabetic())
        .any(|run| is_capitalised(run) || run.chars().count() >= shortest(run) && !is_repeated(run))
        && !is_null(token)
}

/// Whether a text numbers a puzzle, as `P3`, `(3)` and `3.` do.
pub(crate) fn is_label(text: &str) -> bool {
    let number = text
        .trim_start_matches(['P', '('])
        .trim_end_matches([')', ':']);
    let number = number.strip_suffix('.').unwrap_or(number);
    number.len() < text.len()
        && number.len() < 4
        && number.parse::<u16>().is_ok()
        && !number.starts_with('0')
}

pub(crate) fn is_capitalised(run: &str) -> bool {
    let mut letters = run.chars().filter(|c| c.is_alphabetic());
    letters.next().is_some_and(char::is_uppercase)
        && letters.clone().next().is_some()
        && letters.all(char::is_lowercase)
}

fn is_box_drawing(c: char) -> bool {
    ('\u{2500}'..='\u{257f}').contains(&c)
}

pub(crate) fn is_bar(c: char) -> bool {
    c == '|' || is_box_drawing(c)
}

/// A line that can only be a box rule, such as `--+--` or `═══`.
pub(crate) fn is_rule(text: &str) -> bool {
    let is_horizontal = |c| c == '=' || is_box_drawing(c) && !"│┃║┆┇┊┋╎╏".contains(c);
    let has_joint = [
        "-+", "+-", "--*", "*--", "--.--", "--'", ":-", "-:", "- + -",
    ]
    .iter()
    .any(|joint| text.contains(joint));
    let is_ornament = |c: char| c.is_whitespace() || is_bar(c) || "-+=:*.'".contains(c);
    text.chars().all(is_ornament)
        && (has_joint || text.contains("==") || text.chars().any(|c| c != '=' && is_horizontal(c)))
}

/// A line of dashes, which is a rule unless blanks are written as dashes.
pub(crate) fn is_dashes(text: &str) -> bool {
    (text.contains("--") || text.contains("- -"))
        && text
            .chars()
            .all(|c| c == '-' || c.is_whitespace() || is_bar(c))
}

/// The parts of a line between separators that are outside double quotes, trimmed.
fn split(line: &Line, is_separator: impl Fn(char) -> bool) -> Vec<(&str, Position)> {
    let mut is_quoted = false;
    let mut column = 1;
    let has_pairs = line.text.matches('"').count().is_multiple_of(2);
    let parts = line.text.split(|c| {
        is_quoted ^= c == '"' && has_pairs;
        !is_quoted && is_separator(c)
    });
    let placed = parts.map(|part| {
        let indent = part.chars().take_while(|c| c.is_whitespace()).count();
        let position = Position {
            line: line.number,
            column: column + indent as u32,
        };
        column += part.chars().count() as u32 + 1;
        (part.trim(), position)
    });
    placed.collect()
}

/// The parts of a line between separators, just as they are written. Empty ones are left out.
pub(crate) fn parts(line: &Line, is_separator: impl Fn(char) -> bool) -> Vec<Cell> {
    let mut cells = Vec::new();
    let mut column = 1;
    for part in line.text.split(is_separator) {
        if !part.is_empty() {
            cells.push(Cell::new(
                part,
                Position {
                    line: line.number,
                    column,
                },
            ));
        }
        column += part.chars().count() as u32 + 1;
    }
    cells
}

fn words(line: &Line, is_separator: impl Fn(char) -> bool) -> Vec<Cell> {
    let parts = split(line, |c| c.is_whitespace() || is_bar(c) || is_separator(c))
        .into_iter()
        .filter(|part| !part.0.is_empty());
    parts
        .map(|(text, position)| unquoted(text, position))
        .collect()
}

/// The fields of a line that may hold a whole puzzle among other things.
pub(crate) fn fields(line: &Line) -> Vec<Cell> {
    words(line, |c| ",;:".contains(c))
}

/// The cells of a spreadsheet's row, which may be names with spaces; or else its [`tokens`].
pub(crate) fn sheet_tokens(line: &Line) -> Vec<Cell> {
    let is_one_cell = |text: &str| {
        let numbered = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let name = numbered.strip_suffix(' ').unwrap_or(text);
        let is_name = name.starts_with(char::is_alphabetic)
            && has_word(name)
            && !name.contains(|c: char| c.is_ascii_digit());
        !text.contains(' ') || text.starts_with('"') || is_name
    };
    for separator in ['\t', ';', ','] {
        let parts = split(line, |c| c == separator);
        let filled = parts.iter().filter(|part| !part.0.is_empty());
        let has_name = parts.iter().any(|part| part.0.contains(' '));
        if has_name && filled.count() > 1 && parts.iter().all(|part| is_one_cell(part.0)) {
            let whole = |&(text, at): &(&str, Position)| unquoted(without_point(text), at);
            return parts.iter().map(whole).collect();
        }
    }
    tokens(line, false)
}

/// The tokens of a row, each of which may yet turn out to be several cells.
pub(crate) fn tokens(line: &Line, cells_hold_commas: bool) -> Vec<Cell> {
    let text = &line.text;
    // A backslash parts the halves of a cell where a comma otherwise would.
    let cells_hold_commas = cells_hold_commas && !text.contains('\\');
    let cells = |parts: &[(&str, Position)]| {
        parts
            .iter()
            .map(|&(text, at)| unquoted(text, at))
            .collect::<Vec<_>>()
    };
    let is_plain = |part: &(&str, Position)| {
        part.0.starts_with('"') || !part.0.contains(|c: char| c.is_whitespace() || is_bar(c))
    };
    for separator in ['\t', ';', ',']
        .into_iter()
        .filter(|&separator| text.contains(separator))
    {
        let parts = split(line, |c| c == separator);
        let is_spaced = separator == ','
            && cells_hold_commas
            && text.trim().contains(' ')
            && !text.contains('"');
        // A stray tab before or after a row of characters separates nothing.
        let mut filled = parts.iter().filter(|part| !part.0.is_empty());
        let is_stray = separator == '\t'
            && filled.next().is_some_and(|part| part.0.len() > 3)
            && filled.next().is_none();
        if parts.iter().all(is_plain) && !is_spaced && !is_stray {
            let whole = |&(text, at): &(&str, Position)| unquoted(without_point(text), at);
            return parts.iter().map(whole).collect();
        }
    }
    if text.trim().starts_with(is_bar) && text.trim().ends_with(is_bar) {
        let parts = split(line, is_bar);
        if parts.len() > 3 && parts.iter().all(is_plain) && !text.contains("||") {
            return cells(&parts[1..parts.len() - 1]);
        }
    }
    let spaced = words(line, |_| false);
    let has_separators = !cells_hold_commas
        && spaced
            .iter()
            .filter(|cell| cell.text.ends_with([',', ';']))
            .count()
            * 2
            > spaced.len();
    if has_separators && text.contains(is_bar) {
        words(line, |c| ",;".contains(c))
    } else {
        spaced
    }
}

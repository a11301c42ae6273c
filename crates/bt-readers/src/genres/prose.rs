//! Telling the running text around links from the lines of other puzzles.

use super::tatham::ids;
use super::{f_puzzles, links};
use crate::account::is_date;
use crate::cells::{is_blank_mark, is_word};

const COMMENT_MARKS: [&str; 5] = ["#", "//", ";", "%", "<!--"];
/// No word has so many characters, and a puzzle on one line has at least as many.
const LONG_FIELD: usize = 36;

/// Whether a line is a comment, and not a heading of Markdown or a number such as `#1`.
pub(super) fn is_comment(text: &str) -> bool {
    let text = text.trim_start();
    let is_heading_or_number = text.strip_prefix('#').is_some_and(|rest| {
        rest.starts_with(|c: char| c == '#' || c.is_ascii_digit()) || rest.contains("](")
    });
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark)) && !is_heading_or_number
}

/// Whether a line is just the number of an item, such as `6.`.
pub(super) fn is_numbering(text: &str) -> bool {
    let number = text.trim().strip_suffix(['.', ')']);
    number.is_some_and(|number| !number.starts_with('0') && number.parse::<u8>().is_ok())
}

/// `text` with spaces in the place of its links.
pub(super) fn without_links(text: &str) -> String {
    let mut rest = String::new();
    for link in links::links(text) {
        rest += &text[rest.len()..links::offset_in(text, link)];
        rest += &" ".repeat(link.len());
    }
    rest += &text[rest.len()..];
    rest
}

fn fields(text: &str) -> impl Iterator<Item = &str> {
    let fields = text.split(|c: char| c.is_whitespace() || ",;:|\"".contains(c));
    fields.filter(|field| !field.is_empty())
}

/// The field of a text that is a sudoku on one line.
pub(super) fn one_line_puzzle(text: &str) -> Option<&str> {
    let is_cell = |c: char| c.is_ascii_digit() || is_blank_mark(c);
    fields(text).find(|field| {
        let has_digit = field.contains(|c: char| c.is_ascii_digit());
        field.len() >= LONG_FIELD && has_digit && field.chars().all(is_cell)
    })
}

/// Whether a line can only be running text, a header, a rule or a spoilt ID, and no part of a grid.
/// `before` is the line above it.
pub(super) fn is_prose(text: &str, before: &str) -> bool {
    let has_no_letter = |text: &str| !text.contains(char::is_alphanumeric);
    if has_no_letter(text) {
        // Two such lines may be rows of blanks.
        let has_blanks = |text: &str| has_no_letter(text) && text.contains(is_blank_mark);
        let is_blank_puzzle = text.matches('.').count() >= 16;
        return !(is_blank_puzzle || has_blanks(text) && has_blanks(before));
    }
    let mut parts = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
    if is_comment(text) || is_numbering(text) || ids::is_damaged(text.trim()) {
        return true;
    } else if parts.any(|part| part.len() >= 2 * LONG_FIELD) || text.trim_start().starts_with('{') {
        return false;
    }
    let bare = without_links(text);
    let fields: Vec<_> = fields(&bare).collect();
    let is_cell_name = |field: &&str| f_puzzles::place(field).is_some();
    let is_code = |field: &&str| field.len() >= 16 && field.contains(|c: char| c.is_ascii_digit());
    let words = fields
        .iter()
        .filter(|field| is_word(field) || is_date(field))
        .count();
    let is_phrase = match fields[..] {
        [only] => words == 1 && (!only.starts_with(char::is_lowercase) || bare.contains(':')),
        _ => 3 * words >= fields.len(),
    };
    (is_phrase || bare != text) && !fields.iter().any(is_cell_name) && !fields.iter().any(is_code)
}

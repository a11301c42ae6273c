//! Knowing a text that states a rule: by the name of a cell, or by a keyword.

use super::Vocabulary;

/// The words for the rules of sudoku's variants, each with the part of it that a spec or a mark
/// with that rule is sure to have.
const RULES: [(&str, &str); 17] = [
    ("antiknight", "knight"),
    ("knight", "knight"),
    ("antiking", "king"),
    ("nonconsecutive", "consecutive"),
    ("nondouble", "double"),
    ("thermo", "thermo"),
    ("thermometer", "thermo"),
    ("arrow", "arrow"),
    ("cage", "cage"),
    ("whisper", "whisper"),
    ("diagonal", "diagonal"),
    ("kropki", "white"),
    ("sandwich", "sandwich"),
    ("renban", "renban"),
    ("palindrome", "palindrome"),
    ("disjoint", "disjoint"),
    ("windoku", "windoku"),
];

/// Words that start a mark, but that any title may have too.
const COMMON_MARKS: [&str; 6] = ["row", "column", "white", "black", "region", "all"];

/// The words of a text in lower case, with `anti` and `non` joined to the next.
pub(super) fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    for word in text.split(|c: char| !c.is_alphabetic()) {
        match words.last_mut() {
            _ if word.is_empty() => {}
            Some(last) if last == "anti" || last == "non" => last.push_str(&word.to_lowercase()),
            _ => words.push(word.to_lowercase()),
        }
    }
    words
}

/// The rule that a word names, as in [`RULES`].
pub(super) fn rule(word: &str) -> Option<&'static str> {
    let is_named = |name: &str| word == name || word.strip_suffix('s') == Some(name);
    RULES
        .iter()
        .find(|rule| is_named(rule.0))
        .map(|rule| rule.1)
}

/// How many runs of digits a text has.
pub(super) fn numbers(text: &str) -> usize {
    let runs = text.split(|c: char| !c.is_ascii_digit());
    runs.filter(|run| !run.is_empty()).count()
}

/// What follows the one or two digits that `text` starts with, and their value.
fn after_number(text: &str) -> Option<(&str, usize)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &text[..text.len() - rest.len()];
    if digits.len() > 2 {
        return None;
    }
    Some((rest, digits.parse().ok()?))
}

/// The first name of a cell such as `r4c7`.
pub fn cell_name(text: &str) -> Option<&str> {
    let name = |at: usize| {
        let (rest, _) = after_number(&text[at + 1..])?;
        let (rest, _) = after_number(rest.strip_prefix(['c', 'C'])?)?;
        Some(&text[at..text.len() - rest.len()])
    };
    text.match_indices(['r', 'R'])
        .filter(|(at, _)| !text[..*at].ends_with(char::is_alphabetic))
        .find_map(|(at, _)| name(at))
}

/// The first cell of a grid of at most this `side` that is named as `(4, 7)`, or as `D7`.
pub(super) fn coordinates(text: &str, side: usize) -> Option<&str> {
    let pair = |at: usize| {
        let (rest, row) = after_number(text[at + 1..].trim_start())?;
        let (rest, column) = after_number(rest.trim_start().strip_prefix(',')?.trim_start())?;
        let rest = rest.trim_start().strip_prefix([')', ']'])?;
        (row.max(column) <= side).then(|| &text[at..text.len() - rest.len()])
    };
    let is_square = |token: &&str| {
        let Some(letter) = token.chars().next().filter(char::is_ascii_alphabetic) else {
            return false;
        };
        let column = letter.to_ascii_lowercase() as usize - 'a' as usize;
        column < side && matches!(after_number(&token[1..]), Some(("", row)) if row <= side)
    };
    let mut squares = text.split(|c: char| !c.is_alphanumeric()).filter(is_square);
    // `Puzzle A1` is a title, but `even A1` and `A1 = 3` are none.
    let is_statement =
        text.starts_with(char::is_lowercase) && !text.starts_with("puzzle") && text.contains(' ')
            || text.contains(['=', '<', '>'])
            || text.contains(" is ");
    let square = match (squares.next(), squares.next()) {
        (first, None) if is_statement => first,
        (first, Some(_)) => first,
        _ => None,
    };
    let mut openings = text.match_indices(['(', '[']);
    openings.find_map(|(at, _)| pair(at)).or(square)
}

/// Whether a line can only be a mark of a sudoku, or one of the lines that the spec accepts.
pub(crate) fn is_mark(text: &str, vocabulary: &Vocabulary) -> bool {
    if cell_name(text).is_some() {
        return true;
    }
    let words = words(text);
    let Some(first) = words.first() else {
        return false;
    };
    let is_common = COMMON_MARKS.contains(&first.as_str());
    if rule(first).is_none() && !is_common && !vocabulary.keywords.contains(first) {
        return false;
    }
    let is_capitalised = text
        .chars()
        .find(|c| c.is_alphabetic())
        .is_some_and(char::is_uppercase);
    let takes_no_cell = ["anti", "non"].iter().any(|start| first.starts_with(start));
    match &words[1..] {
        [] if numbers(text) >= 2 => true,
        [] if text.trim_end().ends_with(':') => false,
        // `Arrow 3` is the third puzzle with arrows.
        [] if is_capitalised && rule(first).is_some() => takes_no_cell && numbers(text) == 0,
        [] => !is_common || first == "all",
        [way] if way == "falling" || way == "rising" => true,
        _ => rule(first).is_none() && !is_common && !is_capitalised,
    }
}

/// Whether a key or a label says that an answer follows.
pub(crate) fn is_solution(key: &str) -> bool {
    let is_answer =
        |word: &String| ["solution", "solutions", "solved", "answer"].contains(&word.as_str());
    words(key).iter().any(is_answer)
}

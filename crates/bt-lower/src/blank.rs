//! The marks for a cell without a clue.

/// The usual marks for a cell without a clue: the language's `blank`.
pub(crate) const BLANKS: [&str; 13] = [
    ".", "-", "_", "", " ", "0", "00", "-1", "*", "?", "x", "X", "·",
];

pub(crate) fn is_blank(text: &str) -> bool {
    BLANKS.contains(&text)
        || ['.', '-', '_']
            .iter()
            .any(|&mark| text.chars().all(|c| c == mark))
}

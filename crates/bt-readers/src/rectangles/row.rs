//! One line of a grid, cut into tokens: whether it is a row, a title or a size line.

use super::Example;
use crate::Cell;
use crate::cells::{has_word, is_blank_mark, is_capitalised, is_word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Row,
    /// Dashes alone: a row where blanks are dashes, and otherwise a rule.
    Dashes,
    /// Starts with `#`: a row if it has the width of one, and otherwise a comment.
    Hash,
}

/// How much a line reads like words and not cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wording {
    Cells,
    /// It has a word, which may yet be a row of letters. Its neighbours decide.
    Doubtful,
    Title,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Size {
    pub height: usize,
    pub width: usize,
}

#[derive(Clone)]
pub(super) struct Row {
    pub line: u64,
    /// Each may yet turn out to be several cells.
    pub tokens: Vec<Cell>,
    pub certainty: Certainty,
}

impl Row {
    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.tokens.iter().map(|token| token.text.as_str())
    }

    pub fn characters(&self) -> usize {
        self.texts().map(|text| text.chars().count()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.texts().all(str::is_empty)
    }

    pub fn is_sure(&self) -> bool {
        self.certainty == Certainty::Row
    }

    pub fn has_letters(&self) -> bool {
        self.texts().any(|text| text.contains(char::is_alphabetic))
    }

    fn has_blank_marks(&self) -> bool {
        self.texts().any(|text| text.contains(is_blank_mark))
    }

    /// How many cells it has, taking a lone token as one cell for each character.
    pub fn length(&self) -> usize {
        if self.tokens.len() == 1 {
            self.characters()
        } else {
            self.tokens.len()
        }
    }

    /// Whether two rows have about as many cells.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_cut_alike = (self.tokens.len() == 1) == (other.tokens.len() == 1);
        is_cut_alike
            && !self.tokens.is_empty()
            && !other.tokens.is_empty()
            && self.length().abs_diff(other.length()) <= 1
    }

    /// Whether all its tokens but one are short cells, as in a row where a spreadsheet has put
    /// `#N/A`.
    pub fn has_one_slip(&self) -> bool {
        let cells = self
            .texts()
            .filter(|text| text.len() <= 2 && !text.contains(char::is_alphabetic));
        let are_filled = self.texts().filter(|text| !text.is_empty()).count() > 1;
        self.tokens.len() > 3
            && are_filled
            && cells.count() + 1 == self.tokens.len()
            && self.tokens[0].text != "#"
    }

    /// Whether it looks like a row despite its letters, and is just as long as `neighbour`.
    pub fn fits_beside(&self, neighbour: &Self) -> bool {
        (self.has_blank_marks() || self.has_one_slip())
            && self.is_like(neighbour)
            && self.length() == neighbour.length()
    }

    /// `text` is the line that it was cut from.
    pub fn wording(&self, text: &str, example: Example) -> Wording {
        if !has_word(text) {
            return Wording::Cells;
        }
        let filled: Vec<_> = self.texts().filter(|text| !text.is_empty()).collect();
        let is_any_capitalised = filled.iter().any(|token| is_capitalised(token));
        let is_prose =
            !example.has_words && (is_any_capitalised || filled.len() > 1 && !text.contains('|'));
        let is_sentence = is_prose
            && is_any_capitalised
            && filled.iter().filter(|token| is_word(token)).count() >= 3;

        let short_tokens = filled.iter().filter(|token| token.len() <= 2).count();
        let has_short_tokens =
            filled.len() >= 3 && 2 * short_tokens > filled.len() && !is_capitalised(filled[0]);
        let letters = text.chars().filter(|c| c.is_alphabetic()).count();
        let has_few_letters = 2 * letters < self.characters() && !is_any_capitalised;
        let has_long_word = text
            .split(|c: char| !c.is_alphabetic())
            .any(|run| run.len() > 3);
        let is_letters_among_blanks =
            filled.len() == 1 && text.matches(is_blank_mark).count() > 1 && !has_long_word;

        if !is_sentence && (has_short_tokens || has_few_letters || is_letters_among_blanks) {
            Wording::Cells
        } else if is_prose && !self.has_one_slip() {
            Wording::Title
        } else {
            Wording::Doubtful
        }
    }

    /// What it would say as a size line: `9`, `9x9` or `rows columns`.
    pub fn as_size(&self) -> Option<Size> {
        let number = |text: &str| {
            text.parse()
                .ok()
                .filter(|_| text.len() < 5 && !text.starts_with(['0', '+']))
        };
        let (height, width) = match self.texts().take(3).collect::<Vec<_>>()[..] {
            [side] if side.len() < 3 => (side, side),
            [both] => both.split_once(['x', '×'])?,
            [height, width] => (height, width),
            _ => return None,
        };
        Some(Size {
            height: number(height)?,
            width: number(width)?,
        })
    }
}

//! Matching cells and lines against the forms of an `accept`.

use std::sync::Arc;

use bt_render::wording::listed;

use crate::blank::BLANKS;
use crate::limits::with_stack;
use crate::tuning::TUNING;
use crate::value::{Array, Value};

pub(crate) enum Piece {
    Text(Arc<str>),
    /// Any one of these texts or numbers.
    Item(Arc<Array>),
    /// `{_}`: any text without a space, but not an empty one.
    Word,
    /// `_`: any text but an empty one.
    Anything,
    /// `...` at the end of a line: whatever is left, if anything is.
    Rest,
}

/// One way to write a cell or a line.
pub(crate) struct Spelling(pub Vec<Piece>);

/// The forms of an `accept`. Each is a list of spellings, of which the first is the one that the
/// spec sees.
pub(crate) struct Forms {
    forms: Vec<Vec<Spelling>>,
    /// For each ASCII character, whether it is accepted and stays as it is.
    stays: [bool; 128],
}

/// One text being matched against a spelling.
struct Attempt<'a> {
    text: &'a str,
    ignores_case: bool,
    /// What stood for each piece that is not a fixed text.
    fillings: Vec<String>,
    /// How far into the text any spelling has come.
    furthest: usize,
    tries: usize,
}

impl Attempt<'_> {
    /// `text` as `list` has it.
    fn item(&self, list: &Array, text: &str) -> Option<String> {
        if let Some(number) = text
            .parse()
            .ok()
            .filter(|&number| list.contains(&Value::Int(number)))
        {
            return Some(i64::to_string(&number));
        }
        if list.as_range().is_some() {
            return None;
        }
        let other_cases = self
            .ignores_case
            .then(|| [text.to_lowercase(), text.to_uppercase()]);
        [text.to_owned()]
            .into_iter()
            .chain(other_cases.into_iter().flatten())
            .find(|own| list.contains(&own.as_str().into()))
    }

    /// Whether `pieces` match the text from `start` to its end. It backtracks over where each piece
    /// ends.
    fn matches(&mut self, pieces: &[Piece], start: usize) -> bool {
        let rest = &self.text[start..];
        self.furthest = self.furthest.max(start);
        let Some((piece, later)) = pieces.split_first() else {
            return rest.is_empty();
        };
        let longest = match piece {
            Piece::Text(fixed) => {
                let is_same = |own: &str| {
                    own == &**fixed
                        || self.ignores_case && own.to_lowercase() == fixed.to_lowercase()
                };
                return rest.get(..fixed.len()).is_some_and(is_same)
                    && with_stack(|| self.matches(later, start + fixed.len()));
            }
            Piece::Item(_) => rest.len().min(TUNING.longest_accepted_item),
            Piece::Word => rest.find(' ').unwrap_or(rest.len()),
            Piece::Anything | Piece::Rest => rest.len(),
        };
        let shortest = if later.is_empty() { rest.len() } else { 0 };
        for length in (shortest..=longest)
            .rev()
            .filter(|&length| rest.is_char_boundary(length))
        {
            self.tries += 1;
            let filling = match piece {
                _ if self.tries > TUNING.most_match_tries => return false,
                Piece::Item(list) => self.item(list, &rest[..length]),
                Piece::Word | Piece::Anything if length == 0 => None,
                _ => Some(rest[..length].to_owned()),
            };
            let Some(filling) = filling else { continue };
            self.fillings.push(filling);
            if with_stack(|| self.matches(later, start + length)) {
                return true;
            }
            self.fillings.pop();
        }
        false
    }
}

fn alternatives(words: Vec<String>) -> String {
    if words.is_empty() {
        "nothing".into()
    } else {
        listed(&words, "or")
    }
}

/// A cell or a line in a message.
pub(crate) fn quoted(text: &str, is_line: bool) -> String {
    match text {
        "" if is_line => "a blank line".into(),
        "" => "an empty cell".into(),
        " " => "a space".into(),
        _ => {
            let shown = text.chars().take(60).map(|c| {
                if c.is_control() {
                    c.escape_default().collect()
                } else {
                    c.to_string()
                }
            });
            format!("`{}`", shown.collect::<String>())
        }
    }
}

impl Spelling {
    /// How many of its pieces are not fixed texts.
    pub fn gaps(&self) -> usize {
        self.0
            .iter()
            .filter(|piece| !matches!(piece, Piece::Text(_)))
            .count()
    }

    fn filled(&self, fillings: &[String]) -> String {
        let mut fillings = fillings.iter().map(String::as_str);
        let texts = self.0.iter().map(|piece| {
            if let Piece::Text(fixed) = piece {
                fixed
            } else {
                fillings.next().unwrap_or("")
            }
        });
        texts.collect()
    }

    fn describe(&self, is_line: bool) -> Vec<String> {
        let ends = |list: &Array| (list.item(0), list.item(list.len() - 1));
        match &self.0[..] {
            [Piece::Anything] => vec!["a name".into()],
            [Piece::Item(list)] if list.is_empty() => Vec::new(),
            [Piece::Item(list)] if let Some((low, high)) = list.as_range() => {
                vec![format!("a number from {low} to {high}")]
            }
            [Piece::Item(list)] if list.items().eq(BLANKS.map(Value::from)) => {
                vec!["a blank such as `.`".into()]
            }
            [Piece::Item(list)] if list.len() > TUNING.most_items_named => {
                vec![format!("`{}` to `{}`", ends(list).0, ends(list).1)]
            }
            [Piece::Item(list)] => list
                .items()
                .map(|item| quoted(&item.to_string(), is_line))
                .collect(),
            pieces => {
                let text = |piece: &Piece| match piece {
                    Piece::Text(fixed) => fixed.to_string(),
                    Piece::Item(list) if list.len() > 1 && ends(list).1.as_int().is_some() => {
                        match list.as_range() {
                            Some((low, high)) if high < 100_000 => format!("<{low} to {high}>"),
                            _ => "<number>".into(),
                        }
                    }
                    Piece::Item(list) if list.len() == 1 => list.item(0).to_string(),
                    Piece::Item(list) if list.len() <= TUNING.most_items_named => {
                        format!(
                            "<{}>",
                            alternatives(list.items().map(|item| item.to_string()).collect())
                        )
                    }
                    Piece::Rest => "...".into(),
                    _ => "<name>".into(),
                };
                vec![quoted(
                    &pieces.iter().map(text).collect::<String>(),
                    is_line,
                )]
            }
        }
    }
}

impl Forms {
    /// No spelling has fewer gaps than the first of its form.
    pub fn new(forms: Vec<Vec<Spelling>>) -> Self {
        Self {
            forms,
            stays: [false; 128],
        }
    }

    /// Prepares [`Self::keeps_all`], for forms that many puzzles will be held to.
    pub fn with_table(self) -> Self {
        let stays = |byte: usize| {
            let text = char::from(byte as u8).to_string();
            self.spell(&text) == Ok(text)
        };
        Self {
            stays: std::array::from_fn(stays),
            ..self
        }
    }

    /// Whether cells of one ASCII character each are all known to be accepted as they are.
    pub fn keeps_all(&self, cells: &[u8]) -> bool {
        cells
            .iter()
            .fold(true, |all, &cell| all & self.stays[usize::from(cell & 127)])
    }

    /// Whether numbers above 9 are accepted.
    pub fn goes_above_nine(&self) -> bool {
        let is_wide = |piece: &Piece| matches!(piece, Piece::Item(list) if list.as_range().is_some_and(|range| range.1 > 9));
        self.forms
            .iter()
            .flatten()
            .any(|spelling| spelling.0.iter().any(is_wide))
    }

    /// `text` in the first spelling of the first form that it fits, or else the offset from which
    /// it fits none.
    ///
    /// Only if nothing fits exactly is case ignored, and a mark that is repeated to fill a column
    /// taken as one.
    pub fn spell(&self, text: &str) -> Result<String, usize> {
        let is_repeated = |mark: &&str| text.len() > 1 && text.trim_start_matches(*mark).is_empty();
        let loose = [".", "-", "_"]
            .into_iter()
            .find(is_repeated)
            .unwrap_or(text);
        let mut furthest = 0;
        for (text, ignores_case) in [(text, false), (loose, true)] {
            let mut attempt = Attempt {
                text,
                ignores_case,
                fillings: Vec::new(),
                furthest,
                tries: 0,
            };
            for form in &self.forms {
                if form.iter().any(|spelling| attempt.matches(&spelling.0, 0)) {
                    return Ok(form[0].filled(&attempt.fillings));
                }
            }
            furthest = attempt.furthest;
        }
        Err(furthest)
    }

    /// What is said of a text that fits no form.
    pub fn refusal(&self, found: &str, is_line: bool) -> String {
        let expected = self
            .forms
            .iter()
            .flat_map(|form| form[0].describe(is_line))
            .collect();
        format!(
            "expected {}, but found {}",
            alternatives(expected),
            quoted(found, is_line)
        )
    }
}

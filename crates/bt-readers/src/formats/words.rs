//! The `words` reader: a list of words as dictionaries and crossword programs keep it.

use super::lines::Budget;
use super::numbers::is_key;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node};
use crate::{Cell, Data, ReadError, Splitter, Words, cells, foreign};

const WORDS: &[&str] = &[
    "words",
    "word",
    "entry",
    "entries",
    "wordlist",
    "dictionary",
];

pub(crate) struct WordList;

fn is_score(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && text.parse::<f64>().is_ok()
}

/// The entries of a line: one before `;` and its score, or else any number between spaces or
/// commas.
fn entries(line: &Line) -> Result<Vec<Cell>, ReadError> {
    if let [entry, score, ..] = line.text.splitn(3, ';').collect::<Vec<_>>()[..]
        && is_score(score.trim())
    {
        // A phrase is entered without its spaces.
        return Ok(vec![Cell::new(
            entry.replace(' ', ""),
            line.position_of(entry),
        )]);
    }
    let mut words = cells::parts(line, |c| c.is_whitespace() || ",;\"[]".contains(c));
    words.retain(|word| !is_score(&word.text));
    checked(words)
}

fn checked(words: Vec<Cell>) -> Result<Vec<Cell>, ReadError> {
    let is_spelling =
        |c: char| c.is_alphabetic() || "'’-.&".contains(c) || ('\u{300}'..='\u{36f}').contains(&c);
    match words
        .iter()
        .find(|word| !word.text.chars().all(is_spelling))
    {
        Some(odd) => Err(odd.error(format!("expected a word, but found `{}`", odd.text))),
        None => Ok(words),
    }
}

/// Whether the first line of a list is a title or a header, going by the `others`.
fn is_heading(line: &Line, others: &[Line], lines: &Lines) -> bool {
    let count = |line: &Line| entries(line).map_or(0, |words| words.len());
    let mut filled = others.iter().filter(|line| !line.is_blank());
    let Some(next) = filled.clone().next() else {
        return false;
    };
    let parts = cells::parts(line, |c| c.is_whitespace() || ",;\"".contains(c));
    let Some(first) = parts.first() else {
        return false;
    };
    let is_single = filled.clone().take(8).all(|line| count(line) == 1);
    let has_scores = |line: &Line| line.text.contains(|c: char| c.is_ascii_digit());
    let is_header = is_key(first, WORDS)
        && !has_scores(line)
        && (has_scores(next)
            || first.text.starts_with('W')
                && cells::is_capitalised(&first.text)
                && !next.text.starts_with(char::is_uppercase));
    let is_sentence = cells::is_capitalised(&first.text)
        && parts.len() > 1
        && (!line.text.contains([',', ';', '\t']) || count(line) == 0)
        && !filled.any(|line| {
            line.text.starts_with(char::is_uppercase)
                && cells::is_capitalised(line.text.split([' ', ',', ';']).next().unwrap_or(""))
        });
    let is_set_apart = others[0].is_blank()
        && cells::is_capitalised(&first.text)
        && !next.text.starts_with(char::is_uppercase);
    let is_title = is_sentence
        || is_set_apart
        || is_single && count(line) > 1 && others.len() > 3 && !line.text.contains(',')
        || line.text.trim_end().ends_with(':');
    is_header || is_title && lines.is_worded(&line.text)
}

/// The list in lower case. But a spelling dictionary, known by its possessives, has capitals only
/// in names, and those stay as they are.
fn folded(mut all: Vec<Words>) -> Data {
    let is_possessive = |word: &str| word.ends_with("'s") && word.starts_with(char::is_uppercase);
    if !all.iter().flat_map(Words::texts).any(is_possessive) {
        for word in all.iter_mut().flat_map(|line| &mut line.cells) {
            word.text = word.text.to_lowercase();
        }
    }
    Data::Lines(all)
}

impl Splitter for WordList {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        foreign::check_next(lines)?;
        let mut text = Vec::new();
        let mut budget = Budget::default();
        while let Some(line) = lines.next()? {
            if !line.text.trim_start().starts_with('#') {
                budget.spend(&line, line.text.split([' ', ',']).count(), lines)?;
                text.push(line);
            }
        }
        let mut start = 0;
        while start < text.len()
            && start < 8
            && (text[start].is_blank() || is_heading(&text[start], &text[start + 1..], lines))
        {
            start += 1;
        }
        let mut all = Vec::new();
        for line in &text[start..] {
            let cells = entries(line)?;
            // A line of numbers alone is left to be judged.
            if !cells.is_empty() || line.is_blank() {
                all.push(Words {
                    line: line.number,
                    cells,
                });
            }
        }
        Ok(all
            .iter()
            .any(|line| !line.cells.is_empty())
            .then(|| folded(all)))
    }

    fn owns(&self, line: &Line) -> bool {
        !line.text.starts_with('#') && !line.text.starts_with(char::is_uppercase)
            || super::board::is_one_run(line)
    }

    fn holds_several(&self, _list: &Node) -> bool {
        false
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let list = lists::only_part(node, WORDS, lines)?;
        let mut all = Vec::new();
        for item in list.items()? {
            let mut row = item.row()?;
            row.cells.retain(|word| !is_score(&word.text));
            row.cells = checked(row.cells)?;
            all.push(row);
        }
        if all.is_empty() {
            return Err(list.error("this list is empty"));
        }
        Ok(folded(all))
    }
}

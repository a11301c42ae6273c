//! The `words` reader: a list of words as dictionaries and crossword programs keep it.

use super::lines::Budget;
use crate::decode::{Line, Lines};
use crate::{Cell, Data, ReadError, Splitter, Words, cells, foreign};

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

impl Splitter for WordList {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        if !lines.is_at_start() {
            return Ok(None);
        }
        foreign::check_next(lines)?;
        let mut all = Vec::new();
        let mut budget = Budget::default();
        while let Some(line) = lines.next()? {
            if !line.text.trim_start().starts_with('#') {
                let cells = entries(&line)?;
                budget.spend(&line, cells.len(), lines)?;
                all.push(Words {
                    line: line.number,
                    cells,
                });
            }
        }
        // A spelling dictionary, known by its possessives, has capitals only in names. Those stay
        // as they are.
        let words = || {
            all.iter()
                .flat_map(|line| &line.cells)
                .map(|word| word.text.as_str())
        };
        let is_dictionary =
            words().any(|word| word.ends_with("'s") && word.starts_with(char::is_uppercase));
        if words().next().is_none() {
            return Ok(None);
        }
        if !is_dictionary {
            for word in all.iter_mut().flat_map(|line| &mut line.cells) {
                word.text = word.text.to_lowercase();
            }
        }
        Ok(Some(Data::Lines(all)))
    }
}

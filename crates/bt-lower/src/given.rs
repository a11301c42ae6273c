//! Reading clues: which cells are blank, and the value that each other one gives its variable.

use crate::blank::is_blank;
use crate::codes::Alphabet;
use crate::error::{Checked, Fault};
use crate::input::Puzzle;
use crate::origins::Origins;
use crate::symbols::Symbols;
use crate::value::{Array, Sort, Value};
use std::sync::Arc;

use bt_core::{Domain, Var};
use bt_syntax::ast::Span;
use hashbrown::HashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Blank,
    Code(i64),
    Outside,
}

fn read_text(text: &str, alphabet: &Alphabet) -> Reading {
    let code = match (alphabet.sort, text) {
        (Some(Sort::Bool), "true" | "false") => alphabet.encode(&Value::Bool(text == "true")),
        (Some(Sort::Int | Sort::Bool), _) => text
            .parse()
            .ok()
            .and_then(|number| alphabet.encode(&Value::Int(number))),
        (Some(Sort::Text), _) => alphabet.encode(&text.into()),
        _ => alphabet
            .values
            .items()
            .find(|value| value.to_string() == text)
            .and_then(|value| alphabet.encode(&value)),
    };
    code.map_or(
        if is_blank(text) {
            Reading::Blank
        } else {
            Reading::Outside
        },
        Reading::Code,
    )
}

fn read_symbol(text: &str, alphabet: &Alphabet, symbols: &Symbols) -> Reading {
    let least = alphabet.domain.bounds().map_or(0, |bounds| bounds.0);
    let number = text
        .chars()
        .next()
        .and_then(|symbol| symbols.number(symbol, least))
        .filter(|&number| alphabet.domain.contains(number));
    number.map_or(
        if is_blank(text) {
            Reading::Blank
        } else {
            Reading::Outside
        },
        Reading::Code,
    )
}

/// One `given` statement.
pub struct Given {
    /// The variable with the key of each clue, if there is one.
    pub vars: Vec<Option<Var>>,
    pub clues: Arc<Array>,
    /// Whether a clue of several digits is pencil marks, which a rule takes care of.
    has_pencil_marks: bool,
    /// Whether the clues are the parameter that an input file fills.
    pub is_input: bool,
    pub span: Span,
    /// What each ASCII character reads as, where all the variables read alike and none goes above
    /// 9: its code, whether it has one, and whether it is a clue or a blank at all.
    by_byte: Option<Box<[(i64, bool, bool); 128]>>,
}

fn goes_above_nine(alphabet: &Alphabet) -> bool {
    alphabet.sort == Some(Sort::Int) && alphabet.domain.bounds().is_some_and(|bounds| bounds.1 > 9)
}

impl Given {
    pub fn new(
        vars: Vec<Option<Var>>,
        clues: Arc<Array>,
        has_pencil_marks: bool,
        is_input: bool,
        span: Span,
        alphabets: &[Arc<Alphabet>],
    ) -> Self {
        let mut own = vars
            .iter()
            .map(|var| var.map(|var| &alphabets[var.index()]));
        let shared = own
            .next()
            .flatten()
            .filter(|first| own.all(|other| other.is_some_and(|other| Arc::ptr_eq(first, other))));
        let by_byte = shared
            .filter(|shared| is_input && !goes_above_nine(shared) && shared.values.len() < 128)
            .map(|shared| {
                Box::new(std::array::from_fn(|byte| {
                    match read_text(char::from(byte as u8).encode_utf8(&mut [0; 4]), shared) {
                        Reading::Code(code) => (code, true, true),
                        reading => (0, false, reading == Reading::Blank),
                    }
                }))
            });
        Self {
            vars,
            clues,
            has_pencil_marks,
            is_input,
            span,
            by_byte,
        }
    }

    /// A fault at one of the clues; of `other`, if that takes their place.
    pub(crate) fn fault(
        &self,
        other: Option<&Puzzle>,
        origins: &Origins,
        cell: usize,
        message: &str,
    ) -> Fault {
        if let Some((other, grid)) = other
            .filter(|_| self.is_input)
            .and_then(|other| Some((other, other.grid()?)))
        {
            return other.fault(grid.position(cell), message);
        }
        let in_spec = || {
            Fault::new(self.span, message)
                .within(|| format!("the key {}", self.clues.key(cell).quoted()))
        };
        origins
            .fault(&self.clues.item(cell), message)
            .unwrap_or_else(in_spec)
    }

    /// The variable of a cell and the digits that it may have, if the cell holds pencil marks.
    pub fn pencil_marks(&self, cell: usize, alphabets: &[Arc<Alphabet>]) -> Option<(Var, Domain)> {
        let (Value::Text(text), var) = (
            self.has_pencil_marks.then(|| self.clues.item(cell))?,
            self.vars[cell]?,
        ) else {
            return None;
        };
        let alphabet = &alphabets[var.index()];
        let digit = |mark: char| {
            Some(i64::from(mark.to_digit(10)?)).filter(|&digit| alphabet.domain.contains(digit))
        };
        let is_of_digits = alphabet.sort == Some(Sort::Int) && !goes_above_nine(alphabet);
        Some((
            var,
            text.chars()
                .map(digit)
                .collect::<Option<_>>()
                .filter(|_| is_of_digits && text.len() > 1)?,
        ))
    }

    /// Adds the clues to `found`; those of `other`, a grid of the same shape, if it takes the place
    /// of this statement's.
    pub(crate) fn read(
        &self,
        other: Option<&Puzzle>,
        origins: &Origins,
        alphabets: &[Arc<Alphabet>],
        symbols: Option<&Symbols>,
        found: &mut Vec<(Var, i64)>,
    ) -> Checked<()> {
        let grid = other.filter(|_| self.is_input).and_then(Puzzle::grid);
        if let (Some(bytes), Some(by_byte), None) = (
            grid.and_then(|grid| grid.as_bytes()),
            &self.by_byte,
            symbols,
        ) {
            let start = found.len();
            let mut is_read = true;
            let reading = |byte: u8| by_byte[usize::from(byte & 127)];
            // The clues are first marked in a word, since no branch could foresee where they are.
            for (bytes, vars) in bytes.chunks(64).zip(self.vars.chunks(64)) {
                let mut marks = 0u64;
                for &byte in bytes.iter().rev() {
                    let (_, is_clue, is_known) = reading(byte);
                    marks = marks << 1 | u64::from(is_clue);
                    is_read &= is_known;
                }
                while marks != 0 {
                    let at = marks.trailing_zeros() as usize;
                    marks &= marks - 1;
                    found.extend(vars[at].map(|var| (var, reading(bytes[at]).0)));
                }
            }
            if is_read {
                return Ok(());
            }
            found.truncate(start);
        }
        let clues: Vec<_> = match grid {
            Some(grid) => {
                let mut texts = HashMap::new();
                let shared = |cell| {
                    texts
                        .entry(cell)
                        .or_insert_with(|| Value::from(cell))
                        .clone()
                };
                grid.cells().map(shared).collect()
            }
            None => self.clues.items().collect(),
        };
        let alphabet = |cell: usize| self.vars[cell].map(|var| &*alphabets[var.index()]);
        let readings = |symbols: Option<&Symbols>| -> Vec<_> {
            let reading = |(cell, clue): (usize, &Value)| match (clue, alphabet(cell), symbols) {
                (Value::Text(text), Some(alphabet), Some(symbols))
                    if alphabet.sort == Some(Sort::Int) =>
                {
                    read_symbol(text, alphabet, symbols)
                }
                (Value::Text(text), Some(alphabet), _) => read_text(text, alphabet),
                (_, alphabet, _) => match alphabet.and_then(|alphabet| alphabet.encode(clue)) {
                    Some(code) => Reading::Code(code),
                    None if clue.sort().is_some() && is_blank(&clue.to_string()) => Reading::Blank,
                    None => Reading::Outside,
                },
            };
            clues.iter().enumerate().map(reading).collect()
        };
        let texts = || {
            clues.iter().enumerate().filter_map(|(cell, clue)| {
                if let Value::Text(text) = clue {
                    Some((cell, &**text))
                } else {
                    None
                }
            })
        };
        let is_by_symbol = texts().all(|(_, text)| text.chars().count() <= 1 || is_blank(text));
        let first_letter = texts().find(|&(cell, text)| {
            text.contains(char::is_alphabetic)
                && !is_blank(text)
                && alphabet(cell).is_some_and(goes_above_nine)
        });
        let readings = match (
            symbols.filter(|_| is_by_symbol),
            first_letter.filter(|_| is_by_symbol),
        ) {
            (None, Some((cell, _))) => {
                let has_marks = texts()
                    .any(|(_, text)| is_blank(text) && !text.contains(char::is_alphanumeric));
                let zeros: Vec<_> = texts()
                    .filter(|text| text.1 == "0" && has_marks)
                    .map(|text| text.0)
                    .collect();
                settle_symbols(
                    Symbols::usual()
                        .iter()
                        .map(|symbols| (symbols, readings(Some(symbols))))
                        .collect(),
                    &zeros,
                )
                .map_err(|message| {
                    self.fault(other, origins, cell, &message)
                        .help("name the symbols with `--symbols`")
                })?
            }
            (symbols, _) => readings(symbols),
        };
        for (cell, reading) in readings.into_iter().enumerate() {
            match (reading, self.vars[cell]) {
                (Reading::Blank, _) => {}
                (Reading::Code(code), Some(var)) => found.push((var, code)),
                _ if self.pencil_marks(cell, alphabets).is_some() => {}
                _ => {
                    let reason = alphabet(cell)
                        .map_or("has no variable with its key".into(), |own| {
                            format!("is not in the domain {}", own.describe())
                        });
                    return Err(self.fault(
                        other,
                        origins,
                        cell,
                        &format!("the clue `{}` {reason}", clues[cell]),
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The one meaning that the usual symbols give a grid; if none fits, the nearest, so that its
/// misfit can be named.
///
/// A grid has one mark for blanks, so where it has another, the `zeros` are clues if any reading
/// lets them be.
fn settle_symbols(
    mut readings: Vec<(&Symbols, Vec<Reading>)>,
    zeros: &[usize],
) -> Result<Vec<Reading>, String> {
    let misfits = |cells: &[Reading]| {
        cells
            .iter()
            .filter(|&&reading| reading == Reading::Outside)
            .count()
    };
    let badness = |cells: &[Reading]| {
        (
            misfits(cells),
            zeros.iter().any(|&cell| cells[cell] == Reading::Blank),
        )
    };
    readings.sort_by_key(|reading| badness(&reading.1));
    let (symbols, best) = readings.remove(0);
    match readings
        .iter()
        .find(|other| misfits(&best) == 0 && badness(&other.1) == badness(&best) && other.1 != best)
    {
        Some((other, _)) => Err(format!(
            "the symbols of this grid could be {} or {}, which give different clues",
            symbols.name, other.name
        )),
        None => Ok(best),
    }
}

//! Reading clues: which cells are blank, and the value that each other one gives its variable.

use crate::blank::is_blank;
use crate::codes::Alphabet;
use crate::error::{Checked, Fault};
use crate::input::Puzzle;
use crate::origins::Origins;
use crate::symbols::Symbols;
use crate::value::{Array, Sort, Value};
use bt_readers::Grid;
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
        if let (Some(bytes), None) = (grid.and_then(Grid::as_bytes), symbols)
            && self.read_bytes(bytes, found)
        {
            return Ok(());
        }
        let (kinds, kind_of) = self.kinds(grid, alphabets);
        let readings = read_kinds(&kinds, symbols).map_err(|(cell, message)| {
            self.fault(other, origins, cell, &message)
                .help("name the symbols with `--symbols`")
        })?;
        for (cell, kind) in kind_of.into_iter().enumerate() {
            match (readings[kind], self.vars[cell]) {
                (Reading::Blank, _) => {}
                (Reading::Code(code), Some(var)) => found.push((var, code)),
                _ if self.pencil_marks(cell, alphabets).is_some() => {}
                _ => {
                    let Kind { clue, alphabet, .. } = &kinds[kind];
                    let reason = alphabet.map_or("has no variable with its key".into(), |own| {
                        format!("is not in the domain {}", own.describe())
                    });
                    let message = format!("the clue `{clue}` {reason}");
                    return Err(self.fault(other, origins, cell, &message));
                }
            }
        }
        Ok(())
    }

    /// Adds the clues of a grid of single characters by table, or says that it cannot.
    fn read_bytes(&self, bytes: &[u8], found: &mut Vec<(Var, i64)>) -> bool {
        let Some(by_byte) = &self.by_byte else {
            return false;
        };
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
        if !is_read {
            found.truncate(start);
        }
        is_read
    }

    /// The kinds of clues, and the kind of each cell.
    fn kinds<'a>(
        &self,
        grid: Option<&Grid>,
        alphabets: &'a [Arc<Alphabet>],
    ) -> (Vec<Kind<'a>>, Vec<usize>) {
        let alphabet = |cell: usize| self.vars[cell].map(|var| &*alphabets[var.index()]);
        let kind = |(first_cell, clue)| Kind {
            clue,
            alphabet: alphabet(first_cell),
            first_cell,
        };
        let Some(grid) = grid else {
            let kinds = self.clues.items().enumerate().map(kind).collect();
            return (kinds, (0..self.vars.len()).collect());
        };
        let mut kinds = Vec::new();
        let mut kind_of = Vec::with_capacity(self.vars.len());
        let mut known = HashMap::with_capacity(32);
        for (cell, text) in grid.cells().enumerate() {
            let key = (text, alphabet(cell).map(std::ptr::from_ref));
            kind_of.push(*known.entry(key).or_insert_with(|| {
                kinds.push(kind((cell, text.into())));
                kinds.len() - 1
            }));
        }
        (kinds, kind_of)
    }
}

/// Cells that read alike. A grid has few kinds, however many cells.
struct Kind<'a> {
    clue: Value,
    alphabet: Option<&'a Alphabet>,
    first_cell: usize,
}

impl Kind<'_> {
    fn text(&self) -> Option<&str> {
        match &self.clue {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    fn read(&self, symbols: Option<&Symbols>) -> Reading {
        let clue = &self.clue;
        match (self.text(), self.alphabet, symbols) {
            (Some(text), Some(alphabet), Some(symbols)) if alphabet.sort == Some(Sort::Int) => {
                read_symbol(text, alphabet, symbols)
            }
            (Some(text), Some(alphabet), _) => read_text(text, alphabet),
            (_, alphabet, _) => match alphabet.and_then(|alphabet| alphabet.encode(clue)) {
                Some(code) => Reading::Code(code),
                None if clue.sort().is_some() && is_blank(&clue.to_string()) => Reading::Blank,
                None => Reading::Outside,
            },
        }
    }
}

/// What each kind reads as; or a cell whose letter is in doubt, and why.
fn read_kinds(kinds: &[Kind], symbols: Option<&Symbols>) -> Result<Vec<Reading>, (usize, String)> {
    let readings = |symbols| kinds.iter().map(|kind| kind.read(symbols)).collect();
    let texts = || kinds.iter().filter_map(Kind::text);
    if !texts().all(|text| text.chars().count() <= 1 || is_blank(text)) {
        return Ok(readings(None));
    }
    let is_letter = |text: &str| text.contains(char::is_alphabetic) && !is_blank(text);
    let first_letter = kinds.iter().find(|kind| {
        kind.text().is_some_and(is_letter) && kind.alphabet.is_some_and(goes_above_nine)
    });
    let (None, Some(letter)) = (symbols, first_letter) else {
        return Ok(readings(symbols));
    };
    let has_marks = texts().any(|text| is_blank(text) && !text.contains(char::is_alphanumeric));
    let zeros: Vec<_> = (0..kinds.len())
        .filter(|&kind| has_marks && kinds[kind].text() == Some("0"))
        .collect();
    let usual = Symbols::usual().iter();
    let choices = usual.map(|symbols| (symbols, readings(Some(symbols))));
    settle_symbols(choices.collect(), &zeros).map_err(|message| (letter.first_cell, message))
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

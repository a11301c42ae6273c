//! Puzzle data, and where in a file or a spec each cell of it stands.

use std::borrow::Cow;
use std::io::Read;
use std::sync::Arc;

use bt_readers::{
    Account, Data, Example, Genre, Grid, Position, ReadError, Reader, Slot, Vocabulary, Words,
};
use bt_syntax::ast::{Expr, ExprKind, Span};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use miette::Severity;

use crate::accept::Forms;
use crate::error::{Checked, Error, Fault, Report, Sources};
use crate::value::{Array, Value};

#[derive(Clone, Debug)]
enum Origin {
    /// Each puzzle has its own copy of the name, since threads would contend for a shared one.
    File(Box<str>),
    /// A text in a spec, with the span of each of its lines if it is a `"""` block.
    Spec(Span, Arc<[(Span, String)]>),
}

/// One puzzle's data, for a parameter that has a reader.
#[derive(Clone, Debug)]
pub struct Puzzle {
    pub(crate) data: Data,
    origin: Origin,
    warnings: Vec<bt_readers::Warning>,
    /// The other parameters that came with it, unless it is a grid, which holds its own.
    defines: Vec<(String, String)>,
}

/// Something that may be a rule of a puzzle and is not used, or that is used and may be none.
#[derive(Clone, Debug)]
pub struct Warning {
    /// The message without its place, by which a batch tells that it has been said.
    pub cause: String,
    pub report: Report,
}

impl Origin {
    fn fault(&self, Position { line, column }: Position, message: String) -> Fault {
        match self {
            Self::File(name) => Fault::new(None, format!("{name}:{line}:{column}: {message}")),
            Self::Spec(whole, lines) => {
                let cell = lines.get(line as usize - 1).map(|(span, text)| {
                    let mut offsets = text
                        .char_indices()
                        .map(|(at, _)| span.start + at as u32)
                        .skip(column as usize - 1);
                    Span {
                        start: offsets.next().unwrap_or(span.end),
                        end: offsets.next().unwrap_or(span.end),
                        ..*span
                    }
                });
                Fault::new(cell.unwrap_or(*whole), message)
            }
        }
    }
}

impl Puzzle {
    /// A grid that comes from no file. `cells` holds a whole number of rows, and at least one.
    pub(crate) fn of_cells<'a>(cols: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let grid = Grid::new(
            cols,
            cells.map(|cell| (cell, Position { line: 1, column: 1 })),
        );
        Self {
            data: Data::Grid(grid),
            origin: Origin::File("a new grid".into()),
            warnings: Vec::new(),
            defines: Vec::new(),
        }
    }

    /// What its reader has to say of it.
    #[doc(hidden)]
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let warnings = self.warnings.iter();
        warnings.map(|warning| self.warning(warning.position, &warning.message, None))
    }

    /// A warning at a place in its file.
    pub(crate) fn warning(&self, position: Position, cause: &str, help: Option<String>) -> Warning {
        let fault = self.fault(position, cause).maybe_help(help);
        Warning {
            cause: cause.into(),
            report: Sources::default().report(fault, Severity::Warning),
        }
    }

    pub(crate) fn fault(&self, position: Position, message: &str) -> Fault {
        self.origin.fault(position, message.into())
    }

    pub(crate) fn grid(&self) -> Option<&Grid> {
        if let Data::Grid(grid) = &self.data {
            Some(grid)
        } else {
            None
        }
    }

    pub(crate) fn shape(&self) -> Option<(usize, usize)> {
        self.grid().map(|grid| (grid.rows(), grid.cols()))
    }

    pub(crate) fn has_pencil_marks(&self) -> bool {
        self.grid().is_some_and(Grid::has_pencil_marks)
    }

    /// Other parameters that came with it, each with an expression for its value.
    #[doc(hidden)]
    pub fn defines(&self) -> &[(String, String)] {
        self.grid().map_or(&self.defines, |grid| &grid.defines)
    }

    /// The texts of each of its rows or lines.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Vec<String>> {
        let owned = |row: Vec<&str>| row.into_iter().map(String::from).collect();
        self.data.rows().into_iter().map(owned).collect()
    }

    pub(crate) fn start(&self) -> Position {
        match &self.data {
            Data::Grid(grid) => grid.position(0),
            Data::Lines(lines) => lines
                .first()
                .map_or(Position { line: 1, column: 1 }, Words::position),
        }
    }

    pub(crate) fn file_name(&self) -> Option<&str> {
        if let Origin::File(name) = &self.origin {
            Some(name)
        } else {
            None
        }
    }

    /// Its start as `file:line:column`, unless it is written in a spec.
    pub(crate) fn place_in_file(&self) -> Option<String> {
        let Position { line, column } = self.start();
        self.file_name()
            .map(|name| format!("{name}:{line}:{column}"))
    }

    pub(crate) fn value(&self) -> Value {
        match &self.data {
            Data::Grid(grid) => {
                let keys = (1..=grid.rows() as i64).flat_map(|row| {
                    (1..=grid.cols() as i64).map(move |column| Value::Point(row, column))
                });
                Array::keyed(
                    Arc::new(Array::list(keys.collect())),
                    grid.cells().map(Value::from).collect(),
                )
                .into()
            }
            Data::Lines(lines) => Value::list(
                lines
                    .iter()
                    .map(|words| {
                        Value::list(
                            words
                                .cells
                                .iter()
                                .map(|word| word.text.as_str().into())
                                .collect(),
                        )
                    })
                    .collect(),
            ),
        }
    }
}

/// An `accept` of cells.
pub(crate) struct CellCheck {
    pub forms: Forms,
    /// Whether a `given` takes the cells. It reads pencil marks, and symbols for numbers, so those
    /// are left to it.
    is_given: bool,
    has_symbols: bool,
}

impl CellCheck {
    pub fn new(forms: Forms, is_given: bool, are_symbols_named: bool) -> Self {
        Self {
            has_symbols: are_symbols_named || forms.goes_above_nine(),
            forms,
            is_given,
        }
    }

    /// As [`Forms::spell`].
    pub fn spell(&self, text: &str, has_pencil_marks: bool) -> Result<String, usize> {
        let is_for_given =
            || self.is_given && (has_pencil_marks || self.has_symbols && text.chars().count() == 1);
        self.forms.spell(text).or_else(|offset| {
            if is_for_given() {
                Ok(text.into())
            } else {
                Err(offset)
            }
        })
    }

    /// `puzzle` with its cells respelled.
    pub fn apply<'a>(&self, puzzle: Cow<'a, Puzzle>) -> Checked<Cow<'a, Puzzle>> {
        let is_unchanged = |grid: &&Grid| {
            grid.as_bytes()
                .is_some_and(|cells| self.forms.keeps_all(cells))
        };
        let Some(grid) = puzzle.grid().filter(|grid| !is_unchanged(grid)) else {
            return Ok(puzzle);
        };
        // A grid has few different cells.
        let mut spellings = HashMap::new();
        for (at, cell) in grid.cells().enumerate() {
            if let Entry::Vacant(entry) = spellings.entry(cell) {
                let refusal = |_| puzzle.fault(grid.position(at), &self.forms.refusal(cell, false));
                entry.insert(self.spell(cell, grid.has_pencil_marks()).map_err(refusal)?);
            }
        }
        if spellings.iter().all(|(cell, spelling)| cell == spelling) {
            drop(spellings);
            return Ok(puzzle);
        }
        let data = Data::Grid(grid.with_texts(grid.cells().map(|cell| spellings[cell].as_str())));
        Ok(Cow::Owned(Puzzle {
            data,
            origin: puzzle.origin.clone(),
            warnings: Vec::new(),
            defines: Vec::new(),
        }))
    }
}

/// The spec's own puzzle, if `default` is a plain text that holds one.
pub(crate) fn own_puzzle(reader: Reader, default: &Expr) -> Option<Data> {
    let ExprKind::Text(text) = &default.kind else {
        return None;
    };
    let mut puzzles = bt_readers::Puzzles::new(reader, Example::NONE, text.as_bytes());
    puzzles.next()?.ok()
}

pub(crate) fn example(reader: Reader, default: &Expr) -> Example {
    own_puzzle(reader, default).map_or(Example::NONE, |data| Example::of(&data))
}

/// The one puzzle in `text`, which is the value of `written` in a spec.
pub(crate) fn written(
    reader: Reader,
    text: &str,
    written: &Expr,
    is_default: bool,
    default: &Expr,
    sources: &Sources,
) -> Checked<Puzzle> {
    let mut lines = Vec::new();
    let source = sources.text(written.span);
    if matches!(&written.kind, ExprKind::Text(own) if **own == *text)
        && source.starts_with("\"\"\"")
    {
        let mut end = written.span.start;
        let ends = source.split('\n').map(|line| {
            end += line.len() as u32 + 1;
            end - 1 - u32::from(line.ends_with('\r'))
        });
        let line = |(end, line): (u32, &str)| {
            (
                Span {
                    start: end - line.len() as u32,
                    end,
                    ..written.span
                },
                line.to_owned(),
            )
        };
        lines = ends.skip(1).zip(text.split('\n')).map(line).collect();
    }
    let origin = Origin::Spec(written.span, lines.into());
    let example = if is_default {
        Example::NONE
    } else {
        example(reader, default)
    };
    let mut puzzles = bt_readers::Puzzles::new(reader, example, text.as_bytes());
    let fault = |error: ReadError| origin.fault(error.position, error.message);
    let data = puzzles
        .next()
        .expect("a text holds a puzzle or an error")
        .map_err(fault)?;
    if puzzles.next().transpose().map_err(fault)?.is_some() {
        return Err(
            Fault::new(written.span, "this text holds more than one puzzle")
                .help("give a file of many with `--input`"),
        );
    }
    Ok(Puzzle {
        data,
        origin,
        warnings: Vec::new(),
        defines: Vec::new(),
    })
}

/// The puzzles of a file, read as they are asked for. After an error in one it goes on with the
/// next.
pub struct Puzzles<'a> {
    inner: bt_readers::Puzzles<'a>,
    origin: Origin,
}

/// How the files for one parameter are read.
#[derive(Clone)]
pub struct ParamReader {
    pub reader: Reader,
    pub(crate) example: Example,
    pub(crate) genre: Option<&'static Genre>,
    /// The other parameters, which a file may set for each of its grids.
    pub(crate) params: Vec<String>,
    pub(crate) vocabulary: Vocabulary,
}

impl ParamReader {
    /// Whether a whole grid may stand on one line.
    pub fn takes_lines(&self) -> bool {
        self.reader == Reader::Square
    }

    pub fn puzzles<'a>(&self, name: &str, input: impl Read + Send + 'a) -> Puzzles<'a> {
        let inner = bt_readers::Puzzles::new(self.reader, self.example, input);
        Puzzles {
            inner: inner
                .with_codes(self.genre, self.params.clone())
                .with_vocabulary(self.vocabulary.clone()),
            origin: Origin::File(name.into()),
        }
    }

    /// The text of a file of one puzzle with `new` at `slot`, unless that would not read back.
    pub fn with_text(&self, file: &str, slot: Slot, new: &str) -> Option<String> {
        let read = |text: &str| {
            let mut puzzles = self.puzzles("", text.as_bytes());
            let first = puzzles.next()?.ok()?;
            // Only a grid can be written again with its parameters.
            (puzzles.next().is_none() && first.defines.is_empty()).then_some(first.data)
        };
        bt_readers::with_text(self.reader, (file, &read(file)?), slot, new, read)
    }
}

impl Puzzles<'_> {
    /// Says that the file is no pipe, so that all the lines under a puzzle can be looked at.
    #[doc(hidden)]
    pub fn never_waits(&mut self) {
        self.inner.never_waits();
    }

    /// The lines of the puzzle that was given last; after the last puzzle, the rest of the file.
    #[doc(hidden)]
    pub fn account(&self) -> &Account {
        self.inner.account()
    }
}

impl Iterator for Puzzles<'_> {
    type Item = Result<Puzzle, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let read = self.inner.next()?;
        let warnings = self.inner.take_warnings();
        Some(match read {
            Ok(data) => Ok(Puzzle {
                data,
                origin: self.origin.clone(),
                warnings,
                defines: self.inner.take_defines(),
            }),
            Err(error) => {
                Err(Sources::default().error([self.origin.fault(error.position, error.message)]))
            }
        })
    }
}

//! A parsed spec, and the passes in order.

use crate::genre::{self, NamedGenre};
use bt_core::moves::MovesBuilder;
use hashbrown::HashMap;
use std::borrow::Cow;
use std::sync::Arc;

use bt_readers::{Reader, Vocabulary};
use bt_syntax::Parser;
use bt_syntax::ast::{Expr, ExprKind, Statement, StatementKind};

use crate::check::names::Names;
use crate::check::{names, types};
use crate::error::{Error, Fault, Sources};
use crate::expand::statement::Expansion;
use crate::expand::{Context, Evaluator, Reach};
use crate::input;
use crate::input::{ParamReader, Puzzle, Warning};
use crate::limits::VARIABLES;
use crate::load::{Included, Loader};
use crate::lowered::Lowered;
use crate::parts::Parts;
use crate::settings::{Setting, Settings};
use crate::tuning::TUNING;
use crate::value::Value;

/// A spec whose syntax, names and types are right.
#[derive(Clone)]
pub struct CheckedSpec {
    statements: Arc<[Statement]>,
    parser: Parser,
    sources: Sources,
    names: Arc<Names>,
    genre: Option<NamedGenre>,
}

struct Param<'a> {
    name: &'a str,
    reader: Option<Reader>,
    default: &'a Expr,
}

/// The word that a spelling of an `accept` starts with, if it starts with one.
fn keyword(spelling: &Expr) -> Option<String> {
    let text = match &spelling.kind {
        ExprKind::Template(pieces) => return keyword(pieces.first()?),
        ExprKind::Text(text) => text,
        _ => return None,
    };
    let word = text.split(' ').next()?;
    (word.len() > 2 && word.chars().all(char::is_alphabetic)).then(|| word.to_lowercase())
}

fn check(
    statements: &[Statement],
    overrides: &[(String, Expr)],
    grouping: Option<&Expr>,
    parser: &Parser,
    sources: &Sources,
) -> Result<Arc<Names>, Error> {
    let (mut names, mut faults) = names::resolve(statements, overrides, grouping, parser.ids());
    faults.extend(types::check(statements, overrides, grouping, &mut names).0);
    faults.sort_by_key(|fault| fault.span);
    faults.truncate(TUNING.most_check_errors);
    if faults.is_empty() {
        Ok(Arc::new(names))
    } else {
        Err(sources.error(faults))
    }
}

impl CheckedSpec {
    /// Parses and checks a spec. For each `include`, `find` gets the name of the file that it
    /// stands in and its path.
    pub fn load(
        name: &str,
        text: &str,
        mut find: impl FnMut(&str, &str) -> Result<Included, String>,
    ) -> Result<Self, Error> {
        let mut loader = Loader::new(&mut find);
        let statements = loader.file(name, text, None);
        let Loader {
            parser,
            sources,
            mut faults,
            ..
        } = loader;
        if statements.is_empty() && faults.is_empty() {
            faults.push(
                Fault::new(None, format!("{name} has no statements"))
                    .help("`bt new NAME` writes a spec to start from"),
            );
        }
        if !faults.is_empty() {
            return Err(sources.error(faults));
        }
        let names = check(&statements, &[], None, &parser, &sources)?;
        Self::new(statements, parser, sources, names)
    }

    /// `names` is the result of checking the statements, which found no fault.
    pub(crate) fn new(
        statements: Vec<Statement>,
        parser: Parser,
        sources: Sources,
        names: Arc<Names>,
    ) -> Result<Self, Error> {
        let mut spec = Self {
            genre: None,
            names,
            statements: statements.into(),
            parser,
            sources,
        };
        let reader = spec.params().find_map(|param| param.reader);
        spec.genre =
            genre::named(&spec.statements, reader).map_err(|fault| spec.sources.error([fault]))?;
        Ok(spec)
    }

    fn params(&self) -> impl Iterator<Item = Param<'_>> + Clone {
        self.statements.iter().filter_map(|statement| {
            let StatementKind::Param {
                name,
                reader,
                default,
            } = &statement.kind
            else {
                return None;
            };
            let reader = reader
                .as_ref()
                .and_then(|reader| Reader::named(&reader.text));
            Some(Param {
                name: &name.text,
                reader,
                default,
            })
        })
    }

    pub fn has_param(&self, name: &str) -> bool {
        self.params().any(|param| param.name == name)
    }

    fn setter_path(&self) -> Option<&Expr> {
        self.statements
            .iter()
            .find_map(|statement| match &statement.kind {
                StatementKind::Setter(path) => Some(path),
                _ => None,
            })
    }

    /// An error about the spec's `setter` statement.
    pub fn setter_error(&self, message: impl Into<String>, help: Option<&str>) -> Error {
        let fault = Fault::new(self.setter_path().map(|path| path.span), message);
        self.sources
            .error([fault.maybe_help(help.map(String::from))])
    }

    /// Loads the spec that the `setter` statement names, if there is one. `find` is as for
    /// [`Self::load`].
    pub fn load_setter(
        &self,
        mut find: impl FnMut(&str, &str) -> Result<Included, String>,
    ) -> Result<Option<Self>, Error> {
        let Some(path) = self.setter_path() else {
            return Ok(None);
        };
        let is_setter = |statement: &&Statement| matches!(statement.kind, StatementKind::Setter(_));
        if let Some(second) = self.statements.iter().filter(is_setter).nth(1) {
            let fault = Fault::new(second.span, "a spec has one `setter`, and this is a second");
            return Err(self.sources.error([fault]));
        }
        let ExprKind::Text(path) = &path.kind else {
            return Err(self.setter_error("the path of a setter is a plain text", None));
        };
        let found = find(self.sources.0[0].name(), path)
            .map_err(|reason| self.setter_error(format!("cannot read `{path}`: {reason}"), None))?;
        Self::load(&found.name, &found.text, find).map(Some)
    }

    /// The reader and default of the parameter `name`, or of the first that has a reader.
    fn reader(&self, name: Option<&str>) -> Result<(Reader, &Expr), Error> {
        let found = self
            .params()
            .find(|param| name.map_or(param.reader.is_some(), |name| name == param.name));
        let help = "declare one like this: `param clues: grid = \"...\";`";
        let fault = match (found, name) {
            (
                Some(Param {
                    reader: Some(reader),
                    default,
                    ..
                }),
                _,
            ) => return Ok((reader, default)),
            (
                Some(Param {
                    name, reader: None, ..
                }),
                _,
            ) => Fault::new(
                None,
                format!("the parameter `{name}` has no reader, so it cannot read a file"),
            )
            .help(help),
            (None, Some(name)) => {
                names::unknown_param(None, name, self.params().map(|param| param.name))
            }
            (None, None) => {
                Fault::new(None, "the spec has no parameter that reads a puzzle file").help(help)
            }
        };
        Err(self.sources.error([fault]))
    }

    /// How files are read for `param`; by default the first parameter that has a reader.
    pub fn param_reader(&self, param: Option<&str>) -> Result<ParamReader, Error> {
        let (reader, default) = self.reader(param)?;
        let input = self
            .params()
            .find(|own| own.reader.is_some())
            .map(|own| own.name);
        let is_input = param.is_none() || param == input;
        let others = self
            .params()
            .filter(|other| Some(other.name) != param.or(input));
        let others: Vec<_> = others.map(|other| other.name.to_owned()).collect();
        let is_settable = is_input && reader.gives_grid();
        Ok(ParamReader {
            params: if is_settable {
                others.clone()
            } else {
                Vec::new()
            },
            vocabulary: self.vocabulary(others),
            reader,
            example: input::example(reader, default),
            genre: self.genre.filter(|_| is_input).map(|named| named.genre),
        })
    }

    /// The words by which a line of a file may name one of the spec's rules or `params`.
    fn vocabulary(&self, params: Vec<String>) -> Vocabulary {
        let mut keywords = Vec::new();
        for statement in self.statements.iter() {
            if let StatementKind::Accept { forms, .. } = &statement.kind {
                keywords.extend(forms.iter().flatten().filter_map(keyword));
            }
        }
        let sources = self.sources.clone();
        let mentions = move |word: &str| {
            let has_word = |text: &str| text.to_lowercase().contains(word);
            sources
                .0
                .iter()
                .any(|file| has_word(file.name()) || has_word(file.inner()))
        };
        Vocabulary {
            params,
            keywords,
            mentions: Some(Arc::new(mentions)),
        }
    }

    /// A warning for each part of the spec's own puzzle that `lowered` has kept for one from a file.
    pub fn input_warnings(&self, lowered: &Lowered) -> Vec<Warning> {
        lowered.inherited(|| {
            let (reader, default) = self.reader(None).ok()?;
            input::own_puzzle(reader, default)
        })
    }

    /// The input's own puzzle, if that is a plain text.
    pub fn default_input(&self) -> Option<&str> {
        match &self.reader(None).ok()?.1.kind {
            ExprKind::Text(text) => Some(text),
            _ => None,
        }
    }

    /// A grid of blanks for the spec's input.
    pub fn blank_puzzle(&self, rows: usize, cols: usize) -> Result<Puzzle, Error> {
        VARIABLES
            .check(rows.saturating_mul(cols), None)
            .map_err(|fault| self.sources.error([fault]))?;
        let (reader, _) = self.reader(None)?;
        let sized = self.lower(&Settings::default())?;
        let problem = match sized.input() {
            _ if rows == 0 || cols == 0 => "a puzzle has at least one row and one column",
            _ if reader == Reader::Square && rows != cols => "this spec's puzzles are square",
            Some(input) if input.puzzle.shape().is_some() && !sized.rules_read_input() => {
                return Ok(Puzzle::of_cells(
                    cols,
                    std::iter::repeat_n(".", rows * cols),
                ));
            }
            _ => {
                "a size can be chosen only where the rules read nothing but the shape of a grid of clues"
            }
        };
        Err(self.sources.error([Fault::new(None, problem)
            .help("set the size with a parameter, give a puzzle of that size with `--input`, or add a `setter`")]))
    }

    /// Expands the spec with some parameters changed, as an `expect` does.
    pub fn lower_with(
        &self,
        settings: &Settings,
        values: &[(String, Value)],
    ) -> Result<Lowered, Error> {
        let mut settings = settings.clone();
        for (name, value) in values {
            settings = settings.set(name, Setting::Value(value.clone()));
        }
        self.lower(&settings)
    }

    /// Expands the spec into a model.
    pub fn lower(&self, settings: &Settings) -> Result<Lowered, Error> {
        let mut parser = self.parser.clone();
        let mut sources = self.sources.clone();
        let mut overrides = Vec::new();
        if settings.input.is_some() {
            self.reader(None)?;
        }
        let own = settings.input.iter().flat_map(Puzzle::defines);
        let own: Vec<_> = own
            .map(|(name, text)| (name.clone(), Setting::Text(text.clone())))
            .collect();
        for (at, (name, setting)) in own.iter().chain(&settings.params).enumerate() {
            if !self.params().any(|param| param.name == name) {
                return Err(sources.error([names::unknown_param(
                    None,
                    name,
                    self.params().map(|param| param.name),
                )]));
            }
            match setting {
                Setting::Text(text) => {
                    let place = settings.input.as_ref().and_then(Puzzle::place_in_file);
                    let source = match place.filter(|_| at < own.len()) {
                        Some(place) => format!("`{name}` for the grid at {place}"),
                        None => format!("-D {name}"),
                    };
                    let expr = parser.expression(sources.add(&source, text), text);
                    overrides.push((
                        name.clone(),
                        expr.map_err(|error| sources.error([error.into()]))?,
                    ));
                }
                Setting::Puzzle(_) => {
                    self.reader(Some(name))?;
                }
                Setting::Value(_) => {}
            }
        }
        let mut grouping = None;
        if let Some(text) = &settings.grouping {
            let expr = parser.expression(sources.add("--by", text), text);
            grouping = Some(expr.map_err(|error| sources.error([error.into()]))?);
        }
        let names = if overrides.is_empty() && grouping.is_none() {
            self.names.clone()
        } else {
            check(
                &self.statements,
                &overrides,
                grouping.as_ref(),
                &parser,
                &sources,
            )?
        };
        let evaluator = Evaluator::new(
            &names,
            &settings.control,
            Cow::Owned(Default::default()),
            Context::Rules,
        );
        let mut expansion = Expansion {
            evaluator,
            sources: &sources,
            settings,
            overrides: &overrides,
            moves: MovesBuilder::new(),
            parts: Parts::default(),
            outermost: None,
            reach: Reach::EVERYWHERE,
            verdicts: HashMap::new(),
        };
        let mut faults = expansion.run(&self.statements);
        if let Some(expr) = grouping.as_ref().filter(|_| faults.is_empty()) {
            faults.extend(expansion.group_by(expr).err());
        }
        if !faults.is_empty() {
            if settings.control.stopped().is_some() {
                // Freeing a large model takes longer than a stop may.
                let unfinished = (
                    expansion.evaluator.builder,
                    expansion.evaluator.slots,
                    expansion.parts,
                );
                let _ = std::thread::Builder::new().spawn(move || drop(unfinished));
            }
            return Err(sources.error(faults));
        }
        Ok(Lowered::new(expansion, names.clone(), self.genre))
    }
}

//! A parsed spec, the settings that it is compiled with, and the passes in order.

use std::borrow::Cow;
use std::io::Read;
use std::sync::Arc;

use bt_core::Control;
use bt_readers::Reader;
use bt_syntax::Parser;
use bt_syntax::ast::{Expr, Statement, StatementKind};

use crate::check::names::{Names, Slot};
use crate::check::{names, types};
use crate::error::{Error, Fault, Sources};
use crate::expand::statement::Expansion;
use crate::expand::{Context, Evaluator, Reach};
use crate::input;
use crate::input::{Puzzle, Puzzles};
use crate::load::{Included, Loader};
use crate::program::Program;
use crate::symbols::Symbols;
use crate::value::Value;

const MOST_ERRORS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) enum Setting {
    /// An expression in the language.
    Text(String),
    Value(Value),
    Puzzle(Puzzle),
}

/// What a spec is compiled with. The default leaves every parameter as the spec has it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Settings {
    params: Vec<(String, Setting)>,
    pub(crate) input: Option<Puzzle>,
    pub(crate) symbols: Option<Symbols>,
    pub(crate) control: Control,
}

impl Settings {
    /// Gives the parameter `name` the value of an expression in the language, such as `12` or `["A", "B"]`.
    pub fn define(self, name: &str, expression: &str) -> Self {
        self.set(name, Setting::Text(expression.into()))
    }

    /// Gives a puzzle to the parameter `name`, which has a reader.
    pub fn data(self, name: &str, puzzle: Puzzle) -> Self {
        self.set(name, Setting::Puzzle(puzzle))
    }

    /// Gives a puzzle to the first parameter that has a reader.
    pub fn input(self, puzzle: Puzzle) -> Self {
        Self { input: Some(puzzle), ..self }
    }

    /// Says which characters stand for the numbers in a grid of clues.
    pub fn symbols(self, symbols: Symbols) -> Self {
        Self { symbols: Some(symbols), ..self }
    }

    /// Lets `control` stop the compiler.
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    pub(crate) fn set(mut self, name: &str, setting: Setting) -> Self {
        self.params.retain(|param| param.0 != name);
        self.params.push((name.into(), setting));
        self
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Setting> {
        self.params.iter().find(|param| param.0 == name).map(|param| &param.1)
    }
}

/// A spec whose syntax, names and types are right.
#[derive(Clone)]
pub struct Spec {
    statements: Arc<[Statement]>,
    parser: Parser,
    pub(crate) sources: Sources,
    names: Arc<Names>,
}

fn check(
    statements: &[Statement],
    overrides: &[(String, Expr)],
    parser: &Parser,
    sources: &Sources,
) -> Result<Arc<Names>, Error> {
    let (mut names, mut faults) = names::resolve(statements, overrides, parser.ids());
    faults.extend(types::check(statements, overrides, &mut names));
    faults.sort_by_key(|fault| fault.0.span);
    faults.truncate(MOST_ERRORS);
    if faults.is_empty() { Ok(Arc::new(names)) } else { Err(sources.error(faults)) }
}

impl Spec {
    /// Parses and checks a spec that has no `include`. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::load(name, text, |_, _| Err("this spec was given without a way to find other files".into()))
    }

    /// Parses and checks a spec. For each `include`, `find` gets the name of the file that it stands in and its path.
    pub fn load(
        name: &str,
        text: &str,
        mut find: impl FnMut(&str, &str) -> Result<Included, String>,
    ) -> Result<Self, Error> {
        let (parser, sources, faults, open) = Default::default();
        let mut loader = Loader { finder: &mut find, parser, sources, faults, open };
        let statements = loader.file(name, text, None);
        let Loader { parser, sources, mut faults, .. } = loader;
        if statements.is_empty() && faults.is_empty() {
            faults.push(
                Fault::new(None, format!("{name} has no statements")).help("`bt new NAME` writes a spec to start from"),
            );
        }
        if !faults.is_empty() {
            return Err(sources.error(faults));
        }
        Ok(Self { names: check(&statements, &[], &parser, &sources)?, statements: statements.into(), parser, sources })
    }

    fn params(&self) -> impl Iterator<Item = (&str, Option<Reader>, &Expr)> + Clone {
        self.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Param { name, reader, default } => {
                Some((&*name.text, reader.as_ref().and_then(|reader| Reader::named(&reader.text)), default))
            }
            _ => None,
        })
    }

    /// The name of the parameter whose value is in `slot`.
    pub(crate) fn param_name(&self, slot: Slot) -> Option<&str> {
        self.statements.iter().find_map(|statement| match &statement.kind {
            StatementKind::Param { name, .. } if name.id == slot => Some(&*name.text),
            _ => None,
        })
    }

    /// The reader and default of the parameter `name`, or of the first that has a reader.
    pub(crate) fn reader(&self, name: Option<&str>) -> Result<(Reader, &Expr), Error> {
        let found = self.params().find(|param| name.map_or(param.1.is_some(), |name| name == param.0));
        let help = "declare one like this: `param clues: grid = \"...\";`";
        let fault = match (found, name) {
            (Some((_, Some(reader), default)), _) => return Ok((reader, default)),
            (Some((name, None, _)), _) => {
                Fault::new(None, format!("the parameter `{name}` has no reader, so it cannot read a file")).help(help)
            }
            (None, Some(name)) => names::unknown_param(None, name, self.params().map(|param| param.0)),
            (None, None) => Fault::new(None, "the spec has no parameter that reads a puzzle file").help(help),
        };
        Err(self.sources.error([fault]))
    }

    /// The puzzles of a file, as the reader of `param` sees them; by default the first parameter that has a reader.
    pub fn puzzles<'a>(
        &self,
        param: Option<&str>,
        file_name: &str,
        file: impl Read + Send + 'a,
    ) -> Result<Puzzles<'a>, Error> {
        self.reader(param)
            .map(|(reader, default)| Puzzles::new(reader, input::example(reader, default), file_name, file))
    }

    /// Expands the spec into a model.
    pub fn compile(&self, settings: &Settings) -> Result<Program, Error> {
        let (mut parser, mut sources, mut overrides) = (self.parser.clone(), self.sources.clone(), Vec::new());
        if settings.input.is_some() {
            self.reader(None)?;
        }
        for (name, setting) in &settings.params {
            if !self.params().any(|param| param.0 == name) {
                return Err(sources.error([names::unknown_param(None, name, self.params().map(|param| param.0))]));
            }
            match setting {
                Setting::Text(text) => {
                    let expr = parser.expression(sources.add(&format!("-D {name}"), text), text);
                    overrides.push((name.clone(), expr.map_err(|error| sources.error([error.into()]))?));
                }
                Setting::Puzzle(_) => _ = self.reader(Some(name))?,
                Setting::Value(_) => {}
            }
        }
        let names = if overrides.is_empty() {
            self.names.clone()
        } else {
            check(&self.statements, &overrides, &parser, &sources)?
        };
        let evaluator = Evaluator::new(&names, &settings.control, Cow::Owned(Default::default()), Context::Rules);
        let (moves, parts, verdicts) = Default::default();
        let mut expansion = Expansion {
            evaluator,
            sources: &sources,
            settings,
            overrides: &overrides,
            moves,
            parts,
            reach: Reach::EVERYWHERE,
            verdicts,
        };
        let faults = expansion.run(&self.statements);
        if !faults.is_empty() {
            if settings.control.stopped().is_some() {
                // Freeing a large model takes longer than a stop may.
                let unfinished = (expansion.evaluator.builder, expansion.evaluator.slots, expansion.parts);
                let _ = std::thread::Builder::new().spawn(move || drop(unfinished));
            }
            return Err(sources.error(faults));
        }
        Ok(Program::new(expansion, names.clone(), self.clone()))
    }
}

//! Parsing a spec with its includes into one list of statements.

use bt_syntax::Parser;
use bt_syntax::ast::{ExprKind, Name, Span, Statement, StatementKind};

use crate::error::{Checked, Error, Fault, Sources};
use crate::limits::{FILE_BYTES, FILES};

/// Bytes of a spec to read. It is well above what the compiler takes, so that it is the one to
/// refuse a file, but an endless one is not read for ever.
pub const MOST_READ: u64 = 16 << 20;

/// A file that an `include` asked for.
#[derive(Clone, Debug)]
pub struct Included {
    /// Its name in messages, and the `from` of its own includes. One file must always get one name.
    pub name: String,
    /// What it holds.
    pub text: String,
}

/// Given the name of a file and the path in one of its `include`s, gives that file or says why not.
pub(crate) type Finder<'a> = &'a mut dyn FnMut(&str, &str) -> Result<Included, String>;

pub(crate) struct Loader<'a> {
    pub finder: Finder<'a>,
    pub parser: Parser,
    pub sources: Sources,
    pub faults: Vec<Fault>,
    /// The files being loaded, outermost first.
    pub open: Vec<String>,
    pub trail: Trail,
}

/// What an editor needs to know of how the files were put together.
#[derive(Default)]
pub(crate) struct Trail {
    /// The path of each `include`, and the number of the file that it found.
    pub includes: Vec<(Span, u32)>,
    /// The name of each included parameter, and that of the one which took its place.
    pub replaced_params: Vec<[Span; 2]>,
    /// What was left out for its syntax errors.
    pub skipped: Vec<Span>,
    /// Whether a whole file could not be had.
    pub lacks_file: bool,
}

/// The text of the file `name` in the standard layout.
pub fn formatted(name: &str, text: &str) -> Result<String, Error> {
    let mut sources = Sources::default();
    check_size(name, text, None).map_err(|fault| sources.error([fault]))?;
    bt_syntax::format(text).map_err(|errors| {
        sources.add(name, text.strip_prefix('\u{feff}').unwrap_or(text));
        sources.error(errors.into_iter().map(Fault::from))
    })
}

fn check_size(name: &str, text: &str, asked_at: Option<Span>) -> Checked<()> {
    FILE_BYTES
        .check(text.len(), asked_at)
        .map_err(|fault| of_file(name, fault))
}

fn of_file(name: &str, mut fault: Fault) -> Fault {
    fault.message.insert_str(0, &format!("{name}: "));
    fault
}

fn param_name(statement: &Statement) -> Option<&Name> {
    match &statement.kind {
        StatementKind::Param { name, .. } => Some(name),
        _ => None,
    }
}

/// Whether any of `statements`, or any in their blocks, passes `test`.
pub(crate) fn has(statements: &[Statement], test: fn(&StatementKind) -> bool) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StatementKind::For(_, body) => has(body, test),
        StatementKind::If(branches, otherwise) => {
            branches.iter().any(|branch| has(&branch.1, test)) || has(otherwise, test)
        }
        kind => test(kind),
    })
}

fn remove(statements: &mut Vec<Statement>, test: fn(&StatementKind) -> bool) {
    statements.retain(|statement| !test(&statement.kind));
    for statement in statements {
        match &mut statement.kind {
            StatementKind::For(_, body) => remove(body, test),
            StatementKind::If(branches, otherwise) => {
                for body in branches
                    .iter_mut()
                    .map(|branch| &mut branch.1)
                    .chain([otherwise])
                {
                    remove(body, test);
                }
            }
            _ => {}
        }
    }
}

impl<'a> Loader<'a> {
    pub fn new(finder: Finder<'a>) -> Self {
        Self {
            finder,
            parser: Parser::default(),
            sources: Sources::default(),
            faults: Vec::new(),
            open: Vec::new(),
            trail: Trail::default(),
        }
    }

    pub fn file(&mut self, name: &str, text: &str, asked_at: Option<Span>) -> Vec<Statement> {
        let count = FILES.check(self.sources.0.len(), asked_at);
        if let Err(fault) =
            check_size(name, text, asked_at).and(count.map_err(|fault| of_file(name, fault)))
        {
            self.faults.push(fault);
            self.trail.lacks_file = true;
            return Vec::new();
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let file = self.sources.add(name, text);
        self.trail
            .includes
            .extend(asked_at.map(|path| (path, file)));
        let recovered = self.parser.recover(file, text);
        self.faults
            .extend(recovered.errors.into_iter().map(Fault::from));
        self.trail.skipped.extend(recovered.skipped);
        let own = recovered.statements;
        let replaced: [fn(&StatementKind) -> bool; 3] = [
            |kind| matches!(kind, StatementKind::Genre(_)),
            |kind| matches!(kind, StatementKind::Show(_)),
            |kind| matches!(kind, StatementKind::Solve { .. }),
        ];
        let mut replaced: Vec<_> = replaced
            .into_iter()
            .filter(|&test| has(&own, test))
            .collect();
        // A file's `draw`s add to those that it includes, but a `show` alone is the whole picture.
        let is_draw = |kind: &StatementKind| matches!(kind, StatementKind::Draw(_));
        if has(&own, |kind| matches!(kind, StatementKind::Show(_))) && !has(&own, is_draw) {
            replaced.push(is_draw);
        }
        let mut own: Vec<_> = own.into_iter().map(Some).collect();
        let mut all: Vec<Statement> = Vec::new();
        let mut own_params: Vec<_> = own
            .iter()
            .flatten()
            .enumerate()
            .filter_map(|(at, s)| Some((param_name(s)?.clone(), at)))
            .collect();
        own_params.dedup_by(|later, first| later.0.text == first.0.text);
        self.open.push(name.to_owned());
        for at in 0..own.len() {
            let Some(statement) = own[at].take() else {
                continue;
            };
            let StatementKind::Include(path) = &statement.kind else {
                all.push(statement);
                continue;
            };
            let mut included = self.include(name, &path.kind, path.span);
            // These two would not know of any rule that this file adds.
            remove(&mut included, |kind| {
                matches!(
                    kind,
                    StatementKind::Expect { .. } | StatementKind::Setter(_)
                )
            });
            for &test in &replaced {
                remove(&mut included, test);
            }
            // This file's parameter takes the place of the included one, unless it came before.
            for statement in included {
                let replaced = param_name(&statement).and_then(|name| {
                    let (new, at) = own_params.iter().find(|own| own.0.text == name.text)?;
                    self.trail.replaced_params.push([name.span, new.span]);
                    Some(*at)
                });
                all.extend(replaced.map_or(Some(statement), |at| own[at].take()));
            }
        }
        self.open.pop();
        all
    }

    fn include(&mut self, from: &str, path: &ExprKind, span: Span) -> Vec<Statement> {
        let found = match path {
            ExprKind::Text(path) => (self.finder)(from, path)
                .map_err(|reason| format!("cannot include `{path}`: {reason}")),
            _ => Err("the path of an include is a plain text".to_owned()),
        };
        match found {
            Ok(Included { name, .. }) if self.open.contains(&name) => {
                let circle = [
                    &self.open[self.open.iter().position(|open| *open == name).unwrap_or(0)..],
                    &[name],
                ]
                .concat();
                self.faults.push(Fault::new(
                    span,
                    format!("the includes go round in a circle: {}", circle.join(" -> ")),
                ));
            }
            Ok(Included { name, text }) => {
                match self.sources.0.iter().position(|own| own.name() == name) {
                    Some(file) => self.trail.includes.push((span, file as u32)),
                    None => return self.file(&name, &text, Some(span)),
                }
            }
            Err(message) => {
                self.faults.push(Fault::new(span, message));
                self.trail.lacks_file = true;
            }
        }
        Vec::new()
    }
}

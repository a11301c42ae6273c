//! What an editor wants to know of a spec, whether or not it has errors.
//!
//! Places are in bytes. File 0 is the spec's own, which has no byte order mark.

mod glossary;
mod index;
mod problems;
mod sizes;

use std::sync::Arc;

use bt_core::Control;
use bt_syntax::ast::{Id, Span};
use bt_syntax::is_of_name;
use hashbrown::HashMap;

pub use self::glossary::{Term, functions_and_values, marks};
use self::index::Index;
pub use self::index::{Declaration, Heading, Kind, Mention, Target};
pub use self::problems::Problem;
use crate::check::{names, types};
use crate::error::Sources;
use crate::load::{Included, Loader, Trail};
use crate::settings::Settings;
use crate::spec::CheckedSpec;

/// A spec as far as it is known without expanding it.
pub struct Analysis {
    pub sources: Sources,
    pub problems: Vec<Problem>,
    /// In the order of the statements.
    pub declarations: Vec<Declaration>,
    /// Each name that stands for something, where it is declared too.
    pub mentions: Vec<Mention>,
    /// The rules with labels and the moves of the spec's own file.
    pub headings: Vec<Heading>,
    trail: Trail,
    /// `None` if there is an error.
    spec: Option<CheckedSpec>,
}

/// What expanding a spec adds to that.
#[derive(Default)]
pub struct Expanded {
    /// These take the place of those of the analysis.
    pub problems: Vec<Problem>,
    /// For top-level names: lines on their domain, size or value.
    pub sizes: HashMap<Id, Vec<String>>,
}

impl Analysis {
    /// The arguments are as for [`CheckedSpec::load`].
    pub fn of(
        name: &str,
        text: &str,
        mut find: impl FnMut(&str, &str) -> Result<Included, String>,
    ) -> Self {
        let mut loader = Loader::new(&mut find);
        let statements = loader.file(name, text, None);
        let Loader {
            parser,
            mut sources,
            mut faults,
            trail,
            ..
        } = loader;
        if sources.0.is_empty() {
            sources.add(name, "");
        }
        let (mut names, name_faults) = names::resolve(&statements, &[], None, parser.ids());
        let (type_faults, types) = types::check(&statements, &[], None, &mut names);
        let Index {
            declarations,
            mentions,
            headings,
            unknown,
            ..
        } = Index::of(&statements, &names, &types);
        let mut own = Self {
            sources,
            problems: Vec::new(),
            declarations,
            mentions,
            headings,
            trail,
            spec: None,
        };
        let is_whole = faults.is_empty();
        for fault in name_faults {
            if is_whole
                || fault
                    .span
                    .is_some_and(|span| own.is_surely_unknown(span, &unknown))
            {
                faults.push(fault);
            }
        }
        faults.extend(type_faults);
        if faults.is_empty() {
            own.problems = own.warnings(&names.warnings);
            match CheckedSpec::new(statements, parser, own.sources.clone(), Arc::new(names)) {
                Ok(spec) => own.spec = Some(spec),
                Err(error) => own.problems = own.problems_of(error.reports()),
            }
        } else {
            own.problems = own.errors(faults);
        }
        own
    }

    /// Whether `span` is a name that no text which could not be parsed may have declared.
    fn is_surely_unknown(&self, span: Span, unknown: &[Span]) -> bool {
        unknown.binary_search(&span).is_ok()
            && !self.trail.lacks_file
            && !self.may_hide("include")
            && !self.may_hide(self.sources.text(span))
    }

    /// Whether `word` is in some text that could not be parsed.
    pub fn may_hide(&self, word: &str) -> bool {
        let mut skipped = self.trail.skipped.iter();
        skipped.any(|&span| self.words(span).any(|own| own == word))
    }

    fn words(&self, span: Span) -> impl Iterator<Item = &str> {
        let parts = self.sources.text(span).split(|c| !is_of_name(c));
        parts.filter(|word| word.starts_with(|c: char| !c.is_numeric()))
    }

    /// The spec, unless it has an error that shows without expanding it.
    pub fn spec(&self) -> Option<&CheckedSpec> {
        self.spec.as_ref()
    }

    /// Whether a file that it includes could not be had.
    pub fn lacks_file(&self) -> bool {
        self.trail.lacks_file
    }

    /// Expands the spec for its own parameters. `None` if `control` has stopped that.
    pub fn expand(&self, control: &Control) -> Option<Expanded> {
        let mut expanded = Expanded::default();
        let Some(spec) = &self.spec else {
            expanded.problems.clone_from(&self.problems);
            return Some(expanded);
        };
        match spec.lower(&Settings::default().control(control.clone()).keep_values()) {
            Ok(lowered) => {
                expanded.problems = self.warnings_of(&lowered);
                expanded.sizes = sizes::of(&lowered, &self.declarations);
            }
            Err(error) if error.stopped().is_some() => return None,
            Err(error) => {
                expanded.problems =
                    [self.problems_of(error.reports()), self.problems.clone()].concat();
            }
        }
        Some(expanded)
    }

    /// A file without any is one to include, whose names need not be used.
    fn has_variables(&self) -> bool {
        let mut all = self.declarations.iter();
        all.any(|own| own.kind == Kind::Variable)
    }

    pub fn mention_at(&self, offset: u32) -> Option<&Mention> {
        self.mentions.iter().find(|own| own.span.touches(offset))
    }

    pub fn declaration(&self, id: Id) -> Option<&Declaration> {
        self.declarations.iter().find(|own| own.name.id == id)
    }

    /// The number of the file that is included at `offset`.
    pub fn included_at(&self, offset: u32) -> Option<u32> {
        let mut includes = self.trail.includes.iter();
        includes.find(|own| own.0.touches(offset)).map(|own| own.1)
    }

    /// The name of each included parameter, and that of the one which takes its place.
    pub fn replaced_params(&self) -> &[[Span; 2]] {
        &self.trail.replaced_params
    }

    /// The declarations that can be used at `offset`, the innermost first.
    pub fn in_scope(&self, offset: u32) -> impl Iterator<Item = &Declaration> {
        self.declarations
            .iter()
            .rev()
            .filter(move |own| match own.scope {
                Some(scope) => scope.touches(offset),
                None => own.name.span.file > 0 || own.statement.end <= offset,
            })
    }

    /// The words of the unfinished statement at `offset`, which may declare any of them.
    pub fn unparsed_words(&self, offset: u32) -> impl Iterator<Item = &str> {
        let skipped = self.trail.skipped.iter();
        let around = skipped.filter(move |span| span.touches(offset));
        around.flat_map(|&span| self.words(span))
    }
}

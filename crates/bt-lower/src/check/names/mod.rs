//! Finding what each name stands for.
//!
//! Functions are not recursive, so every declared name can have one slot of its own for its value.

mod statements;

use std::sync::Arc;

use bt_readers::Reader;
use bt_syntax::ast::{
    Clause, Def, Expr, ExprKind, Id, Name, Pattern, Role, Span, Statement, StatementKind,
};
use hashbrown::{HashMap, HashSet};

use crate::builtin::{Builtin, foreign_name};
use crate::error::{Fault, did_you_mean};
use crate::limits::with_stack;

/// A slot is known by the id of the name that declares it.
pub(crate) type Slot = Id;

#[derive(Clone, Default)]
pub(crate) enum Meaning {
    #[default]
    Unknown,
    Slot(Slot),
    Def(Arc<Def>),
    Builtin(Builtin),
}

/// What the pass learnt, in tables by id.
#[derive(Default)]
pub(crate) struct Names {
    pub meanings: Vec<Meaning>,
    /// For a slot or an indexing: whether its value, or the key's being there, may depend on a
    /// variable.
    pub varies: Vec<bool>,
    /// For an indexing or a call: whether it is known to give a bool. The check of types fills this
    /// in.
    pub is_bool: Vec<bool>,
    /// For a slot: whether anything but `accept`, `given` and `show` reads its values, as opposed
    /// to its keys.
    pub is_read: Vec<bool>,
    /// For a slot: whether a `given` takes its clues straight from it.
    pub is_given: Vec<bool>,
    /// The slots outside expressions that each `show` or `draw` reads, by its file and start.
    pub shown: HashMap<(u32, u32), Vec<Slot>>,
    /// The clues, by their place in the spec, that are worked out from the values of the input.
    pub clues_from_input: HashSet<Span>,
    pub has_state: bool,
    pub warnings: Vec<Fault>,
}

impl Names {
    /// The slot that `expr` names, if it is just a name.
    pub fn slot_of(&self, expr: &Expr) -> Option<Slot> {
        let ExprKind::Name(name) = &expr.kind else {
            return None;
        };
        if let Meaning::Slot(slot) = self.meanings[name.id] {
            Some(slot)
        } else {
            None
        }
    }
}

/// `expr` without its indexes.
pub(crate) fn named_part(mut expr: &Expr) -> &Expr {
    while let ExprKind::Index(array, ..) = &expr.kind {
        expr = array;
    }
    expr
}

fn unknown_reader(reader: &Name) -> Fault {
    let names = Reader::ALL.map(|known| known.1);
    let help = did_you_mean(&reader.text, names)
        .unwrap_or_else(|| format!("the readers are {}", names.join(", ")));
    Fault::new(reader.span, format!("there is no reader `{}`", reader.text)).help(help)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Let,
    Param,
    Variable(Role),
    Def,
    /// Needs no use: an enum, a loop's or a function's own name.
    Other,
}

struct Declared {
    name: Name,
    kind: Kind,
    meaning: Meaning,
    level: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Top,
    Block,
    Move,
}

#[derive(Default)]
struct Resolver<'a> {
    names: Names,
    faults: Vec<Fault>,
    overrides: HashMap<&'a str, &'a Expr>,
    declared: Vec<Declared>,
    visible: HashMap<Arc<str>, Vec<usize>>,
    level: usize,
    is_used: Vec<bool>,
    unused: Vec<Name>,
    /// The slots and functions that the statement in hand mentions.
    mentions: Vec<Slot>,
    /// Likewise for the body of each function, with its depth of calls.
    defs: HashMap<Slot, (Vec<Slot>, usize)>,
    /// The first parameter that has a reader and all that is made from its values, and whether the
    /// statement in hand has read any of those.
    from_input: HashSet<Slot>,
    has_read_input: bool,
    is_in_show: bool,
    defining: Option<Arc<str>>,
    first_var: Option<Role>,
    has_goal: bool,
    later: HashSet<Arc<str>>,
    params: Vec<Arc<str>>,
    settings: Vec<Name>,
}

pub(crate) fn resolve(
    statements: &[Statement],
    overrides: &[(String, Expr)],
    grouping: Option<&Expr>,
    ids: usize,
) -> (Names, Vec<Fault>) {
    let mut resolver = Resolver {
        is_used: vec![false; ids],
        ..Resolver::default()
    };
    resolver.overrides = overrides
        .iter()
        .map(|(name, value)| (name.as_str(), value))
        .collect();
    resolver.names = Names {
        meanings: vec![Meaning::Unknown; ids],
        varies: vec![false; ids],
        is_read: vec![false; ids],
        is_given: vec![false; ids],
        ..Names::default()
    };
    let mut state = None;
    for statement in statements {
        match &statement.kind {
            StatementKind::Variable(variable) => {
                state = state.or((variable.role == Role::State).then_some(variable.name.span));
                resolver.later.insert(variable.name.text.clone())
            }
            StatementKind::Param { name, .. } | StatementKind::Let(Pattern::Name(name), _) => {
                resolver.later.insert(name.text.clone())
            }
            StatementKind::Def(def) => resolver.later.insert(def.name.text.clone()),
            _ => false,
        };
    }
    resolver.names.has_state = state.is_some();
    resolver.block(statements, Place::Top);
    resolver.exprs(grouping);
    if state.is_some() && !resolver.has_goal {
        resolver.faults.push(
            Fault::new(state, "this move puzzle has no goal")
                .help("say when a plan ends: `goal ...;`"),
        );
    }
    for name in resolver
        .settings
        .iter()
        .filter(|name| !resolver.params.contains(&name.text))
    {
        resolver.faults.push(unknown_param(
            Some(name.span),
            &name.text,
            resolver.params.iter().map(|param| &**param),
        ));
    }
    // An included file is a library, whose names need not all be used.
    let unused = resolver.unused.iter().filter(|name| {
        !resolver.is_used[name.id] && name.span.file == 0 && !name.text.starts_with('_')
    });
    let warning = |name: &Name| {
        Fault::new(name.span, format!("`{}` is never used", name.text))
            .help("remove it, or start its name with `_`")
    };
    resolver.names.warnings = unused.map(warning).collect();
    (resolver.names, resolver.faults)
}

pub(crate) fn unknown_param<'a>(
    span: Option<Span>,
    name: &str,
    params: impl Iterator<Item = &'a str> + Clone,
) -> Fault {
    let all = params
        .clone()
        .map(|param| format!("`{param}`"))
        .collect::<Vec<_>>()
        .join(", ");
    let help = did_you_mean(name, params)
        .or((!all.is_empty()).then(|| format!("its parameters are {all}")));
    Fault::new(span, format!("the spec has no parameter `{name}`")).maybe_help(help)
}

impl Resolver<'_> {
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.level += 1;
        let result = with_stack(|| inner(self));
        self.level -= 1;
        while let Some(gone) = self.declared.pop_if(|declared| declared.level > self.level) {
            self.visible.get_mut(&gone.name.text).and_then(Vec::pop);
        }
        result
    }

    fn find(&self, name: &str) -> Option<&Declared> {
        self.visible.get(name)?.last().map(|&at| &self.declared[at])
    }

    fn declare(&mut self, name: &Name, kind: Kind, meaning: Meaning) {
        // A file may reuse the name of a helper in one that it includes, which can then gain
        // helpers freely.
        let may_be_hidden = |old: &Declared| match old.kind {
            Kind::Let if kind == Kind::Let => true,
            Kind::Let | Kind::Def => old.name.span.file > name.span.file,
            _ => false,
        };
        if self
            .find(&name.text)
            .is_some_and(|old| old.level == self.level && !may_be_hidden(old))
        {
            self.faults.push(Fault::new(
                name.span,
                format!("`{}` is declared twice", name.text),
            ));
        }
        if matches!(kind, Kind::Let | Kind::Param | Kind::Def) {
            self.unused.push(name.clone());
        }
        if self.has_read_input {
            self.from_input.insert(name.id);
        }
        self.visible
            .entry(name.text.clone())
            .or_default()
            .push(self.declared.len());
        self.declared.push(Declared {
            name: name.clone(),
            kind,
            meaning,
            level: self.level,
        });
    }

    fn declare_value(&mut self, name: &Name, kind: Kind, varies: bool) {
        self.names.varies[name.id] = varies;
        self.declare(name, kind, Meaning::Slot(name.id));
    }

    fn pattern(&mut self, pattern: &Pattern, kind: Kind, varies: bool) {
        match pattern {
            Pattern::Name(name) => self.declare_value(name, kind, varies),
            Pattern::Wildcard => {}
            Pattern::Tuple(parts, _) => {
                for part in parts {
                    self.pattern(part, kind, varies);
                }
            }
        }
    }

    /// Resolves a use of `name`, and says whether it may depend on a variable.
    fn mention(&mut self, name: &Name, is_call: bool, reads_values: bool) -> bool {
        let own = self
            .find(&name.text)
            .map(|declared| (declared.name.id, declared.meaning.clone()));
        let builtin = Builtin::named(&name.text).filter(|builtin| builtin.is_value() != is_call);
        let problem = match (own, builtin) {
            (Some((id, meaning)), _) if matches!(meaning, Meaning::Def(_)) == is_call => {
                self.names.meanings[name.id] = meaning;
                self.is_used[id] = true;
                self.names.is_read[id] |= reads_values && !self.is_in_show;
                self.has_read_input |= reads_values && self.from_input.contains(&id);
                self.mentions.push(id);
                return self.names.varies[id];
            }
            (_, Some(builtin)) => {
                self.names.meanings[name.id] = Meaning::Builtin(builtin);
                return false;
            }
            (own, None) => self.unknown(
                name,
                own.is_some() || Builtin::named(&name.text).is_some(),
                is_call,
            ),
        };
        self.faults.push(problem);
        false
    }

    fn unknown(&self, name: &Name, is_of_other_kind: bool, is_call: bool) -> Fault {
        let Name { text, span, .. } = name;
        let help = |fault: Fault, usual: String| {
            fault.help(foreign_name(text).map_or(usual, String::from))
        };
        if is_of_other_kind && is_call {
            Fault::new(*span, format!("`{text}` is not a function"))
                .help(format!("an array is indexed with `{text}[...]`"))
        } else if is_of_other_kind {
            help(
                Fault::new(*span, format!("`{text}` is a function")),
                format!("call it as `{text}(...)`"),
            )
        } else if self.defining.as_ref() == Some(text) {
            Fault::new(*span, format!("`{text}` calls itself"))
                .help("functions cannot be recursive; use a comprehension")
        } else if self.later.contains(text) {
            Fault::new(*span, format!("`{text}` is used before it is declared"))
                .help("move its declaration above this")
        } else {
            let builtins = Builtin::all()
                .filter(|builtin| builtin.is_value() != is_call)
                .map(|builtin| builtin.name());
            let known = self
                .declared
                .iter()
                .map(|declared| &*declared.name.text)
                .chain(builtins);
            let similar = || (self.faults.len() < 20).then(|| did_you_mean(text, known))?;
            let quoted = (span.file > 0 && !is_call && !self.overrides.is_empty())
                .then(|| format!("a text goes in double quotes: '\"{text}\"'"));
            Fault::new(*span, format!("unknown name `{text}`")).maybe_help(
                foreign_name(text)
                    .map(String::from)
                    .or_else(similar)
                    .or(quoted),
            )
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> bool {
        let mut varies = false;
        for expr in exprs {
            varies |= self.expr(expr);
        }
        varies
    }

    /// Resolves an expression of which, if it is a name, only the keys are read.
    fn shape(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.mention(name, false, false),
            _ => self.expr(expr),
        };
    }

    /// Resolves an expression, and says whether it may depend on a variable.
    fn expr(&mut self, expr: &Expr) -> bool {
        with_stack(|| match &expr.kind {
            ExprKind::Integer(_)
            | ExprKind::Huge(_)
            | ExprKind::Bool(_)
            | ExprKind::Text(_)
            | ExprKind::Wildcard => false,
            ExprKind::Name(name) => self.mention(name, false, true),
            ExprKind::Template(parts) | ExprKind::Tuple(parts) => self.exprs(parts),
            ExprKind::Array(entries) => self.exprs(
                entries
                    .iter()
                    .flat_map(|entry| entry.key.iter().chain([&entry.value])),
            ),
            ExprKind::Comprehension(entry, clauses) => self.looped(clauses, |resolver| {
                resolver.exprs(entry.key.iter().chain([&entry.value]))
            }),
            ExprKind::Index(array, index, id) => {
                let array_varies = self.expr(array);
                let index_varies = self.exprs(index);
                // A declared array has the same keys in every solution, but a row that a variable
                // chose need not.
                let is_declared = matches!(&array.kind, ExprKind::Name(name)
                    if self.find(&name.text).is_some_and(|found| matches!(found.kind, Kind::Variable(_))));
                self.names.varies[*id] = index_varies || array_varies && !is_declared;
                array_varies || index_varies
            }
            ExprKind::Call(name, arguments) => {
                let varies = self.mention(name, true, true);
                if matches!(self.names.meanings[name.id], Meaning::Builtin(builtin) if builtin.reads_only_keys())
                {
                    for argument in arguments {
                        self.shape(argument);
                    }
                    return false;
                }
                self.exprs(arguments) | varies
            }
            ExprKind::Negate(inner) | ExprKind::Not(inner) => self.expr(inner),
            ExprKind::Chain(first, rest) => self.exprs(
                [&**first]
                    .into_iter()
                    .chain(rest.iter().map(|link| &link.1)),
            ),
            ExprKind::If(branches, otherwise) => self.exprs(
                branches
                    .iter()
                    .flat_map(|(a, b)| [a, b])
                    .chain([&**otherwise]),
            ),
        })
    }

    fn looped(&mut self, clauses: &[Clause], body: impl FnOnce(&mut Self) -> bool) -> bool {
        let Some((clause, rest)) = clauses.split_first() else {
            return self.scoped(body);
        };
        let varies = self.expr(&clause.source);
        self.scoped(|resolver| {
            resolver.pattern(&clause.pattern, Kind::Other, varies);
            resolver.exprs(&clause.filter) | resolver.looped(rest, body) | varies
        })
    }
}

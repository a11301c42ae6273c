//! Listing where each name is declared, how far it reaches, and where it is used.

use std::sync::Arc;

use bt_syntax::ast::{Clause, Expr, ExprKind, Id, Name, Pattern, Span, Statement, StatementKind};
use hashbrown::HashMap;

use super::glossary::Term;
use crate::check::names::{Meaning, Names};
use crate::check::types::Types;
use crate::limits::with_stack;
use crate::marks;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Param,
    Let,
    Function,
    Enum,
    Member,
    Variable,
    /// A loop's own name, or a function's.
    Local,
}

pub struct Declaration {
    pub name: Name,
    pub kind: Kind,
    /// The statement or the clause of a loop that declares it.
    pub statement: Span,
    /// Where it can be used; `None` at the top level.
    pub scope: Option<Span>,
    /// Its type, or that of a function's result, in words.
    pub type_name: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// By the id of the name that declares it.
    Declared(Id),
    BuiltIn(Term),
}

pub struct Mention {
    pub span: Span,
    pub target: Target,
}

/// A rule with a label, or a move.
pub struct Heading {
    pub label: Span,
    pub statement: Span,
    pub is_move: bool,
}

pub(super) struct Index<'a> {
    names: &'a Names,
    types: &'a Types,
    pub declarations: Vec<Declaration>,
    pub mentions: Vec<Mention>,
    pub headings: Vec<Heading>,
    /// The names that stand for nothing, sorted.
    pub unknown: Vec<Span>,
    params: HashMap<Arc<str>, Id>,
    /// The parameters that `expect`s set, which may be declared after them.
    settings: Vec<Name>,
}

fn span_of(pattern: &Pattern) -> Option<Span> {
    match pattern {
        Pattern::Name(Name { span, .. }) | Pattern::Tuple(_, span) => Some(*span),
        Pattern::Wildcard => None,
    }
}

impl<'a> Index<'a> {
    pub fn of(statements: &[Statement], names: &'a Names, types: &'a Types) -> Self {
        let mut index = Self {
            names,
            types,
            declarations: Vec::new(),
            mentions: Vec::new(),
            headings: Vec::new(),
            unknown: Vec::new(),
            params: HashMap::new(),
            settings: Vec::new(),
        };
        index.block(statements, None);
        for name in std::mem::take(&mut index.settings) {
            if let Some(&id) = index.params.get(&name.text) {
                index.mention(&name, Target::Declared(id));
            }
        }
        index.unknown.sort_unstable();
        index
    }

    fn mention(&mut self, name: &Name, target: Target) {
        self.mentions.push(Mention {
            span: name.span,
            target,
        });
    }

    fn declare(&mut self, name: &Name, kind: Kind, statement: Span, scope: Option<Span>) {
        self.mention(name, Target::Declared(name.id));
        self.declarations.push(Declaration {
            name: name.clone(),
            kind,
            statement,
            scope,
            type_name: self.types.describe(name.id),
        });
    }

    fn pattern(&mut self, pattern: &Pattern, kind: Kind, statement: Span, scope: Option<Span>) {
        match pattern {
            Pattern::Name(name) => self.declare(name, kind, statement, scope),
            Pattern::Wildcard => {}
            Pattern::Tuple(parts, _) => {
                for part in parts {
                    self.pattern(part, kind, statement, scope);
                }
            }
        }
    }

    fn clauses(&mut self, clauses: &[Clause], scope: Span) {
        for clause in clauses {
            self.exprs([&clause.source].into_iter().chain(&clause.filter));
            if let Some(start) = span_of(&clause.pattern) {
                let whole = start.to(clause.source.span);
                self.pattern(&clause.pattern, Kind::Local, whole, Some(scope));
            }
        }
    }

    fn name(&mut self, name: &Name) {
        let target = match &self.names.meanings[name.id] {
            Meaning::Slot(slot) => Target::Declared(*slot),
            Meaning::Def(def) => Target::Declared(def.name.id),
            Meaning::Builtin(builtin) => Target::BuiltIn(Term::of_builtin(*builtin)),
            Meaning::Unknown => return self.unknown.push(name.span),
        };
        self.mention(name, target);
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        for expr in exprs {
            with_stack(|| self.expr(expr));
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Call(name, _) => self.name(name),
            ExprKind::Comprehension(entry, clauses) => {
                self.clauses(clauses, expr.span);
                return self.exprs(entry.key.iter().chain([&entry.value]));
            }
            _ => {}
        }
        expr.for_each_part(|part| self.exprs([part]));
    }

    /// `end` is that of the statement around the block, if there is one.
    fn block(&mut self, statements: &[Statement], end: Option<u32>) {
        for statement in statements {
            let span = statement.span;
            let rest = end.map(|end| Span {
                start: span.end,
                end,
                ..span
            });
            with_stack(|| self.statement(statement, rest));
        }
    }

    fn heading(&mut self, label: &Expr, statement: Span, is_move: bool) {
        self.expr(label);
        if statement.file == 0 {
            self.headings.push(Heading {
                label: label.span,
                statement,
                is_move,
            });
        }
    }

    /// `rest` is the scope of what it declares.
    fn statement(&mut self, Statement { kind, span }: &Statement, rest: Option<Span>) {
        use StatementKind::*;
        let span = *span;
        match kind {
            Param { name, default, .. } => {
                self.expr(default);
                self.params.insert(name.text.clone(), name.id);
                self.declare(name, Kind::Param, span, rest);
            }
            Let(pattern, value) => {
                self.expr(value);
                self.pattern(pattern, Kind::Let, span, rest);
            }
            Def(def) => {
                self.declare(&def.name, Kind::Function, span, rest);
                for parameter in &def.parameters {
                    self.pattern(parameter, Kind::Local, span, Some(span));
                }
                self.expr(&def.body);
            }
            Enum(name, members) => {
                self.declare(name, Kind::Enum, span, rest);
                for member in members {
                    self.declare(member, Kind::Member, span, rest);
                }
            }
            Variable(variable) => {
                self.declare(&variable.name, Kind::Variable, span, rest);
                self.clauses(&variable.axes, span);
                self.exprs([&variable.domain].into_iter().chain(&variable.start));
            }
            Accept { target, forms } => {
                self.exprs([target].into_iter().chain(forms.iter().flatten()))
            }
            Assert {
                condition,
                message,
                place,
            } => {
                self.exprs([condition].into_iter().chain(message).chain(place));
            }
            Include(_) | Genre(_) | Setter(_) => {}
            Require { label, condition } => {
                if let Some(label) = label {
                    self.heading(label, span, false);
                }
                self.expr(condition);
            }
            Given { target, clues } => self.exprs([target, clues]),
            For(clauses, body) => {
                self.clauses(clauses, span);
                self.block(body, Some(span.end));
            }
            If(branches, otherwise) => {
                for (at, (condition, body)) in branches.iter().enumerate() {
                    let next = branches.get(at + 1).map(|branch| branch.0.span);
                    let next = next.or(otherwise.first().map(|first| first.span));
                    self.expr(condition);
                    self.block(body, Some(next.map_or(span.end, |next| next.start - 1)));
                }
                self.block(otherwise, Some(span.end));
            }
            Solve { objective, .. } => self.exprs(objective),
            Show(expr) => self.expr(expr),
            Draw(expr) => {
                if let (Ok((mark, arguments)), ExprKind::Call(name, _)) =
                    (marks::Kind::of(expr), &expr.kind)
                {
                    self.mention(name, Target::BuiltIn(Term::of_mark(mark)));
                    self.exprs(arguments);
                }
            }
            Expect {
                value, settings, ..
            } => {
                self.exprs(value.iter().chain(settings.iter().map(|own| &own.1)));
                self.settings
                    .extend(settings.iter().map(|own| own.0.clone()));
            }
            Move {
                label,
                clauses,
                body,
            } => {
                self.clauses(clauses, span);
                self.heading(label, span, true);
                self.block(body, Some(span.end));
            }
            Goal(expr) | Estimate(expr) | When(expr) | Cost(expr) => self.expr(expr),
            Assign {
                target,
                index,
                value,
            } => {
                self.name(target);
                self.exprs(index.iter().chain([value]));
            }
        }
    }
}

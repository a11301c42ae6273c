//! Checking the types in statements.

use super::Checker;
use crate::check::ty::Type;
use crate::error::Fault;
use crate::limits::with_stack;
use crate::marks;
use bt_readers::Reader;
use bt_syntax::ast::{Expr, ExprKind, Measure, Role, Statement, StatementKind, Variable};

impl<'a> Checker<'a> {
    /// A spelling in an `accept`, which may be `_` or have it in braces.
    fn spelling(&mut self, spelling: &Expr) {
        match &spelling.kind {
            ExprKind::Wildcard => {}
            ExprKind::Template(pieces) => {
                for piece in pieces {
                    self.spelling(piece);
                }
            }
            _ => {
                self.expr(spelling);
            }
        }
    }

    /// Checks a new value for the parameter `name`.
    fn setting(&mut self, name: &str, value: &Expr) {
        let found = self.expr(value);
        let wanted = self.params.get(name).cloned().unwrap_or_default();
        if !found.fits(&wanted) {
            self.fault(Fault::new(
                value.span,
                format!("the parameter `{name}` is {wanted}, but this is {found}"),
            ));
        }
    }

    fn variable(
        &mut self,
        Variable {
            role,
            name,
            axes,
            domain,
            start,
            ..
        }: &Variable,
    ) {
        let mut keys = self.clauses(axes);
        let value = self.source(domain);
        if matches!(value, Type::Array(_) | Type::Picture) {
            self.fault(
                Fault::new(domain.span, format!("a variable cannot hold {value}"))
                    .help("declare an array of variables"),
            );
        }
        if *role == Role::Optional && value != Type::Bool {
            self.fault(Fault::new(
                domain.span,
                "an `optional` is a bool, so its domain is `bool`",
            ));
        }
        if let Some(start) = start {
            let mut found = self.expr(start);
            while !axes.is_empty() && matches!(found, Type::Array(_)) {
                found = found.item();
            }
            self.demand(&found, &value, start.span);
        }
        self.slots[name.id] = match keys.len() {
            0 => value,
            1 => Type::array(keys.remove(0), value),
            _ => Type::array(Type::tuple(keys), value),
        };
    }

    pub(super) fn block(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            with_stack(|| self.statement(statement));
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Param {
                name,
                reader,
                default,
            } => {
                let written = self.expect(
                    default,
                    &if reader.is_some() {
                        Type::Text
                    } else {
                        Type::Any
                    },
                );
                self.params.insert(&name.text, written.clone());
                let overrides = self
                    .overrides
                    .iter()
                    .filter(|setting| *setting.0 == *name.text);
                for (name, value) in overrides {
                    self.setting(name, value);
                }
                self.slots[name.id] =
                    match reader.as_ref().map(|reader| Reader::named(&reader.text)) {
                        None => written,
                        Some(None) => Type::Any,
                        Some(Some(reader)) if reader.gives_grid() => {
                            Type::array(Type::point(), Type::Text)
                        }
                        Some(Some(_)) => Type::list(Type::list(Type::Text)),
                    };
            }
            StatementKind::Let(pattern, value) => {
                let value = self.expr(value);
                self.bind(pattern, value);
            }
            StatementKind::Def(def) => {
                self.def(def, vec![Type::Any; def.parameters.len()]);
            }
            StatementKind::Enum(name, members) => {
                for member in members {
                    self.slots[member.id] = Type::Member(name.text.clone());
                }
                self.slots[name.id] = Type::list(Type::Member(name.text.clone()));
            }
            StatementKind::Include(_) | StatementKind::Genre(_) | StatementKind::Setter(_) => {}
            StatementKind::Variable(variable) => self.variable(variable),
            StatementKind::Accept { target, forms } => {
                self.array(target);
                for spelling in forms.iter().flatten() {
                    self.spelling(spelling);
                }
            }
            StatementKind::Assert {
                condition,
                message,
                place,
            } => {
                self.expect(condition, &Type::Bool);
                if let Some(message) = message {
                    self.expect(message, &Type::Text);
                }
                if let Some(place) = place {
                    self.expr(place);
                }
            }
            StatementKind::Require { label, condition } => {
                if let Some(label) = label {
                    self.expect(label, &Type::Text);
                }
                self.expect(condition, &Type::Bool);
            }
            StatementKind::Given { target, clues } => match self.expr(target) {
                target @ Type::Array(_) => {
                    self.expect(clues, &Type::array(target.key(), Type::Any));
                }
                _ => {
                    self.expr(clues);
                }
            },
            StatementKind::For(clauses, body) => {
                self.clauses(clauses);
                self.block(body);
            }
            StatementKind::If(branches, otherwise) => {
                for (condition, body) in branches {
                    self.expect(condition, &Type::Bool);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StatementKind::Solve { objective, .. } => {
                if let Some(objective) = objective {
                    self.expect(objective, &Type::Int);
                }
            }
            StatementKind::Show(expr) => {
                self.expr(expr);
            }
            StatementKind::Draw(expr) => {
                if let Ok((_, [places, style @ ..])) = marks::Kind::of(expr) {
                    self.array(places);
                    for style in style {
                        self.expect(style, &Type::Text);
                    }
                }
            }
            StatementKind::Expect {
                measure,
                value,
                settings,
            } => {
                if let Some(value) = value
                    && !matches!((measure, &value.kind), (Measure::Count, ExprKind::Huge(_)))
                {
                    self.expect(value, &Type::Int);
                }
                for (name, value) in settings {
                    self.setting(&name.text, value);
                }
            }
            StatementKind::Move {
                label,
                clauses,
                body,
            } => {
                self.clauses(clauses);
                self.expr(label);
                self.block(body);
            }
            StatementKind::Goal(expr) | StatementKind::When(expr) => {
                self.expect(expr, &Type::Bool);
            }
            StatementKind::Estimate(expr) | StatementKind::Cost(expr) => {
                self.expect(expr, &Type::Int);
            }
            StatementKind::Assign {
                target,
                index,
                value,
            } => {
                let whole = self.call(target, &[], target.span);
                let wanted = if index.is_empty() {
                    whole
                } else {
                    self.index(whole, target.span, index)
                };
                self.expect(value, &wanted);
            }
        }
    }
}

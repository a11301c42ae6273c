//! Evaluating each kind of expression.

use std::fmt::Write;

use bt_core::Expr as Term;
use bt_syntax::ast::{Clause, Entry, Expr, ExprKind, Name, Operator, Pattern, Span};

use super::loops::Loop;
use super::partial::false_if_undefined;
use super::{Evaluator, as_array, constant, mismatch, present};
use crate::check::names::Meaning;
use crate::error::{Cause, Checked, Fault};
use crate::limits::{ITEMS, NESTED_ITEMS, TEXT_BYTES, with_stack};
use crate::value::{Array, Sort, Value};

/// The keys and items of an array being made.
#[derive(Default)]
struct Entries {
    keys: Vec<Value>,
    items: Vec<Value>,
    weight: usize,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn eval(&mut self, expr: &Expr) -> Checked<Value> {
        match &expr.kind {
            ExprKind::Integer(number) => Ok(Value::Int(*number)),
            ExprKind::Name(name) => match self.names.meanings[name.id] {
                Meaning::Slot(slot) => present(self.slots[slot].clone(), expr.span),
                _ => self.call(name, &[], expr.span),
            },
            _ => with_stack(|| self.compound(expr)),
        }
    }

    fn compound(&mut self, expr: &Expr) -> Checked<Value> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Integer(_) | ExprKind::Name(_) | ExprKind::Huge(_) | ExprKind::Wildcard => {
                unreachable!("these are evaluated directly, or refused by the checks")
            }
            ExprKind::Bool(truth) => Ok(Value::Bool(*truth)),
            ExprKind::Text(text) => Ok(Value::Text(text.clone())),
            ExprKind::Template(parts) => {
                let mut text = String::with_capacity(48);
                for part in parts {
                    let value = self.eval(part)?;
                    self.write(&mut text, value, part.span)?;
                }
                Ok(text.as_str().into())
            }
            ExprKind::Tuple(parts) => {
                let tuple = match &parts[..] {
                    // Points are the commonest tuples, and need no list.
                    [first, second] => match (self.eval(first)?, self.eval(second)?) {
                        (Value::Int(row), Value::Int(column)) => {
                            return Ok(Value::Point(row, column));
                        }
                        (first, second) => Value::tuple(vec![first, second]),
                    },
                    _ => Value::tuple(self.eval_all(parts)?),
                };
                self.made(tuple, span)
            }
            ExprKind::Array(written) => {
                let mut entries = Entries::default();
                for entry in written {
                    self.add_entry(entry, &mut entries)?;
                }
                self.array(entries, span)
            }
            ExprKind::Comprehension(entry, clauses) => self.comprehension(entry, clauses, span),
            ExprKind::Index(array, index, id) => {
                let item = self
                    .eval_whole(array)
                    .and_then(|array| self.index(&array, index, self.names.varies[*id], span));
                if self.names.is_bool[*id] {
                    false_if_undefined(item)
                } else {
                    item
                }
            }
            ExprKind::Call(name, arguments) => {
                let result = self.call(name, arguments, span);
                if self.names.is_bool[name.id] {
                    false_if_undefined(result)
                } else {
                    result
                }
            }
            ExprKind::Negate(inner) => {
                let inner = self.eval(inner)?;
                self.arithmetic(Operator::Multiply, &Value::Int(-1), &inner, span)
            }
            ExprKind::Not(inner) => {
                let truth = self.truth(inner)?;
                self.negation(&truth, inner.span)
            }
            ExprKind::Chain(first, rest) if rest[0].0.is_logical() => self.logical(first, rest),
            ExprKind::Chain(first, rest) if rest[0].0.is_comparison() => {
                false_if_undefined(self.comparisons(first, rest))
            }
            ExprKind::Chain(first, rest) => self.calculation(first, rest),
            ExprKind::If(branches, otherwise) => self.branches(branches, otherwise, span),
        }
    }

    pub fn eval_all(&mut self, exprs: &[Expr]) -> Checked<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr)?);
        }
        Ok(values)
    }

    pub fn eval_constant(&mut self, expr: &Expr, what: &str) -> Checked<Value> {
        constant(self.eval(expr)?, what, expr.span)
    }

    /// Evaluates a bool.
    pub fn truth(&mut self, expr: &Expr) -> Checked<Value> {
        let value = false_if_undefined(self.eval(expr))?;
        if value.sort() == Some(Sort::Bool) {
            Ok(value)
        } else {
            Err(mismatch("a bool", &value, expr.span))
        }
    }

    pub(super) fn negation(&mut self, truth: &Value, span: Span) -> Checked<Value> {
        if let Value::Bool(truth) = truth {
            return Ok(Value::Bool(!truth));
        }
        let condition = self.condition(truth, span)?;
        Ok(Value::symbol(self.builder.not(condition), Sort::Bool))
    }

    /// Appends a value to a text.
    pub(super) fn write(&mut self, text: &mut String, value: Value, span: Span) -> Checked<()> {
        let value = constant(value, "a value in a text", span)
            .map_err(|fault| fault.help("only `show` can put a variable in a text"))?;
        ITEMS.check(value.width(), span)?;
        let start = text.len();
        match &value {
            Value::Text(plain) => text.push_str(plain),
            _ => {
                let _ = write!(text, "{value}");
            }
        }
        self.spend((text.len() - start) / 8, span)?;
        TEXT_BYTES.check(text.len(), span)
    }

    /// `a implies b implies c` is `not a or not b or c`, so all three connectives skip the rest
    /// alike.
    fn logical(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Checked<Value> {
        let operator = rest[0].0;
        let decisive = operator != Operator::And;
        let mut open = Vec::new();
        for (at, operand) in [first]
            .into_iter()
            .chain(rest.iter().map(|link| &link.1))
            .enumerate()
        {
            let mut truth = self.truth(operand)?;
            if operator == Operator::Implies && at < rest.len() {
                truth = self.negation(&truth, operand.span)?;
            }
            match truth {
                Value::Bool(truth) if truth == decisive => return Ok(Value::Bool(decisive)),
                Value::Symbol(symbol) => open.push(symbol.expr),
                _ => {}
            }
        }
        Ok(match open[..] {
            [] => Value::Bool(!decisive),
            _ => Value::symbol(
                if decisive {
                    self.builder.any(&open)
                } else {
                    self.builder.all(&open)
                },
                Sort::Bool,
            ),
        })
    }

    fn add_entry(&mut self, entry: &Entry, entries: &mut Entries) -> Checked<()> {
        if let Some(key) = &entry.key {
            entries.keys.push(self.eval_constant(key, "a key")?);
        }
        let item = match self.eval(&entry.value) {
            Err(fault) if fault.cause == Cause::Unknown => Value::Missing(Cause::Unknown),
            item => item?,
        };
        if let Value::Tuple(inner) | Value::Array(inner) = &item {
            entries.weight = entries.weight.saturating_add(inner.weight());
        }
        entries.items.push(item);
        NESTED_ITEMS.check(entries.weight, entry.value.span)?;
        ITEMS.check(entries.items.len(), entry.value.span)
    }

    fn comprehension(&mut self, entry: &Entry, clauses: &[Clause], span: Span) -> Checked<Value> {
        let mut entries = Entries {
            items: Vec::with_capacity(16),
            ..Entries::default()
        };
        // Where each entry is there, if a variable chooses what is looped over.
        let mut paths = Vec::new();
        let mut looping = Loop::default();
        looping.run(
            self,
            |evaluator| evaluator,
            clauses,
            &mut |evaluator, reach| {
                let added = evaluator.add_entry(entry, &mut entries);
                // An entry without a value may have left its key behind.
                entries.keys.truncate(entries.items.len());
                if reach.path != Term::TRUE && added.is_ok() {
                    paths.resize(entries.items.len() - 1, Term::TRUE);
                    paths.push(reach.path);
                }
                added
            },
        )?;
        if !looping.choices.is_empty() {
            paths.resize(entries.items.len(), Term::TRUE);
        }
        let array = match &looping.choices[..] {
            [] => self.array(entries, span)?,
            [conditions] => {
                let mut candidates = Vec::new();
                for condition in conditions {
                    self.spend(paths.len(), span)?;
                    let kept = |all: &[Value]| {
                        let there = all
                            .iter()
                            .zip(&paths)
                            .filter(|(_, path)| [Term::TRUE, *condition].contains(path));
                        there.map(|(value, _)| value.clone()).collect()
                    };
                    let own = Entries {
                        keys: kept(&entries.keys),
                        items: kept(&entries.items),
                        weight: 0,
                    };
                    candidates.push(self.array(own, span)?);
                }
                self.one_of(conditions, candidates, span)?
            }
            _ => {
                let fault = Fault::new(
                    span,
                    "the length of this list depends on several choices that variables make",
                );
                return Err(
                    fault.help("write the loop directly inside `sum`, `count`, `all` or `any`")
                );
            }
        };
        Ok(looping.restrict(self, array))
    }

    fn array(&mut self, Entries { keys, items, .. }: Entries, span: Span) -> Checked<Value> {
        if keys.is_empty() {
            return self.made(Value::list(items), span);
        }
        let keys = self.made(Value::list(keys), span)?;
        let keys = as_array(&keys, span)?.clone();
        refuse_repeats(&keys, span)?;
        self.made(Array::keyed(keys, items).into(), span)
    }

    pub fn bind(&mut self, pattern: &Pattern, value: Value) -> Checked<()> {
        match pattern {
            Pattern::Name(name) => self.slots[name.id] = value,
            Pattern::Wildcard => {}
            Pattern::Tuple(parts, _) if value.is_tuple() && value.width() == parts.len() => {
                for (part, value) in parts.iter().zip(value.parts()) {
                    self.bind(part, value)?;
                }
            }
            Pattern::Tuple(parts, span)
                if value.first_case().is_tuple() && value.first_case().width() == parts.len() =>
            {
                for (part, at) in parts.iter().zip(1..) {
                    let own = self.index_by(&value, &[Some(Value::Int(at))], false, *span)?;
                    self.bind(part, own)?;
                }
            }
            Pattern::Tuple(parts, span) => {
                return Err(mismatch(
                    &format!("a tuple of {}", parts.len()),
                    &value,
                    *span,
                ));
            }
        }
        Ok(())
    }

    fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Checked<Value> {
        self.spend(1, span)?;
        match &self.names.meanings[name.id] {
            Meaning::Builtin(builtin) => self.builtin(*builtin, arguments, span),
            Meaning::Def(def) => {
                // An argument without a value matters only where the body reads it.
                let argument = |argument| match self.eval(argument) {
                    Err(fault) if matches!(fault.cause, Cause::Undefined | Cause::Unknown) => {
                        Ok(Value::Missing(fault.cause))
                    }
                    value => value,
                };
                let values: Vec<_> = arguments.iter().map(argument).collect::<Checked<_>>()?;
                for (parameter, value) in def.parameters.iter().zip(&values) {
                    self.bind(parameter, value.clone())?;
                }
                let call = || {
                    format!(
                        "{}({})",
                        name.text,
                        values
                            .iter()
                            .map(Value::quoted)
                            .collect::<Vec<_>>()
                            .join(", ")
                    )
                };
                self.eval(&def.body).map_err(|fault| fault.within(call))
            }
            Meaning::Slot(_) | Meaning::Unknown => {
                unreachable!("names are resolved before they are evaluated")
            }
        }
    }
}

pub(super) fn refuse_repeats(keys: &Array, span: Span) -> Checked<()> {
    keys.first_repeat().map_or(Ok(()), |key| {
        Err(
            Fault::new(span, format!("the key {} appears twice", key.quoted()))
                .help("`unique(...)` drops repeats from a list"),
        )
    })
}

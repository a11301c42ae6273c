//! Evaluating each kind of expression.

use std::fmt::Write;
use std::sync::Arc;

use bt_syntax::ast::{Clause, Entry, Expr, ExprKind, Name, Operator, Pattern, Span};

use super::{Context, Evaluator, as_array, constant, mismatch, present};
use crate::array::Array;
use crate::check::names::Meaning;
use crate::error::{Cause, Checked, Fault};
use crate::limits::{ITEMS, NESTED_ITEMS, TEXT_BYTES, with_stack};
use crate::value::{Sort, Value};

/// The keys and items of an array being made.
#[derive(Default)]
struct Entries {
    keys: Vec<Value>,
    items: Vec<Value>,
    weight: usize,
}

/// Makes a bool false where a part of it has no value.
pub(super) fn false_if_undefined(result: Checked<Value>) -> Checked<Value> {
    result.or_else(|fault| if fault.0.cause == Cause::Undefined { Ok(Value::Bool(false)) } else { Err(fault) })
}

fn names_of(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Name(name) => name.text.to_string(),
        Pattern::Wildcard => "_".into(),
        Pattern::Tuple(parts, _) => format!("({})", parts.iter().map(names_of).collect::<Vec<_>>().join(", ")),
    }
}

/// A loop's value, for the trail of an error.
pub(super) fn binding(pattern: &Pattern, value: &Value) -> String {
    format!("{} = {}", names_of(pattern), value.quoted())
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
                        (Value::Int(row), Value::Int(column)) => return Ok(Value::Point(row, column)),
                        (first, second) => Value::tuple(vec![first, second]),
                    },
                    _ => Value::tuple(self.eval_all(parts)?),
                };
                self.made(tuple, span)
            }
            ExprKind::Array(written) => {
                let mut entries = Entries::default();
                written.iter().try_for_each(|entry| self.add_entry(entry, &mut entries))?;
                self.array(entries, span)
            }
            ExprKind::Comprehension(entry, clauses) => {
                let mut entries = Entries { items: Vec::with_capacity(16), ..Entries::default() };
                Self::each(self, |evaluator| evaluator, clauses, &mut |evaluator| {
                    evaluator.add_entry(entry, &mut entries)
                })?;
                self.array(entries, span)
            }
            ExprKind::Index(array, index, id) => {
                let array = self.eval(array)?;
                self.index(&array, index, self.names.varies[*id], span)
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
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
        if value.sort() == Some(Sort::Bool) { Ok(value) } else { Err(mismatch("a bool", &value, expr.span)) }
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
            _ => _ = write!(text, "{value}"),
        }
        self.spend((text.len() - start) / 8, span)?;
        TEXT_BYTES.check(text.len(), span)
    }

    /// `a implies b implies c` is `not a or not b or c`, so all three connectives skip the rest alike.
    fn logical(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Checked<Value> {
        let operator = rest[0].0;
        let decisive = operator != Operator::And;
        let mut open = Vec::new();
        for (at, operand) in [first].into_iter().chain(rest.iter().map(|link| &link.1)).enumerate() {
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
            _ => Value::symbol(if decisive { self.builder.any(&open) } else { self.builder.all(&open) }, Sort::Bool),
        })
    }

    fn add_entry(&mut self, entry: &Entry, entries: &mut Entries) -> Checked<()> {
        if let Some(key) = &entry.key {
            entries.keys.push(self.eval_constant(key, "a key")?);
        }
        let item = match self.eval(&entry.value) {
            Err(fault) if fault.0.cause == Cause::Unknown => Value::Missing(Cause::Unknown),
            item => item?,
        };
        entries.weight += if let Value::Tuple(inner) | Value::Array(inner) = &item { inner.weight() } else { 0 };
        entries.items.push(item);
        NESTED_ITEMS.check(entries.weight, entry.value.span)?;
        ITEMS.check(entries.items.len(), entry.value.span)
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
                parts.iter().zip(value.parts()).try_for_each(|(part, value)| self.bind(part, value))?;
            }
            Pattern::Tuple(parts, span) => return Err(mismatch(&format!("a tuple of {}", parts.len()), &value, *span)),
        }
        Ok(())
    }

    /// What a clause loops over.
    pub(super) fn source(&mut self, clause: &Clause) -> Checked<Arc<Array>> {
        let source = self.eval(&clause.source)?;
        let source = as_array(&source, clause.source.span)?;
        ITEMS.check(source.len(), clause.source.span)?;
        self.spend(source.len() + 1, clause.source.span)?;
        Ok(source.clone())
    }

    /// Binds a clause's pattern to `item`, and says whether its `where` holds.
    pub(super) fn admits(&mut self, clause: &Clause, item: Value) -> Checked<bool> {
        self.bind(&clause.pattern, item)?;
        let Some(filter) = &clause.filter else { return Ok(true) };
        let truth = match self.truth(filter) {
            Err(fault) if fault.0.cause == Cause::Unknown => return Ok(false),
            truth => truth?,
        };
        let help = "move the condition into the rule: `all(c implies ... for ...)`, or `sum(c * ... for ...)`";
        Ok(constant(truth, "what follows `where`", filter.span).map_err(|fault| fault.help(help))? == Value::Bool(true))
    }

    /// Runs `body` on `host` for each binding of `clauses`; `own` gives the host's evaluator.
    pub fn each<Host>(
        host: &mut Host,
        own: fn(&mut Host) -> &mut Self,
        clauses: &[Clause],
        body: &mut impl FnMut(&mut Host) -> Checked<()>,
    ) -> Checked<()> {
        let Some((clause, rest)) = clauses.split_first() else { return body(host) };
        let source = own(host).source(clause)?;
        with_stack(|| {
            let steps_before = own(host).steps;
            for place in 0..source.len() {
                own(host).foresee(steps_before, (place, source.len()), clause.source.span)?;
                let result = own(host).admits(clause, source.item(place));
                let result =
                    result.and_then(|is_admitted| if is_admitted { Self::each(host, own, rest, body) } else { Ok(()) });
                result.map_err(|fault| fault.within(|| binding(&clause.pattern, &source.item(place))))?;
            }
            Ok(())
        })
    }

    fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Checked<Value> {
        self.spend(1, span)?;
        match &self.names.meanings[name.id] {
            Meaning::Builtin(builtin) => self.builtin(*builtin, arguments, span),
            Meaning::Def(def) => {
                // An argument without a value matters only where the body reads it.
                let argument = |argument| match self.eval(argument) {
                    Err(fault)
                        if self.context != Context::Rules
                            && matches!(fault.0.cause, Cause::Undefined | Cause::Unknown) =>
                    {
                        Ok(Value::Missing(fault.0.cause))
                    }
                    value => value,
                };
                let values: Vec<_> = arguments.iter().map(argument).collect::<Checked<_>>()?;
                def.parameters
                    .iter()
                    .zip(&values)
                    .try_for_each(|(parameter, value)| self.bind(parameter, value.clone()))?;
                let call =
                    || format!("{}({})", name.text, values.iter().map(Value::quoted).collect::<Vec<_>>().join(", "));
                self.eval(&def.body).map_err(|fault| fault.within(call))
            }
            Meaning::Slot(_) | Meaning::Unknown => unreachable!("names are resolved before they are evaluated"),
        }
    }
}

pub(super) fn refuse_repeats(keys: &Array, span: Span) -> Checked<()> {
    keys.first_repeat().map_or(Ok(()), |key| {
        Err(Fault::new(span, format!("the key {} appears twice", key.quoted()))
            .help("`unique(...)` drops repeats from a list"))
    })
}

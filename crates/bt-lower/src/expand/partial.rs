//! What it means for an expression to have no value: the relational semantics of constraint
//! languages.
//!
//! An index outside its array and a divisor of 0 give no value, nor does any operation on something
//! that has none. The nearest bool around it is then false. A single value carries the condition
//! under which it has one, and an array or tuple is wrapped in [`Value::Cases`]. An operation on
//! such a value is done to each candidate.

use std::sync::Arc;

use bt_core::Expr as Term;
use bt_syntax::ast::{Expr, ExprKind, Operator, Span};

use super::choose::Selector;
use super::{Context, Evaluator};
use crate::check::names::Meaning;
use crate::error::{Cause, Checked, Fault};
use crate::limits::with_stack;
use crate::value::{Sort, Symbol, Value};

/// Makes a bool false where a part of it has no value.
pub(super) fn false_if_undefined(result: Checked<Value>) -> Checked<Value> {
    match result {
        Err(fault) if fault.cause == Cause::Undefined => Ok(Value::Bool(false)),
        result => result,
    }
}

impl Evaluator<'_> {
    /// An operation on constants has no value. That is a mistake in the spec, unless it stands in a
    /// move or `varies` says that the constants may be the values of variables.
    pub(super) fn undefined(&self, fault: Fault, varies: bool) -> Fault {
        let has_values_of_variables = self.context == Context::Show || self.is_in_case;
        if self.context == Context::Move || has_values_of_variables && varies {
            fault.caused(Cause::Undefined)
        } else {
            fault
        }
    }

    /// Where all of `values` and their parts have a value.
    pub(super) fn defined<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Term {
        let mut conditions = Vec::new();
        for value in values {
            self.gather_conditions(value, &mut conditions);
        }
        self.builder.all(&conditions)
    }

    fn gather_conditions(&mut self, value: &Value, conditions: &mut Vec<Term>) {
        match value {
            Value::Symbol(symbol) if symbol.defined != Term::TRUE => {
                conditions.push(symbol.defined)
            }
            Value::Cases(cases) => {
                let mut ways = Vec::new();
                for (condition, candidate) in cases.iter() {
                    let defined = self.defined([candidate]);
                    ways.push(self.builder.all(&[*condition, defined]));
                }
                conditions.push(self.builder.any(&ways));
            }
            _ if value.is_constant() => {}
            _ => {
                for part in value.parts() {
                    self.gather_conditions(&part, conditions);
                }
            }
        }
    }

    /// The result of an operation on `operands`, of which some are symbols.
    pub(super) fn derived<'v>(
        &mut self,
        expr: Term,
        sort: Sort,
        operands: impl IntoIterator<Item = &'v Value>,
    ) -> Value {
        let defined = self.defined(operands);
        self.partial(Value::symbol(expr, sort), defined)
    }

    /// `value` where `defined` holds, and no value elsewhere.
    pub(super) fn partial(&mut self, value: Value, defined: Term) -> Value {
        if defined == Term::TRUE {
            return value;
        }
        let carries_conditions = |part: Value| part.sort().is_some_and(|sort| sort != Sort::Bool);
        match (&value, value.sort()) {
            (Value::Symbol(symbol), Some(Sort::Bool)) => {
                Value::symbol(self.builder.all(&[symbol.expr, defined]), Sort::Bool)
            }
            (Value::Symbol(symbol), _) => Value::Symbol(Symbol {
                defined: self.builder.all(&[symbol.defined, defined]),
                ..*symbol
            }),
            (_, Some(sort)) => {
                let code = self.codes.to_mut().encode(&value).unwrap_or(0);
                let symbol = Value::symbol(self.builder.constant(code), sort);
                self.partial(symbol, defined)
            }
            (Value::Cases(cases), _) => {
                let narrowed = cases
                    .iter()
                    .map(|case| (self.builder.all(&[case.0, defined]), case.1.clone()));
                Value::Cases(Arc::new(narrowed.collect()))
            }
            // A point stays a plain tuple, which arithmetic and indexing take fastest.
            _ if value.is_tuple() && value.parts().any(carries_conditions) => Value::tuple(
                value
                    .parts()
                    .map(|part| self.partial(part, defined))
                    .collect(),
            ),
            _ => Value::Cases(Arc::new(vec![(defined, value)])),
        }
    }

    /// Does `operation` for each way to take a candidate of every operand that variables choose.
    pub(super) fn by_cases(
        &mut self,
        operands: &[Value],
        span: Span,
        operation: &dyn Fn(&mut Self, &[Value]) -> Checked<Value>,
    ) -> Checked<Value> {
        let chosen = operands
            .iter()
            .enumerate()
            .find_map(|(at, operand)| match operand {
                Value::Cases(cases) => Some((at, cases)),
                _ => None,
            });
        let Some((at, cases)) = chosen else {
            return operation(self, operands);
        };
        let mut operands = operands.to_vec();
        let mut conditions = Vec::new();
        let mut results = Vec::new();
        let mut last_fault = None;
        for (condition, candidate) in cases.iter() {
            self.spend(operands.len(), span)?;
            operands[at] = candidate.clone();
            let was_in_case = self.is_in_case;
            self.is_in_case |= cases.len() > 1;
            let result = with_stack(|| self.by_cases(&operands, span, operation));
            self.is_in_case = was_in_case;
            match result {
                Ok(result) => {
                    conditions.push(*condition);
                    results.push(result);
                }
                Err(fault) if fault.cause == Cause::Undefined => last_fault = Some(fault),
                Err(fault) => return Err(fault),
            }
        }
        match last_fault {
            Some(fault) if results.is_empty() => Err(fault),
            _ => self.one_of(&conditions, results, span),
        }
    }

    /// The value whose condition holds, and none where none does. The conditions exclude each
    /// other.
    pub(super) fn one_of(
        &mut self,
        conditions: &[Term],
        mut values: Vec<Value>,
        span: Span,
    ) -> Checked<Value> {
        let value = match values.len() {
            1 => values.remove(0),
            _ => self.select(&values, Selector::Conditions(conditions), span)?,
        };
        let is_any = self.builder.any(conditions);
        Ok(self.partial(value, is_any))
    }

    /// Whether `holds` is true of the candidate that variables choose among `cases`.
    pub(super) fn holds_of_case(
        &mut self,
        cases: &[(Term, Value)],
        mut holds: impl FnMut(&mut Self, &Value) -> Checked<Term>,
    ) -> Checked<Term> {
        let mut ways = Vec::new();
        for (condition, candidate) in cases {
            let is_true = holds(self, candidate)?;
            ways.push(self.builder.all(&[*condition, is_true]));
        }
        Ok(self.builder.any(&ways))
    }

    /// Evaluates an array of which only one item or the keys will be read. The items of a named
    /// array matter only where they are read, but those written on the spot stand inside the
    /// nearest bool like anything else.
    pub(super) fn eval_whole(&mut self, expr: &Expr) -> Checked<Value> {
        let value = self.eval(expr)?;
        if value.is_constant() || !self.is_written_out(expr) {
            return Ok(value);
        }
        let defined = self.defined([&value]);
        Ok(self.partial(value, defined))
    }

    fn is_written_out(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Array(_) | ExprKind::Comprehension(..) | ExprKind::Tuple(_) => true,
            ExprKind::Chain(first, rest) if rest[0].0 == Operator::Join => {
                self.is_written_out(first) || rest.iter().any(|link| self.is_written_out(&link.1))
            }
            ExprKind::Call(name, arguments)
                if matches!(self.names.meanings[name.id], Meaning::Builtin(_)) =>
            {
                arguments
                    .iter()
                    .any(|argument| self.is_written_out(argument))
            }
            _ => false,
        }
    }
}

//! Running a spec's statements: constants are computed, and whatever depends on a variable becomes
//! part of a model.

mod arithmetic;
mod checks;
mod choose;
mod compare;
mod constant_functions;
mod constraints;
mod declare;
mod expression;
mod forecast;
mod functions;
mod group_by;
mod index;
mod loops;
mod moves;
mod partial;
mod sieve;
pub(crate) mod statement;
mod stretches;
mod totals;

use std::borrow::Cow;
use std::sync::Arc;

use bt_core::{Control, Expr, ModelBuilder, Overflow};
use bt_syntax::ast::Span;

use self::forecast::Forecast;
pub(crate) use self::loops::Reach;
use crate::check::names::Names;
use crate::codes::Codes;
use crate::error::{Cause, Checked, Fault};
use crate::limits::{ITEMS, MODEL_SIZE, NESTED_ITEMS, STEPS, VALUE_DEPTH};
use crate::origins::Origins;
use crate::tuning::TUNING;
use crate::value::{Array, Sort, Symbol, Value};

/// Where expressions are being evaluated, which decides what an operation without a value means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Context {
    /// On constants, it is an error.
    Rules,
    /// It makes the nearest bool false, or else the move unavailable.
    Move,
    /// It makes the nearest bool false if the solution's values led to it.
    Show,
}

/// A variable over tuples.
#[derive(Clone)]
struct TupleVariable {
    /// The place of its value among `values`.
    code: Expr,
    values: Arc<Array>,
    /// Keeps the parts alive, so that their address stays theirs.
    _tuple: Value,
}

#[derive(Clone)]
pub(crate) struct Evaluator<'a> {
    names: &'a Names,
    control: &'a Control,
    pub slots: Vec<Value>,
    pub builder: ModelBuilder,
    pub codes: Cow<'a, Codes>,
    pub context: Context,
    pub origins: Origins,
    /// Whether one of several candidates of a value is being worked on, so that constants may stand
    /// for variables.
    is_in_case: bool,
    /// By the address of its parts.
    tuple_variables: hashbrown::HashMap<usize, TupleVariable>,
    steps: usize,
    next_look: usize,
    forecast: Forecast,
    /// By the place of a `where`.
    sieves: hashbrown::HashMap<Span, sieve::Sieve>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        names: &'a Names,
        control: &'a Control,
        codes: Cow<'a, Codes>,
        context: Context,
    ) -> Self {
        let slots = vec![Value::Missing(Cause::Limit); names.meanings.len()];
        Self {
            names,
            control,
            slots,
            builder: ModelBuilder::new(),
            codes,
            context,
            origins: Origins::default(),
            is_in_case: false,
            tuple_variables: Default::default(),
            steps: 0,
            next_look: 0,
            forecast: Forecast::default(),
            sieves: Default::default(),
        }
    }

    /// Counts work against the limits, and now and then looks whether to stop.
    #[inline]
    fn spend(&mut self, steps: usize, span: Span) -> Checked<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps < self.next_look {
            Ok(())
        } else {
            self.look_up(span)
        }
    }

    /// Refuses a loop that is on course to go far past the limit, without waiting for it to get
    /// there.
    #[inline]
    fn foresee(&self, steps_before: usize, (done, all): (usize, usize), span: Span) -> Checked<()> {
        let spent = self.steps - steps_before;
        if spent < STEPS.most / 32 || done < 16 {
            Ok(())
        } else {
            STEPS.check((spent / done).saturating_mul(all) / 10, span)
        }
    }

    fn look_up(&mut self, span: Span) -> Checked<()> {
        if let Some(stop) = self.control.stopped() {
            return Err(
                Fault::new(None, "stopped while expanding the spec").caused(Cause::Stopped(stop))
            );
        }
        STEPS.check(self.steps, span)?;
        MODEL_SIZE.check(self.builder.size(), span)?;
        self.next_look = self.steps + TUNING.steps_per_check;
        Ok(())
    }

    /// The items of an array that is about to be gone through.
    fn items(&mut self, array: &Array, span: Span) -> Checked<Vec<Value>> {
        let mut items = Vec::new();
        self.add_items(&mut items, array, span)?;
        Ok(items)
    }

    fn add_items(&mut self, items: &mut Vec<Value>, array: &Array, span: Span) -> Checked<()> {
        ITEMS.check(array.len(), span)?;
        self.spend(array.len(), span)?;
        let start = items.len();
        items.extend(array.items());
        let missing = items[start..]
            .iter()
            .find(|item| matches!(item, Value::Missing(_)));
        missing.map_or(Ok(()), |missing| present(missing.clone(), span).map(drop))
    }

    /// A new array or tuple, if it is within the limits.
    fn made(&mut self, value: Value, span: Span) -> Checked<Value> {
        if let Value::Tuple(array) | Value::Array(array) = &value {
            VALUE_DEPTH.check(array.depth(), span)?;
            NESTED_ITEMS.check(array.weight(), span)?;
            ITEMS.check(array.len(), span)?;
        }
        Ok(value)
    }

    /// A value that has a [`Sort`], as a symbol.
    fn symbol(&mut self, value: &Value, span: Span) -> Checked<Symbol> {
        match (value, value.sort()) {
            (Value::Symbol(symbol), _) => Ok(*symbol),
            (_, Some(sort)) => {
                let code = self.codes.to_mut().encode(value).unwrap_or(0);
                Ok(Symbol {
                    expr: self.builder.constant(code),
                    sort,
                    defined: Expr::TRUE,
                })
            }
            _ => Err(mismatch("a single value", value, span)),
        }
    }

    fn number(&mut self, value: &Value, span: Span) -> Checked<Symbol> {
        match value.sort() {
            Some(Sort::Int | Sort::Bool) => self.symbol(value, span),
            _ => Err(mismatch("an integer", value, span)),
        }
    }

    fn condition(&mut self, value: &Value, span: Span) -> Checked<Expr> {
        match value {
            Value::Bool(truth) => Ok(if *truth { Expr::TRUE } else { Expr::FALSE }),
            Value::Symbol(Symbol {
                expr,
                sort: Sort::Bool,
                ..
            }) => Ok(*expr),
            _ => Err(mismatch("a bool", value, span)),
        }
    }

    fn conditions(&mut self, values: &[Value], span: Span) -> Checked<Vec<Expr>> {
        values
            .iter()
            .map(|value| self.condition(value, span))
            .collect()
    }
}

/// A tuple or an array like `model`, of other parts.
pub(crate) fn rebuilt(model: &Value, parts: Vec<Value>) -> Value {
    match model {
        Value::Array(array) => array.with_items(parts).into(),
        _ => Value::tuple(parts),
    }
}

/// Refuses to read what a solution leaves undefined or open.
#[inline]
fn present(value: Value, span: Span) -> Checked<Value> {
    match value {
        // In a partial assignment this is common, and never reported.
        Value::Missing(Cause::Unknown) => {
            Err(Fault::new(span, String::new()).caused(Cause::Unknown))
        }
        Value::Missing(cause) => {
            Err(Fault::new(span, "this has no value in the solution being shown").caused(cause))
        }
        _ => Ok(value),
    }
}

fn mismatch(wanted: &str, found: &Value, span: Span) -> Fault {
    present(found.clone(), span).err().unwrap_or_else(|| {
        Fault::new(
            span,
            format!("expected {wanted}, but this is {}", found.kind()),
        )
    })
}

/// Refuses a value that depends on variables.
fn constant(value: Value, what: &str, span: Span) -> Checked<Value> {
    fn first_open(value: &Value) -> Value {
        value
            .parts()
            .find(|part| !part.is_constant())
            .map_or_else(|| value.clone(), |part| first_open(&part))
    }
    if value.is_constant() {
        return Ok(value);
    }
    present(first_open(&value), span)?;
    Err(Fault::new(
        span,
        format!("{what} must be constant, but this depends on a variable"),
    ))
}

pub(crate) fn as_array(value: &Value, span: Span) -> Checked<&Arc<Array>> {
    if let Value::Array(array) = value {
        Ok(array)
    } else {
        Err(mismatch("an array", value, span))
    }
}

/// What follows `in`: an array, or the parts of a tuple.
fn as_list(value: &Value, span: Span) -> Checked<Arc<Array>> {
    match value {
        Value::Tuple(parts) => Ok(parts.clone()),
        Value::Point(..) => Ok(Arc::new(Array::list(value.parts().collect()))),
        _ => as_array(value, span).cloned(),
    }
}

fn as_int(value: &Value, what: &str, span: Span) -> Checked<i64> {
    constant(value.clone(), what, span)?
        .as_int()
        .ok_or_else(|| mismatch("an integer", value, span))
}

fn as_text(value: &Value, what: &str, span: Span) -> Checked<Arc<str>> {
    if let Value::Text(text) = constant(value.clone(), what, span)? {
        Ok(text)
    } else {
        Err(mismatch("a text", value, span))
    }
}

fn as_point(value: &Value, span: Span) -> Checked<(i64, i64)> {
    match *value {
        Value::Point(row, column) => Ok((row, column)),
        _ => Err(mismatch(
            "a point",
            &constant(value.clone(), "a point here", span)?,
            span,
        )),
    }
}

fn too_large(span: Span) -> impl Fn(Overflow) -> Fault {
    move |overflow| Fault::new(span, overflow.to_string())
}

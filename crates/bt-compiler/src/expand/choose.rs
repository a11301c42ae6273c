//! Choosing among values by a variable: `if`, and the item at an index.

use bt_core::Expr as Term;
use bt_syntax::ast::{Expr, Span};

use super::{Evaluator, rebuilt};
use crate::error::{Cause, Checked, Fault};
use crate::value::{Sort, Value};

impl Evaluator<'_> {
    /// One of `options`, which are not empty; `pick` makes the choice for each single value in them.
    pub(super) fn pick(
        &mut self,
        options: &[Value],
        pick: &impl Fn(&mut Self, &[Term]) -> Term,
        span: Span,
    ) -> Checked<Value> {
        let first = &options[0];
        self.spend(options.len(), span)?;
        let has_same_keys = |other: &Value| match (first, other) {
            (Value::Array(a), Value::Array(b)) => {
                a.len() == b.len() && (a.is_list() && b.is_list() || a.keys().items().eq(b.keys().items()))
            }
            _ => !matches!(first, Value::Picture(_)),
        };
        if let Some(odd) = options.iter().find(|other| !first.is_comparable(other) || !has_same_keys(other)) {
            let message = format!(
                "a variable chooses between {} and {}, which differ in kind or size",
                first.quoted(),
                odd.quoted()
            );
            return Err(Fault::new(span, message));
        }
        let Some(sort) = first.sort() else {
            crate::limits::ITEMS.check(first.width(), span)?;
            let mut columns: Vec<_> = options.iter().map(Value::parts).collect();
            let parts = (0..first.width())
                .map(|_| self.pick(&columns.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>(), pick, span));
            return Ok(rebuilt(first, parts.collect::<Checked<_>>()?));
        };
        let sort = if options.iter().all(|option| option.sort() == Some(sort)) { sort } else { Sort::Int };
        let terms: Vec<_> = options.iter().map(|option| Ok(self.symbol(option, span)?.expr)).collect::<Checked<_>>()?;
        Ok(Value::symbol(pick(self, &terms), sort))
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere. Only the one taken need be defined.
    pub(super) fn either(
        &mut self,
        condition: Term,
        then: Option<Value>,
        otherwise: Option<Value>,
        span: Span,
    ) -> Checked<Option<Value>> {
        let [then_defined, otherwise_defined] =
            [&then, &otherwise].map(|value| value.as_ref().map_or(Term::FALSE, |value| self.defined([value])));
        let defined = self.builder.choose(condition, then_defined, otherwise_defined);
        let (Some(a), Some(b)) = (then.clone().or(otherwise.clone()), otherwise.or(then)) else { return Ok(None) };
        let value =
            self.pick(&[a, b], &|evaluator, terms| evaluator.builder.choose(condition, terms[0], terms[1]), span)?;
        Ok(Some(self.partial(value, defined)))
    }

    pub(super) fn branches(&mut self, branches: &[(Expr, Expr)], otherwise: &Expr, span: Span) -> Checked<Value> {
        let mut open = Vec::new();
        let mut last = otherwise;
        let mut undefined = None;
        let mut attempt = |evaluator: &mut Self, expr| match evaluator.eval(expr) {
            Err(fault) if fault.0.cause == Cause::Undefined => Ok(undefined.replace(fault).and(None)),
            value => value.map(Some),
        };
        for (condition, result) in branches {
            match self.truth(condition)? {
                Value::Symbol(symbol) => open.push((symbol.expr, attempt(self, result)?)),
                Value::Bool(true) => {
                    last = result;
                    break;
                }
                _ => {}
            }
        }
        let last = attempt(self, last)?;
        let value = open
            .into_iter()
            .rev()
            .try_fold(last, |rest, (condition, result)| self.either(condition, result, rest, span))?;
        value.ok_or_else(|| undefined.expect("a branch without a value gave its reason"))
    }
}

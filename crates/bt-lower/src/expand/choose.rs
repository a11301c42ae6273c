//! Choosing among values by a variable: `if`, and the item at an index.

use std::sync::Arc;

use bt_core::{Expr as Term, ModelBuilder};
use bt_syntax::ast::{Expr, Span};

use super::{Evaluator, rebuilt};
use crate::error::{Cause, Checked, Fault};
use crate::limits::ITEMS;
use crate::value::{Sort, Value};

/// How variables name one of some options.
#[derive(Clone, Copy)]
pub(super) enum Selector<'a> {
    /// By its place, from 0.
    Place(Term),
    /// By a condition for each. They exclude each other.
    Conditions(&'a [Term]),
}

impl Selector<'_> {
    /// The term that is named. Where none is, it is any of them.
    fn term(self, builder: &mut ModelBuilder, terms: &[Term]) -> Term {
        match self {
            Self::Place(place) => builder.element(place, terms),
            Self::Conditions(conditions) => {
                let mut chosen = terms[terms.len() - 1];
                for at in (0..terms.len() - 1).rev() {
                    chosen = builder.choose(conditions[at], terms[at], chosen);
                }
                chosen
            }
        }
    }

    fn names(self, builder: &mut ModelBuilder, option: usize) -> Term {
        match self {
            Self::Place(place) => {
                let option = builder.constant(option as i64);
                builder.equal(place, option)
            }
            Self::Conditions(conditions) => conditions[option],
        }
    }
}

/// Whether two values have the same keys throughout, so that a choice between them is a choice for
/// each single value.
fn have_same_keys(a: &Value, b: &Value) -> bool {
    let (Some(a), Some(b)) = (a.only_case(), b.only_case()) else {
        return false;
    };
    if let (Value::Array(a), Value::Array(b)) = (a, b) {
        let are_lists = a.is_list() && b.is_list();
        if a.len() != b.len() || !are_lists && !a.keys().items().eq(b.keys().items()) {
            return false;
        }
        if a.as_range().is_some() {
            return true;
        }
    }
    a.parts()
        .zip(b.parts())
        .all(|(a, b)| have_same_keys(&a, &b))
}

fn check_same_kind(options: &[Value], span: Span) -> Checked<()> {
    let first = options[0].first_case();
    let is_odd = |other: &&Value| !first.is_comparable(other) || matches!(first, Value::Picture(_));
    let Some(odd) = options.iter().find(is_odd) else {
        return Ok(());
    };
    let first = first.quoted();
    let odd = odd.first_case().quoted();
    Err(Fault::new(
        span,
        format!("a variable chooses between {first} and {odd}, which differ in kind"),
    ))
}

impl Evaluator<'_> {
    /// The option that `selector` names, which alone need have a value. There is at least one.
    pub(super) fn select(
        &mut self,
        options: &[Value],
        selector: Selector,
        span: Span,
    ) -> Checked<Value> {
        check_same_kind(options, span)?;
        if options
            .iter()
            .all(|option| have_same_keys(&options[0], option))
        {
            let value = self.pick(
                options,
                &|evaluator, terms| selector.term(&mut evaluator.builder, terms),
                span,
            )?;
            let each_defined: Vec<_> = options
                .iter()
                .map(|option| self.defined([option]))
                .collect();
            let defined = selector.term(&mut self.builder, &each_defined);
            return Ok(self.partial(value, defined));
        }
        let mut cases = Vec::new();
        for (at, option) in options.iter().enumerate() {
            let is_named = selector.names(&mut self.builder, at);
            let defined = self.defined([option]);
            let is_taken = self.builder.all(&[is_named, defined]);
            match option {
                Value::Cases(inner) => cases.extend(
                    inner
                        .iter()
                        .map(|case| (self.builder.all(&[is_taken, case.0]), case.1.clone())),
                ),
                _ => cases.push((is_taken, option.clone())),
            }
            ITEMS.check(cases.len(), span)?;
        }
        self.spend(cases.len(), span)?;
        Ok(Value::Cases(Arc::new(cases)))
    }

    /// Makes one value of `options`, which have the same keys throughout, by `pick`ing for each
    /// single value in them. It does not look at where they have a value.
    pub(super) fn pick(
        &mut self,
        options: &[Value],
        pick: &impl Fn(&mut Self, &[Term]) -> Term,
        span: Span,
    ) -> Checked<Value> {
        self.spend(options.len(), span)?;
        check_same_kind(options, span)?;
        let first = options[0].first_case();
        let Some(sort) = first.sort() else {
            ITEMS.check(first.width(), span)?;
            let mut columns: Vec<_> = options
                .iter()
                .map(|option| option.first_case().parts())
                .collect();
            let parts = (0..first.width()).map(|_| {
                self.pick(
                    &columns
                        .iter_mut()
                        .filter_map(Iterator::next)
                        .collect::<Vec<_>>(),
                    pick,
                    span,
                )
            });
            return Ok(rebuilt(first, parts.collect::<Checked<_>>()?));
        };
        let sort = if options.iter().all(|option| option.sort() == Some(sort)) {
            sort
        } else {
            Sort::Int
        };
        let terms: Vec<_> = options
            .iter()
            .map(|option| Ok(self.symbol(option, span)?.expr))
            .collect::<Checked<_>>()?;
        Ok(Value::symbol(pick(self, &terms), sort))
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere. Only the one taken need have a
    /// value.
    pub(super) fn either(
        &mut self,
        condition: Term,
        then: Value,
        otherwise: Value,
        span: Span,
    ) -> Checked<Value> {
        let conditions = [condition, self.builder.not(condition)];
        self.select(&[then, otherwise], Selector::Conditions(&conditions), span)
    }

    pub(super) fn branches(
        &mut self,
        branches: &[(Expr, Expr)],
        otherwise: &Expr,
        span: Span,
    ) -> Checked<Value> {
        let mut open = Vec::new();
        let mut last = otherwise;
        let mut undefined = None;
        let mut attempt = |evaluator: &mut Self, expr| match evaluator.eval(expr) {
            Err(fault) if fault.cause == Cause::Undefined => Ok(undefined.replace(fault).and(None)),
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
        let mut value = attempt(self, last)?;
        for (condition, result) in open.into_iter().rev() {
            value = match (result, value) {
                (Some(result), Some(rest)) => Some(self.either(condition, result, rest, span)?),
                (Some(result), None) => Some(self.partial(result, condition)),
                (None, Some(rest)) => {
                    let fails = self.builder.not(condition);
                    Some(self.partial(rest, fails))
                }
                (None, None) => None,
            };
        }
        value.ok_or_else(|| undefined.expect("a branch without a value gave its reason"))
    }
}

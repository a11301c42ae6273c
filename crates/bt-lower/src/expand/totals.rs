//! `sum`, `count`, `all` and `any`. An item that is left out has a neutral value in each, so
//! variables may decide which items there are.

use bt_core::Expr as Term;
use bt_syntax::ast::{Clause, Expr, Span};

use super::loops::Loop;
use super::{Evaluator, as_array, too_large};
use crate::builtin::Builtin;
use crate::error::Checked;
use crate::limits::ITEMS;
use crate::value::{Sort, Value};

/// The items of one call so far.
struct Total {
    builtin: Builtin,
    span: Span,
    terms: Vec<(i64, Value)>,
    /// Bools: how many are constant, and the others.
    trues: i64,
    falses: i64,
    open: Vec<Term>,
}

impl Total {
    fn new(builtin: Builtin, span: Span) -> Self {
        Self {
            builtin,
            span,
            terms: Vec::new(),
            trues: 0,
            falses: 0,
            open: Vec::new(),
        }
    }

    /// Adds an item that is there where `path` holds.
    fn add(&mut self, evaluator: &mut Evaluator, mut item: Value, path: Term) -> Checked<()> {
        let span = self.span;
        if self.builtin == Builtin::Sum {
            let term = match item.as_int() {
                _ if path == Term::TRUE => (1, item),
                Some(weight) => (weight, Value::symbol(path, Sort::Bool)),
                None => {
                    evaluator.number(&item, span)?;
                    (1, evaluator.either(path, item, Value::Int(0), span)?)
                }
            };
            self.terms.push(term);
            return ITEMS.check(self.terms.len(), span);
        }
        if path != Term::TRUE {
            let neutral = Value::Bool(self.builtin == Builtin::All);
            item = evaluator.either(path, item, neutral, span)?;
        }
        match item {
            Value::Bool(true) => self.trues += 1,
            Value::Bool(false) => self.falses += 1,
            _ => self.open.push(evaluator.condition(&item, span)?),
        }
        Ok(())
    }

    fn add_all(&mut self, evaluator: &mut Evaluator, list: &Value, path: Term) -> Checked<()> {
        for item in evaluator.items(as_array(list, self.span)?, self.span)? {
            self.add(evaluator, item, path)?;
        }
        Ok(())
    }

    fn result(self, evaluator: &mut Evaluator) -> Checked<Value> {
        let Self {
            trues,
            falses,
            open,
            span,
            ..
        } = self;
        let builder = &mut evaluator.builder;
        Ok(match self.builtin {
            Builtin::Sum => evaluator.weighted_sum(&self.terms, span)?,
            Builtin::Count if open.is_empty() => Value::Int(trues),
            Builtin::Count => {
                let terms: Vec<_> = open.into_iter().map(|truth| (1, truth)).collect();
                Value::symbol(
                    builder.linear(&terms, trues).map_err(too_large(span))?,
                    Sort::Int,
                )
            }
            Builtin::All if falses > 0 || open.is_empty() => Value::Bool(falses == 0),
            Builtin::All => Value::symbol(builder.all(&open), Sort::Bool),
            _ if trues > 0 || open.is_empty() => Value::Bool(trues > 0),
            _ => Value::symbol(builder.any(&open), Sort::Bool),
        })
    }
}

impl Evaluator<'_> {
    pub(super) fn total_of_list(
        &mut self,
        builtin: Builtin,
        list: &Value,
        span: Span,
    ) -> Checked<Value> {
        let mut total = Total::new(builtin, span);
        total.add_all(self, list, Term::TRUE)?;
        total.result(self)
    }

    pub(super) fn total_of_loop(
        &mut self,
        builtin: Builtin,
        item: &Expr,
        clauses: &[Clause],
        span: Span,
    ) -> Checked<Value> {
        let mut total = Total::new(builtin, span);
        let mut looping = Loop {
            may_be_sampled: true,
            may_vary: true,
            ..Loop::default()
        };
        looping.run(
            self,
            |evaluator| evaluator,
            clauses,
            &mut |evaluator, reach| {
                let value = if builtin == Builtin::Sum {
                    evaluator.spend(1, span)?;
                    evaluator.eval(item)?
                } else {
                    evaluator.truth(item)?
                };
                total.add(evaluator, value, reach.path)
            },
        )?;
        let result = total.result(self)?;
        Ok(looping.restrict(self, result))
    }

    /// Of a slice or a range whose ends may depend on variables.
    pub(super) fn total_of_slice(
        &mut self,
        builtin: Builtin,
        slice: &Expr,
        span: Span,
    ) -> Checked<Value> {
        let stretches = self.stretches(slice)?;
        let mut total = Total::new(builtin, span);
        let mut needs = vec![stretches.defined];
        for (is_inside, list) in &stretches.lists {
            let Value::Cases(cases) = list else {
                total.add_all(self, list, *is_inside)?;
                continue;
            };
            let conditions: Vec<_> = cases.iter().map(|case| case.0).collect();
            needs.push(self.builder.any(&conditions));
            for (condition, list) in cases.iter() {
                let path = self.builder.all(&[*is_inside, *condition]);
                total.add_all(self, list, path)?;
            }
        }
        let result = total.result(self)?;
        let defined = self.builder.all(&needs);
        Ok(self.partial(result, defined))
    }
}

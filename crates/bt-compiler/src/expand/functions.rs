//! The built-in functions that take variables as well as constants.

use bt_core::Expr as Term;
use bt_syntax::ast::{Expr, ExprKind, Operator, Span};

use super::expression::false_if_undefined;
use super::{Evaluator, as_array, as_int, constant, too_large};
use crate::builtin::Builtin;
use crate::error::{Checked, Fault};
use crate::value::{Sort, Value};

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Checked<Value> {
        use Builtin::*;
        match builtin {
            All | Any | Count => false_if_undefined(self.tally(builtin, &arguments[0], span)),
            Distinct | DistinctExcept | Increasing | Runs | Circuit | Connected | Loop | Spanning => {
                false_if_undefined(self.eval_all(arguments).and_then(|values| self.global(builtin, &values, span)))
            }
            IsInt => false_if_undefined(
                self.eval_all(arguments).and_then(|values| self.over_constants(builtin, &values, span)),
            ),
            Sum | Product | Min | Max | Abs => {
                let values = self.eval_all(arguments)?;
                let items = if values.len() > 1 || builtin == Abs {
                    values
                } else {
                    self.items(as_array(&values[0], span)?, span)?
                };
                self.numeric(builtin, items, span)
            }
            _ => {
                let values = self.eval_all(arguments)?;
                self.over_constants(builtin, &values, span)
            }
        }
    }

    /// `all`, `any` or `count`.
    fn tally(&mut self, builtin: Builtin, argument: &Expr, span: Span) -> Checked<Value> {
        let (mut trues, mut falses, mut open) = (0, 0, Vec::with_capacity(16));
        let mut add = |evaluator: &mut Self, truth: Value| {
            match truth {
                Value::Bool(truth) => *if truth { &mut trues } else { &mut falses } += 1,
                _ => open.push(evaluator.condition(&truth, span)?),
            }
            Ok(())
        };
        match &argument.kind {
            // No list is made, since most items of a large one are often constants.
            ExprKind::Comprehension(entry, clauses) if entry.key.is_none() => {
                Self::each(self, |evaluator| evaluator, clauses, &mut |evaluator| {
                    let truth = evaluator.truth(&entry.value)?;
                    add(evaluator, truth)
                })?;
            }
            _ => {
                let array = self.eval(argument)?;
                self.items(as_array(&array, span)?, span)?.into_iter().try_for_each(|truth| add(self, truth))?;
            }
        }
        Ok(match builtin {
            Builtin::Count if open.is_empty() => Value::Int(trues),
            Builtin::Count => {
                let terms: Vec<_> = open.into_iter().map(|truth| (1, truth)).collect();
                Value::symbol(self.builder.linear(&terms, trues).map_err(too_large(span))?, Sort::Int)
            }
            Builtin::All if falses > 0 || open.is_empty() => Value::Bool(falses == 0),
            Builtin::All => Value::symbol(self.builder.all(&open), Sort::Bool),
            _ if trues > 0 || open.is_empty() => Value::Bool(trues > 0),
            _ => Value::symbol(self.builder.any(&open), Sort::Bool),
        })
    }

    fn numeric(&mut self, builtin: Builtin, items: Vec<Value>, span: Span) -> Checked<Value> {
        match builtin {
            Builtin::Sum => self.weighted_sum(&items.into_iter().map(|item| (1, item)).collect::<Vec<_>>(), span),
            Builtin::Product => items
                .iter()
                .try_fold(Value::Int(1), |product, item| self.arithmetic(Operator::Multiply, &product, item, span)),
            Builtin::Abs => match items[0].as_int() {
                Some(number) => self.arithmetic(Operator::Multiply, &Value::Int(number.signum()), &items[0], span),
                None => {
                    let number = self.number(&items[0], span)?.expr;
                    let size = self.builder.abs(number).map_err(too_large(span))?;
                    Ok(self.derived(size, Sort::Int, &items))
                }
            },
            _ => self.extreme(builtin, &items, span),
        }
    }

    fn extreme(&mut self, builtin: Builtin, items: &[Value], span: Span) -> Checked<Value> {
        let Some(first) = items.first() else {
            return Err(self.undefined(Fault::new(span, format!("an empty list has no `{}`", builtin.name())), true));
        };
        let is_max = builtin == Builtin::Max;
        if items.iter().any(|item| !item.is_constant()) && !matches!(first.sort(), None | Some(Sort::Text)) {
            let pick = |evaluator: &mut Self, terms: &[Term]| {
                if is_max { evaluator.builder.max(terms) } else { evaluator.builder.min(terms) }
            };
            let (extreme, defined) = (self.pick(items, &pick, span)?, self.defined(items));
            return Ok(self.partial(extreme, defined));
        }
        items[1..].iter().try_fold(first.clone(), |best, item| {
            match self.compare(if is_max { Operator::Greater } else { Operator::Less }, item, &best, span)? {
                Value::Symbol(is_better) => {
                    let (both, defined) = ([item.clone(), best], self.defined(items));
                    let better = self.pick(
                        &both,
                        &|evaluator, terms| evaluator.builder.choose(is_better.expr, terms[0], terms[1]),
                        span,
                    )?;
                    Ok(self.partial(better, defined))
                }
                is_better => Ok(if is_better == Value::Bool(true) { item.clone() } else { best }),
            }
        })
    }

    /// A condition on a whole list or graph.
    fn global(&mut self, builtin: Builtin, arguments: &[Value], span: Span) -> Checked<Value> {
        let array = as_array(&arguments[0], span)?;
        let items = self.items(array, span)?;
        let holds = match builtin {
            Builtin::Distinct | Builtin::DistinctExcept => self.distinct(&items, arguments.get(1), span)?,
            Builtin::Increasing => {
                let steps: Vec<_> =
                    items.windows(2).map(|pair| self.before(&pair[0], &pair[1], true, span)).collect::<Checked<_>>()?;
                self.builder.all(&steps)
            }
            Builtin::Runs => {
                let lengths = constant(arguments[1].clone(), "the lengths of runs", span)?;
                let lengths = self.items(as_array(&lengths, span)?, span)?.into_iter().map(|length| {
                    match as_int(&length, "a length", span)? {
                        length @ 1.. => Ok(length as usize),
                        length => Err(Fault::new(span, format!("a run cannot have the length {length}"))
                            .help("a line with no runs has the lengths `[]`")),
                    }
                });
                let (lengths, cells) = (lengths.collect::<Checked<Vec<_>>>()?, self.conditions(&items, span)?);
                self.builder.runs(&cells, &lengths)
            }
            _ => self.graph_rule(builtin, array, &items, span)?,
        };
        Ok(match arguments.iter().all(Value::is_constant) {
            true => Value::Bool(holds == Term::TRUE),
            false => self.derived(holds, Sort::Bool, arguments),
        })
    }

    fn distinct(&mut self, items: &[Value], except: Option<&Value>, span: Span) -> Checked<Term> {
        let is_single = |item: &Value| item.sort().is_some() && item.is_comparable(&items[0]);
        if items.iter().chain(except.filter(|_| !items.is_empty())).all(is_single)
            && except.is_none_or(Value::is_constant)
        {
            let terms: Vec<_> = items.iter().map(|item| Ok(self.symbol(item, span)?.expr)).collect::<Checked<_>>()?;
            return Ok(match except.and_then(|except| self.codes.to_mut().encode(except)) {
                Some(except) => self.builder.distinct_except(&terms, except),
                None => self.builder.distinct(&terms),
            });
        }
        if items.iter().chain(except).all(Value::is_constant) {
            let kept = crate::array::Array::list(items.iter().filter(|&item| Some(item) != except).cloned().collect());
            return Ok(if kept.first_repeat().is_none() { Term::TRUE } else { Term::FALSE });
        }
        let mut differences = Vec::new();
        for (at, item) in items.iter().enumerate() {
            let is_excepted = except.map_or(Ok(Term::FALSE), |except| self.equal(item, except, span))?;
            for other in &items[..at] {
                let is_same = self.equal(item, other, span)?;
                differences.push(self.builder.implies(is_same, is_excepted));
            }
        }
        Ok(self.builder.all(&differences))
    }
}

//! The built-in functions that take variables as well as constants.

use super::expression::Looped;
use bt_core::Expr as Term;
use bt_syntax::ast::{Clause, Entry, Expr, ExprKind, Operator, Span};

use super::loops::Loop;
use super::partial::false_if_undefined;
use super::{Evaluator, as_array, too_large};
use crate::builtin::Builtin;
use crate::builtin::constraints::CONSTRAINTS;
use crate::error::{Checked, Fault};
use crate::value::{Array, Sort, Value};

/// The bools of an `all`, `any` or `count`.
#[derive(Default)]
struct Tally {
    trues: i64,
    falses: i64,
    open: Vec<Term>,
}

impl Tally {
    fn add(&mut self, evaluator: &mut Evaluator, truth: &Value, span: Span) -> Checked<()> {
        match truth {
            Value::Bool(true) => self.trues += 1,
            Value::Bool(false) => self.falses += 1,
            _ => self.open.push(evaluator.condition(truth, span)?),
        }
        Ok(())
    }

    fn result(self, evaluator: &mut Evaluator, builtin: Builtin, span: Span) -> Checked<Value> {
        let Self {
            trues,
            falses,
            open,
        } = self;
        let builder = &mut evaluator.builder;
        Ok(match builtin {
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
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Expr],
        span: Span,
    ) -> Checked<Value> {
        use Builtin::*;
        let result = match (builtin, arguments.first().map(|argument| &argument.kind)) {
            // No list is made, since most items of a large one are often constants.
            (All | Any | Count, Some(ExprKind::Comprehension(entry, clauses)))
                if entry.key.is_none() =>
            {
                self.tally_loop(builtin, &entry.value, clauses, span)
            }
            (Sum, Some(ExprKind::Comprehension(entry, clauses))) if entry.key.is_none() => {
                self.sum_loop(entry, clauses, span)
            }
            _ => {
                let values = if builtin.reads_only_keys() {
                    self.eval_whole(&arguments[0]).map(|array| vec![array])
                } else {
                    self.eval_all(arguments)
                };
                values.and_then(|values| {
                    self.by_cases(&values, span, &|own, values| {
                        own.apply(builtin, values, span)
                    })
                })
            }
        };
        match builtin {
            All | Any | IsInt | Distinct | DistinctExcept | Increasing | Constraint(_) => {
                false_if_undefined(result)
            }
            _ => result,
        }
    }

    fn apply(&mut self, builtin: Builtin, values: &[Value], span: Span) -> Checked<Value> {
        use Builtin::*;
        match builtin {
            All | Any | Count => {
                let mut tally = Tally::default();
                for truth in self.items(as_array(&values[0], span)?, span)? {
                    tally.add(self, &truth, span)?;
                }
                tally.result(self, builtin, span)
            }
            Distinct | DistinctExcept | Increasing | Constraint(_) => {
                self.global(builtin, values, span)
            }
            Sum | Product | Min | Max | Abs => {
                let is_spread = values.len() > 1 || builtin == Abs;
                let items = if is_spread {
                    values.to_vec()
                } else {
                    self.items(as_array(&values[0], span)?, span)?
                };
                self.numeric(builtin, items, span)
            }
            // A tuple keeps its condition in its parts.
            Len if values[0].is_tuple() => {
                let defined = self.defined(values);
                Ok(self.partial(Value::Int(values[0].width() as i64), defined))
            }
            _ => self.over_constants(builtin, values, span),
        }
    }

    /// `all`, `any` or `count` of a comprehension.
    fn tally_loop(
        &mut self,
        builtin: Builtin,
        item: &Expr,
        clauses: &[Clause],
        span: Span,
    ) -> Checked<Value> {
        let mut tally = Tally::default();
        let mut looping = Loop {
            may_be_sampled: true,
            ..Loop::default()
        };
        looping.run(
            self,
            |evaluator| evaluator,
            clauses,
            &mut |evaluator, reach| {
                let mut truth = evaluator.truth(item)?;
                if reach.path != Term::TRUE {
                    truth = evaluator.either(
                        reach.path,
                        truth,
                        Value::Bool(builtin == Builtin::All),
                        span,
                    )?;
                }
                tally.add(evaluator, &truth, span)
            },
        )?;
        let result = tally.result(self, builtin, span)?;
        Ok(looping.restrict(self, result))
    }

    fn sum_loop(&mut self, entry: &Entry, clauses: &[Clause], span: Span) -> Checked<Value> {
        let Looped {
            entries,
            paths,
            looping,
        } = self.loop_entries(entry, clauses, true)?;
        let mut items = entries.items;
        self.spend(items.len(), span)?;
        for (item, path) in items
            .iter_mut()
            .zip(paths)
            .filter(|(_, path)| *path != Term::TRUE)
        {
            self.number(item, span)?;
            *item = self.either(path, item.clone(), Value::Int(0), span)?;
        }
        let sum = self.numeric(Builtin::Sum, items, span)?;
        Ok(looping.restrict(self, sum))
    }

    fn numeric(&mut self, builtin: Builtin, items: Vec<Value>, span: Span) -> Checked<Value> {
        match builtin {
            Builtin::Sum => self.weighted_sum(
                &items.into_iter().map(|item| (1, item)).collect::<Vec<_>>(),
                span,
            ),
            Builtin::Product => items.iter().try_fold(Value::Int(1), |product, item| {
                self.arithmetic(Operator::Multiply, &product, item, span)
            }),
            Builtin::Abs => match items[0].as_int() {
                Some(number) => self.arithmetic(
                    Operator::Multiply,
                    &Value::Int(number.signum()),
                    &items[0],
                    span,
                ),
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
            return Err(self.undefined(
                Fault::new(span, format!("an empty list has no `{}`", builtin.name())),
                true,
            ));
        };
        let is_max = builtin == Builtin::Max;
        if items.iter().any(|item| !item.is_constant())
            && !matches!(first.sort(), None | Some(Sort::Text))
        {
            let pick = |evaluator: &mut Self, terms: &[Term]| {
                if is_max {
                    evaluator.builder.max(terms)
                } else {
                    evaluator.builder.min(terms)
                }
            };
            let extreme = self.pick(items, &pick, span)?;
            let defined = self.defined(items);
            return Ok(self.partial(extreme, defined));
        }
        let beats = if is_max {
            Operator::Greater
        } else {
            Operator::Less
        };
        let mut best = first.clone();
        for item in &items[1..] {
            match self.compare(beats, item, &best, span)? {
                Value::Symbol(is_better) => {
                    let defined = self.defined(items);
                    let better = self.either(is_better.expr, item.clone(), best, span)?;
                    best = self.partial(better, defined);
                }
                Value::Bool(true) => best = item.clone(),
                _ => {}
            }
        }
        Ok(best)
    }

    /// A condition on a whole list or graph.
    fn global(&mut self, builtin: Builtin, arguments: &[Value], span: Span) -> Checked<Value> {
        let holds = if let Builtin::Constraint(row) = builtin {
            self.constraint(&CONSTRAINTS[row], arguments, span)?
        } else {
            let items = self.items(as_array(&arguments[0], span)?, span)?;
            if builtin == Builtin::Increasing {
                self.increasing(&items, span)?
            } else {
                self.distinct(&items, arguments.get(1), span)?
            }
        };
        if arguments.iter().all(Value::is_constant) {
            return Ok(Value::Bool(holds == Term::TRUE));
        }
        Ok(self.derived(holds, Sort::Bool, arguments))
    }

    fn increasing(&mut self, items: &[Value], span: Span) -> Checked<Term> {
        let mut steps = Vec::new();
        for pair in items.windows(2) {
            steps.push(self.before(&pair[0], &pair[1], true, span)?);
        }
        Ok(self.builder.all(&steps))
    }

    fn distinct(&mut self, items: &[Value], except: Option<&Value>, span: Span) -> Checked<Term> {
        let is_single = |item: &Value| item.sort().is_some() && item.is_comparable(&items[0]);
        if items
            .iter()
            .chain(except.filter(|_| !items.is_empty()))
            .all(is_single)
            && except.is_none_or(Value::is_constant)
        {
            let terms: Vec<_> = items
                .iter()
                .map(|item| Ok(self.symbol(item, span)?.expr))
                .collect::<Checked<_>>()?;
            return Ok(
                match except.and_then(|except| self.codes.to_mut().encode(except)) {
                    Some(except) => self.builder.distinct_except(&terms, except),
                    None => self.builder.distinct(&terms),
                },
            );
        }
        if items.iter().chain(except).all(Value::is_constant) {
            let kept = Array::list(
                items
                    .iter()
                    .filter(|&item| Some(item) != except)
                    .cloned()
                    .collect(),
            );
            return Ok(if kept.first_repeat().is_none() {
                Term::TRUE
            } else {
                Term::FALSE
            });
        }
        let mut differences = Vec::new();
        for (at, item) in items.iter().enumerate() {
            let is_excepted =
                except.map_or(Ok(Term::FALSE), |except| self.equal(item, except, span))?;
            for other in &items[..at] {
                let is_same = self.equal(item, other, span)?;
                differences.push(self.builder.implies(is_same, is_excepted));
            }
        }
        Ok(self.builder.all(&differences))
    }
}

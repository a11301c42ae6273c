//! The built-in functions that take variables as well as constants.

use bt_core::Expr as Term;
use bt_syntax::ast::{Expr, ExprKind, Operator, Span};

use super::partial::false_if_undefined;
use super::{Evaluator, as_array, too_large};
use crate::builtin::Builtin;
use crate::builtin::constraints::CONSTRAINTS;
use crate::error::{Checked, Fault};
use crate::value::{Array, Sort, Value};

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
            (All | Any | Count | Sum, Some(ExprKind::Comprehension(entry, clauses)))
                if entry.key.is_none() =>
            {
                self.total_of_loop(builtin, &entry.value, clauses, span)
            }
            (All | Any | Count | Sum, _) if self.may_have_variable_ends(&arguments[0]) => {
                self.total_of_slice(builtin, &arguments[0], span)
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
            All | Any | Count | Sum => self.total_of_list(builtin, &values[0], span),
            Leading => {
                let items = self.items(as_array(&values[0], span)?, span)?;
                if values[0].is_constant() {
                    let trues = items.iter().take_while(|item| **item == Value::Bool(true));
                    return Ok(Value::Int(trues.count() as i64));
                }
                let items = self.conditions(&items, span)?;
                Ok(Value::symbol(self.builder.leading(&items), Sort::Int))
            }
            Distinct | DistinctExcept | Increasing | Constraint(_) => {
                self.global(builtin, values, span)
            }
            Product | Min | Max | Abs => {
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

    fn numeric(&mut self, builtin: Builtin, items: Vec<Value>, span: Span) -> Checked<Value> {
        match builtin {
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

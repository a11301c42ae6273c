//! Turning the expression that solutions are counted by into the model's objective.

use bt_core::{Expr as Term, Overflow};
use bt_syntax::ast::{Expr, Span};
use hashbrown::HashMap;

use super::statement::Expansion;
use super::{Evaluator, mismatch, too_large};
use crate::error::{Checked, Fault};
use crate::grouping::Grouping;
use crate::value::Value;

impl Expansion<'_> {
    pub fn group_by(&mut self, expr: &Expr) -> Checked<()> {
        if self.evaluator.names.has_state {
            return Err(Fault::new(
                expr.span,
                "only a spec of `var`s can be counted by a value, and this is a move puzzle",
            ));
        }
        self.outermost = None;
        self.evaluator.begin_outermost();
        let value = self.evaluator.eval(expr)?;
        let (number, grouping) = self.evaluator.numbered(&value, expr.span)?;
        self.evaluator.builder.minimize(number);
        self.evaluator.builder.objective_where(Term::TRUE);
        self.parts.grouping = Some(grouping);
        Ok(())
    }
}

impl Evaluator<'_> {
    /// The number that stands for `value`, and the way back. No value has two numbers, or a solution
    /// whose `aux` variables can give it both would count twice for that value.
    fn numbered(&mut self, value: &Value, span: Span) -> Checked<(Term, Grouping)> {
        let overflow = too_large(span);
        let mut terms = Vec::new();
        let grouping = match value {
            Value::Cases(cases) if cases.iter().all(|case| case.1.is_constant()) => {
                let mut values = Vec::new();
                let mut numbers = HashMap::new();
                for (condition, value) in cases.iter() {
                    let number = *numbers.entry(value).or_insert_with(|| {
                        values.push(value.clone());
                        values.len() as i64
                    });
                    terms.push((number, *condition));
                }
                Grouping::OneOf(values)
            }
            _ if value.is_tuple() => {
                let mut digits = Vec::new();
                let mut weight = 1i64;
                for part in value.parts() {
                    let (digit, grouping) = self.numbered(&part, span)?;
                    let radix = self.builder.bounds(digit).1.saturating_add(1);
                    terms.push((weight, digit));
                    digits.push((grouping, radix));
                    weight = weight
                        .checked_mul(radix)
                        .ok_or(Overflow)
                        .map_err(&overflow)?;
                }
                // A tuple has no value unless each of its parts has one.
                let each: Vec<_> = terms.iter().map(|&(_, digit)| digit).collect();
                let is_defined = self.builder.all(&each);
                let number = self.builder.linear(&terms, 0).map_err(&overflow)?;
                terms = vec![(1, self.builder.choose(is_defined, number, Term::FALSE))];
                Grouping::Tuple(digits)
            }
            _ if value.sort().is_some() => {
                let symbol = self.symbol(value, span)?;
                let low = self.builder.bounds(symbol.expr).0;
                let shift = 1i64.checked_sub(low).ok_or(Overflow).map_err(&overflow)?;
                let number = self
                    .builder
                    .linear(&[(1, symbol.expr)], shift)
                    .map_err(&overflow)?;
                terms.push((1, self.builder.choose(symbol.defined, number, Term::FALSE)));
                Grouping::Single {
                    sort: symbol.sort,
                    low,
                }
            }
            _ => {
                return Err(mismatch("a single value or a tuple", value, span).help(
                    "count by something about it, such as `sum(...)`, or by a tuple `(a, b)`",
                ));
            }
        };
        Ok((self.builder.linear(&terms, 0).map_err(overflow)?, grouping))
    }
}

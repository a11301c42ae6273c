//! Arithmetic, ranges and joining.

use bt_syntax::ast::{Expr, Operator, Span};

use super::{Evaluator, as_array, as_int, as_text, mismatch, too_large};
use crate::error::{Checked, Fault};
use crate::limits::{ITEMS, TEXT_BYTES};
use crate::value::{Array, Sort, Value};

fn overflow(span: Span) -> Fault {
    Fault::new(span, "the result is too large for 64 bits")
}

impl Evaluator<'_> {
    pub(super) fn calculation(
        &mut self,
        first: &Expr,
        rest: &[(Operator, Expr)],
    ) -> Checked<Value> {
        let span = first.span.to(rest[rest.len() - 1].1.span);
        let mut left = self.eval(first)?;
        if rest[0].0 == Operator::Power {
            let exponents: Vec<_> = rest
                .iter()
                .map(|link| self.eval(&link.1))
                .collect::<Checked<_>>()?;
            let mut operands = [left].into_iter().chain(exponents).rev();
            let last = operands.next().expect("a chain has operands");
            return operands.try_fold(last, |exponent, base| self.power(&base, &exponent, span));
        }
        // A long sum of symbols is built at once rather than term by term.
        let mut terms = Vec::new();
        for (operator, operand) in rest {
            let right = self.eval(operand)?;
            let span = first.span.to(operand.span);
            let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
            if is_sum && matches!(left, Value::Symbol(_)) {
                terms.push((if *operator == Operator::Add { 1 } else { -1 }, right));
                continue;
            }
            left = match operator {
                Operator::Range => self.range(&left, &right, span)?,
                Operator::Join => self.join(&left, &right, span)?,
                _ => self.arithmetic(*operator, &left, &right, span)?,
            };
        }
        if terms.is_empty() {
            return Ok(left);
        }
        terms.push((1, left));
        self.weighted_sum(&terms, span)
    }

    pub(super) fn weighted_sum(&mut self, terms: &[(i64, Value)], span: Span) -> Checked<Value> {
        let mut constant = 0i128;
        let mut open = Vec::new();
        for (weight, term) in terms {
            match term.as_int() {
                Some(number) => constant += i128::from(*weight) * i128::from(number),
                None => open.push((*weight, self.number(term, span)?.expr)),
            }
        }
        let constant = i64::try_from(constant).map_err(|_| overflow(span))?;
        if open.is_empty() {
            return Ok(Value::Int(constant));
        }
        let sum = self
            .builder
            .linear(&open, constant)
            .map_err(too_large(span))?;
        Ok(self.derived(sum, Sort::Int, terms.iter().map(|term| &term.1)))
    }

    /// `+`, `-`, `*`, `/` or `%`.
    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        a: &Value,
        b: &Value,
        span: Span,
    ) -> Checked<Value> {
        let is_division = matches!(operator, Operator::Divide | Operator::Remainder);
        if is_division && b.as_int() == Some(0) {
            return Err(self.undefined(Fault::new(span, "this divides by zero"), true));
        }
        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
            let a = i128::from(a);
            let b = i128::from(b);
            let quotient = || (a * b.signum()).div_euclid(b.abs());
            let result = match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Divide => quotient(),
                _ => a - b * quotient(),
            };
            return i64::try_from(result)
                .map(Value::Int)
                .map_err(|_| overflow(span));
        }
        if a.is_chosen() || b.is_chosen() {
            let calculate = |own: &mut Self, sides: &[Value]| {
                own.arithmetic(operator, &sides[0], &sides[1], span)
            };
            return self.by_cases(&[a.clone(), b.clone()], span, &calculate);
        }
        if a.is_tuple() || b.is_tuple() {
            return self.by_component(operator, a, b, span);
        }
        let x = self.number(a, span)?.expr;
        let y = self.number(b, span)?.expr;
        let result = match operator {
            Operator::Add => self.builder.linear(&[(1, x), (1, y)], 0),
            Operator::Subtract => self.builder.linear(&[(1, x), (-1, y)], 0),
            Operator::Multiply => self.builder.mul(x, y),
            Operator::Divide => self.builder.div(x, y),
            _ => Ok(self.builder.rem(x, y)),
        };
        let result = self.derived(result.map_err(too_large(span))?, Sort::Int, [a, b]);
        let defined = if is_division {
            self.builder.not_equal(y, bt_core::Expr::FALSE)
        } else {
            bt_core::Expr::TRUE
        };
        Ok(self.partial(result, defined))
    }

    fn by_component(
        &mut self,
        operator: Operator,
        a: &Value,
        b: &Value,
        span: Span,
    ) -> Checked<Value> {
        let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
        if let (Value::Point(a, b), Value::Point(c, d), true) = (a, b, is_sum) {
            let apply = if operator == Operator::Add {
                i64::checked_add
            } else {
                i64::checked_sub
            };
            return apply(*a, *c)
                .zip(apply(*b, *d))
                .map(|(row, column)| Value::Point(row, column))
                .ok_or_else(|| overflow(span));
        }
        self.spend(a.width() + b.width(), span)?;
        let parts: Checked<_> = match (a.is_tuple(), b.is_tuple()) {
            (true, true) if is_sum && a.width() == b.width() => a
                .parts()
                .zip(b.parts())
                .map(|(a, b)| self.arithmetic(operator, &a, &b, span))
                .collect(),
            (true, false) if !is_sum => a
                .parts()
                .map(|a| self.arithmetic(operator, &a, b, span))
                .collect(),
            (false, true) if operator == Operator::Multiply => b
                .parts()
                .map(|b| self.arithmetic(operator, a, &b, span))
                .collect(),
            _ => Err(Fault::new(
                span,
                format!(
                    "`{}` does not take {} and {}",
                    operator.symbol(),
                    a.kind(),
                    b.kind()
                ),
            )),
        };
        parts.map(Value::tuple)
    }

    fn power(&mut self, base: &Value, exponent: &Value, span: Span) -> Checked<Value> {
        let exponent = as_int(exponent, "an exponent", span)?;
        if exponent < 0 {
            return Err(Fault::new(
                span,
                format!("an exponent cannot be negative, but this one is {exponent}"),
            ));
        }
        let mut result = Value::Int(1);
        if !base.is_constant() {
            self.number(base, span)?;
            result = self.derived(bt_core::Expr::TRUE, Sort::Int, [base]);
        } else if base.as_int().is_none() {
            return Err(mismatch("an integer", base, span));
        }
        for bit in (0..i64::BITS - exponent.leading_zeros()).rev() {
            result = self.arithmetic(Operator::Multiply, &result, &result, span)?;
            if exponent >> bit & 1 == 1 {
                result = self.arithmetic(Operator::Multiply, &result, base, span)?;
            }
        }
        Ok(result)
    }

    fn join(&mut self, a: &Value, b: &Value, span: Span) -> Checked<Value> {
        if a.is_chosen() || b.is_chosen() {
            return self.by_cases(&[a.clone(), b.clone()], span, &|own, sides| {
                own.join(&sides[0], &sides[1], span)
            });
        }
        if a.sort() == Some(Sort::Text) {
            let (a, b) = (
                as_text(a, "a text to join", span)?,
                as_text(b, "a text to join", span)?,
            );
            TEXT_BYTES.check(a.len() + b.len(), span)?;
            self.spend((a.len() + b.len()) / 8, span)?;
            return Ok([a, b].concat().as_str().into());
        }
        let mut items = Vec::with_capacity(a.width().saturating_add(b.width()).min(ITEMS.most));
        for list in [a, b] {
            self.add_items(&mut items, as_array(list, span)?, span)?;
        }
        self.made(Value::list(items), span)
    }

    pub(super) fn range(&mut self, first: &Value, last: &Value, span: Span) -> Checked<Value> {
        let end = |end: &Value| {
            match end {
            // Such as the length of a row that a variable chooses: it is always the same, where it
            // has a value.
            Value::Symbol(symbol) if let Some(number) = self.builder.as_constant(symbol.expr) => {
                Ok(number)
            }
            _ => as_int(end, "the end of a range", span)
                .map_err(|fault| fault.help("to bound a variable, write `low <= x <= high`; only directly inside `sum`, `count`, `all` and `any` may the ends vary")),
        }
        };
        let low = end(first)?;
        let high = end(last)?;
        let length = i64::try_from((i128::from(high) - i128::from(low) + 1).max(0))
            .map_err(|_| Fault::new(span, "the length of this range is too large for 64 bits"))?;
        let defined = self.defined([first, last]);
        Ok(self.partial(Array::range(low, length as u64).into(), defined))
    }
}

//! Comparisons and membership.

use bt_core::{Domain, Expr as Term};
use bt_syntax::ast::{Expr, Operator, Span};

use super::{Evaluator, as_list, constant};
use crate::error::{Checked, Fault};
use crate::limits::ITEMS;
use crate::value::{Array, Sort, Symbol, Value};

fn check_comparable(a: &Value, b: &Value, span: Span) -> Checked<()> {
    if !a.is_comparable(b) || matches!(a, Value::Picture(_)) {
        return Err(Fault::new(
            span,
            format!("{} cannot be compared with {}", a.kind(), b.kind()),
        ));
    }
    ITEMS.check(a.width().min(b.width()), span)
}

/// The single values in `value`, in order.
fn leaves(value: &Value, found: &mut Vec<Value>) {
    match value.sort() {
        Some(_) => found.push(value.clone()),
        None => {
            for part in value.parts() {
                leaves(&part, found);
            }
        }
    }
}

fn has_chosen_part(value: &Value) -> bool {
    value.is_chosen() || !value.is_constant() && value.parts().any(|part| has_chosen_part(&part))
}

/// Whether two values have the same sizes throughout, or an error if their kinds differ.
fn have_one_shape(a: &Value, b: &Value, span: Span) -> Checked<bool> {
    check_comparable(a, b, span)?;
    a.parts()
        .zip(b.parts())
        .try_fold(a.width() == b.width(), |same, (a, b)| {
            Ok(have_one_shape(&a, &b, span)? && same)
        })
}

impl Evaluator<'_> {
    pub(super) fn comparisons(
        &mut self,
        first: &Expr,
        rest: &[(Operator, Expr)],
    ) -> Checked<Value> {
        let mut left = self.eval(first)?;
        let mut left_span = first.span;
        let mut open = Vec::new();
        for (operator, operand) in rest {
            let right = self.eval(operand)?;
            match self.compare(*operator, &left, &right, left_span.to(operand.span))? {
                Value::Symbol(symbol) => open.push(symbol.expr),
                Value::Bool(true) => {}
                failed => return Ok(failed),
            }
            left = right;
            left_span = operand.span;
        }
        Ok(if open.is_empty() {
            Value::Bool(true)
        } else {
            Value::symbol(self.builder.all(&open), Sort::Bool)
        })
    }

    pub(super) fn compare(
        &mut self,
        operator: Operator,
        a: &Value,
        b: &Value,
        span: Span,
    ) -> Checked<Value> {
        if a.is_chosen() || b.is_chosen() {
            let compare =
                |own: &mut Self, sides: &[Value]| own.compare(operator, &sides[0], &sides[1], span);
            return self.by_cases(&[a.clone(), b.clone()], span, &compare);
        }
        let is_membership = matches!(operator, Operator::In | Operator::NotIn);
        let is_constant = a.is_constant() && b.is_constant();
        if !is_constant && self.context == super::Context::Show {
            constant(Value::list(vec![a.clone(), b.clone()]), "this", span)?;
        }
        if is_constant && is_membership {
            let set = as_list(b, span)?;
            let is_found = set.find(a).is_some();
            if !is_found
                && !set.is_empty()
                && !set.items().take(64).any(|item| a.is_comparable(&item))
            {
                check_comparable(a, &set.item(0), span)?;
            }
            return Ok(Value::Bool(is_found == (operator == Operator::In)));
        } else if is_constant {
            check_comparable(a, b, span)?;
            self.spend(a.width().min(b.width()), span)?;
            let order = a.cmp(b);
            return Ok(Value::Bool(match operator {
                Operator::Equal => order.is_eq(),
                Operator::NotEqual => order.is_ne(),
                Operator::Less => order.is_lt(),
                Operator::AtMost => order.is_le(),
                Operator::Greater => order.is_gt(),
                _ => order.is_ge(),
            }));
        }
        let holds = match operator {
            Operator::Equal | Operator::NotEqual => self.equal(a, b, span)?,
            Operator::In | Operator::NotIn => self.member(a, &*as_list(b, span)?, span)?,
            Operator::Less | Operator::AtMost => {
                self.before(a, b, operator == Operator::AtMost, span)?
            }
            _ => self.before(b, a, operator == Operator::AtLeast, span)?,
        };
        let holds = if matches!(operator, Operator::NotEqual | Operator::NotIn) {
            self.builder.not(holds)
        } else {
            holds
        };
        Ok(self.derived(holds, Sort::Bool, [a, b]))
    }

    pub(super) fn equal(&mut self, a: &Value, b: &Value, span: Span) -> Checked<Term> {
        check_comparable(a, b, span)?;
        self.spend(1, span)?;
        if let (Value::Cases(cases), other) | (other, Value::Cases(cases)) = (a, b) {
            return self.holds_of_case(cases, |own, case| own.equal(case, other, span));
        }
        for (variable, other) in [(a, b), (b, a)] {
            if other.is_constant()
                && let Some((code, values)) = self.tuple_variable(variable)
                && let Some(place) = values.find(other)
            {
                let place = self.builder.constant(place as i64);
                return Ok(self.builder.equal(code, place));
            }
        }
        if a.sort().is_some() {
            let a = self.symbol(a, span)?;
            let b = self.symbol(b, span)?;
            return Ok(self.builder.equal(a.expr, b.expr));
        } else if a.width() != b.width() {
            return Ok(Term::FALSE);
        }
        let parts: Vec<_> = a
            .parts()
            .zip(b.parts())
            .map(|(a, b)| self.equal(&a, &b, span))
            .collect::<Checked<_>>()?;
        Ok(self.builder.all(&parts))
    }

    /// Whether `a` comes before `b` in dictionary order or, if `or_equal`, equals it.
    pub(super) fn before(
        &mut self,
        a: &Value,
        b: &Value,
        or_equal: bool,
        span: Span,
    ) -> Checked<Term> {
        check_comparable(a, b, span)?;
        match (a, b) {
            (Value::Cases(cases), _) => {
                return self.holds_of_case(cases, |own, a| own.before(a, b, or_equal, span));
            }
            (_, Value::Cases(cases)) => {
                return self.holds_of_case(cases, |own, b| own.before(a, b, or_equal, span));
            }
            _ => {}
        }
        if a.sort().is_some() {
            let a = self.symbol(a, span)?;
            let b = self.symbol(b, span)?;
            let a = self.in_order(a, span)?;
            let b = self.in_order(b, span)?;
            return Ok(if or_equal {
                self.builder.at_most(a, b)
            } else {
                self.builder.less(a, b)
            });
        }
        let mut rest = if a.width() < b.width() + usize::from(or_equal) {
            Term::TRUE
        } else {
            Term::FALSE
        };
        for (a, b) in a.parts().zip(b.parts()).rev() {
            let at_most = self.before(&a, &b, true, span)?;
            let less = self.before(&a, &b, false, span)?;
            let decided = self.builder.any(&[less, rest]);
            rest = if rest == Term::FALSE {
                less
            } else {
                self.builder.all(&[at_most, decided])
            };
        }
        Ok(rest)
    }

    /// A number that orders as the symbol does. The codes of texts do not.
    fn in_order(&mut self, symbol: Symbol, span: Span) -> Checked<Term> {
        if symbol.sort != Sort::Text {
            return Ok(symbol.expr);
        }
        self.spend(4 * self.codes.texts.len(), span)?;
        let mut sorted = self.codes.texts.clone();
        sorted.sort_unstable();
        let ranks = self.codes.texts.iter().map(|text| {
            self.builder
                .constant(sorted.partition_point(|other| other < text) as i64)
        });
        let ranks: Vec<_> = ranks.collect();
        Ok(self.builder.element(symbol.expr, &ranks))
    }

    fn member(&mut self, item: &Value, set: &Array, span: Span) -> Checked<Term> {
        if let Some((low, high)) = set.as_range() {
            let item = self.number(item, span)?;
            return Ok(self.builder.member(item.expr, &Domain::from(low..=high)));
        }
        let options = self.items(set, span)?;
        if !set.is_constant() || has_chosen_part(item) {
            let matches: Vec<_> = options
                .iter()
                .map(|option| self.equal(item, option, span))
                .collect::<Checked<_>>()?;
            return Ok(self.builder.any(&matches));
        }
        let mut parts = Vec::new();
        leaves(item, &mut parts);
        let parts: Vec<_> = parts
            .iter()
            .map(|part| Ok(self.symbol(part, span)?.expr))
            .collect::<Checked<_>>()?;
        let mut rows = Vec::new();
        let mut row = Vec::new();
        for option in &options {
            self.spend(parts.len(), span)?;
            if have_one_shape(item, option, span)? {
                leaves(option, &mut row);
                rows.push(
                    row.drain(..)
                        .filter_map(|leaf| self.codes.to_mut().encode(&leaf))
                        .collect::<Vec<_>>(),
                );
            }
        }
        Ok(match parts[..] {
            [only] => self
                .builder
                .member(only, &rows.iter().map(|row| row[0]).collect()),
            _ => self.builder.table(&parts, rows),
        })
    }
}

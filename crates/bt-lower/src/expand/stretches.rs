//! Slices and ranges whose ends depend on variables, such as `x[a + 1..b - 1]`. Each place that
//! could lie between the ends is taken by itself, with the condition that it does.

use bt_core::{Domain, Expr as Term};
use bt_syntax::ast::{Expr, ExprKind, Operator, Span};

use super::Evaluator;
use crate::error::Checked;
use crate::limits::ITEMS;
use crate::value::Value;

pub(super) struct Stretches {
    /// Lists that together have all its items, each with where it belongs to it.
    pub lists: Vec<(Term, Value)>,
    /// Where the ends have values.
    pub defined: Term,
}

fn ends(expr: &Expr) -> Option<[&Expr; 2]> {
    match &expr.kind {
        ExprKind::Chain(first, rest) if let [(Operator::Range, last)] = &rest[..] => {
            Some([first, last])
        }
        _ => None,
    }
}

/// The least and the greatest that one part of an index can be, if it is to find something.
fn reach(array: &Value, axis: usize) -> Option<(i64, i64)> {
    match array {
        Value::Array(array) if array.is_empty() => Some((1, 1)),
        Value::Array(array) => array.keys().extent()?.get(axis).copied(),
        Value::Cases(cases) => {
            let each = cases.iter().map(|case| reach(&case.1, axis));
            each.reduce(|a, b| a.zip(b).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))))?
        }
        _ => None,
    }
}

impl Evaluator<'_> {
    pub(super) fn may_have_variable_ends(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Index(_, index, id) => {
                self.names.varies[*id] && index.iter().any(|part| ends(part).is_some())
            }
            _ => ends(expr).is_some(),
        }
    }

    /// `expr` passes [`Self::may_have_variable_ends`].
    pub(super) fn stretches(&mut self, expr: &Expr) -> Checked<Stretches> {
        let ExprKind::Index(array, index, _) = &expr.kind else {
            return self.stretches_of_range(ends(expr).expect("it is a range"), None, expr.span);
        };
        let array = self.eval_whole(array)?;
        let mut indexes = vec![(Term::TRUE, Vec::new())];
        let mut defined = Vec::new();
        for (axis, part) in index.iter().enumerate() {
            let choices = match (&part.kind, ends(part)) {
                (ExprKind::Wildcard, _) => vec![(Term::TRUE, None)],
                (_, None) => vec![(Term::TRUE, Some(self.eval(part)?))],
                (_, Some(ends)) => {
                    let own = self.stretches_of_range(ends, Some((&array, axis)), part.span)?;
                    defined.push(own.defined);
                    own.lists
                        .into_iter()
                        .map(|(is_inside, list)| (is_inside, Some(list)))
                        .collect()
                }
            };
            ITEMS.check(indexes.len().saturating_mul(choices.len()), part.span)?;
            for (is_inside, start) in std::mem::take(&mut indexes) {
                for (is_also_inside, choice) in &choices {
                    let parts = [&start[..], std::slice::from_ref(choice)].concat();
                    indexes.push((self.builder.all(&[is_inside, *is_also_inside]), parts));
                }
            }
        }
        let mut lists = Vec::new();
        for (is_inside, parts) in indexes {
            lists.push((is_inside, self.index_by(&array, &parts, true, expr.span)?));
        }
        Ok(Stretches {
            lists,
            defined: self.builder.all(&defined),
        })
    }

    /// If the range is in an index, `indexed` is the array and the range's place in that index.
    fn stretches_of_range(
        &mut self,
        [first, last]: [&Expr; 2],
        indexed: Option<(&Value, usize)>,
        span: Span,
    ) -> Checked<Stretches> {
        let (first, last) = (self.eval(first)?, self.eval(last)?);
        if first.is_constant() && last.is_constant() {
            return Ok(Stretches {
                lists: vec![(Term::TRUE, self.range(&first, &last, span)?)],
                defined: Term::TRUE,
            });
        }
        let defined = self.defined([&first, &last]);
        let (first, last) = (
            self.number(&first, span)?.expr,
            self.number(&last, span)?.expr,
        );
        let (least, most) = indexed
            .and_then(|(array, axis)| reach(array, axis))
            .unwrap_or((i64::MIN, i64::MAX));
        let low = self.builder.bounds(first).0.max(least);
        let high = self.builder.bounds(last).1.min(most);
        let count = (i128::from(high) - i128::from(low) + 1).max(0);
        ITEMS.check(count.try_into().unwrap_or(usize::MAX), span)?;
        self.spend(count as usize, span)?;
        let mut lists = Vec::new();
        if count == 0 {
            // The rest of the index still says whether there is a value.
            lists.push((Term::TRUE, Value::list(Vec::new())));
        }
        for at in low..=high {
            let has_begun = self.builder.member(first, &Domain::from(i64::MIN..=at));
            let has_not_ended = self.builder.member(last, &Domain::from(at..=i64::MAX));
            let is_inside = self.builder.all(&[has_begun, has_not_ended]);
            lists.push((is_inside, Value::list(vec![Value::Int(at)])));
        }
        Ok(Stretches { lists, defined })
    }
}

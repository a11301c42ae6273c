//! The rules over graphs, whose nodes and edges are the keys of an array.

use bt_core::Expr as Term;
use bt_syntax::ast::Span;
use hashbrown::HashMap;

use super::index::Lookup;
use super::{Evaluator, as_point, mismatch, too_large};
use crate::builtin::Builtin;
use crate::error::Checked;
use crate::value::{Array, Value};

impl Evaluator<'_> {
    pub(super) fn graph_rule(&mut self, builtin: Builtin, array: &Array, items: &[Value], span: Span) -> Checked<Term> {
        let keys = array.keys();
        if builtin == Builtin::Circuit {
            let next: Vec<_> = items.iter().map(|item| self.place_among(&keys, item, span)).collect::<Checked<_>>()?;
            return Ok(self.builder.circuit(&next));
        }
        let switches = self.conditions(items, span)?;
        if builtin == Builtin::Connected {
            let mut edges = Vec::new();
            for (place, key) in keys.items().enumerate() {
                let (row, column) = as_point(&key, span)?;
                let beside =
                    [Some(row).zip(column.checked_add(1)), row.checked_add(1).zip(Some(column))].into_iter().flatten();
                edges.extend(
                    beside
                        .filter_map(|(row, column)| Some((place, keys.find(&Value::Point(row, column))?, Term::TRUE))),
                );
            }
            return Ok(self.builder.connected(&switches, &edges));
        }
        let mut nodes = HashMap::new();
        let mut edges = Vec::new();
        for (key, on) in keys.items().zip(switches) {
            if !key.is_tuple() || key.width() != 2 {
                return Err(mismatch("keys that are pairs `(p, q)`", &key, span));
            }
            let mut number = |end: Value| {
                let next = nodes.len();
                *nodes.entry(end).or_insert(next)
            };
            let ends: Vec<_> = key.parts().map(&mut number).collect();
            edges.push((ends[0], ends[1], on));
        }
        Ok(match builtin {
            Builtin::Loop => self.builder.single_loop(&edges),
            _ => self.builder.connected(&vec![Term::TRUE; nodes.len()], &edges),
        })
    }

    /// The place of `key` among `keys`, counted from 0; a number outside them where it is none.
    pub(super) fn place_among(&mut self, keys: &Array, key: &Value, span: Span) -> Checked<Term> {
        if key.is_constant() || keys.len() == 0 {
            return Ok(self.builder.constant(keys.find(key).map_or(-1, |place| place as i64)));
        }
        if let Some((first, _)) = keys.as_range() {
            let number = self.number(key, span)?.expr;
            let first = self.builder.constant(first);
            return self.builder.linear(&[(1, number), (-1, first)], 0).map_err(too_large(span));
        }
        // A variable over tuples is its own code, which need not be taken apart and put together again.
        if let Some((code, alphabet)) = self.tuple_variable(key) {
            let places =
                alphabet.items().map(|value| self.builder.constant(keys.find(&value).map_or(-1, |place| place as i64)));
            let places: Vec<_> = places.collect();
            return Ok(self.builder.element(code, &places));
        }
        let Lookup { places, choice, is_found } = self.lookup(keys, key, span)?;
        let places: Vec<_> = places.into_iter().map(|place| self.builder.constant(place as i64)).collect();
        let (place, nowhere) = (self.builder.element(choice, &places), self.builder.constant(-1));
        Ok(self.builder.choose(is_found, place, nowhere))
    }

    /// The code and the values of the variable over tuples that `value` is, if it is one.
    pub(super) fn tuple_variable(&self, value: &Value) -> Option<(Term, std::sync::Arc<Array>)> {
        let Value::Tuple(parts) = value else { return None };
        self.tuple_variables.get(&(std::sync::Arc::as_ptr(parts) as usize)).map(|found| (found.0, found.1.clone()))
    }
}

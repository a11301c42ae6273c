//! Lowering the arguments of a global constraint. The nodes and edges of a graph are the keys of an
//! array.

use super::index::Lookup;
use super::{Evaluator, as_array, as_int, as_point, mismatch, too_large};
use crate::builtin::constraints::{Argument, ConstraintFunction, Operands};
use crate::error::{Checked, Fault};
use crate::value::{Array, Value};
use bt_core::Expr as Term;
use bt_syntax::ast::Span;
use hashbrown::HashMap;
use std::sync::Arc;

/// An edge that is always on between each two of some points that are side by side.
fn grid_edges(points: &Array, span: Span) -> Checked<Vec<(usize, usize, Term)>> {
    let mut edges = Vec::new();
    for (place, key) in points.items().enumerate() {
        let (row, column) = as_point(&key, span)?;
        let right = column
            .checked_add(1)
            .map(|column| Value::Point(row, column));
        let below = row.checked_add(1).map(|row| Value::Point(row, column));
        for other in [right, below]
            .iter()
            .flatten()
            .filter_map(|beside| points.find(beside))
        {
            edges.push((place, other, Term::TRUE));
        }
    }
    Ok(edges)
}

/// Adds an edge for each of some `pairs`. Their ends are numbered as they are met.
fn add_edges(
    pairs: &Array,
    switches: Vec<Term>,
    operands: &mut Operands,
    span: Span,
) -> Checked<()> {
    let mut nodes = HashMap::new();
    for (key, on) in pairs.items().zip(switches) {
        if !key.is_tuple() || key.width() != 2 {
            return Err(mismatch("keys that are pairs `(p, q)`", &key, span));
        }
        let number = |end: Value| {
            let next = nodes.len();
            *nodes.entry(end).or_insert(next)
        };
        let ends: Vec<_> = key.parts().map(number).collect();
        operands.edges.push((ends[0], ends[1], on));
    }
    operands.items = vec![Term::TRUE; nodes.len()];
    Ok(())
}

fn length(value: &Value, span: Span) -> Checked<usize> {
    match as_int(value, "the lengths of runs", span)? {
        length @ 1.. => Ok(length as usize),
        length => Err(
            Fault::new(span, format!("a run cannot have the length {length}"))
                .help("a line with no runs has the lengths `[]`"),
        ),
    }
}

impl Evaluator<'_> {
    pub(super) fn constraint(
        &mut self,
        function: &ConstraintFunction,
        arguments: &[Value],
        span: Span,
    ) -> Checked<Term> {
        let mut operands = Operands::default();
        for (kind, argument) in function.takes.iter().zip(arguments) {
            let array = as_array(argument, span)?;
            let items = self.items(array, span)?;
            let keys = array.keys();
            match kind {
                Argument::Bools => operands.items = self.conditions(&items, span)?,
                Argument::Lengths => {
                    operands.lengths = items
                        .iter()
                        .map(|item| length(item, span))
                        .collect::<Checked<_>>()?
                }
                Argument::Successors => {
                    for item in &items {
                        operands.items.push(self.place_among(&keys, item, span)?);
                    }
                }
                Argument::Cells => {
                    operands.items = self.conditions(&items, span)?;
                    operands.edges = grid_edges(&keys, span)?;
                }
                Argument::Edges => {
                    add_edges(&keys, self.conditions(&items, span)?, &mut operands, span)?
                }
            }
        }
        Ok((function.build)(&mut self.builder, &operands))
    }

    /// The place of `key` among `keys`, counted from 0; a number outside them where it is none.
    pub(super) fn place_among(&mut self, keys: &Array, key: &Value, span: Span) -> Checked<Term> {
        if key.is_constant() || keys.is_empty() {
            return Ok(self
                .builder
                .constant(keys.find(key).map_or(-1, |place| place as i64)));
        }
        if let Some((first, _)) = keys.as_range() {
            let number = self.number(key, span)?.expr;
            let first = self.builder.constant(first);
            return self
                .builder
                .linear(&[(1, number), (-1, first)], 0)
                .map_err(too_large(span));
        }
        // A variable over tuples is its own code, which need not be taken apart and put together
        // again.
        if let Some((code, alphabet)) = self.tuple_variable(key) {
            let places = alphabet.items().map(|value| {
                self.builder
                    .constant(keys.find(&value).map_or(-1, |place| place as i64))
            });
            let places: Vec<_> = places.collect();
            return Ok(self.builder.element(code, &places));
        }
        let Lookup {
            places,
            choice,
            is_found,
        } = self.lookup(keys, key, span)?;
        let places: Vec<_> = places
            .into_iter()
            .map(|place| self.builder.constant(place as i64))
            .collect();
        let place = self.builder.element(choice, &places);
        let nowhere = self.builder.constant(-1);
        Ok(self.builder.choose(is_found, place, nowhere))
    }

    /// The code and the values of the variable over tuples that `value` is, if it is one.
    pub(super) fn tuple_variable(&self, value: &Value) -> Option<(Term, Arc<Array>)> {
        let Value::Tuple(parts) = value else {
            return None;
        };
        self.tuple_variables
            .get(&(Arc::as_ptr(parts) as usize))
            .map(|found| (found.code, found.values.clone()))
    }
}

//! Lowering the arguments of a global constraint. The nodes and edges of a graph are the keys of an
//! array.

use super::index::Lookup;
use super::{Evaluator, as_array, as_int, as_point, constant, mismatch, too_large};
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

fn ends_of(pair: &Value, span: Span) -> Checked<[Value; 2]> {
    let ends = <[Value; 2]>::try_from(pair.parts().collect::<Vec<_>>());
    let ends = ends.ok().filter(|_| pair.is_tuple());
    ends.ok_or_else(|| mismatch("keys that are pairs `(p, q)`", pair, span))
}

/// For each of `pairs`, the places of its ends among `nodes`, which are `what`.
pub(super) fn places_of_ends(
    pairs: &[Value],
    nodes: &Array,
    what: &str,
    span: Span,
) -> Checked<Vec<(usize, usize)>> {
    let mut places = Vec::new();
    for pair in pairs {
        let pair = constant(pair.clone(), "an edge", span)?;
        let [a, b] = ends_of(&pair, span)?.map(|end| {
            nodes.find(&end).ok_or_else(|| {
                let (pair, end) = (pair.quoted(), end.quoted());
                Fault::new(
                    span,
                    format!("the edge {pair} ends at {end}, which is not among {what}"),
                )
            })
        });
        places.push((a?, b?));
    }
    Ok(places)
}

/// The nodes of a graph, numbered as they are met.
#[derive(Default)]
struct Nodes(HashMap<Value, usize>);

impl Nodes {
    fn number(&mut self, node: Value) -> usize {
        let next = self.0.len();
        *self.0.entry(node).or_insert(next)
    }
}

fn length(value: &Value, span: Span) -> Checked<usize> {
    match as_int(value, "the lengths of runs", span)? {
        length @ 1.. => Ok(length.try_into().unwrap_or(usize::MAX)),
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
        let mut nodes = Nodes::default();
        let first_keys = as_array(&arguments[0], span)?.keys();
        for (at, kind) in function.takes.iter().enumerate() {
            let items = match (kind, arguments.get(at)) {
                (Argument::End, _) | (_, None) => Vec::new(),
                (_, Some(array)) => self.items(as_array(array, span)?, span)?,
            };
            match kind {
                Argument::Bools | Argument::Nodes => {
                    operands.items = self.conditions(&items, span)?
                }
                Argument::Lengths => {
                    operands.lengths = items
                        .iter()
                        .map(|item| length(item, span))
                        .collect::<Checked<_>>()?
                }
                Argument::Successors => {
                    for item in &items {
                        operands
                            .items
                            .push(self.place_among(&first_keys, item, span)?);
                    }
                }
                Argument::Links if at == arguments.len() => {
                    operands.edges = grid_edges(&first_keys, span)?;
                }
                Argument::Links => {
                    for (a, b) in
                        places_of_ends(&items, &first_keys, "the keys of the bools", span)?
                    {
                        operands.edges.push((a, b, Term::TRUE));
                    }
                }
                Argument::Edges => {
                    for (pair, on) in first_keys.items().zip(self.conditions(&items, span)?) {
                        let [a, b] = ends_of(&pair, span)?.map(|end| nodes.number(end));
                        operands.edges.push((a, b, on));
                    }
                    operands.items = vec![Term::TRUE; nodes.0.len()];
                }
                Argument::End => {
                    let end = constant(arguments[at].clone(), "the end of a path", span)?;
                    let number = nodes.number(end.clone());
                    if operands.ends.contains(&number) {
                        let message = format!("both ends of this path are {}", end.quoted());
                        return Err(
                            Fault::new(span, message).help("`loop(on)` asks for a closed one")
                        );
                    }
                    operands.ends.push(number);
                }
                Argument::Sizes => {
                    let pairs: Vec<_> = first_keys.items().collect();
                    let keys = as_array(&arguments[at], span)?.keys();
                    let places = places_of_ends(&pairs, &keys, "the keys of the sizes", span)?;
                    for (edge, (a, b)) in operands.edges.iter_mut().zip(places) {
                        *edge = (a, b, edge.2);
                    }
                    operands.items.clear();
                    for size in &items {
                        operands.items.push(self.number(size, span)?.expr);
                    }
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

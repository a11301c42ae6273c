//! Turning a model into variables and propagators.

use crate::constraints::member::Member;
use crate::constraints::table::CompactTable;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::global::Global;
use crate::model::surroundings::{CardinalityBounds, ModelSurroundings};
use crate::model::{Conjunct, Model};
use crate::propagation::poster::Poster;
use crate::propagation::store::View;

/// The propagators of some of the model's `conjuncts`. After a stop, some are left out.
pub(crate) fn post_rules(model: &Model, conjuncts: Vec<Conjunct>, control: &Control) -> Poster {
    let declared = model
        .variables
        .iter()
        .map(|variable| (variable.var, &variable.domain));
    let mut poster = Poster::new(declared, model.nodes.len(), &control.tuning.propagation);
    for (var, variable) in model.variables.iter().enumerate() {
        let has_lost_holes =
            u128::from(poster.store.size_minus_one(View::of(var))) + 1 != variable.domain.size();
        if has_lost_holes {
            poster.post(Member::new(
                View::of(var),
                &variable.domain,
                poster.constant(1),
            ));
        }
    }
    let surroundings = ModelSurroundings {
        model,
        cardinality: &CardinalityBounds::of(model, &conjuncts),
    };
    for conjunct in conjuncts {
        if control.stopped().is_some() {
            break;
        }
        poster.provenance.rule = model.rules[conjunct.rule].origin;
        post_conjunct(conjunct, &surroundings, &mut poster);
    }
    poster.provenance.rule = None;
    poster
}

fn post_conjunct(
    Conjunct { expr, holds, .. }: Conjunct,
    surroundings: &ModelSurroundings,
    poster: &mut Poster,
) {
    let model = surroundings.model;
    let node = model.node(expr);
    let required = node.as_global().filter(|_| holds);
    if let Some(Global {
        constraint,
        operands,
    }) = required
        && constraint.post_without_views(operands, poster, surroundings)
    {
        return;
    }
    node.for_each_operand(|operand| {
        define(model, operand, poster);
    });
    match required {
        Some(Global {
            constraint,
            operands,
        }) => constraint.post(operands, poster, surroundings),
        None => node.post(poster.constant(holds.into()), poster),
    }
}

/// The view that has the value of `root`, defining what it is made of on the way.
pub(super) fn define(model: &Model, root: Expr, poster: &mut Poster) -> View {
    let mut pending = vec![root];
    while let Some(&expr) = pending.last() {
        if poster.views[expr.index()].is_none() {
            let waiting = pending.len();
            model.node(expr).for_each_operand(|operand| {
                if poster.views[operand.index()].is_none() {
                    pending.push(operand);
                }
            });
            if pending.len() > waiting {
                continue;
            }
            poster.views[expr.index()] = Some(new_view(model, expr, poster));
        }
        pending.pop();
    }
    poster.view(root)
}

fn new_view(model: &Model, expr: Expr, poster: &mut Poster) -> View {
    let node = model.node(expr);
    if let Some(view) = node.as_view(poster) {
        return view;
    }
    let (low, high) = model.bounds[expr.index()];
    let result = poster.variable(
        &Domain::from(low..=high),
        poster.store.tuning.widest_derived,
    );
    poster.provenance.defines = Some(result.var as usize);
    node.post(result, poster);
    poster.provenance.defines = None;
    result
}

/// A new variable for the place that `view`'s value has in `order`.
pub(super) fn rank(view: View, order: &[i64], poster: &mut Poster) -> View {
    let index = poster.variable(&Domain::from(0..=order.len().max(1) as i64 - 1), u64::MAX);
    let rows: Vec<Box<[i64]>> = order
        .iter()
        .zip(0..)
        .map(|(&value, rank)| [rank, value].into())
        .collect();
    let table = CompactTable::new(&mut poster.store, &[index, view], &rows);
    poster.post(table);
    index
}

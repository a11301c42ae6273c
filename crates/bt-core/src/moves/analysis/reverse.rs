//! The moves of a puzzle run backwards, for a search from its goals.

use std::collections::BTreeSet;

use super::{Analysis, by_value};
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder};
use crate::moves::machine::Machine;
use crate::moves::model::{Assignment, MovesBuilder};
use crate::moves::operator::{Operator, Source, Update};

/// The update from whose result the old value of `var` can be told.
fn witness<'a>(model: &Model, operator: &'a Operator, var: Var) -> Option<&'a Update> {
    operator.updates.iter().find(|update| match &update.source {
        Source::Copy(source) => *source == var,
        Source::Function(source, function) if *source == var => {
            let mut results = BTreeSet::new();
            operator
                .allowed(model, var)
                .values()
                .all(|value| results.insert(function.at(value)))
        }
        _ => false,
    })
}

/// The operators, split until each leads to a position from at most one; `None` if that makes too
/// many.
fn one_to_one(model: &Model, operators: &[Operator], most: usize) -> Option<Vec<Operator>> {
    let mut pending: Vec<_> = operators.iter().rev().cloned().collect();
    let mut done = Vec::new();
    while let Some(operator) = pending.pop() {
        operator.is_simple().then_some(())?;
        let is_lost = |&var: &Var| {
            operator.fixed(model, var).is_none() && witness(model, &operator, var).is_none()
        };
        match operator
            .updates
            .iter()
            .map(|update| update.target)
            .find(is_lost)
        {
            Some(var) => {
                let count = operator.allowed(model, var).size();
                (count + (pending.len() + done.len()) as u128 <= most as u128).then_some(())?;
                pending.extend(by_value(model, &operator, var));
            }
            None => done.push(operator),
        }
    }
    Some(done)
}

/// The value that the target of `update` had before `operator`, in terms of the position after it.
fn former_value(builder: &mut ModelBuilder, operator: &Operator, update: &Update) -> Option<Expr> {
    let var = update.target;
    if let Some(value) = operator.fixed(&builder.model, var) {
        return Some(builder.constant(value));
    }
    let witness = witness(&builder.model, operator, var)?;
    let after = witness.target.expr();
    if let Source::Copy(_) = witness.source {
        return Some(after);
    }
    let allowed = operator.allowed(&builder.model, var).clone();
    let mut former = builder.constant(allowed.bounds()?.0);
    for value in allowed.values() {
        let result = witness.source.at(value);
        let is_result = builder.member(after, &Domain::from(result..=result));
        let value = builder.constant(value);
        former = builder.choose(is_result, value, former);
    }
    Some(former)
}

/// A machine whose moves lead from a position to those one move before it, among which are all
/// that can be reached. `None` if the moves lose too much to be undone, and after a stop.
pub(in crate::moves) fn machine(
    forward: &Machine,
    analysis: &Analysis,
    control: &Control,
) -> Option<Machine> {
    let model = &forward.model;
    let most = control.tuning.moves.most_reversals * analysis.operators.len();
    let mut builder = ModelBuilder::without_rules(model);
    let mut moves = MovesBuilder::new();
    let mut images: Vec<_> = (0..model.nodes.len() as u32).map(Expr).collect();
    for operator in one_to_one(model, &analysis.operators, most)? {
        control.running()?;
        let mut assignments = Vec::new();
        for update in &operator.updates {
            assignments.push(Assignment {
                condition: Expr::TRUE,
                target: update.target,
                value: former_value(&mut builder, &operator, update)?,
            });
        }
        let former = |var: Var| {
            let place = assignments.binary_search_by_key(&var, |own| own.target);
            place.map_or(var.expr(), |place| assignments[place].value)
        };
        for step in model.topological_order(operator.roots()) {
            images[step.index()] = match model.as_var(step) {
                Some(var) => former(var),
                None => builder
                    .rebuild(model.node(step), |own| images[own.index()])
                    .ok()?,
            };
        }
        let mut guard: Vec<_> = operator
            .conditions
            .iter()
            .map(|own| images[own.index()])
            .collect();
        for (var, set) in &operator.demands {
            guard.push(builder.member(former(*var), set));
        }
        for update in &operator.updates {
            let result = match update.source {
                Source::Constant(value) => builder.constant(value),
                _ => images[update.value.index()],
            };
            guard.push(builder.equal(update.target.expr(), result));
        }
        moves.add_move(builder.all(&guard), assignments, Expr::TRUE);
    }
    builder.model.rules.clone_from(&model.rules);
    moves.goal(Expr::FALSE);
    let backward = Machine::new(&moves.build(builder), control);
    control.running().map(|()| backward)
}

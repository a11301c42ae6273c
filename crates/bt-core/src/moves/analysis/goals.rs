//! Listing the positions that meet the goal, by propagation and backtracking.

use super::Family;
use crate::control::Control;
use crate::domain::Domain;
use crate::engines::propagate::post::post_rules;
use crate::expr::Var;
use crate::model::{Model, ModelBuilder, Variable};
use crate::moves::model::MoveModel;
use crate::propagation::network::{Fixpoint, Network};
use crate::propagation::store::View;

/// The goal and the rules, over positions that keep to `possible` and to `families`.
fn goal_model(puzzle: &MoveModel, possible: &[Domain], families: &[Family]) -> Model {
    let mut builder = ModelBuilder::without_rules(&puzzle.position);
    builder.require(puzzle.goal);
    for rule in &puzzle.position.rules {
        builder.require(rule.condition);
    }
    for (var, values) in puzzle.position.vars().zip(possible) {
        let is_possible = builder.member(var.expr(), values);
        builder.require(is_possible);
    }
    for family in families {
        let items: Vec<_> = family.vars.iter().map(|var| var.expr()).collect();
        if family.is_distinct() {
            // They can only have values of the start, so each of those is used.
            let differ = builder.distinct(&items);
            builder.require(differ);
            let values = family.counts.keys().copied().collect();
            for item in items {
                let is_kept = builder.member(item, &values);
                builder.require(is_kept);
            }
            continue;
        }
        for (&value, &count) in &family.counts {
            let has = |&item| (1, builder.member(item, &Domain::from(value..=value)));
            let terms: Vec<_> = items.iter().map(has).collect();
            let total = builder
                .linear(&terms, 0)
                .expect("a count of variables is small");
            let is_kept = builder.member(total, &Domain::from(count as i64..=count as i64));
            builder.require(is_kept);
        }
    }
    builder.build()
}

/// By variable, the values that it may have at a goal; and the goals themselves, if they are few
/// and soon found.
pub(super) fn find(
    puzzle: &MoveModel,
    possible: &[Domain],
    families: &[Family],
    control: &Control,
) -> (Vec<Domain>, Option<Vec<Vec<i64>>>) {
    let tuning = &control.tuning.moves;
    let model = goal_model(puzzle, possible, families);
    let poster = post_rules(&model, model.conjuncts(), control);
    let mut store = poster.store;
    let mut network = Network::new(poster.propagators, &mut store);
    if network.wake_all(&mut store).is_some() {
        return (possible.to_vec(), Some(Vec::new()));
    }
    let mut goal_values = None;
    let mut goals = Vec::new();
    // Each choice made: the state before it, its variable and its value.
    let mut choices = Vec::new();
    let mut is_consistent = true;
    let is_complete = loop {
        store.work += model.variables.len() as u64;
        if store.work > tuning.most_goal_work
            || goals.len() > tuning.most_goals
            || control.stopped().is_some()
        {
            break false;
        }
        match is_consistent.then(|| network.run(&mut store, tuning.most_goal_work)) {
            Some(Fixpoint::Paused) => break false,
            Some(Fixpoint::Reached) => {
                let narrowed =
                    |own: &Variable| store.domain(View::of(own.var.index()), &own.domain);
                goal_values.get_or_insert_with(|| model.variables.iter().map(narrowed).collect());
                let view = |var: Var| View::of(var.index());
                if let Some(open) = model
                    .vars()
                    .map(view)
                    .find(|&own| store.value(own).is_none())
                {
                    let value = store.bounds(open).0;
                    choices.push((store.mark(), open, value));
                    is_consistent = store.fix(open, value).is_ok();
                    continue;
                }
                goals.push(model.vars().map(|var| store.bounds(view(var)).0).collect());
            }
            Some(Fixpoint::Conflict(_)) | None => {}
        }
        network.clear();
        let Some((mark, open, value)) = choices.pop() else {
            break true;
        };
        store.undo(mark);
        is_consistent = store.remove(open, value).is_ok();
    };
    let goal_values = goal_values.unwrap_or_else(|| possible.to_vec());
    (goal_values, is_complete.then_some(goals))
}

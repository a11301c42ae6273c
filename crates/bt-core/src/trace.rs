//! Watching a search step by step.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::control::Outcome;
use crate::decision::{Decision, Relation};
use crate::engines::propagate::Propagate;
use crate::engines::{Mode, naive};
use crate::expr::Var;
use crate::model::Model;
use crate::options::{Options, Strategy};
use crate::presolve::Presolved;
use crate::trace_step::watched;
pub use crate::trace_step::{Action, Choice, Obstacle, Step};

/// Shows `watch` each step of a search by [`Strategy::Propagate`] if the options ask for that, and
/// otherwise by [`Strategy::Naive`]. With `optimizes`, it looks for ever better solutions. The
/// value says whether it ran to the end.
pub fn trace(
    model: &Model,
    clues: &[(Var, i64)],
    options: &Options,
    optimizes: bool,
    mut watch: impl FnMut(&Step) -> ControlFlow<()>,
) -> Outcome<bool> {
    let restricted = if optimizes {
        model.restricted_to_objective()
    } else {
        None
    };
    let model = restricted.as_ref().unwrap_or(model);
    let mode = if optimizes {
        Mode::Improving
    } else {
        Mode::listing(options)
    };
    if options.strategy != Strategy::Propagate {
        let decisions: Vec<_> = clues
            .iter()
            .map(|&(var, value)| Decision::new(var.index(), Relation::Is, value))
            .collect();
        return watched(options, Strategy::Naive.name(), &mut watch, |watch| {
            naive::trace(
                Arc::new(model.clone()),
                &decisions,
                mode,
                &options.control,
                watch,
            )
        });
    }
    let presolved = Presolved::new(model, &options.control);
    let mut decisions = Vec::new();
    let is_possible = presolved.decide(clues, &mut decisions);
    let originals: Vec<_> = presolved
        .originals()
        .iter()
        .map(|&var| model.variables[var].var)
        .collect();
    let choice = |choice| {
        if let Choice::Value(var, relation, value) = choice {
            Choice::Value(originals[var.index()], relation, value)
        } else {
            choice
        }
    };
    watched(options, Strategy::Propagate.name(), &mut watch, |watch| {
        let mut restoring = |step: &Step| {
            let action = match step.action {
                Action::Choose(own) => Action::Choose(choice(own)),
                Action::Unchoose(own) => Action::Unchoose(choice(own)),
                action => action,
            };
            let ruled_out: Vec<_> = step
                .ruled_out
                .iter()
                .map(|&(var, value)| (originals[var.index()], value))
                .collect();
            watch(&Step {
                action,
                depth: step.depth,
                ruled_out: &ruled_out,
                values: &presolved.restore_known(step.values),
            })
        };
        Propagate::new(&presolved.model, mode, options.control.clone()).trace(
            &presolved.model,
            is_possible.then_some(&decisions),
            &mut restoring,
        )
    })
}

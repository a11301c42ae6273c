//! Watching a search step by step.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::presolve::Reduced;
use crate::propagate::Propagate;
use crate::search::engine::{Decision, Mode, Test};
use crate::{Event, Model, Options, Outcome, Stats, Strategy, Var, naive};

/// What a search tries.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Choice {
    /// A condition on a variable.
    Value(Var, Test, i64),
    /// A move, by its number.
    Move(usize),
}

/// Why a choice leads nowhere.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Obstacle {
    /// It breaks the rule of this number.
    Rule(usize),
    /// It cannot beat the best solution so far.
    Bound,
    /// It leaves a variable no value.
    Domain,
    /// It leads to a position that was seen before.
    Repeat,
}

/// One thing that a search does. The nodes are the start and each choice.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// It begins, from the clues.
    Start,
    /// It makes a choice, and goes on from there.
    Choose(Choice),
    /// It tries a choice and drops it at once.
    Reject(Choice, Obstacle),
    /// It finds that the latest choice leads nowhere.
    Fail(Obstacle),
    /// It has a solution.
    Solve,
    /// It takes a choice back.
    Unchoose(Choice),
}

impl Action {
    /// The action of an event of the backtracking template.
    pub(crate) fn of<Move>(event: Event<Move>, choice: impl Fn(&Move) -> Choice, obstacle: Option<Obstacle>) -> Self {
        match event {
            Event::Chose(step) => Self::Choose(choice(step)),
            Event::Rejected(step) => Self::Reject(choice(step), obstacle.unwrap_or(Obstacle::Domain)),
            Event::Unchose(step) => Self::Unchoose(choice(step)),
            Event::Solved => Self::Solve,
        }
    }
}

/// An action, and the state that it leaves.
#[non_exhaustive]
pub struct Step<'a> {
    /// What was done.
    pub action: Action,
    /// How many choices lead here, the action's own included.
    pub depth: usize,
    /// The values that propagation ruled out, from domains of a size worth listing.
    pub ruled_out: &'a [(Var, i64)],
    /// The value of each variable that has one, by [`Var::index`].
    pub values: &'a [Option<i64>],
}

pub(crate) type Watch<'a> = &'a mut dyn FnMut(&Step) -> ControlFlow<()>;

/// Runs a search under `watch`, which may end it; the outcome says whether it ran to the end.
pub(crate) fn watched(
    options: &Options,
    strategy: &'static str,
    watch: Watch,
    search: impl FnOnce(Watch) -> ControlFlow<()>,
) -> Outcome<bool> {
    let (mut nodes, mut stopped) = (0, None);
    let flow = search(&mut |step| {
        stopped = options.control.stopped();
        if stopped.is_some() {
            return ControlFlow::Break(());
        }
        nodes += u64::from(matches!(step.action, Action::Start | Action::Choose(_)));
        watch(step)
    });
    Outcome {
        value: flow.is_continue(),
        stopped: stopped.or(options.control.stopped().filter(|_| flow.is_break())),
        stats: Stats { strategy, nodes },
    }
}

/// Shows `watch` each step of a search by [`Strategy::Propagate`] if the options ask for that, and otherwise by
/// [`Strategy::Naive`]. With `optimizes`, it looks for ever better solutions. The value says whether it ran to the end.
pub fn trace(
    model: &Model,
    clues: &[(Var, i64)],
    options: &Options,
    optimizes: bool,
    mut watch: impl FnMut(&Step) -> ControlFlow<()>,
) -> Outcome<bool> {
    let restricted = if optimizes { model.restricted_to_objective() } else { None };
    let model = restricted.as_ref().unwrap_or(model);
    let mode = if optimizes { Mode::Improving } else { options.listing_mode() };
    if options.strategy != Strategy::Propagate {
        let decisions: Vec<_> = clues.iter().map(|&(var, value)| Decision::new(var.index(), Test::Is, value)).collect();
        return watched(options, Strategy::Naive.name(), &mut watch, |watch| {
            naive::trace(Arc::new(model.clone()), &decisions, mode, &options.control, watch)
        });
    }
    let (reduced, mut decisions) = (Reduced::new(model, &options.control), Vec::new());
    let is_possible = reduced.decide(clues, &mut decisions);
    let originals: Vec<_> = reduced.originals().iter().map(|&var| model.variables[var].var).collect();
    let choice = |choice| {
        if let Choice::Value(var, test, value) = choice {
            Choice::Value(originals[var.index()], test, value)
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
            let ruled_out: Vec<_> =
                step.ruled_out.iter().map(|&(var, value)| (originals[var.index()], value)).collect();
            watch(&Step {
                action,
                depth: step.depth,
                ruled_out: &ruled_out,
                values: &reduced.restore_known(step.values),
            })
        };
        Propagate::new(&reduced.model, mode, options.control.clone()).trace(
            &reduced.model,
            is_possible.then_some(&decisions),
            &mut restoring,
        )
    })
}

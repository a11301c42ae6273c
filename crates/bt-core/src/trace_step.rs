//! The steps that a traced search reports.

use std::ops::ControlFlow;

use crate::backtrack::Event;
use crate::control::{Outcome, Stats};
use crate::decision::Relation;
use crate::expr::Var;
use crate::options::Options;

/// What a search tries.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Choice {
    /// A condition on a variable.
    Value(Var, Relation, i64),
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
    pub(crate) fn of<Move>(
        event: Event<Move>,
        choice: impl Fn(&Move) -> Choice,
        obstacle: Option<Obstacle>,
    ) -> Self {
        match event {
            Event::Chose(step) => Self::Choose(choice(step)),
            Event::Rejected(step) => {
                Self::Reject(choice(step), obstacle.unwrap_or(Obstacle::Domain))
            }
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
    let mut nodes = 0;
    let mut stopped = None;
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

//! The plain depth-first search for plans, told step by step.

use std::ops::ControlFlow;

use hashbrown::HashSet;

use super::model::MoveModel;
use crate::backtrack::{Backtrack, Event, Search};
use crate::constraints::evaluate::Evaluator;
use crate::control::Outcome;
use crate::expr::Expr;
use crate::options::Options;
use crate::trace_step::{Action, Choice, Obstacle, Step, watched};

struct Walk<'a> {
    puzzle: &'a MoveModel,
    steps: Vec<Expr>,
    evaluator: Evaluator,
    path: Vec<Vec<i64>>,
    seen: HashSet<Vec<i64>>,
    /// Whether a position may be visited again by another way.
    revisits: bool,
    max_moves: u64,
    obstacle: Option<Obstacle>,
}

impl Walk<'_> {
    /// Evaluates everything in the latest position, and notes a rule that it breaks.
    fn look(&mut self) {
        let model = &self.puzzle.position;
        self.evaluator
            .run(model, &self.steps, &self.path[self.path.len() - 1]);
        self.obstacle = model
            .rules
            .iter()
            .position(|rule| self.evaluator.result(rule.condition) == 0)
            .map(Obstacle::Rule);
    }
}

impl Backtrack for Walk<'_> {
    /// A move's number, and the position after it.
    type Move = (usize, Vec<i64>);
    type Candidates = std::vec::IntoIter<Self::Move>;
    type Solution = ();

    fn solution(&self) -> Option<()> {
        (self.obstacle.is_none() && self.evaluator.result(self.puzzle.goal) != 0).then_some(())
    }

    fn candidates(&mut self) -> Self::Candidates {
        let value = |expr| self.evaluator.result(expr);
        let available = self
            .puzzle
            .moves
            .iter()
            .enumerate()
            .filter(|(_, own)| value(own.guard) != 0)
            .filter_map(|(number, own)| {
                let mut after = self.path[self.path.len() - 1].clone();
                let effects = || {
                    own.assignments
                        .iter()
                        .filter(|effect| value(effect.condition) != 0)
                };
                for effect in effects() {
                    after[effect.target.index()] = value(effect.value);
                }
                let is_sound = effects().all(|effect| {
                    after[effect.target.index()] == value(effect.value)
                        && self
                            .puzzle
                            .position
                            .domain(effect.target)
                            .contains(value(effect.value))
                });
                is_sound.then_some((number, after))
            });
        let may_move = self.obstacle.is_none() && self.path.len() as u64 <= self.max_moves;
        available
            .filter(|_| may_move)
            .collect::<Vec<_>>()
            .into_iter()
    }

    fn make(&mut self, (_, after): &Self::Move) -> bool {
        let is_repeat = if self.revisits {
            self.path.contains(after)
        } else {
            !self.seen.insert(after.clone())
        };
        self.path.push(after.clone());
        self.look();
        self.obstacle = self.obstacle.or(is_repeat.then_some(Obstacle::Repeat));
        self.obstacle.is_none()
    }

    fn unmake(&mut self, _: &Self::Move) {
        self.path.pop();
    }
}

/// Shows `watch` each step of a depth-first search in the order of the moves. With `all`, it goes
/// through every plan that repeats no position; otherwise it visits each position once. The value
/// says whether it ran to the end.
pub fn trace(
    puzzle: &MoveModel,
    options: &Options,
    all: bool,
    max_moves: Option<u64>,
    mut watch: impl FnMut(&Step) -> ControlFlow<()>,
) -> Outcome<bool> {
    let model = &puzzle.position;
    let mut walk = Walk {
        puzzle,
        steps: (0..model.nodes.len() as u32).map(Expr).collect(),
        evaluator: Evaluator::new(model),
        path: vec![puzzle.start.clone()],
        seen: [puzzle.start.clone()].into_iter().collect(),
        revisits: all || max_moves.is_some(),
        max_moves: max_moves.unwrap_or(u64::MAX),
        obstacle: None,
    };
    walk.look();
    watched(options, "moves", &mut watch, |watch| {
        let mut tell = |walk: &Walk, action| {
            let values: Vec<_> = walk.path[walk.path.len() - 1]
                .iter()
                .copied()
                .map(Some)
                .collect();
            watch(&Step {
                action,
                depth: walk.path.len() - usize::from(!matches!(action, Action::Unchoose(_))),
                ruled_out: &[],
                values: &values,
            })
        };
        tell(&walk, Action::Start)?;
        if let Some(obstacle) = walk.obstacle {
            tell(&walk, Action::Fail(obstacle))?;
        }
        let mut search = Search::observed(walk, |walk: &Walk, event: Event<(usize, Vec<i64>)>| {
            tell(
                walk,
                Action::of(event, |step| Choice::Move(step.0), walk.obstacle),
            )
        });
        for _ in search.by_ref() {}
        if search.is_stopped() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })
}

//! Partial evaluation: splitting a move into cases by the variables that steer it, so that each
//! case is little more than masks.

use super::model::{Assignment, Move, MoveModel};
use super::program::Conjunction;
use crate::control::Control;
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder, Node, Overflow};
use crate::tuning::MovesTuning;

/// What is left of a move where some variables have known values. The cases of one move exclude
/// each other.
pub(super) struct Case {
    pub number: usize,
    pub known: Vec<(Var, i64)>,
    pub rest: Move,
}

/// The cases of all the moves in order, and the puzzle's model with their expressions added.
/// After a stop, some are left out.
pub(super) fn split(puzzle: &MoveModel, control: &Control) -> (Model, Vec<Case>) {
    let tuning = &control.tuning.moves;
    let mut splitter = Splitter {
        builder: ModelBuilder::new(),
        images: Vec::new(),
        work_left: tuning.most_split_steps,
    };
    splitter.builder.model = puzzle.position.clone();
    let mut cases = Vec::new();
    for (number, whole) in puzzle.moves.iter().enumerate() {
        let mut pending = vec![(
            Case {
                number,
                known: Vec::new(),
                rest: whole.clone(),
            },
            tuning.most_cases,
        )];
        while let Some((case, room)) = pending.pop().filter(|_| control.stopped().is_none()) {
            if case.rest.guard == Expr::FALSE {
                continue;
            }
            match splitter.parts(&case, room, control) {
                Some(parts) => {
                    let room = room / parts.len().max(1) as u128;
                    pending.extend(parts.into_iter().map(|part| (part, room)));
                }
                None => cases.push(case),
            }
        }
    }
    (splitter.builder.build(), cases)
}

impl Move {
    /// The expressions that are needed once the guard holds.
    pub(super) fn effects(&self) -> impl Iterator<Item = Expr> {
        self.assignments
            .iter()
            .flat_map(|change| [change.condition, change.value])
            .chain([self.cost])
    }
}

struct Splitter {
    builder: ModelBuilder,
    /// What each step became in the latest substitution.
    images: Vec<Expr>,
    work_left: u128,
}

impl Splitter {
    /// A case for each value of one variable, if that is worth it and makes at most `room` of them.
    fn parts(&mut self, case: &Case, room: u128, control: &Control) -> Option<Vec<Case>> {
        let model = &self.builder.model;
        let steps = model.topological_order(case.rest.effects().chain([case.rest.guard]));
        let var = steering_var(model, &case.rest, &steps, &control.tuning.moves)?;
        let domain = model.domain(var).clone();
        if domain.size() > room {
            return None;
        }
        self.work_left = self
            .work_left
            .checked_sub(domain.size() * steps.len() as u128)?;
        let part = |value| {
            control.running()?;
            let rest = self.substitute(&case.rest, &steps, var, value).ok()?;
            Some(Case {
                number: case.number,
                known: [&case.known[..], &[(var, value)]].concat(),
                rest,
            })
        };
        domain.values().map(part).collect()
    }

    fn substitute(
        &mut self,
        whole: &Move,
        steps: &[Expr],
        var: Var,
        value: i64,
    ) -> Result<Move, Overflow> {
        let Self {
            builder, images, ..
        } = self;
        images.resize(builder.model.nodes.len(), Expr::FALSE);
        for &step in steps {
            let image = |operand: Expr| images[operand.index()];
            let node = builder.model.node(step);
            let mut is_changed = false;
            let mut is_constant = true;
            node.for_each_operand(|operand| {
                is_changed |= image(operand) != operand;
                is_constant &= builder.as_constant(image(operand)).is_some();
            });
            images[step.index()] = if step == var.expr() {
                builder.constant(value)
            } else if !is_changed {
                step
            } else if is_constant {
                builder.constant(node.apply(|operand| builder.bounds(image(operand)).0))
            } else {
                builder.rebuild(&node.clone(), image)?
            };
        }
        let image = |expr: Expr| images[expr.index()];
        let assignments = whole
            .assignments
            .iter()
            .filter(|change| image(change.condition) != Expr::FALSE);
        let assignments = assignments.map(|change| Assignment {
            condition: image(change.condition),
            value: image(change.value),
            ..*change
        });
        Ok(Move {
            guard: image(whole.guard),
            assignments: assignments.collect(),
            cost: image(whole.cost),
        })
    }
}

/// A variable that the innermost index reads, or else one of the few that decide what the move
/// does.
fn steering_var(model: &Model, rest: &Move, steps: &[Expr], tuning: &MovesTuning) -> Option<Var> {
    let index = steps.iter().find_map(|&step| match model.node(step) {
        Node::Element(index, _) => Some(*index),
        _ => None,
    });
    if let Some(index) = index {
        return model
            .vars_among(&model.topological_order([index]))
            .first()
            .copied();
    }
    let conditions = rest.assignments.iter().map(|change| change.condition);
    let deciding = model.vars_among(&model.topological_order(conditions.clone()));
    if (1..=tuning.most_deciding_variables).contains(&deciding.len()) {
        return Some(deciding[0]);
    }
    let unmasked = Conjunction::new(model, [rest.guard]).rest;
    let deciding = model.vars_among(&model.topological_order(conditions.chain(unmasked)));
    let are_few_bools = deciding.len() <= tuning.most_deciding_variables
        && deciding.iter().all(|&var| model.domain(var).size() <= 2);
    deciding.first().copied().filter(|_| are_few_bools)
}

//! What can be known of all reachable positions without visiting them.

pub mod check;
mod families;
mod goals;
pub mod invariants;
mod null_space;
mod reach;
pub mod reverse;
pub mod translations;

pub(super) use self::families::Family;
use self::invariants::Obstruction;
use self::reach::Reach;
use super::machine::Machine;
use super::model::MoveModel;
use super::operator::Operator;
use super::pieces::Pieces;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Var;
use crate::model::Model;
use crate::presolve::check::confirmed;

/// All of it holds in the positions that can be reached, and in their images under the pieces that
/// it was made for.
#[derive(Debug)]
pub(super) struct Analysis {
    /// By variable: the values that it may take.
    pub possible: Vec<Domain>,
    /// The machine's operators, with guards made as tight as those positions allow.
    pub operators: Vec<Operator>,
    pub families: Vec<Family>,
    /// By variable: the values that it may have at a goal.
    pub goal_values: Vec<Domain>,
    /// The positions that may be goals, if they are few.
    pub goals: Option<Vec<Vec<i64>>>,
}

impl Analysis {
    /// `None` if the puzzle is too large for it or has no legal start, and after a stop.
    pub fn new(
        puzzle: &MoveModel,
        machine: &Machine,
        pieces: Option<&Pieces>,
        control: &Control,
    ) -> Option<Self> {
        let model = &machine.model;
        let tuning = &control.tuning.moves;
        machine.start.as_ref()?;
        let size = machine
            .operators
            .len()
            .saturating_mul(model.variables.len());
        if size > tuning.largest_analysis || control.is_plain {
            return None;
        }
        let reach = Reach::new(machine, &puzzle.start, pieces, control)?;
        if !confirmed(
            "the values that can be reached",
            reach.is_closed(machine, &puzzle.start),
        ) {
            return None;
        }
        let possible = reach.possible(model);
        let mut operators = Vec::new();
        for operator in &machine.operators {
            control.running()?;
            let Some(tight) = reach.tightened(model, operator) else {
                continue;
            };
            // A copy of one of a few values says more as a constant for each.
            let is_telling = |&var: &Var| {
                let count = tight.allowed(model, var).size();
                count <= tuning.most_copied_values && 2 * count < possible[var.index()].size()
            };
            match *tight.sources() {
                [var] if is_telling(&var) => operators.extend(by_value(model, &tight, var)),
                _ => operators.push(tight),
            }
        }
        let mut families = families::find(model, &operators, &puzzle.start, control);
        if let Some(pieces) = pieces {
            families.retain(|family| !family.vars.iter().any(|&var| pieces.changes(var)));
        }
        for operator in &mut operators {
            for family in &families {
                family.tighten(model, operator);
            }
        }
        let (goal_values, goals) = goals::find(puzzle, &possible, &families, control);
        let goals = goals.map(|mut goals| {
            goals.retain(|goal| reach.admits(model, goal));
            goals
        });
        control.running()?;
        let goal_values = match &goals {
            Some(goals) => {
                let values = |var: Var| goals.iter().map(|goal| goal[var.index()]).collect();
                model.vars().map(values).collect()
            }
            None => goal_values,
        };
        Some(Self {
            possible,
            operators,
            families,
            goal_values,
            goals,
        })
    }

    /// A proof that no goal can be reached from `start`, if one is found and passes its check.
    pub fn obstruction(
        &self,
        model: &Model,
        start: &[i64],
        control: &Control,
    ) -> Option<Obstruction> {
        let proof = invariants::find(model, self, start, control)?;
        let is_sound = check::obstruction(model, self, start, &proof);
        confirmed("a proof that there is no plan", is_sound).then_some(proof)
    }
}

/// A case of `operator` for each value that it allows `var`.
fn by_value(model: &Model, operator: &Operator, var: Var) -> Vec<Operator> {
    let case = |value| {
        let mut own = operator.clone();
        own.demand(model, var, &Domain::from(value..=value));
        own.settle(model);
        own
    };
    operator.allowed(model, var).values().map(case).collect()
}

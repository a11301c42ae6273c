//! A puzzle compiled to work on packed positions.

use std::collections::BTreeMap;

use super::cases::{self, Case};
use super::layout::{Field, Layout, Pattern};
use super::program::{Conjunction, Program, Registers, Test};
use super::{Assignment, MoveModel, Plan, PlanError};
use crate::{Expr, Model, Var};

/// The most entries in an [`Index`].
const LARGEST_INDEX: u64 = 1 << 22;

/// One case of a move, compiled.
#[derive(Debug)]
struct Action {
    guard: Test,
    number: usize,
    /// The effects that are the same in every position.
    writes: Pattern,
    computed: Vec<Assignment>,
    cost: Expr,
    /// Gives `computed` and `cost` their values.
    program: Program,
}

impl Action {
    /// `None` if the case is never available.
    fn new(model: &Model, layout: &Layout, case: &Case, guard: Conjunction) -> Option<Self> {
        let mut writes = Pattern::default();
        let mut rest = case.rest.clone();
        let mut is_possible = true;
        rest.assignments.retain(|change| {
            let (low, high) = model.bounds[change.value.index()];
            let is_constant = change.condition == Expr::TRUE && low == high;
            if is_constant {
                is_possible &=
                    model.domain(change.target).contains(low) && writes.add(layout.field(change.target).holding(low));
            }
            !is_constant
        });
        is_possible.then(|| Self {
            guard: Test::new(model, layout, guard),
            number: case.number,
            writes,
            program: Program::new(model, layout, rest.effects()),
            computed: rest.assignments,
            cost: rest.cost,
        })
    }
}

/// For each value of the variable that most guards fix, the actions that allow it.
#[derive(Debug)]
struct Index {
    field: Option<Field>,
    actions: Vec<Vec<u32>>,
}

impl Index {
    /// `fixed` holds what the guard of each action fixes.
    fn new(model: &Model, layout: &Layout, fixed: &[Vec<(Var, i64)>]) -> Self {
        let mut uses = BTreeMap::<Var, usize>::new();
        for &(var, _) in fixed.iter().flatten() {
            *uses.entry(var).or_default() += 1;
        }
        let choice = uses.into_iter().max_by_key(|&(_, uses)| uses).and_then(|(var, uses)| {
            let (low, high) = model.domain(var).bounds()?;
            let entries = high.abs_diff(low).saturating_mul(fixed.len().saturating_sub(uses) as u64 + 1);
            (entries < LARGEST_INDEX).then_some((var, low, high))
        });
        let Some((var, low, high)) = choice else {
            return Self { field: None, actions: vec![(0..fixed.len() as u32).collect()] };
        };
        let mut actions = vec![Vec::new(); high.abs_diff(low) as usize + 1];
        for (action, fixed) in (0..).zip(fixed) {
            match fixed.iter().find(|fixed| fixed.0 == var) {
                Some(&(_, value)) => actions[value.abs_diff(low) as usize].push(action),
                None => actions.iter_mut().for_each(|list| list.push(action)),
            }
        }
        Self { field: Some(layout.field(var)), actions }
    }

    fn actions(&self, position: &[u64]) -> &[u32] {
        &self.actions[self.field.map_or(0, |field| field.code(position) as usize)]
    }
}

/// The working memory of one search on a [`Machine`].
pub(super) struct Scratch {
    registers: Registers,
    next: Vec<u64>,
    written: Vec<u64>,
}

/// Says what follows from a position. Words past [`Layout::words`] are the caller's, and are copied unread.
#[derive(Debug)]
pub(super) struct Machine {
    model: Model,
    pub layout: Layout,
    /// `None` if the start breaks a rule or leaves a domain.
    pub start: Option<Vec<u64>>,
    actions: Vec<Action>,
    index: Index,
    rules: Test,
    goal: Test,
    estimate: Option<(Expr, Program)>,
}

impl Machine {
    pub fn new(puzzle: &MoveModel) -> Self {
        let (model, cases) = cases::split(puzzle);
        let layout = Layout::new(&model);
        let compile = |case: &Case| {
            let mut guard = Conjunction::new(&model, [case.rest.guard]);
            guard.fixed.extend(&case.known);
            let fixed = guard.fixed.clone();
            Some((Action::new(&model, &layout, case, guard)?, fixed))
        };
        let (actions, fixed): (Vec<_>, Vec<_>) = cases.iter().filter_map(compile).unzip();
        let rules = model.rules.iter().map(|rule| rule.condition);
        let rules = Test::new(&model, &layout, Conjunction::new(&model, rules));
        let is_in_domains = model.vars().all(|var| model.domain(var).contains(puzzle.start[var.index()]));
        let start = is_in_domains.then(|| layout.pack(&puzzle.start));
        Self {
            start: start.filter(|start| rules.holds(&model, start, &mut Registers::new(&model))),
            actions,
            index: Index::new(&model, &layout, &fixed),
            rules,
            goal: Test::new(&model, &layout, Conjunction::new(&model, [puzzle.goal])),
            estimate: puzzle.estimate.map(|estimate| (estimate, Program::new(&model, &layout, [estimate]))),
            layout,
            model,
        }
    }

    pub fn scratch(&self) -> Scratch {
        Scratch { registers: Registers::new(&self.model), next: Vec::new(), written: vec![0; self.layout.words] }
    }

    pub fn is_goal(&self, position: &[u64], scratch: &mut Scratch) -> bool {
        self.goal.holds(&self.model, position, &mut scratch.registers)
    }

    pub fn estimate(&self, position: &[u64], scratch: &mut Scratch) -> u64 {
        let Some((estimate, program)) = &self.estimate else { return 0 };
        program.run(&self.model, position, &mut scratch.registers);
        scratch.registers.get(*estimate).try_into().unwrap_or(0)
    }

    /// Gives `visit` the number, cost and result of each available move, in order.
    pub fn for_each_move(
        &self,
        position: &[u64],
        scratch: &mut Scratch,
        mut visit: impl FnMut(usize, u64, &[u64]),
    ) -> Result<(), PlanError> {
        for &action in self.index.actions(position) {
            let action = &self.actions[action as usize];
            if action.guard.holds(&self.model, position, &mut scratch.registers)
                && let Some(cost) = self.apply(action, position, scratch)
            {
                let number = action.number;
                visit(number, cost.try_into().map_err(|_| PlanError::NegativeCost { number, cost })?, &scratch.next);
            }
        }
        Ok(())
    }

    /// Leaves the result in `scratch` and gives the cost, unless the effects make the move unavailable.
    fn apply(&self, action: &Action, position: &[u64], scratch: &mut Scratch) -> Option<i64> {
        let Scratch { registers, next, written } = scratch;
        next.clear();
        next.extend_from_slice(position);
        action.program.run(&self.model, position, registers);
        if action.computed.is_empty() {
            action.writes.words().iter().for_each(|bits| bits.write(next));
        } else {
            written.fill(0);
            for bits in action.writes.words() {
                bits.write_once(next, written);
            }
            for change in action.computed.iter().filter(|change| registers.get(change.condition) != 0) {
                let value = registers.get(change.value);
                if !self.model.domain(change.target).contains(value)
                    || !self.layout.field(change.target).holding(value).write_once(next, written)
                {
                    return None;
                }
            }
        }
        let cost = registers.get(action.cost);
        self.rules.holds(&self.model, next, registers).then_some(cost)
    }

    /// The plan made of `moves`, which a search found.
    pub fn replay(&self, moves: Vec<usize>, scratch: &mut Scratch) -> Result<Plan, PlanError> {
        let mut position = self.start.clone().expect("a puzzle with a plan has a start");
        let mut positions = vec![self.layout.unpack(&position)];
        let mut total = 0i64;
        for &wanted in &moves {
            let mut made = None;
            self.for_each_move(&position, scratch, |number, cost, next| {
                if number == wanted {
                    made = Some((cost, next.to_vec()));
                }
            })?;
            let (cost, next) = made.expect("a search makes only available moves");
            total = total.checked_add_unsigned(cost).ok_or(PlanError::CostOverflow)?;
            positions.push(self.layout.unpack(&next));
            position = next;
        }
        Ok(Plan { moves, cost: total, positions })
    }
}

//! How an expression over several variables says what it must remember.

use super::batch::{Batch, Input, Operation, Row, Slot};
use super::planner::{Planner, operation};
use crate::domain::Domain;
use crate::expr::Expr;

/// Operands that must be remembered together while only some of them are known.
pub(crate) struct Tie {
    /// Their places.
    pub operands: Vec<usize>,
    /// About how many states that takes.
    pub states: u128,
}

impl Tie {
    pub fn of_all(operands: usize, states: u128) -> Vec<Self> {
        vec![Self {
            operands: (0..operands).collect(),
            states,
        }]
    }
}

/// What an expression may ask and change while it chooses its state.
pub(crate) trait Restating {
    /// A set that holds every value of `expr`.
    fn values(&mut self, expr: Expr) -> Domain;

    /// The bool `expr == value`.
    fn is(&mut self, expr: Expr, value: i64) -> Expr;

    /// `expr` as weighted terms and a constant.
    fn as_sum(&self, expr: Expr) -> (Vec<(i64, Expr)>, i64);

    /// The same sum, with the terms that read the same one variable made one.
    fn gathered(&mut self, terms: &[(i64, Expr)]) -> Vec<(i64, Expr)>;

    /// Removes the variable that `expr` stands for, if nothing else reads it and only a count is
    /// wanted. The caller must then make up for it with [`new_bool`](Self::new_bool).
    fn take_over(&mut self, expr: Expr) -> bool;

    fn new_bool(&mut self) -> Expr;

    /// The least and the greatest of [`values`](Self::values).
    fn bounds(&mut self, expr: Expr) -> (i64, i64) {
        self.values(expr).bounds().unwrap_or((0, 0))
    }
}

type Planning = Box<dyn Fn(&mut Tracker)>;

/// The state of one expression, for any order of the variables.
pub(crate) struct CountingState {
    pub operands: Vec<Expr>,
    /// They guide the choice of the order, and cannot change an answer.
    pub ties: Vec<Tie>,
    is_condition: bool,
    planning: Planning,
}

/// An expression in a plan.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub input: Input,
    /// The step that gives its value; `None` for a constant.
    pub step: Option<usize>,
}

impl CountingState {
    /// A bool that holds where every [`Tracker::check`] passes.
    pub fn condition(
        operands: Vec<Expr>,
        ties: Vec<Tie>,
        planning: impl Fn(&mut Tracker) + 'static,
    ) -> Self {
        Self {
            operands,
            ties,
            is_condition: true,
            planning: Box::new(planning),
        }
    }

    /// An expression whose value is put in [`Tracker::result`].
    pub fn value(
        operands: Vec<Expr>,
        ties: Vec<Tie>,
        planning: impl Fn(&mut Tracker) + 'static,
    ) -> Self {
        Self {
            is_condition: false,
            ..Self::condition(operands, ties, planning)
        }
    }

    /// Adds its operations, and gives its value, which is within `low..=high`. States in which that
    /// is not the `required` one are dropped.
    pub fn plan(
        &self,
        planner: &mut Planner,
        operands: &[Known],
        (low, high): (i64, i64),
        required: Option<bool>,
    ) -> Known {
        planner.begin_owner();
        let steps = operands.iter().filter_map(|operand| operand.step);
        let (start, end) = (steps.clone().min().unwrap_or(0), steps.max().unwrap_or(0));
        let is_pruning = self.is_condition && required == Some(true);
        let most = if is_pruning { 0 } else { high.abs_diff(low) };
        let result = Input {
            slot: planner.slot(most, end, end),
            low,
        };
        let mut tracker = Tracker {
            planner,
            operands,
            result,
            start,
            end,
            slots: Vec::new(),
            checks: Vec::new(),
        };
        (self.planning)(&mut tracker);
        let Tracker { slots, checks, .. } = tracker;
        if is_pruning {
            for (step, check) in checks {
                planner.add(step, check);
            }
            return Known {
                input: Input { low: 1, ..result },
                step: None,
            };
        }
        if self.is_condition {
            let is_broken = planner.slot(1, start, end);
            for (step, check) in checks {
                let live = slots
                    .iter()
                    .copied()
                    .filter(|&slot| planner.is_live(slot, step))
                    .collect();
                planner.add(step, reified(check, is_broken, live));
            }
            planner.filter(end, move |row| {
                row.put(result, i64::from(row.get(is_broken) == 0));
                true
            });
        }
        if let Some(holds) = required {
            planner.filter(end, move |row| (row.value(result) != 0) == holds);
        }
        Known {
            input: result,
            step: Some(end),
        }
    }
}

/// Where `check` would drop a state, this marks it as broken and forgets `slots`, so that all
/// broken states are alike.
fn reified(check: Operation, is_broken: Slot, slots: Vec<Slot>) -> Operation {
    Box::new(move |batch: &mut Batch| {
        let all = batch.live.clone();
        batch.retain(&|row| row.get(is_broken) == 0);
        let tried = batch.live.clone();
        check(batch);
        let mut passed = std::mem::replace(&mut batch.live, all)
            .into_iter()
            .peekable();
        for place in tried {
            if passed.next_if_eq(&place).is_none() {
                let mut row = batch.row(place);
                row.set(is_broken, 1);
                for &slot in &slots {
                    row.set(slot, 0);
                }
            }
        }
    })
}

/// Adds the slots and operations of one expression, once the order is chosen. Within a step,
/// operations run in the order they are added.
pub(crate) struct Tracker<'a> {
    planner: &'a mut Planner,
    operands: &'a [Known],
    /// It may be set at the step `end`.
    pub result: Input,
    /// The first step that gives an operand. Constants count as known from then.
    pub start: usize,
    /// The step at which all operands are known.
    pub end: usize,
    slots: Vec<Slot>,
    checks: Vec<(usize, Operation)>,
}

impl Tracker<'_> {
    /// The step from which the operand at this place is known.
    pub fn step(&self, operand: usize) -> usize {
        self.operands[operand].step.unwrap_or(self.start)
    }

    pub fn as_constant(&self, operand: usize) -> Option<i64> {
        let Known { input, step } = self.operands[operand];
        step.is_none().then_some(input.low)
    }

    /// The places of the operands, in the order that they become known.
    pub fn in_order(&self) -> Vec<usize> {
        let mut places: Vec<_> = (0..self.operands.len()).collect();
        places.sort_by_key(|&place| self.operands[place].step);
        places
    }

    /// Each step at which operands become known, with their places.
    pub fn by_step(&self) -> Vec<(usize, Vec<usize>)> {
        let places = self.in_order();
        let groups = places.chunk_by(|&a, &b| self.step(a) == self.step(b));
        groups
            .map(|group| (self.step(group[0]), group.to_vec()))
            .collect()
    }

    /// An operand, whose value is kept until `step`.
    pub fn read(&mut self, operand: usize, step: usize) -> Input {
        let input = self.operands[operand].input;
        self.planner.keep(input.slot, step);
        input
    }

    /// A slot for the numbers up to `most`, from the step `first` to the step `last`.
    pub fn slot(&mut self, most: u64, first: usize, last: usize) -> Slot {
        let slot = self.planner.slot(most, first, last);
        self.slots.push(slot);
        slot
    }

    /// For a condition: `can_hold` brings a state up to date at `step`, unless that is hopeless.
    pub fn check(
        &mut self,
        step: usize,
        can_hold: impl Fn(&mut Row) -> bool + Send + Sync + 'static,
    ) {
        self.checks.push((step, operation(can_hold)));
    }

    /// For a value: `change` brings a state up to date at `step`.
    pub fn update(&mut self, step: usize, change: impl Fn(&mut Row) + Send + Sync + 'static) {
        self.planner.filter(step, move |row| {
            change(row);
            true
        });
    }
}

//! One case of a move, compiled: its effects are looked up in a table where they can be, and
//! computed otherwise.

use hashbrown::HashMap;

use super::cases::Case;
use super::estimate::Estimate;
use super::layout::{Bits, Field, Layout};
use super::model::Assignment;
use super::program::{Condition, Program, Registers};
use crate::expr::{Expr, Var};
use crate::model::Model;
use crate::tuning::MovesTuning;

/// The working memory of one search.
pub(super) struct Scratch {
    pub registers: Registers,
    pub next: Vec<u64>,
    written: Vec<u64>,
}

impl Scratch {
    pub fn new(model: &Model, layout: &Layout) -> Self {
        Self {
            registers: Registers::new(model),
            next: vec![0; layout.words],
            written: vec![0; layout.words],
        }
    }
}

/// What an action does, given the variables that its guard fixes and at most one more.
#[derive(Debug)]
pub(super) struct Effect {
    pub first: Bits,
    pub others: Box<[Bits]>,
    pub cost: u64,
    /// What it adds to the estimate, modulo 2⁶⁴, where that is always the same.
    pub rise: Option<i64>,
}

#[derive(Debug)]
pub(super) struct Action {
    pub number: usize,
    /// The part of the guard that the guard index leaves untested.
    pub guard: Option<Box<Condition>>,
    pub selector: Field,
    /// For each code of `selector`, the effect, or `None` if the action is not available. Empty if
    /// it is computed.
    pub effects: Box<[Option<Effect>]>,
    pub formula: Box<Formula>,
}

/// The effects of an action as expressions.
#[derive(Debug)]
pub(super) struct Formula {
    /// What the guard fixes.
    pub fixed: Vec<(Var, i64)>,
    pub assignments: Vec<Assignment>,
    pub cost: Expr,
    program: Program,
}

impl Formula {
    /// The bools whose one assignment negates them, and the variables that the other effects read.
    fn flipped_and_read(&self, model: &Model) -> (Vec<Var>, Vec<Var>) {
        let mut writes = HashMap::<Var, usize>::new();
        for change in &self.assignments {
            *writes.entry(change.target).or_default() += 1;
        }
        let (flips, others): (Vec<&Assignment>, Vec<_>) =
            self.assignments.iter().partition(|change| {
                change.condition == Expr::TRUE
                    && writes[&change.target] == 1
                    && change.negates(model)
            });
        let others = others
            .iter()
            .flat_map(|change| [change.condition, change.value])
            .chain([self.cost]);
        (
            flips.iter().map(|change| change.target).collect(),
            model.vars_among(&model.topological_order(others)),
        )
    }

    /// Leaves the result in `scratch.next` and gives the cost, unless the effects make the move
    /// unavailable.
    pub fn apply(
        &self,
        model: &Model,
        layout: &Layout,
        position: &[u64],
        scratch: &mut Scratch,
    ) -> Option<i64> {
        let Scratch {
            registers,
            next,
            written,
        } = scratch;
        next.clear();
        next.extend_from_slice(position);
        written.fill(0);
        self.program.run(model, position, registers);
        for change in self
            .assignments
            .iter()
            .filter(|change| registers.get(change.condition) != 0)
        {
            let value = registers.get(change.value);
            if !model.domain(change.target).contains(value)
                || !layout
                    .field(change.target)
                    .holding(value)
                    .write_once(next, written)
            {
                return None;
            }
        }
        Some(registers.get(self.cost))
    }
}

/// Makes the actions of one puzzle.
pub(super) struct Tabulator<'a> {
    model: &'a Model,
    layout: &'a Layout,
    estimate: Option<&'a Estimate>,
    scratch: Scratch,
    /// A position in which only the variables that an action's table depends on mean anything.
    sample: Vec<u64>,
    work_left: usize,
}

impl<'a> Tabulator<'a> {
    pub fn new(
        model: &'a Model,
        layout: &'a Layout,
        estimate: Option<&'a Estimate>,
        tuning: &MovesTuning,
    ) -> Self {
        let scratch = Scratch::new(model, layout);
        let sample = vec![0; layout.words];
        Self {
            model,
            layout,
            estimate,
            scratch,
            sample,
            work_left: tuning.most_effect_table_steps,
        }
    }

    pub fn action(&mut self, case: &Case, fixed: Vec<(Var, i64)>, guard: Condition) -> Action {
        let program = Program::new(self.model, self.layout, case.rest.effects());
        let formula = Box::new(Formula {
            fixed,
            assignments: case.rest.assignments.clone(),
            cost: case.rest.cost,
            program,
        });
        let (selector, effects) = self.tabulate(&formula).unwrap_or_default();
        Action {
            number: case.number,
            guard: (!guard.always_holds()).then(|| guard.into()),
            selector,
            effects,
            formula,
        }
    }

    fn tabulate(&mut self, formula: &Formula) -> Option<(Field, Box<[Option<Effect>]>)> {
        let Self {
            model,
            layout,
            estimate,
            scratch,
            sample,
            work_left,
        } = self;
        let is_fixed = |var| {
            layout.field(var).width() == 0 || formula.fixed.iter().any(|fixed| fixed.0 == var)
        };
        let (flipped, mut read) = formula.flipped_and_read(model);
        read.retain(|&var| !is_fixed(var));
        let selector = match *read {
            [] => Field::default(),
            [var] if layout.is_narrow(var) => layout.field(var),
            _ => return None,
        };
        *work_left = work_left.checked_sub(
            (formula.program.len() + formula.fixed.len() + layout.words) << selector.width(),
        )?;
        let mut flips = vec![0; layout.words];
        for field in flipped
            .iter()
            .filter(|&&var| !is_fixed(var) && !read.contains(&var))
            .map(|&var| layout.field(var))
        {
            field.filled().write(&mut flips);
            field.holding(0).write(sample);
        }
        for &(var, value) in &formula.fixed {
            layout.field(var).holding(value).write(sample);
        }
        let targets = formula.assignments.iter().map(|change| change.target);
        let affected = estimate.and_then(|estimate| {
            Some((
                estimate,
                estimate.affected(targets, |var| is_fixed(var) || read.contains(&var))?,
            ))
        });
        let mut effects = Vec::new();
        for value in selector.codes().map(|code| selector.value(code)) {
            let is_in_domain = read.iter().all(|&var| model.domain(var).contains(value));
            let cost = is_in_domain.then(|| {
                selector.holding(value).write(sample);
                formula.apply(model, layout, sample, scratch)
            });
            let Some(cost) = cost.flatten() else {
                effects.push(None);
                continue;
            };
            let Scratch {
                registers,
                next,
                written,
            } = &mut *scratch;
            let written = written.iter().enumerate().filter(|(_, mask)| **mask != 0);
            let mut writes = written.map(|(word, &mask)| Bits {
                word,
                mask: mask & !flips[word],
                bits: next[word] & mask,
            });
            let rise = affected.as_ref().map(|(estimate, terms)| {
                estimate
                    .part(terms, model, next, registers)
                    .wrapping_sub(estimate.part(terms, model, sample, registers))
            });
            // A cost below 0 is left for a search to meet and report.
            let cost = cost.try_into().ok()?;
            effects.push(Some(Effect {
                first: writes.next().unwrap_or_default(),
                others: writes.collect(),
                cost,
                rise,
            }));
        }
        Some((selector, effects.into()))
    }
}

//! The successor generator: a puzzle compiled to work on packed positions.

use super::action::{Action, Tabulator};
use super::assembler::Assembler;
use super::cases::{self, Cases};
use super::estimate::Estimate;
use super::guard_index::{self, Segment};
use super::layout::Layout;
use super::model::MoveModel;
use super::operator::Operator;
use super::plan::{Overestimate, Plan, PlanError};
use super::program::{Condition, Program, Registers};
use crate::control::Control;
use crate::model::Model;

/// Positions of up to this many words are made on the stack.
const ON_STACK: usize = 16;

/// An available move.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub number: usize,
    /// The place of its case among the operators.
    pub operator: u32,
    pub cost: u64,
    /// What it adds to [`Machine::signed_estimate`], modulo 2⁶⁴, if that is known.
    pub rise: Option<i64>,
}

/// The working memory of one search.
pub(super) struct Scratch {
    /// For the position whose moves are being made.
    moves: Registers,
    /// For the tests of their results, which come in between.
    tests: Registers,
}

/// Says what follows from a position. Words past [`Layout::words`] are the caller's, and are copied
/// unread.
#[derive(Debug)]
pub(super) struct Machine {
    pub model: Model,
    pub layout: Layout,
    /// `None` if the start breaks a rule or leaves a domain.
    pub start: Option<Vec<u64>>,
    pub operators: Vec<Operator>,
    /// By operator.
    actions: Vec<Action>,
    prelude: Program,
    guard_index: Vec<Segment>,
    /// Those that the guards do not already keep.
    rules: Option<Condition>,
    goal: Condition,
    estimate: Option<Estimate>,
    size: usize,
}

impl Machine {
    /// After a stop, some moves are left out.
    pub fn new(puzzle: &MoveModel, control: &Control) -> Self {
        let tuning = &control.tuning.moves;
        let Cases {
            model,
            mut operators,
            keep_rules,
        } = cases::split(puzzle, control);
        let layout = Layout::new(&model);
        let mut assembler = Assembler::new(&model, &layout, tuning);
        let rules = assembler.condition(model.rules.iter().map(|rule| rule.condition));
        assembler.start();
        let goal = assembler.condition([puzzle.goal]);
        let estimate = puzzle
            .estimate
            .map(|whole| Estimate::new(&mut assembler, whole));
        let prelude = assembler.prelude(if control.stopped().is_none() {
            &operators
        } else {
            &[]
        });
        let mut tabulator =
            Tabulator::new(assembler, estimate.as_ref(), tuning.most_effect_entries);
        let actions: Vec<_> = operators
            .iter()
            .take_while(|_| control.stopped().is_none())
            .map(|operator| tabulator.action(operator))
            .collect();
        drop(tabulator);
        operators.truncate(actions.len());
        let is_in_domains = model
            .vars()
            .all(|var| model.domain(var).contains(puzzle.start[var.index()]));
        let start = is_in_domains.then(|| layout.pack(&puzzle.start));
        Self {
            start: start.filter(|start| rules.holds(&model, start, &mut Registers::new(&model))),
            guard_index: guard_index::index(&model, &layout, &operators, control),
            operators,
            actions,
            prelude,
            rules: (!keep_rules).then_some(rules),
            goal,
            estimate,
            size: puzzle.position.nodes.len(),
            layout,
            model,
        }
    }

    pub fn scratch(&self) -> Scratch {
        Scratch {
            moves: Registers::new(&self.model),
            tests: Registers::new(&self.model),
        }
    }

    #[inline(always)]
    pub fn is_goal(&self, position: &[u64], scratch: &mut Scratch) -> bool {
        self.goal.holds(&self.model, position, &mut scratch.tests)
    }

    /// Whether an operator may be unavailable for a reason that its guard does not show.
    pub fn has_separate_rules(&self) -> bool {
        self.rules.is_some()
    }

    /// About the most steps that making one position may take.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn has_estimate(&self) -> bool {
        self.estimate.is_some()
    }

    /// What each move costs, if that is always the same and more than nothing.
    pub fn even_cost(&self) -> Option<u64> {
        let mut costs = self
            .operators
            .iter()
            .map(|operator| self.model.bounds[operator.cost.index()]);
        let (cost, _) = costs.clone().next().unwrap_or((1, 1));
        (cost > 0 && costs.all(|bounds| bounds == (cost, cost))).then_some(cost as u64)
    }

    /// The estimate as written, which may be below 0.
    pub fn signed_estimate(&self, position: &[u64], scratch: &mut Scratch) -> i64 {
        self.estimate.as_ref().map_or(0, |estimate| {
            estimate.at(&self.model, position, &mut scratch.tests)
        })
    }

    /// Gives `visit` the number, cost and result of each available move, in order.
    #[inline(always)]
    pub fn for_each_move(
        &self,
        position: &[u64],
        scratch: &mut Scratch,
        mut visit: impl FnMut(usize, u64, &[u64]),
    ) -> Result<(), PlanError> {
        self.for_each_step(
            position,
            scratch,
            #[inline(always)]
            |step, next, _| visit(step.number, step.cost, next),
        )
    }

    /// Gives `visit` each available move and its result, in order.
    #[inline(always)]
    pub fn for_each_step(
        &self,
        position: &[u64],
        scratch: &mut Scratch,
        visit: impl FnMut(Step, &[u64], &mut Scratch),
    ) -> Result<(), PlanError> {
        // Lengths that the compiler knows spare the commonest positions their loops and copies.
        match *position {
            [a] => self.steps_into(&[a], &mut [a], scratch, visit),
            [a, b] => self.steps_into(&[a, b], &mut [a, b], scratch, visit),
            _ => {
                let mut small = [0; ON_STACK];
                let mut large;
                let next = match small.get_mut(..position.len()) {
                    Some(next) => next,
                    None => {
                        large = position.to_vec();
                        &mut large
                    }
                };
                self.steps_into(position, next, scratch, visit)
            }
        }
    }

    #[inline(always)]
    fn steps_into(
        &self,
        position: &[u64],
        next: &mut [u64],
        scratch: &mut Scratch,
        mut visit: impl FnMut(Step, &[u64], &mut Scratch),
    ) -> Result<(), PlanError> {
        if !self.prelude.0.is_empty() {
            self.prelude.run(&self.model, position, &mut scratch.moves);
        }
        for segment in &self.guard_index {
            for block in segment.blocks(position) {
                let mut passing = block.passing(position);
                while passing != 0 {
                    let operator = block.actions[passing.trailing_zeros() as usize];
                    passing &= passing - 1;
                    if let Some(step) = self.make(operator, position, next, scratch)? {
                        visit(step, next, scratch);
                    }
                }
            }
        }
        Ok(())
    }

    /// Puts in `next` the result of an operator whose narrow demands are met, if it is available.
    #[inline(always)]
    fn make(
        &self,
        operator: u32,
        position: &[u64],
        next: &mut [u64],
        scratch: &mut Scratch,
    ) -> Result<Option<Step>, PlanError> {
        let model = &self.model;
        let action = &self.actions[operator as usize];
        if let Some(guard) = &action.guard
            && !guard.holds(model, position, &mut scratch.moves)
        {
            return Ok(None);
        }
        next.copy_from_slice(position);
        let (cost, rise) = match action.effects.get(action.selector.code(position) as usize) {
            Some(effect) => {
                effect.first.write(next);
                if next.len() > 1 {
                    for bits in &effect.others {
                        bits.write(next);
                    }
                }
                (effect.cost as i64, effect.rise)
            }
            None => (
                action
                    .formula
                    .apply(model, position, next, &mut scratch.moves),
                None,
            ),
        };
        if let Some(rules) = &self.rules
            && !rules.holds(model, next, &mut scratch.tests)
        {
            return Ok(None);
        }
        let number = action.number;
        let cost = cost
            .try_into()
            .map_err(|_| PlanError::NegativeCost { number, cost })?;
        Ok(Some(Step {
            number,
            operator,
            cost,
            rise,
        }))
    }

    /// Makes the cheapest move from `position` whose result `is_wanted`, the first of those, and
    /// gives its number. A search has shown that there is one.
    pub fn follow(
        &self,
        position: &mut Vec<u64>,
        scratch: &mut Scratch,
        mut is_wanted: impl FnMut(&mut [u64]) -> bool,
    ) -> Result<usize, PlanError> {
        let mut best: Option<(u64, usize, Vec<u64>)> = None;
        let mut copy = position.clone();
        self.for_each_move(position, scratch, |number, cost, next| {
            copy.copy_from_slice(next);
            if best.as_ref().is_none_or(|best| cost < best.0) && is_wanted(&mut copy) {
                best = Some((cost, number, next.to_vec()));
            }
        })?;
        let (_, number, next) = best.expect("a search has made such a move");
        *position = next;
        Ok(number)
    }

    /// The plan made of `moves`, which a search found.
    pub fn replay(&self, moves: Vec<usize>, scratch: &mut Scratch) -> Result<Plan, PlanError> {
        let mut position = self
            .start
            .clone()
            .expect("a puzzle with a plan has a start");
        let mut positions = vec![self.layout.unpack(&position)];
        let mut total = 0i64;
        let mut estimates = vec![(total, self.signed_estimate(&position, scratch))];
        for &wanted in &moves {
            let mut made = None;
            self.for_each_move(&position, scratch, |number, cost, next| {
                if number == wanted {
                    made = Some((cost, next.to_vec()));
                }
            })?;
            let (cost, next) = made.ok_or(PlanError::FailedCheck)?;
            total = total
                .checked_add_unsigned(cost)
                .ok_or(PlanError::CostOverflow)?;
            positions.push(self.layout.unpack(&next));
            estimates.push((total, self.signed_estimate(&next, scratch)));
            position = next;
        }
        let overestimate =
            estimates
                .into_iter()
                .enumerate()
                .rev()
                .find_map(|(moves_made, (spent, estimate))| {
                    (estimate > total - spent).then_some(Overestimate {
                        moves_made,
                        estimate,
                        remaining: total - spent,
                    })
                });
        Ok(Plan {
            moves,
            cost: total,
            positions,
            overestimate,
        })
    }
}

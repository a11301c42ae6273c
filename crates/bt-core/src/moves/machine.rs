//! The successor generator: a puzzle compiled to work on packed positions.

pub(super) use super::action::Scratch;
use super::action::{Action, Tabulator};
use super::cases;
use super::cases::Case;
use super::estimate::Estimate;
use super::guard_index::{GuardIndex, GuardSplitter};
use super::layout::Layout;
use super::model::MoveModel;
use super::plan::{Overestimate, Plan, PlanError};
use super::program::{Condition, Conjunction, Registers};
use crate::control::Control;
use crate::model::Model;

/// An available move.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub number: usize,
    pub cost: u64,
    /// What it adds to [`Machine::signed_estimate`], modulo 2⁶⁴, if that is known.
    pub rise: Option<i64>,
}

/// Says what follows from a position. Words past [`Layout::words`] are the caller's, and are copied
/// unread.
#[derive(Debug)]
pub(super) struct Machine {
    pub model: Model,
    pub layout: Layout,
    /// `None` if the start breaks a rule or leaves a domain.
    pub start: Option<Vec<u64>>,
    pub actions: Vec<Action>,
    guard_index: GuardIndex,
    rules: Option<Condition>,
    goal: Condition,
    estimate: Option<Estimate>,
}

impl Machine {
    /// After a stop, some moves are left out.
    pub fn new(puzzle: &MoveModel, control: &Control) -> Self {
        let tuning = &control.tuning.moves;
        let (model, cases) = cases::split(puzzle, control);
        let layout = Layout::new(&model);
        let estimate = puzzle
            .estimate
            .map(|estimate| Estimate::new(&model, &layout, estimate, tuning));
        let mut splitter = GuardSplitter::new(&model, &layout);
        let mut tabulator = Tabulator::new(&model, &layout, estimate.as_ref(), tuning);
        let compile = |case: &Case| {
            let mut guard = Conjunction::new(&model, [case.rest.guard]);
            guard.fixed.extend(&case.known);
            let fixed = guard.fixed.clone();
            let demands = splitter.take_demands(&mut guard);
            (
                tabulator.action(case, fixed, Condition::new(&model, &layout, guard)),
                demands,
            )
        };
        let (actions, demands): (Vec<_>, Vec<_>) = cases
            .iter()
            .take_while(|_| control.stopped().is_none())
            .map(compile)
            .unzip();
        drop(splitter);
        let rules = model.rules.iter().map(|rule| rule.condition);
        let rules = Condition::new(&model, &layout, Conjunction::new(&model, rules))
            .with_tables(&model, &layout, tuning);
        let is_in_domains = model
            .vars()
            .all(|var| model.domain(var).contains(puzzle.start[var.index()]));
        let start = is_in_domains.then(|| layout.pack(&puzzle.start));
        Self {
            start: start.filter(|start| rules.holds(&model, start, &mut Registers::new(&model))),
            actions,
            guard_index: GuardIndex::new(&model, &layout, &demands, control),
            rules: (!rules.always_holds()).then_some(rules),
            goal: Condition::new(&model, &layout, Conjunction::new(&model, [puzzle.goal]))
                .with_tables(&model, &layout, tuning),
            estimate,
            layout,
            model,
        }
    }

    pub fn scratch(&self) -> Scratch {
        Scratch::new(&self.model, &self.layout)
    }

    #[inline(always)]
    pub fn is_goal(&self, position: &[u64], scratch: &mut Scratch) -> bool {
        self.goal
            .holds(&self.model, position, &mut scratch.registers)
    }

    pub fn has_estimate(&self) -> bool {
        self.estimate.is_some()
    }

    /// What each move costs, if that is always the same and more than nothing.
    pub fn even_cost(&self) -> Option<u64> {
        let mut costs = self
            .actions
            .iter()
            .map(|action| self.model.bounds[action.formula.cost.index()]);
        let (cost, _) = costs.clone().next().unwrap_or((1, 1));
        (cost > 0 && costs.all(|bounds| bounds == (cost, cost))).then_some(cost as u64)
    }

    /// The estimate as written, which may be below 0.
    pub fn signed_estimate(&self, position: &[u64], scratch: &mut Scratch) -> i64 {
        self.estimate.as_ref().map_or(0, |estimate| {
            estimate.at(&self.model, position, &mut scratch.registers)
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
            _ => self.steps_into(position, &mut position.to_vec(), scratch, visit),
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
        let Self { model, layout, .. } = self;
        for block in self.guard_index.blocks(position) {
            let mut passing = block.passing(position);
            while passing != 0 {
                let action =
                    &self.actions[block.actions[passing.trailing_zeros() as usize] as usize];
                passing &= passing - 1;
                if action
                    .guard
                    .as_ref()
                    .is_some_and(|guard| !guard.holds(model, position, &mut scratch.registers))
                {
                    continue;
                }
                let (cost, rise) = match action.effects.get(action.selector.code(position) as usize)
                {
                    Some(None) => continue,
                    Some(Some(effect)) => {
                        next.copy_from_slice(position);
                        effect.first.write(next);
                        if next.len() > 1 {
                            for bits in &effect.others {
                                bits.write(next);
                            }
                        }
                        (effect.cost as i64, effect.rise)
                    }
                    None => {
                        let Some(cost) = action.formula.apply(model, layout, position, scratch)
                        else {
                            continue;
                        };
                        next.copy_from_slice(&scratch.next);
                        (cost, None)
                    }
                };
                if self
                    .rules
                    .as_ref()
                    .is_none_or(|rules| rules.holds(model, next, &mut scratch.registers))
                {
                    let number = action.number;
                    let cost = cost
                        .try_into()
                        .map_err(|_| PlanError::NegativeCost { number, cost })?;
                    visit(Step { number, cost, rise }, next, scratch);
                }
            }
        }
        Ok(())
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
            let (cost, next) = made.expect("a search makes only available moves");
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

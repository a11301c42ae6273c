//! What every search of one puzzle starts from.

use std::sync::OnceLock;

use super::depth_first::Attempt;
use super::machine::Machine;
use super::model::MoveModel;
use super::plan::Scope;
use super::space::{Halt, Space, check_room};
use super::symmetry::Symmetries;
use super::{best_first, parity};
use crate::control::{Stats, Stop};
use crate::options::Options;
use crate::tuning::MovesTuning;

#[derive(Debug)]
pub(super) struct Task {
    pub machine: Machine,
    pub options: Options,
    pub max_moves: Option<u64>,
    puzzle: MoveModel,
    /// Whether parity shows that there is no plan.
    pub is_ruled_out: bool,
    /// Those for searches without the estimate, and with it.
    symmetries: [OnceLock<Option<Symmetries>>; 2],
}

pub(super) fn stats(nodes: u64) -> Stats {
    Stats {
        strategy: "moves",
        nodes,
    }
}

impl Task {
    pub fn new(puzzle: &MoveModel, options: Options) -> Self {
        let machine = Machine::new(puzzle, &options.control);
        let is_ruled_out = parity::rules_out(&machine, puzzle.goal, &options.control);
        Self {
            machine,
            options,
            max_moves: None,
            puzzle: puzzle.clone(),
            is_ruled_out,
            symmetries: Default::default(),
        }
    }

    pub fn tuning(&self) -> &'static MovesTuning {
        &self.options.control.tuning.moves
    }

    /// Every search begins with this, since a stop may have left the machine without some of its
    /// moves.
    pub fn check_running(&self) -> Result<(), Halt> {
        check_room(&self.options.control, 0)
    }

    /// A search that has filled its share of memory has only given up: another may need less.
    pub fn unless_full(&self, attempt: Result<Attempt, Halt>) -> Result<Attempt, Halt> {
        match attempt {
            Err(Halt::Stopped(Stop::Memory)) if self.options.control.stopped().is_none() => {
                Ok(Attempt::GaveUp)
            }
            attempt => attempt,
        }
    }

    pub fn symmetries(&self, scope: Scope) -> Option<&Symmetries> {
        let estimate = self.puzzle.estimate.filter(|_| scope == Scope::Cheapest);
        let find = || {
            Symmetries::find(
                &self.puzzle,
                &self.machine.layout,
                estimate,
                &self.options.control,
            )
        };
        self.symmetries[usize::from(estimate.is_some())]
            .get_or_init(find)
            .as_ref()
    }

    /// The graph of all plans, or `None` if it is already known to have none.
    pub fn whole_space(&self, max_moves: Option<u64>) -> Option<Space<'_>> {
        Space::new(&self.machine, &self.options.control, max_moves).filter(|_| !self.is_ruled_out)
    }

    /// The same for the plans in `scope`.
    pub fn space<'a>(
        &'a self,
        scope: Scope,
        max_moves: Option<u64>,
        symmetries: Option<&'a Symmetries>,
        nodes: &mut u64,
    ) -> Result<Option<Space<'a>>, Halt> {
        self.check_running()?;
        let Some(mut space) = self.whole_space(max_moves) else {
            return Ok(None);
        };
        space.symmetries = symmetries;
        let may_have_plans = if scope == Scope::Cheapest {
            best_first::keep_cheapest(&mut space)
        } else {
            Ok(true)
        };
        *nodes += std::mem::take(&mut space.nodes);
        Ok(may_have_plans?.then_some(space))
    }
}

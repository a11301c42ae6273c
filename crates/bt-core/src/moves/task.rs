//! What every search of one puzzle starts from, and what a long one can have worked out for it.

use std::sync::{Arc, OnceLock};

use super::analysis::invariants::Obstruction;
use super::analysis::{Analysis, reverse, translations};
use super::best_first;
use super::depth_first::Attempt;
use super::machine::Machine;
use super::merger::Merger;
use super::model::MoveModel;
use super::patterns::{PatternMaker, Patterns};
use super::pieces::Pieces;
use super::plan::{Plan, PlanError, Scope};
use super::redundancy::Redundancy;
use super::space::{Halt, Space, check_room, room_within};
use super::symmetry::Symmetries;
use crate::control::{Control, Stats, Stop};
use crate::options::Options;
use crate::presolve::check::confirmed;
use crate::tuning::MovesTuning;

#[derive(Debug)]
pub(super) struct Task {
    pub machine: Machine,
    pub options: Options,
    pub max_moves: Option<u64>,
    /// A proof that there is no plan.
    pub obstruction: Option<Obstruction>,
    puzzle: MoveModel,
    analysis: Option<Analysis>,
    /// Those for searches without the estimate, and with it.
    symmetries: [OnceLock<Option<Symmetries>>; 2],
    pieces: OnceLock<Option<Pieces>>,
    analysis_for_pieces: OnceLock<Option<Analysis>>,
    redundancy: OnceLock<Redundancy>,
    backward: OnceLock<Option<Backward>>,
    pattern_maker: OnceLock<Option<PatternMaker>>,
}

/// What a search from the goals needs.
#[derive(Debug)]
pub(super) struct Backward {
    pub machine: Machine,
    pub redundancy: Redundancy,
    pub goals: Vec<Vec<u64>>,
}

pub(super) fn stats(nodes: u64) -> Stats {
    Stats {
        strategy: "moves",
        nodes,
    }
}

impl Task {
    pub fn new(puzzle: &MoveModel, options: Options) -> Self {
        let control = &options.control;
        let mut puzzle = puzzle.clone();
        if control.is_plain {
            puzzle.estimate = None;
        }
        let machine = Machine::new(&puzzle, control);
        let analysis = Analysis::new(&puzzle, &machine, None, control);
        let obstruction = analysis
            .as_ref()
            .and_then(|analysis| analysis.obstruction(&machine.model, &puzzle.start, control));
        Self {
            machine,
            options,
            max_moves: None,
            obstruction,
            puzzle,
            analysis,
            symmetries: Default::default(),
            pieces: OnceLock::new(),
            analysis_for_pieces: OnceLock::new(),
            redundancy: OnceLock::new(),
            backward: OnceLock::new(),
            pattern_maker: OnceLock::new(),
        }
    }

    pub fn control(&self) -> &Control {
        &self.options.control
    }

    pub fn tuning(&self) -> &'static MovesTuning {
        &self.control().tuning.moves
    }

    pub fn threads(&self) -> usize {
        (self.options.extra_threads + 1).min(self.tuning().most_threads)
    }

    /// Every search begins with this, since a stop may have left the machine without some of its
    /// moves.
    pub fn check_running(&self) -> Result<(), Halt> {
        check_room(self.control(), 0)
    }

    /// A search that has filled its share of memory has only given up: another may need less.
    pub fn unless_full(&self, attempt: Result<Attempt, Halt>) -> Result<Attempt, Halt> {
        match attempt {
            Err(Halt::Stopped(Stop::Memory)) if self.control().stopped().is_none() => {
                Ok(Attempt::GaveUp)
            }
            attempt => attempt,
        }
    }

    /// The first position, unless it is already known that there is no plan.
    pub fn start(&self) -> Option<&[u64]> {
        self.machine
            .start
            .as_deref()
            .filter(|_| self.obstruction.is_none())
    }

    pub fn symmetries(&self, scope: Scope) -> Option<&Symmetries> {
        let estimate = self.puzzle.estimate.filter(|_| scope == Scope::Cheapest);
        let find = || Symmetries::find(&self.puzzle, &self.machine, estimate, self.control());
        self.symmetries[usize::from(estimate.is_some())]
            .get_or_init(find)
            .as_ref()
    }

    /// What merges positions in a search for plans.
    pub fn merger(&self) -> Merger<'_> {
        let find = || Pieces::find(&self.puzzle, &self.machine.layout, self.control());
        Merger {
            symmetries: None,
            pieces: self.pieces.get_or_init(find).as_ref(),
        }
    }

    /// What merges positions in a count, which needs no way back to the real ones.
    pub fn merger_for_counts(&self, scope: Scope) -> Merger<'_> {
        Merger {
            symmetries: self.symmetries(scope),
            ..self.merger()
        }
    }

    /// What holds of the positions that [`Self::merger`] leaves.
    fn merged_analysis(&self) -> Option<&Analysis> {
        let Some(pieces) = self.merger().pieces else {
            return self.analysis.as_ref();
        };
        let analyse = || Analysis::new(&self.puzzle, &self.machine, Some(pieces), self.control());
        self.analysis_for_pieces.get_or_init(analyse).as_ref()
    }

    pub fn redundancy(&self) -> &Redundancy {
        self.redundancy
            .get_or_init(|| Redundancy::new(&self.machine, self.control()))
    }

    /// `None` unless the goals are few and the moves can be undone.
    pub fn backward(&self) -> Option<&Backward> {
        let make = || {
            let analysis = self.merged_analysis()?;
            let goals = analysis.goals.as_ref()?.iter();
            let machine = reverse::machine(&self.machine, analysis, self.control())?;
            Some(Backward {
                redundancy: Redundancy::new(&machine, self.control()),
                goals: goals.map(|goal| machine.layout.pack(goal)).collect(),
                machine,
            })
        };
        self.backward.get_or_init(make).as_ref()
    }

    /// The least cheapest plan, if linear algebra gives it.
    pub fn solved_directly(&self) -> Option<Vec<usize>> {
        let analysis = self.analysis.as_ref().filter(|_| self.start().is_some())?;
        let plan = translations::cheapest_plan(
            &self.machine,
            analysis,
            &self.puzzle.start,
            self.control(),
        )?;
        // A plan that is too dear is an error, which the caller reports.
        let is_wrong = self.checked_plan(plan.clone()) == Err(PlanError::FailedCheck);
        let is_short = self.max_moves.is_none_or(|most| plan.len() as u64 <= most);
        (is_short && confirmed("the linear shortcut's plan", !is_wrong)).then_some(plan)
    }

    /// The plan made of `moves`, once the puzzle as it was built has confirmed it.
    pub fn checked_plan(&self, moves: Vec<usize>) -> Result<Plan, PlanError> {
        let plan = self.machine.replay(moves, &mut self.machine.scratch())?;
        let is_short = self
            .max_moves
            .is_none_or(|most| plan.moves.len() as u64 <= most);
        if is_short && self.puzzle.allows(&plan) {
            Ok(plan)
        } else {
            Err(PlanError::FailedCheck)
        }
    }

    /// The graph of all plans, or `None` if it is already known to have none.
    pub fn whole_space<'a>(
        &'a self,
        max_moves: Option<u64>,
        merger: Merger<'a>,
    ) -> Option<Space<'a>> {
        Some(Space::new(
            &self.machine,
            self.control(),
            self.start()?,
            max_moves,
            merger,
        ))
    }

    /// The same for the plans in `scope`.
    pub fn space<'a>(
        &'a self,
        scope: Scope,
        max_moves: Option<u64>,
        merger: Merger<'a>,
        nodes: &mut u64,
    ) -> Result<Option<Space<'a>>, Halt> {
        self.check_running()?;
        let Some(mut space) = self.whole_space(max_moves, merger) else {
            return Ok(None);
        };
        let may_have_plans = if scope == Scope::Cheapest {
            best_first::keep_cheapest(&mut space)
        } else {
            Ok(true)
        };
        *nodes += std::mem::take(&mut space.nodes);
        Ok(may_have_plans?.then_some(space))
    }
}

/// The largest pattern databases that a search has earned so far.
#[derive(Default)]
pub(super) struct Earned {
    pub patterns: Option<Arc<Patterns>>,
    /// The items in each pattern.
    pub items: usize,
}

impl Earned {
    /// Makes larger ones if that takes no more than `placings`, and says whether it did.
    pub fn grow(&mut self, task: &Task, placings: u64) -> bool {
        let make = || {
            Some(PatternMaker::new(
                &task.machine,
                task.merged_analysis()?,
                task.control(),
            ))
        };
        let Some(maker) = task.pattern_maker.get_or_init(make) else {
            return false;
        };
        let tuning = task.tuning();
        let limit = task.control().memory_limit();
        let room = limit.map_or(usize::MAX, |limit| {
            room_within(limit, tuning) / tuning.pattern_share
        });
        let is_earned = |&items: &usize| {
            maker.cost(items).is_some_and(|(work, bytes)| {
                work <= placings.into() && bytes <= room.min(tuning.most_pattern_bytes) as u128
            })
        };
        let Some(items) = (self.items + 1..).take_while(is_earned).last() else {
            return false;
        };
        let Some(patterns) = maker.make(&task.machine, items, task.threads(), task.control())
        else {
            return false;
        };
        *self = Self {
            patterns: Some(patterns.into()),
            items,
        };
        true
    }
}

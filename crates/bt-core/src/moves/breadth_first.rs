//! Breadth-first search, from both ends where the goals are few and the moves can be undone. Of the
//! plans with the fewest moves it finds the least in move order.

use std::ops::Range;

use super::depth_first::Attempt;
use super::layout::is_same;
use super::merger::Merger;
use super::patterns::Patterns;
use super::plan::PlanError;
use super::side::{Side, Watch};
use super::space::{Halt, MOST_POSITIONS, START, check_room, path_to};
use super::task::Task;
use crate::control::Stop;

pub(super) struct BreadthFirst<'a> {
    task: &'a Task,
    start: &'a [u64],
    forward: Side<'a>,
    backward: Option<Side<'a>>,
    /// The position before each on the forward side.
    parents: Vec<u32>,
    /// The earliest position on the forward side that the backward layer in the making has met.
    meeting: Option<u32>,
    /// The positions expanded, those made, and those of them that pattern databases showed dead.
    pub nodes: u64,
    pub generated: u64,
    pub pruned: u64,
}

impl<'a> BreadthFirst<'a> {
    /// If it `is_thorough`, it first looks for every way to save work.
    pub fn new(task: &'a Task, start: &'a [u64], is_thorough: bool) -> Self {
        let merger = if is_thorough {
            task.merger()
        } else {
            Merger::default()
        };
        // Pruning keeps a cheapest plan, which may not be one of the fewest moves.
        let may_prune = is_thorough && task.machine.even_cost().is_some();
        let redundancy = may_prune.then(|| task.redundancy());
        let backward = is_thorough.then(|| task.backward()).flatten();
        Self {
            task,
            start,
            forward: Side::new(&task.machine, redundancy, merger, &[start.to_vec()]),
            backward: backward
                .map(|own| Side::new(&own.machine, Some(&own.redundancy), merger, &own.goals)),
            parents: vec![START],
            meeting: None,
            nodes: 0,
            generated: 0,
            pruned: 0,
        }
    }

    /// How many positions have been met.
    pub fn len(&self) -> usize {
        self.forward.table.len() + self.backward.as_ref().map_or(0, |own| own.table.len())
    }

    pub fn bytes(&self) -> usize {
        self.forward.bytes()
            + self.backward.as_ref().map_or(0, Side::bytes)
            + size_of_val(&self.parents[..])
    }

    /// No plan has so few moves.
    pub fn depth(&self) -> u64 {
        self.forward.depth() + self.backward.as_ref().map_or(0, Side::depth)
    }

    /// Searches on until it has met about `most_positions`.
    pub fn run(
        &mut self,
        most_positions: usize,
        patterns: Option<&Patterns>,
    ) -> Result<Attempt, Halt> {
        let task = self.task;
        if self.nodes == 0
            && task
                .machine
                .is_goal(self.start, &mut task.machine.scratch())
        {
            return Ok(Attempt::Found(Vec::new()));
        }
        while self.len() <= most_positions {
            let forward = &self.forward;
            let is_backward = self.backward.as_ref().is_some_and(|own| {
                own.is_midway() || !forward.is_midway() && own.waiting.len() < forward.waiting.len()
            });
            let side = self
                .backward
                .as_ref()
                .filter(|_| is_backward)
                .unwrap_or(forward);
            if side.waiting.is_empty() || task.max_moves == Some(self.depth()) {
                return Ok(Attempt::Impossible);
            }
            let count = side.waiting.len().min(self.round_size(side, patterns)?);
            let ids = side.waiting.start..side.waiting.start + count as u32;
            self.nodes += count as u64;
            task.control().report(count as u64, 0);
            let end = if is_backward {
                self.step_back(ids)?
            } else {
                self.step(ids, patterns)?
            };
            if let Some((id, moves_left)) = end {
                return Ok(Attempt::Found(self.plan(id, moves_left)?));
            }
        }
        Ok(Attempt::GaveUp)
    }

    /// How many positions of `side` the next round may expand, with room for all their successors.
    fn round_size(&self, side: &Side, patterns: Option<&Patterns>) -> Result<usize, Halt> {
        let tuning = self.task.tuning();
        check_room(
            self.task.control(),
            self.bytes() + patterns.map_or(0, Patterns::bytes),
        )?;
        if self.len() > MOST_POSITIONS {
            return Err(Halt::Stopped(Stop::Memory));
        }
        let successors = self.generated.div_ceil(self.nodes.max(1)).max(1) as usize;
        let room = (self.len() / tuning.positions_per_round).min(tuning.largest_breadth_round);
        Ok((room / successors / side.words.div_ceil(4)).max(1))
    }

    /// Expands forwards. If that finds a plan, it gives a position on it and the moves from there.
    fn step(
        &mut self,
        ids: Range<u32>,
        patterns: Option<&Patterns>,
    ) -> Result<Option<(u32, u64)>, Halt> {
        let watch = Watch {
            other: self.backward.as_ref().map(|own| &own.table),
            patterns,
        };
        let side = &mut self.forward;
        let workers = side.expand(self.task, ids, watch)?;
        for worker in &workers {
            self.generated += worker.generated;
            self.pruned += worker.pruned;
            let first = worker.meetings.first().map(|own| own.0 + 1);
            let count = first.unwrap_or(worker.fresh.arrivals.len());
            side.store(&worker.fresh, count, |parent| self.parents.push(parent));
            if first.is_some() {
                let moves_left = self.backward.as_ref().map_or(0, Side::depth);
                return Ok(Some((side.table.len() as u32 - 1, moves_left)));
            }
        }
        side.workers = workers;
        if side.waiting.is_empty() {
            side.complete_layer();
        }
        Ok(None)
    }

    /// The same backwards. The layer is completed first, to find the earliest position met.
    fn step_back(&mut self, ids: Range<u32>) -> Result<Option<(u32, u64)>, Halt> {
        let watch = Watch {
            other: Some(&self.forward.table),
            patterns: None,
        };
        let side = self.backward.as_mut().expect("it was chosen");
        let workers = side.expand(self.task, ids, watch)?;
        for worker in &workers {
            self.generated += worker.generated;
            self.meeting = worker
                .meetings
                .iter()
                .map(|own| own.1)
                .chain(self.meeting)
                .min();
        }
        for worker in workers.iter().filter(|_| self.meeting.is_none()) {
            side.store(&worker.fresh, worker.fresh.arrivals.len(), |_| {});
        }
        side.workers = workers;
        if !side.waiting.is_empty() {
            return Ok(None);
        }
        side.complete_layer();
        Ok(self.meeting.map(|id| (id, side.depth())))
    }

    /// The real plan through the forward position `id`, which is `moves_left` from a goal.
    fn plan(&self, id: u32, moves_left: u64) -> Result<Vec<usize>, PlanError> {
        let Side {
            machine,
            merger,
            table,
            ..
        } = &self.forward;
        let mut scratch = machine.scratch();
        let mut position = self.start.to_vec();
        let mut moves = Vec::new();
        for id in path_to(&self.parents, id) {
            moves.push(machine.follow(&mut position, &mut scratch, |next| {
                merger.reduce(next);
                is_same(next, table.position(id))
            })?);
        }
        let Some(backward) = &self.backward else {
            return Ok(moves);
        };
        for &end in backward.layer_ends[..moves_left as usize].iter().rev() {
            moves.push(machine.follow(&mut position, &mut scratch, |next| {
                merger.reduce(next);
                backward.table.find(next).is_some_and(|id| id < end)
            })?);
        }
        Ok(moves)
    }
}

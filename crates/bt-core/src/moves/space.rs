//! The state space: the graph of positions, unfolded as a search walks it.

use super::action::Scratch;
use super::machine::Machine;
use super::plan::PlanError;
use super::symmetry::Symmetries;
use super::table::Table;
use crate::control::{Control, Stop};
use crate::tuning::MovesTuning;

/// The number of the first position.
pub(super) const START: u32 = 0;
/// Positions are numbered in 32 bits, and this leaves room for those added between checks.
const MOST_POSITIONS: usize = 1 << 31;

/// Why a search cannot go on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Stopped(Stop),
    Failed(PlanError),
}

impl From<PlanError> for Halt {
    fn from(error: PlanError) -> Self {
        Self::Failed(error)
    }
}

/// A move available in some position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub number: u32,
    pub to: u32,
    pub cost: u64,
}

/// The cost of reaching each position that a cheapest plan may pass, and of a whole plan.
pub(super) struct LeastCosts {
    pub positions: Vec<u64>,
    pub plan: u64,
}

pub(super) struct Space<'a> {
    pub machine: &'a Machine,
    control: &'a Control,
    /// Where this is set, a position has one more word: the moves made to reach it. There is then
    /// no cycle.
    max_moves: Option<u64>,
    /// Where this is set, only the edges that keep to these costs are left.
    pub least_costs: Option<LeastCosts>,
    /// Where this is set, each position stands for all its images, and a path's move numbers are no
    /// plan.
    pub symmetries: Option<&'a Symmetries>,
    table: Table,
    is_goal: Vec<bool>,
    scratch: Scratch,
    current: Vec<u64>,
    /// What the moves from `current` lead to, side by side.
    results: Vec<u64>,
    /// The positions expanded.
    pub nodes: u64,
}

impl<'a> Space<'a> {
    /// `None` if the puzzle has no legal start.
    pub fn new(machine: &'a Machine, control: &'a Control, max_moves: Option<u64>) -> Option<Self> {
        let mut current = machine.start.clone()?;
        current.extend(max_moves.map(|_| 0));
        let mut table = Table::new(current.len());
        table.add(&current);
        let mut scratch = machine.scratch();
        let is_goal = vec![machine.is_goal(&current, &mut scratch)];
        Some(Self {
            machine,
            control,
            max_moves,
            least_costs: None,
            symmetries: None,
            table,
            is_goal,
            scratch,
            current,
            results: Vec::new(),
            nodes: 0,
        })
    }

    pub fn tuning(&self) -> &'static MovesTuning {
        &self.control.tuning.moves
    }

    /// How many positions have been met.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn is_goal(&self, id: u32) -> bool {
        self.is_goal[id as usize]
    }

    pub fn estimate(&mut self, id: u32) -> u64 {
        if self.is_goal(id) {
            0
        } else {
            self.written_estimate(id)
        }
    }

    /// The estimate, even at a goal.
    pub fn written_estimate(&mut self, id: u32) -> u64 {
        self.machine
            .signed_estimate(self.table.position(id), &mut self.scratch)
            .max(0) as u64
    }

    /// How many moves are available.
    pub fn mobility(&mut self, id: u32) -> Result<usize, PlanError> {
        let mut moves = 0;
        self.machine
            .for_each_move(self.table.position(id), &mut self.scratch, |_, _, _| {
                moves += 1
            })
            .map(|()| moves)
    }

    /// The position proper and the moves made to reach it, if those are limited.
    pub fn with_moves_made(&self, id: u32) -> Option<(&[u64], u64)> {
        let (made, position) = self.table.position(id).split_last()?;
        self.max_moves.map(|_| (position, *made))
    }

    /// Appends the edges that leave `from`, in move order. The caller's own tables take `bytes`.
    pub fn expand(&mut self, from: u32, bytes: usize, edges: &mut Vec<Edge>) -> Result<(), Halt> {
        if self
            .nodes
            .is_multiple_of(self.tuning().expansions_per_check)
        {
            self.check(bytes)?;
        }
        // One position may have so many moves that a stop cannot wait for the next check.
        if let Some(stop) = self.control.stopped() {
            return Err(Halt::Stopped(stop));
        }
        self.nodes += 1;
        let Self {
            machine,
            table,
            scratch,
            current,
            results,
            least_costs,
            symmetries,
            ..
        } = self;
        current.copy_from_slice(table.position(from));
        if let Some(max_moves) = self.max_moves {
            let made = &mut current[machine.layout.words];
            if *made == max_moves {
                return Ok(());
            }
            *made += 1;
        }
        let first = edges.len();
        results.clear();
        machine.for_each_move(current, scratch, |number, cost, next| {
            edges.push(Edge {
                number: number as u32,
                to: START,
                cost,
            });
            results.extend_from_slice(next);
        })?;
        if let Some(symmetries) = symmetries {
            for next in results.chunks_exact_mut(current.len()) {
                symmetries.reduce(next);
            }
        }
        table.warm(results);
        let mut kept = first;
        for (place, next) in (first..).zip(results.chunks_exact(current.len())) {
            let edge = edges[place];
            let to = match least_costs {
                None => Some(table.add(next)),
                Some(least) => table.find(next).filter(|&to| {
                    let reached = least.positions[from as usize].saturating_add(edge.cost);
                    reached == least.positions[to as usize] && reached <= least.plan
                }),
            };
            if let Some(to) = to {
                edges[kept] = Edge { to, ..edge };
                kept += 1;
            }
        }
        edges.truncate(kept);
        for id in self.is_goal.len()..table.len() {
            self.is_goal
                .push(machine.is_goal(table.position(id as u32), scratch));
        }
        Ok(())
    }

    fn check(&self, bytes: usize) -> Result<(), Halt> {
        self.control
            .report(self.nodes.min(self.tuning().expansions_per_check), 0);
        let costs = self
            .least_costs
            .as_ref()
            .map_or(0, |least| size_of_val(&least.positions[..]));
        let bytes = bytes + costs + self.table.bytes() + self.is_goal.len();
        if self.len() > MOST_POSITIONS {
            return Err(Halt::Stopped(Stop::Memory));
        }
        check_room(self.control, bytes)
    }
}

/// How much of a memory limit is for the tables of a search.
pub(super) fn room_within(limit: usize, tuning: &MovesTuning) -> usize {
    limit - tuning.reserved_bytes.min(limit / 4 * 3)
}

/// Whether a search whose tables take `bytes` may go on.
pub(super) fn check_room(control: &Control, bytes: usize) -> Result<(), Halt> {
    let is_full = control
        .memory_limit()
        .is_some_and(|limit| bytes > room_within(limit, &control.tuning.moves));
    control.check().map_err(Halt::Stopped)?;
    if is_full {
        Err(Halt::Stopped(Stop::Memory))
    } else {
        Ok(())
    }
}

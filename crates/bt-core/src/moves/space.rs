//! The state space: the graph of positions, unfolded as a search walks it.

use super::costs::Costs;
use super::layout::{is_same, push};
use super::machine::{Machine, Scratch};
use super::merger::Merger;
use super::plan::PlanError;
use super::table::Table;
use crate::control::{Control, Stop};
use crate::support::grouped::Grouped;
use crate::tuning::MovesTuning;

/// The number of the first position.
pub(super) const START: u32 = 0;
/// Positions are numbered in 32 bits, and this leaves room for those added between checks.
pub(super) const MOST_POSITIONS: usize = 1 << 31;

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
pub(super) struct LeastCosts<'a> {
    positions: Costs,
    pub plan: u64,
    /// The table whose numbers those costs go by and what merged its positions, if that is not the
    /// space's own.
    merged: Option<(Table, Merger<'a>)>,
}

impl LeastCosts<'_> {
    pub fn new(positions: Costs, plan: u64) -> Self {
        Self {
            positions,
            plan,
            merged: None,
        }
    }

    fn of(&self, position: &[u64], own: &Table) -> u64 {
        let id = match &self.merged {
            None => own.find(position),
            Some((table, merger)) => {
                let mut reduced = position.to_vec();
                merger.reduce(&mut reduced);
                table.find(&reduced)
            }
        };
        id.map_or(Costs::NONE, |id| self.positions.get(id))
    }

    fn bytes(&self) -> usize {
        self.positions.bytes() + self.merged.as_ref().map_or(0, |own| own.0.bytes())
    }
}

pub(super) struct Space<'a> {
    pub machine: &'a Machine,
    control: &'a Control,
    /// Where this is set, a position has one more word: the moves made to reach it. There is then
    /// no cycle.
    max_moves: Option<u64>,
    /// Where this is set, only the edges that keep to these costs are left.
    pub least_costs: Option<LeastCosts<'a>>,
    /// Where this merges, each position stands for all its images, and a path's move numbers are no
    /// plan.
    merger: Merger<'a>,
    start: Vec<u64>,
    table: Table,
    is_goal: Vec<bool>,
    scratch: Scratch,
    current: Vec<u64>,
    /// What the moves from `current` lead to, side by side.
    results: Vec<u64>,
    /// The memory that other searches hold meanwhile.
    pub reserved_bytes: usize,
    /// The positions expanded.
    pub nodes: u64,
}

impl<'a> Space<'a> {
    pub fn new(
        machine: &'a Machine,
        control: &'a Control,
        start: &[u64],
        max_moves: Option<u64>,
        merger: Merger<'a>,
    ) -> Self {
        let mut current = start.to_vec();
        current.extend(max_moves.map(|_| 0));
        merger.reduce(&mut current);
        let mut table = Table::new(current.len());
        table.add(&current);
        let mut scratch = machine.scratch();
        let is_goal = vec![machine.is_goal(&current, &mut scratch)];
        Self {
            machine,
            control,
            max_moves,
            least_costs: None,
            merger,
            start: start.to_vec(),
            table,
            is_goal,
            scratch,
            current,
            results: Vec::new(),
            reserved_bytes: 0,
            nodes: 0,
        }
    }

    pub fn is_merged(&self) -> bool {
        self.merger.merges()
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

    pub fn position(&self, id: u32) -> &[u64] {
        self.table.position(id)
    }

    /// The moves of a real plan that passes the positions `path` after the start, or their images.
    pub fn moves_along(&mut self, path: &[u32]) -> Result<Vec<usize>, PlanError> {
        let mut position = self.start.clone();
        let mut moves = Vec::new();
        for &id in path {
            moves.push(
                self.machine
                    .follow(&mut position, &mut self.scratch, |next| {
                        self.merger.reduce(next);
                        is_same(next, self.table.position(id))
                    })?,
            );
        }
        Ok(moves)
    }

    /// The moves of a real plan to `id`, given the position before each.
    pub fn moves_to(&mut self, parents: &[u32], id: u32) -> Result<Vec<usize>, PlanError> {
        self.moves_along(&path_to(parents, id))
    }

    /// The same plans, but among the real positions. If only the cheapest are left, the merged
    /// positions still say which those pass.
    pub fn unmerged(mut self) -> Result<Self, Halt> {
        if !self.merger.merges() {
            return Ok(self);
        }
        let mut real = Self::new(
            self.machine,
            self.control,
            &self.start,
            self.max_moves,
            Merger::default(),
        );
        if self.least_costs.is_some() {
            self.forget_dead_ends()?;
        }
        real.nodes = self.nodes;
        real.least_costs = self.least_costs.map(|least| LeastCosts {
            merged: Some((self.table, self.merger)),
            ..least
        });
        Ok(real)
    }

    /// Forgets the least cost of each position that is on no cheapest plan. Among the real
    /// positions, each would be a dead end many times over.
    fn forget_dead_ends(&mut self) -> Result<(), Halt> {
        let mut arrivals = Vec::new();
        let mut is_met = vec![false; self.len()];
        let mut pending = vec![START];
        let mut ends = Vec::new();
        let mut edges = Vec::new();
        while let Some(from) = pending.pop() {
            if std::mem::replace(&mut is_met[from as usize], true) {
                continue;
            }
            if self.is_goal(from) {
                ends.push(from);
                continue;
            }
            self.expand(from, size_of_val(&arrivals[..]), &mut edges)?;
            for edge in edges.drain(..) {
                arrivals.push((edge.to, from));
                pending.push(edge.to);
            }
        }
        let arrivals = Grouped::new(self.len(), arrivals.into_iter());
        let least = self.least_costs.as_mut().expect("the caller has looked");
        let all = std::mem::replace(&mut least.positions, Costs::Narrow(Vec::new()));
        while let Some(id) = ends.pop() {
            if least.positions.get(id) == Costs::NONE {
                least.positions.set(id, all.get(id));
                ends.extend(arrivals.of(id as usize));
            }
        }
        Ok(())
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
            merger,
            ..
        } = self;
        current.copy_from_slice(table.position(from));
        let least = least_costs
            .as_ref()
            .map(|least| (least, least.of(current, table)));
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
            push(results, next);
        })?;
        for next in results.chunks_exact_mut(current.len()) {
            merger.reduce(next);
        }
        table.warm(results);
        let mut kept = first;
        for (place, next) in (first..).zip(results.chunks_exact(current.len())) {
            let edge = edges[place];
            let is_kept = least.is_none_or(|(least, spent)| {
                let reached = spent.saturating_add(edge.cost);
                reached <= least.plan && reached == least.of(next, table)
            });
            if is_kept {
                let to = table.add(next);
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
        let costs = self.least_costs.as_ref().map_or(0, LeastCosts::bytes);
        let bytes = bytes + self.reserved_bytes + costs + self.table.bytes() + self.is_goal.len();
        if self.len() > MOST_POSITIONS {
            return Err(Halt::Stopped(Stop::Memory));
        }
        check_room(self.control, bytes)
    }
}

/// The positions after the start on the way to `id`, given the one before each.
pub(super) fn path_to(parents: &[u32], mut id: u32) -> Vec<u32> {
    let mut path = Vec::new();
    while id != START {
        path.push(id);
        id = parents[id as usize];
    }
    path.reverse();
    path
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

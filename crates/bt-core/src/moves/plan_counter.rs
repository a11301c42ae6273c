//! Depth-first search with memoisation over every plan, to list or to count them.
//!
//! Plans are infinitely many just when a move leads back to a position on the path, and that
//! position leads to a goal. Until that is seen, what was learnt of a finished position holds
//! however it is reached again.

use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::depth_first::BYTES_PER_DEPTH;
use super::plan::PlanError;
use super::space::{Edge, Halt, START, Space};
use crate::backtrack::{Backtrack, Event, Observer, Search};

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    /// On the path, at this depth.
    Open(u32),
    /// It leads to no goal.
    Dead,
    /// This many plans go on from it.
    Few(u32),
    /// The number of plans is at this place in [`PlanCounter::large_counts`].
    Many(u32),
}

struct Frame {
    id: u32,
    number: u32,
    total_before: BigUint,
    is_on_cycle: bool,
}

pub(super) struct PlanCounter<'a> {
    pub space: Space<'a>,
    /// Whether every plan is walked, rather than counted from the table.
    is_listing: bool,
    limit: Option<BigUint>,
    /// It ends unfinished once it has met more.
    most_positions: usize,
    marks: Vec<Mark>,
    large_counts: Vec<BigUint>,
    large_bytes: usize,
    path: Vec<Frame>,
    /// How many frames, from the first, are known to lead to a goal.
    live_frames: usize,
    frames_on_cycles: usize,
    /// Whether the latest move added no frame.
    was_refused: bool,
    /// The plans found so far.
    pub total: BigUint,
    pub halt: Option<Halt>,
}

/// Ends a search that has halted or reached its limit.
pub(super) struct UntilDone;

impl Observer<PlanCounter<'_>> for UntilDone {
    fn observe(&mut self, counter: &PlanCounter, _: Event<Edge>) -> ControlFlow<()> {
        let is_done = counter.halt.is_some()
            || counter.has_given_up()
            || counter
                .limit
                .as_ref()
                .is_some_and(|limit| counter.total >= *limit);
        if is_done {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl<'a> PlanCounter<'a> {
    /// Yields the moves of every plan, in move order.
    pub fn list(space: Space<'a>) -> Search<Self, UntilDone> {
        Self::search(space, true, None, usize::MAX)
    }

    /// Yields nothing, and leaves the count in `total`.
    pub fn count(
        space: Space<'a>,
        limit: Option<u64>,
        most_positions: usize,
    ) -> Search<Self, UntilDone> {
        Self::search(space, false, limit.map(BigUint::from), most_positions)
    }

    pub fn has_given_up(&self) -> bool {
        self.space.len() > self.most_positions
    }

    fn search(
        space: Space<'a>,
        is_listing: bool,
        limit: Option<BigUint>,
        most_positions: usize,
    ) -> Search<Self, UntilDone> {
        let mut counter = Self {
            marks: vec![Mark::Unseen; space.len()],
            space,
            is_listing,
            limit,
            most_positions,
            large_counts: Vec::new(),
            large_bytes: 0,
            path: Vec::new(),
            live_frames: 0,
            frames_on_cycles: 0,
            was_refused: false,
            total: BigUint::ZERO,
            halt: None,
        };
        counter.enter(START, 0);
        Search::observed(counter, UntilDone)
    }

    fn enter(&mut self, id: u32, number: u32) {
        self.marks[id as usize] = Mark::Open(self.path.len() as u32);
        self.path.push(Frame {
            id,
            number,
            total_before: self.total.clone(),
            is_on_cycle: false,
        });
        if self.space.is_goal(id) {
            self.total += 1u32;
            self.path_reaches_goal();
        }
    }

    fn path_reaches_goal(&mut self) {
        self.live_frames = self.path.len();
        if self.frames_on_cycles > 0 {
            self.halt = Some(PlanError::Infinite.into());
        }
    }

    fn close_cycle(&mut self, depth: usize) {
        if depth < self.live_frames {
            self.halt = Some(PlanError::Infinite.into());
        } else if !std::mem::replace(&mut self.path[depth].is_on_cycle, true) {
            self.frames_on_cycles += 1;
        }
    }

    fn record(&mut self, count: BigUint) -> Mark {
        u32::try_from(&count).map(Mark::Few).unwrap_or_else(|_| {
            self.large_bytes += 2 * size_of::<BigUint>() + count.bits() as usize / 8;
            self.large_counts.push(count);
            Mark::Many(self.large_counts.len() as u32 - 1)
        })
    }

    fn open_position(&self) -> Option<u32> {
        self.path
            .last()
            .map(|frame| frame.id)
            .filter(|&id| !self.space.is_goal(id))
    }
}

impl Backtrack for PlanCounter<'_> {
    type Move = Edge;
    type Candidates = std::vec::IntoIter<Edge>;
    type Solution = Vec<usize>;

    fn solution(&self) -> Option<Vec<usize>> {
        let is_wanted = self.is_listing && self.halt.is_none() && self.open_position().is_none();
        is_wanted.then(|| {
            self.path[1..]
                .iter()
                .map(|frame| frame.number as usize)
                .collect()
        })
    }

    fn candidates(&mut self) -> Self::Candidates {
        let mut edges = Vec::new();
        if let Some(id) = self.open_position() {
            let bytes =
                size_of_val(&self.marks[..]) + self.large_bytes + self.path.len() * BYTES_PER_DEPTH;
            if let Err(halt) = self.space.expand(id, bytes, &mut edges) {
                self.halt = Some(halt);
                edges.clear();
            }
            self.marks.resize(self.space.len(), Mark::Unseen);
        }
        edges.into_iter()
    }

    fn make(&mut self, edge: &Edge) -> bool {
        match self.marks[edge.to as usize] {
            Mark::Unseen => {
                self.enter(edge.to, edge.number);
                return true;
            }
            Mark::Open(depth) => self.close_cycle(depth as usize),
            Mark::Dead => {}
            Mark::Few(count) => {
                self.total += count;
                self.path_reaches_goal();
            }
            Mark::Many(place) => {
                self.total += &self.large_counts[place as usize];
                self.path_reaches_goal();
            }
        }
        self.was_refused = true;
        false
    }

    fn unmake(&mut self, _: &Edge) {
        if std::mem::take(&mut self.was_refused) {
            return;
        }
        let frame = self
            .path
            .pop()
            .expect("a move that was not refused has a frame");
        self.frames_on_cycles -= usize::from(frame.is_on_cycle);
        self.marks[frame.id as usize] = if self.live_frames <= self.path.len() {
            Mark::Dead
        } else if self.is_listing {
            Mark::Unseen
        } else {
            self.record(&self.total - frame.total_before)
        };
        self.live_frames = self.live_frames.min(self.path.len());
    }
}

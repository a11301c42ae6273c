//! Depth-first search for one plan: the least, in move order, of those that pass no position twice.

use std::ops::ControlFlow;

use super::space::{Edge, Halt, START, Space};
use crate::backtrack::{Backtrack, Event, Search};

/// About what a search keeps for each move of its current path.
pub(super) const BYTES_PER_DEPTH: usize = 256;
const UNSEEN: u32 = u32::MAX;

/// How a search that may give up came out.
pub(super) enum Attempt {
    Found(Vec<usize>),
    Impossible,
    GaveUp,
}

impl Attempt {
    /// This, unless it gave up: then what `next` comes to.
    pub fn or_else(self, next: impl FnOnce() -> Result<Self, Halt>) -> Result<Self, Halt> {
        if let Self::GaveUp = self {
            next()
        } else {
            Ok(self)
        }
    }
}

struct DepthFirst<'s, 'a> {
    space: &'s mut Space<'a>,
    max_moves: Option<u64>,
    path: Vec<Edge>,
    /// The fewest moves after which each position was entered.
    depths: Vec<u32>,
    has_met_cycle: bool,
    halt: Option<Halt>,
}

impl DepthFirst<'_, '_> {
    fn at(&self, depth: usize) -> u32 {
        depth
            .checked_sub(1)
            .map_or(START, |last| self.path[last].to)
    }
}

impl Backtrack for DepthFirst<'_, '_> {
    type Move = Edge;
    type Candidates = std::vec::IntoIter<Edge>;
    type Solution = Vec<Edge>;

    fn solution(&self) -> Option<Vec<Edge>> {
        let is_goal = self.space.is_goal(self.at(self.path.len()));
        is_goal.then(|| self.path.clone())
    }

    fn candidates(&mut self) -> Self::Candidates {
        let mut edges = Vec::new();
        if self.max_moves != Some(self.path.len() as u64) {
            let bytes = size_of_val(&self.depths[..]) + self.path.len() * BYTES_PER_DEPTH;
            if let Err(halt) = self
                .space
                .expand(self.at(self.path.len()), bytes, &mut edges)
            {
                self.halt = Some(halt);
                edges.clear();
            }
            self.depths.resize(self.space.len(), UNSEEN);
        }
        edges.into_iter()
    }

    fn make(&mut self, edge: &Edge) -> bool {
        let before = self.depths[edge.to as usize];
        self.has_met_cycle |=
            before as usize <= self.path.len() && self.at(before as usize) == edge.to;
        self.path.push(*edge);
        let depth = self.path.len() as u32;
        // Under a limit, a position that failed may yet succeed with more moves to spare.
        let is_fresh = before == UNSEEN || self.max_moves.is_some() && depth < before;
        if is_fresh {
            self.depths[edge.to as usize] = depth;
        }
        is_fresh
    }

    fn unmake(&mut self, _: &Edge) {
        self.path.pop();
    }
}

/// Looks for a plan of at most `max_moves`. Given `most_positions`, it gives up past those or on
/// meeting a cycle.
pub(super) fn depth_first(
    space: &mut Space,
    max_moves: Option<u64>,
    most_positions: Option<usize>,
) -> Result<Attempt, Halt> {
    let depth_first = DepthFirst {
        space,
        max_moves,
        path: Vec::new(),
        depths: vec![0],
        has_met_cycle: false,
        halt: None,
    };
    let mut search = Search::observed(depth_first, |depth_first: &DepthFirst, _: Event<Edge>| {
        let must_end = depth_first.halt.is_some()
            || most_positions
                .is_some_and(|most| depth_first.has_met_cycle || depth_first.space.len() > most);
        if must_end {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let path = match (search.next(), search.problem().halt) {
        (_, Some(halt)) => return Err(halt),
        (Some(path), _) => path,
        _ if search.is_stopped() => return Ok(Attempt::GaveUp),
        _ => return Ok(Attempt::Impossible),
    };
    Ok(Attempt::Found(if space.is_merged() {
        space.moves_along(&path.iter().map(|edge| edge.to).collect::<Vec<_>>())?
    } else {
        path.iter().map(|edge| edge.number as usize).collect()
    }))
}

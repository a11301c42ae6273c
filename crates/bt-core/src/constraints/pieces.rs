//! For counting states: which nodes of the frontier are joined so far. A piece is named by the
//! register of its node that leaves the frontier last, so each partition has one form.

use std::sync::Arc;

use super::graph_frontier::{End, Visit, visits};
use crate::frontier::state::Tracker;
use crate::frontier::{Row, Slot};

/// What a register holds while no piece has a node there. Otherwise it holds the name plus 1.
const UNUSED: u64 = 0;

/// The frontier during one visit.
pub(super) struct Pieces {
    registers: Arc<[Slot]>,
    /// By register: when its node leaves.
    stays: Vec<usize>,
}

impl Pieces {
    /// `edges` are as [`visits`] takes them.
    pub fn at_each_visit(
        nodes: usize,
        edges: &[([usize; 2], Option<usize>)],
        tracker: &mut Tracker,
    ) -> Vec<(Visit, Self)> {
        let (visits, count) = visits(nodes, edges, tracker.start);
        let registers: Arc<[Slot]> = (0..count)
            .map(|_| tracker.slot(count as u64, tracker.start, tracker.end))
            .collect();
        let mut departures = vec![0; nodes];
        for (time, end) in visits.iter().flat_map(|visit| visit.ends).enumerate() {
            departures[end.node] = time;
        }
        let mut stays = vec![0; count];
        let mut all = Vec::new();
        for visit in visits {
            for end in visit.ends {
                stays[end.register] = departures[end.node];
            }
            let pieces = Self {
                registers: registers.clone(),
                stays: stays.clone(),
            };
            all.push((visit, pieces));
        }
        all
    }

    /// Every name is below this.
    pub fn names(&self) -> usize {
        self.registers.len()
    }

    /// Makes a node that is new to the frontier a piece of its own.
    #[inline(always)]
    pub fn begin(&self, row: &mut Row, end: End) {
        row.set(self.registers[end.register], end.register as u64 + 1);
    }

    /// That of the node's piece, if it is in one.
    #[inline(always)]
    pub fn name(&self, row: &Row, end: End) -> Option<usize> {
        (row.get(self.registers[end.register]) as usize).checked_sub(1)
    }

    /// Joins two pieces, and gives the name that goes and the one that stays.
    #[inline(always)]
    pub fn merge(&self, row: &mut Row, a: usize, b: usize) -> (usize, usize) {
        let (old, new) = if self.stays[a] < self.stays[b] {
            (a, b)
        } else {
            (b, a)
        };
        for &register in self.registers.iter() {
            let held = row.get(register);
            let is_renamed = held == old as u64 + 1;
            row.set(register, if is_renamed { new as u64 + 1 } else { held });
        }
        (old, new)
    }

    /// Takes a node off the frontier, and says whether it was the last of its piece.
    #[inline(always)]
    pub fn leave(&self, row: &mut Row, end: End) -> bool {
        let is_last = self.name(row, end) == Some(end.register);
        row.set(self.registers[end.register], UNUSED);
        is_last
    }

    #[inline(always)]
    pub fn is_empty(&self, row: &Row) -> bool {
        self.registers.iter().all(|&own| row.get(own) == UNUSED)
    }
}

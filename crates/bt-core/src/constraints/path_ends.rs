//! The counting state of one cycle, as in Knuth's Simpath: each node on the frontier is unused, is
//! passed through, or ends a path and names the path's other end, its mate.

use std::sync::Arc;

use super::graph_frontier::{End, edges_at, known_at, visits};
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Tie, Tracker};
use crate::frontier::{Row, Slot};

const UNUSED: u64 = 0;
const PASSED: u64 = 1;
/// The codes of ends start here.
const FIRST_END: u64 = 2;

/// Which way a path runs at one of its ends. Until it has a directed link, that is open, which is
/// 0.
const ARRIVES: u64 = 1;
const LEAVES: u64 = 2;

/// How the cycle was closed. Until it is, this is 0.
const EITHER_WAY: u64 = 1;
const ONE_WAY: u64 = 2;

pub(super) struct Link {
    pub ends: [usize; 2],
    /// Whether it can only be gone from its first end to its second.
    pub is_directed: bool,
    pub switch: Expr,
}

/// The links that are on form one cycle.
pub(super) struct Cycle {
    pub nodes: usize,
    pub links: Vec<Link>,
    pub visits_all: bool,
    /// A bool that may hold only where the cycle can be gone round both ways, which then counts
    /// twice.
    pub is_reversed: Option<Expr>,
}

impl Cycle {
    pub fn counting_state(mut self) -> CountingState {
        self.links.retain(|link| link.switch != Expr::FALSE);
        let edges = edges_at(self.nodes, self.links.iter().map(|link| link.ends));
        let has_stray = self.visits_all && edges.iter().any(Vec::is_empty);
        let ties = edges
            .into_iter()
            .map(|operands| Tie {
                operands,
                states: 3,
            })
            .collect();
        let operands = self
            .links
            .iter()
            .map(|link| link.switch)
            .chain(self.is_reversed)
            .collect();
        CountingState::condition(operands, ties, move |tracker| {
            if has_stray {
                tracker.check(tracker.start, |_| false);
            }
            self.plan(tracker);
        })
    }

    fn plan(&self, tracker: &mut Tracker) {
        let edges: Vec<_> = self
            .links
            .iter()
            .enumerate()
            .map(|(at, link)| (link.ends, known_at(tracker, &[at])))
            .collect();
        let (visits, count) = visits(self.nodes, &edges, tracker.start);
        let way_bits = if self.links.iter().any(|link| link.is_directed) {
            2
        } else {
            0
        };
        let most = FIRST_END + ((count as u64) << way_bits) - 1;
        let mates = Mates {
            registers: (0..count)
                .map(|_| tracker.slot(most, tracker.start, tracker.end))
                .collect(),
            closed: tracker.slot(
                if way_bits > 0 { ONE_WAY } else { EITHER_WAY },
                tracker.start,
                tracker.end,
            ),
            way_bits,
            visits_all: self.visits_all,
        };
        let mut unseen = self.nodes;
        for visit in visits {
            unseen -= visit.ends.iter().filter(|end| end.is_new).count();
            let may_close = !self.visits_all || unseen == 0;
            let is_directed = self.links[visit.edge].is_directed;
            let switch = tracker.read(visit.edge, visit.step);
            let mates = mates.clone();
            let [a, b] = visit.ends;
            tracker.check(visit.step, move |row| {
                (row.value(switch) == 0
                    || mates.join(row, a.register, b.register, is_directed, may_close))
                    && (a.node == b.node || mates.settle(row, a))
                    && mates.settle(row, b)
            });
        }
        let is_reversed = self
            .is_reversed
            .map(|_| tracker.read(self.links.len(), tracker.end));
        tracker.check(tracker.end, move |row| match row.get(mates.closed) {
            EITHER_WAY => true,
            ONE_WAY => is_reversed.is_none_or(|input| row.value(input) == 0),
            _ => false,
        });
    }
}

#[derive(Clone)]
struct Mates {
    registers: Arc<[Slot]>,
    closed: Slot,
    /// The lowest bits of an end's code, which say which way its path runs.
    way_bits: u32,
    visits_all: bool,
}

impl Mates {
    /// The register of the other end of a node's path, and the way at this end.
    #[inline(always)]
    fn path_of(&self, register: usize, code: u64) -> (usize, u64) {
        match code.checked_sub(FIRST_END) {
            Some(end) => (
                (end >> self.way_bits) as usize,
                end & ((1 << self.way_bits) - 1),
            ),
            None => (register, 0),
        }
    }

    /// Puts a link between the nodes in two registers, if it can be there.
    #[inline(always)]
    fn join(&self, row: &mut Row, a: usize, b: usize, is_directed: bool, may_close: bool) -> bool {
        let (code_a, code_b) = (row.get(self.registers[a]), row.get(self.registers[b]));
        if code_a == PASSED || code_b == PASSED || row.get(self.closed) != 0 {
            return false;
        }
        let (far_a, way_a) = self.path_of(a, code_a);
        let (far_b, way_b) = self.path_of(b, code_b);
        let runs_forward = is_directed || way_a == ARRIVES || way_b == LEAVES;
        let runs_back = way_a == LEAVES || way_b == ARRIVES;
        if runs_forward && runs_back || a == b && code_a != UNUSED {
            return false;
        }
        row.set(self.registers[a], PASSED);
        row.set(self.registers[b], PASSED);
        if far_a == b {
            return may_close && self.close(row, runs_forward || runs_back);
        }
        let (way_a, way_b) = match (runs_forward, runs_back) {
            (true, _) => (LEAVES, ARRIVES),
            (_, true) => (ARRIVES, LEAVES),
            _ => (0, 0),
        };
        row.set(
            self.registers[far_a],
            FIRST_END + ((far_b as u64) << self.way_bits | way_a),
        );
        row.set(
            self.registers[far_b],
            FIRST_END + ((far_a as u64) << self.way_bits | way_b),
        );
        true
    }

    /// A path has met itself, so there must be no other.
    fn close(&self, row: &mut Row, is_one_way: bool) -> bool {
        for &register in self.registers.iter() {
            if row.get(register) >= FIRST_END {
                return false;
            }
            if !self.visits_all {
                row.set(register, UNUSED);
            }
        }
        row.set(self.closed, if is_one_way { ONE_WAY } else { EITHER_WAY });
        true
    }

    /// Whether a node can still come to have two links, or none where that is allowed.
    #[inline(always)]
    fn settle(&self, row: &mut Row, end: End) -> bool {
        let register = self.registers[end.register];
        let code = row.get(register);
        match end.left {
            0 => {
                row.set(register, UNUSED);
                code == PASSED || code == UNUSED && !self.visits_all
            }
            // With one link left, an unused node is as closed to the cycle as one that it has
            // passed.
            1 => {
                row.set(register, code.max(PASSED));
                code != UNUSED || !self.visits_all
            }
            _ => true,
        }
    }
}

//! The counting state of one area: the partition of the frontier's nodes into the pieces that join
//! them so far. A piece is named by the register of its node that leaves the frontier last, so each
//! partition has one form.

use std::sync::Arc;

use super::graph_frontier::{Visit, edges_at, visits};
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Tie, Tracker};
use crate::frontier::{Input, Row, Slot};
use crate::support::graph::Graph;

/// The label of a node that is off, and of a register that is not in use.
const OFF: u64 = 0;

/// The operands are a switch for each node of `graph`, and then one for each edge.
pub(super) fn counting_state(graph: &Graph, operands: &[Expr]) -> CountingState {
    let nodes = graph.nodes;
    // Each with the place of its switch.
    let mut edges: Vec<_> = graph
        .ends()
        .zip(nodes..)
        .map(|((a, b), at)| ([a, b], at))
        .collect();
    edges
        .retain(|&([a, b], at)| a != b && [a, b, at].iter().all(|&at| operands[at] != Expr::FALSE));
    let mut ties = Vec::new();
    for (node, own) in edges_at(nodes, edges.iter().map(|edge| edge.0))
        .into_iter()
        .enumerate()
    {
        let (with_nodes, by_switch): (Vec<_>, Vec<_>) = own
            .iter()
            .map(|&edge| edges[edge])
            .partition(|edge| operands[edge.1] == Expr::TRUE);
        ties.extend(
            with_nodes
                .iter()
                .filter(|edge| edge.0[0] == node)
                .map(|edge| Tie {
                    operands: edge.0.into(),
                    states: 3,
                }),
        );
        ties.push(Tie {
            operands: by_switch.iter().map(|edge| edge.1).chain([node]).collect(),
            states: 3,
        });
        // A node by itself is visited through an edge to itself.
        if own.is_empty() && operands[node] != Expr::FALSE {
            edges.push(([node, node], node));
        }
    }
    CountingState::condition(operands.to_vec(), ties, move |tracker| {
        plan(nodes, &edges, tracker)
    })
}

fn plan(nodes: usize, edges: &[([usize; 2], usize)], tracker: &mut Tracker) {
    let known_at = |places: [usize; 3]| {
        let open = places
            .into_iter()
            .filter(|&at| tracker.as_constant(at).is_none());
        open.map(|at| tracker.step(at)).max()
    };
    let timed: Vec<_> = edges
        .iter()
        .map(|&([a, b], at)| ([a, b], known_at([a, b, at])))
        .collect();
    let (visits, count) = visits(nodes, &timed, tracker.start);
    let registers: Arc<[Slot]> = (0..count)
        .map(|_| tracker.slot(count as u64, tracker.start, tracker.end))
        .collect();
    let is_complete = tracker.slot(1, tracker.start, tracker.end);
    let mut departures = vec![0; nodes];
    for (time, end) in visits.iter().flat_map(|visit| visit.ends).enumerate() {
        departures[end.node] = time;
    }
    let mut stays = vec![0; count];
    for visit in visits {
        for end in visit.ends {
            stays[end.register] = departures[end.node];
        }
        let joining = Joining {
            visit,
            switch: tracker.read(edges[visit.edge].1, visit.step),
            arrivals: visit
                .ends
                .map(|end| end.is_new.then(|| tracker.read(end.node, visit.step))),
            stays: stays.clone(),
            registers: registers.clone(),
            is_complete,
        };
        tracker.check(visit.step, move |row| joining.apply(row));
    }
}

/// One visit.
struct Joining {
    visit: Visit,
    switch: Input,
    /// The switch of each end that is new to the frontier.
    arrivals: [Option<Input>; 2],
    /// By register: when its node leaves.
    stays: Vec<usize>,
    registers: Arc<[Slot]>,
    /// Whether a piece has left the frontier, after which all else must be off.
    is_complete: Slot,
}

impl Joining {
    #[inline(always)]
    fn apply(&self, row: &mut Row) -> bool {
        let ends = self.visit.ends;
        for (end, arrival) in ends.iter().zip(self.arrivals) {
            if arrival.is_some_and(|switch| row.value(switch) != 0) {
                if row.get(self.is_complete) == 1 {
                    return false;
                }
                row.set(self.registers[end.register], end.register as u64 + 1);
            }
        }
        let a = row.get(self.registers[ends[0].register]);
        let b = row.get(self.registers[ends[1].register]);
        if a != b && a != OFF && b != OFF && row.value(self.switch) != 0 {
            let (old, new) = if self.stays[a as usize - 1] < self.stays[b as usize - 1] {
                (a, b)
            } else {
                (b, a)
            };
            for &register in self.registers.iter() {
                let label = row.get(register);
                row.set(register, if label == old { new } else { label });
            }
        }
        for end in ends.iter().filter(|end| end.left == 0) {
            let is_last_of_piece = row.get(self.registers[end.register]) == end.register as u64 + 1;
            row.set(self.registers[end.register], OFF);
            if is_last_of_piece {
                if self
                    .registers
                    .iter()
                    .any(|&register| row.get(register) != OFF)
                {
                    return false;
                }
                row.set(self.is_complete, 1);
            }
        }
        true
    }
}

//! The counting state of one area: the partition of the frontier's nodes into the pieces that join
//! them so far.

use super::graph_frontier::{Visit, edges_at, known_at};
use super::pieces::Pieces;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Tie, Tracker};
use crate::frontier::{Input, Row, Slot};
use crate::support::graph::Graph;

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
    let timed: Vec<_> = edges
        .iter()
        .map(|&([a, b], at)| ([a, b], known_at(tracker, &[a, b, at])))
        .collect();
    let visits = Pieces::at_each_visit(nodes, &timed, tracker);
    let is_complete = tracker.slot(1, tracker.start, tracker.end);
    for (visit, pieces) in visits {
        let joining = Joining {
            visit,
            switch: tracker.read(edges[visit.edge].1, visit.step),
            arrivals: visit
                .ends
                .map(|end| end.is_new.then(|| tracker.read(end.node, visit.step))),
            pieces,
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
    pieces: Pieces,
    /// Whether a piece has left the frontier, after which all else must be off.
    is_complete: Slot,
}

impl Joining {
    #[inline(always)]
    fn apply(&self, row: &mut Row) -> bool {
        let Self { pieces, .. } = self;
        let ends = self.visit.ends;
        for (&end, arrival) in ends.iter().zip(self.arrivals) {
            if arrival.is_some_and(|switch| row.value(switch) != 0) {
                if row.get(self.is_complete) == 1 {
                    return false;
                }
                pieces.begin(row, end);
            }
        }
        if let [Some(a), Some(b)] = ends.map(|end| pieces.name(row, end))
            && a != b
            && row.value(self.switch) != 0
        {
            pieces.merge(row, a, b);
        }
        for &end in ends.iter().filter(|end| end.left == 0) {
            if pieces.leave(row, end) {
                if !pieces.is_empty(row) {
                    return false;
                }
                row.set(self.is_complete, 1);
            }
        }
        true
    }
}

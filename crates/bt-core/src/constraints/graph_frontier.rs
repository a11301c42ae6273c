//! What the counting states of graphs share: the order in which edges are visited, and a register
//! for each node from its first visit to its last.

use crate::frontier::state::Tracker;
use crate::support::union_find::UnionFind;

/// An edge in its turn.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    /// Its place among the edges that were given.
    pub edge: usize,
    pub step: usize,
    pub ends: [End; 2],
}

#[derive(Clone, Copy)]
pub(super) struct End {
    pub node: usize,
    pub register: usize,
    pub is_new: bool,
    /// How many ends of edges are still to be visited at this node.
    pub left: usize,
}

/// The visits in order, and how many registers they take.
///
/// Each of `edges` has its two ends, and the step from which it is known unless it always is. Such
/// an edge waits for the first of its neighbours, or else goes at the step `start`.
pub(super) fn visits(
    nodes: usize,
    edges: &[([usize; 2], Option<usize>)],
    start: usize,
) -> (Vec<Visit>, usize) {
    let mut left = vec![0; nodes];
    let mut joined = UnionFind::new(nodes);
    for &([a, b], step) in edges {
        left[a] += 1;
        left[b] += 1;
        if step.is_none() {
            joined.join(a, b);
        }
    }
    let mut first_steps: Vec<Option<usize>> = vec![None; nodes];
    for &(ends, step) in edges {
        for node in ends {
            let first = &mut first_steps[joined.root(node)];
            *first = first.iter().copied().chain(step).min();
        }
    }
    let mut turns = Vec::new();
    for (edge, &([a, _], step)) in edges.iter().enumerate() {
        turns.push((
            step.or(first_steps[joined.root(a)]).unwrap_or(start),
            step.is_some(),
            edge,
        ));
    }
    turns.sort_unstable();
    let mut registers = vec![None; nodes];
    let mut free = Vec::new();
    let mut count = 0;
    let mut visits = Vec::new();
    for (step, _, edge) in turns {
        let ends = edges[edge].0.map(|node| {
            let is_new = registers[node].is_none();
            let register = *registers[node].get_or_insert_with(|| free.pop().unwrap_or(count));
            count = count.max(register + 1);
            left[node] -= 1;
            End {
                node,
                register,
                is_new,
                left: left[node],
            }
        });
        free.extend(
            ends.iter()
                .filter(|end| end.left == 0)
                .map(|end| end.register),
        );
        visits.push(Visit { edge, step, ends });
    }
    (visits, count)
}

/// For each node, the places of the edges that end there.
pub(super) fn edges_at(nodes: usize, ends: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut edges = vec![Vec::new(); nodes];
    for (edge, ends) in ends.enumerate() {
        for node in ends {
            edges[node].push(edge);
        }
    }
    edges
}

/// The step from which the operands at these `places` are all known, unless they always are.
pub(super) fn known_at(tracker: &Tracker, places: &[usize]) -> Option<usize> {
    let open = places
        .iter()
        .filter(|&&at| tracker.as_constant(at).is_none());
    open.map(|&at| tracker.step(at)).max()
}

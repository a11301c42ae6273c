//! The counting state of `regions`.

use std::sync::Arc;

use crate::constraints::graph_frontier::{Visit, edges_at, known_at};
use crate::constraints::pieces::Pieces;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie, Tracker};
use crate::frontier::{Input, Row, Slot};
use crate::support::graph::Graph;

/// The operands are a size for each node of `graph`, and then a switch for each edge.
pub(super) fn state(graph: &Graph, operands: &[Expr], model: &mut dyn Restating) -> CountingState {
    let nodes = graph.nodes;
    let highs = operands[..nodes].iter().map(|&size| model.bounds(size).1);
    let largest = highs.max().unwrap_or(1).clamp(1, nodes.max(1) as i64) as u64;
    let mut ends: Vec<_> = graph.ends().map(<[usize; 2]>::from).collect();
    let mut ties = Vec::new();
    for (node, own) in edges_at(nodes, graph.ends().map(<[usize; 2]>::from))
        .into_iter()
        .enumerate()
    {
        // A node by itself is visited through an edge to itself, which has no switch.
        if own.is_empty() {
            ends.push([node, node]);
        }
        ties.push(Tie {
            operands: own.iter().map(|edge| nodes + edge).chain([node]).collect(),
            states: 2 * u128::from(largest),
        });
    }
    let switches = operands.len() - nodes;
    CountingState::condition(operands.to_vec(), ties, move |tracker| {
        let switch = |edge| (edge < switches).then_some(nodes + edge);
        let mut timed = Vec::new();
        for (edge, &[a, b]) in ends.iter().enumerate() {
            timed.push((
                [a, b],
                known_at(tracker, &[a, b, switch(edge).unwrap_or(a)]),
            ));
        }
        let visits = Pieces::at_each_visit(nodes, &timed, tracker);
        let names = visits.first().map_or(0, |(_, pieces)| pieces.names());
        let ledger = Arc::new(Ledger::new(names, largest, tracker));
        let mut unseen = nodes as u64;
        for (visit, pieces) in visits {
            unseen -= visit.ends.iter().filter(|end| end.is_new).count() as u64;
            let joining = Joining {
                visit,
                switch: switch(visit.edge).map(|at| tracker.read(at, visit.step)),
                arrivals: visit
                    .ends
                    .map(|end| end.is_new.then(|| tracker.read(end.node, visit.step))),
                unseen,
                pieces,
                ledger: ledger.clone(),
            };
            tracker.check(visit.step, move |row| joining.apply(row));
        }
    })
}

/// What is kept of each piece, by its name. All is 0 for a name that is not in use.
struct Ledger {
    largest: u64,
    /// The size that it must reach, and the nodes that it has so far.
    sizes: Vec<Slot>,
    counts: Vec<Slot>,
    /// For each earlier name: whether an edge between the two is off.
    are_apart: Vec<Vec<Slot>>,
}

impl Ledger {
    fn new(names: usize, largest: u64, tracker: &mut Tracker) -> Self {
        let mut slots = |count, most| {
            (0..count)
                .map(|_| tracker.slot(most, tracker.start, tracker.end))
                .collect()
        };
        Self {
            largest,
            sizes: slots(names, largest),
            counts: slots(names, largest),
            are_apart: (0..names).map(|name| slots(name, 1)).collect(),
        }
    }

    fn apart(&self, a: usize, b: usize) -> Slot {
        self.are_apart[a.max(b)][a.min(b)]
    }

    /// The fewest more nodes that the pieces need. Those of one size may yet join.
    fn shortage(&self, row: &Row) -> u64 {
        let mut shortage = 0;
        for (name, &own) in self.sizes.iter().enumerate() {
            let size = row.get(own);
            let is_like = |&other: &usize| row.get(self.sizes[other]) == size;
            if size > 0 && !(0..name).any(|other| is_like(&other)) {
                let like = (name..self.sizes.len()).filter(is_like);
                let count: u64 = like.map(|other| row.get(self.counts[other])).sum();
                shortage += count.next_multiple_of(size) - count;
            }
        }
        shortage
    }

    /// Forgets the piece `old`. The piece `heir` must stay apart from all that it had to.
    fn close(&self, row: &mut Row, old: usize, heir: Option<usize>) {
        row.set(self.sizes[old], 0);
        row.set(self.counts[old], 0);
        for other in (0..self.sizes.len()).filter(|&other| other != old) {
            if row.get(self.apart(old, other)) == 1 {
                row.set(self.apart(old, other), 0);
                if let Some(heir) = heir {
                    row.set(self.apart(heir, other), 1);
                }
            }
        }
    }
}

/// One visit.
struct Joining {
    visit: Visit,
    switch: Option<Input>,
    /// The size of each end that is new to the frontier.
    arrivals: [Option<Input>; 2],
    /// The nodes that come to the frontier later.
    unseen: u64,
    pieces: Pieces,
    ledger: Arc<Ledger>,
}

impl Joining {
    fn apply(&self, row: &mut Row) -> bool {
        let Self { pieces, ledger, .. } = self;
        let ends = self.visit.ends;
        for (&end, arrival) in ends.iter().zip(self.arrivals) {
            if let Some(size) = arrival.map(|size| row.value(size)) {
                if size < 1 || size as u64 > ledger.largest {
                    return false;
                }
                pieces.begin(row, end);
                row.set(ledger.sizes[end.register], size as u64);
                row.set(ledger.counts[end.register], 1);
            }
        }
        let [Some(a), Some(b)] = ends.map(|end| pieces.name(row, end)) else {
            unreachable!("every node is in a piece");
        };
        let is_on = self.switch.is_none_or(|switch| row.value(switch) != 0);
        if a == b && !is_on {
            return false;
        } else if a != b {
            let size = row.get(ledger.sizes[a]);
            let count = row.get(ledger.counts[a]) + row.get(ledger.counts[b]);
            let could_join = size == row.get(ledger.sizes[b]) && count <= size;
            if is_on {
                if !could_join || row.get(ledger.apart(a, b)) == 1 {
                    return false;
                }
                let (old, new) = pieces.merge(row, a, b);
                ledger.close(row, old, Some(new));
                row.set(ledger.counts[new], count);
            } else if could_join {
                row.set(ledger.apart(a, b), 1);
            }
        }
        for &end in ends.iter().filter(|end| end.left == 0) {
            if pieces.leave(row, end) {
                if row.get(ledger.counts[end.register]) != row.get(ledger.sizes[end.register]) {
                    return false;
                }
                ledger.close(row, end.register, None);
            }
        }
        self.arrivals.iter().all(Option::is_none) || ledger.shortage(row) <= self.unseen
    }
}

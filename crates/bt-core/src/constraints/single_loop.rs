//! Edges that form exactly one closed loop.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::support::graph::Adjacency;

pub(crate) struct SingleLoop {
    pub edges: Box<[(usize, usize, View)]>,
    pub graph: Adjacency,
}

impl SingleLoop {
    /// Leaves `node` two edges or none.
    fn settle_degree(&self, store: &mut Store, node: usize) -> Narrowing {
        let around = || self.graph.around(node).iter().map(|&(_, edge)| self.edges[edge].2);
        let on = around().filter(|&edge| store.truth(edge) == Some(true)).count();
        let open = around().filter(|&edge| store.truth(edge).is_none()).count();
        let truth = match (on, open) {
            (3.., _) | (1, 0) => return Err(Conflict),
            (2, 1..) | (0, 1) => false,
            (1, 1) => true,
            _ => return Ok(()),
        };
        around().try_for_each(|edge| if store.truth(edge).is_none() { store.set_truth(edge, truth) } else { Ok(()) })
    }
}

impl Propagator for SingleLoop {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, edge) in self.edges.iter().enumerate() {
            watch(edge.2, Wake::Advise(at));
            watch(edge.2, Wake::Fixed);
        }
    }

    fn advise(&self, store: &mut Store, edge: usize) -> Narrowing {
        self.settle_degree(store, self.edges[edge].0)?;
        self.settle_degree(store, self.edges[edge].1)
    }

    /// Turns off the edges that would close a loop early, that no loop can use, or that are out of the loop's reach.
    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        store.work += 2 * self.edges.len() as u64;
        let Scratch { truths, sets: paths, cuts, .. } = scratch;
        let truths = &*filled(truths, self.edges.iter().map(|edge| store.truth(edge.2)));
        let on = || self.edges.iter().zip(truths).filter(|edge| *edge.1 == Some(true)).map(|edge| edge.0);
        let Some(&(start, ..)) = on().next() else {
            return if truths.contains(&None) { Ok(()) } else { Err(Conflict) };
        };
        paths.reset(self.graph.len());
        let is_closed = on().filter(|&&(a, b, _)| !paths.join(a, b)).count() > 0;
        let is_one_path = on().all(|&(a, ..)| paths.root(a) == paths.root(start));
        if is_closed && !is_one_path {
            return Err(Conflict);
        }
        cuts.run(&self.graph, start, |edge, _| truths[edge] != Some(false), |_| false);
        for (&(a, b, edge), truth) in self.edges.iter().zip(truths) {
            if !cuts.has_reached(a) || truth.is_none() && (is_closed || !is_one_path && paths.root(a) == paths.root(b))
            {
                store.set_truth(edge, false)?;
            }
        }
        cuts.splits
            .iter()
            .filter(|split| split.is_bridge)
            .try_for_each(|split| store.set_truth(self.edges[split.edge].2, false))
    }

    fn is_costly(&self) -> bool {
        true
    }
}

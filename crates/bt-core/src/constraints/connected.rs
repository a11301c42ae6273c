//! Nodes that form one piece.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};
use crate::support::graph::Adjacency;

pub(crate) struct Connected {
    pub nodes: Box<[View]>,
    pub edges: Box<[View]>,
    pub graph: Adjacency,
    /// A cap on the nodes that are on, which another rule enforces.
    pub most_on: Option<usize>,
}

impl Propagator for Connected {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.nodes.iter().chain(&self.edges).for_each(|&view| watch(view, Wake::Fixed));
    }

    /// Turns off what cannot reach a node that is on, and turns on what two such nodes cannot do without.
    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let is_on = |node: usize| store.truth(self.nodes[node]) == Some(true);
        let Some(start) = (0..self.nodes.len()).find(|&node| is_on(node)) else { return Ok(()) };
        let is_passable = |edge: usize, to: usize| {
            [self.edges[edge], self.nodes[to]].iter().all(|&on| store.truth(on) != Some(false))
        };
        let Scratch { distances, cuts, .. } = scratch;
        let reach = self.most_on.map(|most| {
            let spare = most.saturating_sub((0..self.nodes.len()).filter(|&node| is_on(node)).count());
            (
                distances.find(&self.graph, start, |edge, to| is_passable(edge, to).then(|| usize::from(!is_on(to)))),
                spare,
            )
        });
        let can_cross = |edge, to: usize| {
            is_passable(edge, to) && reach.as_ref().is_none_or(|(distances, spare)| distances[to] <= *spare)
        };
        cuts.run(&self.graph, start, can_cross, is_on);
        store.work += self.edges.len() as u64;
        (0..self.nodes.len())
            .filter(|&node| !cuts.has_reached(node))
            .try_for_each(|node| store.set_truth(self.nodes[node], false))?;
        for split in cuts.splits.iter().filter(|split| split.cuts_off_marked) {
            store.set_truth(self.nodes[split.node], true)?;
            if split.is_bridge {
                store.set_truth(self.edges[split.edge], true)?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

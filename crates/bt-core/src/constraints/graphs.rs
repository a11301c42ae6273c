//! What the constraints on graphs share. Each edge has a bool operand, its switch.

use crate::expr::Expr;
use crate::model::ModelBuilder;
use crate::sat::solver::Lit;
use crate::support::graph::Graph;

impl ModelBuilder {
    /// The graph of `edges` over so many `nodes`, and the switch of each edge.
    pub(super) fn graph(
        &mut self,
        nodes: usize,
        edges: &[(usize, usize, Expr)],
    ) -> (Graph, Vec<Expr>) {
        assert!(
            edges.iter().all(|&(a, b, _)| a.max(b) < nodes),
            "an edge joins two of the nodes"
        );
        let switches = edges.iter().map(|&(_, _, on)| self.truth(on)).collect();
        (
            Graph::new(nodes, edges.iter().map(|&(a, b, _)| (a, b))),
            switches,
        )
    }
}

/// `graph` and its `switches` without the edges that are always off, if it has any.
pub(super) fn without_dead_edges(graph: &Graph, switches: &[Expr]) -> Option<(Graph, Vec<Expr>)> {
    if !switches.contains(&Expr::FALSE) {
        return None;
    }
    let live = graph
        .ends()
        .zip(switches)
        .filter(|&(_, &on)| on != Expr::FALSE);
    Some((
        Graph::new(graph.nodes, live.clone().map(|(ends, _)| ends)),
        live.map(|(_, &on)| on).collect(),
    ))
}

/// The components that the one numbered `own` gets a cut against, largest first, given a literal
/// for a part of each. A part that is on for certain gives a cut that always applies. Without one,
/// a few serve: the largest component, and the two after this one.
pub(super) fn partners(anchors: &[Lit], own: usize, certain: Option<usize>) -> Vec<Lit> {
    if let Some(certain) = certain {
        return vec![anchors[certain]];
    }
    let mut others = [0, own + 1, own + 2]
        .map(|other| other % anchors.len())
        .to_vec();
    others.retain(|&other| other != own);
    others.sort_unstable();
    others.dedup();
    others.into_iter().map(|other| anchors[other]).collect()
}

//! The graph rules, added as clauses only where a solution breaks them.

use super::encode::Encoding;
use crate::expr::Expr;
use crate::model::{Graph, Node};
use crate::sat::solver::{Lit, TRUE};
use crate::support::graph::Adjacency;
use crate::support::union_find::UnionFind;

/// A stray piece is cut off from this many others at most.
const MOST_PARTNERS: usize = 3;

pub(super) struct Lazy {
    expr: Expr,
    /// The rule is required where this holds.
    guard: Lit,
    /// Whether it is also forbidden elsewhere.
    is_equivalent: bool,
    adjacency: Adjacency,
}

impl Lazy {
    pub fn new(expr: Expr, node: &Node, guard: Lit, is_equivalent: bool) -> Self {
        let adjacency = match node {
            Node::Connected(graph) | Node::Loop(graph) => {
                Adjacency::new(graph.nodes.len(), graph.edges.iter().map(|edge| (edge.0, edge.1)))
            }
            _ => Adjacency::default(),
        };
        Self { expr, guard, is_equivalent, adjacency }
    }
}

/// The sets that `items` fall into, largest first.
fn pieces(sets: &mut UnionFind, items: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut items: Vec<_> = items.map(|(member, item)| (sets.root(member), item)).collect();
    items.sort_unstable();
    let mut pieces: Vec<Vec<_>> =
        items.chunk_by(|a, b| a.0 == b.0).map(|same| same.iter().map(|item| item.1).collect()).collect();
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
    pieces
}

/// A few of the other pieces: the largest, and those next to this one in the list.
fn partners(count: usize, own: usize) -> Vec<usize> {
    let mut partners: Vec<_> = [0, own + 1, own + 2]
        .map(|other| other % count)
        .into_iter()
        .filter(|&other| other != own)
        .take(MOST_PARTNERS)
        .collect();
    partners.sort_unstable();
    partners.dedup();
    partners
}

impl Encoding {
    /// Adds clauses against the solver's solution for each rule that it breaks; false if it breaks none.
    pub(super) fn cut(&mut self) -> bool {
        let (model, lazy) = (self.model.clone(), std::mem::take(&mut self.lazy));
        let mut values = vec![0; if lazy.is_empty() { 0 } else { model.nodes.len() }];
        let mut broken = Vec::new();
        for rule in &lazy {
            let (node, is_required) = (model.node(rule.expr), self.sat.holds(rule.guard));
            if is_required || rule.is_equivalent {
                node.for_each_operand(|operand| {
                    values[operand.index()] = self.integers[operand.index()].read(&self.sat)
                });
                broken.extend(
                    ((node.apply(|operand| values[operand.index()]) != 0) != is_required)
                        .then_some((rule, is_required)),
                );
            }
        }
        for &(rule, is_required) in &broken {
            let outer = std::mem::replace(&mut self.sat.guard, if is_required { rule.guard } else { -rule.guard });
            match model.node(rule.expr) {
                Node::Connected(graph) if is_required => self.cut_pieces(graph, &rule.adjacency, &values),
                Node::Loop(graph) if is_required => self.cut_loops(graph, &rule.adjacency, &values),
                Node::Circuit(next) if is_required => self.cut_cycles(next, &values),
                node => {
                    let mut changes = Vec::new();
                    node.for_each_operand(|operand| changes.push(-self.is(operand, values[operand.index()])));
                    self.sat.require(changes);
                }
            }
            self.sat.guard = outer;
        }
        let has_cut = !broken.is_empty();
        self.lazy = lazy;
        has_cut
    }

    /// While two pieces both have a node on, some way out of one towards the other is open.
    fn cut_pieces(&mut self, graph: &Graph, adjacency: &Adjacency, values: &[i64]) {
        let is_on = |node: usize| values[graph.nodes[node].index()] != 0;
        let mut sets = UnionFind::new(graph.nodes.len());
        for &(a, b, _) in
            graph.edges.iter().filter(|&&(a, b, on)| values[on.index()] != 0 && is_on(a as usize) && is_on(b as usize))
        {
            sets.join(a as usize, b as usize);
        }
        let pieces = pieces(&mut sets, (0..graph.nodes.len()).filter(|&node| is_on(node)).map(|node| (node, node)));
        let nodes = self.truths(&graph.nodes);
        // A node that is on for certain makes a clause that applies for certain.
        let anchors: Vec<_> = pieces
            .iter()
            .map(|piece| piece.iter().copied().min_by_key(|&node| nodes[node].abs()).unwrap_or(0))
            .collect();
        let sure = anchors.iter().position(|&anchor| nodes[anchor] == TRUE);
        for (own, piece) in pieces.iter().enumerate() {
            let around = piece.iter().flat_map(|&node| adjacency.around(node));
            let exits: Vec<_> = around.copied().filter(|&(to, _)| !is_on(to) || sets.root(to) != piece[0]).collect();
            let exits = self.exits(graph, &nodes, &exits);
            let others =
                sure.filter(|&sure| sure != own).map_or_else(|| partners(pieces.len(), own), |sure| vec![sure]);
            // Whichever nodes of the piece are on, they need a way out.
            let members = if nodes[anchors[own]] == TRUE || piece.len() > 12 {
                std::slice::from_ref(&anchors[own])
            } else {
                piece
            };
            for (&member, &other) in members.iter().flat_map(|member| others.iter().map(move |other| (member, other))) {
                self.sat.require(exits.iter().copied().chain([-nodes[member], -nodes[anchors[other]]]));
            }
        }
    }

    /// A closed loop rules out every other edge.
    fn cut_loops(&mut self, graph: &Graph, adjacency: &Adjacency, values: &[i64]) {
        let is_on = |edge: usize| values[graph.edges[edge].2.index()] != 0;
        let mut sets = UnionFind::new(graph.nodes.len());
        let on = || (0..graph.edges.len()).filter(|&edge| is_on(edge));
        on().for_each(|edge| _ = sets.join(graph.edges[edge].0 as usize, graph.edges[edge].1 as usize));
        let loops = pieces(&mut sets, on().map(|edge| (graph.edges[edge].0 as usize, edge)));
        let edges: Vec<_> = graph.edges.iter().map(|edge| self.at_least(edge.2, 1)).collect();
        let anchors: Vec<_> = loops
            .iter()
            .map(|own| own.iter().map(|&edge| edges[edge]).min_by_key(|lit| lit.abs()).unwrap_or(0))
            .collect();
        for (own, members) in loops.iter().enumerate() {
            let root = sets.root(graph.edges[members[0]].0 as usize);
            let around = members
                .iter()
                .flat_map(|&edge| [graph.edges[edge].0, graph.edges[edge].1])
                .flat_map(|node| adjacency.around(node as usize));
            let mut exits: Vec<_> =
                around.filter(|&&(to, _)| sets.root(to) != root).map(|&(_, edge)| edges[edge]).collect();
            exits.sort_unstable();
            exits.dedup();
            let sure = (0..loops.len()).find(|&other| other != own && anchors[other] == TRUE);
            for other in sure.map_or_else(|| partners(loops.len(), own), |sure| vec![sure]) {
                self.sat.require(members.iter().map(|&edge| -edges[edge]).chain([-anchors[other]]));
                self.sat.require(exits.iter().copied().chain([-anchors[own], -anchors[other]]));
            }
        }
    }

    /// Some successor leads out of each short cycle.
    fn cut_cycles(&mut self, next: &[Expr], values: &[i64]) {
        let mut sets = UnionFind::new(next.len());
        (0..next.len()).for_each(|from| _ = sets.join(from, values[next[from].index()] as usize));
        for cycle in pieces(&mut sets, (0..next.len()).map(|node| (node, node))) {
            let arcs: Vec<_> = cycle.iter().flat_map(|&from| self.arcs(next, from)).collect();
            self.sat.require(arcs.into_iter().filter(|arc| sets.root(arc.0) != cycle[0]).map(|arc| arc.1));
        }
    }
}

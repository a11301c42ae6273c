//! What the constraints on graphs share. Each edge has a bool operand, its switch.

use crate::expr::Expr;
use crate::model::ModelBuilder;
use crate::sat::literal::Lit;
use crate::sat::theory::{Fact, Trail, Watched};
use crate::support::graph::{Adjacency, Graph};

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

/// How many nodes it takes to have all the ends of `edges`.
pub(super) fn nodes_of(edges: &[(usize, usize, Expr)]) -> usize {
    let lasts = edges.iter().map(|&(a, b, _)| a.max(b) + 1);
    lasts.max().unwrap_or(0)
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

/// A graph whose nodes and edges have literals, with what its propagators share to find reasons.
pub(super) struct SwitchedGraph {
    pub adjacency: Adjacency,
    pub nodes: Vec<Lit>,
    pub edges: Vec<Lit>,
    /// By node: the last search that reached it.
    reached_by: Vec<u64>,
    searches: u64,
}

/// The nodes that can be reached from one, and the facts that keep them from all others.
pub(super) struct Enclosure {
    pub members: Vec<usize>,
    pub border: Vec<Fact>,
}

impl Enclosure {
    /// Why nothing in `other` can be on while `anchor`, which is in this one, is. Either border
    /// keeps the two apart, so the shorter is given.
    pub fn reason_against<'a>(
        &'a self,
        other: &'a Self,
        anchor: Lit,
    ) -> impl Iterator<Item = Fact> {
        let is_shorter = self.border.len() < other.border.len();
        let border = if is_shorter {
            &self.border
        } else {
            &other.border
        };
        border.iter().copied().chain([Fact::Holds(anchor)])
    }
}

impl SwitchedGraph {
    pub fn new(adjacency: Adjacency, nodes: Vec<Lit>, edges: Vec<Lit>) -> Self {
        Self {
            reached_by: vec![0; nodes.len()],
            adjacency,
            nodes,
            edges,
            searches: 0,
        }
    }

    pub fn watched(&self) -> Vec<Watched> {
        self.nodes
            .iter()
            .chain(&self.edges)
            .map(|&lit| Watched::Literal(lit))
            .collect()
    }

    /// The literal that is false, if the way along `edge` to the node `to` is shut.
    #[inline]
    pub fn obstacle(&self, edge: usize, to: usize, trail: &Trail) -> Option<Lit> {
        [self.nodes[to], self.edges[edge]]
            .into_iter()
            .find(|&lit| trail.truth(lit) == Some(false))
    }

    /// Searches from `start` along all that is not off, and that `is_avoided(edge, to)` leaves.
    pub fn enclosure(
        &mut self,
        start: usize,
        is_avoided: impl Fn(usize, usize) -> bool,
        trail: &mut Trail,
    ) -> Enclosure {
        self.searches += 1;
        self.reached_by[start] = self.searches;
        let mut members = vec![start];
        let mut shut = Vec::new();
        let mut next = 0;
        while let Some(&node) = members.get(next) {
            next += 1;
            for &(to, edge) in self.adjacency.around(node) {
                if self.reached_by[to] == self.searches || is_avoided(edge, to) {
                    continue;
                }
                if let Some(lit) = self.obstacle(edge, to, trail) {
                    shut.push((to, lit));
                } else {
                    self.reached_by[to] = self.searches;
                    members.push(to);
                }
            }
        }
        trail.work += 4 + 2 * members.len() as u64;
        shut.retain(|&(to, _)| self.reached_by[to] != self.searches);
        Enclosure {
            members,
            border: shut.into_iter().map(|(_, lit)| Fact::Holds(-lit)).collect(),
        }
    }
}

/// Of some literals, each with a number, the one that has been true the longest. It makes the most
/// general reason.
pub(super) fn longest_true(
    lits: impl Iterator<Item = (usize, Lit)>,
    trail: &Trail,
) -> Option<(usize, Lit)> {
    lits.filter(|&(_, lit)| trail.is_true(lit))
        .min_by_key(|&(_, lit)| trail.time_of(lit))
}

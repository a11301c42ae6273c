//! The nodes that are on form at most one area, joined by the edges that are on.
//!
//! - Propagator: what cannot reach a node that is on is turned off, and the articulation points
//!   and bridges between such nodes are turned on (Tarjan). It is domain consistent. Where
//!   another rule limits the area's size, what is too far away is turned off too.
//! - Clauses: paths to a node that is on for certain, where the area is small. Otherwise the
//!   same reasoning runs in the SAT search, with the border of a component as its reason.
//! - Counting state: the partition of the frontier.

use super::graphs::{SwitchedGraph, longest_true, without_dead_edges};
use super::partition;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings, Topic};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::{FALSE, Lit, TRUE};
use crate::sat::theory::{ExplainingPropagator, Fact, Inference, Pace, Trail, Watched};
use crate::support::graph::{Adjacency, CutFinder, Graph};
use crate::support::union_find::UnionFind;

/// The operands are a switch for each node, and then one for each edge.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Connected {
    graph: Graph,
}

impl ModelBuilder {
    /// Whether the `nodes` that hold form at most one piece. An edge `(a, b, on)` joins the nodes
    /// at the places `a` and `b` where it and both of them hold.
    ///
    /// # Panics
    /// If an edge names a place outside `nodes`.
    pub fn connected(&mut self, nodes: &[Expr], edges: &[(usize, usize, Expr)]) -> Expr {
        let (graph, edges) = self.graph(nodes.len(), edges);
        let nodes = self.truths(nodes);
        self.global(Global::new(Connected { graph }, [nodes, edges].concat()))
    }
}

impl Constraint for Connected {
    fn holds(&self, values: &[i64]) -> bool {
        let (nodes, edges) = values.split_at(self.graph.nodes);
        let mut areas = nodes.iter().filter(|&&on| on != 0).count();
        let mut sets = UnionFind::new(nodes.len());
        for ((a, b), &on) in self.graph.ends().zip(edges) {
            if on != 0 && nodes[a] != 0 && nodes[b] != 0 && sets.join(a, b) {
                areas -= 1;
            }
        }
        areas <= 1
    }

    fn simplify(&self, operands: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        let (nodes, edges) = operands.split_at(self.graph.nodes);
        match without_dead_edges(&self.graph, edges) {
            Some((graph, edges)) => {
                Simplified::Into(Global::new(Self { graph }, [nodes, &edges].concat()))
            }
            None => Simplified::Unchanged,
        }
    }

    fn post(&self, operands: &[Expr], poster: &mut Poster, model: &dyn Surroundings) {
        let (nodes, edges) = operands.split_at(self.graph.nodes);
        poster.post(ConnectedPropagator {
            nodes: poster.views(nodes),
            edges: poster.views(edges),
            graph: self.graph.adjacency(),
            most_on: model.most_true(nodes),
        });
    }

    /// Where some node is on for certain, every other that is on has a way out.
    fn require(&self, operands: &[Expr], encoder: &mut Encoder, model: &dyn Surroundings) {
        let (node_switches, edges) = operands.split_at(self.graph.nodes);
        let nodes = encoder.truths(node_switches);
        let graph = self.graph.adjacency();
        if let Some(root) = nodes.iter().position(|&on| on == TRUE) {
            let others: Vec<_> = (0..nodes.len())
                .filter(|&node| node != root && nodes[node] != FALSE)
                .collect();
            for &node in &others {
                let exits = exits(graph.around(node), &nodes, edges, encoder);
                encoder.sat.require(exits.into_iter().chain([-nodes[node]]));
            }
            if let Some(most) = model.most_true(node_switches)
                && most.saturating_mul(nodes.len()) <= encoder.tuning().most_path_steps
            {
                let reached =
                    reached_within(most.saturating_sub(1), root, &graph, &nodes, edges, encoder);
                for &node in &others {
                    encoder.sat.require([-nodes[node], reached[node]]);
                }
                return;
            }
        }
        let edges = encoder.truths(edges);
        encoder.sat.post(OneComponent {
            graph: SwitchedGraph::new(graph, nodes, edges),
            cuts: CutFinder::default(),
        });
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(&self, operands: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        Some(partition::counting_state(&self.graph, operands))
    }

    fn profile(&self) -> Profile {
        Profile {
            topic: Topic::Connection,
            is_graph: true,
            is_area: true,
            has_tiny_solutions: true,
            ..Profile::PLAIN
        }
    }
}

/// For each of `ways`, a neighbour and the edge to it, whether both are on.
fn exits(
    ways: &[(usize, usize)],
    nodes: &[Lit],
    edges: &[Expr],
    encoder: &mut Encoder,
) -> Vec<Lit> {
    let mut exits = Vec::new();
    for &(to, edge) in ways {
        let is_on = encoder.truth(edges[edge]);
        exits.push(encoder.sat.all([is_on, nodes[to]]));
    }
    exits
}

/// For each node, whether a path of at most so many `steps` leads there from `root`: a
/// breadth-first search, unrolled into clauses.
fn reached_within(
    steps: usize,
    root: usize,
    graph: &Adjacency,
    nodes: &[Lit],
    edges: &[Expr],
    encoder: &mut Encoder,
) -> Vec<Lit> {
    let mut reached = vec![FALSE; nodes.len()];
    reached[root] = TRUE;
    let mut frontier = vec![root];
    for _ in 0..steps {
        frontier = frontier
            .iter()
            .flat_map(|&node| graph.around(node))
            .map(|&(to, _)| to)
            .collect();
        frontier.sort_unstable();
        frontier.dedup();
        frontier.retain(|&node| reached[node] != nodes[node]);
        let mut reached_now = Vec::new();
        for &node in &frontier {
            let ways = exits(graph.around(node), &reached, edges, encoder);
            let has_way = encoder.sat.any(ways);
            reached_now.push(encoder.sat.all([nodes[node], has_way]));
        }
        for (&node, now) in frontier.iter().zip(reached_now) {
            encoder.sat.define([-reached[node], now]);
            reached[node] = now;
        }
    }
    reached
}

/// Every node that is on has a way to one of them, the root.
struct OneComponent {
    graph: SwitchedGraph,
    cuts: CutFinder,
}

impl OneComponent {
    /// Turns off each component that has no way to the root.
    fn turn_off_strays(&mut self, root: usize, trail: &mut Trail) -> Inference {
        let graph = &mut self.graph;
        let mut home = None;
        for node in 0..graph.nodes.len() {
            if self.cuts.has_reached(node) || trail.truth(graph.nodes[node]) == Some(false) {
                continue;
            }
            let stray = graph.enclosure(node, |_, _| false, trail);
            let home = home.get_or_insert_with(|| graph.enclosure(root, |_, _| false, trail));
            let reason = trail.because(home.reason_against(&stray, graph.nodes[root]));
            let members = stray
                .members
                .iter()
                .map(|&member| (member, graph.nodes[member]));
            for (_, lit) in longest_true(members.clone(), trail)
                .into_iter()
                .chain(members)
            {
                trail.infer(Fact::Holds(-lit), reason)?;
            }
        }
        Ok(())
    }

    /// Turns on each node and edge that is the only way from the root to a node that is on.
    fn turn_on_passages(&mut self, root: usize, trail: &mut Trail) -> Inference {
        let graph = &mut self.graph;
        for split in self
            .cuts
            .splits
            .iter()
            .filter(|split| split.cuts_off_marked)
        {
            let bridge = split.is_bridge.then_some((graph.edges[split.edge], true));
            for (lit, is_edge) in [(graph.nodes[split.node], false)].into_iter().chain(bridge) {
                if trail.is_true(lit) {
                    continue;
                }
                let is_avoided = |edge, to| {
                    if is_edge {
                        edge == split.edge
                    } else {
                        to == split.node
                    }
                };
                let beyond = graph.enclosure(split.beyond, is_avoided, trail);
                let members = beyond
                    .members
                    .iter()
                    .map(|&member| (member, graph.nodes[member]));
                if let Some((_, far)) = longest_true(members, trail) {
                    let ends = [graph.nodes[root], far].map(Fact::Holds);
                    let reason = trail.because(beyond.border.into_iter().chain(ends));
                    trail.infer(Fact::Holds(lit), reason)?;
                }
            }
        }
        Ok(())
    }
}

impl ExplainingPropagator for OneComponent {
    fn watched(&self) -> Vec<Watched> {
        self.graph.watched()
    }

    fn pace(&self) -> Pace {
        Pace::Paced
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        let graph = &self.graph;
        trail.work += (graph.nodes.len() + graph.edges.len()) as u64;
        let Some((root, _)) = longest_true(graph.nodes.iter().copied().enumerate(), trail) else {
            return Ok(());
        };
        let is_open = |edge, to| graph.obstacle(edge, to, trail).is_none();
        self.cuts.run(&graph.adjacency, root, is_open, |node| {
            trail.is_true(graph.nodes[node])
        });
        // Nodes and edges may share literals, so turning strays off can shut a passage.
        self.turn_on_passages(root, trail)?;
        self.turn_off_strays(root, trail)
    }
}

struct ConnectedPropagator {
    nodes: Box<[View]>,
    edges: Box<[View]>,
    graph: Adjacency,
    /// A limit on the nodes that are on, which another rule enforces.
    most_on: Option<usize>,
}

impl Propagator for ConnectedPropagator {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &view in self.nodes.iter().chain(&self.edges) {
            watch(view, Wake::Fixed);
        }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let is_on = |node: usize| store.truth(self.nodes[node]) == Some(true);
        let Some(start) = (0..self.nodes.len()).find(|&node| is_on(node)) else {
            return Ok(());
        };
        let is_passable = |edge: usize, to: usize| {
            store.truth(self.edges[edge]) != Some(false)
                && store.truth(self.nodes[to]) != Some(false)
        };
        let Scratch {
            distances, cuts, ..
        } = scratch;
        // How many more nodes each needs turned on to join the start, and how many more may be.
        let mut reach = None;
        if let Some(most) = self.most_on {
            let spare =
                most.saturating_sub((0..self.nodes.len()).filter(|&node| is_on(node)).count());
            let cost = |edge, to| is_passable(edge, to).then(|| usize::from(!is_on(to)));
            reach = Some((distances.find(&self.graph, start, cost), spare));
        }
        let can_cross = |edge, to: usize| {
            is_passable(edge, to) && reach.is_none_or(|(needed, spare)| needed[to] <= spare)
        };
        cuts.run(&self.graph, start, can_cross, is_on);
        store.work += self.edges.len() as u64;
        for (node, &view) in self.nodes.iter().enumerate() {
            if !cuts.has_reached(node) {
                store.set_truth(view, false)?;
            }
        }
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

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let nodes = variables(builder, 5, 0..=1);
            let mut switches = variables(builder, 4, 0..=1);
            switches.extend([Expr::TRUE, Expr::TRUE, Expr::FALSE]);
            let edge = |&on: &Expr| (random.random_range(0..5), random.random_range(0..5), on);
            let edges: Vec<_> = switches.iter().map(edge).collect();
            builder.connected(&nodes, &edges)
        });
    }
}

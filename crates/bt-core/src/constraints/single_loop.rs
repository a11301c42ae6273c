//! The edges that are on form exactly one closed loop. A path is such a loop with one more edge,
//! which joins its ends and is always on.
//!
//! - Propagator: each node keeps two edges or none. An edge is turned off if it would close a
//!   loop early, is a bridge (Tarjan), or is out of the loop's reach.
//! - Clauses: the degree of each node. The rest of that reasoning, but for bridges, runs in the
//!   SAT search, with a path or the border of a component as its reason.
//! - Counting state: the ends of the paths that cross the frontier.

use super::graphs::{SwitchedGraph, longest_true, nodes_of, without_dead_edges};
use super::path_ends::{Cycle, Link};
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings, Topic};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::{FALSE, Lit, TRUE};
use crate::sat::solver::Sat;
use crate::sat::theory::{ExplainingPropagator, Fact, Inference, Pace, Trail, Watched};
use crate::support::graph::{Adjacency, Graph};
use crate::support::union_find::UnionFind;

/// The operands are a switch for each edge.
#[derive(Debug, PartialEq, Eq, Hash)]
struct SingleLoop {
    graph: Graph,
}

impl ModelBuilder {
    /// Whether the edges `(a, b, on)` that hold form exactly one closed loop. Nodes are numbered
    /// from 0.
    pub fn single_loop(&mut self, edges: &[(usize, usize, Expr)]) -> Expr {
        let (graph, switches) = self.graph(nodes_of(edges), edges);
        self.global(Global::new(SingleLoop { graph }, switches))
    }

    /// Whether the edges `(a, b, on)` that hold form one simple path between `from` and `to`, and
    /// nothing else.
    ///
    /// # Panics
    /// If the two are the same node.
    pub fn path(&mut self, edges: &[(usize, usize, Expr)], from: usize, to: usize) -> Expr {
        assert_ne!(from, to, "a path has two different ends");
        self.single_loop(&[edges, &[(from, to, Expr::TRUE)]].concat())
    }
}

impl Constraint for SingleLoop {
    fn holds(&self, edges: &[i64]) -> bool {
        let mut sets = UnionFind::new(self.graph.nodes);
        let mut degrees = vec![0u32; self.graph.nodes];
        let mut cycles = 0;
        for ((a, b), &on) in self.graph.ends().zip(edges) {
            if on != 0 {
                degrees[a] += 1;
                degrees[b] += 1;
                if !sets.join(a, b) {
                    cycles += 1;
                }
            }
        }
        cycles == 1 && degrees.iter().all(|&degree| degree == 0 || degree == 2)
    }

    fn simplify(&self, edges: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        match without_dead_edges(&self.graph, edges) {
            Some((graph, edges)) => Simplified::Into(Global::new(Self { graph }, edges)),
            None => Simplified::Unchanged,
        }
    }

    fn post(&self, edges: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let edges = self.graph.ends().zip(edges).map(|((a, b), &on)| Edge {
            a,
            b,
            on: poster.view(on),
        });
        poster.post(LoopPropagator {
            edges: edges.collect(),
            graph: self.graph.adjacency(),
        });
    }

    fn require(&self, edges: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let edges = encoder.truths(edges);
        let graph = self.graph.adjacency();
        for node in 0..graph.len() {
            let around = graph.around(node).iter().map(|&(_, edge)| edges[edge]);
            require_two_or_none(
                &around.filter(|&on| on != FALSE).collect::<Vec<_>>(),
                &mut encoder.sat,
            );
        }
        encoder.sat.require(edges.iter().copied());
        let ends: Vec<_> = self.graph.ends().collect();
        encoder.sat.post(NoEarlyClosing {
            nodes: self.graph.nodes,
            edges: ends
                .iter()
                .zip(&edges)
                .filter(|&(_, &on)| on != FALSE)
                .map(|(&(a, b), &on)| (a, b, on))
                .collect(),
            paths: UnionFind::default(),
        });
        encoder.sat.post(NoStrays {
            ends,
            graph: SwitchedGraph::new(graph, vec![TRUE; self.graph.nodes], edges),
            first: 0,
        });
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(&self, edges: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        let link = |((a, b), &switch)| Link {
            ends: [a, b],
            is_directed: false,
            switch,
        };
        let cycle = Cycle {
            nodes: self.graph.nodes,
            links: self.graph.ends().zip(edges).map(link).collect(),
            visits_all: false,
            is_reversed: None,
        };
        Some(cycle.counting_state())
    }

    fn profile(&self) -> Profile {
        Profile {
            topic: Topic::Loop,
            is_graph: true,
            has_tiny_solutions: true,
            literals: self.graph.nodes,
            ..Profile::PLAIN
        }
    }
}

fn require_two_or_none(edges: &[Lit], sat: &mut Sat) {
    if edges.len() > sat.tuning().most_direct_degree {
        // A sequential counter: whether at least one, two and three are on so far.
        let [mut one, mut two, mut three] = [FALSE; 3];
        for &on in edges {
            let is_second = sat.all([one, on]);
            let is_third = sat.all([two, on]);
            one = sat.any([one, on]);
            two = sat.any([two, is_second]);
            three = sat.any([three, is_third]);
        }
        sat.require([-one, two]);
        sat.require([-three]);
        return;
    }
    for (at, &first) in edges.iter().enumerate() {
        let others = edges[..at].iter().chain(&edges[at + 1..]).copied();
        sat.require(others.chain([-first]));
        for (next, &second) in edges[..at].iter().enumerate() {
            for &third in &edges[..next] {
                sat.require([-first, -second, -third]);
            }
        }
    }
}

/// Turns off each edge that would close a path while an edge outside it is on.
struct NoEarlyClosing {
    nodes: usize,
    edges: Vec<(usize, usize, Lit)>,
    paths: UnionFind,
}

impl ExplainingPropagator for NoEarlyClosing {
    fn watched(&self) -> Vec<Watched> {
        self.edges
            .iter()
            .map(|&(_, _, on)| Watched::Literal(on))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Paced
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        let Self {
            nodes,
            edges,
            paths,
        } = self;
        trail.work += 2 * edges.len() as u64;
        paths.reset(*nodes);
        let mut on = Vec::new();
        let mut closing = Vec::new();
        for &(a, b, lit) in &*edges {
            match trail.truth(lit) {
                Some(true) if paths.join(a, b) => on.push((a, lit)),
                Some(false) => {}
                _ => closing.push((a, b, lit)),
            }
        }
        closing.retain(|&(a, b, _)| paths.root(a) == paths.root(b));
        if closing.is_empty() {
            return Ok(());
        }
        // Path by path, the oldest edge first, since that makes the most general reason.
        let mut on: Vec<_> = on
            .into_iter()
            .map(|(a, lit)| (paths.root(a), trail.time_of(lit), lit))
            .collect();
        on.sort_unstable();
        let mut oldest: Vec<_> = on
            .chunk_by(|a, b| a.0 == b.0)
            .map(|path| (path[0].1, path[0].0, path[0].2))
            .collect();
        oldest.sort_unstable();
        trail.work += 2 * on.len() as u64;
        let mut closed = None;
        for (a, _, lit) in closing {
            let path = paths.root(a);
            let other = oldest
                .iter()
                .find(|&&(_, own, _)| own != path)
                .map(|&(_, _, lit)| lit);
            // An edge from a node to itself is on no path.
            if let Some(other) = other.or(closed) {
                let own = on[on.partition_point(|edge| edge.0 < path)..]
                    .iter()
                    .take_while(|edge| edge.0 == path);
                let reason = trail.because(own.map(|edge| edge.2).chain([other]).map(Fact::Holds));
                trail.infer(Fact::Holds(-lit), reason)?;
            } else if trail.is_true(lit) {
                closed = Some(lit);
            }
        }
        Ok(())
    }
}

/// Turns off the edges in each component that has no way to an edge that is on.
struct NoStrays {
    ends: Vec<(usize, usize)>,
    graph: SwitchedGraph,
    /// The edge that was last used so.
    first: usize,
}

impl ExplainingPropagator for NoStrays {
    fn watched(&self) -> Vec<Watched> {
        self.graph.watched()
    }

    fn pace(&self) -> Pace {
        Pace::Optional
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        trail.work += 4 * self.ends.len() as u64;
        if !self
            .graph
            .edges
            .get(self.first)
            .is_some_and(|&on| trail.is_true(on))
        {
            match longest_true(self.graph.edges.iter().copied().enumerate(), trail) {
                Some((edge, _)) => self.first = edge,
                None => return Ok(()),
            }
        }
        let first = self.first;
        let graph = &mut self.graph;
        let home = graph.enclosure(self.ends[first].0, |_, _| false, trail);
        let mut is_home = vec![false; graph.nodes.len()];
        for &node in &home.members {
            is_home[node] = true;
        }
        for (edge, &(node, _)) in self.ends.iter().enumerate() {
            if is_home[node] || trail.truth(graph.edges[edge]) == Some(false) {
                continue;
            }
            let stray = graph.enclosure(node, |_, _| false, trail);
            let reason = trail.because(home.reason_against(&stray, graph.edges[first]));
            let around = stray
                .members
                .iter()
                .flat_map(|&member| graph.adjacency.around(member));
            let inside = around
                .map(|&(_, edge)| (edge, graph.edges[edge]))
                .filter(|&(_, lit)| trail.truth(lit) != Some(false));
            let inside: Vec<_> = inside.collect();
            for &(_, lit) in longest_true(inside.iter().copied(), trail)
                .iter()
                .chain(&inside)
            {
                trail.infer(Fact::Holds(-lit), reason)?;
            }
        }
        Ok(())
    }
}

struct Edge {
    a: usize,
    b: usize,
    on: View,
}

struct LoopPropagator {
    edges: Box<[Edge]>,
    graph: Adjacency,
}

impl LoopPropagator {
    /// Leaves `node` two edges or none.
    fn settle_degree(&self, store: &mut Store, node: usize) -> Narrowing {
        let around = || {
            self.graph
                .around(node)
                .iter()
                .map(|&(_, edge)| self.edges[edge].on)
        };
        let on = around()
            .filter(|&edge| store.truth(edge) == Some(true))
            .count();
        let open = around().filter(|&edge| store.truth(edge).is_none()).count();
        let truth = match (on, open) {
            (3.., _) | (1, 0) => return Err(Conflict),
            (2, 1..) | (0, 1) => false,
            (1, 1) => true,
            _ => return Ok(()),
        };
        for edge in around() {
            if store.truth(edge).is_none() {
                store.set_truth(edge, truth)?;
            }
        }
        Ok(())
    }
}

impl Propagator for LoopPropagator {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, edge) in self.edges.iter().enumerate() {
            watch(edge.on, Wake::Advise(at));
            watch(edge.on, Wake::Fixed);
        }
    }

    fn advise(&self, store: &mut Store, edge: usize) -> Narrowing {
        self.settle_degree(store, self.edges[edge].a)?;
        self.settle_degree(store, self.edges[edge].b)
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        store.work += 2 * self.edges.len() as u64;
        let Scratch {
            truths,
            sets: paths,
            cuts,
            ..
        } = scratch;
        let truths = &*filled(truths, self.edges.iter().map(|edge| store.truth(edge.on)));
        let on = || {
            self.edges
                .iter()
                .zip(truths)
                .filter(|&(_, &truth)| truth == Some(true))
                .map(|(edge, _)| edge)
        };
        let Some(start) = on().next().map(|edge| edge.a) else {
            return if truths.contains(&None) {
                Ok(())
            } else {
                Err(Conflict)
            };
        };
        paths.reset(self.graph.len());
        let mut is_closed = false;
        for edge in on() {
            is_closed |= !paths.join(edge.a, edge.b);
        }
        let is_one_path = on().all(|edge| paths.root(edge.a) == paths.root(start));
        if is_closed && !is_one_path {
            return Err(Conflict);
        }
        cuts.run(
            &self.graph,
            start,
            |edge, _| truths[edge] != Some(false),
            |_| false,
        );
        for (edge, truth) in self.edges.iter().zip(truths) {
            let mut closes_early = || !is_one_path && paths.root(edge.a) == paths.root(edge.b);
            if !cuts.has_reached(edge.a) || truth.is_none() && (is_closed || closes_early()) {
                store.set_truth(edge.on, false)?;
            }
        }
        for split in cuts.splits.iter().filter(|split| split.is_bridge) {
            store.set_truth(self.edges[split.edge].on, false)?;
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::harness::{Strength, check, variables};

    /// Two triangles with three rungs between them.
    const ENDS: [(usize, usize); 9] = [
        (0, 1),
        (1, 2),
        (2, 0),
        (3, 4),
        (4, 5),
        (5, 3),
        (0, 3),
        (1, 4),
        (2, 5),
    ];

    fn has_settled_degrees(edges: &[Vec<i64>]) -> bool {
        (0..6).all(|node| {
            let around = || {
                ENDS.iter()
                    .zip(edges)
                    .filter(|&(&(a, b), _)| a == node || b == node)
            };
            let on = around().filter(|(_, values)| **values == [1]).count();
            let open = around().filter(|(_, values)| values.len() == 2).count();
            matches!((on, open), (2, 0) | (1, 2..) | (0, 0) | (0, 2..))
        })
    }

    fn could_close_early(edges: &[Vec<i64>]) -> bool {
        let mut paths = UnionFind::new(6);
        let with = |values: &'static [i64]| {
            ENDS.iter()
                .zip(edges)
                .filter(move |(_, own)| **own == values)
                .map(|(&ends, _)| ends)
        };
        for (a, b) in with(&[1]) {
            paths.join(a, b);
        }
        let has_several_paths = paths.groups(with(&[1])).len() > 1;
        has_several_paths && with(&[0, 1]).any(|(a, b)| paths.root(a) == paths.root(b))
    }

    #[test]
    fn leaves_each_node_two_edges_or_none_and_no_edge_that_closes_early() {
        let is_settled =
            |edges: &[Vec<i64>]| has_settled_degrees(edges) && !could_close_early(edges);
        check(Strength::Leaves(is_settled), |_, builder| {
            let switches = variables(builder, ENDS.len(), 0..=1);
            let edges: Vec<_> = ENDS
                .iter()
                .zip(switches)
                .map(|(&(a, b), on)| (a, b, on))
                .collect();
            builder.single_loop(&edges)
        });
    }

    #[test]
    fn a_path_keeps_one_edge_at_each_end() {
        let has_an_edge_at_each_end = |edges: &[Vec<i64>]| {
            [[0, 2, 6], [3, 4, 7]].iter().all(|around| {
                let on = around.iter().filter(|&&edge| edges[edge] == [1]).count();
                let open = around.iter().filter(|&&edge| edges[edge].len() == 2);
                matches!((on, open.count()), (1, 0) | (0, 2..))
            })
        };
        check(Strength::Leaves(has_an_edge_at_each_end), |_, builder| {
            let switches = variables(builder, ENDS.len(), 0..=1);
            let edges = ENDS.iter().zip(switches).map(|(&(a, b), on)| (a, b, on));
            builder.path(&edges.collect::<Vec<_>>(), 0, 4)
        });
    }
}

//! The edges that are on hold no cycle: they are a forest.
//!
//! - Propagator: an edge is turned off if others join its ends already (union-find). It is domain
//!   consistent.
//! - Clauses: only for a cycle, where it must fail. Otherwise the same reasoning runs in the SAT
//!   search, with the path as its reason.
//! - Counting state: the partition of the frontier.

use super::forest::Forest;
use super::graph_frontier::{edges_at, known_at};
use super::graphs::{nodes_of, without_dead_edges};
use super::pieces::Pieces;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings, Topic};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;
use crate::sat::theory::{ExplainingPropagator, Fact, Inference, Pace, Trail, Watched};
use crate::support::graph::Graph;
use crate::support::union_find::UnionFind;

/// The operands are a switch for each edge.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Acyclic {
    graph: Graph,
}

impl ModelBuilder {
    /// Whether the edges `(a, b, on)` that hold have no cycle. Nodes are numbered from 0.
    pub fn acyclic(&mut self, edges: &[(usize, usize, Expr)]) -> Expr {
        let (graph, switches) = self.graph(nodes_of(edges), edges);
        self.global(Global::new(Acyclic { graph }, switches))
    }
}

impl Constraint for Acyclic {
    fn holds(&self, edges: &[i64]) -> bool {
        let mut sets = UnionFind::new(self.graph.nodes);
        let mut edges = self.graph.ends().zip(edges);
        edges.all(|((a, b), &on)| on == 0 || sets.join(a, b))
    }

    fn simplify(&self, edges: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        match without_dead_edges(&self.graph, edges) {
            Some((graph, edges)) => Simplified::Into(Global::new(Self { graph }, edges)),
            None => Simplified::Unchanged,
        }
    }

    fn post(&self, edges: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        poster.post(AcyclicPropagator {
            nodes: self.graph.nodes,
            edges: self.graph.ends().zip(poster.views(edges)).collect(),
        });
    }

    fn require(&self, edges: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let propagator = NoClosing::new(&self.graph, encoder.truths(edges));
        encoder.sat.post(propagator);
    }

    /// Where it fails, some of the edges that are on have no loose end.
    fn reify(&self, edges: &[Expr], encoder: &mut Encoder) -> Option<Lit> {
        let edges = encoder.truths(edges);
        let sat = &mut encoder.sat;
        let holds = sat.fresh();
        let in_cycle: Vec<_> = edges.iter().map(|_| sat.fresh()).collect();
        sat.define(in_cycle.iter().copied().chain([holds]));
        let adjacency = self.graph.adjacency();
        for (edge, (a, b)) in self.graph.ends().enumerate() {
            sat.define([-in_cycle[edge], edges[edge]]);
            for end in [a, b].into_iter().filter(|_| a != b) {
                let others = adjacency.around(end).iter().filter(|way| way.1 != edge);
                sat.define(others.map(|way| in_cycle[way.1]).chain([-in_cycle[edge]]));
            }
        }
        let outer = std::mem::replace(&mut sat.guard, holds);
        sat.post(NoClosing::new(&self.graph, edges));
        sat.guard = outer;
        Some(holds)
    }

    fn counting_state(&self, edges: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        let nodes = self.graph.nodes;
        let ends: Vec<_> = self.graph.ends().map(<[usize; 2]>::from).collect();
        let tie = |operands| Tie {
            operands,
            states: 3,
        };
        let ties = edges_at(nodes, ends.iter().copied()).into_iter().map(tie);
        Some(CountingState::condition(
            edges.to_vec(),
            ties.collect(),
            move |tracker| {
                let timed: Vec<_> = (0..ends.len())
                    .map(|edge| (ends[edge], known_at(tracker, &[edge])))
                    .collect();
                for (visit, pieces) in Pieces::at_each_visit(nodes, &timed, tracker) {
                    let switch = tracker.read(visit.edge, visit.step);
                    tracker.check(visit.step, move |row| {
                        for &end in visit.ends.iter().filter(|end| end.is_new) {
                            pieces.begin(row, end);
                        }
                        if row.value(switch) != 0 {
                            match visit.ends.map(|end| pieces.name(row, end)) {
                                [Some(a), Some(b)] if a != b => pieces.merge(row, a, b),
                                _ => return false,
                            };
                        }
                        for &end in visit.ends.iter().filter(|end| end.left == 0) {
                            pieces.leave(row, end);
                        }
                        true
                    });
                }
            },
        ))
    }

    fn profile(&self) -> Profile {
        Profile {
            topic: Topic::Connection,
            is_graph: true,
            ..Profile::PLAIN
        }
    }
}

/// Turns off each edge whose ends are joined without it.
struct NoClosing {
    forest: Forest,
    loose: Vec<(usize, usize, usize)>,
}

impl NoClosing {
    fn new(graph: &Graph, edges: Vec<Lit>) -> Self {
        Self {
            forest: Forest::new(graph, edges),
            loose: Vec::new(),
        }
    }
}

impl ExplainingPropagator for NoClosing {
    fn watched(&self) -> Vec<Watched> {
        let edges = self.forest.edges.iter();
        edges.map(|&on| Watched::Literal(on)).collect()
    }

    fn pace(&self) -> Pace {
        Pace::Paced
    }

    fn notice(&mut self, edge: Option<usize>, trail: &Trail) {
        let forest = &mut self.forest;
        match edge {
            Some(edge) if trail.is_true(forest.edges[edge]) => {
                forest.note_change(forest.ends[edge].0)
            }
            Some(_) => {}
            None => forest.note_change_everywhere(),
        }
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        let Self { forest, loose } = self;
        while let Some(part) = forest.next_changed(trail) {
            forest.loose_edges(&part, loose);
            for &(from, edge, to) in &*loose {
                let on = forest.edges[edge];
                if forest.is_in(to, &part) && trail.truth(on) != Some(false) {
                    let reason = trail.because(forest.path(from, to));
                    trail.infer(Fact::Holds(-on), reason)?;
                }
            }
        }
        Ok(())
    }
}

struct AcyclicPropagator {
    nodes: usize,
    edges: Box<[((usize, usize), View)]>,
}

impl Propagator for AcyclicPropagator {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &(_, on) in &self.edges {
            watch(on, Wake::Fixed);
        }
    }

    fn propagate(&self, store: &mut Store, Scratch { sets, .. }: &mut Scratch) -> Narrowing {
        store.work += 2 * self.edges.len() as u64;
        sets.reset(self.nodes);
        for &((a, b), on) in &self.edges {
            if store.truth(on) == Some(true) && !sets.join(a, b) {
                return Err(Conflict);
            }
        }
        for &((a, b), on) in &self.edges {
            if store.truth(on).is_none() && sets.root(a) == sets.root(b) {
                store.set_truth(on, false)?;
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
            let mut switches = variables(builder, 8, 0..=1);
            switches.extend([Expr::TRUE, Expr::FALSE]);
            let edge = |&on: &Expr| (random.random_range(0..6), random.random_range(0..6), on);
            builder.acyclic(&switches.iter().map(edge).collect::<Vec<_>>())
        });
    }
}

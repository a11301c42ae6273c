//! The edges that are on divide the nodes into parts. Every edge within one part is on, and each
//! node has the size of its part.
//!
//! - Propagator: the sizes in a part share their bounds. Those lie between the nodes that it has
//!   and those that it could reach, and all parts must fit in the graph. An edge is off if it would
//!   make a part too large.
//! - Clauses: none. `explain` does the same and more in the SAT search.
//! - Counting state: the partition of the frontier, with each piece's size and which pieces must
//!   stay apart.

mod counting;
mod explain;
mod propagator;

use self::explain::PartSizes;
use self::propagator::RegionsPropagator;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings, Topic};
use crate::propagation::poster::Poster;
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;
use crate::support::graph::Graph;
use crate::support::union_find::UnionFind;

/// The operands are a size for each node, and then a switch for each edge.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Regions {
    graph: Graph,
}

impl ModelBuilder {
    /// Whether the edges `(a, b, on)` that hold join the places of `sizes` into parts, such that
    /// every edge within one part holds, and each size is the number of places in its part.
    ///
    /// # Panics
    /// If an edge names a place outside `sizes`.
    pub fn regions(&mut self, sizes: &[Expr], edges: &[(usize, usize, Expr)]) -> Expr {
        let (graph, edges) = self.graph(sizes.len(), edges);
        self.global(Global::new(Regions { graph }, [sizes, &edges].concat()))
    }
}

impl Constraint for Regions {
    fn holds(&self, values: &[i64]) -> bool {
        let (sizes, edges) = values.split_at(self.graph.nodes);
        let edges = || self.graph.ends().zip(edges);
        let mut parts = UnionFind::new(sizes.len());
        for ((a, b), _) in edges().filter(|&(_, &on)| on != 0) {
            parts.join(a, b);
        }
        let mut counts = vec![0; sizes.len()];
        for node in 0..sizes.len() {
            counts[parts.root(node)] += 1;
        }
        edges().all(|((a, b), &on)| on != 0 || parts.root(a) != parts.root(b))
            && (0..sizes.len()).all(|node| sizes[node] == counts[parts.root(node)])
    }

    fn simplify(&self, _: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        Simplified::Unchanged
    }

    fn post(&self, operands: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let (sizes, edges) = operands.split_at(self.graph.nodes);
        poster.post(RegionsPropagator {
            sizes: poster.views(sizes),
            edges: self.graph.ends().zip(poster.views(edges)).collect(),
        });
    }

    fn require(&self, operands: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let (sizes, edges) = operands.split_at(self.graph.nodes);
        let sizes = sizes.iter().map(|&size| encoder.bounded(size)).collect();
        let propagator = PartSizes::new(&self.graph, sizes, encoder.truths(edges));
        encoder.sat.post(propagator);
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(
        &self,
        operands: &[Expr],
        model: &mut dyn Restating,
    ) -> Option<CountingState> {
        Some(counting::state(&self.graph, operands, model))
    }

    fn profile(&self) -> Profile {
        Profile {
            topic: Topic::Connection,
            is_graph: true,
            reads_values: false,
            prefers_bounds: true,
            ..Profile::PLAIN
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    /// A square with one diagonal.
    const ENDS: [(usize, usize); 5] = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)];

    fn has_settled_edges(domains: &[Vec<i64>]) -> bool {
        let (sizes, edges) = domains.split_at(4);
        ENDS.iter().zip(edges).all(|(&(a, b), on)| match on[..] {
            [0] => true,
            [1] => sizes[a][0] >= 2 && sizes[b][0] >= 2,
            _ => sizes[a] != [1] && sizes[b] != [1],
        })
    }

    #[test]
    fn ties_edges_to_sizes() {
        check(Strength::Leaves(has_settled_edges), |_, builder| {
            let sizes = variables(builder, 4, 1..=4);
            let switches = variables(builder, ENDS.len(), 0..=1);
            let edges = ENDS.iter().zip(switches).map(|(&(a, b), on)| (a, b, on));
            builder.regions(&sizes, &edges.collect::<Vec<_>>())
        });
    }

    #[test]
    fn takes_any_graph_and_any_numbers() {
        check(Strength::Leaves(|_| true), |random, builder| {
            let mut sizes = variables(builder, 4, 0..=3);
            sizes.push(builder.constant(random.random_range(1..=3)));
            let mut edges = Vec::new();
            for _ in 0..random.random_range(3..8) {
                let (a, b) = (random.random_range(0..5), random.random_range(0..5));
                let on = match random.random_range(0..4) {
                    0 => builder.var(0..=1).expr(),
                    _ => builder.equal(sizes[a], sizes[b]),
                };
                edges.push((a, b, on));
            }
            builder.regions(&sizes, &edges)
        });
    }
}

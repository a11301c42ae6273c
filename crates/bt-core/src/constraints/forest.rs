//! For propagators in the SAT search: spanning trees of the parts that true edges make, grown by
//! breadth-first search only where something has changed. Their paths serve as reasons.

use std::ops::Range;

use crate::sat::literal::Lit;
use crate::sat::theory::{Fact, Trail};
use crate::support::graph::{Adjacency, Graph};

/// The places of one part's nodes among all that have been reached. Each but the first is joined to
/// one before it.
pub(super) type Part = Range<usize>;

#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub node: usize,
    /// The place of the node that it was reached from, and the edge between them.
    pub parent: usize,
    pub edge: usize,
    /// The places of its part.
    first: usize,
    end: usize,
}

pub(super) struct Forest {
    pub adjacency: Adjacency,
    pub ends: Vec<(usize, usize)>,
    pub edges: Vec<Lit>,
    pub reached: Vec<Reached>,
    /// By node: its place in `reached`, if that place has it.
    places: Vec<usize>,
    /// The nodes that something has changed at.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
}

impl Forest {
    /// At first, every node counts as changed.
    pub fn new(graph: &Graph, edges: Vec<Lit>) -> Self {
        Self {
            adjacency: graph.adjacency(),
            ends: graph.ends().collect(),
            edges,
            reached: Vec::new(),
            places: vec![0; graph.nodes],
            changed: (0..graph.nodes).collect(),
            is_changed: vec![true; graph.nodes],
        }
    }

    pub fn note_change(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_changed[node], true) {
            self.changed.push(node);
        }
    }

    /// The part of a node that has changed. Its nodes count as unchanged from then on.
    pub fn next_changed(&mut self, trail: &mut Trail) -> Option<Part> {
        while let Some(node) = self.changed.pop() {
            if self.is_changed[node] {
                self.reached.clear();
                let part = self.part_of(node, trail);
                for member in &self.reached {
                    self.is_changed[member.node] = false;
                }
                return Some(part);
            }
        }
        None
    }

    pub fn note_change_everywhere(&mut self) {
        for node in 0..self.adjacency.len() {
            self.note_change(node);
        }
    }

    /// The place of `node`, if it has been reached since the last [`Self::next_changed`].
    #[inline]
    pub fn place(&self, node: usize) -> Option<usize> {
        let place = self.places[node];
        (self.reached.get(place)?.node == node).then_some(place)
    }

    /// Edges that became true after another part was grown do not join it.
    pub fn part_of(&mut self, node: usize, trail: &mut Trail) -> Part {
        if let Some(place) = self.place(node) {
            return self.reached[place].first..self.reached[place].end;
        }
        let first = self.reached.len();
        let reached = |node, parent, edge| Reached {
            node,
            parent,
            edge,
            first,
            end: first,
        };
        self.places[node] = first;
        self.reached.push(reached(node, first, usize::MAX));
        let mut next = first;
        while let Some(&Reached { node: from, .. }) = self.reached.get(next) {
            for &(to, edge) in self.adjacency.around(from) {
                if trail.is_true(self.edges[edge]) && self.place(to).is_none() {
                    self.places[to] = self.reached.len();
                    self.reached.push(reached(to, next, edge));
                }
            }
            next += 1;
        }
        for member in &mut self.reached[first..] {
            member.end = next;
        }
        trail.work += 4 * (next - first) as u64;
        first..next
    }

    /// The edges that hold together the first `count` nodes of `part`.
    pub fn tree(&self, part: &Part, count: usize) -> impl Iterator<Item = Fact> {
        let members = self.reached[part.clone()].iter().take(count).skip(1);
        members.map(|member| Fact::Holds(self.edges[member.edge]))
    }

    /// The edges between two nodes of one part.
    pub fn path(&self, a: usize, b: usize) -> impl Iterator<Item = Fact> {
        let (mut a, mut b) = (self.places[a], self.places[b]);
        std::iter::from_fn(move || {
            if a == b {
                return None;
            }
            let later = if a > b { &mut a } else { &mut b };
            let Reached { parent, edge, .. } = self.reached[*later];
            *later = parent;
            Some(Fact::Holds(self.edges[edge]))
        })
    }

    /// Each edge at a node of `part` that is not in its tree, as that node, the edge and its other
    /// end. One with both ends in the part comes twice.
    pub fn loose_edges(&self, part: &Part, found: &mut Vec<(usize, usize, usize)>) {
        found.clear();
        for member in &self.reached[part.clone()] {
            for &(to, edge) in self.adjacency.around(member.node) {
                let is_of_child = self
                    .place(to)
                    .is_some_and(|at| self.reached[at].edge == edge);
                if edge != member.edge && !is_of_child {
                    found.push((member.node, edge, to));
                }
            }
        }
    }

    pub fn is_in(&self, node: usize, part: &Part) -> bool {
        self.place(node).is_some_and(|place| part.contains(&place))
    }
}

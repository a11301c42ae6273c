//! `regions` in the SAT search. It looks only at the parts that have changed, and its reasons are
//! their spanning trees and their borders.

use crate::constraints::forest::{Forest, Part};
use crate::sat::literal::Lit;
use crate::sat::theory::{
    ExplainingPropagator, Fact, Inference, Pace, Shifted, Trail, Watched, Wide,
};
use crate::support::graph::Graph;

pub(super) struct PartSizes {
    forest: Forest,
    sizes: Vec<Shifted>,
    /// The edges of the part in hand that are not in its tree.
    loose: Vec<(usize, usize, usize)>,
    /// What a search for room has reached, and by node the number of the last that did.
    room: Vec<usize>,
    reached_by: Vec<u64>,
    searches: u64,
    /// The nodes that it could not enter, and why.
    border: Vec<(usize, [Fact; 2])>,
}

impl PartSizes {
    pub fn new(graph: &Graph, sizes: Vec<Shifted>, edges: Vec<Lit>) -> Self {
        Self {
            forest: Forest::new(graph, edges),
            reached_by: vec![0; sizes.len()],
            sizes,
            loose: Vec::new(),
            room: Vec::new(),
            searches: 0,
            border: Vec::new(),
        }
    }

    fn settle(&mut self, part: &Part, trail: &mut Trail) -> Inference {
        let size = self.sizes[self.forest.reached[part.start].node];
        self.share_bounds(part, trail)?;
        let count = (part.len() as Wide)
            .min(trail.upper(size).saturating_add(1))
            .max(1);
        if trail.lower(size) < count {
            let reason = trail.because(self.forest.tree(part, count as usize));
            trail.infer(size.at_least(count), reason)?;
            self.share_bounds(part, trail)?;
        }
        self.forest.loose_edges(part, &mut self.loose);
        for at in 0..self.loose.len() {
            self.settle_edge(self.loose[at], part, trail)?;
        }
        self.find_room(part, trail)?;
        self.take_only_exit(part, trail)
    }

    /// Passes the bounds up the tree and down again.
    fn share_bounds(&self, part: &Part, trail: &mut Trail) -> Inference {
        let reached = &self.forest.reached;
        let children = &reached[part.start + 1..part.end];
        let up = children.iter().rev().map(|child| (child, true));
        for (child, is_up) in up.chain(children.iter().map(|child| (child, false))) {
            let (own, parents) = (
                self.sizes[child.node],
                self.sizes[reached[child.parent].node],
            );
            let (from, to) = if is_up {
                (own, parents)
            } else {
                (parents, own)
            };
            for (from, to) in [(from, to), (-from, -to)] {
                let low = trail.lower(from);
                if low > trail.lower(to) {
                    let on = Fact::Holds(self.forest.edges[child.edge]);
                    let reason = trail.because([on, from.at_least(low)]);
                    trail.infer(to.at_least(low), reason)?;
                }
            }
        }
        Ok(())
    }

    /// Turns on an edge within `part`, and turns off one that cannot lead out of it.
    fn settle_edge(
        &mut self,
        (from, edge, to): (usize, usize, usize),
        part: &Part,
        trail: &mut Trail,
    ) -> Inference {
        let on = self.forest.edges[edge];
        if self.forest.is_in(to, part) {
            if trail.is_true(on) {
                return Ok(());
            }
            let reason = trail.because(self.forest.path(from, to));
            return trail.infer(Fact::Holds(on), reason);
        }
        if trail.truth(on).is_some() {
            return Ok(());
        }
        let (own, others) = (self.sizes[from], self.sizes[to]);
        if let Some(facts) = why_unequal(own, others, trail) {
            let reason = trail.because(facts);
            return trail.infer(Fact::Holds(-on), reason);
        }
        let other = self.forest.part_of(to, trail);
        let forest = &self.forest;
        let least = if trail.upper(own) <= trail.upper(others) {
            own
        } else {
            others
        };
        let together = (part.len() + other.len()) as Wide;
        if together > trail.upper(least) {
            let trees = forest
                .tree(part, part.len())
                .chain(forest.tree(&other, other.len()));
            let reason = trail.because(trees.chain([least.at_most(together - 1)]));
            return trail.infer(Fact::Holds(-on), reason);
        }
        for &(near, wall, far) in &self.loose {
            if trail.truth(forest.edges[wall]) == Some(false) && forest.is_in(far, &other) {
                let paths = forest.path(near, from).chain(forest.path(to, far));
                let reason = trail.because(paths.chain([Fact::Holds(-forest.edges[wall])]));
                return trail.infer(Fact::Holds(-on), reason);
            }
        }
        Ok(())
    }

    /// Searches from `part` for as many nodes as it needs, and one more. If there are not so many,
    /// it has no more than those.
    fn find_room(&mut self, part: &Part, trail: &mut Trail) -> Inference {
        let forest = &self.forest;
        let root = forest.reached[part.start].node;
        let size = self.sizes[root];
        let needed = trail.lower(size);
        if trail.upper(size) <= part.len() as Wide {
            return Ok(());
        }
        self.searches += 1;
        self.reached_by[root] = self.searches;
        self.room.clear();
        self.room.push(root);
        self.border.clear();
        let mut next = 0;
        while let Some(&node) = self.room.get(next) {
            next += 1;
            trail.work += 4;
            for &(to, edge) in forest.adjacency.around(node) {
                let on = forest.edges[edge];
                if self.reached_by[to] == self.searches {
                    continue;
                } else if trail.truth(on) == Some(false) {
                    self.border.push((to, [Fact::Holds(-on); 2]));
                } else if let Some(facts) = why_unequal(size, self.sizes[to], trail) {
                    self.border.push((to, facts));
                } else {
                    self.reached_by[to] = self.searches;
                    self.room.push(to);
                }
            }
            if self.room.len() as Wide > needed {
                return Ok(());
            }
        }
        let count = self.room.len() as Wide;
        let outside = self
            .border
            .iter()
            .filter(|own| self.reached_by[own.0] != self.searches);
        let border = outside.flat_map(|own| own.1);
        let reason = trail.because(border.clone());
        trail.infer(size.at_most(count), reason)?;
        let reason = trail.because(border.chain([size.at_least(count)]));
        for &node in &self.room {
            for &(to, edge) in forest.adjacency.around(node) {
                if self.reached_by[to] == self.searches {
                    trail.infer(Fact::Holds(forest.edges[edge]), reason)?;
                }
            }
        }
        Ok(())
    }

    /// A part that must grow, and has just one node to grow to, takes it.
    fn take_only_exit(&self, part: &Part, trail: &mut Trail) -> Inference {
        let forest = &self.forest;
        let size = self.sizes[forest.reached[part.start].node];
        let count = part.len() as Wide;
        if trail.lower(size) <= count {
            return Ok(());
        }
        let mut exits = Vec::new();
        let mut facts = vec![size.at_least(count + 1)];
        for &(_, edge, to) in self.loose.iter().filter(|own| !forest.is_in(own.2, part)) {
            let on = forest.edges[edge];
            if trail.truth(on) == Some(false) {
                facts.push(Fact::Holds(-on));
            } else if exits.iter().all(|&(_, only)| only == to) {
                exits.push((on, to));
            } else {
                return Ok(());
            }
        }
        if exits.len() > 1 {
            facts.extend(forest.tree(part, part.len()));
        }
        let reason = trail.because(facts);
        for (on, _) in exits {
            trail.infer(Fact::Holds(on), reason)?;
        }
        Ok(())
    }
}

/// Bounds that keep two integers from being equal, if they have such.
fn why_unequal(a: Shifted, b: Shifted, trail: &Trail) -> Option<[Fact; 2]> {
    let (less, greater) = if trail.upper(a) < trail.lower(b) {
        (a, b)
    } else {
        (b, a)
    };
    let high = trail.upper(less);
    (high < trail.lower(greater)).then(|| [less.at_most(high), greater.at_least(high + 1)])
}

impl ExplainingPropagator for PartSizes {
    fn watched(&self) -> Vec<Watched> {
        let sizes = self.sizes.iter().map(|size| Watched::Bounds(size.var));
        let edges = self.forest.edges.iter().map(|&on| Watched::Literal(on));
        sizes.chain(edges).collect()
    }

    fn pace(&self) -> Pace {
        Pace::Eager
    }

    fn notice(&mut self, place: Option<usize>, _: &Trail) {
        let Some(place) = place else {
            return self.forest.note_change_everywhere();
        };
        let (a, b) = match place.checked_sub(self.sizes.len()) {
            Some(edge) => self.forest.ends[edge],
            None => (place, place),
        };
        self.forest.note_change(a);
        self.forest.note_change(b);
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        while let Some(part) = self.forest.next_changed(trail) {
            self.settle(&part, trail)?;
        }
        Ok(())
    }
}

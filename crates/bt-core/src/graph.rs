//! Walking a graph to find what holds it together.

use crate::model::Graph;

/// For each node, its neighbours and the edge to each.
#[derive(Default)]
pub(crate) struct Adjacency(Vec<Vec<(usize, usize)>>);

/// A place where a walk's tree would fall in two.
pub(crate) struct Split {
    /// Without this node, the part beyond `edge` is cut off from the start of the walk.
    pub node: usize,
    pub edge: usize,
    /// Whether it is also cut off without `edge` alone.
    pub is_bridge: bool,
    /// Whether that part has a marked node.
    pub cuts_off_marked: bool,
}

impl Adjacency {
    pub fn of(graph: &Graph) -> Self {
        let mut neighbours = vec![Vec::new(); graph.nodes.len()];
        for (edge, &(a, b, _)) in graph.edges.iter().enumerate() {
            neighbours[a as usize].push((b as usize, edge));
            neighbours[b as usize].push((a as usize, edge));
        }
        Self(neighbours)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn around(&self, node: usize) -> &[(usize, usize)] {
        &self.0[node]
    }

    /// Walks from `start` wherever `can_cross(edge, to)`; gives whether each node was reached, and the splits.
    pub fn walk(
        &self,
        start: usize,
        can_cross: impl Fn(usize, usize) -> bool,
        is_marked: impl Fn(usize) -> bool,
    ) -> (Vec<bool>, Vec<Split>) {
        struct Visit {
            node: usize,
            entered_by: usize,
            next: usize,
            /// The earliest node that the part under this one has an edge to.
            earliest: u32,
            has_marked: bool,
        }
        let mut times = vec![0u32; self.len()];
        let mut clock = 1;
        times[start] = clock;
        let mut path = vec![Visit { node: start, entered_by: usize::MAX, next: 0, earliest: clock, has_marked: true }];
        let mut splits = Vec::new();
        while let Some(visit) = path.last_mut() {
            if let Some(&(to, edge)) = self.0[visit.node].get(visit.next) {
                visit.next += 1;
                if edge == visit.entered_by || !can_cross(edge, to) {
                } else if times[to] == 0 {
                    clock += 1;
                    times[to] = clock;
                    path.push(Visit {
                        node: to,
                        entered_by: edge,
                        next: 0,
                        earliest: clock,
                        has_marked: is_marked(to),
                    });
                } else {
                    visit.earliest = visit.earliest.min(times[to]);
                }
            } else if let (Some(done), Some(parent)) = (path.pop(), path.last_mut()) {
                parent.earliest = parent.earliest.min(done.earliest);
                parent.has_marked |= done.has_marked;
                if done.earliest >= times[parent.node] {
                    let is_bridge = done.earliest > times[parent.node];
                    splits.push(Split {
                        node: parent.node,
                        edge: done.entered_by,
                        is_bridge,
                        cuts_off_marked: done.has_marked,
                    });
                }
            }
        }
        (times.iter().map(|&time| time > 0).collect(), splits)
    }
}

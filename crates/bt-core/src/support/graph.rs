//! Graphs, with 0-1 breadth-first search, and Tarjan's searches for articulation points, bridges
//! and strongly connected components.

use std::collections::VecDeque;

/// An undirected graph, whose nodes and edges are numbered from 0.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Graph {
    pub nodes: usize,
    /// By edge.
    ends: Box<[(u32, u32)]>,
}

impl Graph {
    pub fn new(nodes: usize, ends: impl Iterator<Item = (usize, usize)>) -> Self {
        Self {
            nodes,
            ends: ends.map(|(a, b)| (a as u32, b as u32)).collect(),
        }
    }

    /// The two ends of each edge.
    pub fn ends(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.ends.iter().map(|&(a, b)| (a as usize, b as usize))
    }

    pub fn adjacency(&self) -> Adjacency {
        let mut neighbours = vec![Vec::new(); self.nodes];
        for (edge, (a, b)) in self.ends().enumerate() {
            neighbours[a].push((b, edge));
            neighbours[b].push((a, edge));
        }
        Adjacency(neighbours)
    }
}

/// For each node, its neighbours and the edge to each.
pub(crate) struct Adjacency(Vec<Vec<(usize, usize)>>);

/// A place where a walk's tree would fall in two.
#[derive(Clone)]
pub(crate) struct Split {
    /// Without this node, the part beyond `edge` is cut off from the start of the walk.
    pub node: usize,
    pub edge: usize,
    /// The other end of `edge`.
    pub beyond: usize,
    /// Whether it is also cut off without `edge` alone.
    pub is_bridge: bool,
    /// Whether that part has a marked node.
    pub cuts_off_marked: bool,
}

impl Adjacency {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn around(&self, node: usize) -> &[(usize, usize)] {
        &self.0[node]
    }
}

/// Room for finding cheapest paths.
#[derive(Clone, Default)]
pub(crate) struct Distances {
    least: Vec<usize>,
    waiting: VecDeque<usize>,
}

impl Distances {
    /// The least cost of a path from `start` to each node, where a step costs 0 or 1 or is
    /// impossible.
    pub fn find(
        &mut self,
        graph: &Adjacency,
        start: usize,
        cost: impl Fn(usize, usize) -> Option<usize>,
    ) -> &[usize] {
        let Self { least, waiting } = self;
        least.clear();
        least.resize(graph.len(), usize::MAX);
        least[start] = 0;
        waiting.push_back(start);
        while let Some(from) = waiting.pop_front() {
            for &(to, edge) in graph.around(from) {
                if let Some(step) = cost(edge, to).filter(|step| least[from] + step < least[to]) {
                    least[to] = least[from] + step;
                    if step == 0 {
                        waiting.push_front(to)
                    } else {
                        waiting.push_back(to)
                    }
                }
            }
        }
        least
    }
}

#[derive(Clone)]
struct Visit {
    node: usize,
    entered_by: usize,
    next: usize,
    /// The earliest node that the part under this one has an edge to.
    earliest: u32,
    has_marked: bool,
}

/// Tarjan's depth-first search, and what the last one found.
#[derive(Clone, Default)]
pub(crate) struct CutFinder {
    /// When each node was reached, counting from 1.
    times: Vec<u32>,
    path: Vec<Visit>,
    pub splits: Vec<Split>,
}

impl CutFinder {
    pub fn has_reached(&self, node: usize) -> bool {
        self.times[node] > 0
    }

    /// Walks from `start` wherever `can_cross(edge, to)`.
    pub fn run(
        &mut self,
        graph: &Adjacency,
        start: usize,
        can_cross: impl Fn(usize, usize) -> bool,
        is_marked: impl Fn(usize) -> bool,
    ) {
        let Self {
            times,
            path,
            splits,
        } = self;
        times.clear();
        times.resize(graph.len(), 0);
        splits.clear();
        let mut clock = 1;
        times[start] = clock;
        let mut visit = Visit {
            node: start,
            entered_by: usize::MAX,
            next: 0,
            earliest: clock,
            has_marked: true,
        };
        'visits: loop {
            for &(to, edge) in &graph.around(visit.node)[visit.next..] {
                visit.next += 1;
                if edge == visit.entered_by || !can_cross(edge, to) {
                    continue;
                }
                if times[to] == 0 {
                    clock += 1;
                    times[to] = clock;
                    let child = Visit {
                        node: to,
                        entered_by: edge,
                        next: 0,
                        earliest: clock,
                        has_marked: is_marked(to),
                    };
                    path.push(std::mem::replace(&mut visit, child));
                    continue 'visits;
                }
                visit.earliest = visit.earliest.min(times[to]);
            }
            let Some(parent) = path.pop() else { return };
            let done = std::mem::replace(&mut visit, parent);
            visit.earliest = visit.earliest.min(done.earliest);
            visit.has_marked |= done.has_marked;
            if done.earliest >= times[visit.node] {
                let is_bridge = done.earliest > times[visit.node];
                splits.push(Split {
                    node: visit.node,
                    edge: done.entered_by,
                    beyond: done.node,
                    is_bridge,
                    cuts_off_marked: done.has_marked,
                });
            }
        }
    }
}

/// For each node of a directed graph, the number of its strongly connected component (Tarjan).
pub(crate) fn strong_components<'a>(
    nodes: usize,
    successors: impl Fn(usize) -> &'a [usize],
) -> Vec<usize> {
    const NONE: usize = usize::MAX;
    let mut components = vec![NONE; nodes];
    // By node: its place in `open`, and the earliest place that it leads back to.
    let mut places = vec![NONE; nodes];
    let mut earliest = vec![NONE; nodes];
    let mut open = Vec::new();
    let mut path = Vec::new();
    for start in 0..nodes {
        if places[start] == NONE {
            path.push((start, 0));
        }
        'visits: while let Some((node, next)) = path.pop() {
            if places[node] == NONE {
                places[node] = open.len();
                earliest[node] = open.len();
                open.push(node);
            }
            for (at, &to) in successors(node).iter().enumerate().skip(next) {
                if places[to] == NONE {
                    path.extend([(node, at), (to, 0)]);
                    continue 'visits;
                }
                if components[to] == NONE {
                    earliest[node] = earliest[node].min(earliest[to]);
                }
            }
            if earliest[node] == places[node] {
                for member in open.drain(places[node]..) {
                    components[member] = node;
                }
            }
        }
    }
    components
}

//! A model as a coloured graph, whose automorphisms are symmetries of the model.
//!
//! The leaves are the variables and the values of the classes. Colour refinement suggests which
//! leaves must change places if two given ones do, and the suggestion is then checked exactly.

use hashbrown::HashMap;

use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::global::Global;
use crate::model::{Model, Node};

pub(crate) type Vertex = u32;

/// Leaves with their images. All others stay.
pub(crate) type Permutation = Vec<(Vertex, Vertex)>;

/// What a vertex is, apart from its children.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Variable {
        domain: Domain,
        is_aux: bool,
    },
    Value,
    /// An operator by its name, with the constant in it.
    Operator(&'static str, i64),
    Member(Domain),
    /// A global constraint without its operands.
    Global(Global),
}

/// A vertex that is no leaf: the number of its kind, and its children with their roles, sorted.
type Shape = (u32, Vec<(i64, Vertex)>);

#[derive(Default)]
pub(crate) struct Graph {
    /// Children come before their parents. The variables are first, and then the values.
    shapes: Vec<Shape>,
    kinds: HashMap<Kind, u32>,
    known: HashMap<Shape, Vertex>,
    parents: Vec<Vec<Vertex>>,
    /// For each class, the values that some rule names, ascending, with their vertices.
    pub values: Vec<Vec<(i64, Vertex)>>,
    pub leaves: usize,
    pub edges: usize,
    /// The edges that may still be visited.
    pub work_left: usize,
}

/// SplitMix64's finaliser.
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let mut bits = a.rotate_left(23) ^ b.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) ^ bits >> 31
}

impl Graph {
    /// A graph whose first leaves are the variables of `model`, and by expression the vertex of
    /// each of those.
    pub fn with_variables(model: &Model) -> (Self, Vec<Vertex>) {
        let mut graph = Self::default();
        let mut vertices = vec![0; model.nodes.len()];
        for variable in &model.variables {
            vertices[variable.var.expr().index()] = graph.leaf(Kind::Variable {
                domain: variable.domain.clone(),
                is_aux: variable.is_aux,
            });
        }
        (graph, vertices)
    }

    pub fn value(&self, class: usize, value: i64) -> Option<Vertex> {
        let values = &self.values[class];
        values
            .binary_search_by_key(&value, |&(own, _)| own)
            .ok()
            .map(|at| values[at].1)
    }

    fn kind(&mut self, kind: Kind) -> u32 {
        let next = self.kinds.len() as u32;
        *self.kinds.entry(kind).or_insert(next)
    }

    pub fn leaf(&mut self, kind: Kind) -> Vertex {
        let kind = self.kind(kind);
        self.shapes.push((kind, Vec::new()));
        self.parents.push(Vec::new());
        self.leaves += 1;
        self.leaves as Vertex - 1
    }

    pub fn intern(&mut self, kind: Kind, mut children: Vec<(i64, Vertex)>) -> Vertex {
        children.sort_unstable();
        let shape = (self.kind(kind), children);
        let next = self.shapes.len() as Vertex;
        *self.known.entry(shape).or_insert_with_key(|shape| {
            for &(_, child) in &shape.1 {
                self.parents[child as usize].push(next);
            }
            self.edges += shape.1.len();
            self.shapes.push(shape.clone());
            self.parents.push(Vec::new());
            next
        })
    }

    pub fn operation(&mut self, node: &Node, vertices: &[Vertex]) -> Vertex {
        let mut unordered = Vec::new();
        node.for_each_operand(|operand| unordered.push((0, vertices[operand.index()])));
        let ordered = || {
            (0..)
                .zip(&unordered)
                .map(|(place, &(_, child))| (place, child))
                .collect()
        };
        let weighted = |terms: &[(i64, Expr)]| {
            terms
                .iter()
                .map(|&(weight, term)| (weight, vertices[term.index()]))
                .collect::<Vec<_>>()
        };
        let plain = |name| Kind::Operator(name, 0);
        let (kind, children) = match node {
            Node::Var(_) => unreachable!("a variable is a leaf"),
            Node::Const(value) => (Kind::Operator("constant", *value), unordered),
            Node::Linear(sum) => (Kind::Operator("sum", sum.constant), weighted(&sum.terms)),
            Node::AtMostZero(sum) => (Kind::Operator("<=", sum.constant), weighted(&sum.terms)),
            // An equation has two sides, in no order, since its sign depends on that of its terms.
            Node::Zero(sum) => {
                let sides = [true, false].map(|is_positive| {
                    let size = |number: i64| {
                        if (number > 0) == is_positive {
                            number.wrapping_abs()
                        } else {
                            0
                        }
                    };
                    let terms = weighted(&sum.terms)
                        .into_iter()
                        .map(|(weight, child)| (size(weight), child));
                    (
                        0,
                        self.intern(
                            Kind::Operator("side", size(sum.constant)),
                            terms.filter(|&(weight, _)| weight != 0).collect(),
                        ),
                    )
                });
                (plain("=="), sides.to_vec())
            }
            Node::Mul(..) => (plain("*"), unordered),
            Node::Div(..) => (plain("/"), ordered()),
            Node::Rem(..) => (plain("%"), ordered()),
            Node::Abs(_) => (plain("abs"), unordered),
            Node::Min(_) => (plain("min"), unordered),
            Node::Max(_) => (plain("max"), unordered),
            Node::If(..) => (plain("if"), ordered()),
            Node::Element(..) => (plain("element"), ordered()),
            Node::Member(_, set) => (Kind::Member(set.clone()), unordered),
            Node::Not(_) => (plain("not"), unordered),
            Node::And(_) => (plain("and"), unordered),
            Node::Or(_) => (plain("or"), unordered),
            Node::Global(global) => {
                let kind = Kind::Global(Global {
                    constraint: global.constraint.clone(),
                    operands: [].into(),
                });
                (
                    kind,
                    if node.as_all_different().is_some() {
                        unordered
                    } else {
                        ordered()
                    },
                )
            }
        };
        self.intern(kind, children)
    }

    /// Whether `permutation` maps each leaf to one of its kind, and each other vertex to a vertex.
    pub fn is_automorphism(&mut self, permutation: &Permutation) -> bool {
        let mut images: HashMap<_, _> = permutation.iter().copied().collect();
        let mut affected: Vec<_> = permutation.iter().map(|&(leaf, _)| leaf).collect();
        let mut next = 0;
        while let Some(&vertex) = affected.get(next) {
            next += 1;
            for &parent in &self.parents[vertex as usize] {
                if images.insert(parent, parent).is_none() {
                    affected.push(parent);
                }
            }
        }
        self.work_left = self.work_left.saturating_sub(8 * affected.len());
        affected[permutation.len()..].sort_unstable();
        for &vertex in &affected[permutation.len()..] {
            let mut shape = self.shapes[vertex as usize].clone();
            for (_, child) in &mut shape.1 {
                *child = images.get(child).copied().unwrap_or(*child);
            }
            shape.1.sort_unstable();
            self.work_left = self.work_left.saturating_sub(20 + 4 * shape.1.len());
            match self.known.get(&shape) {
                Some(&image) => images.insert(vertex, image),
                None => return false,
            };
        }
        permutation
            .iter()
            .all(|&(leaf, image)| self.shapes[leaf as usize].0 == self.shapes[image as usize].0)
    }

    /// A colour for each vertex by its kind.
    pub fn colours(&self) -> Vec<u64> {
        self.shapes
            .iter()
            .map(|&(kind, _)| mix(1, kind.into()))
            .collect()
    }

    /// Colour refinement: mixes the colours of its neighbours into each vertex's, until that tells
    /// no more leaves apart.
    pub fn refine(&mut self, colours: &mut [u64]) {
        let mut cells = 0;
        while self.work_left > 0 {
            for (vertex, (_, children)) in self.shapes.iter().enumerate() {
                let below = children.iter().fold(0u64, |sum, &(role, child)| {
                    sum.wrapping_add(mix(colours[child as usize], role as u64))
                });
                colours[vertex] = mix(colours[vertex], below);
            }
            let mut above = vec![0u64; colours.len()];
            for (vertex, (_, children)) in self.shapes.iter().enumerate().rev() {
                colours[vertex] = mix(colours[vertex], above[vertex]);
                for &(role, child) in children {
                    above[child as usize] =
                        above[child as usize].wrapping_add(mix(colours[vertex], role as u64));
                }
            }
            self.work_left = self
                .work_left
                .saturating_sub(self.edges + self.shapes.len() + 4 * self.leaves);
            let mut distinct = colours[..self.leaves].to_vec();
            distinct.sort_unstable();
            distinct.dedup();
            if std::mem::replace(&mut cells, distinct.len()) >= distinct.len() {
                return;
            }
        }
    }

    /// An automorphism that swaps two leaves and keeps `colours`, if one is found without search.
    pub fn swap(&mut self, a: Vertex, b: Vertex, colours: &[u64]) -> Option<Permutation> {
        let alone = vec![(a, b), (b, a)];
        if self.is_automorphism(&alone) {
            return Some(alone);
        }
        let [before, after] = [[a, b], [b, a]].map(|pair| {
            let mut own = colours.to_vec();
            for (mark, leaf) in (1..).zip(pair) {
                own[leaf as usize] = mix(own[leaf as usize], mark);
            }
            self.refine(&mut own);
            own
        });
        // Leaves that the colours leave a choice for are paired in their order.
        let [from, to] = [&before, &after].map(|own| {
            let mut moved: Vec<_> = (0..self.leaves)
                .filter(|&leaf| before[leaf] != after[leaf])
                .map(|leaf| (own[leaf], leaf as Vertex))
                .collect();
            moved.sort_unstable();
            moved
        });
        let pairs = from
            .iter()
            .zip(&to)
            .map(|(from, to)| (from.0 == to.0).then_some((from.1, to.1)));
        let permutation: Permutation = pairs.collect::<Option<_>>()?;
        (permutation.contains(&(a, b)) && self.is_automorphism(&permutation)).then_some(permutation)
    }
}

//! Any rule on a few cells, together with the differences among them, as a decision diagram. One
//! pass forward and one back leave just the values that are on a path through it.

use super::cells::{Cell, Cells};
use super::differences::Values;
use super::vector::{Lanes, Vector};
use crate::engines::frontier::diagram::Level;

#[derive(Clone, Copy)]
struct Arc {
    bit: u16,
    to: u16,
}

pub(super) struct Diagram {
    /// Each level's cell, and the node after its last. Nodes are numbered through all levels.
    levels: Vec<(Cell, usize)>,
    /// By node, and one more: where its arcs start.
    starts: Vec<u32>,
    arcs: Vec<Arc>,
}

#[derive(Clone, Default)]
pub(super) struct Paths {
    /// By node: other than 0 in the lanes that reach it and later in those that go on from it. All
    /// are 0 between sweeps.
    marks: Vec<Lanes>,
    /// The nodes that some lane reaches.
    reached: Vec<u16>,
    /// How many arcs have been gone through.
    pub arcs: u64,
}

impl Diagram {
    /// `cells` are by the variables of `levels`. `None` if it has too many nodes.
    pub fn new(levels: &[Level], cells: &[Cell], values: &Values) -> Option<Self> {
        let mut diagram = Self {
            levels: Vec::new(),
            starts: vec![0],
            arcs: Vec::new(),
        };
        let mut end = 0;
        for level in levels {
            end += level.nodes.len();
            diagram.levels.push((cells[level.var], end));
            for node in &level.nodes {
                for &(value, to) in node {
                    diagram.arcs.push(Arc {
                        bit: values.bit(value),
                        to: (end + to).try_into().ok()?,
                    });
                }
                diagram.starts.push(diagram.arcs.len() as u32);
            }
        }
        Some(diagram)
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell> {
        self.levels.iter().map(|level| level.0)
    }

    pub fn size(&self) -> usize {
        self.arcs.len()
    }

    #[inline(always)]
    fn arcs_of(&self, node: usize) -> &[Arc] {
        &self.arcs[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// A lane with no path, or with 0 in `is_alive`, is left with empty cells.
    #[inline(always)]
    pub fn sweep<V: Vector>(&self, cells: &mut Cells, is_alive: V, paths: &mut Paths) {
        let end = self.starts.len() - 1;
        if paths.marks.len() <= end {
            paths.marks.resize(end + 1, Lanes::default());
            paths.reached.resize(end + 1, 0);
        }
        let (marks, reached) = (&mut paths.marks[..], &mut paths.reached[..]);
        marks[0] = is_alive.stored();
        let (mut first, mut count) = (0, 0);
        for &(cell, last) in &self.levels {
            let before = count;
            // Most nodes are out of every lane's reach, in no pattern that a branch could foresee.
            for (node, &mark) in (first..).zip(&marks[first..last]) {
                reached[count] = node as u16;
                count += usize::from(!V::load(mark).is_blank());
            }
            let own: V = cells.get(cell);
            for &node in &reached[before..count] {
                let open = own.without(V::load(marks[usize::from(node)]).is_zero());
                marks[usize::from(node)] = open.stored();
                let arcs = self.arcs_of(node.into());
                paths.arcs += arcs.len() as u64;
                for arc in arcs {
                    let mark = &mut marks[usize::from(arc.to)];
                    *mark = V::load(*mark).or(open.and(V::all(arc.bit))).stored();
                }
            }
            first = last;
        }
        marks[end] = V::all(u16::MAX).stored();
        let mut left = count;
        for (level, &(cell, _)) in self.levels.iter().enumerate().rev() {
            let first = level
                .checked_sub(1)
                .map_or(0, |before| self.levels[before].1);
            let mut supported = V::all(0);
            while let Some(&node) = reached[..left]
                .last()
                .filter(|&&node| usize::from(node) >= first)
            {
                left -= 1;
                let mut onward = V::all(0);
                for arc in self.arcs_of(node.into()) {
                    onward = onward.or(V::load(marks[usize::from(arc.to)]).and(V::all(arc.bit)));
                }
                let mark = &mut marks[usize::from(node)];
                onward = onward.and(V::load(*mark));
                supported = supported.or(onward);
                *mark = onward.is_zero().is_zero().stored();
            }
            cells.set(cell, supported);
        }
        marks[end] = Lanes::default();
        for &node in &reached[..count] {
            marks[usize::from(node)] = Lanes::default();
        }
    }
}

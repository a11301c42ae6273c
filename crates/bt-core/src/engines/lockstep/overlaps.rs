//! Locked candidates: a value that one group has only where it overlaps another leaves the rest of
//! that other.

use std::collections::BTreeMap;

use super::cells::{Cell, Cells, MOST_CELLS};
use super::vector::Vector;

/// Groups are cut into *parts*: their overlaps with others, and what is left.
#[derive(Default)]
pub(super) struct Overlaps {
    /// The cells of each part, padded to one length with repeats.
    parts: Vec<Cell>,
    part_size: usize,
    /// The parts that make up a group, in each way that it is cut. They are padded with one that
    /// has no cells.
    splits: Vec<Cell>,
    split_size: usize,
}

/// By part: the values that it has, that it must hold, and that it cannot.
#[derive(Clone)]
pub(super) struct PartValues([Box<Cells>; 3]);

impl PartValues {
    pub fn new() -> Self {
        Self([(); 3].map(|()| Cells::new()))
    }
}

/// Padded to the length of the longest.
fn flattened(lists: &[Vec<Cell>], padding: impl Fn(&[Cell]) -> Cell) -> (Vec<Cell>, usize) {
    let size = lists.iter().map(Vec::len).max().unwrap_or(0);
    let mut flat = Vec::new();
    for list in lists {
        flat.extend(list);
        flat.resize(flat.len() + size - list.len(), padding(list));
    }
    (flat, size)
}

impl Overlaps {
    pub fn of(groups: &[Vec<Cell>]) -> Self {
        let mut splits: Vec<(&Vec<Cell>, Vec<Vec<Cell>>)> = Vec::new();
        for group in groups {
            let first = splits.len();
            for other in groups.iter().filter(|&other| other != group) {
                let shared: Vec<_> = group
                    .iter()
                    .copied()
                    .filter(|cell| other.binary_search(cell).is_ok())
                    .collect();
                if shared.len() < 2 {
                    continue;
                }
                let is_apart = |split: &&mut Vec<Vec<Cell>>| {
                    split.iter().flatten().all(|cell| !shared.contains(cell))
                };
                match splits[first..]
                    .iter_mut()
                    .map(|split| &mut split.1)
                    .find(is_apart)
                {
                    Some(split) => split.push(shared),
                    None => splits.push((group, vec![shared])),
                }
            }
        }
        // What is left is cut no longer than the overlaps, since all parts are padded to the
        // longest.
        let longest = splits
            .iter()
            .flat_map(|split| &split.1)
            .map(Vec::len)
            .max()
            .unwrap_or(0);
        for (group, split) in &mut splits {
            let rest = group
                .iter()
                .copied()
                .filter(|cell| split.iter().all(|part| !part.contains(cell)));
            let rest: Vec<_> = rest.collect();
            split.extend(rest.chunks(longest).map(<[Cell]>::to_vec));
        }
        let mut numbers = BTreeMap::new();
        let mut parts = Vec::new();
        let mut numbered = Vec::new();
        for (_, split) in splits {
            let number = |part: Vec<Cell>| {
                *numbers.entry(part.clone()).or_insert_with(|| {
                    parts.push(part);
                    (parts.len() - 1) as Cell
                })
            };
            numbered.push(split.into_iter().map(number).collect());
        }
        if parts.len() >= MOST_CELLS {
            return Self::default();
        }
        let (splits, split_size) = flattened(&numbered, |_| parts.len() as Cell);
        let (parts, part_size) = flattened(&parts, |part| part[0]);
        Self {
            parts,
            part_size,
            splits,
            split_size,
        }
    }

    /// About how many cells and parts a sweep visits.
    pub fn size(&self) -> usize {
        self.parts.len() + self.splits.len()
    }

    #[inline(always)]
    pub fn sweep<V: Vector>(&self, cells: &mut Cells, scratch: &mut PartValues) {
        // The usual sizes each get their own copy of the loops, unrolled.
        match (self.part_size, self.split_size) {
            (0, _) => {}
            (3, 3) => self.sweep_sized::<V>(3, 3, cells, scratch),
            (4, 4) => self.sweep_sized::<V>(4, 4, cells, scratch),
            (part_size, split_size) => self.sweep_sized::<V>(part_size, split_size, cells, scratch),
        }
    }

    #[inline(always)]
    fn sweep_sized<V: Vector>(
        &self,
        part_size: usize,
        split_size: usize,
        cells: &mut Cells,
        PartValues([held, confined, banned]): &mut PartValues,
    ) {
        let (held, confined, banned) = (&mut **held, &mut **confined, &mut **banned);
        let zero = V::all(0);
        for (part, own) in (0..).zip(self.parts.chunks_exact(part_size)) {
            held.set(part, cells.union::<V>(own));
            confined.set(part, zero);
            banned.set(part, zero);
        }
        for split in self.splits.chunks_exact(split_size) {
            let (mut once, mut twice) = (zero, zero);
            for &part in split {
                twice = twice.or(once.and(held.get(part)));
                once = once.or(held.get(part));
            }
            for &part in split {
                confined.set(
                    part,
                    held.get::<V>(part).without(twice).or(confined.get(part)),
                );
            }
        }
        for split in self.splits.chunks_exact(split_size) {
            let all: V = confined.union(split);
            for &part in split {
                banned.set(part, all.without(confined.get(part)).or(banned.get(part)));
            }
        }
        for (part, own) in (0..).zip(self.parts.chunks_exact(part_size)) {
            cells.remove(own, banned.get::<V>(part));
        }
    }
}

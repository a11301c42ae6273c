//! Disjoint sets: union-find with path halving.

#[derive(Clone, Default)]
pub(crate) struct UnionFind {
    parent: Vec<u32>,
}

impl UnionFind {
    pub fn new(size: usize) -> Self {
        Self {
            parent: (0..size as u32).collect(),
        }
    }

    /// Starts again with `size` sets of one.
    pub fn reset(&mut self, size: usize) {
        self.parent.clear();
        self.parent.extend(0..size as u32);
    }

    /// The least member of the set that holds `item`.
    pub fn root(&mut self, mut item: usize) -> usize {
        while self.parent[item] as usize != item {
            self.parent[item] = self.parent[self.parent[item] as usize];
            item = self.parent[item] as usize;
        }
        item
    }

    /// Merges two sets; false if they were one already.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let a = self.root(a);
        let b = self.root(b);
        self.parent[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// Groups items by the set of the member that each comes with, the largest group first.
    pub fn groups(
        &mut self,
        members_and_items: impl Iterator<Item = (usize, usize)>,
    ) -> Vec<Vec<usize>> {
        let mut by_root: Vec<_> = members_and_items
            .map(|(member, item)| (self.root(member), item))
            .collect();
        by_root.sort_unstable();
        let mut groups: Vec<Vec<_>> = Vec::new();
        for same_root in by_root.chunk_by(|a, b| a.0 == b.0) {
            groups.push(same_root.iter().map(|&(_, item)| item).collect());
        }
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        groups
    }
}

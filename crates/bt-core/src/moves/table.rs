//! The transposition table: each position stored once, under a number.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Positions are numbered from 0 in the order they were added, so nothing depends on their hashes.
pub(super) struct Table {
    width: usize,
    words: Vec<u64>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

fn row(words: &[u64], width: usize, id: u32) -> &[u64] {
    &words[id as usize * width..][..width]
}

impl Table {
    /// A table of positions of `width` words.
    pub fn new(width: usize) -> Self {
        Self { width, words: Vec::new(), ids: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.ids.allocation_size()
    }

    pub fn position(&self, id: u32) -> &[u64] {
        row(&self.words, self.width, id)
    }

    pub fn find(&self, position: &[u64]) -> Option<u32> {
        self.ids.find(self.hasher.hash_one(position), |&id| self.position(id).iter().eq(position)).copied()
    }

    /// The number of `position`, which is added if it is new.
    pub fn add(&mut self, position: &[u64]) -> u32 {
        let fresh = self.len() as u32;
        let Self { width, words, ids, hasher } = self;
        let stored = |id: &u32| row(words, *width, *id);
        match ids.entry(
            hasher.hash_one(position),
            |id| stored(id).iter().eq(position),
            |id| hasher.hash_one(stored(id)),
        ) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                entry.insert(fresh);
                words.extend_from_slice(position);
                fresh
            }
        }
    }
}

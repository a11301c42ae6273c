//! A hash table of states, each followed by a few words of its own.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// Bytes of the index for each state, when it is at its emptiest and growing.
pub(super) const INDEX_BYTES: usize = 16;

#[derive(Default)]
pub(super) struct Table {
    /// In the order that they came, which keeps related states near each other.
    pub rows: Vec<u64>,
    index: HashTable<u32>,
}

/// It folds the halves of a full product, as wyhash does.
#[inline(always)]
pub(super) fn hash(key: &[u64]) -> u64 {
    let mut hash = 0x243f_6a88_85a3_08d3;
    for word in key {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        hash = product as u64 ^ (product >> 64) as u64;
    }
    hash
}

impl Table {
    pub fn with_capacity(states: usize, stride: usize) -> Self {
        Self {
            rows: Vec::with_capacity(states * stride),
            index: HashTable::with_capacity(states),
        }
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    /// The number of the row whose first `key_words` are those of `row`, and whether it was there
    /// before. If it was not, `row` is added.
    #[inline(always)]
    pub fn find_or_add(&mut self, row: &[u64], key_words: usize) -> (usize, bool) {
        let key = &row[..key_words];
        let count = self.index.len();
        let key_of = |number: &u32| &self.rows[*number as usize * row.len()..][..key_words];
        let is_same = |number: &u32| key_of(number).iter().zip(key).all(|(a, b)| a == b);
        match self
            .index
            .entry(hash(key), is_same, |number| hash(key_of(number)))
        {
            Entry::Occupied(entry) => (*entry.get() as usize, true),
            Entry::Vacant(entry) => {
                entry.insert(count as u32);
                self.rows.extend_from_slice(row);
                (count, false)
            }
        }
    }
}

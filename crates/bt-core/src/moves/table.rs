//! The transposition table: each position stored once, under a number.
//!
//! It is not a library map because a search spends most of its time waiting for this memory, and
//! only with the slots in view can it ask for those of many positions at once.

use super::layout::{hash, is_same, slot};

/// Positions are numbered from 0 in the order they were added, so nothing depends on their hashes.
pub(super) struct Table {
    width: usize,
    words: Vec<u64>,
    len: u32,
    /// 0, or the high half of a hash above 1 more than the position's number.
    slots: Vec<u64>,
}

const HIGH_HALF: u64 = !(u32::MAX as u64);

impl Table {
    /// A table of positions of `width` words.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            words: Vec::new(),
            len: 0,
            slots: vec![0; 64],
        }
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The memory in use. Slots that will soon grow count for the moment when the old and the new
    /// are both held.
    pub fn bytes(&self) -> usize {
        let slots = size_of_val(&self.slots[..]);
        size_of_val(&self.words[..])
            + if 10 * self.len() >= 7 * self.slots.len() {
                slots * 5 / 2
            } else {
                slots
            }
    }

    pub fn position(&self, id: u32) -> &[u64] {
        &self.words[id as usize * self.width..][..self.width]
    }

    /// Brings in the memory that looking up `positions`, which lie side by side, will need.
    pub fn warm(&self, positions: &[u64]) {
        let homes = positions
            .chunks_exact(self.width)
            .map(|position| slot(hash(position) & HIGH_HALF, self.slots.len()));
        std::hint::black_box(homes.fold(0, |seen, home| seen ^ self.slots[home]));
    }

    /// The first slot, from the home of `tag`, that is empty or that `is_wanted`.
    fn probe(&self, tag: u64, is_wanted: impl Fn(u64) -> bool) -> usize {
        let mut place = slot(tag, self.slots.len());
        while self.slots[place] != 0 && !is_wanted(self.slots[place]) {
            place = if place + 1 == self.slots.len() {
                0
            } else {
                place + 1
            };
        }
        place
    }

    fn place(&self, tag: u64, position: &[u64]) -> usize {
        self.probe(tag, |stored| {
            stored & HIGH_HALF == tag && is_same(self.position(stored as u32 - 1), position)
        })
    }

    pub fn find(&self, position: &[u64]) -> Option<u32> {
        (self.slots[self.place(hash(position) & HIGH_HALF, position)] as u32).checked_sub(1)
    }

    /// The number of `position`, which is added if it is new.
    pub fn add(&mut self, position: &[u64]) -> u32 {
        if 4 * self.len() >= 3 * self.slots.len() {
            self.grow();
        }
        let tag = hash(position) & HIGH_HALF;
        let place = self.place(tag, position);
        if self.slots[place] == 0 {
            self.len += 1;
            self.slots[place] = tag | u64::from(self.len);
            self.words.extend_from_slice(position);
        }
        self.slots[place] as u32 - 1
    }

    fn grow(&mut self) {
        let larger = vec![0; self.slots.len() * 3 / 2];
        for stored in std::mem::replace(&mut self.slots, larger)
            .into_iter()
            .filter(|&stored| stored != 0)
        {
            let place = self.probe(stored & HIGH_HALF, |_| false);
            self.slots[place] = stored;
        }
    }
}

//! The transposition table: each position stored once, under a number.
//!
//! It is not a library map because a search spends most of its time waiting for this memory, and
//! only with the slots in view can it ask for those of many positions at once.

use super::layout::{hash, is_same, push, slot};

/// Positions whose slots are asked for together.
pub(super) const BATCH: usize = 64;
/// So few positions stay in the processor's cache.
const FEW: usize = 1 << 15;

/// Positions are numbered from 0 in the order they were added, so nothing depends on their hashes.
pub(super) struct Table {
    width: usize,
    words: Vec<u64>,
    len: u32,
    /// 0, or 1 more than a position's number, with part of its hash in the bits of `tag_mask`.
    slots: Vec<u32>,
    tag_mask: u32,
}

impl Table {
    /// A table of positions of `width` words.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            words: Vec::new(),
            len: 0,
            slots: vec![0; 64],
            tag_mask: !63,
        }
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The memory in use, or soon to be.
    pub fn bytes(&self) -> usize {
        let will_grow = 10 * self.len() >= 7 * self.slots.len();
        size_of_val(&self.words[..])
            + size_of_val(&self.slots[..]) / 2 * (2 + usize::from(will_grow))
    }

    #[inline(always)]
    pub fn position(&self, id: u32) -> &[u64] {
        &self.words[id as usize * self.width..][..self.width]
    }

    /// Brings in the slots of `positions`, which lie side by side.
    #[inline(always)]
    fn warm_slots(&self, positions: &[u64]) {
        let mut seen = 0;
        for position in positions.chunks_exact(self.width) {
            seen ^= self.slots[slot(hash(position), self.slots.len())];
        }
        std::hint::black_box(seen);
    }

    /// Brings in what looking up `positions` will need: their slots, and then the positions that
    /// those may stand for.
    #[inline(always)]
    pub fn warm(&self, positions: &[u64]) {
        if self.len() < FEW {
            return;
        }
        self.warm_slots(positions);
        let mut seen = 0;
        for position in positions.chunks_exact(self.width) {
            let hash = hash(position);
            let own = self.slots[slot(hash, self.slots.len())] ^ hash as u32 & self.tag_mask;
            let id = std::hint::select_unpredictable(own <= self.len, own.saturating_sub(1), 0);
            seen ^= self.words[id as usize * self.width];
        }
        std::hint::black_box(seen);
    }

    #[inline(always)]
    fn after(&self, place: usize) -> usize {
        if place + 1 == self.slots.len() {
            0
        } else {
            place + 1
        }
    }

    /// The slot that has `position` or is the place for it, and its tag.
    #[inline(always)]
    fn probe(&self, position: &[u64]) -> (usize, u32) {
        let hash = hash(position);
        let tag = hash as u32 & self.tag_mask;
        let mut place = slot(hash, self.slots.len());
        loop {
            let stored = self.slots[place];
            if stored == 0
                || stored & self.tag_mask == tag
                    && is_same(self.position((stored ^ tag) - 1), position)
            {
                return (place, tag);
            }
            place = self.after(place);
        }
    }

    #[inline(always)]
    pub fn find(&self, position: &[u64]) -> Option<u32> {
        (self.slots[self.probe(position).0] & !self.tag_mask).checked_sub(1)
    }

    /// The number of `position`, which is added if it is new.
    #[inline(always)]
    pub fn add(&mut self, position: &[u64]) -> u32 {
        if 4 * self.len() >= 3 * self.slots.len() {
            self.grow();
        }
        let (place, tag) = self.probe(position);
        if self.slots[place] == 0 {
            self.len += 1;
            self.slots[place] = tag | self.len;
            push(&mut self.words, position);
        }
        (self.slots[place] & !self.tag_mask) - 1
    }

    /// The slots are made anew from the positions, so the old ones can go first.
    fn grow(&mut self) {
        let count = self.slots.len() / 2 * 3;
        self.slots = Vec::new();
        self.slots = vec![0; count];
        self.tag_mask = u32::MAX.checked_shl(count.ilog2() + 1).unwrap_or(0);
        let mut id = 0;
        for batch in self.words.chunks(BATCH * self.width) {
            self.warm_slots(batch);
            for position in batch.chunks_exact(self.width) {
                let hash = hash(position);
                let mut place = slot(hash, count);
                while self.slots[place] != 0 {
                    place = self.after(place);
                }
                id += 1;
                self.slots[place] = hash as u32 & self.tag_mask | id;
            }
        }
    }
}

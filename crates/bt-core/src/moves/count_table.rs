//! A table from positions to the number of ways to reach them, kept flat so that an entry is one
//! cache line away.

use super::layout::{hash, is_same, slot};

/// The lengths, in words, of the two parts of an entry: a position and then a count, its low word
/// first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub words: usize,
    pub limbs: usize,
}

impl Shape {
    #[inline(always)]
    pub fn stride(self) -> usize {
        self.words + self.limbs
    }
}

/// A count does not fit in its words.
pub(super) struct Carry;

/// An open-addressed table. A slot is empty where its count is 0.
pub(super) struct CountTable {
    entries: Vec<u64>,
    slots: usize,
    len: usize,
    /// Differs between tables, since entries that arrive in the order of their slots would pile up.
    salt: u64,
}

impl CountTable {
    /// The slots that hold `len` entries with short probes.
    pub fn slots_for(len: usize) -> usize {
        len + len / 2 + 1
    }

    pub fn new(shape: Shape, slots: usize, salt: usize) -> Self {
        Self {
            entries: vec![0; slots * shape.stride()],
            slots,
            len: 0,
            salt: hash(&[salt as u64]) | 1,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    pub fn has_room_for(&self, more: usize) -> bool {
        4 * (self.len + more) < 3 * self.slots
    }

    /// The same entries in `slots` slots.
    pub fn resized(&self, shape: Shape, slots: usize) -> Self {
        let mut larger = Self {
            salt: self.salt,
            ..Self::new(shape, slots, 0)
        };
        for entry in self
            .entries
            .chunks_exact(shape.stride())
            .filter(|entry| !is_vacant(shape, entry))
        {
            let is_added = larger.add(shape, entry).is_ok();
            debug_assert!(is_added, "the positions differ, so no counts are summed");
        }
        larger
    }

    #[inline(always)]
    fn home(&self, position: &[u64]) -> usize {
        slot(hash(position).wrapping_mul(self.salt), self.slots)
    }

    /// Adds `entries`, for which there is room.
    #[inline(always)]
    pub fn add_all(&mut self, shape: Shape, entries: &[u64]) -> Result<(), Carry> {
        for batch in entries.chunks(64 * shape.stride()) {
            // Reading the slots first, with no branch on what they hold, lets their cache misses
            // overlap.
            let homes = batch
                .chunks_exact(shape.stride())
                .map(|entry| self.home(&entry[..shape.words]));
            std::hint::black_box(
                homes.fold(0, |seen, home| seen ^ self.entries[home * shape.stride()]),
            );
            for entry in batch.chunks_exact(shape.stride()) {
                self.add(shape, entry)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, shape: Shape, entry: &[u64]) -> Result<(), Carry> {
        let (position, ways) = entry[..shape.stride()].split_at(shape.words);
        let mut place = self.home(position);
        loop {
            let stored = &mut self.entries[place * shape.stride()..][..shape.stride()];
            let is_new = is_vacant(shape, stored);
            if is_new | is_same(stored, position) {
                self.len += usize::from(is_new);
                stored[..shape.words].copy_from_slice(position);
                let mut carry = false;
                for (limb, &more) in stored[shape.words..].iter_mut().zip(ways) {
                    (*limb, carry) = limb.carrying_add(more, carry);
                }
                return if carry { Err(Carry) } else { Ok(()) };
            }
            place = if place + 1 == self.slots {
                0
            } else {
                place + 1
            };
        }
    }

    /// The entries, side by side.
    pub fn into_entries(mut self, shape: Shape) -> Vec<u64> {
        let stride = shape.stride();
        let mut kept = 0;
        for start in (0..self.entries.len()).step_by(stride) {
            let is_kept = !is_vacant(shape, &self.entries[start..][..stride]);
            for word in 0..stride {
                self.entries[kept + word] = self.entries[start + word];
            }
            kept += stride * usize::from(is_kept);
        }
        self.entries.truncate(kept);
        self.entries.shrink_to_fit();
        self.entries
    }
}

#[inline(always)]
fn is_vacant(shape: Shape, entry: &[u64]) -> bool {
    entry[shape.words..].iter().all(|&limb| limb == 0)
}

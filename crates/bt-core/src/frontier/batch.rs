//! States that are worked on together, so that each operation is dispatched once for all of them.

/// States in a batch. It is no power of 2, so that columns do not share cache sets.
pub(super) const BATCH: usize = 248;

/// Some bits of a state, which hold a number. They are 0 until they are set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slot(pub(super) u32);

impl Slot {
    /// It has no bits: it reads as 0, and setting it does nothing.
    pub const NOTHING: Self = Self(0);
    /// What the step in hand adds to the cost.
    pub const COST: Self = Self(1);
}

/// Where to find the value of an expression: a slot holds how far it is above `low`.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub slot: Slot,
    pub low: i64,
}

/// Where a slot is.
#[derive(Clone, Copy, Default)]
pub(super) struct Field {
    pub word: u32,
    pub shift: u32,
    pub mask: u64,
}

/// One state of a batch.
pub(crate) struct Row<'a> {
    /// From this state's first word on. Its next is `BATCH` further.
    cells: &'a mut [u64],
    fields: &'a [Field],
}

impl Row<'_> {
    #[inline(always)]
    pub fn get(&self, slot: Slot) -> u64 {
        let field = self.fields[slot.0 as usize];
        self.cells[field.word as usize * BATCH] >> field.shift & field.mask
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, code: u64) {
        let field = self.fields[slot.0 as usize];
        debug_assert!(code <= field.mask || slot == Slot::NOTHING);
        let cell = &mut self.cells[field.word as usize * BATCH];
        *cell = *cell & !(field.mask << field.shift) | (code & field.mask) << field.shift;
    }

    #[inline(always)]
    pub fn value(&self, input: Input) -> i64 {
        input.low.wrapping_add_unsigned(self.get(input.slot))
    }

    #[inline(always)]
    pub fn put(&mut self, input: Input, value: i64) {
        self.set(input.slot, value.abs_diff(input.low));
    }
}

/// Part of a step: it changes the live states of a batch, and may drop some.
pub(super) type Operation = Box<dyn Fn(&mut Batch) + Send + Sync>;

/// It is stored by column: the first word of every state, then the second.
pub(super) struct Batch<'a> {
    fields: &'a [Field],
    /// The states before the step.
    keys: Vec<u64>,
    len: usize,
    /// The states during it, and then the words that last for one step only.
    cells: Vec<u64>,
    /// The places of the states that have broken no rule, ascending.
    pub live: Vec<u8>,
}

impl<'a> Batch<'a> {
    pub fn new(fields: &'a [Field], words: usize) -> Self {
        Self {
            fields,
            keys: vec![0; words * BATCH],
            len: 0,
            cells: vec![0; words * BATCH],
            live: Vec::with_capacity(BATCH),
        }
    }

    /// Takes the first `key_words` of each of `rows`, which are `stride` words long.
    pub fn load(&mut self, rows: &[u64], stride: usize, key_words: usize) {
        self.len = rows.len() / stride;
        for (word, column) in self
            .keys
            .chunks_exact_mut(BATCH)
            .take(key_words)
            .enumerate()
        {
            for (cell, row) in column.iter_mut().zip(rows.chunks_exact(stride)) {
                *cell = row[word];
            }
        }
    }

    /// Goes back to the states that were loaded, with the bits of `preset` set in each.
    pub fn restart(&mut self, preset: &[u64]) {
        let columns = self
            .cells
            .chunks_exact_mut(BATCH)
            .zip(self.keys.chunks_exact(BATCH));
        for ((cells, keys), bits) in columns.zip(preset) {
            for (cell, key) in cells[..self.len].iter_mut().zip(keys) {
                *cell = key | bits;
            }
        }
        self.live.clear();
        self.live.extend(0..self.len as u8);
    }

    #[inline(always)]
    pub fn word(&self, place: u8, word: usize) -> u64 {
        self.cells[word * BATCH + usize::from(place)]
    }

    #[inline(always)]
    pub fn row(&mut self, place: u8) -> Row<'_> {
        Row {
            cells: &mut self.cells[usize::from(place)..],
            fields: self.fields,
        }
    }

    /// Runs `keeps` on each live state. No branch depends on its answer, which is hard to foresee.
    #[inline(always)]
    pub fn retain(&mut self, keeps: &impl Fn(&mut Row) -> bool) {
        let kept = retain(&mut self.live, &mut self.cells, self.fields, keeps);
        self.live.truncate(kept);
    }
}

/// As separate arguments, the slices are known not to overlap, so fields are looked up only once.
#[inline(never)]
fn retain(
    live: &mut [u8],
    cells: &mut [u64],
    fields: &[Field],
    keeps: &impl Fn(&mut Row) -> bool,
) -> usize {
    let mut kept = 0;
    for at in 0..live.len() {
        let place = live[at];
        live[kept] = place;
        let cells = &mut cells[usize::from(place)..];
        kept += usize::from(keeps(&mut Row { cells, fields }));
    }
    kept
}

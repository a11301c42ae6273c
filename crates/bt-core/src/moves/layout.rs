//! Packing a position into machine words.

use crate::{Model, Var};

/// The bits of one variable, which hold its value less the least of its domain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    word: usize,
    shift: u32,
    ones: u64,
    least: i64,
}

impl Field {
    pub fn code(self, position: &[u64]) -> u64 {
        position[self.word] >> self.shift & self.ones
    }

    pub fn read(self, position: &[u64]) -> i64 {
        self.least.wrapping_add_unsigned(self.code(position))
    }

    /// The bits that say the variable has `value`, which is within the bounds of its domain.
    pub fn holding(self, value: i64) -> Bits {
        Bits { word: self.word, mask: self.ones << self.shift, bits: value.abs_diff(self.least) << self.shift }
    }
}

/// Values for some of the bits of one word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bits {
    word: usize,
    mask: u64,
    bits: u64,
}

impl Bits {
    fn matches(self, position: &[u64]) -> bool {
        position[self.word] & self.mask == self.bits
    }

    pub fn write(self, position: &mut [u64]) {
        position[self.word] = position[self.word] & !self.mask | self.bits;
    }

    /// Writes the bits and marks them in `written`; false if that changed one marked before.
    pub fn write_once(self, position: &mut [u64], written: &mut [u64]) -> bool {
        let agrees = (position[self.word] ^ self.bits) & self.mask & written[self.word] == 0;
        written[self.word] |= self.mask;
        self.write(position);
        agrees
    }
}

/// Values for some of the variables, to test or to write a word at a time.
#[derive(Clone, Debug, Default)]
pub(super) struct Pattern(Vec<Bits>);

impl Pattern {
    /// Adds `new`; false if it contradicts what is there.
    pub fn add(&mut self, new: Bits) -> bool {
        let Some(old) = self.0.iter_mut().find(|old| old.word == new.word) else {
            self.0.push(new);
            return true;
        };
        let agrees = (old.bits ^ new.bits) & old.mask & new.mask == 0;
        old.mask |= new.mask;
        old.bits |= new.bits;
        agrees
    }

    pub fn matches(&self, position: &[u64]) -> bool {
        self.0.iter().all(|bits| bits.matches(position))
    }

    pub fn words(&self) -> &[Bits] {
        &self.0
    }
}

/// Where each variable lies. No field spans two words.
#[derive(Debug)]
pub(super) struct Layout {
    fields: Vec<Field>,
    pub words: usize,
}

impl Layout {
    pub fn new(model: &Model) -> Self {
        let (mut word, mut used) = (0, 0);
        let place = |var| {
            let (least, greatest) = model.domain(var).bounds().unwrap_or((0, 0));
            let width = u64::BITS - greatest.abs_diff(least).leading_zeros();
            if width == 0 {
                return Field { word: 0, shift: 0, ones: 0, least };
            }
            if used + width > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            used += width;
            Field { word, shift: used - width, ones: u64::MAX >> (u64::BITS - width), least }
        };
        let fields = model.vars().map(place).collect();
        Self { fields, words: word + 1 }
    }

    pub fn field(&self, var: Var) -> Field {
        self.fields[var.index()]
    }

    pub fn pack(&self, values: &[i64]) -> Vec<u64> {
        let mut position = vec![0; self.words];
        for (field, &value) in self.fields.iter().zip(values) {
            field.holding(value).write(&mut position);
        }
        position
    }

    pub fn unpack(&self, position: &[u64]) -> Vec<i64> {
        self.fields.iter().map(|field| field.read(position)).collect()
    }
}

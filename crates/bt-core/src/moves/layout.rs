//! Packing a position into machine words.

use crate::expr::Var;
use crate::model::Model;

/// A field of at most this many bits may index a table.
pub(super) const NARROW: u32 = 8;

/// The bits of one variable, which hold its value less the least of its domain.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Field {
    word: usize,
    shift: u32,
    ones: u64,
    least: i64,
}

impl Field {
    #[inline(always)]
    pub fn code(self, position: &[u64]) -> u64 {
        position[word_within(position, self.word)] >> self.shift & self.ones
    }

    pub fn width(self) -> u32 {
        self.ones.count_ones()
    }

    /// Every code that the bits can hold.
    pub fn codes(self) -> std::ops::RangeInclusive<u64> {
        0..=self.ones
    }

    pub fn value(self, code: u64) -> i64 {
        self.least.wrapping_add_unsigned(code)
    }

    /// The bits from this field to the end of a later one, if they are in one word and at most
    /// `width`.
    pub fn through(self, last: Self, width: u32) -> Option<Self> {
        let span = (last.shift + last.width()).checked_sub(self.shift)?;
        (self.word == last.word && span <= width).then(|| Self {
            ones: (1 << span) - 1,
            least: 0,
            ..self
        })
    }

    /// The bits of this field and of `next`, if that starts where this ends.
    pub fn followed_by(self, next: Self) -> Option<Self> {
        (self.word == next.word && self.shift + self.width() == next.shift).then(|| Self {
            ones: self.ones | next.ones << self.width(),
            least: 0,
            ..self
        })
    }

    /// This field's code where `span`, which encloses it, holds `code`.
    pub fn code_within(self, span: Self, code: u64) -> u64 {
        code >> (self.shift - span.shift) & self.ones
    }

    /// The bits that are all set.
    pub fn filled(self) -> Bits {
        Bits {
            word: self.word,
            mask: self.ones << self.shift,
            bits: self.ones << self.shift,
        }
    }

    /// Gives the field the low bits of `code`.
    #[inline(always)]
    pub fn set(self, position: &mut [u64], code: u64) {
        let word = &mut position[word_within(position, self.word)];
        *word = *word & !(self.ones << self.shift) | (code & self.ones) << self.shift;
    }

    #[inline(always)]
    pub fn read(self, position: &[u64]) -> i64 {
        self.value(self.code(position))
    }

    /// The bits that say the variable has `value`, which is within the bounds of its domain.
    #[inline(always)]
    pub fn holding(self, value: i64) -> Bits {
        Bits {
            word: self.word,
            mask: self.ones << self.shift,
            bits: value.abs_diff(self.least) << self.shift,
        }
    }
}

/// `word`, in a form that lets a position known to be one word long stay in a register.
#[inline(always)]
fn word_within(position: &[u64], word: usize) -> usize {
    if position.len() == 1 { 0 } else { word }
}

/// Whether two positions of one width are equal. They are too short to be worth a call to `memcmp`.
#[inline(always)]
pub(super) fn is_same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// Appends a position, which is too short to be worth a call to `memcpy`.
#[inline(always)]
pub(super) fn push(positions: &mut Vec<u64>, position: &[u64]) {
    match *position {
        [a] => positions.push(a),
        [a, b] => positions.extend([a, b]),
        _ => positions.extend_from_slice(position),
    }
}

/// A hash whose high bits are well mixed, and the same on every run.
#[inline(always)]
pub(super) fn hash(position: &[u64]) -> u64 {
    position.iter().fold(0, |hash: u64, &word| {
        let mixed = (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
    })
}

/// The one of `slots` that `hash` falls in.
#[inline(always)]
pub(super) fn slot(hash: u64, slots: usize) -> usize {
    ((u128::from(hash) * slots as u128) >> 64) as usize
}

/// Values for some of the bits of one word. Any of `bits` outside `mask` are flipped by writing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bits {
    pub word: usize,
    pub mask: u64,
    pub bits: u64,
}

impl Bits {
    #[inline(always)]
    pub fn matches(self, position: &[u64]) -> bool {
        position[word_within(position, self.word)] & self.mask == self.bits
    }

    #[inline(always)]
    pub fn write(self, position: &mut [u64]) {
        let word = &mut position[word_within(position, self.word)];
        *word = *word & !self.mask ^ self.bits;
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

    #[inline(always)]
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
        let mut word = 0;
        let mut used = 0;
        let place = |var| {
            let (least, greatest) = model.domain(var).bounds().unwrap_or((0, 0));
            let width = u64::BITS - greatest.abs_diff(least).leading_zeros();
            if width == 0 {
                return Field {
                    word: 0,
                    shift: 0,
                    ones: 0,
                    least,
                };
            }
            if used + width > u64::BITS {
                word += 1;
                used = 0;
            }
            used += width;
            Field {
                word,
                shift: used - width,
                ones: u64::MAX >> (u64::BITS - width),
                least,
            }
        };
        let fields = model.vars().map(place).collect();
        Self {
            fields,
            words: word + 1,
        }
    }

    pub fn field(&self, var: Var) -> Field {
        self.fields[var.index()]
    }

    /// Gathers `vars`, which are in order and narrow, into spans of at most `width` bits or of one
    /// variable.
    pub fn spans(&self, vars: impl IntoIterator<Item = Var>, width: u32) -> Vec<(Field, Vec<Var>)> {
        let mut spans: Vec<(Field, Vec<Var>)> = Vec::new();
        for var in vars {
            let field = self.field(var);
            if let Some((span, members)) = spans.last_mut()
                && let Some(wider) = span.through(field, width)
            {
                *span = wider;
                members.push(var);
            } else {
                spans.push((field, vec![var]));
            }
        }
        spans
    }

    /// The runs of adjacent bits in the masks of some words, each with how many bits come before
    /// it.
    pub fn runs(masks: impl IntoIterator<Item = (usize, u64)>) -> Vec<(Field, u32)> {
        let mut runs = Vec::new();
        let mut before = 0;
        for (word, mut mask) in masks {
            while mask != 0 {
                let shift = mask.trailing_zeros();
                let width = (mask >> shift).trailing_ones();
                let ones = u64::MAX >> (u64::BITS - width);
                let run = Field {
                    word,
                    shift,
                    ones,
                    least: 0,
                };
                runs.push((run, before));
                before += width;
                mask &= !(ones << shift);
            }
        }
        runs
    }

    pub fn is_narrow(&self, var: Var) -> bool {
        (1..=NARROW).contains(&self.field(var).width())
    }

    pub fn pack(&self, values: &[i64]) -> Vec<u64> {
        let mut position = vec![0; self.words];
        for (field, &value) in self.fields.iter().zip(values) {
            field.holding(value).write(&mut position);
        }
        position
    }

    pub fn unpack(&self, position: &[u64]) -> Vec<i64> {
        self.fields
            .iter()
            .map(|field| field.read(position))
            .collect()
    }
}

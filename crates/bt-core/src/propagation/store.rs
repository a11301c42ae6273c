//! The domains of a search, as bounds and bitsets, and the trail that restores them.

use std::sync::Arc;

use crate::domain::Domain;
use crate::tuning::PropagationTuning;

/// A rule cannot hold any more.
#[derive(Debug)]
pub(crate) struct Conflict;

pub(crate) type Narrowing = Result<(), Conflict>;

/// What happened to a domain. Each implies those after it.
pub(crate) const FIXED: u8 = 4;
pub(crate) const BOUNDS: u8 = 2;
pub(crate) const VALUES: u8 = 1;

/// `offset` plus or minus a variable. A sum with a constant, or the opposite of a bool, so needs no
/// variable of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct View {
    pub var: u32,
    pub is_negated: bool,
    pub offset: i64,
}

impl View {
    pub fn of(var: usize) -> Self {
        Self {
            var: var as u32,
            is_negated: false,
            offset: 0,
        }
    }

    /// The opposite of a bool.
    pub fn not(self) -> Self {
        Self {
            var: self.var,
            is_negated: !self.is_negated,
            offset: 1i64.wrapping_sub(self.offset),
        }
    }

    // Values on both sides fit in 64 bits, so wrapping on the way gives the exact result.
    #[inline]
    fn outer(self, value: i64) -> i64 {
        if self.is_negated {
            self.offset.wrapping_sub(value)
        } else {
            self.offset.wrapping_add(value)
        }
    }

    #[inline]
    fn inner(self, value: i64) -> i64 {
        if self.is_negated {
            self.offset.wrapping_sub(value)
        } else {
            value.wrapping_sub(self.offset)
        }
    }
}

#[derive(Clone, Copy)]
struct Span {
    low: i64,
    high: i64,
    /// The number of values, less one.
    size_minus_one: u64,
}

/// Where a variable's values lie among the words. Bits outside its bounds mean nothing.
#[derive(Clone, Copy)]
struct Bitset {
    base: i64,
    first_word: usize,
}

/// The `first_word` of a variable that keeps only its bounds.
const BOUNDS_ONLY: usize = usize::MAX;

#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    spans: usize,
    words: usize,
}

#[derive(Clone)]
pub(crate) struct Store {
    pub tuning: &'static PropagationTuning,
    spans: Vec<Span>,
    bitsets: Vec<Bitset>,
    /// Bitsets, and the cells in which propagators keep their own state.
    words: Vec<u64>,
    span_trail: Vec<(u32, Span)>,
    word_trail: Vec<(usize, u64)>,
    /// The events that some propagator waits for, by variable.
    wanted: Arc<[u8]>,
    events: Vec<u8>,
    changed: Vec<u32>,
    /// Work done, in the units of the search's budget.
    pub work: u64,
}

impl Store {
    pub fn new(tuning: &'static PropagationTuning) -> Self {
        Self {
            tuning,
            spans: Vec::new(),
            bitsets: Vec::new(),
            words: Vec::new(),
            span_trail: Vec::new(),
            word_trail: Vec::new(),
            wanted: Arc::default(),
            events: Vec::new(),
            changed: Vec::new(),
            work: 0,
        }
    }

    /// Adds a variable over a domain that is not empty. Without a bitset it starts from the
    /// domain's bounds.
    pub fn add(&mut self, domain: &Domain, with_bitset: bool) -> View {
        let (low, high) = domain.bounds().unwrap_or((0, 0));
        let mut span = Span {
            low,
            high,
            size_minus_one: high.abs_diff(low),
        };
        let mut first_word = BOUNDS_ONLY;
        if with_bitset && span.size_minus_one > 1 {
            first_word = self.add_cells(span.size_minus_one as usize / 64 + 1);
            for place in domain.values().map(|value| (value - low) as usize) {
                self.words[first_word + place / 64] |= 1 << (place % 64);
            }
            span.size_minus_one = domain.size() as u64 - 1;
        }
        self.spans.push(span);
        self.bitsets.push(Bitset {
            base: low,
            first_word,
        });
        self.events.push(0);
        View::of(self.spans.len() - 1)
    }

    /// Adds trailed words that start at 0, and gives the first.
    pub fn add_cells(&mut self, count: usize) -> usize {
        self.words.resize(self.words.len() + count, 0);
        self.words.len() - count
    }

    pub fn var_count(&self) -> usize {
        self.spans.len()
    }

    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    pub fn want(&mut self, wanted: Vec<u8>) {
        self.wanted = wanted.into();
    }

    #[inline]
    pub fn cell(&self, cell: usize) -> u64 {
        self.words[cell]
    }

    #[inline]
    pub fn set_cell(&mut self, cell: usize, value: u64) {
        self.word_trail
            .push((cell, std::mem::replace(&mut self.words[cell], value)));
    }

    /// Gives a cell the value that it has before any search.
    pub fn start_cell(&mut self, cell: usize, value: u64) {
        self.words[cell] = value;
    }

    pub fn mark(&self) -> Mark {
        Mark {
            spans: self.span_trail.len(),
            words: self.word_trail.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (var, span) in self.span_trail.drain(mark.spans..).rev() {
            self.spans[var as usize] = span;
        }
        for (cell, word) in self.word_trail.drain(mark.words..).rev() {
            self.words[cell] = word;
        }
        for var in self.changed.drain(..) {
            self.events[var as usize] = 0;
        }
    }

    /// Keeps only the oldest record of each thing changed since `mark`, which is all that undoing
    /// to it needs.
    pub fn compact_trail(&mut self, mark: Mark) {
        let mut spans = self.span_trail.split_off(mark.spans);
        spans.sort_by_key(|record| record.0);
        spans.dedup_by_key(|record| record.0);
        self.span_trail.append(&mut spans);
    }

    /// A variable that has changed since it was last given, and how.
    #[inline]
    pub fn next_change(&mut self) -> Option<(usize, u8)> {
        let var = self.changed.pop()? as usize;
        Some((var, std::mem::take(&mut self.events[var])))
    }

    #[inline]
    fn update(&mut self, var: usize, span: Span) {
        let old = std::mem::replace(&mut self.spans[var], span);
        self.span_trail.push((var as u32, old));
        let moved = if (old.low, old.high) == (span.low, span.high) {
            0
        } else {
            BOUNDS
        };
        let events =
            (VALUES | moved | if span.size_minus_one == 0 { FIXED } else { 0 }) & self.wanted[var];
        if events != 0 && self.events[var] == 0 {
            self.changed.push(var as u32);
        }
        self.events[var] |= events;
    }

    #[inline]
    pub fn bounds(&self, view: View) -> (i64, i64) {
        let span = &self.spans[view.var as usize];
        let a = view.outer(span.low);
        let b = view.outer(span.high);
        if view.is_negated { (b, a) } else { (a, b) }
    }

    #[inline]
    pub fn value(&self, view: View) -> Option<i64> {
        let span = &self.spans[view.var as usize];
        (span.size_minus_one == 0).then(|| view.outer(span.low))
    }

    #[inline]
    pub fn truth(&self, view: View) -> Option<bool> {
        self.value(view).map(|value| value != 0)
    }

    /// The number of values, less one.
    #[inline]
    pub fn size_minus_one(&self, view: View) -> u64 {
        self.spans[view.var as usize].size_minus_one
    }

    pub fn has_bitset(&self, view: View) -> bool {
        self.bitsets[view.var as usize].first_word != BOUNDS_ONLY
    }

    /// Whether values can be removed from between the bounds, or there are none there.
    pub fn keeps_holes(&self, view: View) -> bool {
        self.has_bitset(view) || self.size_minus_one(view) <= 1
    }

    #[inline]
    pub fn contains(&self, view: View, value: i64) -> bool {
        let (low, high) = self.bounds(view);
        let Bitset { base, first_word } = self.bitsets[view.var as usize];
        let place = view.inner(value).wrapping_sub(base) as usize;
        (low..=high).contains(&value)
            && (first_word == BOUNDS_ONLY
                || self.words[first_word + place / 64] >> (place % 64) & 1 == 1)
    }

    /// The variable's least value from `from` up, which is within its bounds.
    #[inline]
    fn scan_up(&self, var: usize, from: i64) -> i64 {
        let Bitset { base, first_word } = self.bitsets[var];
        if first_word == BOUNDS_ONLY {
            return from;
        }
        let mut place = (from - base) as usize;
        loop {
            match self.words[first_word + place / 64] >> (place % 64) {
                0 => place = (place | 63) + 1,
                rest => return base + (place as i64 + i64::from(rest.trailing_zeros())),
            }
        }
    }

    #[inline]
    fn scan_down(&self, var: usize, from: i64) -> i64 {
        let Bitset { base, first_word } = self.bitsets[var];
        if first_word == BOUNDS_ONLY {
            return from;
        }
        let mut place = (from - base) as usize;
        loop {
            match self.words[first_word + place / 64] << (63 - place % 64) {
                0 => place = (place & !63) - 1,
                rest => return base + (place as i64 - i64::from(rest.leading_zeros())),
            }
        }
    }

    /// What is left to `view` of the values that it was `declared` with.
    pub fn domain(&self, view: View, declared: &Domain) -> Domain {
        if self.has_bitset(view) {
            return self.values(view).collect();
        }
        let (low, high) = self.bounds(view);
        declared.intersection(&Domain::from(low..=high))
    }

    /// The least value that is `from` or more.
    #[inline]
    pub fn next_value(&self, view: View, from: i64) -> Option<i64> {
        let (low, high) = self.bounds(view);
        let var = view.var as usize;
        let inner = view.inner(from.max(low));
        (from <= high).then(|| {
            view.outer(if view.is_negated {
                self.scan_down(var, inner)
            } else {
                self.scan_up(var, inner)
            })
        })
    }

    pub fn values(&self, view: View) -> impl Iterator<Item = i64> + '_ {
        std::iter::successors(Some(self.bounds(view).0), move |value| {
            self.next_value(view, value.checked_add(1)?)
        })
    }

    /// The bits of `word` in a bitset that lie from place `low` to place `high`.
    #[inline]
    fn clip(word: usize, low: usize, high: usize) -> u64 {
        let from = if word == low / 64 {
            u64::MAX << (low % 64)
        } else {
            u64::MAX
        };
        from & if word == high / 64 {
            u64::MAX >> (63 - high % 64)
        } else {
            u64::MAX
        }
    }

    /// Moves the variable's bounds to within `low..=high`, which overlaps them.
    #[inline]
    fn shrink(&mut self, var: usize, low: i64, high: i64) -> Narrowing {
        let low = self.scan_up(var, low);
        let high = self.scan_down(var, high);
        if low > high {
            return Err(Conflict);
        }
        let Bitset { base, first_word } = self.bitsets[var];
        let size_minus_one = if first_word == BOUNDS_ONLY || low == high {
            high.abs_diff(low)
        } else {
            let low = (low - base) as usize;
            let high = (high - base) as usize;
            let counts = (low / 64..=high / 64).map(|word| {
                (self.words[first_word + word] & Self::clip(word, low, high)).count_ones()
            });
            u64::from(counts.sum::<u32>()) - 1
        };
        self.update(
            var,
            Span {
                low,
                high,
                size_minus_one,
            },
        );
        Ok(())
    }

    /// Keeps the values from `least` to `most`.
    #[inline]
    pub fn tighten(
        &mut self,
        view: View,
        least: impl Into<i128>,
        most: impl Into<i128>,
    ) -> Narrowing {
        let (low, high) = self.bounds(view);
        let least = least.into().max(low.into());
        let most = most.into().min(high.into());
        if least > most {
            return Err(Conflict);
        }
        if (least as i64, most as i64) == (low, high) {
            return Ok(());
        }
        let a = view.inner(least as i64);
        let b = view.inner(most as i64);
        self.shrink(view.var as usize, a.min(b), a.max(b))
    }

    #[inline]
    pub fn fix(&mut self, view: View, value: i64) -> Narrowing {
        self.tighten(view, value, value)
    }

    #[inline]
    pub fn set_truth(&mut self, view: View, truth: bool) -> Narrowing {
        self.fix(view, truth.into())
    }

    /// Removes a value. From between the bounds of a variable that keeps no holes, it does nothing.
    #[inline]
    pub fn remove(&mut self, view: View, value: i64) -> Narrowing {
        if !self.contains(view, value) {
            return Ok(());
        }
        let var = view.var as usize;
        let value = view.inner(value);
        let mut span = self.spans[var];
        let Bitset { base, first_word } = self.bitsets[var];
        if span.size_minus_one == 0 {
            return Err(Conflict);
        } else if value == span.low {
            span.low = self.scan_up(var, value + 1);
        } else if value == span.high {
            span.high = self.scan_down(var, value - 1);
        } else if first_word == BOUNDS_ONLY {
            return Ok(());
        } else {
            let place = (value - base) as usize;
            self.set_cell(
                first_word + place / 64,
                self.words[first_word + place / 64] & !(1 << (place % 64)),
            );
        }
        self.update(
            var,
            Span {
                size_minus_one: span.size_minus_one - 1,
                ..span
            },
        );
        Ok(())
    }

    /// Removes the values that fail `keep`, visiting each: for small domains.
    pub fn retain(&mut self, view: View, mut keep: impl FnMut(&Self, i64) -> bool) -> Narrowing {
        self.work += self.size_minus_one(view);
        let mut next = Some(self.bounds(view).0);
        while let Some(value) = next {
            if !keep(self, value) {
                self.remove(view, value)?;
            }
            next = value
                .checked_add(1)
                .and_then(|from| self.next_value(view, from));
        }
        Ok(())
    }

    /// Removes values from a variable that keeps holes, 64 at a time: `banned` gives a bit for each
    /// from its argument up.
    #[inline]
    pub fn remove_masked(&mut self, var: usize, banned: impl Fn(&Self, i64) -> u64) -> Narrowing {
        let span = self.spans[var];
        let Bitset { base, first_word } = self.bitsets[var];
        if first_word == BOUNDS_ONLY {
            let bits = banned(self, span.low);
            return self.retain(View::of(var), |_, value| {
                bits >> (value - span.low) & 1 == 0
            });
        }
        let low = (span.low - base) as usize;
        let high = (span.high - base) as usize;
        let mut removed = 0;
        for word in low / 64..=high / 64 {
            let old = self.words[first_word + word];
            let going = old & Self::clip(word, low, high) & banned(self, base + 64 * word as i64);
            if going != 0 {
                removed += u64::from(going.count_ones());
                self.set_cell(first_word + word, old ^ going);
            }
        }
        if removed > 0 {
            let size_minus_one = span.size_minus_one.checked_sub(removed).ok_or(Conflict)?;
            self.update(
                var,
                Span {
                    low: self.scan_up(var, span.low),
                    high: self.scan_down(var, span.high),
                    size_minus_one,
                },
            );
        }
        Ok(())
    }

    /// A bit for each value, counted from `from`. The view keeps holes, and its values lie within
    /// 64 of `from`.
    #[inline]
    pub fn mask(&self, view: View, from: i64) -> u64 {
        let var = view.var as usize;
        let span = self.spans[var];
        let Bitset { base, first_word } = self.bitsets[var];
        let width = (span.high - span.low) as u32;
        let mut bits = u64::MAX >> (63 - width);
        if first_word != BOUNDS_ONLY {
            let place = (span.low - base) as usize;
            let next = self
                .words
                .get(first_word + place / 64 + 1)
                .copied()
                .unwrap_or(0);
            bits &= ((u128::from(next) << 64 | u128::from(self.words[first_word + place / 64]))
                >> (place % 64)) as u64;
        }
        (if view.is_negated {
            bits.reverse_bits() >> (63 - width)
        } else {
            bits
        }) << (self.bounds(view).0 - from)
    }
}

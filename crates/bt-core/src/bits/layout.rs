//! Laying literals out in lanes of bits, with the mask that placing each one applies.
//!
//! A lane is a set of literals of which exactly one holds: a variable's values, or a group that the rules imply. A
//! literal has a bit in every lane it belongs to, so a value with one place left shows as plainly as a variable with one
//! value left. After the lanes, a state has one bit a lane that says it is still open.

use std::ops::Range;

use hashbrown::HashSet;

use super::simd::{BLOCK_WORDS, Block, words, words_mut};
use super::structure::{Literal, Literals, Structure};
use crate::Model;
use crate::search::engine::Mode;

const MOST_MASK_BYTES: usize = 48 << 20;
/// The vector code numbers narrow lanes in 11 bits.
const MOST_NARROW_LANES: usize = 2048;
/// Narrow lanes are scanned this many at a time.
pub(super) const LANE_BATCH: usize = 32;
/// The `width` of a layout whose lanes each take as many whole words as they need.
pub(super) const WIDE: usize = 0;

pub(super) struct Layout {
    pub literals: Literals,
    /// Bits a lane: 16, 32 or [`WIDE`].
    pub width: usize,
    /// The bits of each lane.
    pub lanes: Vec<Range<u32>>,
    /// The lanes before this one settle the `var`s; the others only helpers.
    pub deciding_lanes: usize,
    /// The lane of each variable. A bool has none if its groups tell all about it.
    pub var_lanes: Vec<Option<u32>>,
    pub literal_at: Vec<Literal>,
    bit_starts: Vec<u32>,
    bits: Vec<u32>,
    /// The blocks of a state that hold lanes.
    pub lane_blocks: usize,
    pub initial: Vec<Block>,
    /// One state's worth of blocks for each of `mask_rows`.
    pub masks: Vec<Block>,
    /// For each literal that has bits, the first block of its mask.
    pub mask_rows: Vec<u32>,
}

pub(super) fn has_bit(state: &[Block], bit: u32) -> bool {
    words(state)[bit as usize / 64] >> (bit % 64) & 1 == 1
}

fn set_bit(state: &mut [Block], bit: u32, on: bool) {
    let word = &mut words_mut(state)[bit as usize / 64];
    *word = *word & !(1 << (bit % 64)) | u64::from(on) << (bit % 64);
}

/// Whether each variable is a bool that needs no lane: it is true only when one of its groups picks it.
fn laneless(model: &Model, structure: &Structure, is_helper: impl Fn(Literal) -> bool) -> Vec<bool> {
    let mut is_named = structure.is_dead.clone();
    let mut is_picked = vec![false; is_named.len()];
    let sets = structure.groups.iter().chain(&structure.cliques).flatten().copied();
    sets.chain(structure.pairs.iter().flat_map(|&(a, b)| [a, b])).for_each(|literal| is_named[literal as usize] = true);
    for group in structure.groups.iter().filter(|group| !group.iter().any(|&literal| is_helper(literal))) {
        group.iter().for_each(|&literal| is_picked[literal as usize] = true);
    }
    let is_laneless = |var| {
        let literals = structure.literals.of(var);
        literals.len() == 2 && !is_named[literals.start as usize] && is_picked[literals.start as usize + 1]
    };
    let mut laneless: Vec<_> = (0..model.variables.len()).map(is_laneless).collect();
    let in_sums = structure.sums.iter().flat_map(|sum| sum.terms.iter().map(|term| &term.0));
    in_sums.chain(structure.formulas.iter().flat_map(|rule| &rule.vars)).for_each(|&var| laneless[var] = false);
    laneless
}

impl Layout {
    pub fn new(model: &Model, structure: &Structure, mode: Mode) -> Result<Self, &'static str> {
        let literals = structure.literals.clone();
        let is_helper_var = |var: usize| mode != Mode::Improving && model.variables[var].is_aux;
        let is_helper = |literal: Literal| is_helper_var(literals.meaning[literal as usize].0);
        let laneless = laneless(model, structure, is_helper);
        let alive = |set: &mut dyn Iterator<Item = Literal>| set.filter(|&l| !structure.is_dead[l as usize]).collect();

        // Each lane with whether it is left for last, and its variable.
        let mut members: Vec<(bool, Option<usize>, Vec<Literal>)> = (0..model.variables.len())
            .filter(|&var| mode == Mode::Sorted || !laneless[var])
            .map(|var| (is_helper_var(var), Some(var), literals.of(var).collect()))
            .collect();
        let mut seen = HashSet::new();
        for group in structure.groups.iter().filter(|&group| seen.insert(group)) {
            let group: Vec<_> = alive(&mut group.iter().copied());
            members.push((mode == Mode::Sorted || group.iter().any(|&literal| is_helper(literal)), None, group));
        }
        members.sort_by_key(|lane| lane.0);

        let longest = members.iter().map(|lane| lane.2.len()).max().unwrap_or(0);
        let fitting = [16, 32].into_iter().find(|&width| longest <= width && members.len() <= MOST_NARROW_LANES);
        let width = fitting.unwrap_or(WIDE);
        let mut lanes = Vec::new();
        let mut literal_at = Vec::new();
        let mut var_lanes = vec![None; model.variables.len()];
        let mut places: Vec<(Literal, u32)> = Vec::new();
        for (lane, (_, var, lane_literals)) in members.iter().enumerate() {
            let start = literal_at.len();
            places.extend(lane_literals.iter().copied().zip(start as u32..));
            literal_at.extend(lane_literals);
            lanes.push(start as u32..literal_at.len() as u32);
            literal_at.resize(literal_at.len().max(start + 1).next_multiple_of(fitting.unwrap_or(64)), 0);
            if let Some(var) = *var {
                var_lanes[var] = Some(lane as u32);
            }
        }
        places.sort_unstable();
        let used_bits = literal_at.len();
        literal_at.resize(used_bits.max(1).next_multiple_of((LANE_BATCH * width).max(64 * BLOCK_WORDS)), 0);
        let lane_blocks = literal_at.len() / (64 * BLOCK_WORDS);
        let blocks = lane_blocks + lanes.len().max(1).div_ceil(64 * BLOCK_WORDS);

        let bit_starts = (0..=literals.meaning.len() as Literal).map(|l| places.partition_point(|p| p.0 < l) as u32);
        let mut layout = Self {
            width,
            deciding_lanes: members.partition_point(|lane| !lane.0),
            bit_starts: bit_starts.collect(),
            bits: places.iter().map(|place| place.1).collect(),
            initial: vec![Block::default(); blocks],
            masks: Vec::new(),
            mask_rows: Vec::new(),
            literals,
            lanes,
            var_lanes,
            literal_at,
            lane_blocks,
        };
        for &(literal, bit) in &places {
            set_bit(&mut layout.initial, bit, !structure.is_dead[literal as usize]);
        }
        (0..layout.lanes.len())
            .for_each(|lane| set_bit(&mut layout.initial, (layout.literal_at.len() + lane) as u32, true));
        if width != WIDE {
            // Lanes that only pad a batch look settled.
            (used_bits..layout.literal_at.len())
                .step_by(width)
                .for_each(|bit| set_bit(&mut layout.initial, bit as u32, true));
        }
        layout.add_masks(structure, members.iter().map(|lane| &lane.2[..]))?;
        Ok(layout)
    }

    fn add_masks<'a>(
        &mut self,
        structure: &Structure,
        lanes: impl Iterator<Item = &'a [Literal]>,
    ) -> Result<(), &'static str> {
        let blocks = self.initial.len();
        let all_literals = 0..self.literals.meaning.len() as Literal;
        let mut length = 0;
        for literal in all_literals.clone() {
            self.mask_rows.push(length as u32);
            length += if self.bits_of(literal).is_empty() { 0 } else { blocks };
            if length * size_of::<Block>() > MOST_MASK_BYTES {
                return Err("its masks would take too much memory");
            }
        }
        let mut masks = vec![Block::FULL; length];
        let row = |literal: Literal| {
            self.mask_rows[literal as usize] as usize..self.mask_rows[literal as usize] as usize + blocks
        };
        let mut shared = vec![Block::FULL; blocks];
        let mut exclude = |set: &[Literal], closing: Option<usize>| {
            shared.fill(Block::FULL);
            set.iter().for_each(|&literal| self.remove(&mut shared, literal));
            closing.into_iter().for_each(|lane| set_bit(&mut shared, self.open_bit(lane), false));
            for &literal in set.iter().filter(|&&literal| !self.bits_of(literal).is_empty()) {
                masks[row(literal)].iter_mut().zip(&shared).for_each(|(mask, shared)| *mask = mask.and(*shared));
            }
        };
        lanes.enumerate().for_each(|(lane, set)| exclude(set, Some(lane)));
        structure.cliques.iter().for_each(|set| exclude(set, None));
        for (a, b) in structure.pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            if !self.bits_of(a).is_empty() {
                self.remove(&mut masks[row(a)], b);
            }
        }
        for literal in all_literals {
            self.bits_of(literal).iter().for_each(|&bit| set_bit(&mut masks[row(literal)], bit, true));
        }
        self.masks = masks;
        Ok(())
    }

    pub fn open_bit(&self, lane: usize) -> u32 {
        (self.literal_at.len() + lane) as u32
    }

    pub fn bits_of(&self, literal: Literal) -> &[u32] {
        &self.bits[self.bit_starts[literal as usize] as usize..self.bit_starts[literal as usize + 1] as usize]
    }

    pub fn is_alive(&self, state: &[Block], literal: Literal) -> bool {
        self.bits_of(literal).first().is_some_and(|&bit| has_bit(state, bit))
    }

    pub fn remove(&self, state: &mut [Block], literal: Literal) {
        self.bits_of(literal).iter().for_each(|&bit| set_bit(state, bit, false));
    }
}

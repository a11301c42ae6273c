//! Laying literals out in lanes of bits.
//!
//! A lane is a set of literals of which exactly one holds: a variable's values, or a group that the
//! rules imply. A literal has a bit in every lane it belongs to, so a value with one place left
//! shows as plainly as a variable with one value left. After the lanes, a state has one bit a lane
//! that says it is still open.

use std::ops::Range;

use hashbrown::HashSet;

use super::simd::{BLOCK_WORDS, Block, words, words_mut};
use super::structure::{Literal, Literals, Structure};
use crate::engines::Mode;
use crate::model::Model;
use crate::support::grouped::Grouped;
use crate::tuning::BitsTuning;

/// The vector code numbers narrow lanes in 11 bits.
const MOST_NARROW_LANES: usize = 2048;
/// Narrow lanes are scanned this many at a time.
pub(super) const LANE_BATCH: usize = 32;
/// The `width` of a layout whose lanes each take as many whole words as they need.
pub(super) const WIDE: usize = 0;

pub(super) struct Layout {
    pub tuning: BitsTuning,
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
    /// By literal.
    bits: Grouped<u32>,
    /// The blocks of a state that hold lanes.
    pub lane_blocks: usize,
    pub initial: Vec<Block>,
    /// The conflicts that the lanes do not show, as in [`Structure`].
    pub cliques: Vec<Vec<Literal>>,
    pub pairs: Vec<(Literal, Literal)>,
}

pub(super) fn has_bit(state: &[Block], bit: u32) -> bool {
    words(state)[bit as usize / 64] >> (bit % 64) & 1 == 1
}

pub(super) fn set_bit(state: &mut [Block], bit: u32, on: bool) {
    let word = &mut words_mut(state)[bit as usize / 64];
    *word = *word & !(1 << (bit % 64)) | u64::from(on) << (bit % 64);
}

/// Whether each variable is a bool that needs no lane: it is true only when one of its groups picks
/// it.
fn laneless(model: &Model, structure: &Structure, is_aux: impl Fn(Literal) -> bool) -> Vec<bool> {
    let mut is_named = structure.is_dead.clone();
    let mut is_picked = vec![false; is_named.len()];
    let sets = structure
        .groups
        .iter()
        .chain(&structure.cliques)
        .flatten()
        .copied();
    for literal in sets.chain(structure.pairs.iter().flat_map(|&(a, b)| [a, b])) {
        is_named[literal as usize] = true;
    }
    for group in structure
        .groups
        .iter()
        .filter(|group| !group.iter().any(|&literal| is_aux(literal)))
    {
        for &literal in group {
            is_picked[literal as usize] = true;
        }
    }
    let is_laneless = |var| {
        let literals = structure.literals.of(var);
        literals.len() == 2
            && !is_named[literals.start as usize]
            && is_picked[literals.start as usize + 1]
    };
    let mut laneless: Vec<_> = (0..model.variables.len()).map(is_laneless).collect();
    let in_sums = structure
        .sums
        .iter()
        .flat_map(|sum| sum.terms.iter().map(|term| &term.0));
    for &var in in_sums.chain(structure.formulas.iter().flat_map(|rule| &rule.vars)) {
        laneless[var] = false;
    }
    laneless
}

/// A lane before it has its place.
struct Lane {
    /// Whether it is left until the others are settled.
    is_last: bool,
    var: Option<usize>,
    literals: Vec<Literal>,
}

impl Layout {
    pub fn new(
        model: &Model,
        structure: &mut Structure,
        mode: Mode,
        tuning: BitsTuning,
    ) -> Result<Self, &'static str> {
        let literals = structure.literals.clone();
        let is_aux_var = |var: usize| mode != Mode::Improving && model.variables[var].is_aux;
        let is_aux = |literal: Literal| is_aux_var(literals.meaning[literal as usize].0);
        let laneless = laneless(model, structure, is_aux);

        let mut members: Vec<_> = (0..model.variables.len())
            .filter(|&var| mode == Mode::Sorted || !laneless[var])
            .map(|var| Lane {
                is_last: is_aux_var(var),
                var: Some(var),
                literals: literals.of(var).collect(),
            })
            .collect();
        let mut seen = HashSet::with_capacity(structure.groups.len());
        for group in structure.groups.iter().filter(|&group| seen.insert(group)) {
            let mut group = group.clone();
            group.retain(|&literal| !structure.is_dead[literal as usize]);
            let is_last = mode == Mode::Sorted || group.iter().any(|&literal| is_aux(literal));
            members.push(Lane {
                is_last,
                var: None,
                literals: group,
            });
        }
        members.sort_by_key(|lane| lane.is_last);

        let longest = members
            .iter()
            .map(|lane| lane.literals.len())
            .max()
            .unwrap_or(0);
        let fitting = [16, 32]
            .into_iter()
            .find(|&width| longest <= width && members.len() <= MOST_NARROW_LANES);
        let width = fitting.unwrap_or(WIDE);
        let mut lanes = Vec::new();
        let mut literal_at = Vec::with_capacity((members.len() + LANE_BATCH) * width);
        let mut var_lanes = vec![None; model.variables.len()];
        for (
            lane,
            Lane {
                var,
                literals: lane_literals,
                ..
            },
        ) in members.iter().enumerate()
        {
            let start = literal_at.len();
            literal_at.extend(lane_literals);
            lanes.push(start as u32..literal_at.len() as u32);
            literal_at.resize(
                literal_at
                    .len()
                    .max(start + 1)
                    .next_multiple_of(fitting.unwrap_or(64)),
                0,
            );
            if let Some(var) = *var {
                var_lanes[var] = Some(lane as u32);
            }
        }
        let used_bits = literal_at.len();
        literal_at.resize(
            used_bits
                .max(1)
                .next_multiple_of((LANE_BATCH * width).max(64 * BLOCK_WORDS)),
            0,
        );
        let lane_blocks = literal_at.len() / (64 * BLOCK_WORDS);
        let blocks = lane_blocks + lanes.len().max(1).div_ceil(64 * BLOCK_WORDS);

        let places = lanes
            .iter()
            .flat_map(Range::clone)
            .map(|bit| (literal_at[bit as usize], bit));
        let bits = Grouped::new(literals.meaning.len(), places.clone());
        let placeable = (0..literals.meaning.len())
            .filter(|&literal| !bits.of(literal).is_empty())
            .count();
        if placeable * blocks * size_of::<Block>() > tuning.most_mask_bytes {
            return Err("its masks would take too much memory");
        }
        let mut initial = vec![Block::default(); blocks];
        for (literal, bit) in places {
            set_bit(&mut initial, bit, !structure.is_dead[literal as usize]);
        }
        let mut layout = Self {
            tuning,
            width,
            deciding_lanes: members.partition_point(|lane| !lane.is_last),
            bits,
            initial,
            cliques: std::mem::take(&mut structure.cliques),
            pairs: std::mem::take(&mut structure.pairs),
            literals,
            lanes,
            var_lanes,
            literal_at,
            lane_blocks,
        };
        for lane in 0..layout.lanes.len() {
            set_bit(
                &mut layout.initial,
                (layout.literal_at.len() + lane) as u32,
                true,
            );
        }
        if width != WIDE {
            // Lanes that only pad a batch look settled.
            for bit in (used_bits..layout.literal_at.len()).step_by(width) {
                set_bit(&mut layout.initial, bit as u32, true);
            }
        }
        Ok(layout)
    }

    /// The literals of a lane.
    pub fn members(&self, lane: usize) -> &[Literal] {
        &self.literal_at[self.lanes[lane].start as usize..self.lanes[lane].end as usize]
    }

    pub fn lane_of(&self, bit: u32) -> usize {
        match self.width {
            WIDE => self.lanes.partition_point(|lane| lane.end <= bit),
            width => bit as usize >> width.trailing_zeros(),
        }
    }

    pub fn open_bit(&self, lane: usize) -> u32 {
        (self.literal_at.len() + lane) as u32
    }

    pub fn bits_of(&self, literal: Literal) -> &[u32] {
        self.bits.of(literal as usize)
    }

    #[inline(always)]
    pub fn is_alive(&self, state: &[Block], literal: Literal) -> bool {
        self.bits_of(literal)
            .first()
            .is_some_and(|&bit| has_bit(state, bit))
    }

    pub fn remove(&self, state: &mut [Block], literal: Literal) {
        for &bit in self.bits_of(literal) {
            set_bit(state, bit, false);
        }
    }
}

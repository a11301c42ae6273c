//! A direct-mapped cache of the ways to fill in the last few variables, since a long list meets the
//! same suffixes again and again.

use super::layout::{Layout, WIDE};
use super::masks::Masks;
use super::side::ones;
use super::simd::{Block, words};
use crate::engines::sink::{Ending, LONGEST_ENDING as LONGEST};

/// The open variables, and the values left to each. Where the rules are all masks, that decides the
/// endings.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Key {
    open: u64,
    lanes: [u32; LONGEST],
}

#[derive(Clone, Default)]
pub(super) struct SuffixCache {
    slots: Vec<(Key, std::ops::Range<u32>)>,
    pub endings: Vec<Ending>,
    /// The suffix being listed: its variables, and the endings still to come.
    pub vars: Vec<usize>,
    pub rest: std::ops::Range<u32>,
}

impl SuffixCache {
    /// Whether suffixes apply: each variable is a `var` with its own narrow lane, among the first
    /// 64. So their literals can be numbered in 16 bits.
    pub fn suit(layout: &Layout) -> bool {
        let count = layout.var_lanes.len();
        layout.width != WIDE
            && count < 64
            && count <= layout.deciding_lanes
            && layout
                .var_lanes
                .iter()
                .zip(0..)
                .all(|(lane, var)| *lane == Some(var))
    }

    /// Starts listing the endings of a settled state, if it has few enough variables left.
    #[inline(always)]
    pub fn enter(&mut self, layout: &Layout, masks: &Masks, state: &[Block]) -> bool {
        let open = words(state)[layout.literal_at.len() / 64] & ((1 << layout.var_lanes.len()) - 1);
        open.count_ones() as usize <= LONGEST && self.look_up(layout, masks, state, open)
    }

    fn look_up(&mut self, layout: &Layout, masks: &Masks, state: &[Block], open: u64) -> bool {
        let mut key = Key {
            open,
            lanes: [0; LONGEST],
        };
        for (var, lane) in ones(open).zip(&mut key.lanes) {
            *lane = read(layout, state, var) as u32;
        }
        if key
            .lanes
            .iter()
            .map(|lane| lane.count_ones().max(1))
            .product::<u32>()
            > layout.tuning.most_suffix_assignments
        {
            return false;
        }
        if self.slots.is_empty() || self.endings.len() > layout.tuning.most_cached_endings {
            self.slots = vec![Default::default(); 1 << layout.tuning.suffix_slot_bits];
            self.endings.clear();
        }
        self.vars.clear();
        self.vars.extend(ones(open));
        let hash = key.lanes.iter().fold(open, |hash, &lane| {
            (hash.rotate_left(23) ^ u64::from(lane)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        let slot = (hash >> (64 - layout.tuning.suffix_slot_bits)) as usize;
        if self.slots[slot].0 != key {
            let start = self.endings.len();
            let mut states = state.repeat(self.vars.len() + 1);
            self.extend(layout, masks, &mut states, &mut Ending::default(), 0);
            self.slots[slot] = (key, start as u32..self.endings.len() as u32);
        }
        self.rest = self.slots[slot].1.clone();
        true
    }

    /// Adds the endings of the first of `states` in dictionary order; the others are room to work
    /// in.
    fn extend(
        &mut self,
        layout: &Layout,
        masks: &Masks,
        states: &mut [Block],
        ending: &mut Ending,
        depth: usize,
    ) {
        let (state, deeper) = states.split_at_mut(layout.initial.len());
        let Some(&var) = self.vars.get(depth) else {
            // With every variable placed, a group that is still open has been missed.
            if words(&state[layout.lane_blocks..])
                .iter()
                .all(|&open| open == 0)
            {
                self.endings.push(*ending);
                ending.same = LONGEST as u8;
            }
            return;
        };
        for place in ones(read(layout, state, var)) {
            let literal = layout.literals.of(var).start as usize + place;
            let mask = &masks.blocks[masks.rows[literal] as usize..];
            for ((next, own), mask) in deeper.iter_mut().zip(&*state).zip(mask) {
                *next = own.and(*mask);
            }
            ending.literals[depth] = literal as u16;
            ending.same = ending.same.min(depth as u8);
            self.extend(layout, masks, deeper, ending, depth + 1);
        }
    }
}

fn read(layout: &Layout, state: &[Block], var: usize) -> u64 {
    words(state)[var * layout.width / 64] >> (var * layout.width % 64) & ((1 << layout.width) - 1)
}

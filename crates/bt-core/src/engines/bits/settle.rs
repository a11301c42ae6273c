//! Unit propagation on lanes: placing every literal that a state forces, and choosing the lane to
//! branch on.

use super::layout::{LANE_BATCH, Layout, WIDE};
use super::masks::Masks;
use super::side::{Effect, SideConstraints, ones};
use super::simd::{BLOCK_WORDS, Block, Isa, lane, words};
use super::structure::Literal;

pub(super) enum Settled {
    Conflict,
    Solved,
    Branch(usize),
}

/// What placing a literal updates besides the state.
#[derive(Clone)]
pub(super) struct Workspace {
    pub values: Vec<i64>,
    /// The first variable placed since the last solution.
    pub changed: usize,
    pub side: SideConstraints,
    /// Literals about to be placed together, and a bit for each lane that holds one.
    pub due: Vec<Literal>,
    pub lone: Vec<u64>,
    /// By literal, and false between uses.
    pub is_due: Vec<bool>,
    /// For wide lanes, the bits set before each word of the state.
    pub running_counts: Vec<u32>,
}

impl Workspace {
    /// Keeps each of the first `count` literals that are due once, and says how many that is.
    #[inline(always)]
    fn drop_repeats(&mut self, count: usize) -> usize {
        let mut kept = 0;
        for at in 0..count {
            let literal = self.due[at];
            self.due[kept] = literal;
            kept += usize::from(!std::mem::replace(&mut self.is_due[literal as usize], true));
        }
        for &literal in &self.due[..kept] {
            self.is_due[literal as usize] = false;
        }
        kept
    }
}

/// The steps of a search, compiled for one instruction set and one shape of state.
///
/// `BLOCKS` is the length of a state whose last block alone holds the open bits, or 0 for any
/// state.
#[derive(Clone, Copy)]
pub(super) struct Kernel<'a, I, const WIDTH: usize, const BLOCKS: usize> {
    pub isa: I,
    pub layout: &'a Layout,
    pub masks: &'a Masks,
    pub is_sorted: bool,
    /// Whether placements are noted, which a count with no side rules can do without.
    pub records_values: bool,
}

impl<I: Isa, const WIDTH: usize, const BLOCKS: usize> Kernel<'_, I, WIDTH, BLOCKS> {
    #[inline(always)]
    pub fn blocks(&self) -> usize {
        if BLOCKS == 0 {
            self.layout.initial.len()
        } else {
            BLOCKS
        }
    }

    #[inline(always)]
    fn lane_blocks(&self) -> usize {
        if BLOCKS == 0 {
            self.layout.lane_blocks
        } else {
            BLOCKS - 1
        }
    }

    /// The mask of a literal that is about to be placed.
    #[inline(always)]
    pub fn take(&self, literal: Literal, workspace: &mut Workspace) -> &[Block] {
        if self.records_values {
            let (var, value) = self.layout.literals.meaning[literal as usize];
            workspace.values[var] = value;
            workspace.changed = workspace.changed.min(var);
            workspace.side.notice(var);
        }
        &self.masks.blocks[self.masks.rows[literal as usize] as usize..][..self.blocks()]
    }

    #[inline(always)]
    pub fn place(&self, state: &mut [Block], literal: Literal, workspace: &mut Workspace) {
        for (block, mask) in state[..self.blocks()]
            .iter_mut()
            .zip(self.take(literal, workspace))
        {
            *block = self.isa.and(*block, *mask);
        }
    }

    /// Places the first `count` of the literals that are due. The state stays in registers
    /// meanwhile, and no mask waits for the one before it to be fetched. Two that clash leave an
    /// empty lane.
    #[inline(always)]
    pub fn place_due(&self, state: &mut [Block], count: usize, workspace: &mut Workspace) {
        for at in 0..count {
            let literal = workspace.due[at];
            self.take(literal, workspace);
            workspace.due[at] = self.masks.rows[literal as usize];
        }
        let rows = &workspace.due[..count];
        let done = self.apply::<12>(state, rows, 0);
        let done = self.apply::<4>(state, rows, done);
        self.apply::<1>(state, rows, done);
    }

    /// Applies the masks at `rows` to as many runs of `RUN` blocks as fit from block `from`, and
    /// gives where they end.
    #[inline(always)]
    fn apply<const RUN: usize>(&self, state: &mut [Block], rows: &[u32], mut from: usize) -> usize {
        while let Some(run) = state[from..self.blocks()].first_chunk_mut::<RUN>() {
            let mut held = *run;
            for &row in rows {
                let mask = &self.masks.blocks[row as usize + from..][..RUN];
                for at in 0..RUN {
                    held[at] = self.isa.and(held[at], mask[at]);
                }
            }
            *run = held;
            from += RUN;
        }
        from
    }

    #[inline(always)]
    pub fn settle(&self, state: &mut [Block], workspace: &mut Workspace) -> Settled {
        loop {
            let settled = if WIDTH == WIDE {
                self.place_wide(state, workspace)
            } else {
                self.place_narrow(state, workspace)
            };
            let Some(smallest) = settled else {
                return Settled::Conflict;
            };
            if self.records_values && workspace.side.due != 0 {
                match workspace.side.run(self.layout, state) {
                    Effect::Conflict => return Settled::Conflict,
                    Effect::Narrowed => continue,
                    Effect::Nothing => {}
                }
            }
            let (lanes, open) = state[..self.blocks()].split_at(self.lane_blocks());
            let open = &words(open)[..if BLOCKS == 0 {
                open.len() * BLOCK_WORDS
            } else {
                1
            }];
            let Some(word) = open.iter().position(|&word| word != 0) else {
                return Settled::Solved;
            };
            return Settled::Branch(match WIDTH {
                _ if self.is_sorted => word * 64 + open[word].trailing_zeros() as usize,
                WIDE => smallest,
                _ => self
                    .isa
                    .smallest::<WIDTH>(lanes, self.layout.deciding_lanes),
            });
        }
    }

    /// Places lone literals until there are none; `None` on an empty lane.
    #[inline(always)]
    fn place_narrow(&self, state: &mut [Block], workspace: &mut Workspace) -> Option<usize> {
        let batch_blocks = (LANE_BATCH * WIDTH / 256).max(1);
        loop {
            let (lanes, open) = state[..self.blocks()].split_at(self.lane_blocks());
            let literal_of = |at: usize| {
                self.layout.literal_at
                    [at * WIDTH + lane::<WIDTH>(lanes, at).trailing_zeros() as usize]
            };
            if BLOCKS != 0 {
                let (few, has_empty) = self.isa.scan::<WIDTH>(lanes);
                match few & words(open)[0] as u32 {
                    _ if has_empty => return None,
                    0 => return Some(0),
                    lone => {
                        self.place(state, literal_of(lone.trailing_zeros() as usize), workspace)
                    }
                }
                continue;
            }
            // The lanes are all scanned before any is read, since most rounds of a search end in an
            // empty one.
            let mut has_empty = false;
            let mut pairs = lanes.chunks_exact(2 * batch_blocks);
            for (lone, pair) in workspace.lone.iter_mut().zip(&mut pairs) {
                let low = self.isa.scan::<WIDTH>(&pair[..batch_blocks]);
                let high = self.isa.scan::<WIDTH>(&pair[batch_blocks..]);
                *lone = u64::from(high.0) << 32 | u64::from(low.0);
                has_empty |= low.1 | high.1;
            }
            if let (last @ [_, ..], Some(lone)) = (pairs.remainder(), workspace.lone.last_mut()) {
                let low = self.isa.scan::<WIDTH>(last);
                *lone = low.0.into();
                has_empty |= low.1;
            }
            if has_empty {
                return None;
            }
            let mut count = 0;
            for (word, (&lone, &open)) in workspace.lone.iter().zip(words(open)).enumerate() {
                for at in ones(lone & open) {
                    workspace.due[count] = literal_of(64 * word + at);
                    count += 1;
                }
            }
            if lanes.len() > self.layout.tuning.longest_with_repeats {
                count = workspace.drop_repeats(count);
            }
            if count == 0 {
                return Some(0);
            }
            self.place_due(state, count, workspace);
        }
    }

    /// Likewise, and gives the open lane with the fewest literals.
    #[inline(always)]
    fn place_wide(&self, state: &mut [Block], workspace: &mut Workspace) -> Option<usize> {
        let lane_words = self.lane_blocks() * BLOCK_WORDS;
        loop {
            let mut total = 0;
            for (count, word) in workspace.running_counts[1..]
                .iter_mut()
                .zip(&words(state)[..lane_words])
            {
                total += word.count_ones();
                *count = total;
            }
            let mut best = u64::MAX;
            let mut has_placed = false;
            for at in 0..self.layout.lanes.len().div_ceil(64) {
                let mut open = words(state)[lane_words + at];
                while open != 0 {
                    let lane = at * 64 + open.trailing_zeros() as usize;
                    open &= open - 1;
                    let bits = &self.layout.lanes[lane];
                    let span = bits.start as usize / 64..bits.end.div_ceil(64) as usize;
                    let count =
                        workspace.running_counts[span.end] - workspace.running_counts[span.start];
                    if count <= 1 {
                        let word = span.into_iter().find(|&word| words(state)[word] != 0)?;
                        let bit = word * 64 + words(state)[word].trailing_zeros() as usize;
                        self.place(state, self.layout.literal_at[bit], workspace);
                        open &= words(state)[lane_words + at];
                        has_placed = true;
                    }
                    best = best.min(
                        u64::from(lane >= self.layout.deciding_lanes) << 63
                            | u64::from(count) << 32
                            | lane as u64,
                    );
                }
            }
            if !has_placed {
                return Some(best as u32 as usize);
            }
        }
    }
}

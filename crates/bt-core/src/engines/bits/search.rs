//! The depth-first search over copied states.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::layout::{Layout, WIDE};
use super::settle::{Kernel, Settled, Workspace};
use super::side::ones;
use super::simd::{Block, Isa, lane, words};
use super::structure::Literal;
use super::suffixes::SuffixCache;
use crate::decision::{Decision, Relation};
use crate::engines::sink::{Batch, Sink};
use crate::engines::{Branch, Pause};

/// A lane being branched on. Its state is the one at the same depth.
#[derive(Clone, Copy)]
struct Frame {
    /// The untried bits of the word in hand, which starts at `base`.
    untried: u64,
    base: u32,
    lane: u32,
    chosen: Literal,
}

#[derive(Clone)]
pub(super) struct Stack {
    states: Vec<Block>,
    frames: Vec<Frame>,
    /// The decisions of a search whose root is not yet settled.
    root: Vec<Decision>,
    is_at_root: bool,
    suffixes: SuffixCache,
    /// Picks among the literals of a lane, which are otherwise tried in order.
    pub random: Option<Box<ChaCha8Rng>>,
    pub workspace: Workspace,
    pub nodes: u64,
}

impl Stack {
    pub fn new(layout: &Layout, workspace: Workspace) -> Self {
        Self {
            states: layout.initial.clone(),
            frames: Vec::new(),
            root: Vec::new(),
            is_at_root: false,
            suffixes: SuffixCache::default(),
            random: None,
            workspace,
            nodes: 0,
        }
    }

    pub fn start(&mut self, decisions: &[Decision]) {
        self.frames.clear();
        self.root.clear();
        self.root.extend_from_slice(decisions);
        self.is_at_root = true;
        self.suffixes.rest = 0..0;
        self.random = None;
    }

    /// Sets up the first state; `None` if the decisions clash.
    #[inline(always)]
    fn enter_root<I: Isa, const WIDTH: usize, const BLOCKS: usize>(
        &mut self,
        kernel: Kernel<I, WIDTH, BLOCKS>,
    ) -> Option<()> {
        let layout = kernel.layout;
        let state = &mut self.states[..kernel.blocks()];
        state.copy_from_slice(&kernel.masks.initial);
        self.workspace.changed = 0;
        self.workspace.side.due = u64::MAX;
        self.workspace
            .due
            .resize(self.workspace.due.len().max(self.root.len()), 0);
        let mut count = 0;
        let decide = |decision: &Decision| {
            let var = decision.var as usize;
            let literals = layout.literals.of(var);
            let is_allowed = |&literal: &Literal| decision.allows(layout.literals.value(literal));
            let only = if layout.var_lanes[var].is_none() {
                match (
                    is_allowed(&literals.start),
                    is_allowed(&(literals.start + 1)),
                ) {
                    (true, true) => return Some(()),
                    (true, false) => None,
                    (false, true) => Some(literals.start + 1),
                    (false, false) => return None,
                }
            } else if decision.relation == Relation::Is {
                Some(layout.literals.find(var, decision.value)?)
            } else {
                None
            };
            match only {
                Some(literal) if !layout.is_alive(state, literal) => return None,
                Some(literal) => {
                    self.workspace.due[count] = literal;
                    count += 1;
                }
                None => {
                    for literal in literals.filter(|literal| !is_allowed(literal)) {
                        layout.remove(state, literal);
                    }
                }
            }
            Some(())
        };
        let decided = self.root.iter().try_for_each(decide);
        kernel.place_due(state, count, &mut self.workspace);
        decided?;
        // The scan of wide lanes skips closed ones, which a removal may have emptied.
        let is_empty = |bits: &std::ops::Range<u32>| {
            words(state)[bits.start as usize / 64..bits.end.div_ceil(64) as usize]
                .iter()
                .all(|&word| word == 0)
        };
        (WIDTH != WIDE || !layout.lanes.iter().any(is_empty)).then_some(())
    }

    #[inline(always)]
    pub fn run<I: Isa, const WIDTH: usize, const BLOCKS: usize>(
        &mut self,
        kernel: Kernel<I, WIDTH, BLOCKS>,
        budget: u64,
        sink: &mut Sink<'_>,
    ) -> Pause {
        let layout = kernel.layout;
        let blocks = kernel.blocks();
        let node_cost = (blocks as u64).min(32 + blocks as u64 / 4);
        let has_laneless = matches!(sink, Sink::Visit(_)) && layout.var_lanes.contains(&None);
        let has_suffixes = matches!(sink, Sink::Visit(_))
            && self.workspace.side.is_empty()
            && self.random.is_none()
            && SuffixCache::suit(layout);
        if !self.list_suffixes(layout, sink) {
            return Pause::Sink;
        }
        self.workspace.side.work = 0;
        let mut work = 0;
        let mut is_entered = std::mem::take(&mut self.is_at_root);
        self.nodes += u64::from(is_entered);
        if is_entered && self.enter_root(kernel).is_none() {
            return Pause::Finished;
        }
        loop {
            let depth = self.frames.len();
            if !is_entered {
                let Some(frame) = self.frames.last_mut() else {
                    return Pause::Finished;
                };
                if frame.untried == 0 {
                    if WIDTH == WIDE && frame.base + 64 < layout.lanes[frame.lane as usize].end {
                        frame.base += 64;
                        frame.untried =
                            words(&self.states[(depth - 1) * blocks..])[frame.base as usize / 64];
                    } else {
                        self.frames.pop();
                    }
                    continue;
                }
                if work + self.workspace.side.work >= budget {
                    return Pause::Budget;
                }
                work += node_cost;
                self.nodes += 1;
                let bit = match &mut self.random {
                    None => frame.untried.trailing_zeros(),
                    Some(random) => ones(frame.untried)
                        .nth(random.random_range(0..frame.untried.count_ones()) as usize)
                        .unwrap_or(0) as u32,
                };
                frame.chosen = layout.literal_at[(frame.base + bit) as usize];
                frame.untried ^= 1 << bit;
                self.workspace.side.due = 0;
                let (parent, child) =
                    self.states[(depth - 1) * blocks..][..2 * blocks].split_at_mut(blocks);
                for ((child, parent), mask) in child
                    .iter_mut()
                    .zip(&*parent)
                    .zip(kernel.take(frame.chosen, &mut self.workspace))
                {
                    *child = kernel.isa.and(*parent, *mask);
                }
            }
            is_entered = false;
            let state = &mut self.states[depth * blocks..][..blocks];
            match kernel.settle(state, &mut self.workspace) {
                Settled::Conflict => {}
                Settled::Branch(_)
                    if has_suffixes && self.suffixes.enter(layout, kernel.masks, state) =>
                {
                    work += self.suffixes.rest.len() as u64;
                    if !self.list_suffixes(layout, sink) {
                        return Pause::Sink;
                    }
                }
                Settled::Branch(at) => {
                    let base = if WIDTH == WIDE {
                        layout.lanes[at].start as usize
                    } else {
                        at * WIDTH
                    };
                    let untried = if WIDTH == WIDE {
                        words(state)[base / 64]
                    } else {
                        lane::<WIDTH>(state, at)
                    };
                    self.frames.push(Frame {
                        untried,
                        base: base as u32,
                        lane: at as u32,
                        chosen: 0,
                    });
                    if self.states.len() < (depth + 2) * blocks {
                        self.states.resize((depth + 2) * blocks, Block::default());
                    }
                }
                Settled::Solved => {
                    if has_laneless {
                        read_laneless(layout, state, &mut self.workspace);
                    }
                    while self
                        .frames
                        .pop_if(|frame| frame.lane as usize >= layout.deciding_lanes)
                        .is_some()
                    {}
                    let unchanged =
                        std::mem::replace(&mut self.workspace.changed, self.workspace.values.len());
                    let goes_on = match sink {
                        Sink::Visit(visitor) => visitor.visit(&self.workspace.values, unchanged),
                        Sink::Count { .. } => sink.take(&[]),
                    };
                    if !goes_on {
                        return Pause::Sink;
                    }
                }
            }
        }
    }

    /// Hands over what is left of the suffix in hand; false if the sink pauses.
    fn list_suffixes(&mut self, layout: &Layout, sink: &mut Sink<'_>) -> bool {
        let SuffixCache {
            endings,
            vars,
            rest,
            ..
        } = &mut self.suffixes;
        let endings = &endings[rest.start as usize..rest.end as usize];
        if endings.is_empty() {
            return true;
        }
        let Workspace {
            values, changed, ..
        } = &mut self.workspace;
        let unchanged = std::mem::replace(changed, values.len());
        let paused = match sink {
            Sink::Visit(visitor) => visitor.visit_batch(Batch {
                values,
                unchanged,
                vars,
                endings,
                meanings: &layout.literals.meaning,
            }),
            Sink::Count { .. } => endings.iter().position(|_| !sink.take(&[])),
        };
        let listed = paused.map_or(endings.len(), |at| at + 1);
        rest.start += listed as u32;
        self.nodes += listed as u64;
        paused.is_none()
    }

    pub fn branches(&self, layout: &Layout, most: usize) -> Option<Vec<Branch>> {
        if self.is_at_root
            || !self.suffixes.rest.is_empty()
            || self
                .frames
                .last()
                .is_some_and(|frame| frame.lane as usize >= layout.deciding_lanes)
        {
            return None;
        }
        let decision = |literal: Literal| {
            let (var, value) = layout.literals.meaning[literal as usize];
            Decision::new(var, Relation::Is, value)
        };
        let mut path = Vec::new();
        let mut share = 1.0;
        let mut branches = Vec::new();
        for (frame, state) in self
            .frames
            .iter()
            .zip(self.states.chunks(layout.initial.len()))
        {
            let bits = layout.lanes[frame.lane as usize]
                .clone()
                .filter(|&bit| super::layout::has_bit(state, bit));
            share /= bits.clone().count() as f64;
            let later = bits.filter(|&bit| bit >= frame.base + 64);
            let untried: Vec<_> = ones(frame.untried)
                .map(|bit| frame.base + bit as u32)
                .chain(later)
                .collect();
            if branches.len() + untried.len() > most {
                return None;
            }
            for bit in untried.into_iter().rev() {
                let decisions = path
                    .iter()
                    .copied()
                    .chain([decision(layout.literal_at[bit as usize])])
                    .collect();
                branches.push(Branch { decisions, share });
            }
            path.push(decision(frame.chosen));
        }
        branches.reverse();
        Some(branches)
    }
}

fn read_laneless(layout: &Layout, state: &[Block], workspace: &mut Workspace) {
    for (var, _) in layout
        .var_lanes
        .iter()
        .enumerate()
        .filter(|(_, lane)| lane.is_none())
    {
        let first = layout.literals.of(var).start;
        workspace.values[var] = layout
            .literals
            .value(first + Literal::from(layout.is_alive(state, first + 1)));
    }
    workspace.changed = 0;
}

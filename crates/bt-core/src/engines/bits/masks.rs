//! The mask that placing each literal applies.
//!
//! Masks for every literal can take longer to make than a puzzle takes to solve. So the first
//! puzzle gets only those that its clues leave possible, and the whole table is made when a second
//! needs it. Both give the same search.

use std::sync::{Arc, OnceLock};

use super::layout::{Layout, has_bit, set_bit};
use super::simd::Block;
use super::structure::Literal;
use crate::decision::{Decision, Relation};

pub(super) struct Masks {
    /// The state to start from. Only the literals that it has can be placed.
    pub initial: Vec<Block>,
    /// One state's worth of blocks for each of those, and by literal the first of them.
    pub blocks: Vec<Block>,
    pub rows: Vec<u32>,
}

impl Masks {
    fn new(layout: &Layout, initial: Vec<Block>) -> Self {
        let length = initial.len();
        let literals = 0..layout.literals.meaning.len() as Literal;
        let is_alive: Vec<_> = literals
            .clone()
            .map(|literal| layout.is_alive(&initial, literal))
            .collect();
        let is_alive = |literal: &Literal| is_alive[*literal as usize];
        let mut end = 0;
        let mut next_row = |literal| {
            let start = end;
            end += if is_alive(&literal) { length as u32 } else { 0 };
            start
        };
        let rows: Vec<_> = literals.clone().map(&mut next_row).collect();
        let row = |literal: Literal| {
            rows[literal as usize] as usize..rows[literal as usize] as usize + length
        };
        let mut blocks = vec![Block::FULL; end as usize];
        let mut shared = vec![Block::FULL; length];

        let mut alive = Vec::new();
        let lanes = (0..layout.lanes.len()).map(|lane| (layout.members(lane), Some(lane)));
        for (set, closed) in lanes.chain(layout.cliques.iter().map(|clique| (&clique[..], None))) {
            alive.clear();
            alive.extend(set.iter().copied().filter(is_alive));
            if alive.len() > 1 {
                shared.fill(Block::FULL);
                for &literal in &alive {
                    layout.remove(&mut shared, literal);
                }
                for &literal in &alive {
                    for (mask, shared) in blocks[row(literal)].iter_mut().zip(&shared) {
                        *mask = mask.and(*shared);
                    }
                }
            }
            if let Some(lane) = closed {
                for &literal in &alive {
                    set_bit(&mut blocks[row(literal)], layout.open_bit(lane), false);
                }
            }
        }
        for (a, b) in layout
            .pairs
            .iter()
            .flat_map(|&(a, b)| [(a, b), (b, a)])
            .filter(|pair| is_alive(&pair.0))
        {
            layout.remove(&mut blocks[row(a)], b);
        }
        for literal in literals.filter(is_alive) {
            for &bit in layout.bits_of(literal) {
                set_bit(&mut blocks[row(literal)], bit, true);
            }
        }
        Self {
            initial,
            blocks,
            rows,
        }
    }
}

/// The first state, without some of the literals that `decisions` rule out. Its lanes are all still
/// open.
fn narrowed(layout: &Layout, decisions: &[Decision]) -> Vec<Block> {
    let mut state = layout.initial.clone();
    let literals = &layout.literals;
    let named = |decision: &Decision| literals.find(decision.var as usize, decision.value);
    let mut due: Vec<_> = decisions
        .iter()
        .filter(|decision| decision.relation == Relation::Is)
        .filter_map(named)
        .collect();
    let mut left: Vec<_> = layout
        .lanes
        .iter()
        .map(|bits| bits.clone().filter(|&bit| has_bit(&state, bit)).count())
        .collect();
    while let Some(placed) = due.pop() {
        for &bit in layout.bits_of(placed) {
            let lane = layout.lane_of(bit);
            if left[lane] <= 1 || !has_bit(&state, bit) {
                continue;
            }
            for &rival in layout.members(lane) {
                if rival == placed || !layout.is_alive(&state, rival) {
                    continue;
                }
                layout.remove(&mut state, rival);
                for other in layout.bits_of(rival).iter().map(|&bit| layout.lane_of(bit)) {
                    left[other] -= 1;
                    if left[other] == 1 && other != lane {
                        let last = layout.lanes[other]
                            .clone()
                            .find(|&bit| has_bit(&state, bit));
                        due.extend(last.map(|bit| layout.literal_at[bit as usize]));
                    }
                }
            }
        }
    }
    state
}

/// The masks of one engine. Its clones share the whole table.
#[derive(Clone, Default)]
pub(super) struct MaskCache {
    whole: Arc<OnceLock<Masks>>,
    /// The first search's decisions and masks, while every search since has kept those decisions.
    first: Option<Arc<(Vec<Decision>, Masks)>>,
}

impl MaskCache {
    pub fn start(&mut self, layout: &Layout, decisions: &[Decision]) {
        match &self.first {
            Some(first) if decisions.starts_with(&first.0) => {}
            None if self.whole.get().is_none() && !decisions.is_empty() => {
                self.first = Some(Arc::new((
                    decisions.to_vec(),
                    Masks::new(layout, narrowed(layout, decisions)),
                )));
            }
            _ => {
                self.first = None;
                self.get(layout);
            }
        }
    }

    /// The masks for the search that was started last.
    pub fn get(&self, layout: &Layout) -> &Masks {
        match &self.first {
            Some(first) => &first.1,
            None => self
                .whole
                .get_or_init(|| Masks::new(layout, layout.initial.clone())),
        }
    }
}

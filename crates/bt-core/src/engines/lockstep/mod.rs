//! Many searches in step: each 16-bit lane of a vector is another search, and one sweep propagates
//! them all.
//!
//! It takes a model of at most 16 values whose variables are all in *groups*, which hold each value
//! once. The lanes are filled from a batch of puzzles, from the checks of clue removal, or from the
//! subtrees of one search.

mod batch;
mod cage;
mod cells;
mod diagram;
mod differences;
mod layout;
mod machine;
mod overlaps;
mod search;
mod thinning;
mod totals;
mod vector;
mod views;

use std::sync::Arc;

pub(crate) use self::batch::Verdict;
use self::batch::{Goal, Source};
use self::layout::Layout;
use self::machine::Machine;
use self::search::Search;
use self::thinning::Thinner;
pub use self::thinning::Thinning;
use self::vector::LANES;
use crate::control::Control;
use crate::decision::Decision;
use crate::engines::Engine;
use crate::model::{Model, ModelBuilder};
use crate::options::Options;

#[derive(Clone)]
pub(crate) struct Lockstep {
    machines: [Machine; 2],
    control: Control,
}

/// Hands out puzzles in order.
struct Puzzles<'a> {
    layout: Arc<Layout>,
    decisions: &'a [Vec<Decision>],
    started: usize,
    /// By lane.
    in_hand: [usize; LANES],
    verdicts: Vec<Verdict>,
}

impl Source for Puzzles<'_> {
    fn next(&mut self, lane: usize, last: Option<Verdict>, state: &mut [u16]) -> bool {
        if let Some(verdict) = last {
            self.verdicts[self.in_hand[lane]] = verdict;
        }
        let Some(decisions) = self.decisions.get(self.started) else {
            return false;
        };
        self.layout.restrict(decisions, state);
        self.in_hand[lane] = self.started;
        self.started += 1;
        true
    }
}

impl Lockstep {
    pub const NAME: &str = Search::INFO.name;

    /// `None` if the model does not suit it. Unless it `takes_rules`, that is so of any that has
    /// more than cells that differ.
    pub fn new(model: &Model, takes_rules: bool, options: &Options) -> Option<Self> {
        let layout = Layout::of(model, takes_rules, &options.control)?;
        let machine = Machine::new(layout.into(), options);
        Some(Self {
            machines: [machine.clone(), machine],
            control: options.control.clone(),
        })
    }

    /// Whether the model has more than cells that differ.
    pub fn has_rules(&self) -> bool {
        self.machines[0].layout.has_rules()
    }

    /// `model`, which this was made of, with a `distinct` for each group, if the other engines need
    /// that to see them. It has no other rules than cells that differ.
    pub fn restated(&self, model: &Model) -> Option<Model> {
        let layout = &self.machines[0].layout;
        if !layout.has_half_said_group || layout.has_rules() || layout.start.len() > layout.vars {
            return None;
        }
        let mut builder = ModelBuilder::without_rules(model);
        let strangers = layout
            .strangers
            .iter()
            .flat_map(|(cell, others)| others.iter().map(|&other| vec![*cell, other]));
        for cells in layout
            .groups
            .chunks(layout.values.0.len())
            .map(<[_]>::to_vec)
            .chain(strangers)
        {
            let items: Vec<_> = cells
                .iter()
                .map(|&cell| model.variables[usize::from(cell)].var.expr())
                .collect();
            let differ = builder.distinct(&items);
            builder.require(differ);
        }
        Some(builder.build())
    }

    /// An engine for one search, in [`Mode::Each`](crate::engines::Mode::Each).
    pub fn engine(&self) -> Box<dyn Engine> {
        Box::new(Search::new(self.machines[0].clone()))
    }

    /// Counts the solutions under each list of `decisions`, up to a `limit` above 0.
    pub fn count_each(
        &mut self,
        decisions: &[Vec<Decision>],
        limit: u64,
        keeps_first: bool,
    ) -> Vec<Verdict> {
        let mut puzzles = Puzzles {
            layout: self.machines[0].layout.clone(),
            decisions,
            started: 0,
            in_hand: [0; LANES],
            verdicts: vec![Verdict::default(); decisions.len()],
        };
        batch::run(
            &mut self.machines,
            &mut puzzles,
            Goal { limit, keeps_first },
            &self.control,
        );
        puzzles.verdicts
    }

    /// For each puzzle, whether each of its lists of clues can go, as far as that is soon found.
    pub fn thin_each(&mut self, puzzles: &[Thinning]) -> Vec<Vec<bool>> {
        let layout = self.machines[0].layout.clone();
        let mut thinner = Thinner::new(&layout, puzzles);
        batch::run(
            &mut self.machines,
            &mut thinner,
            Goal {
                limit: 1,
                keeps_first: false,
            },
            &self.control,
        );
        thinner.answers
    }
}

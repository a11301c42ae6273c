//! Estimates that nobody has to write: pattern databases, made by leaving out all but a few items
//! of a position. They also know dead positions, from which no goal can be reached.
//!
//! Where each move carries one item, each database counts only the moves of its own, and they are
//! added up. Otherwise the greatest is taken.

mod database;
mod grouping;
mod items;
mod lookup;
mod pattern;

use self::items::Kind;
pub(super) use self::lookup::Patterns;
use self::lookup::{Alike, Singles};
use self::pattern::{MOST_ITEMS, Pattern};
use super::analysis::Analysis;
use super::machine::Machine;
use crate::control::Control;
use crate::parallel::jobs::run_all;

/// Makes the databases of one puzzle, in ever greater sizes.
#[derive(Debug)]
pub(super) struct PatternMaker {
    kinds: Vec<Kind>,
    /// By operator.
    prices: Vec<u8>,
    is_additive: bool,
    /// The work for one placing, as a multiple of the least.
    effort: u128,
}

/// Which patterns to make.
struct Design<'a> {
    /// Ways to share out the single items. Those of each are added up.
    groupings: Vec<Vec<Pattern<'a>>>,
    /// For each kind of several items: some of them, after the pivot if there is one.
    alike: Vec<Pattern<'a>>,
}

impl<'a> Design<'a> {
    fn patterns(&self) -> impl Iterator<Item = &Pattern<'a>> {
        self.groupings.iter().flatten().chain(&self.alike)
    }
}

impl PatternMaker {
    pub fn new(machine: &Machine, analysis: &Analysis, control: &Control) -> Self {
        let model = &machine.model;
        let kinds = items::kinds(model, analysis, control.tuning.moves.most_item_entries);
        let carried: Vec<_> = kinds.iter().filter(|kind| !kind.is_pivot()).collect();
        let costs = analysis
            .operators
            .iter()
            .map(|own| model.bounds[own.cost.index()].0);
        let is_additive = !carried.is_empty() && items::move_singly(&carried, analysis);
        let tuning = &control.tuning.moves;
        Self {
            is_additive,
            effort: match (is_additive, carried.len() < kinds.len()) {
                (true, true) => 1,
                (true, false) => tuning.effort_without_pivot,
                (false, _) => tuning.effort_of_shuffles,
            },
            prices: costs
                .map(|cost| cost.clamp(0, u8::MAX.into()) as u8)
                .collect(),
            kinds,
        }
    }

    /// The patterns of up to `items` items each, apart from a pivot. `None` if those of fewer are
    /// the same.
    fn design(&self, items: usize) -> Option<Design<'_>> {
        let pivot = self
            .kinds
            .iter()
            .find(|kind| self.is_additive && kind.is_pivot());
        let mut singles = Vec::new();
        let mut alike = Vec::new();
        let mut is_new = false;
        for kind in self
            .kinds
            .iter()
            .filter(|kind| kind.goals.len() < kind.places.len())
        {
            if kind.count == 1 && !(self.is_additive && kind.is_pivot()) {
                singles.push(kind);
            } else if kind.count > 1 && self.is_additive {
                let mut kinds = Vec::from_iter(pivot);
                let free = kinds.len();
                kinds.extend(vec![kind; items.min(kind.count)]);
                is_new |= items <= kind.count;
                alike.push(Pattern { kinds, free });
            }
        }
        is_new |= items <= singles.len();
        let mut groupings = grouping::groupings(&singles, items, self.is_additive);
        for pattern in groupings.iter_mut().flatten() {
            pattern.kinds.splice(..0, pivot);
            pattern.free = usize::from(pivot.is_some());
        }
        (is_new && items < MOST_ITEMS).then_some(Design { groupings, alike })
    }

    /// The work that the databases of `items` items take to make, in the quickest placings; and
    /// their bytes.
    pub fn cost(&self, items: usize) -> Option<(u128, u128)> {
        let design = self.design(items)?;
        let bytes = design.patterns().map(Pattern::size).sum();
        let placings: u128 = design.patterns().map(Pattern::placings).sum();
        Some((placings * self.effort, bytes))
    }

    /// `None` after a stop.
    pub fn make(
        &self,
        machine: &Machine,
        items: usize,
        threads: usize,
        control: &Control,
    ) -> Option<Patterns> {
        let design = self.design(items)?;
        let built = run_all(design.patterns(), threads, |own| {
            own.build(&self.prices, control)
        });
        let mut databases = built.into_iter().collect::<Option<Vec<_>>>()?;
        let own = databases.split_off(databases.len() - design.alike.len());
        let alike = design.alike.iter().zip(own);
        Some(Patterns {
            singles: Singles::new(&machine.layout, &design.groupings, databases),
            alike: alike
                .map(|(pattern, own)| Alike::new(&machine.layout, pattern, own))
                .collect(),
        })
    }
}

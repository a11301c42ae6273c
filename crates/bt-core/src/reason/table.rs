//! Every way to keep one small rule, as a solver lists the combinations of a cage.

use std::collections::{BTreeMap, BTreeSet};

use super::candidates::Candidate;
use super::local::Local;
use super::position::Position;
use crate::propagation::store::View;
use crate::tuning::ReasoningTuning;

#[derive(Default)]
pub(super) struct Table {
    width: usize,
    /// A candidate of each variable for each way, end to end.
    rows: Vec<Candidate>,
    /// The rows that were possible when it was last told.
    live: Vec<usize>,
    /// The facts that the list rests on.
    assumed: Vec<Candidate>,
    /// The other rules that it rests on, by which two candidates clash.
    pub rules: BTreeSet<usize>,
}

struct Lister<'a> {
    local: &'a mut Local,
    position: &'a Position,
    tuning: &'a ReasoningTuning,
    chosen: Vec<Candidate>,
    nodes: usize,
    table: Table,
}

impl Lister<'_> {
    /// Depth-first search. `None` if there are too many ways.
    fn list(&mut self) -> Option<()> {
        let (houses, place) = (&self.position.houses, self.chosen.len());
        let Some(&var) = self.local.vars.get(place) else {
            self.table.live.push(self.table.live.len());
            self.table.rows.extend(&self.chosen);
            return (self.table.live.len() <= self.tuning.most_listed_ways).then_some(());
        };
        for candidate in houses.candidates.of(var) {
            let (view, value) = (View::of(place), houses.candidates.value(candidate));
            if !self.local.store.contains(view, value) {
                continue;
            }
            if let Some(house) = self
                .chosen
                .iter()
                .find_map(|&own| houses.clash(own, candidate))
            {
                self.table.rules.extend(&houses.all[house].rules);
                continue;
            }
            self.nodes += 1;
            (self.nodes <= self.tuning.most_listing_nodes).then_some(())?;
            let mark = self.local.store.mark();
            if self.local.store.fix(view, value).is_ok() && self.local.propagate() {
                self.chosen.push(candidate);
                self.list()?;
                self.chosen.pop();
            }
            self.local.undo(mark);
        }
        Some(())
    }
}

impl Table {
    /// The ways that keep the `assumed` facts, unless they are too many.
    pub fn new(
        local: &mut Local,
        position: &Position,
        assumed: Vec<Candidate>,
        tuning: &ReasoningTuning,
    ) -> Option<Self> {
        local
            .start_from(position, assumed.iter().copied())
            .then_some(())?;
        let table = Self {
            width: local.vars.len(),
            assumed,
            ..Self::default()
        };
        let mut lister = Lister {
            local,
            position,
            tuning,
            chosen: Vec::new(),
            nodes: 0,
            table,
        };
        lister.list()?;
        Some(lister.table)
    }

    fn row(&self, number: usize) -> &[Candidate] {
        &self.rows[number * self.width..][..self.width]
    }

    fn is_possible(&self, position: &Position, number: usize) -> bool {
        self.row(number)
            .iter()
            .all(|&own| position.truth[own] != Some(false))
    }

    /// The open candidates of `vars` that are in no way that is left; `None` if none is left.
    pub fn ruled_out(
        &mut self,
        position: &Position,
        vars: &[usize],
        is_used: &mut [bool],
    ) -> Option<Vec<Candidate>> {
        let open = || vars.iter().flat_map(|&var| position.open_in(var));
        for candidate in open() {
            is_used[candidate] = false;
        }
        let mut live = Vec::new();
        for &number in self
            .live
            .iter()
            .filter(|&&number| self.is_possible(position, number))
        {
            live.push(number);
            for &candidate in self.row(number) {
                is_used[candidate] = true;
            }
        }
        let found = (!live.is_empty()).then(|| open().filter(|&own| !is_used[own]).collect());
        if position.supposed_at.is_none() {
            self.live = live;
        }
        found
    }

    /// Few facts from before `time` that leave no way with any of `goals`, or none at all if there
    /// are no goals. It is a greedy set cover, which takes facts that rest on a supposition last.
    pub fn premises(
        &self,
        position: &Position,
        goals: &[Candidate],
        time: usize,
    ) -> Vec<Candidate> {
        let mut left: Vec<_> = self.rows.chunks(self.width.max(1)).collect();
        left.retain(|row| goals.is_empty() || row.iter().any(|own| goals.contains(own)));
        let mut premises = self.assumed.clone();
        for time in position.supposed_at.into_iter().chain([time]) {
            let mut grounds = BTreeMap::new();
            let mut ground = |own: Candidate| {
                let is_gone = position.truth[own] == Some(false);
                is_gone.then(|| {
                    *grounds
                        .entry(own)
                        .or_insert_with(|| position.ground(own, time))
                })?
            };
            loop {
                let mut counts = BTreeMap::<_, usize>::new();
                for fact in left
                    .iter()
                    .copied()
                    .flatten()
                    .filter_map(|&own| ground(own))
                {
                    *counts.entry(fact).or_default() += 1;
                }
                let Some((best, _)) = counts.into_iter().max_by_key(|own| own.1) else {
                    break;
                };
                premises.push(best);
                left.retain(|row| row.iter().all(|&own| ground(own) != Some(best)));
            }
        }
        premises
    }
}

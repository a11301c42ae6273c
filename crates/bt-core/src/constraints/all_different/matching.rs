//! Hall sets by matching, with reasons: Régin's algorithm, explained as by Downing, Feydy and
//! Stuckey.
//!
//! Some items that have only as many values between them use those values up, and with fewer they
//! cannot all differ. Clause learning alone needs exponential time to see either.

use crate::sat::literal::{FALSE, Lit};
use crate::sat::theory::{ExplainingPropagator, Fact, Inference, Pace, Reason, Trail, Watched};
use crate::support::graph::strong_components;

pub(super) struct HallSets {
    /// For each item: its values, numbered from 0, with whether it has each.
    cases: Vec<Vec<(usize, Lit)>>,
    /// By value: its item in the matching, which is kept from one run to the next.
    holders: Vec<Option<usize>>,
    /// By item: the place among its cases of its value in the matching.
    matched: Vec<Option<usize>>,
}

/// The items that alternating paths reach from one, and the values that they have.
struct Reach {
    items: Vec<usize>,
    /// By value: the item and the case that it was reached by.
    ways: Vec<Option<(usize, usize)>>,
    /// A value that is in no pair of the matching, at which the search ended.
    free: Option<usize>,
}

impl HallSets {
    pub fn new(cases: &[Vec<(i64, Lit)>]) -> Self {
        let mut values: Vec<_> = cases.iter().flatten().map(|&(value, _)| value).collect();
        values.sort_unstable();
        values.dedup();
        let numbered = |own: &Vec<(i64, Lit)>| {
            let possible = own.iter().filter(|&&(_, is)| is != FALSE);
            possible
                .map(|&(value, is)| (values.partition_point(|&other| other < value), is))
                .collect()
        };
        Self {
            cases: cases.iter().map(numbered).collect(),
            holders: vec![None; values.len()],
            matched: vec![None; cases.len()],
        }
    }

    /// Breadth-first search along alternating paths.
    fn reach(&self, start: usize, trail: &mut Trail) -> Reach {
        let mut reach = Reach {
            items: vec![start],
            ways: vec![None; self.holders.len()],
            free: None,
        };
        let mut next = 0;
        while let Some(&item) = reach.items.get(next) {
            next += 1;
            trail.work += self.cases[item].len() as u64 / 2;
            for (case, &(value, is)) in self.cases[item].iter().enumerate() {
                if reach.ways[value].is_some() || trail.truth(is) == Some(false) {
                    continue;
                }
                reach.ways[value] = Some((item, case));
                match self.holders[value] {
                    Some(holder) if holder == start => {}
                    Some(holder) => reach.items.push(holder),
                    None => {
                        return Reach {
                            free: Some(value),
                            ..reach
                        };
                    }
                }
            }
        }
        reach
    }

    /// That the items reached have no other values than those reached.
    fn confinement(&self, reach: &Reach, trail: &mut Trail) -> Reason {
        let cases = reach.items.iter().flat_map(|&item| &self.cases[item]);
        let lost = cases.filter(|&&(value, _)| reach.ways[value].is_none());
        trail.because(lost.map(|&(_, is)| Fact::Holds(-is)))
    }

    /// Gives every item a value of its own, by augmenting paths.
    fn repair_matching(&mut self, trail: &mut Trail) -> Inference {
        for (cases, matched) in self.cases.iter().zip(&mut self.matched) {
            if let Some(case) = matched.take_if(|case| trail.truth(cases[*case].1) == Some(false)) {
                self.holders[cases[case].0] = None;
            }
        }
        for start in 0..self.cases.len() {
            if self.matched[start].is_some() {
                continue;
            }
            let reach = self.reach(start, trail);
            if reach.free.is_none() {
                let reason = self.confinement(&reach, trail);
                return trail.fail(reason);
            }
            let mut freed = reach.free;
            while let Some(value) = freed
                && let Some((item, case)) = reach.ways[value]
            {
                self.holders[value] = Some(item);
                freed = self.matched[item]
                    .replace(case)
                    .map(|old| self.cases[item][old].0);
            }
        }
        Ok(())
    }
}

impl ExplainingPropagator for HallSets {
    fn watched(&self) -> Vec<Watched> {
        self.cases
            .iter()
            .flatten()
            .map(|&(_, is)| Watched::Literal(is))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Optional
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        self.repair_matching(trail)?;
        // An item leads to those whose values it could take. One more node stands for the free
        // values, and leads to every item.
        let free = self.cases.len();
        let mut starts = vec![0];
        let mut targets = Vec::new();
        for cases in &self.cases {
            let possible = cases
                .iter()
                .filter(|&&(_, is)| trail.truth(is) != Some(false));
            targets.extend(possible.map(|&(value, _)| self.holders[value].unwrap_or(free)));
            starts.push(targets.len());
            trail.work += 8 + cases.len() as u64 / 2;
        }
        targets.extend(0..free);
        starts.push(targets.len());
        let components =
            strong_components(free + 1, |node| &targets[starts[node]..starts[node + 1]]);
        if components
            .iter()
            .all(|&component| component == components[0])
        {
            return Ok(());
        }
        let mut reasons = vec![None; free + 1];
        for (item, cases) in self.cases.iter().enumerate() {
            for &(value, is) in cases {
                if let Some(holder) = self.holders[value]
                    && components[holder] != components[item]
                    && trail.truth(is) != Some(false)
                {
                    let reason = reasons[components[holder]].get_or_insert_with(|| {
                        let hall_set = self.reach(holder, trail);
                        self.confinement(&hall_set, trail)
                    });
                    trail.infer(Fact::Holds(-is), *reason)?;
                }
            }
        }
        Ok(())
    }
}

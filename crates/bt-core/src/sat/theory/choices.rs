//! Bounds that follow whichever way a choice goes. If each way into a town takes time, the arrival
//! is no earlier than by the quickest way that is left.

use std::collections::BTreeMap;

use super::fact::{Fact, IntVar, Shifted};
use super::propagator::{ExplainingPropagator, Pace, Watched};
use super::trail::{Inference, Trail};
use super::{Effect, Theory, slot};
use crate::sat::literal::Lit;

/// One of some literals holds, and each makes `result` at least something.
struct AtLeastOneOf {
    result: IntVar,
    ways: Vec<(Lit, Option<Shifted>)>,
}

impl ExplainingPropagator for AtLeastOneOf {
    fn watched(&self) -> Vec<Watched> {
        let floors = self
            .ways
            .iter()
            .filter_map(|&(_, floor)| Some(Watched::Bounds(floor?.var)));
        floors
            .chain(self.ways.iter().map(|&(lit, _)| Watched::Literal(lit)))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Optional
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        trail.work += self.ways.len() as u64 / 2;
        let open = self
            .ways
            .iter()
            .filter(|&&(lit, _)| trail.truth(lit) != Some(false));
        let Some(Some(least)) = open.map(|&(_, floor)| Some(trail.lower(floor?))).min() else {
            return Ok(());
        };
        if least <= trail.lower(self.result) {
            return Ok(());
        }
        let why = |&(lit, floor): &(Lit, Option<Shifted>)| {
            floor
                .map(|floor| floor.at_least(least))
                .filter(|&fact| trail.holds(fact))
                .unwrap_or(Fact::Holds(-lit))
        };
        let facts: Vec<_> = self.ways.iter().map(why).collect();
        let reason = trail.because(facts);
        trail.infer(self.result.at_least(least), reason)
    }
}

impl Theory {
    /// Notes that one of `lits` holds where `guard` does.
    pub fn note_choice(&mut self, lits: Vec<Lit>, guard: Lit) {
        self.choices.push((lits, guard));
    }

    /// Adds a propagator for each variable that most ways of a choice bound from below. It is
    /// called once the inequalities are in, and before any search.
    pub fn propagate_choices(&mut self) {
        for (lits, guard) in std::mem::take(&mut self.choices) {
            let mut floors: BTreeMap<IntVar, Vec<Option<Shifted>>> = BTreeMap::new();
            for (way, &lit) in lits.iter().enumerate() {
                for effect in self.effects.get(slot(lit)).into_iter().flatten() {
                    let Effect::Inequality(number) = *effect else {
                        continue;
                    };
                    let inequality = &self.inequalities.all[number as usize];
                    for (own, other) in [(0, 1), (1, 0)]
                        .into_iter()
                        .filter(|_| inequality.is_edge())
                    {
                        let floor = Shifted {
                            var: inequality.terms[other].var,
                            offset: -inequality.most,
                        };
                        floors
                            .entry(-inequality.terms[own].var)
                            .or_insert_with(|| vec![None; lits.len()])[way] = Some(floor);
                    }
                }
            }
            for (result, floors) in floors {
                if floors.iter().flatten().count() > (lits.len() / 2).max(1) {
                    let ways = lits.iter().copied().zip(floors).collect();
                    self.add_propagator(Box::new(AtLeastOneOf { result, ways }), guard);
                }
            }
        }
    }
}

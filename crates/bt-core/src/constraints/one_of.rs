//! An integer that equals one of some candidates, by bounds and with reasons. It serves `element`,
//! `min` and `max` where their values are not listed.

use crate::sat::literal::Lit;
use crate::sat::theory::{ExplainingPropagator, Fact, Inference, Pace, Shifted, Trail, Watched};

pub(super) struct OneOf {
    pub result: Shifted,
    /// Each with a literal without which it is no candidate.
    pub candidates: Vec<(Lit, Shifted)>,
}

impl OneOf {
    /// Raises the result to the least candidate and, if only one is low enough, lowers that one to
    /// the result. With `side` as negation, it does the opposite.
    fn propagate_side(&self, side: fn(Shifted) -> Shifted, trail: &mut Trail) -> Inference {
        let result = side(self.result);
        let most = trail.upper(result);
        let mut least = most + 1;
        let mut fitting = 0;
        let mut last = 0;
        for (at, &(lit, item)) in self.candidates.iter().enumerate() {
            let low = trail.lower(side(item));
            if low <= most && trail.truth(lit) != Some(false) {
                least = least.min(low);
                fitting += 1;
                last = at;
            }
        }
        trail.work += self.candidates.len() as u64 / 2;
        // Why each candidate but one is out, or is at least `bound`.
        let are_at_least = |bound, but: Option<usize>, trail: &Trail| {
            let others = self
                .candidates
                .iter()
                .enumerate()
                .filter(|&(at, _)| Some(at) != but);
            let why = |&(lit, item): &(Lit, Shifted)| {
                Some(side(item).at_least(bound))
                    .filter(|&fact| trail.holds(fact))
                    .unwrap_or(Fact::Holds(-lit))
            };
            others
                .map(|(_, candidate)| why(candidate))
                .collect::<Vec<_>>()
        };
        if least > trail.lower(result) {
            let reason = trail.because(are_at_least(least, None, trail));
            trail.infer(result.at_least(least), reason)?;
        }
        let is_lowered = side(self.candidates[last].1).at_most(most);
        if fitting == 1 && !trail.holds(is_lowered) {
            let mut facts = are_at_least(most + 1, Some(last), trail);
            facts.push(result.at_most(most));
            let reason = trail.because(facts);
            trail.infer(is_lowered, reason)?;
        }
        Ok(())
    }
}

impl ExplainingPropagator for OneOf {
    fn watched(&self) -> Vec<Watched> {
        let mut watched = vec![Watched::Bounds(self.result.var)];
        for &(lit, item) in &self.candidates {
            watched.extend([Watched::Literal(lit), Watched::Bounds(item.var)]);
        }
        watched
    }

    fn pace(&self) -> Pace {
        Pace::Eager
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        self.propagate_side(|item| item, trail)?;
        self.propagate_side(|item| -item, trail)
    }
}

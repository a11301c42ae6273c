//! Narrowing the domains before any search, for `learn`: propagation, and failed-literal probing.

use super::{Phase, Propagate};
use crate::decision::Decision;
use crate::domain::Domain;
use crate::model::Model;
use crate::propagation::network::Fixpoint;
use crate::propagation::store::{Conflict, Narrowing, View};

impl Propagate {
    /// The domains that a while of propagation leaves under `decisions`, and under the objective's
    /// bound if it has one; `None` if it finds a conflict.
    ///
    /// For up to `probing` work, it also tries each value of each bool, and drops those that fail.
    pub fn narrowed(
        &mut self,
        model: &Model,
        decisions: &[Decision],
        probing: u64,
    ) -> Option<Vec<Domain>> {
        if self.phase == Phase::Impossible {
            return None;
        }
        self.restrict(decisions).ok()?;
        self.propagate_until(self.store.tuning.root_slices * self.control.tuning.slice)
            .ok()?;
        let views = |is_aux| {
            let variables = model
                .variables
                .iter()
                .filter(move |variable| variable.is_aux == is_aux);
            variables.map(|variable| View::of(variable.var.index()))
        };
        // The `aux` variables are many, so they are tried only when the others yield nothing.
        while self.probe(views(false), probing).ok()? || self.probe(views(true), probing).ok()? {}

        let mut domains: Vec<_> = model
            .variables
            .iter()
            .map(|variable| {
                self.store
                    .domain(View::of(variable.var.index()), &variable.domain)
            })
            .collect();
        for decision in decisions {
            decision.restrict(&mut domains);
        }
        domains
            .iter()
            .all(|domain| domain.size() > 0)
            .then_some(domains)
    }

    /// The bounds of the objective, if it is being improved.
    pub fn objective_bounds(&self) -> Option<(i64, i64)> {
        Some(self.store.bounds(self.goal?.view))
    }

    /// Propagates until a fixpoint, a stop, or the store's work reaches `deadline`.
    fn propagate_until(&mut self, deadline: u64) -> Narrowing {
        loop {
            let look_up_at = deadline.min(self.store.work + self.control.tuning.slice);
            match self.network.run(&mut self.store, look_up_at) {
                Fixpoint::Conflict(_) => return Err(Conflict),
                Fixpoint::Paused if look_up_at < deadline && self.control.stopped().is_none() => {}
                Fixpoint::Paused | Fixpoint::Reached => return Ok(()),
            }
        }
    }

    fn assume(&mut self, view: View, value: i64) -> Narrowing {
        self.store.fix(view, value)?;
        self.propagate_until(u64::MAX)
    }

    /// Whether trying both values of each of `views` that has two has fixed any.
    fn probe(
        &mut self,
        views: impl Iterator<Item = View>,
        deadline: u64,
    ) -> Result<bool, Conflict> {
        let mut has_fixed = false;
        for view in views {
            let (low, high) = self.store.bounds(view);
            for (tried, other) in [(high, low), (low, high)] {
                if self.store.size_minus_one(view) != 1
                    || self.store.work >= deadline
                    || self.control.stopped().is_some()
                {
                    break;
                }
                let mark = self.store.mark();
                let has_failed = self.assume(view, tried).is_err();
                self.network.clear();
                self.store.undo(mark);
                if has_failed {
                    has_fixed = true;
                    self.assume(view, other)?;
                }
            }
        }
        Ok(has_fixed)
    }
}

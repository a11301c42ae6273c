//! The theory's side of the search: what the SAT solver calls.

use super::Watcher;
use super::fact::{Fact, IntVar, Wide};
use super::propagator::Pace;
use super::trail::{Conflict, Inference, Reason};
use super::{Effect, Theory, cycle, slot};
use crate::sat::literal::Lit;

impl Theory {
    /// The literals that the solver must report from now on.
    pub fn take_unobserved(&mut self) -> Vec<Lit> {
        std::mem::take(&mut self.unobserved)
    }

    pub fn count_conflict(&mut self) {
        self.conflicts += 1;
    }

    /// A search that has learnt nothing yet goes on, or the next would only repeat it.
    pub fn must_pause(&self) -> bool {
        let (work, conflicts) = self.deadline;
        self.is_refuted
            || self.work() >= work && self.conflicts >= conflicts
            || self.control.stopped().is_some()
    }

    /// Takes in literals that the solver has made true.
    pub fn assign(&mut self, lits: &[Lit]) {
        self.unprompted = 0;
        self.trail.work += self.tuning().assignment_work * lits.len() as u64;
        for &lit in lits {
            // If the theory holds the opposite, the solver is about to be told so.
            if self.is_observed.get(lit.unsigned_abs() as usize) == Some(&true)
                && self.trail.truth(lit).is_none()
            {
                self.trail.record(Fact::Holds(lit), Reason::Given);
            }
        }
    }

    pub fn new_level(&mut self) {
        self.trail.new_level();
        self.unseen_at_levels.push(self.unseen);
    }

    /// Undoes the levels after `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&end) = self.unseen_at_levels.get(level) else {
            return;
        };
        #[cfg(test)]
        self.audit_events(end);
        self.unseen_at_levels.truncate(level);
        for at in end..self.unseen {
            let event = &self.trail.events[at as usize];
            if let Fact::AtLeast(var, bound) = event.fact {
                self.inequalities.undo_raise(var, bound - event.old);
            }
        }
        self.unseen = end;
        self.clear_queues();
        self.trail.backtrack(level);
    }

    fn clear_queues(&mut self) {
        self.inequalities.clear_queue();
        for queue in &mut self.queues {
            for number in queue.drain(..) {
                self.propagators[number as usize].is_queued = false;
            }
        }
    }

    /// A literal that follows from the assignment.
    pub fn next_implied(&mut self) -> Option<Lit> {
        if self.trail.implied.is_empty() && self.trail.failure.is_none() && !self.is_refuted {
            let _ = self.propagate(false);
        }
        self.trail.implied.pop_front()
    }

    /// The clause by which `lit` was implied.
    pub fn reason_clause(&mut self, lit: Lit) -> Vec<Lit> {
        let time = self.trail.time_of(lit);
        let event = self.trail.events[time as usize];
        let mut clause = self.explainer.explain(
            (event.fact, event.reason),
            time,
            false,
            &self.trail,
            &self.inequalities.all,
        );
        for premise in &mut clause {
            *premise = -*premise;
        }
        clause.push(lit);
        clause
    }

    /// Whether there is a conflict, and the solver has been told all the literals that it rests on.
    pub fn has_conflict(&self) -> bool {
        self.trail.failure.is_some() && self.trail.implied.is_empty()
    }

    /// A clause whose literals are all false.
    pub fn take_conflict(&mut self) -> Vec<Lit> {
        #[cfg(test)]
        self.audit_failure();
        let failure = self.trail.failure.take().expect("there is a conflict");
        let lits = self.explainer.explain(
            failure,
            self.trail.now(),
            true,
            &self.trail,
            &self.inequalities.all,
        );
        self.is_refuted |= lits.is_empty();
        lits.into_iter().map(|lit| -lit).collect()
    }

    /// An open literal to try next, if a propagator has a view on that.
    #[cfg_attr(
        not(feature = "cadical"),
        allow(dead_code, reason = "batsat takes no advice")
    )]
    pub fn decide(&mut self) -> Option<Lit> {
        let fact = self.propagators[self.adviser.filter(|_| self.takes_advice)?]
            .propagator
            .advice(&mut self.trail)?;
        let lit = self.literal(fact);
        self.trail.truth(lit).is_none().then_some(lit)
    }

    #[inline]
    pub(super) fn wake(&mut self, Watcher { number, place }: Watcher) {
        let own = &mut self.propagators[number as usize];
        own.propagator
            .notice(place.map(|place| place as usize), &self.trail);
        if !own.is_queued && (own.wake() || self.trail.level() == 0) {
            own.is_queued = true;
            let queue = match own.pace {
                Pace::Eager => 0,
                Pace::Paced | Pace::Optional => 1,
                Pace::Last => 2,
            };
            self.queues[queue].push_back(number);
        }
    }

    /// Propagates, the cheapest first, until nothing follows or the solver has news to work on. A
    /// `trial` runs only what is eager.
    fn propagate(&mut self, is_trial: bool) -> Inference {
        let tuning = self.tuning();
        let patience = tuning.moves_per_variable * (self.favoured.len() + tuning.spare_variables);
        let mut next_look = patience;
        loop {
            while self.unseen < self.trail.now() {
                self.see_next_event()?;
                if self.unprompted > next_look {
                    next_look += patience;
                    cycle::refute(&mut self.trail, &self.inequalities.all)?;
                    if self.unprompted > tuning.most_cycle_looks * patience {
                        self.abandon_propagation();
                        return Ok(());
                    }
                }
            }
            if let Some(inference) = self.inequalities.propagate_next(&mut self.trail) {
                inference?;
                continue;
            }
            let queues = if is_trial || !self.trail.implied.is_empty() {
                1
            } else {
                self.queues.len()
            };
            let Some(number) = self.queues[..queues]
                .iter_mut()
                .find_map(|queue| queue.pop_front())
            else {
                return Ok(());
            };
            let own = &mut self.propagators[number as usize];
            own.is_queued = false;
            own.run(&mut self.trail, tuning)?;
        }
    }

    /// Leaves bounds that are still creeping for decisions to settle. A solution is verified in any
    /// case.
    fn abandon_propagation(&mut self) {
        for event in &self.trail.events[self.unseen as usize..] {
            if let Fact::AtLeast(var, bound) = event.fact {
                self.inequalities.raise(var, bound - event.old);
            }
        }
        let unseen = std::mem::replace(&mut self.unseen, self.trail.now());
        for at in unseen..self.unseen {
            let _ = self.link_up(at);
        }
        self.clear_queues();
    }

    /// Carries an event over from a literal to its bound, or from a bound to its literals.
    #[inline]
    fn link_up(&mut self, at: u32) -> Inference {
        let event = self.trail.events[at as usize];
        match event.fact {
            Fact::Holds(lit) => {
                for &effect in &self.effects[slot(lit)] {
                    if let Effect::Raise(var, bound) = effect {
                        self.trail
                            .infer(var.at_least(bound), Reason::Literal(lit))?;
                    }
                }
            }
            Fact::AtLeast(var, bound) => {
                let links = &self.trail.links[var.index()];
                let end = links.partition_point(|link| link.trigger <= bound);
                for place in (0..end).rev() {
                    let link = self.trail.links[var.index()][place];
                    if link.trigger <= event.old {
                        break;
                    }
                    self.trail
                        .infer(Fact::Holds(link.lit), Reason::Bound(var))?;
                    if self.is_chained[var.index()] {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn see_next_event(&mut self) -> Inference {
        let at = self.unseen;
        self.unseen += 1;
        let event = self.trail.events[at as usize];
        self.trail.work += 3;
        match event.fact {
            Fact::Holds(lit) => {
                for place in 0..self.effects[slot(lit)].len() {
                    match self.effects[slot(lit)][place] {
                        Effect::Raise(..) => {}
                        Effect::Inequality(number) => self.inequalities.enqueue(number),
                        Effect::Wake(watcher) => self.wake(watcher),
                    }
                }
            }
            Fact::AtLeast(var, bound) => {
                self.unprompted += 1;
                self.trail.work += self.inequalities.raise(var, bound - event.old);
                if self.trail.latest[var.index()] == at {
                    for place in 0..self.woken[var.index()].len() {
                        self.wake(self.woken[var.index()][place]);
                    }
                    self.inequalities
                        .follow_edges(var, bound, &mut self.trail)?;
                }
            }
        }
        self.link_up(at)
    }

    /// Checks every rule, whatever has been propagated.
    fn verify(&mut self) -> Inference {
        self.inequalities.verify(&mut self.trail)?;
        let tuning = self.tuning();
        for own in &mut self.propagators {
            if matches!(own.pace, Pace::Eager | Pace::Paced) {
                own.propagator.notice(None, &self.trail);
                own.run(&mut self.trail, tuning)?;
            }
        }
        Ok(())
    }

    /// Whether the solver's full assignment, which includes `lits`, is part of a solution. If not,
    /// there is a conflict, or a new literal to decide.
    pub fn accepts(&mut self, lits: &[Lit]) -> bool {
        self.assign(lits);
        self.solution.clear();
        let is_consistent = self.trail.failure.is_none()
            && !self.is_refuted
            && self.propagate(true).is_ok()
            && self.verify().is_ok()
            && self.propagate(true).is_ok();
        if !is_consistent
            || !self.trail.implied.is_empty()
            || lits.iter().any(|&lit| self.trail.truth(lit) == Some(false))
        {
            return false;
        }
        let level = self.trail.level();
        self.new_level();
        let stuck = self.try_favoured_values();
        self.backtrack(level);
        match stuck {
            Ok(()) => true,
            Err(Some(var)) => {
                let middle = (self.trail.lower(var) + self.trail.upper(var)).div_euclid(2);
                self.literal(var.at_most(middle));
                false
            }
            // Every variable had its value already, so the failure comes again, and stays.
            Err(None) => {
                self.verify().expect_err("the same check fails twice");
                false
            }
        }
    }

    /// Gives each open variable its favoured value, and keeps the solution if that makes one. This
    /// needs no literals, and always works for a schedule whose order is settled. The error is the
    /// last variable tried.
    fn try_favoured_values(&mut self) -> Result<(), Option<IntVar>> {
        let mut last = None;
        for place in 0..self.favoured.len() {
            let var = self.favoured[place];
            let least = self.trail.lower(var);
            if least < self.trail.upper(var) {
                last = Some(var);
                self.unprompted = 0;
                self.trail.record(var.at_most(least), Reason::Given);
                self.propagate(true).map_err(|Conflict| last)?;
            }
        }
        self.verify().map_err(|Conflict| last)?;
        self.trail.work += self.favoured.len() as u64;
        let bounds = |var: IntVar| -> [Wide; 2] { [self.trail.lower(var), self.trail.lower(-var)] };
        self.solution = self.trail.vars().flat_map(bounds).collect();
        #[cfg(test)]
        self.audit_solution();
        Ok(())
    }
}

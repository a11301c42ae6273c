//! The propagators of one rule alone, and the facts that they need for a conclusion.

use super::candidates::Candidate;
use super::position::Position;
use crate::control::Control;
use crate::engines::propagate::post::post_rules;
use crate::model::Model;
use crate::propagation::network::{Fixpoint, Network};
use crate::propagation::store::{Mark, Store, View};

#[derive(Clone)]
pub(super) struct Local {
    /// The variables of the whole model that it reads, ascending. Its own are their places here.
    pub vars: Vec<usize>,
    pub store: Store,
    network: Network,
    start: Mark,
    /// The most work of one propagation. What is found by then is right, if not all.
    work: u64,
}

impl Local {
    /// `model` has a variable for each of `vars`, and a solution.
    pub fn new(model: &Model, vars: Vec<usize>, control: &Control) -> Self {
        let poster = post_rules(model, model.conjuncts(), control);
        let mut store = poster.store;
        let mut network = Network::new(poster.propagators, &mut store);
        network.wake_all(&mut store);
        let work = control.tuning.reasoning.propagation_work;
        let mut own = Self {
            vars,
            start: store.mark(),
            store,
            network,
            work,
        };
        own.propagate();
        own.start = own.store.mark();
        own
    }

    fn view(&self, position: &Position, candidate: Candidate) -> Option<(View, i64)> {
        let place = self.vars.binary_search(&position.var(candidate)).ok()?;
        Some((View::of(place), position.houses.candidates.value(candidate)))
    }

    /// False on a conflict.
    pub fn propagate(&mut self) -> bool {
        self.store.work = 0;
        !matches!(
            self.network.run(&mut self.store, self.work),
            Fixpoint::Conflict(_)
        )
    }

    /// Takes in those of some decided candidates that are about its variables. False on a conflict.
    pub fn learn(
        &mut self,
        position: &Position,
        facts: impl IntoIterator<Item = Candidate>,
    ) -> bool {
        for fact in facts {
            let result = match self.view(position, fact) {
                Some((view, value)) if position.truth[fact] == Some(true) => {
                    self.store.fix(view, value)
                }
                Some((view, value)) => self.store.remove(view, value),
                None => Ok(()),
            };
            if result.is_err() {
                return false;
            }
        }
        self.propagate()
    }

    pub fn undo(&mut self, mark: Mark) {
        self.network.clear();
        self.store.undo(mark);
    }

    /// Forgets every fact, and takes in `facts`. False on a conflict.
    pub fn start_from(
        &mut self,
        position: &Position,
        facts: impl IntoIterator<Item = Candidate>,
    ) -> bool {
        self.undo(self.start);
        self.learn(position, facts)
    }

    pub fn rules_out(&self, position: &Position, candidate: Candidate) -> bool {
        self.view(position, candidate)
            .is_some_and(|(view, value)| !self.store.contains(view, value))
    }

    /// The open candidates that it has ruled out, of the variables that have `most_left` values or
    /// fewer then.
    pub fn ruled_out(&self, position: &Position, most_left: usize) -> Vec<Candidate> {
        let mut found = Vec::new();
        for (place, &var) in self
            .vars
            .iter()
            .enumerate()
            .filter(|own| position.open[*own.1] > 0)
        {
            if self.store.size_minus_one(View::of(place)) >= most_left as u64 {
                continue;
            }
            let is_gone = |&own: &Candidate| {
                !self
                    .store
                    .contains(View::of(place), position.houses.candidates.value(own))
            };
            found.extend(position.open_in(var).filter(is_gone));
        }
        found
    }

    /// Few facts from before `time` that rule out `goals`, or that conflict if there are no goals.
    /// It leaves the store at just those facts.
    pub fn premises(
        &mut self,
        position: &Position,
        goals: &[Candidate],
        time: usize,
    ) -> Vec<Candidate> {
        let latest = position.trail[..time].last().map_or(0, |own| own.0);
        let centre = position.var(goals.first().copied().unwrap_or(latest));
        let mut vars = self.vars.clone();
        // Variables that are declared close together tend to be close on the board.
        vars.sort_by_key(|var| var.abs_diff(centre));
        let mut known: Vec<_> = vars
            .iter()
            .map(|&var| position.grounds_of(var, time))
            .collect();
        known.retain(|facts| !facts.is_empty());
        let mut search = QuickXplain {
            local: self,
            position,
            goals,
            kept: Vec::new(),
        };
        let mut premises = Vec::new();
        if !search.is_enough(&premises) {
            premises = search.needed(&known, false);
        }
        // A propagator may see less from facts in another order, but what it saw from all was
        // right.
        if search.is_enough(&premises) {
            premises
        } else {
            known.concat()
        }
    }
}

/// Junker's QuickXplain, which finds a minimal set of facts by halving.
struct QuickXplain<'a> {
    local: &'a mut Local,
    position: &'a Position,
    goals: &'a [Candidate],
    kept: Vec<Candidate>,
}

impl QuickXplain<'_> {
    fn is_enough(&mut self, more: &[Candidate]) -> bool {
        let facts = self.kept.iter().chain(more).copied();
        !self.local.start_from(self.position, facts)
            || !self.goals.is_empty()
                && self
                    .goals
                    .iter()
                    .all(|&goal| self.local.rules_out(self.position, goal))
    }

    /// Those of `known` that are needed besides the kept facts.
    fn needed(&mut self, known: &[Vec<Candidate>], has_grown: bool) -> Vec<Candidate> {
        if has_grown && self.is_enough(&[]) {
            return Vec::new();
        }
        if known.len() <= 1 {
            return known.concat();
        }
        let (near, far) = known.split_at(known.len() / 2);
        let length = self.kept.len();
        self.kept.extend(near.iter().flatten());
        let of_far = self.needed(far, true);
        self.kept.truncate(length);
        self.kept.extend(&of_far);
        let of_near = self.needed(near, !of_far.is_empty());
        self.kept.truncate(length);
        [of_near, of_far].concat()
    }
}

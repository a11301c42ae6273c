//! What is known of each candidate, when that became known, and why.

use super::candidates::Candidate;
use super::houses::Houses;
use super::steps::{Premise, Set, Step};

/// Why a candidate holds or fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// It is a clue, the result of a step, or a supposition.
    Stated,
    /// It says no more than this other candidate of its variable.
    Sibling(Candidate),
    House(usize),
    Part(usize),
}

/// What a house forces.
pub(super) enum Verdict {
    Nothing,
    Broken,
    /// Each of its open candidates holds, or each fails.
    All(bool),
}

pub(super) struct Position {
    pub houses: Houses,
    pub truth: Vec<Option<bool>>,
    /// The candidates that are decided, in order.
    pub trail: Vec<(Candidate, Cause)>,
    /// By candidate: its place on the trail.
    pub time: Vec<usize>,
    /// By house: how many members are open, and how many hold.
    pub open: Vec<usize>,
    pub held: Vec<usize>,
    /// The length of the trail before the supposition in hand, if there is one.
    pub supposed_at: Option<usize>,
}

/// A step that is yet to be taken.
pub(super) struct Deduction {
    pub step: Step,
    pub premises: Vec<Candidate>,
    pub conclusions: Vec<(Candidate, bool)>,
}

impl Position {
    pub fn new(houses: Houses) -> Self {
        Self {
            truth: vec![None; houses.candidates.len()],
            trail: Vec::new(),
            time: vec![0; houses.candidates.len()],
            open: houses.all.iter().map(|house| house.members.len()).collect(),
            held: vec![0; houses.all.len()],
            houses,
            supposed_at: None,
        }
    }

    pub fn var(&self, candidate: Candidate) -> usize {
        self.houses.candidates.var(candidate)
    }

    fn note(&mut self, candidate: Candidate, holds: bool, cause: Cause) {
        self.truth[candidate] = Some(holds);
        self.time[candidate] = self.trail.len();
        self.trail.push((candidate, cause));
        for &house in &self.houses.of[candidate] {
            self.open[house] -= 1;
            self.held[house] += usize::from(holds);
        }
    }

    /// Decides `candidate` if it is open. To rule out one of two values is to place the other.
    pub fn decide(&mut self, candidate: Candidate, holds: bool, cause: Cause) {
        if self.truth[candidate].is_some() {
            return;
        }
        self.note(candidate, holds, cause);
        let siblings = self.houses.candidates.of(self.var(candidate));
        if holds || siblings.len() == 2 {
            for sibling in siblings {
                if self.truth[sibling].is_none() {
                    self.note(sibling, !holds, Cause::Sibling(candidate));
                }
            }
        }
    }

    pub fn undo(&mut self, length: usize) {
        for (candidate, _) in self.trail.drain(length..) {
            let held = self.truth[candidate].take() == Some(true);
            for &house in &self.houses.of[candidate] {
                self.open[house] += 1;
                self.held[house] -= usize::from(held);
            }
        }
    }

    pub fn open_in(&self, house: usize) -> impl Iterator<Item = Candidate> + Clone {
        let members = self.houses.all[house].members.iter().copied();
        members.filter(|&member| self.truth[member].is_none())
    }

    /// How many more members of `house` must hold.
    pub fn need(&self, house: usize) -> usize {
        self.houses.all[house]
            .least
            .saturating_sub(self.held[house])
    }

    /// How many more may hold.
    pub fn room(&self, house: usize) -> usize {
        self.houses.all[house].most.saturating_sub(self.held[house])
    }

    pub fn verdict(&self, house: usize) -> Verdict {
        let open = self.open[house];
        if self.held[house] > self.houses.all[house].most || open < self.need(house) {
            Verdict::Broken
        } else if open > 0 && (self.room(house) == 0 || open == self.need(house)) {
            Verdict::All(self.room(house) > 0)
        } else {
            Verdict::Nothing
        }
    }

    /// The plainest fact from before `time` that decides `candidate`, if any does: the value of its
    /// variable, unless only a supposition gave that.
    pub fn ground(&self, candidate: Candidate, time: usize) -> Option<Candidate> {
        let is_known = |own: Candidate| self.truth[own].is_some() && self.time[own] < time;
        let is_supposed = |own: Candidate| {
            self.supposed_at
                .is_some_and(|start| self.time[own] >= start)
        };
        if !is_known(candidate) {
            return None;
        }
        let var = self.var(candidate);
        let mut siblings = self
            .houses
            .candidates
            .of(var)
            .filter(|_| self.held[var] > 0);
        let placed = siblings.find(|&own| self.truth[own] == Some(true) && is_known(own));
        Some(
            placed
                .filter(|&own| is_supposed(candidate) || !is_supposed(own))
                .unwrap_or(candidate),
        )
    }

    /// The grounds, from before `time`, of the members of `house` that hold, or of those that fail.
    pub fn grounds_in(
        &self,
        house: usize,
        holds: bool,
        time: usize,
    ) -> impl Iterator<Item = Candidate> {
        let members = self.houses.all[house].members.iter();
        let chosen = members.filter(move |&&member| self.truth[member] == Some(holds));
        chosen.filter_map(move |&member| self.ground(member, time))
    }

    /// All that is known about `var` from before `time`.
    pub fn grounds_of(&self, var: usize, time: usize) -> Vec<Candidate> {
        let mut siblings = self.houses.candidates.of(var);
        match siblings.find(|&own| self.truth[own] == Some(true) && self.time[own] < time) {
            Some(placed) => vec![placed],
            None => self.grounds_in(var, false, time).collect(),
        }
    }

    /// A decided candidate, as the value of its variable if that has two.
    pub fn premise(&self, candidate: Candidate) -> Premise {
        let siblings = self.houses.candidates.of(self.var(candidate));
        let holds = self.truth[candidate] == Some(true);
        let is_flipped = !holds && siblings.len() == 2;
        let own = if is_flipped {
            siblings.start + siblings.end - 1 - candidate
        } else {
            candidate
        };
        Premise {
            fact: self.houses.candidates.fact(own),
            holds: holds || is_flipped,
        }
    }

    pub fn set(&self, house: usize) -> Set {
        Set {
            rules: self.houses.all[house].rules.clone(),
            open: self
                .open_in(house)
                .map(|own| self.houses.candidates.fact(own))
                .collect(),
        }
    }
}

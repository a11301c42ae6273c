//! Propagators that give reasons, and how often each runs.

use super::fact::{Fact, IntVar};
use super::trail::{Inference, Trail};
use crate::sat::literal::Lit;
use crate::tuning::LearningTuning;

/// What wakes a propagator.
#[derive(Clone, Copy)]
pub(crate) enum Watched {
    /// Either value of the literal.
    Literal(Lit),
    /// Either bound of the variable.
    Bounds(IntVar),
}

/// When a propagator that has been woken runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// At once.
    Eager,
    /// Once enough has changed to pay for a run, and on every full assignment.
    Paced,
    /// As `Paced`, but other clauses already enforce its rule, so it may be left out.
    Optional,
    /// At once, after all others. It too enforces nothing of its own.
    Last,
}

/// A propagator that runs inside the SAT search, and gives a reason for all that it infers.
///
/// Unless it is optional, it fails at the latest when all that it watches is fixed and breaks its
/// rule.
pub(crate) trait ExplainingPropagator: Send {
    /// All that it reads or infers.
    fn watched(&self) -> Vec<Watched>;

    fn pace(&self) -> Pace;

    /// For one that looks only at what has changed: this place in [`Self::watched`] has. `None`
    /// asks it to look at everything.
    fn notice(&mut self, _place: Option<usize>, _trail: &Trail) {}

    /// It adds its work to the trail's.
    fn propagate(&mut self, trail: &mut Trail) -> Inference;

    /// An open fact that the search should try next.
    fn advice(&mut self, _trail: &mut Trail) -> Option<Fact> {
        None
    }
}

/// A propagator and its account. Each wake-up earns it credit, and it runs when that covers the
/// cost of its last run. So its cost stays within a multiple of the solver's own work on its
/// literals.
pub(super) struct Scheduled {
    pub propagator: Box<dyn ExplainingPropagator>,
    /// Its rule is required where this holds.
    pub guard: Lit,
    pub pace: Pace,
    pub is_queued: bool,
    credit: u64,
    cost: u64,
    /// The credit for a wake-up. It rises when runs find something, and falls when they do not.
    wage: u64,
}

impl Scheduled {
    pub fn new(
        propagator: Box<dyn ExplainingPropagator>,
        guard: Lit,
        tuning: &LearningTuning,
    ) -> Self {
        Self {
            pace: propagator.pace(),
            propagator,
            guard,
            is_queued: false,
            credit: 0,
            cost: 0,
            wage: tuning.least_wage,
        }
    }

    /// Whether it is due, after one more wake-up.
    #[inline]
    pub fn wake(&mut self) -> bool {
        self.credit += self.wage;
        self.credit >= self.cost
    }

    pub fn run(&mut self, trail: &mut Trail, tuning: &LearningTuning) -> Inference {
        if !trail.is_true(self.guard) {
            return Ok(());
        }
        let work = trail.work;
        let time = trail.now();
        let outer = std::mem::replace(&mut trail.guard, self.guard);
        let inference = self.propagator.propagate(trail);
        trail.guard = outer;
        trail.work += 4;
        self.credit = 0;
        if matches!(self.pace, Pace::Paced | Pace::Optional) {
            self.cost = trail.work - work;
            let least = if self.pace == Pace::Paced {
                tuning.least_wage
            } else {
                1
            };
            let wage = match inference {
                Err(_) => 2 * self.wage + 1,
                Ok(()) if trail.now() > time => self.wage + self.wage / 8 + 1,
                Ok(()) => self.wage - self.wage.div_ceil(8),
            };
            self.wage = wage.clamp(least, tuning.most_wage);
        }
        inference
    }
}

//! What is known at a node of the search, in the order it became known, each fact with its reason.

use std::collections::VecDeque;

use super::fact::{Fact, IntVar, Shifted, Wide};
use crate::sat::literal::{FALSE, Lit, TRUE};

/// A place on the trail.
pub(super) type Time = u32;

/// Something that is known cannot hold. The trail keeps what it was.
#[derive(Debug)]
pub(crate) struct Conflict;

pub(crate) type Inference = Result<(), Conflict>;

/// Why a fact holds. It is turned into literals only if the solver asks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    /// The solver says so, or it is being tried.
    Given,
    /// This literal stands for the bound.
    Literal(Lit),
    /// The literal stands for a bound of this variable.
    Bound(IntVar),
    /// The inequality of this number.
    Inequality(u32),
    /// The facts from one place in [`Trail::facts`] to another.
    Facts(u32, u32),
    /// The [`Surplus`] of this number.
    Surplus(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub fact: Fact,
    pub reason: Reason,
    /// For a bound: the one that it replaced.
    pub old: Wide,
}

/// A lower bound as a term of a sum.
#[derive(Clone, Copy)]
pub(crate) struct WeightedBound {
    pub var: IntVar,
    pub weight: Wide,
    pub bound: Wide,
}

/// Lower bounds that give a conclusion, and still would if their weighted sum were `spare` less.
#[derive(Clone, Copy)]
pub(super) struct Surplus {
    /// Places in [`Trail::weighted`].
    pub bounds: (u32, u32),
    pub spare: Wide,
}

/// A literal that stands for a bound. It holds once its variable is at least `trigger`, and then
/// makes the variable at least `gives`. The two differ across a gap in the domain.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub trigger: Wide,
    pub gives: Wide,
    pub lit: Lit,
}

/// The lengths of the trail's lists when a level began.
#[derive(Clone, Copy)]
struct Level {
    events: usize,
    facts: usize,
    weighted: usize,
    surpluses: usize,
}

pub(crate) struct Trail {
    /// The first stands for all that was known from the start.
    pub(super) events: Vec<Event>,
    levels: Vec<Level>,
    /// By variable of the solver: its sign, or 0 while it is open, and since when.
    signs: Vec<i8>,
    times: Vec<Time>,
    /// By [`IntVar`]: its lower bound now, the time of that, and its lower bound at the root.
    lowers: Vec<Wide>,
    pub(super) latest: Vec<Time>,
    root_lowers: Vec<Wide>,
    /// By [`IntVar`]: the time of each of its bounds. A bound can creep up in very many steps, so
    /// these are bisected.
    histories: Vec<Vec<Time>>,
    /// By [`IntVar`], ascending.
    pub(super) links: Vec<Vec<Link>>,
    pub(super) facts: Vec<Fact>,
    pub(super) weighted: Vec<WeightedBound>,
    pub(super) surpluses: Vec<Surplus>,
    /// Literals that the solver has not been told of yet.
    pub(super) implied: VecDeque<Lit>,
    /// What could not be inferred, because its opposite holds.
    pub(super) failure: Option<(Fact, Reason)>,
    /// What the running propagator is required under. It joins each list of facts.
    pub(super) guard: Lit,
    /// Work done, in the units of the search's budget.
    pub work: u64,
}

impl Trail {
    pub(super) fn new() -> Self {
        Self {
            events: vec![Event {
                fact: Fact::Holds(TRUE),
                reason: Reason::Given,
                old: 0,
            }],
            levels: Vec::new(),
            signs: vec![0, 1],
            times: vec![0, 0],
            lowers: Vec::new(),
            latest: Vec::new(),
            root_lowers: Vec::new(),
            histories: Vec::new(),
            links: Vec::new(),
            facts: Vec::new(),
            weighted: Vec::new(),
            surpluses: Vec::new(),
            implied: VecDeque::new(),
            failure: None,
            guard: TRUE,
            work: 0,
        }
    }

    pub(super) fn add_var(&mut self, low: Wide, high: Wide) -> IntVar {
        let var = IntVar(self.lowers.len() as u32);
        self.lowers.extend([low, -high]);
        self.root_lowers.extend([low, -high]);
        self.latest.extend([0, 0]);
        self.histories.extend([Vec::new(), Vec::new()]);
        self.links.extend([Vec::new(), Vec::new()]);
        var
    }

    /// Each variable, without its opposite.
    pub(super) fn vars(&self) -> impl ExactSizeIterator<Item = IntVar> + use<> {
        (0..self.lowers.len() as u32).step_by(2).map(IntVar)
    }

    pub(super) fn make_room_for(&mut self, lit: Lit) {
        let length = self.signs.len().max(lit.unsigned_abs() as usize + 1);
        self.signs.resize(length, 0);
        self.times.resize(length, 0);
    }

    /// Of a literal that the theory observes.
    #[inline]
    pub fn truth(&self, lit: Lit) -> Option<bool> {
        let sign = self.signs[lit.unsigned_abs() as usize];
        (sign != 0).then_some((sign > 0) == (lit > 0))
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth(lit) == Some(true)
    }

    /// When a literal that is not open got its value.
    pub fn time_of(&self, lit: Lit) -> Time {
        self.times[lit.unsigned_abs() as usize]
    }

    #[inline]
    pub fn lower(&self, of: impl Into<Shifted>) -> Wide {
        let Shifted { var, offset } = of.into();
        self.lowers[var.index()] + offset
    }

    #[inline]
    pub fn upper(&self, of: impl Into<Shifted>) -> Wide {
        -self.lower(-of.into())
    }

    pub fn root_lower(&self, var: IntVar) -> Wide {
        self.root_lowers[var.index()]
    }

    /// The lower bound just before `time`.
    #[inline]
    pub(super) fn lower_before(&self, var: IntVar, time: Time) -> Wide {
        if self.latest[var.index()] < time {
            return self.lowers[var.index()];
        }
        let history = &self.histories[var.index()];
        self.events[history[history.partition_point(|&at| at < time)] as usize].old
    }

    /// When the lower bound last rose before `time`; 0 if it did not.
    pub(super) fn latest_before(&self, var: IntVar, time: Time) -> Time {
        let history = &self.histories[var.index()];
        let earlier = &history[..history.partition_point(|&at| at < time)];
        earlier.last().copied().unwrap_or(0)
    }

    /// When `var` first came to be at least `bound`, which it was not at first.
    #[inline]
    pub(super) fn time_of_bound(&self, var: IntVar, bound: Wide) -> Time {
        let is_before = |at: Time| self.events[at as usize].old < bound;
        if is_before(self.latest[var.index()]) {
            return self.latest[var.index()];
        }
        let history = &self.histories[var.index()];
        history[history.partition_point(|&at| is_before(at)) - 1]
    }

    #[inline]
    pub fn holds(&self, fact: Fact) -> bool {
        match fact {
            Fact::Holds(lit) => self.is_true(lit),
            Fact::AtLeast(var, bound) => self.lower(var) >= bound,
        }
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn now(&self) -> Time {
        self.events.len() as Time
    }

    /// When the level after `level` began, if it has.
    pub(super) fn end_of(&self, level: usize) -> Option<Time> {
        self.levels.get(level).map(|next| next.events as Time)
    }

    /// A reason made of facts that hold now. It lasts as long as the level, and may be used often.
    pub fn because(&mut self, facts: impl IntoIterator<Item = Fact>) -> Reason {
        let start = self.facts.len();
        self.facts.extend(facts);
        self.facts.push(Fact::Holds(self.guard));
        self.work += (self.facts.len() - start) as u64 / 2;
        Reason::Facts(start as u32, self.facts.len() as u32)
    }

    /// Records `fact`, unless it is known already.
    #[inline]
    pub fn infer(&mut self, fact: Fact, reason: Reason) -> Inference {
        if self.holds(fact) {
            return Ok(());
        }
        if self.holds(fact.opposite()) {
            self.failure = Some((fact, reason));
            return Err(Conflict);
        }
        if let Fact::Holds(lit) = fact {
            self.implied.push_back(lit);
        }
        self.record(fact, reason);
        Ok(())
    }

    /// Reports that the facts of `reason` cannot hold together.
    pub fn fail(&mut self, reason: Reason) -> Inference {
        self.infer(Fact::Holds(FALSE), reason)
    }

    /// Propagates an inequality that holds outright but is not kept: the weighted sum of `terms`,
    /// whose weights are above 0, is at most `most`.
    pub fn apply_inequality(&mut self, terms: &[(Wide, IntVar)], most: Wide) -> Inference {
        let start = self.weighted.len() as u32;
        let mut slack = most;
        for &(weight, var) in terms {
            let bound = self.lower(var);
            slack -= weight * bound;
            if bound > self.root_lower(var) {
                self.weighted.push(WeightedBound { var, weight, bound });
            }
        }
        self.work += terms.len() as u64;
        let bounds = (start, self.weighted.len() as u32);
        if slack < 0 {
            let reason = self.surplus(bounds, -slack - 1);
            return self.fail(reason);
        }
        for &(weight, var) in terms {
            let low = self.lower(var);
            if weight * (self.upper(var) - low) > slack {
                let steps = slack / weight;
                let reason = self.surplus(bounds, weight * (steps + 1) - slack - 1);
                self.infer(var.at_most(low + steps), reason)?;
            }
        }
        Ok(())
    }

    fn surplus(&mut self, bounds: (u32, u32), spare: Wide) -> Reason {
        self.surpluses.push(Surplus { bounds, spare });
        Reason::Surplus(self.surpluses.len() as u32 - 1)
    }

    /// Adds a fact that is open.
    #[inline]
    pub(super) fn record(&mut self, fact: Fact, reason: Reason) {
        let now = self.now();
        let mut event = Event {
            fact,
            reason,
            old: 0,
        };
        match fact {
            Fact::Holds(lit) => {
                self.signs[lit.unsigned_abs() as usize] = lit.signum() as i8;
                self.times[lit.unsigned_abs() as usize] = now;
            }
            Fact::AtLeast(var, bound) => {
                event.old = std::mem::replace(&mut self.lowers[var.index()], bound);
                self.latest[var.index()] = now;
                self.histories[var.index()].push(now);
                if self.levels.is_empty() {
                    self.root_lowers[var.index()] = bound;
                }
            }
        }
        self.events.push(event);
    }

    pub(super) fn new_level(&mut self) {
        self.levels.push(Level {
            events: self.events.len(),
            facts: self.facts.len(),
            weighted: self.weighted.len(),
            surpluses: self.surpluses.len(),
        });
    }

    /// Undoes the levels after `level`, of which there are some.
    pub(super) fn backtrack(&mut self, level: usize) {
        let start = self.levels[level];
        self.levels.truncate(level);
        for event in self.events.drain(start.events..).rev() {
            match event.fact {
                Fact::Holds(lit) => self.signs[lit.unsigned_abs() as usize] = 0,
                Fact::AtLeast(var, _) => {
                    self.lowers[var.index()] = event.old;
                    let history = &mut self.histories[var.index()];
                    history.pop();
                    self.latest[var.index()] = history.last().copied().unwrap_or(0);
                }
            }
        }
        self.facts.truncate(start.facts);
        self.weighted.truncate(start.weighted);
        self.surpluses.truncate(start.surpluses);
        let signs = &self.signs;
        self.implied
            .retain(|lit| signs[lit.unsigned_abs() as usize] != 0);
        self.failure = None;
    }
}

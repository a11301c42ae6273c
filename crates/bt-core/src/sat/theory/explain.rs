//! Turning a reason into literals.
//!
//! A bound that has no literal is replaced by its own reason, the latest first, until only literals
//! are left. Each step asks for no more of a bound than it needs, which makes the clause general.

use std::collections::BinaryHeap;

use super::fact::{Fact, IntVar, Wide};
use super::linear::Inequality;
use super::trail::{Reason, Time, Trail, WeightedBound};
use crate::sat::literal::Lit;

#[derive(Default)]
pub(super) struct Explainer {
    /// The events whose bounds are still to be replaced.
    pending: BinaryHeap<Time>,
    /// By event: whether it is pending or among `lits`, and the most that is needed of its bound.
    is_marked: Vec<bool>,
    needed: Vec<Wide>,
    lits: Vec<Lit>,
    facts: Vec<Fact>,
    weighted: Vec<WeightedBound>,
    pub work: u64,
}

/// Adds to `facts` as little of `bounds` as keeps their weighted sum within `spare` of what it is.
fn weaken(bounds: &mut [WeightedBound], mut spare: Wide, trail: &Trail, facts: &mut Vec<Fact>) {
    let worth = |term: &WeightedBound| term.weight * (term.bound - trail.root_lower(term.var));
    if spare > 0 && bounds.len() > 1 {
        bounds.sort_unstable_by_key(|term| {
            (
                worth(term),
                std::cmp::Reverse(trail.latest[term.var.index()]),
            )
        });
    }
    for term in bounds {
        if worth(term) <= spare {
            spare -= worth(term);
            continue;
        }
        let steps = match term.weight {
            1 => spare,
            weight if weight > spare => 0,
            weight => spare / weight,
        };
        spare -= steps * term.weight;
        facts.push(term.var.at_least(term.bound - steps));
    }
}

impl Explainer {
    /// The facts from before `time` that `reason` gives `conclusion` by, in one step.
    pub fn premises(
        &mut self,
        conclusion: Fact,
        reason: Reason,
        time: Time,
        trail: &Trail,
        inequalities: &[Inequality],
    ) -> &[Fact] {
        self.facts.clear();
        self.weighted.clear();
        match (reason, conclusion) {
            (Reason::Given, _) => {
                unreachable!("what is given has a literal, or is never explained")
            }
            (Reason::Literal(lit), _) => self.facts.push(Fact::Holds(lit)),
            (Reason::Bound(var), _) => {
                let links = &trail.links[var.index()];
                let reached = trail.lower_before(var, time);
                let triggered = &links[..links.partition_point(|link| link.trigger <= reached)];
                let link = triggered
                    .iter()
                    .rfind(|link| Fact::Holds(link.lit) == conclusion);
                self.facts
                    .push(var.at_least(link.expect("the literal is linked").trigger));
            }
            (Reason::Facts(start, end), _) => self
                .facts
                .extend(&trail.facts[start as usize..end as usize]),
            (Reason::Surplus(number), _) => {
                let surplus = trail.surpluses[number as usize];
                let (start, end) = surplus.bounds;
                self.weighted
                    .extend(&trail.weighted[start as usize..end as usize]);
                // The conclusion rests on the other bound of its own variable in full.
                if let Fact::AtLeast(var, _) = conclusion
                    && let Some(at) = self.weighted.iter().position(|term| term.var == -var)
                {
                    self.weighted.swap_remove(at);
                }
                weaken(&mut self.weighted, surplus.spare, trail, &mut self.facts);
            }
            (Reason::Inequality(number), _) => {
                self.inequality_premises(&inequalities[number as usize], conclusion, time, trail)
            }
        }
        self.work += 2 + (self.facts.len() + self.weighted.len()) as u64;
        &self.facts
    }

    /// The bounds that would take the sum over its limit if `conclusion` were false.
    fn inequality_premises(
        &mut self,
        inequality: &Inequality,
        conclusion: Fact,
        time: Time,
        trail: &Trail,
    ) {
        let mut spare = -inequality.most - 1;
        let denied = conclusion.opposite();
        for term in &inequality.terms {
            if let Fact::AtLeast(var, bound) = denied
                && var == term.var
            {
                spare += term.weight * bound;
                self.facts.push(Fact::Holds(inequality.condition));
                continue;
            }
            let bound = trail.lower_before(term.var, time);
            spare += term.weight * bound;
            if bound > trail.root_lower(term.var) {
                self.weighted.push(WeightedBound {
                    var: term.var,
                    weight: term.weight,
                    bound,
                });
            }
        }
        self.work += inequality.terms.len() as u64 / 3;
        weaken(&mut self.weighted, spare, trail, &mut self.facts);
    }

    /// True literals from before `time`, none from the root, that give `conclusion` by `reason`. If
    /// the conclusion `has_failed`, they also give its opposite.
    pub fn explain(
        &mut self,
        (conclusion, reason): (Fact, Reason),
        time: Time,
        has_failed: bool,
        trail: &Trail,
        inequalities: &[Inequality],
    ) -> Vec<Lit> {
        let Some(root_end) = trail.end_of(0).filter(|&end| time >= end) else {
            return Vec::new();
        };
        if self.is_marked.len() < time as usize {
            self.is_marked.resize(time as usize, false);
            self.needed.resize(time as usize, 0);
        }
        let mut step = Some((conclusion, reason, time));
        if has_failed {
            let mut opposite = conclusion.opposite();
            if let Fact::AtLeast(var, _) = opposite
                && let Reason::Inequality(_) = reason
            {
                // Only as much is needed as passes the bound that stands in the way.
                opposite = var.at_least(trail.lower(var));
                step = Some((opposite.opposite(), reason, time));
            }
            self.need(opposite, root_end..time, trail);
        }
        while let Some((conclusion, reason, at)) = step {
            self.premises(conclusion, reason, at, trail, inequalities);
            while let Some(fact) = self.facts.pop() {
                self.need(fact, root_end..time, trail);
            }
            step = self.pending.pop().map(|at| {
                self.is_marked[at as usize] = false;
                let event = &trail.events[at as usize];
                let Fact::AtLeast(var, _) = event.fact else {
                    unreachable!("only bounds are pending")
                };
                (var.at_least(self.needed[at as usize]), event.reason, at)
            });
        }
        for &lit in &self.lits {
            self.is_marked[trail.time_of(lit) as usize] = false;
        }
        let lits = self.lits.clone();
        self.lits.clear();
        lits
    }

    /// Adds a fact to the explanation, which may use the literals of the times in `usable`.
    fn need(&mut self, fact: Fact, usable: std::ops::Range<Time>, trail: &Trail) {
        let lit = match fact {
            Fact::Holds(lit) => lit,
            Fact::AtLeast(var, bound) if bound <= trail.root_lower(var) => return,
            Fact::AtLeast(var, bound) => match literal_for(var, bound, usable.end, trail) {
                Some(lit) => lit,
                None => return self.need_bound(var, bound, trail),
            },
        };
        let time = trail.time_of(lit);
        if usable.contains(&time) && !std::mem::replace(&mut self.is_marked[time as usize], true) {
            self.lits.push(lit);
        }
    }

    /// Makes the earliest event that gives the bound pending.
    fn need_bound(&mut self, var: IntVar, bound: Wide, trail: &Trail) {
        let at = trail.time_of_bound(var, bound) as usize;
        if std::mem::replace(&mut self.is_marked[at], true) {
            self.needed[at] = self.needed[at].max(bound);
        } else {
            self.needed[at] = bound;
            self.pending.push(at as Time);
        }
    }
}

/// The literal that stands for just this bound, if there is one and it held before `time`.
fn literal_for(var: IntVar, bound: Wide, time: Time, trail: &Trail) -> Option<Lit> {
    let links = &trail.links[var.index()];
    let link = links.get(links.partition_point(|link| link.gives < bound))?;
    (link.trigger <= bound && trail.is_true(link.lit) && trail.time_of(link.lit) < time)
        .then_some(link.lit)
}

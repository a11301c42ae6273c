//! Linear inequalities, each under a condition, propagated by their bounds.
//!
//! One of two terms with weight 1 is an edge of a difference graph, and is followed at once. A
//! longer one keeps its slack up to date, and is looked at only when that is small.

use std::collections::VecDeque;

use super::fact::{Fact, IntVar, Wide};
use super::trail::{Inference, Reason, Time, Trail};
use crate::sat::literal::Lit;

#[derive(Clone, Copy)]
pub(super) struct Term {
    /// Above 0.
    pub weight: Wide,
    pub var: IntVar,
    /// How much it can add to the least sum.
    reach: Wide,
}

/// Where `condition` holds, the terms add up to at most `most`.
pub(super) struct Inequality {
    /// The farthest reaching first.
    pub terms: Box<[Term]>,
    pub most: Wide,
    pub condition: Lit,
}

impl Inequality {
    pub fn is_edge(&self) -> bool {
        matches!(*self.terms, [a, b] if a.weight == 1 && b.weight == 1)
    }

    /// How far the least sum just before `time` is below the limit.
    pub fn slack_before(&self, time: Time, trail: &Trail) -> Wide {
        let mut slack = self.most;
        for term in &self.terms {
            slack -= term.weight * trail.lower_before(term.var, time);
        }
        slack
    }
}

/// An inequality of two terms, as one of them sees it.
#[derive(Clone, Copy)]
struct Edge {
    most: Wide,
    other: IntVar,
    condition: Lit,
    number: u32,
}

/// The part of a longer inequality that every change of a term touches.
#[derive(Clone, Copy)]
struct Gauge {
    slack: Wide,
    /// With at least this much slack, nothing follows.
    reach: Wide,
    is_queued: bool,
}

#[derive(Default)]
pub(super) struct Inequalities {
    pub all: Vec<Inequality>,
    /// By inequality.
    gauges: Vec<Gauge>,
    /// By [`IntVar`].
    edges: Vec<Vec<Edge>>,
    /// By [`IntVar`]: the longer inequalities that it is in, with its weight.
    sums: Vec<Vec<(Wide, u32)>>,
    queue: VecDeque<u32>,
}

impl Inequalities {
    pub fn add_var(&mut self) {
        self.edges.extend([Vec::new(), Vec::new()]);
        self.sums.extend([Vec::new(), Vec::new()]);
    }

    /// Adds one at the root, where the events from `unseen` on are still to be told.
    pub fn add(
        &mut self,
        terms: &[(Wide, IntVar)],
        most: Wide,
        condition: Lit,
        unseen: Time,
        trail: &Trail,
    ) -> u32 {
        let number = self.all.len() as u32;
        let term = |&(weight, var): &(Wide, IntVar)| Term {
            weight,
            var,
            reach: weight * (trail.upper(var) - trail.lower(var)),
        };
        let mut terms: Box<[_]> = terms.iter().map(term).collect();
        terms.sort_by_key(|term| -term.reach);
        let inequality = Inequality {
            terms,
            most,
            condition,
        };
        for (at, term) in inequality.terms.iter().enumerate() {
            if inequality.is_edge() {
                let other = inequality.terms[1 - at].var;
                self.edges[term.var.index()].push(Edge {
                    most,
                    other,
                    condition,
                    number,
                });
            } else {
                self.sums[term.var.index()].push((term.weight, number));
            }
        }
        self.gauges.push(Gauge {
            slack: inequality.slack_before(unseen, trail),
            reach: inequality.terms[0].reach,
            is_queued: false,
        });
        self.all.push(inequality);
        self.enqueue(number);
        number
    }

    #[inline]
    pub fn enqueue(&mut self, number: u32) {
        if !std::mem::replace(&mut self.gauges[number as usize].is_queued, true) {
            self.queue.push_back(number);
        }
    }

    pub fn clear_queue(&mut self) {
        for number in self.queue.drain(..) {
            self.gauges[number as usize].is_queued = false;
        }
    }

    /// Takes in that the lower bound of `var` has risen by `rise`, and gives the work of that.
    #[inline]
    pub fn raise(&mut self, var: IntVar, rise: Wide) -> u64 {
        let sums = &self.sums[var.index()];
        for &(weight, number) in sums {
            let gauge = &mut self.gauges[number as usize];
            gauge.slack -= weight * rise;
            if gauge.slack < gauge.reach && !gauge.is_queued {
                gauge.is_queued = true;
                self.queue.push_back(number);
            }
        }
        sums.len() as u64
    }

    #[inline]
    pub fn undo_raise(&mut self, var: IntVar, rise: Wide) {
        for &(weight, number) in &self.sums[var.index()] {
            self.gauges[number as usize].slack += weight * rise;
        }
    }

    /// Follows the edges from `var`, whose lower bound is `bound`.
    #[inline]
    pub fn follow_edges(&self, var: IntVar, bound: Wide, trail: &mut Trail) -> Inference {
        let edges = &self.edges[var.index()];
        trail.work += edges.len() as u64 / 2;
        for edge in edges {
            let reason = Reason::Inequality(edge.number);
            match trail.truth(edge.condition) {
                Some(true) => trail.infer(edge.other.at_most(edge.most - bound), reason)?,
                None if bound + trail.lower(edge.other) > edge.most => {
                    trail.infer(Fact::Holds(-edge.condition), reason)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Propagates the next inequality that is due, if one is. Every event must have been told.
    pub fn propagate_next(&mut self, trail: &mut Trail) -> Option<Inference> {
        let number = self.queue.pop_front()?;
        self.gauges[number as usize].is_queued = false;
        Some(self.propagate(number, trail))
    }

    fn propagate(&self, number: u32, trail: &mut Trail) -> Inference {
        let inequality = &self.all[number as usize];
        let reason = Reason::Inequality(number);
        let slack = if inequality.is_edge() {
            inequality.slack_before(trail.now(), trail)
        } else {
            self.gauges[number as usize].slack
        };
        trail.work += 2;
        if slack < 0 {
            return trail.infer(Fact::Holds(-inequality.condition), reason);
        }
        if !trail.is_true(inequality.condition) {
            return Ok(());
        }
        let mut visited = 0;
        for term in inequality
            .terms
            .iter()
            .take_while(|term| term.reach > slack)
        {
            visited += 1;
            let low = trail.lower(term.var);
            if term.weight * (trail.upper(term.var) - low) > slack {
                let steps = match term.weight {
                    1 => slack,
                    weight if weight > slack => 0,
                    weight => slack / weight,
                };
                trail.infer(term.var.at_most(low + steps), reason)?;
            }
        }
        trail.work += visited / 3;
        Ok(())
    }

    /// Fails if the lower bounds break an inequality. It trusts no earlier propagation.
    pub fn verify(&self, trail: &mut Trail) -> Inference {
        for (number, inequality) in (0..).zip(&self.all) {
            trail.work += 1;
            if trail.is_true(inequality.condition)
                && inequality.slack_before(trail.now(), trail) < 0
            {
                return trail.infer(
                    Fact::Holds(-inequality.condition),
                    Reason::Inequality(number),
                );
            }
        }
        Ok(())
    }
}

//! For tests: a record of each inference and each solution, so that the one can be checked against
//! the other.

use super::Theory;
use super::fact::{Fact, IntVar, Wide};
use super::trail::{Reason, Time};
use crate::sat::literal::Lit;

/// One inference.
#[derive(Debug)]
struct Step {
    premises: Vec<Fact>,
    conclusion: Fact,
}

/// The lower bound of each [`IntVar`], and the truth of each variable of the solver.
struct Assignment {
    lowers: Vec<Wide>,
    truths: Vec<Option<bool>>,
}

#[derive(Default)]
pub(crate) struct Audit {
    steps: Vec<Step>,
    solutions: Vec<Assignment>,
}

impl Theory {
    /// Records the events from `start` on, which are about to be undone.
    pub(super) fn audit_events(&mut self, start: Time) {
        if self.audit.is_none() {
            return;
        }
        for time in start..self.trail.now() {
            let event = self.trail.events[time as usize];
            if !matches!(event.reason, Reason::Given) {
                self.audit_step(event.fact, event.reason, time);
            }
        }
    }

    pub(super) fn audit_failure(&mut self) {
        if let (Some(_), Some((fact, reason))) = (&self.audit, self.trail.failure) {
            self.audit_step(fact, reason, self.trail.now());
        }
    }

    fn audit_step(&mut self, conclusion: Fact, reason: Reason, time: Time) {
        let premises = self
            .explainer
            .premises(
                conclusion,
                reason,
                time,
                &self.trail,
                &self.inequalities.all,
            )
            .to_vec();
        for &premise in &premises {
            let held = match premise {
                Fact::Holds(lit) => self.trail.is_true(lit) && self.trail.time_of(lit) < time,
                Fact::AtLeast(var, bound) => self.trail.lower_before(var, time) >= bound,
            };
            assert!(
                held,
                "unfounded: {premise:?} did not hold before {conclusion:?}"
            );
        }
        if let Some(audit) = &mut self.audit {
            audit.steps.push(Step {
                premises,
                conclusion,
            });
        }
    }

    pub(super) fn audit_solution(&mut self) {
        let is_known = |lit: Lit| lit == 1 || self.is_observed.get(lit as usize) == Some(&true);
        let truths = (0..=self.variables)
            .map(|lit| self.trail.truth(Some(lit).filter(|&lit| is_known(lit))?))
            .collect();
        if let Some(audit) = &mut self.audit {
            audit.solutions.push(Assignment {
                lowers: self.solution.clone(),
                truths,
            });
        }
    }

    fn holds_in(&self, fact: Fact, solution: &Assignment) -> bool {
        let lit = match fact {
            Fact::AtLeast(var, bound) => return solution.lowers[var.index()] >= bound,
            Fact::Holds(lit) => lit,
        };
        if let Some(&Some(truth)) = solution.truths.get(lit.unsigned_abs() as usize) {
            return truth == (lit > 0);
        }
        // The literal is younger than the solution, so it stands for a bound.
        let mut links = (0..)
            .zip(&self.trail.links)
            .flat_map(|(var, links)| links.iter().map(move |link| (var, link)));
        let (var, link) = links
            .find(|(_, link)| link.lit == lit)
            .expect("a late literal is linked");
        self.holds_in(IntVar(var).at_least(link.gives), solution)
    }

    /// Checks that no solution has the premises of an inference without its conclusion, and says
    /// how many inferences there were.
    pub fn check_audit(&mut self) -> usize {
        let audit = self.audit.take().expect("an audit was started");
        for step in &audit.steps {
            for solution in &audit.solutions {
                let applies = step
                    .premises
                    .iter()
                    .all(|&premise| self.holds_in(premise, solution));
                assert!(
                    !applies || self.holds_in(step.conclusion, solution),
                    "unsound reason: {step:?}"
                );
            }
        }
        audit.steps.len()
    }
}

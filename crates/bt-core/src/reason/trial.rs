//! The last resort: a SAT solver refutes a supposition, and its unsatisfiable core gives the rules
//! and the facts that it needed.

use super::candidates::Candidate;
use super::oracle::Oracle;
use super::position::{Deduction, Position};
use super::steps::{Link, Premise, Step};
use super::technique::Technique;
use crate::control::{Control, Stop};
use crate::decision::{Decision, Relation};
use crate::sat::literal::Lit;

pub(super) struct Trials<'a> {
    pub oracle: &'a mut Oracle,
    pub position: &'a Position,
    /// By candidate: whether some solution is known to have it.
    pub is_possible: &'a mut [bool],
}

impl Trials<'_> {
    fn literal(&mut self, candidate: Candidate, holds: bool) -> Lit {
        let fact = self.position.houses.candidates.fact(candidate);
        let relation = if holds { Relation::Is } else { Relation::IsNot };
        self.oracle
            .literal(Decision::new(fact.var.index(), relation, fact.value))
    }

    /// Proves that `candidate` holds, or that it fails; or else notes a solution in which that is
    /// not so. `suspects` are the switches of the rules and then the literals of `facts`.
    fn prove(
        &mut self,
        (candidate, holds): (Candidate, bool),
        facts: &[Candidate],
        suspects: &[Lit],
    ) -> Result<Option<Deduction>, Stop> {
        let candidates = &self.position.houses.candidates;
        let opposite = self.literal(candidate, !holds);
        let Some(core) = self.oracle.unsat_core(&[opposite], suspects)? else {
            for own in self
                .oracle
                .witness()
                .filter_map(|(var, value)| candidates.find(var, value))
            {
                self.is_possible[own] = true;
            }
            return Ok(None);
        };
        let rules = suspects.len() - facts.len();
        let (own_rules, own_facts) = core.split_at(core.partition_point(|&at| at < rules));
        let mut step = Step::new(Technique::Trial);
        step.rules = own_rules.to_vec();
        step.rating += (own_rules.len() as u32).max(1).ilog2();
        let premise = Premise {
            fact: candidates.fact(candidate),
            holds: !holds,
        };
        step.links.push(Link {
            premise,
            rules: Vec::new(),
        });
        Ok(Some(Deduction {
            step,
            premises: own_facts.iter().map(|&at| facts[at - rules]).collect(),
            conclusions: vec![(candidate, holds)],
        }))
    }

    /// The one with the fewest rules of the first few deductions about `vars`; `None` if nothing
    /// about them is forced. A value is placed where it can be, since that gains the most.
    pub fn simplest(
        &mut self,
        vars: &[usize],
        control: &Control,
    ) -> Result<Option<Deduction>, Stop> {
        let position = self.position;
        let all_vars = self.oracle.vars.iter();
        let facts: Vec<_> = all_vars
            .flat_map(|&var| position.grounds_of(var, position.trail.len()))
            .collect();
        let mut suspects = self.oracle.switches.clone();
        for &fact in &facts {
            suspects.push(self.literal(fact, position.truth[fact] == Some(true)));
        }
        let mut found = Vec::new();
        for &var in vars {
            let possible: Vec<_> = position
                .open_in(var)
                .filter(|&own| self.is_possible[own])
                .collect();
            let mut deduction = match possible[..] {
                [only] => self.prove((only, true), &facts, &suspects)?,
                _ => None,
            };
            for own in position.open_in(var) {
                if deduction.is_none() && !self.is_possible[own] {
                    deduction = self.prove((own, false), &facts, &suspects)?;
                }
            }
            found.extend(deduction);
            if found.len() == control.tuning.reasoning.compared_trials {
                break;
            }
        }
        Ok(found
            .into_iter()
            .min_by_key(|own| (own.step.rules.len(), own.premises.len())))
    }
}

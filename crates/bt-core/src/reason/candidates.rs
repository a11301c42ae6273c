//! A number for each value of each variable.

use std::ops::Range;

use super::steps::Fact;
use crate::expr::{Expr, Var};
use crate::model::{Claim, Model};

/// That one variable has one value.
pub(super) type Candidate = usize;

pub(super) struct Candidates {
    /// By variable, and one more.
    starts: Vec<Candidate>,
    facts: Vec<Fact>,
}

impl Candidates {
    pub fn new(model: &Model) -> Self {
        let mut own = Self {
            starts: vec![0],
            facts: Vec::new(),
        };
        for var in model.vars() {
            own.facts
                .extend(model.domain(var).values().map(|value| Fact { var, value }));
            own.starts.push(own.facts.len());
        }
        own
    }

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn of(&self, var: usize) -> Range<Candidate> {
        self.starts[var]..self.starts[var + 1]
    }

    pub fn fact(&self, candidate: Candidate) -> Fact {
        self.facts[candidate]
    }

    pub fn var(&self, candidate: Candidate) -> usize {
        self.facts[candidate].var.index()
    }

    pub fn value(&self, candidate: Candidate) -> i64 {
        self.facts[candidate].value
    }

    pub fn find(&self, var: usize, value: i64) -> Option<Candidate> {
        let own = self.of(var);
        let place = self.facts[own.clone()].binary_search_by_key(&value, |fact| fact.value);
        place.ok().map(|place| own.start + place)
    }

    /// If `expr` reads just one variable: each candidate of that, with the value that it gives.
    pub fn cases(&self, model: &Model, expr: Expr) -> Option<Vec<(Candidate, i64)>> {
        if let Some(var) = model.as_var(expr) {
            return Some(
                self.of(var.index())
                    .map(|own| (own, self.value(own)))
                    .collect(),
            );
        }
        let [var]: [Var; 1] = model
            .vars_among(&model.topological_order([expr]))
            .try_into()
            .ok()?;
        let case = |own| Some((own, model.evaluate(&[expr], |_| Some(self.value(own)))[0]?));
        self.of(var.index()).map(case).collect()
    }

    /// The candidate that holds just where `claim` does, if there is one.
    pub fn of_claim(&self, model: &Model, (expr, holds): Claim) -> Option<Candidate> {
        let mut cases = self.cases(model, expr).filter(|_| model.is_bool(expr))?;
        cases.retain(|case| (case.1 == 1) == holds);
        (cases.len() == 1).then(|| cases[0].0)
    }
}

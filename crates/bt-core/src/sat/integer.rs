//! An integer in the solver: literals in the order and direct encodings, or bounds in the theory.
//!
//! Each form is made when it is first asked for. An integer whose values are *listed* has a literal
//! for each; any other gets a literal only for a bound that something asks about.

use super::literal::{FALSE, Lit, TRUE, constant};
use super::solver::Sat;
use super::theory::{Shifted, Wide};
use crate::domain::Domain;

#[derive(Clone, Default)]
pub(crate) struct Integer {
    /// Ascending; empty unless they are listed.
    pub values: Vec<i64>,
    /// For each value, whether the integer is at least that, and whether it is that.
    at_least: Vec<Lit>,
    is: Vec<Lit>,
    bounded: Option<Shifted>,
}

impl Integer {
    pub fn fixed(value: i64) -> Self {
        Self::from_steps(vec![value], vec![TRUE])
    }

    pub fn from_truth(lit: Lit) -> Self {
        if lit.abs() == TRUE {
            Self::fixed((lit == TRUE).into())
        } else {
            Self::from_steps(vec![0, 1], vec![TRUE, lit])
        }
    }

    /// Each of `at_least` implies the one before, and the first is true.
    pub fn from_steps(values: Vec<i64>, at_least: Vec<Lit>) -> Self {
        Self {
            values,
            at_least,
            ..Self::default()
        }
    }

    pub fn from_bounded(bounded: Shifted) -> Self {
        Self {
            bounded: Some(bounded),
            ..Self::default()
        }
    }

    /// From values with the literal under which each is taken. Exactly one of those holds.
    pub fn from_cases(sat: &mut Sat, mut cases: Vec<(i64, Lit)>) -> Self {
        cases.retain(|case| case.1 != FALSE);
        cases.sort_unstable();
        let mut values = Vec::new();
        let mut is = Vec::new();
        for same in cases.chunk_by(|a, b| a.0 == b.0) {
            values.push(same[0].0);
            is.push(sat.any(same.iter().map(|&(_, lit)| lit)));
        }
        if values.len() == 1 {
            Self::fixed(values[0])
        } else {
            Self {
                values,
                is,
                ..Self::default()
            }
        }
    }

    /// Any one of `values`, which ascend and are not empty.
    pub fn among(sat: &mut Sat, values: Vec<i64>) -> Self {
        let at_least: Vec<_> = (0..values.len())
            .map(|at| if at == 0 { TRUE } else { sat.fresh() })
            .collect();
        for pair in at_least.windows(2) {
            sat.define([pair[0], -pair[1]]);
        }
        Self::from_steps(values, at_least)
    }

    /// The same with a literal for each value and none for their order: the direct encoding.
    pub fn one_of(sat: &mut Sat, values: impl Iterator<Item = i64>) -> Self {
        let cases: Vec<_> = values.map(|value| (value, sat.fresh())).collect();
        sat.define(cases.iter().map(|case| case.1));
        for (at, &(_, is)) in cases.iter().enumerate() {
            for &(_, other) in &cases[..at] {
                sat.define([-is, -other]);
            }
        }
        Self::from_cases(sat, cases)
    }

    /// Any value of a domain that is not empty, with literals only for its gaps.
    pub fn within(sat: &mut Sat, domain: &Domain) -> Self {
        let (low, high) = domain.bounds().unwrap_or_default();
        let bounded = sat.int_var(low, high);
        for pair in domain.ranges().windows(2) {
            let is_above = sat.fresh();
            sat.theory
                .link(bounded.var, (pair[0].1.into(), pair[1].0.into()), is_above);
        }
        Self::from_bounded(bounded)
    }

    /// Lists the values if they are at most `most`, and says whether they are listed.
    pub fn list(&mut self, sat: &mut Sat, most: usize) -> bool {
        let Some(bounded) = self.bounded.filter(|_| !self.is_listed()) else {
            return true;
        };
        let (low, high) = sat.bounds(bounded);
        if high - low >= most as Wide {
            return false;
        }
        for value in low..=high {
            let at_least = sat.literal(bounded.at_least(value));
            match self.at_least.last() {
                // The value before lies in a gap.
                Some(&before) if before == at_least => {
                    self.values.pop();
                    self.at_least.pop();
                }
                Some(&before) => sat.define([before, -at_least]),
                None => {}
            }
            self.values.push(value as i64);
            self.at_least.push(at_least);
        }
        sat.theory.set_chained(bounded.var);
        true
    }

    /// The integer as the theory knows it.
    pub fn bounded(&mut self, sat: &mut Sat) -> Shifted {
        if let Some(bounded) = self.bounded {
            return bounded;
        }
        self.steps(sat);
        let first = self
            .at_least
            .iter()
            .rposition(|&lit| lit == TRUE)
            .unwrap_or(0);
        let end = self
            .at_least
            .iter()
            .position(|&lit| lit == FALSE)
            .unwrap_or(self.values.len());
        let bounded = sat.int_var(self.values[first], self.values[end - 1]);
        for at in first + 1..end {
            let gap = (self.values[at - 1].into(), self.values[at].into());
            sat.theory.link(bounded.var, gap, self.at_least[at]);
        }
        sat.theory.set_chained(bounded.var);
        *self.bounded.insert(bounded)
    }

    pub fn is_listed(&self) -> bool {
        !self.values.is_empty()
    }

    pub fn steps(&mut self, sat: &mut Sat) -> &[Lit] {
        if self.at_least.is_empty() {
            self.at_least = vec![TRUE; self.values.len()];
            for at in (1..self.values.len()).rev() {
                self.at_least[at] = sat.any([
                    self.is[at],
                    self.at_least.get(at + 1).copied().unwrap_or(FALSE),
                ]);
                sat.define([-self.is[at - 1], -self.at_least[at]]);
            }
        }
        &self.at_least
    }

    /// Each listed value, with whether the integer has it.
    pub fn cases(&mut self, sat: &mut Sat) -> Vec<(i64, Lit)> {
        self.list_cases(sat);
        self.values
            .iter()
            .copied()
            .zip(self.is.iter().copied())
            .collect()
    }

    fn list_cases(&mut self, sat: &mut Sat) {
        if self.is.is_empty() {
            let next = self.at_least.iter().skip(1).copied().chain([FALSE]);
            self.is = self
                .at_least
                .iter()
                .zip(next)
                .map(|(&own, next)| sat.all([own, -next]))
                .collect();
            sat.define(self.is.iter().copied());
        }
    }

    pub fn at_least(&mut self, sat: &mut Sat, bound: i128) -> Lit {
        if !self.is_listed() {
            let bounded = self.bounded(sat);
            return sat.literal(bounded.at_least(bound));
        }
        let at = self
            .values
            .partition_point(|&value| i128::from(value) < bound);
        self.steps(sat).get(at).copied().unwrap_or(FALSE)
    }

    pub fn is(&mut self, sat: &mut Sat, value: i64) -> Lit {
        if !self.is_listed() {
            let ends = [
                self.at_least(sat, value.into()),
                -self.at_least(sat, Wide::from(value) + 1),
            ];
            return sat.all(ends);
        }
        self.list_cases(sat);
        self.values
            .binary_search(&value)
            .map_or(FALSE, |at| self.is[at])
    }

    pub fn member(&mut self, sat: &mut Sat, set: &Domain) -> Lit {
        if self.is_listed()
            && (self.values.iter().all(|&value| set.contains(value))
                || !self.values.iter().any(|&value| set.contains(value)))
        {
            return constant(set.contains(self.values[0]));
        }
        let range = |&(low, high): &(i64, i64)| {
            if low == high {
                return self.is(sat, low);
            }
            let ends = [
                self.at_least(sat, low.into()),
                -self.at_least(sat, i128::from(high) + 1),
            ];
            sat.all(ends)
        };
        let ranges: Vec<_> = set.ranges().iter().map(range).collect();
        sat.any(ranges)
    }

    /// Rules out `cap`, which no value is above. It is order-encoded, and has a lower value.
    pub fn keep_below(&mut self, sat: &mut Sat, cap: i64) {
        if self.values.pop_if(|last| *last == cap).is_some() {
            sat.define(self.at_least.pop().map(|is_cap| -is_cap));
        }
    }

    /// The same literals for `scale * self + offset`. It is listed, and `scale` is not 0.
    pub fn scaled(&mut self, sat: &mut Sat, scale: i64, offset: i64) -> Self {
        self.steps(sat);
        let values = self
            .values
            .iter()
            .map(|value| value.wrapping_mul(scale).wrapping_add(offset));
        let mut own = Self {
            values: values.collect(),
            at_least: self.at_least.clone(),
            is: self.is.clone(),
            bounded: None,
        };
        if scale < 0 {
            own.values.reverse();
            own.is.reverse();
            own.at_least = [TRUE]
                .into_iter()
                .chain(self.at_least[1..].iter().rev().map(|lit| -lit))
                .collect();
        }
        own
    }

    /// Asks the solver to try `value` first.
    pub fn prefer(&self, value: i64, sat: &mut Sat) {
        for (&own, &lit) in self.values.iter().zip(&self.at_least) {
            sat.prefer(if value >= own { lit } else { -lit });
        }
        for (&own, &lit) in self.values.iter().zip(&self.is) {
            sat.prefer(if value == own { lit } else { -lit });
        }
    }

    /// Its value in the solver's solution.
    pub fn read(&self, sat: &Sat) -> i64 {
        if !self.is_listed() {
            self.bounded
                .map_or(0, |bounded| sat.theory.value(bounded) as i64)
        } else if self.at_least.is_empty() {
            self.values[self.is.iter().position(|&is| sat.holds(is)).unwrap_or(0)]
        } else {
            self.values[self
                .at_least
                .partition_point(|&at_least| sat.holds(at_least))
                - 1]
        }
    }
}

//! An integer in the solver, in the order, direct and binary encodings.
//!
//! Each of the three is made when it is first asked for. One with many values has only its bits.

use super::binary::{Bits, number, resized, width_of};
use super::solver::{FALSE, Lit, Sat, TRUE, constant};
use crate::domain::Domain;

#[derive(Clone, Default)]
pub(crate) struct Integer {
    /// Ascending; empty if they are too many.
    pub values: Vec<i64>,
    /// For each value, whether the integer is at least that, and whether it is that.
    at_least: Vec<Lit>,
    is: Vec<Lit>,
    bits: Bits,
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

    pub fn from_bits(bits: &[Lit], (low, high): (i64, i64)) -> Self {
        Self {
            bits: resized(bits, width_of(low.into(), high.into())),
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

    /// Any value of a domain that is not empty.
    pub fn within(sat: &mut Sat, domain: &Domain) -> Self {
        if domain.size() <= sat.tuning().most_listed_values as u128 {
            return Self::among(sat, domain.values().collect());
        }
        let (low, high) = domain.bounds().unwrap_or_default();
        let mut own = Self {
            bits: (0..width_of(low.into(), high.into()))
                .map(|_| sat.fresh())
                .collect(),
            ..Self::default()
        };
        let is_member = own.member(sat, domain);
        sat.define([is_member]);
        own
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

    pub fn bits(&mut self, sat: &mut Sat) -> Bits {
        if self.bits.is_empty() {
            let cases = self.cases(sat);
            let width = width_of(cases[0].0.into(), cases[cases.len() - 1].0.into());
            let has_bit = |bit: usize| {
                let with: Vec<_> = cases
                    .iter()
                    .filter(|case| case.0 >> bit & 1 == 1)
                    .map(|case| case.1)
                    .collect();
                if with.len() == cases.len() {
                    TRUE
                } else {
                    sat.any(with)
                }
            };
            self.bits = (0..width).map(has_bit).collect();
        }
        self.bits.clone()
    }

    pub fn at_least(&mut self, sat: &mut Sat, bound: i128) -> Lit {
        if !self.is_listed() {
            return -sat.is_below(&self.bits, &number(bound));
        }
        let at = self
            .values
            .partition_point(|&value| i128::from(value) < bound);
        self.steps(sat).get(at).copied().unwrap_or(FALSE)
    }

    pub fn is(&mut self, sat: &mut Sat, value: i64) -> Lit {
        if !self.is_listed() {
            return sat.is_same(&self.bits, &number(value.into()));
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
            bits: Vec::new(),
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

    /// Its value in the solver's solution.
    pub fn read(&self, sat: &Sat) -> i64 {
        if !self.is_listed() {
            let sign = -i64::from(sat.holds(self.bits[self.bits.len() - 1]));
            self.bits
                .iter()
                .rev()
                .fold(sign, |value, &bit| value << 1 | i64::from(sat.holds(bit)))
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

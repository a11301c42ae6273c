//! The integers that stand for a model's expressions in the solver.

use super::binary::Bits;
use super::integer::Integer;
use super::solver::{Lit, Sat};
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::tuning::LearningTuning;

pub(crate) struct Encoder {
    pub sat: Sat,
    /// By expression. An operation's operands are there before it is encoded.
    pub integers: Vec<Integer>,
    /// By expression.
    bounds: Vec<(i64, i64)>,
}

impl Encoder {
    /// For a model whose expressions have these `bounds`.
    pub fn new(bounds: &[(i64, i64)], control: &Control) -> Self {
        Self {
            sat: Sat::new(control),
            integers: vec![Integer::default(); bounds.len()],
            bounds: bounds.to_vec(),
        }
    }

    pub fn tuning(&self) -> &'static LearningTuning {
        self.sat.tuning()
    }

    /// After a stop nothing is solved any more, so clauses may be left out.
    pub fn is_stopped(&self) -> bool {
        self.sat.control.stopped().is_some()
    }

    pub fn bounds(&self, expr: Expr) -> (i64, i64) {
        self.bounds[expr.index()]
    }

    /// The values of `expr`, ascending; none if it is known only by its bits.
    pub fn values(&self, expr: Expr) -> &[i64] {
        &self.integers[expr.index()].values
    }

    pub fn are_listed(&self, exprs: &[Expr]) -> bool {
        exprs
            .iter()
            .all(|expr| self.integers[expr.index()].is_listed())
    }

    /// The values of some expressions together, if all are listed and they are not too many.
    pub fn union(&self, exprs: &[Expr]) -> Option<Vec<i64>> {
        if !self.are_listed(exprs) {
            return None;
        }
        let mut values: Vec<_> = exprs
            .iter()
            .flat_map(|&expr| self.values(expr))
            .copied()
            .collect();
        values.sort_unstable();
        values.dedup();
        (values.len() <= self.tuning().most_listed_results).then_some(values)
    }

    pub fn at_least(&mut self, expr: Expr, bound: i128) -> Lit {
        self.integers[expr.index()].at_least(&mut self.sat, bound)
    }

    pub fn is(&mut self, expr: Expr, value: i64) -> Lit {
        self.integers[expr.index()].is(&mut self.sat, value)
    }

    pub fn member(&mut self, expr: Expr, set: &Domain) -> Lit {
        self.integers[expr.index()].member(&mut self.sat, set)
    }

    pub fn truth(&mut self, expr: Expr) -> Lit {
        self.at_least(expr, 1)
    }

    pub fn truths(&mut self, exprs: &[Expr]) -> Vec<Lit> {
        exprs.iter().map(|&expr| self.truth(expr)).collect()
    }

    /// Each value of a listed expression, with whether it has that value.
    pub fn cases(&mut self, expr: Expr) -> Vec<(i64, Lit)> {
        self.integers[expr.index()].cases(&mut self.sat)
    }

    pub fn bits(&mut self, expr: Expr) -> Bits {
        self.integers[expr.index()].bits(&mut self.sat)
    }

    /// The value of `expr` in the solver's solution.
    pub fn read(&self, expr: Expr) -> i64 {
        self.integers[expr.index()].read(&self.sat)
    }
}

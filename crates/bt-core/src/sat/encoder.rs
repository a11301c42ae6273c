//! The integers that stand for a model's expressions in the solver.

use super::integer::Integer;
use super::literal::Lit;
use super::solver::{Sat, Style};
use super::theory::Shifted;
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
    pub fn new(bounds: &[(i64, i64)], style: Style, control: &Control) -> Self {
        Self {
            sat: Sat::new(style, control),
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

    /// Lets the encoding of `expr` rule out what is outside `bounds`.
    pub fn narrow(&mut self, expr: Expr, bounds: (i64, i64)) {
        self.bounds[expr.index()] = bounds;
    }

    /// The values of `expr`, ascending; none unless they are listed.
    pub fn values(&self, expr: Expr) -> &[i64] {
        &self.integers[expr.index()].values
    }

    pub fn are_listed(&self, exprs: &[Expr]) -> bool {
        exprs
            .iter()
            .all(|expr| self.integers[expr.index()].is_listed())
    }

    /// Lists the values of `exprs` unless one has too many, and says whether all are listed.
    pub fn list(&mut self, exprs: &[Expr]) -> bool {
        let most = self.tuning().most_listed_values;
        let is_small = |&expr: &Expr| {
            let (low, high) = self.bounds(expr);
            self.are_listed(&[expr]) || high.abs_diff(low) < most as u64
        };
        exprs.iter().all(is_small)
            && exprs
                .iter()
                .all(|expr| self.integers[expr.index()].list(&mut self.sat, most))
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
        (values.len() <= self.tuning().most_listed_values).then_some(values)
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

    /// `expr` as the theory knows it.
    pub fn bounded(&mut self, expr: Expr) -> Shifted {
        self.integers[expr.index()].bounded(&mut self.sat)
    }

    /// Has the search for a solution try the greatest value of `expr` first, or the least, if its
    /// values are not listed.
    pub fn favour(&mut self, expr: Expr, is_high: bool) {
        if !self.are_listed(&[expr]) {
            let var = self.bounded(expr).var;
            self.sat
                .theory
                .favour_least(if is_high { -var } else { var });
        }
    }

    /// The value of `expr` in the solver's solution.
    pub fn read(&self, expr: Expr) -> i64 {
        self.integers[expr.index()].read(&self.sat)
    }
}

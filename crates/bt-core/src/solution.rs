//! One answer to a model.

use std::ops::Index;

use crate::expr::Var;

/// A value for every variable. Index it by a [`Var`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(crate) values: Vec<i64>,
    pub(crate) objective: Option<i64>,
}

impl Solution {
    /// The value of every variable, helpers included, by [`Var::index`].
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    /// The objective's value, in a solution from [`Solver::optimize`](crate::Solver::optimize).
    pub fn objective(&self) -> Option<i64> {
        self.objective
    }
}

impl Index<Var> for Solution {
    type Output = i64;

    fn index(&self, var: Var) -> &i64 {
        &self.values[var.index()]
    }
}

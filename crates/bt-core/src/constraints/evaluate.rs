//! Evaluating whole expressions.

use crate::expr::{Expr, Var};
use crate::model::{Model, Node};

impl Model {
    /// The value of each of `exprs`, where that follows from the variables that `value` knows, all
    /// within their domains.
    pub fn evaluate(&self, exprs: &[Expr], value: impl Fn(Var) -> Option<i64>) -> Vec<Option<i64>> {
        let steps = self.topological_order(exprs.iter().copied());
        let mut results: Vec<Option<i64>> = Vec::with_capacity(steps.len());
        let place = |expr: Expr| steps.partition_point(|&step| step < expr);
        for &step in &steps {
            let node = self.node(step);
            let mut is_known = true;
            node.for_each_operand(|operand| is_known &= results[place(operand)].is_some());
            results.push(match node {
                Node::Var(var) => value(*var),
                _ => is_known.then(|| node.apply(|operand| results[place(operand)].unwrap_or(0))),
            });
        }
        exprs.iter().map(|&expr| results[place(expr)]).collect()
    }

    /// The value of `expr` where every variable has its own among `values`.
    pub(crate) fn value_in(&self, expr: Expr, values: &[i64]) -> i64 {
        self.evaluate(&[expr], |var| Some(values[var.index()]))[0]
            .expect("every variable has a value")
    }
}

/// Evaluates expressions without recursion, each shared part once.
#[derive(Clone)]
pub(crate) struct Evaluator {
    results: Vec<i64>,
}

impl Evaluator {
    pub fn new(model: &Model) -> Self {
        Self {
            results: vec![0; model.nodes.len()],
        }
    }

    /// Makes room for what has been added to `model`.
    pub fn fit(&mut self, model: &Model) {
        self.results.resize(model.nodes.len(), 0);
    }

    /// What the last run gave one of its steps.
    pub fn result(&self, step: Expr) -> i64 {
        self.results[step.index()]
    }

    /// The value of the last of `steps`, which come from [`Model::topological_order`].
    pub fn run(&mut self, model: &Model, steps: &[Expr], values: &[i64]) -> i64 {
        let mut last = 0;
        for &step in steps {
            last = match model.node(step) {
                Node::Var(var) => values[var.index()],
                node => node.apply(|operand| self.results[operand.index()]),
            };
            self.results[step.index()] = last;
        }
        last
    }
}

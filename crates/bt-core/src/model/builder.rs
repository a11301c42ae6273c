//! Declaring variables and rules, and storing each expression once.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::node::Node;
use super::{Model, Objective, Variable};
use crate::domain::Domain;
use crate::expr::{Expr, Var};

/// An expression could take a value that does not fit in 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this could give a number too large for 64 bits")]
pub struct Overflow;

impl Overflow {
    /// The same bounds in 64 bits, if they fit.
    pub(crate) fn check((low, high): (i128, i128)) -> Result<(i64, i64), Self> {
        Ok((
            low.try_into().map_err(|_| Self)?,
            high.try_into().map_err(|_| Self)?,
        ))
    }
}

/// Builds a [`Model`].
///
/// Equal expressions are stored once and constants are folded, so an expression may come back
/// simpler than it was asked for. Every operation has a value for all operands. Where a bool is
/// wanted, any integer other than 0 is true. An [`Expr`] or [`Var`] of another builder must not be
/// passed in: that panics or builds a different rule.
#[derive(Clone, Debug)]
pub struct ModelBuilder {
    pub(crate) model: Model,
    known: HashTable<Expr>,
    hasher: DefaultHashBuilder,
    size: usize,
}

impl Default for ModelBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl ModelBuilder {
    /// A builder with no variables or rules.
    pub fn new() -> Self {
        let mut builder = Self {
            model: Model::default(),
            known: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            size: 0,
        };
        builder.intern(Node::Const(0), (0, 0));
        builder.intern(Node::Const(1), (1, 1));
        builder
    }

    /// A builder with the variables, expressions and objective of `model`, but none of its rules.
    pub(crate) fn without_rules(model: &Model) -> Self {
        let mut builder = Self::new();
        builder.model = Model {
            rules: Vec::new(),
            ..model.clone()
        };
        let hash = |expr: &Expr| builder.hasher.hash_one(model.node(*expr));
        builder.known.reserve(model.nodes.len(), hash);
        for expr in (2..model.nodes.len() as u32).map(Expr) {
            builder.known.insert_unique(hash(&expr), expr, hash);
        }
        builder
    }

    /// A new variable. A solution is an assignment of these.
    pub fn var(&mut self, domain: impl Into<Domain>) -> Var {
        self.declare(domain.into(), false)
    }

    /// A new helper variable: assignments that differ only in helpers are one solution.
    pub fn aux(&mut self, domain: impl Into<Domain>) -> Var {
        self.declare(domain.into(), true)
    }

    pub(crate) fn declare(&mut self, domain: Domain, is_aux: bool) -> Var {
        let var = Var {
            index: self.model.variables.len() as u32,
            expr: Expr(self.model.nodes.len() as u32),
        };
        self.model.nodes.push(Node::Var(var));
        self.model.bounds.push(domain.bounds().unwrap_or((0, 0)));
        self.model.variables.push(Variable {
            var,
            domain,
            is_aux,
            order: None,
        });
        self.size += 1;
        var
    }

    /// Keeps those values of the variable of this index that are `allowed`, of which there are
    /// some.
    pub(crate) fn narrow(&mut self, var: usize, allowed: &Domain) {
        let variable = &mut self.model.variables[var];
        variable.domain = variable.domain.intersection(allowed);
        self.model.bounds[variable.var.expr().index()] =
            variable.domain.bounds().expect("a value is left");
    }

    /// Sets the order of `var`'s values in sorted output, which is otherwise ascending.
    ///
    /// # Panics
    /// Unless `order` holds each value of the domain once.
    pub fn order_values(&mut self, var: Var, order: Arc<[i64]>) {
        let variable = &mut self.model.variables[var.index()];
        let is_complete = variable.domain.size() == order.len() as u128
            && order.iter().copied().collect::<Domain>() == variable.domain;
        assert!(
            is_complete,
            "a value order holds each value of the domain once"
        );
        variable.order = (!order.is_sorted()).then_some(order);
    }

    /// A constant.
    pub fn constant(&mut self, value: i64) -> Expr {
        self.intern(Node::Const(value), (value, value))
    }

    /// The value of `expr`, if it was folded to a constant.
    pub fn as_constant(&self, expr: Expr) -> Option<i64> {
        self.model.as_constant(expr)
    }

    /// The variable that `expr` is, if it is one.
    pub fn as_var(&self, expr: Expr) -> Option<Var> {
        self.model.as_var(expr)
    }

    /// A least and a greatest value that enclose those of `expr`.
    pub fn bounds(&self, expr: Expr) -> (i64, i64) {
        self.model.bounds[expr.index()]
    }

    /// How many operations and operands are stored, for callers that limit a model's size.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Asks [`Solver::optimize`](crate::Solver::optimize) for the least `value`.
    pub fn minimize(&mut self, value: Expr) {
        self.model.objective = Some(Objective {
            value,
            maximize: false,
        });
    }

    /// Asks [`Solver::optimize`](crate::Solver::optimize) for the greatest `value`.
    pub fn maximize(&mut self, value: Expr) {
        self.model.objective = Some(Objective {
            value,
            maximize: true,
        });
    }

    /// The finished model.
    pub fn build(self) -> Model {
        self.model
    }

    /// Hash consing: stores `node` unless an equal one is there.
    pub(crate) fn intern(&mut self, node: Node, bounds: (i64, i64)) -> Expr {
        let Self {
            model,
            known,
            hasher,
            size,
        } = self;
        let hash = hasher.hash_one(&node);
        if let Some(&expr) = known.find(hash, |&expr| *model.node(expr) == node) {
            return expr;
        }
        *size += 1;
        node.for_each_operand(|_| *size += 1);
        let expr = Expr(model.nodes.len() as u32);
        model.nodes.push(node);
        model.bounds.push(bounds);
        known.insert_unique(hash, expr, |&expr| hasher.hash_one(model.node(expr)));
        expr
    }
}

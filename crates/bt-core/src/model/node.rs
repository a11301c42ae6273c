//! The operations that expressions are made of.

use std::sync::Arc;

use crate::domain::Domain;
use crate::expr::{Expr, Var};

/// A weighted sum. Its terms are sorted by expression, and none is a constant, repeated or weighted 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub terms: Box<[(i64, Expr)]>,
    pub constant: i64,
}

/// An undirected graph whose nodes and edges are switched on by bools.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Graph {
    pub nodes: Box<[Expr]>,
    pub edges: Box<[(u32, u32, Expr)]>,
}

/// One operation. Every one is total, and its operands come before it in the model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Const(i64),
    Var(Var),
    Linear(Linear),
    Mul(Expr, Expr),
    Div(Expr, Expr),
    Rem(Expr, Expr),
    Abs(Expr),
    Min(Box<[Expr]>),
    Max(Box<[Expr]>),
    If(Expr, Expr, Expr),
    /// The index counts from 0 and is clamped to the items.
    Element(Expr, Box<[Expr]>),
    /// The sum is 0. Unlike [`Node::Linear`], the sum may need 128 bits.
    Zero(Linear),
    /// The sum is 0 or less. It too may need 128 bits.
    AtMostZero(Linear),
    Member(Expr, Domain),
    Not(Expr),
    And(Box<[Expr]>),
    Or(Box<[Expr]>),
    /// All differ, but for the one value that may repeat.
    Distinct(Box<[Expr]>, Option<i64>),
    /// The rows are sorted and differ.
    Table(Box<[Expr]>, Arc<[Box<[i64]>]>),
    Runs(Box<[Expr]>, Box<[usize]>),
    Circuit(Box<[Expr]>),
    /// The nodes that are on form at most one piece, joined by the edges that are on.
    Connected(Box<Graph>),
    /// The edges that are on form one closed loop. Every node is the constant true.
    Loop(Box<Graph>),
}

impl Node {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Expr)) {
        match self {
            Self::Const(_) | Self::Var(_) => {}
            Self::Linear(sum) | Self::Zero(sum) | Self::AtMostZero(sum) => sum.terms.iter().for_each(|t| visit(t.1)),
            Self::Mul(a, b) | Self::Div(a, b) | Self::Rem(a, b) => [*a, *b].into_iter().for_each(visit),
            Self::Abs(a) | Self::Not(a) | Self::Member(a, _) => visit(*a),
            Self::If(condition, a, b) => [*condition, *a, *b].into_iter().for_each(visit),
            Self::Element(index, items) => std::iter::once(index).chain(items).copied().for_each(visit),
            Self::Min(items)
            | Self::Max(items)
            | Self::And(items)
            | Self::Or(items)
            | Self::Distinct(items, _)
            | Self::Table(items, _)
            | Self::Runs(items, _)
            | Self::Circuit(items) => items.iter().copied().for_each(visit),
            Self::Connected(graph) | Self::Loop(graph) => {
                graph.nodes.iter().copied().chain(graph.edges.iter().map(|edge| edge.2)).for_each(visit);
            }
        }
    }
}

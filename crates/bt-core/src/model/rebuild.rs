//! Building an operation again over other operands, which is how variables are substituted.

use super::builder::{ModelBuilder, Overflow};
use super::node::{Graph, Linear, Node};
use crate::expr::Expr;

impl ModelBuilder {
    /// `node`, other than a variable, with each operand replaced by its `image` and simplified.
    pub(crate) fn rebuild(&mut self, node: &Node, image: impl Fn(Expr) -> Expr) -> Result<Expr, Overflow> {
        let list = |items: &[Expr]| items.iter().map(|&item| image(item)).collect::<Vec<_>>();
        let terms = |sum: &Linear| sum.terms.iter().map(|&(weight, term)| (weight, image(term))).collect::<Vec<_>>();
        let edges = |graph: &Graph| {
            graph.edges.iter().map(|&(a, b, on)| (a as usize, b as usize, image(on))).collect::<Vec<_>>()
        };
        Ok(match node {
            Node::Const(value) => self.constant(*value),
            Node::Var(_) => unreachable!("the caller says what a variable becomes"),
            Node::Linear(sum) => self.linear(&terms(sum), sum.constant)?,
            Node::Mul(a, b) => self.mul(image(*a), image(*b))?,
            Node::Div(a, b) => self.div(image(*a), image(*b))?,
            Node::Rem(a, b) => self.rem(image(*a), image(*b)),
            Node::Abs(a) => self.abs(image(*a))?,
            Node::Min(items) => self.min(&list(items)),
            Node::Max(items) => self.max(&list(items)),
            Node::If(condition, a, b) => self.choose(image(*condition), image(*a), image(*b)),
            Node::Element(index, items) => self.element(image(*index), &list(items)),
            Node::Zero(sum) => self.is_zero(self.compared(&terms(sum), sum.constant)?),
            Node::AtMostZero(sum) => self.is_at_most_zero(self.compared(&terms(sum), sum.constant)?),
            Node::Member(a, set) => self.member(image(*a), set),
            Node::Not(a) => self.not(image(*a)),
            Node::And(items) => self.all(&list(items)),
            Node::Or(items) => self.any(&list(items)),
            Node::Distinct(items, None) => self.distinct(&list(items)),
            Node::Distinct(items, Some(except)) => self.distinct_except(&list(items), *except),
            Node::Table(items, rows) => self.table(&list(items), rows.iter()),
            Node::Runs(cells, lengths) => self.runs(&list(cells), lengths),
            Node::Circuit(next) => self.circuit(&list(next)),
            Node::Connected(graph) => self.connected(&list(&graph.nodes), &edges(graph)),
            Node::Loop(graph) => self.single_loop(&edges(graph)),
        })
    }
}

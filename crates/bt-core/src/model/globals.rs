//! Building the conditions that span whole lists and graphs.

use std::sync::Arc;

use super::builder::ModelBuilder;
use super::node::{Graph, Node};
use crate::expr::Expr;

impl ModelBuilder {
    /// Whether `items` all differ.
    pub fn distinct(&mut self, items: &[Expr]) -> Expr {
        let mut sorted = items.to_vec();
        sorted.sort_unstable();
        match *items {
            [] | [_] => Expr::TRUE,
            _ if sorted.windows(2).any(|pair| pair[0] == pair[1]) => Expr::FALSE,
            _ => self.condition(Node::Distinct(items.into(), None)),
        }
    }

    /// Whether `items` all differ, though any number of them may be `except`.
    pub fn distinct_except(&mut self, items: &[Expr], except: i64) -> Expr {
        if items.len() < 2 { Expr::TRUE } else { self.condition(Node::Distinct(items.into(), Some(except))) }
    }

    /// Whether the values of `items` make up one of `rows`.
    pub fn table<Row: AsRef<[i64]>>(&mut self, items: &[Expr], rows: impl IntoIterator<Item = Row>) -> Expr {
        let fits = |row: &[i64]| {
            let is_possible =
                |(&item, value): (&Expr, &i64)| (self.bounds(item).0..=self.bounds(item).1).contains(value);
            row.len() == items.len() && items.iter().zip(row).all(is_possible)
        };
        let mut rows: Vec<Box<[i64]>> =
            rows.into_iter().filter(|row| fits(row.as_ref())).map(|row| row.as_ref().into()).collect();
        rows.sort_unstable();
        rows.dedup();
        if rows.is_empty() { Expr::FALSE } else { self.condition(Node::Table(items.into(), Arc::from(rows))) }
    }

    /// Whether the runs of true among `cells` have these `lengths`, in order.
    pub fn runs(&mut self, cells: &[Expr], lengths: &[usize]) -> Expr {
        let needed = lengths.iter().fold(0usize, |needed, &length| needed.saturating_add(length).saturating_add(1));
        if lengths.contains(&0) || needed > cells.len() + 1 {
            return Expr::FALSE;
        }
        let cells = cells.iter().map(|&cell| self.truth(cell)).collect();
        self.condition(Node::Runs(cells, lengths.into()))
    }

    /// Whether following `next`, which holds places counted from 0, visits every place once and returns.
    pub fn circuit(&mut self, next: &[Expr]) -> Expr {
        self.condition(Node::Circuit(next.into()))
    }

    /// Whether the `nodes` that hold form at most one piece. An edge `(a, b, on)` joins the nodes at the places `a` and
    /// `b` where it and both of them hold.
    ///
    /// # Panics
    /// If an edge names a place outside `nodes`.
    pub fn connected(&mut self, nodes: &[Expr], edges: &[(usize, usize, Expr)]) -> Expr {
        let graph = self.graph(nodes, edges);
        self.condition(Node::Connected(graph))
    }

    /// Whether the edges `(a, b, on)` that hold form exactly one closed loop. Nodes are numbered from 0.
    pub fn single_loop(&mut self, edges: &[(usize, usize, Expr)]) -> Expr {
        let nodes = edges.iter().map(|&(a, b, _)| a.max(b) + 1).max().unwrap_or(0);
        let graph = self.graph(&vec![Expr::TRUE; nodes], edges);
        self.condition(Node::Loop(graph))
    }

    fn graph(&mut self, nodes: &[Expr], edges: &[(usize, usize, Expr)]) -> Box<Graph> {
        assert!(edges.iter().all(|&(a, b, _)| a.max(b) < nodes.len()), "an edge joins two of the nodes");
        let edges = edges.iter().map(|&(a, b, on)| (a as u32, b as u32, self.truth(on)));
        let edges = edges.filter(|edge| edge.2 != Expr::FALSE).collect();
        Box::new(Graph { nodes: nodes.iter().map(|&node| self.truth(node)).collect(), edges })
    }
}

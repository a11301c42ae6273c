//! What each operation means. Every search is answerable to this file.

use super::Model;
use super::node::{Graph, Linear, Node};
use crate::expr::Expr;
use crate::support::integer::{floor_div, floor_rem};
use crate::support::union_find::UnionFind;

impl Linear {
    pub fn total(&self, value: impl Fn(Expr) -> i64) -> i128 {
        let terms = self.terms.iter().map(|&(weight, term)| i128::from(weight) * i128::from(value(term)));
        terms.sum::<i128>() + i128::from(self.constant)
    }
}

impl Node {
    /// The value of an operation other than a variable, from those of its operands.
    ///
    /// The builder has checked that nothing overflows while the operands are within their bounds.
    pub fn apply(&self, value: impl Fn(Expr) -> i64 + Copy) -> i64 {
        let holds = |expr: Expr| value(expr) != 0;
        match self {
            Self::Const(constant) => *constant,
            Self::Var(_) => unreachable!("a variable has no operands to take a value from"),
            Self::Linear(sum) => sum.total(value) as i64,
            Self::Mul(a, b) => value(*a) * value(*b),
            Self::Div(a, b) => floor_div(value(*a).into(), value(*b).into()) as i64,
            Self::Rem(a, b) => floor_rem(value(*a).into(), value(*b).into()) as i64,
            Self::Abs(a) => value(*a).abs(),
            Self::Min(items) => items.iter().map(|&item| value(item)).fold(i64::MAX, i64::min),
            Self::Max(items) => items.iter().map(|&item| value(item)).fold(i64::MIN, i64::max),
            Self::If(condition, a, b) => value(if holds(*condition) { *a } else { *b }),
            Self::Element(index, items) => value(items[value(*index).clamp(0, items.len() as i64 - 1) as usize]),
            Self::Zero(sum) => (sum.total(value) == 0).into(),
            Self::AtMostZero(sum) => (sum.total(value) <= 0).into(),
            Self::Member(a, set) => set.contains(value(*a)).into(),
            Self::Not(a) => (!holds(*a)).into(),
            Self::And(items) => items.iter().all(|&item| holds(item)).into(),
            Self::Or(items) => items.iter().any(|&item| holds(item)).into(),
            Self::Distinct(items, except) => all_differ(items.iter().map(|&item| value(item)), *except).into(),
            Self::Table(items, rows) => {
                let found = rows.binary_search_by(|row| row.iter().copied().cmp(items.iter().map(|&item| value(item))));
                found.is_ok().into()
            }
            Self::Runs(cells, lengths) => {
                let runs = cells.split(|&cell| !holds(cell)).map(<[Expr]>::len).filter(|&length| length > 0);
                runs.eq(lengths.iter().copied()).into()
            }
            Self::Circuit(next) => is_circuit(next, value).into(),
            Self::Connected(graph) => is_connected(graph, holds).into(),
            Self::Loop(graph) => is_loop(graph, holds).into(),
        }
    }
}

pub(crate) fn all_differ(values: impl Iterator<Item = i64>, except: Option<i64>) -> bool {
    let mut values: Vec<_> = values.filter(|&value| Some(value) != except).collect();
    values.sort_unstable();
    values.windows(2).all(|pair| pair[0] != pair[1])
}

fn is_circuit(next: &[Expr], value: impl Fn(Expr) -> i64) -> bool {
    let mut at = 0;
    for steps in 1..=next.len() {
        match usize::try_from(value(next[at])) {
            Ok(0) => return steps == next.len(),
            Ok(to) if to < next.len() => at = to,
            _ => return false,
        }
    }
    next.is_empty()
}

fn is_connected(graph: &Graph, holds: impl Fn(Expr) -> bool) -> bool {
    let mut pieces = UnionFind::new(graph.nodes.len());
    let is_on = |node: u32| holds(graph.nodes[node as usize]);
    let edges = graph.edges.iter().filter(|&&(a, b, on)| holds(on) && is_on(a) && is_on(b));
    let joins = edges.filter(|&&(a, b, _)| pieces.join(a as usize, b as usize)).count();
    graph.nodes.iter().filter(|&&node| holds(node)).count() <= joins + 1
}

fn is_loop(graph: &Graph, holds: impl Fn(Expr) -> bool) -> bool {
    let mut pieces = UnionFind::new(graph.nodes.len());
    let mut degree = vec![0u32; graph.nodes.len()];
    let mut cycles = 0;
    for &(a, b, _) in graph.edges.iter().filter(|edge| holds(edge.2)) {
        degree[a as usize] += 1;
        degree[b as usize] += 1;
        cycles += usize::from(!pieces.join(a as usize, b as usize));
    }
    cycles == 1 && degree.iter().all(|&degree| degree == 0 || degree == 2)
}

/// Evaluates expressions without recursion, each shared part once.
#[derive(Clone)]
pub(crate) struct Evaluator {
    results: Vec<i64>,
}

impl Evaluator {
    pub fn new(model: &Model) -> Self {
        Self { results: vec![0; model.nodes.len()] }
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

//! Turning a model's operations into clauses.

use std::sync::Arc;

use super::cuts::Lazy;
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::cardinality::CardinalityBounds;
use crate::model::{Model, Node};
use crate::sat::integer::{Integer, MOST_LISTED};
use crate::sat::solver::{FALSE, Lit, Sat, TRUE};

/// An operation on listed operands is spelt out if they have at most this many combinations.
const MOST_COMBINATIONS: usize = 20_000;

pub(crate) struct Encoding {
    pub(super) model: Arc<Model>,
    pub sat: Sat,
    /// By expression.
    pub(super) integers: Vec<Integer>,
    is_encoded: Vec<bool>,
    /// The conditions that are checked on each solution of the clauses.
    pub(super) lazy: Vec<Lazy>,
    pub(super) caps: CardinalityBounds,
    pub(super) control: Control,
}

impl Encoding {
    /// The variables of `model` over `domains`, none of which is empty, with no rule yet.
    pub fn new(model: Arc<Model>, domains: &[Domain], control: &Control) -> Self {
        let mut sat = Sat::new(control);
        let mut integers = vec![Integer::default(); model.nodes.len()];
        let mut is_encoded = vec![false; model.nodes.len()];
        for (var, domain) in model.vars().zip(domains) {
            integers[var.expr().index()] = match control.stopped() {
                Some(_) => Integer::fixed(model.bounds[var.expr().index()].0),
                None => Integer::within(&mut sat, domain),
            };
            is_encoded[var.expr().index()] = true;
        }
        Self {
            model,
            sat,
            integers,
            is_encoded,
            lazy: Vec::new(),
            caps: CardinalityBounds::default(),
            control: control.clone(),
        }
    }

    /// Encodes `root` and what it is made of. After a stop, what is left stands as 0, and nothing is solved any more.
    pub(super) fn encode(&mut self, root: Expr) {
        let (model, mut pending) = (self.model.clone(), vec![root]);
        while let Some(&expr) = pending.last() {
            let waiting = pending.len();
            if !self.is_encoded[expr.index()] {
                model
                    .node(expr)
                    .for_each_operand(|operand| pending.extend((!self.is_encoded[operand.index()]).then_some(operand)));
                if pending.len() > waiting {
                    continue;
                }
                let is_stopped = self.control.stopped().is_some();
                self.integers[expr.index()] = if is_stopped {
                    Integer::fixed(model.bounds[expr.index()].0)
                } else {
                    self.operation(expr, model.node(expr))
                };
                self.is_encoded[expr.index()] = true;
            }
            pending.pop();
        }
    }

    /// Whether an encoded expression is at least `bound`.
    pub(super) fn at_least(&mut self, expr: Expr, bound: i128) -> Lit {
        self.integers[expr.index()].at_least(&mut self.sat, bound)
    }

    pub(super) fn is(&mut self, expr: Expr, value: i64) -> Lit {
        self.integers[expr.index()].is(&mut self.sat, value)
    }

    pub(super) fn truths(&mut self, exprs: &[Expr]) -> Vec<Lit> {
        exprs.iter().map(|&expr| self.at_least(expr, 1)).collect()
    }

    pub(super) fn cases(&mut self, expr: Expr) -> Vec<(i64, Lit)> {
        self.integers[expr.index()].cases(&mut self.sat)
    }

    pub(super) fn are_listed(&self, exprs: &[Expr]) -> bool {
        exprs.iter().all(|expr| self.integers[expr.index()].is_listed())
    }

    pub fn decision(&mut self, Decision { var, relation, value }: Decision) -> Lit {
        let expr = self.model.variables[var as usize].var.expr();
        match relation {
            Relation::Is => self.is(expr, value),
            Relation::IsNot => -self.is(expr, value),
            Relation::AtMost => -self.at_least(expr, i128::from(value) + 1),
            Relation::Above => self.at_least(expr, i128::from(value) + 1),
        }
    }

    /// The variables' values in the solver's solution.
    pub fn values(&self) -> Vec<i64> {
        self.model.vars().map(|var| self.integers[var.expr().index()].read(&self.sat)).collect()
    }

    fn operation(&mut self, expr: Expr, node: &Node) -> Integer {
        let truth = match node {
            Node::Const(value) => return Integer::fixed(*value),
            Node::Var(_) => unreachable!("variables are encoded first"),
            Node::Linear(sum) => return self.sum(expr, sum),
            Node::Mul(a, b) | Node::Div(a, b) | Node::Rem(a, b) => return self.arithmetic(expr, node, *a, *b),
            Node::Abs(a) => return self.arithmetic(expr, node, *a, *a),
            Node::Min(items) | Node::Max(items) => return self.extreme(expr, items, matches!(node, Node::Max(_))),
            Node::If(condition, then, otherwise) => {
                let holds = self.at_least(*condition, 1);
                return self.selection(expr, &[(holds, *then), (-holds, *otherwise)]);
            }
            Node::Element(index, items) => {
                let last = items.len() as i64 - 1;
                let picks = |at: i64| {
                    Domain::from(if at == 0 { i64::MIN } else { at }..=if at == last { i64::MAX } else { at })
                };
                let is_picked = |at| {
                    if at == 0 || at == last {
                        self.integers[index.index()].member(&mut self.sat, &picks(at))
                    } else {
                        self.is(*index, at)
                    }
                };
                let options: Vec<_> =
                    (0..=last).map(is_picked).zip(items.iter().copied()).filter(|option| option.0 != FALSE).collect();
                return self.selection(expr, &options);
            }
            Node::Zero(sum) => self.compare(sum, true),
            Node::AtMostZero(sum) => self.compare(sum, false),
            Node::Member(item, set) => self.integers[item.index()].member(&mut self.sat, set),
            Node::Not(opposite) => -self.at_least(*opposite, 1),
            Node::And(items) | Node::Or(items) => {
                let truths = self.truths(items);
                if matches!(node, Node::And(_)) { self.sat.all(truths) } else { self.sat.any(truths) }
            }
            Node::Distinct(items, except) => self.all_differ(items, *except),
            Node::Table(items, rows) => {
                let rows: Vec<_> = rows.iter().map(|row| self.row(items, row)).collect();
                self.sat.any(rows)
            }
            Node::Runs(..) | Node::Circuit(_) | Node::Connected(_) | Node::Loop(_) => {
                let holds = self.sat.fresh();
                let outer = std::mem::replace(&mut self.sat.guard, holds);
                self.require_global(expr, true);
                self.sat.guard = outer;
                holds
            }
        };
        Integer::from_truth(truth)
    }

    pub(super) fn row(&mut self, items: &[Expr], row: &[i64]) -> Lit {
        let cells: Vec<_> = items.iter().zip(row).map(|(&item, &value)| self.is(item, value)).collect();
        self.sat.all(cells)
    }

    pub(super) fn all_differ(&mut self, items: &[Expr], except: Option<i64>) -> Lit {
        let mut clashes = Vec::new();
        if self.are_listed(items) {
            for holders in self.holders(items, except) {
                holders.into_iter().fold(FALSE, |seen, is| {
                    clashes.push(self.sat.all([seen, is]));
                    self.sat.any([seen, is])
                });
            }
        } else {
            let bits: Vec<_> = items.iter().map(|item| self.integers[item.index()].bits(&mut self.sat)).collect();
            for (at, own) in bits.iter().enumerate() {
                let counts = except.map_or(TRUE, |except| -self.is(items[at], except));
                for other in bits[..at].iter().filter(|_| self.control.stopped().is_none()) {
                    let is_same = self.sat.is_same(own, other);
                    clashes.push(self.sat.all([is_same, counts]));
                }
            }
        }
        -self.sat.any(clashes)
    }

    /// For each value of some listed items, whether each of them has it.
    pub(super) fn holders(&mut self, items: &[Expr], except: Option<i64>) -> Vec<Vec<Lit>> {
        let mut cases: Vec<_> =
            items.iter().flat_map(|&item| self.cases(item)).filter(|case| Some(case.0) != except).collect();
        cases.sort_by_key(|case| case.0);
        cases.chunk_by(|a, b| a.0 == b.0).map(|same| same.iter().map(|case| case.1).collect()).collect()
    }

    fn arithmetic(&mut self, expr: Expr, node: &Node, a: Expr, b: Expr) -> Integer {
        let size = |expr: Expr| self.integers[expr.index()].values.len();
        if self.are_listed(&[a, b]) && (a == b || size(a) * size(b) <= MOST_COMBINATIONS) {
            let mut cases = Vec::new();
            for (x, is_x) in self.cases(a) {
                for (y, is_y) in if a == b { vec![(x, TRUE)] } else { self.cases(b) } {
                    cases.push((node.apply(|operand| if operand == a { x } else { y }), self.sat.all([is_x, is_y])));
                }
            }
            return Integer::from_cases(&mut self.sat, cases);
        }
        let [x, y] = [a, b].map(|operand| self.integers[operand.index()].bits(&mut self.sat));
        let bits = match node {
            Node::Mul(..) => self.sat.multiply(&x, &y),
            Node::Div(..) => self.sat.divide(&x, &y).0,
            Node::Rem(..) => self.sat.divide(&x, &y).1,
            _ => {
                let negated = self.sat.add(&[FALSE], &x, true, x.len() + 1);
                self.sat.choose_bits(x[x.len() - 1], &negated, &x)
            }
        };
        Integer::from_bits(&bits, self.model.bounds[expr.index()])
    }

    /// The values of some listed expressions together, unless they are too many.
    fn union(&self, items: impl Iterator<Item = Expr> + Clone) -> Option<Vec<i64>> {
        items.clone().all(|item| self.integers[item.index()].is_listed()).then_some(())?;
        let mut values: Vec<_> = items.flat_map(|item| self.integers[item.index()].values.iter().copied()).collect();
        values.sort_unstable();
        values.dedup();
        (values.len() <= 8 * MOST_LISTED).then_some(values)
    }

    fn extreme(&mut self, expr: Expr, items: &[Expr], is_max: bool) -> Integer {
        if let Some(mut values) = self.union(items.iter().copied()) {
            let (low, high) = self.model.bounds[expr.index()];
            values.retain(|value| (low..=high).contains(value));
            let step = |(at, &value): (usize, &i64)| {
                let steps: Vec<_> = items.iter().map(|&item| self.at_least(item, value.into())).collect();
                if at == 0 {
                    TRUE
                } else if is_max {
                    self.sat.any(steps)
                } else {
                    self.sat.all(steps)
                }
            };
            let steps = values.iter().enumerate().map(step).collect();
            return Integer::from_steps(values, steps);
        }
        let bits: Vec<_> = items.iter().map(|item| self.integers[item.index()].bits(&mut self.sat)).collect();
        let best = bits.into_iter().reduce(|a, b| {
            let is_below = self.sat.is_below(&a, &b);
            self.sat.choose_bits(if is_max { is_below } else { -is_below }, &b, &a)
        });
        Integer::from_bits(&best.unwrap_or(vec![FALSE]), self.model.bounds[expr.index()])
    }

    /// The option whose literal holds, which exactly one does.
    fn selection(&mut self, expr: Expr, options: &[(Lit, Expr)]) -> Integer {
        let Some(values) = self.union(options.iter().map(|option| option.1)) else {
            let bits = options.iter().fold(vec![FALSE], |rest, &(is_picked, item)| {
                let own = self.integers[item.index()].bits(&mut self.sat);
                self.sat.choose_bits(is_picked, &own, &rest)
            });
            return Integer::from_bits(&bits, self.model.bounds[expr.index()]);
        };
        if options.iter().all(|option| self.integers[option.1.index()].values.len() == 1) {
            let cases =
                options.iter().map(|&(is_picked, item)| (self.integers[item.index()].values[0], is_picked)).collect();
            return Integer::from_cases(&mut self.sat, cases);
        }
        let mut result = Integer::among(&mut self.sat, values);
        for &(is_picked, item) in options {
            let cases = self.cases(item);
            let results: Vec<_> = cases.iter().map(|case| result.is(&mut self.sat, case.0)).collect();
            for (&(_, is), &gives) in cases.iter().zip(&results) {
                self.sat.define([-is_picked, -is, gives]);
                self.sat.define([-is_picked, is, -gives]);
            }
            self.sat.define(results.into_iter().chain([-is_picked]));
        }
        result
    }
}

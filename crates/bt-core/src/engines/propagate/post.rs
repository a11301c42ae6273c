//! Turning a model into variables and propagators.

use crate::constraints::arithmetic::{Arithmetic, Extreme, Operator};
use crate::constraints::check::Check;
use crate::constraints::circuit::Circuit;
use crate::constraints::clause::Clause;
use crate::constraints::connected::Connected;
use crate::constraints::differences::{Difference, Differences};
use crate::constraints::distinct::Distinct;
use crate::constraints::element::Element;
use crate::constraints::linear::LinearRule;
use crate::constraints::member::Member;
use crate::constraints::runs::Runs;
use crate::constraints::single_loop::SingleLoop;
use crate::constraints::table::Table;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::cardinality::CardinalityBounds;
use crate::model::{Conjunct, Linear, Model, Node};
use crate::propagation::propagator::Propagator;
use crate::propagation::store::{Store, View};
use crate::support::graph::Adjacency;

/// A declared variable whose bounds are further apart than this keeps only them.
const WIDEST_DECLARED: u64 = 1 << 16;
const WIDEST_DERIVED: u64 = 1 << 10;
const MOST_BITSET_WORDS: usize = 1 << 23;

/// Why a propagator is there, for traces.
#[derive(Clone, Copy, Default)]
pub(super) struct Provenance {
    /// The rule that first needed it.
    pub rule: Option<usize>,
    /// The variable that it makes the value of an expression, which other rules may read too.
    pub defines: Option<usize>,
}

pub(super) struct Poster<'a> {
    model: &'a Model,
    pub store: Store,
    pub propagators: Vec<Box<dyn Propagator>>,
    /// By propagator.
    pub provenances: Vec<Provenance>,
    /// That of the propagators being posted.
    provenance: Provenance,
    views: Vec<Option<View>>,
    always: View,
}

impl<'a> Poster<'a> {
    /// The store's first variables are the model's. After a stop, some rules are left out.
    pub fn new(model: &'a Model, control: &Control) -> Self {
        let mut poster = Self {
            model,
            store: Store::default(),
            propagators: Vec::new(),
            provenances: Vec::new(),
            provenance: Provenance::default(),
            views: vec![None; model.nodes.len()],
            always: View::of(model.variables.len()),
        };
        for variable in &model.variables {
            poster.views[variable.var.expr().index()] = Some(poster.variable(&variable.domain, WIDEST_DECLARED));
        }
        poster.store.add(&Domain::from(1..=1), false);
        for (var, variable) in model.variables.iter().enumerate() {
            if u128::from(poster.store.size_minus_one(View::of(var))) + 1 != variable.domain.size() {
                poster.post(Member::new(View::of(var), &variable.domain, poster.always));
            }
        }
        let conjuncts = model.conjuncts();
        let caps = CardinalityBounds::of(model, &conjuncts);
        for conjunct in conjuncts.into_iter().take_while(|_| control.stopped().is_none()) {
            poster.provenance.rule = model.rules[conjunct.rule].origin;
            poster.conjunct(conjunct, &caps);
        }
        poster.provenance.rule = None;
        poster
    }

    fn variable(&mut self, domain: &Domain, widest: u64) -> View {
        let is_narrow = domain.bounds().is_some_and(|(low, high)| high.abs_diff(low) <= widest);
        self.store.add(domain, is_narrow && self.store.word_count() < MOST_BITSET_WORDS)
    }

    pub fn post(&mut self, propagator: impl Propagator + 'static) {
        self.propagators.push(Box::new(propagator));
        self.provenances.push(self.provenance);
    }

    fn constant(&self, value: i64) -> View {
        View { offset: value.wrapping_sub(1), ..self.always }
    }

    /// A new variable for the place that `view`'s value has in `order`.
    pub fn rank(&mut self, view: View, order: &[i64]) -> View {
        let index = self.variable(&Domain::from(0..=order.len().max(1) as i64 - 1), u64::MAX);
        let rows: Vec<Box<[i64]>> = order.iter().zip(0..).map(|(&value, rank)| [rank, value].into()).collect();
        let table = Table::new(&mut self.store, &[index, view], &rows);
        self.post(table);
        index
    }

    /// The view that has the value of `root`, defining what it is made of on the way.
    pub fn view(&mut self, root: Expr) -> View {
        let mut pending = vec![root];
        while let Some(&expr) = pending.last() {
            let waiting = pending.len();
            if self.views[expr.index()].is_none() {
                self.model.node(expr).for_each_operand(|operand| {
                    pending.extend(self.views[operand.index()].is_none().then_some(operand))
                });
                if pending.len() > waiting {
                    continue;
                }
                self.views[expr.index()] = Some(self.new_view(expr));
            }
            pending.pop();
        }
        self.known(root)
    }

    fn known(&self, expr: Expr) -> View {
        self.views[expr.index()].expect("operands are defined first")
    }

    fn all_known(&self, exprs: &[Expr]) -> Box<[View]> {
        exprs.iter().map(|&expr| self.known(expr)).collect()
    }

    fn new_view(&mut self, expr: Expr) -> View {
        match self.model.node(expr) {
            Node::Const(value) => return self.constant(*value),
            Node::Not(opposite) => return self.known(*opposite).not(),
            Node::Linear(sum) => {
                if let [(sign @ (1 | -1), term)] = *sum.terms {
                    let View { var, is_negated, offset } = self.known(term);
                    let offset = offset.wrapping_mul(sign).wrapping_add(sum.constant);
                    return View { var, is_negated: is_negated != (sign < 0), offset };
                }
            }
            _ => {}
        }
        let (low, high) = self.model.bounds[expr.index()];
        let result = self.variable(&Domain::from(low..=high), WIDEST_DERIVED);
        self.provenance.defines = Some(result.var as usize);
        self.define(expr, result);
        self.provenance.defines = None;
        result
    }

    fn linear(&mut self, sum: &Linear, less: Option<View>, is_equation: bool, holds: View) {
        let terms =
            sum.terms.iter().map(|&(weight, term)| (weight, self.known(term))).chain(less.map(|view| (-1, view)));
        self.post(LinearRule { terms: terms.collect(), constant: sum.constant.into(), is_equation, holds });
    }

    /// Makes `result` the value of `expr`, whose operands have views.
    fn define(&mut self, expr: Expr, result: View) {
        let node = self.model.node(expr);
        let arithmetic =
            |operator, a: Expr, b: Expr| Arithmetic { operator, operands: [self.known(a), self.known(b)], result };
        match node {
            Node::Linear(sum) => return self.linear(sum, Some(result), true, self.always),
            Node::Zero(sum) => return self.linear(sum, None, true, result),
            Node::AtMostZero(sum) => return self.linear(sum, None, false, result),
            Node::Member(item, set) => return self.post(Member::new(self.known(*item), set, result)),
            Node::Or(items) => return self.post(Clause { items: self.all_known(items), holds: result }),
            Node::And(items) => {
                let items = items.iter().map(|&item| self.known(item).not()).collect();
                return self.post(Clause { items, holds: result.not() });
            }
            Node::Min(items) | Node::Max(items) => {
                return self.post(Extreme {
                    items: self.all_known(items),
                    is_max: matches!(node, Node::Max(_)),
                    result,
                });
            }
            Node::If(condition, then, otherwise) => {
                return self.post(Element {
                    index: self.known(*condition),
                    items: self.all_known(&[*otherwise, *then]),
                    result,
                });
            }
            Node::Element(index, items) => {
                let index = self.clamped(self.known(*index), items.len() as i64 - 1);
                return self.post(Element { index, items: self.all_known(items), result });
            }
            Node::Mul(a, b) => self.post(arithmetic(Operator::Mul, *a, *b)),
            Node::Div(a, b) => self.post(arithmetic(Operator::Div, *a, *b)),
            Node::Rem(a, b) => self.post(arithmetic(Operator::Rem, *a, *b)),
            Node::Abs(a) => self.post(arithmetic(Operator::Abs, *a, *a)),
            _ => {}
        }
        self.check(node.clone(), |poster, operand| poster.known(operand), result);
    }

    fn check(&mut self, node: Node, view: impl Fn(&Self, Expr) -> View, result: View) {
        let mut operands = Vec::new();
        node.for_each_operand(|operand| operands.push((operand, view(self, operand))));
        operands.sort_unstable_by_key(|operand| operand.0);
        operands.dedup();
        self.post(Check { node, operands: operands.into(), result });
    }

    /// `index`, moved to the nearest value from 0 to `last`.
    fn clamped(&mut self, mut index: View, last: i64) -> View {
        for (is_max, limit) in [(true, 0), (false, last)] {
            let (low, high) = self.store.bounds(index);
            let pick = if is_max { i64::max } else { i64::min };
            if (pick(low, limit), pick(high, limit)) != (low, high) {
                let result = self.variable(&Domain::from(pick(low, limit)..=pick(high, limit)), WIDEST_DECLARED);
                self.post(Extreme { items: [index, self.constant(limit)].into(), is_max, result });
                // The same operation over two stand-in operands, so that holes carry over as well as bounds.
                let (operands, bound) = ([Expr::FALSE, Expr::TRUE].into(), self.constant(limit));
                let node = if is_max { Node::Max(operands) } else { Node::Min(operands) };
                self.check(node, |_, operand| if operand == Expr::FALSE { index } else { bound }, result);
                index = result;
            }
        }
        index
    }

    /// A propagator for items that are each a difference of variables. A side that is missing is a fixed variable.
    fn differences(&mut self, items: &[Expr]) -> Option<Differences> {
        let sides = |&item: &Expr| {
            let (terms, offset) = match self.model.node(item) {
                Node::Linear(Linear { terms, constant }) => (terms.to_vec(), *constant),
                Node::Const(value) => (Vec::new(), *value),
                _ => (vec![(1, item)], 0),
            };
            let mut sides = [None, None];
            for (weight, term) in terms {
                let side = [1, -1].iter().position(|&sign| sign == weight).filter(|&side| sides[side].is_none())?;
                sides[side] = Some(View::of(self.model.as_var(term)?.index()));
            }
            Some((sides, offset))
        };
        let items: Vec<_> = items.iter().map(sides).collect::<Option<_>>()?;
        items.iter().find(|item| !item.0.contains(&None))?;
        let zeros = [(); 2].map(|()| self.store.add(&Domain::from(0..=0), false));
        let difference = |([plus, minus], offset): ([Option<View>; 2], i64)| Difference {
            plus: plus.unwrap_or(zeros[0]),
            minus: minus.unwrap_or(zeros[1]),
            offset,
        };
        Differences::new(&mut self.store, &items.into_iter().map(difference).collect::<Vec<_>>())
    }

    fn conjunct(&mut self, Conjunct { expr, holds, .. }: Conjunct, caps: &CardinalityBounds) {
        let node = self.model.node(expr);
        let truth = self.constant(holds.into());
        if let (Node::Distinct(items, None), true) = (node, holds)
            && let Some(differences) = self.differences(items)
        {
            return self.post(differences);
        }
        node.for_each_operand(|operand| _ = self.view(operand));
        match (node, holds) {
            (Node::Distinct(items, except), true) => {
                self.post(Distinct::new(&self.store, self.all_known(items), *except))
            }
            (Node::Table(items, rows), true) => {
                let items = self.all_known(items);
                let table = Table::new(&mut self.store, &items, rows);
                self.post(table);
            }
            (Node::Runs(cells, lengths), true) => self.post(Runs::new(self.all_known(cells), lengths)),
            (Node::Circuit(next), true) => {
                self.post(Circuit { next: self.all_known(next) });
                self.post(Distinct::new(&self.store, self.all_known(next), None));
            }
            (Node::Connected(graph), true) => {
                let edges = graph.edges.iter().map(|edge| self.known(edge.2)).collect();
                self.post(Connected {
                    most_on: caps.most_on(self.model, graph),
                    nodes: self.all_known(&graph.nodes),
                    edges,
                    graph: Adjacency::new(graph.nodes.len(), graph.edges.iter().map(|edge| (edge.0, edge.1))),
                });
            }
            (Node::Loop(graph), true) => {
                let edges = graph.edges.iter().map(|&(a, b, on)| (a as usize, b as usize, self.known(on))).collect();
                self.post(SingleLoop {
                    edges,
                    graph: Adjacency::new(graph.nodes.len(), graph.edges.iter().map(|edge| (edge.0, edge.1))),
                });
            }
            (Node::Var(_) | Node::Const(_), _) => {
                let item = self.view(expr);
                self.post(Clause { items: [item].into(), holds: truth });
            }
            _ => self.define(expr, truth),
        }
    }
}

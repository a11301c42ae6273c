//! Variables whose values are only labels: they are copied, and compared with each other and with
//! constants, but never added or ordered.

use hashbrown::HashMap;

use crate::expr::{Expr, Var};
use crate::model::Node;
use crate::moves::model::MoveModel;
use crate::moves::operator::is_narrow;
use crate::support::union_find::UnionFind;

pub(super) struct Labels {
    /// The variables of each class, which share their labels.
    pub classes: Vec<Vec<Var>>,
    /// By expression: its class, if its value is a label. Constants have none.
    pub class_of: Vec<Option<usize>>,
}

/// The operands of which `node` picks one as its value.
pub(super) fn choices(node: &Node) -> Vec<Expr> {
    match node {
        Node::If(_, then, otherwise) => vec![*then, *otherwise],
        Node::Element(_, items) => items.to_vec(),
        _ => Vec::new(),
    }
}

impl Labels {
    /// `live` is all that the puzzle is made of, operands first.
    pub fn of(puzzle: &MoveModel, live: &[Expr]) -> Self {
        let model = &puzzle.position;
        // Expressions whose values meet are joined. One past the last stands for all numbers.
        let numbers = Expr(model.nodes.len() as u32);
        let mut sets = UnionFind::new(model.nodes.len() + 1);
        let mut join = |a: Expr, b: Expr| {
            if model.as_constant(a).is_none() && (b == numbers || model.as_constant(b).is_none()) {
                sets.join(a.index(), b.index());
            }
        };
        let mut by_domain = HashMap::new();
        for var in model.vars() {
            let is_label = is_narrow(model, var) && model.domain(var).size() > 2;
            let first = *by_domain.entry(model.domain(var)).or_insert(var.expr());
            join(var.expr(), if is_label { first } else { numbers });
        }
        for &expr in live {
            let node = model.node(expr);
            match (node, node.as_equality()) {
                (Node::Var(_) | Node::Const(_), _) => continue,
                (Node::If(chooser, ..) | Node::Element(chooser, _), _) => {
                    join(*chooser, numbers);
                    for choice in choices(node) {
                        join(expr, choice);
                    }
                    continue;
                }
                (_, Some((a, b))) => join(a, b),
                (Node::Member(..), _) => {}
                _ => node.for_each_operand(|operand| join(operand, numbers)),
            }
            join(expr, numbers);
        }
        for own in &puzzle.moves {
            join(own.guard, numbers);
            join(own.cost, numbers);
            for change in &own.assignments {
                join(change.condition, numbers);
                join(change.target.expr(), change.value);
            }
        }
        let rules = model.rules.iter().map(|rule| rule.condition);
        for root in rules.chain([puzzle.goal]).chain(puzzle.estimate) {
            join(root, numbers);
        }
        let mut labels = Self {
            classes: Vec::new(),
            class_of: vec![None; model.nodes.len()],
        };
        let mut by_root = HashMap::new();
        for var in model.vars() {
            let root = sets.root(var.expr().index());
            if root != sets.root(numbers.index()) {
                let class = *by_root.entry(root).or_insert(labels.classes.len());
                labels.classes.resize(by_root.len(), Vec::new());
                labels.classes[class].push(var);
            }
        }
        for expr in live.iter().copied().chain(model.vars().map(Var::expr)) {
            labels.class_of[expr.index()] = by_root.get(&sets.root(expr.index())).copied();
        }
        labels
    }
}

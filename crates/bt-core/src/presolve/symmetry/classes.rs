//! Classes of variables whose values are only labels: they are compared with each other and with
//! constants, but never added or ordered.

use super::order::hardest_first;
use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Conjunct, Model, Node};
use crate::support::union_find::UnionFind;

pub(super) struct Classes {
    /// The variables of each, the hardest first.
    pub members: Vec<Vec<usize>>,
    /// By variable.
    pub class_of: Vec<Option<usize>>,
    /// By variable: how many others it must differ from, if that is all that the rules say of it.
    pub degrees: Vec<Option<usize>>,
}

/// The variables that `node` compares for equality with each other, if that is all it does.
fn compared(model: &Model, node: &Node) -> Option<Vec<usize>> {
    let items = match (node.as_equality(), node.as_all_different()) {
        (Some((a, b)), _) => vec![a, b],
        (_, Some((items, None))) => items.to_vec(),
        _ => return None,
    };
    items
        .into_iter()
        .map(|item| Some(model.as_var(item)?.index()))
        .collect()
}

/// By variable: the greatest weight that a sum gives to its having some value.
fn weights(model: &Model, live: &[Expr]) -> Vec<u64> {
    let mut weights = vec![0; model.variables.len()];
    for &expr in live {
        let (Node::Linear(sum) | Node::Zero(sum) | Node::AtMostZero(sum)) = model.node(expr) else {
            continue;
        };
        for &(weight, term) in &sum.terms {
            let condition = if let Node::If(condition, ..) = model.node(term) {
                *condition
            } else {
                term
            };
            if let Node::Member(item, _) = model.node(condition)
                && let Some(var) = model.as_var(*item)
            {
                let (low, high) = model.bounds[term.index()];
                weights[var.index()] = weights[var.index()]
                    .max(weight.unsigned_abs().saturating_mul(high.abs_diff(low)));
            }
        }
    }
    weights
}

impl Classes {
    /// The greatest of a whole class may also be minimised, since lower labels then do no harm.
    pub fn of(
        model: &Model,
        live: &[Expr],
        conjuncts: &[Conjunct],
        control: &Control,
    ) -> Option<Self> {
        let count = model.variables.len();
        let mut is_operand = vec![false; model.nodes.len()];
        for &expr in live {
            model
                .node(expr)
                .for_each_operand(|operand| is_operand[operand.index()] = true);
        }
        let objective = model.objective.map(|objective| objective.value);
        let is_minimised = model.objective.is_some_and(|objective| !objective.maximize);
        let mut is_label: Vec<_> = model
            .vars()
            .map(|var| Some(var.expr()) != objective && !model.is_bool(var.expr()))
            .collect();
        let mut is_in_greatest = vec![false; count];
        let mut only_differs = is_label.clone();
        let mut is_difference = vec![false; model.nodes.len()];
        for conjunct in conjuncts {
            let node = model.node(conjunct.expr);
            is_difference[conjunct.expr.index()] = node.as_all_different().is_some()
                == conjunct.holds
                && !is_operand[conjunct.expr.index()];
        }
        for conjunct in conjuncts.iter().filter(|conjunct| {
            model.node(conjunct.expr).as_all_different().is_some() != conjunct.holds
        }) {
            is_difference[conjunct.expr.index()] = false;
        }
        let mut sets = UnionFind::new(count);
        let mut neighbours = vec![Vec::new(); count];
        let mut pairs_left = control.tuning.presolve.most_symmetry_edges;
        for &expr in live {
            let node = model.node(expr);
            if let Some(group) = compared(model, node) {
                let differ = is_difference[expr.index()]
                    && Some(expr) != objective
                    && group.len().pow(2) <= pairs_left;
                pairs_left -= if differ { group.len().pow(2) } else { 0 };
                for &var in &group {
                    sets.join(var, group[0]);
                    only_differs[var] &= differ;
                    if differ {
                        neighbours[var].extend(group.iter().filter(|&&other| other != var));
                    }
                }
                continue;
            }
            let is_greatest = matches!(node, Node::Max(_))
                && Some(expr) == objective
                && is_minimised
                && !is_operand[expr.index()];
            node.for_each_operand(|operand| {
                if let Some(var) = model.as_var(operand).map(|var| var.index()) {
                    is_in_greatest[var] |= is_greatest;
                    only_differs[var] &= is_greatest;
                    is_label[var] &= is_greatest || matches!(node, Node::Member(..));
                }
            });
        }
        for own in &mut neighbours {
            own.sort_unstable();
            own.dedup();
        }
        let weights = weights(model, live);
        let mut classes = Self {
            members: Vec::new(),
            class_of: vec![None; count],
            degrees: (0..count)
                .map(|var| only_differs[var].then_some(neighbours[var].len()))
                .collect(),
        };
        // Variables that are counted together share their labels too.
        for &expr in live {
            let mut counted = Vec::new();
            model.node(expr).for_each_operand(|operand| {
                counted.extend(labelled(model, operand).filter(|&var| is_label[var]))
            });
            for &var in &counted {
                sets.join(var, counted[0]);
            }
        }
        for group in sets.groups((0..count).map(|var| (var, var))) {
            let is_alike = group
                .iter()
                .all(|&var| is_label[var] && is_in_greatest[var] == is_in_greatest[group[0]]);
            if group.len() < 2 || !is_alike {
                continue;
            }
            let place = |var: &usize| group.partition_point(|other| other < var);
            let own_neighbours: Vec<Vec<_>> = group
                .iter()
                .map(|&var| neighbours[var].iter().map(place).collect())
                .collect();
            let own_weights: Vec<_> = group.iter().map(|&var| weights[var]).collect();
            let order = hardest_first(&own_neighbours, &own_weights, control)?;
            for &var in &group {
                classes.class_of[var] = Some(classes.members.len());
            }
            classes
                .members
                .push(order.into_iter().map(|at| group[at]).collect());
        }
        Some(classes)
    }
}

/// The variable whose value `expr` tests, looking through one `not`, `if` or product.
fn labelled(model: &Model, expr: Expr) -> Option<usize> {
    let tests = match *model.node(expr) {
        Node::Not(inner) | Node::If(inner, ..) => [inner; 2],
        Node::Mul(a, b) => [a, b],
        _ => [expr; 2],
    };
    tests.into_iter().find_map(|test| match model.node(test) {
        Node::Member(item, _) => Some(model.as_var(*item)?.index()),
        _ => None,
    })
}

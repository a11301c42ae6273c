//! Rules about whether sums are odd become one system of equations modulo 2.

use std::collections::BTreeSet;

use super::Recovery;
use crate::expr::Expr;
use crate::model::{Model, Node};

/// What has the same remainder by 2 as `expr`: the sum of some operands, and 1 if the flag is set.
fn opened(model: &Model, expr: Expr) -> Option<(Vec<Expr>, bool)> {
    let odd_terms = |terms: &[(i64, Expr)]| {
        terms
            .iter()
            .filter(|&&(weight, _)| weight % 2 != 0)
            .map(|&(_, term)| term)
            .collect()
    };
    match model.node(expr) {
        Node::Linear(sum) => Some((odd_terms(&sum.terms), sum.constant % 2 != 0)),
        Node::Not(opposite) => Some((vec![*opposite], true)),
        Node::Rem(item, divisor) if model.as_constant(*divisor) == Some(2) => {
            Some((vec![*item], false))
        }
        // These two compare bools: `a == b`, and `a + b == 1`.
        Node::Zero(sum) if sum.terms.iter().all(|&(_, term)| model.is_bool(term)) => {
            match (&*sum.terms, sum.constant) {
                ([(1, _), (-1, _)], 0) | ([(1, _), (1, _)], -1) => {
                    Some((odd_terms(&sum.terms), sum.constant == 0))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// Expressions whose sum is odd, or even, just where the bool `expr` has the value `holds`.
fn equation(model: &Model, expr: Expr, holds: bool) -> (Vec<Expr>, bool) {
    // Operands come before what is made of them, so taking the last opens each only once.
    let mut pending = BTreeSet::from([expr]);
    let mut closed = Vec::new();
    let mut is_odd = holds;
    while let Some(expr) = pending.pop_last() {
        let Some((operands, adds_one)) = opened(model, expr) else {
            closed.push(expr);
            continue;
        };
        is_odd ^= adds_one;
        for operand in operands {
            if !pending.remove(&operand) {
                pending.insert(operand);
            }
        }
    }
    (closed, is_odd)
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    let conjuncts = recovery
        .conjuncts
        .iter()
        .enumerate()
        .filter(|(_, conjunct)| opened(model, conjunct.expr).is_some());
    let found: Vec<_> = conjuncts
        .map(|(number, conjunct)| (number, equation(model, conjunct.expr, conjunct.holds)))
        .collect();
    let items: BTreeSet<_> = found
        .iter()
        .flat_map(|(_, (items, _))| items)
        .copied()
        .collect();
    let items = Vec::from_iter(items);
    // Equalities alone are left to the engines.
    let sums = found
        .iter()
        .filter(|(_, (items, _))| items.len() > 2)
        .count();
    if sums < 2 || items.len().max(found.len()) > recovery.tuning.largest_parity_system {
        return;
    }
    let mut equations = Vec::new();
    for (number, (own, is_odd)) in found {
        recovery.replace(number);
        equations.push((
            own.iter()
                .map(|item| items.partition_point(|other| other < item))
                .collect(),
            is_odd,
        ));
    }
    recovery.require(|builder| {
        let two = builder.constant(2);
        let bools: Vec<_> = items
            .iter()
            .map(|&item| {
                if model.is_bool(item) {
                    item
                } else {
                    builder.rem(item, two)
                }
            })
            .collect();
        builder.parities(&bools, equations)
    });
}

//! Rules about whether sums are odd become one system of equations modulo 2.

use std::collections::BTreeSet;

use super::{Recovery, check};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Conjunct, Model, Node};
use crate::presolve::check::confirmed;

fn odd_terms(terms: &[(i64, Expr)]) -> Vec<Expr> {
    let odd = terms.iter().filter(|&&(weight, _)| weight % 2 != 0);
    odd.map(|&(_, term)| term).collect()
}

/// What has the same remainder by 2 as `expr`: the sum of some operands, and 1 if the flag is set.
fn opened(model: &Model, expr: Expr) -> Option<(Vec<Expr>, bool)> {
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

/// The same equation as "the sum of the different `terms` is odd, or even", over what cannot be
/// opened further.
fn equation(model: &Model, terms: Vec<Expr>, mut is_odd: bool) -> (Vec<Expr>, bool) {
    // Operands come before what is made of them, so taking the last opens each only once.
    let mut pending = BTreeSet::from_iter(terms);
    let mut closed = Vec::new();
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

/// An equation that follows from a conjunct.
struct Found {
    items: Vec<Expr>,
    is_odd: bool,
    /// The number of the conjunct, if that says no more.
    replaces: Option<usize>,
}

fn find(model: &Model, number: usize, conjunct: Conjunct) -> Option<Found> {
    let (terms, is_odd, is_all) = match model.node(conjunct.expr) {
        _ if opened(model, conjunct.expr).is_some() => (vec![conjunct.expr], conjunct.holds, true),
        // `sum in [1, 3, 5]`
        Node::Member(sum, set) if matches!(model.node(*sum), Node::Linear(_)) => {
            let (low, high) = model.bounds[sum.index()];
            let set = if conjunct.holds {
                set.clone()
            } else {
                set.complement()
            };
            let allowed = Domain::from(low..=high).intersection(&set);
            let (first, last) = allowed.bounds()?;
            if first == last || allowed.values().any(|value| (value ^ first) & 1 == 1) {
                return None;
            }
            let is_all = first.abs_diff(low) < 2
                && last.abs_diff(high) < 2
                && allowed.size() == u128::from(last.abs_diff(first) / 2) + 1;
            (vec![*sum], first % 2 != 0, is_all)
        }
        // `sum == 2 * half + 1`
        Node::Zero(sum) if conjunct.holds => {
            let terms = odd_terms(&sum.terms);
            if terms.len() + 1 != sum.terms.len() || !terms.iter().all(|&term| model.is_bool(term))
            {
                return None;
            }
            (terms, sum.constant % 2 != 0, false)
        }
        _ => return None,
    };
    let (items, is_odd) = equation(model, terms, is_odd);
    let is_sound = check::parity(model, conjunct.claim(), &items, is_odd, is_all);
    confirmed("an equation modulo 2", is_sound).then_some(Found {
        items,
        is_odd,
        replaces: is_all.then_some(number),
    })
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    let conjuncts = recovery.conjuncts.iter().enumerate();
    let found: Vec<_> = conjuncts
        .filter_map(|(number, &conjunct)| find(model, number, conjunct))
        .collect();
    let items: BTreeSet<_> = found
        .iter()
        .flat_map(|found| &found.items)
        .copied()
        .collect();
    let items = Vec::from_iter(items);
    // Equalities alone are left to the engines.
    let sums = found.iter().filter(|found| found.items.len() > 2).count();
    if sums < 2 || items.len().max(found.len()) > recovery.tuning.largest_parity_system {
        return;
    }
    let mut equations = Vec::new();
    for Found {
        items: own,
        is_odd,
        replaces,
    } in found
    {
        if let Some(number) = replaces {
            recovery.replace(number);
        }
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

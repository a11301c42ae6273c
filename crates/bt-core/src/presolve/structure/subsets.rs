//! An equation over bools of unequal weights becomes a subset sum.

use super::Recovery;
use crate::expr::Expr;
use crate::model::{Linear, Model, Node};
use crate::support::integer::gcd;
use crate::tuning::PresolveTuning;

/// The same sum with bools for terms, if each is one or is an `if` between two constants.
fn over_bools(model: &Model, sum: &Linear) -> Option<Linear> {
    let mut constant = sum.constant;
    let mut terms = Vec::new();
    for &(weight, term) in &sum.terms {
        if let Node::If(condition, then, otherwise) = *model.node(term) {
            let [then, otherwise] =
                [then, otherwise].map(|branch| model.as_constant(branch)?.checked_mul(weight));
            constant = constant.checked_add(otherwise?)?;
            terms.push((then?.checked_sub(otherwise?)?, condition));
        } else {
            terms.push((weight, Some(term).filter(|&term| model.is_bool(term))?));
        }
    }
    Some(Linear {
        terms: terms.into(),
        constant,
    })
}

/// The weights without their common factor, and the total, counting a bool of negative weight by
/// its opposite. `None` if the dynamic program would not pay.
fn reduced(sum: &Linear, tuning: &PresolveTuning) -> Option<(Vec<usize>, usize)> {
    if sum.terms.len() < tuning.fewest_subset_items {
        return None;
    }
    let sizes = || sum.terms.iter().map(|&(weight, _)| weight.unsigned_abs());
    let factor = sizes().fold(sum.constant.unsigned_abs(), gcd);
    let negative: i128 = sum
        .terms
        .iter()
        .map(|&(weight, _)| i128::from(weight.min(0)))
        .sum();
    let total =
        usize::try_from((-negative - i128::from(sum.constant)) / i128::from(factor)).ok()?;
    let weights: Vec<_> = sizes()
        .map(|size| (size / factor).min(total as u64 + 1) as usize)
        .collect();
    let is_even = weights.iter().all(|&weight| weight <= 2);
    (!is_even && total.checked_mul(weights.len())? <= tuning.most_subset_cases)
        .then_some((weights, total))
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    for number in 0..recovery.conjuncts.len() {
        let conjunct = recovery.conjuncts[number];
        if let (Node::Zero(sum), true) = (model.node(conjunct.expr), conjunct.holds)
            && let Some(sum) = over_bools(model, sum)
            && let Some((weights, total)) = reduced(&sum, recovery.tuning)
        {
            // The equation stays, for the relaxation and as a quick first check.
            recovery.require(|builder| {
                let counted = |&(weight, term): &(i64, Expr)| {
                    if weight > 0 { term } else { builder.not(term) }
                };
                let items: Vec<_> = weights
                    .into_iter()
                    .zip(sum.terms.iter().map(counted))
                    .collect();
                builder.subset_sum(&items, total)
            });
        }
    }
}

//! An equation over bools of unequal weights becomes a subset sum.

use super::{Recovery, check};
use crate::model::{Claim, Linear, Model, Node};
use crate::presolve::check::confirmed;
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

/// An equation without its common `factor`. A bool of negative weight counts by its opposite.
struct Subset {
    items: Vec<(u64, Claim)>,
    total: u64,
    factor: u64,
}

impl Subset {
    /// `None` if the dynamic program would not pay.
    fn of(sum: &Linear, tuning: &PresolveTuning) -> Option<Self> {
        if sum.terms.len() < tuning.fewest_subset_items {
            return None;
        }
        let mut factor = sum.constant.unsigned_abs();
        let mut total = -i128::from(sum.constant);
        for &(weight, _) in &sum.terms {
            factor = gcd(factor, weight.unsigned_abs());
            total -= i128::from(weight.min(0));
        }
        let total = u64::try_from(total / i128::from(factor)).ok()?;
        let mut items = Vec::new();
        for &(weight, term) in &sum.terms {
            items.push((weight.unsigned_abs() / factor, (term, weight > 0)));
        }
        let is_even = total < 2 || items.iter().all(|&(weight, _)| weight <= 2);
        let cases = total.checked_mul(items.len() as u64)?;
        (!is_even && cases <= tuning.most_subset_cases as u64).then_some(Self {
            items,
            total,
            factor,
        })
    }
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    for number in 0..recovery.conjuncts.len() {
        let claim = recovery.conjuncts[number].claim();
        if let (Node::Zero(sum), true) = (model.node(claim.0), claim.1)
            && let Some(sum) = over_bools(model, sum)
            && let Some(Subset {
                items,
                total,
                factor,
            }) = Subset::of(&sum, recovery.tuning)
            && confirmed(
                "a subset sum",
                check::subset_sum(model, claim, &items, total, factor),
            )
        {
            // The equation stays, for the relaxation and as a quick first check.
            recovery.require(|builder| {
                let mut counted = Vec::new();
                for (weight, (term, counts_if)) in items {
                    let item = if counts_if { term } else { builder.not(term) };
                    // Any weight above the total rules its item out as well as another.
                    counted.push((weight.min(total + 1) as usize, item));
                }
                builder.subset_sum(&counted, total as usize)
            });
        }
    }
}

//! Presolve replaces `y` by `9 - x` where the two add up to 9. A group needs a cell for each item,
//! so this gives such an item a variable again.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::differences::Values;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Model, Node};
use crate::presolve::structure::Recovery;

/// The values of `item`, if it is a sum of one variable.
fn values_of(model: &Model, item: Expr) -> Option<Domain> {
    let Node::Linear(sum) = model.node(item) else {
        return None;
    };
    let [(_, term)] = *sum.terms else {
        return None;
    };
    Some(
        model
            .domain(model.as_var(term)?)
            .values()
            .map(|value| sum.total(|_| value) as i64)
            .collect(),
    )
}

/// The new variables come last. `None` if there would be too many values.
pub(super) fn with_variables_for_items<'a>(
    model: &'a Model,
    control: &Control,
) -> Option<Cow<'a, Model>> {
    // This also makes sure that the domains are small enough to go through.
    let mut all: Domain = Values::of(model)?.0.into_iter().collect();
    let mut recovery = Recovery::new(model, control);
    let mut variables = BTreeMap::new();
    for number in 0..recovery.conjuncts.len() {
        let conjunct = recovery.conjuncts[number];
        let (Some((items, None)), true) =
            (model.node(conjunct.expr).as_all_different(), conjunct.holds)
        else {
            continue;
        };
        let mut plain = items.to_vec();
        for item in &mut plain {
            let Some(values) = values_of(model, *item) else {
                continue;
            };
            all = all.values().chain(values.values()).collect();
            (all.size() <= u16::BITS.into()).then_some(())?;
            *item = *variables.entry(*item).or_insert_with(|| {
                let var = recovery.builder().var(values).expr();
                recovery.require(|builder| builder.equal(var, *item));
                var
            });
        }
        if plain != items {
            recovery.replace(number);
            recovery.require(|builder| builder.distinct(&plain));
        }
    }
    Some(recovery.finish().map_or(Cow::Borrowed(model), Cow::Owned))
}

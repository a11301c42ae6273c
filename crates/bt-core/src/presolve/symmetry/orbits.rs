//! Symmetry in a count. The items of a required `distinct` come in one order in each solution.
//! Where symmetries turn every order into every other, one order is counted, and multiplied by a
//! factorial.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::Symmetries;
use crate::control::Control;
use crate::domain::Domain;
use crate::model::{Conjunct, Model};
use crate::presolve::check::confirmed;
use crate::presolve::structure::Recovery;
use crate::support::union_find::UnionFind;

/// Those of `vars` that have one of `values` can be made to ascend.
struct Ordering {
    vars: Vec<usize>,
    values: Option<Domain>,
    /// How many things change places.
    size: usize,
}

/// The variables of each required `distinct` of plain variables.
fn different_groups(model: &Model) -> Vec<Vec<usize>> {
    let mut groups = Vec::new();
    for conjunct in model
        .conjuncts()
        .into_iter()
        .filter(|conjunct| conjunct.holds)
    {
        if let Some((items, None)) = model.node(conjunct.expr).as_all_different() {
            let vars = items.iter().map(|&item| Some(model.as_var(item)?.index()));
            groups.extend(vars.collect::<Option<Vec<_>>>());
        }
    }
    groups
}

impl Symmetries {
    /// Interchangeable values, each of which `group` must hold once.
    fn values_in(&self, group: &[usize], model: &Model) -> Option<Ordering> {
        let ranges = group
            .iter()
            .flat_map(|&var| model.variables[var].domain.ranges());
        let all = Domain::from_ranges(ranges.copied());
        let fits = |(vars, values): &&(Vec<usize>, Vec<i64>)| {
            let may_hold = |var: &&usize| model.variables[**var].domain.contains(values[0]);
            all.contains(values[0]) && group.iter().filter(may_hold).all(|var| vars.contains(var))
        };
        let (_, values) = self
            .precedences
            .iter()
            .filter(fits)
            .max_by_key(|chain| chain.1.len())?;
        (all.size() == group.len() as u128).then(|| Ordering {
            vars: group.to_vec(),
            values: (values.len() < group.len()).then(|| values.iter().copied().collect()),
            size: values.len(),
        })
    }

    /// Variables of `group` that can change places while its others stay.
    fn variables_in(&self, group: &[usize]) -> Option<Ordering> {
        let place = |var| group.iter().position(|&own| own == var);
        let mut sets = UnionFind::new(group.len());
        for swap in &self.swaps {
            let mut moved = swap
                .iter()
                .map(|&(a, b)| (place(a), place(b)))
                .filter(|&pair| pair != (None, None));
            if let (Some((Some(a), Some(b))), None) = (moved.next(), moved.next()) {
                sets.join(a, b);
            }
        }
        let vars = sets
            .groups(group.iter().copied().enumerate())
            .into_iter()
            .max_by_key(Vec::len)?;
        Some(Ordering {
            size: vars.len(),
            vars,
            values: None,
        })
    }
}

impl Ordering {
    /// The checker: whether in every solution just `size` of the variables have one of the values,
    /// and those differ, so that there are `size!` orders.
    fn has_all_orders(&self, model: &Model) -> bool {
        let exprs = self.vars.iter().map(|&var| model.variables[var].var.expr());
        let exprs: BTreeSet<_> = exprs.collect();
        let keeps_apart = |conjunct: &Conjunct| match model.node(conjunct.expr).as_all_different() {
            Some((items, None)) => {
                conjunct.holds && exprs.is_subset(&items.iter().copied().collect())
            }
            _ => false,
        };
        if exprs.len() < self.vars.len() || !model.conjuncts().iter().any(keeps_apart) {
            return false;
        }
        let Some(values) = &self.values else {
            return self.size == exprs.len();
        };
        let domains = self.vars.iter().map(|&var| &model.variables[var].domain);
        let all = Domain::from_ranges(domains.flat_map(Domain::ranges).copied());
        all.size() == exprs.len() as u128 && all.intersection(values).size() == self.size as u128
    }
}

/// A model without an objective, and how many solutions of `model` there are for each of its own.
/// `None` if no symmetry serves, or after a stop.
pub(crate) fn divided(model: &Model, control: &Control) -> Option<(Model, BigUint)> {
    let groups = different_groups(model);
    if groups.is_empty() || model.variables.iter().any(|variable| variable.is_aux) {
        return None;
    }
    let model = Model {
        objective: None,
        ..model.clone()
    };
    let symmetries = Symmetries::of(&model, control)?;
    let of_values = groups
        .iter()
        .filter_map(|group| symmetries.values_in(group, &model));
    let of_variables = groups
        .iter()
        .filter_map(|group| symmetries.variables_in(group));
    let orderings = of_values
        .chain(of_variables)
        .filter(|ordering| ordering.size > 1);
    let ordering = orderings.min_by_key(|ordering| Reverse(ordering.size))?;
    if !confirmed("the orders of a group", ordering.has_all_orders(&model)) {
        return None;
    }
    let Ordering { vars, values, size } = ordering;
    let items: Vec<_> = vars
        .iter()
        .map(|&var| model.variables[var].var.expr())
        .collect();
    let mut recovery = Recovery::new(&model, control);
    for (at, &later) in items.iter().enumerate().skip(1) {
        let Some(values) = &values else {
            recovery.require(|builder| builder.less(items[at - 1], later));
            continue;
        };
        for &earlier in &items[..at] {
            recovery.require(|builder| {
                let both = [earlier, later].map(|item| builder.member(item, values));
                let both = builder.all(&both);
                let ascends = builder.less(earlier, later);
                builder.implies(both, ascends)
            });
        }
    }
    Some((recovery.finish()?, (1..=size).map(BigUint::from).product()))
}

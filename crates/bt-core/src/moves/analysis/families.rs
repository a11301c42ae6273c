//! Variables whose values the moves only rearrange.

use crate::domain::Domain;
use std::collections::BTreeMap;

use crate::control::Control;
use crate::expr::Var;
use crate::model::Model;
use crate::moves::operator::{Operator, Source, is_narrow, only};
use crate::support::union_find::UnionFind;

/// Variables on which every operator acts as a permutation.
#[derive(Debug)]
pub(in crate::moves) struct Family {
    /// In order.
    pub vars: Vec<Var>,
    /// How many of them have each value.
    pub counts: BTreeMap<i64, usize>,
    /// By operator: each place whose value changes, and the place that it comes from.
    pub origins: Vec<Vec<(usize, usize)>>,
}

impl Family {
    pub fn is_distinct(&self) -> bool {
        self.counts.len() == self.vars.len()
    }

    /// Where `operator` demands every copy of a value, the variables that it copies have none.
    pub(super) fn tighten(&self, model: &Model, operator: &mut Operator) {
        let is_member = |var: &Var| self.vars.binary_search(var).is_ok();
        let mut left = self.counts.clone();
        for (_, set) in operator
            .demands
            .iter()
            .filter(|demand| is_member(&demand.0))
        {
            if let Some(count) = only(set).and_then(|value| left.get_mut(&value)) {
                *count = count.saturating_sub(1);
            }
        }
        let left: Domain = left
            .into_iter()
            .filter(|own| own.1 > 0)
            .map(|own| own.0)
            .collect();
        for var in operator.sources().into_iter().filter(is_member) {
            if operator.allowed(model, var).intersection(&left).size() > 0 {
                operator.demand(model, var, &left);
            }
        }
    }
}

/// For each of `vars` that `operator` changes, the one whose value it takes; or else those changed
/// that take a value which none of them gives up.
fn permutation(
    model: &Model,
    operator: &Operator,
    vars: &[Var],
) -> Result<Vec<(Var, Var)>, Vec<Var>> {
    let is_member = |var: &Var| vars.binary_search(var).is_ok();
    let updates = || {
        operator
            .updates
            .iter()
            .filter(|update| is_member(&update.target))
    };
    let mut givers: Vec<_> = updates().map(|update| update.target).collect();
    let mut pairs = Vec::new();
    let mut misfits = Vec::new();
    for update in updates() {
        let place = match update.source {
            Source::Copy(var) => givers.iter().position(|&giver| giver == var),
            Source::Constant(value) => givers
                .iter()
                .position(|&giver| operator.fixed(model, giver) == Some(value)),
            _ => None,
        };
        match place {
            Some(place) => pairs.push((update.target, givers.swap_remove(place))),
            None => misfits.push(update.target),
        }
    }
    if misfits.is_empty() {
        Ok(pairs)
    } else {
        Err(misfits)
    }
}

/// Candidates are the variables of one domain. A few that do not fit are left out, the worst first.
pub(super) fn find(
    model: &Model,
    operators: &[Operator],
    start: &[i64],
    control: &Control,
) -> Vec<Family> {
    let mut by_domain = BTreeMap::<_, Vec<Var>>::new();
    for var in model.vars().filter(|&var| is_narrow(model, var)) {
        by_domain
            .entry(model.domain(var).ranges())
            .or_default()
            .push(var);
    }
    let mut families = Vec::new();
    for mut vars in by_domain.into_values() {
        for _ in 0..=control.tuning.moves.most_misfits {
            if vars.len() < 2 || control.stopped().is_some() {
                break;
            }
            let mut misfits = BTreeMap::<Var, usize>::new();
            let mut permutations = Vec::new();
            for operator in operators {
                match permutation(model, operator, &vars) {
                    Ok(pairs) => permutations.push(pairs),
                    Err(own) => {
                        for var in own {
                            *misfits.entry(var).or_default() += 1;
                        }
                    }
                }
            }
            let Some((worst, _)) = misfits.into_iter().max_by_key(|misfit| misfit.1) else {
                families.extend(orbits(model, &vars, &permutations, start));
                break;
            };
            vars.retain(|&var| var != worst);
        }
    }
    families
}

/// The parts of `vars` between which no value passes.
fn orbits(
    model: &Model,
    vars: &[Var],
    permutations: &[Vec<(Var, Var)>],
    start: &[i64],
) -> Vec<Family> {
    let mut sets = UnionFind::new(model.variables.len());
    for (to, from) in permutations.iter().flatten() {
        sets.join(to.index(), from.index());
    }
    let family = |places: Vec<usize>| {
        let vars: Vec<_> = places.into_iter().map(|place| vars[place]).collect();
        let mut counts = BTreeMap::new();
        for var in &vars {
            *counts.entry(start[var.index()]).or_default() += 1;
        }
        let place = |var| vars.binary_search(var).ok();
        let mut origins = Vec::new();
        for pairs in permutations {
            let own = pairs
                .iter()
                .filter_map(|(to, from)| place(to).zip(place(from)));
            origins.push(own.collect());
        }
        Family {
            vars,
            counts,
            origins,
        }
    };
    let groups = sets.groups(vars.iter().map(|var| var.index()).zip(0..));
    groups
        .into_iter()
        .filter(|group| group.len() > 1)
        .map(family)
        .collect()
}

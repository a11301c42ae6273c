//! The checkers of the linear shortcut and of a proof that there is no plan. See
//! [`crate::presolve::check`].

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Analysis;
use super::invariants::{Invariant, Obstruction};
use super::null_space::Row;
use crate::domain::Domain;
use crate::expr::Var;
use crate::model::Model;
use crate::moves::machine::Machine;
use crate::moves::operator::{Operator, Source};

/// Whether every operator is always available, at the cost that `costs` has for it, and only adds
/// to each variable what `rows` say, going round a range of `modulus` values.
pub(super) fn translations(machine: &Machine, modulus: i64, rows: &[Row], costs: &[u128]) -> bool {
    let model = &machine.model;
    let mut steps = HashMap::new();
    for (var, row) in model.vars().zip(rows) {
        steps.extend(row.iter().map(|&(place, step)| ((place, var), step)));
    }
    for (place, operator) in machine.operators.iter().enumerate() {
        let cost = model
            .as_constant(operator.cost)
            .and_then(|cost| cost.try_into().ok());
        let is_free = operator.demands.is_empty() && operator.conditions.is_empty();
        if !is_free || costs[place] == 0 || cost != Some(costs[place]) {
            return false;
        }
        for update in &operator.updates {
            let (low, high) = model.bounds[update.target.expr().index()];
            let Some(step) = steps.remove(&(place, update.target)) else {
                return false;
            };
            let adds_step = |value: i64| {
                let known = |var| (var == update.target).then_some(value);
                model.evaluate(&[update.value], known)[0]
                    == Some(low + (value - low + step) % modulus)
            };
            let is_range = model.domain(update.target).ranges().len() == 1;
            if !is_range
                || high.checked_sub(low) != Some(modulus - 1)
                || !(low..=high).all(adds_step)
            {
                return false;
            }
        }
    }
    steps.is_empty() && !machine.has_separate_rules()
}

/// Whether `proof` holds of the operators of `analysis`, and rules out each of its goals.
pub(in crate::moves) fn obstruction(
    model: &Model,
    analysis: &Analysis,
    start: &[i64],
    proof: &Obstruction,
) -> bool {
    let rearranges = |vars: &Vec<Var>| {
        let count = |var, value| vars.binary_search(&var).is_ok().then_some((value, 1));
        let keeps = |operator| {
            change(model, analysis, operator, 0, count).is_some_and(|total| total.is_empty())
        };
        analysis.operators.iter().all(keeps)
    };
    let is_sound = |invariant: &Invariant| {
        let differ = |vars: &Vec<Var>| {
            let values: Domain = vars.iter().map(|var| start[var.index()]).collect();
            invariant.modulus == 2
                && proof.rearranged.contains(vars)
                && values.size() == vars.len() as u128
        };
        invariant.inversions.iter().all(differ)
            && remainder(invariant, start) == invariant.at_start
            && is_kept(model, analysis, invariant)
    };
    let is_ruled_out = |goal: &Vec<i64>| {
        let mut invariants = proof.invariants.iter();
        invariants.any(|invariant| remainder(invariant, goal) != invariant.at_start)
    };
    let are_goals_ruled_out = match &analysis.goals {
        Some(goals) => goals.iter().all(is_ruled_out),
        None => proof.invariants.iter().any(|invariant| {
            remainder_at_goals(invariant, analysis).is_some_and(|left| left != invariant.at_start)
        }),
    };
    proof.rearranged.iter().all(rearranges)
        && proof.invariants.iter().all(is_sound)
        && are_goals_ruled_out
}

/// The value of `invariant` in a position.
pub(in crate::moves) fn remainder(invariant: &Invariant, position: &[i64]) -> u8 {
    let mut total = 0;
    for vars in &invariant.inversions {
        for (place, a) in vars.iter().enumerate() {
            let is_lower = |b: &&Var| position[b.index()] < position[a.index()];
            total += vars[place..].iter().filter(is_lower).count();
        }
    }
    for &(var, value, weight) in &invariant.weights {
        total += usize::from(weight) * usize::from(position[var.index()] == value);
    }
    (total % usize::from(invariant.modulus)) as u8
}

fn weights(invariant: &Invariant) -> HashMap<(Var, i64), i64> {
    let entry = |&(var, value, weight): &(Var, i64, u8)| ((var, value), weight.into());
    invariant.weights.iter().map(entry).collect()
}

/// Its value at every goal, if each variable adds the same with all the values that it may have
/// there.
fn remainder_at_goals(invariant: &Invariant, analysis: &Analysis) -> Option<u8> {
    let weights = weights(invariant);
    let is_even = |&(var, ..): &(Var, i64, u8)| {
        let values = analysis.goal_values[var.index()].values();
        let mut each = values.map(|value| weights.get(&(var, value)));
        let first = each.next();
        each.all(|weight| Some(weight) == first)
    };
    let lowest = analysis
        .goal_values
        .iter()
        .map(|values| Some(values.bounds()?.0));
    let goal: Vec<_> = lowest.collect::<Option<_>>()?;
    (invariant.inversions.is_empty() && invariant.weights.iter().all(is_even))
        .then(|| remainder(invariant, &goal))
}

fn is_kept(model: &Model, analysis: &Analysis, invariant: &Invariant) -> bool {
    let weights = weights(invariant);
    let mut is_weighed = vec![false; model.variables.len()];
    for &(var, _) in weights.keys() {
        is_weighed[var.index()] = true;
    }
    let weight = |var: Var, value| {
        is_weighed[var.index()].then(|| (0, weights.get(&(var, value)).copied().unwrap_or(0)))
    };
    let modulus = i64::from(invariant.modulus);
    analysis.operators.iter().all(|operator| {
        if !may_happen(analysis, operator) {
            return true;
        }
        let added = change(model, analysis, operator, modulus, weight);
        let swaps = invariant
            .inversions
            .iter()
            .map(|vars| swaps(model, operator, vars));
        let total = added.zip(swaps.sum::<Option<i64>>());
        total.is_some_and(|(added, swaps)| (added.values().sum::<i64>() + swaps) % modulus == 0)
    })
}

/// False if `operator` would give a variable a constant that it never has.
fn may_happen(analysis: &Analysis, operator: &Operator) -> bool {
    operator.updates.iter().all(|update| match update.source {
        Source::Constant(value) => analysis.possible[update.target.index()].contains(value),
        _ => true,
    })
}

/// Some totals by number. Those that are 0 are left out.
type Totals = BTreeMap<i64, i64>;

/// What `operator` adds to some totals, modulo `modulus` unless that is 0; `None` unless that is the
/// same in every position. `share` gives the total that a variable's value adds to and how much, or
/// `None` for a variable that plays no part.
fn change(
    model: &Model,
    analysis: &Analysis,
    operator: &Operator,
    modulus: i64,
    share: impl Fn(Var, i64) -> Option<(i64, i64)>,
) -> Option<Totals> {
    let add = |totals: &mut Totals, (number, amount): (i64, i64), sign: i64| {
        let total = totals.remove(&number).unwrap_or(0) + sign * amount;
        let total = total.checked_rem_euclid(modulus).unwrap_or(total);
        if total != 0 {
            totals.insert(number, total);
        }
    };
    let mut totals = Totals::new();
    // By variable: the updates that follow from it.
    let mut takers: BTreeMap<Var, Vec<_>> = BTreeMap::new();
    for update in operator
        .updates
        .iter()
        .filter(|update| share(update.target, 0).is_some())
    {
        takers.entry(update.target).or_default();
        match update.source {
            Source::Constant(value) => add(&mut totals, share(update.target, value)?, 1),
            _ => takers.entry(update.source.var()?).or_default().push(update),
        }
    }
    for (var, updates) in takers {
        let mut same = None;
        for value in operator.allowed(model, var).values() {
            let mut part = Totals::new();
            if let Some(lost) = operator.update_of(var).and(share(var, value)) {
                add(&mut part, lost, -1);
            }
            let mut is_possible = true;
            for update in &updates {
                let result = update.source.at(value);
                is_possible &= analysis.possible[update.target.index()].contains(result);
                add(&mut part, share(update.target, result)?, 1);
            }
            if is_possible && *same.get_or_insert_with(|| part.clone()) != part {
                return None;
            }
        }
        let Some(part) = same else {
            // The operator never happens.
            return Some(Totals::new());
        };
        for gained in part {
            add(&mut totals, gained, 1);
        }
    }
    Some(totals)
}

/// How many swaps make what `operator` does to `vars`, if it only rearranges them.
fn swaps(model: &Model, operator: &Operator, vars: &[Var]) -> Option<i64> {
    let is_member = |var: &Var| vars.binary_search(var).is_ok();
    let updates: Vec<_> = operator
        .updates
        .iter()
        .filter(|update| is_member(&update.target))
        .collect();
    let mut holders: Vec<_> = updates.iter().map(|update| update.target).collect();
    let mut swaps = 0;
    for (place, update) in updates.iter().enumerate() {
        let is_giver = |&holder: &Var| match update.source {
            Source::Copy(var) => holder == var,
            Source::Constant(value) => operator.fixed(model, holder) == Some(value),
            _ => false,
        };
        let distance = holders[place..].iter().position(is_giver)?;
        holders.swap(place, place + distance);
        swaps += i64::from(distance > 0);
    }
    Some(swaps)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::expr::Expr;
    use crate::model::ModelBuilder;
    use crate::moves::analysis::reach::Reach;
    use crate::moves::model::{Assignment, MovesBuilder};

    /// A dial of `size` values, and a move that turns it by 2.
    fn dial(size: i64) -> Machine {
        let mut builder = ModelBuilder::new();
        let mut moves = MovesBuilder::new();
        let target = builder.var(0..=size - 1);
        let turned = builder.linear(&[(1, target.expr())], 2).unwrap();
        let size = builder.constant(size);
        let change = Assignment {
            condition: Expr::TRUE,
            target,
            value: builder.rem(turned, size),
        };
        moves.add_move(Expr::TRUE, vec![change], Expr::TRUE);
        Machine::new(&moves.build(builder), &Control::new())
    }

    #[test]
    fn only_the_right_steps_costs_and_modulus_pass() {
        let machine = dial(5);
        assert!(translations(&machine, 5, &[vec![(0, 2)]], &[1]));
        assert!(!translations(&machine, 5, &[vec![(0, 1)]], &[1]));
        assert!(!translations(&machine, 5, &[vec![]], &[1]));
        assert!(!translations(&machine, 5, &[vec![(0, 2)]], &[2]));
        assert!(!translations(&machine, 3, &[vec![(0, 2)]], &[1]));
    }

    #[test]
    fn the_values_of_one_puzzle_do_not_pass_for_another() {
        let machine = dial(6);
        let reach = Reach::new(&machine, &[0], None, &Control::new()).unwrap();
        assert!(reach.is_closed(&machine, &[0]));
        assert!(!reach.is_closed(&machine, &[1]));
        assert!(!reach.is_closed(&dial(5), &[0]));
    }
}

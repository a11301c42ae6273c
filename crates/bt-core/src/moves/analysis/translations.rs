//! Puzzles whose moves only add constants modulo a prime, such as switches that turn lamps over.
//!
//! Their order cannot matter, so a plan is a solution of linear equations: how often to make each.

use super::Analysis;
use super::null_space::{NullSpace, Row, add_to};
use crate::control::Control;
use crate::moves::machine::Machine;

/// The least cheapest plan in move order, if the puzzle is of this kind and has few enough
/// solutions to compare them.
pub(in crate::moves) fn cheapest_plan(
    machine: &Machine,
    analysis: &Analysis,
    start: &[i64],
    control: &Control,
) -> Option<Vec<usize>> {
    let Machine {
        model, operators, ..
    } = machine;
    let tuning = &control.tuning.moves;
    let first = operators.iter().flat_map(|own| &own.updates).next()?;
    let modulus = u8::try_from(model.domain(first.target).size()).ok()?;
    let is_prime = (2..128).contains(&modulus) && (2..modulus).all(|factor| modulus % factor != 0);
    let may_fail = machine.has_separate_rules() || operators.len() > tuning.most_weights;
    (is_prime && !may_fail).then_some(())?;
    let mut rows = vec![Row::new(); model.variables.len()];
    let mut costs = Vec::new();
    for (place, operator) in operators.iter().enumerate() {
        (operator.demands.is_empty() && operator.conditions.is_empty()).then_some(())?;
        costs.push(
            u128::try_from(model.as_constant(operator.cost)?)
                .ok()
                .filter(|&cost| cost > 0)?,
        );
        for update in &operator.updates {
            let domain = model.domain(update.target);
            let (low, high) = domain.bounds()?;
            let is_cycle = domain.ranges().len() == 1 && high.abs_diff(low) + 1 == modulus.into();
            (is_cycle && update.source.var() == Some(update.target)).then_some(())?;
            let step = |value| (update.source.at(value) - value).rem_euclid(modulus.into());
            domain
                .values()
                .all(|value| step(value) == step(low))
                .then_some(())?;
            rows[update.target.index()].push((place, step(low)));
        }
    }
    let mut best: Option<(u128, Vec<u8>)> = None;
    let mut work = 0;
    for goal in analysis.goals.as_ref()? {
        // One more unknown stands for the way to the goal, and must be 1.
        let mut space = NullSpace::new(modulus, costs.len() + 1);
        for (var, row) in rows.iter().enumerate() {
            space.add(&[&row[..], &[(costs.len(), start[var] - goal[var])]].concat());
        }
        work += space.work;
        let Some(mut times) = space.add(&[(costs.len(), 1)]) else {
            continue;
        };
        let count = usize::from(modulus).checked_pow(space.basis.len() as u32)?;
        work = count.checked_mul(costs.len())?.checked_add(work)?;
        (work <= tuning.most_translation_work).then_some(())?;
        // A Gray code: each solution is one basis vector away from the last.
        for mut number in 1..=count {
            control.running()?;
            let cost = costs
                .iter()
                .zip(&times)
                .map(|(cost, &own)| cost * u128::from(own))
                .sum();
            if best
                .as_ref()
                .is_none_or(|best| cost < best.0 || cost == best.0 && times > best.1)
            {
                best = Some((cost, times.clone()));
            }
            let mut digit = 0;
            while number % usize::from(modulus) == 0 {
                number /= usize::from(modulus);
                digit += 1;
            }
            if let Some(vector) = space.basis.get(digit) {
                add_to(&mut times, vector, modulus);
            }
        }
    }
    let repeats = operators.iter().zip(best?.1);
    Some(
        repeats
            .flat_map(|(own, times)| vec![own.number; times.into()])
            .collect(),
    )
}

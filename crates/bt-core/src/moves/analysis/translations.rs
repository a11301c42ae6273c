//! Puzzles whose moves only add constants modulo a prime, such as switches that turn lamps over.
//!
//! Their order cannot matter, so a plan is a solution of linear equations: how often to make each.

use super::null_space::{NullSpace, Row, add_to};
use super::{Analysis, check};
use crate::control::Control;
use crate::moves::machine::Machine;
use crate::presolve::check::confirmed;

struct Translations {
    modulus: u8,
    /// By variable: what each operator adds to it. It is empty for one that none changes.
    rows: Vec<Row>,
    /// By operator.
    costs: Vec<u128>,
}

impl Translations {
    /// `None` unless the puzzle is of this kind.
    fn find(machine: &Machine, control: &Control) -> Option<Self> {
        let Machine {
            model, operators, ..
        } = machine;
        let first = operators
            .iter()
            .flat_map(|operator| &operator.updates)
            .next()?;
        let modulus = u8::try_from(model.domain(first.target).size()).ok()?;
        let is_prime =
            (2..128).contains(&modulus) && (2..modulus).all(|factor| modulus % factor != 0);
        if !is_prime
            || machine.has_separate_rules()
            || operators.len() > control.tuning.moves.most_weights
        {
            return None;
        }
        let mut rows = vec![Row::new(); model.variables.len()];
        let mut costs = Vec::new();
        for (place, operator) in operators.iter().enumerate() {
            let cost = model.as_constant(operator.cost)?;
            if cost <= 0 || !operator.demands.is_empty() || !operator.conditions.is_empty() {
                return None;
            }
            costs.push(cost as u128);
            for update in &operator.updates {
                let domain = model.domain(update.target);
                let is_cycle = domain.ranges().len() == 1 && domain.size() == modulus.into();
                if !is_cycle || update.source.var() != Some(update.target) {
                    return None;
                }
                let step = |value| (update.source.at(value) - value).rem_euclid(modulus.into());
                let first = step(domain.bounds()?.0);
                if domain.values().any(|value| step(value) != first) {
                    return None;
                }
                rows[update.target.index()].push((place, first));
            }
        }
        let is_sound = check::translations(machine, modulus.into(), &rows, &costs);
        confirmed("moves that only add", is_sound).then_some(Self {
            modulus,
            rows,
            costs,
        })
    }
}

/// The least cheapest plan in move order, if the puzzle is of this kind and has few enough
/// solutions to compare them.
pub(in crate::moves) fn cheapest_plan(
    machine: &Machine,
    analysis: &Analysis,
    start: &[i64],
    control: &Control,
) -> Option<Vec<usize>> {
    let Translations {
        modulus,
        rows,
        costs,
    } = Translations::find(machine, control)?;
    let mut best: Option<(u128, Vec<u8>)> = None;
    let mut work = 0;
    for goal in analysis.goals.as_ref()? {
        // A variable that no move changes may have any domain, so its remainder would not tell.
        if (0..rows.len()).any(|var| rows[var].is_empty() && start[var] != goal[var]) {
            continue;
        }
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
        if work > control.tuning.moves.most_translation_work {
            return None;
        }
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
    let repeats = machine.operators.iter().zip(best?.1);
    Some(
        repeats
            .flat_map(|(own, times)| vec![own.number; times.into()])
            .collect(),
    )
}

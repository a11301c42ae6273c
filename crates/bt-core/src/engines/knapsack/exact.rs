//! Solving a model that is one knapsack and nothing else: dynamic programming over an expanding
//! core, after Pisinger.
//!
//! Starting from the greedy load, bundles ever further from the last that fitted are put in or
//! taken out. A load is kept while no lighter one gains as much and its Dantzig bound beats the
//! best.

use super::Knapsack;
use crate::control::{Control, Stop};
use crate::model::Model;

/// Some steps of one item. Bundles of 1, 2, 4, ... steps can make any number of them.
struct Bundle {
    var: usize,
    /// What taking it adds to the variable.
    change: i64,
    weight: i128,
    gain: i128,
}

#[derive(Clone, Copy, Default)]
struct Load {
    weight: i128,
    gain: i128,
    /// The place of its last [`Change`]; 0 for the greedy load.
    change: u32,
}

/// A bundle in which a load differs from the greedy one, after the change at `previous`.
#[derive(Clone, Copy, Default)]
struct Change {
    bundle: u32,
    previous: u32,
}

/// The values of an optimal solution, if the model is one limit over ranges that has a solution,
/// and is not too hard.
pub(crate) fn solve(
    model: &Model,
    control: &Control,
    nodes: &mut u64,
) -> Result<Option<Vec<i64>>, Stop> {
    let are_ranges = model
        .vars()
        .all(|var| model.domain(var).ranges().len() == 1);
    let ([limit], true) = (&model.conjuncts()[..], are_ranges) else {
        return Ok(None);
    };
    let Some(Knapsack {
        items,
        mut capacity,
        ..
    }) = Knapsack::of(model, *limit)
    else {
        return Ok(None);
    };
    let bounds: Vec<_> = model
        .vars()
        .map(|var| model.bounds[var.expr().index()])
        .collect();
    let mut values: Vec<_> = bounds.iter().map(|&(low, _)| low).collect();
    let mut bundles = Vec::new();
    for item in &items {
        let (low, high) = bounds[item.var];
        values[item.var] = item.base((low, high));
        capacity -= i128::from(item.weight) * i128::from(values[item.var]);
        let mut left = if item.is_traded() { high - low } else { 0 };
        let mut steps = 1;
        while left > 0 {
            let change = steps.min(left) * item.weight.signum();
            bundles.push(Bundle {
                var: item.var,
                change,
                weight: (change * item.weight).into(),
                gain: (change * item.gain).into(),
            });
            left -= change.abs();
            steps *= 2;
        }
    }
    if capacity < 0 {
        return Ok(None);
    }
    let Some(is_taken) = pack(&bundles, capacity, control, nodes)? else {
        return Ok(None);
    };
    for (bundle, is_taken) in bundles.iter().zip(is_taken) {
        if is_taken {
            values[bundle.var] += bundle.change;
        }
    }
    Ok(Some(values))
}

/// Which of `bundles`, the most worthwhile first, make the best load; `None` if that takes too much
/// memory.
fn pack(
    bundles: &[Bundle],
    capacity: i128,
    control: &Control,
    nodes: &mut u64,
) -> Result<Option<Vec<bool>>, Stop> {
    let mut best = Load::default();
    let mut greedy = 0;
    while let Some(bundle) = bundles.get(greedy)
        && best.weight + bundle.weight <= capacity
    {
        best.weight += bundle.weight;
        best.gain += bundle.gain;
        greedy += 1;
    }
    let mut loads = vec![best];
    let mut changes = vec![Change::default()];
    // The bundles that the loads differ in.
    let mut core = greedy..greedy;
    while !loads.is_empty() && core.len() < bundles.len() {
        control.check()?;
        let bytes = size_of_val(&changes[..]) + size_of::<(Load, bool)>() * loads.len();
        if bytes > control.tuning.presolve.most_knapsack_bytes {
            return Ok(None);
        }
        let adds = core.end < bundles.len()
            && (core.start == 0 || core.end - greedy <= greedy - core.start);
        let (at, sign) = if adds {
            (core.end, 1)
        } else {
            (core.start - 1, -1)
        };
        core = core.start.min(at)..core.end.max(at + 1);

        // Each load as it is and with that bundle changed, and whether it is the changed one.
        let mut candidates: Vec<_> = loads.iter().map(|&load| (load, false)).collect();
        for &load in &loads {
            let weight = load.weight + sign * bundles[at].weight;
            let gain = load.gain + sign * bundles[at].gain;
            candidates.push((
                Load {
                    weight,
                    gain,
                    ..load
                },
                true,
            ));
        }
        candidates.sort_by_key(|(load, _)| (load.weight, -load.gain));
        *nodes += loads.len() as u64;
        loads.clear();
        let mut most_gained = i128::MIN;
        for (mut load, is_changed) in candidates {
            if load.gain <= most_gained {
                continue;
            }
            most_gained = load.gain;
            let room = capacity - load.weight;
            // The bundle that would fill the room, or make it, at the best rate.
            let next = if room >= 0 {
                bundles.get(core.end)
            } else {
                bundles[..core.start].last()
            };
            let is_best = room >= 0 && load.gain > best.gain;
            let may_become_best = next.is_some_and(|next| {
                (load.gain - best.gain - 1) * next.weight + room * next.gain >= 0
            });
            if !is_best && !may_become_best {
                continue;
            }
            if is_changed {
                changes.push(Change {
                    bundle: at as u32,
                    previous: load.change,
                });
                load.change = changes.len() as u32 - 1;
            }
            if is_best {
                best = load;
            }
            loads.push(load);
        }
    }
    let mut is_taken: Vec<_> = (0..bundles.len()).map(|at| at < greedy).collect();
    let mut place = best.change;
    while place != 0 {
        let Change { bundle, previous } = changes[place as usize];
        is_taken[bundle as usize] ^= true;
        place = previous;
    }
    Ok(Some(is_taken))
}

//! A linear objective under one linear limit: its structure, and an exact method for models that are nothing else.

pub mod relaxation;

use std::cmp::Ordering;

use crate::control::{Control, Stop};
use crate::model::{Conjunct, Model, Node};

/// The exact method gives up past this many partial loads.
const MOST_LOADS: usize = 20_000_000;
const LARGEST: i128 = 1 << 60;

/// A variable that has a price: each step away from its lighter end gains and weighs something.
#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub var: usize,
    pub weight: i64,
    pub gain: i64,
}

impl Item {
    /// The better gain for the weight comes first.
    pub fn by_worth(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| i128::from(a.gain).abs() * i128::from(b.weight).abs();
        cross(other, self).cmp(&cross(self, other))
    }

    /// Whether its weight and its gain pull it different ways, so that there is something to decide.
    pub fn is_traded(&self) -> bool {
        self.weight.signum() * self.gain.signum() > 0
    }

    /// Of a variable's bounds: the lighter one where it is traded, and otherwise the better one.
    pub fn base(&self, (low, high): (i64, i64)) -> i64 {
        if self.weight > 0 || self.weight == 0 && self.gain <= 0 { low } else { high }
    }
}

/// Gain as much as can be, with the weights adding up to at most `capacity`.
pub(crate) struct Knapsack {
    /// The traded ones first, by worth.
    pub items: Vec<Item>,
    pub capacity: i128,
    /// What is gained besides the items. Gains are the objective, negated where it is minimized.
    pub constant: i128,
}

impl Knapsack {
    /// The objective under the one limit `conjunct`, if both are sums of variables and all is far from overflowing.
    pub fn of(model: &Model, conjunct: Conjunct) -> Option<Self> {
        let objective = model.objective?;
        let (Node::Linear(worth), Node::AtMostZero(load)) = (model.node(objective.value), model.node(conjunct.expr))
        else {
            return None;
        };
        let (gain_sign, weight_sign) = (if objective.maximize { 1 } else { -1 }, if conjunct.holds { 1 } else { -1 });
        let mut items: Vec<_> = (0..model.variables.len()).map(|var| Item { var, weight: 0, gain: 0 }).collect();
        let mut reach = 0;
        for (terms, is_gain) in [(&worth.terms, true), (&load.terms, false)] {
            for &(amount, term) in terms {
                let (low, high) = model.bounds[term.index()];
                reach += i128::from(amount).abs() * (i128::from(low).abs() + i128::from(high).abs() + 1).min(LARGEST);
                (reach < LARGEST).then_some(())?;
                let item = &mut items[model.as_var(term)?.index()];
                *if is_gain { &mut item.gain } else { &mut item.weight } =
                    amount * if is_gain { gain_sign } else { weight_sign };
            }
        }
        items.retain(|item| (item.weight, item.gain) != (0, 0));
        items.sort_by(|a, b| {
            b.is_traded().cmp(&a.is_traded()).then_with(|| if a.is_traded() { a.by_worth(b) } else { Ordering::Equal })
        });
        let capacity = (-i128::from(weight_sign) * i128::from(load.constant) - i128::from(!conjunct.holds))
            .clamp(-2 * LARGEST, 2 * LARGEST);
        items.first()?.is_traded().then_some(Self {
            items,
            capacity,
            constant: i128::from(worth.constant) * i128::from(gain_sign),
        })
    }
}

#[derive(Clone, Copy)]
struct Load {
    weight: i128,
    gain: i128,
    /// Its last change from the greedy load.
    change: u32,
}

/// The values of an optimal solution, if the model is one limit over ranges that has a solution, and is not too hard.
///
/// Starting from the greedy load, bundles ever further from the last that fitted are put in or taken out. A load is
/// kept while no lighter one gains as much and its relaxation bound beats the best.
pub(crate) fn solve(model: &Model, control: &Control, nodes: &mut u64) -> Result<Option<Vec<i64>>, Stop> {
    let is_range = |var| model.domain(var).ranges().len() == 1;
    let ([conjunct], true) = (&model.conjuncts()[..], model.vars().all(is_range)) else { return Ok(None) };
    let Some(Knapsack { items, mut capacity, .. }) = Knapsack::of(model, *conjunct) else { return Ok(None) };
    let bounds: Vec<_> = model.vars().map(|var| model.bounds[var.expr().index()]).collect();
    let mut values: Vec<_> = bounds.iter().map(|bounds| bounds.0).collect();
    // Each item in bundles of 1, 2, 4, ... steps, from which any number of steps can be made.
    let mut bundles = Vec::new();
    for item in &items {
        values[item.var] = item.base(bounds[item.var]);
        capacity -= i128::from(item.weight) * i128::from(values[item.var]);
        let (mut left, mut steps) = (if item.is_traded() { bounds[item.var].1 - bounds[item.var].0 } else { 0 }, 1);
        while left > 0 {
            let taken = steps.min(left) * item.weight.signum();
            bundles.push((item.var, taken, i128::from(taken * item.weight), i128::from(taken * item.gain)));
            (left, steps) = (left - taken.abs(), 2 * steps);
        }
    }
    if capacity < 0 {
        return Ok(None);
    }
    let mut best = Load { weight: 0, gain: 0, change: 0 };
    let fits = |bundle: &&(usize, i64, i128, i128)| {
        let fits = best.weight + bundle.2 <= capacity;
        (best.weight, best.gain) =
            if fits { (best.weight + bundle.2, best.gain + bundle.3) } else { (best.weight, best.gain) };
        fits
    };
    let greedy = bundles.iter().take_while(fits).count();
    let (mut loads, mut changes) = (vec![best], vec![(0u32, 0u32)]);
    let (mut inside, mut outside) = (greedy, greedy);
    while !loads.is_empty() && (inside > 0 || outside < bundles.len()) {
        control.stopped().map_or(Ok(()), Err)?;
        if changes.len() + 8 * loads.len() > MOST_LOADS {
            return Ok(None);
        }
        let adds = outside < bundles.len() && (inside == 0 || outside - greedy <= greedy - inside);
        let (at, sign) = if adds { (outside, 1) } else { (inside - 1, -1) };
        (inside, outside) = if adds { (inside, outside + 1) } else { (inside - 1, outside) };
        let changed = loads.iter().map(|load| {
            (Load { weight: load.weight + sign * bundles[at].2, gain: load.gain + sign * bundles[at].3, ..*load }, true)
        });
        let mut all: Vec<_> = loads.iter().map(|&load| (load, false)).chain(changed).collect();
        all.sort_by_key(|(load, _)| (load.weight, -load.gain));
        *nodes += loads.len() as u64;
        loads.clear();
        let mut most_gained = i128::MIN;
        for (mut load, is_new) in all {
            let is_undominated = load.gain > most_gained;
            most_gained = most_gained.max(load.gain);
            let room = capacity - load.weight;
            let rate = if room >= 0 { bundles.get(outside) } else { inside.checked_sub(1).map(|at| &bundles[at]) };
            let is_best = room >= 0 && load.gain > best.gain;
            if is_undominated
                && (is_best || rate.is_some_and(|rate| (load.gain - best.gain - 1) * rate.2 + room * rate.3 >= 0))
            {
                if is_new {
                    changes.push((at as u32, std::mem::replace(&mut load.change, changes.len() as u32)));
                }
                best = if is_best { load } else { best };
                loads.push(load);
            }
        }
    }
    let mut is_taken: Vec<_> = (0..bundles.len()).map(|at| at < greedy).collect();
    let chain = std::iter::successors(Some(best.change), |&change| Some(changes[change as usize].1))
        .take_while(|&change| change != 0);
    chain.for_each(|change| is_taken[changes[change as usize].0 as usize] ^= true);
    bundles.iter().zip(is_taken).filter(|bundle| bundle.1).for_each(|(bundle, _)| values[bundle.0] += bundle.1);
    Ok(Some(values))
}

//! The knapsack problem: a linear objective under one linear limit.

pub mod exact;
pub mod relaxation;

use std::cmp::Ordering;

use crate::model::{Conjunct, Model, Node};

/// Sums of weights and of gains stay below this, so that their products fit in 128 bits.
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

    /// Whether its weight and its gain pull it different ways, so that there is something to
    /// decide.
    pub fn is_traded(&self) -> bool {
        self.weight.signum() * self.gain.signum() > 0
    }

    /// Of a variable's bounds: the lighter one where it is traded, and otherwise the better one.
    pub fn base(&self, (low, high): (i64, i64)) -> i64 {
        if self.weight > 0 || self.weight == 0 && self.gain <= 0 {
            low
        } else {
            high
        }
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
    /// Whether the limit bears on enough of the objective to bound it well.
    pub fn trades_most_items(&self) -> bool {
        self.items[self.items.len() / 2].is_traded()
    }

    /// The objective under the one limit `conjunct`, if both are sums of variables and all is far
    /// from overflowing.
    pub fn of(model: &Model, conjunct: Conjunct) -> Option<Self> {
        let objective = model.objective?;
        let (Node::Linear(worth), Node::AtMostZero(load)) =
            (model.node(objective.value), model.node(conjunct.expr))
        else {
            return None;
        };
        let gain_sign = if objective.maximize { 1 } else { -1 };
        let weight_sign = if conjunct.holds { 1 } else { -1 };
        let mut items: Vec<_> = (0..model.variables.len())
            .map(|var| Item {
                var,
                weight: 0,
                gain: 0,
            })
            .collect();
        let mut reach = 0;
        for (terms, is_gain) in [(&worth.terms, true), (&load.terms, false)] {
            for &(amount, term) in terms {
                let (low, high) = model.bounds[term.index()];
                reach += i128::from(amount).abs()
                    * (i128::from(low).abs() + i128::from(high).abs() + 1).min(LARGEST);
                if reach >= LARGEST {
                    return None;
                }
                let item = &mut items[model.as_var(term)?.index()];
                if is_gain {
                    item.gain = amount * gain_sign;
                } else {
                    item.weight = amount * weight_sign;
                }
            }
        }
        items.retain(|item| (item.weight, item.gain) != (0, 0));
        items.sort_by(|a, b| {
            b.is_traded().cmp(&a.is_traded()).then_with(|| {
                if a.is_traded() {
                    a.by_worth(b)
                } else {
                    Ordering::Equal
                }
            })
        });
        let capacity = (-i128::from(weight_sign) * i128::from(load.constant)
            - i128::from(!conjunct.holds))
        .clamp(-2 * LARGEST, 2 * LARGEST);
        items.first()?.is_traded().then_some(Self {
            items,
            capacity,
            constant: i128::from(worth.constant) * i128::from(gain_sign),
        })
    }
}

//! Pairs of tasks that come one before the other or the other way round become a disjunctive
//! resource, a clique at a time. The pairs stay, since the search decides their order.

use hashbrown::HashMap;

use super::Recovery;
use super::check::{self, Premises};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Claim, Model, Node};
use crate::presolve::check::{Sum, confirmed};
use crate::support::cliques::cover_with_cliques;

/// `first + gap <= second`.
#[derive(Clone, Copy)]
pub(super) struct Precedence {
    pub first: Expr,
    pub second: Expr,
    pub gap: i64,
}

impl Precedence {
    pub fn of(model: &Model, (expr, holds): Claim) -> Option<Self> {
        let Node::AtMostZero(sum) = model.node(expr) else {
            return None;
        };
        let ([(1, first), (-1, second)] | [(-1, second), (1, first)]) = *sum.terms else {
            return None;
        };
        Some(if holds {
            Self {
                first,
                second,
                gap: sum.constant,
            }
        } else {
            Self {
                first: second,
                second: first,
                gap: 1i64.checked_sub(sum.constant)?,
            }
        })
    }

    /// The numbers of its two expressions, the lower first.
    pub fn edge(self) -> (u32, u32) {
        (self.first.min(self.second).0, self.first.max(self.second).0)
    }

    pub fn is_reverse_of(self, other: Self) -> bool {
        (self.first, self.second) == (other.second, other.first)
    }
}

/// The length of each of `members`: the least `gap` from it to any other.
pub(super) fn lengths(members: &[Expr], gap: impl Fn(Expr, Expr) -> i64) -> Vec<i64> {
    let length = |&member: &Expr| {
        let others = members.iter().filter(|&&other| other != member);
        others.map(|&other| gap(member, other)).min().unwrap_or(0)
    };
    members.iter().map(length).collect()
}

/// The two ways in which `abs(a - b)` can be large enough, if that is what `claim` asks.
fn sides_of_distance(model: &Model, (expr, holds): Claim) -> Option<[Precedence; 2]> {
    let Node::Member(distance, set) = model.node(expr) else {
        return None;
    };
    let Node::Abs(difference) = model.node(*distance) else {
        return None;
    };
    let Node::Linear(sum) = model.node(*difference) else {
        return None;
    };
    let [(1, a), (-1, b)] = *sum.terms else {
        return None;
    };
    let (low, high) = model.bounds[distance.index()];
    let allowed =
        Domain::from(low..=high).intersection(&if holds { set.clone() } else { set.complement() });
    let [(least, most)] = *allowed.ranges() else {
        return None;
    };
    let there = Precedence {
        first: a,
        second: b,
        gap: least.checked_add(sum.constant)?,
    };
    let back = Precedence {
        first: b,
        second: a,
        gap: least.checked_sub(sum.constant)?,
    };
    (most == high).then_some([there, back])
}

/// The pairs of precedences of which `claim` needs one, where each of its two sides has some.
fn alternatives(model: &Model, claim: Claim) -> Vec<[Precedence; 2]> {
    let Some(&[a, b]) = model.parts(claim, false).as_deref() else {
        return Vec::new();
    };
    let [a, b] = [a, b].map(|side| {
        let parts = model.parts(side, true).unwrap_or(vec![side]);
        parts
            .into_iter()
            .filter_map(|part| Precedence::of(model, part))
            .collect::<Vec<_>>()
    });
    a.into_iter()
        .filter_map(|there| Some([there, *b.iter().find(|back| back.is_reverse_of(there))?]))
        .collect()
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    // For two times of which the first is the earlier: how far the second is then behind, at least.
    let mut gaps = HashMap::new();
    let mut premises = Premises::new();
    for number in 0..recovery.conjuncts.len() {
        let claim = recovery.conjuncts[number].claim();
        let mut pairs = alternatives(model, claim);
        if let Some(pair) = sides_of_distance(model, claim) {
            spell_out(pair, number, recovery);
            pairs.push(pair);
        }
        for pair @ [there, back] in pairs {
            if there.gap <= 0 || back.gap <= 0 {
                continue;
            }
            // Only the order of the two keeps such a rule, so the first keeps its gaps from all.
            for Precedence { first, second, gap } in pair {
                let known = gaps.entry((first, second)).or_insert(gap);
                *known = gap.max(*known);
            }
            premises.entry(there.edge()).or_default().push(claim);
        }
    }
    let edges: Vec<_> = premises.keys().copied().collect();
    for clique in cover_with_cliques(&edges, recovery.tuning.clique_cover_work) {
        if clique.len() < 3 {
            continue;
        }
        let members: Vec<_> = clique.into_iter().map(Expr).collect();
        let as_starts = lengths(&members, |start, other| gaps[&(start, other)]);
        let as_ends = lengths(&members, |end, other| gaps[&(other, end)]);
        let total = |lengths: &[i64]| {
            lengths
                .iter()
                .map(|&length| i128::from(length))
                .sum::<i128>()
        };
        let (sign, lengths) = if total(&as_ends) > total(&as_starts) {
            (-1, as_ends)
        } else {
            (1, as_starts)
        };
        if !confirmed(
            "a resource",
            check::resource(model, &premises, &members, sign, &lengths),
        ) {
            continue;
        }
        let builder = recovery.builder();
        let task = |(&member, length)| Some((builder.linear(&[(sign, member)], 0).ok()?, length));
        let tasks: Vec<_> = members.iter().zip(lengths).filter_map(task).collect();
        recovery.require(|builder| builder.disjunctive(&tasks));
    }
}

/// Replaces the conjunct of this `number` by the choice between two precedences.
fn spell_out(pair: [Precedence; 2], number: usize, recovery: &mut Recovery) {
    let model = recovery.model;
    let terms = |side: Precedence| [(1, side.first), (-1, side.second)];
    let sides = pair.map(|side| Sum::of(model, &terms(side), side.gap));
    let claim = recovery.conjuncts[number].claim();
    if !confirmed(
        "the sides of a distance",
        check::choice(model, claim, sides),
    ) {
        return;
    }
    let builder = recovery.builder();
    let sums = pair.map(|side| builder.unopened_sum(&terms(side), side.gap));
    if let [Ok(there), Ok(back)] = sums {
        let sides = [there, back].map(|sum| builder.is_at_most_zero(sum));
        recovery.require(|builder| builder.any(&sides));
        recovery.replace(number);
    }
}

//! Sums that follow from whole groups and the sums inside them, which killer sudoku calls the rule
//! of 45.

use std::collections::{BTreeMap, BTreeSet};

use super::houses::Houses;
use crate::model::{Conjunct, Model, Node};
use crate::tuning::ReasoningTuning;

/// A weighted sum of variables, its value, and the rules that say so.
#[derive(Clone, Default)]
pub(super) struct Equation {
    pub weights: BTreeMap<usize, i64>,
    pub total: i128,
    pub rules: Vec<usize>,
}

impl Equation {
    fn add(&mut self, sign: i64, other: &Self) {
        for (&var, &weight) in &other.weights {
            *self.weights.entry(var).or_default() += sign * weight;
        }
        self.weights.retain(|_, weight| *weight != 0);
        self.total += i128::from(sign) * other.total;
        self.rules.extend(&other.rules);
    }

    fn meets(&self, other: &Self) -> bool {
        self.weights
            .keys()
            .any(|var| other.weights.contains_key(var))
    }
}

fn as_cage(model: &Model, conjunct: &Conjunct) -> Option<Equation> {
    let (Node::Zero(sum), true) = (model.node(conjunct.expr), conjunct.holds) else {
        return None;
    };
    let sign = sum.terms.first()?.0;
    let term = |&(weight, term): &(i64, _)| {
        (weight == sign && sign.unsigned_abs() == 1).then_some((model.as_var(term)?.index(), 1))
    };
    Some(Equation {
        weights: sum.terms.iter().map(term).collect::<Option<_>>()?,
        total: -i128::from(sign) * i128::from(sum.constant),
        rules: vec![conjunct.rule],
    })
}

/// The sums of a few variables that stick in or out of up to three groups.
pub(super) fn totals(
    model: &Model,
    houses: &Houses,
    rules: &[Vec<Conjunct>],
    tuning: &ReasoningTuning,
) -> Vec<Equation> {
    let mut groups = Vec::new();
    for group in &houses.groups {
        groups.extend(group.total.map(|total| Equation {
            weights: group.vars.iter().map(|&var| (var, 1)).collect(),
            total,
            rules: group.rules.clone(),
        }));
    }
    let cages: Vec<_> = rules
        .iter()
        .flatten()
        .filter_map(|own| as_cage(model, own))
        .collect();
    let mut unions: Vec<_> = groups
        .iter()
        .enumerate()
        .map(|(at, own)| (vec![at], own.clone()))
        .collect();
    let mut seen = BTreeSet::new();
    let mut found = BTreeMap::new();
    for next in 0..if cages.is_empty() {
        0
    } else {
        tuning.most_unions
    } {
        let Some((members, union)) = unions.get(next).cloned() else {
            break;
        };
        let near = cages.iter().filter(|cage| cage.meets(&union));
        let (inside, across): (Vec<_>, Vec<_>) = near.partition(|cage| {
            cage.weights
                .keys()
                .all(|var| union.weights.contains_key(var))
        });
        let mut rest = union.clone();
        for cages in [&inside, &across] {
            for cage in cages {
                rest.add(-1, cage);
            }
            if !cages.is_empty() && (1..=tuning.widest_total).contains(&rest.weights.len()) {
                found
                    .entry(rest.weights.clone())
                    .or_insert_with(|| rest.clone());
            }
        }
        for (at, group) in groups.iter().enumerate().filter(|_| members.len() < 3) {
            let mut more = [&members[..], &[at]].concat();
            more.sort_unstable();
            if !group.meets(&union)
                && across.iter().any(|cage| cage.meets(group))
                && seen.insert(more.clone())
            {
                let mut larger = union.clone();
                larger.add(1, group);
                unions.push((more, larger));
            }
        }
    }
    let mut found: Vec<_> = found.into_values().collect();
    found.sort_by_key(|own| (own.weights.len(), own.rules.len()));
    found
}

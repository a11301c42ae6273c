//! Sums of `weight * (item == value)` become loads, whose total is known: each item counts towards
//! one value. With weights of 1 they are cardinalities, as in a global cardinality constraint.

use hashbrown::HashMap;

use super::{Recovery, check};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Linear, Model, ModelBuilder, Node, Overflow};
use crate::presolve::check::confirmed;

/// A sum that has a load in it: `sign * load + rest`.
struct Load {
    value: i64,
    /// Each with its weight, which is above 0.
    items: Vec<(Expr, i64)>,
    sign: i64,
    rest: Linear,
    /// The conjunct that compares the sum with 0, if one does.
    conjunct: Option<usize>,
}

/// The loads of different values over the same items.
#[derive(Default)]
struct Family {
    weights: HashMap<Expr, i64>,
    loads: Vec<Load>,
}

/// An item, a value and a weight, if the term is `weight * (item == value)`.
fn as_share(model: &Model, (weight, term): (i64, Expr)) -> Option<(Expr, i64, i64)> {
    let (weight, condition) = match *model.node(term) {
        Node::If(condition, then, Expr::FALSE) => {
            (weight.checked_mul(model.as_constant(then)?)?, condition)
        }
        _ => (weight, term),
    };
    let Node::Member(item, set) = model.node(condition) else {
        return None;
    };
    let (value, high) = set.bounds()?;
    (value == high).then_some((*item, value, weight))
}

impl Load {
    fn of(model: &Model, sum: &Linear, conjunct: Option<usize>) -> Option<Self> {
        let mut shares = sum.terms.iter().filter_map(|&term| as_share(model, term));
        let (_, value, first) = shares.next()?;
        let mut load = Self {
            value,
            items: Vec::new(),
            sign: first.signum(),
            rest: Linear {
                terms: [].into(),
                ..*sum
            },
            conjunct,
        };
        let mut rest = Vec::new();
        for &term in &sum.terms {
            match as_share(model, term) {
                Some((item, own, weight)) if own == value && weight.signum() == load.sign => {
                    load.items.push((item, weight.checked_abs()?))
                }
                Some(_) => return None,
                None => rest.push(term),
            }
        }
        load.rest.terms = rest.into();
        load.items.sort_unstable();
        let repeats = load.items.windows(2).any(|pair| pair[0].0 == pair[1].0);
        (load.items.len() > 1 && !repeats).then_some(load)
    }

    fn expr(&self, builder: &mut ModelBuilder) -> Result<Expr, Overflow> {
        let value = Domain::from(self.value..=self.value);
        let terms: Vec<_> = self
            .items
            .iter()
            .map(|&(item, weight)| (weight, builder.member(item, &value)))
            .collect();
        builder.linear(&terms, 0)
    }
}

impl Family {
    fn admits(&self, load: &Load) -> bool {
        let shared = load
            .items
            .iter()
            .filter_map(|(item, weight)| Some(self.weights.get(item)? == weight));
        let (count, agree) = shared.fold((0, true), |(count, agree), is_same| {
            (count + 1, agree && is_same)
        });
        agree && 2 * count > load.items.len().max(self.weights.len())
    }

    /// The loads of different values. A value may be in several rules, such as a least and a most.
    fn distinct_loads(&self) -> Vec<&Load> {
        let mut loads: Vec<_> = self.loads.iter().collect();
        loads.sort_by_key(|load| load.value);
        loads.dedup_by_key(|load| load.value);
        loads
    }

    /// For each item, ascending: its weight, and whether it has one of the values that count it.
    fn shares(&self, builder: &mut ModelBuilder) -> Vec<(Expr, i64, Expr)> {
        let mut values: HashMap<Expr, Vec<i64>> = HashMap::new();
        for load in self.distinct_loads() {
            for &(item, _) in &load.items {
                values.entry(item).or_default().push(load.value);
            }
        }
        let mut values = Vec::from_iter(values);
        values.sort_unstable();
        let share = |(item, values): (Expr, Vec<i64>)| {
            (
                item,
                self.weights[&item],
                builder.member(item, &values.into_iter().collect()),
            )
        };
        values.into_iter().map(share).collect()
    }
}

fn families(recovery: &Recovery) -> Vec<Family> {
    let model = recovery.model;
    let mut loads = Vec::new();
    for (number, conjunct) in recovery.conjuncts.iter().enumerate() {
        if let (Node::Zero(sum), true) | (Node::AtMostZero(sum), _) =
            (model.node(conjunct.expr), conjunct.holds)
        {
            loads.extend(Load::of(model, sum, Some(number)));
        }
    }
    if let Some(objective) = model.objective {
        for expr in model.topological_order([objective.value]) {
            if let Node::Linear(sum) = model.node(expr) {
                loads.extend(Load::of(model, sum, None));
            }
        }
    }
    let mut families: Vec<Family> = Vec::new();
    let mut by_item: HashMap<Expr, Vec<usize>> = HashMap::new();
    for load in loads {
        let candidates = by_item
            .get(&load.items[0].0)
            .into_iter()
            .flatten()
            .rev()
            .take(recovery.tuning.most_tried_families);
        let number = candidates
            .copied()
            .find(|&number| families[number].admits(&load))
            .unwrap_or(families.len());
        families.resize_with(families.len().max(number + 1), Family::default);
        for &(item, weight) in &load.items {
            if families[number].weights.insert(item, weight).is_none() {
                by_item.entry(item).or_default().push(number);
            }
        }
        families[number].loads.push(load);
    }
    families
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    for family in families(recovery) {
        // Unless most of the values have a load, the total says little.
        let first = family.loads[0].items[0].0;
        let values = model
            .as_var(first)
            .map_or(u128::MAX, |var| model.domain(var).size());
        if values > family.distinct_loads().len() as u128 * 4 / 3 {
            continue;
        }
        let is_equation = |load: &&Load| {
            load.conjunct
                .is_some_and(|at| matches!(model.node(recovery.conjuncts[at].expr), Node::Zero(_)))
        };
        // What overflows is left out, which loses no solution.
        let _ = if family.distinct_loads().iter().all(is_equation) {
            add_up_equations(&family, recovery)
        } else {
            name_loads(&family, recovery)
        };
    }
}

/// Each load equals the rest of its sum, so those rests have the total. Where every item counts,
/// the rests times their values also add up to the items themselves.
fn add_up_equations(family: &Family, recovery: &mut Recovery) -> Result<(), Overflow> {
    let loads = family.distinct_loads();
    let total: i128 = family
        .weights
        .values()
        .map(|&weight| i128::from(weight))
        .sum();
    let constants: i128 = loads
        .iter()
        .map(|load| i128::from(load.sign) * i128::from(load.rest.constant))
        .sum();
    if total + constants == 0 && loads.iter().all(|load| load.rest.terms.is_empty()) {
        return Ok(());
    }
    let builder = recovery.builder();
    let shares = family.shares(builder);
    let mut counted: Vec<_> = shares
        .iter()
        .map(|&(_, weight, counts)| (weight, counts))
        .collect();
    let mut valued: Vec<_> = shares
        .iter()
        .map(|&(item, weight, _)| (weight, item))
        .collect();
    for load in &loads {
        let rest = builder.linear(&load.rest.terms, load.rest.constant)?;
        counted.push((load.sign, rest));
        valued.push((load.value.checked_mul(load.sign).ok_or(Overflow)?, rest));
    }
    let do_all_count = shares.iter().all(|&(_, _, counts)| counts == Expr::TRUE);
    require_total(&counted, &loads, |_| 1, recovery)?;
    if do_all_count {
        require_total(&valued, &loads, |load| load.value, recovery)?;
    }
    Ok(())
}

/// Requires that `terms` add up to 0, which is what the equations of `loads` say when each is
/// multiplied by its `factor`.
fn require_total(
    terms: &[(i64, Expr)],
    loads: &[&Load],
    factor: impl Fn(&Load) -> i64,
    recovery: &mut Recovery,
) -> Result<(), Overflow> {
    let mut equations = Vec::new();
    for &load in loads {
        if let Some(conjunct) = load.conjunct.map(|number| recovery.conjuncts[number])
            && let (Node::Zero(sum), true) = (recovery.model.node(conjunct.expr), conjunct.holds)
        {
            equations.push((i128::from(factor(load)) * i128::from(load.sign), sum));
        }
    }
    let builder = recovery.builder();
    let total = builder.linear(terms, 0)?;
    let sum = builder.unopened_sum(&[(1, total)], 0)?;
    if confirmed(
        "a total of loads",
        check::combination(&builder.model, &sum, &equations),
    ) {
        recovery.require(|builder| builder.equal(total, Expr::FALSE));
    }
    Ok(())
}

/// Gives each load an expression of its own, for the rules and the total to share.
fn name_loads(family: &Family, recovery: &mut Recovery) -> Result<(), Overflow> {
    let builder = recovery.builder();
    let mut total: Vec<_> = family
        .shares(builder)
        .into_iter()
        .map(|(_, weight, counts)| (-weight, counts))
        .collect();
    for load in family.distinct_loads() {
        total.push((1, load.expr(builder)?));
    }
    let total = builder.unopened_sum(&total, 0)?;
    if !confirmed(
        "a total of loads",
        check::combination(&builder.model, &total, &[]),
    ) {
        return Ok(());
    }
    recovery.require(|builder| builder.is_zero(total));
    for load in &family.loads {
        let Some(number) = load.conjunct else {
            continue;
        };
        let conjunct = recovery.conjuncts[number];
        let node @ (Node::Zero(plain) | Node::AtMostZero(plain)) =
            recovery.model.node(conjunct.expr)
        else {
            continue;
        };
        let is_equation = matches!(node, Node::Zero(_));
        let builder = recovery.builder();
        let terms = [&load.rest.terms[..], &[(load.sign, load.expr(builder)?)]].concat();
        let sum = builder.unopened_sum(&terms, load.rest.constant)?;
        if !confirmed(
            "a load",
            check::combination(&builder.model, &sum, &[(1, plain)]),
        ) {
            continue;
        }
        recovery.replace(number);
        recovery.require(|builder| {
            let truth = if is_equation {
                builder.is_zero(sum)
            } else {
                builder.is_at_most_zero(sum)
            };
            if conjunct.holds {
                truth
            } else {
                builder.not(truth)
            }
        });
    }
    Ok(())
}

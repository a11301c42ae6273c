//! Move pruning: pairs of operators that the least cheapest plan never has one after the other.
//!
//! The second may come earlier in move order and commute with the first, so that they could change
//! places. Or the two may do no more than one cheaper move, or none.

use hashbrown::HashMap;

use super::machine::Machine;
use super::operator::{Operator, Source};
use crate::control::Control;
use crate::expr::Var;
use crate::model::Model;

/// Stands for the operator before the first.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Redundancy {
    /// By operator: a bit for each that need not follow it.
    rows: Vec<Box<[u64]>>,
}

/// For each variable that changes: the one that decides its value, and the value for each of that
/// one's.
type Mapping = Vec<(Var, Var, Vec<i64>)>;

impl Redundancy {
    pub fn new(machine: &Machine, control: &Control) -> Self {
        let Machine {
            model, operators, ..
        } = machine;
        let tuning = &control.tuning.moves;
        let is_paid = |own: &Operator| model.bounds[own.cost.index()].0 > 0;
        if control.is_plain
            || operators.len() > tuning.most_paired_operators
            || machine.has_separate_rules()
            || !operators.iter().all(is_paid)
        {
            return Self::default();
        }
        let uses: Vec<_> = operators.iter().map(|own| Uses::of(model, own)).collect();
        let is_total = |own: &&Operator| is_total(machine, own);
        let totals: Vec<_> = operators.iter().filter(is_total).collect();
        let has_few = totals.len() <= tuning.most_composed_operators;
        let mut single = HashMap::new();
        single.insert(Mapping::new(), 0);
        for &operator in totals.iter().filter(|_| has_few) {
            let cost = model.bounds[operator.cost.index()].0 as u64;
            let least = single
                .entry(composition(model, &[operator]))
                .or_insert(cost);
            *least = cost.min(*least);
        }
        let mut rows = Vec::new();
        for (first, first_uses) in operators.iter().zip(&uses) {
            if control.stopped().is_some() {
                return Self::default();
            }
            let mut row = vec![0; operators.len().div_ceil(64)];
            for (place, second) in operators.iter().enumerate() {
                let is_earlier = second.number < first.number;
                let mut is_needless = is_earlier && first_uses.are_apart_from(&uses[place]);
                if !is_needless && has_few && is_total(&first) && is_total(&second) {
                    let both = composition(model, &[first, second]);
                    let cost = [first, second].map(|own| model.bounds[own.cost.index()].0 as u64);
                    is_needless = single
                        .get(&both)
                        .is_some_and(|&own| own < cost[0] + cost[1])
                        || is_earlier && both == composition(model, &[second, first]);
                }
                row[place / 64] |= u64::from(is_needless) << (place % 64);
            }
            rows.push(row.into());
        }
        Self { rows }
    }

    /// The operators that need not follow `first`.
    #[inline(always)]
    pub fn after(&self, first: u32) -> Needless<'_> {
        Needless(self.rows.get(first as usize).map_or(&[], |row| row))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Needless<'a>(&'a [u64]);

impl Needless<'_> {
    #[inline(always)]
    pub fn has(self, operator: u32) -> bool {
        let word = self.0.get(operator as usize / 64);
        word.is_some_and(|word| word >> (operator % 64) & 1 == 1)
    }
}

/// A bit for each variable that an operator reads or writes, and for each that it writes.
struct Uses {
    touched: Vec<u64>,
    written: Vec<u64>,
}

impl Uses {
    fn of(model: &Model, operator: &Operator) -> Self {
        let bits = |vars: &[Var]| {
            let mut bits = vec![0; model.variables.len().div_ceil(64)];
            for var in vars {
                bits[var.index() / 64] |= 1 << (var.index() % 64);
            }
            bits
        };
        let written: Vec<_> = operator.updates.iter().map(|own| own.target).collect();
        let mut touched = model.vars_among(&model.topological_order(operator.roots()));
        touched.extend(operator.demands.iter().map(|demand| demand.0));
        touched.extend(&written);
        Self {
            touched: bits(&touched),
            written: bits(&written),
        }
    }

    fn are_apart_from(&self, other: &Self) -> bool {
        let are_disjoint = |a: &[u64], b: &[u64]| a.iter().zip(b).all(|(a, b)| a & b == 0);
        are_disjoint(&self.written, &other.touched) && are_disjoint(&other.written, &self.touched)
    }
}

/// Whether `operator` is always available at one cost, and only maps narrow variables to others.
fn is_total(machine: &Machine, operator: &Operator) -> bool {
    let is_narrow = |var| machine.layout.is_narrow(var);
    let is_map = |source: &Source| source.var().is_some_and(is_narrow);
    operator.demands.is_empty()
        && operator.conditions.is_empty()
        && machine.model.as_constant(operator.cost).is_some()
        && operator
            .updates
            .iter()
            .all(|own| is_narrow(own.target) && is_map(&own.source))
}

/// What some total operators do in turn.
fn composition(model: &Model, operators: &[&Operator]) -> Mapping {
    let updates = operators.iter().flat_map(|operator| &operator.updates);
    let mut targets: Vec<_> = updates.map(|update| update.target).collect();
    targets.sort_unstable();
    targets.dedup();
    let mut mapping = Mapping::new();
    for target in targets {
        let mut origin = target;
        let mut sources = Vec::new();
        for operator in operators.iter().rev() {
            if let Some(update) = operator.update_of(origin) {
                origin = update.source.var().unwrap_or(origin);
                sources.push(&update.source);
            }
        }
        let values = model.domain(origin).values();
        let result = |value| sources.iter().rev().fold(value, |value, own| own.at(value));
        let results: Vec<_> = values.map(result).collect();
        if origin != target || !model.domain(origin).values().eq(results.iter().copied()) {
            mapping.push((target, origin, results));
        }
    }
    mapping
}

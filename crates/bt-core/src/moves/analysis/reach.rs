//! The values that each variable may take, by abstract interpretation of the operators.
//!
//! If most operators fix one variable, such as where a player stands, there is a set for each of
//! its values. That is how "the square under the blank holds 0" is found.

use std::collections::BTreeSet;

use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Var;
use crate::model::Model;
use crate::moves::layout::NARROW;
use crate::moves::machine::Machine;
use crate::moves::operator::{Operator, Source, Update, is_narrow, only};
use crate::moves::pieces::Pieces;

/// A set of values of a narrow variable, by their distance from its least. A variable that is not
/// narrow always has the full set.
#[derive(Clone, Copy, Default, PartialEq)]
struct Codes([u64; 1 << NARROW >> 6]);

impl Codes {
    const FULL: Self = Self([u64::MAX; 1 << NARROW >> 6]);

    fn of(model: &Model, var: Var, values: impl IntoIterator<Item = i64>) -> Self {
        if !is_narrow(model, var) {
            return Self::FULL;
        }
        let mut codes = Self::default();
        for value in values {
            let code = value.abs_diff(least(model, var)) as usize;
            codes.0[code / 64] |= 1 << (code % 64);
        }
        codes
    }

    fn has(self, code: usize) -> bool {
        self.0[code / 64] >> (code % 64) & 1 == 1
    }

    fn values(self, model: &Model, var: Var) -> impl Iterator<Item = i64> {
        let least = least(model, var);
        let values = model.domain(var).values();
        values.filter(move |value| self.has(value.abs_diff(least) as usize))
    }

    fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    /// Says whether that added any.
    fn add(&mut self, other: Self) -> bool {
        let before = *self;
        self.0 = std::array::from_fn(|word| before.0[word] | other.0[word]);
        *self != before
    }
}

fn least(model: &Model, var: Var) -> i64 {
    model.bounds[var.expr().index()].0
}

pub(super) struct Reach {
    key: Option<Var>,
    /// By the key's code, and then by variable. A row is empty if the key never has that value.
    rows: Vec<Vec<Codes>>,
}

impl Reach {
    /// `None` after a stop.
    pub fn new(
        machine: &Machine,
        start: &[i64],
        pieces: Option<&Pieces>,
        control: &Control,
    ) -> Option<Self> {
        let Machine {
            model, operators, ..
        } = machine;
        let key = key(model, operators).filter(|&var| pieces.is_none_or(|own| !own.changes(var)));
        let mut reach = Self {
            key,
            rows: vec![Vec::new(); key.map_or(1, |_| 1 << NARROW)],
        };
        let mut takers = vec![Vec::new(); reach.rows.len()];
        for operator in operators {
            let codes = |(var, set): &(Var, Domain)| (*var, Codes::of(model, *var, set.values()));
            let demands: Vec<_> = operator.demands.iter().map(codes).collect();
            for row in reach.rows_of(model, operator) {
                takers[row].push((operator, demands.clone()));
            }
        }
        let alone = |var: Var| Codes::of(model, var, [start[var.index()]]);
        let mut first: Vec<_> = model.vars().map(alone).collect();
        for (var, value) in pieces.map_or(Vec::new(), |pieces| pieces.images_of(start)) {
            first[var.index()].add(Codes::of(model, var, [value]));
        }
        let mut pending = BTreeSet::new();
        reach.add(model, &first, &mut pending);
        let mut work_left = control.tuning.moves.most_reach_steps;
        while let Some(row) = pending.pop_first() {
            control.running()?;
            for (operator, demands) in &takers[row] {
                let Some(left) = work_left.checked_sub(first.len()) else {
                    reach.key = None;
                    reach.rows = vec![vec![Codes::FULL; first.len()]];
                    return Some(reach);
                };
                work_left = left;
                if let Some(after) = image(model, operator, demands, &reach.rows[row]) {
                    reach.add(model, &after, &mut pending);
                }
            }
        }
        Some(reach)
    }

    fn rows_with(&self, model: &Model, values: impl IntoIterator<Item = i64>) -> Vec<usize> {
        let row = |key, value: i64| value.abs_diff(least(model, key)) as usize;
        match self.key {
            Some(key) => values.into_iter().map(|value| row(key, value)).collect(),
            None => vec![0],
        }
    }

    fn rows_of(&self, model: &Model, operator: &Operator) -> Vec<usize> {
        let allowed = self.key.map(|key| operator.allowed(model, key));
        self.rows_with(model, allowed.into_iter().flat_map(Domain::values))
    }

    /// Takes in a set of positions, and notes the rows that grow.
    fn add(&mut self, model: &Model, sets: &[Codes], grown: &mut BTreeSet<usize>) {
        let keys = self.key.map(|key| sets[key.index()].values(model, key));
        for row in self.rows_with(model, keys.into_iter().flatten()) {
            self.rows[row].resize(sets.len(), Codes::default());
            let mut has_grown = false;
            for (var, own) in model.vars().zip(&mut self.rows[row]) {
                has_grown |= own.add(if Some(var) == self.key {
                    Codes::of(model, var, [least(model, var) + row as i64])
                } else {
                    sets[var.index()]
                });
            }
            if has_grown {
                grown.insert(row);
            }
        }
    }

    fn union(&self, model: &Model, rows: &[usize], var: Var) -> Domain {
        if !is_narrow(model, var) {
            return model.domain(var).clone();
        }
        let mut codes = Codes::default();
        for &row in rows {
            codes.add(self.rows[row].get(var.index()).copied().unwrap_or_default());
        }
        codes.values(model, var).collect()
    }

    /// By variable: its values.
    pub fn possible(&self, model: &Model) -> Vec<Domain> {
        let rows: Vec<_> = (0..self.rows.len()).collect();
        model
            .vars()
            .map(|var| self.union(model, &rows, var))
            .collect()
    }

    /// `operator`, demanding of the variables that it uses what they have anyway; `None` if it is
    /// never available.
    pub fn tightened(&self, model: &Model, operator: &Operator) -> Option<Operator> {
        let rows = self.rows_of(model, operator);
        let mut vars = operator.sources();
        vars.extend(operator.updates.iter().map(|update| update.target));
        vars.extend(operator.demands.iter().map(|demand| demand.0));
        vars.sort_unstable();
        vars.dedup();
        let mut tight = operator.clone();
        for var in vars {
            tight
                .demand(model, var, &self.union(model, &rows, var))
                .then_some(())?;
        }
        tight.settle(model);
        Some(tight)
    }

    /// The checker: whether the start is among its positions, and no operator leads out of them.
    pub fn is_closed(&self, machine: &Machine, start: &[i64]) -> bool {
        let model = &machine.model;
        let keeps = |operator: &Operator, row: usize| {
            let sets = &self.rows[row];
            let before = |var: Var| {
                let allowed = operator.allowed(model, var);
                sets[var.index()]
                    .values(model, var)
                    .filter(|&value| allowed.contains(value))
            };
            let is_barred =
                |&(var, _): &(Var, Domain)| is_narrow(model, var) && before(var).next().is_none();
            if sets.is_empty() || operator.demands.iter().any(is_barred) {
                return true;
            }
            let mut after = sets.clone();
            for &(var, _) in &operator.demands {
                after[var.index()] = Codes::of(model, var, before(var));
            }
            for Update { target, source, .. } in &operator.updates {
                after[target.index()] = match (source, source.var()) {
                    (Source::Constant(value), _) => Codes::of(model, *target, [*value]),
                    (_, Some(var)) if is_narrow(model, var) => {
                        Codes::of(model, *target, before(var).map(|value| source.at(value)))
                    }
                    _ => Codes::of(model, *target, model.domain(*target).values()),
                };
            }
            let key = self.key.map(Var::index);
            let keys = self
                .key
                .into_iter()
                .flat_map(|key| after[key.index()].values(model, key));
            self.rows_with(model, keys).into_iter().all(|next| {
                let next = &self.rows[next];
                let is_within =
                    |var: usize| Some(var) == key || after[var].and(next[var]) == after[var];
                !next.is_empty() && (0..after.len()).all(is_within)
            })
        };
        let is_safe = |operator| {
            self.rows_of(model, operator)
                .into_iter()
                .all(|row| keeps(operator, row))
        };
        self.admits(model, start) && machine.operators.iter().all(is_safe)
    }

    /// Whether a position with these values may be reachable.
    pub fn admits(&self, model: &Model, values: &[i64]) -> bool {
        let row = self.rows_with(model, self.key.map(|key| values[key.index()]))[0];
        let row = &self.rows[row];
        let is_in = |var: Var| {
            Codes::of(model, var, [values[var.index()]]).and(row[var.index()]) != Codes::default()
        };
        row.len() == values.len() && model.vars().all(is_in)
    }
}

/// The narrow variable that the most operators fix, if that is over half of them.
fn key(model: &Model, operators: &[Operator]) -> Option<Var> {
    let mut uses = vec![0; model.variables.len()];
    for (var, set) in operators.iter().flat_map(|operator| &operator.demands) {
        uses[var.index()] += usize::from(only(set).is_some());
    }
    let narrow = model.vars().filter(|&var| is_narrow(model, var));
    let key = narrow.max_by_key(|var| uses[var.index()])?;
    (2 * uses[key.index()] > operators.len()).then_some(key)
}

/// What `operator` may make of the positions within `row`.
fn image(
    model: &Model,
    operator: &Operator,
    demands: &[(Var, Codes)],
    row: &[Codes],
) -> Option<Vec<Codes>> {
    let is_met = |&(var, codes): &(Var, Codes)| row[var.index()].and(codes) != Codes::default();
    demands.iter().all(is_met).then_some(())?;
    let mut sets = row.to_vec();
    for &(var, codes) in demands {
        sets[var.index()] = sets[var.index()].and(codes);
    }
    let mut results = Vec::new();
    for update in &operator.updates {
        let target = update.target;
        results.push(match (&update.source, update.source.var()) {
            (Source::Constant(value), _) => Codes::of(model, target, [*value]),
            (source, Some(var)) if is_narrow(model, var) => {
                let values = sets[var.index()].values(model, var);
                Codes::of(model, target, values.map(|value| source.at(value)))
            }
            _ => Codes::of(model, target, model.domain(target).values()),
        });
    }
    for (update, codes) in operator.updates.iter().zip(results) {
        sets[update.target.index()] = codes;
    }
    Some(sets)
}

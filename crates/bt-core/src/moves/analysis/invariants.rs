//! Proving that no plan exists, by a number that no move changes.
//!
//! The number is a sum modulo 2 or 3. It has a weight for each value of each variable, and modulo
//! 2 also the sign of each family whose values differ. Every operator gives linear equations for
//! the weights.

use super::null_space::{NullSpace, Row, add_to};
use super::{Analysis, Family};
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Var;
use crate::model::Model;
use crate::moves::operator::{Operator, Source};

/// A number whose remainder by `modulus` no move changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// 2 or 3.
    pub modulus: u8,
    /// Lists of variables. Each pair in a list whose values are in falling order adds 1.
    pub inversions: Vec<Vec<Var>>,
    /// A variable, a value, and what it adds if the one has the other.
    pub weights: Vec<(Var, i64, u8)>,
    /// The remainder at the start.
    pub at_start: u8,
}

/// A proof that a puzzle has no plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstruction {
    /// Lists of variables whose values the moves only rearrange.
    pub rearranged: Vec<Vec<Var>>,
    /// Take any position that meets the goal, keeps to those lists and has only values that moves
    /// can give. One of these differs there from the start. If there are none, there is no such
    /// position.
    pub invariants: Vec<Invariant>,
}

/// The unknowns: a weight for each value of a variable but its first, and then one for each sign.
struct Features<'a> {
    analysis: &'a Analysis,
    /// By variable: the place of its first weight, and its values. One with too many has none.
    values: Vec<(usize, Vec<i64>)>,
    first_sign: usize,
    signed: Vec<&'a Family>,
}

impl<'a> Features<'a> {
    fn new(analysis: &'a Analysis, most_values: u128) -> Self {
        let mut values = Vec::new();
        let mut count = 0;
        for possible in &analysis.possible {
            let mut own = Vec::new();
            if possible.size() <= most_values {
                own.extend(possible.values().skip(1));
            }
            count += own.len();
            values.push((count - own.len(), own));
        }
        Self {
            analysis,
            values,
            first_sign: count,
            signed: analysis
                .families
                .iter()
                .filter(|own| own.is_distinct())
                .collect(),
        }
    }

    fn term(&self, var: Var, value: i64, factor: i64) -> Option<(usize, i64)> {
        let (first, values) = &self.values[var.index()];
        Some((first + values.binary_search(&value).ok()?, factor))
    }

    fn is_weighed(&self, var: Var) -> bool {
        !self.values[var.index()].1.is_empty()
    }

    /// The rows that make every weight of `var` 0.
    fn ignoring(&self, var: Var) -> impl Iterator<Item = Row> {
        let (first, values) = &self.values[var.index()];
        (*first..first + values.len()).map(|place| vec![(place, 1)])
    }

    fn at(&self, model: &Model, position: &[i64], factor: i64) -> Row {
        let terms = model
            .vars()
            .filter_map(|var| self.term(var, position[var.index()], factor));
        let mut row: Row = terms.collect();
        for (place, family) in (self.first_sign..).zip(&self.signed) {
            let values: Vec<_> = family
                .vars
                .iter()
                .map(|var| position[var.index()])
                .collect();
            row.push((place, factor * inversions(&values)));
        }
        row
    }

    /// The rows that are all 0 if the operator at `place` changes the number nowhere.
    fn changes(&self, model: &Model, place: usize, operator: &Operator) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut base = Row::new();
        let mut vars = Vec::new();
        let mut updates = Vec::new();
        for update in &operator.updates {
            let target = update.target;
            let is_known = |var| operator.allowed(model, var).size() <= self.first_sign as u128 + 1;
            match (&update.source, update.source.var()) {
                _ if !self.is_weighed(target) => continue,
                (Source::Constant(value), _) => base.extend(self.term(target, *value, 1)),
                (_, Some(var)) if is_known(var) => {
                    vars.push(var);
                    updates.push(update);
                }
                _ => rows.extend(self.ignoring(target)),
            }
            vars.push(target);
        }
        vars.sort_unstable();
        vars.dedup();
        // The change is a sum with a part for each variable, so each part must be constant.
        for var in vars {
            let part = |value: i64, factor: i64| {
                let mut row = Row::new();
                if operator.update_of(var).is_some() {
                    row.extend(self.term(var, value, -factor));
                }
                for update in updates.iter().filter(|own| own.source.var() == Some(var)) {
                    row.extend(self.term(update.target, update.source.at(value), factor));
                }
                row
            };
            let mut values = operator.allowed(model, var).values();
            let first = values.next().expect("a demand can be met");
            base.extend(part(first, 1));
            rows.extend(values.map(|value| [part(value, 1), part(first, -1)].concat()));
        }
        for (sign, family) in (self.first_sign..).zip(&self.signed) {
            let origins: Vec<_> = family.origins[place]
                .iter()
                .map(|own| own.1 as i64)
                .collect();
            base.push((sign, inversions(&origins)));
        }
        rows.push(base);
        rows
    }

    /// The weights that no operator changes; `None` if that is too much work.
    fn invariants(&self, model: &Model, modulus: u8, control: &Control) -> Option<NullSpace> {
        let mut space = NullSpace::new(modulus, self.first_sign + self.signed.len());
        if modulus != 2 {
            space.basis.truncate(self.first_sign);
        }
        for (place, operator) in self.analysis.operators.iter().enumerate() {
            control.running()?;
            (space.work < control.tuning.moves.most_invariant_work).then_some(())?;
            for row in self.changes(model, place, operator) {
                space.add(&row);
            }
            (!space.basis.is_empty()).then_some(())?;
        }
        Some(space)
    }

    /// `weights` for people: each variable's commonest weight is made 0.
    fn describe(&self, model: &Model, weights: &[u8], modulus: u8, start: &[i64]) -> Invariant {
        let mut invariant = Invariant {
            modulus,
            inversions: Vec::new(),
            weights: Vec::new(),
            at_start: 0,
        };
        let mut at_start = 0;
        for (family, &weight) in self.signed.iter().zip(&weights[self.first_sign..]) {
            if weight != 0 {
                let values: Vec<_> = family.vars.iter().map(|var| start[var.index()]).collect();
                at_start += inversions(&values);
                invariant.inversions.push(family.vars.clone());
            }
        }
        for var in model.vars().filter(|&var| self.is_weighed(var)) {
            let weight = |value| self.term(var, value, 1).map_or(0, |own| weights[own.0]);
            let values = || self.analysis.possible[var.index()].values();
            let uses = |own: &u8| values().filter(|&value| weight(value) == *own).count();
            let commonest = (0..modulus).rev().max_by_key(uses).unwrap_or(0);
            for value in values().filter(|&value| weight(value) != commonest) {
                let own = (weight(value) + modulus - commonest) % modulus;
                invariant.weights.push((var, value, own));
                at_start += i64::from(own) * i64::from(value == start[var.index()]);
            }
        }
        invariant.at_start = (at_start % i64::from(modulus)) as u8;
        invariant
    }

    /// An invariant of `space` that `gap` does not make 0, with few weights if that is easily had.
    fn separating(
        &self,
        model: &Model,
        mut space: NullSpace,
        gap: &Row,
        start: &[i64],
    ) -> Option<(Vec<u8>, Invariant)> {
        let mut best = space.add(gap)?;
        let describe = |weights: &[u8]| self.describe(model, weights, space.modulus, start);
        let mut fewest = describe(&best).weights.len();
        for other in &space.basis {
            let mut sum = best.clone();
            for _ in 1..space.modulus {
                add_to(&mut sum, other, space.modulus);
                let count = describe(&sum).weights.len();
                if count < fewest {
                    (best, fewest) = (sum.clone(), count);
                }
            }
        }
        let invariant = describe(&best);
        Some((best, invariant))
    }
}

/// How many pairs are in falling order.
fn inversions(values: &[i64]) -> i64 {
    let later = |place: usize| {
        values[place..]
            .iter()
            .filter(|&&own| own < values[place])
            .count()
    };
    (0..values.len()).map(later).sum::<usize>() as i64
}

/// A proof that no goal can be reached from `start`, if one is found.
pub(super) fn find(
    model: &Model,
    analysis: &Analysis,
    start: &[i64],
    control: &Control,
) -> Option<Obstruction> {
    let tuning = &control.tuning.moves;
    let mut proof = Obstruction {
        rearranged: analysis
            .families
            .iter()
            .map(|own| own.vars.clone())
            .collect(),
        invariants: Vec::new(),
    };
    if analysis.goals.as_ref().is_some_and(Vec::is_empty) {
        return Some(proof);
    }
    let features = Features::new(analysis, tuning.most_weighed_values);
    (features.first_sign <= tuning.most_weights).then_some(())?;
    let mut spaces: Vec<_> = [2, 3]
        .into_iter()
        .filter_map(|modulus| features.invariants(model, modulus, control))
        .collect();
    let gap = |goal: &[i64]| [features.at(model, goal, 1), features.at(model, start, -1)].concat();
    let gaps: Vec<Row> = match &analysis.goals {
        Some(goals) => goals.iter().map(|goal| gap(goal)).collect(),
        // Only the weights that are alike for all the values which a goal allows are of use.
        None => {
            let lowest = |own: &Domain| Some(own.bounds()?.0);
            let goal: Vec<_> = analysis
                .goal_values
                .iter()
                .map(lowest)
                .collect::<Option<_>>()?;
            for space in &mut spaces {
                for sign in 0..features.signed.len() {
                    space.add(&[(features.first_sign + sign, 1)]);
                }
                for var in model.vars().filter(|&var| features.is_weighed(var)) {
                    for value in analysis.goal_values[var.index()].values() {
                        let terms = [(value, 1), (goal[var.index()], -1)];
                        let terms = terms.map(|(own, factor)| features.term(var, own, factor));
                        space.add(&terms.into_iter().flatten().collect::<Row>());
                    }
                }
            }
            vec![gap(&goal)]
        }
    };
    let tells =
        |space: &NullSpace, gap: &Row| space.basis.iter().any(|own| space.value(own, gap) != 0);
    let mut open = Vec::new();
    for gap in gaps {
        open.push((spaces.iter().find(|space| tells(space, &gap))?, gap));
    }
    while let Some((space, gap)) = open.first() {
        control.running()?;
        let space = *space;
        let (weights, invariant) = features.separating(model, space.clone(), gap, start)?;
        open.retain(|(_, gap)| space.value(&weights, gap) == 0);
        proof.invariants.push(invariant);
    }
    Some(proof)
}

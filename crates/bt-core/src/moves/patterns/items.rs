//! The parts of a position that a pattern database can follow, and what each operator does to them.
//!
//! An item is a variable, whose places are its values. Or it is a value that the moves carry around
//! a family, whose places are the family's variables.

use crate::expr::Var;
use crate::model::Model;
use crate::moves::analysis::{Analysis, Family};
use crate::moves::operator::{Operator, Source, is_narrow};

/// Stands for no place.
pub(super) const NOWHERE: u8 = u8::MAX;

/// An item, or several that are alike.
#[derive(Debug)]
pub(super) struct Kind {
    /// By place: the variable and the value that say an item is there.
    pub places: Vec<(Var, i64)>,
    /// The family in which no two items have the same place, if it is of one.
    pub family: Option<usize>,
    pub count: usize,
    /// The places where it may be at a goal.
    pub goals: Vec<u8>,
    /// By operator and place: where an item that is there afterwards was before.
    pub origins: Vec<u8>,
    /// By place: the operators that bring an item there.
    pub arrivals: Vec<Vec<u32>>,
}

impl Kind {
    fn new(
        analysis: &Analysis,
        places: Vec<(Var, i64)>,
        family: Option<usize>,
        count: usize,
        origins: Vec<u8>,
    ) -> Self {
        let mut arrivals = vec![Vec::new(); places.len()];
        for (operator, own) in (0..).zip(origins.chunks(places.len())) {
            for (place, &origin) in own.iter().enumerate() {
                if origin != NOWHERE && usize::from(origin) != place {
                    arrivals[place].push(operator);
                }
            }
        }
        let is_goal = |&place: &u8| {
            let (var, value) = places[usize::from(place)];
            analysis.goal_values[var.index()].contains(value)
        };
        Self {
            goals: (0..places.len() as u8).filter(is_goal).collect(),
            places,
            family,
            count,
            origins,
            arrivals,
        }
    }

    #[inline(always)]
    pub fn origin(&self, operator: u32, place: u8) -> u8 {
        self.origins[operator as usize * self.places.len() + usize::from(place)]
    }

    /// Whether most operators are available only if they move it, as with a player or a blank.
    pub fn is_pivot(&self) -> bool {
        let operators = self.origins.len() / self.places.len();
        let moving = (0..operators as u32).filter(|&own| !self.may_stay(own));
        self.count == 1 && 2 * moving.count() > operators
    }

    pub fn may_stay(&self, operator: u32) -> bool {
        (0..self.places.len() as u8).any(|place| self.origin(operator, place) == place)
    }

    /// `var` as an item with these `values`, unless an operator loses track of it.
    fn of_variable(
        model: &Model,
        analysis: &Analysis,
        var: Var,
        values: &[i64],
        family: Option<usize>,
    ) -> Option<Self> {
        let mut origins = Vec::new();
        for operator in &analysis.operators {
            let mut own = vec![NOWHERE; values.len()];
            let source = match operator.update_of(var).map(|update| &update.source) {
                None => &Source::Copy(var),
                Some(source) if !follows_itself(source, var) => return None,
                Some(source) => source,
            };
            let allowed = operator.allowed(model, var);
            for (place, &value) in (0..).zip(values).filter(|own| allowed.contains(*own.1)) {
                if let Ok(after) = values.binary_search(&source.at(value)) {
                    (std::mem::replace(&mut own[after], place) == NOWHERE).then_some(())?;
                }
            }
            origins.extend(own);
        }
        let places = values.iter().map(|&value| (var, value)).collect();
        Some(Self::new(analysis, places, family, 1, origins))
    }

    /// The copies of `value` in the family at `number`.
    fn of_value(model: &Model, analysis: &Analysis, number: usize, value: i64) -> Self {
        let family = &analysis.families[number];
        let count = family.counts[&value];
        let mut origins = Vec::new();
        for (operator, moved) in analysis.operators.iter().zip(&family.origins) {
            let mut own: Vec<_> = (0..family.vars.len()).collect();
            for &(to, from) in moved {
                own[to] = from;
            }
            let is_demanded = |&var: &Var| count == 1 && operator.fixed(model, var) == Some(value);
            let demanded = family.vars.iter().position(is_demanded);
            let origin = |from: usize| {
                let is_allowed = operator.allowed(model, family.vars[from]).contains(value)
                    && demanded.is_none_or(|only| only == from);
                if is_allowed { from as u8 } else { NOWHERE }
            };
            origins.extend(own.into_iter().map(origin));
        }
        let places = family.vars.iter().map(|&var| (var, value)).collect();
        Self::new(analysis, places, Some(number), count, origins)
    }
}

fn follows_itself(source: &Source, var: Var) -> bool {
    matches!(source, Source::Constant(_)) || source.var() == Some(var)
}

/// Whether the values of `family` are best seen as the places of its variables.
fn holds_places(family: &Family, operators: &[Operator]) -> bool {
    let mut updates = operators.iter().flat_map(|operator| &operator.updates);
    family.is_distinct()
        && updates.all(|own| {
            !family.vars.contains(&own.target) || follows_itself(&own.source, own.target)
        })
}

/// Every kind of item that moves; none if their tables would have over `most_entries`.
pub(super) fn kinds(model: &Model, analysis: &Analysis, most_entries: usize) -> Vec<Kind> {
    let facts = analysis
        .possible
        .iter()
        .map(|own| own.size().min(NOWHERE.into()) as usize);
    if facts
        .sum::<usize>()
        .saturating_mul(analysis.operators.len())
        > most_entries
    {
        return Vec::new();
    }
    let mut kinds = Vec::new();
    let mut is_taken = vec![false; model.variables.len()];
    for (number, family) in analysis.families.iter().enumerate() {
        for var in &family.vars {
            is_taken[var.index()] = true;
        }
        if family.vars.len() >= NOWHERE.into() {
            continue;
        }
        let values: Vec<_> = family.counts.keys().copied().collect();
        if holds_places(family, &analysis.operators) {
            let item = |&var| Kind::of_variable(model, analysis, var, &values, Some(number));
            kinds.extend(family.vars.iter().filter_map(item));
            continue;
        }
        // The commonest value is the background that the others move on.
        let repeated = family.counts.iter().rev().filter(|own| *own.1 > 1);
        let background = repeated.max_by_key(|own| own.1).map(|own| *own.0);
        for value in values
            .into_iter()
            .filter(|&value| Some(value) != background)
        {
            kinds.push(Kind::of_value(model, analysis, number, value));
        }
    }
    for var in model.vars().filter(|var| !is_taken[var.index()]) {
        let possible = &analysis.possible[var.index()];
        if possible.size() < NOWHERE.into() && is_narrow(model, var) {
            let values: Vec<_> = possible.values().collect();
            kinds.extend(Kind::of_variable(model, analysis, var, &values, None));
        }
    }
    kinds.retain(|kind| kind.arrivals.iter().any(|own| !own.is_empty()));
    kinds
}

/// Whether no operator moves more than one item at a time, apart from pivots.
pub(super) fn move_singly(kinds: &[&Kind], analysis: &Analysis) -> bool {
    // By operator: the variable that it brings an item to.
    let mut movers = vec![None; analysis.operators.len()];
    for kind in kinds {
        for (&(var, _), operators) in kind.places.iter().zip(&kind.arrivals) {
            for &operator in operators {
                if *movers[operator as usize].get_or_insert(var) != var {
                    return false;
                }
            }
        }
    }
    true
}

//! Finding the loads that build up along a circuit, for the relaxation's capacity cuts.
//!
//! A load has a variable for each place, its *level*, and rules by which taking an arc makes the
//! level at one end at least that at the other plus a need.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::control::Control;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::lp::program::{Capacity, Column, Form, Program};
use crate::model::{Claim, Linear, Model, Node};

/// Levels of an expression that are looked into, which is enough for
/// `load[next[a]] - load[a] >= 3`.
const DEPTH: usize = 6;

/// `later >= earlier + gap`, for variables by their numbers. `None` stands for 0.
#[derive(Clone, Copy)]
struct Step {
    later: Option<usize>,
    earlier: Option<usize>,
    gap: i128,
}

/// One way into a place: where it is from, and what follows from taking it.
type Way = (usize, Vec<Step>);

/// Gives each tour of `program` its capacities.
pub(super) fn find(model: &Model, domains: &[Domain], program: &mut Program, control: &Control) {
    let mut values: HashMap<Var, Vec<(i64, usize)>> = HashMap::new();
    for &(_, column) in program.tours.iter().flat_map(|tour| &tour.arcs).flatten() {
        if let Column::Is(expr, value) = program.columns[column]
            && let Some(var) = model.as_var(expr)
        {
            values.entry(var).or_default().push((value, column));
        }
    }
    if values.is_empty() || control.is_plain {
        return;
    }
    let mut steps: HashMap<usize, Vec<Step>> = HashMap::new();
    for conjunct in model
        .conjuncts()
        .into_iter()
        .take_while(|_| control.running().is_some())
    {
        let parts = model
            .parts(conjunct.claim(), false)
            .unwrap_or(vec![conjunct.claim()]);
        let Some(var) = successor_in(model, conjunct.expr, &values, DEPTH) else {
            continue;
        };
        for &(value, column) in &values[&var] {
            Taken { model, var, value }.add_steps(&parts, steps.entry(column).or_default());
        }
    }
    for tour in &mut program.tours {
        // A need may belong to the place that is entered or left, and a level may rise or fall.
        for (is_reversed, falls) in [(false, false), (false, true), (true, false), (true, true)] {
            let mut ways: Vec<Vec<Way>> = vec![Vec::new(); tour.arcs.len()];
            for (from, arcs) in tour.arcs.iter().enumerate() {
                for &(to, column) in arcs {
                    let mut own = steps.get(&column).cloned().unwrap_or_default();
                    for step in own.iter_mut().filter(|_| falls) {
                        std::mem::swap(&mut step.later, &mut step.earlier);
                    }
                    let (from, to) = if is_reversed { (to, from) } else { (from, to) };
                    ways[to].push((from, own));
                }
            }
            let bounds = |var: Option<usize>| {
                let (low, high) = var.and_then(|var| domains[var].bounds()).unwrap_or((0, 0));
                let (low, high) = (i128::from(low), i128::from(high));
                if falls { (-high, -low) } else { (low, high) }
            };
            // There may be several loads, such as weight and time.
            for _ in 0..control.tuning.relaxation.most_capacities {
                let levels: Vec<_> = ways.iter().map(|ways| level(ways)).collect();
                tour.capacities.extend(capacity(&ways, &levels, bounds));
                for (ways, level) in ways.iter_mut().zip(levels) {
                    for (_, steps) in ways {
                        steps.retain(|step| step.later != level);
                    }
                }
            }
        }
    }
}

/// A variable of a circuit that `expr` reads.
fn successor_in<T>(
    model: &Model,
    expr: Expr,
    successors: &HashMap<Var, T>,
    depth: usize,
) -> Option<Var> {
    let mut found = None;
    match model.node(expr) {
        Node::Var(var) => return successors.contains_key(var).then_some(*var),
        _ if depth == 0 => {}
        Node::Global(_) => {}
        Node::Element(index, _) => return successor_in(model, *index, successors, depth - 1),
        node => {
            // A rule about one arc is short, and this keeps the walk short too.
            let mut left = 4;
            node.for_each_operand(|operand| {
                if found.is_none() && left > 0 {
                    left -= 1;
                    found = successor_in(model, operand, successors, depth - 1);
                }
            });
        }
    }
    found
}

/// The variable that rises by most of the ways into a place.
fn level(ways: &[Way]) -> Option<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for step in ways.iter().flat_map(|(_, steps)| steps) {
        if let (Some(later), Some(_), 1..) = (step.later, step.earlier, step.gap) {
            *counts.entry(later).or_default() += 1;
        }
    }
    let (var, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    (count > 1).then_some(var)
}

/// The capacity that `levels` show, if the places need more than one load between them.
fn capacity(
    ways: &[Vec<Way>],
    levels: &[Option<usize>],
    bounds: impl Fn(Option<usize>) -> (i128, i128),
) -> Option<Capacity> {
    let mut needs = vec![None; ways.len()];
    // A stretch starts from at least `base`, and ends at `top` or below.
    let (mut base, mut top) = (i128::MAX, i128::MIN);
    for (place, &level) in levels
        .iter()
        .enumerate()
        .filter(|(_, level)| level.is_some())
    {
        let (low, high) = bounds(level);
        let (mut gaps, mut floor) = (Vec::new(), high);
        for (from, steps) in &ways[place] {
            let own = || steps.iter().filter(|step| step.later == level);
            floor = floor.min(
                own()
                    .map(|step| bounds(step.earlier).0 + step.gap)
                    .fold(low, i128::max),
            );
            if levels[*from].is_some() {
                gaps.push(
                    own()
                        .filter(|step| step.earlier == levels[*from])
                        .map(|step| step.gap)
                        .max(),
                );
            }
        }
        if let Some(Some(need @ 0..)) = gaps.into_iter().min() {
            needs[place] = Some(need);
            base = base.min(floor - need);
            top = top.max(high);
        }
    }
    let most = top.checked_sub(base).filter(|&most| most > 0)?;
    (needs.iter().flatten().sum::<i128>() > most).then_some(Capacity { needs, most })
}

/// What the rules come to when one variable has one value.
struct Taken<'a> {
    model: &'a Model,
    var: Var,
    value: i64,
}

impl Taken<'_> {
    /// Adds what follows if one of `parts` holds, and all but one of them fail.
    fn add_steps(&self, parts: &[Claim], steps: &mut Vec<Step>) {
        let mut open = None;
        for &(expr, holds) in parts {
            match self.constant(expr, DEPTH) {
                Some(value) if (value != 0) != holds => {}
                None if open.is_none() => open = Some((expr, holds)),
                _ => return,
            }
        }
        let Some(open) = open else { return };
        for (expr, holds) in self.model.parts(open, true).unwrap_or(vec![open]) {
            let (sum, signs, shift): (_, &[i64], _) = match self.model.node(expr) {
                Node::AtMostZero(sum) if holds => (sum, &[1], 0),
                Node::AtMostZero(sum) => (sum, &[-1], 1),
                Node::Zero(sum) if holds => (sum, &[1, -1], 0),
                Node::Member(item, set) => {
                    let allowed = if holds { set.clone() } else { set.complement() };
                    if let (Some(item), Some((low, high))) =
                        (self.form(*item, DEPTH), allowed.bounds())
                    {
                        steps.extend(step(&Form::constant(low).plus(-1, &item)));
                        steps.extend(step(&item.shifted(-i128::from(high))));
                    }
                    continue;
                }
                _ => continue,
            };
            if let Some(form) = self.sum(sum, DEPTH) {
                steps.extend(
                    signs
                        .iter()
                        .filter_map(|&sign| step(&Form::constant(shift).plus(sign, &form))),
                );
            }
        }
    }

    fn constant(&self, expr: Expr, depth: usize) -> Option<i64> {
        let form = self
            .form(expr, depth)
            .filter(|form| form.terms.is_empty())?;
        form.constant.try_into().ok()
    }

    fn sum(&self, sum: &Linear, depth: usize) -> Option<Form> {
        if sum.terms.len() > 4 {
            return None;
        }
        sum.terms
            .iter()
            .try_fold(Form::constant(sum.constant), |total, &(weight, term)| {
                Some(total.plus(weight, &self.form(term, depth)?))
            })
    }

    /// `expr` as a sum over the numbers of variables.
    fn form(&self, expr: Expr, depth: usize) -> Option<Form> {
        let depth = depth.checked_sub(1)?;
        Some(match self.model.node(expr) {
            Node::Var(var) if *var == self.var => Form::constant(self.value),
            Node::Var(var) => Form::sum([var.index()]),
            Node::Linear(sum) => self.sum(sum, depth)?,
            Node::Member(item, set) => Form::constant(set.contains(self.constant(*item, depth)?)),
            Node::Element(index, items) => self.form(
                *items.get(usize::try_from(self.constant(*index, depth)?).ok()?)?,
                depth,
            )?,
            _ => Form::constant(self.model.as_constant(expr)?),
        })
    }
}

/// `form <= 0` as a step, if it is one.
fn step(form: &Form) -> Option<Step> {
    let (later, earlier) = match form.terms[..] {
        [(-1, later)] => (Some(later), None),
        [(1, earlier)] => (None, Some(earlier)),
        [(-1, later), (1, earlier)] | [(1, earlier), (-1, later)] => (Some(later), Some(earlier)),
        _ => return None,
    };
    Some(Step {
        later,
        earlier,
        gap: form.constant,
    })
}

//! The linear relaxation of a model.
//!
//! Each expression is a weighted sum of columns. One that is no such sum of its operands gets a
//! column of its own, and rows that tie it to them as far as rows can.

use hashbrown::HashMap;

use super::capacities;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::lp::program::{Column, Form, Program};
use crate::model::global::Relaxer;
use crate::model::{Claim, Linear, Model, Node};
use crate::support::integer::hull;
use crate::tuning::RelaxationTuning;

/// The relaxation of `model` over `domains`; `None` if it is too large, or after a stop.
pub(crate) fn linearise(
    model: &Model,
    domains: &[Domain],
    with_cost: bool,
    control: &Control,
) -> Option<Program> {
    let tuning = &control.tuning.relaxation;
    let mut own = Lineariser {
        model,
        domains,
        tuning,
        program: Program::default(),
        columns: HashMap::new(),
        cases: HashMap::new(),
        undefined: Vec::new(),
    };
    if with_cost {
        let objective = model.objective?;
        let cost = Form::default().plus(objective.cost(1), &own.form(objective.value));
        own.program.cost = Some(own.program.row(cost)?);
    }
    let mut conjuncts = model.conjuncts().into_iter();
    loop {
        control.running()?;
        if own.program.nonzeros > tuning.most_nonzeros {
            return None;
        }
        if let Some(expr) = own.undefined.pop() {
            own.define(expr);
        } else if let Some(conjunct) = conjuncts.next() {
            own.require(conjunct.claim());
        } else {
            break;
        }
    }
    for var in model.vars() {
        if let (Some(&column), Some(cases)) = (own.columns.get(&var.expr()), own.cases.get(&var)) {
            let terms = cases
                .iter()
                .map(|&(value, is)| (value.into(), is))
                .collect();
            own.program
                .require_zero(Form { terms, constant: 0 }.plus(-1, &Form::sum([column])));
        }
    }
    capacities::find(model, domains, &mut own.program, control);
    Some(own.program)
}

struct Lineariser<'a> {
    model: &'a Model,
    domains: &'a [Domain],
    tuning: &'a RelaxationTuning,
    program: Program,
    /// For the expressions that have a column of their own.
    columns: HashMap<Expr, usize>,
    cases: HashMap<Var, Vec<(i64, usize)>>,
    /// Expressions whose columns are not yet tied to their operands.
    undefined: Vec<Expr>,
}

impl Relaxer for Lineariser<'_> {
    fn cases(&mut self, expr: Expr) -> Option<Vec<(i64, usize)>> {
        if let Some(value) = self.model.as_constant(expr) {
            return Some(vec![(
                value,
                self.program.add_column(Column::Is(expr, value), (1, 1)),
            )]);
        }
        let (var, offset) = match self.model.node(expr) {
            Node::Linear(Linear { terms, constant }) if terms.len() == 1 && terms[0].0 == 1 => {
                (terms[0].1, *constant)
            }
            _ => (expr, 0),
        };
        let var = self.model.as_var(var)?;
        let domain = Some(&self.domains[var.index()])
            .filter(|domain| domain.size() <= self.tuning.most_cases)?;
        let cases = self.cases.entry(var).or_insert_with(|| {
            let case = |value| {
                (
                    value,
                    self.program
                        .add_column(Column::Is(var.expr(), value), (0, 1)),
                )
            };
            let cases: Vec<_> = domain.values().map(case).collect();
            self.program
                .require_zero(Form::sum(cases.iter().map(|&(_, is)| is)).shifted(-1));
            cases
        });
        Some(
            cases
                .iter()
                .map(|&(value, is)| (value + offset, is))
                .collect(),
        )
    }

    fn program(&mut self) -> &mut Program {
        &mut self.program
    }
}

impl Lineariser<'_> {
    fn bounds(&self, expr: Expr) -> (i64, i64) {
        let declared = self
            .model
            .as_var(expr)
            .and_then(|var| self.domains[var.index()].bounds());
        declared.unwrap_or(self.model.bounds[expr.index()])
    }

    /// The greatest value of `form`, or one too large for any row.
    fn greatest(&self, form: &Form) -> i128 {
        let mut greatest = form.constant;
        for &(weight, column) in &form.terms {
            let (low, high) = self
                .program
                .bounds
                .get(column)
                .copied()
                .unwrap_or((i64::MIN, i64::MAX));
            greatest += weight
                .saturating_mul(if weight > 0 { high } else { low }.into())
                .clamp(-1 << 90, 1 << 90);
        }
        greatest
    }

    fn sum(&mut self, sum: &Linear) -> Form {
        sum.terms
            .iter()
            .fold(Form::constant(sum.constant), |total, &(weight, term)| {
                total.plus(weight, &self.form(term))
            })
    }

    fn form(&mut self, expr: Expr) -> Form {
        let (low, high) = self.bounds(expr);
        if low == high {
            return Form::constant(low);
        }
        if let Some(form) = self.exact_form(expr) {
            return form;
        }
        let column = *self.columns.entry(expr).or_insert_with(|| {
            self.undefined.push(expr);
            self.program.add_column(Column::Value(expr), (low, high))
        });
        Form::sum([column])
    }

    /// `expr` as a sum of other columns, if it is one.
    fn exact_form(&mut self, expr: Expr) -> Option<Form> {
        let model = self.model;
        match model.node(expr) {
            Node::Linear(sum) => Some(self.sum(sum)),
            Node::Not(opposite) => Some(self.truth((*opposite, false))),
            Node::Member(item, set) => {
                let inside = self
                    .cases(*item)?
                    .into_iter()
                    .filter(|&(value, _)| set.contains(value));
                Some(Form::sum(inside.map(|(_, is)| is)))
            }
            // A chain of these could be deep, so it is followed only to a plain condition.
            Node::If(condition, then, otherwise)
                if matches!(model.node(*condition), Node::Var(_) | Node::Member(..)) =>
            {
                let otherwise = model.as_constant(*otherwise)?;
                let gain = i128::from(model.as_constant(*then)?) - i128::from(otherwise);
                Some(Form::constant(otherwise).plus(gain, &self.form(*condition)))
            }
            Node::Element(index, items)
                if items.iter().all(|&item| model.as_constant(item).is_some()) =>
            {
                let picks = self.picks(*index, items)?.into_iter();
                Some(Form {
                    terms: picks
                        .map(|(is, item)| (self.bounds(item).0.into(), is))
                        .collect(),
                    constant: 0,
                })
            }
            _ => None,
        }
    }

    /// A column for each value of `index`, with the item that it picks.
    fn picks(&mut self, index: Expr, items: &[Expr]) -> Option<Vec<(usize, Expr)>> {
        let pick =
            |(at, is): (i64, usize)| (is, items[at.clamp(0, items.len() as i64 - 1) as usize]);
        Some(self.cases(index)?.into_iter().map(pick).collect())
    }

    fn truth(&mut self, (expr, holds): Claim) -> Form {
        let form = self.form(expr);
        if holds {
            form
        } else {
            Form::constant(1).plus(-1, &form)
        }
    }

    /// Forms that are 0 or less where the claim holds, if it is a comparison or a range.
    fn sides(&mut self, (expr, holds): Claim) -> Option<Vec<Form>> {
        let negated = |form: &Form| Form::default().plus(-1, form);
        Some(match self.model.node(expr) {
            Node::AtMostZero(sum) if holds => vec![self.sum(sum)],
            Node::AtMostZero(sum) => vec![negated(&self.sum(sum)).shifted(1)],
            Node::Zero(sum) if holds => {
                let form = self.sum(sum);
                vec![negated(&form), form]
            }
            Node::Zero(_) => Vec::new(),
            Node::Member(item, set) if self.cases(*item).is_none() => {
                let (low, high) = self.bounds(*item);
                let allowed = if holds { set.clone() } else { set.complement() };
                let (least, most) = allowed.intersection(&Domain::from(low..=high)).bounds()?;
                let form = self.form(*item);
                vec![
                    negated(&form).shifted(least),
                    form.shifted(-i128::from(most)),
                ]
            }
            _ => return None,
        })
    }

    /// A big-M row: `form` is 0 or less, unless `excuse` is 1 or more.
    fn require_unless(&mut self, form: Form, excuse: &Form) {
        let greatest = self.greatest(&form);
        // An order of two times that is switched on and off says next to nothing in fractions.
        let is_wide = |&&(_, column): &&(i128, usize)| {
            self.program
                .bounds
                .get(column)
                .is_some_and(|(low, high)| high.abs_diff(*low) > 1)
        };
        let is_order = form.terms.len() == 2 && form.terms.iter().filter(is_wide).count() == 2;
        if greatest > 0 && (!is_order || excuse.terms.is_empty()) {
            self.program
                .require_at_most_zero(form.plus(-greatest, excuse));
        }
    }

    fn require(&mut self, (expr, holds): Claim) {
        let model = self.model;
        match model.node(expr) {
            Node::Global(global) if holds => global.constraint.relax(&global.operands, self),
            Node::Global(_) | Node::Zero(_) if !holds => {}
            Node::Zero(sum) => {
                let form = self.sum(sum);
                self.program.require_zero(form);
            }
            _ => self.require_any(
                model
                    .parts((expr, holds), false)
                    .unwrap_or(vec![(expr, holds)]),
            ),
        }
    }

    /// A choice between several comparisons gets no row, since its rows would say next to nothing.
    fn require_any(&mut self, parts: Vec<Claim>) {
        let model = self.model;
        let is_comparison =
            |expr: Expr| matches!(model.node(expr), Node::AtMostZero(_) | Node::Zero(_));
        let compares = |&(expr, _): &Claim| {
            let mut compares = is_comparison(expr);
            model.node(expr).for_each_operand(|operand| {
                compares |= is_comparison(model.without_not((operand, true)).0)
            });
            compares
        };
        let (mut hard, mut plain): (Vec<_>, Vec<_>) = parts.into_iter().partition(compares);
        if hard.len() > 1 {
            return;
        }
        let Some(last) = hard.pop().or_else(|| plain.pop()) else {
            return;
        };
        let excuse = plain
            .into_iter()
            .fold(Form::default(), |sum, part| sum.plus(1, &self.truth(part)));
        for part in model.parts(last, true).unwrap_or(vec![last]) {
            let sides = self
                .sides(part)
                .unwrap_or_else(|| vec![self.truth((part.0, !part.1))]);
            for side in sides {
                self.require_unless(side, &excuse);
            }
        }
    }

    /// Ties the column of `expr` to its operands.
    fn define(&mut self, expr: Expr) {
        let model = self.model;
        let own = self.form(expr);
        match model.node(expr) {
            Node::Min(items) | Node::Max(items) => {
                let sign = if matches!(model.node(expr), Node::Max(_)) {
                    1
                } else {
                    -1
                };
                for &item in items {
                    let row = Form::default()
                        .plus(sign, &self.form(item))
                        .plus(-sign, &own);
                    self.program.require_at_most_zero(row);
                }
                self.define_reach(sign, &own, items);
            }
            Node::Zero(_)
                if let Some((a, b)) = model
                    .node(expr)
                    .as_equality()
                    .filter(|&(a, b)| model.is_bool(a) && model.is_bool(b)) =>
            {
                // Of the three bools an odd number hold, so each pattern with an even number is cut
                // off.
                for pattern in [
                    [true, true, false],
                    [true, false, true],
                    [false, true, true],
                    [false; 3],
                ] {
                    let fits = [a, b, expr]
                        .into_iter()
                        .zip(pattern)
                        .fold(Form::constant(-2), |sum, claim| {
                            sum.plus(1, &self.truth(claim))
                        });
                    self.program.require_at_most_zero(fits);
                }
            }
            Node::Abs(item) => {
                for sign in [1, -1] {
                    let row = Form::default().plus(sign, &self.form(*item)).plus(-1, &own);
                    self.program.require_at_most_zero(row);
                }
            }
            Node::Mul(a, b) => {
                let factors = [self.form(*a), self.form(*b)];
                self.define_product(&own, &factors);
            }
            Node::If(condition, then, otherwise) => {
                let otherwise = self.form(*otherwise);
                let factors = [self.form(*condition), self.form(*then).plus(-1, &otherwise)];
                self.define_product(&own.plus(-1, &otherwise), &factors);
            }
            Node::Element(index, items) => {
                for (is, item) in self.picks(*index, items).unwrap_or_default() {
                    let difference = self.form(item).plus(-1, &own);
                    for sign in [1, -1] {
                        self.require_unless(
                            Form::default().plus(sign, &difference),
                            &Form::constant(1).plus(-1, &Form::sum([is])),
                        );
                    }
                }
            }
            Node::And(_) | Node::Or(_) => {
                // An `and` fails just where one of its parts does.
                let claim = (expr, matches!(model.node(expr), Node::Or(_)));
                let any = self.truth(claim);
                let mut total = any.clone();
                for part in model.parts(claim, false).unwrap_or_default() {
                    let part = self.truth(part);
                    total = total.plus(-1, &part);
                    self.program.require_at_most_zero(part.plus(-1, &any));
                }
                self.program.require_at_most_zero(total);
            }
            _ => {
                for holds in [true, false] {
                    for side in self.sides((expr, holds)).unwrap_or_default() {
                        let excuse = self.truth((expr, !holds));
                        self.require_unless(side, &excuse);
                    }
                }
            }
        }
    }

    /// The greatest of some items, all times `sign`, passes a level by no more than they do between
    /// them. That is linear for items of two values, such as the distance to each site that may be
    /// open.
    fn define_reach(&mut self, sign: i128, greatest: &Form, items: &[Expr]) {
        let ends = |item: Expr| {
            let (low, high) = self.bounds(item);
            hull([low, high].map(|end| sign * i128::from(end)))
        };
        let is_two_valued = |&item: &Expr| {
            self.model.is_bool(item)
                || self.model.as_constant(item).is_some()
                || self.choice_of_constants(item).is_some()
        };
        if items.len() > self.tuning.most_cases as usize || !items.iter().all(is_two_valued) {
            return;
        }
        let ends: Vec<_> = items.iter().map(|&item| ends(item)).collect();
        let floor = ends.iter().map(|&(low, _)| low).max().unwrap_or(0);
        for level in ends
            .iter()
            .map(|&(_, high)| high)
            .filter(|&high| high > floor)
            .chain([floor])
        {
            let mut row = Form::constant(-level).plus(sign, greatest);
            for (&item, &(_, high)) in items.iter().zip(&ends).filter(|(_, ends)| ends.1 > level) {
                let (condition, then, _) = self.choice_of_constants(item).unwrap_or((item, 1, 0));
                row = row.plus(
                    level - high,
                    &self.truth((condition, sign * i128::from(then) == high)),
                );
            }
            self.program.require_at_most_zero(row);
        }
    }

    /// The condition and the two values of an `if` between constants.
    fn choice_of_constants(&self, expr: Expr) -> Option<(Expr, i64, i64)> {
        let Node::If(condition, then, otherwise) = *self.model.node(expr) else {
            return None;
        };
        Some((
            condition,
            self.model.as_constant(then)?,
            self.model.as_constant(otherwise)?,
        ))
    }

    /// McCormick's envelope: each factor is on one side of each of its bounds, which gives the sign
    /// of four products.
    fn define_product(&mut self, product: &Form, [x, y]: &[Form; 2]) {
        let ends = |form: &Form| {
            [
                (1, self.greatest(form)),
                (-1, -self.greatest(&Form::default().plus(-1, form))),
            ]
        };
        let (x_ends, y_ends) = (ends(x), ends(y));
        for (x_side, x_end) in x_ends {
            for (y_side, y_end) in y_ends {
                let expanded = product
                    .clone()
                    .plus(-x_end, y)
                    .plus(-y_end, &x.clone().shifted(-x_end));
                self.program
                    .require_at_most_zero(Form::default().plus(-x_side * y_side, &expanded));
            }
        }
    }
}

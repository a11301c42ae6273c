//! Partial evaluation: splitting each move into cases by the variables that steer it, so that each
//! case is little more than masks.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::model::{Move, MoveModel};
use super::operator::{Operator, Reads, Source, Unaries, Update, is_narrow, only};
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder, Node, Overflow};
use crate::tuning::MovesTuning;

/// The moves of a puzzle as operators.
pub(super) struct Cases {
    /// The puzzle's model, with their expressions added.
    pub model: Model,
    /// In the order of the moves. After a stop, some are left out.
    pub operators: Vec<Operator>,
    /// Whether their guards see to it that the rules still hold afterwards.
    pub keep_rules: bool,
}

pub(super) fn split(puzzle: &MoveModel, control: &Control) -> Cases {
    let tuning = &control.tuning.moves;
    let mut splitter = Splitter {
        builder: ModelBuilder::without_rules(&puzzle.position),
        unaries: Unaries::new(&puzzle.position),
        images: Vec::new(),
        work: 0,
        trials_left: tuning.most_failed_splits,
        control,
        tuning,
    };
    let mut operators = Vec::new();
    for (number, whole) in puzzle.moves.iter().enumerate() {
        if control.stopped().is_none()
            && let Some(operator) = splitter.normal_form(number, whole)
        {
            splitter.refine(operator, tuning.most_cases, &mut operators);
        }
    }
    let mut keep_rules = puzzle.position.rules.is_empty();
    if !keep_rules
        && !control.is_plain
        && let Some(guarded) = splitter.with_rules(&puzzle.position, &operators)
    {
        keep_rules = true;
        let room = tuning.most_cases * puzzle.moves.len() / guarded.len().max(1);
        operators.clear();
        for operator in guarded {
            splitter.refine(operator, room, &mut operators);
        }
    }
    for operator in &mut operators {
        splitter.name_sources(operator);
    }
    let mut model = splitter.builder.build();
    model.rules.clone_from(&puzzle.position.rules);
    Cases {
        model,
        operators,
        keep_rules,
    }
}

struct Splitter<'a> {
    builder: ModelBuilder,
    unaries: Unaries,
    /// What each step became in the latest substitution.
    images: Vec<Expr>,
    work: usize,
    /// How many more moves may be split to the end on trial, and in vain.
    trials_left: usize,
    control: &'a Control,
    tuning: &'a MovesTuning,
}

impl Splitter<'_> {
    fn has_work_left(&self) -> bool {
        self.work + self.unaries.work < self.tuning.most_split_steps
            && self.control.stopped().is_none()
    }

    /// The move with one unconditional update for each variable; `None` if it is never available.
    fn normal_form(&mut self, number: usize, whole: &Move) -> Option<Operator> {
        let builder = &mut self.builder;
        let mut assignments = whole.assignments.clone();
        assignments.sort_by_key(|change| change.target);
        let mut conditions = vec![builder.truth(whole.guard)];
        let mut updates = Vec::new();
        for same in assignments.chunk_by(|a, b| a.target == b.target) {
            let target = same[0].target;
            let domain = builder.model.domain(target).clone();
            let mut value = target.expr();
            for change in same {
                value = builder.choose(change.condition, change.value, value);
            }
            for (place, change) in same.iter().enumerate() {
                // The last that applies gives the value, so the others must agree with it.
                let is_sound = if place + 1 == same.len() {
                    Expr::TRUE
                } else {
                    builder.equal(change.value, value)
                };
                let fits = builder.member(change.value, &domain);
                let needs = builder.all(&[is_sound, fits]);
                conditions.push(builder.implies(change.condition, needs));
            }
            updates.push(Update {
                target,
                value,
                source: Source::Computed,
            });
        }
        self.tidy(Operator {
            number,
            demands: Vec::new(),
            conditions,
            updates,
            cost: whole.cost,
        })
    }

    /// Turns conditions into demands where it can, and puts in the values that those fix.
    fn tidy(&mut self, mut operator: Operator) -> Option<Operator> {
        loop {
            self.take_demands(&mut operator)?;
            let model = &self.builder.model;
            let steps = model.topological_order(operator.roots());
            let mut known = Vec::new();
            for var in model.vars_among(&steps) {
                known.extend(operator.fixed(model, var).map(|value| (var.expr(), value)));
            }
            if known.is_empty() || !self.has_work_left() {
                return Some(operator);
            }
            match self.substitute(&operator, &steps, &known) {
                Ok(simpler) => operator = simpler,
                Err(Overflow) => return Some(operator),
            }
        }
    }

    fn take_demands(&mut self, operator: &mut Operator) -> Option<()> {
        operator
            .updates
            .retain(|update| update.value != update.target.expr());
        let conditions = operator.conditions.drain(..);
        let mut pending: Vec<_> = conditions.rev().map(|own| (own, true)).collect();
        let mut seen = HashSet::new();
        while let Some(claim) = pending.pop() {
            self.unaries.catch_up(&self.builder.model);
            let model = &self.builder.model;
            let (expr, holds) = model.without_not(claim);
            if !seen.insert((expr, holds)) {
                continue;
            }
            if let Some(parts) = model.parts(claim, true) {
                pending.extend(parts.into_iter().rev());
                continue;
            }
            let demand = match (model.node(expr), self.unaries.reads(expr)) {
                (Node::Const(value), _) if (*value != 0) == holds => continue,
                (Node::Const(_), _) => return None,
                (Node::Var(var), _) => Some((*var, Domain::from(0..=0).complement())),
                (Node::Member(item, set), Reads::One(var)) if *item == var.expr() => {
                    Some((var, set.clone()))
                }
                (_, Reads::One(var)) if is_narrow(model, var) => {
                    let truth = self.unaries.function(model, expr, var);
                    let values = model.domain(var).values();
                    Some((var, values.filter(|&own| truth.at(own) != 0).collect()))
                }
                _ => None,
            };
            match demand {
                Some((var, set)) => {
                    let set = if holds { set } else { set.complement() };
                    operator.demand(model, var, &set).then_some(())?;
                }
                None if holds => operator.conditions.push(expr),
                None => operator.conditions.push(self.builder.not(expr)),
            }
        }
        self.unaries.catch_up(&self.builder.model);
        Some(())
    }

    /// Rebuilds `steps` with each of `replaced`, which is sorted, made its counterpart.
    fn rebuild(&mut self, steps: &[Expr], replaced: &[(Expr, Expr)]) -> Result<(), Overflow> {
        let Self {
            builder, images, ..
        } = self;
        self.work += steps.len();
        images.resize(builder.model.nodes.len(), Expr::FALSE);
        for &step in steps {
            let image = |operand: Expr| images[operand.index()];
            let node = builder.model.node(step);
            let mut is_changed = false;
            let mut is_constant = true;
            node.for_each_operand(|operand| {
                is_changed |= image(operand) != operand;
                is_constant &= builder.as_constant(image(operand)).is_some();
                self.work += 1;
            });
            images[step.index()] = match replaced.binary_search_by_key(&step, |own| own.0) {
                Ok(place) => replaced[place].1,
                Err(_) if !is_changed => step,
                Err(_) if is_constant => {
                    builder.constant(node.apply(|operand| builder.bounds(image(operand)).0))
                }
                Err(_) => builder.rebuild(&node.clone(), image)?,
            };
        }
        Ok(())
    }

    /// `operator`, which is made of `steps`, where some of them have `known` values.
    fn substitute(
        &mut self,
        operator: &Operator,
        steps: &[Expr],
        known: &[(Expr, i64)],
    ) -> Result<Operator, Overflow> {
        let constant = |&(step, value)| (step, self.builder.constant(value));
        let mut replaced: Vec<_> = known.iter().map(constant).collect();
        replaced.sort_unstable();
        self.rebuild(steps, &replaced)?;
        let mut simpler = operator.clone();
        let values = simpler.updates.iter_mut().map(|update| &mut update.value);
        for root in values
            .chain(&mut simpler.conditions)
            .chain([&mut simpler.cost])
        {
            *root = self.images[root.index()];
        }
        Ok(simpler)
    }

    /// The operators with a condition for each part of a rule that they could break, namely its
    /// weakest precondition. `None` if that is too much work.
    fn with_rules(&mut self, position: &Model, operators: &[Operator]) -> Option<Vec<Operator>> {
        let size = position.live_nodes().len().saturating_mul(operators.len());
        (size <= self.tuning.most_rule_steps).then_some(())?;
        let conjuncts = position.conjuncts();
        let mut readers = vec![Vec::new(); position.variables.len()];
        for conjunct in &conjuncts {
            let vars = position.vars_read(&[*conjunct]);
            self.work += vars.len();
            self.has_work_left().then_some(())?;
            for var in vars {
                readers[var].push(conjunct.claim());
            }
        }
        let mut guarded = Vec::new();
        for operator in operators {
            self.has_work_left().then_some(())?;
            let mut claims = Vec::new();
            let mut replaced = Vec::new();
            for update in &operator.updates {
                claims.extend(&readers[update.target.index()]);
                replaced.push((update.target.expr(), update.value));
            }
            replaced.sort_unstable();
            let steps = position.topological_order(claims.iter().map(|&(expr, _)| expr));
            self.rebuild(&steps, &replaced).ok()?;
            let mut own = operator.clone();
            for (expr, holds) in claims {
                let after = self.images[expr.index()];
                own.conditions.push(if holds {
                    after
                } else {
                    self.builder.not(after)
                });
            }
            guarded.extend(self.tidy(own));
        }
        Some(guarded)
    }

    /// How many operations of `operator` no table by one variable can replace.
    fn hardness(&self, operator: &Operator) -> usize {
        let steps = self.builder.model.topological_order(operator.roots());
        let is_hard = |step: &&Expr| self.unaries.reads(**step) == Reads::Several;
        steps.iter().filter(is_hard).count()
            + usize::from(self.unaries.reads(operator.cost) != Reads::Nothing)
    }

    /// Adds up to `room` cases of `operator` to `done`. It is split where that halves its hardness,
    /// or where a few cases leave none.
    fn refine(&mut self, operator: Operator, room: usize, done: &mut Vec<Operator>) {
        let hardness = self.hardness(&operator);
        let is_wanted = hardness > 0 && done.len() < self.tuning.most_operators;
        let Some(parts) = is_wanted.then(|| self.parts(&operator, room)).flatten() else {
            return done.push(operator);
        };
        let left: usize = parts.iter().map(|part| self.hardness(part)).sum();
        if 2 * left <= hardness * parts.len() {
            let room = room / parts.len().max(1);
            for part in parts {
                self.refine(part, room, done);
            }
        } else if let Some(simple) = self.split_to_the_end(parts, room) {
            done.extend(simple);
        } else {
            done.push(operator);
        }
    }

    fn split_to_the_end(
        &mut self,
        mut pending: Vec<Operator>,
        room: usize,
    ) -> Option<Vec<Operator>> {
        let room = room.min(self.tuning.most_trial_cases);
        self.trials_left = self.trials_left.checked_sub(1)?;
        let mut simple = Vec::new();
        while let Some(operator) = pending.pop() {
            if self.hardness(&operator) == 0 {
                simple.push(operator);
            } else {
                let left = room.checked_sub(simple.len() + pending.len())?;
                pending.extend(self.parts(&operator, left)?);
            }
        }
        self.trials_left += 1;
        Some(simple)
    }

    /// The variable that most decides what `operator` does, with the steps through which it does.
    fn steering(&self, operator: &Operator, steps: &[Expr]) -> Option<(Var, Vec<Expr>)> {
        let model = &self.builder.model;
        let mut uses = BTreeMap::<Var, (usize, Vec<Expr>)>::new();
        let mut note = |step: Expr, weight: usize| {
            if let Reads::One(var) = self.unaries.reads(step) {
                let (low, high) = model.bounds[var.expr().index()];
                let is_small = high.abs_diff(low) < self.tuning.most_cases as u64;
                if is_narrow(model, var) || weight > 1 && is_small {
                    let own = uses.entry(var).or_default();
                    own.0 += weight;
                    own.1.push(step);
                }
            }
        };
        note(operator.cost, 1);
        for &step in steps {
            match model.node(step) {
                _ if self.unaries.reads(step) != Reads::Several => {}
                Node::If(condition, ..) => note(*condition, 1),
                Node::Element(index, items) => note(*index, items.len()),
                node => node.for_each_operand(|operand| note(operand, 1)),
            }
        }
        // A variable that the move changes is often the one that all its conditions are about.
        let merit =
            |(var, (weight, _)): &(Var, (usize, _))| (*weight, operator.update_of(*var).is_some());
        let (var, (_, mut through)) = uses.into_iter().rev().max_by_key(merit)?;
        through.sort_unstable();
        through.dedup();
        Some((var, through))
    }

    /// A case for each set of values of the steering variable that act alike, if there are at most
    /// `room`.
    fn parts(&mut self, operator: &Operator, room: usize) -> Option<Vec<Operator>> {
        self.has_work_left().then_some(())?;
        let steps = self.builder.model.topological_order(operator.roots());
        let (var, through) = self.steering(operator, &steps)?;
        let model = &self.builder.model;
        let tabulate = |&step| self.unaries.function(model, step, var);
        let functions: Vec<_> = through.iter().map(tabulate).collect();
        let mut alike = BTreeMap::<Vec<i64>, Vec<i64>>::new();
        for value in operator.allowed(model, var).values() {
            let signature = functions.iter().map(|own| own.at(value)).collect();
            alike.entry(signature).or_default().push(value);
        }
        // Many cases of a sum would each need tables, and be no quicker than working it out.
        let values = model.topological_order(operator.updates.iter().map(|own| own.value));
        let is_sum = |&step: &Expr| {
            self.unaries.reads(step) == Reads::Several
                && matches!(model.node(step), Node::Linear(_))
        };
        let is_index = |step: &Expr| matches!(model.node(*step), Node::Element(index, _) if through.contains(index));
        let is_few = alike.len() <= self.tuning.most_trial_cases;
        let pays = is_few || !values.iter().any(is_sum) || steps.iter().any(is_index);
        (pays && alike.len() <= room).then_some(())?;
        let mut parts = Vec::new();
        for (signature, values) in alike {
            self.has_work_left().then_some(())?;
            let set: Domain = values.into_iter().collect();
            let known = match only(&set) {
                Some(value) => vec![(var.expr(), value)],
                None => through.iter().copied().zip(signature).collect(),
            };
            let mut part = self.substitute(operator, &steps, &known).ok()?;
            part.demand(&self.builder.model, var, &set);
            parts.extend(self.tidy(part));
        }
        Some(parts)
    }

    fn name_sources(&mut self, operator: &mut Operator) {
        let model = &self.builder.model;
        for update in &mut operator.updates {
            update.source = match (model.node(update.value), self.unaries.reads(update.value)) {
                (Node::Const(value), _) => Source::Constant(*value),
                (Node::Var(var), _) => Source::Copy(*var),
                (_, Reads::One(var))
                    if is_narrow(model, var) && self.control.stopped().is_none() =>
                {
                    Source::Function(var, self.unaries.function(model, update.value, var))
                }
                _ => Source::Computed,
            };
        }
        operator.settle(model);
    }
}

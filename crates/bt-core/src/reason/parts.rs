//! The rules that are not houses, each reasoned about by itself: from the list of its ways if that
//! is short, and otherwise by its propagators.

use super::candidates::Candidate;
use super::local::Local;
use super::oracle::restricted;
use super::position::{Cause, Deduction, Position};
use super::steps::Step;
use super::table::Table;
use super::technique::Technique;
use super::totals::{Equation, totals};
use crate::control::{Control, Stop};
use crate::model::global::Topic;
use crate::model::{Conjunct, Model, ModelBuilder, Node};
use crate::propagation::store::Mark;
use crate::tuning::ReasoningTuning;

pub(super) struct Part {
    pub technique: Technique,
    rules: Vec<usize>,
    /// It is started afresh for each question.
    scratch: Local,
    table: Option<Table>,
    /// Without a table: propagators that follow the trail, and how much of it they have seen.
    follower: Option<(Local, usize)>,
    /// Their state before the supposition in hand.
    saved: Option<(Mark, usize)>,
    /// The number of open candidates when it last failed to list its ways.
    open_when_listed: usize,
    /// Whether it may force something that is not known.
    is_due: bool,
}

pub(super) struct Parts {
    pub all: Vec<Part>,
    /// By variable: the parts that read it.
    pub readers: Vec<Vec<usize>>,
    /// How much of the trail has made parts due.
    seen: usize,
    /// By candidate, for the tables.
    is_used: Vec<bool>,
    tuning: &'static ReasoningTuning,
}

fn technique_of(model: &Model, conjuncts: &[Conjunct], vars: &[usize]) -> Technique {
    let is_pencil_mark = matches!(*vars, [var] if model.variables[var].domain.size() > 2);
    let mut technique = Technique::Rule;
    for step in model.topological_order(conjuncts.iter().map(|own| own.expr)) {
        let node = model.node(step);
        technique = technique.max(match (node.profile().topic, node) {
            (Topic::Loop, _) => Technique::Loop,
            (Topic::Connection, _) => Technique::Connectivity,
            (Topic::Runs, _) => Technique::Runs,
            (_, Node::Mul(..)) => Technique::Sum,
            (_, Node::Zero(sum)) if sum.terms.iter().any(|term| !model.is_bool(term.1)) => {
                let is_sum = sum.terms.len() > 2 || sum.terms.len() == 2 && sum.constant != 0;
                if is_sum {
                    Technique::Sum
                } else {
                    Technique::Rule
                }
            }
            _ => Technique::Rule,
        });
    }
    if is_pencil_mark {
        Technique::Elimination
    } else {
        technique
    }
}

fn model_of(model: &Model, equation: &Equation) -> Option<Model> {
    let mut builder = ModelBuilder::new();
    let mut terms = Vec::new();
    for (&var, &weight) in &equation.weights {
        terms.push((
            weight,
            builder.var(model.variables[var].domain.clone()).expr(),
        ));
    }
    let sum = builder.linear(&terms, 0).ok()?;
    let total = builder.constant(equation.total.try_into().ok()?);
    let holds = builder.equal(sum, total);
    builder.require(holds);
    Some(builder.build())
}

impl Part {
    pub fn has_table(&self) -> bool {
        self.table.is_some()
    }

    pub fn rules(&self) -> Vec<usize> {
        let others = self.table.iter().flat_map(|table| &table.rules);
        let others = others.filter(|rule| !self.rules.contains(rule));
        self.rules.iter().chain(others).copied().collect()
    }

    /// As [`Local::premises`].
    pub fn premises(
        &mut self,
        position: &Position,
        goals: &[Candidate],
        time: usize,
    ) -> Vec<Candidate> {
        match &self.table {
            Some(table) => table.premises(position, goals, time),
            None => self.scratch.premises(position, goals, time),
        }
    }

    /// Lets the propagators see the trail. False on a conflict.
    fn follow(&mut self, position: &Position) -> bool {
        let (local, seen) = self.follower.get_or_insert_with(|| {
            self.scratch.start_from(position, []);
            (self.scratch.clone(), 0)
        });
        let facts = |from: usize, to: usize| {
            let is_news = |own: &&(Candidate, Cause)| !matches!(own.1, Cause::Sibling(_));
            position.trail[from..to]
                .iter()
                .filter(is_news)
                .map(|own| own.0)
        };
        if let (Some(start), None) = (position.supposed_at, self.saved) {
            local.learn(position, facts(*seen, start));
            *seen = start;
            self.saved = Some((local.store.mark(), start));
        }
        let from = std::mem::replace(seen, position.trail.len());
        local.learn(position, facts(from, *seen))
    }

    pub fn forget_supposition(&mut self) {
        if let (Some((mark, length)), Some((local, seen))) = (self.saved.take(), &mut self.follower)
        {
            local.undo(mark);
            *seen = length;
        }
    }
}

impl Parts {
    /// `is_housed` is as [`Houses::new`](super::houses::Houses::new) gives it.
    pub fn new(
        model: &Model,
        position: &Position,
        rules: &[Vec<Conjunct>],
        is_housed: &[Vec<bool>],
        control: &Control,
    ) -> Result<Self, Stop> {
        let tuning = &control.tuning.reasoning;
        let mut own = Self {
            all: Vec::new(),
            readers: vec![Vec::new(); model.variables.len()],
            seen: 0,
            is_used: vec![false; position.truth.len()],
            tuning,
        };
        for (rule, (conjuncts, is_housed)) in rules.iter().zip(is_housed).enumerate() {
            if !is_housed.contains(&false) {
                continue;
            }
            // A wide rule is taken a conjunct at a time, since it may be many rules under one
            // label.
            let is_narrow = model.vars_read(conjuncts).len() <= tuning.widest_listed_rule;
            let size = if is_narrow { conjuncts.len() } else { 1 };
            for (piece, is_housed) in conjuncts.chunks(size).zip(is_housed.chunks(size)) {
                if is_housed.contains(&false) {
                    let vars = model.vars_read(piece);
                    let technique = technique_of(model, piece, &vars);
                    let copy = restricted(model, piece, &vars, control);
                    own.add(
                        position,
                        technique,
                        vec![rule],
                        Local::new(&copy, vars, control),
                    );
                    control.check()?;
                }
            }
        }
        for equation in totals(model, &position.houses, rules, tuning) {
            if let Some(copy) = model_of(model, &equation) {
                let local = Local::new(&copy, equation.weights.into_keys().collect(), control);
                own.add(position, Technique::Total, equation.rules, local);
            }
            control.check()?;
        }
        Ok(own)
    }

    fn add(
        &mut self,
        position: &Position,
        technique: Technique,
        rules: Vec<usize>,
        mut scratch: Local,
    ) {
        for &var in &scratch.vars {
            self.readers[var].push(self.all.len());
        }
        let is_narrow = scratch.vars.len() <= self.tuning.widest_listed_rule;
        self.all.push(Part {
            technique,
            rules,
            table: is_narrow
                .then(|| Table::new(&mut scratch, position, Vec::new(), self.tuning))
                .flatten(),
            scratch,
            follower: None,
            saved: None,
            open_when_listed: if is_narrow { usize::MAX } else { 0 },
            is_due: true,
        });
    }

    /// The open candidates that one part rules out; `None` if it is broken.
    pub fn ruled_out(&mut self, position: &Position, number: usize) -> Option<Vec<Candidate>> {
        let part = &mut self.all[number];
        if let Some(table) = &mut part.table {
            return table.ruled_out(position, &part.scratch.vars, &mut self.is_used);
        }
        part.follow(position).then_some(())?;
        Some(
            part.follower
                .as_ref()?
                .0
                .ruled_out(position, self.tuning.most_pencil_marks),
        )
    }

    /// Lists the ways of those narrow rules that had too many, if they now have far fewer
    /// candidates. It says whether any has a new table.
    pub fn list_again(&mut self, position: &Position) -> bool {
        let mut has_listed = false;
        for part in self.all.iter_mut().filter(|part| part.table.is_none()) {
            let vars = &part.scratch.vars;
            let open: usize = vars.iter().map(|&var| position.open[var]).sum();
            if open < part.open_when_listed / 4 * 3 {
                let facts = vars
                    .iter()
                    .flat_map(|&var| position.grounds_of(var, position.trail.len()));
                let facts = facts.collect();
                part.table = Table::new(&mut part.scratch, position, facts, self.tuning);
                part.open_when_listed = open;
                part.is_due |= part.table.is_some();
                has_listed |= part.table.is_some();
            }
        }
        has_listed
    }

    /// What the first part of this `technique` that forces anything forces.
    pub fn deduce(&mut self, position: &Position, technique: Technique) -> Option<Deduction> {
        for &(candidate, _) in &position.trail[self.seen..] {
            for &number in &self.readers[position.var(candidate)] {
                self.all[number].is_due = true;
            }
        }
        self.seen = position.trail.len();
        for number in 0..self.all.len() {
            let part = &mut self.all[number];
            if part.technique != technique || !std::mem::take(&mut part.is_due) {
                continue;
            }
            let found = self.ruled_out(position, number).unwrap_or_default();
            if !found.is_empty() {
                return Some(self.deduction(position, number, found));
            }
        }
        None
    }

    fn deduction(
        &mut self,
        position: &Position,
        number: usize,
        mut found: Vec<Candidate>,
    ) -> Deduction {
        let (part, now) = (&mut self.all[number], position.trail.len());
        let by_var: Vec<_> = found
            .chunk_by(|&a, &b| position.var(a) == position.var(b))
            .collect();
        let placing = by_var
            .iter()
            .find(|own| own.len() + 1 == position.open[position.var(own[0])]);
        let premises = match placing {
            _ if part.has_table() => part.premises(position, &found, now),
            None if by_var.len() > self.tuning.most_narrowed_singly => part
                .scratch
                .vars
                .iter()
                .flat_map(|&var| position.grounds_of(var, now))
                .collect(),
            // A wide rule is easier to follow in one place at a time.
            _ => {
                let goals = placing.unwrap_or(&by_var[0]).to_vec();
                let premises = part.premises(position, &goals, now);
                found.retain(|&own| goals.contains(&own) || part.scratch.rules_out(position, own));
                premises
            }
        };
        let mut step = Step::new(part.technique);
        step.rules = part.rules();
        Deduction {
            step,
            premises,
            conclusions: found.into_iter().map(|own| (own, false)).collect(),
        }
    }
}

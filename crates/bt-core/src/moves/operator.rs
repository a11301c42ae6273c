//! The normal form of a move, on which the successor generator and every analysis work.

use std::sync::Arc;

use hashbrown::HashMap;

use super::layout::NARROW;
use crate::constraints::evaluate::Evaluator;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Model, Node};

/// One case of a move. The cases of a move exclude each other.
#[derive(Clone, Debug)]
pub(super) struct Operator {
    pub number: usize,
    /// What the guard asks of single variables, in their order.
    pub demands: Vec<(Var, Domain)>,
    /// The rest of the guard. With the demands, it keeps every update within its domain.
    pub conditions: Vec<Expr>,
    /// In the order of their targets, which differ.
    pub updates: Vec<Update>,
    pub cost: Expr,
}

#[derive(Clone, Debug)]
pub(super) struct Update {
    pub target: Var,
    pub value: Expr,
    pub source: Source,
}

/// Where a new value comes from.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Constant(i64),
    Copy(Var),
    Function(Var, Function),
    /// It is only known as an expression.
    Computed,
}

impl Source {
    pub fn var(&self) -> Option<Var> {
        match *self {
            Self::Copy(var) | Self::Function(var, _) => Some(var),
            Self::Constant(_) | Self::Computed => None,
        }
    }

    /// The new value, where [`Self::var`] has `value`.
    pub fn at(&self, value: i64) -> i64 {
        match self {
            Self::Constant(constant) => *constant,
            Self::Copy(_) => value,
            Self::Function(_, function) => function.at(value),
            Self::Computed => unreachable!("a computed value depends on no single variable"),
        }
    }
}

/// The values of an expression that reads one variable.
#[derive(Clone, Debug)]
pub(super) struct Function {
    least: i64,
    /// By the variable's value less `least`, which is its code in a packed position.
    pub values: Arc<[i64]>,
}

impl Function {
    pub fn at(&self, value: i64) -> i64 {
        self.values[value.abs_diff(self.least) as usize]
    }
}

/// The one value of `domain`, if it has just one.
pub(super) fn only(domain: &Domain) -> Option<i64> {
    let (low, high) = domain.bounds()?;
    (low == high).then_some(low)
}

/// Whether the values of `var` are few enough, and close enough, to index a table.
pub(super) fn is_narrow(model: &Model, var: Var) -> bool {
    let (low, high) = model.bounds[var.expr().index()];
    high.abs_diff(low) < 1 << NARROW
}

impl Operator {
    /// The values that the demands leave to `var`.
    pub fn allowed<'a>(&'a self, model: &'a Model, var: Var) -> &'a Domain {
        match self.demands.binary_search_by_key(&var, |demand| demand.0) {
            Ok(place) => &self.demands[place].1,
            Err(_) => model.domain(var),
        }
    }

    /// The value that `var` must have, if there is just one.
    pub fn fixed(&self, model: &Model, var: Var) -> Option<i64> {
        only(self.allowed(model, var))
    }

    /// Demands that `var` be in `set` too. False if nothing is then left.
    pub fn demand(&mut self, model: &Model, var: Var, set: &Domain) -> bool {
        let allowed = self.allowed(model, var).intersection(set);
        let is_possible = allowed.bounds().is_some();
        match self.demands.binary_search_by_key(&var, |demand| demand.0) {
            Ok(place) => self.demands[place].1 = allowed,
            Err(_) if allowed == *model.domain(var) => {}
            Err(place) => self.demands.insert(place, (var, allowed)),
        }
        is_possible
    }

    pub fn update_of(&self, var: Var) -> Option<&Update> {
        let place = self.updates.binary_search_by_key(&var, |own| own.target);
        Some(&self.updates[place.ok()?])
    }

    /// Makes constants of the updates whose source is fixed, and drops those that change nothing.
    pub fn settle(&mut self, model: &Model) {
        let mut updates = std::mem::take(&mut self.updates);
        updates.retain_mut(|update| {
            if let Some(value) = update.source.var().and_then(|var| self.fixed(model, var)) {
                update.source = Source::Constant(update.source.at(value));
            }
            match update.source {
                Source::Constant(value) => self.fixed(model, update.target) != Some(value),
                Source::Copy(var) => var != update.target,
                _ => true,
            }
        });
        self.updates = updates;
    }

    /// Whether each new value follows from at most one old one.
    pub fn is_simple(&self) -> bool {
        let is_computed = |update: &Update| matches!(update.source, Source::Computed);
        !self.updates.iter().any(is_computed)
    }

    /// The variables that the updates take their values from, in order.
    pub fn sources(&self) -> Vec<Var> {
        let sources = self.updates.iter().filter_map(|update| update.source.var());
        let mut sources: Vec<_> = sources.collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// Every expression in it.
    pub fn roots(&self) -> impl Iterator<Item = Expr> + '_ {
        let values = self.updates.iter().map(|update| update.value);
        values
            .chain(self.conditions.iter().copied())
            .chain([self.cost])
    }
}

/// Which variables an expression reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reads {
    Nothing,
    One(Var),
    Several,
}

/// Knows the expressions of a growing model that read one variable, and tabulates them.
pub(super) struct Unaries {
    reads: Vec<Reads>,
    functions: HashMap<Expr, Function>,
    evaluator: Evaluator,
    values: Vec<i64>,
    /// Steps run to make the tables.
    pub work: usize,
}

impl Unaries {
    pub fn new(model: &Model) -> Self {
        let mut own = Self {
            reads: Vec::new(),
            functions: HashMap::new(),
            evaluator: Evaluator::new(model),
            values: vec![0; model.variables.len()],
            work: 0,
        };
        own.catch_up(model);
        own
    }

    /// Takes in what has been added to `model`.
    pub fn catch_up(&mut self, model: &Model) {
        for node in &model.nodes[self.reads.len()..] {
            let mut own = match node {
                Node::Var(var) => Reads::One(*var),
                _ => Reads::Nothing,
            };
            node.for_each_operand(|operand| {
                own = match (own, self.reads[operand.index()]) {
                    (reads, Reads::Nothing) | (Reads::Nothing, reads) => reads,
                    (a, b) if a == b => a,
                    _ => Reads::Several,
                };
            });
            self.reads.push(own);
        }
        self.evaluator.fit(model);
    }

    pub fn reads(&self, expr: Expr) -> Reads {
        self.reads[expr.index()]
    }

    /// The values of `expr`, which reads only `var`. Where its domain has a hole, they are 0.
    pub fn function(&mut self, model: &Model, expr: Expr, var: Var) -> Function {
        let make = || {
            let steps = model.topological_order([expr]);
            let (least, greatest) = model.bounds[var.expr().index()];
            let mut values = vec![0; greatest.abs_diff(least) as usize + 1];
            for value in model.domain(var).values() {
                self.values[var.index()] = value;
                values[value.abs_diff(least) as usize] =
                    self.evaluator.run(model, &steps, &self.values);
            }
            self.work += steps.len() * values.len();
            Function {
                least,
                values: values.into(),
            }
        };
        self.functions.entry(expr).or_insert_with(make).clone()
    }
}

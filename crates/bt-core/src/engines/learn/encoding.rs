//! A model as clauses, with lazy constraint generation for those that have too many to list.

use std::sync::Arc;

use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::global::{Global, Separator};
use crate::model::surroundings::{CardinalityBounds, ModelSurroundings};
use crate::model::{Conjunct, Model, Node};
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::solver::Lit;

/// A global constraint that each solution of the clauses is checked against.
struct LazyConstraint {
    expr: Expr,
    /// It is required where this holds.
    guard: Lit,
    /// Whether it is also forbidden elsewhere.
    is_reified: bool,
    separator: Option<Box<dyn Separator>>,
}

pub(crate) struct Encoding {
    model: Arc<Model>,
    pub encoder: Encoder,
    /// By expression.
    is_encoded: Vec<bool>,
    lazy: Vec<LazyConstraint>,
    cardinality: CardinalityBounds,
}

impl Encoding {
    /// The variables of `model` over `domains`, none of which is empty, with no rule yet.
    pub fn new(model: Arc<Model>, domains: &[Domain], control: &Control) -> Self {
        let mut encoder = Encoder::new(&model.bounds, control);
        let mut is_encoded = vec![false; model.nodes.len()];
        for (var, domain) in model.vars().zip(domains) {
            encoder.integers[var.expr().index()] = match control.stopped() {
                Some(_) => Integer::fixed(encoder.bounds(var.expr()).0),
                None => Integer::within(&mut encoder.sat, domain),
            };
            is_encoded[var.expr().index()] = true;
        }
        Self {
            model,
            encoder,
            is_encoded,
            lazy: Vec::new(),
            cardinality: CardinalityBounds::default(),
        }
    }

    /// Requires every rule outright.
    pub fn require_all(&mut self) {
        let conjuncts = self.model.conjuncts();
        self.cardinality = CardinalityBounds::of(&self.model, &conjuncts);
        for conjunct in conjuncts {
            if self.encoder.is_stopped() {
                return;
            }
            self.require(conjunct);
        }
    }

    /// Adds a conjunct, under the solver's guard.
    pub fn require(&mut self, Conjunct { expr, holds, .. }: Conjunct) {
        let model = self.model.clone();
        let node = model.node(expr);
        node.for_each_operand(|operand| self.encode(operand));
        if self.encoder.is_stopped() {
            return;
        }
        if holds && let Some(global) = node.as_global() {
            self.require_global(expr, global, false);
        } else if !node.require_directly(holds, &mut self.encoder) {
            self.encode(expr);
            let truth = self.encoder.truth(expr);
            self.encoder
                .sat
                .require([if holds { truth } else { -truth }]);
        }
    }

    /// Requires `global` where the guard holds and, if it `is_reified`, forbids it elsewhere.
    fn require_global(&mut self, expr: Expr, global: &Global, is_reified: bool) {
        let surroundings = ModelSurroundings {
            model: &self.model,
            cardinality: &self.cardinality,
        };
        let separator =
            global
                .constraint
                .require(&global.operands, &mut self.encoder, &surroundings);
        if is_reified || separator.is_some() {
            self.lazy.push(LazyConstraint {
                expr,
                guard: self.encoder.sat.guard,
                is_reified,
                separator,
            });
        }
    }

    /// Encodes `root` and what it is made of. After a stop, what is left stands as a constant.
    pub fn encode(&mut self, root: Expr) {
        let model = self.model.clone();
        let mut pending = vec![root];
        while let Some(&expr) = pending.last() {
            if !self.is_encoded[expr.index()] {
                let waiting = pending.len();
                model.node(expr).for_each_operand(|operand| {
                    if !self.is_encoded[operand.index()] {
                        pending.push(operand);
                    }
                });
                if pending.len() > waiting {
                    continue;
                }
                self.encoder.integers[expr.index()] = self.operation(expr, model.node(expr));
                self.is_encoded[expr.index()] = true;
            }
            pending.pop();
        }
    }

    fn operation(&mut self, expr: Expr, node: &Node) -> Integer {
        let bounds = self.encoder.bounds(expr);
        if self.encoder.is_stopped() {
            return Integer::fixed(bounds.0);
        }
        if let Some(integer) = node.encode(bounds, &mut self.encoder) {
            return integer;
        }
        let global = node.as_global().expect("every operator has an encoding");
        let holds = self.encoder.sat.fresh();
        let outer = std::mem::replace(&mut self.encoder.sat.guard, holds);
        self.require_global(expr, global, true);
        self.encoder.sat.guard = outer;
        Integer::from_truth(holds)
    }

    pub fn decision(
        &mut self,
        Decision {
            var,
            relation,
            value,
        }: Decision,
    ) -> Lit {
        let expr = self.model.variables[var as usize].var.expr();
        match relation {
            Relation::Is => self.encoder.is(expr, value),
            Relation::IsNot => -self.encoder.is(expr, value),
            Relation::AtMost => -self.encoder.at_least(expr, i128::from(value) + 1),
            Relation::Above => self.encoder.at_least(expr, i128::from(value) + 1),
        }
    }

    /// The variables' values in the solver's solution.
    pub fn values(&self) -> Vec<i64> {
        self.model
            .vars()
            .map(|var| self.encoder.read(var.expr()))
            .collect()
    }

    /// Whether the rules and `assumptions` can hold; `None` once `budget` is spent, or on a stop.
    /// Adds the conflicts and the calls to the solver to `nodes`.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: &mut u64,
        nodes: &mut u64,
    ) -> Option<bool> {
        let tuning = self.encoder.tuning();
        while *budget > 0 && !self.encoder.is_stopped() {
            let sat = &mut self.encoder.sat;
            let answer = sat.solve(assumptions, budget.div_ceil(tuning.conflict_work));
            let conflicts = sat.take_conflicts();
            *nodes += 1 + conflicts;
            let work = tuning.conflict_work * conflicts + tuning.variable_work * sat.vars as u64;
            *budget = budget.saturating_sub(work);
            if answer != Some(true) || !self.cut() {
                return answer;
            }
        }
        None
    }

    /// Adds clauses against the solver's solution for each constraint that it breaks; false if it
    /// breaks none.
    fn cut(&mut self) -> bool {
        let encoder = &mut self.encoder;
        // The solution can be read only until the first clause is added.
        let mut broken = Vec::new();
        for lazy in &self.lazy {
            let is_required = encoder.sat.holds(lazy.guard);
            if (is_required || lazy.is_reified)
                && let Some(global) = self.model.node(lazy.expr).as_global()
            {
                let values: Vec<_> = global
                    .operands
                    .iter()
                    .map(|&operand| encoder.read(operand))
                    .collect();
                if global.constraint.holds(&values) != is_required {
                    broken.push(Broken {
                        lazy,
                        operands: &global.operands,
                        values,
                        is_required,
                    });
                }
            }
        }
        for own in &broken {
            own.cut(encoder);
        }
        !broken.is_empty()
    }
}

/// A constraint that fails where it is required, or holds where it is forbidden.
struct Broken<'a> {
    lazy: &'a LazyConstraint,
    operands: &'a [Expr],
    values: Vec<i64>,
    is_required: bool,
}

impl Broken<'_> {
    fn cut(&self, encoder: &mut Encoder) {
        let guard = if self.is_required {
            self.lazy.guard
        } else {
            -self.lazy.guard
        };
        let outer = std::mem::replace(&mut encoder.sat.guard, guard);
        match &self.lazy.separator {
            Some(separator) if self.is_required => {
                separator.cut(self.operands, &self.values, encoder)
            }
            // A nogood: some operand must change.
            _ => {
                let pairs = self.operands.iter().zip(&self.values);
                let changes: Vec<_> = pairs
                    .map(|(&operand, &value)| -encoder.is(operand, value))
                    .collect();
                encoder.sat.require(changes);
            }
        }
        encoder.sat.guard = outer;
    }
}

//! A model in the SAT solver and its theory.

use std::sync::Arc;

use super::final_check::FinalCheck;
use crate::constraints::evaluate::Evaluator;
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::global::Global;
use crate::model::surroundings::{CardinalityBounds, ModelSurroundings};
use crate::model::{Claim, Conjunct, Model, Node};
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::literal::{FALSE, Lit};
use crate::sat::solver::Style;
use crate::tuning::LearningTuning;

pub(crate) struct Encoding {
    pub model: Arc<Model>,
    pub encoder: Encoder,
    /// By expression.
    is_encoded: Vec<bool>,
    /// By expression: whether more than one other reads it.
    is_shared: Vec<bool>,
    cardinality: CardinalityBounds,
    /// Literals that each pick one side of a disjunction, with what they then require.
    pub selectors: Vec<(Lit, Claim)>,
}

/// By expression: whether something asks about its single values, and not only about its bounds.
fn read_by_value(model: &Model, live: &[Expr]) -> Vec<bool> {
    let mut is_read = vec![false; model.nodes.len()];
    for &expr in live.iter().rev() {
        let node = model.node(expr);
        let reads_values = match node {
            Node::AtMostZero(_) => false,
            Node::Zero(sum) => sum.terms.len() == 2 && sum.constant == 0,
            Node::Linear(_) | Node::Min(_) | Node::Max(_) | Node::Abs(_) | Node::If(..) => {
                is_read[expr.index()]
            }
            Node::Global(global) => global.constraint.profile().reads_values,
            _ => true,
        };
        node.for_each_operand(|operand| is_read[operand.index()] |= reads_values);
    }
    for node in live.iter().map(|&expr| model.node(expr)) {
        if node.profile().prefers_bounds {
            node.for_each_operand(|operand| is_read[operand.index()] = false);
        }
    }
    is_read
}

fn is_listed(size: u128, is_read_by_value: bool, tuning: &LearningTuning) -> bool {
    size <= if is_read_by_value {
        tuning.most_listed_values
    } else {
        tuning.most_compared_values
    } as u128
}

/// About how many literals the clauses of `model` would take, with its variables over `domains`.
pub(crate) fn literal_count(model: &Model, domains: &[Domain], tuning: &LearningTuning) -> u64 {
    let live = model.live_nodes();
    let is_read = read_by_value(model, &live);
    let mut literals = 0;
    for &expr in &live {
        let node = model.node(expr);
        literals += node.profile().literals as u64;
        node.for_each_operand(|operand| {
            let (low, high) = model.bounds[operand.index()];
            let size = match model.as_var(operand) {
                Some(var) => domains[var.index()].size(),
                None => u128::from(high.abs_diff(low)) + 1,
            };
            let reads_values = is_read[operand.index()] && !matches!(node, Node::AtMostZero(_));
            let takes_all =
                !matches!(node, Node::Member(..)) && is_listed(size, reads_values, tuning);
            literals += if takes_all { size as u64 } else { 1 };
        });
    }
    literals
}

impl Encoding {
    /// The variables of `model` over `domains`, none of which is empty, with no rule yet.
    pub fn new(model: Arc<Model>, domains: &[Domain], style: Style, control: &Control) -> Self {
        let mut encoder = Encoder::new(&model.bounds, style, control);
        let mut is_encoded = vec![false; model.nodes.len()];
        let live = model.live_nodes();
        let is_read = read_by_value(&model, &live);
        // Explanations keep the order of values, which gives them smaller cores.
        let mut only_differs = is_read.clone();
        for node in live
            .iter()
            .map(|&expr| model.node(expr))
            .filter(|node| node.as_all_different().is_none())
        {
            node.for_each_operand(|operand| only_differs[operand.index()] = false);
        }
        for (var, domain) in model.vars().zip(domains) {
            let expr = var.expr();
            encoder.integers[expr.index()] = if encoder.is_stopped() {
                Integer::fixed(encoder.bounds(expr).0)
            } else if only_differs[expr.index()]
                && style != Style::Incremental
                && domain.size() <= encoder.tuning().most_unordered_values
            {
                Integer::one_of(&mut encoder.sat, domain.values())
            } else if is_listed(domain.size(), is_read[expr.index()], encoder.tuning()) {
                Integer::among(&mut encoder.sat, domain.values().collect())
            } else {
                Integer::within(&mut encoder.sat, domain)
            };
            is_encoded[expr.index()] = true;
        }
        let mut is_used = vec![false; model.nodes.len()];
        let mut is_shared = is_used.clone();
        for &expr in &live {
            model.node(expr).for_each_operand(|operand| {
                is_shared[operand.index()] |=
                    std::mem::replace(&mut is_used[operand.index()], true);
            });
        }
        Self {
            model,
            encoder,
            is_encoded,
            is_shared,
            cardinality: CardinalityBounds::default(),
            selectors: Vec::new(),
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
        self.encoder.sat.theory.propagate_choices();
    }

    /// Adds a conjunct, under the solver's guard.
    pub fn require(&mut self, conjunct: Conjunct) {
        self.require_claim(conjunct.claim(), self.encoder.tuning().deepest_guarded);
    }

    /// Parts of the claim down to `depth` may be required under guards of their own.
    fn require_claim(&mut self, (expr, holds): Claim, depth: usize) {
        let model = self.model.clone();
        if let Some(parts) = model.parts((expr, holds), true) {
            for part in parts {
                self.require_claim(part, depth.saturating_sub(1));
            }
            return;
        }
        if self.is_better_guarded((expr, holds), depth)
            && let Some(parts) = model.parts((expr, holds), false)
        {
            return self.require_any(parts, depth - 1);
        }
        let node = model.node(expr);
        node.for_each_operand(|operand| self.encode(operand));
        if self.encoder.is_stopped() {
            return;
        }
        if holds && let Some(global) = node.as_global() {
            self.require_global(global);
        } else if !node.require_directly(holds, &mut self.encoder) {
            let truth = self.literal((expr, holds));
            self.encoder.sat.require([truth]);
        }
    }

    /// Whether the claim, down to `depth`, has a comparison for the theory that nothing else reads.
    /// Such a one need never be made to fail, so it gets no literal for its truth.
    fn is_better_guarded(&self, (expr, _): Claim, depth: usize) -> bool {
        if self.is_encoded[expr.index()] || self.is_shared[expr.index()] {
            return false;
        }
        let is_wide = |&(_, term): &(i64, Expr)| {
            let (low, high) = self.model.bounds[term.index()];
            let listed = self.encoder.values(term).len();
            let size = if listed > 0 {
                listed as u64 - 1
            } else {
                high.abs_diff(low)
            };
            size >= self.encoder.tuning().most_compared_values as u64
        };
        match self.model.node(expr) {
            Node::AtMostZero(sum) => sum.terms.iter().any(is_wide),
            Node::Zero(sum) => sum
                .terms
                .iter()
                .any(|term| is_wide(term) && !self.encoder.are_listed(&[term.1])),
            Node::And(parts) | Node::Or(parts) if depth > 0 => parts.iter().any(|&part| {
                self.is_better_guarded(self.model.without_not((part, true)), depth - 1)
            }),
            _ => false,
        }
    }

    /// Half reification. Each guarded part but the last gets a selector, and the last is required
    /// where nothing else holds. So `a or b` takes one literal.
    fn require_any(&mut self, parts: Vec<Claim>, depth: usize) {
        let (guarded, plain): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .partition(|&part| self.is_better_guarded(part, depth));
        let outer = self.encoder.sat.guard;
        let mut is_needed: Vec<_> = plain.into_iter().map(|part| -self.literal(part)).collect();
        is_needed.push(outer);
        for (at, &part) in guarded.iter().enumerate() {
            let sat = &mut self.encoder.sat;
            sat.guard = if at + 1 < guarded.len() {
                let selector = sat.fresh();
                is_needed.push(-selector);
                self.selectors.push((selector, part));
                sat.all([outer, selector])
            } else {
                sat.all(is_needed.iter().copied())
            };
            if sat.guard != FALSE {
                self.require_claim(part, depth);
            }
        }
        self.encoder.sat.guard = outer;
    }

    fn literal(&mut self, (expr, holds): Claim) -> Lit {
        self.encode(expr);
        let truth = self.encoder.truth(expr);
        if holds { truth } else { -truth }
    }

    fn require_global(&mut self, global: &Global) {
        let surroundings = ModelSurroundings {
            model: &self.model,
            cardinality: &self.cardinality,
        };
        global
            .constraint
            .require(&global.operands, &mut self.encoder, &surroundings);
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

    /// Encodes `root`, of which only values within `bounds` are wanted.
    pub fn encode_within(&mut self, root: Expr, bounds: (i64, i64)) {
        if let (Node::Linear(_), false) = (self.model.node(root), self.is_encoded[root.index()]) {
            self.encoder.narrow(root, bounds);
        }
        self.encode(root);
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
        self.require_global(global);
        let must_fail = FinalCheck::new(global, &mut self.encoder);
        self.encoder.sat.guard = -holds;
        self.encoder.sat.post(must_fail);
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

    /// Has the solver try first the solution that `evaluator` has run all the `live` nodes on.
    pub fn prefer(&mut self, live: &[Expr], evaluator: &Evaluator) {
        let Encoder { sat, integers, .. } = &mut self.encoder;
        for &expr in live {
            integers[expr.index()].prefer(evaluator.result(expr), sat);
        }
        for &(selector, (expr, holds)) in &self.selectors {
            sat.prefer(if (evaluator.result(expr) != 0) == holds {
                selector
            } else {
                -selector
            });
        }
    }

    /// Whether the rules and `assumptions` can hold; `None` once `budget` is spent, or on a stop.
    /// Adds the conflicts and the call itself to `nodes`.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: &mut u64,
        nodes: &mut u64,
    ) -> Option<bool> {
        let sat = &mut self.encoder.sat;
        let conflicts = sat.theory.conflicts();
        let answer = if *budget > 0 {
            sat.solve(assumptions, budget)
        } else {
            None
        };
        *nodes += 1 + sat.theory.conflicts() - conflicts;
        answer
    }
}

//! Variables, expressions over them, and the rules that solutions keep.

mod builder;
pub(crate) mod global;
mod node;
pub(crate) mod surroundings;

use std::sync::Arc;

use hashbrown::HashSet;

use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::tuning::ModelTuning;

pub use builder::{ModelBuilder, Overflow};
pub(crate) use node::{Linear, Node};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub var: Var,
    pub domain: Domain,
    pub is_aux: bool,
    /// The domain as sorted output orders it, where that is not ascending.
    pub order: Option<Arc<[i64]>>,
}

impl Variable {
    pub fn ordered_values(&self) -> Vec<i64> {
        match &self.order {
            Some(order) => order
                .iter()
                .copied()
                .filter(|&value| self.domain.contains(value))
                .collect(),
            None => self.domain.values().collect(),
        }
    }
}

/// A bool that holds in every solution. Rules are numbered from 0 in the order they were required.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub condition: Expr,
    /// Its number in the model that it was first required in, if it was.
    pub origin: Option<usize>,
}

/// A bool, and whether it is said to hold or to fail.
pub(crate) type Claim = (Expr, bool);

/// A part of a rule: a bool, and whether it must hold or fail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conjunct {
    pub expr: Expr,
    pub holds: bool,
    pub rule: usize,
}

impl Conjunct {
    pub fn claim(self) -> Claim {
        (self.expr, self.holds)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Objective {
    pub value: Expr,
    pub maximize: bool,
}

impl Objective {
    /// The cost of a value, which is to be made least. It also turns a cost back into its value.
    pub fn cost(self, value: impl Into<i128>) -> i128 {
        if self.maximize {
            -value.into()
        } else {
            value.into()
        }
    }

    pub fn prefers(self, value: i64, other: i64) -> bool {
        if self.maximize {
            value > other
        } else {
            value < other
        }
    }
}

/// A finished constraint model, made by a [`ModelBuilder`]. Two are equal if they were built alike.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub(crate) nodes: Vec<Node>,
    /// Encloses each node's value over all assignments.
    pub(crate) bounds: Vec<(i64, i64)>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) objective: Option<Objective>,
    /// Where the objective has a value, unless that is everywhere.
    pub(crate) objective_condition: Option<Expr>,
    /// Lists of places along one axis each, which are best filled from their low end, in turn.
    pub(crate) sweeps: Vec<Vec<Var>>,
    /// The variables with the hardest first, if presolve has a view on that.
    pub(crate) search_order: Option<Arc<[usize]>>,
}

impl Model {
    /// Every variable, helpers included, in the order they were made.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + '_ {
        self.variables.iter().map(|variable| variable.var)
    }

    /// The values that `var` was declared with.
    pub fn domain(&self, var: Var) -> &Domain {
        &self.variables[var.index()].domain
    }

    /// The variables that some rule or the objective reads, in order.
    pub fn constrained_vars(&self) -> Vec<Var> {
        let roots = self
            .rules
            .iter()
            .map(|rule| rule.condition)
            .chain(self.objective.map(|goal| goal.value));
        self.vars_among(&self.topological_order(roots.chain(self.objective_condition)))
    }

    /// The variables that the rules with these numbers read, in order.
    #[doc(hidden)]
    pub fn vars_of_rules(&self, rules: &[usize]) -> Vec<Var> {
        let roots = rules.iter().map(|&rule| self.rules[rule].condition);
        self.vars_among(&self.topological_order(roots))
    }

    /// The declared domain of each variable.
    pub(crate) fn domains(&self) -> Vec<Domain> {
        let each = self.variables.iter();
        each.map(|variable| variable.domain.clone()).collect()
    }

    pub(crate) fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.index()]
    }

    /// `roots` and all that they are made of, operands first.
    pub(crate) fn topological_order(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let mut steps: Vec<_> = roots.into_iter().collect();
        if steps.len() > self.nodes.len() / ModelTuning::DEFAULT.dense_from_one_in {
            // With so many roots, one pass down the whole model is quicker than keeping a set.
            let mut is_needed = vec![false; self.nodes.len()];
            for root in steps.drain(..) {
                is_needed[root.index()] = true;
            }
            for (index, node) in self.nodes.iter().enumerate().rev() {
                if is_needed[index] {
                    node.for_each_operand(|operand| is_needed[operand.index()] = true);
                    steps.push(Expr(index as u32));
                }
            }
            steps.reverse();
            return steps;
        }
        let mut seen = HashSet::new();
        steps.retain(|&root| seen.insert(root));
        let mut next = 0;
        while let Some(&step) = steps.get(next) {
            self.node(step).for_each_operand(|operand| {
                if seen.insert(operand) {
                    steps.push(operand);
                }
            });
            next += 1;
        }
        steps.sort_unstable();
        steps
    }

    /// All that the rules and the objective are made of, operands first.
    pub(crate) fn live_nodes(&self) -> Vec<Expr> {
        let rules = self.rules.iter().map(|rule| rule.condition);
        self.topological_order(rules.chain(self.objective.map(|goal| goal.value)))
    }

    pub(crate) fn as_constant(&self, expr: Expr) -> Option<i64> {
        match self.node(expr) {
            Node::Const(value) => Some(*value),
            _ => None,
        }
    }

    pub(crate) fn is_bool(&self, expr: Expr) -> bool {
        let (low, high) = self.bounds[expr.index()];
        low >= 0 && high <= 1
    }

    /// The same claim about an expression that is no `not`.
    pub(crate) fn without_not(&self, (expr, holds): Claim) -> Claim {
        match self.node(expr) {
            Node::Not(opposite) => (*opposite, !holds),
            _ => (expr, holds),
        }
    }

    /// The claims of which `claim` needs all, or any, if it is an `and` or an `or` of that kind.
    pub(crate) fn parts(&self, claim: Claim, needs_all: bool) -> Option<Vec<Claim>> {
        let (expr, holds) = self.without_not(claim);
        let parts = match self.node(expr) {
            Node::And(parts) if holds == needs_all => parts,
            Node::Or(parts) if holds != needs_all => parts,
            _ => return None,
        };
        Some(
            parts
                .iter()
                .map(|&part| self.without_not((part, holds)))
                .collect(),
        )
    }

    pub(crate) fn as_var(&self, expr: Expr) -> Option<Var> {
        match self.node(expr) {
            Node::Var(var) => Some(*var),
            _ => None,
        }
    }

    pub(crate) fn vars_among(&self, steps: &[Expr]) -> Vec<Var> {
        steps.iter().filter_map(|&step| self.as_var(step)).collect()
    }

    /// The rules cut into parts that must each hold or each fail, without repeats.
    pub(crate) fn conjuncts(&self) -> Vec<Conjunct> {
        self.cut_rules(false)
    }

    /// The parts of each rule, whether or not another has them too.
    pub(crate) fn conjuncts_of_each(&self) -> Vec<Vec<Conjunct>> {
        let mut each = vec![Vec::new(); self.rules.len()];
        for conjunct in self.cut_rules(true) {
            each[conjunct.rule].push(conjunct);
        }
        each
    }

    /// The indexes of the variables that `conjuncts` read, ascending.
    pub(crate) fn vars_read(&self, conjuncts: &[Conjunct]) -> Vec<usize> {
        self.vars_among(&self.topological_order(conjuncts.iter().map(|conjunct| conjunct.expr)))
            .into_iter()
            .map(Var::index)
            .collect()
    }

    fn cut_rules(&self, repeats: bool) -> Vec<Conjunct> {
        let mut conjuncts = Vec::with_capacity(self.rules.len());
        // By expression and truth: the last rule that it was met in.
        let mut met_in = vec![[u32::MAX; 2]; self.nodes.len()];
        let mut pending = Vec::new();
        for (rule, &Rule { condition, .. }) in self.rules.iter().enumerate() {
            pending.push((condition, true));
            while let Some((expr, holds)) = pending.pop() {
                let mark = if repeats { rule as u32 } else { 0 };
                let met = &mut met_in[expr.index()][usize::from(holds)];
                if *met == mark {
                    continue;
                }
                *met = mark;
                match (self.node(expr), holds) {
                    (Node::Const(value), _) if (*value != 0) == holds => {}
                    (Node::Not(opposite), _) => pending.push((*opposite, !holds)),
                    (Node::And(parts), true) | (Node::Or(parts), false) => {
                        pending.extend(parts.iter().rev().map(|&part| (part, holds)));
                    }
                    _ => conjuncts.push(Conjunct { expr, holds, rule }),
                }
            }
        }
        conjuncts
    }

    /// This model with its objective's condition as one last rule, if it has such a condition.
    pub(crate) fn restricted_to_objective(&self) -> Option<Self> {
        let condition = self.objective_condition?;
        let mut model = Self {
            objective_condition: None,
            ..self.clone()
        };
        model.rules.push(Rule {
            condition,
            origin: Some(self.rules.len()),
        });
        Some(model)
    }

    /// This model, with the rule that `expr` is `value`.
    pub(crate) fn with_value(&self, expr: Expr, value: i64) -> Self {
        let mut model = self.clone();
        model.rules.push(Rule {
            condition: Expr(model.nodes.len() as u32),
            origin: None,
        });
        model.nodes.push(Node::Zero(Linear {
            terms: [(-1, expr)].into(),
            constant: value,
        }));
        model.bounds.push((0, 1));
        model
    }

    /// What sorted order compares solutions by.
    pub(crate) fn sort_key(&self, values: &[i64]) -> Vec<i64> {
        let rank = |(variable, &value): (&Variable, &i64)| match &variable.order {
            Some(order) => order
                .iter()
                .take_while(|&&earlier| earlier != value)
                .count() as i64,
            None => value,
        };
        self.variables
            .iter()
            .zip(values)
            .filter(|(variable, _)| !variable.is_aux)
            .map(rank)
            .collect()
    }
}

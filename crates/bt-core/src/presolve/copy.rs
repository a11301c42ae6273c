//! Copying parts of a model into a new one.

use hashbrown::HashMap;

use crate::control::Control;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Conjunct, Model, ModelBuilder, Node, Objective, Rule, Variable};
use crate::tuning::ModelTuning;

/// The copy of each expression. A table of the whole source would be too slow for each of many
/// small parts.
enum Copies {
    Most(Vec<Expr>),
    Few(HashMap<Expr, Expr>),
}

impl Copies {
    fn new(source: &Model, count: usize) -> Self {
        match source.nodes.len() {
            all if count > all / ModelTuning::DEFAULT.dense_from_one_in => {
                Self::Most(vec![Expr::FALSE; all])
            }
            _ => Self::Few(HashMap::with_capacity(count)),
        }
    }

    fn of(&self, original: Expr) -> Expr {
        match self {
            Self::Most(copies) => copies[original.index()],
            Self::Few(copies) => copies[&original],
        }
    }

    fn insert(&mut self, original: Expr, copy: Expr) {
        match self {
            Self::Most(copies) => copies[original.index()] = copy,
            Self::Few(copies) => {
                copies.insert(original, copy);
            }
        }
    }
}

impl ModelBuilder {
    /// A variable like `variable`, over a part of its domain.
    pub(super) fn declare_like(&mut self, variable: &Variable, domain: Domain) -> Var {
        let var = self.declare(domain, variable.is_aux);
        self.model.variables[var.index()].order = variable.order.clone();
        var
    }

    /// Requires `conjuncts` of `source` and takes on `objective`, with each variable replaced by
    /// its `image`. `None` if that overflows, or after a stop.
    pub(crate) fn copy(
        &mut self,
        source: &Model,
        conjuncts: &[Conjunct],
        objective: Option<Objective>,
        image: impl Fn(Var) -> Expr,
        control: &Control,
    ) -> Option<()> {
        let steps = source.topological_order(
            conjuncts
                .iter()
                .map(|conjunct| conjunct.expr)
                .chain(objective.map(|goal| goal.value)),
        );
        let mut copies = Copies::new(source, steps.len());
        for step in steps {
            control.running()?;
            let copy = match source.node(step) {
                Node::Var(var) => image(*var),
                node => self.rebuild(node, |operand| copies.of(operand)).ok()?,
            };
            copies.insert(step, copy);
        }
        for conjunct in conjuncts {
            let condition = if conjunct.holds {
                copies.of(conjunct.expr)
            } else {
                self.not(copies.of(conjunct.expr))
            };
            self.model.rules.push(Rule {
                condition,
                origin: source.rules[conjunct.rule].origin,
            });
        }
        self.model.objective = objective.map(|goal| Objective {
            value: copies.of(goal.value),
            ..goal
        });
        Some(())
    }
}

//! Copying parts of a model into a new one.

use hashbrown::HashMap;

use crate::model::{Claim, Node, Objective, Rule, Variable};
use crate::{Control, Domain, Expr, Model, ModelBuilder, Var};

/// The copy of each expression. A table of the whole source would be too slow for each of many small parts.
enum Copies {
    Most(Vec<Expr>),
    Few(HashMap<Expr, Expr>),
}

impl Copies {
    fn new(source: &Model, count: usize) -> Self {
        match source.nodes.len() {
            all if count > all / 64 => Self::Most(vec![Expr::FALSE; all]),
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
            Self::Few(copies) => _ = copies.insert(original, copy),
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

    /// Requires `claims` of `source` and takes on `objective`, with each variable replaced by its `image`.
    /// `None` if that overflows, or after a stop.
    pub(crate) fn copy(
        &mut self,
        source: &Model,
        claims: &[Claim],
        objective: Option<Objective>,
        image: impl Fn(Var) -> Expr,
        control: &Control,
    ) -> Option<()> {
        let steps = source.steps(claims.iter().map(|claim| claim.expr).chain(objective.map(|goal| goal.value)));
        let mut copies = Copies::new(source, steps.len());
        for step in steps {
            control.running()?;
            let copy = match source.node(step) {
                Node::Var(var) => image(*var),
                node => self.rebuild(node, |operand| copies.of(operand)).ok()?,
            };
            copies.insert(step, copy);
        }
        for claim in claims {
            let condition = if claim.holds { copies.of(claim.expr) } else { self.not(copies.of(claim.expr)) };
            self.model.rules.push(Rule { condition, origin: source.rules[claim.rule].origin });
        }
        self.model.objective = objective.map(|goal| Objective { value: copies.of(goal.value), ..goal });
        Some(())
    }
}

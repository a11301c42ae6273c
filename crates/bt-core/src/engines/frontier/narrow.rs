//! A copy of a model with few values for each variable. What propagation fixes becomes a constant,
//! and a wide variable becomes its binary digits, so that a sum takes it in a few steps of two
//! values.

use crate::control::Control;
use crate::decision::Decision;
use crate::domain::Domain;
use crate::engines::Mode;
use crate::engines::propagate::Propagate;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder, Node};

pub(super) struct Narrowed {
    pub builder: ModelBuilder,
    /// Each variable of the model, in terms of the copy's.
    pub images: Vec<Expr>,
    /// The copy's variables, with the digits of one number together, the highest first.
    pub groups: Vec<Vec<usize>>,
}

/// By variable: whether all that reads it is a sum of several terms.
fn is_only_added(model: &Model) -> Vec<bool> {
    let mut is_only_added = vec![true; model.variables.len()];
    for expr in model.live_nodes() {
        let node = model.node(expr);
        if !matches!(node, Node::Linear(sum) | Node::Zero(sum) | Node::AtMostZero(sum) if sum.terms.len() > 1)
        {
            node.for_each_operand(|operand| {
                if let Some(var) = model.as_var(operand) {
                    is_only_added[var.index()] = false;
                }
            });
        }
    }
    is_only_added
}

impl Narrowed {
    /// `None` if that overflows, or after a stop.
    pub fn new(
        model: &Model,
        decisions: &[Decision],
        keeps_objective: bool,
        control: &Control,
    ) -> Option<Self> {
        let tuning = &control.tuning.frontier;
        let mut copy = Self {
            builder: ModelBuilder::new(),
            images: Vec::new(),
            groups: Vec::new(),
        };
        // So that there is always a step.
        copy.builder.var(0..=0);
        copy.groups.push(vec![0]);
        let domains =
            Propagate::new(model, Mode::Each, control.clone()).narrowed(model, decisions, 0);
        control.running()?;
        let Some(domains) = domains else {
            copy.builder.require(Expr::FALSE);
            copy.builder.minimize(Expr::FALSE);
            return Some(copy);
        };
        for ((variable, domain), is_only_added) in model
            .variables
            .iter()
            .zip(domains)
            .zip(is_only_added(model))
        {
            let (low, high) = domain.bounds()?;
            let is_dense = u128::from(high.abs_diff(low) / 2) < domain.size();
            let most = if is_only_added && is_dense {
                tuning.most_added_values
            } else {
                tuning.most_values
            };
            let first = copy.builder.model.variables.len();
            let image = match domain.size() {
                1 => copy.builder.constant(low),
                size if size <= most => copy.builder.declare(domain, variable.is_aux).expr(),
                _ => copy.digits(&domain, variable.is_aux)?,
            };
            copy.images.push(image);
            let group = Vec::from_iter(first..copy.builder.model.variables.len());
            if !group.is_empty() {
                copy.groups.push(group);
            }
        }
        let objective = model.objective.filter(|_| keeps_objective);
        copy.builder.copy(
            model,
            &model.conjuncts(),
            objective,
            |var| copy.images[var.index()],
            control,
        )?;
        Some(copy)
    }

    fn digits(&mut self, domain: &Domain, is_aux: bool) -> Option<Expr> {
        let (low, high) = domain.bounds()?;
        let highest = i64::try_from(high.abs_diff(low)).ok()?.ilog2();
        let digit = |place| {
            (
                1i64 << place,
                self.builder.declare((0..=1).into(), is_aux).expr(),
            )
        };
        let terms: Vec<_> = (0..=highest).rev().map(digit).collect();
        let number = self.builder.linear(&terms, low).ok()?;
        let is_allowed = self.builder.member(number, domain);
        self.builder.require(is_allowed);
        Some(number)
    }
}

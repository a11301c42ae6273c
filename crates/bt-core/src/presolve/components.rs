//! Cutting a model into connected components: parts that share no variable, whose counts multiply.

use std::sync::Arc;

use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Conjunct, Model, ModelBuilder};
use crate::support::union_find::UnionFind;

/// Where a variable of the whole model went.
#[derive(Clone, Copy)]
pub(crate) enum Home {
    /// No rule reads it.
    Free,
    Part {
        part: usize,
        var: usize,
    },
}

pub(crate) struct Components {
    pub parts: Vec<Arc<Model>>,
    pub homes: Vec<Home>,
}

impl Components {
    /// The parts of `model`, unless it is all one or the search is stopped.
    pub fn of(model: &Model, control: &Control) -> Option<Self> {
        control.running()?;
        let conjuncts = model.conjuncts();
        let mut linked = UnionFind::new(model.nodes.len());
        for step in model.topological_order(conjuncts.iter().map(|conjunct| conjunct.expr)) {
            model.node(step).for_each_operand(|operand| {
                let (low, high) = model.bounds[operand.index()];
                if low < high || model.as_var(operand).is_some() {
                    linked.join(step.index(), operand.index());
                }
            });
        }
        let mut part_of = vec![None; model.nodes.len()];
        let mut groups: Vec<Vec<Conjunct>> = Vec::new();
        for conjunct in conjuncts {
            let part = *part_of[linked.root(conjunct.expr.index())].get_or_insert(groups.len());
            groups.resize_with(groups.len().max(part + 1), Vec::new);
            groups[part].push(conjunct);
        }
        let parts: Vec<_> = model
            .vars()
            .map(|var| part_of[linked.root(var.expr().index())])
            .collect();
        if groups.len() == 1 && parts.iter().all(Option::is_some) {
            return None;
        }
        let new_builder = |_| control.running().map(|()| ModelBuilder::new());
        let mut builders: Vec<_> = groups.iter().map(new_builder).collect::<Option<_>>()?;
        let mut images = vec![Expr::FALSE; parts.len()];
        let homes = model.variables.iter().zip(parts).map(|(variable, part)| {
            let Some(part) = part else { return Home::Free };
            let var = builders[part].declare_like(variable, variable.domain.clone());
            images[variable.var.index()] = var.expr();
            Home::Part {
                part,
                var: var.index(),
            }
        });
        let homes = homes.collect();
        let parts = builders
            .into_iter()
            .zip(groups)
            .map(|(mut builder, conjuncts)| {
                builder.copy(model, &conjuncts, None, |var| images[var.index()], control)?;
                Some(Arc::new(builder.build()))
            });
        Some(Self {
            parts: parts.collect::<Option<_>>()?,
            homes,
        })
    }
}

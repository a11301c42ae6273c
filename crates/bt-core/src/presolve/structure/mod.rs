//! Recovering structure from plain rules: a model with the same variables and solutions, in which
//! many small rules have become one that sees more, and rules that follow from several are stated.
//!
//! Each step looks only at the rules of its own shape, so other rules beside them change nothing.
//! What it finds is written only once its checker in `check.rs` has confirmed it.

mod check;
mod differences;
pub(crate) mod exclusions;
mod loads;
mod parity;
mod rectangles;
mod schedules;
mod subsets;

use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Conjunct, Model, ModelBuilder, Rule};
use crate::tuning::PresolveTuning;

/// A model with its structure recovered; `None` if there is none to recover, or after a stop.
pub(crate) fn recover(model: &Model, control: &Control) -> Option<Model> {
    if control.is_plain {
        return None;
    }
    let mut recovery = Recovery::new(model, control);
    for step in [
        differences::recover,
        exclusions::recover,
        parity::recover,
        loads::recover,
        subsets::recover,
        schedules::recover,
        rectangles::recover,
    ] {
        control.running()?;
        step(&mut recovery);
    }
    recovery.finish()
}

/// The same for `distinct` alone, if at least `smallest` values differ. It adds no rule that
/// follows from others.
pub(crate) fn recover_distinct(model: &Model, smallest: usize, control: &Control) -> Option<Model> {
    if control.is_plain {
        return None;
    }
    let mut recovery = Recovery::new(model, control);
    differences::recover_from(smallest, &mut recovery);
    recovery.finish()
}

/// A model whose rules are being added to and replaced.
pub(crate) struct Recovery<'a> {
    pub model: &'a Model,
    pub tuning: &'static PresolveTuning,
    pub conjuncts: Vec<Conjunct>,
    /// By conjunct: whether the new rules say it too.
    is_replaced: Vec<bool>,
    /// It holds the new rules. It is made when first wanted, since most models need none.
    builder: Option<ModelBuilder>,
}

impl<'a> Recovery<'a> {
    pub fn new(model: &'a Model, control: &Control) -> Self {
        let conjuncts = model.conjuncts();
        Self {
            model,
            tuning: &control.tuning.presolve,
            is_replaced: vec![false; conjuncts.len()],
            conjuncts,
            builder: None,
        }
    }

    /// It knows the model's expressions by the same numbers.
    pub fn builder(&mut self) -> &mut ModelBuilder {
        self.builder
            .get_or_insert_with(|| ModelBuilder::without_rules(self.model))
    }

    pub fn require(&mut self, write: impl FnOnce(&mut ModelBuilder) -> Expr) {
        let builder = self.builder();
        let condition = write(builder);
        if condition != Expr::TRUE {
            builder.model.rules.push(Rule {
                condition,
                origin: None,
            });
        }
    }

    /// Drops the conjunct of this number.
    pub fn replace(&mut self, conjunct: usize) {
        self.is_replaced[conjunct] = true;
    }

    /// The new model, if anything was written.
    pub fn finish(self) -> Option<Model> {
        let mut builder = self.builder?;
        let added = std::mem::take(&mut builder.model.rules);
        for (conjunct, _) in self
            .conjuncts
            .iter()
            .zip(self.is_replaced)
            .filter(|&(_, is_replaced)| !is_replaced)
        {
            let condition = if conjunct.holds {
                conjunct.expr
            } else {
                builder.not(conjunct.expr)
            };
            builder.model.rules.push(Rule {
                condition,
                origin: self.model.rules[conjunct.rule].origin,
            });
        }
        builder.model.rules.extend(added);
        Some(builder.build())
    }
}

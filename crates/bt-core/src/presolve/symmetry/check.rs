//! The checker of each kind of symmetry. See [`crate::presolve::check`].

use std::cell::OnceCell;
use std::collections::BTreeSet;

use hashbrown::HashSet;

use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Claim, Conjunct, Model, Node};
use crate::presolve::renaming::{Labelling, Renamer, Renaming};

pub(super) struct Checker<'a> {
    model: &'a Model,
    live: &'a [Expr],
    conjuncts: &'a [Conjunct],
    /// With the rules in its terms. Most models have no symmetry, and need none.
    renamer: OnceCell<(Renamer<'a>, HashSet<Claim>)>,
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model, live: &'a [Expr], conjuncts: &'a [Conjunct]) -> Self {
        Self {
            model,
            live,
            conjuncts,
            renamer: OnceCell::new(),
        }
    }

    fn prepared(&self) -> &(Renamer<'a>, HashSet<Claim>) {
        self.renamer.get_or_init(|| {
            let renamer = Renamer::new(self.model, self.live);
            let claim = |rule: &Conjunct| (renamer.first[rule.expr.index()], rule.holds);
            let rules = self.conjuncts.iter().map(claim).collect();
            (renamer, rules)
        })
    }

    /// Whether `expr` is required to hold, and whether to fail.
    fn demands(&self, expr: Expr) -> [bool; 2] {
        let (renamer, rules) = self.prepared();
        [true, false].map(|holds| rules.contains(&(renamer.first[expr.index()], holds)))
    }

    fn is_objective(&self, expr: Expr) -> bool {
        self.model
            .objective
            .is_some_and(|objective| objective.value == expr)
    }

    /// Whether `expr` is a minimised greatest value that nothing else reads. Lowering an operand
    /// of it does no harm.
    fn is_minimised_greatest(&self, expr: Expr) -> bool {
        matches!(self.model.node(expr), Node::Max(_))
            && self.is_objective(expr)
            && self
                .model
                .objective
                .is_some_and(|objective| !objective.maximize)
            && self.prepared().0.readers(expr).next().is_none()
            && self.demands(expr) == [false; 2]
    }

    /// Whether `renaming` turns each solution into one with the same objective.
    pub fn is_symmetry(&self, renaming: &Renaming) -> bool {
        let (renamer, rules) = self.prepared();
        let Some(images) = renamer.images(renaming) else {
            return false;
        };
        images.changed.iter().all(|(&expr, &image)| {
            let [holds, fails] = self.demands(expr);
            (!holds || rules.contains(&(image, true)))
                && (!fails || rules.contains(&(image, false)))
                && !self.is_objective(expr)
        })
    }

    /// The values of `class` as labels, if that is all they are. The greatest of them all may also
    /// be minimised.
    pub fn labelling(&self, class: &[usize]) -> Option<Labelling> {
        let mut exprs = BTreeSet::new();
        let mut greatest = Vec::new();
        for &var in class {
            let expr = self.model.variables[var].var.expr();
            if self.is_objective(expr) || self.demands(expr) != [false; 2] {
                return None;
            }
            exprs.insert(expr);
            let mut readers = self.prepared().0.readers(expr);
            greatest.push(readers.find(|&reader| self.is_minimised_greatest(reader)));
        }
        greatest.dedup();
        let [exempt] = *greatest else { return None };
        self.prepared().0.labelling(exprs, exempt)
    }

    /// Whether in any solution, `var` can be given the least value of `kept` that differs from
    /// those of some other variables, and there is such a value.
    pub fn can_be_lowered(&self, var: usize, kept: &Domain) -> bool {
        let renamer = &self.prepared().0;
        let variable = &self.model.variables[var];
        let expr = variable.var.expr();
        let mut others = BTreeSet::new();
        for reader in renamer.readers(expr) {
            let node = self.model.node(reader);
            let must_differ = match self.demands(reader) {
                [true, false] => matches!(node.as_all_different(), Some((_, None))),
                [false, true] => node.as_equality().is_some(),
                _ => false,
            };
            if must_differ && renamer.readers(reader).next().is_none() && !self.is_objective(reader)
            {
                node.for_each_operand(|operand| others.extend([operand]));
            } else if !self.is_minimised_greatest(reader) {
                return false;
            }
        }
        others.remove(&expr);
        others
            .iter()
            .all(|&other| self.model.as_var(other).is_some())
            && !self.is_objective(expr)
            && self.demands(expr) == [false; 2]
            && kept
                .values()
                .eq(variable.domain.values().take(others.len() + 1))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::tests::{assignments, for_seeds, labelled_model};

    /// Every swap of two variables, every swap of two values, and every variable's first values.
    #[test]
    fn a_guess_passes_only_if_it_is_true() {
        let verdicts: [[AtomicUsize; 2]; 3] = Default::default();
        for_seeds(150, |random| {
            let model = labelled_model(random);
            let (live, conjuncts) = (model.live_nodes(), model.conjuncts());
            let checker = Checker::new(&model, &live, &conjuncts);
            let solutions: BTreeSet<_> = assignments(&model, &[]).into_iter().collect();
            let cost = |values: &[i64]| {
                model
                    .objective
                    .map(|goal| goal.cost(model.value_in(goal.value, values)))
            };
            let judge = |kind: usize, passes: bool, is_true: &dyn Fn(&Vec<i64>) -> bool| {
                verdicts[kind][usize::from(passes)].fetch_add(1, Relaxed);
                assert!(!passes || solutions.iter().step_by(7).all(is_true));
            };
            let class = Vec::from_iter(0..model.variables.len());
            let labelling = checker.labelling(&class);
            for (a, b) in [(1, 2), (2, 3), (1, 4)] {
                let swap = Renaming {
                    vars: &[(a, b), (b, a)],
                    labels: None,
                };
                judge(0, checker.is_symmetry(&swap), &|values| {
                    let mut image = values.clone();
                    image.swap(a, b);
                    solutions.contains(&image) && cost(&image) == cost(values)
                });
                let labels = labelling
                    .as_ref()
                    .map(|labelling| (labelling, [a as i64, b as i64]));
                let swap = Renaming { vars: &[], labels };
                judge(
                    1,
                    labels.is_some() && checker.is_symmetry(&swap),
                    &|values| {
                        let image: Vec<_> = values.iter().map(|&value| swap.label(value)).collect();
                        let is_lowered = !values.contains(&(a as i64));
                        solutions.contains(&image) && (!is_lowered || cost(&image) <= cost(values))
                    },
                );
                let kept: Domain = model.variables[a].domain.values().take(b - 1).collect();
                judge(2, checker.can_be_lowered(a, &kept), &|values| {
                    kept.values().any(|value| {
                        let mut image = values.clone();
                        image[a] = value;
                        solutions.contains(&image) && cost(&image) <= cost(values)
                    })
                });
            }
        });
        assert!(
            verdicts
                .iter()
                .flatten()
                .all(|count| count.load(Relaxed) > 5),
            "{verdicts:?}"
        );
    }
}

//! Finding which values of two variables a rule keeps apart.

use std::collections::BTreeMap;

use super::pairs::{Clashes, Pairs};
use super::reader::{Reader, Scope};
use crate::constraints::element::picked;
use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Claim, Node};

impl Reader {
    fn values_of(&self, var: usize) -> Vec<i64> {
        self.model().variables[var].domain.values().collect()
    }

    /// The values of `var` that break a claim whose expression is the last of `steps`, as bits.
    fn breaking(&mut self, steps: &[Expr], holds: bool, var: usize) -> u64 {
        let model = &self.builder.model;
        let mut bits = 0;
        for (bit, value) in model.variables[var].domain.values().enumerate() {
            self.trial[var] = value;
            let is_true = self.evaluator.run(model, steps, &self.trial) != 0;
            bits |= u64::from(is_true != holds) << bit;
            self.entries += steps.len();
        }
        bits
    }

    /// For a claim about the variables `a` and `b` alone.
    pub fn clashes(&mut self, (expr, holds): Claim, a: usize, b: usize) -> Clashes {
        let steps = self.model().topological_order([expr]);
        let mut clashes = Vec::new();
        for value in self.values_of(a) {
            self.trial[a] = value;
            clashes.push(self.breaking(&steps, holds, b));
        }
        ((a, b), clashes)
    }

    /// A claim about many variables as rules on two each, if one variable always picks the only
    /// other that matters, as `next[i]` does in `previous[next[i]] == i`.
    pub fn split(&mut self, (expr, holds): Claim, control: &Control) -> Option<Vec<Clashes>> {
        let steps = self.model().topological_order([expr]);
        if steps.len() > control.tuning.frontier.largest_split_rule {
            return None;
        }
        let vars: Vec<_> = self
            .model()
            .vars_among(&steps)
            .iter()
            .map(|var| var.index())
            .collect();
        let picker = self.picker(&steps)?;
        if vars.iter().any(|&var| self.size(var) > Pairs::MOST_VALUES) {
            return None;
        }
        let any_other = *vars.iter().find(|&&var| var != picker)?;
        let values = self.values_of(picker);
        let mut by_other: BTreeMap<_, Vec<u64>> = BTreeMap::new();
        for (place, &value) in values.iter().enumerate() {
            self.trial[picker] = value;
            let other = match self.scope_given(&steps, picker) {
                Scope::None => any_other,
                Scope::One(other) => other,
                Scope::Two(..) | Scope::Many => return None,
            };
            let bits = self.breaking(&steps, holds, other);
            by_other
                .entry((picker, other))
                .or_insert_with(|| vec![0; values.len()])[place] = bits;
        }
        Some(by_other.into_iter().collect())
    }

    /// The variable that most of the choices among `steps` turn on.
    fn picker(&self, steps: &[Expr]) -> Option<usize> {
        let mut choices: BTreeMap<usize, usize> = BTreeMap::new();
        for &step in steps {
            let deciding = match self.model().node(step) {
                Node::Element(index, _) | Node::If(index, ..) => std::slice::from_ref(index),
                Node::And(items) | Node::Or(items) => items,
                _ => continue,
            };
            for &operand in deciding {
                if let Scope::One(var) = self.scope(operand) {
                    *choices.entry(var).or_default() += 1;
                }
            }
        }
        Some(choices.into_iter().max_by_key(|&(_, count)| count)?.0)
    }

    /// What the last of `steps` still depends on, once `given` has its trial value.
    fn scope_given(&mut self, steps: &[Expr], given: usize) -> Scope {
        let model = &self.builder.model;
        self.evaluator.run(model, steps, &self.trial);
        let mut scopes: Vec<Scope> = Vec::new();
        for &step in steps {
            let scope = |operand| scopes[steps.partition_point(|&step| step < operand)];
            let known =
                |operand| (scope(operand) == Scope::None).then(|| self.evaluator.result(operand));
            scopes.push(match *model.node(step) {
                Node::Var(var) if var.index() != given => Scope::One(var.index()),
                Node::If(condition, then, otherwise) if let Some(truth) = known(condition) => {
                    scope(if truth != 0 { then } else { otherwise })
                }
                Node::Element(index, ref items) if let Some(place) = known(index) => {
                    scope(picked(place, items))
                }
                Node::And(ref items) if items.iter().any(|&item| known(item) == Some(0)) => {
                    Scope::None
                }
                Node::Or(ref items) if items.iter().any(|&item| known(item) == Some(1)) => {
                    Scope::None
                }
                ref node => {
                    let mut all = Scope::None;
                    node.for_each_operand(|operand| all = all.union(scope(operand)));
                    all
                }
            });
        }
        scopes[steps.len() - 1]
    }
}

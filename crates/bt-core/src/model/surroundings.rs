//! Answering a constraint's questions about the rest of its model.

use hashbrown::{HashMap, HashSet};

use super::global::{Difference, Surroundings};
use super::node::{Linear, Node};
use super::{Conjunct, Model};
use crate::expr::Expr;

/// For each bool, the rules that limit how many of it and some others are true.
#[derive(Default)]
pub(crate) struct CardinalityBounds(HashMap<Expr, Vec<Expr>>);

/// The sum that `rule` keeps at 0 or less.
fn bounded_sum(model: &Model, rule: Expr) -> Option<&Linear> {
    if let Node::Zero(sum) | Node::AtMostZero(sum) = model.node(rule) {
        Some(sum)
    } else {
        None
    }
}

impl CardinalityBounds {
    /// `conjuncts` are required outright.
    pub fn of(model: &Model, conjuncts: &[Conjunct]) -> Self {
        let mut bounds = Self::default();
        if !conjuncts
            .iter()
            .any(|conjunct| model.node(conjunct.expr).profile().is_area)
        {
            return bounds;
        }
        let is_counted =
            |&(weight, term): &(i64, Expr)| weight == 1 && model.bounds[term.index()] == (0, 1);
        for conjunct in conjuncts {
            if conjunct.holds
                && let Some(sum) = bounded_sum(model, conjunct.expr)
                && sum.terms.iter().all(is_counted)
            {
                for &(_, term) in &sum.terms {
                    bounds.0.entry(term).or_default().push(conjunct.expr);
                }
            }
        }
        bounds
    }
}

pub(crate) struct ModelSurroundings<'a> {
    pub model: &'a Model,
    pub cardinality: &'a CardinalityBounds,
}

impl Surroundings for ModelSurroundings<'_> {
    fn as_difference(&self, expr: Expr) -> Option<Difference> {
        let (terms, offset) = match self.model.node(expr) {
            Node::Linear(sum) => (&sum.terms[..], sum.constant),
            Node::Const(value) => (&[][..], *value),
            _ => (&[(1, expr)][..], 0),
        };
        let mut difference = Difference {
            plus: None,
            minus: None,
            offset,
        };
        for &(weight, term) in terms {
            let side = match weight {
                1 => &mut difference.plus,
                -1 => &mut difference.minus,
                _ => return None,
            };
            if side.is_some() {
                return None;
            }
            *side = Some(self.model.as_var(term)?);
        }
        Some(difference)
    }

    fn most_true(&self, bools: &[Expr]) -> Option<usize> {
        let open: Vec<_> = bools
            .iter()
            .copied()
            .filter(|&item| item > Expr::TRUE)
            .collect();
        let rules = self.cardinality.0.get(open.first()?)?;
        // A rule counts each bool once, so it says nothing of a list that repeats one.
        if open.iter().collect::<HashSet<_>>().len() < open.len() {
            return None;
        }
        let covers = |sum: &&Linear| {
            open.iter()
                .all(|item| sum.terms.binary_search_by_key(item, |term| term.1).is_ok())
        };
        let sums = rules
            .iter()
            .filter_map(|&rule| bounded_sum(self.model, rule));
        let most_open = sums
            .filter(covers)
            .map(|sum| sum.constant.saturating_neg())
            .min()?;
        let always_true = bools.iter().filter(|&&item| item == Expr::TRUE).count();
        Some(usize::try_from(most_open).ok()? + always_true)
    }
}

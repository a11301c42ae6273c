//! Finding the rules that limit how many of some bools can be true.

use hashbrown::{HashMap, HashSet};

use super::node::{Graph, Linear, Node};
use super::{Conjunct, Model};
use crate::expr::Expr;

/// For each bool, the rules that cap a count of it and others.
#[derive(Default)]
pub(crate) struct CardinalityBounds(HashMap<Expr, Vec<Expr>>);

fn capped_sum(model: &Model, rule: Expr) -> Option<&Linear> {
    if let Node::Zero(sum) | Node::AtMostZero(sum) = model.node(rule) { Some(sum) } else { None }
}

impl CardinalityBounds {
    /// `conjuncts` are required outright.
    pub fn of(model: &Model, conjuncts: &[Conjunct]) -> Self {
        let mut caps = Self::default();
        let has_use = conjuncts.iter().any(|conjunct| matches!(model.node(conjunct.expr), Node::Connected(_)));
        let is_count =
            |sum: &&Linear| sum.terms.iter().all(|&(weight, term)| weight == 1 && model.bounds[term.index()] == (0, 1));
        for conjunct in conjuncts.iter().filter(|conjunct| conjunct.holds && has_use) {
            let terms = capped_sum(model, conjunct.expr).filter(is_count).into_iter().flat_map(|sum| &sum.terms);
            terms.for_each(|term| caps.0.entry(term.1).or_default().push(conjunct.expr));
        }
        caps
    }

    /// The most nodes of `graph` that can be on, if one rule says so.
    pub fn most_on(&self, model: &Model, graph: &Graph) -> Option<usize> {
        let open: Vec<_> = graph.nodes.iter().copied().filter(|&node| node > Expr::TRUE).collect();
        let sums = self.0.get(open.first()?)?.iter().filter_map(|&rule| capped_sum(model, rule));
        // A count of switches is one of nodes only if no two nodes share one.
        (open.iter().collect::<HashSet<_>>().len() == open.len()).then_some(())?;
        let covers =
            |sum: &&Linear| open.iter().all(|node| sum.terms.binary_search_by_key(node, |term| term.1).is_ok());
        let most = usize::try_from(sums.filter(covers).map(|sum| sum.constant.saturating_neg()).min()?).ok()?;
        Some(most + graph.nodes.iter().filter(|&&node| node == Expr::TRUE).count())
    }
}

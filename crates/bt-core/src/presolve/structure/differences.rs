//! Values that differ pair by pair become `distinct`, a clique at a time.

use super::{Recovery, check};
use crate::expr::Expr;
use crate::presolve::check::confirmed;
use crate::support::cliques::cover_with_cliques;

pub(super) fn recover(recovery: &mut Recovery) {
    recover_from(3, recovery);
}

/// It does nothing unless some clique has `smallest` members.
pub(super) fn recover_from(smallest: usize, recovery: &mut Recovery) {
    let mut numbers = Vec::new();
    let mut edges = Vec::new();
    for (number, conjunct) in recovery.conjuncts.iter().enumerate() {
        if let (Some((a, b)), false) = (
            recovery.model.node(conjunct.expr).as_equality(),
            conjunct.holds,
        ) {
            numbers.push(number);
            edges.push((a.0, b.0));
        }
    }
    let cliques = cover_with_cliques(&edges, recovery.tuning.clique_cover_work);
    if cliques.iter().all(|clique| clique.len() < smallest) {
        return;
    }
    let is_said = |(&number, &(a, b)): (&usize, &(u32, u32))| {
        let claim = recovery.conjuncts[number].claim();
        check::difference(recovery.model, claim, Expr(a), Expr(b))
    };
    let is_sound = numbers.iter().zip(&edges).all(is_said) && check::cover(&edges, &cliques);
    if !confirmed("groups that differ", is_sound) {
        return;
    }
    for number in numbers {
        recovery.replace(number);
    }
    for clique in cliques {
        let items: Vec<_> = clique.into_iter().map(Expr).collect();
        recovery.require(|builder| match *items {
            [a, b] => builder.not_equal(a, b),
            _ => builder.distinct(&items),
        });
    }
}

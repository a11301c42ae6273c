//! Terms of the objective that exclude each other pair by pair become "at most one", a clique at a
//! time. The relaxation of a clique says far more than that of its pairs.

use super::{Recovery, check};
use crate::expr::Expr;
use crate::model::{Claim, Conjunct, Model, Node};
use crate::presolve::check::confirmed;
use crate::support::cliques::cover_with_cliques;

/// The bools of an objective that is a sum, and the rules against having several of them.
pub(crate) struct ConflictGraph {
    /// Ascending. Each is stated the way that the objective gains from, with that gain.
    pub vertices: Vec<(Claim, i64)>,
    /// Each is a conjunct's number, and the vertices of which it allows at most one.
    pub groups: Vec<(usize, Vec<u32>)>,
}

impl ConflictGraph {
    pub fn of(model: &Model, conjuncts: &[Conjunct]) -> Option<Self> {
        let objective = model.objective?;
        let Node::Linear(sum) = model.node(objective.value) else {
            return None;
        };
        let bools = sum
            .terms
            .iter()
            .filter(|&&(_, term)| model.bounds[term.index()] == (0, 1));
        let vertex = |&(weight, term): &(i64, Expr)| {
            Some(((term, objective.cost(weight) < 0), weight.checked_abs()?))
        };
        let mut graph = Self {
            vertices: bools.map(vertex).collect::<Option<_>>()?,
            groups: Vec::new(),
        };
        for (number, conjunct) in conjuncts.iter().enumerate() {
            let Some(claims) = at_most_one(model, conjunct.claim()) else {
                continue;
            };
            let group = claims.iter().map(|&claim| graph.vertex(claim));
            if let Some(group) = group.collect()
                && confirmed(
                    "terms that exclude each other",
                    check::exclusion(model, conjunct.claim(), &claims),
                )
            {
                graph.groups.push((number, group));
            }
        }
        (!graph.groups.is_empty()).then_some(graph)
    }

    fn vertex(&self, claim: Claim) -> Option<u32> {
        self.vertices
            .binary_search_by_key(&claim, |&(own, _)| own)
            .ok()
            .map(|at| at as u32)
    }
}

/// The claims of which at most one holds, if that is just what `claim` says.
fn at_most_one(model: &Model, claim: Claim) -> Option<Vec<Claim>> {
    let Node::AtMostZero(sum) = model.node(claim.0) else {
        let parts = model.parts(claim, false).filter(|parts| parts.len() == 2)?;
        return Some(
            parts
                .into_iter()
                .map(|(expr, holds)| (expr, !holds))
                .collect(),
        );
    };
    let sign = if claim.1 { 1 } else { -1 };
    let mut room = -sign * i128::from(sum.constant) - i128::from(!claim.1);
    let mut claims = Vec::new();
    for &(weight, term) in &sum.terms {
        if weight.unsigned_abs() != 1 || !model.is_bool(term) {
            return None;
        }
        let counts_if_true = sign * i128::from(weight) > 0;
        room += i128::from(!counts_if_true);
        claims.push((term, counts_if_true));
    }
    (room == 1).then_some(claims)
}

pub(super) fn recover(recovery: &mut Recovery) {
    let Some(graph) = ConflictGraph::of(recovery.model, &recovery.conjuncts) else {
        return;
    };
    let pairs = || graph.groups.iter().filter(|(_, group)| group.len() == 2);
    let edges: Vec<_> = pairs().map(|(_, pair)| (pair[0], pair[1])).collect();
    let cliques = cover_with_cliques(&edges, recovery.tuning.clique_cover_work);
    if cliques.iter().all(|clique| clique.len() == 2) {
        return;
    }
    if !confirmed("cliques of terms", check::cover(&edges, &cliques)) {
        return;
    }
    for &(number, _) in pairs() {
        recovery.replace(number);
    }
    for clique in cliques {
        recovery.require(|builder| {
            let truth = |&vertex: &u32| match graph.vertices[vertex as usize].0 {
                (term, true) => term,
                (term, false) => builder.not(term),
            };
            let truths: Vec<_> = clique.iter().map(truth).collect();
            let count = builder.sum(&truths).expect("a count fits");
            builder.at_most(count, Expr::TRUE)
        });
    }
}

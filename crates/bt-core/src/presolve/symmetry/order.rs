//! Symmetry breaking for graph colouring, by a clique and value precedence.
//!
//! It suits a model that minimises the greatest of values that only have to differ, since there it
//! does not matter which value is which.

use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder, Node};

/// For each variable, those it must differ from, if that is all the rules say.
fn neighbours(model: &Model, control: &Control) -> Option<Vec<Vec<usize>>> {
    let mut neighbours = vec![Vec::new(); model.variables.len()];
    for conjunct in model.conjuncts() {
        control.running()?;
        let node = model.node(conjunct.expr);
        let group = if let (Some((items, None)), true) = (node.as_all_different(), conjunct.holds) {
            items.to_vec()
        } else if let (Node::Zero(sum), false) = (node, conjunct.holds)
            && let ([(1, a), (-1, b)], 0) = (&*sum.terms, sum.constant)
        {
            vec![*a, *b]
        } else {
            return None;
        };
        let group: Vec<_> = group
            .into_iter()
            .map(|item| Some(model.as_var(item)?.index()))
            .collect::<Option<_>>()?;
        for &var in &group {
            neighbours[var].extend(group.iter().filter(|&&other| other != var));
        }
    }
    for own in &mut neighbours {
        control.running()?;
        own.sort_unstable();
        own.dedup();
    }
    Some(neighbours)
}

/// A large set of variables that all differ, grown greedily from each of the best connected.
fn clique(neighbours: &[Vec<usize>], control: &Control) -> Option<Vec<usize>> {
    let tuning = &control.tuning.presolve;
    let mut starts: Vec<_> = (0..neighbours.len()).collect();
    starts.sort_by_key(|&var| std::cmp::Reverse(neighbours[var].len()));
    let shared = |var: usize, among: &[usize]| {
        among
            .iter()
            .take(tuning.clique_sample)
            .filter(|other| neighbours[var].binary_search(other).is_ok())
            .count()
    };
    let mut largest = Vec::new();
    for &start in starts.iter().take(tuning.clique_starts) {
        // No clique is larger than one of its members with all its neighbours.
        if neighbours[start].len() < largest.len() {
            break;
        }
        let mut clique = vec![start];
        let mut candidates = neighbours[start].clone();
        while let Some(&next) = candidates
            .iter()
            .take(tuning.clique_sample)
            .max_by_key(|&&var| shared(var, &candidates))
        {
            control.running()?;
            clique.push(next);
            candidates.retain(|other| neighbours[next].binary_search(other).is_ok());
        }
        if clique.len() > largest.len() {
            largest = clique;
        }
    }
    Some(largest)
}

/// Maximum cardinality search: `order` continued with the variable that has most neighbours among
/// those before it, again and again.
fn by_attachment(neighbours: &[Vec<usize>], mut order: Vec<usize>) -> Vec<usize> {
    // For each variable that has no place yet, its neighbours that do.
    let mut attached = vec![Some(0); neighbours.len()];
    for at in 0..neighbours.len() {
        if at == order.len() {
            let unplaced = (0..neighbours.len()).filter(|&var| attached[var].is_some());
            order.extend(unplaced.max_by_key(|&var| (attached[var], neighbours[var].len())));
        }
        attached[order[at]] = None;
        for &other in &neighbours[order[at]] {
            if let Some(count) = &mut attached[other] {
                *count += 1;
            }
        }
    }
    order
}

/// A model of the same variables and optimum with far fewer solutions: a clique takes the first
/// values, each other value is used only after those before it, and no more are on offer than a
/// greedy pass needs.
pub(crate) fn without_symmetry(model: &Model, control: &Control) -> Option<Model> {
    let objective = model.objective.filter(|objective| {
        !objective.maximize
            && model.variables.len() <= control.tuning.presolve.most_coloured_variables
    })?;
    let Node::Max(items) = model.node(objective.value) else {
        return None;
    };
    let domain = &model.variables.first()?.domain;
    let [(first, last)] = *domain.ranges() else {
        return None;
    };
    let is_of_all = items.iter().copied().eq(model.vars().map(|var| var.expr()));
    let are_alike = model.vars().all(|var| model.domain(var) == domain);
    if !is_of_all || !are_alike {
        return None;
    }
    let neighbours = neighbours(model, control)?;
    let clique = clique(&neighbours, control)?;
    let order = by_attachment(&neighbours, clique.clone());
    let mut greedy = vec![None; neighbours.len()];
    for &var in &order {
        control.running()?;
        greedy[var] = (0i64..).find(|&value| {
            neighbours[var]
                .iter()
                .all(|&other| greedy[other] != Some(value))
        });
    }
    let last = first.checked_add(greedy.into_iter().max()??)?.min(last);

    let mut builder = ModelBuilder::new();
    let vars: Vec<_> = model
        .variables
        .iter()
        .map(|variable| {
            builder
                .declare_like(variable, Domain::from(first..=last))
                .expr()
        })
        .collect();
    builder.copy(
        model,
        &model.conjuncts(),
        Some(objective),
        |var| vars[var.index()],
        control,
    )?;
    let mut highest: Expr = builder.constant(first.checked_sub(1)?);
    for (at, &var) in order.iter().enumerate() {
        let next = builder.linear(&[(1, highest)], 1).ok()?;
        let rule = if at < clique.len() {
            builder.equal(vars[var], next)
        } else {
            builder.at_most(vars[var], next)
        };
        builder.require(rule);
        highest = if at < clique.len() {
            next
        } else {
            builder.max(&[highest, vars[var]])
        };
    }
    Some(builder.build())
}

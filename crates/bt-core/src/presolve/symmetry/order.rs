//! The order of variables in which symmetry is broken. The earlier a variable is, the more is said
//! of it, so the hardest come first.

use std::cmp::Reverse;

use crate::control::Control;

/// The members of one class in order, by their places in it. With `neighbours`, those that each
/// must differ from, a large clique comes first. Otherwise the heaviest do.
pub(super) fn hardest_first(
    neighbours: &[Vec<usize>],
    weights: &[u64],
    control: &Control,
) -> Option<Vec<usize>> {
    if neighbours.len() <= control.tuning.presolve.most_ordered_variables
        && neighbours.iter().any(|own| !own.is_empty())
    {
        return Some(by_attachment(neighbours, clique(neighbours, control)?));
    }
    let mut order: Vec<_> = (0..weights.len()).collect();
    order.sort_by_key(|&member| Reverse((weights[member], neighbours[member].len())));
    Some(order)
}

/// A large set of variables that all differ, grown greedily from each of the best connected.
fn clique(neighbours: &[Vec<usize>], control: &Control) -> Option<Vec<usize>> {
    let tuning = &control.tuning.presolve;
    let mut starts: Vec<_> = (0..neighbours.len()).collect();
    starts.sort_by_key(|&var| Reverse(neighbours[var].len()));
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

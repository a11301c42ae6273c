//! Sharing out items among patterns. Those whose goals lie close together get in each other's way
//! the most, so they go together.

use std::cmp::Reverse;

use super::items::Kind;
use super::lookup::LANES;
use super::pattern::Pattern;

/// How many moves take `kind` from each place to a goal.
fn distances(kind: &Kind) -> Vec<usize> {
    let far = kind.places.len();
    let mut distances = vec![far; far];
    let mut queue = kind.goals.clone();
    for &goal in &queue {
        distances[usize::from(goal)] = 0;
    }
    let mut next = 0;
    while let Some(&place) = queue.get(next) {
        next += 1;
        for &operator in &kind.arrivals[usize::from(place)] {
            let origin = kind.origin(operator, place);
            if distances[usize::from(origin)] == far {
                distances[usize::from(origin)] = distances[usize::from(place)] + 1;
                queue.push(origin);
            }
        }
    }
    distances
}

/// Greedy clustering. Each group starts from the item that is furthest from those left, and ties go
/// to the earliest of `order`.
fn cluster(apart: &[Vec<usize>], mut order: Vec<usize>, size: usize) -> Vec<Vec<usize>> {
    let mut groups = Vec::new();
    while !order.is_empty() {
        let total = |item: usize, others: &[usize]| {
            others.iter().map(|&own| apart[item][own]).sum::<usize>()
        };
        let mut group = Vec::new();
        while group.len() < size {
            let remoteness = |&place: &usize| {
                (
                    total(order[place], &group),
                    Reverse(total(order[place], &order)),
                )
            };
            let Some(place) = (0..order.len()).min_by_key(remoteness) else {
                break;
            };
            group.push(order.remove(place));
        }
        group.sort_unstable();
        groups.push(group);
    }
    groups
}

/// Lists of patterns of up to `size` of `items`. The patterns of a list may be added up.
pub(super) fn groupings<'a>(
    items: &[&'a Kind],
    size: usize,
    is_additive: bool,
) -> Vec<Vec<Pattern<'a>>> {
    let items = &items[..items.len().min(LANES * size)];
    let mut apart = Vec::new();
    for (place, kind) in items.iter().enumerate() {
        let distances = distances(kind);
        let to = |(other, own): (usize, &&Kind)| match own.goals.first() {
            Some(&goal) if own.family.is_some() && own.family == kind.family => {
                distances[usize::from(goal)]
            }
            _ => place.abs_diff(other),
        };
        apart.push(items.iter().enumerate().map(to).collect());
    }
    let mut ways = vec![cluster(&apart, (0..items.len()).collect(), size)];
    let mut second = cluster(&apart, (0..items.len()).rev().collect(), size);
    if !is_additive {
        second.retain(|group| group.len() == size && !ways[0].contains(group));
    }
    let is_other = second.iter().any(|group| !ways[0].contains(group));
    if is_other && ways[0].len() + second.len() <= LANES {
        ways.push(second);
    }
    if !is_additive {
        ways = ways
            .into_iter()
            .flatten()
            .map(|group| vec![group])
            .collect();
    }
    let pattern = |group: Vec<usize>| Pattern {
        kinds: group.into_iter().map(|item| items[item]).collect(),
        free: 0,
    };
    ways.into_iter()
        .map(|way| way.into_iter().map(pattern).collect())
        .collect()
}

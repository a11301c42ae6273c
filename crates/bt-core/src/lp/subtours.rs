//! Subtour elimination: rows that keep a circuit in one piece, found by minimum cuts.
//!
//! With them, the relaxation of a circuit gives the best bound that any 1-tree can (Held and Karp),
//! and it allows for one-way costs and for other rules too. Where a load builds up along the tour,
//! as in vehicle routing, a set of places must be entered once for each load that it needs.

use std::collections::BTreeSet;

use super::program::{Capacity, Row, Tour};

/// A tour crosses every cut twice. One that is crossed less by this much gets a row.
const SHORTFALL: f64 = 0.05;

/// Rows that `value` breaks, for a circuit. It adds its work to `operations`.
pub(super) fn broken_rows(
    Tour { arcs, capacities }: &Tour,
    value: impl Fn(usize) -> f64,
    operations: &mut u64,
) -> Vec<Row> {
    let mut weights = vec![vec![0.0; arcs.len()]; arcs.len()];
    for (from, arcs) in arcs.iter().enumerate() {
        for &(to, column) in arcs {
            weights[from][to] += value(column);
            weights[to][from] += value(column);
        }
    }
    let mut rows = Vec::new();
    for capacity in capacities {
        for (members, entries) in overloaded_sets(&weights, capacity, operations) {
            rows.push(entered(arcs, &members, entries));
        }
    }
    for members in light_cuts(weights, operations) {
        rows.push(entered(arcs, &members, 1));
    }
    rows
}

/// The row that says that the tour enters `members` at least so many times.
fn entered(arcs: &[Vec<(usize, usize)>], members: &[usize], entries: i64) -> Row {
    // The other side is entered as often, and the smaller takes fewer terms.
    let is_small = 2 * members.len() <= arcs.len();
    let mut is_inside = vec![!is_small; arcs.len()];
    for &member in members {
        is_inside[member] = is_small;
    }
    let inside = || (0..arcs.len()).filter(|&place| is_inside[place]);
    let within = inside()
        .flat_map(|from| &arcs[from])
        .filter(|&&(to, _)| is_inside[to]);
    Row {
        terms: within.map(|&(_, column)| (1, column as u32)).collect(),
        most: inside().count() as i64 - entries,
        is_equation: false,
    }
}

/// Sets that are entered too seldom for their needs, with how often they must be (rounded capacity
/// cuts). One is grown from each place, by the place that is most attached to it.
fn overloaded_sets(
    weights: &[Vec<f64>],
    capacity: &Capacity,
    operations: &mut u64,
) -> BTreeSet<(Vec<usize>, i64)> {
    let needy: Vec<_> = (0..weights.len())
        .filter_map(|place| Some((place, capacity.needs[place]?)))
        .collect();
    *operations += needy.len().pow(3) as u64;
    let mut sets = BTreeSet::new();
    for seed in 0..needy.len() {
        let mut waiting: Vec<_> = needy
            .iter()
            .map(|&(place, need)| (place, need, 0.0))
            .collect();
        let (mut members, mut total, mut within) = (Vec::new(), 0, 0.0);
        let (mut worst, mut shortfall) = (None, SHORTFALL);
        let mut next = Some(seed);
        while let Some(at) = next {
            let (place, need, attachment) = waiting.swap_remove(at);
            members.push(place);
            total += need;
            within += attachment;
            let entries =
                ((total + capacity.most - 1) / capacity.most).min(members.len() as i128) as i64;
            let lack = within + entries as f64 - members.len() as f64;
            if entries > 1 && lack > shortfall {
                (worst, shortfall) = (Some((members.len(), entries)), lack);
            }
            for other in &mut waiting {
                other.2 += weights[place][other.0];
            }
            next = (0..waiting.len()).max_by(|&a, &b| waiting[a].2.total_cmp(&waiting[b].2));
        }
        if let Some((size, entries)) = worst {
            members.truncate(size);
            members.sort_unstable();
            sets.insert((members, entries));
        }
    }
    sets
}

/// One side of each light cut that the phases of Stoer and Wagner's algorithm meet.
fn light_cuts(mut weights: Vec<Vec<f64>>, operations: &mut u64) -> Vec<Vec<usize>> {
    let mut members: Vec<_> = (0..weights.len()).map(|node| vec![node]).collect();
    let mut live: Vec<_> = (0..weights.len()).collect();
    let mut cuts = Vec::new();
    *operations += 4 * weights.len().pow(2) as u64;
    while live.len() > 1 {
        let degree = |node: usize| {
            live.iter()
                .filter(|&&other| other != node)
                .map(|&other| weights[node][other])
                .sum::<f64>()
        };
        let last = live[live.len() - 1];
        // Two nodes with a whole edge between them need never be parted (Padberg and Rinaldi).
        let is_tied = |a: usize, b: usize| a != b && weights[a][b] > 1.0 - 1e-6;
        let tied = live
            .iter()
            .rev()
            .find_map(|&a| Some((*live.iter().find(|&&b| is_tied(a, b))?, a)));
        let (kept, merged) = tied.unwrap_or_else(|| {
            *operations += live.len().pow(2) as u64;
            last_two_attached(&weights, &live, last)
        });
        *operations += 8 * live.len() as u64;
        for node in [kept, merged] {
            if degree(node) < 2.0 - SHORTFALL && !cuts.contains(&members[node]) {
                cuts.push(members[node].clone());
            }
        }
        live.retain(|&node| node != merged);
        for &other in &live {
            weights[kept][other] += weights[merged][other];
            weights[other][kept] = weights[kept][other];
        }
        let joining = std::mem::take(&mut members[merged]);
        members[kept].extend(joining);
    }
    cuts
}

/// The last two nodes in the order that always takes the one most attached to those before.
fn last_two_attached(weights: &[Vec<f64>], live: &[usize], start: usize) -> (usize, usize) {
    let mut waiting: Vec<_> = live
        .iter()
        .filter(|&&node| node != start)
        .map(|&node| (0.0, node))
        .collect();
    let mut ends = (start, start);
    while !waiting.is_empty() {
        let mut best = 0;
        for at in 0..waiting.len() {
            waiting[at].0 += weights[ends.1][waiting[at].1];
            if waiting[at].0 > waiting[best].0 {
                best = at;
            }
        }
        ends = (ends.1, waiting.swap_remove(best).1);
    }
    ends
}

//! Subtour elimination: rows that keep a circuit in one piece, found by minimum cuts.
//!
//! With them, the relaxation of a circuit gives the best bound that any 1-tree can (Held and Karp),
//! and it allows for one-way costs and for other rules too.

use super::program::Row;

/// A tour crosses every cut twice. One that is crossed less by this much gets a row.
const SHORTFALL: f64 = 0.05;

/// Rows that `value` breaks, for a circuit with these `arcs`. It adds its work to `operations`.
pub(super) fn broken_rows(
    arcs: &[Vec<(usize, usize)>],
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
    let row = |members: Vec<usize>| {
        // The smaller side says the same in fewer terms.
        let is_small = 2 * members.len() <= arcs.len();
        let mut is_inside = vec![!is_small; arcs.len()];
        for member in members {
            is_inside[member] = is_small;
        }
        let inside = || (0..arcs.len()).filter(|&place| is_inside[place]);
        let within = inside()
            .flat_map(|from| &arcs[from])
            .filter(|&&(to, _)| is_inside[to]);
        Row {
            terms: within.map(|&(_, column)| (1, column as u32)).collect(),
            most: inside().count() as i64 - 1,
            is_equation: false,
        }
    };
    light_cuts(weights, operations)
        .into_iter()
        .map(row)
        .collect()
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

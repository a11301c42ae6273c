//! The plain meaning of the rules over whole lists and graphs.

use std::collections::BTreeSet;

pub type Point = (i64, i64);

pub fn all_differ(items: &[i64], except: Option<i64>) -> bool {
    (0..items.len()).all(|at| Some(items[at]) == except || !items[..at].contains(&items[at]))
}

pub fn runs(cells: &[i64]) -> Vec<usize> {
    cells
        .split(|&cell| cell == 0)
        .map(<[i64]>::len)
        .filter(|&length| length > 0)
        .collect()
}

pub fn is_circuit(next: &[i64]) -> bool {
    let edges: Vec<_> = (1..)
        .zip(next)
        .map(|(from, &to)| ((from, 0), (to, 0)))
        .collect();
    let are_keys = next.iter().all(|to| (1..=next.len() as i64).contains(to));
    are_keys && all_differ(next, None) && is_one_piece(&ends(&edges), &edges)
}

pub fn chosen<T: Copy>(items: &[T], on: &[i64]) -> Vec<T> {
    items
        .iter()
        .zip(on)
        .filter(|(_, on)| **on == 1)
        .map(|(item, _)| *item)
        .collect()
}

pub fn ends(edges: &[(Point, Point)]) -> Vec<Point> {
    edges.iter().flat_map(|&(p, q)| [p, q]).collect()
}

pub fn is_one_piece(points: &[Point], edges: &[(Point, Point)]) -> bool {
    let mut reached: BTreeSet<_> = points.first().copied().into_iter().collect();
    while let Some(&(p, q)) = edges
        .iter()
        .find(|(p, q)| reached.contains(p) != reached.contains(q))
    {
        reached.extend([p, q]);
    }
    points.iter().all(|point| reached.contains(point))
}

pub fn is_one_area(points: &[Point]) -> bool {
    let pairs = points
        .iter()
        .flat_map(|&p| points.iter().map(move |&q| (p, q)));
    is_one_piece(
        points,
        &pairs
            .filter(|(p, q)| (p.0 - q.0).abs() + (p.1 - q.1).abs() == 1)
            .collect::<Vec<_>>(),
    )
}

pub fn is_loop(edges: &[(Point, Point)]) -> bool {
    let ends = ends(edges);
    let has_two_edges = |point| ends.iter().filter(|&end| end == point).count() == 2;
    !ends.is_empty() && ends.iter().all(has_two_edges) && is_one_piece(&ends, edges)
}

//! Covering the edges of a graph with cliques, greedily.

/// The members that two ascending lists share.
fn common(a: &[u32], b: &[u32]) -> Vec<u32> {
    let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let mut rest = many;
    let mut shared = Vec::with_capacity(few.len());
    for &member in few {
        if rest.first().is_some_and(|&first| first < member) {
            rest = &rest[rest.partition_point(|&other| other < member)..];
        }
        if rest.first() == Some(&member) {
            shared.push(member);
            rest = &rest[1..];
        }
    }
    shared
}

/// Cliques that hold every one of `edges`, none of which is a loop. Each is ascending. Once `work`
/// is spent, the edges that are left stay alone.
pub(crate) fn cover_with_cliques(edges: &[(u32, u32)], mut work: usize) -> Vec<Vec<u32>> {
    let mut nodes: Vec<_> = edges.iter().flat_map(|&(a, b)| [a, b]).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let place = |node: u32| nodes.partition_point(|&other| other < node);
    let mut neighbours = vec![Vec::new(); nodes.len()];
    for &(a, b) in edges {
        neighbours[place(a)].push(place(b) as u32);
        neighbours[place(b)].push(place(a) as u32);
    }
    for own in &mut neighbours {
        own.sort_unstable();
        own.dedup();
    }
    // By node, and by place among its later neighbours.
    let mut is_covered: Vec<_> = neighbours
        .iter()
        .map(|own| vec![false; own.len()])
        .collect();
    let slot =
        |a: u32, b: u32| neighbours[a.min(b) as usize].partition_point(|&other| other < a.max(b));
    let mut cliques = Vec::new();
    for (first, own) in (0..).zip(&neighbours) {
        for (at, &second) in own.iter().enumerate() {
            if second < first || is_covered[first as usize][at] {
                continue;
            }
            let mut clique = vec![first, second];
            let mut candidates = if work > 0 {
                common(own, &neighbours[second as usize])
            } else {
                Vec::new()
            };
            work = work.saturating_sub(own.len());
            while let Some(&any) = candidates.first() {
                let is_new =
                    |&&other: &&u32| !is_covered[first.min(other) as usize][slot(first, other)];
                let next = candidates.iter().find(is_new).copied().unwrap_or(any);
                work = work.saturating_sub(candidates.len() + clique.len());
                clique.push(next);
                candidates = common(&candidates, &neighbours[next as usize]);
            }
            clique.sort_unstable();
            for (at, &a) in clique.iter().enumerate() {
                for &b in &clique[at + 1..] {
                    is_covered[a as usize][slot(a, b)] = true;
                }
            }
            cliques.push(
                clique
                    .into_iter()
                    .map(|member| nodes[member as usize])
                    .collect(),
            );
        }
    }
    cliques
}

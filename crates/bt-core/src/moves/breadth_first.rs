//! Breadth-first search, for the cheapest plan where all moves cost the same. It finds the least in
//! move order.

use super::best_first::moves_to;
use super::depth_first::Attempt;
use super::space::{Halt, START, Space};

/// Positions are numbered in the order they are met, so the table is the queue.
///
/// `bound` is kept at a cost that no plan is below.
pub(super) fn search(
    space: &mut Space,
    max_moves: Option<u64>,
    bound: &mut u64,
) -> Result<Attempt, Halt> {
    let mut parents = vec![(START, 0)];
    let mut edges = Vec::new();
    let mut goal = space.is_goal(START).then_some(START);
    let mut from = START;
    let mut depth = 0;
    let mut layer_end = 1;
    while goal.is_none() && (from as usize) < space.len() && max_moves != Some(depth) {
        edges.clear();
        space.expand(from, size_of_val(&parents[..]), &mut edges)?;
        for edge in &edges {
            if edge.to as usize == parents.len() {
                parents.push((from, edge.number));
                goal = goal.or(space.is_goal(edge.to).then_some(edge.to));
            }
        }
        from += 1;
        if from as usize == layer_end {
            depth += 1;
            layer_end = space.len();
            *bound = depth.saturating_mul(space.machine.even_cost().unwrap_or(0));
        }
    }
    Ok(goal.map_or(Attempt::Impossible, |goal| {
        Attempt::Found(moves_to(&parents, goal))
    }))
}

//! Beam search for any plan, in puzzles where a depth-first search is lost among dead ends.
//!
//! Of the positions after each number of moves, it keeps those with the least estimate and then by
//! how many moves are open.

use super::depth_first::Attempt;
use super::space::{Halt, START, Space};

/// Which positions a beam prefers.
#[derive(Clone, Copy)]
pub(super) enum BeamOrder {
    /// Those with the most moves, which suits a puzzle where pieces must stay together.
    MostMoves,
    /// Those with the fewest, which suits a tour: the corners are visited while they can be.
    FewestMoves,
}

/// A position, in the order that a beam prefers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    estimate: u64,
    rank: usize,
    id: u32,
}

/// Keeps at most `width` positions of each layer, and gives up once it has met `most_positions`.
pub(super) fn search(
    space: &mut Space,
    order: BeamOrder,
    width: usize,
    most_positions: usize,
) -> Result<Attempt, Halt> {
    if space.is_goal(START) {
        return Ok(Attempt::Found(Vec::new()));
    }
    let mut layer = vec![START];
    let mut parents = vec![START];
    let mut edges = Vec::new();
    let mut is_complete = true;
    while !layer.is_empty() {
        let mut ranked = Vec::new();
        for &from in &layer {
            edges.clear();
            space.expand(
                from,
                size_of_val(&parents[..]) + size_of_val(&ranked[..]),
                &mut edges,
            )?;
            for edge in &edges {
                if edge.to as usize == parents.len() {
                    parents.push(from);
                    if space.is_goal(edge.to) {
                        return Ok(Attempt::Found(space.moves_to(&parents, edge.to)?));
                    }
                    let moves = space.mobility(edge.to)?;
                    let rank = match order {
                        BeamOrder::MostMoves => usize::MAX - moves,
                        BeamOrder::FewestMoves => moves,
                    };
                    if moves > 0 {
                        ranked.push(Ranked {
                            estimate: space.estimate(edge.to),
                            rank,
                            id: edge.to,
                        });
                    }
                }
            }
        }
        if space.len() > most_positions {
            return Ok(Attempt::GaveUp);
        }
        is_complete &= ranked.len() <= width;
        ranked.sort_unstable();
        layer = ranked
            .into_iter()
            .take(width)
            .map(|ranked| ranked.id)
            .collect();
    }
    Ok(if is_complete {
        Attempt::Impossible
    } else {
        Attempt::GaveUp
    })
}

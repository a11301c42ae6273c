//! Sums that follow from groups and cages. A union of groups has a known total, and so have the
//! cages that nearly cover it. So the cells that are left inside, less those that stick out, have
//! one too. Solvers of killer sudoku call these innies and outies.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::cells::Cell;
use crate::tuning::LockstepTuning;

/// The values of the cells in `plus`, less those in `minus`, come to `total`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Total {
    pub plus: Vec<Cell>,
    pub minus: Vec<Cell>,
    pub total: i128,
}

impl Total {
    pub fn len(&self) -> usize {
        self.plus.len() + self.minus.len()
    }

    /// About the arcs of its decision diagram, where each cell has the values `low..=high`.
    pub fn arcs(&self, low: i64, high: i64) -> u128 {
        let spread = u128::from(high.abs_diff(low));
        let least =
            i128::from(low) * self.plus.len() as i128 - i128::from(high) * self.minus.len() as i128;
        let above = self.total.abs_diff(least);
        let count = self.len() as u128;
        let slack = above.min((count * spread).abs_diff(above));
        let nodes = (0..count).map(|before| 1 + slack.min(before.min(count - before) * spread));
        nodes.sum::<u128>().saturating_mul(1 + slack.min(spread))
    }
}

struct Board<'a> {
    /// None shares a cell with another.
    cages: Vec<&'a Total>,
    /// By cell.
    cage_of: Vec<Option<usize>>,
}

impl Board<'_> {
    /// What is left of the cells that are `inside`, which have `total`, once each cage is taken
    /// away of which no more than `most_out` says sticks out.
    fn rest(&self, inside: &[bool], mut total: i128, most_out: impl Fn(usize) -> usize) -> Total {
        let uncaged =
            (0..inside.len()).filter(|&cell| inside[cell] && self.cage_of[cell].is_none());
        let mut plus: Vec<_> = uncaged.map(|cell| cell as Cell).collect();
        let mut minus = Vec::new();
        for cage in &self.cages {
            let cells = cage.plus.iter().copied();
            let outside = cells.clone().filter(|&cell| !inside[usize::from(cell)]);
            if outside.clone().count() <= most_out(cage.len()) {
                total -= cage.total;
                minus.extend(outside);
            } else {
                plus.extend(cells.filter(|&cell| inside[usize::from(cell)]));
            }
        }
        plus.sort_unstable();
        minus.sort_unstable();
        if (plus.len(), &plus) < (minus.len(), &minus) {
            return Total {
                plus: minus,
                minus: plus,
                total: -total,
            };
        }
        Total { plus, minus, total }
    }
}

/// Sums of few cells. `sums` have no `minus`, and each of `groups` adds up to
/// `group_total`. Unions grow best first: a group at a time, from those with the shortest sums.
pub(super) fn implied(
    sums: &[Total],
    groups: &[Vec<Cell>],
    group_total: i128,
    cells: usize,
    tuning: &LockstepTuning,
) -> Vec<Total> {
    let mut board = Board {
        cages: Vec::new(),
        cage_of: vec![None; cells],
    };
    for sum in sums {
        if sum
            .plus
            .iter()
            .all(|&cell| board.cage_of[usize::from(cell)].is_none())
        {
            for &cell in &sum.plus {
                board.cage_of[usize::from(cell)] = Some(board.cages.len());
            }
            board.cages.push(sum);
        }
    }
    let mut found = BTreeSet::new();
    let mut seen = BTreeSet::new();
    let mut waiting = BinaryHeap::from([Reverse((0, Vec::new()))]);
    while let Some(Reverse((_, union))) = waiting
        .pop()
        .filter(|_| !sums.is_empty() && seen.len() < tuning.most_unions)
    {
        let mut inside = vec![false; cells];
        for &cell in union.iter().flat_map(|&group: &usize| &groups[group]) {
            inside[usize::from(cell)] = true;
        }
        let is_touched: Vec<_> = board
            .cages
            .iter()
            .map(|cage| cage.plus.iter().any(|&cell| inside[usize::from(cell)]))
            .collect();
        for (number, group) in groups.iter().enumerate() {
            let is_apart = group.iter().all(|&cell| !inside[usize::from(cell)]);
            let shares_cage = || {
                group
                    .iter()
                    .filter_map(|&cell| board.cage_of[usize::from(cell)])
                    .any(|cage| is_touched[cage])
            };
            if !is_apart || !union.is_empty() && !shares_cage() {
                continue;
            }
            let mut larger = [&union[..], &[number]].concat();
            larger.sort_unstable();
            if !seen.insert(larger.clone()) {
                continue;
            }
            let mut inside = inside.clone();
            for &cell in group {
                inside[usize::from(cell)] = true;
            }
            let total = group_total * larger.len() as i128;
            let shortest = board.rest(&inside, total, |size| (size - 1) / 2);
            waiting.push(Reverse((shortest.len(), larger)));
            if shortest.len() <= tuning.longest_implied_sum || union.is_empty() {
                found.insert(shortest);
                found.insert(board.rest(&inside, total, |_| 0));
                found.insert(board.rest(&inside, total, |size| size - 1));
            }
        }
    }
    let is_new = |sum: &Total| {
        sum.len() > 0
            && !sums.contains(sum)
            && !(sum.minus.is_empty() && groups.contains(&sum.plus))
    };
    found.into_iter().filter(is_new).collect()
}

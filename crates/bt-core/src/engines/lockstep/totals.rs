//! Sums that follow from groups and cages. A union of groups has a known total, and so have the
//! cages that nearly cover it. So the cells that are left inside, less those that stick out, have
//! one too. Solvers of killer sudoku call these innies and outies.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::cells::Cell;
use crate::presolve::check::confirmed;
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

/// A sum, with the cages that were taken away from a union of groups to make it.
struct Derived<'a> {
    sum: Total,
    cages: Vec<&'a Total>,
}

impl Derived<'_> {
    /// The checker: whether the sum, or its opposite, is just `groups` less the cages.
    fn follows_from<'a>(
        &self,
        groups: impl Iterator<Item = &'a Vec<Cell>>,
        group_total: i128,
        cells: usize,
    ) -> bool {
        let mut weights = vec![0; cells];
        let mut total = 0;
        let add = |weights: &mut [i32], cells: &[Cell], sign| {
            for &cell in cells {
                weights[usize::from(cell)] += sign;
            }
        };
        for group in groups {
            add(&mut weights, group, 1);
            total += group_total;
        }
        for cage in &self.cages {
            add(&mut weights, &cage.plus, -1);
            add(&mut weights, &cage.minus, 1);
            total -= cage.total;
        }
        [1, -1].into_iter().any(|sign| {
            let mut rest = weights.clone();
            add(&mut rest, &self.sum.plus, -sign);
            add(&mut rest, &self.sum.minus, sign);
            total == i128::from(sign) * self.sum.total && rest.iter().all(|&weight| weight == 0)
        })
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
    fn rest(
        &self,
        inside: &[bool],
        mut total: i128,
        most_out: impl Fn(usize) -> usize,
    ) -> Derived<'_> {
        let uncaged =
            (0..inside.len()).filter(|&cell| inside[cell] && self.cage_of[cell].is_none());
        let mut plus: Vec<_> = uncaged.map(|cell| cell as Cell).collect();
        let mut minus = Vec::new();
        let mut cages = Vec::new();
        for &cage in &self.cages {
            let cells = cage.plus.iter().copied();
            let outside = cells.clone().filter(|&cell| !inside[usize::from(cell)]);
            if outside.clone().count() <= most_out(cage.len()) {
                total -= cage.total;
                minus.extend(outside);
                cages.push(cage);
            } else {
                plus.extend(cells.filter(|&cell| inside[usize::from(cell)]));
            }
        }
        plus.sort_unstable();
        minus.sort_unstable();
        if (plus.len(), &plus) < (minus.len(), &minus) {
            (plus, minus, total) = (minus, plus, -total);
        }
        let sum = Total { plus, minus, total };
        Derived { sum, cages }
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
            let length = shortest.sum.len();
            if length <= tuning.longest_implied_sum || union.is_empty() {
                let fewest_cages = board.rest(&inside, total, |_| 0);
                let most_cages = board.rest(&inside, total, |size| size - 1);
                for derived in [shortest, fewest_cages, most_cages] {
                    let united = larger.iter().map(|&group| &groups[group]);
                    if !found.contains(&derived.sum)
                        && confirmed(
                            "an implied sum",
                            derived.follows_from(united, group_total, cells),
                        )
                    {
                        found.insert(derived.sum);
                    }
                }
            }
            waiting.push(Reverse((length, larger)));
        }
    }
    let is_new = |sum: &Total| {
        sum.len() > 0
            && !sums.contains(sum)
            && !(sum.minus.is_empty() && groups.contains(&sum.plus))
    };
    found.into_iter().filter(is_new).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_right_cells_and_total_follow() {
        let total = |plus: &[Cell], minus: &[Cell], total| Total {
            plus: plus.into(),
            minus: minus.into(),
            total,
        };
        let cage = total(&[1, 2, 3], &[], 7);
        let follows = |sum| {
            Derived {
                sum,
                cages: vec![&cage],
            }
            .follows_from([vec![0, 1, 2]].iter(), 6, 4)
        };
        assert!(follows(total(&[0], &[3], -1)) && follows(total(&[3], &[0], 1)));
        assert!(!follows(total(&[0], &[3], 1)) && !follows(total(&[0], &[], -1)));
    }
}

//! A plain search over unpacked positions, to compare the real one with.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::moves::model::MoveModel;
use crate::moves::plan::{Count, Plan, Scope};

/// Every position that can be reached, the start first. A goal has no moves.
pub struct Reference {
    pub positions: Vec<Vec<i64>>,
    is_goal: Vec<bool>,
    /// The number, result and cost of each move.
    moves: Vec<Vec<(usize, usize, i64)>>,
}

fn is_legal(puzzle: &MoveModel, values: &[i64]) -> bool {
    let model = &puzzle.position;
    model
        .vars()
        .all(|var| model.domain(var).contains(values[var.index()]))
        && model
            .rules
            .iter()
            .all(|rule| value_of(model, rule.condition, values) != 0)
}

fn make(puzzle: &MoveModel, number: usize, before: &[i64]) -> Option<(Vec<i64>, i64)> {
    let value = |expr| value_of(&puzzle.position, expr, before);
    let step = &puzzle.moves[number];
    let changes = step
        .assignments
        .iter()
        .filter(|change| value(change.condition) != 0);
    let mut after = before.to_vec();
    for change in changes.clone() {
        after[change.target.index()] = value(change.value);
    }
    let agrees = changes
        .clone()
        .all(|change| after[change.target.index()] == value(change.value));
    (value(step.guard) != 0 && agrees && is_legal(puzzle, &after))
        .then(|| (after, value(step.cost)))
}

impl Reference {
    pub fn new(puzzle: &MoveModel) -> Self {
        let positions =
            Vec::from_iter(is_legal(puzzle, &puzzle.start).then(|| puzzle.start.clone()));
        let mut graph = Self {
            positions,
            is_goal: Vec::new(),
            moves: Vec::new(),
        };
        while let Some(before) = graph.positions.get(graph.moves.len()).cloned() {
            let is_goal = value_of(&puzzle.position, puzzle.goal, &before) != 0;
            let mut moves = Vec::new();
            for number in (0..puzzle.moves.len()).filter(|_| !is_goal) {
                let Some((after, cost)) = make(puzzle, number, &before) else {
                    continue;
                };
                let to = graph
                    .positions
                    .iter()
                    .position(|known| *known == after)
                    .unwrap_or(graph.positions.len());
                if to == graph.positions.len() {
                    graph.positions.push(after);
                }
                moves.push((number, to, cost));
            }
            graph.is_goal.push(is_goal);
            graph.moves.push(moves);
        }
        graph
    }

    /// The least cost from each position to a goal, in at most `max_moves`.
    pub fn remaining(&self, max_moves: Option<u64>) -> Vec<Option<i64>> {
        let mut costs: Vec<_> = self
            .is_goal
            .iter()
            .map(|&is_goal| is_goal.then_some(0))
            .collect();
        for _ in 0..max_moves.unwrap_or(self.positions.len() as u64) {
            let through = |at: usize| {
                self.moves[at]
                    .iter()
                    .filter_map(|&(_, to, cost)| Some(costs[to]? + cost))
                    .min()
            };
            costs = (0..costs.len())
                .map(|at| through(at).or(costs[at]))
                .collect();
        }
        costs
    }

    /// The most that a plan in `scope` may cost, if that is limited.
    pub fn budget(&self, scope: Scope, max_moves: Option<u64>) -> Option<i64> {
        self.remaining(max_moves)
            .first()
            .copied()
            .flatten()
            .filter(|_| scope == Scope::Cheapest)
    }

    pub fn count(&self, scope: Scope, max_moves: Option<u64>) -> Count {
        let budget = self.budget(scope, max_moves);
        let size = self.positions.len() as u64;
        let mut walks = BTreeMap::from_iter((size > 0).then(|| ((0, 0), BigUint::from(1u32))));
        let mut total = BigUint::ZERO;
        // If any plan repeats a position, one of under twice as many moves as there are positions
        // does.
        for length in 0..=max_moves.unwrap_or(2 * size) {
            for ((at, spent), ways) in std::mem::take(&mut walks) {
                if self.is_goal[at] {
                    if max_moves.is_none() && length >= size {
                        return Count::Infinite;
                    }
                    total += &ways;
                }
                for &(_, to, cost) in &self.moves[at] {
                    if budget.is_none_or(|budget| spent + cost <= budget) {
                        *walks
                            .entry((to, budget.map_or(0, |_| spent + cost)))
                            .or_default() += &ways;
                    }
                }
            }
        }
        Count::Finite(total)
    }

    /// The least plan in move order; without `max_moves`, of those that repeat no position.
    pub fn least(&self, scope: Scope, max_moves: Option<u64>) -> Option<Vec<usize>> {
        self.remaining(max_moves).first().copied()??;
        self.least_after(
            &mut vec![0],
            self.budget(scope, max_moves).unwrap_or(i64::MAX),
            max_moves,
        )
    }

    fn least_after(
        &self,
        path: &mut Vec<usize>,
        budget: i64,
        moves_left: Option<u64>,
    ) -> Option<Vec<usize>> {
        let at = *path.last()?;
        self.remaining(moves_left)[at].filter(|&cost| cost <= budget)?;
        if self.is_goal[at] {
            return Some(Vec::new());
        }
        self.moves[at].iter().find_map(|&(number, to, cost)| {
            if moves_left.is_none() && path.contains(&to) {
                return None;
            }
            path.push(to);
            let rest = self.least_after(path, budget - cost, moves_left.map(|left| left - 1));
            path.pop();
            Some([vec![number], rest?].concat())
        })
    }

    pub fn check(&self, plan: &Plan, scope: Scope, max_moves: Option<u64>) {
        let mut at = 0;
        let mut spent = 0;
        let mut positions = vec![self.positions[0].clone()];
        for &number in plan.moves() {
            let &(_, to, cost) = self.moves[at]
                .iter()
                .find(|step| step.0 == number)
                .expect("the move is available");
            at = to;
            spent += cost;
            positions.push(self.positions[at].clone());
        }
        assert!(self.is_goal[at]);
        assert!(max_moves.is_none_or(|max_moves| plan.moves().len() as u64 <= max_moves));
        assert_eq!((plan.cost(), plan.positions()), (spent, &positions[..]));
        assert_eq!(self.budget(scope, max_moves).unwrap_or(spent), spent);
    }
}

pub fn value_of(model: &crate::Model, expr: crate::Expr, values: &[i64]) -> i64 {
    model.evaluate(&[expr], |var| Some(values[var.index()]))[0].unwrap()
}

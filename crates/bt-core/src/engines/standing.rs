//! How far an optimisation has come: its best solution, and its proved bound.

use std::sync::{Arc, Mutex, PoisonError};

use crate::model::Objective;
use crate::solution::Solution;

/// The best solution that any search has found, the moment that it is found. The searches never read
/// it, since it depends on their timing.
#[derive(Clone, Default)]
pub(crate) struct Incumbent(Arc<Mutex<Option<Solution>>>);

impl Incumbent {
    pub fn offer(&self, solution: &Solution, objective: Objective) {
        let cost = |solution: &Solution| solution.objective.map(|value| objective.cost(value));
        let mut best = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if best.as_ref().is_none_or(|best| cost(solution) < cost(best)) {
            *best = Some(solution.clone());
        }
    }

    pub fn get(&self) -> Option<Solution> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

/// It speaks of [costs](Objective::cost), which are to be made least.
#[derive(Clone)]
pub(crate) struct Standing {
    pub objective: Objective,
    pub best: Option<Solution>,
    /// No solution costs less. It is `i128::MAX` if there is none at all.
    pub bound: i128,
    /// It is told of each better solution, if someone is watching.
    pub incumbent: Option<Incumbent>,
}

impl Standing {
    /// At the start, for an objective within `low..=high`.
    pub fn new(objective: Objective, (low, high): (i64, i64)) -> Self {
        Self {
            objective,
            best: None,
            incumbent: None,
            bound: objective.cost(low).min(objective.cost(high)),
        }
    }

    pub fn cost(&self) -> Option<i128> {
        Some(self.objective.cost(self.best.as_ref()?.objective?))
    }

    /// Whether the best solution is optimal, or there is no solution.
    pub fn is_settled(&self) -> bool {
        self.bound >= self.cost().unwrap_or(i128::MAX)
    }

    /// Keeps a solution if it is the best so far.
    pub fn offer(&mut self, values: Vec<i64>, cost: i128) {
        if self.cost().is_none_or(|best| cost < best) {
            let best = self.best.insert(Solution {
                values,
                objective: Some(self.objective.cost(cost) as i64),
            });
            if let Some(incumbent) = &self.incumbent {
                incumbent.offer(best, self.objective);
            }
        }
    }

    /// Takes in that no solution that beats the best costs less than `bound`.
    pub fn raise_bound(&mut self, bound: i128) {
        self.bound = self.bound.max(bound.min(self.cost().unwrap_or(i128::MAX)));
    }

    pub fn merge(&mut self, other: Self) {
        if let (Some(cost), Some(best)) = (other.cost(), other.best) {
            self.offer(best.values, cost);
        }
        self.raise_bound(other.bound);
    }

    /// The bound as a value of the objective, unless there is no solution.
    pub fn proved_value(&self) -> Option<i64> {
        self.objective.cost(self.bound).try_into().ok()
    }
}

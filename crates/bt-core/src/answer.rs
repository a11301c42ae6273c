//! Checking an answer against a model as it was built, with no presolve and no engine.

use crate::constraints::evaluate::Evaluator;
use crate::expr::Var;
use crate::model::Model;
use crate::tuning::Tuning;

/// Picks the answers of a long list that are checked: the first few, and then ever fewer.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    seen: u64,
    next: u64,
}

impl Sample {
    /// Whether the next answer is to be checked.
    #[inline]
    pub fn takes_next(&mut self) -> bool {
        self.seen += 1;
        if self.seen < self.next {
            return false;
        }
        self.next = self.seen + 1 + self.seen / Tuning::DEFAULT.answers_checked_in_a_row;
        true
    }
}

/// What is wrong with an assignment that is said to be a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    /// This variable's value is outside its domain.
    Domain(Var),
    /// This variable's value is not its clue.
    Clue(Var),
    /// The rule of this number fails.
    Rule(usize),
    /// The objective has another value than is said, or none.
    Objective,
}

impl Model {
    /// Whether `values` are a solution under `clues`, with the `objective` that is said, if one is.
    #[doc(hidden)]
    pub fn check(
        &self,
        values: &[i64],
        clues: &[(Var, i64)],
        objective: Option<i64>,
    ) -> Result<(), Breach> {
        for var in self.vars() {
            let value = values.get(var.index());
            if !value.is_some_and(|&value| self.domain(var).contains(value)) {
                return Err(Breach::Domain(var));
            }
        }
        for &(var, clue) in clues {
            if values[var.index()] != clue {
                return Err(Breach::Clue(var));
            }
        }
        let mut evaluator = Evaluator::new(self);
        evaluator.run(self, &self.live_nodes(), values);
        let mut conditions = self
            .rules
            .iter()
            .map(|rule| evaluator.result(rule.condition));
        if let Some(rule) = conditions.position(|truth| truth == 0) {
            return Err(Breach::Rule(rule));
        }
        if objective.is_some() {
            let is_defined = |condition| self.value_in(condition, values) != 0;
            let value = self.objective.map(|goal| evaluator.result(goal.value));
            if value != objective || !self.objective_condition.is_none_or(is_defined) {
                return Err(Breach::Objective);
            }
        }
        Ok(())
    }
}

//! Checking a plan against a puzzle as it was built, with none of the compiled moves.

use super::model::MoveModel;
use super::plan::Plan;
use crate::constraints::evaluate::Evaluator;
use crate::expr::Expr;

impl MoveModel {
    /// Whether `plan` starts at the start, makes only available moves, costs what it says, and ends
    /// at its first goal.
    pub(super) fn allows(&self, plan: &Plan) -> bool {
        let model = &self.position;
        let rules = model.rules.iter().map(|rule| rule.condition);
        let tests = model.topological_order(rules.clone().chain([self.goal]));
        let mut evaluator = Evaluator::new(model);
        let mut position = self.start.clone();
        let mut cost = 0;
        for (made, claimed) in plan.positions.iter().enumerate() {
            let is_in_domains = model
                .vars()
                .all(|var| model.domain(var).contains(position[var.index()]));
            if *claimed != position || !is_in_domains {
                return false;
            }
            evaluator.run(model, &tests, &position);
            let is_goal = evaluator.result(self.goal) != 0;
            if rules.clone().any(|rule| evaluator.result(rule) == 0)
                || is_goal != (made == plan.moves.len())
            {
                return false;
            }
            if is_goal {
                return cost == i128::from(plan.cost) && plan.positions.len() == made + 1;
            }
            match self.after(plan.moves[made], &position, &mut evaluator) {
                Some((next, more)) => (position, cost) = (next, cost + i128::from(more)),
                None => return false,
            }
        }
        false
    }

    /// The result and the cost of a move, if its guard holds and it gives no variable two values.
    fn after(
        &self,
        number: usize,
        before: &[i64],
        evaluator: &mut Evaluator,
    ) -> Option<(Vec<i64>, i64)> {
        let model = &self.position;
        let made = self.moves.get(number)?;
        let effects = made
            .assignments
            .iter()
            .flat_map(|change| [change.condition, change.value]);
        let steps = model.topological_order(effects.chain([made.guard, made.cost]));
        evaluator.run(model, &steps, before);
        let holds = |condition: Expr| evaluator.result(condition) != 0;
        let mut changes = made
            .assignments
            .iter()
            .filter(|change| holds(change.condition));
        let mut after = before.to_vec();
        for change in changes.clone() {
            after[change.target.index()] = evaluator.result(change.value);
        }
        let agree =
            changes.all(|change| after[change.target.index()] == evaluator.result(change.value));
        (holds(made.guard) && agree).then(|| (after, evaluator.result(made.cost)))
    }
}

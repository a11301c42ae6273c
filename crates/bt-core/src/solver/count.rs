//! Counting, with the counts of independent components multiplied.

use num_bigint::BigUint;

use super::Solver;
use crate::control::Outcome;
use crate::decision::Decision;
use crate::expr::Var;
use crate::model::{Model, Objective};
use crate::parallel::scheduler::Scheduler;
use crate::portfolio::Portfolio;
use crate::portfolio::driver::SequentialDriver;
use crate::presolve::components::{Components, Home};

#[derive(Clone)]
pub(super) struct Parts {
    portfolios: Vec<Portfolio>,
    homes: Vec<Home>,
}

/// One independent part of a model.
pub(super) struct Part<'a> {
    pub portfolio: &'a mut Portfolio,
    /// The clues on it.
    pub decisions: Vec<Decision>,
    /// The original index of each of its variables.
    pub originals: Vec<usize>,
}

impl Parts {
    fn largest(&self) -> Option<usize> {
        (0..self.portfolios.len())
            .rev()
            .max_by_key(|&part| self.portfolios[part].model.nodes.len())
    }

    /// The decisions on the variables of each part, in its own numbering.
    fn share_out(&self, decisions: &[Decision]) -> Vec<Vec<Decision>> {
        let mut each = vec![Vec::new(); self.portfolios.len()];
        for &decision in decisions {
            if let Home::Part { part, var } = self.homes[decision.var as usize] {
                each[part].push(Decision {
                    var: var as u32,
                    ..decision
                });
            }
        }
        each
    }

    /// The product of what `count_part` gives for each part of `model`, and of the sizes of its
    /// free variables.
    fn count(
        &mut self,
        model: &Model,
        decisions: &[Decision],
        limit: Option<u64>,
        but_largest: bool,
        mut count_part: impl FnMut(&mut Portfolio, &[Decision], Option<u64>) -> BigUint,
    ) -> BigUint {
        let mut domains = model.domains();
        for decision in decisions {
            decision.restrict(&mut domains);
        }
        let mut factors = Vec::new();
        for (var, domain) in domains.iter().enumerate() {
            if let Home::Free = self.homes[var] {
                let most = if model.variables[var].is_aux {
                    1
                } else {
                    u128::MAX
                };
                factors.push(domain.size().min(most).into());
            }
        }
        let decisions = self.share_out(decisions);
        let largest = self.largest();
        let left_out = largest.filter(|_| but_largest);
        let mut counted: Vec<_> = (0..decisions.len())
            .filter(|&part| Some(part) != left_out)
            .collect();
        counted.sort_by_key(|&part| Some(part) != largest);
        // A part with no solution makes counting the others needless, however long they would take.
        // The largest is counted first, and so need not be tried.
        let tried = counted.iter().filter(|&&part| Some(part) != largest);
        if factors.contains(&BigUint::ZERO)
            || tried.copied().any(|part| {
                count_part(&mut self.portfolios[part], &decisions[part], Some(1)) == BigUint::ZERO
            })
        {
            return BigUint::ZERO;
        }
        for part in counted {
            let count = count_part(&mut self.portfolios[part], &decisions[part], limit);
            if count == BigUint::ZERO {
                return BigUint::ZERO;
            }
            factors.push(count);
        }
        let total = product(&factors);
        limit
            .map(BigUint::from)
            .filter(|limit| *limit < total)
            .unwrap_or(total)
    }
}

impl Solver {
    /// The number of solutions, or `limit` if there are at least as many.
    ///
    /// After an early stop, the value is only a lower bound.
    pub fn count(&mut self, clues: &[(Var, i64)], limit: Option<u64>) -> Outcome<BigUint> {
        let is_possible = self.take_clues(clues) && limit != Some(0);
        self.count_parts(is_possible, limit, false)
    }

    /// The number of solutions for each value of the objective, in ascending order. Where `aux`
    /// variables leave a solution several values, it counts for each. Without an objective, all
    /// have the value 0.
    ///
    /// After an early stop, the counts are only lower bounds.
    pub fn count_by_objective(&mut self, clues: &[(Var, i64)]) -> Outcome<Vec<(i64, BigUint)>> {
        if let Some(optimizer) = &mut self.optimizer {
            return optimizer.count_by_objective(clues);
        }
        let objective = self
            .presolved
            .model
            .objective
            .filter(|_| self.take_clues(clues));
        let Some(Objective { value, .. }) = objective else {
            return self
                .count(clues, None)
                .map(|count| Vec::from_iter((count != BigUint::ZERO).then_some((0, count))));
        };
        let scheduler = Scheduler::of(&self.options);
        let mut driver = SequentialDriver::new(&self.options.control);
        let (counts, stopped) =
            self.portfolio
                .count_by_objective(scheduler, &mut driver, &self.decisions, value);
        Outcome {
            value: counts.into_iter().collect(),
            stopped,
            stats: driver.stats(),
        }
    }

    fn find_parts(&mut self) {
        self.parts.get_or_insert_with(|| {
            if !self.options.presolves() {
                return None;
            }
            let components = Components::of(&self.presolved.model, &self.options.control)?;
            let portfolios = components
                .parts
                .into_iter()
                .map(|part| Portfolio::new(part, &self.options));
            Some(Parts {
                portfolios: portfolios.collect(),
                homes: components.homes,
            })
        });
    }

    /// The part that pieces are cut from; `None` if no rule is left.
    pub(super) fn largest_part(&mut self) -> Option<Part<'_>> {
        self.find_parts();
        let all_originals = self.presolved.originals();
        let Some(Some(parts)) = &mut self.parts else {
            return Some(Part {
                portfolio: &mut self.portfolio,
                decisions: self.decisions.clone(),
                originals: all_originals.to_vec(),
            });
        };
        let largest = parts.largest()?;
        let mut originals = Vec::new();
        for (home, &original) in parts.homes.iter().zip(all_originals) {
            if matches!(home, Home::Part { part, .. } if *part == largest) {
                originals.push(original);
            }
        }
        let decisions = parts.share_out(&self.decisions).swap_remove(largest);
        Some(Part {
            portfolio: &mut parts.portfolios[largest],
            decisions,
            originals,
        })
    }

    /// The product of the counts of all parts, or of all `but_largest`, under the clues taken.
    pub(super) fn count_parts(
        &mut self,
        is_possible: bool,
        limit: Option<u64>,
        but_largest: bool,
    ) -> Outcome<BigUint> {
        if is_possible {
            self.find_parts();
        }
        let scheduler = Scheduler::of(&self.options);
        let mut driver = SequentialDriver::new(&self.options.control);
        let mut stopped = None;
        let mut count_part = |portfolio: &mut Portfolio, decisions: &[Decision], limit| {
            if stopped.is_some() {
                return BigUint::ZERO;
            }
            let (found, stop) = portfolio.count(scheduler, &mut driver, decisions, limit);
            stopped = stopped.or(stop);
            found
        };
        let value = match &mut self.parts {
            _ if !is_possible => BigUint::ZERO,
            Some(Some(parts)) => parts.count(
                &self.presolved.model,
                &self.decisions,
                limit,
                but_largest,
                count_part,
            ),
            _ if but_largest => 1u8.into(),
            _ => count_part(&mut self.portfolio, &self.decisions, limit),
        };
        Outcome {
            value,
            stopped,
            stats: driver.stats(),
        }
    }
}

/// Multiplies halves, which for very many factors is far quicker than one at a time.
fn product(factors: &[BigUint]) -> BigUint {
    match factors {
        [] => 1u8.into(),
        [only] => only.clone(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

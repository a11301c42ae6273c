//! Counting, with independent parts of a model multiplied.

use num_bigint::BigUint;

use super::Solver;
use super::engines::Engines;
use crate::presolve::components::{Components, Home};
use crate::presolve::mirror;
use crate::search::count::count;
use crate::search::engine::{Decision, Mode};
use crate::search::schedule::{Crew, Ending};
use crate::{Outcome, Stats, Strategy, Var};

pub(super) struct Work {
    pub strategy: &'static str,
    pub ending: Ending,
}

impl Engines {
    /// The count of this one model, up to `limit`.
    fn count(&mut self, crew: Crew, decisions: &[Decision], limit: Option<u64>) -> (u128, Work) {
        let is_whole = decisions.is_empty() && limit.is_none() && self.strategy() == Strategy::Auto;
        let halves = is_whole.then(|| mirror::halves(&self.model)).flatten();
        let engine = self.get(Mode::Each);
        let (mut total, mut ending) = (0, Ending { nodes: 0, is_complete: true });
        match halves {
            None => (total, ending) = count(crew, engine, decisions, limit),
            Some(halves) => {
                for (weight, decision) in halves {
                    let (found, part) = count(crew, engine, &[decision], None);
                    total += u128::from(weight) * found;
                    ending = Ending {
                        nodes: ending.nodes + part.nodes,
                        is_complete: ending.is_complete && part.is_complete,
                    };
                }
            }
        }
        (total, Work { strategy: engine.name(), ending })
    }
}

#[derive(Clone)]
pub(super) struct Parts {
    engines: Vec<Engines>,
    homes: Vec<Home>,
}

impl Solver {
    /// The number of solutions, or `limit` if there are at least as many.
    ///
    /// After an early stop, the value is only a lower bound.
    pub fn count(&mut self, clues: &[(Var, i64)], limit: Option<u64>) -> Outcome<BigUint> {
        let is_possible = self.take_clues(clues) && limit != Some(0);
        let parts = self.parts.get_or_insert_with(|| {
            let components =
                (self.options.strategy != Strategy::Naive).then(|| Components::of(&self.reduced.model))??;
            let engines = components.parts.into_iter().map(|part| Engines::new(part, &self.options));
            Some(Parts { engines: engines.collect(), homes: components.homes })
        });
        let crew = Crew::of(&self.options);
        let mut stats = Stats { strategy: Strategy::Propagate.name(), nodes: 0 };
        let mut is_complete = true;
        let mut count_part = |engines: &mut Engines, decisions: &[Decision], limit| {
            let (found, work) = engines.count(crew, decisions, limit);
            stats = Stats { strategy: work.strategy, nodes: stats.nodes + work.ending.nodes };
            is_complete &= work.ending.is_complete;
            found
        };
        let total = match parts {
            _ if !is_possible => BigUint::ZERO,
            None => count_part(&mut self.engines, &self.decisions, limit).into(),
            Some(Parts { engines, homes }) => {
                let variables = &self.reduced.model.variables;
                let mut domains: Vec<_> = variables.iter().map(|variable| variable.domain.clone()).collect();
                let mut decisions = vec![Vec::new(); engines.len()];
                for &decision in &self.decisions {
                    let var = decision.var as usize;
                    match homes[var] {
                        Home::Free => domains[var] = domains[var].intersection(&decision.allowed()),
                        Home::Part { part, var } => decisions[part].push(Decision { var: var as u32, ..decision }),
                    }
                }
                let free = (0..homes.len()).filter(|&var| matches!(homes[var], Home::Free));
                let mut factors: Vec<_> = free
                    .map(|var| domains[var].size().min(if variables[var].is_aux { 1 } else { u128::MAX }))
                    .collect();
                // A part with no solution makes counting the others needless, however long they would take.
                let mut parts = engines.iter_mut().zip(&decisions);
                let has_none = factors.contains(&0)
                    || decisions.len() > 1
                        && parts.any(|(engines, decisions)| count_part(engines, decisions, Some(1)) == 0);
                if has_none {
                    BigUint::ZERO
                } else {
                    factors.extend(
                        engines
                            .iter_mut()
                            .zip(&decisions)
                            .map(|(engines, decisions)| count_part(engines, decisions, limit)),
                    );
                    let total = product(&factors);
                    limit.map(BigUint::from).filter(|limit| *limit < total).unwrap_or(total)
                }
            }
        };
        Outcome { value: total, stopped: self.options.control.stopped().filter(|_| !is_complete), stats }
    }
}

/// Multiplies halves, which for very many factors is far quicker than one at a time.
fn product(factors: &[u128]) -> BigUint {
    match *factors {
        [] => 1u8.into(),
        [only] => only.into(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}

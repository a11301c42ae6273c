//! Counting, with independent parts of a model multiplied.

use num_bigint::BigUint;

use super::Solver;
use super::engines::Engines;
use crate::presolve::components::{Components, Home};
use crate::presolve::mirror;
use crate::search::count::count;
use crate::search::engine::{Decision, Mode, Pause, SLICE, Sink};
use crate::search::first::Seeker;
use crate::search::schedule::Crew;
use crate::{Outcome, Stats, Stop, Strategy, Var};

/// Learning finds solutions one by one, so it is left to count only this many.
const MOST_LEARNT: u64 = 100_000;

impl Engines {
    /// The count of this one model, up to `limit`. After a stop it is a lower bound.
    fn count(
        &mut self,
        crew: Crew,
        seeker: &mut Seeker,
        decisions: &[Decision],
        limit: Option<u64>,
    ) -> (u128, Option<Stop>) {
        let mut halves = None;
        if self.options.strategy == Strategy::Auto {
            let (engine, mut found) = (self.get(Mode::Each), 0);
            engine.start(decisions, &None);
            match seeker.run(
                engine,
                SLICE / 2,
                &mut Sink::Count { found: &mut found, limit: limit.unwrap_or(u64::MAX) },
            ) {
                Ok(Pause::Budget) => {}
                pause => return (found.into(), pause.err()),
            }
            let gathered = self.gather(seeker, decisions, limit.unwrap_or(u64::MAX).min(MOST_LEARNT), 0, false);
            if gathered.is_answer != Ok(false) && (gathered.count < MOST_LEARNT || limit == Some(MOST_LEARNT)) {
                return (gathered.count.into(), gathered.is_answer.err());
            }
            halves = (decisions.is_empty() && limit.is_none()).then(|| mirror::halves(&self.model)).flatten();
        }
        let parts = halves.map_or(vec![(1, decisions.to_vec())], |halves| {
            halves.into_iter().map(|(weight, half)| (weight, vec![half])).collect()
        });
        let (engine, mut total) = (self.get(Mode::Each), 0);
        for (weight, decisions) in parts {
            let (found, ending) = count(crew, engine, &decisions, limit);
            total += u128::from(weight) * found;
            seeker.stats = Stats { strategy: engine.name(), nodes: seeker.stats.nodes + ending.nodes };
            if !ending.is_complete {
                return (total, crew.control.stopped());
            }
        }
        (total, None)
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
        let (mut seeker, mut stopped) = (Seeker::new(&self.options.control), None);
        let mut count_part = |engines: &mut Engines, decisions: &[Decision], limit| {
            let (found, stop) = engines.count(crew, &mut seeker, decisions, limit);
            stopped = stopped.or(stop);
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
        Outcome { value: total, stopped, stats: seeker.stats }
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

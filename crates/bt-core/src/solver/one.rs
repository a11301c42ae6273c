//! Finding one solution: any, a random one, or a second one.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Solver;
use crate::model::Node;
use crate::search::engine::{Decision, Test};
use crate::search::first::{Found, Seeker};
use crate::{Outcome, Solution, Strategy, Var};

/// At most this many variables are pushed to new values.
const MOST_PUSHED: usize = 64;

impl Solver {
    fn found(&self, found: Found, seeker: &Seeker) -> Outcome<Option<Solution>> {
        let stopped = found.as_ref().err().copied();
        Outcome { value: found.ok().flatten().map(|values| self.restore(&values, None)), stopped, stats: seeker.stats }
    }

    /// One solution, if there is any; when sorted, the least. This is often much quicker than starting a full list.
    pub fn first(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        let is_possible = self.take_clues(clues);
        let mut seeker = Seeker::new(&self.options.control);
        let found = match (is_possible, self.options.sorted) {
            (false, _) => Ok(None),
            (true, true) => self.engines.least(&mut seeker, &self.decisions),
            (true, false) => self.engines.any(&mut seeker, &self.decisions),
        };
        self.found(found, &seeker)
    }

    /// A solution that `seed` picks, the same on every machine. Solutions are varied, but not all equally likely.
    pub fn random(&mut self, clues: &[(Var, i64)], seed: u64) -> Outcome<Option<Solution>> {
        let is_possible = self.take_clues(clues);
        let Self { engines, decisions, options, .. } = self;
        let control = options.control.clone();
        let (mut seeker, mut random) = (Seeker::new(&control), ChaCha8Rng::seed_from_u64(seed));
        let model = engines.model.clone();
        // A search with shuffled values would mostly close a small loop, and other strategies cannot be shuffled.
        let has_graph = model.nodes.iter().any(|node| matches!(node, Node::Connected(_) | Node::Loop(_)));
        let mut seek = || {
            let Some(mut values) = engines.shuffled(&mut seeker, decisions, Some(random.random()))? else {
                return Ok(None);
            };
            if has_graph
                || [Strategy::Learn, Strategy::Naive].iter().any(|strategy| strategy.name() == seeker.stats.strategy)
            {
                let mut vars: Vec<_> = model.variables.iter().filter(|variable| !variable.is_aux).collect();
                vars.shuffle(&mut random);
                for variable in vars.iter().take((vars.len() / 4).clamp(8, MOST_PUSHED)) {
                    let (var, (low, high)) = (variable.var.index(), model.bounds[variable.var.expr().index()]);
                    let value = variable.domain.at_least(random.random_range(low..=high)).unwrap_or(low);
                    decisions.push(Decision::new(var, Test::Is, value));
                    match if values[var] == value {
                        Some(values.clone())
                    } else {
                        engines.any(&mut seeker, decisions)?
                    } {
                        Some(pushed) => values = pushed,
                        None => _ = decisions.pop(),
                    }
                }
            }
            Ok(Some(values))
        };
        let found = if is_possible { seek() } else { Ok(None) };
        self.found(found, &seeker)
    }

    /// Whether `only` is still the one solution under `clues`, given that it is with its values of `dropped` as clues too.
    pub fn stays_unique(&mut self, clues: &[(Var, i64)], only: &Solution, dropped: &[Var]) -> Outcome<bool> {
        let mut nodes = 0;
        for &var in dropped {
            let mut changed = Vec::new();
            self.take_clues(clues);
            self.reduced.decide(&[(var, only[var])], &mut changed);
            let Some(changed) = changed.pop() else { continue };
            self.decisions.push(changed.opposite());
            let mut seeker = Seeker::new(&self.options.control);
            let found = self.engines.any(&mut seeker, &self.decisions);
            nodes += seeker.stats.nodes;
            if found != Ok(None) {
                let other = self.found(found, &seeker);
                let is_certain = other.value.is_none_or(|other| {
                    self.helpers
                        .iter()
                        .zip(other.values.iter().zip(&only.values))
                        .any(|(is_aux, (a, b))| !is_aux && a != b)
                });
                if is_certain {
                    return Outcome {
                        value: false,
                        stopped: other.stopped,
                        stats: crate::Stats { nodes, ..other.stats },
                    };
                }
                // Only helpers differ, which makes no second solution, so the question is still open.
                let count = self.count(clues, Some(2));
                return Outcome {
                    value: count.value == 1u8.into() && count.stopped.is_none(),
                    stopped: count.stopped,
                    stats: count.stats,
                };
            }
        }
        Outcome { value: true, stopped: None, stats: crate::Stats { nodes, ..self.no_work() } }
    }
}

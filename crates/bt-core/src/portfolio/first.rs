//! Finding one solution: any, by geometric restarts; a random one; or the least.

use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Portfolio;
use super::choice::Sorting;
use super::driver::{Found, SequentialDriver};
use super::gather::Quota;
use crate::control::Stop;
use crate::decision::{Decision, Relation};
use crate::engines::Mode;
use crate::model::Variable;
use crate::tuning::Tuning;

impl Portfolio {
    pub fn any(&mut self, driver: &mut SequentialDriver, decisions: &[Decision]) -> Found {
        self.shuffled(driver, decisions, None)
    }

    /// Any solution. An unlucky early choice can cost a search for ever, so it starts afresh at
    /// ever longer intervals.
    fn shuffled(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        seed: Option<u64>,
    ) -> Found {
        let Tuning {
            slice,
            portfolio: tuning,
            ..
        } = self.tuning();
        // A descent compares each variable at each depth.
        let descent = (self.model.variables.len() as u64)
            .pow(2)
            .min(tuning.most_descent_slices * slice);
        let mut interval = slice / tuning.restarts_per_slice + descent;
        let mut until_restart = interval;
        let mut rounds = self.rounds(Mode::Each);
        let mut round = rounds.next();
        let mut learner = None;
        let engine = self.primary(Mode::Each);
        engine.start(decisions, &None);
        if let Some(seed) = seed {
            engine.shuffle(seed);
        }
        loop {
            let engine = self.primary(Mode::Each);
            let budget = until_restart.min(round.map_or(u64::MAX, |round| round.primary));
            let allowed = if engine.info().slices_per_run > 1 {
                u64::MAX
            } else {
                budget
            };
            if let Some(found) = driver.next_within(engine, allowed) {
                return found;
            }
            until_restart -= budget;
            if until_restart == 0 {
                interval += interval * tuning.restart_growth_percent / 100;
                until_restart = interval;
                // An engine that learns nothing from its failures would only lose its work.
                let weights = engine.weights();
                if (weights.is_some() || seed.is_some()) && engine.shuffle(0) {
                    engine.start(decisions, &weights);
                    engine.shuffle(seed.unwrap_or(0) ^ interval);
                }
            }
            let Some(current) = &mut round else { continue };
            current.primary -= budget;
            if current.primary == 0 {
                let learner =
                    learner.get_or_insert_with(|| self.started_learner(Mode::Each, decisions));
                if let Some(found) = driver.next_within(learner, current.learning) {
                    return found;
                }
                round = rounds.next();
            }
        }
    }

    /// A solution that `random` picks. It adds to `decisions`.
    pub fn random(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &mut Vec<Decision>,
        random: &mut ChaCha8Rng,
    ) -> Found {
        let Some(mut values) = self.shuffled(driver, decisions, Some(random.random()))? else {
            return Ok(None);
        };
        let model = self.model.clone();
        if driver.engine.can_shuffle
            && !model
                .nodes
                .iter()
                .any(|node| node.profile().has_tiny_solutions)
        {
            return Ok(Some(values));
        }
        // Shuffling has not varied it enough, so some variables are pushed to random values.
        let mut variables: Vec<_> = model
            .variables
            .iter()
            .filter(|variable| !variable.is_aux)
            .collect();
        variables.shuffle(random);
        let tuning = &self.tuning().portfolio;
        let pushed = (variables.len() * tuning.pushed_percent / 100)
            .clamp(tuning.fewest_pushed, tuning.most_pushed);
        for variable in variables.into_iter().take(pushed) {
            let var = variable.var.index();
            let (low, high) = model.bounds[variable.var.expr().index()];
            let value = variable
                .domain
                .at_least(random.random_range(low..=high))
                .unwrap_or(low);
            decisions.push(Decision::new(var, Relation::Is, value));
            if values[var] == value {
                continue;
            }
            if let Some(found) = self.any(driver, decisions)? {
                values = found;
            } else {
                decisions.pop();
            }
        }
        Ok(Some(values))
    }

    /// The first solution in dictionary order.
    pub fn least(&mut self, driver: &mut SequentialDriver, decisions: &[Decision]) -> Found {
        let in_order = match self.options.strategy.policy().sorting {
            Sorting::InSearch => Some(u64::MAX),
            Sorting::InSearchIfQuick => Some(self.tuning().slice),
            Sorting::Afterwards => None,
        };
        if let Some(budget) = in_order {
            let engine = self.primary(Mode::Sorted);
            engine.start(decisions, &None);
            if let Some(found) = driver.next_within(engine, budget) {
                return found;
            }
        }
        // Searching in sorted order can be hopeless, so the usual search is asked for ever earlier
        // solutions instead.
        let Some(mut least) = self.any(driver, decisions)? else {
            return Ok(None);
        };
        let two = self.gather(
            driver,
            decisions,
            Quota {
                wanted: 2,
                kept: 0,
                insists: false,
            },
            None,
        );
        let is_unique = two.count == 1 && two.is_answer == Ok(true);
        let model = self.model.clone();
        let mut variables: Vec<_> = model.variables.iter().collect();
        variables.sort_by_key(|variable| variable.is_aux);
        let mut fixed = decisions.to_vec();
        for variable in variables {
            if variable.is_aux || !is_unique {
                least = self.lowered(driver, &fixed, variable, least)?;
            }
            let var = variable.var.index();
            fixed.push(Decision::new(var, Relation::Is, least[var]));
        }
        Ok(Some(least))
    }

    /// A solution under `fixed` in which `variable` has its earliest value, given that `known` is
    /// one.
    fn lowered(
        &mut self,
        driver: &mut SequentialDriver,
        fixed: &[Decision],
        variable: &Variable,
        mut known: Vec<i64>,
    ) -> Result<Vec<i64>, Stop> {
        let var = variable.var.index();
        let mut floor = self.model.bounds[variable.var.expr().index()].0;
        let mut find = |relation, value| {
            self.any(
                driver,
                &[fixed, &[Decision::new(var, relation, value)]].concat(),
            )
        };
        if variable.order.is_some() {
            for value in variable.ordered_values() {
                if value == known[var] {
                    break;
                }
                if let Some(found) = find(Relation::Is, value)? {
                    return Ok(found);
                }
            }
            return Ok(known);
        }
        // Bisection.
        while floor < known[var] {
            let middle = floor + ((known[var].abs_diff(floor) - 1) / 2) as i64;
            match find(Relation::AtMost, middle)? {
                Some(found) => known = found,
                None => floor = middle + 1,
            }
        }
        Ok(known)
    }
}

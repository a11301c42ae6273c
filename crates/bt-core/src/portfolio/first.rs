//! Finding one solution: any, by geometric restarts; a random one; or the least.

use std::sync::Arc;

use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::choice::Sorting;
use super::driver::{Found, SequentialDriver};
use super::gather::Quota;
use super::schedule::{Round, style_to_find, suits_propagation};
use super::{Portfolio, Stage};
use crate::control::{Control, Stop};
use crate::decision::{Decision, Relation};
use crate::engines::learn::Learn;
use crate::engines::{Engine, EngineInfo, Mode};
use crate::model::Variable;
use crate::options::Strategy;
use crate::parallel::scheduler::Scheduler;
use crate::parallel::turns::{Turn, take_turns};
use crate::sat::solver::Style;
use crate::tuning::Tuning;

/// A search for one solution. An unlucky early choice can cost it for ever, so it starts afresh at
/// ever longer intervals.
struct Restarts<'a> {
    decisions: &'a [Decision],
    seed: Option<u64>,
    interval: u64,
    until_restart: u64,
}

impl<'a> Restarts<'a> {
    /// Starts the primary engine of `portfolio`.
    fn begin(portfolio: &mut Portfolio, decisions: &'a [Decision], seed: Option<u64>) -> Self {
        let Tuning {
            slice,
            portfolio: tuning,
            ..
        } = portfolio.tuning();
        // A descent compares each variable at each depth.
        let descent = (portfolio.model.variables.len() as u64)
            .pow(2)
            .min(tuning.most_descent_slices * slice);
        let interval = slice / tuning.restarts_per_slice + descent;
        // Where its propagators see most, it is the one to finish a proof, which restarts would
        // delay.
        let until_restart = if suits_propagation(&portfolio.model) {
            u64::MAX
        } else {
            interval
        };
        let engine = portfolio.primary(Mode::Each);
        engine.start(decisions, &None);
        if let Some(seed) = seed {
            engine.shuffle(seed);
        }
        Self {
            decisions,
            seed,
            interval,
            until_restart,
        }
    }

    /// The answer, unless `budget` does not tell.
    fn run(
        &mut self,
        driver: &mut SequentialDriver,
        engine: &mut dyn Engine,
        mut budget: u64,
    ) -> Option<Found> {
        while budget > 0 {
            let turn = if engine.info().slices_per_run > 1 {
                budget
            } else {
                budget.min(self.until_restart)
            };
            if let Some(found) = driver.next_within(engine, turn) {
                return Some(found);
            }
            budget -= turn;
            self.until_restart = self.until_restart.saturating_sub(turn);
            if self.until_restart == 0 {
                self.interval +=
                    self.interval * driver.control.tuning.portfolio.restart_growth_percent / 100;
                self.until_restart = self.interval;
                // An engine that learns nothing from its failures would only lose its work.
                let weights = engine.weights();
                if (weights.is_some() || self.seed.is_some()) && engine.shuffle(0) {
                    engine.start(self.decisions, &weights);
                    engine.shuffle(self.seed.unwrap_or(0) ^ self.interval);
                }
            }
        }
        None
    }
}

/// What is known from the last of a series of like questions.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a> {
    /// Gives the values of a solution.
    pub values: &'a dyn Fn() -> Arc<[i64]>,
    /// Whether it took clause learning, which then starts at once.
    pub was_hard: bool,
}

impl Portfolio {
    pub fn any(&mut self, driver: &mut SequentialDriver, decisions: &[Decision]) -> Found {
        self.shuffled(driver, decisions, None, None)
    }

    /// The same where some solution, if there is any, is likely to be close to a known one.
    pub fn any_near(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        near: Near,
    ) -> Found {
        self.shuffled(driver, decisions, None, Some(near))
    }

    /// Any solution: by the primary engine if it finds one soon, and otherwise by a race.
    fn shuffled(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        seed: Option<u64>,
        near: Option<Near>,
    ) -> Found {
        // A random solution may be any of those that a symmetry joins.
        let last = if seed.is_none() {
            Stage::for_one(decisions)
        } else {
            Stage::Recovered
        };
        let mut stage = if self.options.strategy == Strategy::Learn {
            last
        } else {
            Stage::Plain
        };
        let mut restarts = Restarts::begin(self.at(stage), decisions, seed);
        if self.options.strategy.policy().is_automatic {
            let is_hard = near.is_some_and(|near| near.was_hard);
            for next in [Stage::Plain, Stage::Recovered, last]
                .into_iter()
                .filter(|_| !is_hard)
            {
                if next != Stage::Plain {
                    // `bits` finds what it needs in the plain rules.
                    let model = self.at(stage).model.clone();
                    if self.primary(Mode::Each).info().has_cheap_nodes
                        || Arc::ptr_eq(&model, &self.at(next).model)
                    {
                        continue;
                    }
                    stage = next;
                    restarts = Restarts::begin(self.at(stage), decisions, seed);
                }
                let owner = self.at(stage);
                let head_start = owner.head_start();
                if let Some(found) = restarts.run(driver, owner.primary(Mode::Each), head_start) {
                    return found;
                }
            }
            if seed.is_none()
                && self
                    .lockstep(true)
                    .is_some_and(|lockstep| lockstep.has_rules())
            {
                let quota = Quota {
                    wanted: 1,
                    kept: 1,
                    insists: true,
                };
                let mut gathered = self.gather(driver, decisions, quota, None);
                return gathered.is_answer.map(|_| gathered.solutions.pop());
            }
            if let Some(schedule) = self.schedule() {
                let first = near.map_or_else(|| style_to_find(&self.model), |_| Style::Near);
                let learners =
                    [(last, first), (Stage::Recovered, Style::Different)].map(|(stage, style)| {
                        let control = self.options.control.for_rival();
                        let mut learner = self.learner(stage, style, control.clone());
                        learner.preferred =
                            near.filter(|_| style == first).map(|near| (near.values)());
                        learner.start(decisions, &None);
                        (control, learner)
                    });
                if let Some(found) =
                    self.at(stage)
                        .race(driver, &mut restarts, learners, schedule.rounds())
                {
                    return found;
                }
            }
        }
        loop {
            if let Some(found) = restarts.run(driver, self.at(stage).primary(Mode::Each), u64::MAX)
            {
                return found;
            }
        }
    }

    /// Lets the primary engine and `learners` take turns. `None` if the rounds end first.
    fn race(
        &mut self,
        driver: &mut SequentialDriver,
        restarts: &mut Restarts,
        mut learners: [(Control, Learn); 2],
        rounds: impl Iterator<Item = Round>,
    ) -> Option<Found> {
        let tuning = self.tuning();
        let threads = Scheduler::of(&self.options).threads;
        for round in rounds {
            let primary = self.primary(Mode::Each);
            let is_long =
                round.learning >= tuning.portfolio.slices_before_second_learner * tuning.slice;
            let budgets = [
                round.learning,
                if is_long {
                    round.learning / 100 * tuning.portfolio.second_learner_percent
                } else {
                    0
                },
            ];
            let mut reports = [const { None }; 3];
            let [own_report, other_reports @ ..] = &mut reports;
            let control = driver.control;
            let mut turns = vec![Turn {
                control: control.clone(),
                run: Box::new(|| {
                    report(control, own_report, |driver| {
                        restarts.run(driver, primary, round.primary)
                    })
                }),
            }];
            for (((control, learner), budget), own_report) in
                learners.iter_mut().zip(budgets).zip(other_reports)
            {
                let control = &*control;
                if budget > 0 {
                    turns.push(Turn {
                        control: control.clone(),
                        run: Box::new(move || {
                            report(control, own_report, |driver| {
                                driver.next_within(learner, budget)
                            })
                        }),
                    });
                }
            }
            take_turns(turns, if is_long { threads } else { 1 });
            for (engine, nodes, found) in reports.into_iter().flatten() {
                driver.nodes += nodes;
                if found.is_some() {
                    driver.engine = engine;
                    return found;
                }
            }
        }
        None
    }

    /// A solution that `random` picks. It adds to `decisions`.
    pub fn random(
        &mut self,
        driver: &mut SequentialDriver,
        decisions: &mut Vec<Decision>,
        random: &mut ChaCha8Rng,
    ) -> Found {
        if let Some(regrouped) = self.regrouped() {
            return regrouped.random(driver, decisions, random);
        }
        let Some(mut values) = self.shuffled(driver, decisions, Some(random.random()), None)?
        else {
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

/// Keeps in `slot` what a turn did and found, and says whether that ends the search.
fn report(
    control: &Control,
    slot: &mut Option<(EngineInfo, u64, Option<Found>)>,
    run: impl FnOnce(&mut SequentialDriver) -> Option<Found>,
) -> bool {
    let mut driver = SequentialDriver::new(control);
    let found = run(&mut driver);
    slot.insert((driver.engine, driver.nodes, found))
        .2
        .is_some()
}

//! Finding the best solution. Branch and bound goes first. If it does not finish soon, it takes turns
//! with up to three optimizers that learn, and all share the best solution and the proved bound.

use std::sync::Arc;

use super::Portfolio;
use super::driver::SequentialDriver;
use super::rivals::{Rival, Root};
use super::schedule::is_small;
use crate::control::{Control, Stop};
use crate::decision::Decision;
use crate::engines::learn::Method;
use crate::engines::propagate::colouring::graph_to_colour;
use crate::engines::standing::Standing;
use crate::engines::{Engine, Mode, Pause, knapsack};
use crate::model::Model;
use crate::options::Strategy;
use crate::parallel::optimize::{BranchAndBound, optimize};
use crate::parallel::scheduler::Scheduler;
use crate::parallel::turns::{Turn, take_turns};

/// The searches of one optimisation.
struct Race<'a> {
    control: &'a Control,
    decisions: &'a [Decision],
    /// Branch and bound, if it takes part.
    primary: Option<(&'a mut dyn Engine, BranchAndBound<'a>)>,
    /// Whether the model has structure that only branch and bound makes full use of.
    suits_primary: bool,
    root: Root,
    /// The same model with its symmetry, where a better solution is more often nearby.
    symmetric: Arc<Model>,
    rivals: Vec<Rival>,
    /// The least costs that propagation and the relaxation allowed at first, if the second is more.
    relaxed: Option<(i128, i128)>,
    /// The best cost when the root was last narrowed.
    narrowed_for: Option<Option<i128>>,
}

impl Portfolio {
    /// Improves `standing` until it is settled.
    pub fn optimize(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        standing: &mut Standing,
    ) -> Result<(), Stop> {
        let control = scheduler.control;
        let policy = self.options.strategy.policy();
        if policy.is_automatic
            && decisions.is_empty()
            && let Some(values) = knapsack::exact::solve(&self.model, control, &mut driver.nodes)?
        {
            driver.engine.name = "knapsack";
            let value = self
                .model
                .evaluate(&[standing.objective.value], |var| Some(values[var.index()]))[0];
            standing.offer(
                values,
                standing
                    .objective
                    .cost(value.expect("every variable has a value")),
            );
            standing.raise_bound(i128::MAX);
            return Ok(());
        }
        if !policy.learns {
            return self.branch_and_bound(scheduler, driver, decisions, standing);
        }
        let has_structure = self.has_structure();
        let symmetric = self.recovered().model.clone();
        let mut unsymmetric = self
            .unsymmetric(decisions)
            .map(|model| Self::new(model, &self.options));
        let owner = match &mut unsymmetric {
            Some(owner) => owner,
            None => self.recovered(),
        };
        owner.race_to_optimum(
            scheduler,
            driver,
            (decisions, symmetric, has_structure),
            standing,
        )
    }

    /// The primary engine alone, on every thread.
    fn branch_and_bound(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        standing: &mut Standing,
    ) -> Result<(), Stop> {
        let model = self.model.clone();
        let bounder = BranchAndBound::new(&model, standing.objective);
        let primary = self.primary(Mode::Improving);
        let ending = optimize(scheduler, primary, decisions, bounder, standing);
        driver.record(primary, ending.nodes);
        if !ending.is_complete {
            return scheduler.control.check();
        }
        standing.raise_bound(i128::MAX);
        Ok(())
    }

    fn race_to_optimum(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        (decisions, symmetric, has_structure): (&[Decision], Arc<Model>, bool),
        standing: &mut Standing,
    ) -> Result<(), Stop> {
        let control = scheduler.control;
        let tuning = control.tuning;
        let model = self.model.clone();
        let has_primary = self.options.strategy != Strategy::Learn;
        let mut primary = has_primary.then(|| {
            (
                self.primary(Mode::Improving),
                BranchAndBound::new(&model, standing.objective),
            )
        });
        if let Some((engine, bounder)) = &mut primary {
            engine.start(decisions, &None);
            let descent = (model.nodes.len() * model.variables.len()) as u64
                / tuning.optimizing.nodes_per_descent_work;
            let head_start = tuning.slice / tuning.optimizing.head_starts_per_slice
                + descent.min(tuning.portfolio.most_descent_slices * tuning.slice);
            improve(driver, &mut **engine, bounder, head_start, standing);
        }
        control.check()?;
        if standing.is_settled() {
            return Ok(());
        }
        let suits_primary = has_primary
            && (model
                .nodes
                .iter()
                .any(|node| node.profile().suits_propagation)
                || graph_to_colour(&model, &model.conjuncts(), &tuning.propagation).is_some());
        let is_small = has_primary && !has_structure && is_small(&symmetric, tuning);
        let mut race = Race {
            control,
            decisions,
            primary,
            suits_primary,
            root: Root::new(model.clone(), control),
            symmetric,
            rivals: Vec::new(),
            relaxed: None,
            narrowed_for: None,
        };
        race.enter_rivals(standing, !has_primary);
        if is_small && race.relaxed.is_none() && !standing.is_settled() {
            drop(race);
            return self.branch_and_bound(scheduler, driver, decisions, standing);
        }
        let mut round = tuning.slice / tuning.optimizing.first_rounds_per_slice;
        loop {
            control.report_objective(
                standing.best.as_ref().and_then(|best| best.objective),
                standing.proved_value(),
            );
            if standing.is_settled() {
                return Ok(());
            }
            control.check()?;
            race.enter_rivals(standing, !has_primary);
            race.run_round(round, scheduler.threads, driver, standing);
            round += (round * tuning.optimizing.round_growth_percent / 100).max(1);
            round = round.min(tuning.optimizing.longest_round_slices * tuning.slice);
        }
    }
}

/// Runs a started engine for `budget`.
fn improve(
    driver: &mut SequentialDriver,
    engine: &mut dyn Engine,
    bounder: &mut BranchAndBound,
    budget: u64,
    standing: &mut Standing,
) {
    let pause = bounder.improve(engine, None, &mut standing.best, |engine, sink| {
        driver.run(engine, budget, sink)
    });
    if pause == Ok(Pause::Finished) {
        standing.raise_bound(i128::MAX);
    }
}

impl Race<'_> {
    /// Narrows the root if a rival is still to be made from it, and enters the rivals once the model is
    /// small enough to encode or if it `insists`.
    fn enter_rivals(&mut self, standing: &mut Standing, insists: bool) {
        let is_wanted = self.rivals.is_empty()
            || self
                .rivals
                .iter()
                .any(|rival| !rival.is_made() && rival.balance > 0);
        if !is_wanted || self.narrowed_for == Some(standing.cost()) {
            return;
        }
        self.narrowed_for = Some(standing.cost());
        self.root.narrow(self.decisions, standing);
        if !self.rivals.is_empty() || standing.is_settled() {
            return;
        }
        let tuning = self.control.tuning;
        let literals = self.root.literals(self.control);
        if literals > tuning.portfolio.most_literals && !insists {
            return;
        }
        let relaxation = self.root.relaxation(self.control);
        let program = relaxation.as_ref().map(|(program, _)| program.clone());
        if let Some((_, bound)) = relaxation {
            standing.raise_bound(bound);
            self.relaxed = Some((self.root.bound, bound));
        }
        let price = tuning.optimizing.work_per_literal * literals;
        let mut enter = |model: &Arc<Model>, program, stays_near| {
            let price = if self.rivals.is_empty() {
                0
            } else {
                price + tuning.slice / tuning.optimizing.rivals_per_slice
            };
            self.rivals.push(Rival::new(
                model.clone(),
                Method {
                    program,
                    stays_near,
                },
                price,
                self.control,
            ));
        };
        if program.is_some() {
            enter(&self.root.model, program.clone(), false);
        }
        enter(&self.root.model, None, false);
        enter(&self.symmetric, None, true);
    }

    /// The parts of a round that go to branch and bound and to each rival.
    fn shares(&self, standing: &Standing) -> (u64, Vec<u64>) {
        let tuning = &self.control.tuning.optimizing;
        // The part of the gap between propagation and the best solution that the relaxation closes.
        let closed = match (self.relaxed, standing.cost()) {
            (Some((plain, relaxed)), Some(cost)) => {
                (100 * (relaxed - plain) / (cost - plain).max(1)).clamp(0, 100) as u64
            }
            (Some(_), None) => 50,
            (None, _) => 0,
        };
        let guided = closed.clamp(tuning.least_share, 100 - tuning.least_share);
        let share = |rival: &Rival| match &rival.method {
            Method {
                stays_near: true, ..
            } if standing.best.is_none() => 0,
            Method {
                stays_near: true, ..
            } if rival.idle < tuning.patient_slices * self.control.tuning.slice => {
                tuning.nearby_share
            }
            Method {
                stays_near: true, ..
            } => tuning.idle_nearby_share,
            Method {
                program: Some(_), ..
            } => guided,
            Method { program: None, .. } if self.relaxed.is_some() => 100 - guided,
            Method { program: None, .. } => 100,
        };
        let primary = if self.suits_primary || self.rivals.is_empty() {
            tuning.suited_primary_share
        } else {
            tuning.least_share
        };
        (primary, self.rivals.iter().map(share).collect())
    }

    /// Gives each search its share of `round`, in percent, and takes in what they have found.
    fn run_round(
        &mut self,
        round: u64,
        threads: usize,
        driver: &mut SequentialDriver,
        standing: &mut Standing,
    ) {
        let (primary_share, shares) = self.shares(standing);
        for (rival, share) in self.rivals.iter_mut().zip(shares) {
            rival.balance += (round * share).div_ceil(100) as i64;
        }
        self.enter_rivals(standing, false);
        if standing.is_settled() {
            return;
        }
        let mut results = vec![(standing.clone(), 0); self.rivals.len() + 1];
        let mut slots = results.iter_mut();
        let mut turns = Vec::new();
        let control = self.control;
        if let Some((engine, bounder)) = &mut self.primary
            && let Some((standing, nodes)) = slots.next()
        {
            let run = move || {
                let mut driver = SequentialDriver::new(control);
                improve(
                    &mut driver,
                    &mut **engine,
                    bounder,
                    (round * primary_share).div_ceil(100),
                    standing,
                );
                *nodes = driver.nodes;
                standing.is_settled()
            };
            turns.push(Turn {
                control: control.clone(),
                run: Box::new(run),
            });
        }
        let first_rival = turns.len();
        let domains = &self.root.domains;
        for (rival, (standing, nodes)) in self
            .rivals
            .iter_mut()
            .filter(|rival| rival.balance > 0)
            .zip(slots)
        {
            let control = rival.control.clone();
            let run = move || {
                *nodes = rival.run(domains, standing);
                standing.is_settled()
            };
            turns.push(Turn {
                control,
                run: Box::new(run),
            });
        }
        let ended = take_turns(turns, threads);
        let before = standing.cost();
        for (place, (result, nodes)) in results
            .into_iter()
            .enumerate()
            .take(ended.map_or(usize::MAX, |last| last + 1))
        {
            let was = (standing.cost(), standing.bound);
            standing.merge(result);
            driver.nodes += nodes;
            if was != (standing.cost(), standing.bound) {
                driver.engine.name = if place < first_rival {
                    Strategy::Propagate
                } else {
                    Strategy::Learn
                }
                .name();
            }
        }
        control.report(0, (standing.cost() != before).into());
    }
}

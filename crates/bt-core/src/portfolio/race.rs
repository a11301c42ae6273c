//! The rounds of an optimisation: which searches take part, and what share of the work each gets.

use std::sync::Arc;

use super::driver::SequentialDriver;
use super::rivals::{Rival, Root};
use crate::control::Control;
use crate::decision::Decision;
use crate::engines::learn::Method;
use crate::engines::standing::Standing;
use crate::engines::{Engine, Pause};
use crate::model::Model;
use crate::options::Strategy;
use crate::parallel::optimize::BranchAndBound;
use crate::parallel::turns::{Turn, take_turns};

/// The searches of one optimisation.
pub(super) struct Race<'a> {
    pub control: &'a Control,
    pub decisions: &'a [Decision],
    /// Branch and bound, if it takes part.
    pub primary: Option<(&'a mut dyn Engine, BranchAndBound<'a>)>,
    /// Whether the model has structure that only branch and bound makes full use of.
    pub suits_primary: bool,
    pub root: Root,
    /// The same model with its symmetry, where a better solution is more often nearby.
    pub symmetric: Arc<Model>,
    pub rivals: Vec<Rival>,
    /// The least costs that propagation and the relaxation allowed at first, if the second is more.
    pub relaxed: Option<(i128, i128)>,
    /// The best cost when the root was last narrowed.
    pub narrowed_for: Option<Option<i128>>,
}

/// Runs a started engine for `budget`.
pub(super) fn improve(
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
    /// Narrows the root if a rival is still to be made from it, and enters the rivals once the
    /// model is small enough to encode or if it `insists`.
    pub fn enter_rivals(&mut self, standing: &mut Standing, insists: bool) {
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
        let guided = (100 * closed / tuning.convincing_closed_percent)
            .clamp(tuning.least_share, 100 - tuning.least_share);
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
    pub fn run_round(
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
        let root = &self.root;
        for (rival, (standing, nodes)) in self
            .rivals
            .iter_mut()
            .filter(|rival| rival.balance > 0)
            .zip(slots)
        {
            let control = rival.control.clone();
            let run = move || {
                *nodes = rival.run(root, standing);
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

//! Optimising by clause learning.
//!
//! The solver tries the best solution's values first (solution-guided search). It asks for any
//! better solution and, now and then, bisects the cost with short searches. That takes big steps
//! down, and raises the proved bound.

use std::sync::Arc;

use super::encoding::Encoding;
use super::neighbourhoods::Neighbourhoods;
use super::relaxed::Relaxed;
use crate::constraints::evaluate::Evaluator;
use crate::control::Control;
use crate::domain::Domain;
use crate::engines::standing::Standing;
use crate::expr::Expr;
use crate::lp::program::Program;
use crate::model::{Model, Node};
use crate::sat::literal::Lit;
use crate::sat::solver::Style;
use crate::sat::theory::{Shifted, Wide};
use crate::tuning::OptimizingTuning;

/// How one optimizer of a portfolio goes about it.
#[derive(Clone)]
pub(crate) struct Method {
    /// The relaxation that guides it, if one does.
    pub program: Option<Arc<Program>>,
    /// Whether it searches only near the best solution.
    pub stays_near: bool,
}

/// A pass of bisection: the costs that are still to be tried as limits.
struct Bisection {
    low: Wide,
    high: Wide,
    /// Whether a limit that gives no answer is followed by a lower one, to raise the proved bound.
    aims_low: bool,
}

pub(crate) struct Optimizer {
    encoding: Encoding,
    tuning: &'static OptimizingTuning,
    cost: Shifted,
    /// For each term of the objective that has two values, that it has the better one.
    cheap_terms: Vec<Lit>,
    live: Vec<Expr>,
    /// It has been run on the best solution.
    evaluator: Evaluator,
    /// The cost of the best solution that the solver has been told of.
    known: Option<Wide>,
    neighbourhoods: Option<Neighbourhoods>,
    /// If it has a relaxation: the work in which that has made the decisions.
    advised_work: Option<u64>,
    bisection: Option<Bisection>,
    passes: u32,
    /// The work outside bisection: in all, and when the next pass is due.
    work: u64,
    next_pass: u64,
    /// Solutions found in a row that each beat the last by little.
    small_steps: u32,
    pub nodes: u64,
}

impl Optimizer {
    /// For the solutions within `domains`, whose objective is within `objective_bounds`.
    pub fn new(
        model: Arc<Model>,
        domains: &[Domain],
        objective_bounds: (i64, i64),
        method: &Method,
        control: &Control,
    ) -> Self {
        let objective = model.objective.expect("there is an objective");
        let mut encoding = Encoding::new(model.clone(), domains, Style::Usual, control);
        encoding.require_all();
        encoding.encode_within(objective.value, objective_bounds);
        let value = encoding.encoder.bounded(objective.value);
        let cost = if objective.maximize { -value } else { value };
        encoding.encoder.sat.theory.favour_least(cost.var);
        let mut cheap_terms = Vec::new();
        if let Node::Linear(sum) = model.node(objective.value) {
            for &(weight, term) in &sum.terms {
                let gains = objective.cost(weight) < 0;
                encoding.encoder.favour(term, gains);
                if let [_, high] = *encoding.encoder.values(term) {
                    let is_high = encoding.encoder.at_least(term, high.into());
                    cheap_terms.push(if gains { is_high } else { -is_high });
                    encoding
                        .encoder
                        .sat
                        .prefer(cheap_terms[cheap_terms.len() - 1]);
                }
            }
        }
        if let Some(program) = &method.program {
            Relaxed::post(program, cost, &mut encoding);
        }
        let tuning = &control.tuning.optimizing;
        Self {
            neighbourhoods: method
                .stays_near
                .then(|| Neighbourhoods::new(&encoding, tuning)),
            advised_work: method.program.as_ref().map(|_| 0),
            encoding,
            tuning,
            cost,
            cheap_terms,
            live: model.live_nodes(),
            evaluator: Evaluator::new(&model),
            known: None,
            bisection: None,
            passes: 0,
            work: 0,
            next_pass: 0,
            small_steps: 0,
            nodes: 0,
        }
    }

    /// Improves `standing` for about `budget` work, and says how much that was.
    pub fn run(&mut self, budget: u64, standing: &mut Standing) -> u64 {
        let start = self.encoding.encoder.sat.theory.work();
        loop {
            let spent = self.encoding.encoder.sat.theory.work() - start;
            // An encoding that a stop has cut short proves nothing.
            if self.encoding.encoder.is_stopped() {
                return spent;
            }
            self.catch_up(standing);
            if spent >= budget || standing.is_settled() {
                return spent;
            }
            if self.neighbourhoods.is_some() && standing.best.is_some() {
                self.search_nearby(standing);
            } else if let Some(limit) = self.next_limit(standing) {
                self.probe(limit, standing);
            } else {
                self.descend(budget - spent, standing);
            }
        }
    }

    /// Tells the solver of a better solution, and `standing` of the solver's bound.
    fn catch_up(&mut self, standing: &mut Standing) {
        if let (Some(best), Some(cost)) = (&standing.best, standing.cost())
            && self.known != Some(cost)
        {
            self.known = Some(cost);
            self.evaluator
                .run(&self.encoding.model, &self.live, &best.values);
            self.encoding.prefer(&self.live, &self.evaluator);
            // Nadel's "target optimistic, rest conservative".
            for &lit in &self.cheap_terms {
                self.encoding.encoder.sat.prefer(lit);
            }
            let sat = &mut self.encoding.encoder.sat;
            let is_better = sat.literal(self.cost.at_most(cost - 1));
            sat.define([is_better]);
            sat.theory.trail.work += 4 * self.live.len() as u64;
        }
        standing.raise_bound(self.encoding.encoder.sat.bounds(self.cost).0);
    }

    /// Searches under `assumptions` for up to `budget`, and keeps what that finds.
    fn solve(
        &mut self,
        assumptions: &[Lit],
        mut budget: u64,
        standing: &mut Standing,
    ) -> Option<bool> {
        let answer = self
            .encoding
            .solve(assumptions, &mut budget, &mut self.nodes);
        let sat = &self.encoding.encoder.sat;
        match answer {
            Some(true) => standing.offer(self.encoding.values(), sat.theory.value(self.cost)),
            Some(false) if !assumptions.iter().any(|&lit| sat.needed(lit)) => {
                standing.raise_bound(Wide::MAX)
            }
            _ => {}
        }
        answer
    }

    /// Looks for any better solution.
    fn descend(&mut self, budget: u64, standing: &mut Standing) {
        // The relaxation and the solver's own heuristic take turns at deciding, since either can be
        // far the better.
        let takes_advice = self
            .advised_work
            .is_some_and(|advised| 2 * advised <= self.work + self.tuning.first_advised_work);
        self.encoding.encoder.sat.theory.takes_advice = takes_advice;
        let before = standing.cost();
        let start = self.encoding.encoder.sat.theory.work();
        let answer = self.solve(&[], budget, standing);
        let spent = self.encoding.encoder.sat.theory.work() - start;
        self.work += spent;
        self.advised_work = self
            .advised_work
            .map(|advised| advised + if takes_advice { spent } else { 0 });
        let step = before
            .zip(standing.cost())
            .map(|(before, after)| (before - after, after - standing.bound));
        let is_small = answer == Some(true)
            && step.is_some_and(|(step, gap)| step < gap / self.tuning.small_step_share);
        self.small_steps = if is_small { self.small_steps + 1 } else { 0 };
    }

    /// The limit on the cost to be tried next, if a pass of bisection is under way or due.
    fn next_limit(&mut self, standing: &Standing) -> Option<Wide> {
        let cost = standing.cost()?;
        let is_creeping = self.small_steps >= self.tuning.most_small_steps;
        if self.bisection.is_none()
            && (is_creeping || self.advised_work.is_none() && self.work >= self.next_pass)
        {
            self.small_steps = 0;
            self.passes += 1;
            self.next_pass = 2 * self.work + self.tuning.probes_between_passes * self.probe_work();
            self.bisection = Some(Bisection {
                low: standing.bound,
                high: cost - 1,
                aims_low: !is_creeping && self.passes.is_multiple_of(2),
            });
        }
        let pass = self.bisection.as_mut()?;
        pass.low = pass.low.max(standing.bound);
        // The highest limit is that of the usual search.
        pass.high = pass.high.min(cost - 2);
        if pass.low > pass.high {
            self.bisection = None;
            return None;
        }
        Some(pass.low + (pass.high - pass.low) / 2)
    }

    fn probe_work(&self) -> u64 {
        self.descent_work()
            + self.tuning.least_probe_work
            + self.work / self.tuning.work_per_probe_work
    }

    /// About the work of assigning every variable a few times.
    fn descent_work(&self) -> u64 {
        self.tuning.descent_work_per_variable * self.encoding.encoder.sat.theory.variables() as u64
    }

    fn probe(&mut self, limit: Wide, standing: &mut Standing) {
        let is_within = self.encoding.encoder.sat.literal(self.cost.at_most(limit));
        match (
            self.solve(&[is_within], self.probe_work(), standing),
            &mut self.bisection,
        ) {
            (Some(false), _) => {
                self.encoding.encoder.sat.define([-is_within]);
                standing.raise_bound(limit + 1);
            }
            // After a few limits that give no answer, the rest are no likelier to.
            (None, Some(pass)) => {
                let margin = (pass.high - pass.low) / self.tuning.skipped_share;
                if pass.aims_low {
                    pass.high = limit - 1 - margin;
                } else {
                    pass.low = limit + 1 + margin;
                }
            }
            _ => {}
        }
    }

    /// Searches one neighbourhood of the best solution.
    fn search_nearby(&mut self, standing: &mut Standing) {
        let (Some(mut neighbourhoods), Some(best)) = (self.neighbourhoods.take(), &standing.best)
        else {
            return;
        };
        let mut held = neighbourhoods.next(&best.values, &self.evaluator, &mut self.encoding);
        let budget = self.descent_work() + self.tuning.neighbourhood_work;
        let mut answer = self.solve(&held, budget, standing);
        // A few held values may be all that ties the cost down. Those are let go.
        for _ in 0..self.tuning.most_released_cores {
            if answer != Some(false) || standing.is_settled() {
                break;
            }
            let sat = &self.encoding.encoder.sat;
            let before = held.len();
            held.retain(|&lit| !sat.needed(lit));
            if before - held.len() > self.tuning.largest_released_core {
                break;
            }
            answer = self.solve(&held, budget, standing);
        }
        if answer != Some(true) {
            neighbourhoods.adapt(answer.is_some(), self.tuning);
        }
        self.neighbourhoods = Some(neighbourhoods);
    }
}

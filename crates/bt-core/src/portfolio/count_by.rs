//! Counting the solutions for each value of an expression.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::Portfolio;
use super::driver::SequentialDriver;
use super::gather::Quota;
use crate::control::Stop;
use crate::decision::Decision;
use crate::domain::Domain;
use crate::engines::Mode;
use crate::engines::frontier::Question;
use crate::expr::Expr;
use crate::model::ModelBuilder;
use crate::parallel::count::{Rival, count_by};
use crate::parallel::scheduler::Scheduler;

/// By value, and the stop that made them lower bounds.
type Counts<T> = (BTreeMap<i64, T>, Option<Stop>);

impl Portfolio {
    /// `objective` is the value of the model's.
    pub fn count_by_objective(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        objective: Expr,
    ) -> Counts<BigUint> {
        let mut frontier = self.frontier(Question::CountByObjective, &[decisions], None, scheduler);
        let mut merged = None;
        let mut rival = |grant| {
            merged = frontier.count_by_objective(grant);
            merged.is_some()
        };
        let model = &self.model;
        let read = model.vars_among(&model.topological_order([objective]));
        let (visited, stopped) = if read.iter().any(|var| model.variables[var.index()].is_aux) {
            self.count_value_by_value(scheduler, driver, decisions, objective, &mut rival)
        } else {
            self.count_in_one_pass(scheduler, driver, decisions, objective, &mut rival)
        };
        if let Some(counts) = merged {
            driver.record_frontier(&frontier);
            return (counts, None);
        }
        (
            visited
                .into_iter()
                .map(|(value, count)| (value, count.into()))
                .collect(),
            stopped,
        )
    }

    /// What it gives means nothing if `rival` has won.
    fn count_in_one_pass(
        &mut self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        expr: Expr,
        rival: Rival,
    ) -> Counts<u128> {
        let model = self.model.clone();
        if self.options.strategy.policy().is_automatic {
            let tuning = &self.tuning().portfolio;
            let kept = tuning
                .most_held_solutions
                .min(tuning.most_held_values / (model.variables.len() + 1));
            let quota = Quota {
                wanted: kept as u64 + 1,
                kept,
                insists: false,
            };
            let (gathered, is_beaten) = self.gather_beside(driver, decisions, quota, None, rival);
            let is_all = gathered.is_answer == Ok(true) && gathered.count < quota.wanted;
            if is_all || is_beaten || gathered.is_answer.is_err() {
                let mut counts = BTreeMap::new();
                for values in &gathered.solutions {
                    *counts.entry(model.value_in(expr, values)).or_default() += 1;
                }
                return (counts, gathered.is_answer.err());
            }
        }
        let engine = self.primary(Mode::Each);
        let (counts, ending) = count_by(scheduler, engine, decisions, (&model, expr), rival);
        driver.record(engine, ending.nodes);
        (
            counts,
            scheduler.control.stopped().filter(|_| !ending.is_complete),
        )
    }

    /// The same where `aux` variables may give a solution several values, of which a search would
    /// see only one.
    fn count_value_by_value(
        &self,
        scheduler: Scheduler,
        driver: &mut SequentialDriver,
        decisions: &[Decision],
        expr: Expr,
        rival: Rival,
    ) -> Counts<u128> {
        let within = |values: &Domain| {
            let mut builder = ModelBuilder::without_rules(&self.model);
            builder.model.rules = self.model.rules.clone();
            let is_within = builder.member(expr, values);
            builder.require(is_within);
            Self::new(builder.build().into(), &self.options)
        };
        let mut counts = BTreeMap::new();
        let mut is_beaten = false;
        while !is_beaten {
            let others = counts.keys().copied().collect::<Domain>().complement();
            let value = match within(&others).any(driver, decisions) {
                Ok(Some(values)) => self.model.value_in(expr, &values),
                ended => return (counts, ended.err()),
            };
            let mut own = within(&(value..=value).into());
            let (count, stopped) =
                own.count_by_visits(scheduler, driver, decisions, None, &mut |grant| {
                    is_beaten = rival(grant);
                    is_beaten
                });
            counts.insert(value, count);
            if stopped.is_some() {
                return (counts, stopped);
            }
        }
        (counts, None)
    }
}

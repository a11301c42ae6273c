//! The engines of one model, and the ways in which they share a question.
//!
//! No engine is best on every model. So where a search proves hard, the primary engine and clause
//! learning run in alternation for doubling amounts of counted work, and the first to finish
//! answers.

pub mod choice;
mod count;
pub mod driver;
mod first;
pub mod gather;
mod optimize;
mod schedule;

use std::sync::Arc;

use self::schedule::{PortfolioSchedule, Round};
use crate::decision::Decision;
use crate::engines::learn::Learn;
use crate::engines::propagate::{Propagate, Template};
use crate::engines::{Engine, Halted, Mode};
use crate::model::Model;
use crate::options::Options;
use crate::tuning::Tuning;

/// Keeps each engine that has been made, for the next puzzle.
pub(crate) struct Portfolio {
    pub model: Arc<Model>,
    options: Options,
    propagators: Template,
    /// By mode, once it is known.
    schedules: [Option<Option<PortfolioSchedule>>; 3],
    /// By mode.
    primaries: [Option<Box<dyn Engine>>; 3],
}

impl Clone for Portfolio {
    fn clone(&self) -> Self {
        Self {
            model: self.model.clone(),
            options: self.options.clone(),
            propagators: self.propagators.clone(),
            schedules: self.schedules,
            primaries: self
                .primaries
                .each_ref()
                .map(|engine| engine.as_ref().map(|engine| engine.fork())),
        }
    }
}

impl Portfolio {
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        Self {
            model,
            options: options.clone(),
            propagators: Template::default(),
            schedules: [None; 3],
            primaries: [None, None, None],
        }
    }

    fn tuning(&self) -> &'static Tuning {
        self.options.control.tuning
    }

    /// The engine that `choice.rs` picks for `mode`.
    pub fn primary(&mut self, mode: Mode) -> &mut dyn Engine {
        let engine = self.primaries[mode as usize]
            .take()
            .unwrap_or_else(|| self.build(mode));
        &mut **self.primaries[mode as usize].insert(engine)
    }

    fn build(&self, mode: Mode) -> Box<dyn Engine> {
        let control = &self.options.control;
        if control.stopped().is_some() {
            return Box::new(Halted(Propagate::INFO));
        }
        let engine = self.choose(mode);
        if control.stopped().is_some() {
            Box::new(Halted(engine.info()))
        } else {
            engine
        }
    }

    fn learner(&self, mode: Mode) -> Learn {
        Learn::new(
            self.model.clone(),
            self.propagators.clone(),
            mode,
            self.options.control.clone(),
        )
    }

    fn started_learner(&self, mode: Mode, decisions: &[Decision]) -> Learn {
        let mut learner = self.learner(mode);
        learner.start(decisions, &None);
        learner
    }

    /// How clause learning alternates with the primary engine for `mode`, if it does.
    fn schedule(&mut self, mode: Mode) -> Option<PortfolioSchedule> {
        if self.schedules[mode as usize].is_none() {
            let primary = self.primary(mode).info();
            let is_automatic = self.options.strategy.policy().is_automatic;
            let schedule = if is_automatic {
                PortfolioSchedule::of(&self.model, primary, self.tuning())
            } else {
                None
            };
            self.schedules[mode as usize] = Some(schedule);
        }
        self.schedules[mode as usize].flatten()
    }

    /// The rounds of that schedule; none if there is none.
    fn rounds(&mut self, mode: Mode) -> impl Iterator<Item = Round> + use<> {
        self.schedule(mode)
            .into_iter()
            .flat_map(PortfolioSchedule::rounds)
    }

    /// The work of a first try by the primary engine, in which most questions are answered.
    pub fn opening_work(&mut self, mode: Mode) -> u64 {
        let tuning = self.tuning();
        let most = tuning.slice / tuning.portfolio.openings_per_slice;
        self.schedule(mode)
            .map_or(most, |schedule| schedule.head_start.min(most))
    }
}

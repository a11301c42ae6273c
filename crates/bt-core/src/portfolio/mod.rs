//! The engines of one model, and the ways in which they share a question.
//!
//! No engine is best on every model. So where a search proves hard, the primary engine and clause
//! learning take turns for growing amounts of counted work, and the first to finish answers.

pub mod choice;
mod count;
mod count_by;
pub mod driver;
pub mod first;
pub mod gather;
mod optimize;
mod race;
mod rivals;
mod sample;
mod schedule;

use std::sync::Arc;

use self::schedule::{PortfolioSchedule, Round};
use crate::control::Control;
use crate::decision::Decision;
use crate::engines::learn::Learn;
use crate::engines::lockstep::Lockstep;
use crate::engines::propagate::{Propagate, Template};
use crate::engines::{Engine, Halted, Mode};
use crate::model::Model;
use crate::options::Options;
use crate::presolve::structure;
use crate::presolve::symmetry::Symmetries;
use crate::sat::solver::Style;
use crate::tuning::Tuning;

/// How much is done to a model for a search that proves hard.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Plain,
    /// Its structure is recovered, which keeps its solutions.
    Recovered,
    /// Its symmetry is broken too, which keeps only one solution and one optimum for certain.
    Unsymmetric,
}

impl Stage {
    /// The last stage for one solution or an optimum. Clues would spoil a symmetry.
    fn for_one(decisions: &[Decision]) -> Self {
        if decisions.is_empty() {
            Self::Unsymmetric
        } else {
            Self::Recovered
        }
    }
}

/// Keeps each engine that has been made, for the next puzzle.
pub(crate) struct Portfolio {
    pub model: Arc<Model>,
    options: Options,
    propagators: Template,
    /// The portfolio of the same model with its structure recovered, once that has been looked for.
    recovered: Option<Option<Box<Self>>>,
    /// That model with its symmetry broken, likewise.
    unsymmetric: Option<Option<Box<Self>>>,
    /// That model with its groups spelled out, likewise.
    regrouped: Option<Option<Box<Self>>>,
    /// These too are worked out when first wanted.
    schedule: Option<Option<PortfolioSchedule>>,
    head_start: Option<u64>,
    /// By mode.
    primaries: [Option<Box<dyn Engine>>; 3],
    /// By whether rules of other kinds than differing are taken, once that has been tried.
    lockstep: [Option<Option<Lockstep>>; 2],
}

impl Clone for Portfolio {
    fn clone(&self) -> Self {
        Self {
            model: self.model.clone(),
            options: self.options.clone(),
            propagators: self.propagators.clone(),
            recovered: self.recovered.clone(),
            unsymmetric: self.unsymmetric.clone(),
            regrouped: self.regrouped.clone(),
            schedule: self.schedule,
            head_start: self.head_start,
            lockstep: self.lockstep.clone(),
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
            recovered: None,
            unsymmetric: None,
            regrouped: None,
            schedule: None,
            head_start: None,
            primaries: [None, None, None],
            lockstep: [None, None],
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

    /// The engine of many searches in step, if the strategy is automatic and the model suits it.
    pub fn lockstep(&mut self, takes_rules: bool) -> Option<&mut Lockstep> {
        let takes_shortcuts = self.options.takes_shortcuts();
        let make = || {
            takes_shortcuts
                .then(|| Lockstep::new(&self.model, takes_rules, &self.options))
                .flatten()
        };
        self.lockstep[usize::from(takes_rules)]
            .get_or_insert_with(make)
            .as_mut()
    }

    fn build(&mut self, mode: Mode) -> Box<dyn Engine> {
        let control = self.options.control.clone();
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

    /// A portfolio for a model that presolve has nothing more to do with.
    fn derived(&self, model: Model) -> Box<Self> {
        Box::new(Self {
            recovered: Some(None),
            unsymmetric: Some(None),
            ..Self::new(Arc::new(model), &self.options)
        })
    }

    /// The portfolio of this model with its groups spelled out, if its own rules hide them.
    fn regrouped(&mut self) -> Option<&mut Self> {
        if self.regrouped.is_none() {
            let model = self.model.clone();
            let restated = self
                .lockstep(false)
                .and_then(|lockstep| lockstep.restated(&model));
            self.regrouped = Some(restated.map(|model| self.derived(model)));
        }
        self.regrouped.as_mut()?.as_deref_mut()
    }

    fn has_structure(&mut self) -> bool {
        if self.recovered.is_none() {
            self.recovered = Some(
                structure::recover(&self.model, &self.options.control)
                    .map(|model| self.derived(model)),
            );
        }
        matches!(self.recovered, Some(Some(_)))
    }

    fn has_symmetry(&mut self) -> bool {
        if self.unsymmetric.is_none() {
            // Recovery makes choices that hide symmetry, so that is looked for in the plain rules.
            let control = self.options.control.clone();
            let symmetries = Symmetries::of(&self.model, &control);
            let broken = symmetries
                .and_then(|found| found.broken_in(&self.at(Stage::Recovered).model, &control));
            self.unsymmetric = Some(broken.map(|model| self.derived(model)));
        }
        matches!(self.unsymmetric, Some(Some(_)))
    }

    /// The portfolio of this model as far as `stage`, which is an earlier one's if that adds
    /// nothing.
    fn at(&mut self, stage: Stage) -> &mut Self {
        let derived = if stage == Stage::Unsymmetric && self.has_symmetry() {
            &mut self.unsymmetric
        } else if stage != Stage::Plain && self.has_structure() {
            &mut self.recovered
        } else {
            return self;
        };
        derived
            .iter_mut()
            .flatten()
            .next()
            .expect("it has just been made")
    }

    fn learner(&mut self, stage: Stage, style: Style, control: Control) -> Learn {
        let Self {
            model, propagators, ..
        } = self.at(stage);
        Learn::new(model.clone(), propagators.clone(), style, control)
    }

    /// How clause learning takes turns with the primary engine in a search for solutions, if it
    /// does.
    fn schedule(&mut self) -> Option<PortfolioSchedule> {
        if self.schedule.is_none() {
            let primary = self.primary(Mode::Each).info();
            let has_structure = self.has_structure();
            let tuning = self.tuning();
            self.schedule = Some(PortfolioSchedule::of(
                &self.at(Stage::Recovered).model,
                has_structure,
                primary,
                tuning,
            ));
        }
        self.schedule.flatten()
    }

    /// The rounds of that schedule; none if there is none.
    fn rounds(&mut self) -> impl Iterator<Item = Round> + use<> {
        let is_automatic = self.options.strategy.policy().is_automatic;
        is_automatic
            .then(|| self.schedule())
            .flatten()
            .into_iter()
            .flat_map(PortfolioSchedule::rounds)
    }

    /// The work that the primary engine gets before anything else is tried.
    fn head_start(&mut self) -> u64 {
        if self.head_start.is_none() {
            let primary = self.primary(Mode::Each).info();
            self.head_start = Some(schedule::head_start(&self.model, primary, self.tuning()));
        }
        self.head_start.unwrap_or(0)
    }

    /// The work of a first try by the primary engine, in which most questions are answered.
    pub fn opening_work(&mut self, mode: Mode) -> u64 {
        let tuning = self.tuning();
        let most = tuning.slice / tuning.portfolio.openings_per_slice;
        if mode == Mode::Each {
            self.head_start().min(most)
        } else {
            most
        }
    }
}

//! Choosing the engine for a model and a question, and keeping it for the next puzzle.

pub mod driver;
pub mod race;

use std::sync::Arc;

use self::race::PortfolioSchedule;
use crate::engines::bits::Bits;
use crate::engines::learn::Learn;
use crate::engines::naive::Naive;
use crate::engines::propagate::{Propagate, Template};
use crate::engines::{Engine, Halted, Mode};
use crate::model::Model;
use crate::options::{Options, Strategy, Unsupported};

pub(crate) struct Portfolio {
    pub model: Arc<Model>,
    pub options: Options,
    propagators: Template,
    schedule: [Option<Option<PortfolioSchedule>>; 3],
    built: [Option<Box<dyn Engine>>; 3],
}

impl Clone for Portfolio {
    fn clone(&self) -> Self {
        let built = self.built.each_ref().map(|engine| engine.as_ref().map(|engine| engine.fork()));
        Self {
            model: self.model.clone(),
            options: self.options.clone(),
            propagators: self.propagators.clone(),
            schedule: self.schedule,
            built,
        }
    }
}

impl Portfolio {
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        Self {
            model,
            options: options.clone(),
            propagators: Template::default(),
            schedule: [None; 3],
            built: [None, None, None],
        }
    }

    /// How learning takes turns with the engine for `mode`, if it does.
    pub fn schedule(&mut self, mode: Mode) -> Option<PortfolioSchedule> {
        let is_bits = self.get(mode).name() == Strategy::Bits.name();
        *self.schedule[mode as usize].get_or_insert_with(|| {
            (self.options.strategy == Strategy::Auto).then(|| PortfolioSchedule::of(&self.model, is_bits))?
        })
    }

    /// Refuses a forced strategy that cannot take the model.
    pub fn check(&mut self, mode: Mode) -> Result<(), Unsupported> {
        if self.options.strategy == Strategy::Bits {
            match Bits::new(self.model.clone(), mode, &self.options) {
                _ if self.options.control.stopped().is_some() => {}
                Ok(bits) => self.built[mode as usize] = Some(Box::new(bits)),
                Err(reason) => return Err(Unsupported { strategy: Strategy::Bits, reason }),
            }
        }
        Ok(())
    }

    pub fn get(&mut self, mode: Mode) -> &mut dyn Engine {
        let engine = self.built[mode as usize].take().unwrap_or_else(|| self.build(mode));
        &mut **self.built[mode as usize].insert(engine)
    }

    pub fn learner(&self, mode: Mode) -> Learn {
        Learn::new(self.model.clone(), self.propagators.clone(), mode, self.options.control.clone())
    }

    fn build(&self, mode: Mode) -> Box<dyn Engine> {
        let control = &self.options.control;
        match control.running().map(|()| self.choose(mode)) {
            Some(engine) if control.stopped().is_none() => engine,
            Some(unfinished) => Box::new(Halted(unfinished.name())),
            None => Box::new(Halted(Strategy::Propagate.name())),
        }
    }

    fn choose(&self, mode: Mode) -> Box<dyn Engine> {
        let Self { model, options, .. } = self;
        let bits = match options.strategy {
            Strategy::Naive => return Box::new(Naive::new(model.clone(), mode, &options.control)),
            Strategy::Bits => Bits::new(model.clone(), mode, options).ok(),
            Strategy::Auto if mode != Mode::Improving => Bits::if_suited(model.clone(), mode, options),
            Strategy::Learn if mode != Mode::Sorted => return Box::new(self.learner(mode)),
            _ => None,
        };
        match bits {
            Some(bits) => Box::new(bits),
            None if mode == Mode::Each => Box::new(self.propagators.engine(model, &options.control)),
            None => Box::new(Propagate::new(model, mode, options.control.clone())),
        }
    }
}

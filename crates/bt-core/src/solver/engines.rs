//! Choosing the engine for a model and a question, and keeping it for the next puzzle.

use std::sync::Arc;

use super::race::Rivalry;
use crate::bits::Bits;
use crate::learn::Learn;
use crate::naive::Naive;
use crate::propagate::{Propagate, Template};
use crate::search::engine::{Engine, Halted, Mode};
use crate::{Model, Options, Strategy, Unsupported};

pub(super) struct Engines {
    pub model: Arc<Model>,
    pub options: Options,
    propagators: Template,
    rivalry: [Option<Option<Rivalry>>; 3],
    built: [Option<Box<dyn Engine>>; 3],
}

impl Clone for Engines {
    fn clone(&self) -> Self {
        let built = self.built.each_ref().map(|engine| engine.as_ref().map(|engine| engine.fork()));
        Self {
            model: self.model.clone(),
            options: self.options.clone(),
            propagators: self.propagators.clone(),
            rivalry: self.rivalry,
            built,
        }
    }
}

impl Engines {
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        Self {
            model,
            options: options.clone(),
            propagators: Template::default(),
            rivalry: [None; 3],
            built: [None, None, None],
        }
    }

    /// How learning takes turns with the engine for `mode`, if it does.
    pub fn rivalry(&mut self, mode: Mode) -> Option<Rivalry> {
        let is_bits = self.get(mode).name() == Strategy::Bits.name();
        *self.rivalry[mode as usize].get_or_insert_with(|| {
            (self.options.strategy == Strategy::Auto).then(|| Rivalry::of(&self.model, is_bits))?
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

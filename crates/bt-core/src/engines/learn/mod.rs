//! The `learn` engine: conflict-driven clause learning (CDCL) on the CaDiCaL SAT solver.
//!
//! Solutions are listed by blocking clauses, and an objective is improved by tightening its bound.

mod encoding;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::encoding::Encoding;
use super::propagate::Template;
use super::sink::Sink;
use super::{Engine, EngineInfo, FailureWeights, Mode, Pause};
use crate::control::Control;
use crate::decision::Decision;
use crate::domain::Domain;
use crate::model::{Model, Objective};
use crate::sat::encoder::Encoder;

pub(crate) struct Learn {
    model: Arc<Model>,
    propagators: Template,
    mode: Mode,
    control: Control,
    root: Vec<Decision>,
    is_encoded: bool,
    /// The work that is left until values are probed, unless they have been or would not gain from
    /// it.
    until_probing: Option<u64>,
    /// The solver may be sent between threads but not shared, which the lock turns into both. It is
    /// never contended.
    encoding: Mutex<Option<Encoding>>,
    to_beat: Option<i64>,
    nodes: u64,
}

impl Learn {
    pub fn new(model: Arc<Model>, propagators: Template, mode: Mode, control: Control) -> Self {
        Self {
            model,
            propagators,
            mode,
            control,
            root: Vec::new(),
            is_encoded: true,
            until_probing: None,
            encoding: Mutex::new(None),
            to_beat: None,
            nodes: 0,
        }
    }

    /// The domains that propagation leaves at the root, after so much `probing` work; `None` on a
    /// conflict.
    fn narrowed(&self, probing: u64) -> Option<Vec<Domain>> {
        self.propagators
            .engine(&self.model, &self.control)
            .narrowed(&self.model, &self.root, probing)
    }

    fn objective(&self) -> Option<Objective> {
        self.model
            .objective
            .filter(|_| self.mode == Mode::Improving)
    }

    /// Encodes what propagation leaves of the model; `None` if that is nothing.
    fn encode(&self) -> Option<Encoding> {
        let mut encoding = Encoding::new(self.model.clone(), &self.narrowed(0)?, &self.control);
        encoding.require_all();
        if let Some(objective) = self.objective() {
            encoding.encode(objective.value);
        }
        Some(encoding)
    }

    fn search(&mut self, encoding: &mut Encoding, mut budget: u64, sink: &mut Sink<'_>) -> Pause {
        loop {
            if let Some(objective) = self.objective()
                && let Some(bound) = self.to_beat.take()
            {
                let is_above = encoding.encoder.at_least(
                    objective.value,
                    i128::from(bound) + i128::from(objective.maximize),
                );
                encoding.encoder.sat.require([if objective.maximize {
                    is_above
                } else {
                    -is_above
                }]);
            }
            if self.until_probing == Some(0) {
                self.until_probing = None;
                if !self.probe(&mut encoding.encoder) {
                    return Pause::Finished;
                }
            }
            let allowed = budget.min(self.until_probing.unwrap_or(u64::MAX));
            let mut left = allowed;
            let answer = encoding.solve(&[], &mut left, &mut self.nodes);
            let spent = allowed - left;
            budget -= spent;
            if let Some(until) = &mut self.until_probing {
                *until -= spent;
            }
            match answer {
                None if self.until_probing == Some(0) => continue,
                None => return Pause::Budget,
                Some(false) => return Pause::Finished,
                Some(true) => {}
            }
            let values = encoding.values();
            match self.objective() {
                Some(objective) => self.to_beat = Some(encoding.encoder.read(objective.value)),
                None => self.block(&values, &mut encoding.encoder),
            }
            if !sink.take(&values) {
                return Pause::Sink;
            }
        }
    }

    /// Failed-literal probing: rules out the values that the propagators refute. False on a
    /// conflict.
    fn probe(&self, encoder: &mut Encoder) -> bool {
        let tuning = self.control.tuning;
        let Some(domains) = self.narrowed(tuning.learning.probing_slices * tuning.slice) else {
            return false;
        };
        for (var, domain) in self.model.vars().zip(&domains) {
            let is_left = encoder.member(var.expr(), domain);
            encoder.sat.require([is_left]);
        }
        true
    }

    /// Adds the blocking clause of a solution: some variable other than an `aux` must change.
    fn block(&self, values: &[i64], encoder: &mut Encoder) {
        let mut changes = Vec::new();
        for (variable, &value) in self.model.variables.iter().zip(values) {
            if !variable.is_aux {
                changes.push(-encoder.is(variable.var.expr(), value));
            }
        }
        encoder.sat.require(changes);
    }

    fn take_encoding(&mut self) -> Option<Encoding> {
        self.encoding
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
    }
}

impl Drop for Learn {
    /// Freeing a large solver takes up to a second, which a search that was stopped should not wait
    /// for.
    fn drop(&mut self) {
        let encoding = self.take_encoding();
        if encoding.is_some() && self.control.stopped().is_some() {
            let _ = std::thread::Builder::new().spawn(move || drop(encoding));
        }
    }
}

impl Engine for Learn {
    fn info(&self) -> EngineInfo {
        EngineInfo {
            name: "learn",
            slices_per_run: self.control.tuning.learning.slices_per_run,
            has_cheap_nodes: false,
            can_shuffle: false,
            can_cut_any_order: false,
        }
    }

    fn start(&mut self, decisions: &[Decision], _: &FailureWeights) {
        self.root = decisions.to_vec();
        self.is_encoded = false;
        self.to_beat = None;
        let tuning = self.control.tuning;
        let has_areas = self.model.nodes.iter().any(|node| node.profile().is_area);
        self.until_probing =
            has_areas.then_some(tuning.learning.slices_before_probing * tuning.slice);
    }

    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        if !self.is_encoded {
            self.is_encoded = true;
            self.encoding = Mutex::new(self.encode());
            self.nodes += 1;
        }
        let Some(mut encoding) = self.take_encoding() else {
            return Pause::Finished;
        };
        let pause = self.search(&mut encoding, budget, sink);
        self.encoding = Mutex::new(Some(encoding));
        pause
    }

    fn take_nodes(&mut self) -> u64 {
        std::mem::take(&mut self.nodes)
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self::new(
            self.model.clone(),
            self.propagators.clone(),
            self.mode,
            self.control.clone(),
        ))
    }

    fn beat(&mut self, objective: i64) {
        self.to_beat = Some(objective);
    }
}

//! The `learn` strategy: clause learning on the CaDiCaL SAT solver, with graph rules added as they are broken.

mod encoding;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::encoding::Encoding;
use super::propagate::Template;
use super::sink::Sink;
use super::{Engine, FailureWeights, Mode, Pause, SLICE};
use crate::control::Control;
use crate::decision::Decision;
use crate::model::Model;

/// Cuts tell the solver of an area's shape only once it has a whole solution. Where that is slow to come, propagators,
/// which see the shape at once, try each value for it.
const BEFORE_PROBING: u64 = 12 * SLICE;
const MOST_PROBING: u64 = 6000 * SLICE;

pub(crate) struct Learn {
    model: Arc<Model>,
    propagators: Template,
    mode: Mode,
    control: Control,
    root: Vec<Decision>,
    is_encoded: bool,
    /// The work that is left until values are probed, unless they have been or would not gain from it.
    until_probing: Option<u64>,
    /// The solver may be sent between threads but not shared, which the lock turns into both. It is never contended.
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

    /// Encodes what propagation leaves of the model; `None` if that is nothing.
    fn encode(&self, decisions: &[Decision]) -> Option<Encoding> {
        let domains = self.propagators.engine(&self.model, &self.control).narrowed(&self.model, decisions, 0)?;
        let mut encoding = Encoding::new(self.model.clone(), &domains, &self.control);
        encoding.require_all();
        self.model
            .objective
            .iter()
            .filter(|_| self.mode == Mode::Improving)
            .for_each(|objective| encoding.encode(objective.value));
        Some(encoding)
    }
}

impl Drop for Learn {
    /// Freeing a large solver takes up to a second, which a search that was stopped should not wait for.
    fn drop(&mut self) {
        let encoding = self.encoding.get_mut().unwrap_or_else(PoisonError::into_inner).take();
        if encoding.is_some() && self.control.stopped().is_some() {
            let _ = std::thread::Builder::new().spawn(move || drop(encoding));
        }
    }
}

impl Engine for Learn {
    fn name(&self) -> &'static str {
        "learn"
    }

    fn start(&mut self, decisions: &[Decision], _: &FailureWeights) {
        (self.root, self.is_encoded, self.to_beat) = (decisions.to_vec(), false, None);
        let has_areas = self.model.nodes.iter().any(|node| node.profile().is_area);
        self.until_probing = has_areas.then_some(BEFORE_PROBING);
    }

    fn run(&mut self, mut budget: u64, sink: &mut Sink<'_>) -> Pause {
        if !std::mem::replace(&mut self.is_encoded, true) {
            self.encoding = Mutex::new(self.encode(&self.root));
            self.nodes += 1;
        }
        let Some(encoding) = self.encoding.get_mut().unwrap_or_else(PoisonError::into_inner) else {
            return Pause::Finished;
        };
        let objective = self.model.objective.filter(|_| self.mode == Mode::Improving);
        loop {
            if let Some((objective, bound)) = objective.zip(self.to_beat.take()) {
                let is_above =
                    encoding.encoder.at_least(objective.value, i128::from(bound) + i128::from(objective.maximize));
                encoding.encoder.sat.require([if objective.maximize { is_above } else { -is_above }]);
            }
            if self.until_probing.take_if(|left| *left == 0).is_some() {
                let probe = self.propagators.engine(&self.model, &self.control);
                let Some(domains) = probe.narrowed(&self.model, &self.root, MOST_PROBING) else {
                    return Pause::Finished;
                };
                for (var, domain) in self.model.vars().zip(&domains) {
                    let is_left = encoding.encoder.member(var.expr(), domain);
                    encoding.encoder.sat.require([is_left]);
                }
            }
            let allowed = budget.min(self.until_probing.unwrap_or(u64::MAX));
            let mut left = allowed;
            let answer = encoding.solve(&[], &mut left, &mut self.nodes);
            budget -= allowed - left;
            self.until_probing.iter_mut().for_each(|until| *until -= allowed - left);
            match answer {
                None if self.until_probing == Some(0) => continue,
                None => return Pause::Budget,
                Some(false) => return Pause::Finished,
                Some(true) => {}
            }
            let values = encoding.values();
            if let Some(objective) = objective {
                self.to_beat = Some(encoding.encoder.read(objective.value));
            } else {
                let vars = self.model.variables.iter().zip(&values).filter(|(variable, _)| !variable.is_aux);
                let changes: Vec<_> =
                    vars.map(|(variable, &value)| -encoding.encoder.is(variable.var.expr(), value)).collect();
                encoding.encoder.sat.require(changes);
            }
            if !sink.take(&values) {
                return Pause::Sink;
            }
        }
    }

    fn take_nodes(&mut self) -> u64 {
        std::mem::take(&mut self.nodes)
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self::new(self.model.clone(), self.propagators.clone(), self.mode, self.control.clone()))
    }

    fn beat(&mut self, objective: i64) {
        self.to_beat = Some(objective);
    }

    fn stride(&self) -> u64 {
        // Each return to the solver restarts its schedules, so it is left to run for long.
        64
    }
}

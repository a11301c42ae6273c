//! The `learn` engine: lazy clause generation, which is conflict-driven clause learning with
//! propagators that give reasons.
//!
//! [`Learn`] lists solutions, by blocking clauses. [`Optimizer`] improves an objective.

mod capacities;
mod encoding;
mod final_check;
mod linearise;
mod neighbourhoods;
mod optimizer;
mod relaxed;

use crate::tuning::Tuning;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::encoding::{Encoding, literal_count};
pub(crate) use self::linearise::linearise;
pub(crate) use self::optimizer::{Method, Optimizer};
use super::propagate::Template;
use super::sink::Sink;
use super::{Engine, EngineInfo, FailureWeights, Pause};
use crate::constraints::evaluate::Evaluator;
use crate::control::Control;
use crate::decision::Decision;
use crate::domain::Domain;
use crate::lp;
use crate::model::Model;
use crate::sat::encoder::Encoder;
use crate::sat::solver::Style;

/// A costly argument that is tried once, if the search has not ended by then.
#[derive(Clone, Copy)]
enum Detour {
    /// Whether the rules can hold even in fractions.
    Relaxation,
    /// Trying each value with the propagators.
    Probing,
}

pub(crate) struct Learn {
    model: Arc<Model>,
    propagators: Template,
    style: Style,
    control: Control,
    root: Vec<Decision>,
    /// The values of the variables that are tried first, if any are.
    pub preferred: Option<Arc<[i64]>>,
    is_encoded: bool,
    /// With the work that is left until it.
    detour: Option<(u64, Detour)>,
    /// The solver may be sent between threads but not shared, which the lock turns into both. It is
    /// never contended.
    encoding: Mutex<Option<Encoding>>,
    nodes: u64,
}

impl Learn {
    pub fn new(model: Arc<Model>, propagators: Template, style: Style, control: Control) -> Self {
        Self {
            model,
            propagators,
            style,
            control,
            root: Vec::new(),
            preferred: None,
            is_encoded: true,
            detour: None,
            encoding: Mutex::new(None),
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

    /// Encodes what propagation leaves of the model; `None` if that is nothing.
    fn encode(&self) -> Option<Encoding> {
        let mut encoding = Encoding::new(
            self.model.clone(),
            &self.narrowed(0)?,
            self.style,
            &self.control,
        );
        encoding.require_all();
        if let Some(values) = &self.preferred {
            let live = self.model.live_nodes();
            let mut evaluator = Evaluator::new(&self.model);
            evaluator.run(&self.model, &live, values);
            encoding.prefer(&live, &evaluator);
        }
        Some(encoding)
    }

    fn search(&mut self, encoding: &mut Encoding, mut budget: u64, sink: &mut Sink<'_>) -> Pause {
        loop {
            let is_possible = match self.detour.take_if(|(left, _)| *left == 0) {
                Some((_, Detour::Relaxation)) => self.has_fractional_solution(),
                Some((_, Detour::Probing)) => self.probe(&mut encoding.encoder),
                None => true,
            };
            if !is_possible {
                return Pause::Finished;
            }
            let allowed = budget.min(self.detour.map_or(u64::MAX, |(left, _)| left));
            let mut left = allowed;
            let answer = encoding.solve(&[], &mut left, &mut self.nodes);
            let spent = allowed - left;
            budget -= spent;
            if let Some((until, _)) = &mut self.detour {
                *until -= spent;
            }
            match answer {
                None if matches!(self.detour, Some((0, _))) => continue,
                None => return Pause::Budget,
                Some(false) => return Pause::Finished,
                Some(true) => {}
            }
            let values = encoding.values();
            self.block(&values, &mut encoding.encoder);
            if !sink.take(&values) {
                return Pause::Sink;
            }
        }
    }

    /// False if the linear relaxation shows that there is no solution. It sees counting arguments,
    /// which clauses cannot.
    fn has_fractional_solution(&self) -> bool {
        let Some(domains) = self.narrowed(0) else {
            return false;
        };
        linearise(&self.model, &domains, false, &self.control)
            .is_none_or(|program| lp::root::solve(program, i128::MIN, &self.control).1 < i128::MAX)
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

/// Frees a solver. A large one takes up to a second, which a search that was stopped should not
/// wait for.
pub(crate) fn discard(solver: Option<impl Send + 'static>, control: &Control) {
    if solver.is_some() && control.stopped().is_some() {
        let _ = std::thread::Builder::new().spawn(move || drop(solver));
    }
}

impl Drop for Learn {
    fn drop(&mut self) {
        discard(self.take_encoding(), &self.control);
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
        let Tuning {
            slice, learning, ..
        } = self.control.tuning;
        self.detour = None;
        if self.model.nodes.iter().any(|node| node.profile().is_area) {
            self.detour = Some((learning.slices_before_probing * slice, Detour::Probing));
        } else if !matches!(self.style, Style::Different | Style::Near) {
            let size = learning.work_per_node_before_relaxing * self.model.nodes.len() as u64;
            self.detour = Some((
                learning.slices_before_relaxing * slice + size,
                Detour::Relaxation,
            ));
        }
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
            self.style,
            self.control.clone(),
        ))
    }
}

//! The `propagate` strategy: trailed domains, propagators woken by events, and failure-weighted branching.

mod branch;
pub mod post;
mod trace;

use std::sync::{Arc, OnceLock};

use self::branch::{Brancher, Choice};
use super::knapsack::Knapsack;
use super::knapsack::relaxation::Relaxation;
use super::sink::Sink;
use super::{Branch, Engine, FailureWeights, Mode, Pause, SLICE};
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::model::{Model, Node, Variable};
use crate::propagation::network::{Fixpoint, Network};
use crate::propagation::poster::{Poster, Provenance};
use crate::propagation::store::{Mark, Narrowing, Store, View};

/// The work that one propagation may take before the search looks up.
const PATIENCE: u64 = SLICE;

/// This many of a model's first rules are tried as limits that bound its objective.
const MOST_RELAXED: usize = 64;

#[derive(Clone)]
struct Frame {
    decision: Decision,
    /// Whether the opposite decision is still to be tried.
    is_open: bool,
    is_helper: bool,
    share: f64,
    mark: Mark,
    settled: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The model's own rules are being propagated, once for all searches.
    Preparing,
    Starting,
    Propagating,
    Retreating,
    /// The model has no solution, whatever the decisions.
    Impossible,
}

#[derive(Clone)]
pub(crate) struct Propagate {
    control: Control,
    store: Store,
    network: Network,
    /// By propagator.
    provenances: Arc<[Provenance]>,
    brancher: Brancher,
    /// The objective, and whether it is maximized.
    objective: Option<(View, bool)>,
    to_beat: Option<i64>,
    prepared: Mark,
    root: Vec<Decision>,
    frames: Vec<Frame>,
    phase: Phase,
    settled: usize,
    values: Vec<i64>,
    nodes: u64,
}

/// One model's propagators, posted when they are first wanted and shared from then on.
#[derive(Clone, Default)]
pub(crate) struct Template(Arc<OnceLock<Propagate>>);

impl Template {
    /// A new engine in [`Mode::Each`].
    pub fn engine(&self, model: &Model, control: &Control) -> Propagate {
        self.0.get_or_init(|| Propagate::new(model, Mode::Each, control.clone())).clone()
    }
}

fn apply(store: &mut Store, Decision { var, relation, value }: Decision) -> Narrowing {
    let view = View::of(var as usize);
    match relation {
        Relation::Is => store.fix(view, value),
        Relation::IsNot => store.remove(view, value),
        Relation::AtMost => store.tighten(view, i64::MIN, value),
        Relation::Above => store.tighten(view, i128::from(value) + 1, i64::MAX),
    }
}

impl Propagate {
    pub fn new(model: &Model, mode: Mode, control: Control) -> Self {
        let mut poster = post::post_rules(model, &control);
        let goal = model.objective.filter(|_| mode == Mode::Improving);
        let objective = goal.map(|goal| (post::define(model, goal.value, &mut poster), goal.maximize));
        let is_helper = |var: usize| mode != Mode::Improving && model.variables[var].is_aux;
        let mut order: Vec<_> = (0..model.variables.len()).collect();
        if let Some((objective, maximize)) = objective {
            let knapsacks =
                model.conjuncts().into_iter().take(MOST_RELAXED).filter_map(|conjunct| Knapsack::of(model, conjunct));
            for (number, knapsack) in knapsacks.enumerate() {
                if number == 0 {
                    // Taking the best items first makes the first solution the greedy one.
                    let mut places = vec![usize::MAX; order.len()];
                    knapsack.items.iter().enumerate().for_each(|(place, item)| places[item.var] = place);
                    order.sort_by_key(|&var| places[var]);
                }
                poster.post(Relaxation { knapsack, objective, maximize });
            }
        }
        order.sort_by_key(|&var| is_helper(var));
        let branched = order.iter().map(|&var| match &model.variables[var] {
            variable if mode == Mode::Sorted && variable.order.is_some() => {
                post::rank(View::of(var), &variable.ordered_values(), &mut poster).var
            }
            _ => var as u32,
        });
        let branched = branched.collect();
        let Poster { mut store, propagators, provenances, .. } = poster;
        let mut network = Network::new(propagators, &mut store);
        let mut brancher =
            Brancher::new(branched, order.partition_point(|&var| !is_helper(var)), mode == Mode::Sorted, &store);
        if let (Some(goal), Some((view, maximize))) = (goal, objective) {
            brancher.prefers_high[view.var as usize] = maximize != view.is_negated;
            if let Node::Linear(sum) = model.node(goal.value) {
                for (weight, var) in sum.terms.iter().filter_map(|&(weight, term)| Some((weight, model.as_var(term)?)))
                {
                    brancher.prefers_high[var.index()] = maximize == (weight > 0);
                }
            }
            // Over huge domains, each solution might otherwise be better than the last by just one.
            let is_huge = model.variables.iter().any(|variable| variable.domain.size() > 1 << 12);
            brancher.halved_first = is_huge.then_some(view.var as usize);
        }
        let phase = if network.wake_all(&mut store).is_some() { Phase::Impossible } else { Phase::Preparing };
        Self {
            control,
            store,
            network,
            provenances: provenances.into(),
            brancher,
            objective,
            to_beat: None,
            prepared: Mark::default(),
            root: Vec::new(),
            frames: Vec::new(),
            phase,
            settled: 0,
            values: vec![0; model.variables.len()],
            nodes: 0,
        }
    }

    /// The domains that a while of propagation leaves under `decisions`; `None` if it finds a conflict.
    ///
    /// For up to `probing` work, it also tries each value of each bool, and drops those that fail.
    pub fn narrowed(mut self, model: &Model, decisions: &[Decision], probing: u64) -> Option<Vec<Domain>> {
        (self.phase != Phase::Impossible).then_some(())?;
        decisions.iter().try_for_each(|&decision| apply(&mut self.store, decision)).ok()?;
        self.propagate_until(64 * SLICE)?;
        let bools = |is_aux| {
            model
                .variables
                .iter()
                .filter(move |variable| variable.is_aux == is_aux)
                .map(|variable| View::of(variable.var.index()))
        };
        // Helpers are many, so they are tried only when the `var`s yield nothing.
        while self.probe(bools(false), probing)? || self.probe(bools(true), probing)? {}
        let left = |(variable, view): (&Variable, View)| match self.store.bounds(view) {
            _ if self.store.has_bitset(view) => self.store.values(view).collect(),
            (low, high) => variable.domain.intersection(&Domain::from(low..=high)),
        };
        let mut domains: Vec<Domain> = model.variables.iter().zip((0..).map(View::of)).map(left).collect();
        decisions.iter().for_each(|decision| {
            domains[decision.var as usize] = domains[decision.var as usize].intersection(&decision.allowed())
        });
        domains.iter().all(|domain| domain.size() > 0).then_some(domains)
    }

    /// Propagates until a fixpoint, a stop, or the store's work reaches `deadline`; `None` on a conflict.
    fn propagate_until(&mut self, deadline: u64) -> Option<()> {
        loop {
            let look_up_at = deadline.min(self.store.work + PATIENCE);
            match self.network.run(&mut self.store, look_up_at) {
                Fixpoint::Conflict(_) => return None,
                Fixpoint::Paused if look_up_at < deadline && self.control.stopped().is_none() => {}
                _ => return Some(()),
            }
        }
    }

    /// Whether trying both values of each of `views` that has two has fixed any; `None` on a conflict.
    fn probe(&mut self, views: impl Iterator<Item = View>, deadline: u64) -> Option<bool> {
        let mut has_fixed = false;
        for view in views {
            let (low, high) = self.store.bounds(view);
            for (tried, other) in [(high, low), (low, high)] {
                if self.store.size_minus_one(view) != 1
                    || self.store.work >= deadline
                    || self.control.stopped().is_some()
                {
                    break;
                }
                let mark = self.store.mark();
                let fails = |own: &mut Self, value| {
                    own.store.fix(view, value).is_err() || own.propagate_until(u64::MAX).is_none()
                };
                let has_failed = fails(self, tried);
                self.network.clear();
                self.store.undo(mark);
                has_fixed |= has_failed;
                (!(has_failed && fails(self, other))).then_some(())?;
            }
        }
        Some(has_fixed)
    }

    /// Makes a node of `decisions`, in which only better solutions count.
    fn enter(&mut self, decisions: &[Decision]) {
        self.nodes += 1;
        let mut narrowing = decisions.iter().try_for_each(|&decision| apply(&mut self.store, decision));
        if let (Some((view, maximize)), Some(bound), Ok(())) =
            (self.objective, self.to_beat.map(i128::from), &narrowing)
        {
            narrowing = if maximize {
                self.store.tighten(view, bound + 1, i64::MAX)
            } else {
                self.store.tighten(view, i64::MIN, bound - 1)
            };
        }
        self.phase = if narrowing.is_ok() { Phase::Propagating } else { Phase::Retreating };
    }

    /// Moves to the latest decision whose opposite is untried; false if there is none.
    fn retreat(&mut self) -> bool {
        self.network.clear();
        while self.frames.pop_if(|frame| !frame.is_open).is_some() {}
        let Some(frame) = self.frames.last_mut() else { return false };
        (frame.decision, frame.is_open, frame.share) = (frame.decision.opposite(), false, 1.0 - frame.share);
        self.store.undo(frame.mark);
        self.settled = frame.settled;
        let decision = frame.decision;
        self.enter(&[decision]);
        true
    }

    /// Branches at a node that propagation has left standing, or hands over its solution; false if the sink pauses.
    fn advance(&mut self, sink: &mut Sink<'_>) -> bool {
        if let Some(Choice { decision, is_helper, share }) = self.brancher.choose(&mut self.store, &mut self.settled) {
            self.frames.push(Frame {
                decision,
                is_open: true,
                is_helper,
                share,
                mark: self.store.mark(),
                settled: self.settled,
            });
            self.enter(&[decision]);
            return true;
        }
        self.phase = Phase::Retreating;
        // A variable that keeps no holes can come back to a value that the root removed from between its bounds.
        let value = |decision: &Decision| self.store.bounds(View::of(decision.var as usize)).0;
        if !self.root.iter().all(|decision| decision.allows(value(decision))) {
            return true;
        }
        while self.frames.pop_if(|frame| frame.is_helper).is_some() {}
        self.to_beat = self.objective.map(|(view, _)| self.store.bounds(view).0);
        if let Sink::Visit(_) = sink {
            self.store.work += self.values.len() as u64 / 4;
            self.values.iter_mut().enumerate().for_each(|(var, value)| *value = self.store.bounds(View::of(var)).0);
        }
        sink.take(&self.values)
    }
}

impl Engine for Propagate {
    fn name(&self) -> &'static str {
        "propagate"
    }

    fn start(&mut self, decisions: &[Decision], weights: &FailureWeights) {
        self.root.clear();
        self.root.extend_from_slice(decisions);
        self.frames.clear();
        self.brancher.reset(weights);
        (self.to_beat, self.settled) = (None, 0);
        if !matches!(self.phase, Phase::Preparing | Phase::Impossible) {
            self.network.clear();
            self.store.undo(self.prepared);
            self.phase = Phase::Starting;
        }
    }

    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        self.store.work = 0;
        loop {
            match self.phase {
                Phase::Impossible => {
                    self.nodes += 1;
                    return Pause::Finished;
                }
                // This is done outside the budget, so that a search goes the same way whether or not it is the first.
                Phase::Preparing => {
                    match self.network.run(&mut self.store, PATIENCE) {
                        Fixpoint::Conflict(_) => self.phase = Phase::Impossible,
                        Fixpoint::Paused if self.control.stopped().is_some() => return Pause::Budget,
                        Fixpoint::Paused => self.store.compact_trail(Mark::default()),
                        Fixpoint::Reached => (self.phase, self.prepared) = (Phase::Starting, self.store.mark()),
                    }
                    self.store.work = 0;
                }
                Phase::Starting => {
                    let root = std::mem::take(&mut self.root);
                    self.enter(&root);
                    self.root = root;
                }
                // A node is given time to finish, since a search can only be cut into pieces between nodes.
                Phase::Propagating => match self.network.run(&mut self.store, budget + PATIENCE) {
                    Fixpoint::Paused => {
                        self.store.compact_trail(self.frames.last().map_or(self.prepared, |frame| frame.mark));
                        return Pause::Budget;
                    }
                    Fixpoint::Conflict(propagator) => {
                        self.brancher.bump_weights(self.network.scope(propagator));
                        self.phase = Phase::Retreating;
                    }
                    Fixpoint::Reached if !self.advance(sink) => return Pause::Sink,
                    Fixpoint::Reached if self.store.work > budget => return Pause::Budget,
                    Fixpoint::Reached => {}
                },
                Phase::Retreating => {
                    if !self.retreat() {
                        return Pause::Finished;
                    } else if self.store.work > budget {
                        return Pause::Budget;
                    }
                }
            }
        }
    }

    fn take_nodes(&mut self) -> u64 {
        std::mem::take(&mut self.nodes)
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn branches(&self, most: usize) -> Option<Vec<Branch>> {
        let last = self.frames.last()?;
        if last.is_helper || self.frames.iter().filter(|frame| frame.is_open).count() >= most {
            return None;
        }
        let (mut path, mut share, mut branches) = (Vec::<Decision>::new(), 1.0, Vec::new());
        for frame in &self.frames {
            if frame.is_open {
                let decisions = [&path[..], &[frame.decision.opposite()]].concat();
                branches.push(Branch { decisions, share: share * (1.0 - frame.share) });
            }
            if frame.decision.relation == Relation::Is {
                path.retain(|earlier| earlier.var != frame.decision.var);
            }
            path.push(frame.decision);
            share *= frame.share;
        }
        branches.extend((self.phase == Phase::Propagating).then_some(Branch { decisions: path, share }));
        branches.reverse();
        Some(branches)
    }

    fn weights(&self) -> FailureWeights {
        self.brancher.weights()
    }

    fn beat(&mut self, objective: i64) {
        self.to_beat = Some(objective);
    }

    fn shuffle(&mut self, seed: u64) -> bool {
        self.brancher.shuffle(seed)
    }
}

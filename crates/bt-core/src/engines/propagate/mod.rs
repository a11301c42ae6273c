//! The `propagate` engine: depth-first search with two-way branching, which propagates to a
//! fixpoint at each node. With an objective it is branch and bound.

mod branch;
pub mod colouring;
pub mod post;
mod root;
mod trace;

use std::sync::{Arc, OnceLock};

use self::branch::{Adviser, Brancher, Choice};
use self::colouring::{ColouringBound, graph_to_colour};
use super::knapsack::Knapsack;
use super::knapsack::relaxation::Relaxation;
use super::sink::Sink;
use super::{Branch, Engine, EngineInfo, FailureWeights, Mode, Pause};
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::model::{Model, Node, Objective};
use crate::presolve::structure::exclusions::ConflictGraph;
use crate::propagation::network::{Fixpoint, Network};
use crate::propagation::poster::{Poster, Provenance};
use crate::propagation::store::{Mark, Narrowing, Store, View};
use crate::tuning::PropagationTuning;

/// The objective.
#[derive(Clone, Copy)]
struct Goal {
    view: View,
    maximize: bool,
}

#[derive(Clone)]
struct Frame {
    decision: Decision,
    /// Whether the opposite decision is still to be tried.
    is_open: bool,
    is_aux: bool,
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
    goal: Option<Goal>,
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
        self.0
            .get_or_init(|| Propagate::new(model, Mode::Each, control.clone()))
            .clone()
    }
}

fn apply(
    store: &mut Store,
    Decision {
        var,
        relation,
        value,
    }: Decision,
) -> Narrowing {
    let view = View::of(var as usize);
    match relation {
        Relation::Is => store.fix(view, value),
        Relation::IsNot => store.remove(view, value),
        Relation::AtMost => store.tighten(view, i64::MIN, value),
        Relation::Above => store.tighten(view, i128::from(value) + 1, i64::MAX),
    }
}

/// The variables in the order that breaks ties between them.
fn search_order(model: &Model) -> Vec<usize> {
    model
        .search_order
        .as_deref()
        .map_or_else(|| (0..model.variables.len()).collect(), <[_]>::to_vec)
}

/// Posts a bound on the objective for each rule that is a limit like a knapsack's. Gives the
/// variables in the order of the first one's best items, so that the first solution is the greedy
/// one.
fn post_relaxations(model: &Model, goal: Goal, poster: &mut Poster) -> Vec<usize> {
    let mut order = search_order(model);
    let limits = model
        .conjuncts()
        .into_iter()
        .take(poster.store.tuning.most_relaxed_rules);
    for (number, knapsack) in limits
        .filter_map(|limit| Knapsack::of(model, limit))
        .filter(Knapsack::trades_most_items)
        .enumerate()
    {
        if number == 0 {
            let mut places = vec![usize::MAX; order.len()];
            for (place, item) in knapsack.items.iter().enumerate() {
                places[item.var] = place;
            }
            order.sort_by_key(|&var| places[var]);
        }
        poster.post(Relaxation {
            knapsack,
            objective: goal.view,
            maximize: goal.maximize,
        });
    }
    order
}

/// Posts the colouring bound. Gives the view of the objective, and where its advice is.
fn post_colouring(
    model: &Model,
    objective: Objective,
    graph: &ConflictGraph,
    poster: &mut Poster,
) -> (View, Adviser) {
    for &((term, _), _) in &graph.vertices {
        post::define(model, term, poster);
    }
    let (low, high) = model.bounds[objective.value.index()];
    let gain = poster.variable(&Domain::from(0..=high - low), 0);
    let bound = ColouringBound::new(graph, gain, poster);
    let adviser = bound.adviser();
    poster.post(bound);
    let offset = if objective.maximize { low } else { high };
    (
        View {
            is_negated: !objective.maximize,
            offset,
            ..gain
        },
        adviser,
    )
}

/// Makes `brancher` try first the values that the objective gains from.
fn aim(
    brancher: &mut Brancher,
    model: &Model,
    objective: Objective,
    view: View,
    tuning: &PropagationTuning,
) {
    brancher.prefers_high[view.var as usize] = objective.maximize != view.is_negated;
    if let Node::Linear(sum) = model.node(objective.value) {
        for &(weight, term) in &sum.terms {
            if let Some(var) = model.as_var(term) {
                brancher.prefers_high[var.index()] = objective.maximize == (weight > 0);
            }
        }
    }
    if model
        .variables
        .iter()
        .any(|variable| variable.domain.size() > tuning.bisect_objective_above)
    {
        brancher.halved_first = Some(view.var as usize);
    }
}

impl Propagate {
    pub const INFO: EngineInfo = EngineInfo {
        name: "propagate",
        slices_per_run: 1,
        has_cheap_nodes: false,
        can_shuffle: true,
        can_cut_any_order: false,
    };

    pub fn new(model: &Model, mode: Mode, control: Control) -> Self {
        let objective = model.objective.filter(|_| mode == Mode::Improving);
        let mut conjuncts = model.conjuncts();
        let graph = objective.and_then(|_| graph_to_colour(model, &conjuncts, &control));
        if let Some(graph) = &graph {
            let mut enforced = graph.groups.iter().map(|&(number, _)| number).peekable();
            let mut numbers = 0..;
            conjuncts.retain(|_| {
                numbers
                    .next()
                    .is_some_and(|number| enforced.next_if_eq(&number).is_none())
            });
        }
        let mut poster = post::post_rules(model, conjuncts, &control);
        let mut adviser = None;
        let goal = objective.map(|objective| {
            let view = match &graph {
                Some(graph) => {
                    let (view, own) = post_colouring(model, objective, graph, &mut poster);
                    adviser = Some(own);
                    view
                }
                None => post::define(model, objective.value, &mut poster),
            };
            Goal {
                view,
                maximize: objective.maximize,
            }
        });
        let mut order = match goal {
            Some(goal) if graph.is_none() && !control.is_plain => {
                post_relaxations(model, goal, &mut poster)
            }
            _ => search_order(model),
        };
        let is_aux = |var: usize| mode != Mode::Improving && model.variables[var].is_aux;
        order.sort_by_key(|&var| is_aux(var));
        let mut branched = Vec::with_capacity(order.len());
        for &var in &order {
            let variable = &model.variables[var];
            if mode == Mode::Sorted && variable.order.is_some() {
                branched
                    .push(post::rank(View::of(var), &variable.ordered_values(), &mut poster).var);
            } else {
                branched.push(var as u32);
            }
        }
        let Poster {
            mut store,
            propagators,
            provenances,
            ..
        } = poster;
        let mut network = Network::new(propagators, &mut store);
        let deciding = order.partition_point(|&var| !is_aux(var));
        let mut brancher = Brancher::new(branched, deciding, mode == Mode::Sorted, &store);
        if order.len() == deciding && mode != Mode::Sorted {
            brancher.sweeps = model.sweeps.clone();
        }
        if let (Some(objective), Some(goal)) = (objective, goal) {
            aim(&mut brancher, model, objective, goal.view, store.tuning);
            brancher.adviser = adviser;
        }
        let phase = if network.wake_all(&mut store).is_some() {
            Phase::Impossible
        } else {
            Phase::Preparing
        };
        Self {
            control,
            store,
            network,
            provenances: provenances.into(),
            brancher,
            goal,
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

    /// Makes a node of `decisions`, in which only better solutions count.
    fn enter(&mut self, decisions: &[Decision]) {
        self.nodes += 1;
        self.phase = if self.restrict(decisions).is_ok() {
            Phase::Propagating
        } else {
            Phase::Retreating
        };
    }

    fn restrict(&mut self, decisions: &[Decision]) -> Narrowing {
        for &decision in decisions {
            apply(&mut self.store, decision)?;
        }
        let (Some(goal), Some(bound)) = (self.goal, self.to_beat) else {
            return Ok(());
        };
        if goal.maximize {
            self.store
                .tighten(goal.view, i128::from(bound) + 1, i64::MAX)
        } else {
            self.store
                .tighten(goal.view, i64::MIN, i128::from(bound) - 1)
        }
    }

    /// Moves to the latest decision whose opposite is untried; false if there is none.
    fn retreat(&mut self) -> bool {
        self.network.clear();
        while self.frames.pop_if(|frame| !frame.is_open).is_some() {}
        let Some(frame) = self.frames.last_mut() else {
            return false;
        };
        frame.decision = frame.decision.opposite();
        frame.is_open = false;
        frame.share = 1.0 - frame.share;
        self.store.undo(frame.mark);
        self.settled = frame.settled;
        let decision = frame.decision;
        self.enter(&[decision]);
        true
    }

    /// Branches at a node that propagation has left standing, or hands over its solution; false if
    /// the sink pauses.
    fn advance(&mut self, sink: &mut Sink<'_>) -> bool {
        if let Some(Choice {
            decision,
            is_aux,
            share,
        }) = self.brancher.choose(&mut self.store, &mut self.settled)
        {
            self.frames.push(Frame {
                decision,
                is_open: true,
                is_aux,
                share,
                mark: self.store.mark(),
                settled: self.settled,
            });
            self.enter(&[decision]);
            return true;
        }
        self.phase = Phase::Retreating;
        // A variable that keeps no holes can come back to a value that the root removed from
        // between its bounds.
        let value = |decision: &Decision| self.store.bounds(View::of(decision.var as usize)).0;
        if !self
            .root
            .iter()
            .all(|decision| decision.allows(value(decision)))
        {
            return true;
        }
        while self.frames.pop_if(|frame| frame.is_aux).is_some() {}
        self.to_beat = self.goal.map(|goal| self.store.bounds(goal.view).0);
        if let Sink::Visit(_) = sink {
            self.store.work += self.values.len() as u64 / 4;
            for (var, value) in self.values.iter_mut().enumerate() {
                *value = self.store.bounds(View::of(var)).0;
            }
        }
        sink.take(&self.values)
    }
}

impl Engine for Propagate {
    fn info(&self) -> EngineInfo {
        Self::INFO
    }

    fn start(&mut self, decisions: &[Decision], weights: &FailureWeights) {
        self.root.clear();
        self.root.extend_from_slice(decisions);
        self.frames.clear();
        self.brancher.reset(weights);
        self.to_beat = None;
        self.settled = 0;
        if !matches!(self.phase, Phase::Preparing | Phase::Impossible) {
            self.network.clear();
            self.store.undo(self.prepared);
            self.phase = Phase::Starting;
        }
    }

    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        let slice = self.control.tuning.slice;
        self.store.work = 0;
        loop {
            match self.phase {
                Phase::Impossible => {
                    self.nodes += 1;
                    return Pause::Finished;
                }
                // This is done outside the budget, so that a search goes the same way whether or
                // not it is the first.
                Phase::Preparing => {
                    match self.network.run(&mut self.store, slice) {
                        Fixpoint::Conflict(_) => self.phase = Phase::Impossible,
                        Fixpoint::Paused if self.control.stopped().is_some() => {
                            return Pause::Budget;
                        }
                        Fixpoint::Paused => self.store.compact_trail(Mark::default()),
                        Fixpoint::Reached => {
                            self.phase = Phase::Starting;
                            self.prepared = self.store.mark();
                        }
                    }
                    self.store.work = 0;
                }
                Phase::Starting => {
                    let root = std::mem::take(&mut self.root);
                    self.enter(&root);
                    self.root = root;
                }
                // A node is given time to finish, since a search can only be cut into pieces
                // between nodes.
                Phase::Propagating => match self.network.run(&mut self.store, budget + slice) {
                    Fixpoint::Paused => {
                        self.store.compact_trail(
                            self.frames.last().map_or(self.prepared, |frame| frame.mark),
                        );
                        return Pause::Budget;
                    }
                    Fixpoint::Conflict(propagator) => {
                        self.brancher
                            .bump_weights(self.network.scope(propagator), self.store.tuning);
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
        if last.is_aux || self.frames.iter().filter(|frame| frame.is_open).count() >= most {
            return None;
        }
        let mut path = Vec::<Decision>::new();
        let mut share = 1.0;
        let mut branches = Vec::new();
        for frame in &self.frames {
            if frame.is_open {
                let decisions = [&path[..], &[frame.decision.opposite()]].concat();
                branches.push(Branch {
                    decisions,
                    share: share * (1.0 - frame.share),
                });
            }
            if frame.decision.relation == Relation::Is {
                path.retain(|earlier| earlier.var != frame.decision.var);
            }
            path.push(frame.decision);
            share *= frame.share;
        }
        if self.phase == Phase::Propagating {
            branches.push(Branch {
                decisions: path,
                share,
            });
        }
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

//! How much work the primary engine and clause learning each get, round by round.

use crate::engines::EngineInfo;
use crate::engines::learn::literal_count;
use crate::model::{Model, Node};
use crate::sat::solver::Style;
use crate::tuning::{Share, Tuning};

#[derive(Clone, Copy)]
pub(super) struct PortfolioSchedule {
    /// The primary engine's work in the first round, which later rounds double.
    base: u64,
    share: Share,
    slice: u64,
}

/// The work of each in one round.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub primary: u64,
    pub learning: u64,
}

fn has_graph(model: &Model) -> bool {
    model.nodes.iter().any(|node| node.profile().is_graph)
}

/// The style of learning that suits a search for one solution.
pub(super) fn style_to_find(model: &Model) -> Style {
    if has_tour(model) {
        Style::Backjumping
    } else {
        Style::Usual
    }
}

/// The style of learning that suits a search for many.
pub(super) fn style_to_gather(model: &Model) -> Style {
    if has_graph(model) {
        Style::Usual
    } else {
        Style::Backjumping
    }
}

/// Whether a graph is given by successors, and not by switches.
fn has_tour(model: &Model) -> bool {
    let graphs = model.nodes.iter().filter(|node| node.profile().is_graph);
    graphs.filter_map(Node::as_global).any(|graph| {
        graph
            .operands
            .iter()
            .any(|&operand| !model.is_bool(operand))
    })
}

pub(super) fn suits_propagation(model: &Model) -> bool {
    !model.sweeps.is_empty()
        || model
            .nodes
            .iter()
            .any(|node| node.profile().suits_propagation)
}

/// About how many literals the clauses of `model` would take.
fn literals(model: &Model, tuning: &Tuning) -> u64 {
    literal_count(model, &model.domains(), &tuning.learning)
}

/// Whether learning has little to offer: the variables are few, and no rule is a choice or a graph.
pub(super) fn is_small(model: &Model, tuning: &Tuning) -> bool {
    let is_choice = |node: &Node| matches!(node, Node::Or(_) | Node::And(_));
    model.variables.len() < tuning.portfolio.fewest_variables
        && !has_graph(model)
        && !model.nodes.iter().any(is_choice)
}

/// The work that the primary engine gets alone, which grows with what encoding would cost.
pub(super) fn head_start(model: &Model, primary: EngineInfo, tuning: &Tuning) -> u64 {
    let Tuning {
        slice, portfolio, ..
    } = tuning;
    if is_small(model, tuning) {
        return *slice;
    }
    let lead = match (has_graph(model), primary.has_cheap_nodes) {
        (true, _) => portfolio.graph_head_start,
        (false, true) => portfolio.cheap_head_start,
        (false, false) if model.vars().all(|var| model.is_bool(var.expr())) => {
            portfolio.boolean_head_start
        }
        (false, false) => portfolio.head_start,
    };
    slice / lead.per_slice
        + slice * literals(model, tuning).min(portfolio.most_literals) / lead.literals_per_slice
}

impl PortfolioSchedule {
    /// `None` for a model that is too small to gain from learning, or too large to encode.
    pub fn of(
        model: &Model,
        has_structure: bool,
        primary: EngineInfo,
        tuning: &Tuning,
    ) -> Option<Self> {
        let Tuning {
            slice, portfolio, ..
        } = tuning;
        if is_small(model, tuning) && !has_structure
            || literals(model, tuning) > portfolio.most_literals
        {
            return None;
        }
        let is_large =
            has_structure || has_graph(model) || model.variables.len() >= portfolio.many_variables;
        let share = match (is_large, primary.has_cheap_nodes) {
            (_, false) if suits_propagation(model) => portfolio.small_share,
            (true, false) => portfolio.large_share,
            (true, true) => portfolio.large_cheap_share,
            (false, true) => portfolio.small_cheap_share,
            (false, false) => portfolio.small_share,
        };
        let base = head_start(model, primary, tuning).max(portfolio.shortest_round_slices * slice);
        Some(Self {
            base,
            share,
            slice: *slice,
        })
    }

    /// The primary engine has had its head start, and so sits out the first. They end if learning
    /// is given up.
    pub fn rounds(self) -> impl Iterator<Item = Round> {
        let bases = std::iter::successors(Some(self.base), |base| base.checked_mul(2));
        let rounds = bases.enumerate().map(move |(number, base)| Round {
            primary: if number == 0 { 0 } else { base },
            learning: base.saturating_mul(self.share.ratio),
        });
        rounds.take_while(move |round| {
            round.learning <= self.share.most_slices.saturating_mul(self.slice)
        })
    }
}

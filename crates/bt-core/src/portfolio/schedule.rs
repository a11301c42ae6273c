//! How much work the primary engine and clause learning each get, round by round.

use crate::engines::EngineInfo;
use crate::model::{Model, Node};
use crate::tuning::{LearningTuning, Tuning};

#[derive(Clone, Copy)]
pub(super) struct PortfolioSchedule {
    /// The primary engine's work in the first round, which grows with what encoding costs.
    pub head_start: u64,
    /// What each later round doubles.
    base: u64,
    /// Learning's work for each unit of the base.
    ratio: u64,
    /// Learning is given up once a round would give it more work than this.
    most_learning: u64,
}

/// The work of each in one round.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub primary: u64,
    pub learning: u64,
}

/// About how many literals the clauses of `model` would take.
fn literals(model: &Model, tuning: &LearningTuning) -> u64 {
    let mut literals = 0;
    for node in &model.nodes {
        literals += node.profile().literals as u64;
        if let Node::Member(..) = node {
            literals += 1;
            continue;
        }
        node.for_each_operand(|operand| {
            let (low, high) = model.bounds[operand.index()];
            let size = match model.as_var(operand) {
                Some(var) => model.domain(var).size(),
                None => u128::from(high.abs_diff(low)) + 1,
            };
            literals += size.min(tuning.most_listed_values as u128) as u64;
        });
    }
    literals
}

impl PortfolioSchedule {
    /// `None` for a model that is too small to gain from learning, or too large to encode.
    pub fn of(model: &Model, primary: EngineInfo, tuning: &Tuning) -> Option<Self> {
        let Tuning {
            slice, portfolio, ..
        } = tuning;
        let has_graph = model.nodes.iter().any(|node| node.profile().is_graph);
        if !has_graph && model.variables.len() < portfolio.fewest_variables {
            return None;
        }
        let literals = literals(model, &tuning.learning);
        if literals > portfolio.most_literals {
            return None;
        }
        let is_large = has_graph || model.variables.len() >= portfolio.many_variables;
        let share = match (is_large, primary.has_cheap_nodes) {
            (true, false) => portfolio.large_share,
            (true, true) => portfolio.large_cheap_share,
            (false, _) => portfolio.small_share,
        };
        let lead = match (has_graph, primary.has_cheap_nodes) {
            (true, _) => portfolio.graph_head_start,
            (false, true) => portfolio.cheap_head_start,
            (false, false) => portfolio.head_start,
        };
        let head_start = slice / lead.per_slice + slice * literals / lead.literals_per_slice;
        Some(Self {
            head_start,
            base: head_start.max(portfolio.shortest_round_slices * slice),
            ratio: share.ratio,
            most_learning: share.most_slices.saturating_mul(*slice),
        })
    }

    /// They end if learning is given up.
    pub fn rounds(self) -> impl Iterator<Item = Round> {
        let bases = std::iter::successors(Some(self.base), |base| base.checked_mul(2));
        let rounds = bases.enumerate().map(move |(number, base)| Round {
            primary: if number == 0 { self.head_start } else { base },
            learning: base.saturating_mul(self.ratio),
        });
        rounds.take_while(move |round| round.learning <= self.most_learning)
    }
}

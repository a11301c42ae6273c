//! Best-first search: A* with the puzzle's estimate, and uniform-cost search without one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::costs::Costs;
use super::depth_first::Attempt;
use super::patterns::Patterns;
use super::plan::PlanError;
use super::space::{Halt, LeastCosts, START, Space};
use super::table::Table;

/// Costs are capped here, above any that a plan may have.
const TOO_COSTLY: u64 = 1 << 63;

/// Positions waiting to be expanded: the least priority first, then the least estimate, then the
/// oldest.
#[derive(Default)]
struct Queue {
    buckets: BTreeMap<(u64, u64), std::collections::VecDeque<u32>>,
    len: usize,
}

impl Queue {
    fn push(&mut self, priority: u64, estimate: u64, id: u32) {
        self.buckets
            .entry((priority, estimate))
            .or_default()
            .push_back(id);
        self.len += 1;
    }

    fn pop(&mut self) -> Option<(u64, u32)> {
        let mut bucket = self.buckets.first_entry()?;
        let next = (bucket.key().0, bucket.get_mut().pop_front()?);
        if bucket.get().is_empty() {
            bucket.remove();
        }
        self.len -= 1;
        Some(next)
    }

    fn bytes(&self) -> usize {
        8 * self.len + 96 * self.buckets.len()
    }
}

pub(super) struct BestFirst<'s, 'a> {
    space: &'s mut Space<'a>,
    /// What the estimate is multiplied by: 1 for A*, and more for weighted A*.
    weight: u64,
    queue: Queue,
    /// They may be replaced by better ones at any time.
    pub patterns: Option<Arc<Patterns>>,
    costs: Costs,
    /// The position before each.
    parents: Vec<u32>,
    /// Whether each position has been expanded at its present cost.
    is_settled: Vec<bool>,
    /// Under a limit on moves: the positions proper, and the least cost and moves with which each
    /// was expanded.
    visited: Table,
    visits: Vec<(u64, u64)>,
    pub highest_priority: u64,
}

impl<'s, 'a> BestFirst<'s, 'a> {
    pub fn new(space: &'s mut Space<'a>, weight: u64) -> Self {
        let mut queue = Queue::default();
        queue.push(0, 0, START);
        let mut costs = Costs::Narrow(Vec::new());
        costs.set(START, 0);
        Self {
            visited: Table::new(space.machine.layout.words),
            visits: Vec::new(),
            space,
            weight,
            queue,
            patterns: None,
            costs,
            parents: vec![START],
            is_settled: vec![false],
            highest_priority: 0,
        }
    }

    /// The next goal of priority up to `bound`, unless `most_positions` are met first.
    pub fn next_goal(&mut self, bound: u64, most_positions: usize) -> Result<Option<u32>, Halt> {
        let mut edges = Vec::new();
        while self.space.len() <= most_positions
            && let Some((priority, from)) = self.queue.pop()
            && priority <= bound
        {
            if std::mem::replace(&mut self.is_settled[from as usize], true) || self.is_outdone(from)
            {
                continue;
            }
            self.highest_priority = self.highest_priority.max(priority);
            if self.space.is_goal(from) {
                return Ok(Some(from));
            }
            edges.clear();
            let bytes = self.bytes();
            self.space.expand(from, bytes, &mut edges)?;
            self.parents.resize(self.space.len(), START);
            self.is_settled.resize(self.space.len(), false);
            let spent = self.costs.get(from);
            for edge in &edges {
                let cost = (spent + edge.cost).min(TOO_COSTLY);
                if cost >= self.costs.get(edge.to) {
                    continue;
                }
                self.costs.set(edge.to, cost);
                self.parents[edge.to as usize] = from;
                self.is_settled[edge.to as usize] = false;
                if let Some(estimate) = self.estimate(edge.to, from) {
                    let priority = cost.saturating_add(estimate.saturating_mul(self.weight));
                    self.queue.push(priority, estimate, edge.to);
                }
            }
        }
        Ok(None)
    }

    /// `None` if no plan leads on from `id`, which is one move from `parent`.
    fn estimate(&mut self, id: u32, parent: u32) -> Option<u64> {
        let written = self.space.estimate(id);
        let Some(patterns) = &self.patterns else {
            return Some(written);
        };
        let position = self.space.position(id);
        let built = patterns.estimate(position, u64::MAX)?;
        (!patterns.has_stuck_items(position, self.space.position(parent)))
            .then_some(written.max(built))
    }

    /// Whether the same position was reached for less, in no more moves.
    fn is_outdone(&mut self, id: u32) -> bool {
        let Some((position, moves)) = self.space.with_moves_made(id) else {
            return false;
        };
        let visit = (self.costs.get(id), moves);
        let place = self.visited.add(position) as usize;
        self.visits.resize(self.visited.len(), visit);
        let best = self.visits[place];
        self.visits[place] = best.min(visit);
        best.0 < visit.0 && best.1 <= visit.1
    }

    fn bytes(&self) -> usize {
        let tables = self.costs.bytes()
            + self.patterns.as_deref().map_or(0, Patterns::bytes)
            + size_of_val(&self.parents[..])
            + size_of_val(&self.visits[..]);
        tables + self.is_settled.len() + self.visited.bytes() + self.queue.bytes()
    }

    /// How many positions have been met.
    pub fn len(&self) -> usize {
        self.space.len()
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.len == 0
    }

    pub fn moves_to(&mut self, id: u32) -> Result<Vec<usize>, PlanError> {
        self.space.moves_to(&self.parents, id)
    }

    /// Cuts the space down so that its plans are the cheapest ones, of which one ends at `goal`.
    pub fn keep_cheapest(mut self, goal: u32) -> Result<(), Halt> {
        let mut plan = self.costs.get(goal);
        if plan == TOO_COSTLY {
            return Err(PlanError::CostOverflow.into());
        }
        while let Some(goal) = self.next_goal(self.highest_priority, usize::MAX)? {
            plan = plan.min(self.costs.get(goal));
        }
        self.space.least_costs = Some(LeastCosts::new(self.costs, plan));
        Ok(())
    }

    /// Whether the estimate is above the cost that remains, anywhere on the way to `goal`.
    fn overestimates(&mut self, goal: u32) -> bool {
        let mut path = std::iter::successors(Some(goal), |&id| {
            (id != START).then(|| self.parents[id as usize])
        });
        path.any(|id| {
            self.space
                .written_estimate(id)
                .saturating_add(self.costs.get(id))
                > self.costs.get(goal)
        })
    }
}

/// A plan that does not wander, if one is found among `most_positions`.
pub(super) fn direct(
    space: &mut Space,
    patterns: Option<Arc<Patterns>>,
    most_positions: usize,
) -> Result<Attempt, Halt> {
    let tuning = space.tuning();
    let weight = if patterns.is_some() {
        tuning.pattern_weight
    } else {
        tuning.estimate_weight
    };
    let mut search = BestFirst::new(space, weight);
    search.patterns = patterns;
    Ok(match search.next_goal(u64::MAX, most_positions)? {
        Some(goal) => Attempt::Found(search.moves_to(goal)?),
        None if search.is_exhausted() => Attempt::Impossible,
        None => Attempt::GaveUp,
    })
}

/// Cuts `space` down so that its plans are the cheapest ones; false if it has none.
pub(super) fn keep_cheapest(space: &mut Space) -> Result<bool, Halt> {
    let mut search = BestFirst::new(space, 1);
    let Some(mut goal) = search.next_goal(u64::MAX, usize::MAX)? else {
        return Ok(false);
    };
    // A count has no plan to carry a warning, so an estimate that is seen to be too high is done
    // without.
    if search.overestimates(goal) {
        search = BestFirst::new(space, 0);
        goal = search.next_goal(u64::MAX, usize::MAX)?.unwrap_or(goal);
    }
    search.keep_cheapest(goal).map(|()| true)
}

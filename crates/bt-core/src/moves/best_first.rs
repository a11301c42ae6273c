//! Best-first search: A* with the puzzle's estimate, and uniform-cost search without one.

use std::collections::BTreeMap;

use super::PlanError;
use super::first::Attempt;
use super::space::{Halt, LeastCosts, START, Space};
use super::table::Table;

const UNREACHED: u64 = u64::MAX;
/// Costs are capped here, above any that a plan may have.
const TOO_COSTLY: u64 = 1 << 63;
/// How much the estimate counts for when any plan will do.
const GREED: u64 = 4;
/// How many positions the search for any plan meets before it gives up.
const PATIENCE: usize = 2_000_000;

/// Positions waiting to be expanded: the least priority first, then the least estimate, then the oldest.
#[derive(Default)]
struct Queue {
    buckets: BTreeMap<(u64, u64), std::collections::VecDeque<u32>>,
    len: usize,
}

impl Queue {
    fn push(&mut self, priority: u64, estimate: u64, id: u32) {
        self.buckets.entry((priority, estimate)).or_default().push_back(id);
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

struct BestFirst<'s, 'a> {
    space: &'s mut Space<'a>,
    greed: u64,
    queue: Queue,
    costs: Vec<u64>,
    /// The position before each, and the move from it.
    parents: Vec<(u32, u32)>,
    /// Whether each position has been expanded at its present cost.
    is_settled: Vec<bool>,
    /// Under a limit on moves: the positions proper, and the least cost and moves with which each was expanded.
    visited: Table,
    visits: Vec<(u64, u64)>,
    highest_priority: u64,
}

impl<'s, 'a> BestFirst<'s, 'a> {
    fn new(space: &'s mut Space<'a>, greed: u64) -> Self {
        let mut queue = Queue::default();
        queue.push(0, 0, START);
        Self {
            visited: Table::new(space.machine.layout.words),
            visits: Vec::new(),
            space,
            greed,
            queue,
            costs: vec![0],
            parents: vec![(START, 0)],
            is_settled: vec![false],
            highest_priority: 0,
        }
    }

    /// The next goal of priority up to `bound`, unless `most_positions` are met first.
    fn next_goal(&mut self, bound: u64, most_positions: usize) -> Result<Option<u32>, Halt> {
        let mut edges = Vec::new();
        while self.space.len() <= most_positions
            && let Some((priority, from)) = self.queue.pop()
            && priority <= bound
        {
            if std::mem::replace(&mut self.is_settled[from as usize], true) || self.is_outdone(from) {
                continue;
            }
            self.highest_priority = self.highest_priority.max(priority);
            if self.space.is_goal(from) {
                return Ok(Some(from));
            }
            edges.clear();
            let bytes = self.bytes();
            self.space.expand(from, bytes, &mut edges)?;
            self.costs.resize(self.space.len(), UNREACHED);
            self.parents.resize(self.space.len(), (START, 0));
            self.is_settled.resize(self.space.len(), false);
            for edge in &edges {
                let (to, cost) = (edge.to as usize, (self.costs[from as usize] + edge.cost).min(TOO_COSTLY));
                if cost < self.costs[to] {
                    (self.costs[to], self.parents[to], self.is_settled[to]) = (cost, (from, edge.number), false);
                    let estimate = self.space.estimate(edge.to);
                    self.queue.push(cost.saturating_add(estimate.saturating_mul(self.greed)), estimate, edge.to);
                }
            }
        }
        Ok(None)
    }

    /// Whether the same position was reached for less, in no more moves.
    fn is_outdone(&mut self, id: u32) -> bool {
        let Some((position, moves)) = self.space.with_moves_made(id) else { return false };
        let visit = (self.costs[id as usize], moves);
        let place = self.visited.add(position) as usize;
        self.visits.resize(self.visited.len(), visit);
        let best = self.visits[place];
        self.visits[place] = best.min(visit);
        best.0 < visit.0 && best.1 <= visit.1
    }

    fn bytes(&self) -> usize {
        let tables = size_of_val(&self.costs[..]) + size_of_val(&self.parents[..]) + size_of_val(&self.visits[..]);
        tables + self.is_settled.len() + self.visited.bytes() + self.queue.bytes()
    }

    fn moves_to(&self, mut id: u32) -> Vec<usize> {
        let mut moves = Vec::new();
        while id != START {
            let (parent, number) = self.parents[id as usize];
            moves.push(number as usize);
            id = parent;
        }
        moves.reverse();
        moves
    }
}

/// A cheapest plan.
pub(super) fn cheapest(space: &mut Space) -> Result<Attempt, Halt> {
    let mut search = BestFirst::new(space, 1);
    Ok(search
        .next_goal(u64::MAX, usize::MAX)?
        .map_or(Attempt::Impossible, |goal| Attempt::Found(search.moves_to(goal))))
}

/// A plan that does not wander, if one is soon found.
pub(super) fn direct(space: &mut Space) -> Result<Attempt, Halt> {
    let mut search = BestFirst::new(space, GREED);
    Ok(match search.next_goal(u64::MAX, PATIENCE)? {
        Some(goal) => Attempt::Found(search.moves_to(goal)),
        None if search.queue.len == 0 => Attempt::Impossible,
        None => Attempt::GaveUp,
    })
}

/// Cuts `space` down so that its plans are the cheapest ones; false if it has none.
pub(super) fn keep_cheapest(space: &mut Space) -> Result<bool, Halt> {
    let mut search = BestFirst::new(space, 1);
    let Some(goal) = search.next_goal(u64::MAX, usize::MAX)? else { return Ok(false) };
    let mut plan = search.costs[goal as usize];
    if plan == TOO_COSTLY {
        return Err(PlanError::CostOverflow.into());
    }
    while let Some(goal) = search.next_goal(search.highest_priority, usize::MAX)? {
        plan = plan.min(search.costs[goal as usize]);
    }
    space.least_costs = Some(LeastCosts { positions: search.costs, plan });
    Ok(true)
}

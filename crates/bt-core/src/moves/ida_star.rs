//! Iterative deepening (IDA*): depth-first passes under a rising bound on cost, in next to no
//! memory.
//!
//! It finds the least cheapest plan in move order, of those that pass no position twice.

use super::action::Scratch;
use super::depth_first::Attempt;
use super::layout::{hash, is_same, slot};
use super::machine::Machine;
use super::plan::PlanError;
use super::space::{Halt, check_room};
use crate::control::Control;

/// A position that is on the path, or waits to be entered.
#[derive(Clone, Copy, Default)]
struct Visit {
    spent: u64,
    estimate: i64,
    number: usize,
    depth: u32,
    /// 1 at a goal. A `bool` would leave padding, which is slow to copy.
    goals: u32,
}

/// Visits, and their positions side by side.
#[derive(Default)]
struct Stack {
    visits: Vec<Visit>,
    positions: Vec<u64>,
}

impl Stack {
    #[inline(always)]
    fn push(&mut self, visit: Visit, position: &[u64]) {
        self.visits.push(visit);
        self.positions.extend_from_slice(position);
    }

    #[inline(always)]
    fn position(&self, place: usize, words: usize) -> &[u64] {
        &self.positions[place * words..][..words]
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize, words: usize) {
        self.visits.truncate(len);
        self.positions.truncate(len * words);
    }

    /// Turns over all from `first` on, so that the first pushed is the first taken.
    #[inline(always)]
    fn reverse_from(&mut self, first: usize, words: usize) {
        self.visits[first..].reverse();
        self.positions[first * words..].reverse();
        for position in self.positions[first * words..].chunks_exact_mut(words) {
            position.reverse();
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.visits[..]) + size_of_val(&self.positions[..])
    }
}

pub(super) struct IdaStar<'a> {
    machine: &'a Machine,
    control: &'a Control,
    start: &'a [u64],
    scratch: Scratch,
    path: Stack,
    waiting: Stack,
    /// Some of the positions entered in this pass, each followed by 1 more than its cost. It may
    /// have no room at all.
    cache: Vec<u64>,
    /// No plan costs less.
    pub bound: u64,
    next_bound: Option<u64>,
    /// The bound of each pass, and the nodes made before it.
    passes: Vec<(u64, u64)>,
    /// The positions made.
    pub nodes: u64,
}

impl<'a> IdaStar<'a> {
    /// A search for plans that are known to cost at least `bound`.
    pub fn new(
        machine: &'a Machine,
        control: &'a Control,
        start: &'a [u64],
        bound: u64,
        cache_bytes: usize,
    ) -> Self {
        let cache = vec![0; cache_bytes / size_of::<u64>() / (start.len() + 1) * (start.len() + 1)];
        let scratch = machine.scratch();
        let path = Stack::default();
        let waiting = Stack::default();
        Self {
            machine,
            control,
            start,
            scratch,
            path,
            waiting,
            cache,
            bound,
            next_bound: Some(bound),
            passes: Vec::new(),
            nodes: 0,
        }
    }

    /// Searches on until about `most_nodes` have been made in all.
    pub fn run(&mut self, most_nodes: u64) -> Result<Attempt, Halt> {
        let tuning = &self.control.tuning.moves;
        while self.nodes < most_nodes {
            if self.waiting.visits.is_empty() {
                let Some(bound) = self.next_bound.take() else {
                    return Ok(Attempt::Impossible);
                };
                self.begin_pass(bound);
            }
            let stride = (tuning.most_unchecked_steps / self.machine.model.nodes.len() as u64)
                .clamp(1, tuning.most_unchecked_nodes);
            let before = self.nodes;
            let until = most_nodes.min(self.nodes + stride);
            let is_found = match self.start.len() {
                1 => self.descend(1, until),
                2 => self.descend(2, until),
                words => self.descend(words, until),
            }?;
            if is_found {
                return Ok(Attempt::Found(
                    self.path.visits[1..]
                        .iter()
                        .map(|visit| visit.number)
                        .collect(),
                ));
            }
            self.control.report(self.nodes - before, 0);
            let bytes =
                size_of_val(&self.cache[..]) + 2 * (self.path.bytes() + self.waiting.bytes());
            check_room(self.control, bytes)?;
        }
        Ok(Attempt::GaveUp)
    }

    /// The nodes that it took to rule out the plans that cost less than `bound`, if it has.
    pub fn work_to_reach(&self, bound: u64) -> Option<u64> {
        self.passes
            .iter()
            .find(|pass| pass.0 >= bound)
            .map(|pass| pass.1)
    }

    fn begin_pass(&mut self, bound: u64) {
        self.bound = bound;
        self.passes.push((bound, self.nodes));
        self.cache.fill(0);
        self.nodes += 1 + self.cache.len() as u64 / 64;
        let estimate = self.machine.signed_estimate(self.start, &mut self.scratch);
        let is_goal = self.machine.is_goal(self.start, &mut self.scratch);
        self.waiting.push(
            Visit {
                estimate,
                goals: is_goal.into(),
                ..Visit::default()
            },
            self.start,
        );
    }

    /// Goes on with the present pass; true if the path now ends at a goal.
    #[inline(always)]
    fn descend(&mut self, words: usize, until: u64) -> Result<bool, PlanError> {
        let Self {
            machine,
            scratch,
            path,
            waiting,
            cache,
            ..
        } = self;
        let bound = self.bound;
        let mut next_bound = self.next_bound.unwrap_or(u64::MAX);
        let mut nodes = self.nodes;
        let mut is_found = false;
        let mut is_cut = self.next_bound.is_some();
        while nodes < until
            && !is_found
            && let Some(&visit) = waiting.visits.last()
        {
            let depth = visit.depth as usize;
            let first = waiting.visits.len() - 1;
            path.truncate(depth, words);
            path.push(visit, waiting.position(first, words));
            waiting.truncate(first, words);
            let position = path.position(depth, words);
            let parent = path.position(depth.saturating_sub(1), words);
            is_found = visit.goals > 0;
            let mut as_costly = (0..depth)
                .rev()
                .take_while(|&earlier| path.visits[earlier].spent == visit.spent);
            if is_found
                || as_costly.any(|earlier| is_same(path.position(earlier, words), position))
                || !cache.is_empty() && was_entered(cache, position, visit.spent)
            {
                continue;
            }
            machine.for_each_step(
                position,
                scratch,
                #[inline(always)]
                |step, next, scratch| {
                    if is_same(next, parent) {
                        return;
                    }
                    nodes += 1;
                    let estimate = match step.rise {
                        Some(rise) => visit.estimate.wrapping_add(rise),
                        None => machine.signed_estimate(next, scratch),
                    };
                    let spent = visit.spent.saturating_add(step.cost);
                    let is_goal = machine.is_goal(next, scratch);
                    let least =
                        spent.saturating_add(if is_goal { 0 } else { estimate.max(0) as u64 });
                    if least > bound {
                        next_bound = next_bound.min(least);
                        is_cut = true;
                    } else {
                        waiting.push(
                            Visit {
                                spent,
                                estimate,
                                depth: visit.depth + 1,
                                number: step.number,
                                goals: is_goal.into(),
                            },
                            next,
                        );
                    }
                },
            )?;
            if waiting.visits.len() > first + 1 {
                waiting.reverse_from(first, words);
            }
        }
        self.next_bound = is_cut.then_some(next_bound);
        self.nodes = nodes;
        Ok(is_found)
    }
}

/// Whether `cache` shows that this pass has entered `position` for no more than `spent`. If not, it
/// will now.
fn was_entered(cache: &mut [u64], position: &[u64], spent: u64) -> bool {
    let stride = position.len() + 1;
    let place = slot(hash(position), cache.len() / stride) * stride;
    let (stored, cost) = cache[place..][..stride].split_at_mut(position.len());
    if is_same(stored, position)
        && cost[0]
            .checked_sub(1)
            .is_some_and(|earlier| earlier <= spent)
    {
        return true;
    }
    stored.copy_from_slice(position);
    cost[0] = spent.wrapping_add(1);
    false
}

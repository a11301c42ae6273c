//! A depth-first walk under a bound on cost: one part of a pass of iterative deepening.

use super::layout::{hash, is_same, push, slot};
use super::machine::{Machine, Scratch};
use super::patterns::Patterns;
use super::plan::PlanError;
use super::redundancy::{NONE, Redundancy};

const SAMPLED_ONE_IN: u64 = 1024;

/// A position that is on the path, or waits to be entered.
#[derive(Clone, Copy)]
struct Visit {
    spent: u64,
    /// The estimate as written.
    estimate: i64,
    operator: u32,
    depth: u32,
}

/// Visits, and their positions side by side.
#[derive(Clone, Default)]
struct Stack {
    visits: Vec<Visit>,
    positions: Vec<u64>,
}

impl Stack {
    #[inline(always)]
    fn push(&mut self, visit: Visit, position: &[u64]) {
        self.visits.push(visit);
        push(&mut self.positions, position);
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

/// What all the walks of a pass keep to.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub machine: &'a Machine,
    pub redundancy: &'a Redundancy,
    pub patterns: Option<&'a Patterns>,
    pub bound: u64,
}

/// What a stretch of a walk came to.
pub(super) struct Progress {
    /// The positions made.
    pub nodes: u64,
    /// The least cost that a plan through a position beyond the bound may have.
    pub next_bound: Option<u64>,
    pub plan: Option<Vec<usize>>,
    /// The hashes of those positions entered that are in a fixed sample of all.
    pub sample: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Walker {
    path: Stack,
    waiting: Stack,
}

impl Walker {
    pub fn new(machine: &Machine, start: &[u64], scratch: &mut Scratch) -> Self {
        let mut walker = Self::default();
        let visit = Visit {
            spent: 0,
            estimate: machine.signed_estimate(start, scratch),
            operator: NONE,
            depth: 0,
        };
        walker.waiting.push(visit, start);
        walker
    }

    pub fn bytes(&self) -> usize {
        2 * (self.path.bytes() + self.waiting.bytes())
    }

    pub fn depth(&self) -> usize {
        self.path.visits.len()
    }

    /// What is left of the walk as up to `count` walks, in order; none if it is over.
    pub fn split(mut self, count: usize, words: usize) -> Vec<Self> {
        let share = self.waiting.visits.len().div_ceil(count);
        let mut parts = Vec::new();
        while self.waiting.visits.len() > share {
            let kept = self.waiting.visits.len() - share;
            parts.push(Self {
                path: self.path.clone(),
                waiting: Stack {
                    visits: self.waiting.visits.split_off(kept),
                    positions: self.waiting.positions.split_off(kept * words),
                },
            });
        }
        parts.extend((share > 0).then_some(self));
        parts
    }

    /// Goes on for about `most_nodes`. `cache` has some of the positions entered in this pass, each
    /// followed by 1 more than its cost, and may have no room at all.
    pub fn walk(
        &mut self,
        pass: Pass,
        most_nodes: u64,
        cache: &mut [u64],
        scratch: &mut Scratch,
    ) -> Result<Progress, PlanError> {
        match pass.machine.layout.words {
            1 => self.walk_sized(1, pass, most_nodes, cache, scratch),
            2 => self.walk_sized(2, pass, most_nodes, cache, scratch),
            words => self.walk_sized(words, pass, most_nodes, cache, scratch),
        }
    }

    #[inline(always)]
    fn walk_sized(
        &mut self,
        words: usize,
        pass: Pass,
        most_nodes: u64,
        cache: &mut [u64],
        scratch: &mut Scratch,
    ) -> Result<Progress, PlanError> {
        let Self { path, waiting } = self;
        let Pass { machine, bound, .. } = pass;
        let mut next_bound = None;
        let mut nodes = 0;
        let mut plan = None;
        let mut sample = Vec::new();
        while nodes < most_nodes
            && let Some(&visit) = waiting.visits.last()
        {
            let depth = visit.depth as usize;
            let first = waiting.visits.len() - 1;
            path.truncate(depth, words);
            path.push(visit, waiting.position(first, words));
            waiting.truncate(first, words);
            let position = path.position(depth, words);
            let parent = path.position(depth.saturating_sub(1), words);
            if machine.is_goal(position, scratch) {
                let number = |own: &Visit| machine.operators[own.operator as usize].number;
                plan = Some(path.visits[1..].iter().map(number).collect());
                break;
            }
            let mut as_costly = (0..depth)
                .rev()
                .take_while(|&earlier| path.visits[earlier].spent == visit.spent);
            if as_costly.any(|earlier| is_same(path.position(earlier, words), position))
                || !cache.is_empty() && was_entered(cache, position, visit.spent)
            {
                continue;
            }
            if hash(position) <= u64::MAX / SAMPLED_ONE_IN {
                sample.push(hash(position));
            }
            let needless = pass.redundancy.after(visit.operator);
            machine.for_each_step(
                position,
                scratch,
                #[inline(always)]
                |step, next, scratch| {
                    if is_same(next, parent) || needless.has(step.operator) {
                        return;
                    }
                    nodes += 1;
                    let estimate = match step.rise {
                        Some(rise) => visit.estimate.wrapping_add(rise),
                        None => machine.signed_estimate(next, scratch),
                    };
                    let spent = visit.spent.saturating_add(step.cost);
                    let mut least = spent.saturating_add(estimate.max(0) as u64);
                    if least > bound && machine.is_goal(next, scratch) {
                        least = spent;
                    }
                    if let Some(patterns) = pass.patterns.filter(|_| least <= bound) {
                        let Some(built) = patterns.estimate(next, bound - spent) else {
                            return;
                        };
                        least = least.max(spent.saturating_add(built));
                    }
                    if least > bound {
                        next_bound = Some(least.min(next_bound.unwrap_or(least)));
                        return;
                    }
                    let own = Visit {
                        spent,
                        estimate,
                        operator: step.operator,
                        depth: visit.depth + 1,
                    };
                    waiting.push(own, next);
                },
            )?;
            if waiting.visits.len() > first + 1 {
                waiting.reverse_from(first, words);
            }
        }
        Ok(Progress {
            nodes,
            next_bound,
            plan,
            sample,
        })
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

//! Iterative deepening (IDA*): depth-first passes under a rising bound on cost, in next to no
//! memory.
//!
//! It finds the least cheapest plan in move order, of those that pass no position twice. A long
//! pass is cut into walks, and each round takes the first few a stretch further. Threads share a
//! round, but have no say in what it holds.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashSet;

use super::depth_first::Attempt;
use super::machine::Scratch;
use super::patterns::Patterns;
use super::plan::PlanError;
use super::space::{Halt, check_room};
use super::task::Task;
use super::walker::{Pass, Progress, Walker};
use crate::parallel::jobs::run_all;

pub(super) struct IdaStar<'a> {
    task: &'a Task,
    start: &'a [u64],
    /// They may be replaced by better ones at any time.
    pub patterns: Option<Arc<Patterns>>,
    /// What is left of the present pass, the first walk last.
    walkers: Vec<Walker>,
    /// A plan that comes after all of that.
    plan: Option<Vec<usize>>,
    /// Those that no walk is using.
    scratches: Mutex<Vec<Scratch>>,
    /// See [`Walker::walk`]. With one, a pass is a single walk.
    cache: Vec<u64>,
    /// No plan costs less.
    pub bound: u64,
    next_bound: Option<u64>,
    /// The bound of each pass, and the nodes made before it.
    passes: Vec<(u64, u64)>,
    /// The different positions in the walks' samples in this pass, and how many there were in all.
    sample: HashSet<u64>,
    sampled: usize,
    /// The positions made.
    pub nodes: u64,
}

impl<'a> IdaStar<'a> {
    /// A search for plans that are known to cost at least `bound`.
    pub fn new(task: &'a Task, start: &'a [u64], bound: u64, cache_bytes: usize) -> Self {
        let stride = start.len() + 1;
        Self {
            task,
            start,
            patterns: None,
            walkers: Vec::new(),
            plan: None,
            scratches: Mutex::default(),
            cache: vec![0; cache_bytes / size_of::<u64>() / stride * stride],
            bound,
            next_bound: Some(bound),
            passes: Vec::new(),
            sample: HashSet::new(),
            sampled: 0,
            nodes: 0,
        }
    }

    /// Searches on until about `most_nodes` have been made in all.
    pub fn run(&mut self, most_nodes: u64) -> Result<Attempt, Halt> {
        loop {
            if self.walkers.is_empty() {
                if let Some(plan) = self.plan.take() {
                    return Ok(Attempt::Found(plan));
                }
                let Some(bound) = self.next_bound.take() else {
                    return Ok(Attempt::Impossible);
                };
                self.begin_pass(bound);
            }
            if self.nodes >= most_nodes {
                return Ok(Attempt::GaveUp);
            }
            let before = self.nodes;
            self.round(most_nodes - before)?;
            self.task.control().report(self.nodes - before, 0);
            let bytes = size_of_val(&self.cache[..])
                + self.patterns.as_deref().map_or(0, Patterns::bytes)
                + self.walkers.iter().map(Walker::bytes).sum::<usize>();
            check_room(self.task.control(), bytes)?;
        }
    }

    /// The nodes that it took to rule out the plans that cost less than `bound`, if it has.
    pub fn work_to_reach(&self, bound: u64) -> Option<u64> {
        self.passes
            .iter()
            .find(|pass| pass.0 >= bound)
            .map(|pass| pass.1)
    }

    /// Whether this pass has come to its positions by so many paths that keeping them would be far
    /// quicker.
    pub fn is_repeating(&self) -> bool {
        self.sampled > self.task.tuning().most_repeats * (self.sample.len() + 4)
    }

    fn begin_pass(&mut self, bound: u64) {
        self.bound = bound;
        self.passes.push((bound, self.nodes));
        self.cache.fill(0);
        self.sample.clear();
        self.sampled = 0;
        self.nodes += 1 + self.cache.len() as u64 / 64;
        let first = self.with_scratch(|own| Walker::new(&self.task.machine, self.start, own));
        self.walkers.push(first);
    }

    fn with_scratch<T>(&self, work: impl FnOnce(&mut Scratch) -> T) -> T {
        let spare = || {
            self.scratches
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let taken = spare().pop();
        let mut scratch = taken.unwrap_or_else(|| self.task.machine.scratch());
        let result = work(&mut scratch);
        spare().push(scratch);
        result
    }

    fn round(&mut self, most_nodes: u64) -> Result<(), PlanError> {
        let task = self.task;
        let tuning = task.tuning();
        let stretch = (tuning.most_unchecked_steps / task.machine.size() as u64)
            .min(most_nodes.div_ceil(self.walkers.len().min(tuning.walks_per_round) as u64))
            .clamp(1, tuning.longest_stretch());
        let mut walkers = self
            .walkers
            .split_off(self.walkers.len().saturating_sub(tuning.walks_per_round));
        let mut cache = std::mem::take(&mut self.cache);
        let pass = Pass {
            machine: &task.machine,
            redundancy: task.redundancy(),
            patterns: self.patterns.as_deref(),
            bound: self.bound,
        };
        let walk = |walker: &mut Walker, cache: &mut [u64]| -> Result<Progress, PlanError> {
            self.with_scratch(|scratch| walker.walk(pass, stretch, cache, scratch))
        };
        let results = match &mut walkers[..] {
            [only] => vec![walk(only, &mut cache)],
            all => run_all(all, task.threads(), |walker| walk(walker, &mut [])),
        };
        self.cache = cache;
        for (walker, progress) in walkers.into_iter().zip(results) {
            let progress = progress?;
            self.nodes += progress.nodes;
            if self.sample.len() < tuning.largest_sample {
                self.sampled += progress.sample.len();
                self.sample.extend(progress.sample);
            }
            self.next_bound = self.next_bound.into_iter().chain(progress.next_bound).min();
            if progress.plan.is_some() {
                self.plan = progress.plan;
                self.walkers.clear();
                continue;
            }
            let has_room = task
                .control()
                .memory_limit()
                .is_none_or(|own| own > tuning.reserved_bytes);
            let may_split =
                has_room && self.cache.is_empty() && walker.depth() <= tuning.deepest_split;
            let count = if may_split { tuning.walks_per_split } else { 1 };
            self.walkers
                .extend(walker.split(count, self.start.len()).into_iter().rev());
        }
        Ok(())
    }
}

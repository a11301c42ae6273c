//! One end of a breadth-first search.
//!
//! A layer is expanded in rounds. Threads make the successors and drop those that are known, and
//! the rest are then stored in order, so the threads change nothing but the time.

use std::ops::Range;

use super::layout::push;
use super::machine::{Machine, Scratch};
use super::merger::Merger;
use super::patterns::Patterns;
use super::plan::PlanError;
use super::redundancy::{NONE, Redundancy};
use super::space::Halt;
use super::table::{BATCH, Table};
use super::task::Task;
use crate::parallel::jobs::run_all;

/// How a position was first reached.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    parent: u32,
    operator: u32,
}

/// Some positions, side by side.
#[derive(Default)]
pub(super) struct Batch {
    keys: Vec<u64>,
    /// Where positions are merged: the real one for each key.
    reals: Vec<u64>,
    pub arrivals: Vec<Arrival>,
}

impl Batch {
    fn clear(&mut self) {
        self.keys.clear();
        self.reals.clear();
        self.arrivals.clear();
    }
}

/// What is kept of the positions of one layer until they are expanded.
#[derive(Default)]
struct Layer {
    /// Where positions are merged: the first real one that was met for each. Those that have been
    /// expanded are let go now and then.
    reals: Vec<u64>,
    /// The operator that led to each. Where there are more than fit, no move is pruned.
    operators: Vec<u16>,
}

/// The search from one end. Positions are numbered in the order they are met, so the table is the
/// queue.
pub(super) struct Side<'a> {
    pub machine: &'a Machine,
    redundancy: Option<&'a Redundancy>,
    pub merger: Merger<'a>,
    pub words: usize,
    pub table: Table,
    /// The number after the last of each layer that is complete.
    pub layer_ends: Vec<u32>,
    /// The positions of the latest such layer that are still to be expanded.
    pub waiting: Range<u32>,
    layer: Layer,
    next_layer: Layer,
    pub workers: Vec<Worker>,
}

/// One thread's part in a round.
pub(super) struct Worker {
    scratch: Scratch,
    made: Batch,
    /// Those that were not in the table when the round began.
    pub fresh: Batch,
    /// Those that end the search: the place among the fresh, and the number on the other side.
    pub meetings: Vec<(usize, u32)>,
    pub generated: u64,
    pub pruned: u64,
}

/// What a round looks out for.
#[derive(Clone, Copy)]
pub(super) struct Watch<'a> {
    /// The positions met from the other end. Without them, it is the goal.
    pub other: Option<&'a Table>,
    pub patterns: Option<&'a Patterns>,
}

impl<'a> Side<'a> {
    pub fn new(
        machine: &'a Machine,
        redundancy: Option<&'a Redundancy>,
        merger: Merger<'a>,
        starts: &[Vec<u64>],
    ) -> Self {
        let words = machine.layout.words;
        let mut side = Self {
            machine,
            redundancy,
            merger,
            words,
            table: Table::new(words),
            layer_ends: Vec::new(),
            waiting: 0..0,
            layer: Layer::default(),
            next_layer: Layer::default(),
            workers: Vec::new(),
        };
        for start in starts {
            let mut key = start.clone();
            merger.reduce(&mut key);
            side.add(&key, start, NONE);
        }
        side.complete_layer();
        side
    }

    /// Says whether it is new.
    #[inline(always)]
    fn add(&mut self, key: &[u64], real: &[u64], operator: u32) -> bool {
        let is_new = self.table.len() == self.table.add(key) as usize;
        if is_new {
            self.next_layer
                .operators
                .push(operator.try_into().unwrap_or(u16::MAX));
            if self.merger.merges() {
                push(&mut self.next_layer.reals, real);
            }
        }
        is_new
    }

    pub fn complete_layer(&mut self) {
        self.waiting = self.waiting.end..self.table.len() as u32;
        self.layer_ends.push(self.waiting.end);
        std::mem::swap(&mut self.layer, &mut self.next_layer);
        self.next_layer.reals.clear();
        self.next_layer.operators.clear();
    }

    /// The moves in the latest layer that is complete.
    pub fn depth(&self) -> u64 {
        self.layer_ends.len() as u64 - 1
    }

    pub fn is_midway(&self) -> bool {
        self.waiting.len() < self.layer.operators.len()
    }

    pub fn bytes(&self) -> usize {
        let bytes =
            |layer: &Layer| size_of_val(&layer.reals[..]) + size_of_val(&layer.operators[..]);
        self.table.bytes() + bytes(&self.layer) + bytes(&self.next_layer)
    }

    /// A position of the present layer, and the operator that led to it.
    #[inline(always)]
    fn entry(&self, id: u32) -> (&[u64], u32) {
        let Layer { reals, operators } = &self.layer;
        let from_end = (self.waiting.end - id) as usize;
        let position = if self.merger.merges() {
            &reals[reals.len() - from_end * self.words..][..self.words]
        } else {
            self.table.position(id)
        };
        (position, operators[operators.len() - from_end].into())
    }

    /// Makes the successors of `ids`, for the caller to store.
    pub fn expand(
        &mut self,
        task: &Task,
        ids: Range<u32>,
        watch: Watch,
    ) -> Result<Vec<Worker>, Halt> {
        let shares = (ids.len() / task.tuning().least_share()).clamp(1, task.threads());
        let mut workers = std::mem::take(&mut self.workers);
        while workers.len() < shares {
            workers.push(Worker::new(self.machine));
        }
        let share = ids.len().div_ceil(shares) as u32;
        let bound = |place: u32| ids.end.min(ids.start + place * share);
        let work = |(worker, place): (&mut Worker, u32)| {
            worker.expand(self, task, bound(place)..bound(place + 1), watch)
        };
        run_all(workers.iter_mut().zip(0..), shares, work)
            .into_iter()
            .collect::<Result<(), _>>()?;
        task.check_running()?;
        self.waiting.start = ids.end;
        let reals = &mut self.layer.reals;
        let spent = reals.len().saturating_sub(self.waiting.len() * self.words);
        if spent > task.tuning().quick_positions.max(reals.len() / 4) {
            reals.drain(..spent);
            reals.shrink_to_fit();
        }
        Ok(workers)
    }

    /// Stores the first `count` of `fresh`, and tells `on_new` the parent of each that is new.
    pub fn store(&mut self, fresh: &Batch, count: usize, mut on_new: impl FnMut(u32)) {
        let words = self.words;
        let reals = if self.merger.merges() {
            &fresh.reals
        } else {
            &fresh.keys
        };
        for first in (0..count).step_by(BATCH) {
            let end = count.min(first + BATCH);
            self.table.warm(&fresh.keys[first * words..end * words]);
            for place in first..end {
                let Arrival { parent, operator } = fresh.arrivals[place];
                let own = place * words..(place + 1) * words;
                if self.add(&fresh.keys[own.clone()], &reals[own], operator) {
                    on_new(parent);
                }
            }
        }
    }
}

impl Worker {
    fn new(machine: &Machine) -> Self {
        Self {
            scratch: machine.scratch(),
            made: Batch::default(),
            fresh: Batch::default(),
            meetings: Vec::new(),
            generated: 0,
            pruned: 0,
        }
    }

    /// After a stop it leaves some out.
    fn expand(
        &mut self,
        side: &Side,
        task: &Task,
        ids: Range<u32>,
        watch: Watch,
    ) -> Result<(), PlanError> {
        self.fresh.clear();
        self.meetings.clear();
        (self.generated, self.pruned) = (0, 0);
        for parent in ids.take_while(|_| task.control().stopped().is_none()) {
            let (position, last) = side.entry(parent);
            let needless = side.redundancy.map(|own| own.after(last));
            let made = &mut self.made;
            side.machine.for_each_step(
                position,
                &mut self.scratch,
                #[inline(always)]
                |step, next, _| {
                    let operator = step.operator;
                    if !needless.is_some_and(|own| own.has(operator)) {
                        push(&mut made.keys, next);
                        made.arrivals.push(Arrival { parent, operator });
                    }
                },
            )?;
            if self.made.arrivals.len() >= BATCH {
                self.sift(side, watch);
            }
        }
        self.sift(side, watch);
        Ok(())
    }

    fn sift(&mut self, side: &Side, watch: Watch) {
        // Lengths that the compiler knows spare the commonest positions their loops.
        match side.words {
            1 => self.sift_sized(1, side, watch),
            2 => self.sift_sized(2, side, watch),
            words => self.sift_sized(words, side, watch),
        }
    }

    /// Moves to `fresh` those of `made` that are neither known nor dead.
    #[inline(always)]
    fn sift_sized(&mut self, words: usize, side: &Side, watch: Watch) {
        let Self { made, fresh, .. } = self;
        self.generated += made.arrivals.len() as u64;
        if side.merger.merges() {
            made.reals.clone_from(&made.keys);
            for key in made.keys.chunks_exact_mut(words) {
                side.merger.reduce(key);
            }
        }
        side.table.warm(&made.keys);
        let first = fresh.arrivals.len();
        for (place, key) in made.keys.chunks_exact(words).enumerate() {
            let arrival = made.arrivals[place];
            if side.table.find(key).is_some() {
                continue;
            }
            let real = made.reals.get(place * words..(place + 1) * words);
            if let Some(patterns) = watch.patterns
                && patterns.is_dead(real.unwrap_or(key), side.entry(arrival.parent).0)
            {
                self.pruned += 1;
                continue;
            }
            push(&mut fresh.keys, key);
            if let Some(real) = real {
                push(&mut fresh.reals, real);
            }
            fresh.arrivals.push(arrival);
        }
        let keys = &fresh.keys[first * words..];
        if let Some(other) = watch.other {
            other.warm(keys);
        }
        for (place, key) in (first..).zip(keys.chunks_exact(words)) {
            let end = match watch.other {
                Some(other) => other.find(key),
                None => side.machine.is_goal(key, &mut self.scratch).then_some(0),
            };
            self.meetings.extend(end.map(|id| (place, id)));
        }
        made.clear();
    }
}

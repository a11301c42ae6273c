//! Counting plans by dynamic programming over layers, keeping only the positions after so many
//! moves and the ways to reach each.
//!
//! This ends, and meets no position twice, if some [`LayerInvariant`] tells the layers apart. That
//! is checked as it goes.

use crate::parallel::jobs::run_all;
use hashbrown::HashSet;
use num_bigint::BigUint;

use super::count_table::{Carry, CountTable, Shape};
use super::layout::{Field, hash};
use super::machine::Machine;
use super::machine::Scratch;
use super::merger::Merger;
use super::plan::{PlanError, Scope};
use super::space::{Halt, check_room};
use super::task::Task;

/// A number that may be the same throughout each layer and differ between layers.
enum LayerInvariant {
    /// How many of these bits, those of the two-valued variables, are set.
    Flags(Vec<u64>),
    /// The sum of these variables.
    Sum(Vec<Field>),
}

impl LayerInvariant {
    fn candidates(machine: &Machine) -> [Self; 2] {
        let fields: Vec<_> = machine
            .model
            .vars()
            .map(|var| machine.layout.field(var))
            .collect();
        let mut flags = vec![0; machine.layout.words];
        for field in fields.iter().filter(|field| field.width() == 1) {
            field.filled().write(&mut flags);
        }
        [Self::Flags(flags), Self::Sum(fields)]
    }

    fn of(&self, position: &[u64]) -> u64 {
        match self {
            Self::Flags(flags) => flags
                .iter()
                .zip(position)
                .map(|(a, b)| u64::from((a & b).count_ones()))
                .sum(),
            Self::Sum(fields) => fields
                .iter()
                .fold(0, |sum, field| sum.wrapping_add(field.code(position))),
        }
    }
}

/// One thread's part in a round.
struct Worker {
    scratch: Scratch,
    /// The entries that it has made for each shard.
    outboxes: Vec<Vec<u64>>,
    /// The counts of the goals that it has met.
    plans: BigUint,
}

impl Worker {
    fn expand(&mut self, sweep: &Sweep, entries: &[u64]) -> Result<(), PlanError> {
        match sweep.shape {
            Shape { words: 1, limbs: 1 } => {
                self.expand_shaped(sweep, Shape { words: 1, limbs: 1 }, entries)
            }
            shape => self.expand_shaped(sweep, shape, entries),
        }
    }

    #[inline(always)]
    fn expand_shaped(
        &mut self,
        sweep: &Sweep,
        shape: Shape,
        entries: &[u64],
    ) -> Result<(), PlanError> {
        let Self {
            scratch,
            outboxes,
            plans,
        } = self;
        let machine = &sweep.task.machine;
        let last_shard = outboxes.len() - 1;
        let mut reduced = vec![0; shape.words];
        let reduced = &mut reduced[..shape.words];
        let control = &sweep.task.options.control;
        // The round looks for a stop before it uses what was made.
        for entry in entries
            .chunks_exact(shape.stride())
            .take_while(|_| control.stopped().is_none())
        {
            let (position, ways) = entry.split_at(shape.words);
            if machine.is_goal(position, scratch) {
                *plans += ways
                    .iter()
                    .rev()
                    .fold(BigUint::ZERO, |high, &limb| (high << 64u8) + limb);
            } else if !sweep.is_last {
                machine.for_each_move(
                    position,
                    scratch,
                    #[inline(always)]
                    |_, _, next| {
                        reduced.copy_from_slice(next);
                        sweep.merger.reduce(reduced);
                        let outbox = &mut outboxes[(hash(reduced) >> 32) as usize & last_shard];
                        outbox.extend_from_slice(reduced);
                        outbox.extend_from_slice(ways);
                    },
                )?;
            }
        }
        Ok(())
    }
}

struct Sweep<'a> {
    task: &'a Task,
    merger: Merger<'a>,
    shape: Shape,
    /// The entries of the present layer, in parts.
    layer: Vec<Vec<u64>>,
    depth: u64,
    is_last: bool,
}

impl Sweep<'_> {
    fn entries(&self) -> impl Iterator<Item = &[u64]> {
        self.layer
            .iter()
            .flat_map(|part| part.chunks_exact(self.shape.stride()))
    }

    fn len(&self) -> usize {
        self.layer.iter().map(Vec::len).sum::<usize>() / self.shape.stride()
    }

    /// The invariant that the whole layer has, if there is one.
    fn common(&self, invariant: &LayerInvariant) -> Option<u64> {
        let mut invariants = self.entries().map(|entry| invariant.of(entry));
        invariants
            .next()
            .filter(|&first| invariants.all(|other| other == first))
    }

    fn check_room(&self, bytes: usize) -> Result<(), Halt> {
        let bytes = bytes + self.len() * self.shape.stride() * size_of::<u64>();
        check_room(&self.task.options.control, bytes)
    }

    /// Moves on to the next layer, and gives the number of plans that end in this one.
    fn advance(&mut self, workers: &mut [Worker]) -> Result<BigUint, Halt> {
        loop {
            if let Ok(shards) = self.next_layer(workers)? {
                self.layer.clear();
                self.layer.extend(
                    shards
                        .into_iter()
                        .map(|shard| shard.into_entries(self.shape)),
                );
                self.depth += 1;
                return Ok(workers.iter().map(|worker| &worker.plans).sum());
            }
            let wider = Shape {
                limbs: self.shape.limbs + 1 + self.shape.limbs / 4,
                ..self.shape
            };
            let stride = self.shape.stride();
            let zeros = vec![0; wider.limbs - self.shape.limbs];
            for part in &mut self.layer {
                *part = part
                    .chunks_exact(stride)
                    .flat_map(|entry| entry.iter().chain(&zeros))
                    .copied()
                    .collect();
            }
            self.shape = wider;
        }
    }

    fn next_layer(&self, workers: &mut [Worker]) -> Result<Result<Vec<CountTable>, Carry>, Halt> {
        let tuning = self.task.tuning();
        let shape = self.shape;
        let len = self.len();
        let is_large = len * shape.stride() > tuning.quick_positions;
        let (shard_count, threads) = if is_large {
            (1 << tuning.layer_shard_bits, workers.len())
        } else {
            (1, 1)
        };
        let mut batch = tuning
            .quick_positions
            .div_ceil(shape.stride())
            .max(tuning.largest_round.min(len / tuning.layer_rounds));
        if let Some(limit) = self.task.options.control.memory_limit() {
            batch =
                batch.min(limit / (tuning.room_per_expanded * shape.stride() * size_of::<u64>()));
        }
        for worker in &mut *workers {
            worker.plans = BigUint::ZERO;
            worker.outboxes = vec![Vec::new(); shard_count];
        }
        let slots = CountTable::slots_for(len / shard_count);
        self.check_room(shard_count * slots * shape.stride() * size_of::<u64>())?;
        let mut shards: Vec<_> = (0..shard_count)
            .map(|_| CountTable::new(shape, slots, self.depth as usize))
            .collect();
        let batches: Vec<_> = self
            .layer
            .iter()
            .flat_map(|part| part.chunks(batch.div_ceil(threads).max(1) * shape.stride()))
            .collect();
        let longest = batches
            .iter()
            .map(|entries| entries.len() / shape.stride())
            .max()
            .unwrap_or(1);
        for round in batches.chunks((batch / longest).next_multiple_of(threads).max(1)) {
            let jobs = workers
                .iter_mut()
                .zip(round.chunks(round.len().div_ceil(threads)));
            run_all(jobs, threads, |(worker, batches)| {
                batches
                    .iter()
                    .try_for_each(|entries| worker.expand(self, entries))
            })
            .into_iter()
            .collect::<Result<(), _>>()?;
            self.make_room(&mut shards, workers)?;
            let mut numbered: Vec<_> = shards.iter_mut().enumerate().collect();
            let stored = run_all(
                numbered.chunks_mut(shard_count.div_ceil(threads)),
                threads,
                |shards| {
                    for (number, shard) in shards {
                        for worker in &*workers {
                            let entries = &worker.outboxes[*number];
                            // A shape that the compiler knows spares the commonest entries their
                            // loops.
                            match shape {
                                Shape { words: 1, limbs: 1 } => {
                                    shard.add_all(Shape { words: 1, limbs: 1 }, entries)?
                                }
                                _ => shard.add_all(shape, entries)?,
                            }
                        }
                    }
                    Ok::<_, Carry>(())
                },
            );
            if stored.iter().any(Result::is_err) {
                return Ok(Err(Carry));
            }
            for outbox in workers.iter_mut().flat_map(|worker| &mut worker.outboxes) {
                outbox.clear();
            }
            let positions = round
                .iter()
                .map(|entries| entries.len() / shape.stride())
                .sum::<usize>();
            self.task.options.control.report(positions as u64, 0);
        }
        Ok(Ok(shards))
    }

    /// Grows each shard that the workers' entries might overfill.
    fn make_room(&self, shards: &mut [CountTable], workers: &[Worker]) -> Result<(), Halt> {
        let outboxes = workers
            .iter()
            .flat_map(|worker| &worker.outboxes)
            .map(|outbox| outbox.capacity() * size_of::<u64>());
        let mut bytes = outboxes.chain(shards.iter().map(CountTable::bytes)).sum();
        for (number, shard) in shards.iter_mut().enumerate() {
            let more = workers
                .iter()
                .map(|worker| worker.outboxes[number].len())
                .sum::<usize>()
                / self.shape.stride();
            if !shard.has_room_for(more) {
                let slots = CountTable::slots_for((shard.len() + more) * 3 / 2 + 1);
                bytes += slots * self.shape.stride() * size_of::<u64>();
                self.check_room(bytes)?;
                bytes -= shard.bytes();
                *shard = shard.resized(self.shape, slots);
            }
        }
        self.check_room(bytes)
    }
}

/// Adds the plans in `scope` to `total`, until it reaches `limit`.
///
/// False if this puzzle cannot be counted by layers of at most `widest` positions.
pub(super) fn count(
    task: &Task,
    scope: Scope,
    limit: Option<u64>,
    widest: usize,
    total: &mut BigUint,
    nodes: &mut u64,
) -> Result<bool, Halt> {
    let machine = &task.machine;
    let Some(start) = &machine.start else {
        return Ok(true);
    };
    if scope == Scope::Cheapest && (machine.has_estimate() || machine.even_cost().is_none()) {
        return Ok(false);
    }
    let shape = Shape {
        words: start.len(),
        limbs: 1,
    };
    let layer = vec![[&start[..], &[1]].concat()];
    let mut sweep = Sweep {
        task,
        merger: task.merger_for_counts(scope),
        shape,
        layer,
        depth: 0,
        is_last: false,
    };
    let worker = |_| Worker {
        scratch: machine.scratch(),
        outboxes: Vec::new(),
        plans: BigUint::ZERO,
    };
    let mut workers: Vec<_> = (0..task.threads()).map(worker).collect();
    let mut invariants =
        Vec::from(LayerInvariant::candidates(machine).map(|invariant| (invariant, HashSet::new())));
    let mut seen_bytes = 0;
    while sweep.len() > 0 {
        // A limit on moves ends the sweep, whatever repeats.
        invariants.retain_mut(|(invariant, seen)| {
            sweep
                .common(invariant)
                .is_some_and(|common| seen.insert(common))
        });
        if invariants.is_empty() && (scope == Scope::Cheapest || task.max_moves.is_none())
            || sweep.len() > widest
        {
            return Ok(false);
        }
        if sweep.depth > 1 {
            invariants.truncate(1);
        }
        seen_bytes += 4 * size_of::<u64>() * invariants.len();
        sweep.check_room(seen_bytes)?;
        sweep.is_last = task.max_moves == Some(sweep.depth);
        *nodes += sweep.len() as u64;
        *total += sweep.advance(&mut workers)?;
        if limit.is_some_and(|limit| *total >= limit.into())
            || scope == Scope::Cheapest && *total > BigUint::ZERO
        {
            let cost = machine
                .even_cost()
                .unwrap_or(0)
                .saturating_mul(sweep.depth - 1);
            let fits = scope == Scope::All || i64::try_from(cost).is_ok();
            return if fits {
                Ok(true)
            } else {
                Err(PlanError::CostOverflow.into())
            };
        }
    }
    Ok(true)
}

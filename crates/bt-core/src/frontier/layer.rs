//! The states after one step, each with its count or its least cost, and the making of the next.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use num_bigint::BigUint;

use super::batch::BATCH;
use super::meter::{Halt, Meter};
use super::plan::{Arrival, Plan};
use super::table::{INDEX_BYTES, Table, hash};

/// What is kept of the ways to reach a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weight {
    Count,
    LeastCost,
}

#[derive(Clone)]
pub(crate) struct Layer {
    /// Rows of a state and its weight, lowest word first. Their order depends on the threads.
    shards: Vec<Vec<u64>>,
    shape: Shape,
    /// The sum of the weights.
    pub total: BigUint,
}

#[derive(Clone, Copy)]
struct Shape {
    key_words: usize,
    weight_words: usize,
    weight: Weight,
}

impl Shape {
    #[inline(always)]
    fn stride(self) -> usize {
        self.key_words + self.weight_words
    }

    /// Adds `row` to `table`, or its weight to that of the same state.
    #[inline(always)]
    fn merge(self, row: &[u64], table: &mut Table) {
        let (number, was_there) = table.find_or_add(row, self.key_words);
        if !was_there {
            return;
        }
        let own = &mut table.rows[number * self.stride()..][self.key_words..self.stride()];
        let other = &row[self.key_words..];
        if self.weight == Weight::LeastCost {
            own[0] = own[0].min(other[0]);
            return;
        }
        let mut carry = 0;
        for (own, &other) in own.iter_mut().zip(other) {
            let sum = u128::from(*own) + u128::from(other) + carry;
            *own = sum as u64;
            carry = sum >> 64;
        }
    }
}

fn number(words: &[u64]) -> BigUint {
    BigUint::new(
        words
            .iter()
            .flat_map(|&word| [word as u32, (word >> 32) as u32])
            .collect(),
    )
}

impl Layer {
    /// Before the first step.
    pub fn start(plan: &Plan, weight: Weight) -> Self {
        let own = u8::from(weight == Weight::Count).into();
        Self::of(plan, weight, &[(vec![0; plan.key_words], own)])
    }

    /// The states must all differ.
    pub(super) fn of(plan: &Plan, weight: Weight, states: &[(Vec<u64>, BigUint)]) -> Self {
        let total: BigUint = states.iter().map(|state| &state.1).sum();
        let shape = Shape {
            key_words: plan.key_words,
            weight_words: total.iter_u64_digits().len().max(1),
            weight,
        };
        let mut rows = Vec::new();
        for (key, weight) in states {
            rows.extend(key);
            rows.extend(weight.iter_u64_digits());
            rows.resize(
                rows.len() + shape.weight_words - weight.iter_u64_digits().len(),
                0,
            );
        }
        Self {
            shards: vec![rows],
            shape,
            total,
        }
    }

    pub fn len(&self) -> usize {
        self.shards.iter().map(Vec::len).sum::<usize>() / self.shape.stride()
    }

    pub fn states(&self) -> impl Iterator<Item = (&[u64], BigUint)> {
        let rows = self
            .shards
            .iter()
            .flat_map(|rows| rows.chunks_exact(self.shape.stride()));
        rows.map(|row| {
            (
                &row[..self.shape.key_words],
                number(&row[self.shape.key_words..]),
            )
        })
    }

    /// The ways from this layer through `step` into the state `target`.
    pub fn arrivals(&self, plan: &Plan, step: usize, target: &[u64]) -> Vec<Arrival> {
        let stride = self.shape.stride();
        let mut arrivals = Vec::new();
        for rows in &self.shards {
            plan.for_each_arc(step, (rows, stride), |row, value, key, cost| {
                if key.iter().zip(target).all(|(a, b)| a == b) {
                    let (source, weight) = rows[row * stride..][..stride].split_at(plan.key_words);
                    arrivals.push(Arrival {
                        source: source.to_vec(),
                        value,
                        weight: number(weight) + cost,
                    });
                }
            });
        }
        arrivals
    }

    /// The layer after `step`.
    pub fn next(&self, plan: &Plan, step: usize, meter: &mut Meter) -> Result<Self, Halt> {
        let tuning = &meter.control.tuning.frontier;
        let work = self.len() as u64 * plan.work(step);
        meter.spend(work + tuning.step_work)?;
        let mut shape = self.shape;
        if shape.weight == Weight::Count {
            let most = &self.total * plan.steps[step].values;
            shape.weight_words = shape.weight_words.max(most.iter_u64_digits().len());
        }
        let threads = if work >= tuning.least_shared_work {
            meter.threads
        } else {
            1
        };
        let shards = if threads > 1 {
            (threads * tuning.shards_per_thread).next_power_of_two()
        } else {
            1
        };
        let new_table = |_| Mutex::new(Table::with_capacity(self.len() / shards, shape.stride()));
        let chunks = self
            .shards
            .iter()
            .flat_map(|rows| rows.chunks(BATCH * self.shape.stride()));
        let expansion = Expansion {
            plan,
            step,
            source: self.shape,
            chunks: chunks.collect(),
            next_chunk: AtomicUsize::new(0),
            tables: (0..shards).map(new_table).collect(),
            states: AtomicUsize::new(0),
            most_states: (meter.layer_bytes / (8 * shape.stride() + INDEX_BYTES))
                .min(i32::MAX as usize),
            meter,
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                let _ = std::thread::Builder::new().spawn_scoped(scope, || expansion.work(shape));
            }
            expansion.work(shape);
        });
        if expansion.is_over() {
            return Err(Halt::GivenUp);
        }
        let rows = |table: Mutex<Table>| {
            table
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner)
                .rows
        };
        let shards: Vec<_> = expansion.tables.into_iter().map(rows).collect();
        let mut total = BigUint::ZERO;
        for word in (shape.key_words..shape.stride()).rev() {
            let rows = shards
                .iter()
                .flat_map(|rows| rows.chunks_exact(shape.stride()));
            total = (total << 64) + rows.map(|row| u128::from(row[word])).sum::<u128>();
        }
        let next = Self {
            shards,
            shape,
            total,
        };
        meter.add_states(next.len());
        Ok(next)
    }
}

/// One step in progress. Threads take chunks of the old layer, and a state's hash picks its table.
struct Expansion<'a> {
    plan: &'a Plan,
    step: usize,
    source: Shape,
    chunks: Vec<&'a [u64]>,
    next_chunk: AtomicUsize,
    tables: Vec<Mutex<Table>>,
    states: AtomicUsize,
    most_states: usize,
    meter: &'a Meter,
}

impl Expansion<'_> {
    fn is_over(&self) -> bool {
        self.states.load(Relaxed) > self.most_states || self.meter.check().is_err()
    }

    /// The usual sizes each get their own copy of the loops, unrolled.
    fn work(&self, shape: Shape) {
        let sized = |key_words, weight_words| Shape {
            key_words,
            weight_words,
            ..shape
        };
        match (shape.key_words, shape.weight_words) {
            (1, 1) => self.work_in(sized(1, 1), &mut [0; 2]),
            (1, 2) => self.work_in(sized(1, 2), &mut [0; 3]),
            (2, 1) => self.work_in(sized(2, 1), &mut [0; 3]),
            (2, 2) => self.work_in(sized(2, 2), &mut [0; 4]),
            (1, words) => self.work_in(sized(1, words), &mut vec![0; shape.stride()]),
            _ => self.work_in(shape, &mut vec![0; shape.stride()]),
        }
    }

    #[inline(always)]
    fn work_in(&self, shape: Shape, row: &mut [u64]) {
        let Self {
            plan, step, source, ..
        } = *self;
        let kept = &plan.steps[step].kept[..shape.key_words];
        let full = self.meter.control.tuning.frontier.outbox_states * shape.stride();
        let mut batch = plan.batch();
        let mut outboxes = vec![Vec::new(); self.tables.len()];
        let last_shard = outboxes.len() - 1;
        while let Some(chunk) = self.chunks.get(self.next_chunk.fetch_add(1, Relaxed)) {
            batch.load(chunk, source.stride(), shape.key_words);
            for value in 0..plan.steps[step].values {
                if self.is_over() {
                    return;
                }
                plan.run(step, value, &mut batch);
                for &place in &batch.live {
                    let (key, weight) = row.split_at_mut(shape.key_words);
                    for word in 0..shape.key_words {
                        key[word] = batch.word(place, word) & kept[word];
                    }
                    let old = &chunk[usize::from(place) * source.stride()..]
                        [shape.key_words..source.stride()];
                    for (word, weight) in weight.iter_mut().enumerate() {
                        *weight = old.get(word).copied().unwrap_or(0);
                    }
                    // The cost is the first word after the state.
                    weight[0] += batch.word(place, shape.key_words);
                    // The tables use the lowest and the highest bits of the hash.
                    outboxes[(hash(key) >> 40) as usize & last_shard].extend_from_slice(row);
                }
                for (shard, outbox) in outboxes.iter_mut().enumerate() {
                    if outbox.len() >= full {
                        self.deliver(shape, shard, outbox);
                    }
                }
            }
        }
        for (shard, outbox) in outboxes.iter_mut().enumerate() {
            self.deliver(shape, shard, outbox);
        }
    }

    #[inline(always)]
    fn deliver(&self, shape: Shape, shard: usize, outbox: &mut Vec<u64>) {
        let mut table = self.tables[shard]
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let before = table.len();
        for row in outbox.chunks_exact(shape.stride()) {
            shape.merge(row, &mut table);
        }
        self.states.fetch_add(table.len() - before, Relaxed);
        outbox.clear();
    }
}

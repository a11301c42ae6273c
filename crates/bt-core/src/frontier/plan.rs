//! What each step does to a state.

use num_bigint::BigUint;

use super::batch::{BATCH, Batch, Field, Input, Operation, Slot};
use super::table::Table;

type Arcs = Vec<(usize, usize)>;

pub(crate) struct Step {
    /// How many values its variable has.
    pub values: usize,
    /// For each value, the bits that are set before the operations run.
    pub(super) presets: Vec<u64>,
    pub(super) operations: Vec<Operation>,
    /// The bits that later steps need.
    pub(super) kept: Vec<u64>,
}

/// Steps that no rule ties to any later one.
pub(super) struct Component {
    pub last: usize,
    /// The bits of the state before it that its count depends on. No later step needs them.
    pub context: Vec<u64>,
}

pub(crate) struct Plan {
    pub steps: Vec<Step>,
    /// By step: the component that starts there, if one is worth counting by itself.
    pub(super) components: Vec<Option<Component>>,
    /// By slot.
    pub(super) fields: Vec<Field>,
    /// The length of a state.
    pub(super) key_words: usize,
    /// That, and the words that last for one step only.
    pub(super) words: usize,
}

impl Plan {
    pub(super) fn batch(&self) -> Batch<'_> {
        Batch::new(&self.fields, self.words)
    }

    /// Takes the states that `batch` was loaded with through `step`, with the value of this number.
    pub(super) fn run(&self, step: usize, value: usize, batch: &mut Batch) {
        let step = &self.steps[step];
        batch.restart(&step.presets[value * self.words..][..self.words]);
        for operation in &step.operations {
            if batch.live.is_empty() {
                return;
            }
            operation(batch);
        }
    }

    /// Takes each of `rows` through `step` with each value. `visit` gets the number of the row and
    /// of the value, the new state and the cost.
    pub(super) fn for_each_arc(
        &self,
        step: usize,
        (rows, stride): (&[u64], usize),
        mut visit: impl FnMut(usize, usize, &[u64], u64),
    ) {
        let mut batch = self.batch();
        let mut key = vec![0; self.key_words];
        for (number, chunk) in rows.chunks(BATCH * stride).enumerate() {
            batch.load(chunk, stride, self.key_words);
            for value in 0..self.steps[step].values {
                self.run(step, value, &mut batch);
                for at in 0..batch.live.len() {
                    let place = batch.live[at];
                    for (word, kept) in self.steps[step].kept.iter().enumerate() {
                        key[word] = batch.word(place, word) & kept;
                    }
                    let cost = batch.row(place).get(Slot::COST);
                    visit(number * BATCH + usize::from(place), value, &key, cost);
                }
            }
        }
    }

    /// For each step and each state before it: the numbers of the values that may come, each with
    /// that of the state that follows. `None` if there are more than `most` in all.
    pub fn arcs(&self, mut most: usize) -> Option<Vec<Vec<Arcs>>> {
        let mut keys = vec![0; self.key_words];
        let mut steps = Vec::new();
        for step in 0..self.steps.len() {
            let mut states = vec![Vec::new(); keys.len() / self.key_words];
            let mut table = Table::default();
            self.for_each_arc(step, (&keys, self.key_words), |row, value, key, _| {
                states[row].push((value, table.find_or_add(key, key.len()).0));
            });
            most = most.checked_sub(states.iter().map(Vec::len).sum())?;
            steps.push(states);
            keys = table.rows;
        }
        Some(steps)
    }

    /// About the work of taking one state through `step`.
    pub fn work(&self, step: usize) -> u64 {
        let step = &self.steps[step];
        (step.values * (2 + (step.operations.len() + self.words) / 4)) as u64
    }

    /// How many bits of a state are in use after `step`.
    pub fn bits(&self, step: usize) -> u32 {
        self.steps[step]
            .kept
            .iter()
            .map(|word| word.count_ones())
            .sum()
    }

    /// The value of `input`, which outlasts the last step, in the state `key`.
    pub fn read(&self, input: Input, key: &[u64]) -> i64 {
        let field = self.fields[input.slot.0 as usize];
        input
            .low
            .wrapping_add_unsigned(key[field.word as usize] >> field.shift & field.mask)
    }
}

/// One way into a state.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Arrival {
    /// The state before.
    pub source: Vec<u64>,
    /// The number of the value.
    pub value: usize,
    /// How many assignments come this way, or their least cost.
    pub weight: BigUint,
}

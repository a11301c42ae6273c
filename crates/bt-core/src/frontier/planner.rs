//! Making a plan: the rules ask for slots and add operations, and then the slots are packed.

use super::batch::{Batch, Field, Input, Operation, Row, Slot};
use super::plan::{Component, Plan, Step};
use crate::tuning::FrontierTuning;

/// A slot is in use from the start of its first step to the end of its last.
struct Life {
    bits: u32,
    first: usize,
    last: usize,
    owner: usize,
}

pub(crate) struct Planner {
    /// By step: how many values its variable has.
    sizes: Vec<usize>,
    /// By slot.
    lives: Vec<Life>,
    /// By owner, which is one rule or expression: the steps that use it.
    touches: Vec<Vec<usize>>,
    /// By step.
    operations: Vec<Vec<Operation>>,
    presets: Vec<Vec<(Slot, Vec<u64>)>>,
}

pub(super) fn operation(keeps: impl Fn(&mut Row) -> bool + Send + Sync + 'static) -> Operation {
    Box::new(move |batch: &mut Batch| batch.retain(&keeps))
}

impl Planner {
    pub fn new(sizes: Vec<usize>) -> Self {
        let reserved = [Slot::NOTHING, Slot::COST].map(|_| Life {
            bits: 0,
            first: 0,
            last: 0,
            owner: 0,
        });
        Self {
            lives: reserved.into(),
            touches: vec![Vec::new()],
            operations: sizes.iter().map(|_| Vec::new()).collect(),
            presets: vec![Vec::new(); sizes.len()],
            sizes,
        }
    }

    pub fn steps(&self) -> usize {
        self.sizes.len()
    }

    /// What is added from now on belongs to another rule or expression.
    pub fn begin_owner(&mut self) {
        self.touches.push(Vec::new());
    }

    fn touch(&mut self, step: usize) {
        let owner = self.touches.len() - 1;
        self.touches[owner].push(step);
    }

    /// A slot for the numbers up to `most`.
    pub fn slot(&mut self, most: u64, first: usize, last: usize) -> Slot {
        if most == 0 {
            return Slot::NOTHING;
        }
        self.touch(first);
        self.touch(last);
        let owner = self.touches.len() - 1;
        self.lives.push(Life {
            bits: most.ilog2() + 1,
            first,
            last,
            owner,
        });
        Slot(self.lives.len() as u32 - 1)
    }

    /// Makes `slot` last until `step`, which may be one past the end.
    pub fn keep(&mut self, slot: Slot, step: usize) {
        if slot != Slot::NOTHING {
            let life = &mut self.lives[slot.0 as usize];
            life.last = life.last.max(step);
            self.touches[life.owner].push(step);
        }
    }

    pub(super) fn is_live(&self, slot: Slot, step: usize) -> bool {
        let life = &self.lives[slot.0 as usize];
        (life.first..=life.last).contains(&step)
    }

    /// At the start of `step`, sets the bits of `slot` that `codes` has for the variable's value.
    pub fn preset(&mut self, step: usize, slot: Slot, codes: Vec<u64>) {
        self.touch(step);
        self.presets[step].push((slot, codes));
    }

    /// An expression that has these values, for those of the variable of `step`.
    pub fn tabulate(&mut self, step: usize, values: &[i64]) -> Input {
        let low = values.iter().copied().min().unwrap_or(0);
        let codes: Vec<_> = values.iter().map(|value| value.abs_diff(low)).collect();
        let slot = self.slot(codes.iter().copied().max().unwrap_or(0), step, step);
        self.preset(step, slot, codes);
        Input { slot, low }
    }

    /// Runs `keeps` on each state at `step`, after all that was added before, and drops those that
    /// it refuses.
    pub fn filter(
        &mut self,
        step: usize,
        keeps: impl Fn(&mut Row) -> bool + Send + Sync + 'static,
    ) {
        self.add(step, operation(keeps));
    }

    pub(super) fn add(&mut self, step: usize, operation: Operation) {
        self.touch(step);
        self.operations[step].push(operation);
    }

    /// `None` if states would be too long.
    pub fn finish(mut self, tuning: &FrontierTuning) -> Option<Plan> {
        let steps = self.steps();
        let mut starting = vec![Vec::new(); steps];
        let mut ending = vec![Vec::new(); steps + 1];
        for (slot, life) in self
            .lives
            .iter()
            .enumerate()
            .filter(|(_, life)| life.bits > 0)
        {
            starting[life.first].push(slot);
            ending[life.last].push(slot);
        }
        // First fit, as for registers. Slots of one step are packed apart, after the cost.
        let mut fields = vec![Field::default(); self.lives.len()];
        let mut in_use = vec![0];
        let mut kept = Vec::new();
        let mut scratch_words = 1;
        for step in 0..steps {
            let mut scratch = vec![u64::MAX];
            for &slot in &starting[step] {
                let life = &self.lives[slot];
                let words = if life.last == step {
                    &mut scratch
                } else {
                    &mut in_use
                };
                fields[slot] = take_bits(words, life.bits);
                if words.len() > tuning.longest_state {
                    return None;
                }
            }
            for &slot in ending[step]
                .iter()
                .filter(|&&slot| self.lives[slot].first < step)
            {
                in_use[fields[slot].word as usize] &= !(fields[slot].mask << fields[slot].shift);
            }
            scratch_words = scratch_words.max(scratch.len());
            kept.push(in_use.clone());
        }
        let key_words = in_use.len();
        let words = key_words + scratch_words;
        if self.sizes.iter().sum::<usize>() * words > tuning.most_table_entries {
            return None;
        }
        fields[Slot::COST.0 as usize].mask = u64::MAX;
        for (field, life) in fields.iter_mut().zip(&self.lives) {
            if life.first == life.last && field.mask != 0 {
                field.word += key_words as u32;
            }
        }
        let components = self.components(&fields, &starting, key_words, tuning);
        let mut steps = Vec::new();
        for (step, mut kept) in kept.into_iter().enumerate() {
            kept.resize(key_words, 0);
            let mut presets = vec![0; self.sizes[step] * words];
            for (slot, codes) in &self.presets[step] {
                let field = fields[slot.0 as usize];
                for (preset, code) in presets.chunks_exact_mut(words).zip(codes) {
                    preset[field.word as usize] |= code << field.shift;
                }
            }
            let operations = std::mem::take(&mut self.operations[step]);
            steps.push(Step {
                values: self.sizes[step],
                presets,
                operations,
                kept,
            });
        }
        Some(Plan {
            steps,
            components,
            fields,
            key_words,
            words,
        })
    }

    /// By step: the last of the shortest run from there that uses no owner that a later step uses.
    fn closed_runs(&self) -> Vec<usize> {
        let steps = self.steps();
        let mut ends: Vec<_> = (0..=steps).collect();
        for touches in &self.touches {
            let last = touches.iter().copied().max().unwrap_or(0);
            for &step in touches {
                ends[step] = ends[step].max(last);
            }
        }
        for first in (0..steps).rev() {
            let mut next = first + 1;
            while next <= ends[first] {
                ends[first] = ends[first].max(ends[next]);
                next = ends[next] + 1;
            }
        }
        ends
    }

    /// A closed run is worth counting by itself if it reads little of the state, and the rest of
    /// the state would otherwise be carried through it.
    fn components(
        &self,
        fields: &[Field],
        starting: &[Vec<usize>],
        key_words: usize,
        tuning: &FrontierTuning,
    ) -> Vec<Option<Component>> {
        let ends = self.closed_runs();
        let owner_ends: Vec<_> = self
            .touches
            .iter()
            .map(|steps| steps.iter().copied().max().unwrap_or(0))
            .collect();
        let mut components = Vec::new();
        let mut live: Vec<usize> = Vec::new();
        for (first, &last) in ends[..self.steps()].iter().enumerate() {
            live.retain(|&slot| self.lives[slot].last >= first);
            let mut context = vec![0; key_words];
            let (mut own_bits, mut other_bits) = (0, 0);
            for &slot in &live {
                let Life { bits, owner, .. } = self.lives[slot];
                if owner_ends[owner] <= last {
                    own_bits += bits;
                    context[fields[slot].word as usize] |= fields[slot].mask << fields[slot].shift;
                } else {
                    other_bits += bits;
                }
            }
            let is_worthwhile = last < self.steps()
                && last - first + 1 >= tuning.shortest_component
                && other_bits > 0
                && own_bits <= tuning.most_context_bits.min(other_bits + 1);
            components.push(is_worthwhile.then_some(Component { last, context }));
            live.extend(&starting[first]);
        }
        components
    }
}

/// The first run of so many free bits within one of `words`, which it marks as in use.
fn take_bits(words: &mut Vec<u64>, bits: u32) -> Field {
    let mask = u64::MAX >> (64 - bits);
    for word in 0.. {
        if word == words.len() {
            words.push(0);
        }
        let used = words[word];
        if let Some(shift) =
            (used.trailing_ones()..=64 - bits).find(|shift| used & mask << shift == 0)
        {
            words[word] |= mask << shift;
            return Field {
                word: word as u32,
                shift,
                mask,
            };
        }
    }
    unreachable!("a new word has room")
}

//! Running propagators until none has anything left to remove: a queue in the manner of AC-3.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::elimination::contradiction;
use super::propagator::{Propagator, Wake};
use super::scratch::Scratch;
use super::store::{BOUNDS, FIXED, Store, VALUES, View};
use crate::support::grouped::Grouped;

struct Entry {
    propagator: Box<dyn Propagator>,
    /// Where the variables that it reads are in `scopes`.
    scope: Range<u32>,
    is_costly: bool,
}

struct Wiring {
    entries: Vec<Entry>,
    scopes: Vec<u32>,
    /// By variable: propagators, each with the tag that it is advised of once that is fixed.
    advisors: Grouped<(u32, u32)>,
    /// By variable: propagators, each with the event that it waits for.
    woken: Grouped<(u32, u8)>,
}

pub(crate) enum Fixpoint {
    Reached,
    /// This propagator failed.
    Conflict(usize),
    /// The work allowed ran out. Another call goes on from here.
    Paused,
}

#[derive(Clone)]
pub(crate) struct Network {
    wiring: Arc<Wiring>,
    /// The cheap propagators that are due, and the costly ones.
    queues: [VecDeque<u32>; 2],
    is_queued: Vec<bool>,
    scratch: Scratch,
}

impl Network {
    pub fn new(propagators: Vec<Box<dyn Propagator>>, store: &mut Store) -> Self {
        let mut scopes = Vec::new();
        let mut advisors = Vec::new();
        let mut woken = Vec::new();
        let mut wanted = vec![0; store.var_count()];
        let entry = |(propagator, number): (Box<dyn Propagator>, u32)| {
            let start = scopes.len();
            propagator.watch(&mut |view, wake| {
                let var = view.var as usize;
                let event = match wake {
                    Wake::Fixed | Wake::Advise(_) => FIXED,
                    Wake::Bounds => BOUNDS,
                    Wake::Values => VALUES,
                };
                match wake {
                    Wake::Advise(tag) => advisors.push((view.var, (number, tag as u32))),
                    _ if store.size_minus_one(view) == 0 => return,
                    _ => woken.push((view.var, (number, event))),
                }
                wanted[var] |= event;
                if scopes[start..].last() != Some(&view.var) {
                    scopes.push(view.var);
                }
            });
            Entry {
                is_costly: propagator.is_costly(),
                propagator,
                scope: start as u32..scopes.len() as u32,
            }
        };
        let entries: Vec<_> = propagators.into_iter().zip(0..).map(entry).collect();
        store.want(wanted);
        let vars = store.var_count();
        let advisors = Grouped::new(vars, advisors.iter().copied());
        let woken = Grouped::new(vars, woken.iter().copied());
        Self {
            is_queued: vec![false; entries.len()],
            queues: Default::default(),
            scratch: Scratch::default(),
            wiring: Arc::new(Wiring {
                entries,
                scopes,
                advisors,
                woken,
            }),
        }
    }

    pub fn scope(&self, propagator: usize) -> &[u32] {
        let Range { start, end } = self.wiring.entries[propagator].scope;
        &self.wiring.scopes[start as usize..end as usize]
    }

    /// Makes every propagator due, in a store that nothing has narrowed yet. Gives the one that
    /// fails, if one does.
    pub fn wake_all(&mut self, store: &mut Store) -> Option<usize> {
        let Wiring {
            entries, advisors, ..
        } = &*self.wiring;
        for (number, entry) in entries.iter().enumerate() {
            self.is_queued[number] = true;
            self.queues[usize::from(entry.is_costly)].push_back(number as u32);
        }
        let fixed: Vec<_> = (0..store.var_count())
            .filter(|&var| store.size_minus_one(View::of(var)) == 0)
            .collect();
        for var in fixed {
            for &(number, tag) in advisors.of(var) {
                if entries[number as usize]
                    .propagator
                    .advise(store, tag as usize)
                    .is_err()
                {
                    return Some(number as usize);
                }
            }
        }
        None
    }

    pub fn clear(&mut self) {
        for queue in &mut self.queues {
            for number in queue.drain(..) {
                self.is_queued[number as usize] = false;
            }
        }
    }

    /// Propagates until the store's work reaches `deadline`.
    pub fn run(&mut self, store: &mut Store, deadline: u64) -> Fixpoint {
        self.run_observed(store, deadline, |_, _| {})
    }

    /// As [`Self::run`], telling `observe` each propagator that has narrowed a variable, and that
    /// variable.
    pub fn run_observed(
        &mut self,
        store: &mut Store,
        deadline: u64,
        mut observe: impl FnMut(usize, usize),
    ) -> Fixpoint {
        let Wiring {
            entries,
            advisors,
            woken,
            ..
        } = &*self.wiring;
        let mut latest = None;
        loop {
            while let Some((var, events)) = store.next_change() {
                if let Some(propagator) = latest {
                    observe(propagator, var);
                }
                let woken = woken.of(var);
                store.work += 1 + woken.len() as u64 / 4;
                for &(number, event) in woken {
                    if events & event != 0 && !self.is_queued[number as usize] {
                        self.is_queued[number as usize] = true;
                        self.queues[usize::from(entries[number as usize].is_costly)]
                            .push_back(number);
                    }
                }
                if events & FIXED == 0 {
                    continue;
                }
                for &(number, tag) in advisors.of(var) {
                    if entries[number as usize]
                        .propagator
                        .advise(store, tag as usize)
                        .is_err()
                    {
                        return Fixpoint::Conflict(number as usize);
                    }
                }
            }
            if self.queues.iter().all(VecDeque::is_empty) {
                return Fixpoint::Reached;
            }
            if store.work >= deadline {
                return self
                    .eliminate(store)
                    .map_or(Fixpoint::Paused, Fixpoint::Conflict);
            }
            let Some(number) = self.queues.iter_mut().find_map(VecDeque::pop_front) else {
                continue;
            };
            let entry = &entries[number as usize];
            latest = Some(number as usize);
            self.is_queued[number as usize] = false;
            store.work += 2 + entry.scope.len() as u64 / 2;
            if entry
                .propagator
                .propagate(store, &mut self.scratch)
                .is_err()
            {
                return Fixpoint::Conflict(number as usize);
            }
        }
    }

    /// In a small model over huge domains: one of some linear propagators that contradict each
    /// other, if any do.
    fn eliminate(&self, store: &Store) -> Option<usize> {
        let entries = &self.wiring.entries;
        let tuning = store.tuning;
        let is_small = entries.len() <= tuning.most_eliminated_rules
            && entries
                .iter()
                .all(|entry| entry.scope.len() <= tuning.widest_eliminated_rule);
        let is_huge = |var| store.size_minus_one(View::of(var)) > tuning.eliminate_above;
        if !is_small || !(0..store.var_count()).any(is_huge) {
            return None;
        }
        let mut rows = Vec::new();
        for (number, entry) in entries.iter().enumerate() {
            let start = rows.len();
            entry.propagator.inequalities(store, &mut rows);
            for row in &mut rows[start..] {
                row.source = Some(number);
            }
        }
        contradiction(store, rows)
    }
}

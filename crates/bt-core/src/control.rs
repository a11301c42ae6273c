//! Stopping a search from outside, watching it, and learning how it ended.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use crate::tuning::Tuning;

/// Why a search ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    Time = 1,
    /// The memory ran out.
    Memory,
    /// The caller asked.
    Interrupt,
}

/// A handle that stops searches and reports their progress. Its clones share one state across
/// threads.
#[derive(Clone, Debug)]
pub struct Control {
    shared: Arc<Shared>,
    /// For one of several searches that share a question: whether another has answered it.
    is_retired: Option<Arc<AtomicBool>>,
    pub(crate) tuning: &'static Tuning,
    /// Whether every reduction is left out. See [`Options::plain`](crate::Options::plain).
    pub(crate) is_plain: bool,
}

impl Default for Control {
    fn default() -> Self {
        Self {
            shared: Arc::default(),
            is_retired: None,
            tuning: &Tuning::DEFAULT,
            is_plain: false,
        }
    }
}

#[derive(Debug, Default)]
struct Shared {
    stop: AtomicU8,
    /// 0 for no limit.
    memory_limit: AtomicUsize,
    nodes: AtomicU64,
    solutions: AtomicU64,
    /// The bits of an `f64`; 0 while unknown.
    share: AtomicU64,
    /// The best objective and its bound.
    objective: Mutex<(Option<i64>, Option<i64>)>,
    /// Tables that one search has made and others may need, the latest last.
    tables: Mutex<Vec<Table>>,
}

/// All that a table depends on, and the table.
type Table = (Vec<u8>, Arc<[u8]>);

/// How far the searches under one [`Control`] have come. Short searches report nothing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Nodes visited.
    pub nodes: u64,
    /// Solutions found.
    pub solutions: u64,
    /// An estimate, from 0 to 1, of how much of the current search is done.
    pub share: Option<f64>,
    /// The objective of the best solution that the current search has found.
    pub best: Option<i64>,
    /// A value that the objective has been proved unable to beat.
    pub bound: Option<i64>,
}

impl Control {
    /// A handle that has not stopped and sets no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every search under this handle end soon. The first reason given stays.
    pub fn stop(&self, reason: Stop) {
        let _ = self
            .shared
            .stop
            .compare_exchange(0, reason as u8, Relaxed, Relaxed);
    }

    /// Why searches must end, if they must.
    pub fn stopped(&self) -> Option<Stop> {
        let is_retired = self
            .is_retired
            .as_ref()
            .is_some_and(|flag| flag.load(Relaxed));
        [
            is_retired.then_some(Stop::Interrupt),
            Some(Stop::Time),
            Some(Stop::Memory),
            Some(Stop::Interrupt),
        ][usize::from(self.shared.stop.load(Relaxed))]
    }

    /// A handle that stops with this one, and can also be retired by itself.
    pub(crate) fn for_rival(&self) -> Self {
        Self {
            is_retired: Some(Arc::default()),
            ..self.clone()
        }
    }

    /// Stops the searches under a handle from [`Self::for_rival`], and no others.
    pub(crate) fn retire(&self) {
        if let Some(flag) = &self.is_retired {
            flag.store(true, Relaxed);
        }
    }

    /// `None` after a stop, so that optional work can leave with `?`.
    pub(crate) fn running(&self) -> Option<()> {
        self.stopped().is_none().then_some(())
    }

    /// The stop as an error, so that work can leave with `?` and say why.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        self.stopped().map_or(Ok(()), Err)
    }

    /// Asks searches to keep their large tables within `bytes`.
    pub fn limit_memory(&self, bytes: usize) {
        self.shared.memory_limit.store(bytes.max(1), Relaxed);
    }

    pub(crate) fn memory_limit(&self) -> Option<usize> {
        Some(self.shared.memory_limit.load(Relaxed)).filter(|&bytes| bytes > 0)
    }

    /// The table that `key` describes. The puzzles of a file often need the same, so a few are
    /// kept.
    pub(crate) fn shared_table(
        &self,
        key: Vec<u8>,
        make: impl FnOnce() -> Option<Arc<[u8]>>,
    ) -> Option<Arc<[u8]>> {
        let tables = || {
            self.shared
                .tables
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some((_, known)) = tables().iter().find(|own| own.0 == key) {
            return Some(known.clone());
        }
        let table = make()?;
        let tuning = &self.tuning.moves;
        let share = self
            .memory_limit()
            .map_or(usize::MAX, |limit| limit / tuning.pattern_share);
        let mut room = share.min(tuning.most_shared_bytes);
        let mut tables = tables();
        tables.push((key, table.clone()));
        let fits = |own: &&Table| {
            room.checked_sub(own.0.len() + own.1.len())
                .map(|left| room = left)
                .is_some()
        };
        let excess = tables.len() - tables.iter().rev().take_while(fits).count();
        tables.drain(..excess);
        Some(table)
    }

    /// The progress reported so far.
    pub fn progress(&self) -> Progress {
        let share = f64::from_bits(self.shared.share.load(Relaxed));
        let (best, bound) = *self
            .shared
            .objective
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        Progress {
            best,
            bound,
            nodes: self.shared.nodes.load(Relaxed),
            solutions: self.shared.solutions.load(Relaxed),
            share: (share > 0.0).then_some(share.min(1.0)),
        }
    }

    /// Adds work done since the last report.
    pub(crate) fn report(&self, nodes: u64, solutions: u64) {
        self.shared.nodes.fetch_add(nodes, Relaxed);
        self.shared.solutions.fetch_add(solutions, Relaxed);
    }

    pub(crate) fn report_objective(&self, best: Option<i64>, bound: Option<i64>) {
        *self
            .shared
            .objective
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = (best, bound);
    }

    pub(crate) fn report_share(&self, share: f64) {
        self.shared.share.store(share.to_bits(), Relaxed);
    }
}

/// What a search did. The same question gives the same figures on any processor and thread count.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The name of the strategy that gave the answer.
    pub strategy: &'static str,
    /// Nodes visited.
    pub nodes: u64,
}

impl<T> Outcome<T> {
    /// The same outcome with another value.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome {
            value: change(self.value),
            stopped: self.stopped,
            stats: self.stats,
        }
    }
}

/// The result of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Outcome<T> {
    /// The answer, or after an early stop what had been found by then.
    pub value: T,
    /// Why the search ended early, if it did.
    pub stopped: Option<Stop>,
    /// What the search did.
    pub stats: Stats,
}

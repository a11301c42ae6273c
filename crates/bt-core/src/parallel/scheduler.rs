//! Spreading one search over threads by splitting its tree, with results that do not depend on how
//! many there are.
//!
//! A piece of the search runs for a fixed amount of work, and what is left of it becomes new
//! pieces. Workers take the earliest waiting piece, and results are committed in the order of the
//! search tree.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use hashbrown::HashSet;

use crate::control::Control;
use crate::decision::Decision;
use crate::engines::{Branch, Engine, FailureWeights, Pause};
use crate::options::Options;
use crate::tuning::ParallelTuning;

#[derive(Clone)]
pub(crate) struct Piece {
    pub decisions: Vec<Decision>,
    pub weights: FailureWeights,
    pub share: f64,
}

impl Piece {
    pub fn whole(decisions: &[Decision]) -> Self {
        Self {
            decisions: decisions.to_vec(),
            weights: None,
            share: 1.0,
        }
    }

    /// What is left of this piece in the engine that ran it, if that can be cut into at most `most`
    /// pieces.
    pub fn rest(&self, engine: &dyn Engine, most: usize) -> Option<Vec<Self>> {
        let weights = engine.weights();
        let piece = |branch: Branch| Self {
            decisions: [&self.decisions[..], &branch.decisions].concat(),
            weights: weights.clone(),
            share: self.share * branch.share,
        };
        Some(engine.branches(most)?.into_iter().map(piece).collect())
    }
}

/// One thread's way to work on a piece.
pub(crate) trait Worker: Send {
    /// What all pieces read, and a commit may change.
    type Context: Copy + Send;
    type Result: Send;

    /// Runs the started engine for `budget` work, adding to `result` if an earlier slice of this
    /// piece gave one.
    fn run(
        &mut self,
        engine: &mut dyn Engine,
        budget: u64,
        context: Self::Context,
        result: Option<Self::Result>,
    ) -> (Self::Result, Pause);

    /// Whether holding this result takes much memory.
    fn is_large(_result: &Self::Result, _tuning: &ParallelTuning) -> bool {
        false
    }
}

/// What follows a commit.
pub(crate) enum Next<Context> {
    Continue,
    /// Work not yet committed is done again in this context.
    Redo(Context),
    End,
}

enum State<R> {
    Waiting,
    Running,
    Done {
        result: R,
        nodes: u64,
        is_long: bool,
    },
}

struct Entry<R> {
    id: u64,
    parent: u64,
    piece: Piece,
    /// The share that its own slice covered.
    share: f64,
    state: State<R>,
}

/// The pieces that cover exactly the work not yet committed, in order.
fn uncommitted<R>(entries: &[Entry<R>]) -> Vec<Piece> {
    let ids: HashSet<_> = entries.iter().map(|entry| entry.id).collect();
    entries
        .iter()
        .rev()
        .filter(|entry| !ids.contains(&entry.parent))
        .map(|entry| entry.piece.clone())
        .collect()
}

/// What is left after a commit.
#[derive(Clone, Copy)]
pub(crate) struct Rest<'a> {
    pub pieces: &'a dyn Fn() -> Vec<Piece>,
    /// About how much of the search is not, from 0 to 1.
    pub share_done: f64,
}

struct Queue<W: Worker, Commit> {
    /// The earliest piece is last.
    entries: Vec<Entry<W::Result>>,
    next_id: u64,
    long_results: usize,
    context: W::Context,
    commit: Commit,
    nodes: u64,
    share: f64,
    has_ended: bool,
    is_abandoned: bool,
    sleepers: usize,
}

impl<W: Worker, Commit: FnMut(W::Result, Rest) -> Next<W::Context>> Queue<W, Commit> {
    fn insert(&mut self, at: usize, parent: u64, pieces: Vec<Piece>) {
        let entries = pieces.into_iter().rev().map(|piece| {
            self.next_id += 1;
            Entry {
                id: self.next_id,
                parent,
                share: piece.share,
                piece,
                state: State::Waiting,
            }
        });
        self.entries.splice(at..at, entries);
    }

    fn claim(&mut self, most_ahead: usize) -> Option<(u64, Piece)> {
        let reach = if self.long_results < most_ahead {
            usize::MAX
        } else {
            1
        };
        let entry = self
            .entries
            .iter_mut()
            .rev()
            .take(reach)
            .find(|entry| matches!(entry.state, State::Waiting))?;
        entry.state = State::Running;
        Some((entry.id, entry.piece.clone()))
    }

    fn finish(
        &mut self,
        id: u64,
        result: W::Result,
        nodes: u64,
        rest: Vec<Piece>,
        control: &Control,
    ) {
        // A piece that is gone was to be redone.
        let Some(at) = self.entries.iter().rposition(|entry| entry.id == id) else {
            return;
        };
        let is_long = !rest.is_empty() || W::is_large(&result, &control.tuning.parallel);
        self.long_results += usize::from(is_long);
        self.entries[at].share -= rest.iter().map(|piece| piece.share).sum::<f64>();
        self.entries[at].state = State::Done {
            result,
            nodes,
            is_long,
        };
        self.insert(at, id, rest);
        while !self.has_ended
            && let Some(entry) = self
                .entries
                .pop_if(|entry| matches!(entry.state, State::Done { .. }))
            && let State::Done {
                result,
                nodes,
                is_long,
            } = entry.state
        {
            self.long_results -= usize::from(is_long);
            self.nodes += nodes;
            self.share += entry.share;
            control.report(nodes, 0);
            control.report_share(self.share);
            let rest = Rest {
                pieces: &|| uncommitted(&self.entries),
                share_done: self.share,
            };
            match (self.commit)(result, rest) {
                Next::Continue => {}
                Next::End => self.has_ended = true,
                Next::Redo(context) => {
                    let pieces = uncommitted(&self.entries);
                    self.context = context;
                    self.long_results = 0;
                    self.entries.clear();
                    self.insert(0, 0, pieces);
                }
            }
        }
        self.has_ended |= self.entries.is_empty();
    }
}

struct Shared<'a, W: Worker, Commit> {
    queue: Mutex<Queue<W, Commit>>,
    changed: Condvar,
    control: &'a Control,
    threads: usize,
}

impl<W: Worker, Commit> Shared<'_, W, Commit> {
    fn lock(&self) -> MutexGuard<'_, Queue<W, Commit>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Releases the other workers when one leaves, by a stop or by a panic in the caller's code.
struct Leaving<'a, 'b, W: Worker, Commit>(&'a Shared<'b, W, Commit>);

impl<W: Worker, Commit> Drop for Leaving<'_, '_, W, Commit> {
    fn drop(&mut self) {
        self.0.lock().is_abandoned = true;
        self.0.changed.notify_all();
    }
}

impl<W: Worker, Commit: FnMut(W::Result, Rest) -> Next<W::Context>> Shared<'_, W, Commit> {
    fn work(&self, engine: &mut dyn Engine, mut worker: W) {
        let budget = engine.turn(self.control.tuning);
        let _leaving = Leaving(self);
        let mut queue = self.lock();
        while !queue.has_ended && !queue.is_abandoned {
            let Some((id, piece)) =
                queue.claim(self.control.tuning.parallel.results_ahead * self.threads)
            else {
                queue.sleepers += 1;
                queue = self
                    .changed
                    .wait(queue)
                    .unwrap_or_else(PoisonError::into_inner);
                queue.sleepers -= 1;
                continue;
            };
            let context = queue.context;
            drop(queue);
            engine.start(&piece.decisions, &piece.weights);
            let mut so_far = None;
            let (result, rest) = loop {
                let (result, pause) = worker.run(engine, budget, context, so_far);
                if self.control.stopped().is_some() {
                    return;
                }
                if pause == Pause::Finished {
                    break (result, Vec::new());
                }
                match piece.rest(engine, usize::MAX) {
                    Some(rest) => break (result, rest),
                    None => so_far = Some(result),
                }
            };
            queue = self.lock();
            queue.finish(id, result, engine.take_nodes(), rest, self.control);
            if queue.sleepers > 0 {
                self.changed.notify_all();
            }
        }
    }
}

/// How a search ended.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    pub nodes: u64,
    /// False if it was stopped from outside.
    pub is_complete: bool,
}

/// The threads that a search may use, and the handle that stops it.
#[derive(Clone, Copy)]
pub(crate) struct Scheduler<'a> {
    pub threads: usize,
    pub control: &'a Control,
}

impl<'a> Scheduler<'a> {
    pub fn of(options: &'a Options) -> Self {
        Self {
            threads: options.extra_threads + 1,
            control: &options.control,
        }
    }

    /// Works through `pieces`, passing each result to `commit` in order, and gives those left after
    /// a stop.
    pub fn run_pieces<W: Worker + Clone>(
        self,
        engine: &mut dyn Engine,
        pieces: Vec<Piece>,
        (worker, context): (W, W::Context),
        commit: impl FnMut(W::Result, Rest) -> Next<W::Context> + Send,
    ) -> (Ending, Vec<Piece>) {
        let share = 1.0 - pieces.iter().map(|piece| piece.share).sum::<f64>();
        let mut queue = Queue::<W, _> {
            entries: Vec::new(),
            next_id: 0,
            long_results: 0,
            context,
            commit,
            nodes: 0,
            share,
            has_ended: pieces.is_empty(),
            is_abandoned: false,
            sleepers: 0,
        };
        queue.insert(0, 0, pieces);
        let shared = Shared {
            queue: Mutex::new(queue),
            changed: Condvar::new(),
            control: self.control,
            threads: self.threads,
        };
        if self.threads > 1 {
            // Each thread makes its own copies, so that what it writes shares no cache line with
            // what another reads.
            let engine = &*engine;
            let worker = Mutex::new(worker.clone());
            let work = || {
                let worker = worker
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .clone();
                shared.work(&mut *engine.fork(), worker);
            };
            std::thread::scope(|scope| {
                for _ in 0..self.threads {
                    let _ = std::thread::Builder::new().spawn_scoped(scope, work);
                }
            });
        }
        // This finds work left only on one thread, or if the system granted no other.
        shared.work(engine, worker);
        engine.take_nodes();
        let queue = shared.lock();
        (
            Ending {
                nodes: queue.nodes,
                is_complete: queue.has_ended,
            },
            if queue.has_ended {
                Vec::new()
            } else {
                uncommitted(&queue.entries)
            },
        )
    }

    /// Searches from `decisions`: on this thread while the search is short, and then in pieces.
    /// `commit` gets each result, and about how much of the search is done.
    pub fn run<W: Worker + Clone>(
        self,
        engine: &mut dyn Engine,
        decisions: &[Decision],
        (mut worker, mut context): (W, W::Context),
        mut commit: impl FnMut(W::Result, f64) -> Next<W::Context> + Send,
    ) -> Ending {
        engine.start(decisions, &None);
        let budget = engine.turn(self.control.tuning);
        let mut nodes = 0;
        loop {
            let (result, pause) = worker.run(engine, budget, context, None);
            let slice_nodes = engine.take_nodes();
            nodes += slice_nodes;
            let may_go_on = pause != Pause::Finished && self.control.stopped().is_none();
            let most = self.control.tuning.parallel.most_first_pieces;
            let rest = may_go_on
                .then(|| Piece::whole(decisions).rest(engine, most))
                .flatten();
            let share_left: f64 = rest.iter().flatten().map(|piece| piece.share).sum();
            let next = commit(
                result,
                if rest.is_some() {
                    1.0 - share_left
                } else {
                    0.0
                },
            );
            let is_complete = pause == Pause::Finished || matches!(next, Next::End);
            if is_complete || self.control.stopped().is_some() {
                return Ending { nodes, is_complete };
            }
            if let Next::Redo(changed) = next {
                context = changed;
            }
            self.control.report(slice_nodes, 0);
            if let Some(pieces) = rest {
                let (ending, _) =
                    self.run_pieces(engine, pieces, (worker, context), |result, rest| {
                        commit(result, rest.share_done)
                    });
                return Ending {
                    nodes: nodes + ending.nodes,
                    ..ending
                };
            }
        }
    }
}

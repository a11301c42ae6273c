//! Rendering the solutions of one engine on many threads, and writing them in order.

use std::sync::Mutex;

use super::scheduler::{Ending, Next, Scheduler, Worker};
use crate::control::Control;
use crate::decision::Decision;
use crate::engines::{Engine, Pause, Sink};
use crate::tuning::ParallelTuning;

struct Chunk<E> {
    bytes: Vec<u8>,
    solutions: u64,
    /// Where each solution ends, kept only under a limit.
    ends: Vec<usize>,
    error: Option<E>,
}

#[derive(Clone)]
struct Lister<'a, R> {
    render: R,
    limit: Option<u64>,
    control: &'a Control,
    /// Written buffers, reused because fresh memory is slow to touch.
    spare: &'a Mutex<Vec<Vec<u8>>>,
}

impl<E: Send, R: FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Send> Worker
    for Lister<'_, R>
{
    type Context = ();
    type Result = Chunk<E>;

    fn run(
        &mut self,
        engine: &mut dyn Engine,
        budget: u64,
        (): (),
        so_far: Option<Chunk<E>>,
    ) -> (Chunk<E>, Pause) {
        let mut chunk = so_far.unwrap_or_else(|| {
            let bytes = self
                .spare
                .lock()
                .ok()
                .and_then(|mut spare| spare.pop())
                .unwrap_or_default();
            Chunk {
                bytes,
                solutions: 0,
                ends: Vec::new(),
                error: None,
            }
        });
        let tuning = &self.control.tuning.parallel;
        let mut visit = |values: &[i64], unchanged| {
            let start = chunk.bytes.len();
            if let Err(error) = (self.render)(values, unchanged, &mut chunk.bytes) {
                chunk.bytes.truncate(start);
                chunk.error = Some(error);
                return false;
            }
            chunk.solutions += 1;
            if self.limit.is_some() {
                chunk.ends.push(chunk.bytes.len());
            }
            // Rendering may take far longer than the search that a slice measures.
            chunk.bytes.len() < tuning.chunk_bytes
                && Some(chunk.solutions) != self.limit
                && self.control.stopped().is_none()
        };
        let pause = engine.run(budget, &mut Sink::Visit(&mut visit));
        let ends_the_list = chunk.error.is_some() || Some(chunk.solutions) == self.limit;
        (
            chunk,
            if ends_the_list {
                Pause::Finished
            } else {
                pause
            },
        )
    }

    fn is_large(chunk: &Chunk<E>, tuning: &ParallelTuning) -> bool {
        chunk.bytes.len() > tuning.large_chunk_bytes
    }
}

/// Writes the solutions up to a `limit` above 0, and says how many.
pub(crate) fn list<E: Send>(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    decisions: &[Decision],
    limit: Option<u64>,
    render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Clone + Send,
    mut write: impl FnMut(&[u8]) -> Result<(), E> + Send,
) -> Result<(u64, Ending), E> {
    let spare = Mutex::new(Vec::new());
    let mut total = 0;
    let mut error = None;
    let ending = scheduler.run(
        engine,
        decisions,
        (
            Lister {
                render,
                limit,
                control: scheduler.control,
                spare: &spare,
            },
            (),
        ),
        |mut chunk, _| {
            if let Some(wanted) = limit
                .map(|limit| limit - total)
                .filter(|&wanted| wanted <= chunk.solutions)
            {
                chunk.bytes.truncate(chunk.ends[wanted as usize - 1]);
                chunk.solutions = wanted;
                chunk.error = None;
            }
            total += chunk.solutions;
            scheduler.control.report(0, chunk.solutions);
            error = chunk.error;
            if !chunk.bytes.is_empty()
                && let Err(failure) = write(&chunk.bytes)
            {
                error = Some(failure);
            }
            chunk.bytes.clear();
            if let Ok(mut spare) = spare.lock()
                && spare.len() < 2 * scheduler.threads
            {
                spare.push(chunk.bytes);
            }
            if error.is_some() || Some(total) == limit {
                Next::End
            } else {
                Next::Continue
            }
        },
    );
    match error {
        Some(error) => Err(error),
        None => Ok((total, ending)),
    }
}

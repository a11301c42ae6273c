//! Writing results: in the order of the puzzles, whichever thread found them.

use bt_render::protocol::{self, Cut, Ending, Extras, SHARD_VERSION, Trailer};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use bt_compiler::Problem;
use bt_core::{Solver, Stats, Stop};
use bt_lower::input::Warning;

use crate::args::Format;
use crate::failure::{Failure, Status, incomplete, rendered, say};
use crate::invocation::{Case, Invocation};
use crate::shard::Shard;
use crate::stdout::{print, print_solutions};
use crate::tuning::TUNING;
use crate::verified::Verified;
use crate::watchdog;

#[derive(Default)]
struct Held {
    results: Vec<u8>,
    messages: String,
    warnings: Vec<Warning>,
    is_last: bool,
    suggests_why: bool,
    verified: Verified,
    status: Status,
}

#[derive(Default)]
struct Queue {
    next: u64,
    finished: BTreeMap<u64, Held>,
    status: Status,
    /// Nothing more is written after a stop or a failed write.
    is_closed: bool,
    error: Option<io::Error>,
    suggests_why: bool,
    verified: Verified,
    /// How many lines have been written, if they are counted.
    lines: Option<u64>,
    /// The causes of the warnings that have been written.
    warned: BTreeSet<String>,
}

impl Queue {
    fn warn(&mut self, warning: Warning) {
        if !self.is_closed && self.warned.insert(warning.cause) {
            say(&rendered(&warning.report));
        }
    }

    fn send(&mut self, bytes: &[u8], print: impl FnOnce(&[u8]) -> io::Result<()>) {
        if !self.is_closed {
            if let Some(lines) = &mut self.lines {
                *lines += bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
            }
            self.error = print(bytes).err();
            self.is_closed = self.error.is_some();
        }
    }

    fn write(&mut self, held: &mut Held) {
        for warning in held.warnings.drain(..) {
            self.warn(warning);
        }
        if held.status >= Status::Limited {
            // These results end with the stop's own line.
            watchdog::take_stopped_line();
        }
        self.send(&held.results, |bytes| print(bytes));
        if !self.is_closed {
            say(&held.messages);
            self.status = self.status.max(held.status);
            self.suggests_why |= held.suggests_why;
            self.verified.add(std::mem::take(&mut held.verified));
            self.is_closed = held.is_last || held.status >= Status::Limited;
        }
        held.results.clear();
        held.messages.clear();
    }
}

/// Standard output and error, shared by numbered turns.
pub struct Printer {
    queue: Mutex<Queue>,
    advanced: Condvar,
}

impl Printer {
    pub fn new(invocation: &Invocation) -> Self {
        let has_trailer = invocation.args.shard.is_some() && invocation.args.format == Format::Json;
        Self {
            queue: Mutex::new(Queue {
                lines: has_trailer.then_some(0),
                ..Queue::default()
            }),
            advanced: Condvar::new(),
        }
    }

    fn wait_for(&self, turn: u64) -> MutexGuard<'_, Queue> {
        let queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        self.advanced
            .wait_while(queue, |queue| queue.next < turn && !queue.is_closed)
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_closed(&self) -> bool {
        self.wait_for(0).is_closed
    }

    /// Turns are numbered from 0, and every one must be taken.
    pub fn turn(&self, number: u64) -> Out<'_> {
        Out {
            printer: self,
            number,
            held: Held::default(),
        }
    }

    /// Ends a shard's JSON with its trailer, and gives the highest status of all turns.
    pub fn finish(self, invocation: &Invocation, cut: Cut) -> Result<Status, Failure> {
        let Queue {
            error,
            status,
            lines,
            is_closed,
            suggests_why,
            verified,
            ..
        } = self
            .queue
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(error) = error {
            return Err(error.into());
        }
        say(&verified.summary());
        if suggests_why {
            say("`bt why`, with the same spec and input, shows what conflicts\n");
        }
        if let Some(lines) = lines
            && let Some(Shard { number, of }) = invocation.args.shard
            && let Some((command, limit)) = invocation.work
        {
            let trailer = Trailer {
                version: SHARD_VERSION,
                shard: number,
                of,
                command,
                cut,
                limit,
                fingerprint: invocation.fingerprint.hex(),
                lines,
                finished: !is_closed,
                status: status as u8,
            };
            print(trailer.line())?;
        }
        Ok(status)
    }
}

/// One turn at writing. What it holds is written when it is dropped, or as soon as its turn has
/// come.
pub struct Out<'a> {
    printer: &'a Printer,
    number: u64,
    held: Held,
}

impl Drop for Out<'_> {
    fn drop(&mut self) {
        let mut queue = self
            .printer
            .wait_for(self.number.saturating_sub(TUNING.most_waiting_turns));
        queue
            .finished
            .insert(self.number, std::mem::take(&mut self.held));
        loop {
            let next = queue.next;
            let Some(mut held) = queue.finished.remove(&next) else {
                break;
            };
            queue.write(&mut held);
            queue.next += 1;
        }
        self.printer.advanced.notify_all();
    }
}

impl Out<'_> {
    pub fn push(&mut self, bytes: impl AsRef<[u8]>) {
        self.held.results.extend_from_slice(bytes.as_ref());
    }

    pub fn push_line(&mut self, line: impl Display) {
        let _ = writeln!(self.held.results, "{line}");
    }

    /// Adds to a list that may be long: it is written at once if this turn has come, and never held
    /// without bound.
    pub fn stream(&mut self, bytes: &[u8]) -> io::Result<()> {
        let is_full = self.held.results.len() + bytes.len() > TUNING.most_held_bytes;
        let mut queue = self.printer.wait_for(if is_full { self.number } else { 0 });
        // Later turns of a batch are mostly many short lists, which are better written together.
        if queue.next == self.number && (is_full || self.number == 0) {
            queue.write(&mut self.held);
            queue.send(bytes, print_solutions);
        } else {
            self.push(bytes);
        }
        if queue.is_closed {
            Err(io::ErrorKind::BrokenPipe.into())
        } else {
            Ok(())
        }
    }

    /// Writes what the first turn holds so far. False once nothing more can be written.
    pub fn flush(&mut self) -> bool {
        let mut queue = self.printer.wait_for(self.number);
        queue.write(&mut self.held);
        !queue.is_closed
    }

    /// Adds to standard error.
    pub fn say(&mut self, message: &str) {
        self.held.messages.push_str(message);
    }

    /// Adds a warning, unless an earlier puzzle has had its like. The first turn may be one long
    /// search, so its warnings do not wait.
    pub fn warn(&mut self, warning: Warning) {
        if self.number == 0 {
            self.printer.wait_for(0).warn(warning);
        } else {
            self.held.warnings.push(warning);
        }
    }

    pub fn note_verified(&mut self, verified: Verified) {
        self.held.verified.add(verified);
    }

    /// Says that a second proof was stopped. Nothing is written after that, so it follows the answer.
    pub fn unverified(&mut self, stop: Stop) {
        let reason = incomplete(stop).trim_end();
        self.say(&format!("{reason}, so the answer is not verified\n"));
        self.raise(stop.into());
    }

    /// Whether nothing is written before this turn's output.
    pub fn is_first(&self) -> bool {
        self.number == 0
    }

    pub fn status(&self) -> Status {
        self.held.status
    }

    pub fn raise(&mut self, status: Status) {
        self.held.status = self.held.status.max(status);
    }

    /// Reports a puzzle that has no answer, with a line in its place.
    pub fn fail(&mut self, failure: &Failure, format: Format, is_from_file: bool) {
        match failure {
            Failure::Stopped(_) => self.push(format.line_in_place_of_result(Ending::Stopped)),
            _ if is_from_file || format == Format::Json => {
                self.push(format.line_in_place_of_result(Ending::Error))
            }
            _ => {}
        }
        self.say(&failure.text());
        self.raise(failure.status());
    }

    /// Reports a failure after which no other turn is written.
    pub fn abandon(mut self, failure: &Failure) {
        self.say(&failure.text());
        self.raise(failure.status());
        self.held.is_last = true;
    }

    pub fn no_solution(&mut self, case: &Case) {
        match case.args.format {
            Format::Text => self.push_line("no solution"),
            Format::Line | Format::Notation => self.push_line("none"),
            Format::Json => {}
            _ => self.say("no solution\n"),
        }
        self.held.suggests_why |= matches!(case.program.problem(), Problem::Constraints(_));
    }

    /// Ends a puzzle's output. `ending` is what JSON calls the search if it has finished.
    pub fn conclude(
        &mut self,
        case: &Case,
        ending: Ending,
        solutions: impl Display,
        stopped: Option<Stop>,
        stats: Stats,
    ) {
        let seconds = case
            .started
            .map(|started| (started.elapsed().as_secs_f64() * 1e6).round() / 1e6);
        let bound = stopped.and(case.solver.as_ref()).and_then(Solver::bound);
        match (bound, case.args.format) {
            (None, _) | (_, Format::Json) => {}
            (Some(bound), Format::Text) => self.push_line(format!("bound: {bound}")),
            (Some(bound), _) => self.say(&format!("bound: {bound}\n")),
        }
        if case.args.format == Format::Json {
            let ending = if stopped.is_some() {
                Ending::Stopped
            } else {
                ending
            };
            let extras = Extras {
                bound,
                verified: case
                    .invocation
                    .verifies
                    .then_some(case.second_proof == Some(Ok(()))),
                stats: seconds.map(|seconds| (stats, seconds)),
            };
            self.push(protocol::result(ending, solutions, extras));
        } else if let Some(seconds) = seconds {
            self.say(&format!(
                "strategy: {}, nodes: {}, seconds: {seconds:.6}\n",
                stats.strategy, stats.nodes
            ));
        }
        if let Some(stop) = stopped {
            self.say(incomplete(stop));
            self.raise(stop.into());
        } else if let Some(Err(stop)) = case.second_proof {
            self.unverified(stop);
        }
    }
}

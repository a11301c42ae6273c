//! Telling the work to stop on a limit or a signal, and ending the process as a last resort if it
//! does not.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use bt_core::{Control, Stop};

use crate::args::Search;
use crate::failure::{Failure, Status, incomplete, say};
use crate::progress::{end_progress, show_progress};
use crate::stdout::Flow;
use crate::tuning::TUNING;
use crate::{signals, stdout, units};

struct Watched {
    control: Control,
    /// What standard output is told of a stop that comes before any result.
    stopped_line: String,
}

static WATCHED: OnceLock<Watched> = OnceLock::new();
static HAS_WORK_TO_SAVE: AtomicBool = AtomicBool::new(false);
static IS_STOP_REPORTED: AtomicBool = AtomicBool::new(false);
/// Gives the output for what the work in hand has found so far, if that is anything.
type Fallback = Box<dyn Fn() -> Option<Vec<u8>> + Send>;
static FALLBACK: Mutex<Option<Fallback>> = Mutex::new(None);

/// Does `work`. If that does not heed a stop in time, what `fallback` gives is printed instead.
pub fn with_fallback<T>(
    fallback: impl Fn() -> Option<Vec<u8>> + Send + 'static,
    work: impl FnOnce() -> T,
) -> T {
    let slot = || FALLBACK.lock().unwrap_or_else(PoisonError::into_inner);
    *slot() = Some(Box::new(fallback));
    let result = work();
    // Once the watchdog has turned to the fallback, this waits for the end of the process.
    let mut slot = slot();
    *slot = None;
    expect_work_to_save();
    result
}

/// Why the command must end, if it must.
pub fn stopped() -> Option<Stop> {
    WATCHED.get()?.control.stopped()
}

/// Says that after a stop there is a checkpoint, a page or a picture to finish, which is worth
/// waiting for.
pub fn expect_work_to_save() {
    HAS_WORK_TO_SAVE.store(true, Relaxed);
}

/// The result line of a stop, unless one has been printed. The caller prints it or one of its own.
pub fn take_stopped_line() -> &'static str {
    let is_reported = IS_STOP_REPORTED.swap(true, Relaxed);
    WATCHED
        .get()
        .filter(|_| !is_reported)
        .map_or("", |watched| &watched.stopped_line)
}

struct Watchdog {
    control: Control,
    started: Instant,
    time_limit: Option<Duration>,
    memory_limit: Option<usize>,
    is_signalled: Arc<AtomicBool>,
}

impl Watchdog {
    fn memory_share(&self) -> f64 {
        let Some(limit) = self.memory_limit else {
            return 0.0;
        };
        memory_stats::memory_stats().map_or(0.0, |used| used.physical_mem as f64 / limit as f64)
    }

    fn wait_for_stop(&self) -> Stop {
        let mut ticks = 0u64;
        loop {
            std::thread::sleep(TUNING.watchdog_tick);
            ticks += 1;
            let elapsed = self.started.elapsed();
            if self.is_signalled.load(Relaxed) {
                self.control.stop(Stop::Interrupt);
            } else if self.time_limit.is_some_and(|limit| elapsed >= limit) {
                self.control.stop(Stop::Time);
            } else if self.memory_share() > TUNING.memory_full {
                self.control.stop(Stop::Memory);
            }
            if let Some(stop) = self.control.stopped() {
                return stop;
            }
            let is_due = ticks >= TUNING.quiet_ticks && ticks.is_multiple_of(TUNING.progress_ticks);
            if is_due && io::stderr().is_terminal() {
                show_progress(&self.control, elapsed);
            }
        }
    }

    fn grace(&self, has_fallback: bool) -> Duration {
        if let Some(asked) = std::env::var("BT_GRACE")
            .ok()
            .and_then(|text| units::duration(&text).ok())
        {
            return asked;
        }
        let has_results = HAS_WORK_TO_SAVE.load(Relaxed)
            || self.control.progress().solutions > 0
            || stdout::is_being_written();
        if has_results && !has_fallback && self.memory_share() <= TUNING.memory_overrun {
            TUNING.long_grace
        } else {
            TUNING.short_grace
        }
    }

    fn run(self) -> ! {
        let stop = self.wait_for_stop();
        let stopped_at = Instant::now();
        let mut flow = Flow::default();
        let fallback = loop {
            let fallback = FALLBACK.lock().unwrap_or_else(PoisonError::into_inner);
            if stopped_at.elapsed() >= self.grace(fallback.is_some()) || !flow.keep_moving() {
                break fallback;
            }
            drop(fallback);
            std::thread::sleep(TUNING.watchdog_tick);
        };
        let found = fallback.as_ref().and_then(|output| output());
        end_progress();
        // The lock is kept to the end, so that the work prints nothing after this.
        let mut out = (!stdout::is_being_written()).then(|| io::stdout().lock());
        let has_wound_up = IS_STOP_REPORTED.load(Relaxed);
        if let Some(out) = &mut out {
            let stopped_line = take_stopped_line().as_bytes();
            let _ = out
                .write_all(found.as_deref().unwrap_or(stopped_line))
                .and_then(|()| out.flush());
        }
        if !has_wound_up || out.is_none() {
            say(&format!(
                "{}, and ended without winding up\n",
                incomplete(stop).trim_end()
            ));
        }
        std::process::exit(Status::from(stop) as i32)
    }
}

/// Starts watching, and gives the handle through which the work is stopped.
pub fn start(search: &Search, stopped_line: String) -> Result<Control, Failure> {
    let Search {
        time_limit,
        memory_limit,
        ..
    } = *search;
    let control = WATCHED
        .get_or_init(|| Watched {
            control: Control::new(),
            stopped_line,
        })
        .control
        .clone();
    if let Some(bytes) = memory_limit {
        control.limit_memory(bytes);
    }
    let is_signalled = Arc::new(AtomicBool::new(false));
    let watchdog = Watchdog {
        control: control.clone(),
        started: Instant::now(),
        time_limit,
        memory_limit,
        is_signalled: is_signalled.clone(),
    };
    match std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(move || watchdog.run())
    {
        Ok(_) => signals::catch(&is_signalled),
        // No limit could be kept.
        Err(_) if time_limit.is_some() || memory_limit.is_some() => {
            return Err(Failure::Stopped(Stop::Memory));
        }
        Err(_) => {}
    }
    Ok(control)
}

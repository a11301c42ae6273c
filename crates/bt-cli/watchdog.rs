//! Stopping on a limit or a signal, and showing progress meanwhile.

use std::io::{self, IsTerminal, Read};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use bt_core::{Control, Stop};
use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};

use crate::args::Search;
use crate::failure::Failure;

const TICK: Duration = Duration::from_millis(10);
/// How long the work may take to wind up after a stop, before the process is ended for it.
const GRACE: Duration = Duration::from_secs(3);
const GRACE_WHILE_READING: Duration = Duration::from_millis(200);

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();
static IS_READING: AtomicBool = AtomicBool::new(false);

/// Runs `write`, which prints, with the progress line out of its way.
pub fn without_progress<T>(write: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Takes the progress line away for good.
pub fn end_progress() {
    PROGRESS.get_or_init(ProgressBar::hidden).finish_and_clear();
}

/// An input that may block, during which a stop need not wait for the work to wind up.
pub struct Blocking<R>(pub R);

impl<R: Read> Read for Blocking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        IS_READING.store(true, Relaxed);
        let result = self.0.read(buffer);
        IS_READING.store(false, Relaxed);
        result
    }
}

fn show_progress(control: &Control, elapsed: Duration) {
    let progress = control.progress();
    if progress.nodes == 0 {
        return;
    }
    let bar = PROGRESS.get_or_init(|| {
        let style = ProgressStyle::with_template("{elapsed} {wide_msg}").expect("a valid template");
        ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear).with_elapsed(elapsed)
    });
    let rate = HumanCount((progress.nodes as f64 / elapsed.as_secs_f64()) as u64);
    let share = progress.share.map_or(String::new(), |share| format!(", about {:.1}% done", 100.0 * share));
    if !bar.is_finished() {
        bar.set_message(format!(
            "{} nodes, {rate} a second, {} solutions{share}",
            HumanCount(progress.nodes),
            HumanCount(progress.solutions)
        ));
    }
}

/// Starts watching, and gives the handle through which the work is stopped.
pub fn start(search: &Search) -> Control {
    let (control, started) = (Control::new(), Instant::now());
    let Search { time_limit, memory_limit, .. } = *search;
    memory_limit.into_iter().for_each(|bytes| control.limit_memory(bytes));
    let on_signal = control.clone();
    // Without a handler, a signal still ends the process.
    let _ = ctrlc::set_handler(move || on_signal.stop(Stop::Interrupt));
    let watched = control.clone();
    let watch = move || {
        let mut stopped_at = None;
        for tick in 1u64.. {
            std::thread::sleep(TICK);
            let elapsed = started.elapsed();
            if time_limit.is_some_and(|limit| elapsed >= limit) {
                watched.stop(Stop::Time);
            }
            let share_used = memory_limit
                .and_then(|limit| Some(memory_stats::memory_stats()?.physical_mem as f64 / limit as f64))
                .unwrap_or(0.0);
            if share_used > 0.95 {
                watched.stop(Stop::Memory);
            }
            if let Some(stop) = watched.stopped() {
                let waited = elapsed - *stopped_at.get_or_insert(elapsed);
                if waited > if IS_READING.load(Relaxed) || share_used > 1.25 { GRACE_WHILE_READING } else { GRACE } {
                    end_progress();
                    std::process::exit(Failure::Stopped(stop).report() as i32);
                }
            } else if tick >= 100 && tick % 10 == 0 && io::stderr().is_terminal() {
                show_progress(&watched, elapsed);
            }
        }
    };
    if std::thread::Builder::new().stack_size(256 << 10).spawn(watch).is_err()
        && (time_limit.is_some() || memory_limit.is_some())
    {
        control.stop(Stop::Memory);
    }
    control
}

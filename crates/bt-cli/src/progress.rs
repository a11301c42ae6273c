//! The progress line on a terminal.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use bt_core::Control;
use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// How many puzzles have been made, and how many are to be.
static MADE: AtomicU64 = AtomicU64::new(0);
static TO_MAKE: AtomicU64 = AtomicU64::new(0);

pub fn expect_puzzles(count: u64) {
    TO_MAKE.store(count, Relaxed);
}

pub fn count_puzzle() {
    MADE.fetch_add(1, Relaxed);
}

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

pub fn show_progress(control: &Control, elapsed: Duration) {
    let progress = control.progress();
    if progress.nodes == 0 {
        return;
    }
    let bar = PROGRESS.get_or_init(|| {
        let style = ProgressStyle::with_template("{elapsed} {wide_msg}").expect("a valid template");
        ProgressBar::new_spinner()
            .with_style(style)
            .with_finish(ProgressFinish::AndClear)
            .with_elapsed(elapsed)
    });
    let rate = HumanCount((progress.nodes as f64 / elapsed.as_secs_f64()) as u64);
    let share = progress.share.map_or(String::new(), |share| {
        format!(", about {:.1}% done", 100.0 * share)
    });
    let figure =
        |name, value: Option<i64>| value.map_or(String::new(), |value| format!("{name} {value}, "));
    let standing = match TO_MAKE.load(Relaxed) {
        0 => figure("best", progress.best) + &figure("bound", progress.bound),
        all => format!("{} of {all} puzzles made, ", MADE.load(Relaxed)),
    };
    if !bar.is_finished() {
        bar.set_message(format!(
            "{standing}{} nodes, {rate} a second, {} solutions{share}",
            HumanCount(progress.nodes),
            HumanCount(progress.solutions)
        ));
    }
}

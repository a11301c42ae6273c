//! The numbers that trade one cost against another. None of them can change an answer.

use std::time::Duration;

pub(crate) struct Tuning {
    /// Between looks at the limits, which is well within the time that a stop may take.
    pub watchdog_tick: Duration,
    /// Ticks before progress is first shown, so that a short run shows none.
    pub quiet_ticks: u64,
    /// Ticks between redrawings of the progress line, so that it can be read.
    pub progress_ticks: u64,
    /// For the work to wind up after a stop, so that the process ends within 0.2 s.
    pub short_grace: Duration,
    /// The same where it has something to hand over, such as a checkpoint or a page.
    pub long_grace: Duration,
    /// The share of a memory limit at which the work is stopped, which leaves room to wind up.
    pub memory_full: f64,
    /// The share at which it gets only the short grace, since it is still growing.
    pub memory_overrun: f64,
    /// Between looks for a stop while waiting on a pipe or on the parser.
    pub read_poll: Duration,
    /// Bytes read from a pipe at a time: all that it usually holds.
    pub read_bytes: usize,
    /// Bytes of a list written at a time, in whole solutions, so that a stop cuts none in two.
    pub write_bytes: usize,
    /// After a stop, a write that takes this long is taken to have no reader.
    pub write_patience: Duration,
    /// The same once room has been made, when giving up may cut a line in two.
    pub last_write_patience: Duration,
    /// Bytes of output that a thread holds before it waits for those ahead, which caps the memory.
    pub most_held_bytes: usize,
    /// Finished turns that may wait to be written, for the same reason.
    pub most_waiting_turns: u64,
    /// How long a thread works on the puzzles that it takes at once, so that locking costs little.
    pub batch_turn: Duration,
    /// Puzzles that it takes at once, so that the threads finish together.
    pub most_puzzles_a_turn: usize,
    /// The same for `generate`, where a puzzle takes far longer.
    pub most_generated_a_turn: u64,
    /// Turns that `generate` aims for, so that a short run is shared out too.
    pub generating_turns: u64,
    /// Times as many puzzles in such a turn where they are made together, to keep the lanes full.
    pub generated_together: u64,
    /// Between saves of a checkpoint, which bounds the work that a crash loses.
    pub checkpoint_interval: Duration,
    /// Between looks for a stop while an animation waits for a key.
    pub key_poll: Duration,
    /// For the shortest difference between two layouts of a spec, after which any will do.
    pub longest_diff: Duration,
}

pub(crate) const TUNING: Tuning = Tuning {
    watchdog_tick: Duration::from_millis(10),
    quiet_ticks: 100,
    progress_ticks: 10,
    short_grace: Duration::from_millis(120),
    long_grace: Duration::from_secs(3),
    memory_full: 0.95,
    memory_overrun: 1.25,
    read_poll: Duration::from_millis(20),
    read_bytes: 64 << 10,
    write_bytes: 64 << 10,
    write_patience: Duration::from_millis(40),
    last_write_patience: Duration::from_millis(250),
    most_held_bytes: 1 << 20,
    most_waiting_turns: 64,
    batch_turn: Duration::from_millis(20),
    most_puzzles_a_turn: 512,
    most_generated_a_turn: 16,
    generating_turns: 256,
    generated_together: 16,
    checkpoint_interval: Duration::from_secs(2),
    key_poll: Duration::from_millis(50),
    longest_diff: Duration::from_secs(2),
};

//! How long the server waits, and how far it looks.

use std::time::Duration;

pub(crate) struct Tuning {
    /// Until the problems found so far are shown. Waiting for a quick expansion spares a flicker.
    pub quick_expansion: Duration,
    /// Until an expansion is given up, which also bounds its memory.
    pub longest_expansion: Duration,
    /// After an edit, for the sizes that a hover shows.
    pub hover_wait: Duration,
    /// Between looks at those times while a check runs.
    pub tick: Duration,
    /// Files and folders that are looked through for the specs that a rename reaches.
    pub most_files_walked: usize,
    /// Lines of a declaration in a hover.
    pub most_lines_quoted: usize,
    /// In bytes. It is far above the largest spec, so a greater length is taken for damage.
    pub longest_message: u64,
}

pub(crate) const TUNING: Tuning = Tuning {
    quick_expansion: Duration::from_millis(25),
    longest_expansion: Duration::from_secs(3),
    hover_wait: Duration::from_millis(250),
    tick: Duration::from_millis(5),
    most_files_walked: 100_000,
    most_lines_quoted: 6,
    longest_message: 256 << 20,
};

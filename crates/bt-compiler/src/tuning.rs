//! The numbers that trade one cost against another.

pub(crate) struct Tuning {
    /// Puzzles that `generate` makes before it settles for the nearest to what was asked, so that
    /// it ends.
    pub attempts: usize,
    /// Minimal puzzles of the wrong grade, after which one that is too hard gets clues back.
    pub minimal_attempts: usize,
    /// It gets one in so many of the missing clues at a time, since each grading is slow.
    pub easing_steps: usize,
    /// Puzzles that do not read back, after which the spec is taken to allow none.
    pub most_misread: usize,
    /// Clues that `why` tries for one that leaves a single solution. Each takes a search.
    pub most_clues_tried: usize,
    /// Differences between two solutions that `why` lists, so that they fit on a screen.
    pub most_differences_listed: usize,
    /// Variables that a step of a trace names as losing values, so that it fits on a few lines.
    pub most_variables_named: usize,
    /// Steps of a page after which a rejection shows the board before it, since rejections far
    /// outnumber nodes.
    pub most_rejections_drawn: usize,
}

pub(crate) const TUNING: Tuning = Tuning {
    attempts: 200,
    minimal_attempts: 40,
    easing_steps: 16,
    most_misread: 20,
    most_clues_tried: 20,
    most_differences_listed: 20,
    most_variables_named: 12,
    most_rejections_drawn: 10_000,
};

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
    /// As `attempts`, for a setter, whose puzzles take far longer.
    pub setter_attempts: usize,
    /// As `minimal_attempts`, for a setter.
    pub minimal_setter_attempts: usize,
    /// Choices of a hard setter that get random values before its search. More would often clash.
    pub pinned_choices: usize,
    /// Such a value is one of the first so many, since a domain may be vast.
    pub most_pinned_values: usize,
    /// The sides of the squares in which a draft is drawn again. Small ones keep more of what was
    /// good, and large ones get out of more traps.
    pub window_sides: std::ops::RangeInclusive<i64>,
    /// A choice that has no place on the board is then made again once in so many times.
    pub unplaced_freed_one_in: u32,
    /// Solutions of a draft that are counted. Past that, only the places where they differ are.
    pub most_rival_solutions: usize,
    /// Changes to a draft that bring no gain, after which it is given up.
    pub most_idle_repairs: usize,
    /// As `attempts`, where a technique is asked for. Few puzzles need any one of the harder ones.
    pub technique_attempts: usize,
    /// Cells, facts or rules that one list in a sentence names, so that it stays readable.
    pub most_things_named: usize,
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
    setter_attempts: 30,
    minimal_setter_attempts: 3,
    pinned_choices: 12,
    most_pinned_values: 1024,
    window_sides: 2..=4,
    unplaced_freed_one_in: 4,
    most_rival_solutions: 32,
    most_idle_repairs: 150,
    technique_attempts: 20_000,
    most_things_named: 9,
    most_clues_tried: 20,
    most_differences_listed: 20,
    most_variables_named: 12,
    most_rejections_drawn: 10_000,
};

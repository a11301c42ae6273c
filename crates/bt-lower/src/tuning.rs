//! The numbers that trade one cost against another. What a spec may hold is in `limits.rs`.

pub(crate) struct Tuning {
    /// Items of an inner loop whose `where` is worth running for all of them at once.
    pub shortest_sifted: usize,
    /// Times that the loops around it must run it for that.
    pub fewest_sifted_rounds: usize,
    /// Items for which one operation of that counts as a step.
    pub sifted_per_step: usize,
    /// Columns that are kept for one `where`.
    pub most_sifted_columns: usize,
    /// Items. An array this short is searched from its start, which is quicker than making an
    /// index.
    pub longest_scanned: usize,
    /// Cells of a rectangle for each point in it. Sparser points are hashed, since a table would be
    /// mostly empty.
    pub sparsest_table: u64,
    /// Steps of expanding between looks for a stop and at the limits: well under a millisecond.
    pub steps_per_check: usize,
    /// Bindings of nested loops, from which their size is forecast. Fewer seldom reach a limit.
    pub forecast_breadth: usize,
    /// Items of a loop that a forecast runs.
    pub forecast_samples: usize,
    /// Bindings inside one such item, past which an inner loop is sampled too. With the last, it
    /// keeps a forecast to a few tenths of a second.
    pub widest_sample: usize,
    /// What the forecast for an inner loop is divided by.
    pub inner_sample_doubt: usize,
    /// Percent of a forecast that is taken as sure.
    pub forecast_trust_percent: usize,
    /// Parts of a type. A larger one is checked when its values are made, since types can double at
    /// each call.
    pub most_type_parts: usize,
    /// Checks of function bodies. The rest is checked when it is expanded, since calls can
    /// multiply.
    pub most_checked_calls: usize,
    /// Errors of names and types that are reported, since more would scroll the first away.
    pub most_check_errors: usize,
    /// The same in an editor, which shows them in place.
    pub most_problems_shown: usize,
    /// Errors of expanding that are reported. Later ones tend to follow from earlier ones.
    pub most_expansion_errors: usize,
    /// Bytes. An `accept` looks for no item of a list in a longer text, which bounds the cost of a
    /// match.
    pub longest_accepted_item: usize,
    /// Tries after which such a match is given up. Only pieces with nothing between them come near.
    pub most_match_tries: usize,
    /// Items of a list that an error names, so that it fits on a line.
    pub most_items_named: usize,
}

pub(crate) const TUNING: Tuning = Tuning {
    shortest_sifted: 256,
    fewest_sifted_rounds: 64,
    sifted_per_step: 64,
    most_sifted_columns: 64,
    longest_scanned: 8,
    sparsest_table: 8,
    steps_per_check: 4096,
    forecast_breadth: 500_000,
    forecast_samples: 16,
    widest_sample: 6000,
    inner_sample_doubt: 3,
    forecast_trust_percent: 98,
    most_type_parts: 64,
    most_checked_calls: 20_000,
    most_check_errors: 20,
    most_problems_shown: 100,
    most_expansion_errors: 10,
    longest_accepted_item: 64,
    most_match_tries: 100_000,
    most_items_named: 8,
};

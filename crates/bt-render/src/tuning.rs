//! The numbers that trade one cost against another. None of them can change the output.

pub(crate) struct Tuning {
    /// Values. A narrower domain has the text of each value made beforehand, which a long list
    /// repays.
    pub widest_text_table: u64,
    /// Values in such a table for each variable that uses it, so that a short run does not wait for
    /// it.
    pub texts_per_variable: u64,
}

pub(crate) const TUNING: Tuning = Tuning {
    widest_text_table: 4096,
    texts_per_variable: 256,
};

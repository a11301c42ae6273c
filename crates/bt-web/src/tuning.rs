//! How much the playground takes on, so that the page stays quick.

pub(crate) struct Tuning {
    /// Enough that the parser need not grow it.
    pub stack_bytes: usize,
    /// For the large tables of a search: half of the memory that the module may have.
    pub table_bytes: usize,
    /// Solutions or plans that are listed.
    pub most_solutions: usize,
    /// Steps of a traced search.
    pub most_steps: u64,
    /// Texts of a puzzle that can be changed on its board, each of which is an element of the page.
    pub most_fields: usize,
    /// Of an answer as text, which a browser lays out all at once.
    pub most_text_bytes: usize,
    /// Of one board as SVG, likewise.
    pub most_picture_bytes: usize,
    /// Of a page that plays steps.
    pub most_page_bytes: usize,
}

pub(crate) const TUNING: Tuning = Tuning {
    stack_bytes: 16 << 20,
    table_bytes: 1 << 30,
    most_solutions: 100,
    most_steps: 20_000,
    most_fields: 10_000,
    most_text_bytes: 200_000,
    most_picture_bytes: 1 << 20,
    most_page_bytes: 20 << 20,
};

//! The SAT solvers that can host the [`Theory`]: CaDiCaL, and batsat for builds without C++.

mod batsat;
#[cfg(feature = "cadical")]
mod cadical;

use super::literal::Lit;
use super::theory::Theory;
use crate::tuning::LearningTuning;

/// How a solver searches. Solvers that share a question differ in this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// As the solver sees fit.
    Usual,
    /// Always backjumping as far as a learnt clause allows. That is quicker for proofs and tours,
    /// but makes the propagators of a loop or an area redo their work.
    Backjumping,
    /// For many small questions, so with no preparation before each.
    Incremental,
    /// With few restarts, and another order of variables.
    Different,
    /// For short searches near a known solution, which gain nothing from simplifying the clauses.
    Near,
}

/// An incremental conflict-driven SAT solver.
pub(super) trait Backend: Send {
    fn add_clause(&mut self, clause: &[Lit]);

    /// Whether the clauses, the theory and `assumptions` can hold; `None` once the theory says
    /// that the search must pause, or unit propagation has taken so many `ticks`.
    fn solve(&mut self, assumptions: &[Lit], ticks: u64, theory: &mut Theory) -> Option<bool>;

    /// After a solution, and before any new clause.
    fn holds(&self, lit: Lit) -> bool;

    /// After a refutation: whether it needed this assumption.
    fn needed(&self, assumption: Lit) -> bool;

    /// Asks that `lit` be tried before its opposite from now on.
    fn prefer(&mut self, lit: Lit);
}

pub(super) fn new(style: Style, tuning: &LearningTuning) -> Box<dyn Backend> {
    #[cfg(feature = "cadical")]
    if tuning.prefers_cadical && cadical::is_unaffected() {
        return Box::new(cadical::Cadical::new(style));
    }
    Box::new(batsat::Batsat::new(style, tuning))
}

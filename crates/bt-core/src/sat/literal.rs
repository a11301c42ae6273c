//! The literals of the SAT solver.

/// A variable of the solver, negative for its opposite.
pub(crate) type Lit = i32;

pub(crate) const TRUE: Lit = 1;
pub(crate) const FALSE: Lit = -1;

pub(crate) fn constant(truth: bool) -> Lit {
    if truth { TRUE } else { FALSE }
}

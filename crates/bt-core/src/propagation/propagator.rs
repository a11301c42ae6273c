//! What every propagator implements.

use super::elimination::Inequality;
use super::scratch::Scratch;
use super::store::{Narrowing, Store, View};

/// Removes values that cannot be part of a solution, and fails at the latest when its variables are
/// all fixed and break its rule. Whatever it must remember goes in the store's cells.
pub(crate) trait Propagator: Send + Sync {
    /// Calls `watch` with each view it reads, and the event there that should wake it.
    fn watch(&self, watch: &mut dyn FnMut(View, Wake));

    /// Runs at the start, and again after any event it waits for, its own changes included.
    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing;

    /// An advisor: runs at once for a [`Wake::Advise`], and at the start for a view that is fixed
    /// already.
    fn advise(&self, _store: &mut Store, _tag: usize) -> Narrowing {
        Ok(())
    }

    /// Adds the linear inequalities that it now enforces.
    fn inequalities(&self, _store: &Store, _rows: &mut Vec<Inequality>) {}

    /// Whether it should wait until the cheap propagators are done.
    fn is_costly(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Wake {
    Fixed,
    Bounds,
    Values,
    /// When the view is fixed, [`Propagator::advise`] gets this tag.
    Advise(usize),
}

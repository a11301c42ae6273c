//! The kernel of constraint propagation: trailed domains, and the queue that runs propagators to a
//! fixpoint.
//!
//! The propagators themselves are in [`crate::constraints`], and the search over them in
//! [`crate::engines::propagate`].

pub mod elimination;
pub mod network;
pub mod poster;
pub mod propagator;
pub mod scratch;
pub mod store;

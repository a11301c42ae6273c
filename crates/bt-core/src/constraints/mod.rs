//! The constraints. Each module has all there is to know about one: how it is built, its meaning,
//! its propagator, its clauses, its counting state and its tests.
//!
//! A global constraint implements [`Constraint`](crate::model::global::Constraint), and needs only
//! a line here. An operator is a variant of [`Node`](crate::model::Node), since the builder and
//! presolve do algebra on it, and [`operations`] sends each variant to its module.

// Global constraints.
mod acyclic;
pub mod all_different;
mod circuit;
mod connected;
mod disjunctive;
pub mod parities;
mod regions;
mod runs;
mod single_loop;
mod subset_sum;
pub mod table;

// Operators.
mod arithmetic;
mod clause;
pub mod element;
mod extremum;
mod leading;
pub mod linear;
pub mod member;

// What serves them all.
pub mod evaluate;
mod forest;
mod forward_check;
mod graph_frontier;
mod graphs;
mod one_of;
pub mod operations;
mod partition;
mod path_ends;
mod pieces;

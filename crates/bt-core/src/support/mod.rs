//! General data structures and algorithms, which know nothing of models.

pub mod cliques;
pub mod graph;
pub mod grouped;
pub mod integer;
pub mod union_find;

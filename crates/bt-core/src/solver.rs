//! The questions that can be asked of a model.
#![allow(unused)]

use num_bigint::BigUint;
use std::sync::Arc;

use crate::{Model, Options, Outcome, Solution, Stats, Stop, Unsupported, Var};

/// Answers questions about one model. Keep it for many puzzles that differ only in their clues; clone it for each thread.
///
/// Every question takes `clues`: values that some variables must have.
#[derive(Clone)]
pub struct Solver<'m> {
    model: &'m Model,
}

impl<'m> Solver<'m> {
    /// Prepares to search `model`.
    pub fn new(model: &'m Model, options: Options) -> Result<Self, Unsupported> {
        todo!()
    }

    /// The solutions, found lazily on the calling thread.
    pub fn solutions(&mut self, clues: &[(Var, i64)]) -> Solutions<'_> {
        todo!()
    }

    /// One solution, if there is any. This is often much quicker than starting a full list.
    pub fn first(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        todo!()
    }

    /// The number of solutions, or `limit` if there are at least as many.
    pub fn count(&mut self, clues: &[(Var, i64)], limit: Option<u64>) -> Outcome<BigUint> {
        todo!()
    }

    /// A solution with the best objective; when sorted, the least such. Without an objective, any solution.
    pub fn optimize(&mut self, clues: &[(Var, i64)]) -> Outcome<Option<Solution>> {
        todo!()
    }

    /// Renders up to `limit` solutions on worker threads, passes the bytes to `write` in order, and says how many there were.
    ///
    /// Each worker has a clone of `render`. It gets the value of every variable by [`Var::index`], a number of
    /// leading values that are as in its previous call, and a buffer to append to.
    pub fn list<E: Send>(
        &mut self,
        clues: &[(Var, i64)],
        limit: Option<u64>,
        render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Clone + Send,
        write: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Result<Outcome<u64>, E> {
        todo!()
    }
}

/// A lazy iterator of solutions, from [`Solver::solutions`].
pub struct Solutions<'a>(&'a ());

impl Solutions<'_> {
    /// Why the iterator ended early, if it did.
    pub fn stopped(&self) -> Option<Stop> {
        todo!()
    }

    /// What the search has done so far.
    pub fn stats(&self) -> Stats {
        todo!()
    }
}

impl Iterator for Solutions<'_> {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        todo!()
    }
}

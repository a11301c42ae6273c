//! The table of built-in functions that each make one global constraint.
//!
//! A row is all that the compiler needs: its name is resolved, its arguments are type-checked and
//! lowered, and its errors are worded, all from the kinds of argument that it takes.

use bt_core::{Expr, ModelBuilder};
use std::ops::RangeInclusive;

pub(crate) const CONSTRAINTS: &[ConstraintFunction] = &[
    ConstraintFunction {
        usage: "runs(bools, lengths)",
        about: "Whether the runs of true have just these lengths, in order.",
        takes: &[Argument::Bools, Argument::Lengths],
        build: |builder, given| builder.runs(&given.items, &given.lengths),
    },
    ConstraintFunction {
        usage: "circuit(next)",
        about: "Whether following `next` visits every key once and returns.",
        takes: &[Argument::Successors],
        build: |builder, given| builder.circuit(&given.items),
    },
    ConstraintFunction {
        usage: "connected(on, edges)",
        about: "Whether the true keys are one part. Without `edges`, points join side to side.",
        takes: &[Argument::Nodes, Argument::Links],
        build: |builder, given| builder.connected(&given.items, &given.edges),
    },
    ConstraintFunction {
        usage: "loop(on)",
        about: "For keys `(p, q)`: whether the true edges make exactly one closed loop.",
        takes: &[Argument::Edges],
        build: |builder, given| builder.single_loop(&given.edges),
    },
    ConstraintFunction {
        usage: "spanning(on)",
        about: "For keys `(p, q)`: whether the true edges join all the ends of the keys.",
        takes: &[Argument::Edges],
        build: |builder, given| builder.connected(&given.items, &given.edges),
    },
    ConstraintFunction {
        usage: "path(on, from, to)",
        about: "For keys `(p, q)`: whether the true edges make just one path with these ends.",
        takes: &[Argument::Edges, Argument::End, Argument::End],
        build: |builder, given| builder.path(&given.edges, given.ends[0], given.ends[1]),
    },
    ConstraintFunction {
        usage: "acyclic(on)",
        about: "For keys `(p, q)`: whether the true edges hold no cycle.",
        takes: &[Argument::Edges],
        build: |builder, given| builder.acyclic(&given.edges),
    },
    ConstraintFunction {
        usage: "regions(on, size)",
        about: "Whether the true edges are just those within parts, each of its keys' `size`.",
        takes: &[Argument::Edges, Argument::Sizes],
        build: |builder, given| builder.regions(&given.items, &given.edges),
    },
];

pub(crate) struct ConstraintFunction {
    /// How it is called, starting with its name.
    pub usage: &'static str,
    /// What it gives, for an editor to show.
    pub about: &'static str,
    pub takes: &'static [Argument],
    pub build: fn(&mut ModelBuilder, &Operands) -> Expr,
}

impl ConstraintFunction {
    pub fn arity(&self) -> RangeInclusive<usize> {
        let is_last_optional = matches!(self.takes.last(), Some(Argument::Links));
        self.takes.len() - usize::from(is_last_optional)..=self.takes.len()
    }
}

/// A kind of argument, and the parts of [`Operands`] that it fills.
#[derive(Clone, Copy)]
pub(crate) enum Argument {
    /// An array of bools: the `items`.
    Bools,
    /// A list of constants above 0: the `lengths`.
    Lengths,
    /// An array whose items are its own keys: the `items`, as places from 0.
    Successors,
    /// Bools with any keys: the `items`.
    Nodes,
    /// Pairs of those keys: `edges` that are always on. It may be left out where the keys are
    /// points, and then joins neighbours.
    Links,
    /// Bools keyed by pairs: the `edges`, and an item that is always on for each of their ends.
    Edges,
    /// One of the ends of those pairs: one more of the `ends`, which all differ.
    End,
    /// Integers whose keys include the ends of those pairs: the `items`, which the `edges` then
    /// join.
    Sizes,
}

/// The arguments of one call, in the terms of a model.
#[derive(Default)]
pub(crate) struct Operands {
    pub items: Vec<Expr>,
    /// As [`ModelBuilder::connected`] takes them.
    pub edges: Vec<(usize, usize, Expr)>,
    pub ends: Vec<usize>,
    pub lengths: Vec<usize>,
}

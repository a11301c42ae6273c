//! The table of built-in functions that each make one global constraint.
//!
//! A row is all that the compiler needs: its name is resolved, its arguments are type-checked and
//! lowered, and its errors are worded, all from the kinds of argument that it takes.

use bt_core::{Expr, ModelBuilder};

pub(crate) const CONSTRAINTS: &[ConstraintFunction] = &[
    ConstraintFunction {
        usage: "runs(bools, lengths)",
        takes: &[Argument::Bools, Argument::Lengths],
        build: |builder, given| builder.runs(&given.items, &given.lengths),
    },
    ConstraintFunction {
        usage: "circuit(next)",
        takes: &[Argument::Successors],
        build: |builder, given| builder.circuit(&given.items),
    },
    ConstraintFunction {
        usage: "connected(on)",
        takes: &[Argument::Cells],
        build: |builder, given| builder.connected(&given.items, &given.edges),
    },
    ConstraintFunction {
        usage: "loop(on)",
        takes: &[Argument::Edges],
        build: |builder, given| builder.single_loop(&given.edges),
    },
    ConstraintFunction {
        usage: "spanning(on)",
        takes: &[Argument::Edges],
        build: |builder, given| builder.connected(&given.items, &given.edges),
    },
];

pub(crate) struct ConstraintFunction {
    /// How it is called, starting with its name.
    pub usage: &'static str,
    pub takes: &'static [Argument],
    pub build: fn(&mut ModelBuilder, &Operands) -> Expr,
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
    /// Bools keyed by points: the `items`, and `edges` that are always on between neighbours.
    Cells,
    /// Bools keyed by pairs: the `edges`, and an item that is always on for each of their ends.
    Edges,
}

/// The arguments of one call, in the terms of a model.
#[derive(Default)]
pub(crate) struct Operands {
    pub items: Vec<Expr>,
    /// As [`ModelBuilder::connected`] takes them.
    pub edges: Vec<(usize, usize, Expr)>,
    pub lengths: Vec<usize>,
}

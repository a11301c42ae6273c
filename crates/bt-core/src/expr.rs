//! The handles by which a model's expressions and variables are known.

/// An integer expression in one model. A bool is an expression that is always 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(pub(crate) u32);

impl Expr {
    /// The constant 0, in every model.
    pub const FALSE: Self = Self(0);
    /// The constant 1, in every model.
    pub const TRUE: Self = Self(1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable of one model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var {
    pub(crate) index: u32,
    pub(crate) expr: Expr,
}

impl Var {
    /// Its place among the model's variables, helpers included, in the order they were made.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The variable as an expression.
    pub fn expr(self) -> Expr {
        self.expr
    }
}

//! The statements that the theory reasons with.

use std::ops::Neg;

use crate::sat::literal::Lit;

/// Holds any weighted sum of a model, and the opposite of any value.
pub(crate) type Wide = i128;

/// An integer known by its bounds, or the opposite of one. An upper bound is thus a lower bound of
/// the opposite, and only lower bounds need code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct IntVar(pub(super) u32);

impl IntVar {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub fn at_least(self, bound: Wide) -> Fact {
        Fact::AtLeast(self, bound)
    }

    pub fn at_most(self, bound: Wide) -> Fact {
        Fact::AtLeast(-self, -bound)
    }
}

impl Neg for IntVar {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A variable plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shifted {
    pub var: IntVar,
    pub offset: Wide,
}

impl Shifted {
    pub fn plus(self, constant: Wide) -> Self {
        Self {
            offset: self.offset + constant,
            ..self
        }
    }

    pub fn at_least(self, bound: Wide) -> Fact {
        self.var.at_least(bound - self.offset)
    }

    pub fn at_most(self, bound: Wide) -> Fact {
        self.var.at_most(bound - self.offset)
    }
}

impl From<IntVar> for Shifted {
    fn from(var: IntVar) -> Self {
        Self { var, offset: 0 }
    }
}

impl Neg for Shifted {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            var: -self.var,
            offset: -self.offset,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact {
    Holds(Lit),
    AtLeast(IntVar, Wide),
}

impl Fact {
    pub fn opposite(self) -> Self {
        match self {
            Self::Holds(lit) => Self::Holds(-lit),
            Self::AtLeast(var, bound) => var.at_most(bound - 1),
        }
    }
}

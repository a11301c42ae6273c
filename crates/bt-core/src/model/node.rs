//! The operations that expressions are made of. What each means is in its module of `constraints`.

use super::global::{Global, Profile};
use crate::domain::Domain;
use crate::expr::{Expr, Var};

/// A weighted sum. Its terms are sorted by expression, and none is a constant, repeated or weighted
/// 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub terms: Box<[(i64, Expr)]>,
    pub constant: i64,
}

/// One operation. Every one is total, and its operands come before it in the model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Const(i64),
    Var(Var),
    Linear(Linear),
    Mul(Expr, Expr),
    Div(Expr, Expr),
    Rem(Expr, Expr),
    Abs(Expr),
    Min(Box<[Expr]>),
    Max(Box<[Expr]>),
    If(Expr, Expr, Expr),
    /// The index counts from 0 and is clamped to the items.
    Element(Expr, Box<[Expr]>),
    /// The sum is 0. Unlike [`Node::Linear`], the sum may need 128 bits.
    Zero(Linear),
    /// The sum is 0 or less. It too may need 128 bits.
    AtMostZero(Linear),
    Member(Expr, Domain),
    Not(Expr),
    And(Box<[Expr]>),
    Or(Box<[Expr]>),
    /// A bool that says whether a global constraint holds.
    Global(Global),
}

impl Node {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Expr)) {
        let operands: &[Expr] = match self {
            Self::Const(_) | Self::Var(_) => &[],
            Self::Linear(sum) | Self::Zero(sum) | Self::AtMostZero(sum) => {
                for &(_, term) in &sum.terms {
                    visit(term);
                }
                return;
            }
            Self::Mul(a, b) | Self::Div(a, b) | Self::Rem(a, b) => &[*a, *b],
            Self::Abs(a) | Self::Not(a) | Self::Member(a, _) => &[*a],
            Self::If(condition, a, b) => &[*condition, *a, *b],
            Self::Element(index, items) => {
                visit(*index);
                items
            }
            Self::Min(items) | Self::Max(items) | Self::And(items) | Self::Or(items) => items,
            Self::Global(global) => &global.operands,
        };
        for &operand in operands {
            visit(operand);
        }
    }

    /// The two sides, if this says that one expression equals another.
    pub fn as_equality(&self) -> Option<(Expr, Expr)> {
        match self {
            Self::Zero(Linear { terms, constant: 0 }) => match **terms {
                [(1, a), (-1, b)] => Some((a, b)),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn as_global(&self) -> Option<&Global> {
        if let Self::Global(global) = self {
            Some(global)
        } else {
            None
        }
    }

    /// What the engines should know of a global constraint; [`Profile::PLAIN`] for any other
    /// operation.
    pub fn profile(&self) -> Profile {
        self.as_global()
            .map_or(Profile::PLAIN, |global| global.constraint.profile())
    }
}

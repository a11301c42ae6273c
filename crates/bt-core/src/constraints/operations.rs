//! Sends each operation to its module, for each thing that is done with it.
//!
//! Only the match for a shortcut has a catch-all arm, so a new operation does not compile until it
//! has all that it needs.

use super::arithmetic::Operator;
use super::clause::Junction;
use super::extremum::Extreme;
use super::linear::{Comparison, PartialSum};
use super::member::Member;
use super::{arithmetic, clause, element, extremum, forward_check, linear};
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie};
use crate::model::global::{Global, Simplified};
use crate::model::{Linear, ModelBuilder, Node, Overflow};
use crate::propagation::poster::Poster;
use crate::propagation::store::View;
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;

/// A global constraint on this many operands is evaluated without allocating.
const MOST_ON_STACK: usize = 16;

impl Global {
    fn holds(&self, value: impl Fn(Expr) -> i64) -> bool {
        if self.operands.len() > MOST_ON_STACK {
            let values: Vec<_> = self
                .operands
                .iter()
                .map(|&operand| value(operand))
                .collect();
            return self.constraint.holds(&values);
        }
        let mut values = [0; MOST_ON_STACK];
        for (own, &operand) in values.iter_mut().zip(&self.operands) {
            *own = value(operand);
        }
        self.constraint.holds(&values[..self.operands.len()])
    }

    fn counting_state(&self, model: &mut dyn Restating) -> CountingState {
        if let Some(state) = self.constraint.counting_state(&self.operands, model) {
            return state;
        }
        let count = self.operands.len();
        let constraint = self.constraint.clone();
        CountingState::condition(
            self.operands.to_vec(),
            Tie::of_all(count, u128::MAX),
            move |tracker| {
                let inputs: Vec<_> = (0..count)
                    .map(|place| tracker.read(place, tracker.end))
                    .collect();
                let constraint = constraint.clone();
                tracker.check(tracker.end, move |row| {
                    constraint.holds(
                        &inputs
                            .iter()
                            .map(|&input| row.value(input))
                            .collect::<Vec<_>>(),
                    )
                });
            },
        )
    }
}

impl Node {
    /// The value of an operation other than a variable, from those of its operands.
    ///
    /// The builder has checked that nothing overflows while the operands are within their bounds.
    pub fn apply(&self, value: impl Fn(Expr) -> i64 + Copy) -> i64 {
        match self {
            Self::Const(constant) => *constant,
            Self::Var(_) => unreachable!("a variable has no operands to take a value from"),
            Self::Linear(sum) => sum.total(value) as i64,
            Self::Zero(sum) => (sum.total(value) == 0).into(),
            Self::AtMostZero(sum) => (sum.total(value) <= 0).into(),
            Self::Mul(a, b) => Operator::Mul.apply(value(*a), value(*b)),
            Self::Div(a, b) => Operator::Div.apply(value(*a), value(*b)),
            Self::Rem(a, b) => Operator::Rem.apply(value(*a), value(*b)),
            Self::Abs(a) => Operator::Abs.apply(value(*a), 0),
            Self::Min(items) => Extreme::Least.apply(items, value),
            Self::Max(items) => Extreme::Greatest.apply(items, value),
            Self::If(condition, then, otherwise) => {
                value(element::picked(value(*condition), &[*otherwise, *then]))
            }
            Self::Element(index, items) => value(element::picked(value(*index), items)),
            Self::Member(item, set) => set.contains(value(*item)).into(),
            Self::Not(opposite) => (value(*opposite) == 0).into(),
            Self::And(items) => Junction::And.holds(items, value).into(),
            Self::Or(items) => Junction::Or.holds(items, value).into(),
            Self::Global(global) => global.holds(value).into(),
        }
    }

    /// What a count must remember of this operation, whose value is within `bounds`. `None` if its
    /// numbers are too large.
    pub fn counting_state(
        &self,
        bounds: (i64, i64),
        model: &mut dyn Restating,
    ) -> Option<CountingState> {
        Some(match self {
            Self::Const(_) | Self::Var(_) => {
                unreachable!("what reads at most one variable is tabulated")
            }
            Self::Linear(sum) => PartialSum::new(&sum.terms, sum.constant, model)?.value(None),
            Self::Zero(sum) => PartialSum::new(&sum.terms, sum.constant, model)?.within([(0, 0)]),
            Self::AtMostZero(sum) => {
                PartialSum::new(&sum.terms, sum.constant, model)?.within([(i128::MIN, 0)])
            }
            Self::Mul(a, b) => arithmetic::counting_state(Operator::Mul, [*a, *b], model)?,
            Self::Div(a, b) => arithmetic::counting_state(Operator::Div, [*a, *b], model)?,
            Self::Rem(a, b) => arithmetic::counting_state(Operator::Rem, [*a, *b], model)?,
            Self::Abs(a) => arithmetic::counting_state(Operator::Abs, [*a, *a], model)?,
            Self::Min(items) => extremum::counting_state(Extreme::Least, items, bounds),
            Self::Max(items) => extremum::counting_state(Extreme::Greatest, items, bounds),
            Self::If(condition, then, otherwise) => {
                element::counting_state(*condition, &[*otherwise, *then], bounds)
            }
            Self::Element(index, items) => element::counting_state(*index, items, bounds),
            Self::Member(item, set) => PartialSum::of(*item, model)?.member(set),
            Self::Not(opposite) => PartialSum::of(*opposite, model)?.within([(0, 0)]),
            Self::And(items) => extremum::counting_state(Extreme::Least, items, bounds),
            Self::Or(items) => extremum::counting_state(Extreme::Greatest, items, bounds),
            Self::Global(global) => global.counting_state(model),
        })
    }

    /// The state of the claim that this bool `holds` or fails, where that drops hopeless states
    /// sooner than its own would.
    pub fn counting_state_of_claim(
        &self,
        holds: bool,
        model: &mut dyn Restating,
    ) -> Option<CountingState> {
        let ones = |items: &[Expr]| items.iter().map(|&item| (1, item)).collect::<Vec<_>>();
        Some(match (self, holds) {
            (Self::Member(item, set), false) => {
                PartialSum::of(*item, model)?.member(&set.complement())
            }
            (Self::AtMostZero(sum), false) => {
                PartialSum::new(&sum.terms, sum.constant, model)?.within([(1, i128::MAX)])
            }
            (Self::And(items), false) => {
                PartialSum::new(&ones(items), 0, model)?.within([(0, items.len() as i128 - 1)])
            }
            (Self::Or(items), true) => {
                PartialSum::new(&ones(items), 0, model)?.within([(1, i128::MAX)])
            }
            _ => return None,
        })
    }

    /// A view that has this operation's value, if it needs no variable of its own.
    pub fn as_view(&self, poster: &Poster) -> Option<View> {
        match self {
            Self::Const(value) => Some(poster.constant(*value)),
            Self::Not(opposite) => Some(poster.view(*opposite).not()),
            Self::Linear(sum) => linear::as_view(sum, poster),
            Self::Var(_)
            | Self::Zero(_)
            | Self::AtMostZero(_)
            | Self::Mul(..)
            | Self::Div(..)
            | Self::Rem(..)
            | Self::Abs(_)
            | Self::Min(_)
            | Self::Max(_)
            | Self::If(..)
            | Self::Element(..)
            | Self::Member(..)
            | Self::And(_)
            | Self::Or(_)
            | Self::Global(_) => None,
        }
    }

    /// Adds propagators that make `result` the value of this operation, whose operands have views.
    pub fn post(&self, result: View, poster: &mut Poster) {
        match self {
            Self::Const(value) => clause::post(
                Junction::Or,
                [poster.constant(*value)].into(),
                result,
                poster,
            ),
            Self::Var(var) => {
                clause::post(Junction::Or, poster.views(&[var.expr()]), result, poster)
            }
            Self::Linear(sum) => linear::post_value(sum, result, poster),
            Self::Zero(sum) => linear::post_comparison(sum, Comparison::Zero, result, poster),
            Self::AtMostZero(sum) => {
                linear::post_comparison(sum, Comparison::AtMostZero, result, poster)
            }
            Self::Mul(a, b) => arithmetic::post(self, Operator::Mul, [*a, *b], result, poster),
            Self::Div(a, b) => arithmetic::post(self, Operator::Div, [*a, *b], result, poster),
            Self::Rem(a, b) => arithmetic::post(self, Operator::Rem, [*a, *b], result, poster),
            Self::Abs(a) => arithmetic::post(self, Operator::Abs, [*a, *a], result, poster),
            Self::Min(items) => extremum::post(Extreme::Least, poster.views(items), result, poster),
            Self::Max(items) => {
                extremum::post(Extreme::Greatest, poster.views(items), result, poster)
            }
            Self::If(condition, then, otherwise) => {
                element::post(*condition, &[*otherwise, *then], result, poster)
            }
            Self::Element(index, items) => element::post(*index, items, result, poster),
            Self::Member(item, set) => poster.post(Member::new(poster.view(*item), set, result)),
            Self::And(items) => clause::post(Junction::And, poster.views(items), result, poster),
            Self::Or(items) => clause::post(Junction::Or, poster.views(items), result, poster),
            Self::Not(_) | Self::Global(_) => forward_check::post(self, result, poster),
        }
    }

    /// The value of this operation in the solver, given its `bounds` and its encoded operands.
    /// `None` for a global constraint that has no
    /// [`reify`](crate::model::global::Constraint::reify).
    pub fn encode(&self, bounds: (i64, i64), encoder: &mut Encoder) -> Option<Integer> {
        Some(match self {
            Self::Const(value) => Integer::fixed(*value),
            Self::Var(_) => unreachable!("variables are encoded first"),
            Self::Linear(sum) => linear::encode_value(sum, bounds, encoder),
            Self::Zero(sum) => Integer::from_truth(linear::reify(sum, Comparison::Zero, encoder)),
            Self::AtMostZero(sum) => {
                Integer::from_truth(linear::reify(sum, Comparison::AtMostZero, encoder))
            }
            Self::Mul(a, b) => arithmetic::encode(Operator::Mul, [*a, *b], bounds, encoder),
            Self::Div(a, b) => arithmetic::encode(Operator::Div, [*a, *b], bounds, encoder),
            Self::Rem(a, b) => arithmetic::encode(Operator::Rem, [*a, *b], bounds, encoder),
            Self::Abs(a) => arithmetic::encode(Operator::Abs, [*a, *a], bounds, encoder),
            Self::Min(items) => extremum::encode(Extreme::Least, items, bounds, encoder),
            Self::Max(items) => extremum::encode(Extreme::Greatest, items, bounds, encoder),
            Self::If(condition, then, otherwise) => {
                element::encode_if(*condition, [*then, *otherwise], bounds, encoder)
            }
            Self::Element(index, items) => element::encode(*index, items, bounds, encoder),
            Self::Member(item, set) => Integer::from_truth(encoder.member(*item, set)),
            Self::Not(opposite) => Integer::from_truth(-encoder.truth(*opposite)),
            Self::And(items) => Integer::from_truth(clause::reify(Junction::And, items, encoder)),
            Self::Or(items) => Integer::from_truth(clause::reify(Junction::Or, items, encoder)),
            Self::Global(global) => {
                Integer::from_truth(global.constraint.reify(&global.operands, encoder)?)
            }
        })
    }

    /// Requires that this operator `holds` or fails, if that takes fewer and stronger clauses than
    /// naming its truth. It says whether it did.
    pub fn require_directly(&self, holds: bool, encoder: &mut Encoder) -> bool {
        match self {
            Self::Zero(sum) => {
                linear::require(sum, Comparison::Zero, holds, encoder);
                true
            }
            Self::AtMostZero(sum) => {
                linear::require(sum, Comparison::AtMostZero, holds, encoder);
                true
            }
            Self::And(items) => clause::require(Junction::And, items, holds, encoder),
            Self::Or(items) => clause::require(Junction::Or, items, holds, encoder),
            Self::Const(_)
            | Self::Var(_)
            | Self::Linear(_)
            | Self::Mul(..)
            | Self::Div(..)
            | Self::Rem(..)
            | Self::Abs(_)
            | Self::Min(_)
            | Self::Max(_)
            | Self::If(..)
            | Self::Element(..)
            | Self::Member(..)
            | Self::Not(_)
            | Self::Global(_) => false,
        }
    }
}

impl ModelBuilder {
    /// Stores an operation, or the constant that it always gives.
    pub(super) fn operation(&mut self, node: Node, bounds: (i64, i64)) -> Expr {
        let mut is_constant = true;
        node.for_each_operand(|operand| is_constant &= self.as_constant(operand).is_some());
        if is_constant {
            let value = node.apply(|operand| self.bounds(operand).0);
            self.constant(value)
        } else if bounds.0 == bounds.1 {
            self.constant(bounds.0)
        } else {
            self.intern(node, bounds)
        }
    }

    /// Stores an operation that gives a bool.
    pub(super) fn condition(&mut self, node: Node) -> Expr {
        self.operation(node, (0, 1))
    }

    /// Whether a global constraint holds.
    pub(crate) fn global(&mut self, global: Global) -> Expr {
        match global
            .constraint
            .simplify(&global.operands, &|operand| self.bounds(operand))
        {
            Simplified::Unchanged => self.condition(Node::Global(global)),
            Simplified::Constant(holds) => self.constant(holds.into()),
            Simplified::Into(simpler) => self.condition(Node::Global(simpler)),
        }
    }

    /// `node`, other than a variable, with each operand replaced by its `image` and simplified.
    pub(crate) fn rebuild(
        &mut self,
        node: &Node,
        image: impl Fn(Expr) -> Expr,
    ) -> Result<Expr, Overflow> {
        let list = |items: &[Expr]| items.iter().map(|&item| image(item)).collect::<Vec<_>>();
        let terms = |sum: &Linear| {
            sum.terms
                .iter()
                .map(|&(weight, term)| (weight, image(term)))
                .collect::<Vec<_>>()
        };
        Ok(match node {
            Node::Const(value) => self.constant(*value),
            Node::Var(_) => unreachable!("the caller says what a variable becomes"),
            Node::Linear(sum) => self.linear(&terms(sum), sum.constant)?,
            Node::Zero(sum) => self.is_zero(self.compared(&terms(sum), sum.constant)?),
            Node::AtMostZero(sum) => {
                self.is_at_most_zero(self.compared(&terms(sum), sum.constant)?)
            }
            Node::Mul(a, b) => self.mul(image(*a), image(*b))?,
            Node::Div(a, b) => self.div(image(*a), image(*b))?,
            Node::Rem(a, b) => self.rem(image(*a), image(*b)),
            Node::Abs(a) => self.abs(image(*a))?,
            Node::Min(items) => self.min(&list(items)),
            Node::Max(items) => self.max(&list(items)),
            Node::If(condition, a, b) => self.choose(image(*condition), image(*a), image(*b)),
            Node::Element(index, items) => self.element(image(*index), &list(items)),
            Node::Member(a, set) => self.member(image(*a), set),
            Node::Not(a) => self.not(image(*a)),
            Node::And(items) => self.all(&list(items)),
            Node::Or(items) => self.any(&list(items)),
            Node::Global(Global {
                constraint,
                operands,
            }) => self.global(Global {
                constraint: constraint.clone(),
                operands: list(operands).into(),
            }),
        })
    }
}

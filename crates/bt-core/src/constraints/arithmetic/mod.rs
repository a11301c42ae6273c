//! Products, quotients, remainders and absolute values.
//!
//! - Propagator: interval arithmetic, with forward checking beside it. The result stays within
//!   what the operands' bounds allow, and the last open operand is exact. An absolute value is
//!   bounds consistent.
//! - Clauses: a table of all pairs of values where they are few, and otherwise inequalities and
//!   interval arithmetic with reasons.
//! - Counting state: the operand that is known first, or a sum's remainder so far.

mod clauses;

pub(super) use self::clauses::encode;
use super::forward_check;
use super::linear::PartialSum;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie};
use crate::model::{ModelBuilder, Node, Overflow};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::support::integer::{floor_div, floor_rem, hull, product_bounds};

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Mul,
    Div,
    Rem,
    /// Of the first operand alone.
    Abs,
}

impl Operator {
    #[inline]
    pub fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Mul => a * b,
            Self::Div => floor_div(a.into(), b.into()) as i64,
            Self::Rem => floor_rem(a.into(), b.into()) as i64,
            Self::Abs => a.abs(),
        }
    }
}

pub(super) fn counting_state(
    operator: Operator,
    [a, b]: [Expr; 2],
    model: &mut dyn Restating,
) -> Option<CountingState> {
    let (low, high) = model.bounds(b);
    if matches!(operator, Operator::Rem) && low == high && low > 0 {
        return Some(PartialSum::of(a, model)?.value(Some(low)));
    }
    let ties = Tie::of_all(2, model.values(a).size().max(model.values(b).size()));
    Some(CountingState::value(vec![a, b], ties, move |tracker| {
        let [a, b] = [0, 1].map(|place| tracker.read(place, tracker.end));
        let result = tracker.result;
        tracker.update(tracker.end, move |row| {
            row.put(result, operator.apply(row.value(a), row.value(b)))
        });
    }))
}

fn quotient_bounds(a: (i64, i64), b: (i64, i64)) -> (i128, i128) {
    let divisors = [b.0, b.1, -1, 0, 1]
        .into_iter()
        .filter(|divisor| (b.0..=b.1).contains(divisor));
    hull(divisors.flat_map(|y| [a.0, a.1].map(|x| floor_div(x.into(), y.into()))))
}

fn remainder_bounds(divisor: (i64, i64)) -> (i64, i64) {
    (divisor.0.min(-1) + 1, divisor.1.max(1) - 1)
}

impl ModelBuilder {
    /// `a * b`.
    pub fn mul(&mut self, a: Expr, b: Expr) -> Result<Expr, Overflow> {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(weight), _) => self.linear(&[(weight, b)], 0),
            (_, Some(weight)) => self.linear(&[(weight, a)], 0),
            _ => {
                let (low, high) = Overflow::check(product_bounds(self.bounds(a), self.bounds(b)))?;
                let low = if a == b { low.max(0) } else { low };
                Ok(self.operation(Node::Mul(a.min(b), a.max(b)), (low, high)))
            }
        }
    }

    /// `a / b` rounded down, or 0 where `b` is 0.
    pub fn div(&mut self, a: Expr, b: Expr) -> Result<Expr, Overflow> {
        let bounds = Overflow::check(quotient_bounds(self.bounds(a), self.bounds(b)))?;
        Ok(if b == Expr::TRUE {
            a
        } else {
            self.operation(Node::Div(a, b), bounds)
        })
    }

    /// The remainder of `a / b`, which has the sign of `b`, or 0 where `b` is 0.
    pub fn rem(&mut self, a: Expr, b: Expr) -> Expr {
        self.operation(Node::Rem(a, b), remainder_bounds(self.bounds(b)))
    }

    /// The absolute value.
    pub fn abs(&mut self, a: Expr) -> Result<Expr, Overflow> {
        let (low, high) = self.bounds(a);
        if low >= 0 {
            Ok(a)
        } else if high <= 0 {
            self.linear(&[(-1, a)], 0)
        } else {
            let high = low.checked_neg().ok_or(Overflow)?.max(high);
            // `abs(x - y)` and `abs(y - x)` are stored as one.
            let is_negative = matches!(self.model.node(a), Node::Linear(sum) if sum.terms[0].0 < 0);
            let a = if is_negative {
                self.linear(&[(-1, a)], 0).unwrap_or(a)
            } else {
                a
            };
            Ok(self.operation(Node::Abs(a), (0, high)))
        }
    }
}

/// Makes `result` the value of `node`, which applies `operator` to `a` and `b`.
pub(super) fn post(
    node: &Node,
    operator: Operator,
    [a, b]: [Expr; 2],
    result: View,
    poster: &mut Poster,
) {
    poster.post(Arithmetic {
        operator,
        operands: [poster.view(a), poster.view(b)],
        result,
    });
    forward_check::post(node, result, poster);
}

struct Arithmetic {
    operator: Operator,
    operands: [View; 2],
    result: View,
}

/// Narrows `factor` so that its product with `other` can lie in `product`.
fn divide(store: &mut Store, factor: View, other: View, product: (i64, i64)) -> Narrowing {
    if product.0 > 0 || product.1 < 0 {
        store.remove(other, 0)?;
    } else if store.contains(other, 0) {
        return Ok(());
    }
    let (low, high) = store.bounds(other);
    let divisors = [low, high, -1, 1]
        .into_iter()
        .filter(|&divisor| divisor != 0 && (low..=high).contains(&divisor));
    let corners = divisors.flat_map(|divisor| {
        [product.0, product.1].map(|end| (i128::from(end), i128::from(divisor)))
    });
    let least = corners
        .clone()
        .map(|(end, divisor)| -floor_div(-end, divisor))
        .min()
        .ok_or(Conflict)?;
    let most = corners
        .map(|(end, divisor)| floor_div(end, divisor))
        .max()
        .ok_or(Conflict)?;
    store.tighten(factor, least, most)
}

/// Keeps the values whose size is from `least` to `most`.
fn tighten_size(store: &mut Store, view: View, least: i64, most: i64) -> Narrowing {
    let (low, high) = store.bounds(view);
    store.tighten(
        view,
        if low > -least { least } else { -most },
        if high < least { -least } else { most },
    )
}

impl Propagator for Arithmetic {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &view in self.operands.iter().chain([&self.result]) {
            watch(view, Wake::Bounds);
        }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        store.work += 8;
        let [x, y] = self.operands;
        let a = store.bounds(x);
        let b = store.bounds(y);
        let (least, most) = match self.operator {
            Operator::Mul => product_bounds(a, b),
            Operator::Div => quotient_bounds(a, b),
            Operator::Rem => {
                let (low, high) = remainder_bounds(b);
                (low.into(), high.into())
            }
            Operator::Abs => (
                i128::from(a.0).max(-i128::from(a.1)).max(0),
                i128::from(a.1).max(-i128::from(a.0)),
            ),
        };
        store.tighten(self.result, least, most)?;
        let result = store.bounds(self.result);
        let low = i128::from(result.0);
        let high = i128::from(result.1);
        let divisor = i128::from(b.0);
        match self.operator {
            Operator::Mul if x == y => {
                let least = if result.0 > 0 {
                    (result.0 - 1).isqrt() + 1
                } else {
                    0
                };
                tighten_size(store, x, least, result.1.max(0).isqrt())
            }
            Operator::Mul => {
                divide(store, x, y, result)?;
                divide(store, y, x, result)
            }
            Operator::Abs => tighten_size(store, x, result.0, result.1),
            Operator::Div if b.0 > 0 => {
                let most_divisor = i128::from(b.1);
                store.tighten(
                    x,
                    (low * divisor).min(low * most_divisor),
                    ((high + 1) * divisor).max((high + 1) * most_divisor) - 1,
                )
            }
            Operator::Rem if b.0 > 0 && b.0 == b.1 => {
                let [first, last] =
                    [a.0, a.1].map(|end| (i128::from(end), floor_rem(end.into(), divisor)));
                let up = if (low..=high).contains(&first.1) {
                    0
                } else {
                    floor_rem(low - first.1, divisor)
                };
                let down = if (low..=high).contains(&last.1) {
                    0
                } else {
                    floor_rem(last.1 - high, divisor)
                };
                store.tighten(x, first.0 + up, last.0 - down)
            }
            Operator::Div | Operator::Rem => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::tests::harness::{Strength, bounds, check, variables};

    #[test]
    fn the_last_open_operand_is_exact() {
        check(Strength::ForwardChecking, |random, builder| {
            let [a, b] = variables(builder, 2, -4..=4)[..] else {
                unreachable!()
            };
            let value = match random.random_range(0..3) {
                0 => builder.mul(a, b).unwrap(),
                1 => builder.div(a, b).unwrap(),
                _ => builder.rem(a, b),
            };
            let wanted = builder.constant(random.random_range(-3..=3));
            builder.equal(value, wanted)
        });
    }

    #[test]
    fn a_product_stays_within_what_its_operands_allow() {
        let is_within = |domains: &[Vec<i64>]| {
            let (least, most) = product_bounds(bounds(&domains[0]), bounds(&domains[1]));
            domains[2]
                .iter()
                .all(|&value| (least..=most).contains(&value.into()))
        };
        check(Strength::Leaves(is_within), |_, builder| {
            let [a, b] = variables(builder, 2, -2..=3)[..] else {
                unreachable!()
            };
            let result = builder.var(-7..=10).expr();
            let product = builder.mul(a, b).unwrap();
            builder.equal(product, result)
        });
    }

    #[test]
    fn an_absolute_value_is_bounds_consistent() {
        check(Strength::Bounds, |_, builder| {
            let [a, result] = variables(builder, 2, -5..=5)[..] else {
                unreachable!()
            };
            let size = builder.abs(a).unwrap();
            builder.equal(size, result)
        });
    }
}

//! Bounds reasoning for the operations that are not linear.

use crate::model::arithmetic::{product_bounds, quotient_bounds, remainder_bounds};
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::support::integer::{floor_div, floor_rem};

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Mul,
    Div,
    Rem,
    /// Of the first operand alone.
    Abs,
}

/// Narrows bounds only; a [`Check`](super::check::Check) beside it makes the result exact.
pub(crate) struct Arithmetic {
    pub operator: Operator,
    pub operands: [View; 2],
    pub result: View,
}

/// Narrows `factor` so that its product with `other` can lie in `product`.
fn divide(store: &mut Store, factor: View, other: View, product: (i64, i64)) -> Narrowing {
    if product.0 > 0 || product.1 < 0 {
        store.remove(other, 0)?;
    } else if store.contains(other, 0) {
        return Ok(());
    }
    let (low, high) = store.bounds(other);
    let divisors = [low, high, -1, 1].into_iter().filter(|&divisor| divisor != 0 && (low..=high).contains(&divisor));
    let corners = divisors.flat_map(|divisor| [product.0, product.1].map(|end| (i128::from(end), i128::from(divisor))));
    let least = corners.clone().map(|(end, divisor)| -floor_div(-end, divisor)).min().ok_or(Conflict)?;
    let most = corners.map(|(end, divisor)| floor_div(end, divisor)).max().ok_or(Conflict)?;
    store.tighten(factor, least, most)
}

/// Keeps the values whose size is from `least` to `most`.
fn tighten_size(store: &mut Store, view: View, least: i64, most: i64) -> Narrowing {
    let (low, high) = store.bounds(view);
    store.tighten(view, if low > -least { least } else { -most }, if high < least { -least } else { most })
}

impl Propagator for Arithmetic {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.operands.iter().chain([&self.result]).for_each(|&view| watch(view, Wake::Bounds));
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        store.work += 8;
        let [x, y] = self.operands;
        let (a, b) = (store.bounds(x), store.bounds(y));
        let (least, most) = match self.operator {
            Operator::Mul => product_bounds(a, b),
            Operator::Div => quotient_bounds(a, b),
            Operator::Rem => (remainder_bounds(b).0.into(), remainder_bounds(b).1.into()),
            Operator::Abs => (i128::from(a.0).max(-i128::from(a.1)).max(0), i128::from(a.1).max(-i128::from(a.0))),
        };
        store.tighten(self.result, least, most)?;
        let result = store.bounds(self.result);
        let (low, high, divisor) = (i128::from(result.0), i128::from(result.1), i128::from(b.0));
        match self.operator {
            Operator::Mul if x == y => {
                let least = if result.0 > 0 { (result.0 - 1).isqrt() + 1 } else { 0 };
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
                let [first, last] = [a.0, a.1].map(|end| (i128::from(end), floor_rem(end.into(), divisor)));
                let up = if (low..=high).contains(&first.1) { 0 } else { floor_rem(low - first.1, divisor) };
                let down = if (low..=high).contains(&last.1) { 0 } else { floor_rem(last.1 - high, divisor) };
                store.tighten(x, first.0 + up, last.0 - down)
            }
            Operator::Div | Operator::Rem => Ok(()),
        }
    }
}

/// The greatest of some values, or the least.
pub(crate) struct Extreme {
    pub items: Box<[View]>,
    pub is_max: bool,
    pub result: View,
}

impl Extreme {
    /// Bounds and narrowing are mirrored for the least, so that the reasoning is written for the greatest.
    fn bounds(&self, store: &Store, view: View) -> (i128, i128) {
        let (low, high) = store.bounds(view);
        if self.is_max { (low.into(), high.into()) } else { (-i128::from(high), -i128::from(low)) }
    }

    fn tighten(&self, store: &mut Store, view: View, least: i128, most: i128) -> Narrowing {
        if self.is_max { store.tighten(view, least, most) } else { store.tighten(view, -most, -least) }
    }
}

impl Propagator for Extreme {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.items.iter().chain([&self.result]).for_each(|&view| watch(view, Wake::Bounds));
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        const BOTTOM: i128 = -i128::MAX;
        let bounds = self.items.iter().map(|&item| self.bounds(store, item));
        let (floor, ceiling) = bounds.fold((BOTTOM, BOTTOM), |all, one| (all.0.max(one.0), all.1.max(one.1)));
        self.tighten(store, self.result, floor, ceiling)?;
        let (least, most) = self.bounds(store, self.result);
        if most < ceiling {
            self.items.iter().try_for_each(|&item| self.tighten(store, item, BOTTOM, most))?;
        } else if least == floor {
            return Ok(());
        }
        let mut reaching = self.items.iter().filter(|&&item| self.bounds(store, item).1 >= least);
        match (reaching.next(), reaching.next()) {
            (Some(&only), None) => self.tighten(store, only, least, most),
            _ => Ok(()),
        }
    }
}

//! Arithmetic on bits in two's complement: ripple-carry adders, and shift-and-add multipliers.

use super::solver::{FALSE, Lit, Sat, TRUE, constant};

/// The lowest bit is first, and the last is the sign.
pub(crate) type Bits = Vec<Lit>;

pub(crate) fn width_of(low: i128, high: i128) -> usize {
    129 - (low ^ (low >> 127) | high ^ (high >> 127)).leading_zeros() as usize
}

pub(crate) fn number(value: i128) -> Bits {
    (0..width_of(value, value))
        .map(|bit| constant(value >> bit & 1 == 1))
        .collect()
}

pub(crate) fn bit(bits: &[Lit], at: usize) -> Lit {
    bits[at.min(bits.len() - 1)]
}

pub(crate) fn resized(bits: &[Lit], width: usize) -> Bits {
    (0..width).map(|at| bit(bits, at)).collect()
}

impl Sat {
    /// `a + b`, or `a - b`, in `width` bits.
    pub(crate) fn add(&mut self, a: &[Lit], b: &[Lit], subtracts: bool, width: usize) -> Bits {
        let mut carry = constant(subtracts);
        let column = |at| {
            let a = bit(a, at);
            let b = if subtracts { -bit(b, at) } else { bit(b, at) };
            let is_odd = self.differ(a, b);
            let sum = self.differ(is_odd, carry);
            carry = self.choose(is_odd, carry, a);
            sum
        };
        (0..width).map(column).collect()
    }

    pub(crate) fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Bits {
        let mut total = vec![FALSE];
        for (shift, &on) in b.iter().enumerate().filter(|on| *on.1 != FALSE) {
            let row: Vec<_> = std::iter::repeat_n(FALSE, shift)
                .chain(a.iter().map(|&lit| self.all([lit, on])))
                .collect();
            total = self.add(&total, &row, shift + 1 == b.len(), a.len() + shift + 1);
        }
        total
    }

    pub(crate) fn is_below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let width = a.len().max(b.len());
        (0..width).fold(FALSE, |below, at| {
            let differ = self.differ(bit(a, at), bit(b, at));
            self.choose(
                differ,
                if at + 1 == width {
                    bit(a, at)
                } else {
                    bit(b, at)
                },
                below,
            )
        })
    }

    pub(crate) fn is_same(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let alike: Vec<_> = (0..a.len().max(b.len()))
            .map(|at| -self.differ(bit(a, at), bit(b, at)))
            .collect();
        self.all(alike)
    }

    pub(crate) fn choose_bits(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Bits {
        (0..then.len().max(otherwise.len()))
            .map(|at| self.choose(condition, bit(then, at), bit(otherwise, at)))
            .collect()
    }

    /// The quotient rounded down and the remainder; both 0 for a zero divisor.
    pub(crate) fn divide(&mut self, a: &[Lit], b: &[Lit]) -> (Bits, Bits) {
        let zero = [FALSE];
        let is_zero = self.is_same(b, &zero);
        let divisor = self.choose_bits(is_zero, &[TRUE, FALSE], b);
        let quotient: Bits = (0..=a.len()).map(|_| self.fresh()).collect();
        let rest: Bits = divisor.iter().map(|_| self.fresh()).collect();
        let product = self.multiply(&quotient, &divisor);
        let whole = self.add(&product, &rest, false, quotient.len() + divisor.len() + 1);
        let is_negative = bit(&divisor, usize::MAX);
        let clauses = [
            [self.is_same(&whole, a), FALSE],
            [is_negative, -bit(&rest, usize::MAX)],
            [is_negative, self.is_below(&rest, &divisor)],
            [-is_negative, -self.is_below(&zero, &rest)],
            [-is_negative, self.is_below(&divisor, &rest)],
        ];
        for clause in clauses {
            self.define(clause);
        }
        (self.choose_bits(is_zero, &zero, &quotient), rest)
    }
}

//! Cuts by mixed-integer rounding (Nemhauser and Wolsey), of one row or of a row of the tableau
//! (Gomory).
//!
//! A sum of multiples of rows is an equation in the columns and the slacks, which are all integers.
//! Once each is counted up from 0, dividing and rounding down gives an inequality that they keep
//! too. All of that is exact, whatever the multiples are.

use std::collections::BTreeMap;

use super::program::{Form, Program, Row};

/// What a cut is multiplied by before its weights are rounded down.
const PRECISION: i128 = 720;

/// A weight within this part of a multiple of the divisor is taken for rounding error.
const SNAP: i128 = 1 << 24;

/// The cut from the sum of `multiples` of rows over `divisor`, if there is one. Each column is
/// counted from the bound that its `value` is nearer to.
pub(super) fn cut(
    program: &Program,
    multiples: &[(i128, &Row)],
    divisor: i128,
    value: impl Fn(usize) -> f64,
) -> Option<Row> {
    let mut weights = BTreeMap::<usize, i128>::new();
    let mut total = 0;
    for &(multiple, row) in multiples {
        total += multiple * i128::from(row.most);
        for &(weight, column) in &row.terms {
            *weights.entry(column as usize).or_default() += multiple * i128::from(weight);
        }
    }
    // Each is a weight, and a form that is 0 or more.
    let mut terms = Vec::new();
    for (column, weight) in weights {
        let (low, high) = program.bounds[column];
        let (sign, end) = if 2.0 * value(column) > (low + high) as f64 {
            (-1, high)
        } else {
            (1, low)
        };
        total -= weight * i128::from(end);
        let mut weight = sign * weight;
        let shortfall = (-weight).rem_euclid(divisor);
        if shortfall <= divisor / SNAP {
            weight += shortfall;
            total += shortfall * i128::from(high - low);
        }
        terms.push((
            weight,
            Form {
                terms: vec![(sign, column)],
                constant: -sign * i128::from(end),
            },
        ));
    }
    for &(multiple, row) in multiples.iter().filter(|(_, row)| !row.is_equation) {
        let negated = row
            .terms
            .iter()
            .map(|&(weight, column)| (-i128::from(weight), column as usize));
        terms.push((
            multiple,
            Form {
                terms: negated.collect(),
                constant: row.most.into(),
            },
        ));
    }
    let rest = total.rem_euclid(divisor);
    if rest < divisor / 50 || divisor - rest < divisor / 50 {
        return None;
    }
    let mut form = Form::constant(-PRECISION.checked_mul(total.div_euclid(divisor))?);
    for (weight, term) in terms {
        let beyond = (weight.rem_euclid(divisor) - rest).max(0);
        let rounded =
            PRECISION * weight.div_euclid(divisor) + PRECISION * beyond / (divisor - rest);
        if rounded != 0 {
            form = form.plus(rounded, &term);
        }
    }
    program.row(form)
}

//! Arithmetic on integers.

/// Division that rounds down; 0 for a zero divisor.
pub(crate) fn floor_div(a: i128, b: i128) -> i128 {
    if b == 0 { 0 } else { (a - floor_rem(a, b)) / b }
}

/// The remainder with the sign of the divisor; 0 for a zero divisor.
pub(crate) fn floor_rem(a: i128, b: i128) -> i128 {
    match a.checked_rem(b) {
        Some(rest) if rest != 0 && (rest < 0) != (b < 0) => rest + b,
        rest => rest.unwrap_or(0),
    }
}

/// Euclid's algorithm.
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The least and the greatest of some values.
pub(crate) fn hull(values: impl IntoIterator<Item = i128>) -> (i128, i128) {
    values
        .into_iter()
        .fold((i128::MAX, i128::MIN), |(low, high), value| {
            (low.min(value), high.max(value))
        })
}

/// The bounds that enclose all of `bounds`.
pub(crate) fn enclosing(bounds: impl IntoIterator<Item = (i64, i64)>) -> (i64, i64) {
    bounds.into_iter().fold((i64::MAX, i64::MIN), |all, one| {
        (all.0.min(one.0), all.1.max(one.1))
    })
}

pub(crate) fn product_bounds(a: (i64, i64), b: (i64, i64)) -> (i128, i128) {
    hull(
        [a.0, a.1]
            .into_iter()
            .flat_map(|x| [b.0, b.1].map(|y| i128::from(x) * i128::from(y))),
    )
}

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

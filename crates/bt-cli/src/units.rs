//! Reading the values of flags that have units.

use std::time::Duration;

/// A number above 0 times its unit, which is one of `units` in either case.
fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = units
        .iter()
        .find(|known| {
            known
                .0
                .split('|')
                .any(|name| name.eq_ignore_ascii_case(unit))
        })?
        .1;
    Some(number.trim().parse::<f64>().ok()? * scale).filter(|&amount| amount > 0.0)
}

pub fn duration(text: &str) -> Result<Duration, String> {
    let seconds = scaled(
        text,
        &[
            ("ms", 0.001),
            ("|s|sec", 1.0),
            ("m|min", 60.0),
            ("h", 3600.0),
            ("d", 86400.0),
        ],
    );
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a time above 0, such as 500ms, 30s, 5m or 2h".into())
}

pub fn bytes(text: &str) -> Result<usize, String> {
    let units = [
        ("|b", 0),
        ("k|kb|kib", 10),
        ("m|mb|mib", 20),
        ("g|gb|gib", 30),
        ("t|tb|tib", 40),
    ];
    let amount = scaled(text, &units.map(|(names, power)| (names, 2f64.powi(power))));
    amount
        .map(|amount| amount as usize)
        .ok_or("write a size above 0, such as 500M or 2G".into())
}

/// Rows and columns.
pub fn size(text: &str) -> Result<(usize, usize), String> {
    let (rows, cols) = text.split_once(['x', 'X']).unwrap_or((text, text));
    rows.parse()
        .ok()
        .zip(cols.parse().ok())
        .ok_or("write a size such as 16 or 10x14".into())
}

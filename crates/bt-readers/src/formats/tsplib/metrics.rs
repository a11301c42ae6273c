//! Working out distances from coordinates, as TSPLIB defines.

use crate::data::too_large;
use crate::{Cell, MOST_CELLS, Position, ReadError};

/// A latitude or longitude in radians, from degrees and minutes. The rough pi is TSPLIB's.
fn radians(angle: f64) -> f64 {
    const PI: f64 = 3_141_592.0 / 1e6;
    PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
}

fn over_the_earth(a: &[f64], b: &[f64]) -> f64 {
    const RADIUS: f64 = 6378.388;
    let across = libm::cos(radians(a[1]) - radians(b[1]));
    let [apart, together] = [-1.0, 1.0].map(|sign| libm::cos(radians(a[0]) + sign * radians(b[0])));
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    (RADIUS * libm::acos(cosine.clamp(-1.0, 1.0)) + 1.0).floor()
}

fn gaps<'a>(a: &'a [f64], b: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    a.iter().zip(b).map(|(a, b)| (a - b).abs())
}

fn square(a: &[f64], b: &[f64]) -> f64 {
    gaps(a, b).map(|gap| gap * gap).sum()
}

type Metric = fn(&[f64], &[f64]) -> f64;

/// How distances are worked out, and from how many coordinates.
pub(super) fn metric(kind: &Cell) -> Result<(Metric, usize), ReadError> {
    let name = kind.text.to_uppercase();
    let metric: Metric = match name.as_str() {
        "EUC_2D" | "EUC_3D" => |a, b| square(a, b).sqrt().round(),
        "CEIL_2D" => |a, b| square(a, b).sqrt().ceil(),
        "MAN_2D" | "MAN_3D" => |a, b| gaps(a, b).sum::<f64>().round(),
        "MAX_2D" | "MAX_3D" => |a, b| gaps(a, b).fold(0.0, f64::max).round(),
        "ATT" => |a, b| (square(a, b) / 10.0).sqrt().ceil(),
        "GEO" => over_the_earth,
        _ => {
            return Err(kind.error(format!(
                "distances of the type `{}` cannot be worked out",
                kind.text
            )));
        }
    };
    Ok((metric, if name.ends_with("3D") { 3 } else { 2 }))
}

/// The distance from each point to each.
pub(super) fn between(
    points: &[(Vec<f64>, Position)],
    metric: Metric,
) -> Result<Vec<Vec<Cell>>, ReadError> {
    if points.len() > MOST_CELLS.isqrt() {
        return Err(too_large(points[0].1.line));
    }
    let row = |(from, position): &(Vec<f64>, _)| {
        points
            .iter()
            .map(|(to, _)| Cell::new(format!("{:.0}", metric(from, to)), *position))
            .collect()
    };
    Ok(points.iter().map(row).collect())
}

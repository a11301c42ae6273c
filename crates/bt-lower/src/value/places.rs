//! Finding an item's first place in a long list of constants.

use hashbrown::HashMap;

use super::Value;
use crate::tuning::TUNING;

const NOWHERE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) enum Places {
    /// For points that fill much of a rectangle: its first point, its width, and the place of each
    /// cell.
    Table {
        corner: (i64, i64),
        width: u64,
        cells: Box<[u32]>,
    },
    Hashed(HashMap<Value, u32>),
}

impl Places {
    pub fn of(items: &[Value]) -> Self {
        Self::table(items).unwrap_or_else(|| {
            Self::Hashed(
                items
                    .iter()
                    .cloned()
                    .zip(0..items.len() as u32)
                    .rev()
                    .collect(),
            )
        })
    }

    fn table(items: &[Value]) -> Option<Self> {
        let mut corner = (i64::MAX, i64::MAX);
        let mut far = (i64::MIN, i64::MIN);
        for item in items {
            let (row, column) = as_point(item)?;
            corner = (corner.0.min(row), corner.1.min(column));
            far = (far.0.max(row), far.1.max(column));
        }
        let height = far.0.abs_diff(corner.0).checked_add(1)?;
        let width = far.1.abs_diff(corner.1).checked_add(1)?;
        let size = height
            .checked_mul(width)
            .filter(|&size| size <= TUNING.sparsest_table * items.len() as u64)?;
        let mut cells = vec![NOWHERE; size as usize];
        for (place, item) in items.iter().enumerate().rev() {
            cells[cell(corner, width, as_point(item)?)?] = place as u32;
        }
        Some(Self::Table {
            corner,
            width,
            cells: cells.into(),
        })
    }

    #[inline]
    pub fn find(&self, item: &Value) -> Option<usize> {
        let place = match self {
            Self::Table {
                corner,
                width,
                cells,
            } => cells.get(cell(*corner, *width, as_point(item)?)?),
            Self::Hashed(places) => places.get(item),
        };
        place
            .filter(|&&place| place != NOWHERE)
            .map(|&place| place as usize)
    }
}

#[inline]
fn as_point(value: &Value) -> Option<(i64, i64)> {
    match value {
        Value::Point(row, column) => Some((*row, *column)),
        // A tuple with a bool in it equals the point with 0 or 1 there.
        Value::Tuple(parts) if parts.len() == 2 => {
            parts.item(0).as_int().zip(parts.item(1).as_int())
        }
        _ => None,
    }
}

#[inline]
fn cell(corner: (i64, i64), width: u64, (row, column): (i64, i64)) -> Option<usize> {
    let down = row.abs_diff(corner.0);
    let across = column.abs_diff(corner.1);
    if row < corner.0 || column < corner.1 || across >= width {
        return None;
    }
    down.checked_mul(width)?
        .checked_add(across)?
        .try_into()
        .ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_a_scan_finds() {
        let with_bool = Value::tuple(vec![Value::Bool(true), Value::Int(2)]);
        let others = [
            with_bool,
            Value::Int(1),
            Value::list(vec![Value::Int(1), Value::Int(2)]),
        ];
        let axis = [i64::MIN, -2, -1, 0, 1, 2, 3, i64::MAX];
        let wanted: Vec<_> = axis
            .iter()
            .flat_map(|&r| axis.map(|c| Value::Point(r, c)))
            .chain(others)
            .collect();
        for extra in &wanted {
            let mut items = [(1, 2), (-1, 0), (1, 2), (0, 1)]
                .map(|(r, c)| Value::Point(r, c))
                .to_vec();
            items.insert(0, extra.clone());
            let places = Places::of(&items);
            for item in &wanted {
                assert_eq!(
                    places.find(item),
                    items.iter().position(|own| own == item),
                    "{item} in {items:?}"
                );
            }
        }
    }
}

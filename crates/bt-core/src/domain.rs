//! Sets of integers, stored as ranges so that huge ones cost nothing.

use std::ops::RangeInclusive;
use std::sync::Arc;

/// A set of integers. Cloning is cheap.
///
/// ```
/// use bt_core::Domain;
///
/// let odd: Domain = [5, 1, 3].into_iter().collect();
/// assert_eq!(odd.values().collect::<Vec<_>>(), [1, 3, 5]);
/// assert!(Domain::from(0..=1_000_000_000_000).contains(42));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Domain {
    /// Ascending, with a gap between each range and the next.
    ranges: Arc<[(i64, i64)]>,
}

impl Domain {
    /// The union of inclusive ranges given in any order.
    pub(crate) fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: Vec<_> = ranges
            .into_iter()
            .filter(|(low, high)| low <= high)
            .collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self {
            ranges: ranges.into(),
        }
    }

    pub(crate) fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    /// The least and the greatest member, unless the set is empty.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.ranges.first()?.0, self.ranges.last()?.1))
    }

    /// How many members there are.
    pub fn size(&self) -> u128 {
        self.ranges
            .iter()
            .map(|&(low, high)| u128::from(high.abs_diff(low)) + 1)
            .sum()
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: i64) -> bool {
        self.at_least(value) == Some(value)
    }

    /// The members, ascending.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = i64> + '_ {
        self.ranges.iter().flat_map(|&(low, high)| low..=high)
    }

    /// The least member that is `value` or more.
    pub(crate) fn at_least(&self, value: i64) -> Option<i64> {
        let index = self.ranges.partition_point(|range| range.1 < value);
        self.ranges.get(index).map(|range| range.0.max(value))
    }

    /// The greatest member that is `value` or less.
    pub(crate) fn at_most(&self, value: i64) -> Option<i64> {
        let index = self
            .ranges
            .partition_point(|range| range.0 <= value)
            .checked_sub(1)?;
        Some(self.ranges[index].1.min(value))
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let overlaps = self.ranges.iter().flat_map(|&(low, high)| {
            let first = other.ranges.partition_point(|range| range.1 < low);
            let within = other.ranges[first..]
                .iter()
                .take_while(move |range| range.0 <= high);
            within.map(move |range| (range.0.max(low), range.1.min(high)))
        });
        Self {
            ranges: overlaps.collect(),
        }
    }

    pub(crate) fn complement(&self) -> Self {
        let mut gaps = Vec::with_capacity(self.ranges.len() + 1);
        let mut start = Some(i64::MIN);
        for &(low, high) in self.ranges.iter() {
            gaps.extend(
                start
                    .filter(|&start| start < low)
                    .map(|start| (start, low - 1)),
            );
            start = high.checked_add(1);
        }
        gaps.extend(start.map(|start| (start, i64::MAX)));
        Self {
            ranges: gaps.into(),
        }
    }

    /// The `x` for which `scale * x + offset` is a member. `scale` is not 0.
    pub(crate) fn preimage(&self, scale: i64, offset: i64) -> Self {
        Self::from_ranges(self.ranges.iter().filter_map(|&(low, high)| {
            let low = i128::from(low) - i128::from(offset);
            let high = i128::from(high) - i128::from(offset);
            let (low, high) = if scale > 0 {
                (low, high)
            } else {
                (-high, -low)
            };
            let step = i128::from(scale).abs();
            let low = (-(-low).div_euclid(step)).max(i64::MIN.into());
            let high = high.div_euclid(step).min(i64::MAX.into());
            (low <= high).then_some((low as i64, high as i64))
        }))
    }
}

impl From<RangeInclusive<i64>> for Domain {
    fn from(range: RangeInclusive<i64>) -> Self {
        let ranges: &[_] = if range.is_empty() {
            &[]
        } else {
            &[range.into_inner()]
        };
        Self {
            ranges: ranges.into(),
        }
    }
}

impl FromIterator<i64> for Domain {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }
}

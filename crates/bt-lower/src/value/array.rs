//! Arrays, with the indexes that keep lookups and slices from being scans.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::Value;
use super::places::Places;
use crate::tuning::TUNING;

#[derive(Debug)]
enum Items {
    /// A first integer and a length, never listed.
    Range(i64, u64),
    Listed(Vec<Value>),
}

/// For one part of the tuples in a list, the places that have each value there.
type Axis = HashMap<Value, Vec<u32>>;

#[derive(Debug)]
pub struct Array {
    /// A list of constants that differ; `None` for 1, 2, 3, ...
    keys: Option<Arc<Array>>,
    items: Items,
    is_constant: bool,
    depth: usize,
    weight: usize,
    places: OnceLock<Box<Places>>,
    axes: OnceLock<Vec<Axis>>,
    extent: OnceLock<Option<Vec<(i64, i64)>>>,
}

impl Array {
    fn new(keys: Option<Arc<Self>>, items: Items) -> Self {
        let mut is_constant = true;
        let mut depth = keys.as_ref().map_or(0, |keys| keys.depth);
        let mut weight = 0usize;
        let listed = if let Items::Listed(items) = &items {
            &items[..]
        } else {
            &[]
        };
        for item in listed {
            is_constant &= item.is_constant();
            weight = weight.saturating_add(match item {
                Value::Tuple(inner) | Value::Array(inner) => {
                    depth = depth.max(inner.depth);
                    inner.weight.max(inner.len()).saturating_add(1)
                }
                Value::Cases(cases) => {
                    let candidates = Self::list(cases.iter().map(|case| case.1.clone()).collect());
                    depth = depth.max(candidates.depth - 1);
                    candidates.weight
                }
                Value::Text(text) => 1 + text.len() / 16,
                _ => 1,
            });
        }

        Self {
            keys,
            items,
            is_constant,
            depth: depth + 1,
            weight,
            places: OnceLock::new(),
            axes: OnceLock::new(),
            extent: OnceLock::new(),
        }
    }

    pub fn list(items: Vec<Value>) -> Self {
        Self::new(None, Items::Listed(items))
    }

    pub fn range(first: i64, length: u64) -> Self {
        Self::new(None, Items::Range(first, length))
    }

    /// `keys` is a list of as many constants as there are items, which all differ.
    pub fn keyed(keys: Arc<Self>, items: Vec<Value>) -> Self {
        let is_list = keys
            .items()
            .zip(1..)
            .all(|(key, place)| matches!(key, Value::Int(key) if key == place));
        Self::new((!is_list).then_some(keys), Items::Listed(items))
    }

    /// The same keys with other items.
    pub fn with_items(&self, items: Vec<Value>) -> Self {
        Self::new(self.keys.clone(), Items::Listed(items))
    }

    /// How many items it has, which for a range may be more than a `usize` holds.
    pub fn size(&self) -> u64 {
        match &self.items {
            Items::Range(_, length) => *length,
            Items::Listed(items) => items.len() as u64,
        }
    }

    /// The size, as far as a `usize` holds it. Any more is past every limit on listing.
    pub fn len(&self) -> usize {
        usize::try_from(self.size()).unwrap_or(usize::MAX)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn is_list(&self) -> bool {
        self.keys.is_none()
    }

    pub fn is_constant(&self) -> bool {
        self.is_constant
    }

    /// How deeply arrays and tuples nest in it, itself included.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// About how many items it would take to write out.
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The first and last item of a range that is not empty.
    pub fn as_range(&self) -> Option<(i64, i64)> {
        match self.items {
            Items::Range(first, length @ 1..) => {
                Some((first, first.wrapping_add((length - 1) as i64)))
            }
            _ => None,
        }
    }

    #[inline]
    pub fn item(&self, place: usize) -> Value {
        match &self.items {
            Items::Range(first, _) => Value::Int(first.wrapping_add(place as i64)),
            Items::Listed(items) => items[place].clone(),
        }
    }

    pub fn items(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone + '_ {
        (0..self.len()).map(|place| self.item(place))
    }

    pub fn key(&self, place: usize) -> Value {
        self.keys
            .as_ref()
            .map_or(Value::Int(place as i64 + 1), |keys| keys.item(place))
    }

    pub fn keys(&self) -> Arc<Self> {
        self.keys
            .clone()
            .unwrap_or_else(|| Arc::new(Self::range(1, self.size())))
    }

    pub fn entries(&self) -> impl Iterator<Item = (Value, Value)> + '_ {
        (0..self.len()).map(|place| (self.key(place), self.item(place)))
    }

    /// Whether an array of constants has `item`.
    #[inline]
    pub fn contains(&self, item: &Value) -> bool {
        match self.as_range() {
            Some((low, high)) => item.as_int().is_some_and(|own| (low..=high).contains(&own)),
            None => self.find(item).is_some(),
        }
    }

    /// The first place of `item` in an array of constants.
    #[inline]
    pub fn find(&self, item: &Value) -> Option<usize> {
        match &self.items {
            Items::Range(first, length) => place_in_range(item, *first, *length),
            Items::Listed(items) if items.len() <= TUNING.longest_scanned => {
                items.iter().position(|own| own == item)
            }
            Items::Listed(items) => self
                .places
                .get_or_init(|| Box::new(Places::of(items)))
                .find(item),
        }
    }

    #[inline]
    pub fn place_of(&self, key: &Value) -> Option<usize> {
        self.keys.as_ref().map_or_else(
            || place_in_range(key, 1, self.size()),
            |keys| keys.find(key),
        )
    }

    pub fn get(&self, key: &Value) -> Option<Value> {
        self.place_of(key).map(|place| self.item(place))
    }

    /// The first item that an earlier one equals, in an array of constants.
    pub fn first_repeat(&self) -> Option<Value> {
        let is_ascending =
            matches!(&self.items, Items::Listed(items) if items.is_sorted_by(|a, b| a < b));
        if is_ascending || self.as_range().is_some() {
            return None;
        }
        let (_, repeat) = self
            .items()
            .enumerate()
            .find(|(place, item)| self.find(item) != Some(*place))?;
        Some(repeat)
    }

    /// In a list of tuples, the places whose part number `axis` is `value`.
    pub fn places_with(&self, axis: usize, value: &Value) -> &[u32] {
        let axes = self.axes.get_or_init(|| {
            let mut axes: Vec<Axis> = Vec::new();
            for (item, place) in self.items().zip(0..) {
                axes.resize_with(axes.len().max(item.width()), Axis::new);
                for (part, axis) in item.parts().zip(&mut axes) {
                    axis.entry(part).or_default().push(place);
                }
            }
            axes
        });
        axes.get(axis)
            .and_then(|axis| axis.get(value))
            .map_or(&[], Vec::as_slice)
    }

    /// In a list of integers, or of tuples of as many integers, the least and greatest of each
    /// part.
    pub fn extent(&self) -> Option<&[(i64, i64)]> {
        let measure = || {
            if let Some(range) = self.as_range() {
                return Some(vec![range]);
            }
            let mut extent = vec![(i64::MAX, i64::MIN); self.items().next()?.width().max(1)];
            for item in self.items() {
                let parts: Vec<_> = if item.is_tuple() {
                    item.parts().collect()
                } else {
                    vec![item]
                };
                if parts.len() != extent.len() {
                    return None;
                }
                for (part, (low, high)) in parts.iter().zip(&mut extent) {
                    *low = part.as_int()?.min(*low);
                    *high = part.as_int()?.max(*high);
                }
            }
            Some(extent)
        };
        self.extent.get_or_init(measure).as_deref()
    }

    /// The height and width, if the keys are the points of a full rectangle from `(1, 1)`.
    pub fn rectangle(&self) -> Option<(usize, usize)> {
        let [(1, height), (1, width)] = *self.keys.as_ref()?.extent()? else {
            return None;
        };
        (height.checked_mul(width)? == self.len() as i64)
            .then_some((height as usize, width as usize))
    }
}

#[inline]
fn place_in_range(value: &Value, first: i64, length: u64) -> Option<usize> {
    let number = value.as_int().filter(|&number| number >= first)?;
    let place = Some(number.abs_diff(first)).filter(|&place| place < length)?;
    usize::try_from(place).ok()
}

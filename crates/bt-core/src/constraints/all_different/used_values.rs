//! The counting state of values that differ: a bit for each value, from the first item that could
//! have it to the last.

use std::collections::BTreeMap;

use crate::expr::Expr;
use crate::frontier::Slot;
use crate::frontier::state::{CountingState, Restating, Tie};
use crate::tuning::FrontierTuning;

/// `None` if the items have too many values.
pub(super) fn counting_state(
    items: &[Expr],
    except: Option<i64>,
    model: &mut dyn Restating,
) -> Option<CountingState> {
    // By value: the items that could have it.
    let mut holders: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
    let tuning = FrontierTuning::DEFAULT;
    let mut room = tuning.most_table_entries;
    let mut spans = Vec::new();
    for (place, &item) in items.iter().enumerate() {
        let values = model.values(item);
        let (low, high) = values.bounds()?;
        let span = u128::from(high.abs_diff(low)) + 1;
        let span = (span <= tuning.most_values).then_some(span as usize)?;
        room = room.checked_sub(span)?;
        spans.push((low, span));
        for value in values.values().filter(|&value| Some(value) != except) {
            holders.entry(value).or_default().push(place);
        }
    }
    let uses_all = except.is_none() && holders.len() <= items.len();
    let ties = holders
        .values()
        .map(|places| Tie {
            operands: places.clone(),
            states: 2,
        })
        .collect();
    Some(CountingState::condition(
        items.to_vec(),
        ties,
        move |tracker| {
            // By item: the bit of each of its values, and the bits that it is the last chance for.
            let mut bits: Vec<_> = spans
                .iter()
                .map(|span| vec![Slot::NOTHING; span.1])
                .collect();
            let mut due = vec![Vec::new(); spans.len()];
            let order = tracker.in_order();
            let mut ranks = vec![0; order.len()];
            for (rank, &place) in order.iter().enumerate() {
                ranks[place] = rank;
            }
            for (value, places) in holders
                .iter()
                .filter(|(_, places)| uses_all || places.len() > 1)
            {
                let own = places.iter().map(|&place| ranks[place]);
                let [first, last] =
                    [own.clone().min(), own.max()].map(|rank| order[rank.unwrap_or(0)]);
                let bit = tracker.slot(1, tracker.step(first), tracker.step(last));
                for &place in places {
                    bits[place][value.abs_diff(spans[place].0) as usize] = bit;
                }
                if uses_all {
                    due[last].push(bit);
                }
            }
            for place in order {
                let step = tracker.step(place);
                let item = tracker.read(place, step);
                let bits = std::mem::take(&mut bits[place]);
                let due = std::mem::take(&mut due[place]);
                tracker.check(step, move |row| {
                    let bit = bits[row.get(item.slot) as usize];
                    let was_free = row.get(bit) == 0;
                    row.set(bit, 1);
                    was_free & due.iter().all(|&bit| row.get(bit) == 1)
                });
            }
        },
    ))
}

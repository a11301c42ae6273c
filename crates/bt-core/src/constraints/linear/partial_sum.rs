//! The counting state of a sum: its total so far. Totals that are sure to pass its test are all
//! stored as one, and those that cannot pass are dropped.

use std::hint::select_unpredictable;

use crate::domain::Domain;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie, Tracker};
use crate::frontier::{Row, Slot};
use crate::support::integer::gcd;

/// Totals stay below this, so that two can be added in 64 bits.
const WIDEST: i128 = 1 << 61;

/// Both ends are in it. It is empty if they are the wrong way round.
type Interval = (i64, i64);

fn overlap(a: Interval, b: Interval) -> Interval {
    (a.0.max(b.0), a.1.min(b.1))
}

#[inline(always)]
fn has((low, high): Interval, total: i64) -> bool {
    (low <= total) & (total <= high)
}

/// A sum as `least` plus terms that are 0 or more, which add up to its *total*.
pub(crate) struct PartialSum {
    operands: Vec<Expr>,
    /// By operand: its weight, and how far its values spread.
    terms: Vec<(i64, i64)>,
    least: i128,
    most_total: i64,
}

/// The terms of one step.
struct Addition {
    step: usize,
    /// What the terms with negative weights are raised by.
    base: i64,
    terms: Vec<(i64, Slot)>,
    most: i64,
    /// It divides whatever is added.
    factor: u64,
}

impl Addition {
    #[inline(always)]
    fn of(&self, row: &Row) -> i64 {
        self.base
            + self
                .terms
                .iter()
                .map(|&(weight, slot)| weight * row.get(slot) as i64)
                .sum::<i64>()
    }
}

/// What is known of the totals after one step.
#[derive(Clone, Copy)]
struct Outlook {
    /// The others cannot pass.
    possible: Interval,
    /// These pass whatever is added. They are all stored as `stand_in`.
    safe: [Interval; 2],
    stand_in: i64,
    stored: Interval,
}

impl Outlook {
    /// For totals within `reach`, with up to `rest` to be added, that must end in one of `passing`.
    fn new(reach: Interval, rest: i64, passing: &[Interval]) -> Self {
        let (first, last) = (passing[0], passing[passing.len() - 1]);
        let possible = overlap(reach, (first.0 - rest, last.1));
        let safe = [first, last].map(|(low, high)| overlap(possible, (low, high - rest)));
        let mut stored = possible;
        let mut stand_in = safe
            .iter()
            .find(|safe| safe.0 <= safe.1)
            .map_or(0, |safe| safe.0);
        if has(safe[0], possible.0) {
            stand_in = safe[0].1;
            stored.0 = stand_in;
        }
        if has(safe[1], possible.1) {
            stored.1 = stand_in.max(safe[1].0 - 1);
        }
        Self {
            possible,
            safe,
            stand_in,
            stored,
        }
    }

    /// Says whether `total` is possible.
    #[inline(always)]
    fn store(self, total: i64, slot: Slot, row: &mut Row) -> bool {
        let is_possible = has(self.possible, total);
        let is_safe = has(self.safe[0], total) | has(self.safe[1], total);
        let stored = select_unpredictable(is_safe, self.stand_in, total);
        row.set(
            slot,
            select_unpredictable(is_possible, stored - self.stored.0, 0) as u64,
        );
        is_possible
    }
}

impl PartialSum {
    /// `None` if its values spread too far.
    pub fn new(terms: &[(i64, Expr)], constant: i64, model: &mut dyn Restating) -> Option<Self> {
        let mut sum = Self {
            operands: Vec::new(),
            terms: Vec::new(),
            least: constant.into(),
            most_total: 0,
        };
        for (weight, operand) in model.gathered(terms) {
            let (low, high) = model.bounds(operand);
            let spread = i64::try_from(high.abs_diff(low)).ok()?;
            let most_total =
                i128::from(sum.most_total) + i128::from(weight).abs() * i128::from(spread);
            sum.most_total = (most_total < WIDEST).then_some(most_total as i64)?;
            sum.least += i128::from(weight) * i128::from(if weight < 0 { high } else { low });
            sum.operands.push(operand);
            sum.terms
                .push((if spread == 0 { 0 } else { weight }, spread));
        }
        Some(sum)
    }

    /// The same for any expression, which is a sum of one term if it is no other.
    pub fn of(expr: Expr, model: &mut dyn Restating) -> Option<Self> {
        let (terms, constant) = model.as_sum(expr);
        Self::new(&terms, constant, model)
    }

    fn additions(&self, tracker: &mut Tracker) -> Vec<Addition> {
        let mut additions = Vec::new();
        for (step, places) in tracker.by_step() {
            let mut addition = Addition {
                step,
                base: 0,
                terms: Vec::new(),
                most: 0,
                factor: 0,
            };
            for place in places {
                let (weight, spread) = self.terms[place];
                addition.base -= weight.min(0) * spread;
                addition.most += weight.abs() * spread;
                addition.factor = gcd(addition.factor, weight.unsigned_abs());
                addition
                    .terms
                    .push((weight, tracker.read(place, step).slot));
            }
            additions.push(addition);
        }
        additions
    }

    /// The condition that it is within one of `ranges`, which ascend.
    pub fn within(self, ranges: impl IntoIterator<Item = (i128, i128)>) -> CountingState {
        let total = |value: i128| value.saturating_sub(self.least).clamp(-1, WIDEST) as i64;
        let shifted = ranges
            .into_iter()
            .map(|(low, high)| overlap((total(low), total(high)), (0, self.most_total)));
        let passing: Vec<_> = shifted.filter(|(low, high)| low <= high).collect();
        // Only totals between the places where the answer changes must be told apart.
        let changes = passing
            .iter()
            .flat_map(|&(low, high)| [low, high + 1])
            .filter(|&at| has((1, self.most_total), at));
        let from_below = changes.clone().max().unwrap_or(0);
        let from_above = self.most_total + 1 - changes.min().unwrap_or(0);
        let ties = Tie::of_all(self.terms.len(), from_below.min(from_above).max(2) as u128);
        CountingState::condition(self.operands.clone(), ties, move |tracker| {
            self.plan_test(&passing, tracker)
        })
    }

    /// The condition that it is in `set`.
    pub fn member(self, set: &Domain) -> CountingState {
        self.within(
            set.ranges()
                .iter()
                .map(|&(low, high)| (low.into(), high.into())),
        )
    }

    fn plan_test(&self, passing: &[Interval], tracker: &mut Tracker) {
        let mut additions = self.additions(tracker);
        let Some(last) = additions.pop().filter(|_| !passing.is_empty()) else {
            let passes = !passing.is_empty();
            return tracker.check(tracker.start, move |_| passes);
        };
        let mut outlooks = Vec::new();
        let (mut stored, mut rest) = ((0, 0), self.most_total);
        for addition in &additions {
            rest -= addition.most;
            let outlook = Outlook::new((stored.0, stored.1 + addition.most), rest, passing);
            stored = outlook.stored;
            outlooks.push(outlook);
        }
        // By step: what divides all that is added later. Only one total to hit makes use of that.
        let mut factors = vec![1; additions.len()];
        let target = passing[0].0;
        if *passing == [(target, target)] {
            let mut factor = last.factor;
            for (own, addition) in factors.iter_mut().zip(&additions).rev() {
                *own = factor.max(1) as i64;
                factor = gcd(factor, addition.factor);
            }
        }
        let widest = outlooks
            .iter()
            .map(|outlook| outlook.stored.1 - outlook.stored.0)
            .fold(0, i64::max);
        let slot = tracker.slot(widest as u64, tracker.start, tracker.end);
        // What the slot's number is counted from.
        let mut floor = 0;
        for ((addition, outlook), factor) in additions.into_iter().zip(outlooks).zip(factors) {
            if let ([(weight, term)], 1) = (&*addition.terms, factor) {
                // The usual case, with nothing to look up for each state.
                let (start, weight, term) = (floor + addition.base, *weight, *term);
                tracker.check(addition.step, move |row| {
                    let total = start + row.get(slot) as i64 + weight * row.get(term) as i64;
                    outlook.store(total, slot, row)
                });
            } else {
                tracker.check(addition.step, move |row| {
                    let total = floor + row.get(slot) as i64 + addition.of(row);
                    (factor == 1 || (target - total) % factor == 0)
                        && outlook.store(total, slot, row)
                });
            }
            floor = outlook.stored.0;
        }
        let passing = passing.to_vec();
        tracker.check(last.step, move |row| {
            let total = floor + row.get(slot) as i64 + last.of(row);
            let range = passing[1..].partition_point(|range| range.0 <= total);
            has(passing[range], total)
        });
    }

    /// Its value, or its remainder by a `modulus` above 0.
    pub fn value(self, modulus: Option<i64>) -> CountingState {
        let most = self
            .most_total
            .min(modulus.map_or(i64::MAX, |modulus| modulus - 1));
        let ties = Tie::of_all(self.terms.len(), most as u128 + 1);
        CountingState::value(self.operands.clone(), ties, move |tracker| {
            let slot = tracker.slot(most as u64, tracker.start, tracker.end);
            for addition in self.additions(tracker) {
                tracker.update(addition.step, move |row| {
                    let total = row.get(slot) as i64 + addition.of(row);
                    row.set(
                        slot,
                        modulus.map_or(total, |modulus| total % modulus) as u64,
                    );
                });
            }
            let (least, result) = (self.least, tracker.result);
            tracker.update(tracker.end, move |row| {
                let sum = least + i128::from(row.get(slot));
                row.put(
                    result,
                    modulus.map_or(sum, |modulus| sum.rem_euclid(modulus.into())) as i64,
                );
            });
        })
    }

    /// Adds its total to the cost of each assignment, or how far that `falls_short` of the
    /// greatest. This takes no state.
    pub fn cost(self, falls_short: bool) -> CountingState {
        CountingState::value(self.operands.clone(), Vec::new(), move |tracker| {
            for addition in self.additions(tracker) {
                tracker.update(addition.step, move |row| {
                    let added = addition.of(row);
                    row.set(
                        Slot::COST,
                        if falls_short {
                            addition.most - added
                        } else {
                            added
                        } as u64,
                    );
                });
            }
        })
    }
}

//! Refuting bounds that creep round a cycle of inequalities.
//!
//! Over huge domains `x < y` and `y < x` each take off one value at a time. Adding up the
//! inequalities that pushed each other shows the contradiction at once.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::fact::{Fact, IntVar, Wide};
use super::linear::Inequality;
use super::trail::{Inference, Reason, Time, Trail};
use crate::support::integer::gcd;

/// Fails if the latest bound comes from a cycle of inequalities that cannot all hold.
pub(super) fn refute(trail: &mut Trail, inequalities: &[Inequality]) -> Inference {
    let Some(cycle) = latest_cycle(trail, inequalities) else {
        return Ok(());
    };
    let Some(sum) = Sum::of(&cycle).filter(|sum| sum.is_broken(trail) == Some(true)) else {
        return Ok(());
    };
    let mut facts: Vec<_> = cycle
        .iter()
        .map(|(_, own)| Fact::Holds(own.condition))
        .collect();
    facts.extend(
        sum.weights
            .keys()
            .map(|&var| var.at_least(trail.lower(var))),
    );
    let reason = trail.because(facts);
    trail.fail(reason)
}

/// Goes back from the latest bound, each time to the latest bound that it rests on, until a
/// variable comes again. Gives each variable of that cycle, with the inequality that raised it.
fn latest_cycle<'a>(
    trail: &Trail,
    inequalities: &'a [Inequality],
) -> Option<Vec<(IntVar, &'a Inequality)>> {
    let mut at = trail
        .events
        .iter()
        .rposition(|event| matches!(event.fact, Fact::AtLeast(..)))? as Time;
    let mut chain = Vec::new();
    let mut places = HashMap::new();
    loop {
        let event = &trail.events[at as usize];
        let (Fact::AtLeast(var, _), Reason::Inequality(number)) = (event.fact, event.reason) else {
            return None;
        };
        if let Some(first) = places.insert(var, chain.len()) {
            return Some(chain.split_off(first));
        }
        let inequality = &inequalities[number as usize];
        chain.push((var, inequality));
        let others = inequality.terms.iter().filter(|term| term.var != -var);
        at = others.map(|term| trail.latest_before(term.var, at)).max()?;
    }
}

/// An inequality whose weights are above 0.
#[derive(Default)]
struct Sum {
    weights: BTreeMap<IntVar, Wide>,
    most: Wide,
}

impl Sum {
    /// Multiples of the cycle's inequalities in which its variables cancel; `None` on overflow.
    fn of(cycle: &[(IntVar, &Inequality)]) -> Option<Self> {
        let mut sum = Self::default();
        for &(var, inequality) in cycle {
            let own = inequality
                .terms
                .iter()
                .find(|term| term.var == -var)?
                .weight;
            let times = sum.weights.get(&var).copied().unwrap_or(own);
            for weight in sum.weights.values_mut() {
                *weight = weight.checked_mul(own)?;
            }
            sum.most = sum
                .most
                .checked_mul(own)?
                .checked_add(inequality.most.checked_mul(times)?)?;
            for term in &inequality.terms {
                sum.add(term.weight.checked_mul(times)?, term.var)?;
            }
            sum.divide_by_common_factor()?;
        }
        Some(sum)
    }

    fn add(&mut self, weight: Wide, var: IntVar) -> Option<()> {
        let before =
            self.weights.remove(&var).unwrap_or(0) - self.weights.remove(&-var).unwrap_or(0);
        let total = before.checked_add(weight)?;
        if total != 0 {
            self.weights
                .insert(if total > 0 { var } else { -var }, total.abs());
        }
        Some(())
    }

    fn divide_by_common_factor(&mut self) -> Option<()> {
        let mut factor = 0;
        for &weight in self.weights.values() {
            factor = gcd(factor, weight.try_into().ok()?);
        }
        let factor = Wide::from(factor.max(1));
        for weight in self.weights.values_mut() {
            *weight /= factor;
        }
        self.most = self.most.div_euclid(factor);
        Some(())
    }

    fn is_broken(&self, trail: &Trail) -> Option<bool> {
        let mut least: Wide = 0;
        for (&var, weight) in &self.weights {
            least = least.checked_add(weight.checked_mul(trail.lower(var))?)?;
        }
        Some(least > self.most)
    }
}

//! Forcing chains: suppose a candidate, follow the simple steps until a rule breaks, and keep just
//! the steps that the break rests on.

use std::collections::BTreeSet;

use super::candidates::Candidate;
use super::parts::Parts;
use super::position::{Cause, Deduction, Position, Verdict};
use super::steps::{Link, Set, Step};
use super::technique::Technique;
use crate::control::{Control, Stop};

/// A candidate, and whether it is supposed to hold.
pub(super) type Supposition = (Candidate, bool);

pub(super) struct Chains<'a> {
    pub position: &'a mut Position,
    pub parts: &'a mut Parts,
    pub control: &'a Control,
    /// Candidates that have been decided, and rules that have been asked.
    pub work: u64,
}

/// What one rule gives at once counts as one link.
fn length(chain: &Deduction) -> usize {
    chain
        .step
        .links
        .chunk_by(|a, b| !a.rules.is_empty() && a.rules == b.rules)
        .count()
}

impl Chains<'_> {
    /// Follows a supposition breadth first, for up to `most_waves`. Gives the house or the part
    /// that breaks, and the number of waves.
    fn suppose(
        &mut self,
        (candidate, holds): Supposition,
        most_waves: usize,
    ) -> Option<(Cause, usize)> {
        let position = &mut *self.position;
        let mut next = position.trail.len();
        position.supposed_at = Some(next);
        position.decide(candidate, holds, Cause::Stated);
        let (mut houses, mut parts) = (Vec::<usize>::new(), Vec::<usize>::new());
        for wave in 1..=most_waves {
            for &(own, _) in &position.trail[next..] {
                let is_telling =
                    |house: &&usize| !matches!(position.verdict(**house), Verdict::Nothing);
                houses.extend(position.houses.of[own].iter().filter(is_telling));
                parts.extend(&self.parts.readers[position.var(own)]);
            }
            self.work += (position.trail.len() - next) as u64;
            next = position.trail.len();
            if let Some(&house) = houses
                .iter()
                .find(|&&own| matches!(position.verdict(own), Verdict::Broken))
            {
                return Some((Cause::House(house), wave));
            }
            for house in houses.drain(..) {
                if let Verdict::All(holds) = position.verdict(house) {
                    for at in 0..position.houses.all[house].members.len() {
                        position.decide(
                            position.houses.all[house].members[at],
                            holds,
                            Cause::House(house),
                        );
                    }
                }
            }
            parts.sort_unstable();
            parts.dedup();
            for part in parts.drain(..) {
                self.work += if self.parts.all[part].has_table() {
                    4
                } else {
                    64
                };
                let Some(gone) = self.parts.ruled_out(position, part) else {
                    return Some((Cause::Part(part), wave));
                };
                for own in gone {
                    position.decide(own, false, Cause::Part(part));
                }
            }
            if next == position.trail.len() {
                break;
            }
        }
        None
    }

    fn retract(&mut self) {
        if let Some(start) = self.position.supposed_at.take() {
            self.position.undo(start);
        }
        for part in &mut self.parts.all {
            part.forget_supposition();
        }
    }

    /// The rules and the facts by which `cause` decides `goal`, or is broken if there is no goal.
    fn reason(&mut self, cause: Cause, goal: Option<Candidate>) -> (Vec<usize>, Vec<Candidate>) {
        let position = &*self.position;
        let time = goal.map_or(position.trail.len(), |goal| position.time[goal]);
        match cause {
            Cause::Stated => (Vec::new(), Vec::new()),
            Cause::Sibling(other) => (Vec::new(), vec![other]),
            Cause::House(number) => {
                let house = &position.houses.all[number];
                let is_full = match goal {
                    Some(goal) => position.truth[goal] == Some(false),
                    None => position.held[number] > house.most,
                };
                (
                    house.rules.clone(),
                    position.grounds_in(number, is_full, time).collect(),
                )
            }
            Cause::Part(number) => {
                let part = &mut self.parts.all[number];
                (part.rules(), part.premises(position, goal.as_slice(), time))
            }
        }
    }

    /// Walks back from what is `broken` to the supposition.
    fn deduction(&mut self, (candidate, holds): Supposition, broken: Cause) -> Deduction {
        let start = self.position.time[candidate];
        let (rules, facts) = self.reason(broken, None);
        let mut step = Step::new(Technique::Chain);
        step.rules.clone_from(&rules);
        let (members, is_overfull) = match broken {
            Cause::House(number) => {
                let house = &self.position.houses.all[number];
                (&house.members[..], self.position.held[number] > house.most)
            }
            _ => (&[][..], false),
        };
        let open = members
            .iter()
            .map(|&own| self.position.houses.candidates.fact(own));
        let sets = if is_overfull {
            &mut step.covers
        } else {
            &mut step.bases
        };
        sets.push(Set {
            rules,
            open: open.collect(),
        });
        let mut times: BTreeSet<_> = facts.iter().map(|&own| self.position.time[own]).collect();
        times.insert(start);
        while let Some(&time) = times.last().filter(|&&time| time >= start) {
            times.pop_last();
            let (own, cause) = self.position.trail[time];
            let (rules, facts) = self.reason(cause, Some(own));
            times.extend(facts.iter().map(|&own| self.position.time[own]));
            step.rules.extend(&rules);
            let premise = self.position.premise(own);
            // That a placed value leaves its peers goes without saying.
            let is_told = match cause {
                Cause::Stated | Cause::Part(_) => true,
                Cause::House(_) => premise.holds,
                Cause::Sibling(_) => false,
            };
            if is_told {
                step.links.push(Link { premise, rules });
            }
        }
        step.links.reverse();
        Deduction {
            step,
            premises: times
                .into_iter()
                .map(|time| self.position.trail[time].0)
                .collect(),
            conclusions: vec![(candidate, !holds)],
        }
    }

    /// The shortest chain that is found to refute one of `suspects`. `technique` is one of the two
    /// kinds of chain.
    pub fn shortest(
        &mut self,
        suspects: &[Supposition],
        technique: Technique,
    ) -> Result<Option<Deduction>, Stop> {
        let tuning = &self.control.tuning.reasoning;
        let is_short = technique == Technique::ShortChain;
        let mut most_waves = if is_short {
            tuning.short_chain_links
        } else {
            usize::MAX
        };
        let mut found = Vec::new();
        for &suspect in suspects {
            let patience = if found.is_empty() {
                tuning.chain_work
            } else {
                tuning.shorter_chain_work
            };
            if self.work > patience {
                break;
            }
            self.control.check()?;
            let before = self.work;
            if let Some((_, waves)) = self.suppose(suspect, most_waves) {
                most_waves = waves;
                found.push((waves, self.work - before, suspect));
            }
            self.retract();
        }
        found.sort_unstable();
        let mut chains = Vec::new();
        for &(waves, _, suspect) in found.iter().take(tuning.compared_chains) {
            if let Some((broken, _)) = self.suppose(suspect, waves) {
                chains.push(self.deduction(suspect, broken));
            }
            self.retract();
        }
        let Some(mut best) = chains.into_iter().min_by_key(length) else {
            return Ok(None);
        };
        let links = length(&best);
        if is_short && links > tuning.short_chain_links {
            return Ok(None);
        }
        best.step.technique = technique;
        let extra = if is_short {
            links as u32 - 1
        } else {
            (links as u64).saturating_pow(4).ilog2()
        };
        best.step.rating =
            technique.rating() + extra.min(Technique::Trial.rating() - Technique::Chain.rating());
        Ok(Some(best))
    }
}

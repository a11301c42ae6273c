//! What one step of an explanation says.

use super::technique::Technique;
use crate::expr::Var;

/// That a variable has a value, or that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fact {
    /// The variable.
    pub var: Var,
    /// The value.
    pub value: i64,
}

/// A fact, and which way it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Premise {
    /// The variable and the value.
    pub fact: Fact,
    /// Whether the variable has the value.
    pub holds: bool,
}

/// Some candidates of which only so many hold, or so many must.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Set {
    /// The rules that say so. There are none for the values of one variable.
    pub rules: Vec<usize>,
    /// The candidates that are still open.
    pub open: Vec<Fact>,
}

/// One inference of a chain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link {
    /// What follows.
    pub premise: Premise,
    /// The rules by which it does. There are none for the supposition, or for a last value.
    pub rules: Vec<usize>,
}

/// What some rules force, given the clues and the steps before.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The numbers of the rules.
    pub rules: Vec<usize>,
    /// The values placed.
    pub set: Vec<Fact>,
    /// The values ruled out.
    pub removed: Vec<Fact>,
    /// In a hint: values ruled out since the step before, on which nothing rests.
    pub also_removed: Vec<Fact>,
    /// Whether each value ruled out follows from one rule and at most one fact.
    pub is_trivial: bool,
    /// Whether the one value placed has no other place left in a rule whose values all differ.
    pub is_only_place: bool,
    /// The kind of deduction.
    pub technique: Technique,
    /// How hard it is, in tenths, from 10 up.
    pub rating: u32,
    /// The facts from which, with its rules alone, it follows.
    pub because: Vec<Premise>,
    /// In a pattern: the sets that must each get a value. In a chain: the set or the rule that is
    /// broken.
    pub bases: Vec<Set>,
    /// In a pattern: the sets that those values then fill. In a chain: the set that is broken, if
    /// it gets too many.
    pub covers: Vec<Set>,
    /// In a chain or a trial: the supposition, and what follows from it in turn.
    pub links: Vec<Link>,
}

impl Step {
    pub(super) fn new(technique: Technique) -> Self {
        Self {
            rules: Vec::new(),
            set: Vec::new(),
            removed: Vec::new(),
            also_removed: Vec::new(),
            is_trivial: technique == Technique::Elimination,
            is_only_place: technique == Technique::HiddenSingle,
            technique,
            rating: technique.rating(),
            because: Vec::new(),
            bases: Vec::new(),
            covers: Vec::new(),
            links: Vec::new(),
        }
    }
}

/// Of `steps`, the last and those that it rests on, each with just the removals that are needed.
pub(super) fn needed_for_last(steps: Vec<Step>) -> Vec<Step> {
    let mut needed = hashbrown::HashSet::new();
    let mut kept = Vec::<Step>::new();
    for mut step in steps.into_iter().rev() {
        let is_needed = |fact: &Fact| needed.contains(&(fact.var, fact.value));
        if let Some(later) = kept.last_mut() {
            let (removed, aside): (Vec<_>, Vec<_>) = step.removed.into_iter().partition(is_needed);
            if step.is_trivial {
                later.also_removed.extend(aside);
            }
            step.removed = removed;
            if step.removed.is_empty() && !step.set.iter().any(is_needed) {
                continue;
            }
        }
        needed.extend(
            step.because
                .iter()
                .map(|own| (own.fact.var, own.fact.value)),
        );
        kept.push(step);
    }
    kept.reverse();
    kept
}

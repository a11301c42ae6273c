//! What is known so far, what each piece of it rests on, and the steps that are worth telling.

use hashbrown::HashMap;

use crate::decision::{Decision, Relation};
use crate::expr::Var;
use crate::model::Model;

/// That a variable has a value, or that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fact {
    /// The variable.
    pub var: Var,
    /// The value.
    pub value: i64,
}

/// What some rules force, given the clues and the steps before.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The numbers of the rules, none of which can be spared.
    pub rules: Vec<usize>,
    /// The values placed.
    pub set: Vec<Fact>,
    /// The values ruled out.
    pub removed: Vec<Fact>,
    /// Values ruled out trivially since the step before, on which nothing rests.
    pub also_removed: Vec<Fact>,
    /// Whether each value ruled out follows from one rule and at most one fact.
    pub is_trivial: bool,
    /// Whether the one value placed has no other place left in a rule whose values all differ.
    pub is_only_place: bool,
}

/// A decision that is known to hold.
pub(super) struct Known {
    pub decision: Decision,
    /// The step that found it; none for a clue.
    pub step: Option<usize>,
    /// The places of the earlier ones that it rests on.
    pub premises: Vec<usize>,
    pub is_trivial: bool,
}

pub(super) struct Knowledge {
    /// The values left to each variable.
    pub values: Vec<Vec<i64>>,
    /// For each variable, the places in `known` of what says so: that it has its value, or else
    /// each value ruled out.
    pub about: Vec<Vec<usize>>,
    pub known: Vec<Known>,
    /// Each step's rules, and whether it is an only place.
    pub steps: Vec<(Vec<usize>, bool)>,
}

impl Knowledge {
    pub fn new(model: &Model) -> Self {
        let values: Vec<_> = model
            .variables
            .iter()
            .map(|variable| variable.ordered_values())
            .collect();
        Self {
            about: vec![Vec::new(); values.len()],
            values,
            known: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub fn is_news(&self, decision: Decision) -> bool {
        !self.values[decision.var as usize]
            .iter()
            .all(|&value| decision.allows(value))
    }

    pub fn learn(&mut self, news: Known) {
        let Known { decision, step, .. } = &news;
        let var = news.decision.var as usize;
        let decision = *decision;
        let step = *step;
        self.values[var].retain(|&value| decision.allows(value));
        if decision.relation == Relation::Is {
            self.about[var].clear();
        }
        self.about[var].push(self.known.len());
        self.known.push(news);
        if let ([last], Relation::IsNot) = (&self.values[var][..], decision.relation) {
            let decision = Decision::new(var, Relation::Is, *last);
            self.learn(Known {
                decision,
                step,
                premises: self.about[var].clone(),
                is_trivial: true,
            });
        }
    }

    /// The steps that `goals`, which are places in `known`, rest on, each with just the findings
    /// that are needed.
    pub fn steps_to(&self, model: &Model, goals: impl Iterator<Item = usize>) -> Vec<Step> {
        let mut is_needed = vec![false; self.known.len()];
        for goal in goals {
            is_needed[goal] = true;
        }
        for at in (0..self.known.len()).rev() {
            if is_needed[at] {
                for &premise in &self.known[at].premises {
                    is_needed[premise] = true;
                }
            }
        }
        let mut steps = Vec::new();
        let mut places = HashMap::new();
        let mut aside = Vec::new();
        for (known, is_needed) in self.known.iter().zip(is_needed) {
            let fact = Fact {
                var: model.variables[known.decision.var as usize].var,
                value: known.decision.value,
            };
            let Some(step) = known.step.filter(|_| is_needed) else {
                if known.is_trivial && known.decision.relation == Relation::IsNot {
                    aside.push(fact);
                }
                continue;
            };
            let place = *places.entry(step).or_insert_with(|| {
                let (rules, is_only_place) = self.steps[step].clone();
                let also_removed = std::mem::take(&mut aside);
                steps.push(Step {
                    rules,
                    set: Vec::new(),
                    removed: Vec::new(),
                    also_removed,
                    is_trivial: true,
                    is_only_place,
                });
                steps.len() - 1
            });
            let step = &mut steps[place];
            step.is_trivial &= known.is_trivial;
            if known.decision.relation == Relation::Is {
                step.set.push(fact);
            } else {
                step.removed.push(fact);
            }
        }
        steps
    }
}

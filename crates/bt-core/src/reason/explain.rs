//! Solving step by step as a person would. Each step uses the easiest technique that finds
//! anything.

use super::chains::Chains;
use super::houses::{Houses, Kind};
use super::oracle::Oracle;
use super::parts::Parts;
use super::patterns;
use super::position::{Cause, Deduction, Position, Verdict};
use super::steps::{Step, needed_for_last};
use super::technique::Technique;
use super::trial::Trials;
use crate::control::{Control, Outcome, Stop};
use crate::expr::Var;
use crate::model::Model;
use crate::options::Options;
use crate::solution::Solution;
use crate::solver::Solver;

/// The manual states this limit.
const MOST_VALUES: u128 = 1024;

/// Why there is no explanation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The search was stopped.
    #[error("the explanation was stopped")]
    Stopped(Stop),
    /// There is nothing to arrive at.
    #[error("the puzzle has no solution")]
    NoSolution,
    /// A variable has too many values to rule out one by one.
    #[error("explaining needs domains of at most {MOST_VALUES} values")]
    TooManyValues,
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// The deductions that a puzzle allows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// In order.
    pub steps: Vec<Step>,
    /// The most rules that any deduction needed.
    pub most_rules: usize,
    /// Whether the puzzle has just one solution.
    pub is_unique: bool,
}

/// Finds the steps of an explanation, one at a time.
pub struct Explainer<'a> {
    model: &'a Model,
    control: &'a Control,
    position: Position,
    parts: Parts,
    /// It is made for the first trial.
    oracle: Option<Oracle>,
    /// By candidate: whether some solution is known to have it.
    is_possible: Vec<bool>,
    solution: Solution,
    is_unique: bool,
    /// How much of the trail can force nothing more by elimination.
    eliminated: usize,
}

fn finished<T>(outcome: Outcome<T>) -> Result<T, Stop> {
    outcome.stopped.map_or(Ok(outcome.value), Err)
}

impl<'a> Explainer<'a> {
    /// Starts from `clues`.
    pub fn new(
        model: &'a Model,
        clues: &[(Var, i64)],
        control: &'a Control,
    ) -> Result<Self, Failure> {
        if model
            .vars()
            .any(|var| model.domain(var).size() > MOST_VALUES)
        {
            return Err(Failure::TooManyValues);
        }
        let options = Options::default().threads(1).control(control.clone());
        let mut solver =
            Solver::new(model, options).expect("the automatic strategy takes any model");
        let solution = finished(solver.first(clues))?.ok_or(Failure::NoSolution)?;
        let is_unique = finished(solver.count(clues, Some(2)))? == 1u8.into();

        let rules = model.conjuncts_of_each();
        let (houses, is_housed) = Houses::new(model, &rules, control);
        let mut position = Position::new(houses);
        let parts = Parts::new(model, &position, &rules, &is_housed, control)?;
        let mut is_possible = vec![false; position.truth.len()];
        let mut is_clue = vec![false; model.variables.len()];
        for (var, _) in clues {
            is_clue[var.index()] = true;
        }
        for var in model.vars() {
            let own = position.houses.candidates.find(var.index(), solution[var]);
            let own = own.expect("a solution is within the domains");
            is_possible[own] = true;
            if is_clue[var.index()] || model.domain(var).size() == 1 {
                position.decide(own, true, Cause::Stated);
            }
        }
        Ok(Self {
            model,
            control,
            position,
            parts,
            oracle: None,
            is_possible,
            solution,
            is_unique,
            eliminated: 0,
        })
    }

    /// One solution, which no step can contradict.
    #[doc(hidden)]
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Whether the puzzle has just one solution.
    pub fn is_unique(&self) -> bool {
        self.is_unique
    }

    /// The variables that have no value yet, those with the fewest candidates first.
    fn open_vars(&self, with_aux: bool) -> Vec<usize> {
        let variables = self
            .model
            .variables
            .iter()
            .filter(|own| with_aux || !own.is_aux);
        let mut vars: Vec<_> = variables.map(|own| own.var.index()).collect();
        vars.retain(|&var| self.position.held[var] == 0);
        vars.sort_by_key(|&var| self.position.open[var]);
        vars
    }

    /// What `house` forces by itself, if that is by `technique`.
    fn by_house(&self, house: usize, technique: Technique) -> Option<Deduction> {
        let position = &self.position;
        let Verdict::All(holds) = position.verdict(house) else {
            return None;
        };
        let own = &position.houses.all[house];
        let name = match (holds, own.kind, own.most) {
            (false, _, 1) => Technique::Elimination,
            (true, Kind::Cell, _) => Technique::NakedSingle,
            (true, _, 1) => Technique::HiddenSingle,
            _ if own.least == 1 && own.most == own.members.len() => Technique::Rule,
            _ => Technique::Count,
        };
        (name == technique).then(|| {
            let mut step = Step::new(technique);
            step.rules.clone_from(&own.rules);
            step.bases.push(position.set(house));
            if technique == Technique::HiddenSingle && !self.is_compact(house) {
                step.rating = (step.rating + Technique::NakedSingle.rating()).div_ceil(2);
            }
            Deduction {
                step,
                premises: position
                    .grounds_in(house, !holds, position.trail.len())
                    .collect(),
                conclusions: position.open_in(house).map(|own| (own, holds)).collect(),
            }
        })
    }

    fn is_compact(&self, house: usize) -> bool {
        let houses = &self.position.houses;
        matches!(houses.all[house].kind, Kind::Places(group) if houses.groups[group].is_compact)
    }

    fn by_elimination(&mut self) -> Option<Deduction> {
        while let Some(&(candidate, _)) = self.position.trail.get(self.eliminated) {
            let mut houses = self.position.houses.of[candidate].iter();
            if let Some(found) =
                houses.find_map(|&house| self.by_house(house, Technique::Elimination))
            {
                return Some(found);
            }
            self.eliminated += 1;
        }
        None
    }

    fn by_chain(&mut self, technique: Technique) -> Result<Option<Deduction>, Stop> {
        // Among groups alone, a short chain is a pattern that is harder to see than to follow.
        let has_counts = self
            .position
            .houses
            .all
            .iter()
            .any(|house| house.kind == Kind::Count);
        if technique == Technique::ShortChain
            && !has_counts
            && self
                .parts
                .all
                .iter()
                .all(|part| part.technique == Technique::Elimination)
        {
            return Ok(None);
        }
        let mut suspects = Vec::new();
        for var in self.open_vars(true) {
            let open = self.position.open_in(var);
            let (possible, others): (Vec<_>, Vec<_>) = open.partition(|&own| self.is_possible[own]);
            match possible[..] {
                [only] if others.len() >= self.control.tuning.reasoning.most_pencil_marks => {
                    suspects.push((only, false))
                }
                _ => suspects.extend(others.into_iter().map(|own| (own, true))),
            }
        }
        let mut chains = Chains {
            position: &mut self.position,
            parts: &mut self.parts,
            control: self.control,
            work: 0,
        };
        chains.shortest(&suspects, technique)
    }

    fn by_trial(&mut self) -> Result<Option<Deduction>, Stop> {
        let vars = self.open_vars(false);
        let oracle = self
            .oracle
            .get_or_insert_with(|| Oracle::of_all(self.model, self.control));
        Trials {
            oracle,
            position: &self.position,
            is_possible: &mut self.is_possible,
        }
        .simplest(&vars, self.control)
    }

    fn by(&mut self, technique: Technique) -> Result<Option<Deduction>, Stop> {
        let houses = 0..self.position.houses.all.len();
        let mut found = match technique {
            Technique::ShortChain | Technique::Chain => return self.by_chain(technique),
            Technique::Trial => return self.by_trial(),
            Technique::Elimination => self.by_elimination(),
            Technique::HiddenSingle => {
                let compact = houses.clone().filter(|&house| self.is_compact(house));
                compact
                    .chain(houses)
                    .find_map(|house| self.by_house(house, technique))
            }
            Technique::NakedSingle | Technique::Count | Technique::Rule => {
                { houses }.find_map(|house| self.by_house(house, technique))
            }
            _ => None,
        };
        if found.is_none() {
            found = self.parts.deduce(&self.position, technique);
        }
        if found.is_none() {
            patterns::find(
                &self.position,
                technique,
                self.control.tuning.reasoning.pattern_work,
                &mut |own| {
                    found = Some(own);
                    false
                },
            );
        }
        Ok(found)
    }

    fn take(
        &mut self,
        Deduction {
            mut step,
            mut premises,
            mut conclusions,
        }: Deduction,
    ) -> Step {
        let position = &mut self.position;
        let mut seen = hashbrown::HashSet::new();
        step.rules.retain(|&rule| seen.insert(rule));
        premises.sort_unstable();
        step.because = premises
            .into_iter()
            .map(|own| position.premise(own))
            .collect();
        step.because.dedup();
        conclusions.sort_unstable();
        for (candidate, holds) in conclusions {
            if position.truth[candidate].is_none() {
                position.decide(candidate, holds, Cause::Stated);
                let premise = position.premise(candidate);
                if premise.holds {
                    step.set.push(premise.fact);
                }
                if !holds {
                    step.removed
                        .push(position.houses.candidates.fact(candidate));
                }
            }
        }
        step
    }

    /// Whether every `var` has its value.
    pub fn is_solved(&self) -> bool {
        let mut variables = self.model.variables.iter().rev();
        variables.all(|own| own.is_aux || self.position.held[own.var.index()] > 0)
    }

    /// The next step, if one by a technique no harder than `hardest` is left.
    pub fn step(&mut self, hardest: Technique) -> Result<Option<Step>, Stop> {
        let mut at = 0;
        while let Some(&technique) = Technique::ALL
            .get(at)
            .filter(|&&own| own <= hardest && !self.is_solved())
        {
            self.control.check()?;
            if technique == Technique::LockedCandidates && self.parts.list_again(&self.position) {
                at = 0;
            } else if let Some(found) = self.by(technique)? {
                return Ok(Some(self.take(found)));
            } else {
                at += 1;
            }
        }
        Ok(None)
    }

    /// The steps that the next value placed rests on; or all that there are, if none places one.
    pub fn hint(&mut self) -> Result<Vec<Step>, Stop> {
        let mut steps = Vec::new();
        while let Some(step) = self.step(Technique::Trial)? {
            let places = step
                .set
                .iter()
                .any(|fact| !self.model.variables[fact.var.index()].is_aux);
            steps.push(step);
            if places {
                return Ok(needed_for_last(steps));
            }
        }
        Ok(steps)
    }

    /// Each step that `technique` offers after elimination alone, whether or not it is the easiest.
    /// Of the techniques that are no pattern or single, it gives one step at most.
    pub fn instances(&mut self, technique: Technique) -> Result<Vec<Step>, Stop> {
        while technique != Technique::Elimination && self.step(Technique::Elimination)?.is_some() {}
        let houses = 0..self.position.houses.all.len();
        let mut found: Vec<_> = houses
            .filter_map(|house| self.by_house(house, technique))
            .collect();
        patterns::find(
            &self.position,
            technique,
            self.control.tuning.reasoning.pattern_work,
            &mut |own| {
                found.push(own);
                true
            },
        );
        if found.is_empty() {
            found.extend(self.by(technique)?);
        }
        let start = self.position.trail.len();
        let mut steps = Vec::<Step>::new();
        for deduction in found {
            let step = self.take(deduction);
            self.position.undo(start);
            if steps
                .iter()
                .all(|own| (&own.set, &own.removed) != (&step.set, &step.removed))
            {
                steps.push(step);
            }
        }
        Ok(steps)
    }
}

/// The steps from `clues` to all that is forced or, for a `hint`, to the next value placed.
pub fn explain(
    model: &Model,
    clues: &[(Var, i64)],
    hint: bool,
    control: &Control,
) -> Result<Explanation, Failure> {
    let mut explainer = Explainer::new(model, clues, control)?;
    let mut steps = if hint { explainer.hint()? } else { Vec::new() };
    while !hint && let Some(step) = explainer.step(Technique::Trial)? {
        steps.push(step);
    }
    Ok(Explanation::new(steps, explainer.is_unique))
}

impl Explanation {
    /// One that has just these steps.
    pub fn new(steps: Vec<Step>, is_unique: bool) -> Self {
        let most_rules = steps.iter().map(|step| step.rules.len()).max().unwrap_or(0);
        Self {
            steps,
            most_rules,
            is_unique,
        }
    }
}

/// The `most_rules` of [`explain`]. Where that is above `enough`, it may be any number above.
pub fn difficulty(
    model: &Model,
    clues: &[(Var, i64)],
    enough: usize,
    control: &Control,
) -> Result<usize, Failure> {
    let mut explainer = Explainer::new(model, clues, control)?;
    let mut most_rules = 0;
    while most_rules <= enough
        && let Some(step) = explainer.step(Technique::Trial)?
    {
        most_rules = most_rules.max(step.rules.len());
    }
    Ok(most_rules)
}

//! Step-wise explanation by minimal unsatisfiable cores. Each step is the simplest deduction
//! available: from one rule, then two, then as few as can be found.

use hashbrown::{HashMap, HashSet};

use super::oracle::Oracle;
use super::steps::{Knowledge, Known, Step};
use crate::control::{Control, Stop};
use crate::decision::{Decision, Relation};
use crate::expr::Var;
use crate::model::{Conjunct, Model};
use crate::sat::literal::Lit;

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
    /// In order, without those that lead nowhere.
    pub steps: Vec<Step>,
    /// The most rules that any deduction needed.
    pub most_rules: usize,
    /// Whether the puzzle has just one solution.
    pub is_unique: bool,
}

/// A decision that some rules force, and the places of the known ones that they need for it.
type Finding = (Decision, Vec<usize>);

/// One rule or two, with what they were last found to force.
struct Group {
    rules: Vec<usize>,
    vars: Vec<usize>,
    oracle: Option<Oracle>,
    /// How many values its variables had then.
    seen: usize,
    findings: Vec<Finding>,
}

struct Explainer<'a> {
    model: &'a Model,
    control: &'a Control,
    conjuncts: Vec<Vec<Conjunct>>,
    knowledge: Knowledge,
    /// Narrow rules, wide rules, and pairs of narrow ones that share a variable.
    tiers: [Vec<Group>; 3],
    whole: Oracle,
    /// The values that some solution has.
    possible: HashSet<(usize, i64)>,
    /// For values to be ruled out: rules that did so, and the step at which they were worked out.
    reasons: HashMap<(usize, i64), (Vec<usize>, usize)>,
    /// Without these, findings rest on nothing and cannot be told, but they are found far sooner.
    wants_premises: bool,
}

/// The places of all that is known about the oracle's variables, and their literals.
fn facts(oracle: &mut Oracle, knowledge: &Knowledge) -> (Vec<usize>, Vec<Lit>) {
    let mut places: Vec<_> = oracle
        .vars
        .iter()
        .flat_map(|&var| knowledge.about[var].iter().copied())
        .collect();
    // A placed value is the plainer ground, and the solver blames what it is told first.
    places.sort_by_key(|&at| knowledge.known[at].decision.relation != Relation::Is);
    let literals = places
        .iter()
        .map(|&at| oracle.literal(knowledge.known[at].decision))
        .collect();
    (places, literals)
}

/// The values of open variables that can hold with `assumptions`.
fn supported(
    oracle: &mut Oracle,
    knowledge: &Knowledge,
    assumptions: &[Lit],
) -> Result<HashSet<(usize, i64)>, Stop> {
    let mut supported = HashSet::new();
    for var in oracle
        .vars
        .clone()
        .into_iter()
        .filter(|&var| knowledge.values[var].len() > 1)
    {
        for &value in &knowledge.values[var] {
            let is = oracle.literal(Decision::new(var, Relation::Is, value));
            if !supported.contains(&(var, value))
                && oracle.can_hold(&[assumptions, &[is]].concat())?
            {
                supported.extend(oracle.witness());
            }
        }
    }
    Ok(supported)
}

/// What the rules that `switches` turn on need to know to force `decision`.
fn premises(
    oracle: &mut Oracle,
    switches: &[Lit],
    (places, literals): &(Vec<usize>, Vec<Lit>),
    decision: Decision,
) -> Result<Vec<usize>, Stop> {
    let fixed = [switches, &[-oracle.literal(decision)]].concat();
    Ok(oracle
        .minimal_unsat_core(&fixed, literals)?
        .into_iter()
        .flatten()
        .map(|at| places[at])
        .collect())
}

impl<'a> Explainer<'a> {
    fn new(
        model: &'a Model,
        clues: &[(Var, i64)],
        control: &'a Control,
        wants_premises: bool,
    ) -> Result<Self, Failure> {
        if model
            .vars()
            .any(|var| model.domain(var).size() > MOST_VALUES)
        {
            return Err(Failure::TooManyValues);
        }
        let mut knowledge = Knowledge::new(model);
        for &(var, value) in clues {
            knowledge.learn(Known {
                decision: Decision::new(var.index(), Relation::Is, value),
                step: None,
                premises: Vec::new(),
                is_trivial: true,
            });
        }
        if knowledge.values.iter().any(Vec::is_empty) {
            return Err(Failure::NoSolution);
        }
        let conjuncts = model.conjuncts_of_each();
        let mut whole = Oracle::new(
            model,
            &conjuncts.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            (0..model.variables.len()).collect(),
            control,
        );
        let everything = [whole.switches.clone(), facts(&mut whole, &knowledge).1].concat();
        if !whole.can_hold(&everything)? {
            return Err(Failure::NoSolution);
        }
        let possible = supported(&mut whole, &knowledge, &everything)?;

        let group = |rules: Vec<usize>| {
            let vars = model.vars_read(
                &rules
                    .iter()
                    .flat_map(|&rule| conjuncts[rule].iter().copied())
                    .collect::<Vec<_>>(),
            );
            Group {
                rules,
                vars,
                oracle: None,
                seen: usize::MAX,
                findings: Vec::new(),
            }
        };
        let (narrow, wide): (Vec<_>, Vec<_>) = (0..conjuncts.len())
            .map(|rule| group(vec![rule]))
            .partition(|own| own.vars.len() <= control.tuning.reasoning.widest_local_rule);
        let mut readers = vec![Vec::new(); model.variables.len()];
        for own in &narrow {
            for &var in &own.vars {
                readers[var].push(own.rules[0]);
            }
        }
        // Two rules that share just one variable force nothing that each does not force in turn.
        let mut pairs = Vec::new();
        for rules in &readers {
            if rules.len() > control.tuning.reasoning.most_paired_readers {
                continue;
            }
            for (at, &second) in rules.iter().enumerate() {
                for &first in &rules[..at] {
                    pairs.push([first, second]);
                }
            }
        }
        pairs.sort_unstable();
        let pairs = pairs
            .chunk_by(|a, b| a == b)
            .filter(|shared| shared.len() > 1)
            .map(|shared| group(shared[0].to_vec()))
            .collect();
        Ok(Self {
            model,
            control,
            conjuncts,
            knowledge,
            tiers: [narrow, wide, pairs],
            whole,
            possible,
            reasons: HashMap::new(),
            wants_premises,
        })
    }

    /// The values that are left but in no solution.
    fn targets(&self) -> impl Iterator<Item = (usize, i64)> + '_ {
        let open = self
            .knowledge
            .values
            .iter()
            .enumerate()
            .filter(|values| values.1.len() > 1);
        open.flat_map(|(var, values)| values.iter().map(move |&value| (var, value)))
            .filter(|target| !self.possible.contains(target))
    }

    fn refresh(&mut self, tier: usize, at: usize) -> Result<(), Stop> {
        let group = &mut self.tiers[tier][at];
        let knowledge = &self.knowledge;
        let size = group
            .vars
            .iter()
            .map(|&var| knowledge.values[var].len())
            .sum();
        if std::mem::replace(&mut group.seen, size) == size {
            return Ok(());
        }
        group.findings.clear();
        let has_target = |&var: &usize| {
            knowledge.values[var].len() > 1
                && knowledge.values[var]
                    .iter()
                    .any(|&value| !self.possible.contains(&(var, value)))
        };
        if !group.vars.iter().any(has_target) {
            group.oracle = None;
            return Ok(());
        }
        let rules: Vec<_> = group
            .rules
            .iter()
            .map(|&rule| &self.conjuncts[rule][..])
            .collect();
        let oracle = group.oracle.get_or_insert_with(|| {
            Oracle::new(self.model, &rules, group.vars.clone(), self.control)
        });
        let switches = oracle.switches.clone();
        let facts = facts(oracle, knowledge);
        let supported = supported(oracle, knowledge, &[&switches[..], &facts.1].concat())?;
        for &var in group
            .vars
            .iter()
            .filter(|&&var| knowledge.values[var].len() > 1)
        {
            let (kept, gone): (Vec<i64>, Vec<i64>) = knowledge.values[var]
                .iter()
                .partition(|&&value| supported.contains(&(var, value)));
            let placed = (kept.len() == 1).then(|| Decision::new(var, Relation::Is, kept[0]));
            for decision in placed.into_iter().chain(
                gone.into_iter()
                    .map(|value| Decision::new(var, Relation::IsNot, value)),
            ) {
                group.findings.push((
                    decision,
                    if self.wants_premises {
                        premises(oracle, &switches, &facts, decision)?
                    } else {
                        Vec::new()
                    },
                ));
            }
        }
        Ok(())
    }

    fn record(&mut self, rules: Vec<usize>, findings: Vec<Finding>) {
        let is_only_place = match (&rules[..], &findings[..]) {
            (
                &[rule],
                [
                    (
                        Decision {
                            var,
                            relation: Relation::Is,
                            value,
                        },
                        _,
                    ),
                ],
            ) => self.conjuncts[rule].iter().any(|conjunct| {
                let Some((items, None)) = self.model.node(conjunct.expr).as_all_different() else {
                    return false;
                };
                let holders = items
                    .iter()
                    .map(|&item| self.model.as_var(item).map(Var::index));
                conjunct.holds
                    && holders
                        .filter(|own| {
                            own.is_none_or(|own| self.knowledge.values[own].contains(value))
                        })
                        .eq([Some(*var as usize)])
            }),
            _ => false,
        };
        for (decision, premises) in findings {
            if self.knowledge.is_news(decision) {
                let is_trivial = rules.len() == 1 && premises.len() <= 1;
                self.knowledge.learn(Known {
                    decision,
                    step: Some(self.knowledge.steps.len()),
                    premises,
                    is_trivial,
                });
            }
        }
        self.knowledge.steps.push((rules, is_only_place));
    }

    /// Takes the simplest steps that the groups of one tier offer; false if they offer none.
    fn step_in(&mut self, tier: usize) -> Result<bool, Stop> {
        let steps_before = self.knowledge.steps.len();
        for at in 0..self.tiers[tier].len() {
            self.refresh(tier, at)?;
            let Group {
                rules, findings, ..
            } = &self.tiers[tier][at];
            let trivial: Vec<_> = findings
                .iter()
                .filter(|finding| finding.1.len() <= 1)
                .cloned()
                .collect();
            if !trivial.is_empty() {
                self.record(rules.clone(), trivial);
                if tier > 0 {
                    break;
                }
            }
        }
        if self.knowledge.steps.len() > steps_before {
            return Ok(true);
        }
        // Placing a value is what a person looks for, so one that is forced comes before any ruling
        // out.
        let findings = self.tiers[tier]
            .iter()
            .flat_map(|group| group.findings.iter().map(move |finding| (group, finding)));
        let Some((group, best)) = findings
            .min_by_key(|(_, finding)| (finding.0.relation != Relation::Is, finding.1.len()))
        else {
            return Ok(false);
        };
        let is_alike = |other: &&Finding| {
            other.0 == best.0 || best.0.relation != Relation::Is && other.1.len() <= best.1.len()
        };
        self.record(
            group.rules.clone(),
            group.findings.iter().filter(is_alike).cloned().collect(),
        );
        Ok(true)
    }

    /// Rules out the value that the fewest rules are found to rule out.
    fn hard_step(&mut self) -> Result<(), Stop> {
        let tuning = &self.control.tuning.reasoning;
        let now = self.knowledge.steps.len();
        let facts = facts(&mut self.whole, &self.knowledge);
        let mut targets: Vec<_> = self.targets().collect();
        let unknown = targets
            .iter()
            .filter(|target| !self.reasons.contains_key(*target))
            .count()
            .min(tuning.most_new_candidates);
        targets.sort_by_key(|target| {
            self.reasons
                .get(target)
                .map_or(usize::MAX, |reason| reason.0.len())
        });
        let best = tuning.reconsidered_candidates.min(targets.len());
        targets[best..].sort_by_key(|target| self.reasons.get(target).map(|reason| reason.1));
        targets.truncate(best + unknown.max(tuning.reconsidered_candidates));
        for &(var, value) in &targets {
            // Rules that read the variable are the likeliest to be needed, so they are spared last.
            let mut rules: Vec<_> = self
                .reasons
                .remove(&(var, value))
                .map_or((0..self.conjuncts.len()).collect(), |reason| reason.0);
            rules.sort_by_key(|&rule| {
                self.tiers[0]
                    .binary_search_by_key(&rule, |group| group.rules[0])
                    .map(|at| self.tiers[0][at].vars.contains(&var))
                    .ok()
            });
            let fixed = [
                &facts.1[..],
                &[self.whole.literal(Decision::new(var, Relation::Is, value))],
            ]
            .concat();
            let switches: Vec<_> = rules
                .iter()
                .map(|&rule| self.whole.switches[rule])
                .collect();
            let mut blamed: Vec<_> = self
                .whole
                .minimal_unsat_core(&fixed, &switches)?
                .into_iter()
                .flatten()
                .map(|at| rules[at])
                .collect();
            blamed.sort_unstable();
            self.reasons.insert((var, value), (blamed, now));
        }
        let Some(&(var, value)) = targets
            .iter()
            .min_by_key(|target| self.reasons[*target].0.len())
        else {
            return Ok(());
        };
        let rules = self.reasons[&(var, value)].0.clone();
        let decision = Decision::new(var, Relation::IsNot, value);
        let switches: Vec<_> = rules
            .iter()
            .map(|&rule| self.whole.switches[rule])
            .collect();
        let premises = premises(&mut self.whole, &switches, &facts, decision)?;
        self.record(rules, vec![(decision, premises)]);
        Ok(())
    }

    fn most_rules(&self) -> usize {
        self.knowledge
            .steps
            .iter()
            .map(|step| step.0.len())
            .max()
            .unwrap_or(0)
    }

    /// Takes steps until nothing more about the `var`s is forced, or it `is_enough`.
    fn run(&mut self, is_enough: impl Fn(&Self) -> bool) -> Result<(), Stop> {
        while self
            .targets()
            .any(|(var, _)| !self.model.variables[var].is_aux)
            && !is_enough(self)
        {
            if !(self.step_in(0)? || self.step_in(1)? || self.step_in(2)?) {
                self.hard_step()?;
            }
        }
        Ok(())
    }

    /// The places of what the steps have found about the `var`s.
    fn findings(&self) -> impl Iterator<Item = usize> + '_ {
        let vars = self
            .model
            .variables
            .iter()
            .zip(&self.knowledge.about)
            .filter(|(variable, _)| !variable.is_aux);
        vars.flat_map(|(_, about)| about.iter().copied())
            .filter(|&at| self.knowledge.known[at].step.is_some())
    }

    fn first_placed(&self) -> Option<usize> {
        self.findings()
            .filter(|&at| self.knowledge.known[at].decision.relation == Relation::Is)
            .min()
    }
}

/// The steps from `clues` to all that is forced or, for a `hint`, to the next value placed.
pub fn explain(
    model: &Model,
    clues: &[(Var, i64)],
    hint: bool,
    control: &Control,
) -> Result<Explanation, Failure> {
    let mut explainer = Explainer::new(model, clues, control, true)?;
    explainer.run(|explainer| hint && explainer.first_placed().is_some())?;
    let goals = match explainer.first_placed() {
        Some(placed) if hint => vec![placed],
        _ => explainer.findings().collect(),
    };
    let solutions_agree = |var: usize| {
        explainer.knowledge.values[var]
            .iter()
            .filter(|&&value| explainer.possible.contains(&(var, value)))
            .count()
            <= 1
    };
    let is_unique = model
        .variables
        .iter()
        .all(|variable| variable.is_aux || solutions_agree(variable.var.index()));
    Ok(Explanation {
        steps: explainer.knowledge.steps_to(model, goals.into_iter()),
        most_rules: explainer.most_rules(),
        is_unique,
    })
}

/// The `most_rules` of [`explain`], often found far sooner. Where that is above `enough`, it may be
/// any number above.
pub fn difficulty(
    model: &Model,
    clues: &[(Var, i64)],
    enough: usize,
    control: &Control,
) -> Result<usize, Failure> {
    let mut explainer = Explainer::new(model, clues, control, false)?;
    while explainer
        .targets()
        .any(|(var, _)| !model.variables[var].is_aux)
        && explainer.most_rules() <= enough
    {
        if !(explainer.step_in(0)? || explainer.step_in(1)? || explainer.step_in(2)?) {
            // Which larger sets of rules are found depends on the path, so it must be the path of
            // `explain`.
            explainer = Explainer::new(model, clues, control, true)?;
            explainer.run(|explainer| explainer.most_rules() > enough)?;
            break;
        }
    }
    Ok(explainer.most_rules())
}

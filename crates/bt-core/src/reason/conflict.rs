//! A minimal unsatisfiable subset (MUS): a few rules and clues that cannot hold together.

use super::oracle::Oracle;
use crate::control::{Control, Stop};
use crate::decision::{Decision, Relation};
use crate::expr::Var;
use crate::model::Model;

/// Rules and clues that have no solution together, though they do without any one of them.
///
/// It is empty where a variable's domain is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conflict {
    /// The numbers of the rules.
    pub rules: Vec<usize>,
    /// The places of the clues among those given.
    pub clues: Vec<usize>,
}

/// Why `model` has no solution under `clues`; `None` if it has one.
pub fn conflict(
    model: &Model,
    clues: &[(Var, i64)],
    control: &Control,
) -> Result<Option<Conflict>, Stop> {
    if model.vars().any(|var| model.domain(var).size() == 0) {
        return Ok(Some(Conflict::default()));
    }
    let rules = model.conjuncts_of_each();
    let decision = |&(var, value): &(Var, i64)| Decision::new(var.index(), Relation::Is, value);
    let alone = (0..rules.len().min(control.tuning.reasoning.most_tried_alone))
        .map(|rule| (vec![rule], model.vars_read(&rules[rule])));
    for (numbers, vars) in alone.chain([(
        (0..rules.len()).collect(),
        (0..model.variables.len()).collect(),
    )]) {
        let mut oracle = Oracle::new(
            model,
            &numbers
                .iter()
                .map(|&rule| &rules[rule][..])
                .collect::<Vec<_>>(),
            vars,
            control,
        );
        let known: Vec<_> = (0..clues.len())
            .filter(|&clue| oracle.vars.binary_search(&clues[clue].0.index()).is_ok())
            .collect();
        let mut suspects = oracle.switches.clone();
        suspects.extend(
            known
                .iter()
                .map(|&clue| oracle.literal(decision(&clues[clue]))),
        );
        if let Some(blamed) = oracle.minimal_unsat_core(&[], &suspects)? {
            let (rules, clues) = blamed.split_at(blamed.partition_point(|&at| at < numbers.len()));
            let clues = clues.iter().map(|&at| known[at - numbers.len()]).collect();
            return Ok(Some(Conflict {
                rules: rules.iter().map(|&at| numbers[at]).collect(),
                clues,
            }));
        }
    }
    Ok(None)
}

/// One clue or rule without which the rest have a solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slip {
    /// The variable that it is about.
    pub var: Var,
    /// The rule, unless it is a clue.
    pub rule: Option<usize>,
    /// The value of the variable in such a solution.
    pub value: i64,
}

/// Of `clues` and the rules that read one variable, each that alone keeps `model` from having a
/// solution. Any such is in every conflict, so only those of one are tried.
pub fn slips(model: &Model, clues: &[(Var, i64)], control: &Control) -> Result<Vec<Slip>, Stop> {
    let mut slips = Vec::new();
    if model.vars().any(|var| model.domain(var).size() == 0) {
        return Ok(slips);
    }
    let rules = model.conjuncts_of_each();
    let mut oracle = Oracle::of_all(model, control);
    let mut all = oracle.switches.clone();
    for &(var, value) in clues {
        all.push(oracle.literal(Decision::new(var.index(), Relation::Is, value)));
    }
    for at in oracle.unsat_core(&[], &all)?.unwrap_or_default() {
        let var = match rules.get(at).map(|rule| model.vars_read(rule)).as_deref() {
            None => clues[at - rules.len()].0,
            Some(&[var]) => model.variables[var].var,
            Some(_) => continue,
        };
        if oracle.can_hold(&[&all[..at], &all[at + 1..]].concat())? {
            let own = oracle.witness().nth(var.index());
            let rule = (at < rules.len()).then_some(at);
            slips.extend(own.map(|(_, value)| Slip { var, rule, value }));
        }
    }
    Ok(slips)
}

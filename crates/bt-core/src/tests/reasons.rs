//! Conflicts, explanations and uniqueness, against brute force.

use super::brute_force::assignments;
use super::{for_seeds, random_models, tiny_options};
use crate::control::Control;
use crate::model::Model;
use crate::reason::{Failure, conflict, difficulty, explain};
use crate::solver::Solver;

fn with_rules(model: &Model, rules: &[usize]) -> Model {
    Model {
        rules: rules
            .iter()
            .map(|&rule| model.rules[rule].clone())
            .collect(),
        ..model.clone()
    }
}

fn without<T: Clone>(items: &[T], at: usize) -> Vec<T> {
    [&items[..at], &items[at + 1..]].concat()
}

#[test]
fn a_conflict_has_no_solution_and_nothing_to_spare() {
    for_seeds(600, |random| {
        let (model, clue) = random_models::model(random);
        let found = conflict(&model, &[clue], &Control::new()).unwrap();
        assert_eq!(found.is_some(), assignments(&model, &[clue]).is_empty());
        let Some(found) = found else { return };
        let clues = &[clue][..found.clues.len()];
        assert!(assignments(&with_rules(&model, &found.rules), clues).is_empty());
        assert!((0..found.rules.len()).all(|at| {
            !assignments(&with_rules(&model, &without(&found.rules, at)), clues).is_empty()
        }));
        assert!(
            clues.is_empty() || !assignments(&with_rules(&model, &found.rules), &[]).is_empty()
        );
    });
}

#[test]
fn each_step_follows_from_its_rules_and_the_steps_before() {
    for_seeds(600, |random| {
        let (model, clue) = random_models::model(random);
        let solutions = assignments(&model, &[clue]);
        let explanation = match explain(&model, &[clue], false, &Control::new()) {
            Err(failure) => {
                return assert_eq!((failure, solutions.len()), (Failure::NoSolution, 0));
            }
            Ok(explanation) => explanation,
        };
        assert_eq!(
            difficulty(&model, &[clue], usize::MAX, &Control::new()),
            Ok(explanation.most_rules)
        );
        let mut known = Vec::new();
        let keeps = |values: &[i64], facts: &[(usize, i64, bool)]| {
            facts
                .iter()
                .all(|&(var, value, is)| (values[var] == value) == is)
        };
        for step in &explanation.steps {
            let found = step
                .set
                .iter()
                .map(|fact| (fact, true))
                .chain(step.removed.iter().map(|fact| (fact, false)));
            let found: Vec<_> = found
                .map(|(fact, is)| (fact.var.index(), fact.value, is))
                .collect();
            assert!(
                assignments(&with_rules(&model, &step.rules), &[clue])
                    .iter()
                    .all(|values| !keeps(values, &known) || keeps(values, &found))
            );
            known.extend(found);
        }
        let left = assignments(&with_rules(&model, &[]), &[clue])
            .into_iter()
            .filter(|values| keeps(values, &known));
        let is_possible = |var: usize, value| {
            model.variables[var].is_aux || solutions.iter().any(|solution| solution[var] == value)
        };
        assert!(left.into_iter().all(|values| {
            values
                .into_iter()
                .enumerate()
                .all(|(var, value)| is_possible(var, value))
        }));
        assert_eq!(
            explanation.is_unique,
            solutions
                .iter()
                .all(|values| model.sort_key(values) == model.sort_key(&solutions[0]))
        );
    });
}

#[test]
fn dropping_clues_keeps_a_solution_unique_just_when_it_does() {
    for_seeds(600, |random| {
        let model = random_models::model(random).0;
        let mut solver = Solver::new(&model, tiny_options()).unwrap();
        let Some(only) = solver.random(&[], 3).value else {
            return;
        };
        let mut clues: Vec<_> = model.vars().map(|var| (var, only[var])).collect();
        for at in (0..clues.len()).rev() {
            let fewer = without(&clues, at);
            let is_unique = assignments(&model, &fewer)
                .iter()
                .all(|values| model.sort_key(values) == model.sort_key(only.values()));
            assert_eq!(
                solver.stays_unique(&fewer, &only, &[clues[at].0]).value,
                is_unique
            );
            if is_unique {
                clues = fewer;
            }
        }
    });
}

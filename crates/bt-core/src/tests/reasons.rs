//! Conflicts, explanations and uniqueness, against brute force.

use super::brute_force::assignments;
use super::{for_seeds, random_models, tiny_options};
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder};
use crate::reason::{
    Explainer, Fact, Failure, Step, Technique, conflict, difficulty, explain, slips,
};
use crate::solver::Solver;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;
use std::sync::Mutex;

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

/// The conclusions of `step` follow from its rules and its facts alone.
fn check_step(model: &Model, step: &Step) {
    let mut own = with_rules(model, &step.rules);
    let read = own.constrained_vars();
    let facts = step
        .set
        .iter()
        .chain(&step.removed)
        .chain(step.because.iter().map(|own| &own.fact));
    let named: Vec<_> = facts.map(|fact| fact.var).collect();
    let mut domains = own.domains();
    for premise in &step.because {
        let relation = if premise.holds {
            Relation::Is
        } else {
            Relation::IsNot
        };
        Decision::new(premise.fact.var.index(), relation, premise.fact.value)
            .restrict(&mut domains);
    }
    for (variable, domain) in own.variables.iter_mut().zip(domains) {
        // A variable that the step knows nothing of needs only one value.
        let matters = read.contains(&variable.var) || named.contains(&variable.var);
        variable.domain = domain
            .values()
            .take(if matters { usize::MAX } else { 1 })
            .collect();
    }
    assert!(!step.set.is_empty() || !step.removed.is_empty());
    for values in assignments(&own, &[]) {
        let has = |fact: &Fact| values[fact.var.index()] == fact.value;
        assert!(
            step.set.iter().all(has) && !step.removed.iter().any(has),
            "{step:?}"
        );
    }
}

/// A Latin square of 5 with pencil marks, whose lines are groups or pairs, with a few sums.
fn marked_square(random: &mut ChaCha8Rng) -> Model {
    let mut builder = ModelBuilder::new();
    let truth = |at: usize| ((at / 5 + at % 5 * 2) % 5) as i64;
    let cells: Vec<_> = (0..25).map(|_| builder.var(0..=4).expr()).collect();
    let kept = random.random_range(0.25..0.55);
    for (at, &cell) in cells.iter().enumerate() {
        let marks = (0..5).filter(|&value| value == truth(at) || random.random_bool(kept));
        let rule = builder.member(cell, &marks.collect());
        builder.require(rule);
    }
    for (start, stride) in (0..5).flat_map(|line| [(5 * line, 1), (line, 5)]) {
        let line: Vec<_> = (0..5).map(|at| cells[start + stride * at]).collect();
        let pairs = (0..5).flat_map(|b| (0..b).map(move |a| (a, b)));
        let rules = match random.random_ratio(1, 4) {
            true => pairs
                .map(|(a, b)| builder.not_equal(line[a], line[b]))
                .collect(),
            false => vec![builder.distinct(&line)],
        };
        for rule in rules {
            builder.require(rule);
        }
    }
    for _ in 0..random.random_range(0..3) {
        let at = random.random_range(0..24);
        let sum = builder.sum(&cells[at..at + 2]).unwrap();
        let total = builder.constant(truth(at) + truth(at + 1));
        let rule = builder.equal(sum, total);
        builder.require(rule);
    }
    builder.build()
}

/// Bools under counts of random sets, and a loop through some of them.
fn counted_bools(random: &mut ChaCha8Rng) -> Model {
    let mut builder = ModelBuilder::new();
    let bools: Vec<_> = (0..12).map(|_| builder.var(0..=1).expr()).collect();
    for _ in 0..random.random_range(4..9) {
        let size = random.random_range(2..=5);
        let own: Vec<_> = bools.choose_multiple(random, size).copied().collect();
        let (sum, bound) = (
            builder.sum(&own).unwrap(),
            builder.constant(random.random_range(1..=2)),
        );
        let rule = match random.random_range(0..6) {
            0 => builder.at_most(sum, bound),
            1 => builder.less(bound, sum),
            2 => builder.any(&own),
            _ => builder.equal(sum, bound),
        };
        builder.require(rule);
    }
    if random.random_ratio(1, 3) {
        let edge = |&on| (random.random_range(0..5), random.random_range(0..5), on);
        let rule = builder.single_loop(&bools.iter().map(edge).collect::<Vec<_>>());
        builder.require(rule);
    }
    let edges: Vec<_> = (1..6).map(|at| (at - 1, at, Expr::TRUE)).collect();
    let rule = match random.random_range(0..6) {
        0 => builder.runs(&bools[..6], &[2, 1]),
        1 => builder.connected(&bools[..6], &edges),
        _ => Expr::TRUE,
    };
    builder.require(rule);
    builder.build()
}

/// One bool in each row and column of a square of 5, and clues that rule out many.
fn sparse_rooks(random: &mut ChaCha8Rng) -> (Model, Vec<(Var, i64)>) {
    let mut builder = ModelBuilder::new();
    let bools: Vec<_> = (0..25).map(|_| builder.var(0..=1).expr()).collect();
    for (start, stride) in (0..5).flat_map(|line| [(5 * line, 1), (line, 5)]) {
        let line: Vec<_> = (0..5).map(|at| bools[start + stride * at]).collect();
        let sum = builder.sum(&line).unwrap();
        let rule = builder.equal(sum, Expr::TRUE);
        builder.require(rule);
    }
    let inner = random.random_range(2..=4);
    let model = builder.build();
    let mut gone: Vec<_> = model.vars().take(5 * inner).map(|var| (var, 0)).collect();
    gone.retain(|(var, _)| {
        var.index() % 5 >= inner || var.index() % 6 != 0 && random.random_ratio(1, 4)
    });
    (model, gone)
}

#[test]
fn every_technique_follows_from_its_stated_facts() {
    let used = Mutex::new(BTreeSet::new());
    for_seeds(700, |random| {
        let (model, clues) = match random.random_range(0..5) {
            0 | 1 => (marked_square(random), Vec::new()),
            2 | 3 => (counted_bools(random), Vec::new()),
            _ => sparse_rooks(random),
        };
        let control = Control::new();
        let Ok(explanation) = explain(&model, &clues, false, &control) else {
            return assert!(assignments(&model, &[]).is_empty());
        };
        let mut steps = explanation.steps;
        let mut explainer = Explainer::new(&model, &clues, &control).unwrap();
        for &technique in Technique::ALL {
            steps.extend(explainer.instances(technique).unwrap().into_iter().take(2));
        }
        // With many rules, trying every assignment would take too long.
        for step in steps.iter().filter(|step| model_size(&model, step) < 2e7) {
            check_step(&model, step);
            used.lock().unwrap().insert(step.technique);
        }
    });
    let used = used.into_inner().unwrap();
    assert_eq!(Vec::from_iter(used), Technique::ALL);
}

/// How many assignments the variables of a step's rules have, at most.
fn model_size(model: &Model, step: &Step) -> f64 {
    let left = |var| {
        let own = step.because.iter().filter(|own| own.fact.var == var);
        if own.clone().any(|own| own.holds) {
            1.0
        } else {
            (model.domain(var).size() as usize - own.count()) as f64
        }
    };
    with_rules(model, &step.rules)
        .constrained_vars()
        .into_iter()
        .map(left)
        .product()
}

#[test]
fn a_slip_is_a_clue_without_which_there_is_a_solution() {
    for_seeds(300, |random| {
        let model = counted_bools(random);
        let clues: Vec<_> = model
            .vars()
            .take(5)
            .map(|var| (var, random.random_range(0..=1)))
            .collect();
        let is_solvable = |clues: &[_]| !assignments(&model, clues).is_empty();
        let wrong = (0..5).filter(|&at| !is_solvable(&clues) && is_solvable(&without(&clues, at)));
        let found = slips(&model, &clues, &Control::new()).unwrap();
        assert!(
            found
                .iter()
                .filter(|slip| slip.rule.is_none())
                .map(|slip| slip.var.index())
                .eq(wrong)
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
            for premise in &step.because {
                let (var, value) = (premise.fact.var.index(), premise.fact.value);
                let is_given =
                    (premise.fact.var, value) == clue || model.domain(premise.fact.var).size() == 1;
                assert!(premise.holds && is_given || known.contains(&(var, value, premise.holds)));
            }
            check_step(&model, step);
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

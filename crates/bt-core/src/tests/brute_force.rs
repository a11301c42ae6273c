//! Asking every question of every strategy, and comparing with all assignments tried.

use super::frontier::counts_by_objective;
use super::tiny_options;
use crate::constraints::evaluate::Evaluator;
use crate::expr::Var;
use crate::model::Model;
use crate::options::Strategy;
use crate::solver::{Piece, Solver, Tally};
use crate::trace::trace;
use crate::trace_step::Action;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::ControlFlow;

/// Every full assignment that keeps the rules and clues. Each rule is tried once its last variable
/// has a value.
pub fn assignments(model: &Model, clues: &[(Var, i64)]) -> Vec<Vec<i64>> {
    let mut due = vec![Vec::new(); model.variables.len() + 1];
    for rule in &model.rules {
        let steps = model.topological_order([rule.condition]);
        due[model
            .vars_among(&steps)
            .last()
            .map_or(0, |var| var.index() + 1)]
        .push(steps);
    }
    let mut evaluator = Evaluator::new(model);
    let mut partial = vec![Vec::new()];
    for (known, rules) in due.iter().enumerate() {
        partial.retain(|values| {
            rules
                .iter()
                .all(|steps| evaluator.run(model, steps, values) == 1)
        });
        let Some(variable) = model.variables.get(known) else {
            break;
        };
        let mut choices = variable.ordered_values();
        choices.retain(|&value| {
            clues
                .iter()
                .all(|&(var, clue)| var != variable.var || clue == value)
        });
        partial = partial
            .iter()
            .flat_map(|values| choices.iter().map(move |&v| [&values[..], &[v]].concat()))
            .collect();
    }
    partial
}

/// Checks that each strategy lists just the solutions of `model`, which has no `aux` variables.
pub fn check_lists(model: &Model) {
    let truth = assignments(model, &[]);
    for &strategy in Strategy::ALL {
        let mut solver = Solver::new(model, tiny_options().strategy(strategy)).unwrap();
        let mut found: Vec<_> = solver
            .solutions(&[])
            .map(|solution| solution.values)
            .collect();
        found.sort();
        assert_eq!(found, truth, "{strategy:?}");
    }
}

/// The list up to a limit, or of one piece, and its nodes.
fn listed(
    solver: &mut Solver,
    clues: &[(Var, i64)],
    limit: Result<Option<u64>, &Piece>,
) -> (Vec<Vec<i64>>, u64) {
    let mut previous = Vec::new();
    let render = move |values: &[i64], unchanged: usize, bytes: &mut Vec<u8>| {
        assert_eq!(values[..unchanged], previous[..unchanged]);
        previous = values.to_vec();
        bytes.extend(
            values
                .iter()
                .flat_map(|value| format!("{value} ").into_bytes())
                .chain([b'\n']),
        );
        Ok::<_, ()>(())
    };
    let mut text = Vec::new();
    let write = |bytes: &[u8]| text.write_all(bytes).map_err(drop);
    let outcome = match limit {
        Ok(limit) => solver.list(clues, limit, render, write).unwrap(),
        Err(piece) => solver.list_piece(clues, piece, render, write).unwrap(),
    };
    let parse = |line: &str| {
        line.split_whitespace()
            .map(|value| value.parse().unwrap())
            .collect()
    };
    let lines: Vec<_> = String::from_utf8(text)
        .unwrap()
        .lines()
        .map(parse)
        .collect();
    assert_eq!((outcome.value, outcome.stopped), (lines.len() as u64, None));
    (lines, outcome.stats.nodes)
}

/// Checks the claims that a second proof is about, and the checker of solutions.
fn check_plain_route(model: &Model, puzzles: &[Vec<(Var, i64)>], truths: &[Vec<Vec<i64>>]) {
    let mut solver = Solver::new(model, tiny_options().plain(true)).unwrap();
    for (clues, truth) in puzzles.iter().zip(truths) {
        let keys: BTreeSet<_> = truth.iter().map(|values| model.sort_key(values)).collect();
        assert_eq!(solver.count(clues, None).value, keys.len().into());
        let counts = Vec::from_iter(counts_by_objective(model, truth));
        assert_eq!(solver.count_by_objective(clues).value, counts);
        let best = solver.optimize(clues);
        assert!(["propagate", "learn", "frontier"].contains(&best.stats.strategy));
        assert_eq!(best.value.is_some(), !truth.is_empty());
        let Some(mut best) = best.value else {
            continue;
        };
        if let Some(objective) = model.objective {
            let costs = counts.iter().map(|&(value, _)| objective.cost(value));
            assert_eq!(
                best.objective.map(|value| objective.cost(value)),
                costs.min()
            );
        }
        assert_eq!(model.check(&best.values, clues, best.objective), Ok(()));
        for var in 0..best.values.len() {
            best.values[var] = best.values[var].saturating_add(1);
            let is_solution = model.check(&best.values, clues, None).is_ok();
            assert_eq!(is_solution, truth.contains(&best.values));
        }
    }
}

/// Checks all answers about `model` under each set of clues. One solver serves them all, as in a
/// batch.
pub fn check(model: &Model, puzzles: &[Vec<(Var, i64)>], strategies: &[Strategy]) {
    let truths: Vec<_> = puzzles
        .iter()
        .map(|clues| assignments(model, clues))
        .collect();
    check_plain_route(model, puzzles, &truths);
    for (&strategy, sorted) in strategies
        .iter()
        .flat_map(|strategy| [(strategy, false), (strategy, true)])
    {
        let options = tiny_options().strategy(strategy).sorted(sorted);
        let Ok(mut solver) = Solver::new(model, options.clone()) else {
            assert_eq!(strategy, Strategy::Bits);
            continue;
        };
        let mut other = Solver::new(model, options.clone().threads(3).portable(true)).unwrap();
        for (clues, truth) in puzzles.iter().zip(&truths) {
            let context = format!("{strategy:?}, sorted {sorted}, clues {clues:?}");
            let mut by_key: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for values in truth {
                by_key
                    .entry(model.sort_key(values))
                    .or_default()
                    .push(values);
            }
            let keys: Vec<_> = by_key.keys().cloned().collect();
            let key_of = |values: &[i64]| {
                let key = model.sort_key(values);
                assert!(
                    by_key
                        .get(&key)
                        .is_some_and(|all| all.iter().any(|v| *v == values)),
                    "{values:?} is wrong: {context}"
                );
                key
            };
            let check_list = |list: &[Vec<i64>], wanted: usize| {
                let mut found: Vec<_> = list.iter().map(|values| key_of(values)).collect();
                if sorted {
                    assert_eq!(found, keys[..wanted.min(keys.len())], "{context}");
                }
                found.sort();
                found.dedup();
                assert_eq!(
                    (found.len(), list.len()),
                    (wanted.min(keys.len()), found.len()),
                    "{context}"
                );
            };

            check_list(
                &solver
                    .solutions(clues)
                    .map(|solution| solution.values)
                    .collect::<Vec<_>>(),
                usize::MAX,
            );
            for limit in [None, Some(1), Some(3)] {
                let list = listed(&mut solver, clues, Ok(limit));
                check_list(&list.0, limit.map_or(usize::MAX, |limit| limit as usize));
                assert_eq!(list, listed(&mut other, clues, Ok(limit)), "{context}");
                let count = solver.count(clues, limit);
                let other_count = other.count(clues, limit);
                assert_eq!(count.value, list.0.len().into(), "{context}");
                assert_eq!(
                    (count.value, count.stats.nodes),
                    (other_count.value, other_count.stats.nodes),
                    "{context}"
                );
            }

            if !sorted {
                let sample = solver.uniform(clues, 2).value;
                assert_eq!(
                    sample
                        .as_ref()
                        .map(|solution| key_of(&solution.values))
                        .is_some(),
                    !keys.is_empty(),
                    "{context}"
                );
                let counts = Vec::from_iter(counts_by_objective(model, truth));
                assert_eq!(solver.count_by_objective(clues).value, counts, "{context}");
                assert_eq!(other.count_by_objective(clues).value, counts, "{context}");
                assert_eq!(sample, other.uniform(clues, 2).value, "{context}");
            }

            // What a solver has been asked before makes no difference.
            let mut fresh = Solver::new(model, options.clone()).unwrap();
            assert_eq!(
                listed(&mut fresh, clues, Ok(None)),
                listed(&mut solver, clues, Ok(None)),
                "{context}"
            );

            if let (Ok(pieces), Ok(counted)) =
                (solver.cut_list(clues, 5), other.cut_count(clues, 5))
            {
                let list: Vec<_> = pieces
                    .iter()
                    .flat_map(|piece| listed(&mut solver, clues, Err(piece)).0)
                    .collect();
                check_list(&list, usize::MAX);
                // A count taken up from any moment of another ends the same.
                let mut moments = vec![Tally {
                    pieces: counted,
                    ..Tally::default()
                }];
                let _ = other.count_pieces(clues, moments[0].clone(), None, |tally| {
                    if moments.len() < 4 {
                        moments.push(tally());
                    }
                });
                for tally in moments {
                    assert_eq!(
                        solver
                            .count_pieces(clues, tally, None, |_| {})
                            .unwrap()
                            .value
                            .counted,
                        keys.len().into(),
                        "{context}"
                    );
                }
            }
            if !sorted && keys.len() < 500 {
                let mut traced = Vec::new();
                let outcome = trace(
                    model,
                    clues,
                    &tiny_options().strategy(strategy),
                    false,
                    |step| {
                        if matches!(step.action, Action::Solve) {
                            traced.push(step.values.iter().flatten().copied().collect());
                        }
                        if strategy == Strategy::Propagate || model.variables.len() < 7 {
                            ControlFlow::Continue(())
                        } else {
                            ControlFlow::Break(())
                        }
                    },
                );
                outcome.value.then(|| check_list(&traced, usize::MAX));
                assert_eq!(
                    solver
                        .random(clues, 1)
                        .value
                        .map(|solution| key_of(&solution.values))
                        .is_some(),
                    !keys.is_empty(),
                    "{context}"
                );
            }

            let Some(objective) = model.objective else {
                continue;
            };
            let score = |values: &[i64]| {
                model.evaluate(&[objective.value], |var| Some(values[var.index()]))[0].unwrap()
            };
            let scores = truth.iter().map(|values| score(values));
            let optimum = if objective.maximize {
                scores.max()
            } else {
                scores.min()
            };
            let best = solver.optimize(clues).value;
            assert_eq!(
                best.as_ref().and_then(|best| best.objective),
                optimum,
                "{context}"
            );
            assert_eq!(best, other.optimize(clues).value, "{context}");
            if let Some(best) = best {
                assert_eq!(Some(score(&best.values)), optimum, "{context}");
                let key = key_of(&best.values);
                let least = truth
                    .iter()
                    .filter(|values| Some(score(values)) == optimum)
                    .map(|v| model.sort_key(v))
                    .min();
                assert!(!sorted || Some(key) == least, "{context}");
            }
        }
    }
}

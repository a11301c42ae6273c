//! The `lockstep` engine by itself against brute force: one search, a batch, and clue removal.

use std::collections::BTreeSet;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::harness::variables;
use super::recovery::pairs;
use super::{assignments, brute_force, for_seeds, tiny_options};
use crate::decision::{Decision, Relation};
use crate::engines::lockstep::{Lockstep, Thinning};
use crate::engines::{Engine, Pause, Sink};
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder};
use crate::options::{Options, Strategy};
use crate::presolve::Presolved;
use crate::solution::Solution;
use crate::solver::Solver;

/// That `items`, whose values are from 1 to as many, all differ: in one of five wordings.
fn require_group(random: &mut ChaCha8Rng, builder: &mut ModelBuilder, items: &[Expr]) {
    let mut rules = Vec::new();
    let wording = random.random_range(0..5);
    if wording == 0 {
        rules.push(builder.distinct(items));
    } else if wording == 1 {
        for (a, b) in pairs(items.len()) {
            let ways = [
                builder.less(items[a], items[b]),
                builder.less(items[b], items[a]),
            ];
            rules.push(if random.random() {
                builder.any(&ways)
            } else {
                builder.not_equal(items[a], items[b])
            });
        }
    } else {
        for value in 1..=items.len() as i64 {
            let holders: Vec<_> = items
                .iter()
                .map(|&item| builder.member(item, &(value..=value).into()))
                .collect();
            let count = builder.sum(&holders).unwrap();
            rules.push(match wording {
                2 => builder.equal(count, Expr::TRUE),
                3 => builder.at_most(count, Expr::TRUE),
                _ => builder.any(&holders),
            });
        }
    }
    for rule in rules {
        builder.require(rule);
    }
}

/// A few rows of a Latin square, with regions that overlap them and other pairs that differ.
fn board(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let (height, width) = *[(4, 4), (3, 4), (2, 5), (3, 3)].choose(random).unwrap();
    let cells = variables(builder, height * width, 1..=width as i64);
    for row in cells.chunks(width) {
        require_group(random, builder, row);
    }
    for column in 0..width {
        let own: Vec<_> = cells.iter().copied().skip(column).step_by(width).collect();
        let differ = builder.distinct(&own);
        builder.require(differ);
    }
    for _ in 0..random.random_range(0..=2) {
        let top = random.random_range(0..height - 1) * width;
        let cut = random.random_range(2..width);
        let region = [
            &cells[top..top + cut],
            &cells[top + width..top + 2 * width - cut],
        ]
        .concat();
        require_group(random, builder, &region);
    }
    for _ in 0..random.random_range(0..=2) {
        let pair: Vec<_> = cells.choose_multiple(random, 2).copied().collect();
        let differ = builder.not_equal(pair[0], pair[1]);
        builder.require(differ);
    }
    cells
}

/// Cages and other rules, most of which one solution keeps.
fn board_with_rules(random: &mut ChaCha8Rng) -> Model {
    let mut builder = ModelBuilder::new();
    let cells = board(random, &mut builder);
    let solutions = assignments(&builder.model, &[]);
    let values = solutions
        .choose(random)
        .cloned()
        .unwrap_or(vec![1; cells.len()]);
    let mut places: Vec<_> = (0..cells.len()).collect();
    if random.random_ratio(1, 4) {
        places.shuffle(random);
    }
    let mut rest = &places[random.random_range(0..3)..];
    while let Some((own, later)) = rest.split_at_checked(random.random_range(1..=4)) {
        rest = later;
        let items: Vec<_> = own.iter().map(|&at| cells[at]).collect();
        let other = *cells.choose(random).unwrap();
        let value = match random.random_range(0..9) {
            0 => continue,
            1 => builder.mul(items[0], other).unwrap(),
            2 => builder.element(other, &items),
            3 => builder.linear(&[(1, items[0]), (-1, other)], 0).unwrap(),
            _ => builder.sum(&items).unwrap(),
        };
        let known = builder
            .model
            .evaluate(&[value], |var| Some(values[var.index()]))[0]
            .unwrap();
        let wanted = builder.constant(known + i64::from(random.random_ratio(1, 20)));
        let rule = builder.equal(value, wanted);
        builder.require(rule);
        if own
            .iter()
            .map(|&at| values[at])
            .collect::<BTreeSet<_>>()
            .len()
            == own.len()
            && random.random()
        {
            let differ = builder.distinct(&items);
            builder.require(differ);
        }
    }
    builder.build()
}

/// All solutions. The search is paused at each, or else cut into its branches at every round.
fn solutions(engine: &mut dyn Engine, decisions: &[Decision], cuts: bool) -> Vec<Vec<i64>> {
    let mut found = Vec::new();
    let mut pieces = vec![decisions.to_vec()];
    while let Some(piece) = pieces.pop() {
        engine.start(&piece, &None);
        let mut keep = |values: &[i64], _| {
            found.push(values.to_vec());
            cuts
        };
        let mut nodes = 0;
        while engine.run(0, &mut Sink::Visit(&mut keep)) != Pause::Finished {
            nodes += engine.take_nodes();
            if cuts && nodes > 2 {
                let branches = engine.branches(usize::MAX).unwrap();
                pieces.extend(
                    branches
                        .iter()
                        .map(|branch| [&piece[..], &branch.decisions].concat()),
                );
                break;
            }
        }
    }
    found.sort();
    found
}

#[test]
fn one_search_finds_each_solution_once() {
    let refusals = std::sync::atomic::AtomicU64::new(0);
    for_seeds(300, |random| {
        let model = board_with_rules(random);
        // Presolve leaves constants and sums of one variable in the groups.
        let presolved = Presolved::new(&model, &Options::default().control).model;
        for model in [&model, &presolved] {
            let mut truth = assignments(model, &[]);
            let mut decisions = Vec::new();
            if !model.variables.is_empty() && random.random() {
                let var = random.random_range(0..model.variables.len());
                decisions.push(Decision::new(
                    var,
                    *Relation::ALL.choose(random).unwrap(),
                    2,
                ));
                truth.retain(|values| decisions[0].allows(values[var]));
            }
            for portable in [false, true] {
                let Some(lockstep) =
                    Lockstep::new(model, true, &Options::default().portable(portable))
                else {
                    refusals.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                    continue;
                };
                assert_eq!(
                    solutions(&mut *lockstep.engine(), &decisions, portable),
                    truth
                );
            }
        }
    });
    // Presolve can leave nothing of a model, or take its groups apart.
    assert!(refusals.into_inner() < super::cases(300) * 2);
}

#[test]
fn it_takes_its_turns_beside_the_other_engines() {
    for_seeds(40, |random| {
        brute_force::check(&board_with_rules(random), &[Vec::new()], &[Strategy::Auto])
    });
}

fn some_clues(random: &mut ChaCha8Rng, model: &Model, solutions: &[Vec<i64>]) -> Vec<(Var, i64)> {
    let values = solutions.choose(random);
    let share = random.random_range(0.0..0.6);
    let mut clues = Vec::new();
    for var in model.vars() {
        if random.random_bool(share) {
            let fitting = values
                .filter(|_| random.random_ratio(15, 16))
                .map(|values| values[var.index()]);
            clues.push((var, fitting.unwrap_or_else(|| random.random_range(0..=4))));
        }
    }
    clues
}

fn matching<'a>(solutions: &'a [Vec<i64>], clues: &[(Var, i64)]) -> Vec<&'a Vec<i64>> {
    solutions
        .iter()
        .filter(|values| {
            clues
                .iter()
                .all(|&(var, value)| values[var.index()] == value)
        })
        .collect()
}

#[test]
fn each_puzzle_of_a_batch_gets_its_own_answer() {
    for_seeds(60, |random| {
        let mut builder = ModelBuilder::new();
        board(random, &mut builder);
        let model = builder.build();
        let all = assignments(&model, &[]);
        let puzzles: Vec<_> = (0..50).map(|_| some_clues(random, &model, &all)).collect();
        let lists: Vec<_> = puzzles.iter().map(Vec::as_slice).collect();
        let limit = *[1, 2, 30].choose(random).unwrap();
        let [mut solver, mut portable] = [false, true]
            .map(|portable| Solver::new(&model, tiny_options().portable(portable)).unwrap());
        for (clues, outcome) in lists.iter().zip(solver.count_each(&lists, limit, true)) {
            let outcome = outcome.expect("every wording is taken");
            let truth = matching(&all, clues);
            assert_eq!(outcome.value.count, limit.min(truth.len() as u64));
            let only = truth.first().filter(|_| truth.len() == 1 && limit > 1);
            assert_eq!(
                outcome.value.only.as_ref().map(|only| &only.values),
                only.copied()
            );
            let alone = portable
                .count_each(&[clues], limit, true)
                .remove(0)
                .unwrap();
            assert_eq!(
                (alone.value.count, alone.stats.nodes),
                (outcome.value.count, outcome.stats.nodes)
            );
        }
    });
}

#[test]
fn clues_are_removed_as_they_would_be_one_by_one() {
    for_seeds(40, |random| {
        let mut builder = ModelBuilder::new();
        board(random, &mut builder);
        let model = builder.build();
        let all = assignments(&model, &[]);
        let mut drafts = Vec::new();
        for values in all.choose_multiple(random, 20) {
            let mut vars: Vec<_> = model.vars().collect();
            vars.shuffle(random);
            let fixed: Vec<_> = vars[..random.random_range(0..2)]
                .iter()
                .map(|&var| (var, values[var.index()]))
                .collect();
            let lists: Vec<_> = vars
                .chunks(random.random_range(1..=2))
                .map(<[Var]>::to_vec)
                .collect();
            drafts.push((
                fixed,
                Solution {
                    values: values.clone(),
                    objective: None,
                },
                lists,
            ));
        }
        let lists: Vec<Vec<_>> = drafts
            .iter()
            .map(|draft| draft.2.iter().map(Vec::as_slice).collect())
            .collect();
        let puzzles: Vec<_> = drafts
            .iter()
            .zip(&lists)
            .map(|((fixed, solution, _), clues)| Thinning {
                fixed,
                solution,
                clues,
            })
            .collect();
        let answers = Solver::new(&model, Options::default())
            .unwrap()
            .thin_each(&puzzles);
        for (puzzle, answers) in puzzles.iter().zip(answers) {
            let mut left: Vec<_> = model.vars().collect();
            let mut truth = Vec::new();
            for list in puzzle.clues {
                let fewer: Vec<_> = left
                    .iter()
                    .copied()
                    .filter(|var| !list.contains(var))
                    .collect();
                let clues: Vec<_> = fewer
                    .iter()
                    .map(|&var| (var, puzzle.solution[var]))
                    .chain(puzzle.fixed.iter().copied())
                    .collect();
                truth.push(matching(&all, &clues).len() == 1);
                if truth[truth.len() - 1] {
                    left = fewer;
                }
            }
            assert_eq!(answers, truth);
        }
    });
}

/// The unrolled sweeps are for sizes that brute force cannot reach, so `propagate` stands in for
/// it.
#[test]
fn large_boards_count_as_another_engine_does() {
    for_seeds(6, |random| {
        let (tall, wide) = *[(2, 3), (3, 3), (4, 4)].choose(random).unwrap();
        let side = tall * wide;
        let mut builder = ModelBuilder::new();
        let cells = variables(&mut builder, side * side, 1..=side as i64);
        for number in 0..side {
            let corner = number / tall * tall * side + number % tall * wide;
            let lines: [&dyn Fn(usize) -> usize; 3] =
                [&|at| number * side + at, &|at| at * side + number, &|at| {
                    corner + at / wide * side + at % wide
                }];
            for line in lines {
                let differ =
                    builder.distinct(&(0..side).map(|at| cells[line(at)]).collect::<Vec<_>>());
                builder.require(differ);
            }
        }
        let model = builder.build();
        let mut reference =
            Solver::new(&model, Options::default().strategy(Strategy::Propagate)).unwrap();
        let full = reference.random(&[], random.random()).value.unwrap();
        let puzzles: Vec<Vec<_>> = (0..20)
            .map(|_| {
                model
                    .vars()
                    .filter(|_| random.random_bool(0.3 + side as f64 / 80.0))
                    .map(|var| (var, full[var]))
                    .collect()
            })
            .collect();
        let lists: Vec<_> = puzzles.iter().map(Vec::as_slice).collect();
        let mut solver = Solver::new(&model, Options::default().portable(random.random())).unwrap();
        for (clues, outcome) in lists.iter().zip(solver.count_each(&lists, 100, false)) {
            assert_eq!(
                reference.count(clues, Some(100)).value,
                outcome.unwrap().value.count.into()
            );
        }
    });
}

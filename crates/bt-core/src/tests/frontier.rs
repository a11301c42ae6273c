//! Frontier search by itself against brute force: counts, counts by value, optima and samples.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_bigint::BigUint;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::harness::variables;
use super::recovery::{PLAIN_MODELS, pairs, with_extra_rule};
use super::{assignments, for_seeds, options_with, random_models};
use crate::control::{Control, Stop};
use crate::decision::{Decision, Relation};
use crate::engines::frontier::{Frontier, Grant, Question};
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder};
use crate::options::Options;
use crate::presolve::symmetry::orbits::divided;
use crate::solver::Solver;
use crate::tuning::{FrontierTuning, Tuning};

/// Even small models then have digits, components and threads.
static EAGER: Tuning = Tuning {
    frontier: FrontierTuning {
        most_added_values: 2,
        shortest_component: 1,
        smallest_distinct: 3,
        least_shared_work: 40,
        outbox_states: 2,
        ..FrontierTuning::DEFAULT
    },
    ..Tuning::DEFAULT
};

/// With no search before it, a random solution comes from frontier search.
static HASTY: Tuning = Tuning {
    slice: 1,
    ..Tuning::DEFAULT
};

const PLENTY: Grant = Grant::of(u64::MAX);

fn count(model: &Model, control: &Control) -> Option<BigUint> {
    Frontier::new(
        Arc::new(model.clone()),
        vec![Vec::new()],
        Question::Count,
        1,
        control,
    )
    .count(PLENTY)
}

/// Checks every answer that frontier search gives, and says whether it gave them all.
pub fn check(model: &Model, clues: &[(Var, i64)]) -> bool {
    let truth = assignments(model, clues);
    let keys: BTreeSet<_> = truth.iter().map(|values| model.sort_key(values)).collect();
    let decisions: Vec<_> = clues
        .iter()
        .map(|&(var, value)| Decision::new(var.index(), Relation::Is, value))
        .collect();
    let mut has_answered = true;
    for (tuning, threads) in [(&Tuning::DEFAULT, 1), (&EAGER, 3)] {
        let control = options_with(tuning).control;
        let ask = |question| {
            Frontier::new(
                Arc::new(model.clone()),
                vec![decisions.clone()],
                question,
                threads,
                &control,
            )
        };
        // In small turns, so that it pauses everywhere.
        let mut counter = ask(Question::Count);
        let turns = (0..400).map(|turn| Grant::of(16 << (turn / 10)));
        let counted = turns.into_iter().find_map(|grant| counter.count(grant));
        has_answered &= counted
            .inspect(|count| assert_eq!(*count, keys.len().into()))
            .is_some();
        let sample = ask(Question::Sample).sample(&mut ChaCha8Rng::seed_from_u64(0));
        if let Some(sample) = sample {
            assert_eq!(
                sample.map(|values| keys.contains(&model.sort_key(&values))),
                keys.first().map(|_| true)
            );
        }
        let Some(objective) = model.objective else {
            continue;
        };
        let score = |values: &[i64]| {
            model.evaluate(&[objective.value], |var| Some(values[var.index()]))[0].unwrap()
        };
        let counts = ask(Question::CountByObjective).count_by_objective(PLENTY);
        has_answered &= counts
            .inspect(|counts| assert_eq!(*counts, counts_by_objective(model, &truth)))
            .is_some();
        if let Some(best) = ask(Question::Optimum).optimum(u64::MAX) {
            let least = truth
                .iter()
                .map(|values| objective.cost(score(values)))
                .min();
            assert_eq!(
                best.as_ref().map(|values| objective.cost(score(values))),
                least
            );
            assert!(best.is_none_or(|values| truth.contains(&values)));
        } else {
            has_answered = false;
        }
    }
    has_answered
}

/// From all `assignments` that keep the rules.
pub fn counts_by_objective(model: &Model, assignments: &[Vec<i64>]) -> BTreeMap<i64, BigUint> {
    let value = model
        .objective
        .map_or(Expr::FALSE, |objective| objective.value);
    let score =
        |values: &Vec<i64>| model.evaluate(&[value], |var| Some(values[var.index()]))[0].unwrap();
    let pairs: BTreeSet<_> = assignments
        .iter()
        .map(|values| (score(values), model.sort_key(values)))
        .collect();
    let mut counts: BTreeMap<_, BigUint> = BTreeMap::new();
    for (score, _) in pairs {
        *counts.entry(score).or_default() += 1u8;
    }
    counts
}

#[test]
fn arbitrary_expressions() {
    let refusals = std::sync::atomic::AtomicU64::new(0);
    for_seeds(3000, |random| {
        let (model, clue) = random_models::model(random);
        check(&model, &[clue]);
        refusals.fetch_add(
            (!check(&model, &[])).into(),
            std::sync::atomic::Ordering::Relaxed,
        );
    });
    // Only sums near the ends of 64 bits are refused.
    assert!(refusals.into_inner() < super::cases(3000) / 20);
}

#[test]
fn plain_models_with_an_extra_rule() {
    for write in PLAIN_MODELS {
        for_seeds(6, |random| {
            assert!(check(&with_extra_rule(random, write), &[]))
        });
    }
}

/// A rule of any kind on some of `items`, whose values are from 0 to 2.
fn any_rule(random: &mut ChaCha8Rng, builder: &mut ModelBuilder, items: &[Expr]) -> Expr {
    let size = random.random_range(2..=6);
    let own: Vec<_> = items.choose_multiple(random, size).copied().collect();
    let mut flags: Vec<_> = own.iter().map(|&item| builder.truth(item)).collect();
    flags.insert(
        random.random_range(0..=size),
        if random.random() {
            Expr::TRUE
        } else {
            Expr::FALSE
        },
    );
    let edges: Vec<_> = flags
        .iter()
        .map(|&on| (random.random_range(0..4), random.random_range(0..4), on))
        .collect();
    let terms: Vec<_> = own
        .iter()
        .map(|&item| (random.random_range(-3..=4), item))
        .collect();
    let sum = builder.linear(&terms, 0).unwrap();
    let small = builder.constant(random.random_range(1..=3));
    let value = match random.random_range(0..19) {
        0 => return builder.distinct(&own[..size.min(3)]),
        1 => return builder.distinct_except(&own, 0),
        2 => {
            return builder.runs(
                &flags,
                [&[1][..], &[2], &[1, 1], &[2, 1]].choose(random).unwrap(),
            );
        }
        3 => return builder.single_loop(&edges),
        4 => return builder.connected(&[flags[0], flags[1], flags[size], Expr::TRUE], &edges),
        5 => return builder.circuit(&own[..size.min(3)]),
        6 => {
            let rows: Vec<Vec<_>> = (0..3 << size)
                .map(|_| (0..size).map(|_| random.random_range(0..=2)).collect())
                .collect();
            return builder.table(&own, rows);
        }
        7 => return builder.member(sum, &(0..8).map(|_| random.random_range(-6..=9)).collect()),
        8 => builder.rem(sum, small),
        9 => builder.max(&own),
        10 => builder.min(&own),
        11 => builder.element(own[0], &own[1..]),
        13 => {
            let picked = builder.element(own[0], &own[1..]);
            return builder.equal(picked, Expr::TRUE);
        }
        14 => {
            let is_zero = builder.not(flags[0]);
            let ways = [
                builder.all(&[is_zero, flags[1]]),
                builder.all(&[flags[0], flags[2]]),
            ];
            return builder.any(&ways);
        }
        15 => return builder.acyclic(&edges),
        16 => return builder.regions(&[own[0], own[1], small, own[size - 1]], &edges),
        12 => builder.mul(own[0], sum).unwrap(),
        _ => sum,
    };
    match random.random_range(0..3) {
        0 => builder.equal(value, own[1]),
        1 => builder.less(value, small),
        _ => builder.not_equal(value, small),
    }
}

#[test]
fn every_constraint_mixed_with_aux_variables() {
    for_seeds(700, |random| {
        let mut builder = ModelBuilder::new();
        let aux_share = *[0.0, 0.3].choose(random).unwrap();
        let declare = |_| {
            builder
                .declare(
                    (0..=random.random_range(1..=2)).into(),
                    random.random_bool(aux_share),
                )
                .expr()
        };
        let items: Vec<_> = (0..9).map(declare).collect();
        for _ in 0..random.random_range(1..=4) {
            let [a, b] = [(); 2].map(|()| any_rule(random, &mut builder, &items));
            let rule = match random.random_range(0..6) {
                0 => builder.not(a),
                1 => builder.implies(a, b),
                2 => builder.equal(a, b),
                _ => a,
            };
            builder.require(rule);
        }
        let terms: Vec<_> = items
            .iter()
            .map(|&item| (random.random_range(-2..=2), item))
            .collect();
        let objective = builder.linear(&terms, 1).unwrap();
        builder.maximize(objective);
        assert!(check(&builder.build(), &[]));
    });
}

#[test]
fn graphs_with_fixed_and_shared_switches() {
    for_seeds(400, |random| {
        let mut builder = ModelBuilder::new();
        let nodes = random.random_range(2..=7);
        let mut switches = variables(&mut builder, 11, 0..=1);
        switches.extend([Expr::TRUE, Expr::FALSE, switches[0]]);
        switches.shuffle(random);
        let mut edge = |on| {
            (
                random.random_range(0..nodes),
                random.random_range(0..nodes),
                on,
            )
        };
        let edges: Vec<_> = switches.iter().map(|&on| edge(on)).collect();
        let always_on: Vec<_> = (0..9).map(|_| edge(Expr::TRUE)).collect();
        let holds = match random.random_range(0..5) {
            0 => builder.connected(&switches[..nodes], &always_on),
            1 => builder.connected(&vec![Expr::TRUE; nodes], &edges),
            2 => builder.connected(&switches[..nodes], &edges[nodes..]),
            _ => builder.single_loop(&edges),
        };
        let rule = if random.random_ratio(1, 4) {
            builder.not(holds)
        } else {
            holds
        };
        builder.require(rule);
        assert!(check(&builder.build(), &[]));
    });
}

#[test]
fn circuits_with_one_way_arcs_and_other_rules() {
    for_seeds(300, |random| {
        let mut builder = ModelBuilder::new();
        let places = random.random_range(1..=6);
        let mut targets = vec![vec![random.random_range(0..=places as i64)]; places];
        for (a, b) in pairs(places) {
            let kind = random.random_range(0..10);
            targets[a].extend((kind > 1).then_some(b as i64));
            targets[b].extend((kind > 2 || kind == 0).then_some(a as i64));
        }
        let declare = |own: Vec<i64>| {
            builder
                .declare(own.into_iter().collect(), random.random_ratio(1, 12))
                .expr()
        };
        let next: Vec<_> = targets.into_iter().map(declare).collect();
        let is_tour = builder.circuit(&next);
        builder.require(is_tour);
        let [a, b] = [(); 2].map(|()| *next.choose(random).unwrap());
        match random.random_range(0..4) {
            0 => builder.minimize(a),
            1 => builder.maximize(is_tour),
            2 => {
                let rule = builder.at_most(a, b);
                builder.require(rule);
            }
            _ => {}
        }
        assert!(check(&builder.build(), &[]));
    });
}

#[test]
fn symmetry_divides_a_count_exactly() {
    let divisions = std::sync::atomic::AtomicU64::new(0);
    for_seeds(150, |random| {
        let mut builder = ModelBuilder::new();
        let (height, width) = (random.random_range(1..=3), random.random_range(3..=4));
        let cells = variables(
            &mut builder,
            height * width,
            1..=width as i64 + i64::from(height < 3 && random.random_ratio(1, 4)),
        );
        let columns =
            (0..width).map(|column| cells.iter().copied().skip(column).step_by(width).collect());
        for line in cells.chunks(width).map(<[Expr]>::to_vec).chain(columns) {
            let differ = builder.distinct(&line);
            builder.require(differ);
        }
        for _ in 0..random.random_range(0..=2) {
            let [a, b] = [(); 2].map(|()| *cells.choose(random).unwrap());
            let value = builder.constant(random.random_range(1..=3));
            let rule = match random.random_range(0..4) {
                0 => builder.not_equal(a, value),
                1 => builder.equal(a, value),
                2 => builder.not_equal(a, b),
                _ => builder.at_most(a, b),
            };
            builder.require(rule);
        }
        let model = builder.build();
        divisions.fetch_add(
            divided(&model, &Control::new()).is_some().into(),
            std::sync::atomic::Ordering::Relaxed,
        );
        assert!(check(&model, &[]));
    });
    assert!(divisions.into_inner() > super::cases(150) / 2);
}

/// Bools on a grid, declared in a random order, with no two side by side.
fn independent_set(side: usize, random: &mut ChaCha8Rng) -> Model {
    let mut builder = ModelBuilder::new();
    let mut cells = variables(&mut builder, side * side, 0..=1);
    cells.shuffle(random);
    for (a, b) in pairs(side * side).filter(|&(a, b)| b == a + side || b == a + 1 && b % side > 0) {
        let both = builder.all(&[cells[a], cells[b]]);
        let rule = builder.not(both);
        builder.require(rule);
    }
    builder.build()
}

#[test]
fn the_order_of_declaration_does_not_matter() {
    for_seeds(3, |random| {
        let model = Arc::new(independent_set(12, random));
        let mut frontier =
            Frontier::new(model, vec![Vec::new()], Question::Count, 1, &Control::new());
        // OEIS A006506.
        assert_eq!(
            frontier.count(PLENTY),
            "162481813349792588536582997".parse().ok()
        );
        // Row by row there are at most 466 states in a layer.
        assert!(frontier.nodes() < 2 * 144 * 466, "{}", frontier.nodes());
    });
}

#[test]
fn the_branches_of_a_tree_multiply() {
    let mut builder = ModelBuilder::new();
    let colours = variables(&mut builder, 2047, 1..=6);
    for child in 1..colours.len() {
        let differ = builder.not_equal(colours[child], colours[(child - 1) / 2]);
        builder.require(differ);
    }
    let mut frontier = Frontier::new(
        builder.build().into(),
        vec![Vec::new()],
        Question::Count,
        1,
        &Control::new(),
    );
    assert_eq!(
        frontier.count(PLENTY),
        Some(BigUint::from(5u8).pow(2046) * 6u8)
    );
    assert!(frontier.nodes() < 500_000, "{}", frontier.nodes());
}

#[test]
fn it_gives_up_after_a_stop_or_without_memory() {
    let model = independent_set(12, &mut ChaCha8Rng::seed_from_u64(0));
    let [stopped, cramped] = [Control::new(), Control::new()];
    stopped.stop(Stop::Time);
    cramped.limit_memory(10_000);
    assert_eq!(
        (count(&model, &stopped), count(&model, &cramped)),
        (None, None)
    );
    assert_eq!(cramped.stopped(), None);
}

/// Pearson's statistic of many samples, and how many solutions there are.
fn unevenness(model: &Model, options: Options, strategy: &str) -> (f64, f64) {
    let mut seen: BTreeMap<_, f64> = assignments(model, &[])
        .iter()
        .map(|values| (model.sort_key(values), 0.0))
        .collect();
    let mut solver = Solver::new(model, options).unwrap();
    let each = 40;
    for seed in 0..each * seen.len() as u64 {
        let outcome = solver.uniform(&[], seed);
        assert_eq!(
            outcome.stats.strategy == Frontier::NAME,
            strategy == Frontier::NAME
        );
        *seen
            .get_mut(&model.sort_key(outcome.value.unwrap().values()))
            .unwrap() += 1.0;
    }
    let each = each as f64;
    (
        seen.values()
            .map(|count| (count - each).powi(2) / each)
            .sum(),
        seen.len() as f64,
    )
}

#[test]
fn random_solutions_are_uniform() {
    // A search that picks values evenly favours few and large coins, and many values of an `aux`.
    let change = |is_aux| {
        let mut builder = ModelBuilder::new();
        let terms = [1, 2, 3, 5, 7].map(|coin| {
            (
                coin,
                builder
                    .declare((0..=16 / coin).into(), is_aux && coin < 3)
                    .expr(),
            )
        });
        let excess = builder.linear(&terms, -16).unwrap();
        let rule = builder.equal(excess, Expr::FALSE);
        builder.require(rule);
        builder.build()
    };
    for model in [
        change(false),
        change(true),
        independent_set(3, &mut ChaCha8Rng::seed_from_u64(0)),
    ] {
        for (tuning, strategy) in [(&HASTY, Frontier::NAME), (&Tuning::DEFAULT, "search")] {
            let (statistic, solutions) = unevenness(&model, options_with(tuning), strategy);
            // Four standard deviations of the chi-squared distribution.
            assert!(
                statistic < solutions + 4.0 * (2.0 * solutions).sqrt(),
                "{statistic} for {solutions}"
            );
        }
    }
    let (statistic, solutions) = unevenness(
        &change(false),
        Options::default().strategy(crate::Strategy::Propagate),
        "search",
    );
    assert!(
        statistic > 3.0 * solutions,
        "the test cannot tell an uneven search"
    );
}

//! Lazy clause generation against brute force: its reasons, its solutions, its bounds and its
//! relaxation.

use crate::lp;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::brute_force::assignments;
use super::harness::variables;
use super::{LEARNING, for_seeds, options_with, random_models, recovery};
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::engines::learn::{Encoding, Method, Optimizer, linearise};
use crate::engines::standing::Standing;
use crate::expr::Expr;
use crate::lp::program::{Column, Program, Row};
use crate::lp::solver::Lp;
use crate::model::{Model, ModelBuilder};
use crate::options::{Options, Strategy};
use crate::presolve::structure::recover;
use crate::sat::solver::Style;
use crate::solver::Solver;

fn domains(model: &Model) -> Vec<Domain> {
    model
        .variables
        .iter()
        .map(|variable| variable.domain.clone())
        .collect()
}

fn value_in(model: &Model, expr: Expr, values: &[i64]) -> i64 {
    model.evaluate(&[expr], |var| Some(values[var.index()]))[0].unwrap()
}

/// Searches under random decisions in each way that `learn` has, and checks every answer. Then
/// checks that the premises of each inference give its conclusion in every solution. Says how many
/// inferences there were.
pub fn check_reasons(model: &Model, random: &mut ChaCha8Rng) -> usize {
    let solutions = assignments(model, &[]);
    let domains = domains(model);
    let mut inferences = 0;
    for tuning in LEARNING {
        let control = options_with(tuning).control;
        let mut encoding = Encoding::new(Arc::new(model.clone()), &domains, Style::Usual, &control);
        encoding.require_all();
        encoding.encoder.sat.theory.start_audit();
        let mut questions: Vec<Vec<_>> = Vec::new();
        for _ in 0..30 {
            let decision = |_| {
                let var = random.random_range(0..domains.len());
                let value = domains[var]
                    .values()
                    .nth(random.random_range(0..domains[var].size() as usize));
                Decision::new(var, *Relation::ALL.choose(random).unwrap(), value.unwrap())
            };
            questions.push((0..questions.len() % 8).map(decision).collect());
        }
        for values in solutions.choose_multiple(random, 150) {
            let mut all: Vec<_> = values
                .iter()
                .enumerate()
                .map(|(var, &value)| Decision::new(var, Relation::Is, value))
                .collect();
            all.shuffle(random);
            questions.push(all);
        }
        for decisions in questions {
            let allows = |values: &Vec<i64>| {
                decisions
                    .iter()
                    .all(|decision| decision.allows(values[decision.var as usize]))
            };
            let assumptions: Vec<_> = decisions
                .iter()
                .map(|&decision| encoding.decision(decision))
                .collect();
            let answer = encoding.solve(&assumptions, &mut { u64::MAX }, &mut 0);
            assert_eq!(
                answer,
                Some(solutions.iter().any(allows)),
                "under {decisions:?}"
            );
            if answer == Some(true) {
                let values = encoding.values();
                assert!(
                    allows(&values) && solutions.contains(&values),
                    "{values:?} is wrong"
                );
            }
        }
        inferences += encoding.encoder.sat.theory.check_audit();
    }
    inferences
}

/// Runs each kind of optimizer alone. Its bound must hold after every turn.
fn check_optimizers(model: &Model) {
    let objective = model.objective.unwrap();
    let solutions = assignments(model, &[]);
    let cost_of = |values: &Vec<i64>| objective.cost(value_in(model, objective.value, values));
    let optimum = solutions.iter().map(cost_of).min();
    let domains = domains(model);
    for tuning in LEARNING {
        let control = options_with(tuning).control;
        let program = linearise(model, &domains, true, &control).map(Arc::new);
        for (program, stays_near) in [(None, false), (program, false), (None, true)] {
            let mut optimizer = Optimizer::new(
                Arc::new(model.clone()),
                &domains,
                model.bounds[objective.value.index()],
                &Method {
                    program,
                    stays_near,
                },
                &control,
            );
            let mut standing = Standing::new(objective, model.bounds[objective.value.index()]);
            // Neighbourhood search need not end.
            for _ in 0..if stays_near { 10 } else { 100_000 } {
                optimizer.run(100, &mut standing);
                assert!(standing.bound <= optimum.unwrap_or(i128::MAX));
                let best = standing.best.as_ref().map(|best| &best.values);
                assert!(best.is_none_or(|values| solutions.contains(values)));
                assert_eq!(best.map(cost_of), standing.cost());
                if standing.is_settled() {
                    break;
                }
            }
            assert!(stays_near || standing.is_settled() && standing.cost() == optimum);
        }
    }
}

fn column_value(model: &Model, program: &Program, column: usize, values: &[i64]) -> i128 {
    match program.columns[column] {
        Column::Value(expr) => value_in(model, expr, values).into(),
        Column::Is(expr, value) => (value_in(model, expr, values) == value).into(),
        Column::Either(a, b) => {
            column_value(model, program, a, values) + column_value(model, program, b, values)
        }
    }
}

/// Checks that every solution keeps each row, and the certificate. Gives the least cost that the
/// relaxation allows.
fn check_relaxation(model: &Model) -> Option<i128> {
    let control = Control::new();
    let objective = model.objective?;
    let (program, bound) = lp::root::solve(
        linearise(model, &domains(model), true, &control)?,
        i128::MIN,
        &control,
    );
    let mut lp = Lp::new(program.clone(), &control.tuning.relaxation);
    lp.solve(1 << 30, f64::INFINITY);
    let certificate = lp.certificate();
    for values in assignments(model, &[]).iter().take(200) {
        let columns: Vec<_> = (0..program.columns.len())
            .map(|column| column_value(model, &program, column, values))
            .collect();
        let cost = objective.cost(value_in(model, objective.value, values));
        let excess = |row: &Row| {
            row.terms
                .iter()
                .map(|&(weight, column)| i128::from(weight) * columns[column as usize])
                .sum::<i128>()
                - i128::from(row.most)
        };
        assert!(
            program
                .rows
                .iter()
                .all(|row| excess(row) == 0 || excess(row) < 0 && !row.is_equation)
        );
        assert_eq!(program.cost.as_ref().map(excess), Some(cost));
        let total: i128 = certificate
            .terms
            .iter()
            .map(|&(weight, column)| weight * columns[column])
            .sum();
        assert!(bound <= cost);
        assert!(total - certificate.cost_weight * cost <= certificate.most);
    }
    Some(bound)
}

#[test]
fn arbitrary_expressions() {
    let inferences = AtomicUsize::new(0);
    for_seeds(400, |random| {
        let (model, _) = random_models::model(random);
        inferences.fetch_add(check_reasons(&model, random), Relaxed);
        check_optimizers(&model);
        check_relaxation(&model);
    });
    assert!(inferences.into_inner() > 100_000);
}

#[test]
fn recovered_structure() {
    for write in recovery::PLAIN_MODELS {
        for_seeds(8, |random| {
            let plain = recovery::with_extra_rule(random, write);
            let model = recover(&plain, &Control::new()).unwrap_or(plain);
            check_reasons(&model, random);
            check_optimizers(&model);
            check_relaxation(&model);
        });
    }
}

/// Successors or an assignment, at random prices.
fn priced(
    random: &mut ChaCha8Rng,
    size: usize,
    rule: fn(&mut ModelBuilder, &[Expr]) -> Expr,
    price: impl Fn(usize, usize, i64) -> i64,
) -> Model {
    let mut builder = ModelBuilder::new();
    let items = variables(&mut builder, size, 0..=size as i64 - 1);
    // The brute force prunes by these.
    for end in 2..size {
        let differ = builder.distinct(&items[..end]);
        builder.require(differ);
    }
    let rule = rule(&mut builder, &items);
    builder.require(rule);
    let mut paid = Vec::new();
    for (from, &item) in items.iter().enumerate() {
        let prices: Vec<_> = (0..size)
            .map(|to| builder.constant(price(from, to, random.random_range(0..30))))
            .collect();
        paid.push(builder.element(item, &prices));
    }
    let total = builder.sum(&paid).unwrap();
    builder.minimize(total);
    builder.build()
}

fn optimum(model: &Model) -> Option<i128> {
    let value = model.objective?.value;
    assignments(model, &[])
        .iter()
        .map(|values| value_in(model, value, values).into())
        .min()
}

#[test]
fn the_bound_on_an_assignment_is_its_optimum() {
    for_seeds(20, |random| {
        let model = priced(random, 6, ModelBuilder::distinct, |_, _, price| price);
        assert_eq!(check_relaxation(&model), optimum(&model));
        check_optimizers(&model);
    });
}

#[test]
fn the_bound_on_a_circuit_pays_for_leaving_each_cluster() {
    for_seeds(10, |random| {
        let model = priced(random, 7, ModelBuilder::circuit, |from, to, price| {
            price + 1000 * i64::from((from < 3) != (to < 3))
        });
        assert!(check_relaxation(&model) >= Some(2000));
        check_optimizers(&model);
    });
}

#[test]
fn a_circuit_with_times_of_arrival() {
    for_seeds(10, |random| {
        let mut builder = ModelBuilder::new();
        let next = variables(&mut builder, 4, 0..=3);
        let arrivals = variables(&mut builder, 4, 0..=6);
        let tour = builder.circuit(&next);
        builder.require(tour);
        for (from, to) in (0..4).flat_map(|from| (1..4).map(move |to| (from, to))) {
            let is_taken = builder.member(next[from], &(to as i64..=to as i64).into());
            let end = builder
                .linear(&[(1, arrivals[from])], random.random_range(1..=3))
                .unwrap();
            let is_in_time = builder.at_most(end, arrivals[to]);
            let rule = builder.implies(is_taken, is_in_time);
            builder.require(rule);
        }
        check_reasons(&builder.build(), random);
    });
}

#[test]
fn trips_with_a_load_are_cut_by_their_capacity() {
    for_seeds(16, |random| {
        // Places 0 and 1 are depots. A level rises or falls, and a need is met on entering or
        // leaving.
        let (falls, on_leaving, is_indexed) = (
            random.random::<bool>(),
            random.random::<bool>(),
            random.random::<bool>(),
        );
        let mut builder = ModelBuilder::new();
        let next = variables(&mut builder, 5, 0..=4);
        let mut levels = vec![builder.constant(if falls == on_leaving { 0 } else { 3 }); 2];
        levels.extend(variables(&mut builder, 3, 0..=3));
        let needs = [
            0,
            0,
            1,
            random.random_range(1..=2),
            random.random_range(2..=3),
        ];
        let tour = builder.circuit(&next);
        builder.require(tour);
        let sign = if falls { -1 } else { 1 };
        let mut costs = Vec::new();
        for from in 0..5 {
            let mut prices = Vec::new();
            for to in 0..5 {
                prices.push(builder.constant(
                    random.random_range(0..4) + if (from < 2) != (to < 2) { 9 } else { 0 },
                ));
                let place = if on_leaving { from } else { to };
                let arrival = if is_indexed {
                    builder.element(next[from], &levels)
                } else {
                    levels[to]
                };
                let gain = builder
                    .linear(&[(sign, arrival), (-sign, levels[from])], -needs[place])
                    .unwrap();
                let is_met = builder.at_most(Expr::FALSE, gain);
                let is_taken = builder.member(next[from], &(to as i64..=to as i64).into());
                let rule = builder.implies(is_taken, is_met);
                builder.require(if place < 2 { Expr::TRUE } else { rule });
            }
            costs.push(builder.element(next[from], &prices));
        }
        let cost = builder.sum(&costs).unwrap();
        builder.minimize(cost);
        let model = builder.build();
        let program = linearise(&model, &domains(&model), true, &Control::new()).unwrap();
        assert!(!program.tours[0].capacities.is_empty());
        check_relaxation(&model);
        check_optimizers(&model);
    });
}

#[test]
fn cuts_and_strong_branching_keep_the_optimum_of_knapsacks() {
    let raised = AtomicUsize::new(0);
    for_seeds(30, |random| {
        let mut builder = ModelBuilder::new();
        let items = variables(&mut builder, 7, 0..=random.random_range(1..=2));
        let mut weighted = |builder: &mut ModelBuilder| {
            let terms: Vec<_> = items
                .iter()
                .map(|&item| (random.random_range(-3..=20), item))
                .collect();
            builder.linear(&terms, 0).unwrap()
        };
        for _ in 0..3 {
            let weight = weighted(&mut builder);
            let capacity = builder.constant(builder.bounds(weight).1 / 2);
            let fits = builder.at_most(weight, capacity);
            builder.require(fits);
        }
        let worth = weighted(&mut builder);
        builder.maximize(worth);
        let model = builder.build();
        let control = Control::new();
        let plain = linearise(&model, &domains(&model), true, &control).unwrap();
        let uncut = lp::root::solve(plain, i128::MAX, &control).1;
        raised.fetch_add(usize::from(check_relaxation(&model) > Some(uncut)), Relaxed);
        check_optimizers(&model);
    });
    assert!(raised.into_inner() > 15);
}

#[test]
fn a_cycle_over_huge_domains_is_refuted() {
    for_seeds(20, |random| {
        let mut builder = ModelBuilder::new();
        let [a, b, c, switch] =
            [1 << 50, 1 << 50, 1 << 50, 1].map(|top| builder.var(0..=top).expr());
        let scale = random.random_range(1..=3);
        let [scaled_b, scaled_c] = [b, c].map(|item| builder.linear(&[(scale, item)], 0).unwrap());
        let greater = builder.max(&[b, c]);
        let ways = [builder.less(scaled_b, a), builder.less(scaled_c, a)];
        let either = builder.choose(switch, ways[0], ways[1]);
        let rules = if random.random() {
            [
                either,
                builder.at_most(a, scaled_b),
                builder.at_most(a, scaled_c),
            ]
        } else {
            [
                builder.equal(a, greater),
                builder.less(b, a),
                builder.less(c, a),
            ]
        };
        for rule in rules {
            builder.require(rule);
        }
        let model = builder.build();
        let mut encoding = Encoding::new(
            Arc::new(model.clone()),
            &domains(&model),
            Style::Usual,
            &Control::new(),
        );
        encoding.require_all();
        assert_eq!(encoding.solve(&[], &mut 100_000_000, &mut 0), Some(false));
    });
}

#[test]
fn huge_domains_cost_nothing() {
    let mut builder = ModelBuilder::new();
    let [a, b] = [(); 2].map(|()| builder.var(0..=1_000_000_000).expr());
    let product = builder.mul(a, b).unwrap();
    let wanted = builder.constant(999_999_999_999_999);
    let is_enough = builder.at_most(wanted, product);
    builder.require(is_enough);
    let total = builder.linear(&[(1, a), (1_000_000_000, b)], 0).unwrap();
    builder.minimize(total);
    let mut solver = Solver::new(
        &builder.build(),
        Options::default().strategy(Strategy::Learn),
    )
    .unwrap();
    assert_eq!(
        solver.optimize(&[]).value.unwrap().values(),
        [1_000_000_000, 1_000_000]
    );
    assert_eq!(solver.bound(), Some(1_000_001_000_000_000));
}

//! Symmetry breaking against brute force: it keeps an optimum, adds no solution, and removes many.

use std::collections::BTreeSet;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::brute_force::assignments;
use super::harness::variables;
use super::recovery::{PLAIN_MODELS, Write, pairs, with_extra_rule};
use super::{for_seeds, random_models, tiny_options};
use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder};
use crate::presolve::symmetry::Symmetries;

/// How many solutions there are, and how many are left.
pub fn check(model: &Model) -> (usize, usize) {
    check_with(model, &tiny_options().control);
    check_with(model, &Control::new())
}

fn check_with(model: &Model, control: &Control) -> (usize, usize) {
    let solutions = assignments(model, &[]);
    let Some(broken) = Symmetries::of(model, control)
        .unwrap()
        .broken_in(model, control)
    else {
        return (solutions.len(), solutions.len());
    };
    let left = assignments(&broken, &[]);
    let known: BTreeSet<_> = solutions.iter().collect();
    assert!(left.iter().all(|values| known.contains(values)));
    let cost = |values: &Vec<i64>| {
        model.objective.map(|objective| {
            objective.cost(
                model.evaluate(&[objective.value], |var| Some(values[var.index()]))[0].unwrap(),
            )
        })
    };
    assert_eq!(
        left.iter().map(cost).min(),
        solutions.iter().map(cost).min()
    );
    (solutions.len(), left.len())
}

fn model_of(random: &mut ChaCha8Rng, write: Write) -> Model {
    let mut builder = ModelBuilder::new();
    for rule in write(random, &mut builder) {
        builder.require(rule);
    }
    builder.build()
}

fn count_is(builder: &mut ModelBuilder, bools: &[Expr], count: i64) -> Expr {
    let total = builder.sum(bools).unwrap();
    builder.member(total, &(count..=count).into())
}

/// Rows and columns of bools with given counts, declared in either order.
fn matrix(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let cells = variables(builder, 12, 0..=1);
    let (row_step, column_step) = *[(4, 1), (1, 3)].choose(random).unwrap();
    let at = |row: usize, column: usize| cells[row * row_step + column * column_step];
    let mut rules: Vec<_> = (0..3)
        .map(|row| count_is(builder, &[0, 1, 2, 3].map(|column| at(row, column)), 2))
        .collect();
    for (a, b) in pairs(3) {
        let shared = [0, 1, 2, 3].map(|column| builder.all(&[at(a, column), at(b, column)]));
        rules.push(count_is(builder, &shared, 1));
    }
    rules
}

/// Items in bins of one capacity, with a bool for each bin that is used.
fn bins(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let bins = variables(builder, 5, 1..=3);
    let used = variables(builder, 3, 0..=1);
    let count = builder.sum(&used).unwrap();
    builder.minimize(count);
    let sizes = [(); 5].map(|()| random.random_range(1..=3));
    let rule = |(bin, &is_used): (i64, &Expr)| {
        let shares = bins
            .iter()
            .zip(sizes)
            .map(|(&item, size)| (size, builder.member(item, &(bin..=bin).into())));
        let terms: Vec<_> = shares.chain([(-6, is_used)]).collect();
        let excess = builder.linear(&terms, 0).unwrap();
        builder.at_most(excess, Expr::FALSE)
    };
    (1..).zip(&used).map(rule).collect()
}

/// Four players in two pairs for two weeks, no two meeting twice.
fn golfers(_: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let weeks = [(); 2].map(|()| variables(builder, 4, 1..=2));
    let mut rules = Vec::new();
    for (week, group) in weeks.iter().flat_map(|week| [(week, 1), (week, 2)]) {
        let members: Vec<_> = week
            .iter()
            .map(|&player| builder.member(player, &(group..=group).into()))
            .collect();
        rules.push(count_is(builder, &members, 2));
    }
    for (a, b) in pairs(4) {
        let meetings = weeks.each_ref().map(|week| builder.equal(week[a], week[b]));
        let twice = builder.all(&meetings);
        rules.push(builder.not(twice));
    }
    rules
}

/// Labels that are compared in random ways, with random domains and a random objective.
fn labels(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let items: Vec<_> = (0..6)
        .map(|_| {
            builder
                .var(if random.random_bool(0.85) {
                    1..=4
                } else {
                    2..=random.random_range(3..=5)
                })
                .expr()
        })
        .collect();
    let most = builder.max(&items[random.random_range(0..=1)..]);
    match random.random_range(0..4) {
        0 => builder.maximize(most),
        1 => {}
        _ => builder.minimize(most),
    }
    let rule = |_| {
        let some: Vec<_> = items.choose_multiple(random, 3).copied().collect();
        let value = builder.constant(random.random_range(1..=4));
        let tests = [
            builder.equal(some[0], some[1]),
            builder.equal(some[1], some[2]),
            builder.equal(some[2], value),
        ];
        match random.random_range(0..12) {
            0 => builder.any(&tests[..2]),
            1 => builder.any(&tests[1..]),
            2 => builder.distinct(&some),
            3 => builder.at_most(value, most),
            _ => builder.not(tests[0]),
        }
    };
    (0..5).map(rule).collect()
}

pub(crate) fn labelled_model(random: &mut ChaCha8Rng) -> Model {
    model_of(random, labels)
}

#[test]
fn a_clique_of_plain_differences_takes_the_first_values() {
    let mut builder = ModelBuilder::new();
    let items: Vec<_> = (0..6).map(|_| builder.var(1..=6).expr()).collect();
    for (a, b) in [(0, 3), (1, 4), (2, 5), (3, 4), (3, 5), (4, 5)] {
        let differ = builder.not_equal(items[a], items[b]);
        builder.require(differ);
    }
    // The triangle is fixed, and each of the others has one of the two lowest values.
    assert_eq!(check(&builder.build()), (120 * 125, 2));
}

#[test]
fn rows_columns_and_values_are_found() {
    for (write, least_gain) in [(matrix as Write, 24), (bins, 5), (golfers, 24)] {
        for_seeds(10, |random| {
            let (all, left) = check(&model_of(random, write));
            assert!(all >= least_gain * left, "{left} of {all} are left");
        });
    }
}

#[test]
fn an_extra_rule_leaves_the_symmetry_that_it_does_not_touch() {
    for_seeds(10, |random| {
        let mut builder = ModelBuilder::new();
        let mut rules = bins(random, &mut builder);
        let vars: Vec<_> = builder.model.vars().map(|var| var.expr()).collect();
        rules.extend([
            builder.not_equal(vars[0], vars[1]),
            builder.member(vars[2], &(1..=1).into()),
        ]);
        for rule in rules {
            builder.require(rule);
        }
        let (all, left) = check(&builder.build());
        assert!(all >= 2 * left, "{left} of {all} are left");
    });
}

#[test]
fn an_optimum_is_always_left() {
    for_seeds(300, |random| {
        check(&labelled_model(random));
        check(&random_models::model(random).0);
    });
    for write in [matrix as Write, bins, golfers]
        .into_iter()
        .chain(PLAIN_MODELS)
    {
        for_seeds(15, |random| {
            check(&model_of(random, write));
            check(&with_extra_rule(random, write));
        });
    }
}

//! Each step that recovers structure, on plain models with one extra rule: it must find its
//! structure, and keep just the same solutions.

use crate::tuning::Tuning;
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::brute_force::{self, assignments};
use super::for_seeds;
use super::harness::variables;
use crate::control::Control;
use crate::engines::Mode;
use crate::engines::propagate::Propagate;
use crate::engines::propagate::colouring::graph_to_colour;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder, Node};
use crate::options::Strategy;
use crate::presolve::structure::recover;

/// Declares variables and an objective, and gives the rules.
pub type Write = fn(&mut ChaCha8Rng, &mut ModelBuilder) -> Vec<Expr>;

pub const PLAIN_MODELS: [Write; 7] = [
    differences,
    tasks,
    rectangles,
    loads,
    parities,
    exclusions,
    subsets,
];

pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// The model with its rules shuffled, and one more of another shape.
pub fn with_extra_rule(random: &mut ChaCha8Rng, write: Write) -> Model {
    let mut builder = ModelBuilder::new();
    let mut rules = write(random, &mut builder);
    let vars: Vec<_> = builder.model.vars().collect();
    let terms: Vec<_> = vars
        .choose_multiple(random, 3)
        .map(|var| (random.random_range(2..=3), var.expr()))
        .collect();
    let sum = builder.linear(&terms, 0).unwrap();
    let banned = builder.constant(random.random_range(0..=8));
    rules.push(builder.not_equal(sum, banned));
    rules.shuffle(random);
    for rule in rules {
        builder.require(rule);
    }
    builder.build()
}

fn differences(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let items = variables(builder, 6, 1..=4);
    let most = builder.max(&items);
    builder.minimize(most);
    pairs(6)
        .filter(|&(_, b)| b < 3 || random.random_bool(0.6))
        .map(|(a, b)| builder.not_equal(items[a], items[b]))
        .collect()
}

/// `a + gap <= b`, in one of three wordings.
pub fn before(
    random: &mut ChaCha8Rng,
    builder: &mut ModelBuilder,
    a: Expr,
    gap: i64,
    b: Expr,
) -> Expr {
    let end = builder.linear(&[(1, a)], gap).unwrap();
    let last = builder.linear(&[(1, a)], gap - 1).unwrap();
    match random.random_range(0..3) {
        0 => builder.at_most(end, b),
        1 => builder.less(last, b),
        _ => {
            let overlaps = builder.less(b, end);
            builder.not(overlaps)
        }
    }
}

fn tasks(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let times = variables(builder, 4, 0..=8);
    let lengths = [(); 4].map(|()| random.random_range(1..=3));
    let terms: Vec<_> = times
        .iter()
        .map(|&time| (random.random_range(-1..=3), time))
        .collect();
    let total = builder.linear(&terms, 0).unwrap();
    builder.minimize(total);
    let wording = random.random_range(0..4);
    let rule = |(a, b): (usize, usize)| {
        if wording == 3 {
            let each_way = [(a, b), (b, a)].map(|(first, second)| {
                let is_later = builder.less(times[second], times[first]);
                let has_ended =
                    before(random, builder, times[first], lengths[first], times[second]);
                builder.any(&[is_later, has_ended])
            });
            return builder.all(&each_way);
        }
        if wording == 0 {
            let difference = builder
                .linear(&[(1, times[a]), (-1, times[b])], random.random_range(0..=1))
                .unwrap();
            let distance = builder.abs(difference).unwrap();
            let least = builder.constant(lengths[a] + 1);
            return builder.at_most(least, distance);
        }
        // The times are starts, or ends.
        let sides = [(a, b), (b, a)].map(|(first, second)| {
            let gap = lengths[if wording == 1 { first } else { second }]
                + i64::from(random.random_bool(0.2));
            before(random, builder, times[first], gap, times[second])
        });
        builder.any(&sides)
    };
    pairs(4).map(rule).collect()
}

fn rectangles(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let sizes = [(); 4].map(|()| [random.random_range(1..=3), random.random_range(1..=2)]);
    let extent = [random.random_range(4..=5), 4];
    let corners =
        sizes.map(|size| [0, 1].map(|axis| builder.var(1..=1 + extent[axis] - size[axis]).expr()));
    let tops = [0, 1, 2, 3].map(|at| {
        builder
            .linear(&[(1, corners[at][1])], sizes[at][1])
            .unwrap()
    });
    let top = builder.max(&tops);
    builder.minimize(top);
    let rule = |(a, b): (usize, usize)| {
        let ways = [(a, b, 0), (b, a, 0), (a, b, 1), (b, a, 1)].map(|(first, second, axis)| {
            before(
                random,
                builder,
                corners[first][axis],
                sizes[first][axis],
                corners[second][axis],
            )
        });
        if random.random() {
            return builder.any(&ways);
        }
        let overlaps = [0, 1].map(|way| builder.not(ways[way]));
        let overlaps = builder.all(&overlaps);
        let sides = [builder.not(overlaps), builder.any(&ways[2..])];
        builder.any(&sides)
    };
    pairs(4).map(rule).collect()
}

fn loads(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let bins = variables(builder, 5, 0..=3);
    let most = builder.max(&bins);
    builder.minimize(most);
    let is_counted = random.random_bool(0.3);
    let sizes = [(); 5].map(|()| {
        if is_counted {
            1
        } else {
            random.random_range(1..=4)
        }
    });
    let left_out = random.random_range(0..10);
    let rule = |bin: usize| {
        let value = builder.constant(bin as i64);
        let share = |(&item, size): (&Expr, i64)| {
            let is_in = builder.equal(item, value);
            let size = builder.constant(size);
            if random.random() {
                builder.mul(size, is_in).unwrap()
            } else {
                builder.choose(is_in, size, Expr::FALSE)
            }
        };
        let shares: Vec<_> = bins.iter().zip(sizes).map(share).collect();
        let load = builder.sum(&shares).unwrap();
        let limit = builder.constant(random.random_range(2..=4));
        match random.random_range(0..6) {
            _ if is_counted => builder.equal(load, bins[bin]),
            0 => builder.equal(load, limit),
            1 => builder.less(Expr::TRUE, load),
            _ => builder.at_most(load, limit),
        }
    };
    (0..4).filter(|&bin| bin != left_out).map(rule).collect()
}

fn parities(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let mut items = variables(builder, 7, 0..=1);
    let presses = builder.sum(&items).unwrap();
    builder.minimize(presses);
    let differ = builder.not_equal(items[0], items[1]);
    let same = builder.equal(differ, items[2]);
    items.push(builder.var(-2..=2).expr());
    let two = builder.constant(2);
    let half = builder.var(0..=1).expr();
    let rule = |_| {
        let terms: Vec<_> = items
            .choose_multiple(random, 4)
            .zip([1, -1, 3, random.random_range(1..=2)])
            .map(|(&item, weight)| (weight, item))
            .collect();
        let sum = builder.linear(&terms, random.random_range(-1..=1)).unwrap();
        let rest = random.random_range(0..=1);
        match random.random_range(0..4) {
            0 => builder.member(sum, &(-9..=9).map(|half| 2 * half + rest).collect()),
            1 => {
                let excess = builder.linear(&[(1, sum), (-2, half)], -rest).unwrap();
                builder.equal(excess, Expr::FALSE)
            }
            _ => {
                let remainder = builder.rem(sum, two);
                let rest = builder.constant(rest);
                builder.equal(remainder, rest)
            }
        }
    };
    (0..3).map(rule).chain([same]).collect()
}

fn exclusions(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let mut items = variables(builder, 10, 0..=1);
    for item in &mut items {
        if random.random_bool(0.3) {
            *item = builder.not(*item);
        }
    }
    let sign = if random.random() { 1 } else { -1 };
    let heaviest = *[1, 9].choose(random).unwrap();
    let terms: Vec<_> = items
        .iter()
        .map(|&item| (sign * random.random_range(1..=heaviest), item))
        .collect();
    let worth = builder.linear(&terms, 3).unwrap();
    if sign > 0 {
        builder.maximize(worth)
    } else {
        builder.minimize(worth)
    }
    let edges: Vec<_> = pairs(10)
        .filter(|&(_, b)| b < 4 || random.random_bool(0.3))
        .collect();
    let rule = |(a, b): (usize, usize)| {
        let both = builder.all(&[items[a], items[b]]);
        let count = builder.sum(&[items[a], items[b]]).unwrap();
        if random.random() {
            builder.not(both)
        } else {
            builder.at_most(count, Expr::TRUE)
        }
    };
    edges.into_iter().map(rule).collect()
}

fn subsets(random: &mut ChaCha8Rng, builder: &mut ModelBuilder) -> Vec<Expr> {
    let mut terms = Vec::new();
    let mut total = 0;
    for place in 0..Tuning::DEFAULT.presolve.fewest_subset_items as i64 {
        let item = builder.var(0..=1).expr();
        let weight = (place + 3) * if random.random_ratio(1, 4) { -1 } else { 1 };
        let [taken, left] = [weight + 1, 1].map(|value| builder.constant(value));
        total += weight * random.random_range(0..=1);
        if random.random() {
            terms.push((weight, item));
        } else {
            terms.push((1, builder.choose(item, taken, left)));
            total += 1;
        }
    }
    let cost = builder.linear(&terms[..4], 0).unwrap();
    builder.minimize(cost);
    let sum = builder.linear(&terms, -total).unwrap();
    vec![builder.equal(sum, Expr::FALSE)]
}

/// `is_found` is given the recovered model.
fn check(write: Write, is_found: fn(&Model) -> bool) {
    for_seeds(25, |random| {
        let plain = with_extra_rule(random, write);
        let solutions = assignments(&plain, &[]);
        let recovered = recover(&plain, &Control::new()).expect("there is structure");
        assert_eq!(assignments(&recovered, &[]), solutions);
        assert!(solutions.is_empty() || is_found(&recovered));
        if solutions.len() < 500 {
            brute_force::check(&plain, &[Vec::new()], &[Strategy::Auto, Strategy::Learn]);
        }
    });
}

fn requires(model: &Model, test: impl Fn(&Node) -> bool) -> bool {
    model
        .conjuncts()
        .iter()
        .any(|conjunct| test(model.node(conjunct.expr)))
}

fn has_global_of(model: &Model, operands: usize) -> bool {
    requires(model, |node| {
        node.as_global()
            .is_some_and(|global| global.operands.len() >= operands)
    })
}

fn has_new_rules(model: &Model) -> bool {
    model.rules.iter().any(|rule| rule.origin.is_none())
}

#[test]
fn differing_pairs_become_distinct() {
    check(differences, |model| has_global_of(model, 3));
}

#[test]
fn ordered_pairs_become_a_resource() {
    check(tasks, |model| has_global_of(model, 4));
}

#[test]
fn separated_pairs_become_rectangles() {
    check(rectangles, has_new_rules);
}

#[test]
fn sums_of_equalities_become_loads() {
    check(loads, has_new_rules);
}

#[test]
fn remainders_become_a_system() {
    check(parities, |model| {
        has_global_of(model, 4) && !requires(model, |node| matches!(node, Node::Rem(..)))
    });
}

#[test]
fn weighted_bools_become_a_subset_sum() {
    check(subsets, |model| has_global_of(model, 4));
}

#[test]
fn excluding_pairs_become_cliques() {
    check(exclusions, |model| {
        let has_clique = requires(
            model,
            |node| matches!(node, Node::AtMostZero(sum) if sum.terms.len() > 3),
        );
        has_clique && graph_to_colour(model, &model.conjuncts(), &Control::new()).is_some()
    });
}

#[test]
fn the_colouring_bound_finds_the_optimum() {
    for_seeds(60, |random| {
        brute_force::check(
            &with_extra_rule(random, exclusions),
            &[Vec::new()],
            &[Strategy::Propagate],
        );
    });
}

/// Whether propagation alone refutes the recovered model.
fn is_refuted_at_once(builder: ModelBuilder) -> bool {
    let control = Control::new();
    let model = recover(&builder.build(), &control).unwrap();
    Propagate::new(&model, Mode::Each, control)
        .narrowed(&model, &[], 0)
        .is_none()
}

#[test]
fn loads_that_exceed_all_capacity_are_refuted_without_search() {
    let mut builder = ModelBuilder::new();
    let bins = variables(&mut builder, 7, 1..=3);
    for bin in 1..=3 {
        let shares: Vec<_> = bins
            .iter()
            .map(|&item| (3, builder.member(item, &(bin..=bin).into())))
            .collect();
        let excess = builder.linear(&shares, -6).unwrap();
        let fits = builder.at_most(excess, Expr::FALSE);
        builder.require(fits);
    }
    assert!(is_refuted_at_once(builder));
}

#[test]
fn rectangles_that_exceed_the_area_are_refuted_without_search() {
    for_seeds(1, |random| {
        let mut builder = ModelBuilder::new();
        let corners = [(); 13].map(|()| [(); 2].map(|()| builder.var(0..=5).expr()));
        for (a, b) in pairs(13) {
            let ways = [(a, b, 0), (b, a, 0), (a, b, 1), (b, a, 1)].map(|(first, second, axis)| {
                before(
                    random,
                    &mut builder,
                    corners[first][axis],
                    2,
                    corners[second][axis],
                )
            });
            let apart = builder.any(&ways);
            builder.require(apart);
        }
        assert!(is_refuted_at_once(builder));
    });
}

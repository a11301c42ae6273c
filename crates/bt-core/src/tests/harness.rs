//! Checks a constraint against its own predicate, on small domains.
//!
//! The propagator must never remove a value that some solution has, and must be as strong as its
//! module says. Then every strategy, and so the clauses and the counting state too, is compared
//! with brute force, with the constraint required, negated and as a bool. Each reason given must
//! imply its conclusion.

use super::learning::check_reasons;
use std::ops::RangeInclusive;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::{brute_force, for_seeds, frontier};
use crate::control::Control;
use crate::engines::propagate::post::post_rules;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder};
use crate::propagation::network::{Fixpoint, Network};
use crate::propagation::poster::Poster;
use crate::propagation::store::{Store, View};

/// The values of each variable, ascending.
type Domains = Vec<Vec<i64>>;

/// What holds of the domains once propagation has ended without a conflict.
#[derive(Clone, Copy)]
pub enum Strength {
    /// Every value is in some solution.
    Domain,
    /// Every least and greatest value would be in some solution, if the domains had no holes.
    Bounds,
    /// As `Domain`, once at most one variable is open.
    ForwardChecking,
    /// They pass this test.
    Leaves(fn(&[Vec<i64>]) -> bool),
}

pub fn variables(
    builder: &mut ModelBuilder,
    count: usize,
    domain: RangeInclusive<i64>,
) -> Vec<Expr> {
    (0..count)
        .map(|_| builder.var(domain.clone()).expr())
        .collect()
}

pub fn bounds(values: &[i64]) -> (i64, i64) {
    (values[0], values[values.len() - 1])
}

/// Checks the conditions that `write` makes, over variables that it declares.
pub fn check(strength: Strength, write: fn(&mut ChaCha8Rng, &mut ModelBuilder) -> Expr) {
    for_seeds(30, |random| {
        let mut builder = ModelBuilder::new();
        let condition = write(random, &mut builder);
        check_propagator(strength, builder, condition, random);
    });
    for_seeds(10, |random| {
        let mut builder = ModelBuilder::new();
        let condition = write(random, &mut builder);
        builder.require(condition);
        check_reasons(&builder.build(), random);
    });
    for_seeds(3, |random| {
        let mut builder = ModelBuilder::new();
        let condition = write(random, &mut builder);
        let negated = builder.not(condition);
        let mut with_bool = builder.clone();
        let holds = with_bool.var(0..=1).expr();
        let reified = with_bool.equal(condition, holds);
        for (mut builder, rule) in [
            (builder.clone(), condition),
            (builder, negated),
            (with_bool, reified),
        ] {
            builder.require(rule);
            let model = builder.build();
            brute_force::check_lists(&model);
            frontier::check(&model, &[]);
            check_reasons(&model, random);
        }
    });
}

pub fn check_propagator(
    strength: Strength,
    mut builder: ModelBuilder,
    condition: Expr,
    random: &mut ChaCha8Rng,
) {
    builder.require(condition);
    let model = builder.build();
    let solutions = brute_force::assignments(&model, &[]);
    for _ in 0..30 {
        let before = some_values(&model, random);
        let supported = supported(&solutions, &before);
        let Some(after) = propagated(&model, &before) else {
            assert_eq!(supported, None, "unsound: a conflict in {before:?}");
            continue;
        };
        for (kept, needed) in after.iter().zip(supported.iter().flatten()) {
            assert!(
                needed.iter().all(|value| kept.contains(value)),
                "unsound: {before:?} became {after:?}"
            );
        }
        let open = after.iter().filter(|values| values.len() > 1).count();
        let is_strong = match strength {
            // Every propagator must fail on a full assignment that breaks its rule.
            _ if open == 0 => supported.is_some(),
            Strength::Domain => supported.as_ref() == Some(&after),
            Strength::Bounds => is_bounds_consistent(&solutions, &after),
            Strength::ForwardChecking => open > 1 || supported.as_ref() == Some(&after),
            Strength::Leaves(test) => test(&after),
        };
        assert!(is_strong, "too weak: {before:?} became {after:?}");
    }
}

/// A random part of each domain, from nearly all of it to single values.
fn some_values(model: &Model, random: &mut ChaCha8Rng) -> Domains {
    let share = random.random_range(0.0..1.0);
    let mut domains = Domains::new();
    for var in model.vars() {
        let mut values: Vec<_> = model.domain(var).values().collect();
        let certain = *values.choose(random).unwrap();
        values.retain(|&value| value == certain || random.random_bool(share));
        domains.push(values);
    }
    domains
}

/// The values that the `solutions` within `domains` have; `None` if there are none.
fn supported(solutions: &[Vec<i64>], domains: &Domains) -> Option<Domains> {
    let is_within = |solution: &&Vec<i64>| {
        solution
            .iter()
            .zip(domains)
            .all(|(value, domain)| domain.contains(value))
    };
    let within: Vec<_> = solutions.iter().filter(is_within).collect();
    let mut supported = domains.clone();
    for (var, values) in supported.iter_mut().enumerate() {
        values.retain(|&value| within.iter().any(|solution| solution[var] == value));
    }
    (!within.is_empty()).then_some(supported)
}

fn is_bounds_consistent(solutions: &[Vec<i64>], domains: &Domains) -> bool {
    let ends: Vec<_> = domains.iter().map(|values| bounds(values)).collect();
    let without_holes = ends
        .iter()
        .map(|&(low, high)| (low..=high).collect())
        .collect();
    supported(solutions, &without_holes)
        .is_some_and(|supported| supported.iter().map(|values| bounds(values)).eq(ends))
}

/// What propagation leaves of `domains`; `None` on a conflict. The domains are narrowed one at a
/// time, as in a search, so a propagator that misses an event is too weak.
fn propagated(model: &Model, domains: &Domains) -> Option<Domains> {
    let Poster {
        mut store,
        propagators,
        ..
    } = post_rules(model, model.conjuncts(), &Control::new());
    let mut network = Network::new(propagators, &mut store);
    if network.wake_all(&mut store).is_some() {
        return None;
    }
    let mut settle =
        |store: &mut Store| matches!(network.run(store, u64::MAX), Fixpoint::Reached).then_some(());
    settle(&mut store)?;
    for (var, values) in domains.iter().enumerate() {
        store
            .retain(View::of(var), |_, value| values.contains(&value))
            .ok()?;
        settle(&mut store)?;
    }
    Some(
        (0..domains.len())
            .map(|var| store.values(View::of(var)).collect())
            .collect(),
    )
}

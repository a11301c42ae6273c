//! A trace never blames a rule that has no part in a failure.

use super::{for_seeds, tiny_options};
use crate::expr::Expr;
use crate::model::ModelBuilder;
use crate::options::Strategy;
use crate::trace::trace;
use crate::trace_step::{Action, Obstacle};
use std::ops::ControlFlow;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

/// The rules that a trace by propagation blames.
fn blamed(builder: ModelBuilder) -> Vec<usize> {
    let mut rules = Vec::new();
    let outcome = trace(
        &builder.build(),
        &[],
        &tiny_options().strategy(Strategy::Propagate),
        false,
        |step| {
            if let Action::Fail(Obstacle::Rule(rule)) = step.action {
                rules.push(rule);
            }
            ControlFlow::Continue(())
        },
    );
    assert!(outcome.value);
    rules
}

#[test]
fn a_cycle_over_huge_domains_is_blamed_on_one_of_its_rules() {
    for_seeds(40, |random| {
        let mut builder = ModelBuilder::new();
        let mut rules = Vec::new();
        for top in [3, 1 << 40] {
            let a = builder.var(0..=top).expr();
            let b = builder.var(0..=top).expr();
            rules.push((builder.less(a, b), false));
        }
        let cycle: Vec<_> = (0..random.random_range(2..=4))
            .map(|_| builder.var(0..=1 << 40).expr())
            .collect();
        for at in 0..cycle.len() {
            rules.push((builder.less(cycle[at], cycle[(at + 1) % cycle.len()]), true));
        }
        rules.shuffle(random);
        for rule in &rules {
            builder.require(rule.0);
        }
        let [rule] = blamed(builder)[..] else {
            panic!("the start fails, once")
        };
        assert!(rules[rule].1);
    });
}

#[test]
fn a_shared_part_is_blamed_on_the_rule_that_asks_too_much_of_it() {
    for_seeds(200, |random| {
        let mut builder = ModelBuilder::new();
        let [a, b, c] = [(); 3].map(|()| builder.var(1..=5).expr());
        let parts = [
            builder.mul(a, b).unwrap(),
            builder.rem(a, b),
            builder.max(&[a, b]),
            builder.div(a, b).unwrap(),
        ];
        let inner = *parts.choose(random).unwrap();
        let shared = builder.mul(inner, c).unwrap();
        // This rule holds whenever its own switch is off, which nothing prevents.
        let switch = builder.var(0..=1).expr();
        let reads_shared = builder.at_most(Expr::TRUE, shared);
        let off = builder.not(switch);
        let innocent = builder.any(&[off, reads_shared]);
        builder.require(innocent);
        let wanted = builder.constant(random.random_range(1..=30));
        let guilty = builder.equal(shared, wanted);
        builder.require(guilty);
        assert!(!blamed(builder).contains(&0));
    });
}

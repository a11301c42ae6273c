//! The harness must fail propagators that are known to be bad.

use rand::SeedableRng;

use rand_chacha::ChaCha8Rng;

use super::harness::{Strength, bounds, check_propagator, variables};
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;

/// The first operand is less than the second. Its propagator keeps them `gap` apart or, with
/// no gap, prunes nothing and only checks a full assignment.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Less {
    gap: Option<i64>,
}

struct LessPropagator {
    gap: Option<i64>,
    a: View,
    b: View,
}

impl Constraint for Less {
    fn holds(&self, values: &[i64]) -> bool {
        values[0] < values[1]
    }

    fn simplify(&self, _: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        Simplified::Unchanged
    }

    fn post(&self, operands: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        poster.post(LessPropagator {
            gap: self.gap,
            a: poster.view(operands[0]),
            b: poster.view(operands[1]),
        });
    }

    fn require(&self, _: &[Expr], _: &mut Encoder, _: &dyn Surroundings) {
        unreachable!("only the propagator is checked")
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(&self, _: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        None
    }

    fn profile(&self) -> Profile {
        Profile::PLAIN
    }
}

impl Propagator for LessPropagator {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        watch(self.a, Wake::Bounds);
        watch(self.b, Wake::Bounds);
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        let Some(gap) = self.gap else {
            let is_broken = store
                .value(self.a)
                .zip(store.value(self.b))
                .is_some_and(|(a, b)| a >= b);
            return if is_broken { Err(Conflict) } else { Ok(()) };
        };
        store.tighten(self.a, i64::MIN, store.bounds(self.b).1 - gap)?;
        store.tighten(self.b, store.bounds(self.a).0 + gap, i64::MAX)
    }
}

/// What the harness has against the propagator, if anything.
fn complaint(gap: Option<i64>, strength: Strength) -> Option<String> {
    let result = std::panic::catch_unwind(|| {
        let mut builder = ModelBuilder::new();
        let operands = variables(&mut builder, 2, 0..=4);
        let condition = builder.global(Global::new(Less { gap }, operands));
        check_propagator(
            strength,
            builder,
            condition,
            &mut ChaCha8Rng::seed_from_u64(0),
        );
    });
    result
        .err()
        .map(|panic| *panic.downcast::<String>().unwrap())
}

#[test]
fn only_the_right_propagator_passes() {
    let stays_below = |domains: &[Vec<i64>]| bounds(&domains[0]).1 < bounds(&domains[1]).1;
    for strength in [
        Strength::Domain,
        Strength::Bounds,
        Strength::ForwardChecking,
        Strength::Leaves(stays_below),
    ] {
        assert_eq!(complaint(Some(1), strength), None);
        assert!(complaint(None, strength).unwrap().contains("too weak"));
        assert!(complaint(Some(2), strength).unwrap().contains("unsound"));
    }
}

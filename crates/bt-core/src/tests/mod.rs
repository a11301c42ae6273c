//! Every strategy, propagator and fast path against brute force, on seeded random models.

mod blame;
mod brute_force;
mod faulty_propagators;
pub mod harness;
mod random_models;
mod reasons;
mod structured_models;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// How many random cases to try: `usual`, times `BT_CASES` if that is set.
pub(crate) fn cases(usual: u64) -> u64 {
    usual * std::env::var("BT_CASES").map_or(1, |factor| factor.parse().expect("BT_CASES is a number"))
}

/// Runs `case` on each seed, and names the seed that fails.
fn for_seeds(count: u64, case: impl Fn(&mut ChaCha8Rng) + std::panic::RefUnwindSafe) {
    for seed in 0..cases(count) {
        let result = std::panic::catch_unwind(|| case(&mut ChaCha8Rng::seed_from_u64(seed)));
        assert!(result.is_ok(), "seed {seed} fails");
    }
}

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

use crate::options::Options;
use crate::tuning::{BitsTuning, PortfolioTuning, Tuning};

pub(crate) use self::brute_force::assignments;

/// Limits so tiny that even small models are paused, cut into pieces, restarted and raced.
static TINY: Tuning = Tuning {
    slice: 64,
    portfolio: PortfolioTuning {
        fewest_variables: 3,
        many_variables: 6,
        most_held_solutions: 20,
        ..PortfolioTuning::DEFAULT
    },
    bits: BitsTuning {
        longest_with_repeats: 2,
        ..BitsTuning::DEFAULT
    },
    ..Tuning::DEFAULT
};

pub(crate) fn options_with(tuning: &'static Tuning) -> Options {
    let mut options = Options::default();
    options.control.tuning = tuning;
    options
}

fn tiny_options() -> Options {
    options_with(&TINY)
}

/// How many random cases to try: `usual`, times `BT_CASES` if that is set.
pub(crate) fn cases(usual: u64) -> u64 {
    usual
        * std::env::var("BT_CASES")
            .map_or(1, |factor| factor.parse().expect("BT_CASES is a number"))
}

/// Runs `case` on each seed, and names the seed that fails.
pub(crate) fn for_seeds(count: u64, case: impl Fn(&mut ChaCha8Rng) + std::panic::RefUnwindSafe) {
    for seed in 0..cases(count) {
        let result = std::panic::catch_unwind(|| case(&mut ChaCha8Rng::seed_from_u64(seed)));
        assert!(result.is_ok(), "seed {seed} fails");
    }
}

//! Every strategy, propagator and fast path against brute force, on seeded random models.

mod blame;
mod brute_force;
mod faulty_propagators;
mod frontier;
pub mod harness;
mod learning;
mod lockstep;
mod random_models;
mod reasons;
mod recovery;
mod shared_structure;
mod structured_models;
mod symmetry;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::options::Options;
use crate::tuning::{
    BitsTuning, FrontierTuning, LearningTuning, LockstepTuning, OptimizingTuning, PortfolioTuning,
    PresolveTuning, Tuning,
};

pub(crate) use self::brute_force::assignments;
pub(crate) use self::symmetry::labelled_model;

/// Limits so tiny that even small models are paused, cut into pieces, restarted and raced.
static TINY: Tuning = Tuning {
    slice: 64,
    portfolio: PortfolioTuning {
        fewest_variables: 3,
        many_variables: 6,
        most_held_solutions: 20,
        slices_before_second_learner: 2,
        ..PortfolioTuning::DEFAULT
    },
    presolve: PresolveTuning {
        most_paired_values: 2,
        ..PresolveTuning::DEFAULT
    },
    bits: BitsTuning {
        longest_with_repeats: 2,
        ..BitsTuning::DEFAULT
    },
    learning: LearningTuning {
        conflict_work: 16,
        work_per_node_before_relaxing: 0,
        slices_before_relaxing: 1,
        fewest_matched_items: 3,
        ..LearningTuning::DEFAULT
    },
    optimizing: OptimizingTuning {
        work_per_literal: 0,
        first_advised_work: 1000,
        least_probe_work: 50,
        neighbourhood_work: 50,
        descent_work_per_variable: 1,
        ..OptimizingTuning::DEFAULT
    },
    lockstep: LockstepTuning {
        first_slices: 1,
        share_with_rules: 2,
        most_rounds_in_one_lane: 3,
        ..LockstepTuning::DEFAULT
    },
    // Frontier search then wins some races, and loses others.
    frontier: FrontierTuning {
        one_part_in: 2,
        narrow_discount: 1,
        compiling_work_per_operand: 1,
        step_work: 10,
        ..FrontierTuning::DEFAULT
    },
    ..Tuning::DEFAULT
};

/// As `TINY`, with sums, products and comparisons left to the theory.
static IN_THEORY: Tuning = Tuning {
    learning: LearningTuning {
        most_compared_values: 2,
        most_combinations: 0,
        most_totalizer_pairs: 0,
        totalizer_pairs_per_term: 0,
        most_path_steps: 0,
        least_wage: 1,
        ..TINY.learning
    },
    ..TINY
};

/// As that, with no values listed at all.
static UNLISTED: Tuning = Tuning {
    learning: LearningTuning {
        most_listed_values: 2,
        ..IN_THEORY.learning
    },
    ..TINY
};

/// The same on the solver of builds without C++.
static IN_RUST: Tuning = Tuning {
    learning: LearningTuning {
        prefers_cadical: false,
        most_listed_values: 4,
        ..IN_THEORY.learning
    },
    ..TINY
};

/// Each way in which `learn` can take a model.
static LEARNING: [&Tuning; 4] = [&TINY, &IN_THEORY, &UNLISTED, &IN_RUST];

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

//! Puzzles that are generated from random specs, and read back as a user would.

use bt_compiler::{Problem, Settings, Spec, Wish};
use bt_core::{Options, Solver};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Ways to take clues. Only the first two are sure to allow a puzzle.
const GIVENS: [&str; 5] = [
    "given x = clues;",
    "let shown = clues; given x = shown;",
    "let shown = clues; given x = shown; for p in keys(x) where clues[p] != \".\" { require x[p] != LOW; }",
    "var y[keys(x)] in LOW..HIGH; given x = clues; given y = clues; require all(y[p] <= x[p] for p in keys(x));",
    "given x = [p: clues[p[1], cols(x) + 1 - p[2]] for p in keys(x)]; require increasing(x[1, _]);",
];

fn spec(random: &mut ChaCha8Rng, given: &str) -> String {
    let reader = *["grid", "square", "picture"].choose(random).unwrap();
    let height = random.random_range(if reader == "square" { 2 } else { 1 }..=3);
    let width = if reader == "square" {
        height
    } else {
        random.random_range(1..=3)
    };
    let low = *[0, 1, 1, if reader == "picture" { 2 } else { 9 }]
        .choose(random)
        .unwrap();
    let row = vec!["."; width].join(if reader == "picture" { "" } else { " " });
    let rule = *["", "for r in 1..rows(x) { require distinct(x[r, _]); }"]
        .choose(random)
        .unwrap();
    let text = format!(
        "param clues: {reader} = \"{}\"; var x[keys(clues)] in LOW..HIGH; {given} {rule}",
        vec![row; height].join("\\n")
    );
    text.replace("LOW", &low.to_string())
        .replace("HIGH", &(low + 2).to_string())
}

#[test]
fn a_generated_puzzle_reads_back_with_just_its_solution() {
    let mut made_from = [0; GIVENS.len()];
    for seed in 0..crate::cases(400) {
        let kind = seed as usize % GIVENS.len();
        let text = spec(&mut ChaCha8Rng::seed_from_u64(seed), GIVENS[kind]);
        let spec = Spec::parse("random.bt", &text).unwrap();
        let program = spec.compile(&Settings::default()).unwrap();
        let mut generator = program
            .generator(Wish::default(), Options::default())
            .unwrap();
        let Ok(made) = generator.generate(seed, 0) else {
            assert!(kind >= 2, "{text}");
            continue;
        };
        let printed = made.text();
        let puzzles: Vec<_> = spec
            .puzzles(None, "made", printed.as_bytes())
            .unwrap()
            .collect();
        let [Ok(puzzle)] = &puzzles[..] else {
            panic!("{text}\n{printed}")
        };
        let again = spec
            .compile(&Settings::default().input(puzzle.clone()))
            .expect(&text);
        let Problem::Constraints(model) = again.problem() else {
            unreachable!()
        };
        let found: Vec<_> = Solver::new(model, Options::default())
            .unwrap()
            .solutions(again.clues())
            .take(2)
            .collect();
        assert_eq!(found, [made.solution().clone()], "{text}\n{printed}");
        made_from[kind] += 1;
    }
    assert!(!made_from.contains(&0), "{made_from:?}");
}

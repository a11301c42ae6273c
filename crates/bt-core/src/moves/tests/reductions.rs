//! Each way of saving work against the reference search, on puzzles that have the structure for it.

use std::collections::BTreeSet;

use super::random::{TUNINGS, compare_all};
use super::reference::Reference;
use super::structured;
use crate::moves::analysis::Analysis;
use crate::moves::analysis::check::{self, remainder};
use crate::moves::analysis::invariants::Obstruction;
use crate::moves::breadth_first::BreadthFirst;
use crate::moves::depth_first::Attempt;
use crate::moves::ida_star::IdaStar;
use crate::moves::model::MoveModel;
use crate::moves::plan::Scope;
use crate::moves::planner::Planner;
use crate::moves::task::{Earned, Task};
use crate::tests::{cases, options_with};

type Seen = BTreeSet<&'static str>;

fn check_obstruction(planner: &Planner, reference: &Reference, seen: &mut Seen) {
    let Some(proof) = planner.obstruction() else {
        return;
    };
    assert_eq!(reference.remaining(None)[0], None);
    seen.insert(["no goal", "one invariant", "several invariants"][proof.invariants.len().min(2)]);
    for invariant in &proof.invariants {
        for position in &reference.positions {
            assert_eq!(remainder(invariant, position), invariant.at_start);
        }
        seen.insert(
            match (
                invariant.modulus,
                &invariant.inversions[..],
                &invariant.weights[..],
            ) {
                (3, ..) => "modulo 3",
                (_, [], _) => "modulo 2",
                (_, _, []) => "sign",
                _ => "sign and blank",
            },
        );
    }
}

/// The checkers refuse a proof that has been changed so that it is false.
fn check_checkers(puzzle: &MoveModel, task: &Task, reference: &Reference, seen: &mut Seen) {
    let Some(analysis) = Analysis::new(puzzle, &task.machine, None, task.control()) else {
        return;
    };
    let Some(proof) = &task.obstruction else {
        return;
    };
    let accepts = |proof: &Obstruction| {
        check::obstruction(&task.machine.model, &analysis, &puzzle.start, proof)
    };
    assert!(accepts(proof));
    let Some(first) = proof.invariants.first() else {
        return;
    };
    assert!(!accepts(&Obstruction {
        invariants: Vec::new(),
        ..proof.clone()
    }));
    for var in puzzle.position.vars() {
        let mut wrong = proof.clone();
        let weights = &mut wrong.invariants[0].weights;
        weights.retain(|weight| weight.0 != var);
        weights.push((var, puzzle.start[var.index()], 1));
        wrong.invariants[0].at_start = remainder(&wrong.invariants[0], &puzzle.start);
        let is_kept = |position: &Vec<i64>| {
            remainder(&wrong.invariants[0], position) == wrong.invariants[0].at_start
        };
        if !reference.positions.iter().all(is_kept) {
            assert!(!accepts(&wrong), "{first:?}");
            seen.insert("a false invariant");
        }
    }
    let mut wrong = proof.clone();
    wrong.rearranged.push(puzzle.position.vars().collect());
    let sorted = |position: &Vec<i64>| {
        let mut values = position.clone();
        values.sort_unstable();
        values
    };
    if reference
        .positions
        .iter()
        .any(|position| sorted(position) != sorted(&puzzle.start))
    {
        assert!(!accepts(&wrong));
        seen.insert("a false family");
    }
}

/// Positions that are merged have the same cost ahead of them.
fn check_pieces(task: &Task, reference: &Reference, seen: &mut Seen) {
    let mut costs = std::collections::BTreeMap::new();
    for (values, cost) in reference.positions.iter().zip(reference.remaining(None)) {
        let mut key = task.machine.layout.pack(values);
        task.merger().reduce(&mut key);
        assert_eq!(*costs.entry(key).or_insert(cost), cost);
    }
    if costs.len() < reference.positions.len() {
        seen.insert("pieces");
    }
}

/// The databases of every size are never too high, and the searches by them find the least plan.
fn check_patterns(task: &Task, start: &[u64], reference: &Reference, seen: &mut Seen) {
    let least = reference.least(Scope::Cheapest, None);
    let remaining = reference.remaining(None);
    let mut earned = Earned::default();
    for placings in [0, 30, 100, 400, 3000] {
        if !earned.grow(task, placings) && placings > 0 {
            continue;
        }
        if let Some(patterns) = &earned.patterns {
            for (values, &cost) in reference.positions.iter().zip(&remaining) {
                let position = task.machine.layout.pack(values);
                let estimate = patterns.estimate(&position, u64::MAX);
                let is_dead = patterns.is_dead(&position, start);
                assert!(
                    cost.is_none_or(
                        |cost| !is_dead && estimate.is_some_and(|own| own <= cost as u64)
                    )
                );
                seen.extend(is_dead.then_some("dead position"));
                seen.extend((estimate > Some(2)).then_some("estimate"));
            }
        }
        let mut search = IdaStar::new(task, start, 0, 0);
        search.patterns.clone_from(&earned.patterns);
        let mut attempts = vec![search.run(5000).unwrap()];
        if task.machine.even_cost().is_some() {
            let mut search = BreadthFirst::new(task, start, true);
            attempts.push(search.run(usize::MAX, earned.patterns.as_deref()).unwrap());
        }
        for attempt in attempts {
            match attempt {
                Attempt::Found(moves) => assert_eq!(Some(moves), least),
                Attempt::Impossible => assert_eq!(None, least),
                Attempt::GaveUp => {}
            }
        }
    }
}

#[test]
fn reductions_agree_with_the_reference() {
    let mut seen = Seen::new();
    for seed in 0..cases(1200) {
        let puzzle = structured::puzzle(seed);
        let reference = Reference::new(&puzzle);
        if !(1..=130).contains(&reference.positions.len()) {
            continue;
        }
        println!("seed {seed}");
        let planner = Planner::new(&puzzle, options_with(&TUNINGS[seed as usize % 4]));
        let task = &planner.task;
        check_obstruction(&planner, &reference, &mut seen);
        check_checkers(&puzzle, task, &reference, &mut seen);
        check_pieces(task, &reference, &mut seen);
        if let Some(start) = task.start() {
            check_patterns(task, start, &reference, &mut seen);
        }
        let operators = 0..task.machine.operators.len() as u32;
        let prunes = |first| {
            operators
                .clone()
                .any(|own| task.redundancy().after(first).has(own))
        };
        seen.extend(operators.clone().any(prunes).then_some("needless moves"));
        seen.extend(task.backward().map(|_| "both ends"));
        seen.extend(task.solved_directly().map(|_| "linear"));
        // The reference is slow to find the least of many plans that wander.
        if reference.positions.len() <= 40 {
            compare_all(&puzzle, &reference, seed);
        }
    }
    let wanted = [
        "a false family",
        "a false invariant",
        "both ends",
        "dead position",
        "estimate",
        "linear",
        "modulo 2",
        "modulo 3",
        "needless moves",
        "no goal",
        "one invariant",
        "pieces",
        "several invariants",
        "sign",
        "sign and blank",
    ];
    assert_eq!(seen, wanted.into());
}

#[test]
fn threads_change_neither_plans_nor_node_counts() {
    for seed in 0..cases(150) {
        let puzzle = structured::puzzle(seed);
        let [alone, shared] = [1, 3].map(|threads| {
            let planner = Planner::new(&puzzle, options_with(&TUNINGS[0]).threads(threads));
            [planner.first(), planner.shortest()]
                .map(Result::unwrap)
                .map(|own| (own.value, own.stats.nodes))
        });
        assert_eq!(alone, shared, "seed {seed}");
    }
}

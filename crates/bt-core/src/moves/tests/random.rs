//! Random small puzzles against the reference search.

use super::reference::{Reference, value_of};
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::ModelBuilder;
use crate::moves::depth_first::Attempt;
use crate::moves::ida_star::IdaStar;
use crate::moves::model::{Assignment, MoveModel, MovesBuilder};
use crate::moves::plan::{Count, Plan, PlanError, Scope};
use crate::moves::planner::Planner;
use crate::tests::{cases, options_with};
use crate::tuning::MovesTuning;
use crate::tuning::Tuning;
use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Generator {
    random: ChaCha8Rng,
    builder: ModelBuilder,
    vars: Vec<Var>,
}

impl Generator {
    fn var(&mut self) -> Var {
        *self.vars.choose(&mut self.random).unwrap()
    }

    fn value_of(&mut self, var: Var) -> i64 {
        let values: Vec<_> = self.builder.model.domain(var).values().collect();
        *values.choose(&mut self.random).unwrap()
    }

    fn constant_of(&mut self, var: Var) -> Expr {
        let value = self.value_of(var);
        self.builder.constant(value)
    }

    fn number(&mut self, depth: u32) -> Expr {
        let var = self.var();
        if depth == 0 {
            return if self.random.random_bool(0.7) {
                var.expr()
            } else {
                self.constant_of(var)
            };
        }
        let [a, b, c] = [(); 3].map(|()| self.number(depth - 1));
        let condition = self.condition(0);
        match self.random.random_range(0..5) {
            0 => self.builder.linear(&[(1, a), (-1, b)], 1).unwrap(),
            1 => self.builder.rem(a, b),
            2 => self.builder.choose(condition, a, b),
            _ => self.builder.element(a, &[b, c, var.expr()]),
        }
    }

    fn condition(&mut self, depth: u32) -> Expr {
        let var = self.var();
        let value = self.constant_of(var);
        if depth == 0 {
            let equal = self.builder.equal(var.expr(), value);
            return if self.random.random() {
                equal
            } else {
                self.builder.not(equal)
            };
        }
        let parts = [(); 2].map(|()| self.condition(depth - 1));
        let number = self.number(depth);
        let either = self.builder.any(&parts);
        match self.random.random_range(0..4) {
            0 => self.builder.all(&parts),
            1 => either,
            2 => self.builder.not(either),
            _ => self.builder.at_most(number, value),
        }
    }

    fn sometimes_condition(&mut self, chance: f64) -> Expr {
        let depth = self.random.random_range(0..3);
        if self.random.random_bool(chance) {
            self.condition(depth)
        } else {
            Expr::TRUE
        }
    }

    fn assignment(&mut self) -> Assignment {
        let target = self.var();
        let value = match self.random.random_range(0..6) {
            0 | 1 => self.constant_of(target),
            5 => self.builder.not(target.expr()),
            2 | 3 => self.builder.linear(&[(1, target.expr())], 1).unwrap(),
            _ => self.number(1),
        };
        Assignment {
            condition: self.sometimes_condition(0.25),
            target,
            value,
        }
    }

    fn cost(&mut self) -> Expr {
        let number = self.number(1);
        let three = self.builder.constant(3);
        let varying = self.builder.rem(number, three);
        *[Expr::FALSE, Expr::TRUE, Expr::TRUE, three, varying]
            .choose(&mut self.random)
            .unwrap()
    }

    fn puzzle(seed: u64) -> MoveModel {
        let mut this = Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            builder: ModelBuilder::new(),
            vars: Vec::new(),
        };
        let domains: [&[i64]; 7] = [
            &[0, 1],
            &[0, 1],
            &[0, 1],
            &[0, 1, 2],
            &[-2, -1, 1],
            &[-1, 0, 1 << 40],
            &[3],
        ];
        let mut moves = MovesBuilder::new();
        for _ in 0..this.random.random_range(2..=4) {
            let var = this.builder.var(
                domains
                    .choose(&mut this.random)
                    .unwrap()
                    .iter()
                    .copied()
                    .collect::<Domain>(),
            );
            this.vars.push(var);
            if this.random.random_bool(0.3) {
                moves.start(var, this.value_of(var));
            }
        }
        for _ in 0..this.random.random_range(2..=7) {
            let assignments = (0..this.random.random_range(1..=3))
                .map(|_| this.assignment())
                .collect();
            moves.add_move(this.sometimes_condition(0.5), assignments, this.cost());
        }
        let rule = this.sometimes_condition(0.2);
        this.builder.require(rule);
        let met =
            Reference::new(&with_goal(&moves, Expr::FALSE).build(this.builder.clone())).positions;
        let goal = match met.last() {
            Some(last) if this.random.random_bool(0.7) => this.is_at(&last[seed as usize % 2..]),
            _ => this.condition(1),
        };
        let mut moves = with_goal(&moves, goal);
        let reference = Reference::new(&moves.clone().build(this.builder.clone()));
        match this.random.random_range(0..4) {
            0 => moves.estimate(this.erratic_estimate(&reference)),
            1 => moves.estimate(this.additive_estimate(&reference)),
            _ => {}
        }
        moves.build(this.builder)
    }

    /// Whether the last variables have `values`.
    fn is_at(&mut self, values: &[i64]) -> Expr {
        let pairs = self.vars.iter().rev().zip(values.iter().rev());
        let parts: Vec<_> = pairs
            .map(|(var, &value)| self.builder.member(var.expr(), &(value..=value).into()))
            .collect();
        self.builder.all(&parts)
    }

    /// A true lower bound with a term for each variable, which moves can update from their tables.
    fn additive_estimate(&mut self, reference: &Reference) -> Expr {
        let mut terms = Vec::new();
        for var in self.vars.clone() {
            let value = self.constant_of(var);
            terms.push((
                self.random.random_range(-2..=2),
                self.builder.equal(var.expr(), value),
            ));
        }
        let sum = self.builder.linear(&terms, 0).unwrap();
        let excess = |(at, cost): (&Vec<i64>, Option<i64>)| {
            Some(value_of(&self.builder.model, sum, at) - cost?)
        };
        let most = reference
            .positions
            .iter()
            .zip(reference.remaining(None))
            .filter_map(excess)
            .max();
        self.builder.linear(&terms, -most.unwrap_or(0)).unwrap()
    }

    /// A true lower bound that need not be consistent from one position to the next.
    fn erratic_estimate(&mut self, reference: &Reference) -> Expr {
        let positions = reference.positions.iter().zip(reference.remaining(None));
        let terms = positions.map(|(at, cost)| {
            (
                self.random.random_range(-1..=cost.unwrap_or(9)),
                self.is_at(at),
            )
        });
        let terms: Vec<_> = terms.collect();
        self.builder.linear(&terms, 0).unwrap()
    }
}

fn with_goal(moves: &MovesBuilder, goal: Expr) -> MovesBuilder {
    let mut moves = moves.clone();
    moves.goal(goal);
    moves
}

fn compare(planner: &Planner, reference: &Reference, scope: Scope) {
    const LIMIT: u32 = 12;
    let max_moves = planner.task.max_moves;
    let sorted = planner.task.options.sorted;
    let count = reference.count(scope, max_moves);
    let limited = match &count {
        Count::Finite(count) => u32::try_from(count).unwrap_or(LIMIT).min(LIMIT),
        Count::Infinite => LIMIT,
    };
    assert_eq!(planner.count(scope, None).unwrap().value, count);
    assert_eq!(
        planner.count(scope, Some(LIMIT.into())).unwrap().value,
        Count::Finite(limited.into())
    );

    let one = if scope == Scope::All {
        planner.first()
    } else {
        planner.shortest()
    }
    .unwrap()
    .value;
    assert_eq!(one.is_some(), limited > 0);
    if let Some(plan) = &one {
        reference.check(plan, scope, max_moves);
    }
    assert_eq!(one.as_ref().and_then(Plan::overestimate), None);
    if sorted {
        assert_eq!(
            one.map(|plan| plan.moves),
            reference.least(scope, max_moves)
        );
    }

    if count == Count::Infinite {
        assert_eq!(
            planner.plans(scope, None).last(),
            Some(Err(PlanError::Infinite))
        );
        if sorted {
            return;
        }
    }
    let plans: Vec<_> = planner
        .plans(scope, Some(LIMIT.into()))
        .map(Result::unwrap)
        .collect();
    for plan in &plans {
        reference.check(plan, scope, max_moves);
    }
    let different: BTreeSet<_> = plans.iter().map(Plan::moves).collect();
    assert_eq!(
        (plans.len(), different.len()),
        (limited as usize, limited as usize)
    );
    assert!(!sorted || plans.iter().map(Plan::moves).is_sorted());
}

/// Iterative deepening alone, with no cache, one that forgets nearly all, and one that forgets
/// little.
fn compare_deepening(planner: &Planner, reference: &Reference) {
    let Some(start) = &planner.task.machine.start else {
        return;
    };
    let least = reference.least(Scope::Cheapest, None);
    for cache_bytes in [0, 64, 4096] {
        let mut search = IdaStar::new(&planner.task, start, 0, cache_bytes);
        match search.run(20_000).unwrap() {
            Attempt::Found(moves) => assert_eq!(Some(moves), least),
            Attempt::Impossible => assert_eq!(None, least),
            Attempt::GaveUp => {
                assert!(
                    reference
                        .budget(Scope::Cheapest, None)
                        .is_none_or(|cost| search.bound <= cost as u64)
                )
            }
        }
    }
}

const fn with_quick_positions(quick_positions: usize) -> Tuning {
    Tuning {
        moves: MovesTuning {
            quick_positions,
            shortest_keyed_run: quick_positions,
            ..MovesTuning::DEFAULT
        },
        ..Tuning::DEFAULT
    }
}

/// Few positions for an attempt take a small puzzle down the paths meant for large ones.
pub static TUNINGS: [Tuning; 4] = [
    with_quick_positions(1),
    with_quick_positions(2),
    with_quick_positions(5),
    Tuning::DEFAULT,
];

/// Asks every question in every way.
pub fn compare_all(puzzle: &MoveModel, reference: &Reference, seed: u64) {
    println!("seed {seed}");
    let options = options_with(&TUNINGS[seed as usize % 4]);
    let mut planner = Planner::new(puzzle, options.clone());
    compare_deepening(&planner, reference);
    if seed.is_multiple_of(3) {
        let plain = Planner::new(puzzle, options.clone().plain(true));
        assert!(
            plain.obstruction().is_none() && !plain.task.merger_for_counts(Scope::All).merges()
        );
        compare(&plain, reference, Scope::All);
        compare(&plain, reference, Scope::Cheapest);
    }
    for scope in [Scope::All, Scope::Cheapest] {
        for (max_moves, sorted) in [None, Some(seed % 7)]
            .into_iter()
            .flat_map(|max| [(max, false), (max, true)])
        {
            planner.task.options = options
                .clone()
                .sorted(sorted)
                .threads(if seed.is_multiple_of(13) { 3 } else { 1 });
            planner.task.max_moves = max_moves;
            compare(&planner, reference, scope);
        }
    }
}

#[test]
fn searches_agree_with_the_reference() {
    let mut kinds = BTreeSet::new();
    for seed in 0..cases(1500) {
        let puzzle = Generator::puzzle(seed);
        let reference = Reference::new(&puzzle);
        compare_all(&puzzle, &reference, seed);
        for scope in [Scope::All, Scope::Cheapest] {
            let kind = match reference.count(scope, None) {
                Count::Finite(count) => count.bits().min(2),
                Count::Infinite => 3,
            };
            kinds.insert((scope == Scope::All, kind));
        }
    }
    assert_eq!(
        kinds.len(),
        8,
        "each scope meets no plan, one, several and infinitely many"
    );
}

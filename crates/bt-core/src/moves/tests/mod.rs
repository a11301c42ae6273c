//! Every search for plans against a plain reference search.

mod boards;
mod random;
mod reductions;
mod reference;
mod structured;

use num_bigint::BigUint;

use super::model::{Assignment, MoveModel, MovesBuilder};
use super::plan::{Count, PlanError, Scope};
use super::planner::Planner;
use crate::control::{Control, Stop};
use crate::expr::{Expr, Var};
use crate::model::ModelBuilder;
use crate::options::Options;

/// A move that is always allowed, and sets one variable.
fn add_plain_move(moves: &mut MovesBuilder, target: Var, value: Expr, cost: Expr) {
    let assignment = Assignment {
        condition: Expr::TRUE,
        target,
        value,
    };
    moves.add_move(Expr::TRUE, vec![assignment], cost);
}

/// A counter that goes from 0 to `top` by either of two moves, which cost `slope * counter + base`.
fn ladder(top: i64, slope: i64, base: i64) -> MoveModel {
    let mut position = ModelBuilder::new();
    let mut moves = MovesBuilder::new();
    let target = position.var(0..=top);
    let value = position.linear(&[(1, target.expr())], 1).unwrap();
    let cost = position.linear(&[(slope, target.expr())], base).unwrap();
    for _ in 0..2 {
        add_plain_move(&mut moves, target, value, cost);
    }
    moves.goal(position.member(target.expr(), &(top..=top).into()));
    moves.build(position)
}

#[test]
fn counts_are_exact_past_64_bits() {
    let puzzle = ladder(200, 0, 1);
    let count = Planner::new(&puzzle, Options::default())
        .count(Scope::All, None)
        .unwrap();
    assert_eq!(count.value, Count::Finite(BigUint::from(2u32).pow(200)));
}

#[test]
fn depth_is_not_bounded_by_the_stack() {
    let puzzle = ladder(200_000, 0, 1);
    assert_eq!(
        Planner::new(&puzzle, Options::default())
            .first()
            .unwrap()
            .value
            .unwrap()
            .cost(),
        200_000
    );
}

#[test]
fn a_bad_cost_is_an_error() {
    let negative = PlanError::NegativeCost {
        number: 0,
        cost: -1,
    };
    for (puzzle, error) in [
        (ladder(5, -1, 2), negative),
        (ladder(5, 0, i64::MAX), PlanError::CostOverflow),
    ] {
        let planner = Planner::new(&puzzle, Options::default());
        assert_eq!(planner.first().unwrap_err(), error);
        assert_eq!(planner.shortest().unwrap_err(), error);
        assert_eq!(planner.count(Scope::Cheapest, None).unwrap_err(), error);
        assert_eq!(
            planner.plans(Scope::All, None).collect::<Vec<_>>(),
            [Err(error)]
        );
    }
}

#[test]
fn an_unfinished_search_says_so() {
    let puzzle = ladder(i64::MAX - 1, 0, 1);
    let interrupted = Control::new();
    let cramped = Control::new();
    interrupted.stop(Stop::Interrupt);
    cramped.limit_memory(1 << 20);
    for (control, stop) in [(interrupted, Stop::Interrupt), (cramped, Stop::Memory)] {
        let planner = Planner::new(&puzzle, Options::default().control(control));
        assert_eq!(planner.first().unwrap().stopped, Some(stop));
        assert_eq!(planner.shortest().unwrap().stopped, Some(stop));
        assert_eq!(planner.count(Scope::All, None).unwrap().stopped, Some(stop));
        let mut plans = planner.plans(Scope::All, None);
        assert_eq!((plans.next(), plans.stopped()), (None, Some(stop)));
    }
}

#[test]
fn a_cheapest_plan_is_found_where_its_positions_do_not_fit() {
    // Each move doubles a number and may add 1, so one path leads to each position.
    let mut position = ModelBuilder::new();
    let mut moves = MovesBuilder::new();
    let target = position.var(1..=1 << 20);
    let wanted = 0b1_0110_1110_0101_1001;
    for digit in [0, 1] {
        let value = position.linear(&[(2, target.expr())], digit).unwrap();
        add_plain_move(&mut moves, target, value, Expr::TRUE);
    }
    moves.goal(position.member(target.expr(), &(wanted..=wanted).into()));
    let control = Control::new();
    control.limit_memory(1 << 16);
    let planner = Planner::new(&moves.build(position), Options::default().control(control));
    assert_eq!(
        planner.count(Scope::Cheapest, None).unwrap().stopped,
        Some(Stop::Memory)
    );
    let digits = (0..16)
        .rev()
        .map(|place| (wanted >> place & 1) as usize)
        .collect::<Vec<_>>();
    assert_eq!(planner.shortest().unwrap().value.unwrap().moves(), digits);
}

#[test]
fn a_cache_carries_that_search_where_many_paths_lead_to_each_position() {
    let mut position = ModelBuilder::new();
    let mut moves = MovesBuilder::new();
    for _ in 0..2 {
        let target = position.var(0..=60);
        let value = position.linear(&[(1, target.expr())], 1).unwrap();
        add_plain_move(&mut moves, target, value, Expr::TRUE);
        moves.goal(position.member(target.expr(), &(60..=60).into()));
    }
    let control = Control::new();
    control.limit_memory(1 << 18);
    let planner = Planner::new(&moves.build(position), Options::default().control(control));
    let outcome = planner.shortest().unwrap();
    assert_eq!(outcome.value.unwrap().moves(), [[0; 60], [1; 60]].concat());
    assert!(
        outcome.stats.nodes > 61 * 61,
        "the positions did not fit, so some were made again"
    );
}

#[test]
fn a_plan_that_the_puzzle_does_not_allow_fails_its_check() {
    let puzzle = ladder(3, 1, 1);
    let planner = Planner::new(&puzzle, Options::default());
    let plan = planner.task.checked_plan(vec![0, 1, 0]).unwrap();
    for moves in [vec![0, 1], vec![0, 1, 0, 0], vec![0, 1, 2]] {
        assert_eq!(
            planner.task.checked_plan(moves),
            Err(PlanError::FailedCheck)
        );
    }
    assert!(puzzle.allows(&plan));
    // These differ in the costs, in the goal and the domain, in a guard, and in a rule.
    let mut others = [ladder(3, 0, 1), ladder(2, 1, 1), puzzle.clone(), puzzle];
    others[2].moves[1].guard = Expr::FALSE;
    let counter = others[3].position.variables[0].var.expr();
    others[3].position = others[3].position.with_value(counter, 0);
    assert!(!others.iter().any(|other| other.allows(&plan)));
}

//! Solving a program before any search, and strengthening it with cuts.

use std::sync::Arc;

use super::program::Program;
use super::solver::{Lp, Status};
use crate::control::Control;

/// `program` with the cuts that pay, and the least cost that it allows: `i128::MAX` if it has no
/// solution. Cuts are sought only if that cost is above `known` without them.
pub(crate) fn solve(program: Program, known: i128, control: &Control) -> (Arc<Program>, i128) {
    let tuning = &control.tuning.relaxation;
    let program = Arc::new(program);
    let mut lp = Lp::new(program.clone(), tuning);
    let mut status = lp.solve(tuning.root_work, f64::INFINITY);
    let plain = lp.certificate().least_cost(&program.bounds);
    if plain <= known || program.cost.is_none() {
        return (program, plain);
    }
    let deadline = lp.work() + tuning.cutting_work;
    let first_cost = lp.cost();
    let mut stalls = 0;
    while status == Status::Optimal
        && stalls < tuning.most_stalled_rounds
        && lp.work() < deadline
        && control.stopped().is_none()
        && lp.add_cuts()
    {
        let before = lp.cost();
        status = lp.solve(tuning.cutting_work, f64::INFINITY);
        stalls += usize::from(lp.cost() - before <= tuning.stalled_gain * (before - first_cost));
    }
    let bound = lp.certificate().least_cost(&program.bounds);
    if bound <= plain {
        return (program, plain);
    }
    let mut stronger = Program::clone(&program);
    stronger.rows.extend(lp.binding_cuts());
    (Arc::new(stronger), bound)
}

//! Many puzzles of one model, each in a lane. What a lane does depends on its puzzle alone.

use super::machine::{Machine, each};
use super::vector::LANES;
use crate::control::Control;

/// What the search of one state came to.
#[derive(Clone, Default)]
pub(crate) struct Verdict {
    pub count: u64,
    pub nodes: u64,
    /// The values of the first solution, if they were asked for.
    pub first: Vec<i64>,
    /// False if it took too long, or was stopped.
    pub is_complete: bool,
}

/// Where a lane gets its next search.
pub(super) trait Source {
    /// Takes the verdict of the lane's last search if it had one, and makes `state` the start of
    /// its next. False if there is none.
    fn next(&mut self, lane: usize, last: Option<Verdict>, state: &mut [u16]) -> bool;
}

#[derive(Default)]
struct Search {
    verdict: Verdict,
    stack: Vec<u16>,
    last_round: u64,
}

/// Counts the solutions of each search up to `limit`, until `source` has none left or there is a
/// stop.
pub(super) fn run(
    machine: &mut Machine,
    source: &mut impl Source,
    limit: u64,
    keeps_first: bool,
    control: &Control,
) {
    let mut searches: [Search; LANES] = Default::default();
    let mut state = machine.layout.start.clone();
    let most_rounds = machine.tuning.most_rounds_alone;
    machine.in_use = 0;
    machine.penalties.clear();
    for (lane, search) in searches.iter_mut().enumerate() {
        if source.next(lane, None, &mut state) {
            machine.load(lane, &state);
            search.last_round = most_rounds;
        }
    }
    let mut round = 0;
    while machine.in_use != 0 && control.stopped().is_none() {
        round += 1;
        let due = machine.round();
        for lane in each(due.stuck) {
            searches[lane].verdict.nodes += 1;
            machine.branch(lane, &mut searches[lane].stack);
        }
        for lane in each(due.failed | due.solved) {
            let Search {
                verdict,
                stack,
                last_round,
            } = &mut searches[lane];
            verdict.nodes += 1;
            if due.solved >> lane & 1 == 1 {
                verdict.count += 1;
                if keeps_first && verdict.count == 1 {
                    verdict.first.extend(machine.solution(lane));
                }
            }
            verdict.is_complete = verdict.count == limit || stack.is_empty();
            if !verdict.is_complete && round < *last_round {
                machine.resume(lane, stack);
                continue;
            }
            stack.clear();
            *last_round = round + most_rounds;
            if source.next(lane, Some(std::mem::take(verdict)), &mut state) {
                machine.load(lane, &state);
            } else {
                machine.release(lane);
            }
        }
    }
}

//! Many puzzles of one model, each in a lane. What a lane does depends on its puzzle alone.

use super::machine::{Due, Machine, each};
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

/// How far each search is taken.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// Solutions.
    pub limit: u64,
    pub keeps_first: bool,
}

impl Search {
    /// Takes in that `lane` has come to a leaf.
    fn count(&mut self, machine: &Machine, lane: usize, due: Due, goal: Goal) {
        self.verdict.nodes += 1;
        if due.solved >> lane & 1 == 1 && self.verdict.count < goal.limit {
            self.verdict.count += 1;
            if goal.keeps_first && self.verdict.count == 1 {
                self.verdict.first.extend(machine.solution(lane));
            }
        }
    }

    /// Goes on with all the lanes of `machine`. Otherwise one hard puzzle would keep the others
    /// idle at the end of a batch.
    fn finish_alone(&mut self, machine: &mut Machine, goal: Goal, control: &Control) {
        machine.in_use = 0;
        for _ in 0..machine.tuning.most_rounds_in_all_lanes {
            for lane in each(!machine.in_use) {
                machine.resume(lane, &mut self.stack);
            }
            self.verdict.is_complete = machine.in_use == 0 || self.verdict.count == goal.limit;
            if self.verdict.is_complete || control.stopped().is_some() {
                return;
            }
            let due = machine.round();
            for lane in each(due.stuck) {
                self.verdict.nodes += 1;
                machine.branch(lane, &mut self.stack);
            }
            for lane in each(due.failed | due.solved) {
                self.count(machine, lane, due, goal);
                machine.release(lane);
            }
        }
    }
}

/// Runs searches until `source` has none left or there is a stop. Long ones move to the second
/// machine.
pub(super) fn run(
    [machine, second]: &mut [Machine; 2],
    source: &mut impl Source,
    goal: Goal,
    control: &Control,
) {
    let mut searches: [Search; LANES] = Default::default();
    let mut state = machine.layout.start.clone();
    let most_rounds = machine.tuning.most_rounds_in_one_lane;
    machine.in_use = 0;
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
            let search = &mut searches[lane];
            search.count(machine, lane, due, goal);
            if search.verdict.count == goal.limit || search.stack.is_empty() {
                search.verdict.is_complete = true;
            } else if round < search.last_round {
                machine.resume(lane, &mut search.stack);
                continue;
            } else {
                search.finish_alone(second, goal, control);
            }
            search.stack.clear();
            search.last_round = round + most_rounds;
            if source.next(lane, Some(std::mem::take(&mut search.verdict)), &mut state) {
                machine.load(lane, &state);
            } else {
                machine.release(lane);
            }
        }
    }
}

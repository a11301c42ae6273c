//! Choosing among the searches for a cheapest plan, by counted work and never by the clock.

use super::best_first::BestFirst;
use super::breadth_first;
use super::depth_first::{Attempt, depth_first};
use super::ida_star::IdaStar;
use super::space::{Halt, Space, room_within};
use super::task::Task;
use crate::control::Stop;

const FULL: Halt = Halt::Stopped(Stop::Memory);

struct Race<'a> {
    task: &'a Task,
    /// Kept for as long as it keeps up with A*, which it does where few paths lead to each
    /// position.
    ida_star: Option<IdaStar<'a>>,
    /// No plan costs less.
    bound: u64,
    nodes: &'a mut u64,
}

impl Race<'_> {
    fn deepen(&mut self, most_nodes: u64) -> Result<Attempt, Halt> {
        let Some(ida_star) = &mut self.ida_star else {
            return Ok(Attempt::GaveUp);
        };
        let before = ida_star.nodes;
        let attempt = ida_star.run(most_nodes);
        *self.nodes += ida_star.nodes - before;
        attempt
    }

    /// IDA* is dropped unless it comes to `bound` with little more work than the `positions` that
    /// led there.
    fn deepen_if_it_keeps_up(&mut self, positions: u64, most_nodes: u64) -> Result<Attempt, Halt> {
        let trial = self.task.tuning().ida_trial_share.saturating_mul(positions);
        self.deepen(trial)?.or_else(|| {
            self.ida_star.take_if(|own| {
                own.work_to_reach(self.bound)
                    .is_none_or(|work| work > trial)
            });
            self.deepen(most_nodes)
        })
    }

    /// Lets A* and IDA* alternate. Only A* can show that a puzzle with cycles has no plan.
    fn run(&mut self, space: &mut Space) -> Result<Attempt, Halt> {
        let tuning = self.task.tuning();
        let mut search = BestFirst::new(space, 1);
        let mut positions = tuning.quick_positions;
        let mut share = tuning.ida_first_share;
        let goal = loop {
            let goal = search.next_goal(u64::MAX, positions);
            self.bound = search.highest_priority;
            match goal? {
                Some(goal) => break goal,
                None if search.is_exhausted() => return Ok(Attempt::Impossible),
                None => {}
            }
            match self
                .deepen_if_it_keeps_up(positions as u64, share.saturating_mul(positions as u64))?
            {
                Attempt::GaveUp => {}
                settled => return Ok(settled),
            }
            positions = positions.saturating_mul(2);
            share = tuning.ida_largest_share.min(2 * share);
        };
        if !self.task.options.sorted {
            return Ok(Attempt::Found(search.moves_to(goal)));
        }
        search.keep_cheapest(goal)?;
        depth_first(space, None, None)
    }
}

/// A cheapest plan.
pub(super) fn search(task: &Task, nodes: &mut u64) -> Result<Attempt, Halt> {
    let Task {
        machine,
        options,
        max_moves,
        ..
    } = task;
    let control = &options.control;
    let is_even = machine.even_cost().is_some() && !machine.has_estimate();
    let (Some(mut space), Some(start)) = (
        task.whole_space(max_moves.filter(|_| !is_even)),
        &machine.start,
    ) else {
        return Ok(Attempt::Impossible);
    };
    let ida_star = (machine.has_estimate() && max_moves.is_none())
        .then(|| IdaStar::new(machine, control, start, 0, 0));
    let mut race = Race {
        task,
        ida_star,
        bound: 0,
        nodes,
    };
    let attempt = if is_even {
        breadth_first::search(&mut space, *max_moves, &mut race.bound)
    } else {
        race.run(&mut space)
    };
    let attempt = task.unless_full(attempt);
    *race.nodes += space.nodes;
    let (Ok(Attempt::GaveUp), Some(limit), None) = (&attempt, control.memory_limit(), max_moves)
    else {
        return attempt?.or_else(|| Err(FULL));
    };
    let positions = space.len() as u64;
    drop(space);
    race.ida_star
        .get_or_insert_with(|| IdaStar::new(machine, control, start, 0, 0));
    race.deepen_if_it_keeps_up(positions, u64::MAX)?
        .or_else(|| {
            // Where positions recur and the cache cannot hold them, the work grows without bound:
            // better to say so.
            race.ida_star = Some(IdaStar::new(
                machine,
                control,
                start,
                race.bound,
                room_within(limit, task.tuning()) / 100 * task.tuning().ida_cache_percent,
            ));
            race.deepen(task.tuning().ida_last_share * positions)?
                .or_else(|| Err(FULL))
        })
}

//! Choosing among the searches for a cheapest plan, by counted work and never by the clock.
//!
//! One search keeps its positions: breadth first, or A* if costs differ or there is an estimate.
//! It alternates with IDA*, and pattern databases grow with the work that both have done.

use super::best_first::BestFirst;
use super::breadth_first::BreadthFirst;
use super::depth_first::{Attempt, depth_first};
use super::ida_star::IdaStar;
use super::merger::Merger;
use super::space::{Halt, Space, room_within};
use super::task::{Earned, Task};
use crate::control::Stop;

const FULL: Halt = Halt::Stopped(Stop::Memory);

struct Race<'a> {
    task: &'a Task,
    start: &'a [u64],
    /// Kept for as long as it keeps up, which it does where few paths lead to each position.
    ida_star: Option<IdaStar<'a>>,
    earned: Earned,
    /// No plan costs less.
    bound: u64,
    /// Those that the other search has kept.
    positions: usize,
    /// Whether it has had to give up, so that IDA* is all that is left.
    is_memory_full: bool,
    nodes: &'a mut u64,
}

impl<'a> Race<'a> {
    fn new_ida_star(&self, bound: u64, cache_bytes: usize) -> IdaStar<'a> {
        let mut search = IdaStar::new(self.task, self.start, bound, cache_bytes);
        search.patterns.clone_from(&self.earned.patterns);
        search
    }

    /// Makes the pattern databases that the work so far has earned, and says whether they are new.
    fn earn(&mut self) -> bool {
        let tuning = self.task.tuning();
        let made = self.ida_star.as_ref().map_or(0, |own| own.nodes);
        let placings =
            self.positions as u64 * tuning.placings_per_position + made * tuning.placings_per_node;
        let has_grown = self.earned.grow(self.task, placings);
        if let Some(search) = &mut self.ida_star {
            search.patterns.clone_from(&self.earned.patterns);
        }
        has_grown
    }

    fn deepen(&mut self, most_nodes: u64) -> Result<Attempt, Halt> {
        while let Some(search) = self.ida_star.as_mut().filter(|own| own.nodes < most_nodes) {
            if search.is_repeating() && !self.is_memory_full {
                break;
            }
            let before = search.nodes;
            let stretch = (before / 4).max(self.task.tuning().quick_positions as u64);
            let attempt = search.run(most_nodes.min(before + stretch));
            *self.nodes += search.nodes - before;
            match attempt? {
                Attempt::GaveUp => self.earn(),
                settled => return Ok(settled),
            };
        }
        Ok(Attempt::GaveUp)
    }

    /// IDA* is dropped unless it comes to `bound` with little more work than the other search.
    fn deepen_if_it_keeps_up(&mut self, most_nodes: u64) -> Result<Attempt, Halt> {
        let trial = self
            .task
            .tuning()
            .ida_trial_share
            .saturating_mul(self.positions as u64);
        self.deepen(trial.min(most_nodes))?.or_else(|| {
            self.ida_star.take_if(|own| {
                own.work_to_reach(self.bound)
                    .is_none_or(|work| work > trial)
            });
            self.deepen(most_nodes)
        })
    }

    /// Breadth first, for moves of one `cost`.
    fn breadth_first(&mut self, cost: u64, is_thorough: bool) -> Result<Attempt, Halt> {
        let tuning = self.task.tuning();
        let mut search = BreadthFirst::new(self.task, self.start, is_thorough);
        let mut most_positions = tuning.quick_positions;
        let mut share = tuning.ida_least_share;
        let mut is_pruning = true;
        loop {
            let before = [
                search.nodes,
                search.generated,
                search.len() as u64,
                search.pruned,
            ];
            let patterns = self.earned.patterns.as_deref().filter(|_| is_pruning);
            let attempt = search.run(most_positions, patterns);
            let [expanded, generated, fresh, pruned] = std::array::from_fn(|place| {
                [
                    search.nodes,
                    search.generated,
                    search.len() as u64,
                    search.pruned,
                ][place]
                    - before[place]
            });
            *self.nodes += expanded;
            self.positions = search.len();
            self.bound = search.depth().saturating_mul(cost);
            if !is_thorough || !matches!(attempt, Ok(Attempt::GaveUp)) {
                return attempt;
            }
            // Some dead ends take two items to show.
            is_pruning &= self.earned.items < 2 || pruned > 0;
            let is_tree_like = self.task.max_moves.is_none()
                && 100 * fresh >= tuning.least_growth_percent * expanded
                && 100 * fresh >= tuning.least_fresh_percent * generated.saturating_sub(expanded);
            let is_tree_like =
                is_tree_like && !self.ida_star.as_ref().is_some_and(IdaStar::is_repeating);
            if is_pruning || is_tree_like {
                self.earn();
            }
            if is_tree_like && self.earned.patterns.is_some() {
                if self.ida_star.is_none() {
                    self.ida_star = Some(self.new_ida_star(self.bound, 0));
                }
                match self.deepen(share.saturating_mul(self.positions as u64))? {
                    Attempt::GaveUp => {}
                    settled => return Ok(settled),
                }
                let lead = self
                    .ida_star
                    .as_ref()
                    .map_or(0, |own| own.bound.saturating_sub(self.bound));
                share = if lead > tuning.least_lead.saturating_mul(cost) {
                    tuning.ida_largest_share.min(8 * share)
                } else {
                    tuning.ida_least_share
                };
            }
            most_positions = self.positions.saturating_mul(2);
        }
    }

    /// A*, which alone can show that a puzzle with cycles has no plan.
    fn best_first(
        &mut self,
        space: &mut Space,
        is_thorough: bool,
    ) -> Result<Option<Attempt>, Halt> {
        let tuning = self.task.tuning();
        let mut search = BestFirst::new(space, 1);
        let mut most_positions = tuning.quick_positions;
        let mut share = tuning.ida_first_share;
        let goal = loop {
            let goal = search.next_goal(u64::MAX, most_positions);
            self.positions = search.len();
            self.bound = search.highest_priority;
            match goal? {
                Some(goal) => break goal,
                None if search.is_exhausted() => return Ok(Some(Attempt::Impossible)),
                None if !is_thorough && self.task.merger().merges() => {
                    return Ok(Some(Attempt::GaveUp));
                }
                None => {}
            }
            let is_guided = self.earn()
                || self.task.machine.has_estimate() && most_positions == tuning.quick_positions;
            if is_guided && self.ida_star.is_none() && self.task.max_moves.is_none() {
                self.ida_star = Some(self.new_ida_star(0, 0));
                share = tuning.ida_first_share;
            }
            match self.deepen_if_it_keeps_up(share.saturating_mul(most_positions as u64))? {
                Attempt::GaveUp => {}
                settled => return Ok(Some(settled)),
            }
            search.patterns.clone_from(&self.earned.patterns);
            most_positions = most_positions.saturating_mul(2);
            share = tuning.ida_largest_share.min(2 * share);
        };
        if self.task.options.sorted {
            return search.keep_cheapest(goal).map(|()| None);
        }
        Ok(Some(Attempt::Found(search.moves_to(goal)?)))
    }

    /// Unless it `is_thorough`, it gives up once it is worth looking for ways to save work.
    fn run(&mut self, is_thorough: bool) -> Result<Attempt, Halt> {
        let task = self.task;
        if let Some(cost) = task
            .machine
            .even_cost()
            .filter(|_| !task.machine.has_estimate())
        {
            return self.breadth_first(cost, is_thorough);
        }
        let merger = if is_thorough {
            task.merger()
        } else {
            Merger::default()
        };
        let mut space = Space::new(
            &task.machine,
            task.control(),
            self.start,
            task.max_moves,
            merger,
        );
        let attempt = self.best_first(&mut space, is_thorough);
        *self.nodes += std::mem::take(&mut space.nodes);
        if let Some(attempt) = attempt? {
            return Ok(attempt);
        }
        let mut cheapest = space.unmerged()?;
        let attempt = depth_first(&mut cheapest, None, None);
        *self.nodes += cheapest.nodes;
        attempt
    }
}

/// A cheapest plan.
pub(super) fn search(task: &Task, nodes: &mut u64) -> Result<Attempt, Halt> {
    let Some(start) = task.start() else {
        return Ok(Attempt::Impossible);
    };
    if let Some(plan) = task.solved_directly() {
        return Ok(Attempt::Found(plan));
    }
    let mut race = Race {
        task,
        start,
        ida_star: None,
        earned: Earned::default(),
        bound: 0,
        positions: 0,
        is_memory_full: false,
        nodes,
    };
    let attempt = race
        .run(false)
        .and_then(|quick| quick.or_else(|| race.run(true)));
    let attempt = task.unless_full(attempt);
    let (Ok(Attempt::GaveUp), Some(limit), None) =
        (&attempt, task.control().memory_limit(), task.max_moves)
    else {
        return attempt?.or_else(|| Err(FULL));
    };
    race.is_memory_full = true;
    if race.ida_star.is_none() {
        race.ida_star = Some(race.new_ida_star(0, 0));
    }
    race.deepen_if_it_keeps_up(u64::MAX)?.or_else(|| {
        // Where positions recur and the cache cannot hold them, the work grows without bound:
        // better to say so.
        let tuning = task.tuning();
        let cache_bytes = room_within(limit, tuning) / 100 * tuning.ida_cache_percent;
        race.ida_star = Some(race.new_ida_star(race.bound, cache_bytes));
        race.deepen(tuning.ida_last_share * race.positions as u64)?
            .or_else(|| Err(FULL))
    })
}

//! Choosing among the searches for any one plan, by counted work and never by the clock.

use num_bigint::BigUint;

use super::beam::{self, BeamOrder};
use super::best_first::direct;
use super::breadth_first::BreadthFirst;
use super::depth_first::{Attempt, depth_first};
use super::layers;
use super::merger::Merger;
use super::plan::Scope;
use super::space::{Halt, Space};
use super::task::{Earned, Task};

struct Searches<'a> {
    task: &'a Task,
    start: &'a [u64],
    merger: Merger<'a>,
    nodes: &'a mut u64,
}

impl Searches<'_> {
    fn attempt(
        &mut self,
        max_moves: Option<u64>,
        search: impl FnOnce(&mut Space) -> Result<Attempt, Halt>,
    ) -> Result<Attempt, Halt> {
        let task = self.task;
        let mut space = Space::new(
            &task.machine,
            task.control(),
            self.start,
            max_moves,
            self.merger,
        );
        let attempt = search(&mut space);
        *self.nodes += space.nodes;
        attempt
    }

    /// Lets a best-first search by ever larger pattern databases alternate with a breadth-first
    /// one, until memory is full.
    fn among_cycles(&mut self) -> Result<Attempt, Halt> {
        let task = self.task;
        let tuning = task.tuning();
        let mut positions = tuning.quick_positions;
        match self.attempt(task.max_moves, |space| direct(space, None, positions))? {
            Attempt::GaveUp => self.merger = task.merger(),
            settled => return Ok(settled),
        }
        let mut earned = Earned::default();
        let mut breadth_first = BreadthFirst::new(task, self.start, true);
        loop {
            positions = positions.saturating_mul(tuning.first_growth);
            earned.grow(task, positions as u64 * tuning.placings_per_position);
            let patterns = &earned.patterns;
            if patterns.is_some() || task.machine.has_estimate() {
                let share = |space: &mut Space| {
                    space.reserved_bytes = breadth_first.bytes();
                    direct(space, patterns.clone(), positions)
                };
                match self.attempt(task.max_moves, share)? {
                    Attempt::GaveUp => {}
                    settled => return Ok(settled),
                }
            }
            let before = breadth_first.nodes;
            let attempt = breadth_first.run(positions, patterns.as_deref());
            *self.nodes += breadth_first.nodes - before;
            match attempt? {
                Attempt::GaveUp => {}
                settled => return Ok(settled),
            }
        }
    }

    /// Tries ever wider beams, in both orders.
    fn beams(&mut self) -> Result<Attempt, Halt> {
        let task = self.task;
        let tuning = task.tuning();
        let most_positions = tuning.beam_factor * tuning.thorough_positions();
        for share in tuning.beam_shares {
            let width = tuning.quick_positions.div_ceil(share);
            for order in [BeamOrder::MostMoves, BeamOrder::FewestMoves] {
                let beam = |space: &mut Space| beam::search(space, order, width, most_positions);
                match task.unless_full(self.attempt(task.max_moves, beam))? {
                    Attempt::GaveUp => {}
                    settled => return Ok(settled),
                }
            }
        }
        Ok(Attempt::GaveUp)
    }

    /// Layers show that there is no plan in far less memory than a depth-first search.
    fn refute_by_layers(&mut self) -> Result<Attempt, Halt> {
        let tuning = self.task.tuning();
        let widest = tuning.layer_factor * tuning.thorough_positions();
        let mut total = BigUint::ZERO;
        let is_counted = layers::count(
            self.task,
            Scope::All,
            Some(1),
            widest,
            &mut total,
            self.nodes,
        )?;
        Ok(if is_counted && total == BigUint::ZERO {
            Attempt::Impossible
        } else {
            Attempt::GaveUp
        })
    }
}

/// Any plan, or under `sorted` the least.
pub(super) fn search(task: &Task, nodes: &mut u64) -> Result<Attempt, Halt> {
    let Some(start) = task.start() else {
        return Ok(Attempt::Impossible);
    };
    let mut searches = Searches {
        task,
        start,
        merger: Merger::default(),
        nodes,
    };
    let max_moves = task.max_moves;
    if task.options.sorted {
        return searches.attempt(max_moves, |space| depth_first(space, None, None));
    }
    if let Some(plan) = task.solved_directly() {
        return Ok(Attempt::Found(plan));
    }
    let quick_positions = task.tuning().quick_positions;
    let mut has_met_cycle = false;
    let quick = searches.attempt(None, |space| {
        let attempt = depth_first(space, max_moves, Some(quick_positions));
        has_met_cycle = space.len() <= quick_positions;
        attempt
    })?;
    // Among cycles a depth-first plan wanders, so a more direct one is tried for. Without them it
    // meets dead ends.
    let thorough = quick.or_else(|| {
        if has_met_cycle {
            return task.unless_full(searches.among_cycles());
        }
        searches.merger = task.merger();
        searches
            .beams()?
            .or_else(|| task.unless_full(searches.refute_by_layers()))
    })?;
    thorough.or_else(|| searches.attempt(None, |space| depth_first(space, max_moves, None)))
}

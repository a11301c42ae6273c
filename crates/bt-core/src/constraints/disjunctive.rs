//! Tasks of fixed lengths, of which no two overlap: a disjunctive resource.
//!
//! - Propagator: where two tasks fit in only one order, their bounds follow that order.
//! - Clauses: none. Overload checking, edge finding and detectable precedences run in the SAT
//!   search, each with the window of time that it looked at as its reason.
//! - Counting state: none. Counting reads the plain rules that this is recovered from.

use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::Scratch;
use crate::propagation::store::{Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;
use crate::sat::theory::{
    ExplainingPropagator, Fact, Inference, Pace, Shifted, Trail, Watched, Wide,
};

/// The operands are the starts.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Disjunctive {
    /// Above 0.
    lengths: Box<[i64]>,
}

impl ModelBuilder {
    /// Whether no two of `tasks` overlap. Each is a start, and a length above 0.
    pub(crate) fn disjunctive(&mut self, tasks: &[(Expr, i64)]) -> Expr {
        let lengths = tasks.iter().map(|&(_, length)| length).collect();
        let starts: Vec<_> = tasks.iter().map(|&(start, _)| start).collect();
        self.global(Global::new(Disjunctive { lengths }, starts))
    }
}

impl Constraint for Disjunctive {
    fn holds(&self, starts: &[i64]) -> bool {
        let mut tasks: Vec<_> = starts.iter().zip(&self.lengths).collect();
        tasks.sort_unstable();
        tasks
            .windows(2)
            .all(|pair| pair[1].0.abs_diff(*pair[0].0) >= *pair[0].1 as u64)
    }

    fn simplify(&self, _: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        Simplified::Unchanged
    }

    fn post(&self, starts: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let tasks = starts
            .iter()
            .zip(&self.lengths)
            .map(|(&start, &length)| (poster.view(start), length.into()));
        poster.post(PairwiseOrder {
            tasks: tasks.collect(),
        });
    }

    fn require(&self, starts: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let tasks = starts
            .iter()
            .zip(&self.lengths)
            .map(|(&start, &length)| (encoder.bounded(start), length.into()));
        let tasks = tasks.collect();
        encoder.sat.post(EdgeFinder { tasks });
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn counting_state(&self, _: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        None
    }

    fn profile(&self) -> Profile {
        Profile {
            reads_values: false,
            ..Profile::PLAIN
        }
    }
}

struct PairwiseOrder {
    tasks: Box<[(View, i128)]>,
}

impl Propagator for PairwiseOrder {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &(start, _) in &self.tasks {
            watch(start, Wake::Bounds);
        }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Narrowing {
        store.work += self.tasks.len().pow(2) as u64 / 4;
        for (at, &(later, length)) in self.tasks.iter().enumerate() {
            for &(earlier, earlier_length) in self.tasks[..at].iter().chain(&self.tasks[at + 1..]) {
                let (low, high) = store.bounds(later);
                let (earlier_low, earlier_high) = store.bounds(earlier);
                if i128::from(low) + length > earlier_high.into() {
                    store.tighten(later, i128::from(earlier_low) + earlier_length, high)?;
                    store.tighten(earlier, earlier_low, i128::from(high) - earlier_length)?;
                }
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

/// A task with its bounds.
#[derive(Clone, Copy)]
struct Task {
    start: Shifted,
    length: Wide,
    earliest_start: Wide,
    latest_end: Wide,
}

impl Task {
    fn latest_start(&self) -> Wide {
        self.latest_end - self.length
    }

    fn earliest_end(&self) -> Wide {
        self.earliest_start + self.length
    }

    /// That it lies from `from` to `to`.
    fn within(&self, from: Wide, to: Wide) -> [Fact; 2] {
        [
            self.start.at_least(from),
            self.start.at_most(to - self.length),
        ]
    }
}

struct EdgeFinder {
    tasks: Vec<(Shifted, Wide)>,
}

/// The earliest time by which some tasks can all be done, and the first of those that it depends
/// on.
#[derive(Clone, Copy)]
struct Completion {
    end: Wide,
    first: usize,
}

impl Completion {
    const NONE: Self = Self {
        end: Wide::MIN,
        first: 0,
    };
}

/// A task that cannot come before another comes after it. So it starts once all such are done.
fn detect_precedences(tasks: &[Task], trail: &mut Trail) -> Inference {
    for (own, task) in tasks.iter().enumerate() {
        let precedes =
            |&(at, other): &(usize, &Task)| at != own && other.latest_start() < task.earliest_end();
        let mut completion = Completion::NONE;
        for (at, other) in tasks.iter().enumerate().filter(precedes) {
            if other.earliest_start >= completion.end {
                completion = Completion {
                    end: other.earliest_start,
                    first: at,
                };
            }
            completion.end += other.length;
        }
        if completion.end > trail.lower(task.start) {
            let before = || {
                tasks
                    .iter()
                    .enumerate()
                    .skip(completion.first)
                    .filter(precedes)
                    .map(|(_, other)| other)
            };
            let from = tasks[completion.first].earliest_start;
            let latest = before().map(Task::latest_start).max().unwrap_or(from);
            let facts = before()
                .flat_map(|other| [other.start.at_least(from), other.start.at_most(latest)]);
            let reason =
                trail.because(facts.chain([task.start.at_least(latest + 1 - task.length)]));
            trail.infer(task.start.at_least(completion.end), reason)?;
        }
    }
    Ok(())
}

/// Looks at the tasks that end by `deadline`. They must fit, and another that does not fit among
/// those from some start on comes after them.
fn find_edges(
    tasks: &[Task],
    deadline: Wide,
    completions: &mut [Completion],
    trail: &mut Trail,
) -> Inference {
    let due_from = |first: usize| {
        tasks[first..]
            .iter()
            .filter(move |task| task.latest_end <= deadline)
    };
    let mut load = 0;
    let mut completion = Completion::NONE;
    for (at, task) in tasks.iter().enumerate().rev() {
        if task.latest_end <= deadline {
            load += task.length;
            let end = task.earliest_start + load;
            if end > deadline {
                let reason = trail
                    .because(due_from(at).flat_map(|due| due.within(task.earliest_start, end - 1)));
                return trail.fail(reason);
            }
            if end > completion.end {
                completion = Completion { end, first: at };
            }
        }
        completions[at] = completion;
    }
    // Of the windows that start no later than the task at hand, the one with the least room.
    let mut tightest = Completion::NONE;
    for (at, task) in tasks.iter().enumerate() {
        let own = Completion {
            end: task.earliest_start + load,
            first: at,
        };
        if task.latest_end <= deadline {
            load -= task.length;
            if own.end > tightest.end {
                tightest = own;
            }
            continue;
        }
        for window in [tightest, own] {
            let after = completions[window.first];
            if window.end + task.length > deadline && after.end > trail.lower(task.start) {
                let from = tasks[window.first].earliest_start;
                let to = window.end + task.length - 1;
                let critical = tasks[after.first].earliest_start;
                let facts = due_from(window.first).flat_map(|due| {
                    due.within(
                        if due.earliest_start >= critical {
                            critical
                        } else {
                            from
                        },
                        to,
                    )
                });
                let reason = trail.because(facts.chain([task.start.at_least(from)]));
                trail.infer(task.start.at_least(after.end), reason)?;
            }
        }
    }
    Ok(())
}

impl ExplainingPropagator for EdgeFinder {
    fn watched(&self) -> Vec<Watched> {
        self.tasks
            .iter()
            .map(|&(start, _)| Watched::Bounds(start.var))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Paced
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        trail.work += 20 + 2 * self.tasks.len().pow(2) as u64;
        let mut completions = vec![Completion::NONE; self.tasks.len()];
        // The second pass turns time round, and so lowers the ends.
        for is_mirrored in [false, true] {
            let task = |&(start, length): &(Shifted, Wide)| {
                let start = if is_mirrored {
                    -start.plus(length)
                } else {
                    start
                };
                Task {
                    start,
                    length,
                    earliest_start: trail.lower(start),
                    latest_end: trail.upper(start) + length,
                }
            };
            let mut tasks: Vec<_> = self.tasks.iter().map(task).collect();
            tasks.sort_by_key(|task| task.earliest_start);
            for task in &tasks {
                find_edges(&tasks, task.latest_end, &mut completions, trail)?;
            }
            detect_precedences(&tasks, trail)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, bounds, check, variables};

    #[test]
    fn two_tasks_that_fit_in_one_order_follow_it() {
        let follows_order = |starts: &[Vec<i64>]| {
            let [a, b] = [0, 1].map(|task| bounds(&starts[task]));
            a.0 + 2 <= b.1 || a.0 >= b.0 + 3 && a.1 >= b.1 + 3
        };
        check(Strength::Leaves(follows_order), |random, builder| {
            let lengths = [2, 3, random.random_range(1..=3), random.random_range(1..=3)];
            let tasks: Vec<_> = variables(builder, 4, 0..=8)
                .into_iter()
                .zip(lengths)
                .collect();
            builder.disjunctive(&tasks)
        });
    }
}

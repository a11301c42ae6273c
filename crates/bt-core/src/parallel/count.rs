//! Counting the solutions of one engine, while a rival may get there first.

use crate::control::Control;
use std::collections::BTreeMap;

use super::scheduler::{Ending, Next, Piece, Rest, Scheduler, Worker};
use crate::constraints::evaluate::Evaluator;
use crate::decision::Decision;
use crate::engines::frontier::Grant;
use crate::engines::{Engine, Pause, Sink};
use crate::expr::Expr;
use crate::model::Model;

/// Gives another method its turn, and says whether that has the answer.
pub(crate) type Rival<'a> = &'a mut (dyn FnMut(Grant) -> bool + Send);

/// What a piece found, and the work of those of its slices that ran to their end.
#[derive(Default)]
struct Sliced<T> {
    found: T,
    work: u64,
}

impl<T> Sliced<T> {
    fn add_slice(&mut self, budget: u64, pause: Pause) {
        if pause == Pause::Budget {
            self.work += budget;
        }
    }

    /// The rival's share shrinks as the search nears its end, so that it takes a small part of what
    /// the whole search seems to need.
    fn is_beaten_by(&self, rival: Rival, share_done: f64, control: &Control) -> bool {
        let lead = share_done.max(0.0).recip() as u64;
        let most_discount = lead.max(control.tuning.frontier.least_lead);
        self.work > 0
            && rival(Grant {
                most_discount,
                ..Grant::of(self.work)
            })
    }
}

fn next(is_over: bool) -> Next<()> {
    if is_over { Next::End } else { Next::Continue }
}

#[derive(Clone)]
struct Counter {
    limit: u64,
}

impl Worker for Counter {
    type Context = ();
    type Result = Sliced<u64>;

    fn run(
        &mut self,
        engine: &mut dyn Engine,
        budget: u64,
        (): (),
        so_far: Option<Self::Result>,
    ) -> (Self::Result, Pause) {
        let mut result = so_far.unwrap_or_default();
        let pause = engine.run(
            budget,
            &mut Sink::Count {
                found: &mut result.found,
                limit: self.limit,
            },
        );
        result.add_slice(budget, pause);
        // A piece that reaches the limit by itself ends the count, so its rest does not matter.
        (
            result,
            if pause == Pause::Sink {
                Pause::Finished
            } else {
                pause
            },
        )
    }
}

/// The number of solutions, up to a `limit` above 0, or as many as were found before `rival` won.
pub(crate) fn count(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    decisions: &[Decision],
    limit: Option<u64>,
    rival: Rival,
) -> (u128, Ending) {
    let most = limit.map_or(u128::MAX, u128::from);
    let mut total = 0;
    let counter = Counter {
        limit: limit.unwrap_or(u64::MAX),
    };
    let ending = scheduler.run(engine, decisions, (counter, ()), |result, share_done| {
        if result.found > 2 {
            scheduler.control.report(0, result.found);
        }
        total = (total + u128::from(result.found)).min(most);
        next(total == most || result.is_beaten_by(rival, share_done, scheduler.control))
    });
    (total, ending)
}

/// What [`count_pieces`] came to.
pub(crate) struct Counted {
    pub total: u128,
    /// The pieces that are left after a stop.
    pub rest: Vec<Piece>,
    pub ending: Ending,
}

/// Counts the solutions in `pieces` until that `is_enough` or `rival` wins, telling `progress` of
/// each gain.
pub(crate) fn count_pieces(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    pieces: Vec<Piece>,
    is_enough: impl Fn(u128) -> bool + Sync,
    mut progress: impl FnMut(u128, Rest) + Send,
    rival: Rival,
) -> Counted {
    let mut total = 0;
    let (ending, rest) = scheduler.run_pieces(
        engine,
        pieces,
        (Counter { limit: u64::MAX }, ()),
        |result, rest| {
            scheduler.control.report(0, result.found);
            total += u128::from(result.found);
            progress(total, rest);
            next(is_enough(total) || result.is_beaten_by(rival, rest.share_done, scheduler.control))
        },
    );
    Counted {
        total,
        rest,
        ending,
    }
}

#[derive(Clone)]
struct CounterByValue<'a> {
    model: &'a Model,
    steps: Vec<Expr>,
    evaluator: Evaluator,
}

impl Worker for CounterByValue<'_> {
    type Context = ();
    type Result = Sliced<BTreeMap<i64, u64>>;

    fn run(
        &mut self,
        engine: &mut dyn Engine,
        budget: u64,
        (): (),
        so_far: Option<Self::Result>,
    ) -> (Self::Result, Pause) {
        let mut result = so_far.unwrap_or_default();
        let mut count = |values: &[i64], _| {
            *result
                .found
                .entry(self.evaluator.run(self.model, &self.steps, values))
                .or_default() += 1;
            true
        };
        let pause = engine.run(budget, &mut Sink::Visit(&mut count));
        result.add_slice(budget, pause);
        (result, pause)
    }
}

/// The number of solutions for each value of `expr`, or as many as were found before `rival` won.
pub(crate) fn count_by(
    scheduler: Scheduler<'_>,
    engine: &mut dyn Engine,
    decisions: &[Decision],
    (model, expr): (&Model, Expr),
    rival: Rival,
) -> (BTreeMap<i64, u128>, Ending) {
    let counter = CounterByValue {
        model,
        steps: model.topological_order([expr]),
        evaluator: Evaluator::new(model),
    };
    let mut totals = BTreeMap::new();
    let ending = scheduler.run(engine, decisions, (counter, ()), |result, share_done| {
        for (&value, &count) in &result.found {
            scheduler.control.report(0, count);
            *totals.entry(value).or_default() += u128::from(count);
        }
        next(result.is_beaten_by(rival, share_done, scheduler.control))
    });
    (totals, ending)
}

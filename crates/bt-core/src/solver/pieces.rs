//! Cutting a search into pieces that can be stored, shared out and taken up again.
//!
//! A piece is a guiding path: the decisions that lead to one subtree.

use num_bigint::BigUint;

use super::Solver;
use super::count::Part;
use crate::control::{Outcome, Stats};
use crate::decision::{Decision, Relation};
use crate::engines::frontier::{Frontier, Question};
use crate::engines::{Engine, Mode, Pause, Sink};
use crate::expr::Var;
use crate::options::Unsupported;
use crate::parallel::count::{Counted, count_pieces};
use crate::parallel::scheduler;
use crate::parallel::scheduler::Scheduler;
use crate::tuning::Tuning;

/// The solutions that pass some tests, each on the variable of an [index](Var::index) and a value.
pub type Piece = Vec<(usize, Relation, i64)>;

/// A count in progress: the whole is `counted` plus the solutions in `pieces`, which do not
/// overlap.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The solutions counted so far.
    pub counted: BigUint,
    /// What is left.
    pub pieces: Vec<Piece>,
}

/// Cuts a search a level at a time, until there are `wanted` pieces or none can be cut. They stay
/// in its order.
fn cut(
    engine: &mut dyn Engine,
    decisions: &[Decision],
    wanted: usize,
    tuning: &Tuning,
) -> Vec<Vec<Decision>> {
    // Each piece, with whether it may be cut again.
    let mut pieces = vec![(Vec::new(), true)];
    for _ in 0..tuning.parallel.deepest_cut {
        if pieces.len() >= wanted || pieces.iter().all(|&(_, may_divide)| !may_divide) {
            break;
        }
        for (own, may_divide) in std::mem::take(&mut pieces) {
            engine.start(&[decisions, &own].concat(), &None);
            let has_branched = may_divide
                && engine.run(0, &mut Sink::Visit(&mut |_: &[i64], _| false)) == Pause::Budget;
            if has_branched && let Some(branches) = engine.branches(usize::MAX) {
                pieces.extend(
                    branches
                        .iter()
                        .map(|branch| ([&own[..], &branch.decisions].concat(), true)),
                );
            } else {
                pieces.push((own, false));
            }
        }
    }
    engine.take_nodes();
    pieces.into_iter().map(|(piece, _)| piece).collect()
}

fn stored(decisions: &[Decision], originals: &[usize]) -> Piece {
    decisions
        .iter()
        .map(|decision| {
            (
                originals[decision.var as usize],
                decision.relation,
                decision.value,
            )
        })
        .collect()
}

/// `piece` in terms of the variables whose original indexes are `originals`, which ascend.
pub(super) fn taken_up(piece: &Piece, originals: &[usize]) -> Option<Vec<Decision>> {
    piece
        .iter()
        .map(|&(var, relation, value)| {
            Some(Decision::new(
                originals.binary_search(&var).ok()?,
                relation,
                value,
            ))
        })
        .collect()
}

impl Solver {
    fn refusal(&self, reason: &'static str) -> Unsupported {
        Unsupported {
            strategy: self.options.strategy,
            reason,
        }
    }

    fn check_divisible(&self) -> Result<(), Unsupported> {
        if self.options.strategy.policy().can_be_cut {
            Ok(())
        } else {
            Err(self.refusal("its search cannot be cut into pieces"))
        }
    }

    /// Pieces that hold each solution once, in the order of [`Self::list`]: `wanted` or more, if
    /// there is that much to cut.
    ///
    /// Pieces that are cut after a stop may differ from those of another run, and are not to be
    /// kept.
    pub fn cut_list(
        &mut self,
        clues: &[(Var, i64)],
        wanted: usize,
    ) -> Result<Vec<Piece>, Unsupported> {
        self.check_divisible()?;
        let originals = self.presolved.originals().to_vec();
        let has_orders = self.options.sorted
            && self
                .presolved
                .model
                .variables
                .iter()
                .any(|variable| variable.order.is_some());
        if !self.take_clues(clues) {
            return Ok(Vec::new());
        }
        let engine = self.portfolio.primary(Mode::listing(&self.options));
        let wanted = if has_orders && !engine.info().can_cut_any_order {
            1
        } else {
            wanted
        };
        let pieces = cut(engine, &self.decisions, wanted, self.options.control.tuning);
        Ok(pieces.iter().map(|own| stored(own, &originals)).collect())
    }

    /// Pieces for [`Self::count_pieces`] that hold each solution once: `wanted` or more, if there
    /// is that much to cut.
    ///
    /// As with [`Self::cut_list`], those cut after a stop are not to be kept.
    pub fn cut_count(
        &mut self,
        clues: &[(Var, i64)],
        wanted: usize,
    ) -> Result<Vec<Piece>, Unsupported> {
        self.check_divisible()?;
        if !self.take_clues(clues) {
            return Ok(Vec::new());
        }
        let tuning = self.options.control.tuning;
        let Some(Part {
            portfolio,
            decisions,
            originals,
        }) = self.largest_part()
        else {
            return Ok(vec![Piece::new()]);
        };
        Ok(
            cut(portfolio.primary(Mode::Each), &decisions, wanted, tuning)
                .iter()
                .map(|own| stored(own, &originals))
                .collect(),
        )
    }

    /// Carries a count on to its end, to `limit`, or to a stop. The pieces come from
    /// [`Self::cut_count`] or an earlier tally.
    ///
    /// `progress` is called often, with a way to get the tally so far.
    pub fn count_pieces(
        &mut self,
        clues: &[(Var, i64)],
        tally: Tally,
        limit: Option<u64>,
        mut progress: impl FnMut(&dyn Fn() -> Tally) + Send,
    ) -> Result<Outcome<Tally>, Unsupported> {
        self.check_divisible()?;
        let options = self.options.clone();
        let foreign = self.refusal("the pieces were not cut from it");
        let is_possible = self.take_clues(clues) && !tally.pieces.is_empty();
        let Outcome {
            value: factor,
            stopped,
            stats,
        } = self.count_parts(is_possible, None, true);
        // Preparing is cut short by a stop, and the pieces may then name variables that the model
        // has not.
        let stopped = stopped.or(options.control.stopped());
        if stopped.is_some() {
            return Ok(Outcome {
                value: tally,
                stopped,
                stats,
            });
        }
        let Some(Part {
            portfolio,
            decisions,
            originals,
        }) = self.largest_part().filter(|_| factor != BigUint::ZERO)
        else {
            let value = Tally {
                counted: tally.counted + factor * tally.pieces.len(),
                pieces: Vec::new(),
            };
            return Ok(Outcome {
                value,
                stopped: None,
                stats,
            });
        };
        let share = 1.0 / tally.pieces.len() as f64;
        let piece = |piece| {
            Some(scheduler::Piece {
                decisions: [&decisions[..], &taken_up(piece, &originals)?].concat(),
                weights: None,
                share,
            })
        };
        let pieces: Vec<_> = tally
            .pieces
            .iter()
            .map(piece)
            .collect::<Option<_>>()
            .ok_or(foreign)?;
        let total = |found: u128| &tally.counted + &factor * found;
        let tally_of = |found, rest: &[scheduler::Piece]| Tally {
            counted: total(found),
            pieces: rest
                .iter()
                .map(|piece| stored(&piece.decisions[decisions.len()..], &originals))
                .collect(),
        };
        let scheduler = Scheduler::of(&options);
        let each: Vec<_> = pieces.iter().map(|piece| &piece.decisions[..]).collect();
        let mut frontier = portfolio.frontier(Question::Count, &each, limit, scheduler);
        let mut merged = None;
        let engine = portfolio.primary(Mode::Each);
        let is_enough = |found| limit.is_some_and(|limit| total(found) >= limit.into());
        let Counted {
            total: found,
            rest,
            ending,
        } = count_pieces(
            scheduler,
            engine,
            pieces,
            is_enough,
            |found, rest| progress(&|| tally_of(found, &(rest.pieces)())),
            &mut |grant| {
                merged = frontier.count(grant);
                merged.is_some()
            },
        );
        if let Some(count) = merged {
            return Ok(Outcome {
                value: Tally {
                    counted: &tally.counted + &factor * count,
                    pieces: Vec::new(),
                },
                stopped: None,
                stats: Stats {
                    strategy: Frontier::NAME,
                    nodes: stats.nodes + ending.nodes + frontier.nodes(),
                },
            });
        }
        let stats = Stats {
            strategy: engine.info().name,
            nodes: stats.nodes + ending.nodes,
        };
        Ok(Outcome {
            value: tally_of(found, &rest),
            stopped: options.control.stopped().filter(|_| !ending.is_complete),
            stats,
        })
    }
}

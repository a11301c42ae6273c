//! The questions that can be asked of a model.

mod ambiguity;
mod count;
mod many;
mod one;
mod pieces;
mod solutions;

pub use self::ambiguity::Ambiguity;
use self::count::Parts;
pub use self::many::Counted;
pub use self::pieces::{Piece, Tally};
pub use self::solutions::Solutions;
use crate::control::{Outcome, Stats};
use crate::decision::Decision;
use crate::engines::Mode;
use crate::engines::standing::Incumbent;
use crate::expr::Var;
use crate::model::Model;
use crate::options::{Options, Unsupported};
use crate::parallel::list;
use crate::parallel::scheduler::Scheduler;
use crate::portfolio::Portfolio;
use crate::presolve::Presolved;
use crate::solution::Solution;

/// Answers questions about one model. Keep it for many puzzles that differ only in their clues;
/// clone it for each thread.
///
/// Every question takes `clues`: values that some variables must have.
#[derive(Clone)]
pub struct Solver {
    options: Options,
    /// Whether each of the original variables is an `aux`.
    is_aux: Vec<bool>,
    presolved: Presolved,
    portfolio: Portfolio,
    /// The model's independent parts, once a count has looked for them.
    parts: Option<Option<Parts>>,
    /// The clues of the question in hand.
    decisions: Vec<Decision>,
    /// Where only some solutions have an objective, the solver of those.
    optimizer: Option<Box<Self>>,
    /// What the last optimisation proved.
    bound: Option<i64>,
    /// Whether the last check of uniqueness took clause learning.
    was_hard: bool,
    /// For the next optimisation, if someone is watching it.
    incumbent: Option<Incumbent>,
}

impl Solver {
    /// Prepares to search `model`.
    pub fn new(model: &Model, options: Options) -> Result<Self, Unsupported> {
        let optimizer = match model.restricted_to_objective() {
            Some(restricted) => Some(Box::new(Self::new(&restricted, options.clone())?)),
            None => None,
        };
        let presolved = if options.presolves() {
            Presolved::new(model, &options.control)
        } else {
            Presolved::unchanged(model)
        };
        let mut portfolio = Portfolio::new(presolved.model.clone(), &options);
        portfolio.check(Mode::listing(&options))?;
        let is_aux = model
            .variables
            .iter()
            .map(|variable| variable.is_aux)
            .collect();
        Ok(Self {
            options,
            is_aux,
            presolved,
            portfolio,
            parts: None,
            decisions: Vec::new(),
            optimizer,
            bound: None,
            was_hard: false,
            incumbent: None,
        })
    }

    /// Changes how many threads later questions may use.
    pub fn set_threads(&mut self, threads: usize) {
        self.options = self.options.clone().threads(threads);
        if let Some(optimizer) = &mut self.optimizer {
            optimizer.set_threads(threads);
        }
    }

    /// False if the clues plainly cannot hold.
    fn take_clues(&mut self, clues: &[(Var, i64)]) -> bool {
        self.decisions.clear();
        self.presolved.decide(clues, &mut self.decisions)
    }

    fn restore(&self, values: &[i64], objective: Option<i64>) -> Solution {
        let mut solution = Solution {
            values: Vec::new(),
            objective,
        };
        self.presolved.restore(values, &mut solution.values);
        solution
    }

    fn no_work(&self) -> Stats {
        Stats {
            strategy: self.options.strategy.idle_name(),
            nodes: 0,
        }
    }

    /// Renders up to `limit` solutions on worker threads, passes the bytes to `write` in order, and
    /// says how many there were.
    ///
    /// Each worker has a clone of `render`. It gets the value of every variable by [`Var::index`],
    /// a number of leading values that are as in its previous call, and a buffer to append to.
    pub fn list<E: Send>(
        &mut self,
        clues: &[(Var, i64)],
        limit: Option<u64>,
        mut render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Clone + Send,
        mut write: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Result<Outcome<u64>, E> {
        let mut write_each = |solutions: &mut dyn Iterator<Item = Solution>| {
            let mut bytes = Vec::new();
            let mut written = 0;
            for solution in solutions.take(
                limit
                    .and_then(|limit| limit.try_into().ok())
                    .unwrap_or(usize::MAX),
            ) {
                bytes.clear();
                render(&solution.values, 0, &mut bytes)?;
                write(&bytes)?;
                written += 1;
            }
            Ok(written)
        };
        if limit == Some(1) {
            let Outcome {
                value,
                stopped,
                stats,
            } = self.first(clues);
            return Ok(Outcome {
                value: write_each(&mut value.into_iter())?,
                stopped,
                stats,
            });
        }
        let mut solutions = self.solutions_up_to(clues, limit);
        if !solutions.is_streaming() || limit == Some(0) {
            return Ok(Outcome {
                value: write_each(&mut solutions)?,
                stopped: solutions.stopped(),
                stats: solutions.stats(),
            });
        }
        self.stream(limit, render, write)
    }

    /// As [`Self::list`], for one piece from [`Self::cut_list`].
    ///
    /// # Panics
    /// If the piece is from another model.
    pub fn list_piece<E: Send>(
        &mut self,
        clues: &[(Var, i64)],
        piece: &Piece,
        render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Clone + Send,
        write: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Result<Outcome<u64>, E> {
        self.take_clues(clues);
        self.decisions.extend(
            pieces::taken_up(piece, self.presolved.originals())
                .expect("the piece is from this model"),
        );
        self.stream(None, render, write)
    }

    fn stream<E: Send>(
        &mut self,
        limit: Option<u64>,
        mut render: impl FnMut(&[i64], usize, &mut Vec<u8>) -> Result<(), E> + Clone + Send,
        write: impl FnMut(&[u8]) -> Result<(), E> + Send,
    ) -> Result<Outcome<u64>, E> {
        let scheduler = Scheduler::of(&self.options);
        let engine = self.portfolio.primary(Mode::listing(&self.options));
        let (listed, ending) = if self.presolved.keeps_variables() {
            list::list(scheduler, engine, &self.decisions, limit, render, write)?
        } else {
            let presolved = &self.presolved;
            let mut original = Vec::new();
            let restoring = move |values: &[i64], _, bytes: &mut Vec<u8>| {
                presolved.restore(values, &mut original);
                render(&original, 0, bytes)
            };
            list::list(scheduler, engine, &self.decisions, limit, restoring, write)?
        };
        let stopped = scheduler.control.stopped().filter(|_| !ending.is_complete);
        Ok(Outcome {
            value: listed,
            stopped,
            stats: Stats {
                strategy: engine.info().name,
                nodes: ending.nodes,
            },
        })
    }
}

//! Checking an answer against the spec, and proving a claim a second time.

use std::fmt;

use bt_core::moves::{Count, MoveModel, Planner};
use bt_core::{
    BigUint, Breach, Model, Options, Outcome, Piece, Solution, Solver, Stop, Strategy, Tally, Var,
};
use bt_lower::error::{Error, Fault};
use bt_lower::lowered::Problem;
use bt_syntax::ast::Span;

use crate::program::Program;

const BUG_HELP: &str =
    "this is a bug in bt, and not in the spec; please report it, with the spec and its input";

/// What a search says of a puzzle, beyond the solutions that it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// Whether there is a solution or a plan.
    Solvable(bool),
    /// The best objective or the least cost, or that there is none.
    Best(Option<i64>),
    /// The number of solutions or plans.
    Count(Count, Counting),
    /// The number of solutions for each value of the objective.
    CountsByValue(Vec<(i64, BigUint)>),
}

/// Which solutions a count is of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counting {
    /// It stops at this many.
    pub limit: Option<u64>,
    /// It is only of those in these pieces.
    pub pieces: Option<Vec<Piece>>,
}

impl Claim {
    /// That there are `count` solutions or plans, counted up to `limit`.
    pub fn count(count: impl Into<BigUint>, limit: Option<u64>) -> Self {
        Self::Count(
            Count::Finite(count.into()),
            Counting {
                limit,
                pieces: None,
            },
        )
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solvable(true) => write!(f, "there is a solution"),
            Self::Solvable(false) | Self::Best(None) => write!(f, "there is no solution"),
            Self::Best(Some(best)) => write!(f, "the optimum is {best}"),
            Self::Count(Count::Infinite, _) => write!(f, "there are infinitely many solutions"),
            Self::Count(Count::Finite(count), counting) => {
                let is_cut_off = counting.limit.is_some_and(|limit| *count == limit.into());
                let part = if counting.pieces.is_some() {
                    " in this shard"
                } else {
                    ""
                };
                match (u8::try_from(count), is_cut_off) {
                    (Ok(1), true) => write!(f, "there is a solution{part}"),
                    (_, true) => write!(f, "there are at least {count} solutions{part}"),
                    (Ok(0), _) => write!(f, "there is no solution{part}"),
                    (Ok(1), _) => write!(f, "there is only one solution{part}"),
                    _ => write!(f, "there are {count} solutions{part}"),
                }
            }
            Self::CountsByValue(counts) => {
                let total: BigUint = counts.iter().map(|(_, count)| count).sum();
                write!(f, "the counts by value add up to {total}")
            }
        }
    }
}

/// Proves claims about one program again, by a [plain](Options::plain) search.
#[derive(Clone)]
pub struct Verifier {
    options: Options,
    max_moves: Option<u64>,
    solver: Option<Solver>,
}

impl Verifier {
    /// Of `options`, it keeps the threads and the control.
    pub fn new(options: &Options, max_moves: Option<u64>) -> Self {
        Self {
            options: second_route(options).sorted(false),
            max_moves,
            solver: None,
        }
    }

    /// An error if the second proof disagrees with `claim`; otherwise the stop that cut it short, if
    /// one did. A solution that has been checked needs no second proof.
    pub fn verify(
        &mut self,
        program: &Program,
        clues: &[(Var, i64)],
        claim: &Claim,
    ) -> Result<Option<Stop>, Error> {
        if *claim == Claim::Solvable(true) {
            return Ok(None);
        }
        let outcome = match program.problem() {
            Problem::Constraints(model) => self.solve_again(program, model, clues, claim)?,
            Problem::Moves(puzzle) => self.plan_again(program, puzzle, claim)?,
        };
        if outcome.stopped.is_none() && outcome.value != *claim {
            return Err(program.disagreement(&format!(
                "one found that {claim}, and the other that {}",
                outcome.value
            )));
        }
        Ok(outcome.stopped)
    }

    fn solve_again(
        &mut self,
        program: &Program,
        model: &Model,
        clues: &[(Var, i64)],
        claim: &Claim,
    ) -> Result<Outcome<Claim>, Error> {
        let refused =
            |refusal: bt_core::Unsupported| program.error(Fault::new(None, refusal.to_string()));
        let solver = match &mut self.solver {
            Some(solver) => solver,
            none => none.insert(Solver::new(model, self.options.clone()).map_err(refused)?),
        };
        Ok(match claim {
            Claim::Solvable(_) => solver
                .first(clues)
                .map(|found| Claim::Solvable(found.is_some())),
            Claim::Best(_) => solver
                .optimize(clues)
                .map(|found| Claim::Best(found.and_then(|best| best.objective()))),
            Claim::CountsByValue(_) => solver.count_by_objective(clues).map(Claim::CountsByValue),
            Claim::Count(_, counting @ Counting { limit, pieces }) => {
                let outcome = match pieces.clone() {
                    None => solver.count(clues, *limit),
                    Some(pieces) => {
                        let tally = Tally {
                            pieces,
                            ..Tally::default()
                        };
                        let outcome = solver
                            .count_pieces(clues, tally, *limit, |_| {})
                            .map_err(refused)?;
                        outcome.map(|tally| match *limit {
                            Some(limit) => tally.counted.min(limit.into()),
                            None => tally.counted,
                        })
                    }
                };
                outcome.map(|count| Claim::Count(Count::Finite(count), counting.clone()))
            }
        })
    }

    fn plan_again(
        &self,
        program: &Program,
        puzzle: &MoveModel,
        claim: &Claim,
    ) -> Result<Outcome<Claim>, Error> {
        let planner = Planner::new(puzzle, self.options.clone()).max_moves(self.max_moves);
        let outcome = match claim {
            Claim::Best(Some(_)) => planner
                .shortest()
                .map(|outcome| outcome.map(|plan| Claim::Best(plan.map(|plan| plan.cost())))),
            Claim::Count(_, counting) => planner
                .count(program.scope(), counting.limit)
                .map(|outcome| outcome.map(|count| Claim::Count(count, counting.clone()))),
            // All that is left is the claim that there is no plan.
            _ => planner.first().map(|outcome| {
                outcome.map(|plan| {
                    if plan.is_some() {
                        Claim::Solvable(true)
                    } else {
                        claim.clone()
                    }
                })
            }),
        };
        outcome.map_err(|error| program.plan_error(error))
    }
}

/// The options of a second proof, given those of the first.
pub(crate) fn second_route(options: &Options) -> Options {
    options.clone().strategy(Strategy::Auto).plain(true)
}

impl Program {
    /// An error unless `values` are a solution under `clues`, with the `objective` that is said.
    #[doc(hidden)]
    pub fn check_values(
        &self,
        values: &[i64],
        clues: &[(Var, i64)],
        objective: Option<i64>,
    ) -> Result<(), Error> {
        let lowered = &self.lowered;
        let (span, problem) = match lowered.variables().check(values, clues, objective) {
            Ok(()) => return Ok(()),
            Err(Breach::Domain(var)) => (
                None,
                format!(
                    "gives `{}` a value outside its domain",
                    lowered.var_name(var)
                ),
            ),
            Err(Breach::Clue(var)) => (
                None,
                format!("does not keep the clue for `{}`", lowered.var_name(var)),
            ),
            Err(Breach::Rule(rule)) => (
                lowered.parts.rules.get(rule).map(|rule| rule.span),
                "breaks a rule".into(),
            ),
            Err(Breach::Objective) => (
                lowered.parts.objective,
                "does not have the objective that was found".into(),
            ),
        };
        Err(self.bug(span, &format!("the solution that it found {problem}")))
    }

    /// The error for a failed check.
    pub(crate) fn bug(&self, span: Option<Span>, problem: &str) -> Error {
        self.error(Fault::new(span, format!("a bug in bt: {problem}")).help(BUG_HELP))
    }

    /// As [`Self::check_values`], for what a search has given.
    #[doc(hidden)]
    pub fn check_solution(&self, solution: &Solution, clues: &[(Var, i64)]) -> Result<(), Error> {
        self.check_values(solution.values(), clues, solution.objective())
    }

    /// The error for two proofs that disagree. The second goes without a spec's estimate, which may
    /// then be at fault.
    pub(crate) fn disagreement(&self, detail: &str) -> Error {
        let message = format!("two proofs disagree: {detail}");
        let estimate = self.lowered.parts.estimate;
        let help = if estimate.is_some() {
            "the second proof does not use this estimate, so it may be too high somewhere; if it is not, this is a bug in bt"
        } else {
            BUG_HELP
        };
        self.error(Fault::new(estimate, message).help(help))
    }
}

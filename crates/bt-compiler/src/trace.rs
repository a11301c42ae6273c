//! A search, step by step, in the words of a spec.

use bt_lower::error::Error;
use bt_lower::input::Puzzle;
use bt_lower::lowered::Problem;
use bt_lower::show::Assignment;
use bt_render::board::Board;
use bt_render::wording::counted;
use std::ops::ControlFlow;

use bt_core::trace::{Action, Choice, Obstacle, Step};
use bt_core::{Options, Outcome, Sample, Var};
use serde_json::{Value as Json, json};

use crate::program::{Aim, Program};
use crate::tuning::TUNING;
use bt_render::page::{Kind, Page};

type MakeBoard = fn(&Program, Assignment, &[(Var, i64)], Option<&Puzzle>) -> Result<Board, Error>;

/// What is traced. The default follows the spec's `solve`, without bound.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tracing<'a> {
    /// The clues.
    pub clues: &'a [(Var, i64)],
    /// As for [`Program::show`].
    pub puzzle: Option<&'a Puzzle>,
    /// Stop after this many solutions, whatever the spec's `solve` says.
    pub limit: Option<u64>,
    /// Cut the trace short after this many steps.
    pub max_steps: Option<u64>,
    /// In a move puzzle, make at most this many moves.
    pub max_moves: Option<u64>,
}

/// How a trace ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Traced {
    /// The solutions met.
    pub solutions: u64,
    /// Whether it ended before the search did.
    pub is_cut_short: bool,
    /// Whether that was at a solution which broke the rules.
    has_failed_check: bool,
}

/// One step of a traced search.
pub struct TraceEvent<'a> {
    program: &'a Program,
    tracing: Tracing<'a>,
    step: &'a Step<'a>,
    solutions: u64,
}

impl Program {
    /// Shows `watch` each step of a plain search; `options` may ask for `propagate`. A break cuts
    /// the trace short.
    pub fn trace(
        &self,
        tracing: Tracing,
        options: &Options,
        mut watch: impl FnMut(&TraceEvent) -> ControlFlow<()>,
    ) -> Outcome<Traced> {
        let optimizes = self.aim() == Aim::Best
            && tracing.limit.is_none()
            && matches!(self.lowered.problem, Problem::Constraints(_));
        let wants_all = optimizes || matches!(self.aim(), Aim::All | Aim::Count);
        let limit = tracing
            .limit
            .unwrap_or(if wants_all { u64::MAX } else { 1 });
        let mut solutions = 0;
        let mut steps = 0;
        let mut sample = Sample::default();
        let mut has_failed_check = false;
        let tell = |step: &Step| {
            steps += 1;
            if tracing.max_steps.is_some_and(|most| steps > most) {
                return ControlFlow::Break(());
            }
            if matches!(step.action, Action::Solve) {
                if sample.takes_next() {
                    let values: Vec<_> = step.values.iter().flatten().copied().collect();
                    has_failed_check = self.check_values(&values, tracing.clues, None).is_err();
                }
                if has_failed_check {
                    return ControlFlow::Break(());
                }
                solutions += 1;
            }
            watch(&TraceEvent {
                program: self,
                tracing,
                step,
                solutions,
            })?;
            if solutions < limit {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let outcome = match &self.lowered.problem {
            Problem::Constraints(model) => bt_core::trace::trace(
                model,
                tracing.clues,
                &options.clone().sorted(self.is_sorted()),
                optimizes,
                tell,
            ),
            Problem::Moves(puzzle) => {
                bt_core::moves::trace(puzzle, options, limit > 1, tracing.max_moves, tell)
            }
        };
        outcome.map(|has_ended| Traced {
            solutions,
            is_cut_short: !has_ended && solutions < limit,
            has_failed_check,
        })
    }

    /// An error if a trace ended at a solution that failed its check.
    #[doc(hidden)]
    pub fn check_trace(&self, traced: Traced) -> Result<(), Error> {
        if traced.has_failed_check {
            return Err(self.bug(None, "a solution that it found breaks the rules"));
        }
        Ok(())
    }

    /// The search as a web page: its tree beside the board at each node.
    pub fn trace_page(
        &self,
        tracing: Tracing,
        options: &Options,
    ) -> Result<(String, Outcome<Traced>), Error> {
        let mut page = Page::default();
        let mut label = String::new();
        let mut failure = None;
        let mut steps = 0;
        let outcome = self.trace(tracing, options, |event| {
            match event.action() {
                Action::Unchoose(_) => {}
                Action::Fail(_) => {
                    page.settle(Kind::DeadEnd, format!("{label}. Then {}", event.text()))
                }
                Action::Solve => {
                    page.settle(Kind::Solution, format!("{label}. That is {}", event.text()))
                }
                action => {
                    label = event.text();
                    let kind = if matches!(action, Action::Reject(..)) {
                        Kind::Rejected
                    } else {
                        Kind::Plain
                    };
                    steps += 1;
                    if steps > TUNING.most_rejections_drawn && matches!(kind, Kind::Rejected) {
                        page.add(event.depth(), kind, label.clone(), None);
                    } else {
                        match event.board_by(Program::partial_drawn_board) {
                            Ok(board) => page.add(event.depth(), kind, label.clone(), Some(&board)),
                            Err(error) => failure = Some(error),
                        }
                    }
                }
            }
            if failure.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let summary = format!(
            "{}: {}",
            outcome.stats.strategy,
            outcome.value.summary(outcome.stats.nodes)
        );
        if let Some(error) = failure {
            return Err(error);
        }
        self.check_trace(outcome.value)?;
        Ok((page.html(self.lowered.file_name(), &summary, true), outcome))
    }
}

impl Traced {
    /// The totals in words.
    pub fn summary(self, nodes: u64) -> String {
        let cut = if self.is_cut_short {
            "; cut short, so the search is not complete"
        } else {
            ""
        };
        format!(
            "{}, {}{cut}",
            counted(nodes, "node"),
            counted(self.solutions, "solution")
        )
    }
}

impl TraceEvent<'_> {
    /// What the search did.
    pub fn action(&self) -> Action {
        self.step.action
    }

    /// How many choices lead here, its own included.
    pub fn depth(&self) -> usize {
        self.step.depth
    }

    /// The choice that it is about, in words.
    pub fn choice(&self) -> Option<String> {
        let (Action::Choose(choice) | Action::Reject(choice, _) | Action::Unchoose(choice)) =
            self.action()
        else {
            return None;
        };
        Some(match choice {
            Choice::Value(var, test, value)
                if self.program.lowered.variables().domain(var).contains(value) =>
            {
                format!(
                    "{} {} {}",
                    self.program.lowered.var_name(var),
                    test.symbol(),
                    self.program.lowered.value_of(var, value)
                )
            }
            Choice::Value(var, test, value) => {
                format!(
                    "{} {} {value}",
                    self.program.lowered.var_name(var),
                    test.symbol()
                )
            }
            Choice::Move(number) => self.program.move_label(number).into(),
            _ => "a choice".into(),
        })
    }

    fn obstacle(&self) -> Option<Obstacle> {
        if let Action::Reject(_, obstacle) | Action::Fail(obstacle) = self.action() {
            Some(obstacle)
        } else {
            None
        }
    }

    /// Why it leads nowhere, if it does, in words.
    pub fn reason(&self) -> Option<String> {
        Some(match self.obstacle()? {
            Obstacle::Rule(rule) => format!("breaks \"{}\"", self.program.lowered.rule_label(rule)),
            Obstacle::Bound => "cannot beat the best so far".into(),
            Obstacle::Repeat => "repeats a position".into(),
            _ => "leaves a variable no value".into(),
        })
    }

    fn word(&self) -> &'static str {
        match self.action() {
            Action::Start => "start",
            Action::Choose(_) => "choose",
            Action::Reject(..) => "reject",
            Action::Fail(_) => "fail",
            Action::Solve => "solution",
            Action::Unchoose(_) => "unchoose",
        }
    }

    /// The step in words, on one line.
    pub fn text(&self) -> String {
        let mut text = match self.action() {
            Action::Solve => format!("solution {}", self.solutions),
            Action::Fail(_) => "a dead end".into(),
            _ => self.choice().map_or(self.word().into(), |choice| {
                format!("{} {choice}", self.word())
            }),
        };
        text.extend(self.reason().map(|reason| format!(": {reason}")));
        let losers = self.step.ruled_out.chunk_by(|a, b| a.0 == b.0);
        for (at, lost) in losers.clone().take(TUNING.most_variables_named).enumerate() {
            let values: Vec<_> = lost
                .iter()
                .map(|&(var, value)| self.program.lowered.value_of(var, value).to_string())
                .collect();
            text += &format!(
                "{} {} from {}",
                if at == 0 { ", which rules out" } else { ";" },
                values.join(", "),
                self.program.lowered.var_name(lost[0].0)
            );
        }
        let unnamed = losers.count().saturating_sub(TUNING.most_variables_named);
        if unnamed > 0 {
            text += &format!("; and values of {unnamed} more");
        }
        text.replace('\n', " ")
    }

    /// The step as an object.
    pub fn json(&self) -> Json {
        let mut object = json!({"type": self.word(), "depth": self.depth()});
        if let Some(choice) = self.choice() {
            object["choice"] = choice.into();
        }
        if let Some(reason) = self.reason() {
            object["reason"] = reason.into();
        }
        if let Some(Obstacle::Rule(rule)) = self.obstacle() {
            object["rule"] = self.program.lowered.rule_label(rule).into();
        }
        match self.action() {
            Action::Start | Action::Choose(_) => {
                object["removed"] = self
                    .step
                    .ruled_out
                    .iter()
                    .map(|&(var, value)| self.program.fact_json(var, value))
                    .collect()
            }
            Action::Solve => {
                object["values"] = self.program.json(
                    &self
                        .step
                        .values
                        .iter()
                        .flatten()
                        .copied()
                        .collect::<Vec<_>>(),
                )
            }
            _ => {}
        }
        object
    }

    /// The spec's `show` for what is assigned so far, with the rest blank.
    pub fn board(&self) -> Result<Board, Error> {
        self.board_by(Program::partial_board)
    }

    fn board_by(&self, make: MakeBoard) -> Result<Board, Error> {
        let mut board = make(
            self.program,
            &|var| self.step.values[var.index()],
            self.tracing.clues,
            self.tracing.puzzle,
        )?;
        if let Action::Choose(Choice::Value(var, ..)) | Action::Reject(Choice::Value(var, ..), _) =
            self.action()
        {
            board.marks.focus = self.program.lowered.highlight([var].into_iter());
        }
        Ok(board)
    }
}

//! `bt trace`.

use bt_render::dot::{self, SearchTree};
use bt_render::protocol::{Ending, json_line};
use std::ops::ControlFlow;

use bt_compiler::{TraceEvent, Tracing};
use bt_core::Strategy;
use bt_core::trace::Action;

use super::animate::Screen;
use crate::args::{Format, TraceArgs};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Failure, Status};
use crate::invocation::{Case, Invocation, shown};
use crate::output::Out;
use crate::saving::save;
use crate::watchdog;

/// A page or a graph is held whole by whatever shows it, so it has a bound even if none is asked
/// for.
const MOST_STEPS_DRAWN: u64 = 2_000_000;

impl TraceArgs {
    fn text(&self, event: &TraceEvent) -> Result<String, Failure> {
        let is_outcome = matches!(event.action(), Action::Fail(_) | Action::Solve);
        let indent = "  ".repeat(event.depth() + usize::from(is_outcome));
        let mut text = format!("{indent}{}\n", event.text());
        let has_board = if self.boards {
            !is_outcome
        } else {
            matches!(event.action(), Action::Solve)
        };
        if has_board {
            text.extend(
                shown(&event.board()?)
                    .lines()
                    .map(|line| format!("{indent}  {line}").trim_end().to_owned() + "\n"),
            );
        }
        Ok(text)
    }
}

impl Job for TraceArgs {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        let format = self.shared.format;
        let mut tracing = Tracing::default();
        tracing.clues = case.clues;
        tracing.puzzle = case.puzzle;
        tracing.max_moves = self.shared.max_moves;
        tracing.limit = self
            .limit
            .or(self.first.then_some(1))
            .or(self.all.then_some(u64::MAX));
        tracing.max_steps = self
            .max_steps
            .or((self.html.is_some() || format == Format::Dot).then_some(MOST_STEPS_DRAWN));
        if self.takes_one().is_some() {
            watchdog::expect_work_to_save();
        }
        let outcome = if let Some(path) = &self.html {
            let (page, outcome) = case.program.trace_page(tracing, case.options)?;
            save(path, page.as_bytes())?;
            outcome
        } else {
            let mut graph = SearchTree::default();
            let mut failure = None;
            let mut screen = self.animate.then(|| Screen::open(case)).transpose()?;
            if format == Format::Dot {
                out.push(dot::START);
            }
            let mut show = |event: &TraceEvent| {
                let text = match (&mut screen, format) {
                    (Some(screen), _) => return screen.show(event),
                    (None, Format::Json) => json_line(&event.json()),
                    (None, Format::Dot) => graph.lines(
                        event.action(),
                        event.depth(),
                        event.choice(),
                        event.reason(),
                    ),
                    (None, _) => self.text(event)?,
                };
                out.stream(text.as_bytes())?;
                Ok(ControlFlow::Continue(()))
            };
            let outcome = case.program.trace(tracing, case.options, |event| {
                show(event).unwrap_or_else(|error| {
                    failure = Some(error);
                    ControlFlow::Break(())
                })
            });
            if let Some(error) = failure {
                return Err(error);
            }
            case.program.check_trace(outcome.value)?;
            if let Some(screen) = screen {
                screen.finish(&outcome.value.summary(outcome.stats.nodes))?;
            }
            outcome
        };
        let traced = outcome.value;
        let summary = outcome.value.summary(outcome.stats.nodes);
        match format {
            Format::Json => {}
            Format::Dot => out.push(dot::end(&summary)),
            _ => out.push_line(summary),
        }
        let is_none = traced.solutions == 0 && !traced.is_cut_short;
        let ending = if traced.is_cut_short {
            Ending::Stopped
        } else if is_none {
            Ending::None
        } else {
            Ending::Solved
        };
        out.conclude(
            case,
            ending,
            traced.solutions,
            outcome.stopped,
            outcome.stats,
        );
        Ok(if is_none {
            Status::Negative
        } else {
            Status::Done
        })
    }

    fn takes_one(&self) -> Option<&str> {
        self.html
            .as_ref()
            .map(|_| "--html")
            .or(self.animate.then_some("--animate"))
    }
}

pub fn trace(args: &TraceArgs) -> Exit {
    if let Some(strategy @ (Strategy::Bits | Strategy::Learn)) = args.shared.search.strategy {
        return Err(Failure::Usage(
            format!("`{}` cannot be traced", strategy.name()),
            Some("trace `naive` or `propagate`".into()),
        ));
    }
    for_each_puzzle(
        &Invocation::open(&args.shared, &[Format::Json, Format::Dot], None)?,
        args,
    )
}

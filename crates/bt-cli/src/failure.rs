//! Exit statuses, and what goes wrong on the way to one.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use bt_core::{Control, Stop};
use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme};

use crate::progress::without_progress;

/// In the order of their numbers, so that the highest of a batch is its `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Done = 0,
    /// No solution, or a failed test.
    Negative = 1,
    Bad = 2,
    Limited = 3,
    Interrupted = 130,
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Self {
        if stop == Stop::Interrupt {
            Self::Interrupted
        } else {
            Self::Limited
        }
    }
}

#[derive(Debug)]
pub enum Failure {
    Spec(bt_compiler::Error),
    /// A message, and help.
    Usage(String, Option<String>),
    Stopped(Stop),
    Output(io::Error),
}

pub type Exit = Result<Status, Failure>;

impl From<bt_compiler::Error> for Failure {
    fn from(error: bt_compiler::Error) -> Self {
        error.stopped().map_or(Self::Spec(error), Self::Stopped)
    }
}

impl From<bt_core::Unsupported> for Failure {
    fn from(refusal: bt_core::Unsupported) -> Self {
        Self::Usage(refusal.to_string(), Some("leave out `--strategy`".into()))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn say(text: &str) {
    without_progress(|| {
        let _ = io::stderr().write_all(text.as_bytes());
    });
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn rendered(diagnostic: &dyn Diagnostic) -> String {
    let mut theme = if wants_colour(&io::stderr()) {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    theme.characters.error = "error:".into();
    theme.characters.warning = "warning:".into();
    let mut text = String::new();
    let _ = GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .render_report(&mut text, diagnostic);
    text.trim_start_matches([' ', '\n']).to_owned()
}

pub fn incomplete(stop: Stop) -> &'static str {
    match stop {
        Stop::Time => "incomplete: stopped by the time limit\n",
        Stop::Memory => "incomplete: stopped by the memory limit\n",
        _ => "incomplete: interrupted\n",
    }
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into(), None)
    }

    pub fn if_stopped(control: &Control) -> Result<(), Self> {
        control
            .stopped()
            .map_or(Ok(()), |stop| Err(Self::Stopped(stop)))
    }

    /// A stop makes reading fail, which is then no fault of the file.
    pub fn unless_stopped(self, stop: Option<Stop>) -> Self {
        match (&self, stop) {
            (Self::Spec(_) | Self::Usage(..), Some(stop)) => Self::Stopped(stop),
            _ => self,
        }
    }

    pub fn status(&self) -> Status {
        match self {
            Self::Stopped(stop) => (*stop).into(),
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Done,
            _ => Status::Bad,
        }
    }

    /// What standard error is told.
    pub fn text(&self) -> String {
        match self {
            Self::Spec(error) => error
                .reports()
                .iter()
                .map(|report| rendered(report))
                .collect::<Vec<_>>()
                .join("\n"),
            Self::Usage(message, help) => rendered(&miette::MietteDiagnostic {
                help: help.clone(),
                ..miette::MietteDiagnostic::new(message)
            }),
            Self::Stopped(stop) => incomplete(*stop).into(),
            // Whoever was reading has all that they wanted.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => String::new(),
            Self::Output(error) => Self::usage(format!("cannot write the output: {error}")).text(),
        }
    }

    pub fn report(self) -> Status {
        say(&self.text());
        self.status()
    }
}

pub fn cannot(verb: &str, path: &Path, error: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("cannot {verb} {}: {error}", path.display()))
}

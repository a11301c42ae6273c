//! Errors and warnings, and the files that they point into.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bt_core::Stop;
use bt_syntax::SyntaxError;
use bt_syntax::ast::Span;
use miette::{LabeledSpan, NamedSource, Severity, SourceCode};

/// A problem as a pass finds it, before its file is looked up. It is boxed to keep results small.
#[derive(Clone, Debug)]
pub struct Fault(Box<FaultData>);

#[derive(Clone, Debug)]
pub struct FaultData {
    /// `None` where the message itself names the place.
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
    /// The loop values and calls that led here, innermost first.
    pub trail: Vec<String>,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A statement was broken off for a forecast of its size. It is never reported.
    Wide,
    Mistake,
    /// The spec has refused its data, so that nothing after it is worth reporting.
    Refused,
    /// An operation has no value here, which makes the nearest bool false.
    Undefined,
    /// The value depends on a variable that a partial assignment leaves open.
    Unknown,
    /// A limit is reached, so that nothing after it is worth reporting.
    Limit,
    Stopped(Stop),
}

pub type Checked<T> = Result<T, Fault>;

impl Fault {
    pub fn new(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self(Box::new(FaultData {
            span: span.into(),
            message: message.into(),
            help: None,
            trail: Vec::new(),
            cause: Cause::Mistake,
        }))
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn maybe_help(self, help: Option<String>) -> Self {
        match help {
            Some(help) => self.help(help),
            None => self,
        }
    }

    pub fn caused(mut self, cause: Cause) -> Self {
        self.cause = cause;
        self
    }

    pub fn within(mut self, step: impl FnOnce() -> String) -> Self {
        if matches!(self.cause, Cause::Mistake | Cause::Refused) && self.trail.len() < 8 {
            self.trail.push(step());
        }
        self
    }
}

impl Deref for Fault {
    type Target = FaultData;

    fn deref(&self) -> &FaultData {
        &self.0
    }
}

impl DerefMut for Fault {
    fn deref_mut(&mut self) -> &mut FaultData {
        &mut self.0
    }
}

impl From<SyntaxError> for Fault {
    fn from(error: SyntaxError) -> Self {
        Self::new(error.span, error.message).maybe_help(error.help)
    }
}

/// Help that names whichever of `known` is most like `name`, if any is close.
pub(crate) fn did_you_mean<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let lower = name.to_lowercase();
    let distances = known.into_iter().map(|known| {
        (
            strsim::damerau_levenshtein(&known.to_lowercase(), &lower),
            known,
        )
    });
    let is_close = |&(distance, known): &(usize, &str)| {
        distance <= (name.chars().count() / 3).max(1) && distance < known.len()
    };
    distances
        .filter(|_| name.len() < 100)
        .filter(is_close)
        .min()
        .map(|(_, known)| format!("did you mean `{known}`?"))
}

/// The word that a text which ends in such help names.
pub(crate) fn suggestion(text: &str) -> Option<&str> {
    let (_, question) = text.rsplit_once("did you mean ")?;
    question.split_once('`')?.1.strip_suffix("`?")
}

pub type SourceText = Arc<NamedSource<String>>;

/// The texts that spans point into, by file number.
#[derive(Clone, Debug, Default)]
pub struct Sources(pub Vec<SourceText>);

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) -> u32 {
        self.0
            .push(Arc::new(NamedSource::new(name, text.to_owned())));
        self.0.len() as u32 - 1
    }

    pub fn text(&self, span: Span) -> &str {
        &self.0[span.file as usize].inner()[span.start as usize..span.end as usize]
    }

    /// `file:line:column` of a span's start.
    pub fn place(&self, span: Span) -> String {
        let before = self.text(Span {
            start: 0,
            end: span.start,
            ..span
        });
        let column = before.rsplit('\n').next().unwrap_or("").chars().count() + 1;
        format!(
            "{}:{}:{column}",
            self.0[span.file as usize].name(),
            before.matches('\n').count() + 1
        )
    }

    pub fn report(&self, Fault(fault): Fault, severity: Severity) -> Report {
        let trail: Vec<_> = fault.trail.iter().rev().map(String::as_str).collect();
        let label = (!trail.is_empty()).then(|| format!("at {}", trail.join(", ")));
        // A line too long to show is named instead.
        let is_showable = |span: &Span| {
            let text = self.0[span.file as usize].inner();
            let before = text[..span.start as usize].rsplit('\n').take(2);
            let after = text[span.start as usize..].split('\n').take(2);
            before.chain(after).all(|line| line.len() < 2000)
        };
        let place = fault.span.filter(is_showable).map(|span| {
            let shown = self.text(span).lines().next().unwrap_or("").len();
            (
                self.0[span.file as usize].clone(),
                LabeledSpan::new(label, span.start as usize, shown),
            )
        });
        let message = match fault.span {
            Some(span) if place.is_none() => format!("{}: {}", self.place(span), fault.message),
            _ => fault.message,
        };
        Report {
            severity,
            message,
            help: fault.help,
            place,
            span: fault.span,
        }
    }

    pub fn error(&self, faults: impl IntoIterator<Item = Fault>) -> Error {
        let mut error = Error {
            reports: Vec::new(),
            stopped: None,
        };
        for fault in faults {
            if let Cause::Stopped(stop) = fault.cause {
                error.stopped = Some(stop);
            }
            error.reports.push(self.report(fault, Severity::Error));
        }
        error
    }
}

/// One error or warning. As a [`miette::Diagnostic`] it shows its place in the source.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    pub(crate) place: Option<(SourceText, LabeledSpan)>,
    pub(crate) span: Option<Span>,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Report {}

impl miette::Diagnostic for Report {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&*self.place.as_ref()?.0)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(std::iter::once(self.place.as_ref()?.1.clone())))
    }
}

/// Why a spec or a puzzle was refused: one or more reports.
#[derive(Clone, Debug)]
pub struct Error {
    reports: Vec<Report>,
    stopped: Option<Stop>,
}

impl Error {
    /// Each thing that is wrong.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// The reason, if the work was stopped rather than found wrong.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .reports
                .iter()
                .map(Report::to_string)
                .collect::<Vec<_>>()
                .join("\n"),
        )
    }
}

impl std::error::Error for Error {}

//! Errors and warnings, each at a place in the spec's own file.

use crate::lowered::Lowered;
use bt_syntax::ast::Span;
use miette::Severity;

use super::Analysis;
use crate::error::{Fault, Report, suggestion};
use crate::tuning::TUNING;

#[derive(Clone)]
pub struct Problem {
    pub is_error: bool,
    /// For one in another file, the `include` that leads there. `None` if it has no place.
    pub span: Option<Span>,
    /// With its help, on further lines.
    pub message: String,
    /// Where it is, if that is in another file.
    pub elsewhere: Option<Span>,
    /// A text to write in the place of `span`.
    pub fix: Option<String>,
}

impl Analysis {
    pub(super) fn errors(&self, mut faults: Vec<Fault>) -> Vec<Problem> {
        faults.sort_by_key(|fault| fault.span);
        faults.truncate(TUNING.most_problems_shown);
        self.problems_of(self.sources.error(faults).reports())
    }

    pub(super) fn warnings(&self, faults: &[Fault]) -> Vec<Problem> {
        let shown = faults.iter().filter(|_| self.has_variables());
        let report = |fault: &Fault| self.sources.report(fault.clone(), Severity::Warning);
        let reports: Vec<_> = shown.take(TUNING.most_problems_shown).map(report).collect();
        self.problems_of(&reports)
    }

    /// Those of the expanded spec, which include the ones that were known before.
    pub fn warnings_of(&self, lowered: &Lowered) -> Vec<Problem> {
        if self.has_variables() {
            self.problems_of(&lowered.warnings())
        } else {
            Vec::new()
        }
    }

    /// `reports` come from compiling the same text.
    pub fn problems_of(&self, reports: &[Report]) -> Vec<Problem> {
        let shown = reports.iter().take(TUNING.most_problems_shown);
        shown.map(|report| self.problem(report)).collect()
    }

    fn problem(&self, report: &Report) -> Problem {
        let mut problem = Problem {
            is_error: report.severity == Severity::Error,
            span: None,
            message: report.message.clone(),
            elsewhere: None,
            fix: None,
        };
        if let Some(trail) = report.place.as_ref().and_then(|place| place.1.label()) {
            problem.message += &format!(", {trail}");
        }
        if let Some(help) = &report.help {
            problem.message += &format!("\n{help}");
        }
        let is_known = |span: &Span| (span.file as usize) < self.sources.0.len();
        let Some(mut span) = report.span.filter(is_known) else {
            return problem;
        };
        let text = self.sources.text(span);
        span.end = span.start + text.lines().next().map_or(0, str::len) as u32;
        if span.file == 0 {
            let word = suggestion(report.help.as_ref().unwrap_or(&report.message));
            let quote = if text.starts_with('"') { "\"" } else { "" };
            problem.fix = word.map(|word| format!("{quote}{word}{quote}"));
        } else {
            problem.elsewhere = Some(span);
            problem
                .message
                .insert_str(0, &format!("{}: ", self.sources.place(span)));
        }
        // A file is first included by one with a lower number.
        while let Some(include) = self
            .trail
            .includes
            .iter()
            .find(|own| own.1 == span.file && span.file > 0)
        {
            span = include.0;
        }
        problem.span = Some(span);
        problem
    }
}

//! Errors and warnings, and their quick fixes.

use bt_lower::analysis::Problem;
use ls_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, Range, TextEdit, Uri, WorkspaceEdit,
};

use crate::checking::Check;
use crate::tuning::TUNING;
use crate::view::View;

fn plain(range: Range, severity: DiagnosticSeverity, message: String) -> Diagnostic {
    Diagnostic {
        range,
        severity: Some(severity),
        source: Some("bt".into()),
        message,
        ..Default::default()
    }
}

fn diagnostic(view: &View, problem: &Problem) -> Diagnostic {
    let severity = if problem.is_error {
        DiagnosticSeverity::ERROR
    } else {
        DiagnosticSeverity::WARNING
    };
    let range = view.lines.range(problem.span.unwrap_or_default());
    let related = |location| {
        let message = "the place in the included file".into();
        vec![DiagnosticRelatedInformation { location, message }]
    };
    Diagnostic {
        related_information: problem
            .elsewhere
            .and_then(|span| view.location(span))
            .map(related),
        ..plain(range, severity, problem.message.clone())
    }
}

pub fn diagnostics(view: &View, check: &Check) -> Vec<Diagnostic> {
    let problems = match &check.expanded {
        Some(expanded) => &expanded.problems,
        None => &view.analysis.problems,
    };
    let mut all: Vec<_> = problems.iter().map(|own| diagnostic(view, own)).collect();
    if check.was_given_up {
        let message = format!(
            "this spec takes more than {} s to expand, so only its names and types are checked here\n`bt check` does the rest",
            TUNING.longest_expansion.as_secs()
        );
        all.push(plain(
            Range::default(),
            DiagnosticSeverity::INFORMATION,
            message,
        ));
    }
    all
}

/// Those for the lines of `range`.
pub fn quick_fixes(view: &View, uri: &Uri, range: Range) -> Vec<CodeActionOrCommand> {
    let mut actions = Vec::new();
    for problem in &view.analysis.problems {
        let Some(fix) = &problem.fix else {
            continue;
        };
        let diagnostic = diagnostic(view, problem);
        if !(range.start.line..=range.end.line).contains(&diagnostic.range.start.line) {
            continue;
        }
        let edits = vec![TextEdit::new(diagnostic.range, fix.clone())];
        actions.push(CodeActionOrCommand::CodeAction(CodeAction {
            title: format!("Change to `{fix}`"),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostic]),
            edit: Some(WorkspaceEdit::new([(uri.clone(), edits)].into())),
            is_preferred: Some(true),
            ..Default::default()
        }));
    }
    actions
}

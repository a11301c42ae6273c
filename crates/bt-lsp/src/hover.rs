//! What is said of the word under the pointer.

use bt_lower::analysis::{Declaration, Expanded, Kind, Target, Term};
use bt_syntax::ast::Span;
use ls_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::keywords::STATEMENTS;
use crate::tuning::TUNING;
use crate::view::{View, Within};

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent {
        kind: MarkupKind::Markdown,
        value,
    }
}

pub fn of_term(term: &Term) -> String {
    format!("```bt\n{}\n```\n\n{}", term.usage, term.about)
}

/// The start of a statement's text.
fn quoted(text: &str) -> String {
    let mut quoted = String::new();
    for (at, line) in text.lines().enumerate() {
        if at == TUNING.most_lines_quoted || line.len() > 200 {
            return quoted
                + &line[..line.floor_char_boundary(if at == 0 { 200 } else { 0 })]
                + "    ...\n";
        }
        quoted += &format!("{line}\n");
    }
    quoted
}

/// The comment on the lines just above a statement, or after it on its line.
fn comment(view: &View, statement: Span) -> String {
    let text = view.analysis.sources.0[statement.file as usize].inner();
    let mut lines = text[..statement.start as usize].rsplit('\n').map(str::trim);
    let starts_line = lines.next() == Some("");
    let mut found: Vec<_> = lines
        .map_while(|line| line.strip_prefix('#').filter(|_| starts_line))
        .collect();
    found.reverse();
    let after = text[statement.end as usize..].lines().next();
    found.extend(after.and_then(|rest| rest.trim().strip_prefix('#')));
    found
        .iter()
        .map(|line| line.trim())
        .collect::<Vec<_>>()
        .join("\n")
}

fn of_declaration(view: &View, own: &Declaration, expanded: Option<&Expanded>) -> String {
    let statement = quoted(view.analysis.sources.text(own.statement));
    let mut parts = vec![format!("```bt\n{statement}```")];
    if let Some(type_name) = &own.type_name {
        let verb = if own.kind == Kind::Function {
            "gives"
        } else {
            "is"
        };
        parts.push(format!("`{}` {verb} {type_name}.", own.name.text));
    }
    let sizes = expanded.and_then(|expanded| expanded.sizes.get(&own.name.id));
    parts.extend(sizes.into_iter().flatten().cloned());
    if own.kind != Kind::Local {
        parts.extend(Some(comment(view, own.statement)).filter(|text| !text.is_empty()));
    }
    parts.join("\n\n")
}

pub fn hover(view: &View, offset: u32, expanded: Option<&Expanded>) -> Option<Hover> {
    let word = view.word_at(offset);
    let text = match view.analysis.mention_at(offset).map(|own| own.target) {
        Some(Target::Declared(id)) => {
            of_declaration(view, view.analysis.declaration(id)?, expanded)
        }
        Some(Target::BuiltIn(term)) => of_term(&term),
        None if view.within(offset) == Within::Code => {
            let name = view.analysis.sources.text(word);
            of_term(STATEMENTS.iter().find(|term| term.name == name)?)
        }
        None => return None,
    };
    Some(Hover {
        contents: HoverContents::Markup(markdown(text)),
        range: Some(view.lines.range(word)),
    })
}

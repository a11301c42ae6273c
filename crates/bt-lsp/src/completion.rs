//! The words that could be written at a place. The editor picks those that match what is typed.

use std::collections::HashSet;

use bt_lower::analysis::{Declaration, Kind, Term, functions_and_values, marks};
use bt_readers::{GENRES, Reader};
use ls_types::{
    CompletionItem, CompletionItemKind as ItemKind, CompletionTextEdit, Documentation, Range,
    TextEdit,
};

use crate::hover::markdown;
use crate::keywords::{AIMS, MEASURES, OPERATORS, STATEMENTS};
use crate::view::{View, Within};

fn plain(label: &str, kind: ItemKind) -> CompletionItem {
    CompletionItem {
        label: label.into(),
        kind: Some(kind),
        ..Default::default()
    }
}

fn keywords(words: &[&str]) -> Vec<CompletionItem> {
    words
        .iter()
        .map(|word| plain(word, ItemKind::KEYWORD))
        .collect()
}

fn of_term(term: Term, kind: ItemKind) -> CompletionItem {
    CompletionItem {
        detail: Some(term.usage.into()),
        documentation: Some(Documentation::MarkupContent(markdown(term.about.into()))),
        ..plain(term.name, kind)
    }
}

fn of_declaration(own: &Declaration) -> CompletionItem {
    let kind = match own.kind {
        Kind::Param | Kind::Let | Kind::Local => ItemKind::CONSTANT,
        Kind::Function => ItemKind::FUNCTION,
        Kind::Enum => ItemKind::ENUM,
        Kind::Member => ItemKind::ENUM_MEMBER,
        Kind::Variable => ItemKind::VARIABLE,
    };
    CompletionItem {
        detail: own.type_name.clone(),
        ..plain(&own.name.text, kind)
    }
}

/// For the text of an `include` or a `genre`. Each replaces all that follows the quote.
fn in_text(view: &View, offset: u32) -> Vec<CompletionItem> {
    let Some((head, typed)) = view.line_before(offset).split_once('"') else {
        return Vec::new();
    };
    let names: Vec<_> = match head.trim() {
        "include" => bt_specs::paths_to_include().collect(),
        "genre" => GENRES.iter().map(|genre| genre.name.to_owned()).collect(),
        _ => Vec::new(),
    };
    let [start, end] = [typed.len(), 0].map(|back| view.lines.position(offset as usize - back));
    let item = |name: String| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(
            Range::new(start, end),
            name.clone(),
        ))),
        ..plain(&name, ItemKind::FILE)
    };
    names.into_iter().map(item).collect()
}

fn in_code(view: &View, offset: u32) -> Vec<CompletionItem> {
    let word = view.word_at(offset);
    let line = view.line_before(word.start);
    let statement = line.rsplit([';', '{', '}']).next().unwrap_or("").trim();
    let mut items = Vec::new();
    match statement.split_whitespace().next() {
        _ if statement == "draw" => {
            return marks()
                .map(|mark| of_term(mark, ItemKind::FUNCTION))
                .collect();
        }
        _ if statement == "solve" => return keywords(AIMS),
        _ if statement == "expect" => return keywords(MEASURES),
        Some("param") if statement.ends_with(':') && !statement.contains('=') => {
            return keywords(&Reader::ALL.map(|reader| reader.1));
        }
        None => items.extend(
            STATEMENTS
                .iter()
                .map(|&term| of_term(term, ItemKind::KEYWORD)),
        ),
        Some(_) => {}
    }
    items.extend(view.analysis.in_scope(offset).map(of_declaration));
    for term in functions_and_values() {
        let is_function = term.usage != term.name;
        items.push(of_term(
            term,
            if is_function {
                ItemKind::FUNCTION
            } else {
                ItemKind::CONSTANT
            },
        ));
    }
    items.extend(keywords(OPERATORS));
    let typed = view.analysis.sources.text(word);
    for other in view.analysis.unparsed_words(offset) {
        if other != typed && !STATEMENTS.iter().any(|term| term.name == other) {
            items.push(plain(other, ItemKind::TEXT));
        }
    }
    // An inner name hides an outer one.
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(item.label.clone()));
    items
}

pub fn completions(view: &View, offset: u32) -> Vec<CompletionItem> {
    match view.within(offset) {
        Within::Code => in_code(view, offset),
        Within::Text => in_text(view, offset),
        Within::Comment => Vec::new(),
    }
}

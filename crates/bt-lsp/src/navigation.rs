//! Going to a name's declaration or its uses, and a spec's outline.

use bt_lower::analysis::{Kind, Target};
use bt_syntax::ast::Span;
use ls_types::{DocumentSymbol, Location, SymbolKind};

use crate::view::View;

/// That of a name, or the start of the file that an `include` names.
pub fn definition(view: &View, offset: u32) -> Option<Location> {
    let analysis = view.analysis;
    if let Some(file) = analysis.included_at(offset) {
        return view.location(Span {
            file,
            ..Span::default()
        });
    }
    let Target::Declared(id) = analysis.mention_at(offset)?.target else {
        return None;
    };
    view.location(analysis.declaration(id)?.name.span)
}

/// The uses of a name in the spec and in what it includes.
pub fn references(view: &View, offset: u32, with_declaration: bool) -> Option<Vec<Location>> {
    let analysis = view.analysis;
    let target = analysis.mention_at(offset)?.target;
    let left_out = match target {
        Target::Declared(id) if !with_declaration => Some(analysis.declaration(id)?.name.span),
        _ => None,
    };
    let all = analysis.mentions.iter();
    let uses = all.filter(|own| own.target == target && Some(own.span) != left_out);
    Some(uses.filter_map(|own| view.location(own.span)).collect())
}

fn symbol(view: &View, name: Span, whole: Span, kind: SymbolKind) -> DocumentSymbol {
    let text = view.analysis.sources.text(name);
    let unquoted = text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    #[expect(deprecated, reason = "the field has no default")]
    DocumentSymbol {
        // Editors refuse a blank name.
        name: unquoted
            .filter(|own| !own.trim().is_empty())
            .unwrap_or(text)
            .into(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: view.lines.range(whole),
        selection_range: view.lines.range(name),
        children: None,
    }
}

/// The top-level names, the rules with labels and the moves, in the order of the text.
pub fn outline(view: &View) -> Vec<DocumentSymbol> {
    let mut symbols: Vec<DocumentSymbol> = Vec::new();
    let all = view.analysis.declarations.iter();
    for own in all.filter(|own| own.scope.is_none() && own.statement.file == 0) {
        let (kind, whole) = match own.kind {
            Kind::Param => (SymbolKind::PROPERTY, own.statement),
            Kind::Let | Kind::Local => (SymbolKind::CONSTANT, own.statement),
            Kind::Function => (SymbolKind::FUNCTION, own.statement),
            Kind::Enum => (SymbolKind::ENUM, own.statement),
            Kind::Member => (SymbolKind::ENUM_MEMBER, own.name.span),
            Kind::Variable => (SymbolKind::VARIABLE, own.statement),
        };
        let mut symbol = symbol(view, own.name.span, whole, kind);
        symbol.detail.clone_from(&own.type_name);
        match symbols.last_mut().filter(|_| own.kind == Kind::Member) {
            Some(family) => family.children.get_or_insert_default().push(symbol),
            None => symbols.push(symbol),
        }
    }
    for own in &view.analysis.headings {
        let kind = if own.is_move {
            SymbolKind::EVENT
        } else {
            SymbolKind::BOOLEAN
        };
        symbols.push(symbol(view, own.label, own.statement, kind));
    }
    symbols.sort_by_key(|symbol| symbol.selection_range.start);
    symbols
}

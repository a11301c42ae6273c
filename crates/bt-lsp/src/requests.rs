//! Which requests are answered, and by what.

use bt_lower::analysis::Expanded;
use ls_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request,
};
use ls_types::{
    CompletionOptions, OneOf, Position, PrepareRenameResponse, Range, RenameOptions,
    ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions, TextDocumentSyncSaveOptions,
    TextEdit,
};
use serde_json::{Value as Json, json};

use crate::messages::{Answer, ErrorCode, Refusal};
use crate::positions::Lines;
use crate::view::View;
use crate::{completion, diagnostics, hover, navigation, rename};

pub const METHODS: [&str; 9] = [
    HoverRequest::METHOD,
    Completion::METHOD,
    GotoDefinition::METHOD,
    References::METHOD,
    DocumentSymbolRequest::METHOD,
    Formatting::METHOD,
    CodeActionRequest::METHOD,
    PrepareRenameRequest::METHOD,
    Rename::METHOD,
];

pub fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions::default()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        ..Default::default()
    }
}

fn typed<R: Request>(
    params: Json,
    handle: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Answer {
    let params = serde_json::from_value(params)
        .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    let result = handle(params).map_err(|reason| (ErrorCode::RequestFailed, reason))?;
    Ok(json!(result))
}

/// `None` for a text with a syntax error, which is already marked, or with a character that stands
/// for bytes that could not be decoded, which an edit would lose.
fn formatting(text: &str) -> Option<Vec<TextEdit>> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    let formatted = bt_lower::load::formatted("", text).ok()?;
    let whole = Range::new(Position::new(0, 0), Lines::of(text).position(text.len()));
    Some(Vec::from_iter(
        (formatted != text).then(|| TextEdit::new(whole, formatted)),
    ))
}

/// Answers a request about one spec, whose text in the editor is `text`.
pub fn answer(
    method: &str,
    params: Json,
    view: &View,
    text: &str,
    expanded: Option<&Expanded>,
) -> Answer {
    let at = |place: ls_types::TextDocumentPositionParams| view.lines.offset(place.position);
    match method {
        HoverRequest::METHOD => typed::<HoverRequest>(params, |own| {
            Ok(hover::hover(
                view,
                at(own.text_document_position_params),
                expanded,
            ))
        }),
        Completion::METHOD => typed::<Completion>(params, |own| {
            Ok(Some(
                completion::completions(view, at(own.text_document_position)).into(),
            ))
        }),
        GotoDefinition::METHOD => typed::<GotoDefinition>(params, |own| {
            Ok(navigation::definition(view, at(own.text_document_position_params)).map(Into::into))
        }),
        References::METHOD => typed::<References>(params, |own| {
            let offset = at(own.text_document_position);
            Ok(navigation::references(
                view,
                offset,
                own.context.include_declaration,
            ))
        }),
        DocumentSymbolRequest::METHOD => {
            typed::<DocumentSymbolRequest>(params, |_| Ok(Some(navigation::outline(view).into())))
        }
        Formatting::METHOD => typed::<Formatting>(params, |_| Ok(formatting(text))),
        CodeActionRequest::METHOD => typed::<CodeActionRequest>(params, |own| {
            Ok(Some(diagnostics::quick_fixes(
                view,
                &own.text_document.uri,
                own.range,
            )))
        }),
        PrepareRenameRequest::METHOD => typed::<PrepareRenameRequest>(params, |own| {
            let offset = at(own);
            rename::renamable(view, offset)?;
            Ok(Some(PrepareRenameResponse::Range(
                view.lines.range(view.word_at(offset)),
            )))
        }),
        Rename::METHOD => typed::<Rename>(params, |own| {
            rename::rename(view, at(own.text_document_position), &own.new_name).map(Some)
        }),
        _ => Err(unknown(method)),
    }
}

pub fn unknown(method: &str) -> Refusal {
    (
        ErrorCode::MethodNotFound,
        format!("bt does not answer `{method}`"),
    )
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::files::{Files, Open};

    const SLIPS: [&str; 18] = [
        "", "", "{", "}", "(", "]", ";", "\"", "\"\"\"", "#", "\n", "\r", "é", "😀", "\u{feff}",
        " else ", "\\", "\u{2003}",
    ];

    fn half_written(text: &str, random: &mut ChaCha8Rng) -> String {
        let mut text = text.to_owned();
        for _ in 0..random.random_range(1..4) {
            let start = text.floor_char_boundary(random.random_range(0..=text.len()));
            let length = *[0, 0, 1, 5, 40, text.len()].choose(random).unwrap();
            let end = text.floor_char_boundary(start + length);
            text.replace_range(start..end, SLIPS.choose(random).unwrap());
        }
        text
    }

    /// A panic would end the server in the middle of someone's typing.
    #[test]
    fn every_request_is_answered_anywhere_in_a_half_written_spec() {
        let cases = std::env::var("BT_CASES").map_or(1, |factor| factor.parse().unwrap());
        let random = &mut ChaCha8Rng::seed_from_u64(1);
        let name = "untitled:spec";
        for _ in 0..400 * cases {
            let text = half_written(bt_specs::BUILT_IN.choose(random).unwrap().1, random);
            let mut files = Files::default();
            let (uri, shared) = (name.parse().unwrap(), text.as_str().into());
            files.open.insert(name.into(), Open { uri, text: shared });
            let analysis = files.analyse(name, &files.text(name).unwrap());
            let view = View::new(&files, &analysis);
            let has_error = analysis.problems.iter().any(|own| own.is_error);
            assert_eq!(has_error, analysis.spec().is_none(), "{text}");
            for problem in &analysis.problems {
                view.lines.range(problem.span.unwrap_or_default());
            }
            for method in METHODS {
                let offset = text.floor_char_boundary(random.random_range(0..=text.len()));
                let position = view.lines.position(offset);
                let params = json!({
                    "textDocument": {"uri": name},
                    "position": position,
                    "range": {"start": position, "end": position},
                    "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1},
                    "options": {"tabSize": 4, "insertSpaces": true},
                    "newName": "fresh",
                });
                if let Err((_, refusal)) = answer(method, params, &view, &text, None) {
                    assert!(
                        [PrepareRenameRequest::METHOD, Rename::METHOD].contains(&method)
                            && !refusal.contains("clash"),
                        "{refusal}\n{text}"
                    );
                }
            }
        }
    }
}

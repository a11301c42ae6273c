//! Refusing text that nests too deeply, before the recursive parser sees it.

use crate::SyntaxError;
use crate::ast::Span;

/// How deeply brackets, blocks, `if`s and prefix operators may nest.
pub const DEEPEST: usize = 200;

#[derive(PartialEq)]
enum Open {
    Bracket,
    If,
    /// The last branch of an `if`, which runs to the end of what encloses it.
    Else,
    Text,
}

pub(crate) fn too_deep(span: Span) -> SyntaxError {
    SyntaxError::new(
        span,
        format!("this is nested more than {DEEPEST} levels deep"),
    )
    .help("give the inner parts names with `let` or `def`")
}

pub(crate) fn check(file: u32, text: &str) -> Result<(), SyntaxError> {
    let mut open = Vec::new();
    let mut at = 0;
    let mut after_else = false;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let mut length = first.len_utf8();
        let end_branches = |open: &mut Vec<Open>| {
            while open
                .pop_if(|last| matches!(last, Open::If | Open::Else))
                .is_some()
            {}
        };
        if open.last() == Some(&Open::Text) {
            match first {
                _ if ["{{", "\\\"", "\\\\"]
                    .iter()
                    .any(|escape| rest.starts_with(escape)) =>
                {
                    length = 2
                }
                '{' => open.push(Open::Bracket),
                '"' | '\n' | '\r' => {
                    open.pop();
                }
                _ => {}
            }
        } else if let Some(raw) = rest.strip_prefix("\"\"\"") {
            length = raw.find("\"\"\"").map_or(rest.len(), |end| end + 6);
        } else if first == '#' {
            length = rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else if !first.is_whitespace() {
            let word = rest
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or("");
            length = length.max(word.len());
            match (word, first) {
                ("if", _) => {
                    open.pop_if(|last| after_else && *last == Open::Else);
                    open.push(Open::If);
                }
                ("else", _) => {
                    while open.pop_if(|last| *last == Open::Else).is_some() {}
                    open.pop_if(|last| *last == Open::If);
                    open.push(Open::Else);
                }
                (_, '"') => open.push(Open::Text),
                (_, '(' | '[') => open.push(Open::Bracket),
                (_, '{') => {
                    end_branches(&mut open);
                    open.push(Open::Bracket);
                }
                (_, ')' | ']' | '}') => {
                    end_branches(&mut open);
                    open.pop();
                }
                (_, ',' | ';') => end_branches(&mut open),
                _ => {}
            }
            after_else = word == "else";
        }
        if open.len() > DEEPEST {
            return Err(too_deep(Span {
                file,
                start: at as u32,
                end: (at + length) as u32,
            }));
        }
        at += length;
    }
    Ok(())
}

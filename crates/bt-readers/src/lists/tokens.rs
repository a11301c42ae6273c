//! Cutting a line of JSON, Python or the like into brackets and values.

use crate::decode::Line;
use crate::{Cell, Position};

pub(crate) enum Token {
    Open(char, Position),
    Close,
    /// A value with a colon after it.
    Key(Cell),
    /// A text without its quotes; an empty one for `null` or `None`.
    Value(Cell),
}

fn unescaped(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|&next| character == '\\' && "\\\"'/n".contains(next));
        plain.push(match escaped {
            Some('n') => '\n',
            Some(other) => other,
            None => character,
        });
    }
    plain
}

/// The length of the quoted text that `rest` starts with, and that of what is between its quotes.
fn quoted_lengths(rest: &str, quote: char) -> (usize, usize) {
    let mut is_escaped = false;
    for (at, character) in rest.char_indices().skip(1) {
        // Kakuro's `"4\"` ends with a backslash that escapes nothing.
        let ends_item = || rest[at + 1..].starts_with([',', ']']) && rest[..at].len() <= 4;
        if character == quote && (!is_escaped || ends_item()) {
            return (at + 1, at - 1);
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    (rest.len(), rest.len() - 1)
}

/// The tokens of a line from its byte `start` up to any comment.
pub(crate) fn tokens(line: &Line, start: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = &line.text[start..];
    let mut position = line.position_of(rest);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        match first {
            '#' => break,
            '/' if rest.starts_with("//") => break,
            '[' | '{' | '(' => tokens.push(Token::Open(first, position)),
            ']' | '}' | ')' => tokens.push(Token::Close),
            ':' => match tokens.pop() {
                Some(Token::Value(key)) => tokens.push(Token::Key(key)),
                other => tokens.extend(other),
            },
            '"' | '\'' => {
                let (whole, inner) = quoted_lengths(rest, first);
                length = whole;
                let inside = Position {
                    column: position.column + 1,
                    ..position
                };
                tokens.push(Token::Value(Cell::new(unescaped(&rest[1..=inner]), inside)));
            }
            _ if first.is_whitespace() || ",;".contains(first) => {}
            _ => {
                let end = rest.find(|c: char| c.is_whitespace() || ",;:[]{}()".contains(c));
                length = end.unwrap_or(rest.len());
                let text = crate::cells::without_point(&rest[..length]);
                tokens.push(Token::Value(crate::cells::unquoted(text, position)));
            }
        }
        position.column += rest[..length].chars().count() as u32;
        rest = &rest[length..];
    }
    tokens
}

//! Saying in plain words why a text does not parse.

use crate::habits::token;
use pest::error::{Error, ErrorVariant, InputLocation};

use crate::ast::Span;
use crate::{Rule, habits};

/// A place where a text is not the bt language.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// Where.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl SyntaxError {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self {
            span,
            message: message.into(),
            help: None,
        }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

/// What can be expected, most telling first. Only the first that applies is named.
const EXPECTED: [(Rule, &str); 23] = [
    (Rule::reader, "a reader, such as `grid` or `lines`"),
    (
        Rule::aim,
        "`first`, `all`, `count`, `shortest`, `minimize` or `maximize`",
    ),
    (Rule::measure, "`count`, `best` or `solvable`"),
    (Rule::k_then, "`then`"),
    (Rule::semicolon, "`;`"),
    (Rule::close_brace, "a statement or `}`"),
    (Rule::close_fill, "`}`"),
    (Rule::open_brace, "`{`"),
    (Rule::integer, "a value"),
    (Rule::expr, "a value"),
    (Rule::close_paren, "`,` or `)`"),
    (Rule::close_bracket, "`,` or `]`"),
    (Rule::k_else, "`else`"),
    (Rule::k_in, "`in`"),
    (Rule::equals, "`=`"),
    (Rule::colon, "`:`"),
    (Rule::open_paren, "`(`"),
    (Rule::k_param, "a statement"),
    (Rule::name, "a name"),
    (Rule::pattern, "a name"),
    (Rule::clause, "a name"),
    (Rule::text, "a text in quotes"),
    (Rule::EOI, "the end of the value"),
];

/// Describes the failure to parse `text` from `outer`, in the innermost statement at `start`.
pub(crate) fn describe(
    file: u32,
    text: &str,
    [outer, start]: [usize; 2],
    error: &Error<Rule>,
) -> SyntaxError {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => &positives[..],
        ErrorVariant::CustomError { .. } => &[],
    };
    let (before, rest) = text.split_at(outer + at);
    let found = token(rest);
    let span = |from: usize, length: usize| Span {
        file,
        start: from as u32,
        end: (from + length) as u32,
    };
    let here = span(before.len(), found.len());

    if rules.contains(&Rule::close_quote) {
        return match found {
            "\\" => SyntaxError::new(here, "this is not an escape")
                .help("a text knows `\\\"`, `\\\\` and `\\n`"),
            "}" => SyntaxError::new(here, "this `}` closes nothing")
                .help("write `}}` for the character itself"),
            _ => SyntaxError::new(
                span(before.rfind('"').unwrap_or(0), 1),
                "this text is not closed on its line",
            )
            .help("end it with `\"`; a text of several lines goes between `\"\"\"` and `\"\"\"`"),
        };
    }
    if rest.starts_with("\"\"\"") && !rest[3..].contains("\"\"\"") {
        return SyntaxError::new(span(before.len(), 3), "this `\"\"\"` block is never closed");
    }
    let first_word = token(&text[start..]);
    let is_unknown_word =
        first_word.starts_with(char::is_alphabetic) && !habits::STATEMENTS.contains(&first_word);
    let stops_early = before.len()
        <= text.len() - text[start + first_word.len()..].trim_start().len()
        || before.trim_end().ends_with(']');
    if is_unknown_word
        && stops_early
        && !habits::updates(rest)
        && rules.contains(&Rule::equals)
        && !rules.contains(&Rule::operator)
    {
        let help = habits::for_statement(first_word);
        return SyntaxError::new(
            span(start, first_word.len()),
            format!("a statement cannot start with `{first_word}`"),
        )
        .help(help);
    }

    let expected = EXPECTED
        .iter()
        .find(|entry| rules.contains(&entry.0))
        .map_or("a value", |entry| entry.1);
    let last_end = end_of_code(before);
    let is_line_end = rest.is_empty() || before[last_end..].contains('\n') || found == "}";
    if rules.contains(&Rule::semicolon) && is_line_end {
        let last = before[..last_end]
            .chars()
            .next_back()
            .map_or(0, char::len_utf8);
        return SyntaxError::new(span(last_end - last, last), "a `;` is missing after this")
            .help("every statement ends with `;`");
    }
    let error = match found.chars().next() {
        None => SyntaxError::new(
            span(last_end, 0),
            format!("expected {expected}, but the text ends here"),
        ),
        Some(odd) if odd.is_control() => SyntaxError::new(
            here,
            format!("expected {expected}, but found the character {odd:?}"),
        ),
        Some(_) => SyntaxError::new(here, format!("expected {expected}, but found `{found}`")),
    };
    SyntaxError {
        help: habits::for_token(&before[..last_end], rest, expected).map(String::from),
        ..error
    }
}

/// Where `text` ends, but for white space and comments.
fn end_of_code(mut text: &str) -> usize {
    loop {
        text = text.trim_end();
        let line = text.rfind('\n').map_or(0, |end| end + 1);
        let mut is_quoted = false;
        match text[line..].find(|c| {
            is_quoted ^= c == '"';
            c == '#' && !is_quoted
        }) {
            Some(comment) => text = &text[..line + comment],
            None => return text.len(),
        }
    }
}

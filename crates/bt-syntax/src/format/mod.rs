//! The one layout of a spec, by Wadler's pretty-printing algorithm.
//!
//! It depends on a text's tokens, comments and blank lines, and on no other white space.

mod expression;
mod statement;
mod tokens;

use pest::Parser as _;
use pretty::{Arena, DocBuilder};

use self::tokens::Printer;
use crate::{Grammar, Parser, Rule, STACK_BYTES, SyntaxError};

const WIDTH: usize = 120;
const INDENT: isize = 4;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;
type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// `text` in the standard layout. It keeps a byte order mark, and ends all lines as the first ends.
///
/// The spans of the errors leave that mark out.
pub fn format(text: &str) -> Result<String, Vec<SyntaxError>> {
    let body = text.strip_prefix('\u{feff}').unwrap_or(text);
    let mark = &text[..text.len() - body.len()];
    Parser::default().statements(0, body)?;
    let lines: Vec<_> = body
        .split('\n')
        .map(|line| line.trim_end_matches('\r'))
        .collect();
    let laid_out = stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || lay_out(&lines.join("\n")));
    Ok(match body.split_once('\n') {
        Some((first, _)) if first.ends_with('\r') => {
            mark.to_owned() + &laid_out.replace('\n', "\r\n")
        }
        _ => mark.to_owned() + &laid_out,
    })
}

fn lay_out(text: &str) -> String {
    let pairs = Grammar::parse(Rule::file, text).expect("the text has been parsed once");
    let arena = Arena::new();
    let statements = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
    let doc = Printer::new(&arena, text).statements(statements);
    // Each statement comes with the line break before it.
    let mut laid_out = doc.pretty(WIDTH).to_string().trim_start().to_owned();
    if !laid_out.is_empty() {
        laid_out.push('\n');
    }
    laid_out
}

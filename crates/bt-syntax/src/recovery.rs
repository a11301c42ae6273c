//! Going on after a syntax error: the statement that has it is blanked out, and the text is parsed
//! again.

use std::borrow::Cow;
use std::ops::Range;

use pest::Parser as _;
use pest::iterators::Pairs;

use crate::ast::{Span, Statement};
use crate::{Grammar, Parser, Rule, STACK_BYTES, SyntaxError, error, nesting};

const MOST_ERRORS: usize = 10;

/// As much of a file as could be parsed.
#[derive(Default)]
pub struct Recovered {
    /// Without those that have errors, in blocks too.
    pub statements: Vec<Statement>,
    /// In the order of the text.
    pub errors: Vec<SyntaxError>,
    /// The parts of the text that were left out.
    pub skipped: Vec<Span>,
}

/// Where the innermost statement with an error starts, in the one that starts at `outer`.
fn innermost(text: &str, outer: usize) -> usize {
    let lead_in = Grammar::parse(Rule::lead_in, &text[outer..]).ok();
    let length = lead_in.map_or(0, |pairs| pairs.as_str().len());
    let mut rest = text[outer + length..].trim_start();
    while rest.starts_with('#') {
        rest = rest
            .trim_start_matches(|c| c != '\n' && c != '\r')
            .trim_start();
    }
    text.len() - rest.len()
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Where the statement at `start` seems to end, going by its layout. It reaches at least to
/// `fault`.
fn likely_end(text: &str, start: usize, fault: usize) -> usize {
    let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
    let mut lines = text[start..].split_inclusive('\n');
    let first = lines.next().unwrap_or("");
    if !text[line_start..start].trim().is_empty() && !first.contains('{') {
        let end = first.find(';').map(|at| at + 1).or(first.find('}'));
        return start + end.unwrap_or(first.len());
    }
    let depth = indentation(&text[line_start..]);
    let is_raw_edge = |line: &str| line.matches("\"\"\"").count() % 2 == 1;
    let mut is_in_raw = is_raw_edge(first);
    let mut is_in_block = first.trim_end().ends_with('{');
    let mut end = start + first.len();
    for line in lines {
        let code = line.trim();
        let goes_on = code.starts_with([')', ']', '{']) || is_in_block && code.starts_with('}');
        let is_inside = is_in_raw || end <= fault || code.is_empty() || indentation(line) > depth;
        if !is_inside && !goes_on {
            break;
        }
        is_in_raw ^= is_raw_edge(line);
        if indentation(line) <= depth && code.contains(['{', '}']) {
            is_in_block = code.ends_with('{');
        }
        end += line.len();
    }
    end
}

impl Parser {
    /// As [`Self::statements`], but what is right in a file with errors is kept.
    pub fn recover(&mut self, file: u32, text: &str) -> Recovered {
        self.file = file;
        let mut found = Recovered::default();
        if let Err(error) = nesting::check(file, text) {
            found.errors.push(error);
            found.skipped.push(self.span_of(0..text.len()));
            return found;
        }
        let mut text = Cow::Borrowed(text);
        stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || {
            loop {
                let pairs = Grammar::parse(Rule::file, &text).expect("anything else is `broken`");
                let broken = pairs.clone().find(|pair| pair.as_rule() == Rule::broken);
                let Some(broken) = broken.filter(|_| found.skipped.len() < MOST_ERRORS) else {
                    return self.gather(pairs, &mut found);
                };
                let broken = broken.as_span().start()..broken.as_span().end();
                let slip = self.report(&text, broken, &mut found.errors);
                found.skipped.push(self.span_of(slip.clone()));
                let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                let blanks: String = text[slip.clone()].bytes().map(blank).collect();
                text.to_mut().replace_range(slip, &blanks);
            }
        });
        found.errors.sort_by_key(|error| error.span);
        found.errors.truncate(MOST_ERRORS);
        found
    }

    /// Adds the error of a top-level statement, and gives the part of the text to do without.
    fn report(
        &self,
        text: &str,
        broken: Range<usize>,
        errors: &mut Vec<SyntaxError>,
    ) -> Range<usize> {
        let outer = broken.start;
        let is_stray = text[outer..].starts_with(['}', ')', ']']);
        let start = if is_stray {
            outer
        } else {
            innermost(text, outer)
        };
        let failure = Grammar::parse(Rule::statement, &text[outer..]).expect_err("it is broken");
        let error = error::describe(self.file, text, [outer, start], &failure);
        let fault = error.span.start as usize;
        // The partner of a closing bracket may have been blanked out.
        if !is_stray || errors.is_empty() {
            errors.push(error);
        }
        if start == text.len() || start > fault {
            return broken;
        }
        let end = likely_end(text, start, fault);
        start..end.max(text.ceil_char_boundary(start + 1))
    }

    fn gather(&mut self, pairs: Pairs<Rule>, found: &mut Recovered) {
        for pair in pairs.take_while(|pair| pair.as_rule() != Rule::EOI) {
            let span = self.span(&pair);
            if pair.as_rule() == Rule::broken {
                found.skipped.push(span);
                continue;
            }
            match self.statement(pair) {
                Ok(statement) => found.statements.push(statement),
                Err(error) => {
                    found.errors.push(error);
                    found.skipped.push(span);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The marked text and the help of each error.
    fn errors(text: &str) -> Vec<(&str, String)> {
        let errors = Parser::default().recover(0, text).errors.into_iter();
        let marked = |span: Span| &text[span.start as usize..span.end as usize];
        errors
            .map(|own| (marked(own.span), own.help.unwrap_or_default()))
            .collect()
    }

    #[test]
    fn each_slip_in_a_block_has_its_own_help() {
        assert_eq!(
            errors("move \"up\" {\n    whn s < 3;\n    s += 1;\n    cost 2\n}\ngoal s == 3;"),
            [
                ("whn", "did you mean `when`?".into()),
                ("+", "in a move, write `x = x + 1;`".into()),
                ("2", "every statement ends with `;`".into()),
            ]
        );
    }

    #[test]
    fn one_slip_is_one_error() {
        for text in [
            "if x = 1 {\n    show 1;\n} else {\n    show 2;\n}\nshow x;",
            "for i in 1..2\n    require x > i;\n}\nshow x;",
            "for i in 1..2 {\n    require x > i;\nshow x;",
            "let a = [\n1, 2\n3, 4\n];\nshow a;",
            "param g grid = \"\"\"\na b\nc d\n\"\"\";\nshow g;",
        ] {
            assert_eq!(errors(text).len(), 1, "{text}");
        }
    }
}

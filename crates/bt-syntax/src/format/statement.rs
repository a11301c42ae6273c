//! The layout of statements.

use pretty::DocAllocator;

use super::expression::{is_bracketed, parts, rows_of_table};
use super::tokens::{Gap, Printer};
use super::{Doc, INDENT, Pair};
use crate::Rule;

impl<'a> Printer<'a> {
    /// Each statement on a new line, and the comments after the last.
    pub fn statements(&mut self, statements: impl Iterator<Item = Pair<'a>>) -> Doc<'a> {
        let mut doc = self.arena.nil();
        let mut is_first = true;
        for statement in statements {
            doc += self.before_statement(is_first) + self.statement(statement);
            is_first = false;
        }
        doc + self.comments_between_statements(is_first)
    }

    fn statement(&mut self, statement: Pair<'a>) -> Doc<'a> {
        let rule = statement.as_rule();
        let own: Vec<_> = statement.into_inner().collect();
        let first = self.token(own[0].as_str());
        let rest = &own[1..];
        match rule {
            Rule::for_ | Rule::if_ | Rule::move_ => first + self.with_blocks(rest),
            Rule::enum_ => {
                let head = first + self.word(rest[0].as_str()) + self.gap(Gap::Space);
                let members: Vec<_> = rest[1..]
                    .iter()
                    .filter(|part| part.as_rule() == Rule::name)
                    .cloned()
                    .collect();
                let doc = head + self.list(["{", "}"], members);
                self.take(";");
                doc
            }
            _ => {
                let rest = &rest[..rest.len() - 1];
                let body = match rule {
                    Rule::accept => self.accept(rest),
                    Rule::assert => self.assertion(rest),
                    Rule::expect => self.expectation(rest),
                    _ => self.in_a_row(rest),
                };
                first + body + self.separator(";")
            }
        }
    }

    /// The parts of a statement that goes on a new line only after its `=` or its label.
    fn in_a_row(&mut self, own: &[Pair<'a>]) -> Doc<'a> {
        let mut doc = self.arena.nil();
        let mut own = own.iter().cloned().peekable();
        while let Some(part) = own.next() {
            doc += match part.as_rule() {
                Rule::equals => {
                    self.word("=") + self.value(own.next().expect("a value follows `=`"))
                }
                Rule::colon => {
                    let colon = self.token(":");
                    match own.next_if(|next| next.as_rule() == Rule::expr) {
                        Some(condition) => colon + self.on_this_line_or_the_next(condition),
                        None => colon,
                    }
                }
                Rule::index | Rule::axes => self.list(["[", "]"], parts(part)),
                Rule::open_paren => {
                    let inside = own
                        .by_ref()
                        .take_while(|next| next.as_rule() != Rule::close_paren);
                    let patterns = inside.filter(|next| next.as_rule() == Rule::pattern);
                    self.list(["(", ")"], patterns.collect())
                }
                _ => self.gap(Gap::Space) + self.hanging(part),
            };
        }
        doc
    }

    pub fn on_this_line_or_the_next(&mut self, part: Pair<'a>) -> Doc<'a> {
        (self.gap(Gap::SpaceOrBreak) + self.item(part))
            .nest(INDENT)
            .group()
    }

    /// What follows `=`. Its brackets open on that line.
    fn value(&mut self, value: Pair<'a>) -> Doc<'a> {
        if let Some(rows) = rows_of_table(&value) {
            self.gap(Gap::Space) + self.table(rows)
        } else if is_bracketed(&value) {
            self.gap(Gap::Space) + self.item(value)
        } else {
            self.on_this_line_or_the_next(value)
        }
    }

    /// The heads and blocks of a `for`, an `if` or a `move`.
    fn with_blocks(&mut self, own: &[Pair<'a>]) -> Doc<'a> {
        let mut doc = self.arena.nil();
        let mut head = self.arena.nil();
        for part in own.iter().cloned() {
            if part.as_rule() != Rule::block {
                head += self.gap(Gap::Space) + self.hanging(part);
                continue;
            }
            // After a head of several lines, the brace shows where the block starts.
            head += self.gap(Gap::SpaceOrBreak) + self.token("{");
            doc += std::mem::replace(&mut head, self.arena.nil()).group();
            let statements = parts(part);
            let end = if statements.is_empty() {
                Gap::None
            } else {
                Gap::Break
            };
            doc += self.statements(statements.into_iter()).nest(INDENT);
            doc += self.gap(end) + self.token("}");
        }
        doc
    }

    /// Each of `own` after a space, or all on lines of their own; with commas between them.
    fn with_commas(&mut self, own: &[Pair<'a>]) -> Doc<'a> {
        let mut doc = self.arena.nil();
        let items = own.iter().filter(|part| part.as_rule() != Rule::comma);
        for (at, item) in items.enumerate() {
            if at > 0 {
                doc += self.separator(",");
            }
            doc += self.gap(Gap::SpaceOrBreak) + self.item(item.clone());
        }
        self.take(",");
        doc.nest(INDENT).group()
    }

    fn accept(&mut self, own: &[Pair<'a>]) -> Doc<'a> {
        self.in_a_row(&own[..2]) + self.with_commas(&own[2..])
    }

    fn assertion(&mut self, own: &[Pair<'a>]) -> Doc<'a> {
        let condition = self.in_a_row(&own[..1]);
        let mut rest = self.arena.nil();
        for part in own[1..].iter().cloned() {
            rest += match part.as_rule() {
                Rule::comma => self.separator(","),
                Rule::place => self.on_this_line_or_the_next(part).nest(-INDENT),
                _ => self.gap(Gap::SpaceOrBreak) + self.item(part),
            };
        }
        (condition + rest.nest(INDENT)).group()
    }

    fn expectation(&mut self, own: &[Pair<'a>]) -> Doc<'a> {
        let is_setting = |part: &Pair| part.as_rule() == Rule::setting;
        let (head, settings) = own.split_at(own.iter().position(is_setting).unwrap_or(own.len()));
        self.in_a_row(head) + self.with_commas(settings)
    }

    /// `name = value`, in an `expect`.
    pub fn setting(&mut self, setting: Pair<'a>) -> Doc<'a> {
        let own: Vec<_> = setting.into_inner().collect();
        self.token(own[0].as_str()) + self.in_a_row(&own[1..])
    }
}

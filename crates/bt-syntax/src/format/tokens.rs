//! Copying the tokens of a text one by one, with the comments between them.
//!
//! Each token is taken from the text as it is printed, so none can be lost or moved.

use pretty::{Arena, DocAllocator};

use super::Doc;

/// What stands between two tokens, unless a comment ends the line there.
#[derive(Clone, Copy)]
pub(super) enum Gap {
    None,
    Space,
    /// Nothing, or a line break if its group does not fit on the line.
    NoneOrBreak,
    /// A space, or likewise a line break.
    SpaceOrBreak,
    Break,
}

struct Comment<'a> {
    text: &'a str,
    /// Since the token or comment before it.
    line_ends_before: usize,
}

pub(super) struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    /// What has not been read.
    rest: &'a str,
    /// Comments that are read but not printed.
    pending: Vec<Comment<'a>>,
    /// Since the last token or comment that was read.
    line_ends: usize,
    /// Whether the last thing printed is a comment.
    owes_break: bool,
}

impl<'a> Printer<'a> {
    pub fn new(arena: &'a Arena<'a>, text: &'a str) -> Self {
        Self {
            arena,
            rest: text,
            pending: Vec::new(),
            line_ends: 0,
            owes_break: false,
        }
    }

    /// Reads up to the next token.
    fn skip(&mut self) {
        loop {
            let next = self.rest.trim_start();
            let space = &self.rest[..self.rest.len() - next.len()];
            self.line_ends += space.matches(['\n', '\r']).count();
            self.rest = next;
            if !next.starts_with('#') {
                return;
            }
            let (text, rest) = next.split_at(next.find(['\n', '\r']).unwrap_or(next.len()));
            self.rest = rest;
            self.pending.push(Comment {
                text: text.trim_end(),
                line_ends_before: std::mem::take(&mut self.line_ends),
            });
        }
    }

    /// Reads `token` if it is next, without printing anything.
    pub fn take(&mut self, token: &str) -> bool {
        self.skip();
        let Some(rest) = self.rest.strip_prefix(token) else {
            return false;
        };
        self.rest = rest;
        self.line_ends = 0;
        true
    }

    /// A text that takes up `width` columns, whatever it holds.
    fn sized(&self, text: &'a str, width: usize) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
        pretty::DocBuilder(self.arena, pretty::Doc::RenderLen(width, text).into())
    }

    fn line_break(&self, is_after_blank_line: bool) -> Doc<'a> {
        // The printer would indent a blank line that it knew of.
        let blank_line = if is_after_blank_line { "\n" } else { "" };
        self.sized(blank_line, 0) + self.arena.hardline()
    }

    /// The comments before the next token. One that follows code stays on that line.
    ///
    /// `blank_lines_from` is the place among them of the first that keeps a blank line above it.
    fn comments_with(&mut self, blank_lines_from: usize) -> Doc<'a> {
        self.skip();
        let mut doc = self.arena.nil();
        for (at, comment) in std::mem::take(&mut self.pending).into_iter().enumerate() {
            doc += if comment.line_ends_before == 0 && !self.owes_break {
                self.sized(" ", 0)
            } else {
                self.line_break(comment.line_ends_before > 1 && at >= blank_lines_from)
            };
            doc += self.sized(comment.text, 0);
            self.owes_break = true;
        }
        doc
    }

    /// The comments before the next token, within a statement.
    pub fn comments(&mut self) -> Doc<'a> {
        self.comments_with(usize::MAX)
    }

    /// The comments before a statement or the end of a block. No block starts with a blank line.
    pub fn comments_between_statements(&mut self, is_first: bool) -> Doc<'a> {
        self.comments_with(usize::from(is_first))
    }

    /// The comments and the line break before a statement, with one blank line for one or more.
    pub fn before_statement(&mut self, is_first: bool) -> Doc<'a> {
        let comments = self.comments_between_statements(is_first);
        let follows_something = std::mem::take(&mut self.owes_break) || !is_first;
        comments + self.line_break(self.line_ends > 1 && follows_something)
    }

    pub fn gap(&mut self, gap: Gap) -> Doc<'a> {
        let comments = self.comments();
        let arena = self.arena;
        if std::mem::take(&mut self.owes_break) {
            return comments + arena.hardline();
        }
        match gap {
            Gap::None => arena.nil(),
            Gap::Space => arena.space(),
            Gap::NoneOrBreak => arena.line_(),
            Gap::SpaceOrBreak => arena.line(),
            Gap::Break => arena.hardline(),
        }
    }

    /// The next token, which must be `token`.
    pub fn token(&mut self, token: &'a str) -> Doc<'a> {
        let gap = self.gap(Gap::None);
        assert!(self.take(token), "the grammar has `{token}` here");
        match token.split_once('\n') {
            Some((first_line, _)) => gap + self.sized(token, first_line.chars().count()),
            None => gap + token,
        }
    }

    /// A space, and then a token.
    pub fn word(&mut self, token: &'a str) -> Doc<'a> {
        self.gap(Gap::Space) + self.token(token)
    }

    /// A `,` or a `;`, which goes before any comments that stood in front of it.
    pub fn separator(&mut self, token: &'a str) -> Doc<'a> {
        assert!(self.take(token), "the grammar has `{token}` here");
        self.arena.text(token)
    }
}

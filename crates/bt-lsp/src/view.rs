//! One spec as a request sees it.

use bt_lower::analysis::Analysis;
use bt_syntax::ast::Span;
use bt_syntax::is_of_name;
use ls_types::Location;

use crate::files::Files;
use crate::positions::Lines;

pub struct View<'a> {
    pub files: &'a Files,
    pub analysis: &'a Analysis,
    /// That of the spec's own file.
    pub text: &'a str,
    pub lines: Lines<'a>,
}

/// What a place on a line is in.
#[derive(PartialEq, Eq)]
pub enum Within {
    Code,
    Text,
    Comment,
}

impl<'a> View<'a> {
    pub fn new(files: &'a Files, analysis: &'a Analysis) -> Self {
        let text = analysis.sources.0[0].inner();
        Self {
            files,
            analysis,
            text,
            lines: Lines::of(text),
        }
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        let source = &self.analysis.sources.0[span.file as usize];
        let range = match span.file {
            0 => self.lines.range(span),
            _ => Lines::of(source.inner()).range(span),
        };
        Some(Location::new(
            self.files.uri(source.name(), source.inner())?,
            range,
        ))
    }

    /// The word around `offset`, which may be empty.
    pub fn word_at(&self, offset: u32) -> Span {
        let (before, after) = self.text.split_at(offset as usize);
        Span {
            file: 0,
            start: before.trim_end_matches(is_of_name).len() as u32,
            end: (self.text.len() - after.trim_start_matches(is_of_name).len()) as u32,
        }
    }

    pub fn line_before(&self, offset: u32) -> &'a str {
        let mut lines = self.text[..offset as usize].rsplit(['\n', '\r']);
        lines.next().unwrap_or("")
    }

    /// It goes by the characters alone, since the line may be half written.
    pub fn within(&self, offset: u32) -> Within {
        if self.text[..offset as usize].matches("\"\"\"").count() % 2 == 1 {
            return Within::Text;
        }
        // Texts and the expressions in their braces take turns.
        let mut depth = 0;
        let mut characters = self.line_before(offset).chars().peekable();
        while let Some(character) = characters.next() {
            match (character, depth % 2 == 1) {
                ('#', false) => return Within::Comment,
                ('\\', true) => _ = characters.next(),
                ('{', true) if characters.next_if_eq(&'{').is_some() => {}
                ('"', false) | ('{', true) => depth += 1,
                ('"', true) => depth -= 1,
                ('}', false) if depth > 0 => depth -= 1,
                _ => {}
            }
        }
        if depth % 2 == 1 {
            Within::Text
        } else {
            Within::Code
        }
    }
}

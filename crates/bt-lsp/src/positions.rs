//! Between offsets in bytes and the protocol's positions, whose columns count UTF-16 units.

use bt_syntax::ast::Span;
use ls_types::{Position, Range};

pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut starts = vec![0];
        for (at, end) in text.match_indices(['\n', '\r']) {
            if end == "\n" || !text[at..].starts_with("\r\n") {
                starts.push(at + 1);
            }
        }
        Self { text, starts }
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..offset];
        Position::new(line as u32, before.encode_utf16().count() as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(
            self.position(span.start as usize),
            self.position(span.end as usize),
        )
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.starts.get(position.line as usize) else {
            return self.text.len() as u32;
        };
        let mut offset = start;
        let mut column = 0;
        for character in self.text[start..].chars() {
            column += character.len_utf16();
            if column > position.character as usize || matches!(character, '\n' | '\r') {
                break;
            }
            offset += character.len_utf8();
        }
        offset as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_and_character() {
        let text = "é😀x\r\nb\rc\n";
        let lines = Lines::of(text);
        for (offset, line, column) in [
            (2, 0, 1),
            (6, 0, 3),
            (7, 0, 4),
            (9, 1, 0),
            (11, 2, 0),
            (13, 3, 0),
        ] {
            assert_eq!(lines.position(offset), Position::new(line, column));
            assert_eq!(lines.offset(Position::new(line, column)), offset as u32);
        }
        assert_eq!(lines.offset(Position::new(0, 2)), 2);
        assert_eq!(lines.offset(Position::new(0, 99)), 7);
        assert_eq!(lines.offset(Position::new(99, 0)), 13);
    }
}

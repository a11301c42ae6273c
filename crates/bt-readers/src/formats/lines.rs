//! The `lines` reader: the words of each line, just as they stand.
//!
//! Only the spec's own lines can show that a title, commas or brackets are none of the words.

use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::lists::{self, Node};
use crate::{Data, Example, MOST_CELLS, ReadError, Splitter, Words, cells};

pub(crate) struct AllLines {
    example: Example,
    has_read: bool,
}

impl AllLines {
    pub fn new(example: Example) -> Self {
        Self {
            example,
            has_read: false,
        }
    }
}

/// Keeps the lines of one puzzle within the limit on its size.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    /// Counts a line of so many words. Past the limit, the rest of the file is given up.
    pub fn spend(&mut self, line: &Line, words: usize, lines: &mut Lines) -> Result<(), ReadError> {
        self.0 += 1 + words + line.text.len() / 64;
        if self.0 > MOST_CELLS {
            lines.close();
            return Err(too_large(line.number));
        }
        Ok(())
    }
}

impl Splitter for AllLines {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        if std::mem::replace(&mut self.has_read, true) {
            return Ok(None);
        }
        let example = self.example;
        let mut all = Vec::new();
        let mut budget = Budget::default();
        while let Some(line) = lines.next()? {
            budget.spend(&line, line.text.len() / 2, lines)?;
            all.push(line);
        }
        if !example.has_letters
            && all
                .iter()
                .any(|line| !line.is_blank() && !cells::has_word(&line.text))
        {
            let is_above = |line: &&Line| line.is_blank() || lines.is_worded(&line.text);
            let above = all.iter().take_while(is_above).count();
            if !all[..above].iter().all(Line::is_blank) {
                all.drain(..above);
            }
        }
        let is_sheet_row =
            |line: &Line| line.is_blank() || !line.text.trim().replace(", ", ",").contains(' ');
        let is_sheet = example.is_known && !example.has_commas && all.iter().all(is_sheet_row);
        let words = |line: &Line| Words {
            line: line.number,
            cells: cells::parts(line, |c| c.is_whitespace() || is_sheet && c == ','),
        };
        Ok(Some(Data::Lines(all.iter().map(words).collect())))
    }

    fn awaits_lists(&self, _lines: &mut Lines) -> bool {
        !self.example.has_brackets && !self.has_read
    }

    fn owns(&self, _line: &Line) -> bool {
        self.example.has_letters
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        self.has_read = true;
        Ok(Data::Lines(lists::only_part(node, &[], lines)?.rows()?))
    }

    fn holds_several(&self, _list: &Node) -> bool {
        false
    }
}

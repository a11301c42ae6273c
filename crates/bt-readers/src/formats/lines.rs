//! The `lines` reader: the words of each line, just as they stand.

use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::{Data, MOST_CELLS, ReadError, Splitter, Words, cells};

pub(crate) struct AllLines;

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
        if !lines.is_at_start() {
            return Ok(None);
        }
        let mut all = Vec::new();
        let mut budget = Budget::default();
        while let Some(line) = lines.next()? {
            let cells = cells::parts(&line, char::is_whitespace);
            budget.spend(&line, cells.len(), lines)?;
            all.push(Words {
                line: line.number,
                cells,
            });
        }
        Ok(Some(Data::Lines(all)))
    }
}

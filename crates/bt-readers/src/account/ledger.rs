//! The lines that have been read, and are not yet accounted for.

use std::collections::VecDeque;

use super::Kind;
use crate::{Data, ReadError};

/// The most bytes that are kept, with so many more for each line.
const MOST_BYTES: usize = 512 << 20;
const BYTES_A_LINE: usize = 64;

/// What a reader knows of a line.
#[derive(Clone)]
pub(crate) enum Mark {
    /// Nothing, so it is yet to be judged.
    Open,
    Used,
    LeftOut(Kind),
    /// It is the reason why its puzzle is refused.
    Refused(Box<ReadError>),
}

pub(crate) struct Entry {
    pub number: u64,
    pub text: String,
    pub mark: Mark,
}

/// Empty lines are not kept, and show as gaps in the numbers.
#[derive(Default)]
pub(crate) struct Ledger {
    entries: VecDeque<Entry>,
    bytes: usize,
    /// The first and the last line that were used since [`Self::take_used`].
    used: Option<(u64, u64)>,
}

impl Ledger {
    pub fn record(&mut self, number: u64, text: &str) -> Result<(), ReadError> {
        if text.is_empty() {
            return Ok(());
        }
        self.bytes += BYTES_A_LINE + text.len();
        if self.bytes > MOST_BYTES {
            let message = "no puzzle has ended in all the lines up to here, which are too many";
            return Err(ReadError::on_line(number, message));
        }
        self.entries.push_back(Entry {
            number,
            text: text.into(),
            mark: Mark::Open,
        });
        Ok(())
    }

    /// A refusal outranks any other mark, and a use outranks being left out.
    fn mark(&mut self, number: u64, mark: Mark) {
        let Ok(at) = self
            .entries
            .binary_search_by_key(&number, |entry| entry.number)
        else {
            return;
        };
        let entry = &mut self.entries[at];
        match (&entry.mark, &mark) {
            (Mark::Refused(_), _) | (Mark::Used, Mark::LeftOut(_)) => {}
            _ => entry.mark = mark,
        }
    }

    /// For a line that gives no cell to the next puzzle but belongs to it, such as its size.
    pub fn uses(&mut self, number: u64) {
        let (first, last) = self.used.unwrap_or((number, number));
        self.used = Some((first.min(number), last.max(number)));
        self.mark(number, Mark::Used);
    }

    /// For a line that the reader's format has a place for, but that says nothing of the puzzle.
    pub fn leaves_out(&mut self, number: u64, kind: Kind) {
        self.mark(number, Mark::LeftOut(kind));
    }

    /// Has the puzzle that the error's line goes with refused, though it may be whole already.
    pub fn refuses(&mut self, error: ReadError) {
        self.mark(error.position.line, Mark::Refused(Box::new(error)));
    }

    /// Marks each line that a cell of `data` came from.
    pub fn uses_cells_of(&mut self, data: &Data) {
        let mut previous = 0;
        data.for_each_line(|line| {
            if std::mem::replace(&mut previous, line) != line {
                self.uses(line);
            }
        });
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn take_used(&mut self) -> Option<(u64, u64)> {
        self.used.take()
    }

    /// The lines after line `number`.
    pub fn after(&self, number: u64) -> impl Iterator<Item = &Entry> {
        let first = self.entries.partition_point(|entry| entry.number <= number);
        self.entries.range(first..)
    }

    /// Takes out the next line up to line `last` that was not used.
    pub fn next_unused(&mut self, last: u64) -> Option<Entry> {
        while let Some(entry) = self.entries.pop_front_if(|entry| entry.number <= last) {
            self.bytes -= BYTES_A_LINE + entry.text.len();
            if !matches!(entry.mark, Mark::Used) {
                return Some(entry);
            }
        }
        None
    }
}

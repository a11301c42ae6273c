//! Finding where a text of a puzzle stood in its file.
//!
//! Each cell that is read is an allocation of its own, and stays that through `let`s, slices and
//! comprehensions. So its address tells which cell it is, and nothing need be looked up until there
//! is an error.

use std::sync::Arc;

use bt_readers::{Data, Position};

use crate::check::names::Slot;
use crate::error::Fault;
use crate::input::Puzzle;
use crate::value::Value;

/// What tells a text or an array from an equal one.
pub(crate) fn address(value: &Value) -> Option<usize> {
    match value {
        Value::Text(text) => Some(Arc::as_ptr(text).addr()),
        Value::Array(array) => Some(Arc::as_ptr(array).addr()),
        _ => None,
    }
}

/// A parameter that has a reader.
#[derive(Clone)]
pub(crate) struct Source {
    pub name: Arc<str>,
    pub slot: Slot,
    pub puzzle: Puzzle,
    /// The puzzle as it was read, before any `accept`.
    pub value: Value,
}

impl Source {
    fn position(&self, wanted: usize) -> Option<Position> {
        let is_wanted = |value: &Value| address(value) == Some(wanted);
        match &self.puzzle.data {
            _ if is_wanted(&self.value) => Some(self.puzzle.start()),
            Data::Grid(grid) => self
                .value
                .parts()
                .position(|cell| is_wanted(&cell))
                .map(|at| grid.position(at)),
            Data::Lines(lines) => {
                for (line, words) in self.value.parts().zip(lines) {
                    if is_wanted(&line) {
                        return Some(words.position());
                    }
                    if let Some(at) = line.parts().position(|word| is_wanted(&word)) {
                        return Some(words.cells[at].position);
                    }
                }
                None
            }
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Origins {
    /// In the order of the spec, so the first is the one that an input file fills.
    pub sources: Vec<Source>,
    /// Each value that an `accept` made, with the one that it took the place of, oldest first.
    pub respelled: Vec<(Value, Value)>,
}

impl Origins {
    pub fn source(&self, slot: Slot) -> Option<&Source> {
        self.sources.iter().find(|source| source.slot == slot)
    }

    /// Where a text, a line or a whole puzzle stood. Any other array is where its first item stood.
    pub fn find(&self, value: &Value) -> Option<(&Source, Position)> {
        let mut wanted = address(value)?;
        for (new, old) in self.respelled.iter().rev() {
            if address(new) == Some(wanted) {
                wanted = address(old)?;
            }
        }
        let found = self
            .sources
            .iter()
            .find_map(|source| Some((source, source.position(wanted)?)));
        found.or_else(|| self.find(&value.parts().next()?))
    }

    /// A fault at the place of `value`, if that is known.
    pub fn fault(&self, value: &Value, message: &str) -> Option<Fault> {
        self.find(value)
            .map(|(source, position)| source.puzzle.fault(position, message))
    }

    /// Adds to a fault in the spec the place in a puzzle file of the value that caused it.
    pub fn locate(&self, value: &Value, mut fault: Fault) -> Fault {
        if let Some(placed) = self
            .fault(value, &fault.message)
            .filter(|placed| placed.span.is_none())
        {
            fault.message.clone_from(&placed.message);
        }
        fault
    }

    /// Says which puzzle of a file a fault in the spec came with, unless it names that file
    /// already.
    pub fn mention_input(&self, mut fault: Fault) -> Fault {
        let Some(start) = self
            .sources
            .first()
            .and_then(|input| input.puzzle.place_in_file())
        else {
            return fault;
        };
        let is_named = self
            .sources
            .iter()
            .filter_map(|source| source.puzzle.file_name())
            .any(|name| fault.message.starts_with(name));
        if fault.span.is_some() && !is_named {
            let earlier = fault.help.take().map_or(String::new(), |help| help + "\n");
            fault.help = Some(format!("{earlier}the puzzle being read starts at {start}"));
        }
        fault
    }
}

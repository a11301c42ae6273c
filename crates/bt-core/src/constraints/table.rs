//! Values that make up one row of a table.

use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};

/// A set of rows, as the words of a bitset that are not 0.
type Rows = Vec<(usize, u64)>;

struct Column {
    view: View,
    /// Ascending values, each with the rows that hold it.
    values: Vec<(i64, Rows)>,
}

pub(crate) struct Table {
    columns: Vec<Column>,
    /// The first cell of the set of rows ruled out.
    dead: usize,
    words: usize,
    /// For each column, a cell with the size that its domain had when last seen.
    seen: usize,
}

impl Table {
    pub fn new(store: &mut Store, items: &[View], rows: &[Box<[i64]>]) -> Self {
        let column = |(at, &view): (usize, &View)| {
            let mut cells: Vec<_> = rows.iter().map(|row| row[at]).zip(0usize..).collect();
            cells.sort_unstable();
            let rows = |cells: &[(i64, usize)]| {
                let words = cells.chunk_by(|a, b| a.1 / 64 == b.1 / 64);
                words.map(|word| (word[0].1 / 64, word.iter().map(|cell| 1 << (cell.1 % 64)).sum())).collect()
            };
            Column { view, values: cells.chunk_by(|a, b| a.0 == b.0).map(|cells| (cells[0].0, rows(cells))).collect() }
        };
        let words = rows.len().div_ceil(64);
        let (dead, seen) = (store.add_cells(words), store.add_cells(items.len()));
        Self { columns: items.iter().enumerate().map(column).collect(), dead, words, seen }
    }
}

impl Propagator for Table {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        self.columns.iter().for_each(|column| watch(column.view, Wake::Values));
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let fitting = filled(&mut scratch.words, []);
        for (at, column) in self.columns.iter().enumerate() {
            let size = store.size_minus_one(column.view).saturating_add(1);
            if store.cell(self.seen + at) == size {
                continue;
            }
            store.set_cell(self.seen + at, size);
            store.work += (self.words + column.values.len()) as u64;
            fitting.clear();
            fitting.resize(self.words, 0u64);
            let rows =
                column.values.iter().filter(|value| store.contains(column.view, value.0)).flat_map(|value| &value.1);
            rows.for_each(|&(word, bits)| fitting[word] |= bits);
            for (word, fitting) in fitting.iter().enumerate() {
                let dead = store.cell(self.dead + word);
                if dead | !fitting != dead {
                    store.set_cell(self.dead + word, dead | !fitting);
                }
            }
        }
        if fitting.is_empty() {
            return Ok(());
        }
        for Column { view, values } in &self.columns {
            let is_live =
                |store: &Store, rows: &Rows| rows.iter().any(|&(word, bits)| bits & !store.cell(self.dead + word) != 0);
            if store.keeps_holes(*view) {
                store.retain(*view, |store, value| {
                    values.binary_search_by_key(&value, |entry| entry.0).is_ok_and(|at| is_live(store, &values[at].1))
                })?;
            } else {
                let mut live = values.iter().filter(|value| is_live(store, &value.1)).map(|value| value.0);
                let least = live.next().ok_or(Conflict)?;
                let most = live.next_back().unwrap_or(least);
                store.tighten(*view, least, most)?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

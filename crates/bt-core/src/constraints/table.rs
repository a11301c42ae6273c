//! Values that make up one row of a table.
//!
//! - Propagator: compact table, which keeps a bitset of the rows ruled out. It is domain
//!   consistent.
//! - Clauses: a literal for each row, and for each value the rows that support it.
//! - Counting state: a node of the rows' reduced decision diagram.

use hashbrown::HashMap;

use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating, Tie};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Simplified, Surroundings};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;

#[derive(Debug, PartialEq, Eq, Hash)]
struct Table {
    /// Sorted, and without repeats.
    rows: Box<[Box<[i64]>]>,
}

impl ModelBuilder {
    /// Whether the values of `items` make up one of `rows`.
    pub fn table<Row: AsRef<[i64]>>(
        &mut self,
        items: &[Expr],
        rows: impl IntoIterator<Item = Row>,
    ) -> Expr {
        let fitting = rows
            .into_iter()
            .filter(|row| fits(row.as_ref(), items, &|item| self.bounds(item)));
        let mut rows: Vec<Box<[i64]>> = fitting.map(|row| row.as_ref().into()).collect();
        rows.sort_unstable();
        rows.dedup();
        self.global(Global::new(Table { rows: rows.into() }, items))
    }
}

fn fits(row: &[i64], items: &[Expr], bounds: &dyn Fn(Expr) -> (i64, i64)) -> bool {
    let is_possible = |(&item, value): (&Expr, &i64)| {
        let (low, high) = bounds(item);
        (low..=high).contains(value)
    };
    row.len() == items.len() && items.iter().zip(row).all(is_possible)
}

/// Whether `items` have the values of `row`.
fn is_row(items: &[Expr], row: &[i64], encoder: &mut Encoder) -> Lit {
    let cells: Vec<_> = items
        .iter()
        .zip(row)
        .map(|(&item, &value)| encoder.is(item, value))
        .collect();
    encoder.sat.all(cells)
}

/// The values that may come next, ascending, each with the node that it leads to.
type Arcs = Vec<(i64, u64)>;

/// The nodes of each level, when `rows` are read in the order of `columns`. Prefixes that can go on
/// in the same ways share a node.
fn decision_diagram(rows: &[Box<[i64]>], columns: &[usize]) -> Vec<Vec<Arcs>> {
    let reordered = |row: &[i64]| {
        columns
            .iter()
            .map(|&column| row[column])
            .collect::<Vec<_>>()
    };
    let mut rows: Vec<_> = rows.iter().map(|row| reordered(row)).collect();
    rows.sort_unstable();
    // Each different prefix of the length in hand, with its node.
    let mut prefixes: Vec<_> = rows.iter().map(|row| (&row[..], 0)).collect();
    let mut levels = Vec::new();
    for length in (0..columns.len()).rev() {
        let mut nodes = Vec::new();
        let mut numbers = HashMap::new();
        let mut shorter = Vec::new();
        for group in prefixes.chunk_by(|a, b| a.0[..length] == b.0[..length]) {
            let arcs: Arcs = group
                .iter()
                .map(|&(row, node)| (row[length], node))
                .collect();
            let number = *numbers.entry(arcs.clone()).or_insert(nodes.len());
            if number == nodes.len() {
                nodes.push(arcs);
            }
            shorter.push((group[0].0, number as u64));
        }
        prefixes = shorter;
        levels.push(nodes);
    }
    levels.reverse();
    levels
}

impl Constraint for Table {
    fn holds(&self, values: &[i64]) -> bool {
        self.rows
            .binary_search_by(|row| (**row).cmp(values))
            .is_ok()
    }

    fn simplify(&self, items: &[Expr], bounds: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        let fitting: Vec<_> = self
            .rows
            .iter()
            .filter(|row| fits(row, items, bounds))
            .collect();
        if fitting.is_empty() {
            Simplified::Constant(false)
        } else if fitting.len() == self.rows.len() {
            Simplified::Unchanged
        } else {
            Simplified::Into(Global::new(
                Self {
                    rows: fitting.into_iter().cloned().collect(),
                },
                items,
            ))
        }
    }

    fn post(&self, items: &[Expr], poster: &mut Poster, _: &dyn Surroundings) {
        let items = poster.views(items);
        let propagator = CompactTable::new(&mut poster.store, &items, &self.rows);
        poster.post(propagator);
    }

    fn require(&self, items: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let are_listed = encoder.list(items);
        let rows: Vec<_> = self
            .rows
            .iter()
            .map(|row| is_row(items, row, encoder))
            .collect();
        if !are_listed {
            let holds = encoder.sat.any(rows);
            encoder.sat.require([holds]);
            return;
        }
        let mut supports: HashMap<(usize, i64), Vec<Lit>> = HashMap::new();
        for (row, is_taken) in self.rows.iter().zip(rows) {
            for (column, &value) in row.iter().enumerate() {
                supports.entry((column, value)).or_default().push(is_taken);
            }
        }
        for (column, &item) in items.iter().enumerate() {
            for (value, is) in encoder.cases(item) {
                let support = supports.remove(&(column, value)).unwrap_or_default();
                encoder.sat.require(support.into_iter().chain([-is]));
            }
        }
    }

    fn reify(&self, items: &[Expr], encoder: &mut Encoder) -> Option<Lit> {
        let rows: Vec<_> = self
            .rows
            .iter()
            .map(|row| is_row(items, row, encoder))
            .collect();
        Some(encoder.sat.any(rows))
    }

    fn counting_state(&self, items: &[Expr], _: &mut dyn Restating) -> Option<CountingState> {
        let rows = self.rows.clone();
        let ties = Tie::of_all(items.len(), rows.len() as u128);
        Some(CountingState::condition(
            items.to_vec(),
            ties,
            move |tracker| {
                let columns = tracker.in_order();
                let levels = decision_diagram(&rows, &columns);
                let widest = levels.iter().map(Vec::len).max().unwrap_or(0);
                let node =
                    tracker.slot(widest.saturating_sub(1) as u64, tracker.start, tracker.end);
                for (column, nodes) in columns.into_iter().zip(levels) {
                    let step = tracker.step(column);
                    let item = tracker.read(column, step);
                    tracker.check(step, move |row| {
                        let arcs = nodes
                            .get(row.get(node) as usize)
                            .map_or(&[][..], Vec::as_slice);
                        let found = arcs.binary_search_by_key(&row.value(item), |arc| arc.0);
                        found.map(|at| row.set(node, arcs[at].1)).is_ok()
                    });
                }
            },
        ))
    }

    fn profile(&self) -> Profile {
        Profile {
            literals: self.rows.len() * self.rows[0].len(),
            ..Profile::PLAIN
        }
    }
}

/// A set of rows, as the places and the bits of those words of a bitset that are not 0.
type Rows = Vec<(usize, u64)>;

struct Column {
    view: View,
    /// Ascending values, each with the rows that hold it.
    values: Vec<(i64, Rows)>,
}

impl Column {
    fn new(view: View, cells: impl Iterator<Item = i64>) -> Self {
        let mut cells: Vec<(i64, usize)> = cells.zip(0..).collect();
        cells.sort_unstable();
        let mut values = Vec::new();
        for same_value in cells.chunk_by(|a, b| a.0 == b.0) {
            let mut rows = Rows::new();
            for same_word in same_value.chunk_by(|a, b| a.1 / 64 == b.1 / 64) {
                let bits = same_word.iter().map(|&(_, row)| 1 << (row % 64)).sum();
                rows.push((same_word[0].1 / 64, bits));
            }
            values.push((same_value[0].0, rows));
        }
        Self { view, values }
    }
}

pub(crate) struct CompactTable {
    columns: Vec<Column>,
    /// The first cell of the set of rows ruled out.
    dead: usize,
    words: usize,
    /// For each column, a cell with the size that its domain had when last seen.
    seen: usize,
}

impl CompactTable {
    pub fn new(store: &mut Store, items: &[View], rows: &[Box<[i64]>]) -> Self {
        let column =
            |(at, &view): (usize, &View)| Column::new(view, rows.iter().map(|row| row[at]));
        let words = rows.len().div_ceil(64);
        let dead = store.add_cells(words);
        let seen = store.add_cells(items.len());
        Self {
            columns: items.iter().enumerate().map(column).collect(),
            dead,
            words,
            seen,
        }
    }

    /// Rules out the rows that a domain has lost a value of, and says whether any domain has
    /// changed.
    fn update_rows(&self, store: &mut Store, fitting: &mut Vec<u64>) -> bool {
        let mut has_changed = false;
        for (at, column) in self.columns.iter().enumerate() {
            let size = store.size_minus_one(column.view).saturating_add(1);
            if store.cell(self.seen + at) == size {
                continue;
            }
            has_changed = true;
            store.set_cell(self.seen + at, size);
            store.work += (self.words + column.values.len()) as u64;
            let fitting = filled(fitting, std::iter::repeat_n(0, self.words));
            for (value, rows) in &column.values {
                if store.contains(column.view, *value) {
                    for &(word, bits) in rows {
                        fitting[word] |= bits;
                    }
                }
            }
            for (word, fitting) in fitting.iter().enumerate() {
                let dead = store.cell(self.dead + word);
                if dead | !fitting != dead {
                    store.set_cell(self.dead + word, dead | !fitting);
                }
            }
        }
        has_changed
    }

    fn has_live(&self, store: &Store, rows: &Rows) -> bool {
        rows.iter()
            .any(|&(word, bits)| bits & !store.cell(self.dead + word) != 0)
    }

    /// Keeps the values that some row still has.
    fn filter_domain(&self, store: &mut Store, Column { view, values }: &Column) -> Narrowing {
        if store.keeps_holes(*view) {
            return store.retain(*view, |store, value| {
                let place = values.binary_search_by_key(&value, |&(own, _)| own);
                place.is_ok_and(|at| self.has_live(store, &values[at].1))
            });
        }
        let mut live = values
            .iter()
            .filter(|(_, rows)| self.has_live(store, rows))
            .map(|&(value, _)| value);
        let least = live.next().ok_or(Conflict)?;
        let most = live.next_back().unwrap_or(least);
        store.tighten(*view, least, most)
    }
}

impl Propagator for CompactTable {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for column in &self.columns {
            watch(column.view, Wake::Values);
        }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        if self.update_rows(store, &mut scratch.words) {
            for column in &self.columns {
                self.filter_domain(store, column)?;
            }
        }
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn is_domain_consistent() {
        check(Strength::Domain, |random, builder| {
            let items = variables(builder, 4, 0..=3);
            let count = random.random_range(1..=200);
            let rows: Vec<_> = (0..count)
                .map(|_| [(); 4].map(|()| random.random_range(0..=4)))
                .collect();
            builder.table(&items, rows)
        });
    }
}

//! What the readers of coded puzzles share: a cursor over the code, and the rows that it gives.

use std::collections::HashSet;

use crate::MOST_CELLS;

/// A puzzle's cells, line by line, just as its genre's reader gives them.
pub(super) type Rows = Vec<Vec<String>>;

/// The error says what is wrong, without a place.
pub(super) type Decoding<T> = Result<T, String>;

pub(super) const BLANK: &str = "-";
/// A number that is not told.
pub(super) const UNTOLD: &str = "?";
/// The name of a hole in a grid.
pub(super) const HOLE: &str = "@";
/// What a sentence or Markdown may put right after a code.
const PUNCTUATION: [char; 10] = ['/', '.', ',', ';', ':', '!', '?', '*', '_', '~'];

/// Two cells side by side, by their numbers from 0. The upper or left one is first.
pub(super) type Border = (usize, usize);

/// What a code says besides its puzzle's cells.
#[derive(Default)]
pub(super) struct Notes {
    /// Other parameters of the spec, each with an expression for its value.
    pub defines: Vec<(String, String)>,
    /// What may be a rule, and is not used.
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn define(&mut self, name: &str, value: impl ToString) {
        self.defines.push((name.to_owned(), value.to_string()));
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        let message = message.into();
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Size {
    pub height: usize,
    pub width: usize,
}

impl Size {
    pub fn new(height: usize, width: usize) -> Decoding<Self> {
        match height.checked_mul(width) {
            Some(1..=MOST_CELLS) => Ok(Self { height, width }),
            _ => Err(format!(
                "a grid cannot have {height} rows and {width} columns"
            )),
        }
    }

    pub fn of(rows: &[Vec<String>]) -> Self {
        Self {
            height: rows.len(),
            width: rows.first().map_or(0, Vec::len),
        }
    }

    pub fn cells(self) -> usize {
        self.height * self.width
    }

    pub fn rows(self, cells: &[String]) -> Rows {
        cells.chunks(self.width).map(<[String]>::to_vec).collect()
    }

    /// The row and the column of a cell, from 1.
    pub fn point(self, cell: usize) -> (usize, usize) {
        (cell / self.width + 1, cell % self.width + 1)
    }

    /// Where a cell is, in words.
    pub fn place(self, cell: usize) -> String {
        let (row, column) = self.point(cell);
        format!("row {row}, column {column}")
    }

    /// The grid of the middles, sides and corners of its cells, without those on its rim.
    pub fn with_halves(self) -> Self {
        Self {
            height: 2 * self.height - 1,
            width: 2 * self.width - 1,
        }
    }

    /// The pairs of cells that are side by side, and those that are one above the other, each row
    /// by row.
    pub fn pairs(self) -> [Vec<Border>; 2] {
        let has_right = (0..self.cells()).filter(|cell| (cell + 1) % self.width != 0);
        let has_below = 0..self.cells() - self.width;
        [
            has_right.map(|cell| (cell, cell + 1)).collect(),
            has_below.map(|cell| (cell, cell + self.width)).collect(),
        ]
    }

    /// The room of each cell, numbered from 1 in the order that they begin.
    pub fn rooms(self, borders: &[Border]) -> Vec<usize> {
        let borders: HashSet<_> = borders.iter().collect();
        let mut neighbours = vec![Vec::new(); self.cells()];
        for (a, b) in self.pairs().concat() {
            if !borders.contains(&(a, b)) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
        let mut rooms = vec![0; self.cells()];
        let mut count = 0;
        for start in 0..self.cells() {
            count += usize::from(rooms[start] == 0);
            let mut pending = vec![start];
            while let Some(cell) = pending.pop() {
                if rooms[cell] == 0 {
                    rooms[cell] = count;
                    pending.extend(&neighbours[cell]);
                }
            }
        }
        rooms
    }

    /// A grid of galaxies' dots, from the places that have one among [`Self::with_halves`].
    pub fn dots(self, places: &[String]) -> Decoding<Rows> {
        let mut rows = vec![vec![BLANK.to_owned(); self.width]; self.height];
        let width = self.with_halves().width;
        for at in (0..places.len()).filter(|&at| places[at] != BLANK) {
            let (y, x) = (at / width, at % width);
            let cell = &mut rows[y / 2][x / 2];
            if cell != BLANK {
                let place = self.place(y / 2 * self.width + x / 2);
                return Err(format!("two dots touch {place}"));
            }
            *cell = (x % 2 + 2 * (y % 2)).to_string();
        }
        Ok(rows)
    }
}

/// The borders that have one room on both sides.
pub(super) fn inner_borders(borders: &[Border], rooms: &[usize]) -> Vec<Border> {
    let is_inner = |&(a, b): &Border| rooms[a] == rooms[b];
    borders.iter().copied().filter(is_inner).collect()
}

/// `cells`, in a genre whose spec would take a 0 for a blank.
pub(super) fn without_zero(cells: Vec<String>) -> Decoding<Vec<String>> {
    if cells.iter().any(|cell| cell == "0") {
        return Err("it has the clue 0, which this genre does not".into());
    }
    Ok(cells)
}

pub(super) fn texts<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

/// What the `nonogram` reader gives for these clues.
pub(super) fn nonogram(rows: Rows, columns: Rows) -> Decoding<Rows> {
    for clue in rows.iter().chain(&columns) {
        if clue.len() > 1 && clue.iter().any(|run| run == "0") {
            return Err("a line has a run of 0 among others".into());
        }
    }
    let mut lines = vec![
        texts(["width", &columns.len().to_string()]),
        texts(["height", &rows.len().to_string()]),
        texts(["rows"]),
    ];
    lines.extend(rows);
    lines.push(texts(["columns"]));
    lines.extend(columns);
    Ok(lines)
}

/// What the next few characters say in a run-length code: blanks, a clue, and more blanks.
#[derive(Default)]
pub(super) struct Run {
    pub before: usize,
    pub clue: Option<String>,
    pub after: usize,
}

impl Run {
    pub fn blanks(count: u32) -> Self {
        Self {
            before: count as usize,
            ..Self::default()
        }
    }

    pub fn clue(clue: impl ToString) -> Self {
        Self::clue_and_blanks(clue, 0)
    }

    pub fn clue_and_blanks(clue: impl ToString, after: u32) -> Self {
        Self {
            before: 0,
            clue: Some(clue.to_string()),
            after: after as usize,
        }
    }
}

/// How far `letter` is after `first`.
pub(super) fn offset(letter: char, first: char) -> u32 {
    letter as u32 - first as u32
}

pub(super) struct Code<'a> {
    /// What has not been read.
    pub rest: &'a str,
    pub notes: Notes,
}

impl<'a> Code<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            notes: Notes::default(),
        }
    }

    pub fn next(&mut self) -> Decoding<char> {
        let mut characters = self.rest.chars();
        let next = characters.next().ok_or("it ends before the puzzle does")?;
        self.rest = characters.as_str();
        Ok(next)
    }

    pub fn unexpected<T>(character: char) -> Decoding<T> {
        Err(format!("`{character}` has no meaning here"))
    }

    /// Takes `mark` if it comes next.
    pub fn takes(&mut self, mark: char) -> bool {
        let rest = self.rest.strip_prefix(mark);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    pub fn expect(&mut self, mark: char) -> Decoding<()> {
        match self.next()? {
            found if found == mark => Ok(()),
            found => Err(format!("expected `{mark}`, but found `{found}`")),
        }
    }

    /// A number of just so many digits.
    pub fn digits(&mut self, count: usize, radix: u32) -> Decoding<u32> {
        let mut number = 0;
        for _ in 0..count {
            let next = self.next()?;
            number = number * radix + next.to_digit(radix).map_or(Self::unexpected(next), Ok)?;
        }
        Ok(number)
    }

    pub fn take_while(&mut self, is_taken: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !is_taken(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    pub fn is_at_digit(&self) -> bool {
        self.rest.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn decimal(&mut self) -> Decoding<usize> {
        match self.take_while(|c| c.is_ascii_digit()) {
            "" => Err(format!("expected a number, but found `{}`", self.next()?)),
            digits => digits.parse().map_err(|_| format!("{digits} is too large")),
        }
    }

    /// So many cells of a run-length code. Only the blanks after a clue may reach past them.
    pub fn cells(
        &mut self,
        count: usize,
        mut next_run: impl FnMut(&mut Self) -> Decoding<Run>,
    ) -> Decoding<Vec<String>> {
        let mut cells = Vec::new();
        while cells.len() < count {
            let run = next_run(self)?;
            cells.resize(cells.len() + run.before, BLANK.to_owned());
            cells.extend(run.clue);
            if cells.len() > count {
                return Err("it has more cells than its size allows".into());
            }
            cells.resize(count.min(cells.len() + run.after), BLANK.to_owned());
        }
        Ok(cells)
    }

    /// Whether no more than punctuation is left.
    pub fn is_finished(&self) -> bool {
        self.rest.trim_end_matches(PUNCTUATION).is_empty()
    }

    pub fn finish(&self) -> Decoding<()> {
        if !self.is_finished() {
            return Err("it goes on after the puzzle has ended".into());
        }
        Ok(())
    }
}

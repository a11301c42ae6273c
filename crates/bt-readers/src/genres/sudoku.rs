//! A sudoku with any marks and rules, and what each spec of that family takes of it.

use super::code::{BLANK, Decoding, Notes, Rows, texts};

/// A row and a column, from 1.
pub(super) type Point = (usize, usize);

struct Mark {
    /// What its line says before the cells, such as `cage 15`.
    words: String,
    cells: Vec<Point>,
}

impl Mark {
    fn rule(&self) -> &str {
        self.words.split(' ').next().unwrap_or_default()
    }
}

pub(super) struct Sudoku {
    clues: Rows,
    marks: Vec<Mark>,
}

impl Sudoku {
    pub fn new(clues: Rows) -> Self {
        Self {
            clues,
            marks: Vec::new(),
        }
    }

    pub fn of_square(clues: Rows) -> Decoding<Self> {
        if clues[0].len() != clues.len() {
            return Err("its grid is not square".into());
        }
        Ok(Self::new(clues))
    }

    pub fn add(&mut self, words: &str, cells: &[Point]) {
        self.marks.push(Mark {
            words: words.to_owned(),
            cells: cells.to_vec(),
        });
    }

    /// The box of each cell, from 0, where boxes are so `tall`.
    pub fn boxes(side: usize, tall: usize) -> Vec<usize> {
        let box_of = |cell| cell / side / tall * tall + cell % side / (side / tall);
        (0..side * side).map(box_of).collect()
    }

    /// Those that are as nearly square as can be, and no taller than wide.
    pub fn usual_boxes(side: usize) -> Vec<usize> {
        let tall = (1..=side.isqrt()).rfind(|&tall| side.is_multiple_of(tall));
        Self::boxes(side, tall.unwrap_or(1))
    }

    /// The cells that have each of `names`, in the order that those begin.
    pub fn groups(&self, names: &[usize]) -> Vec<Vec<Point>> {
        let side = self.clues.len();
        let mut cells: Vec<_> = (0..names.len()).collect();
        cells.sort_by_key(|&cell| names[cell]);
        let point = |cell: &usize| (cell / side + 1, cell % side + 1);
        let groups = cells.chunk_by(|&a, &b| names[a] == names[b]);
        let mut groups: Vec<Vec<_>> = groups.map(|own| own.iter().map(point).collect()).collect();
        groups.sort();
        groups
    }

    pub fn set_regions(&mut self, names: &[usize]) {
        let regions = self.groups(names);
        if regions != self.groups(&Self::usual_boxes(self.clues.len())) {
            for region in regions {
                self.add("region", &region);
            }
        }
    }

    /// Refuses it if it has other rules than the `allowed` ones, or lacks a `needed` mark.
    fn check(&self, allowed: &[&str], needed: &[&str]) -> Decoding<()> {
        const ADVICE: &str = "the spec `sudoku-variants` takes any mix of rules";
        let is_known =
            |mark: &&Mark| allowed.contains(&mark.rule()) || needed.contains(&&*mark.words);
        if let Some(other) = self.marks.iter().find(|mark| !is_known(mark)) {
            return Err(format!(
                "it has the rule `{}`, which this spec lacks; {ADVICE}",
                other.rule()
            ));
        }
        match needed
            .iter()
            .find(|&&words| self.marks.iter().all(|mark| mark.words != words))
        {
            Some(words) => Err(format!("it lacks this spec's rule `{words}`; {ADVICE}")),
            None => Ok(()),
        }
    }

    fn with_only(self, needed: &[&str]) -> Decoding<Rows> {
        self.check(&[], needed)?;
        Ok(self.clues)
    }

    /// A grid with the number of the one mark that each cell is in, or `-`.
    fn names(&self) -> Decoding<Rows> {
        let mut names = vec![vec![BLANK.to_owned(); self.clues.len()]; self.clues.len()];
        for (mark, number) in self.marks.iter().zip(1..) {
            for &(row, column) in &mark.cells {
                if std::mem::replace(&mut names[row - 1][column - 1], format!("{number}")) != BLANK
                {
                    return Err(
                        "it has cages that overlap, which only `sudoku-variants` takes".into(),
                    );
                }
            }
        }
        Ok(names)
    }

    pub fn plain(self, _: &mut Notes) -> Decoding<Rows> {
        self.with_only(&[])
    }

    pub fn diagonal(self, _: &mut Notes) -> Decoding<Rows> {
        self.with_only(&["diagonal falling", "diagonal rising"])
    }

    pub fn miracle(self, _: &mut Notes) -> Decoding<Rows> {
        self.with_only(&["antiking", "antiknight", "nonconsecutive"])
    }

    pub fn thermo(self, notes: &mut Notes) -> Decoding<Rows> {
        self.check(&["thermo"], &[])?;
        let lines: Vec<_> = self.marks.iter().map(|mark| &mark.cells).collect();
        notes.define("thermometers", format!("{lines:?}"));
        Ok(self.clues)
    }

    pub fn jigsaw(self, notes: &mut Notes) -> Decoding<Rows> {
        self.check(&[], &["region"])?;
        let rows: Vec<_> = self.names()?.iter().map(|row| row.join(" ")).collect();
        notes.define("regions", format!("{:?}", rows.join("\n")));
        Ok(self.clues)
    }

    pub fn killer(self, _: &mut Notes) -> Decoding<Rows> {
        self.check(&["cage"], &[])?;
        let has_clues = self.clues.iter().flatten().any(|clue| clue != BLANK);
        if has_clues || self.marks.iter().any(|mark| mark.words == "cage ?") {
            return Err(
                "it has clues, or a cage without a sum, which only `sudoku-variants` takes".into(),
            );
        }
        let names = self.names()?;
        let mut sums = self.clues;
        for mark in &self.marks {
            if let Some(&(row, column)) = mark.cells.first() {
                sums[row - 1][column - 1] = mark.words.replace("cage ", "");
            }
        }
        Ok([vec![texts([sums.len(); 2])], sums, names].concat())
    }

    pub fn variants(self, _: &mut Notes) -> Decoding<Rows> {
        let mut rows = self.clues;
        for mark in &self.marks {
            let cells = mark
                .cells
                .iter()
                .map(|(row, column)| format!("r{row}c{column}"));
            rows.push([texts(mark.words.split(' ')), cells.collect()].concat());
        }
        Ok(rows)
    }
}

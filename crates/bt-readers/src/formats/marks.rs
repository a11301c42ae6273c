//! The `marks` reader. It gives the rows of a square, and then the words of each line under it that
//! starts with a letter, in lower case.

use super::lines::Budget;
use super::table::is_comment;
use crate::decode::Lines;
use crate::rectangles::{Rectangles, Shape};
use crate::{Cell, Data, Example, ReadError, Splitter, Words, cells};

pub(crate) struct MarkedSquares(Rectangles);

impl Default for MarkedSquares {
    fn default() -> Self {
        Self(Rectangles::new(Shape::Square, Example::SUDOKU))
    }
}

fn marks(lines: &mut Lines) -> Result<Vec<Words>, ReadError> {
    let mut marks = Vec::new();
    let mut budget = Budget::default();
    while let Some(line) = lines.next()? {
        if line.is_blank() || is_comment(&line) {
            continue;
        }
        if !line.text.trim_start().starts_with(char::is_alphabetic) {
            lines.put_back(line);
            break;
        }
        let mut cells = cells::parts(&line, |c| c.is_whitespace() || ",;:".contains(c));
        for cell in &mut cells {
            cell.text = cell.text.to_lowercase();
        }
        budget.spend(&line, cells.len(), lines)?;
        marks.push(Words {
            line: line.number,
            cells,
        });
    }
    Ok(marks)
}

impl Splitter for MarkedSquares {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let square = self.0.next(lines);
        // The marks of a damaged square go with it.
        let marks = marks(lines)?;
        let Some(Data::Grid(grid)) = square? else {
            return Ok(None);
        };
        let cells: Vec<_> = (0..grid.rows() * grid.cols())
            .map(|at| Cell::new(grid.cell(at), grid.position(at)))
            .collect();
        let row = |cells: &[Cell]| Words {
            line: cells[0].position.line,
            cells: cells.to_vec(),
        };
        Ok(Some(Data::Lines(
            cells.chunks(grid.cols()).map(row).chain(marks).collect(),
        )))
    }
}

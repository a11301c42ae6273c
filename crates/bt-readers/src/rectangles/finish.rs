//! Turning the rows in hand into puzzles, once it is known that no more belong with them.

use super::block::Block;
use super::one_line::is_square;
use super::row::Certainty;
use super::{Rectangles, Shape, candidates};
use crate::data::too_large;
use crate::{MOST_CELLS, ReadError};

impl Rectangles {
    /// The rows in hand cut into cells, unless they are only rules and comments.
    fn take_block(&mut self) -> Option<Block> {
        if let Some(only) = self
            .undecided
            .take()
            .filter(|row| !row.has_letters() || !self.example.is_known)
        {
            self.rows.push(only);
        }
        let mut block = self.cut();
        if self.may_be_padded {
            block.drop_padding();
        }
        let mut spare_rows = std::mem::take(&mut self.spare_rows);
        let missing = block.width.saturating_sub(block.rows.len());
        if self.is_square() && (1..=spare_rows.len()).contains(&missing) {
            self.rows
                .splice(..0, spare_rows.split_off(spare_rows.len() - missing));
            block = self.cut();
        }
        let rows = std::mem::take(&mut self.rows);
        let is_ornament = |text: &str| {
            text.chars().all(|c| "#*=~".contains(c))
                || text.len() > 3 && !text.contains(|c| c != '-')
        };
        let is_banner = rows
            .iter()
            .all(|row| row.certainty == Certainty::Hash && row.texts().all(is_ornament));
        let has_sure_row = rows.iter().any(|row| row.is_sure() && !row.is_empty());
        let fewest_rows = match (has_sure_row, self.is_square()) {
            (true, _) => 1,
            (false, true) => block.width.max(3),
            (false, false) => 2,
        };
        (block.rows.len() >= fewest_rows && (!is_banner || !self.example.is_known)).then_some(block)
    }

    pub(super) fn end_puzzle(&mut self) {
        let block = self.take_block();
        let size = self.size.take();
        let tokens = std::mem::take(&mut self.tokens);
        self.spaced_rows = 0;
        let size_line = self.size_line.take();
        let Some(mut block) = block else { return };
        self.used_size_line = size_line.or(self.used_size_line);
        if tokens > MOST_CELLS {
            return self.ready.push_back(Err(too_large(block.rows[0].line)));
        }
        if size.is_none() {
            self.used_size_line = block.drop_size_row(self.shape).or(self.used_size_line);
            if self.has_a_puzzle_on_each_line(&block) {
                self.filled = None;
                for row in &block.rows {
                    self.ready
                        .push_back(self.one_line.of_cells(row.line, &row.cells));
                }
                return;
            }
        }
        self.one_line.last_cells = None;
        let is_sized = size.is_some() && !self.is_square();
        if std::mem::replace(&mut self.is_after_sized, is_sized) && size.is_none() {
            let message = "the size line above gives fewer rows than there are";
            return self
                .ready
                .push_back(Err(ReadError::on_line(block.rows[0].line, message)));
        }
        match (self.shape, size) {
            (Shape::Square, _) => {
                self.last_side = Some(block.width);
                let grid = match (size, size_line) {
                    (Some(size), Some(line)) if size.height != block.width => Err(
                        ReadError::on_line(line, "this size is not that of a square"),
                    ),
                    _ => block.grid(Some(block.width)),
                };
                self.ready.push_back(grid.map(candidates::recognise));
            }
            (_, Some(size)) => self.ready.push_back(block.grid(Some(size.height))),
            (shape, None) => {
                for part in block.split_at_empty_rows(self.example) {
                    let parts = if shape == Shape::Tiles {
                        part.split_into_squares()
                    } else {
                        vec![part]
                    };
                    self.ready.extend(parts.iter().map(|part| part.grid(None)));
                }
            }
        }
    }

    fn has_a_puzzle_on_each_line(&self, block: &Block) -> bool {
        if self.shape == Shape::Rectangle || block.rows.len() == block.width {
            return false;
        }
        let is_few_long_rows = is_square(block.width)
            && block.width != self.example.width
            && block.rows.len() <= block.width / 4;
        is_few_long_rows
            || self.is_square()
                && (self.one_line.last_cells.is_some() || self.holds_line_puzzles(block))
    }
}

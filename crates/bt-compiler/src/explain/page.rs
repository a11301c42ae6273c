//! An explanation as a web page.

use bt_core::Var;
use bt_core::reason::Fact;
use bt_lower::error::Error;
use bt_lower::input::Puzzle;
use bt_render::board::Board;
use bt_render::page::{Kind, Page};
use bt_render::picture::Candidates;

use super::Explanation;

impl Explanation<'_> {
    /// A web page that plays the steps. `clues` are those that were explained, and `puzzle` is as
    /// for [`Program::show`](crate::Program::show).
    pub fn page(&self, clues: &[(Var, i64)], puzzle: Option<&Puzzle>) -> Result<String, Error> {
        let model = self.program.lowered.variables();
        let mut page = Page::default();
        // By variable.
        let mut left: Vec<Vec<_>> = model
            .vars()
            .map(|var| model.domain(var).values().collect())
            .collect();
        for &(var, value) in clues {
            left[var.index()] = vec![value];
        }
        page.add_next(
            Kind::Plain,
            "the clues".into(),
            &self.board(&left, clues, puzzle)?,
        );
        for step in &self.found.steps {
            // A value is placed only by the step that says so.
            for fact in step.also_removed.iter().chain(&step.removed) {
                let values = &mut left[fact.var.index()];
                if values.len() > 2 {
                    values.retain(|&value| value != fact.value);
                }
            }
            for fact in &step.set {
                left[fact.var.index()] = vec![fact.value];
            }
            let label = self.wording(step, self.is_in_full());
            if !label.is_empty() {
                let mut board = self.board(&left, clues, puzzle)?;
                let removed: &[Fact] = if step.is_trivial { &[] } else { &step.removed };
                self.program.focus(
                    &mut board,
                    step.set.iter().chain(removed).map(|fact| fact.var),
                );
                page.add_next(Kind::Plain, label, &board);
            }
        }
        Ok(page.html(self.program.lowered.file_name(), &self.conclusion(), false))
    }

    /// The board with the values that are `left`, as pencil marks where there are several.
    fn board(
        &self,
        left: &[Vec<i64>],
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        let program = self.program;
        let only = |var: Var| {
            if let [value] = left[var.index()][..] {
                Some(value)
            } else {
                None
            }
        };
        let mut board = program.partial_drawn_board(&only, clues, puzzle)?;
        for &var in program
            .lowered
            .visible_families()
            .take(1)
            .flat_map(|family| &family.vars)
        {
            let domain = program.lowered.variables().domain(var);
            if domain.size() > 2
                && let Some(point) = program.lowered.point_of(var)
            {
                let values = domain
                    .values()
                    .enumerate()
                    .filter(|(_, value)| left[var.index()].contains(value));
                let values = values
                    .map(|(at, value)| (at, program.lowered.value_of(var, value).to_string()))
                    .collect();
                board.marks.candidates.insert(
                    point,
                    Candidates {
                        values,
                        domain_size: domain.size() as usize,
                    },
                );
            }
        }
        Ok(board)
    }
}

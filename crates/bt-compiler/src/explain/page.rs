//! An explanation as a web page.

use bt_core::Var;
use bt_core::reason::{Fact, Step};
use bt_lower::error::Error;
use bt_lower::input::Puzzle;
use bt_render::board::Board;
use bt_render::page::{Kind, Page};
use bt_render::picture::{Candidates, Emphasis};

use super::Explanation;

/// What is known at one point of an explanation, by variable.
struct Known {
    placed: Vec<Option<i64>>,
    left: Vec<Vec<i64>>,
}

impl Known {
    fn remove(&mut self, facts: &[Fact]) {
        for fact in facts {
            self.left[fact.var.index()].retain(|&value| value != fact.value);
        }
    }
}

/// The candidates that the reason of a step is about.
fn pattern(step: &Step) -> Vec<Fact> {
    if !step.links.is_empty() {
        step.links.iter().map(|link| link.premise.fact).collect()
    } else if step.bases.is_empty() || step.covers.is_empty() && !step.is_only_place {
        step.because.iter().map(|own| own.fact).collect()
    } else {
        step.bases.iter().flat_map(|set| set.open.clone()).collect()
    }
}

impl Explanation<'_> {
    /// A web page that plays the steps. `clues` are those that were explained, and `puzzle` is as
    /// for [`Program::show`](crate::Program::show).
    pub fn page(&self, clues: &[(Var, i64)], puzzle: Option<&Puzzle>) -> Result<String, Error> {
        let model = self.program.lowered.variables();
        let mut known = Known {
            placed: model
                .vars()
                .map(|var| {
                    model
                        .domain(var)
                        .values()
                        .next()
                        .filter(|_| model.domain(var).size() == 1)
                })
                .collect(),
            left: model
                .vars()
                .map(|var| model.domain(var).values().collect())
                .collect(),
        };
        for &(var, value) in clues {
            known.placed[var.index()] = Some(value);
        }
        let mut page = Page::default();
        page.add_next(
            Kind::Plain,
            "The clues".into(),
            &self.board(&known, None, clues, puzzle)?,
        );
        for step in &self.found.steps {
            known.remove(&step.also_removed);
            for fact in &step.set {
                known.placed[fact.var.index()] = Some(fact.value);
            }
            if self.is_told(step) {
                let board = self.board(&known, Some(step), clues, puzzle)?;
                page.add_next(Kind::Plain, self.program.sentence(step), &board);
            }
            known.remove(&step.removed);
        }
        Ok(page.html(self.program.lowered.file_name(), &self.conclusion(), false))
    }

    /// The board with pencil marks, and with the pattern and the removals of `step` marked.
    fn board(
        &self,
        known: &Known,
        step: Option<&Step>,
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        let (program, lowered) = (self.program, &self.program.lowered);
        let mut board =
            program.partial_drawn_board(&|var| known.placed[var.index()], clues, puzzle)?;
        let (pattern, removed) =
            step.map_or((Vec::new(), &[][..]), |step| (pattern(step), &step.removed));
        let is_two_valued = |var| lowered.variables().domain(var).size() <= 2;
        board.marks.focus = program
            .lowered
            .highlight(pattern.iter().map(|fact| fact.var));
        let placed = step.iter().flat_map(|step| &step.set);
        board.marks.changed = program.lowered.highlight(placed.map(|fact| fact.var));
        for &var in lowered
            .visible_families()
            .take(1)
            .flat_map(|family| &family.vars)
        {
            let Some(point) = lowered.point_of(var).filter(|_| !is_two_valued(var)) else {
                continue;
            };
            let domain = lowered.variables().domain(var);
            let mut values = Vec::new();
            for (place, value) in domain.values().enumerate() {
                let is_among = |facts: &[Fact]| {
                    facts
                        .iter()
                        .any(|fact| (fact.var, fact.value) == (var, value))
                };
                if !known.left[var.index()].contains(&value) {
                    continue;
                }
                let emphasis = if is_among(removed) {
                    Emphasis::Removed
                } else if is_among(&pattern) {
                    Emphasis::Pattern
                } else {
                    Emphasis::None
                };
                values.push((place, lowered.value_of(var, value).to_string(), emphasis));
            }
            board.marks.candidates.insert(
                point,
                Candidates {
                    values,
                    domain_size: domain.size() as usize,
                },
            );
        }
        Ok(board)
    }
}

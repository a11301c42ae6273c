//! A solution or a plan as text, a board, a line, JSON or a web page.

use bt_core::Expr;
use bt_lower::error::Error;
use bt_lower::input::Puzzle;
use bt_lower::show::Assignment;
use bt_lower::value::Value;
use bt_render::figure::Figure;
use hashbrown::HashMap;
use std::sync::Arc;

use bt_core::moves::Plan;
use bt_core::{BigUint, Var};
use bt_render::board::Board;
use bt_render::line::{Group, LineLayout, LineWriter, ValueNames};
use bt_render::page::{Kind, Page};
use bt_render::picture::Marks;
use serde_json::{Value as Json, json};

use crate::program::Program;

pub(crate) fn value_json(value: &Value) -> Json {
    match value {
        Value::Int(number) => (*number).into(),
        Value::Bool(truth) => (*truth).into(),
        Value::Missing(_) => Json::Null,
        Value::Array(array) if !array.is_list() => match array.rectangle() {
            Some((height, width)) => {
                let cell = |row: usize, column: usize| {
                    array
                        .get(&Value::Point(row as i64, column as i64))
                        .map_or(Json::Null, |item| value_json(&item))
                };
                (1..=height)
                    .map(|row| {
                        (1..=width)
                            .map(|column| cell(row, column))
                            .collect::<Json>()
                    })
                    .collect()
            }
            None => array
                .entries()
                .map(|(key, item)| Json::from([value_json(&key), value_json(&item)]))
                .collect(),
        },
        Value::Point(..) | Value::Tuple(_) | Value::Array(_) => {
            value.parts().map(|part| value_json(&part)).collect()
        }
        _ => value.to_string().into(),
    }
}

impl ValueNames for Program {
    fn text(&self, var: Var, code: i64) -> String {
        self.lowered.value_of(var, code).in_line()
    }
}

impl Program {
    /// What the spec's `show` gives for a solution or a position, without a final line break.
    ///
    /// `puzzle` is the one that was solved, if it is not the one that the program was compiled
    /// with.
    pub fn show(&self, values: &[i64], puzzle: Option<&Puzzle>) -> Result<String, Error> {
        Ok(self.board(values, &[], puzzle)?.text())
    }

    /// A solution or position with its `clues` marked. `puzzle` is as for [`Self::show`].
    pub fn board(
        &self,
        values: &[i64],
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        self.partial_board(&|var| Some(values[var.index()]), clues, puzzle)
    }

    pub(crate) fn partial_board(
        &self,
        assignment: Assignment,
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        let pictures = self
            .lowered
            .pictures(assignment, puzzle)
            .map_err(|fault| self.error(fault))?;
        let clues = clues
            .iter()
            .filter_map(|clue| self.lowered.point_of(clue.0))
            .collect();
        Ok(Board {
            pictures,
            marks: Marks {
                clues,
                ..Marks::default()
            },
            figure: None,
        })
    }

    /// As [`Self::board`], but painted as the spec's `draw` says, if it has one. Without `values`,
    /// it is the puzzle before any solving.
    pub fn drawn_board(
        &self,
        values: Option<&[i64]>,
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        let given: HashMap<_, _> = clues.iter().copied().collect();
        let assignment = |var: Var| match values {
            Some(values) => Some(values[var.index()]),
            None => given.get(&var).copied(),
        };
        self.partial_drawn_board(&assignment, clues, puzzle)
    }

    pub(crate) fn partial_drawn_board(
        &self,
        assignment: Assignment,
        clues: &[(Var, i64)],
        puzzle: Option<&Puzzle>,
    ) -> Result<Board, Error> {
        let mut board = self.partial_board(assignment, clues, puzzle)?;
        if self.lowered.has_draw() {
            let given: HashMap<_, _> = clues.iter().copied().collect();
            let marks = |assignment: Assignment| {
                self.lowered
                    .marks(assignment, puzzle)
                    .map_err(|fault| self.error(fault))
            };
            let unsolved = marks(&|var| given.get(&var).copied())?;
            board.figure = Some(Figure::new(&unsolved, marks(assignment)?));
        }
        Ok(board)
    }

    /// A solution or a position as an object with a member for each `var` or `state`.
    pub fn json(&self, values: &[i64]) -> Json {
        let member = |family| {
            value_json(
                &self
                    .lowered
                    .family_value(family, &|var| Some(values[var.index()])),
            )
        };
        self.lowered
            .visible_families()
            .map(|family| (family.name.text.to_string(), member(family)))
            .collect()
    }

    /// The result of [`Solver::count_by_objective`](bt_core::Solver::count_by_objective), by the
    /// values of the expression of [`Settings::count_by`](crate::Settings::count_by), each as text
    /// and as JSON. They ascend. Solutions in which it has no value come last, as `none` and
    /// `null`.
    pub fn counts_by_value(&self, counts: Vec<(i64, BigUint)>) -> Vec<(String, Json, BigUint)> {
        let decode = |(number, count)| (self.lowered.objective_value(number), count);
        let mut counts: Vec<_> = counts.into_iter().map(decode).collect();
        counts.sort_by_key(|(value, _)| (value.is_none(), value.clone()));
        let mut lines = Vec::new();
        for (value, count) in counts {
            lines.push(match value {
                Some(value) => (value.to_string(), value_json(&value), count),
                None => ("none".into(), Json::Null, count),
            });
        }
        lines
    }

    /// `[name, key, value]`.
    pub(crate) fn fact_json(&self, var: Var, code: i64) -> Json {
        let (name, key) = self.lowered.name_and_key(var);
        json!([
            name,
            key.as_ref().map(value_json),
            value_json(&self.lowered.value_of(var, code))
        ])
    }

    /// A solution's values on one line, with spaces between them unless the spec has a `given` and
    /// each is one character.
    pub fn line(&self, values: &[i64]) -> String {
        let mut bytes = Vec::new();
        self.line_writer().write(values, 0, &mut bytes);
        bytes.pop();
        String::from_utf8(bytes).unwrap_or_default()
    }

    /// A faster way to write many solutions as [`Self::line`] does.
    pub fn line_writer(&self) -> LineWriter<'_> {
        self.line_layout
            .get_or_init(|| self.lay_out_line())
            .writer(self)
    }

    fn lay_out_line(&self) -> LineLayout {
        let alphabets = &self.lowered.parts.alphabets;
        let vars: Vec<_> = self
            .lowered
            .visible_families()
            .flat_map(|family| family.vars.iter().copied())
            .collect();
        let mut groups = Vec::new();
        let mut is_compact = !self.lowered.parts.givens.is_empty();
        for vars in vars.chunk_by(|a, b| Arc::ptr_eq(&alphabets[a.index()], &alphabets[b.index()]))
        {
            let alphabet = &alphabets[vars[0].index()];
            is_compact = is_compact && alphabet.is_of_characters();
            groups.push(Group {
                vars,
                domain: &alphabet.domain,
            });
        }
        LineLayout::new(
            &groups,
            alphabets.len(),
            if is_compact { "" } else { " " },
            self,
        )
    }

    /// A plan as text: the start, the numbered moves and the end, or with `every_position` the
    /// board after each move.
    pub fn show_plan(&self, plan: &Plan, every_position: bool) -> Result<String, Error> {
        let mut text = self.show(&plan.positions()[0], None)? + "\n";
        let count = plan.moves().len();
        for (&number, step) in plan.moves().iter().zip(1..) {
            text += &format!(
                "\n{step:>width$}. {}",
                self.move_label(number),
                width = count.to_string().len()
            );
            if every_position || step == count {
                text += if every_position { "\n" } else { "\n\n" };
                text += &(self.show(&plan.positions()[step], None)? + "\n");
            }
        }
        let cost = if plan.cost() == count as i64 {
            String::new()
        } else {
            format!(", cost {}", plan.cost())
        };
        Ok(format!(
            "{text}\n{count} move{}{cost}",
            if count == 1 { "" } else { "s" }
        ))
    }

    /// A plan on one line, as its players write it. Each move is its last `show` that applies, or
    /// else its label and a space.
    pub fn plan_notation(&self, plan: &Plan) -> String {
        let mut text = String::new();
        for (&number, before) in plan.moves().iter().zip(plan.positions()) {
            let applies = |own: &&(Expr, _)| {
                let value = |var: Var| Some(before[var.index()]);
                self.lowered.variables().evaluate(&[own.0], value)[0] != Some(0)
            };
            let notations = self.lowered.parts.notations.get(&number);
            match notations.and_then(|own| own.iter().rfind(applies)) {
                Some((_, own)) => text += own,
                None => text += &format!("{} ", self.move_label(number)),
            }
        }
        text.trim_end().replace('\n', " ")
    }

    /// A web page that plays a plan move by move.
    pub fn plan_page(&self, plan: &Plan) -> Result<String, Error> {
        let positions = plan.positions();
        let mut page = Page::default();
        for (depth, position) in positions.iter().enumerate() {
            let mut board = self.drawn_board(Some(position), &[], None)?;
            let mut label = "start";
            if let Some(step) = depth.checked_sub(1) {
                let has_changed = |var: &Var| positions[step][var.index()] != position[var.index()];
                board.marks.focus = self
                    .lowered
                    .highlight(self.lowered.variables().vars().filter(has_changed));
                label = self.move_label(plan.moves()[step]);
            }
            let kind = if depth == plan.moves().len() {
                Kind::Solution
            } else {
                Kind::Plain
            };
            page.add_next(kind, label.into(), &board);
        }
        let summary = format!("{} moves, cost {}", plan.moves().len(), plan.cost());
        Ok(page.html(self.lowered.file_name(), &summary, false))
    }
}

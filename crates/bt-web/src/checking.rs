//! What the page shows after each edit: the problems, the board, and how many solutions there are.

use bt_compiler::{Problem as Kind, Program};
use bt_core::moves::Planner;
use bt_core::{Model, Solver};
use bt_lower::analysis::Problem;
use bt_lower::fields::Field;
use bt_lower::load::formatted;
use bt_readers::Genre;
use bt_render::picture::Highlight;
use serde_json::{Value as Json, json};

use crate::boards::{picture, shortened, unsolved};
use crate::job::{Job, Refusal, finished};
use crate::tuning::TUNING;

fn field_json(field: &Field) -> Json {
    let Field {
        cell,
        name,
        slot,
        text,
        blank,
    } = field;
    json!({"cell": cell, "name": &**name, "slot": slot, "text": text, "blank": blank})
}

impl Job<'_> {
    fn problems_json(&self, problems: &[Problem]) -> Json {
        let source = self.analysis.sources.0[0].inner();
        // The page counts in UTF-16, and has any byte order mark that the compiler dropped.
        let mark = usize::from(self.texts.spec.starts_with('\u{feff}'));
        let offset = |bytes: u32| mark + source[..bytes as usize].encode_utf16().count();
        let mut placed = Vec::new();
        for own in problems {
            placed.extend(own.span.map(|span| {
                json!({
                    "from": offset(span.start),
                    "to": offset(span.end),
                    "severity": if own.is_error { "error" } else { "warning" },
                    "message": shortened(own.message.clone()),
                    "fix": own.fix,
                })
            }));
        }
        json!({"problems": placed})
    }

    pub fn format(&self) -> Result<Json, Refusal> {
        Ok(json!({"spec": self.placed(formatted("", &self.texts.spec))?}))
    }

    /// The built-in spec for the link in the box, if this spec cannot read that.
    fn spec_for_link(&self) -> Option<&'static str> {
        let genre = Genre::of_link(self.texts.puzzle.trim())?.ok()?;
        (self.checked().is_ok() && self.settings().is_err()).then_some(genre.name)
    }

    pub fn check(&self, reply: &mut dyn FnMut(Json)) -> Result<(), Refusal> {
        let analysis = &self.analysis;
        reply(self.problems_json(&analysis.problems));
        reply(
            json!({"takesPuzzle": self.checked()?.param_reader(None).is_ok(), "specForLink": self.spec_for_link()}),
        );
        let compiled = self.spec()?.compile(&self.settings()?.keep_values());
        reply(self.problems_json(&match &compiled {
            Ok(program) => analysis.warnings_of(program.lowered()),
            Err(error) => analysis.problems_of(error.reports()),
        }));
        let program = self.placed(compiled)?;
        let board = picture(&self.placed(unsolved(&program))?);
        let mut fields = Vec::new();
        if let Some(frame) = board.as_ref().and_then(|own| own.frame) {
            fields = program.lowered().fields(&analysis.declarations, &frame);
            fields.truncate(TUNING.most_fields);
        }
        reply(json!({
            "board": board,
            "fields": fields.iter().map(field_json).collect::<Json>(),
            "warnings": self.puzzle_warnings(&program)?,
            "link": program.link().ok(),
            "hasMoves": matches!(program.problem(), Kind::Moves(_)),
        }));
        match program.problem() {
            Kind::Constraints(model) => self.judge(&program, model, &fields, reply),
            Kind::Moves(moves) => {
                let outcome = Planner::new(moves, self.options.clone()).first();
                let plan = finished(self.planned(&program, outcome)?)?;
                reply(json!({"verdict": if plan.is_some() { "solvable" } else { "none" }}));
                Ok(())
            }
        }
    }

    /// Tells the number of solutions first, since finding what to mark takes longer.
    fn judge(
        &self,
        program: &Program,
        model: &Model,
        fields: &[Field],
        reply: &mut dyn FnMut(Json),
    ) -> Result<(), Refusal> {
        let (lowered, clues) = (program.lowered(), program.clues());
        let mut solver = Solver::new(model, self.options.clone())?;
        let count = finished(solver.count(clues, Some(2)))?;
        let marked = |highlight: Highlight| {
            let mut board = self.placed(unsolved(program))?;
            board.marks.focus = highlight;
            Ok::<_, Refusal>(picture(&board))
        };
        if count == 1u8.into() {
            reply(json!({"verdict": "one"}));
        } else if count == 0u8.into() {
            reply(json!({"verdict": "none"}));
            let diagnosis = self.placed(program.why(clues, None, self.options.clone()))?;
            let conflict = diagnosis.conflict().cloned().unwrap_or_default();
            reply(json!({
                "board": marked(lowered.highlight(model.vars_of_rules(&conflict.rules).into_iter()))?,
                "reason": shortened(self.placed(diagnosis.text())?),
            }));
            reply(json!({"conflict": self.clues_in(&conflict, program, fields)}));
        } else {
            reply(json!({"verdict": "several"}));
            let visible = lowered.visible_families().flat_map(|family| &family.vars);
            let has_place = |var: &_| {
                let own = lowered.highlight([*var].into_iter());
                own.cells.len() + own.edges.len() > 0
            };
            let vars: Vec<_> = visible.copied().filter(has_place).collect();
            if !vars.is_empty() {
                let open = finished(solver.ambiguity(clues, &vars, 2, usize::MAX))?;
                let open = lowered.highlight(open.vars.into_iter());
                reply(
                    json!({"open": open.cells, "openEdges": open.edges.len(), "board": marked(open)?}),
                );
            }
        }
        Ok(())
    }
}

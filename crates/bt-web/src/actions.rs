//! What the page's buttons do. Each gives a `summary`, and may add a `text`, a `board` or a `page`.

use bt_compiler::{Aim, GenerateOptions, Grade, Problem, Program, Settings, Tracing};
use bt_core::moves::{Count, MoveModel, Planner};
use bt_core::{Model, Solver, Strategy};
use bt_render::wording::counted;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::boards::{check_playable, page, picture, shortened};
use crate::job::{Job, Refusal, built_in, finished, unstopped};
use crate::tuning::TUNING;

const NO_SOLUTION: &str = "No solution.";

/// What is asked of a new puzzle.
#[derive(Deserialize)]
pub struct Wish {
    seed: u32,
    /// Rows and columns.
    size: Option<(usize, usize)>,
    grade: Option<String>,
}

/// The summary of a list that may go on. `found` is at most one more than is listed.
fn listing(found: usize, noun: &str) -> String {
    match found {
        0 => NO_SOLUTION.into(),
        _ if found > TUNING.most_solutions => {
            format!(
                "The first {}; there are more.",
                counted(TUNING.most_solutions as u64, noun)
            )
        }
        _ => format!("{}.", counted(found as u64, noun)),
    }
}

/// As the command sets them apart.
fn joined(mut texts: Vec<String>) -> String {
    texts.truncate(TUNING.most_solutions);
    let is_tall = texts.iter().any(|text| text.contains('\n'));
    shortened(texts.join(if is_tall { "\n\n" } else { "\n" }))
}

impl Job<'_> {
    pub fn solve(&self) -> Result<Json, Refusal> {
        let program = self.program()?;
        match program.problem() {
            _ if program.aim() == Aim::Count => self.count_of(&program),
            Problem::Constraints(model) => self.solutions(&program, model),
            Problem::Moves(moves) => self.plans(&program, moves),
        }
    }

    fn solutions(&self, program: &Program, model: &Model) -> Result<Json, Refusal> {
        let clues = program.clues();
        let mut solver = Solver::new(model, self.options.clone().sorted(program.is_sorted()))?;
        let found = match program.aim() {
            Aim::All => {
                let mut all = solver.solutions(clues);
                let found = all.by_ref().take(TUNING.most_solutions + 1).collect();
                unstopped(all.stopped())?;
                found
            }
            Aim::Best => Vec::from_iter(finished(solver.optimize(clues))?),
            _ => Vec::from_iter(finished(solver.first(clues))?),
        };
        for solution in &found {
            self.placed(program.check_solution(solution, clues))?;
        }
        let Some(first) = found.first() else {
            return Ok(json!({"summary": NO_SOLUTION}));
        };
        let summary = match (program.aim(), first.objective()) {
            (Aim::All, _) => listing(found.len(), "solution"),
            (_, Some(best)) => format!("The best objective is {best}."),
            _ => "Solved.".into(),
        };
        let texts = found.iter().map(|own| program.show(own.values(), None));
        Ok(json!({
            "summary": summary,
            "text": joined(self.placed(texts.collect())?),
            "board": picture(&self.placed(program.drawn_board(Some(first.values()), clues, None))?),
        }))
    }

    fn plans(&self, program: &Program, moves: &MoveModel) -> Result<Json, Refusal> {
        let planner = Planner::new(moves, self.options.clone().sorted(program.is_sorted()));
        let found = match program.aim() {
            Aim::All => {
                let mut all =
                    planner.plans(program.scope(), Some(TUNING.most_solutions as u64 + 1));
                let found = self.planned(program, all.by_ref().collect())?;
                unstopped(all.stopped())?;
                found
            }
            Aim::Best => Vec::from_iter(finished(self.planned(program, planner.shortest())?)?),
            _ => Vec::from_iter(finished(self.planned(program, planner.first())?)?),
        };
        let Some(first) = found.first() else {
            return Ok(json!({"summary": NO_SOLUTION}));
        };
        let length = counted(first.moves().len() as u64, "move");
        let summary = match (program.aim(), program.estimate_warning(first)) {
            (Aim::All, _) => listing(found.len(), "plan"),
            (_, Some(warning)) => {
                format!("A plan of {length}, which may not be the cheapest: {warning}.")
            }
            (Aim::Best, None) => format!("The cheapest plan has {length}."),
            (_, None) => format!("A plan of {length}."),
        };
        let texts = found.iter().map(|plan| program.show_plan(plan, false));
        let player =
            check_playable(program).and_then(|()| page(self.placed(program.plan_page(first))?));
        Ok(
            json!({"summary": summary, "text": joined(self.placed(texts.collect())?), "page": player.ok()}),
        )
    }

    pub fn count(&self) -> Result<Json, Refusal> {
        self.count_of(&self.program()?)
    }

    fn count_of(&self, program: &Program) -> Result<Json, Refusal> {
        let (count, noun) = match program.problem() {
            Problem::Constraints(model) => {
                let mut solver = Solver::new(model, self.options.clone())?;
                (finished(solver.count(program.clues(), None))?, "solution")
            }
            Problem::Moves(moves) => {
                let outcome =
                    Planner::new(moves, self.options.clone()).count(program.scope(), None);
                let count = finished(self.planned(program, outcome)?)?;
                let Count::Finite(count) = count else {
                    return Ok(json!({"summary": "There are infinitely many plans."}));
                };
                (
                    count,
                    if program.aim() == Aim::Best {
                        "cheapest plan"
                    } else {
                        "plan"
                    },
                )
            }
        };
        let ending = if count == 1u8.into() { "" } else { "s" };
        Ok(json!({"summary": shortened(format!("{count} {noun}{ending}."))}))
    }

    /// As `bt generate` without `--input`. The reply has a `puzzle` if that is one for the box.
    pub fn generate(&self, wish: &Wish) -> Result<Json, Refusal> {
        let spec = self.spec()?;
        let mut asked = GenerateOptions::default();
        let grades = [Grade::Easy, Grade::Medium, Grade::Hard, Grade::Extreme];
        asked.grade = grades
            .into_iter()
            .find(|own| Some(own.name()) == wish.grade.as_deref());
        let (seed, options) = (wish.seed.into(), self.options.clone());
        let summary = |shortfall: Option<&str>| match shortfall {
            Some(shortfall) => format!("A puzzle from the seed {seed}, but {shortfall}."),
            None => format!("A new puzzle from the seed {seed}."),
        };
        let mut settings = Settings::default();
        // The places of a setter's errors are in other files than the spec's.
        if let Some(setter) = spec.setter(built_in)? {
            let made = setter
                .composer(&settings, wish.size, asked, options)?
                .generate(seed, 0)?;
            return Ok(
                json!({"summary": summary(made.shortfall.as_deref()), "puzzle": made.text + "\n"}),
            );
        }
        if let Some((rows, cols)) = wish.size {
            settings = settings.input(self.placed(spec.blank_puzzle(rows, cols))?);
        }
        let program = self.placed(spec.compile(&settings))?;
        let made = self.placed(
            program
                .generator(asked, options)
                .and_then(|mut own| own.generate(seed, 0)),
        )?;
        let summary = summary(made.shortfall());
        if program
            .lowered()
            .parts
            .givens
            .iter()
            .any(|given| given.is_input)
        {
            return Ok(json!({"summary": summary, "puzzle": made.text() + "\n"}));
        }
        Ok(
            json!({"summary": summary, "text": shortened(made.text()), "board": picture(&self.placed(made.board())?)}),
        )
    }

    pub fn explain(&self) -> Result<Json, Refusal> {
        let program = self.program()?;
        check_playable(&program)?;
        let Some(steps) = self.placed(program.explain(program.clues(), false))? else {
            return Ok(json!({"summary": NO_SOLUTION}));
        };
        let player = page(self.placed(steps.page(program.clues(), None))?)?;
        Ok(json!({"summary": steps.conclusion(), "text": shortened(steps.text()), "page": player}))
    }

    pub fn trace(&self, propagates: bool) -> Result<Json, Refusal> {
        let program = self.program()?;
        check_playable(&program)?;
        let mut tracing = Tracing::default();
        tracing.clues = program.clues();
        tracing.max_steps = Some(TUNING.most_steps);
        let strategy = if propagates {
            Strategy::Propagate
        } else {
            Strategy::Auto
        };
        let options = self.options.clone().strategy(strategy);
        let (player, outcome) = self.placed(program.trace_page(tracing, &options))?;
        let nodes = outcome.stats.nodes;
        Ok(json!({"summary": finished(outcome)?.summary(nodes) + ".", "page": page(player)?}))
    }
}
